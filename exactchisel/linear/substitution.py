"""Short equations, solved by substitution in many components at once.

An equation with one unknown left gives that unknown in terms of earlier ones. When there is none,
some unknowns become *seeds*. Everything ends up expressed in the seeds, which are often very few.
"""

from __future__ import annotations

import numpy as np

from exactchisel.fields.fields import Field
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.linear.storage.integers import Integers, runs, stands_alone
from exactchisel.linear.storage.sparse import SparseArray

SHORT = 6  # terms in an equation that is used
HUB = 10  # an unknown in so many times the mean number of equations is a seed from the start
MOST_ROUNDS = 400
MOST_FILL = 16  # terms for each unknown, on average, past which elimination is the quicker way


def substitution(matrix: SparseArray) -> SparseArray | None:
    """Return independent rows whose span contains the kernel, unless that would gain little."""
    field, width = matrix.field, matrix.shape[1]
    rows, columns = matrix.indices.T
    degrees = np.bincount(columns, minlength=width)
    terms = np.flatnonzero(np.bincount(rows)[rows] <= SHORT)
    if len(terms) < width:
        return None
    bounds = matrix.bounds()
    # In characteristic 0, dividing by anything but ±1 would make the entries grow.
    is_pivot = np.ones(len(rows), dtype=bool)
    if not field.order:
        is_pivot = ~(matrix.values * matrix.values - Array.from_integers(field, 1)).support()

    values = _Values(field, width)
    seeds, stalls = np.flatnonzero(degrees > HUB * degrees.mean()), 0
    for _ in range(MOST_ROUNDS):
        values.seed(seeds)
        terms = terms[~values.is_known[columns[terms]]]
        if len(terms) == 0 or values.count > MOST_FILL * width:
            break
        alone = terms[stands_alone(rows[terms]) & is_pivot[terms]]
        if len(alone) == 0:
            stalls += 1
            seeds = _busiest(rows[terms], columns[terms], width, 1 + stalls // 4)
            continue
        unknowns, first = np.unique(columns[alone], return_index=True)
        pivots, seeds = alone[first], seeds[:0]
        owners, others = runs(bounds, rows[pivots])
        factors = matrix.values[others] * -matrix.values[pivots].reciprocal()[owners]
        values.define(unknowns, owners, columns[others], factors)
    values.seed(np.flatnonzero(~values.is_known))
    expressed = values.matrix()
    is_quick = matrix.count_products(1, expressed) <= MOST_FILL * len(rows)
    return expressed.T if is_quick and expressed.shape[1] < width else None


class _Values:
    """The unknowns that are known so far, each a combination of the seeds."""

    def __init__(self, field: Field, width: int) -> None:
        self.is_known, self.seed_count = np.zeros(width, dtype=bool), 0
        self._bounds, self._places = np.zeros(2, dtype=np.int64), np.zeros(width, dtype=np.int64)
        self._seeds, self._values = np.zeros(0, dtype=np.int64), Array.zeros(field, 0)

    @property
    def count(self) -> int:
        """The number of terms."""
        return len(self._seeds)

    def seed(self, unknowns: Integers) -> None:
        if len(unknowns):
            numbers = self.seed_count + np.arange(len(unknowns))
            self.seed_count += len(unknowns)
            units = SparseArray.selection(self._values.field, numbers, self.seed_count)
            self._store(unknowns, units)

    def define(
        self, unknowns: Integers, owners: Integers, sources: Integers, factors: Array
    ) -> None:
        """Add factors[i] times the unknown sources[i] to unknowns[owners[i]], from zero."""
        self._store(unknowns, self._sums(len(unknowns), owners, sources, factors))

    def matrix(self) -> SparseArray:
        """Return a row for each unknown, and a column for each seed."""
        numbers = np.arange(len(self.is_known))
        ones = Array.from_integers(self._values.field, np.ones_like(numbers))
        return self._sums(len(numbers), numbers, numbers, ones)

    def _sums(self, count: int, owners: Integers, sources: Integers, factors: Array) -> SparseArray:
        left, right = runs(self._bounds, self._places[sources])
        indices = np.column_stack([owners[left], self._seeds[right]])
        return SparseArray.from_terms(
            (count, self.seed_count), indices, factors[left] * self._values[right]
        )

    def _store(self, unknowns: Integers, rows: SparseArray) -> None:
        self.is_known[unknowns] = True
        self._places[unknowns] = len(self._bounds) - 1 + np.arange(len(unknowns))
        self._bounds = np.concatenate([self._bounds, self.count + rows.bounds()[1:]])
        self._seeds = np.concatenate([self._seeds, rows.indices[:, 1]])
        self._values = concatenate([self._values, rows.values])


def _busiest(rows: Integers, columns: Integers, width: int, count: int) -> Integers:
    """Return from each component of some terms the unknowns that have the most, earliest first."""
    degrees = np.bincount(columns, minlength=width)
    used = np.flatnonzero(degrees)
    labels = component_labels(rows, columns, width)[used]
    order = np.lexsort([-degrees[used], labels])
    ranks = np.arange(len(used)) - np.searchsorted(labels[order], labels[order])
    return np.asarray(used[order[ranks < count]])


def component_labels(rows: Integers, columns: Integers, width: int) -> Integers:
    """Label each column by the first of its component, given the terms row by row."""
    linked, labels = rows[1:] == rows[:-1], np.arange(width)
    left, right = columns[:-1][linked], columns[1:][linked]
    while len(left):  # each round joins some components, and usually most
        np.minimum.at(labels, np.maximum(left, right), np.minimum(left, right))
        while ((jumped := labels[labels]) != labels).any():  # paths to the first column halve
            labels = jumped
        is_open = (left := labels[left]) != (right := labels[right])
        left, right = left[is_open], right[is_open]
    return labels
