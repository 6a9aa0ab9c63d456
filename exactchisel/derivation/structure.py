"""The algebraic structure of a derivation space (section 8.5 of the paper)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, TypeVar, cast

import numpy as np

from exactchisel.algebras.algebra import Algebra
from exactchisel.algebras.associative import AssociativeAlgebra
from exactchisel.algebras.lie import LieAlgebra
from exactchisel.algebras.verdicts import UndecidedError, Verdict
from exactchisel.arithmetic.arrays import Array, concatenate
from exactchisel.arithmetic.echelon import inverse, rank
from exactchisel.arithmetic.embeddings import change_field
from exactchisel.arithmetic.matrices import Matrix
from exactchisel.arithmetic.sparse import SparseArray
from exactchisel.arithmetic.sparse_echelon import sparse_kernel, sparse_row_space
from exactchisel.derivation.basis import Basis
from exactchisel.derivation.operators import to_sparse_stacks
from exactchisel.derivation.product_search import Kind, Pair, ProductSearch
from exactchisel.derivation.products import Product

if TYPE_CHECKING:
    from exactchisel.derivation.space import DerivationSpace

SomeAlgebra = TypeVar("SomeAlgebra", bound=Algebra)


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


class AlgebraicStructure:
    """The methods of `DerivationSpace` that treat it as an algebra."""

    @property
    def _space(self) -> DerivationSpace:
        return cast("DerivationSpace", self)

    @cached_property
    def _search(self) -> ProductSearch:
        return ProductSearch(self._space)

    @cached_property
    def _verdicts(self) -> dict[Kind, Verdict]:
        return {}

    def _closure(self, kind: Kind) -> Verdict:
        if kind not in self._verdicts:
            self._verdicts[kind] = _check_closure(self._search, kind)
        return self._verdicts[kind]

    def is_lie_algebra(self) -> Verdict:
        """Tell whether some bracket (λ_a·[D_a, E_a])_a, with no λ_a zero, preserves the space.

        A yes names the bracket. The witness of a no is two basis elements whose product, under
        the bracket that is natural for the chisel, falls outside.

        >>> ec.derivations(ec.gallery.quaternions(), [1, 1, -1]).is_lie_algebra()
        <yes: closed under ([D, E], [D, E], -[D, E])>
        """
        return self._closure("Lie")

    def is_associative_algebra(self) -> Verdict:
        """Tell whether a product that is λ_a·D_aE_a or λ_a·E_aD_a on each mode preserves the space.

        The answer is as for `is_lie_algebra`.

        >>> ec.derivations(ec.gallery.quaternions(), [1, 1, 0]).is_associative_algebra()
        <yes: closed under (DE, -ED, DE)>
        """
        return self._closure("associative")

    def is_jordan_algebra(self) -> Verdict:
        """Tell whether some product (λ_a·(D_aE_a + E_aD_a)/2)_a preserves the space.

        The answer is as for `is_lie_algebra`, and is undecided in characteristic 2.
        """
        return self._closure("Jordan")

    def is_commutative(self) -> Verdict:
        """Tell whether D_aE_a = E_aD_a on every mode. The witness of a no is such a D and E."""
        return _check_commutativity(self._search)

    def has_unit(self) -> Verdict:
        """Tell whether the associative product, or else the Jordan product, has a unit.

        The witness of a yes is the unit. The answer is undecided if the Jordan check is needed
        and undecided.
        """
        if not (verdict := self.is_associative_algebra()):
            verdict = self.is_jordan_algebra()
        if verdict.holds is None:
            return Verdict(None, f"there is no associative product, and {verdict.reason}")
        if not verdict:
            return Verdict(False, "there is no associative or Jordan product to have one")
        return _check_unit(self._space, verdict.product)

    def structure(self) -> Structure:
        """Return the verdicts `lie`, `associative`, `jordan`, `commutative` and `unit`.

        >>> print(ec.derivations(ec.gallery.ghz(), "centroid").structure())
        Lie algebra          yes: closed under ([D, E], [D, E], [D, E])
        associative algebra  yes: closed under (DE, DE, DE)
        Jordan algebra       yes: closed under ((DE + ED)/2, (DE + ED)/2, (DE + ED)/2)
        commutative          yes: DE = ED on every mode
        unit                 yes: (DE, DE, DE) has a unit
        """
        closures = self.is_lie_algebra(), self.is_associative_algebra(), self.is_jordan_algebra()
        return Structure(*closures, self.is_commutative(), self.has_unit())

    def lie_algebra(self) -> LieAlgebra:
        """Return the space with the bracket that `is_lie_algebra` names, in the same basis.

        >>> ec.derivations(ec.gallery.octonions()).lie_algebra().semisimple_type()
        'D4'
        """
        return self._algebra(LieAlgebra, self.is_lie_algebra())

    def associative_algebra(self) -> AssociativeAlgebra:
        """Return the space with the product that `is_associative_algebra` names, in the same basis.

        >>> ec.derivations(ec.gallery.w_state(), "centroid").associative_algebra().is_local()
        True
        """
        space, verdict = self._space, self.is_associative_algebra()
        algebra = self._algebra(AssociativeAlgebra, verdict)
        if algebra.field == space.field:
            stacks = to_sparse_stacks(space._rows, space.tensor.shape)
            algebra._modules = tuple(
                stack.with_values(stack.values * scale)
                for stack, scale in zip(stacks, verdict.product._weights.sum(1), strict=True)
                if not stack.is_zero()
            )
        return algebra

    def _algebra(self, kind: type[SomeAlgebra], verdict: Verdict) -> SomeAlgebra:
        space = self._space
        if not verdict:
            raise ValueError(f"these derivations are not {kind._name}: {verdict.reason}")
        field = space.field if space._scalars.involution is None else space.field.prime_field
        if field.degree != len(space._scalars.prime_basis):
            raise UndecidedError(
                "an algebra of Hermitian derivations is supported only when the involution's "
                f"fixed field is {field}, but {space.field} has degree {space.field.degree}"
            )
        table = self._search.table(verdict.product)
        table = table.with_values(change_field(table.values, field))
        return kind.__new__(kind)._fill(
            table, space._rows, partial(Basis, _sizes=space.tensor.shape)
        )


def _check_closure(search: ProductSearch, kind: Kind) -> Verdict:
    space = search.space
    if kind == "Jordan" and space.field.characteristic == 2:
        return Verdict(None, "(DE + ED)/2 has no meaning in characteristic 2")
    product, pair = search.find(kind)
    if pair is None:
        return Verdict(True, f"closed under {product}", product=product)
    reason = f"{product} falls outside for {_name(pair)}, and no variant of it is closed"
    return Verdict(False, reason, tuple(space.basis[i] for i in pair), product)


def _check_commutativity(search: ProductSearch) -> Verdict:
    space, shape = search.space, search.sizes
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


def _check_unit(space: DerivationSpace, product: Product) -> Verdict:
    """Tell whether an associative or Jordan product has a unit; if one does, all do.

    Up to the product's scale, a unit must be on each mode the projection onto the sum of the
    operators' images, along their common kernel.
    """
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
