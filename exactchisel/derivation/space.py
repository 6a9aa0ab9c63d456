"""The space Der_Ω(C,Γ) of derivations (section 5.1 of the paper)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from exactchisel.algebras.verdicts import Verdict
from exactchisel.arguments import as_generator, brief
from exactchisel.arithmetic.conversion import as_array
from exactchisel.arithmetic.fields import Field
from exactchisel.arithmetic.involutions import FixedField
from exactchisel.arithmetic.sparse import SparseArray, concatenate_sparse
from exactchisel.arithmetic.sparse_echelon import pivots, residues, sorted_by_pivot
from exactchisel.chisels.chisel import Chisel, as_chisel
from exactchisel.derivation.basis import Basis
from exactchisel.derivation.operators import (
    Operators,
    as_operators,
    as_row,
    as_tuple,
    identities,
    place_on_modes,
    to_sparse_rows,
    to_sparse_stacks,
)
from exactchisel.derivation.restrictions import Restriction, as_restrictions, fixed_field, restrict
from exactchisel.derivation.solve import solve_derivations
from exactchisel.derivation.structure import AlgebraicStructure
from exactchisel.display import Typeset
from exactchisel.resources import require_memory
from exactchisel.tensors import Tensor, as_tensor, format_shape


def derivations(
    tensor: Tensor,
    chisel: object = "universal",
    within: object = None,
    seed: int = 0,
    *,
    unengaged: Literal["zero", "free"] = "zero",
) -> DerivationSpace:
    """Return Der(C,Γ): the tuples D with Σ_a C[j,a]·⟨Γ | …, D_a·u_a, …⟩ = 0 for every row j.

    The answer is proved, and its basis does not depend on the seed.

    Parameters
    ----------
    tensor : Tensor
    chisel : Chisel, rows or name
    within : restrictions from `exactchisel.restrictions`, optional
        The subspace Ω, for Der_Ω(C,Γ).
    seed : int
    unengaged : "zero" or "free"
        The operators allowed on a mode whose column of the chisel is zero.

    Examples
    --------
    >>> der = ec.derivations(ec.Tensor.from_entries((2, 2, 2), {(0, 0, 0): 1, (1, 1, 1): 1}))
    >>> der.dimension, der.scalar_dimension
    (4, 2)
    >>> der.basis[0]
    (Matrix([[1, 0], [0, 0]], QQ), Matrix([[0, 0], [0, 0]], QQ), Matrix([[-1, 0], [0, 0]], QQ))
    """
    tensor = as_tensor(tensor)
    if unengaged not in ("zero", "free"):
        raise ValueError(f"unengaged must be 'zero' or 'free', got {brief(unengaged)}")
    chisel = as_chisel(chisel, tensor.valence, tensor.field)
    restrictions = as_restrictions(within, tensor.shape, tensor.field)
    return solve_space(tensor, chisel, restrictions, as_generator(seed), unengaged == "free")


def solve_space(
    tensor: Tensor,
    chisel: Chisel,
    restrictions: tuple[Restriction, ...],
    generator: np.random.Generator,
    is_free: bool = False,
) -> DerivationSpace:
    """Return `derivations` for arguments that are checked already."""
    basis = solve_derivations(tensor, chisel, generator)
    if is_free:
        modes = [mode for mode in range(tensor.valence) if mode not in chisel.engaged_modes]
        count = sum(tensor.shape[mode] ** 2 for mode in modes)
        require_memory(100 * count * tensor.field.degree, "listing the free operators")
        units = SparseArray.selection(tensor.field, np.arange(count), count)
        basis = concatenate_sparse([basis, place_on_modes(units, modes, tensor.shape)])
        basis = sorted_by_pivot(basis)
    return DerivationSpace(
        tensor, chisel, restrictions, restrict(basis, tensor.shape, restrictions)
    )


@dataclass(frozen=True, eq=False, repr=False)
class DerivationSpace(AlgebraicStructure, Typeset):
    """A vector space of operator tuples, as `derivations` returns it.

    ``D in der`` tests a tuple of matrices, and ``der <= other`` compares spaces. Spaces are equal
    when they hold the same tuples. `structure()` tells which kinds of algebra the space is.

    Attributes
    ----------
    tensor : Tensor
    chisel : Chisel
    within : tuple of Restriction
    """

    tensor: Tensor
    chisel: Chisel
    within: tuple[Restriction, ...]
    _rows: SparseArray  # the basis, in reduced echelon form over `_scalars`

    @property
    def field(self) -> Field:
        """The field of the operators' entries."""
        return self.tensor.field

    @cached_property
    def _scalars(self) -> FixedField:
        return fixed_field(self.within, self.field)

    @property
    def dimension(self) -> int:
        """The dimension; with Hermitian operators, over the involution's fixed field."""
        return len(self._rows)

    @cached_property
    def basis(self) -> Sequence[Operators]:
        """The reduced basis. Each element has one matrix for each mode, made when it is read."""
        return Basis(self._rows, self.tensor.shape)

    @cached_property
    def _scalar_rows(self) -> SparseArray:
        """A basis of the scalar derivations."""
        rows = self._scalars.spanning(identities(self.field, self.tensor.shape))
        return self._scalars.sparse_relations(self._residues(rows)) @ rows

    @property
    def scalar_dimension(self) -> int:
        """The dimension of the derivations that are a multiple of the identity on every mode."""
        return len(self._scalar_rows)

    @property
    def scalar_basis(self) -> Sequence[Operators]:
        """A basis of the scalar derivations."""
        return Basis(self._scalar_rows, self.tensor.shape)

    @cached_property
    def _separated(self) -> SparseArray:
        return self._scalars.separate(self._rows)

    def _residues(self, rows: SparseArray) -> SparseArray:
        """Reduce operator tuples modulo this space; just its members become zero."""
        if self._scalars.involution is None:
            return rows - self._combinations(self._coordinates(rows))
        return residues(self._scalars.separate(rows), self._separated)

    def _combinations(self, coefficients: SparseArray) -> SparseArray:
        """Return the members that have these coordinates."""
        dense_cost = len(coefficients) * math.prod(self._rows.shape)
        if 8 * coefficients.count_products(1, self._rows) > dense_cost:
            return SparseArray.from_dense(coefficients.dense() @ self._rows.dense())
        return coefficients @ self._rows

    def _coordinates(self, rows: SparseArray) -> SparseArray:
        """Return the coordinates of members in the basis."""
        return self._scalars.separate(rows).take(pivots(self._separated), axis=1)

    def element(self, coefficients: Sequence[object]) -> Operators:
        """Return a linear combination of the basis."""
        vector = as_array(coefficients, self.field, "coefficients")
        if vector.shape != (self.dimension,):
            raise ValueError(f"coefficients must have length {self.dimension}, got {vector.shape}")
        row = self._combinations(SparseArray.from_dense(vector[None]))
        if not self._residues(row).is_zero():
            raise ValueError("coefficients must lie in the involution's fixed field")
        return as_tuple(row, self.tensor.shape)

    def in_universal(self) -> Sequence[Operators]:
        """Return the images of the basis under the embedding in the universal chisel's space.

        The embedding scales each mode by `Chisel.universal_scaling` (Proposition 9.1). Over a
        field too small to have a scaling, this raises `ValueError`.
        """
        scaling = self.chisel.universal_scaling()
        if scaling is None:
            raise ValueError(
                f"no embedding by scalars exists over {self.field}: every vector in the row space "
                f"of {self.chisel} is zero on some engaged mode; a larger field has one"
            )
        stacks = zip(to_sparse_stacks(self._rows, self.tensor.shape), scaling, strict=True)
        scaled = [stack.with_values(stack.values * factor) for stack, factor in stacks]
        return Basis(to_sparse_rows(scaled), self.tensor.shape)

    def general_element(self, name: str = "t") -> tuple[Any, ...]:
        """Return t0·basis[0] + t1·basis[1] + …, as one SymPy matrix for each mode.

        >>> ec.derivations(ec.gallery.cyclic_algebra(2), [1, 1, -1]).general_element()[2]
        Matrix([
        [t0 + t2, t1 + t3],
        [t1 + t3, t0 + t2]])
        """
        from exactchisel.derivation.families import general_element

        return general_element(self, name)

    def check_family(self, family: Sequence[object], parameters: object = None) -> Verdict:
        """Tell whether SymPy matrices, one for each mode, run through exactly this space.

        The entries must be linear in the parameters, which by default are all the symbols but the
        field's generator; where that symbol could be either, `parameters` is required. The witness
        of a no is an element of the family that is not a derivation, or else a derivation that
        the family misses.

        >>> from sympy import diag, symbols
        >>> a, b = symbols("a b")
        >>> ec.derivations(ec.gallery.ghz()).check_family([diag(a, b), diag(-a, -b), diag(0, 0)])
        <no: the family has dimension 2 of 4, and the derivation basis[0] is missing>
        """
        from exactchisel.derivation.families import check_family

        return check_family(self, family, parameters)

    def __contains__(self, operators: object) -> bool:
        matrices = as_operators(operators, self.tensor.shape, self.field, "operators")
        return self._residues(as_row(matrices)).is_zero()

    def __le__(self, other: DerivationSpace) -> bool:
        if not isinstance(other, DerivationSpace):
            return NotImplemented
        if (self.field, self.tensor.shape) != (other.field, other.tensor.shape):
            raise ValueError(f"cannot compare {self} with {other}")
        rows = self._rows
        multiples = (rows.with_values(rows.values * x) for x in self._scalars.prime_basis)
        spanning = [rows] if self._scalars == other._scalars else multiples
        return all(other._residues(each).is_zero() for each in spanning)

    @property
    def _key(self) -> tuple[object, ...]:
        return self.tensor.shape, self._scalars, self._rows

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DerivationSpace) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        within = f" within {', '.join(map(str, self.within))}" if self.within else ""
        shape = format_shape(self.tensor.shape)
        return (
            f"<derivations of a {shape} tensor for {self.chisel}{within}: "
            f"dimension {self.dimension}, {self.scalar_dimension} scalar>"
        )
