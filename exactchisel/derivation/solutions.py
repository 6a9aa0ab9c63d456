"""The solutions of the derivation equations, as a vector space of rows."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from exactchisel.chisels.chisel import Chisel, reduced_rows
from exactchisel.derivation.basis import Basis
from exactchisel.derivation.equations import satisfies
from exactchisel.derivation.solvers.normalizing import Counted
from exactchisel.fields.fields import Field
from exactchisel.linear.echelon import kernel
from exactchisel.linear.involutions import FixedField
from exactchisel.linear.sparse_echelon import pivots, residues
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.restrictions.imposing import fixed_field, restrict, violations
from exactchisel.restrictions.kinds import Restriction
from exactchisel.tensors.operators import as_operators, as_row, identities
from exactchisel.tensors.tensor import Tensor


@dataclass(eq=False)
class Solutions:
    """Der_Ω(C,Γ) as the package works with it; `DerivationSpace` shows it to users."""

    tensor: Tensor
    chisel: Chisel
    within: tuple[Restriction, ...]
    rows: SparseArray  # the basis, in reduced echelon form over `scalars`

    @property
    def field(self) -> Field:
        return self.rows.field

    @property
    def dimension(self) -> int:
        return len(self.rows)

    @property
    def basis(self) -> Basis:
        return Basis(self.rows, self.tensor.shape)

    @property
    def jumps(self) -> tuple[tuple[Any, ...], bool]:
        """The jumps of a family, and whether they are proved to be all."""
        return (), True

    @property
    def undefined(self) -> tuple[Any, ...]:
        """The polynomials at whose zeros a family has no value."""
        return ()

    @cached_property
    def scalars(self) -> FixedField:
        return fixed_field(self.within, self.field)

    @cached_property
    def scalar_rows(self) -> SparseArray:
        """A basis of the scalar derivations."""
        rows = self.scalars.spanning(identities(self.field, self.tensor.shape))
        return self.scalars.sparse_relations(self.residues(rows)) @ rows

    @cached_property
    def separated(self) -> SparseArray:
        return self.scalars.separate(self.rows)

    def residues(self, rows: SparseArray) -> SparseArray:
        """Reduce operator tuples modulo this space; just its members become zero."""
        if self.scalars.involution is None:
            return rows - self.combinations(self.coordinates(rows))
        return residues(self.scalars.separate(rows), self.separated)

    def __contains__(self, operators: object) -> bool:
        matrices = as_operators(operators, self.tensor.shape, self.field, "operators")
        return self.residues(as_row(matrices)).is_zero()

    def combinations(self, coefficients: SparseArray) -> SparseArray:
        """Return the members that have these coordinates."""
        dense_cost = len(coefficients) * math.prod(self.rows.shape)
        if 8 * coefficients.count_products(1, self.rows) > dense_cost:
            return SparseArray.from_dense(coefficients.dense() @ self.rows.dense())
        return coefficients @ self.rows

    def coordinates(self, rows: SparseArray) -> SparseArray:
        """Return the coordinates of members in the basis."""
        return self.scalars.separate(rows).take(pivots(self.separated), axis=1)


class CountedSolutions(Solutions):
    """Solutions whose basis may be huge, and is written out only on demand. None is Hermitian."""

    def __init__(
        self, tensor: Tensor, chisel: Chisel, within: tuple[Restriction, ...], space: Counted
    ) -> None:
        self.tensor, self.chisel, self.within, self._space = tensor, chisel, within, space

    @property
    def field(self) -> Field:
        return self.tensor.field

    @property
    def dimension(self) -> int:
        return self._space.dimension

    @cached_property
    def rows(self) -> SparseArray:  # type: ignore[override]
        return self._space.rows

    @cached_property
    def scalar_rows(self) -> SparseArray:
        engaged = Array.units(
            self.field, np.array(self.chisel.engaged_modes, int), self.tensor.valence
        )
        equations = reduced_rows(self.chisel)[: None if self.tensor.nonzero_count else 0]
        weights = SparseArray.from_dense(kernel(equations @ engaged.T) @ engaged)
        return restrict(
            weights @ identities(self.field, self.tensor.shape), self.tensor.shape, self.within
        )

    def __contains__(self, operators: object) -> bool:
        if "rows" in vars(self):
            return super().__contains__(operators)
        matrices = as_operators(operators, self.tensor.shape, self.field, "operators")
        is_allowed = violations(as_row(matrices), self.tensor.shape, self.within).is_zero()
        return is_allowed and satisfies(self.tensor, self.chisel, matrices)
