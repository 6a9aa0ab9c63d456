"""Sparse arrays over a field, as sorted lists of nonzero entries."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactchisel.fields.fields import Field
from exactchisel.linear.storage import integers
from exactchisel.linear.storage.arrays import Array, concatenate, normalized
from exactchisel.linear.storage.integers import Integers
from exactchisel.support.resources import require_memory


@dataclass(frozen=True, eq=False)
class SparseArray:
    """Distinct index tuples in lexicographic order, one to a row, and their nonzero values."""

    shape: tuple[int, ...]
    indices: Integers
    values: Array

    @staticmethod
    def from_terms(shape: Sequence[int], indices: Integers, values: Array) -> SparseArray:
        """Sort terms, add those at the same index, and drop zeros."""
        order, labels = integers.sort(_labels(shape, indices))
        starts = np.flatnonzero(integers.run_starts(labels))
        values = values[order]
        if len(starts) < len(order):
            numerators = values.numerators
            longest = int(np.diff(starts, append=len(order)).max())
            if numerators.dtype != object and values.height * longest >= integers.WORD:
                numerators = numerators.astype(object)
            sums = normalized(np.add.reduceat(numerators, starts), values.field)
            values = Array(values.field, sums, values.denominator)
        nonzero = values.support()
        return SparseArray(tuple(shape), indices[order[starts[nonzero]]], values[nonzero])

    @staticmethod
    def from_dense(array: Array) -> SparseArray:
        support = array.support()
        return SparseArray(array.shape, np.argwhere(support), array[support])

    @staticmethod
    def zeros(field: Field, *shape: int) -> SparseArray:
        return SparseArray(shape, np.zeros((0, len(shape)), np.int64), Array.zeros(field, 0))

    @staticmethod
    def selection(field: Field, columns: Integers, width: int) -> SparseArray:
        """Return the matrix whose row i is the unit vector at `columns[i]`."""
        ones = Array.from_integers(field, np.ones(len(columns), dtype=np.int64))
        indices = np.column_stack([np.arange(len(columns)), columns]).astype(np.int64)
        return SparseArray((len(columns), width), indices, ones)

    @staticmethod
    def diagonal(entries: Array, valence: int) -> SparseArray:
        """Return the cube that has these entries where all its indices are equal."""
        indices = np.repeat(np.arange(len(entries))[:, None], valence, axis=1)
        return SparseArray((len(entries),) * valence, indices, entries).with_values(entries)

    @property
    def field(self) -> Field:
        return self.values.field

    def __len__(self) -> int:
        return self.shape[0]

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, SparseArray)
            and (self.shape, self.values) == (other.shape, other.values)
            and np.array_equal(self.indices, other.indices)
        )

    def __hash__(self) -> int:
        return hash((self.shape, self.values))

    def is_zero(self) -> bool:
        return len(self.indices) == 0

    def dense(self) -> Array:
        result = Array.zeros(self.field, *self.shape)
        numerators = result.numerators.astype(self.values.numerators.dtype, copy=False)
        numerators[tuple(self.indices.T)] = self.values.numerators
        return Array(self.field, numerators, self.values.denominator)

    def with_values(self, values: Array) -> SparseArray:
        """Replace the values, some perhaps by zero."""
        nonzero = values.support()
        return SparseArray(self.shape, self.indices[nonzero], values[nonzero])

    def transpose(self, *axes: int) -> SparseArray:
        shape = [self.shape[axis] for axis in axes]
        return SparseArray.from_terms(shape, self.indices[:, axes], self.values)

    @property
    def T(self) -> SparseArray:
        return self.transpose(1, 0)

    def reshape(self, *shape: int) -> SparseArray:
        if self.is_zero():
            return SparseArray.zeros(self.field, *shape)
        positions = np.ravel_multi_index(tuple(self.indices.T), self.shape)
        return SparseArray(shape, np.column_stack(np.unravel_index(positions, shape)), self.values)

    def rows(self, start: int, stop: int) -> SparseArray:
        """Return a slice along the first axis."""
        low, high = np.searchsorted(self.indices[:, 0], [start, stop])
        indices = self.indices[low:high].copy()
        indices[:, 0] -= start
        return SparseArray((stop - start, *self.shape[1:]), indices, self.values[low:high])

    def bounds(self) -> Integers:
        """Return where the terms of each index on the first axis start, and then their number."""
        return np.concatenate(
            [[0], np.cumsum(np.bincount(self.indices[:, 0], minlength=len(self)))]
        )

    def take(self, selected: Integers, axis: int) -> SparseArray:
        """Select distinct indices along one axis."""
        position = np.full(self.shape[axis], -1)
        position[selected] = np.arange(len(selected))
        kept = position[self.indices[:, axis]] >= 0
        indices = self.indices[kept]
        indices[:, axis] = position[indices[:, axis]]
        shape = (*self.shape[:axis], len(selected), *self.shape[axis + 1 :])
        return SparseArray.from_terms(shape, indices, self.values[kept])

    def fibres(self, axis: int) -> SparseArray:
        """Return the matrix whose rows are the nonzero fibres along the axis."""
        labels = integers.label_rows(np.delete(self.indices, axis, axis=1))
        distinct, rows = integers.distinct(labels)
        indices = np.column_stack([rows, self.indices[:, axis]])
        return SparseArray.from_terms((len(distinct), self.shape[axis]), indices, self.values)

    def __add__(self, other: SparseArray) -> SparseArray:
        indices = np.concatenate([self.indices, other.indices])
        return SparseArray.from_terms(self.shape, indices, concatenate([self.values, other.values]))

    def __neg__(self) -> SparseArray:
        return SparseArray(self.shape, self.indices, -self.values)

    def __sub__(self, other: SparseArray) -> SparseArray:
        return self + -other

    def count_products(self, axis: int, matrix: SparseArray) -> int:
        """Return the number of multiplications that `contract` takes."""
        lengths = np.bincount(matrix.indices[:, 0], minlength=len(matrix))
        return int(lengths[self.indices[:, axis]].sum())

    def contract(self, axis: int, matrix: SparseArray) -> SparseArray:
        """Contract one axis with the matrix's first; its second takes that place."""
        shape = (*self.shape[:axis], matrix.shape[1], *self.shape[axis + 1 :])
        count = self.count_products(axis, matrix)
        if 2 * count > 1000 + max(map(math.prod, (self.shape, matrix.shape, shape))):
            return SparseArray.from_dense(self.dense().contract(axis, matrix.dense()))
        require_memory(count * 8 * (2 * len(shape) + 8 * self.field.degree), "a sparse product")
        left, right = integers.runs(matrix.bounds(), self.indices[:, axis])
        indices = self.indices[left]
        indices[:, axis] = matrix.indices[right, 1]
        return SparseArray.from_terms(shape, indices, self.values[left] * matrix.values[right])

    def __matmul__(self, matrix: SparseArray) -> SparseArray:
        return self.contract(len(self.shape) - 1, matrix)


def _labels(shape: Sequence[int], indices: Integers) -> Integers:
    """Return integers that are ordered as the indices are."""
    if indices.dtype != np.int64 or math.prod(shape) * len(indices) >= integers.WORD or not shape:
        return integers.label_rows(indices)
    labels = indices[:, 0]
    for size, column in zip(shape[1:], indices.T[1:], strict=True):
        labels = labels * size
        labels += column
    return labels


def concatenate_sparse(arrays: Sequence[SparseArray], axis: int = 0) -> SparseArray:
    """Join sparse arrays along an axis that they have."""
    shape, shifted = list(arrays[0].shape), []
    shape[axis] = 0
    for array in arrays:
        shifted.append(array.indices.copy())
        shifted[-1][:, axis] += shape[axis]
        shape[axis] += array.shape[axis]
    indices, values = np.concatenate(shifted), concatenate([array.values for array in arrays])
    if axis == 0:
        return SparseArray(tuple(shape), indices, values)
    return SparseArray.from_terms(shape, indices, values)
