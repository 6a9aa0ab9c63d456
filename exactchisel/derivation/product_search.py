"""Which products preserve a derivation space.

Closure is a linear condition on a product's weights (α, β). So the products that preserve a space
form a subspace, kept here as a stack of weights. The chisel proves some products to be in it, and
each pair of derivations rules others out.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from exactchisel.chisels.chisel import reduced_rows
from exactchisel.derivation.products import Product, multiply, products_at, terms
from exactchisel.derivation.solutions import Solutions
from exactchisel.fields.functions import parameters_of
from exactchisel.linear.echelon import echelon, kernel
from exactchisel.linear.sparse_echelon import pivots, sparse_kernel
from exactchisel.linear.storage.arrays import Array, concatenate, stack
from exactchisel.linear.storage.field_maps import change_field
from exactchisel.linear.storage.integers import Integers
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.support.progress import progress
from exactchisel.tensors.operators import offsets
from exactchisel.tensors.radicals import find_radical
from exactchisel.tensors.tensor import storage_of

Kind: TypeAlias = Literal["Lie", "associative", "Jordan"]
Pair: TypeAlias = tuple[Array, Array]  # two derivations, by their coefficients in the basis

# On each mode, a product of this kind has weights (α, β) that are a multiple of one of these.
DIRECTIONS: dict[Kind, list[tuple[int, int]]] = {
    "Lie": [(1, -1)],
    "associative": [(1, 0), (0, 1)],
    "Jordan": [(1, 1)],
}


class ProductSearch:
    """The search for products on one space. Random pairs only ever supply counterexamples."""

    def __init__(self, space: Solutions) -> None:
        self.space, self.scalars, self.sizes = space, space.scalars, space.tensor.shape
        self.field, self.valence = space.field, space.tensor.valence
        units = Array.identity(self.field, 2 * self.valence).reshape(-1, self.valence, 2)
        if self.scalars.involution is not None:
            units = concatenate([units, units * self.field.generator])
        self.everything = units

    def find(self, kind: Kind) -> tuple[Product, tuple[int, int] | None]:
        """Return a product that preserves the space, or the natural one and a pair it fails on."""
        if (product := self._choose(kind, self._proved)) is not None:
            return product, None
        natural = self._choose(kind, self._proved_by_chisel) or self._choose(kind, self.everything)
        assert natural is not None
        pairs, possible = list(self.samples), self._plausible
        while True:  # a failure rules its product out, and so leaves a smaller space of them
            is_possible = not any(self.escapes(natural, pair) for pair in pairs)
            if (product := natural if is_possible else self._choose(kind, possible)) is None:
                return natural, self.basis_pair(lambda pair: self.escapes(natural, pair), pairs)
            if (failure := self._first_failure(product)) is None:
                return product, None
            pairs.append(failure)
            possible = self._surviving(possible, failure)

    def table(self, product: Product) -> SparseArray:
        """Return the structure constants of a product that preserves the space."""
        space, count = self.space, len(self.space.rows)
        columns = np.unique(pivots(space.separated) % space.rows.shape[1])
        products = products_at(product, space.rows, columns)
        return space.coordinates(products).reshape(count, count, count)

    @cached_property
    def samples(self) -> list[Pair]:
        """Some random pairs of derivations."""
        shape = (3 if (self.field.order or 99) > 50 else 8, 2, len(self.space.rows))
        return [(x, y) for x, y in self.scalars.random(np.random.default_rng(0), *shape)]

    def evaluate(self, product: Product, pair: Pair) -> SparseArray:
        """Return the product of a pair, as one row."""
        return multiply(product, self._row(pair[0]), self._row(pair[1]))

    def escapes(self, product: Product, pair: Pair) -> bool:
        """Tell whether the product of a pair lies outside the space."""
        return not self.space.residues(self.evaluate(product, pair)).is_zero()

    def basis_pair(self, fails: Callable[[Pair], bool], pairs: list[Pair]) -> tuple[int, int]:
        """Bisect a pair that fails a bilinear test, down to two basis elements that do."""
        first = self._unit_pair(np.array([0, min(1, len(self.space.rows) - 1)]))  # often enough
        pair = list(next(trial for trial in [first, *pairs] if fails(trial)))
        for side in (0, 1):
            while len(used := np.flatnonzero(pair[side].support())) > 1:
                whole, dropped = pair[side], used[len(used) // 2 :]
                pair[side] = whole.updated(dropped, Array.zeros(self.field))
                if not fails((pair[0], pair[1])):
                    pair[side] = whole - pair[side]
        return int(pair[0].support().argmax()), int(pair[1].support().argmax())

    def _unit_pair(self, numbers: Integers) -> Pair:
        left, right = SparseArray.selection(self.field, numbers, len(self.space.rows)).dense()
        return left, right

    def _row(self, coefficients: Array) -> SparseArray:
        return self.space.combinations(SparseArray.from_dense(coefficients[None]))

    def _where_zero(self, weights: Array, values: Array) -> Array:
        """Return the combinations of the weights for which the linear values vanish."""
        return self.scalars.relations(values) @ weights

    @cached_property
    def _proved_by_chisel(self) -> Array:
        """The products that preserve Der(C,Γ) for every Γ.

        For r in the row space, Σ r_a·D_a kills Γ, and it still does after any E_b. So does each
        Σ M_ab·D_aE_b − Σ N_ab·E_bD_a, where M has its columns in the row space and N its rows.
        Operators on different modes commute. So if M and N agree off the diagonal, what is left
        is Σ M_aa·D_aE_a − N_aa·E_aD_a, which must be the product's equation for each chisel row.
        """
        rows, valence = change_field(reduced_rows(self.space.chisel), self.field), self.valence
        identity = Array.identity(self.field, valence)
        first = (rows[:, None, :, None] * identity[None, :, None, :]).reshape(-1, valence, valence)
        both, zero = concatenate([first, -first.T]), first.diagonal() * 0
        diagonals = [concatenate([first.diagonal(), zero]), concatenate([zero, -first.diagonal()])]
        relations = kernel(both[:, ~np.eye(valence, dtype=bool)].T)
        consequences = echelon(relations @ stack(diagonals).moveaxis(0, -1).flattening())
        equations = self.everything[:, None] * rows[None, :, :, None]
        residues = consequences.residues(equations.reshape(-1, len(rows), 2 * valence))
        return self._where_zero(self.everything, residues)

    @cached_property
    def _proved(self) -> Array:
        """The products that preserve the restrictions too."""
        weights = self._proved_by_chisel
        for restriction in self.space.within:
            own = weights[:, list(restriction.modes)]
            weights = self._where_zero(weights, restriction.product_violations(own))
        return weights

    @cached_property
    def _plausible(self) -> Array:
        """The products that the samples do not rule out."""
        weights = self.everything
        for pair in self.samples:
            weights = self._surviving(weights, pair)
        return weights

    def _surviving(self, weights: Array, pair: Pair) -> Array:
        parts = terms(self._row(pair[0]), self._row(pair[1]), self.sizes)
        residues = self.space.residues(SparseArray.from_dense(weights.flattening()) @ parts)
        return sparse_kernel(residues.T).dense() @ weights

    def _first_failure(self, product: Product) -> Pair | None:
        """Multiply every two basis elements, and return the first whose product falls outside."""
        numbers = self._essential
        rows = self.space.rows.take(numbers, axis=0)
        for i in progress(range(len(rows)), "multiplying derivations"):
            residues = self.space.residues(multiply(product, rows.rows(i, i + 1), rows))
            if not residues.is_zero():
                return self._unit_pair(numbers[[i, residues.indices[0, 0]]])
        return None

    @cached_property
    def _essential(self) -> Integers:
        """The basis elements that span modulo the operators into radicals, which are an ideal."""
        space = self.space
        columns, is_kept = pivots(space.rows), np.ones(len(space.rows), dtype=bool)
        for mode in () if space.within else space.chisel.engaged_modes:
            row = (columns - offsets(self.sizes)[mode]) // self.sizes[mode]
            is_kept &= ~np.isin(row, pivots(find_radical(storage_of(space.tensor), mode)))
        return np.flatnonzero(is_kept)

    def _choose(self, kind: Kind, weights: Array, mode: int = 0) -> Product | None:
        """Return a product of this kind, among the weights, that is nonzero on every mode."""
        if not weights.support().any(axis=(0, 2)).all():
            return None
        if mode == self.valence:
            chosen = self._nowhere_zero(weights, Array.zeros(self.field, self.valence, 2))
            scale = Fraction(1, 2) if kind == "Jordan" else 1
            return None if chosen is None else Product(chosen * scale, self.sizes)
        directions = DIRECTIONS[kind]
        commutator = self.everything[2 * mode] - self.everything[2 * mode + 1]
        if len(directions) > 1 and self._is_among(commutator, weights):
            directions = directions[:1]  # here the order of the factors makes no difference
        for alpha, beta in directions:
            deviation = weights[:, mode, 0] * beta - weights[:, mode, 1] * alpha
            if product := self._choose(kind, self._where_zero(weights, deviation), mode + 1):
                return product
        return None

    def _is_among(self, element: Array, weights: Array) -> bool:
        """Tell whether every multiple of an element, by the whole field, is among the weights."""
        multiples = [element, element * self.field.generator][: 2 if self.scalars.involution else 1]
        relations = self.scalars.relations(concatenate([weights, stack(multiples)]))
        return len(relations) == len(multiples)

    def _nowhere_zero(self, weights: Array, total: Array) -> Array | None:
        """Add multiples of the weights to the total, to make it nonzero on every mode."""
        if len(weights) == 0:
            return total
        settled = ~weights[1:].flattening(1).support().any(axis=1)
        for scalar in self._multipliers():
            trial = total + weights[0] * scalar
            is_viable = trial.support()[settled].any(axis=1).all()
            if is_viable and (found := self._nowhere_zero(weights[1:], trial)) is not None:
                return found
        return None

    def _multipliers(self) -> Iterator[Array]:
        """Yield all the scalars, or more than there are modes: each mode forbids at most one."""
        basis, count = self.scalars.prime_basis, self.valence + 2
        if self.field.characteristic and (symbols := parameters_of(self.field)):
            basis = Array.from_scalars(
                self.field, [symbols[0] ** i for i in range(count.bit_length())]
            )
        digits = range(min(self.field.characteristic or count, count))
        for number in itertools.islice(itertools.product(digits, repeat=len(basis)), 1, count):
            yield Array.from_integers(self.field, number[::-1]) @ basis
        yield Array.zeros(self.field)
