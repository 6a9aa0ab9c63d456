"""The sparse solver: a graded tensor's equations fall apart into small components.

The entry at (…, x, …) meets the unknown D_a[x,i] in the equation at (…, i, …), for every i. When
that makes too many terms to list, the unknowns that are plainly zero are dropped, a few equations
for each of the others are solved, and the candidates that this leaves are put through them all.
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from exactchisel.fields.fields import Field
from exactchisel.linear.echelon import spread
from exactchisel.linear.sparse_echelon import SparseSystem
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.linear.storage.integers import (
    WORD,
    Integers,
    distinct,
    label_rows,
    run_starts,
    runs,
    sort,
)
from exactchisel.linear.storage.sparse import SparseArray, concatenate_sparse
from exactchisel.support.progress import progress
from exactchisel.support.resources import require_memory
from exactchisel.tensors.operators import offsets

LISTED_TERMS = 300_000  # up to so many, the whole system is written down
SAMPLED_ENTRIES = 3  # from each slice; every unknown is then in that many equations
SAMPLES = 4
UNKNOWNS_PER_ROW = 6  # of the candidates, whose equations make each sample after the first
BATCH_TERMS = 2**16


def count_terms(tensor: SparseArray, chisel: Array) -> int:
    """Return the number of terms in all the equations."""
    return len(tensor.indices) * sum(
        tensor.shape[mode] for _, mode in np.argwhere(chisel.support())
    )


def sparse_memory(terms: int, field: Field) -> int:
    """Estimate the bytes that a system with so many terms takes."""
    return terms * (100 + 30 * field.degree)


def solve_sparse(
    tensor: SparseArray,
    chisel: Array,
    conditions: SparseArray | None = None,
    most: float = math.inf,
) -> SparseArray | None:
    """Return the reduced basis of the derivations that satisfy some further equations.

    Return None in place of eliminating more than `most` unknowns together.
    """
    equations = SparseEquations(tensor, chisel)
    is_listed = count_terms(tensor, chisel) <= LISTED_TERMS
    unknowns = np.arange(equations.width) if is_listed else equations.unforced()
    basis = SparseArray.selection(tensor.field, unknowns, equations.width)
    parts = [equations.residuals(basis).T if is_listed else equations.sample(unknowns)]
    if conditions is not None:
        parts.append(conditions.take(unknowns, axis=1))
    if (system := SparseSystem(concatenate_sparse(parts))).largest > most:
        return None
    basis = system.kernel() @ basis
    if is_listed:
        return basis
    for seed in range(1, SAMPLES):  # a false candidate is costly to put through every equation
        sample = equations.sample(unknowns, seed, UNKNOWNS_PER_ROW * (len(basis) + 1))
        if (failures := basis.take(unknowns, axis=1) @ sample.T).is_zero():
            break
        if (system := SparseSystem(failures.T)).largest > most:
            return None
        basis = system.kernel() @ basis
    system = SparseSystem(equations.residuals(basis).T)
    return None if system.largest > most else system.kernel() @ basis


class SparseEquations:
    """The equations, in the operators on as many modes as the chisel has columns.

    An equation is known by its place: its row of the chisel and its index, as one integer.
    """

    def __init__(self, tensor: SparseArray, chisel: Array) -> None:
        self.tensor, self.chisel = tensor, chisel
        self.sizes = np.array(tensor.shape[: chisel.shape[1]])
        self.starts = np.array(offsets(tensor.shape[: chisel.shape[1]]))
        self.width = int(self.starts[-1])
        require_memory(self.width + 2 * count_terms(tensor, chisel), "finding these equations")
        shape = (len(chisel), *tensor.shape)
        self.span = math.prod(shape)
        strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
        self.strides = np.array(strides[1:], dtype=np.int64 if self.span < WORD else object)
        # The entries of each slice of each mode, for each row; that mode's index is left out.
        self.first_slices = np.concatenate([[0], np.cumsum(self.sizes)])
        slices, places, values = [], [], []
        whole = tensor.indices @ self.strides
        for row, mode in np.argwhere(chisel.support()).tolist():
            index = tensor.indices[:, mode]
            slices.append(self.first_slices[mode] + index)
            places.append(whole - index * self.strides[[mode]] + row * strides[0])
            values.append(tensor.values * chisel[row, mode])
        order, self.slices = sort(np.concatenate(slices))
        self.places, self.values = np.concatenate(places)[order], concatenate(values)[order]
        self.bounds = np.searchsorted(self.slices, np.arange(self.first_slices[-1] + 1))

    def _parts(self, unknowns: Integers) -> tuple[Integers, Integers]:
        """Return for each D_a[x,i] the slice x of mode a, and what i adds to a place."""
        modes = np.searchsorted(self.starts, unknowns, side="right") - 1
        x, i = np.divmod(unknowns - self.starts[modes], self.sizes[modes])
        return self.first_slices[modes] + x, i * self.strides[modes]

    def unforced(self) -> Integers:
        """Return the unknowns that are not the only term of any equation."""
        indices, is_kept = self.tensor.indices, np.ones(self.width, dtype=bool)

        def labels(*modes: int) -> Integers:
            return distinct(label_rows(np.delete(indices, modes, axis=1)))[1]

        for row, mode in np.argwhere(self.chisel.support()).tolist():
            fibres, size = labels(mode), self.sizes[mode]
            alone = np.flatnonzero(np.bincount(fibres)[fibres] == 1)
            is_shared = np.zeros((len(alone), size), dtype=bool)
            for other in set(np.flatnonzero(self.chisel[row].support()).tolist()) - {mode}:
                planes = labels(mode, other)
                is_met = np.zeros((planes.max() + 1, size), dtype=bool)
                is_met[planes, indices[:, mode]] = True
                is_shared |= is_met[planes[alone]]
            order, x = sort(indices[alone, mode])
            firsts = np.flatnonzero(run_starts(x))
            own = is_kept[self.starts[mode] : self.starts[mode + 1]].reshape(size, size)
            own[x[firsts]] &= np.logical_and.reduceat(is_shared[order], firsts)
        return np.flatnonzero(is_kept)

    def sample(self, unknowns: Integers, seed: int = 0, count: int = 0) -> SparseArray:
        """Return a few equations in some unknowns, for each of them or for `count` of them."""
        terms = 2 * SAMPLED_ENTRIES * len(unknowns) * int(self.chisel.support().sum())
        require_memory(sparse_memory(terms, self.tensor.field), "sampling these equations")
        chosen = self._first_entries(seed)
        slices, shifts = self._parts(unknowns[spread(len(unknowns), count)] if count else unknowns)
        bounds = np.searchsorted(self.slices[chosen], np.arange(len(self.bounds)))
        owners, picks = runs(bounds, slices)
        return self._at(distinct(self.places[chosen[picks]] + shifts[owners])[0], unknowns)

    def _first_entries(self, seed: int) -> Integers:
        """Choose a few entries of each slice, for each row of the chisel.

        Every slice prefers the same indices of the other modes. Then the equations share a few
        unknowns, from which substitution gives the rest.
        """
        generator, count = np.random.default_rng(seed), len(self.chisel)
        groups = self.slices * count + (self.places // (self.span // count)).astype(np.int64)
        ranks = [
            generator.permutation(size)[(self.places // stride % size).astype(np.int64)]
            for stride, size in zip(self.strides, self.tensor.shape, strict=True)
        ]
        order = sort(label_rows(np.column_stack([groups, *ranks])))[0]
        earlier = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
        return np.asarray(order[earlier < SAMPLED_ENTRIES])

    def _at(self, places: Integers, unknowns: Integers) -> SparseArray:
        """Return the coefficients of some unknowns in the equations at some places."""
        numbers, indices, values = np.full(self.width, -1), [], []
        numbers[unknowns] = np.arange(len(unknowns))
        for mode, (size, stride) in enumerate(zip(self.sizes, self.strides, strict=False)):
            low, high = self.bounds[self.first_slices[mode : mode + 2]]
            own = low + np.argsort(self.places[low:high], kind="stable")
            i = places // stride % size
            fibres = places - i * stride
            bounds = np.searchsorted(self.places[own], np.column_stack([fibres, fibres + 1]))
            owners, picks = runs(bounds.ravel(), 2 * np.arange(len(places)))
            x = self.slices[own[picks]] - self.first_slices[mode]
            found = numbers[self.starts[mode] + x * size + i[owners].astype(np.int64)]
            indices.append(np.column_stack([owners, found])[found >= 0])
            values.append(self.values[own[picks[found >= 0]]])
        shape = len(places), len(unknowns)
        return SparseArray.from_terms(shape, np.concatenate(indices), concatenate(values))

    def residuals(self, tuples: SparseArray) -> SparseArray:
        """Return a row for each tuple, and a column for each equation that one of them fails."""
        field, (rows, unknowns), bounds = self.tensor.field, tuples.indices.T, tuples.bounds()
        slices, shifts = self._parts(unknowns)
        earlier_terms = np.append(0, np.cumsum(np.diff(self.bounds)[slices]))[bounds[:-1]]
        firsts = np.flatnonzero(run_starts(earlier_terms // BATCH_TERMS))
        batches = list(itertools.pairwise([*firsts, len(tuples)]))
        are_ones = tuples.values == Array.from_integers(field, np.ones_like(rows))
        parts, stored = [SparseArray.zeros(field, 0, self.span)], 0
        for low, high in progress(batches, "checking derivations"):
            batch = slice(bounds[low], bounds[high])
            owners, entries = runs(self.bounds, slices[batch])
            places = self.places[entries] + shifts[batch][owners]
            indices = np.column_stack([rows[batch][owners] - low, places])
            values = self.values[entries]
            values = values if are_ones else values * tuples.values[batch][owners]
            parts.append(SparseArray.from_terms((high - low, self.span), indices, values))
            stored += len(parts[-1].indices)
            require_memory(sparse_memory(stored, field), "listing these equations")
        failures = concatenate_sparse(parts)
        places, columns = distinct(failures.indices[:, 1])
        indices = np.column_stack([failures.indices[:, 0].astype(np.int64), columns])
        return SparseArray((len(tuples), len(places)), indices, failures.values)
