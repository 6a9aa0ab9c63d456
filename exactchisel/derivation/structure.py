"""The algebraic structure of a derivation space (section 8.4 of the paper)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from exactchisel.algebras.verdicts import Verdict
from exactchisel.arithmetic.arrays import Array, concatenate
from exactchisel.arithmetic.echelon import inverse, rank
from exactchisel.arithmetic.matrices import Matrix
from exactchisel.arithmetic.sparse import SparseArray
from exactchisel.arithmetic.sparse_echelon import sparse_kernel, sparse_row_space
from exactchisel.derivation.operators import to_sparse_stacks
from exactchisel.derivation.product_search import Kind, Pair
from exactchisel.derivation.products import Product

if TYPE_CHECKING:
    from exactchisel.derivation.space import DerivationSpace


@dataclass(frozen=True, repr=False)
class Structure:
    """The verdict of each check on a derivation space; see `DerivationSpace.structure`."""

    lie: Verdict
    associative: Verdict
    jordan: Verdict
    commutative: Verdict
    unit: Verdict

    def __repr__(self) -> str:
        lines = {
            "Lie algebra": self.lie,
            "associative algebra": self.associative,
            "Jordan algebra": self.jordan,
            "commutative": self.commutative,
            "unit": self.unit,
        }
        return "\n".join(f"{name:<20} {verdict}" for name, verdict in lines.items())


def check_closure(space: DerivationSpace, kind: Kind) -> Verdict:
    """Tell whether some product of this kind preserves the space."""
    if kind == "Jordan" and space.field.characteristic == 2:
        return Verdict(None, "(DE + ED)/2 has no meaning in characteristic 2")
    product, pair = space._search.find(kind)
    if pair is None:
        return Verdict(True, f"closed under {product}", product=product)
    reason = f"{product} falls outside for {_name(pair)}, and no variant of it is closed"
    return Verdict(False, reason, tuple(space.basis[i] for i in pair), product)


def check_commutativity(space: DerivationSpace) -> Verdict:
    """Tell whether all the operators on each mode commute."""
    search, shape = space._search, space.tensor.shape
    commutator = Product(Array.from_integers(space.field, [[1, -1]] * len(shape)), shape)

    def fails(pair: Pair) -> bool:
        return not search.evaluate(commutator, pair).is_zero()

    pair: tuple[int, int] | None
    if any(map(fails, search.samples)):
        pair = search.basis_pair(fails, search.samples)
    else:
        bracket, pair = search.find("Lie")  # a bracket that falls outside is not zero
        if pair is None:
            if (table := search.table(bracket)).is_zero():
                return Verdict(True, "DE = ED on every mode")
            pair = tuple(table.indices[0, :2].tolist())
    return Verdict(False, f"DE ≠ ED for {_name(pair)}", tuple(space.basis[i] for i in pair))


def check_unit(space: DerivationSpace) -> Verdict:
    """Tell whether the associative product, or failing that the Jordan product, has a unit.

    Up to the product's scale, a unit must be on each mode the projection onto the sum of the
    operators' images, along their common kernel.
    """
    verdicts = (space._closure(kind) for kind in ("associative", "Jordan"))
    product = next((verdict.product for verdict in verdicts if verdict.holds), None)
    if product is None:
        return Verdict(False, "there is no associative or Jordan product to have one")
    projections = map(_support_projection, to_sparse_stacks(space._rows, space.tensor.shape))
    pairs = zip(projections, product._weights.sum(1).reciprocal(), strict=True)
    unit = tuple(Matrix(matrix * scale) for matrix, scale in pairs if matrix is not None)
    if len(unit) == space.tensor.valence and unit in space:
        return Verdict(True, f"{product} has a unit", unit, product)
    return Verdict(False, f"{product} has no unit", product=product)


def _support_projection(operators: SparseArray) -> Array | None:
    """Return the projection onto the images along the common kernel, if they are complements."""
    image = sparse_row_space(operators.fibres(1)).dense()
    basis = concatenate([image, sparse_kernel(operators.fibres(2)).dense()])
    if not len(basis) == rank(basis) == operators.shape[1]:
        return None
    return image.T @ inverse(basis.T)[np.arange(len(image))]


def _name(pair: tuple[int, int]) -> str:
    return f"D = basis[{pair[0]}], E = basis[{pair[1]}]"
