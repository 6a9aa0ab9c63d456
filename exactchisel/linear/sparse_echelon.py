"""Kernels and row spaces of sparse matrices, one connected component at a time."""

from collections.abc import Iterator

import numpy as np

from exactchisel.fields.functions import is_number_field, parameters_of
from exactchisel.linear.echelon import complement, kernel, kernel_form, row_space
from exactchisel.linear.multimodular import integral, lift_subspace
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.integers import Integers, distinct, run_starts, sort, stands_alone
from exactchisel.linear.storage.sparse import SparseArray, concatenate_sparse
from exactchisel.linear.substitution import component_labels, substitution
from exactchisel.support.progress import progress
from exactchisel.support.resources import require_memory

FEW_UNKNOWNS = 400  # so few are eliminated sooner than they are substituted
BATCH_COLUMNS = 32  # smaller components are solved together, since each solve has an overhead


class SparseSystem:
    """The equations `matrix @ v == 0`, analysed so that their cost is known beforehand."""

    def __init__(self, matrix: SparseArray) -> None:
        require_memory(40 * matrix.shape[1], f"a system in {matrix.shape[1]} unknowns")
        self.width = matrix.shape[1]
        matrix, self.columns, self.unconstrained = _without_zeros(matrix)
        is_large = len(self.columns) > FEW_UNKNOWNS and not parameters_of(matrix.field)
        self.seeds = substitution(matrix) if is_large else None
        if self.seeds is not None:
            matrix = matrix @ self.seeds.T
        self.matrix, self.components = matrix, list(connected_components(matrix))

    @property
    def largest(self) -> int:
        """The most unknowns that are eliminated together."""
        return max((len(columns) for columns, _ in self.components), default=0)

    def kernel(self) -> SparseArray:
        """Return the reduced basis of the solutions."""
        field, width = self.matrix.field, self.matrix.shape[1]
        require_memory(60 * self.largest**2 * field.degree, f"a system in {self.largest} unknowns")
        parts = [SparseArray.selection(field, complement(self.matrix.indices[:, 1], width), width)]
        for columns, block in progress(self.components, "solving components"):
            parts.append(_placed(_connected_kernel(block), columns, width))
        basis = concatenate_sparse(parts)
        if self.seeds is not None:
            basis = sparse_row_space(basis @ self.seeds)
        units = SparseArray.selection(field, self.unconstrained, self.width)
        return sorted_by_pivot(
            concatenate_sparse([units, _placed(basis, self.columns, self.width)])
        )


def _without_zeros(matrix: SparseArray) -> tuple[SparseArray, Integers, Integers]:
    """Return the equations in the unknowns that matter, those unknowns, and the free ones."""
    rows, columns = matrix.indices.T
    terms = np.arange(len(rows))
    is_zero = np.zeros(matrix.shape[1], dtype=bool)
    for _ in range(30):  # an equation with one term left forces its unknown to be zero
        alone = stands_alone(rows)
        if not alone.any():
            break
        is_zero[columns[alone]] = True
        kept = ~is_zero[columns]
        rows, columns, terms = rows[kept], columns[kept], terms[kept]
    is_used = np.bincount(columns, minlength=len(is_zero)) > 0
    rows = np.cumsum(run_starts(rows)) - 1
    indices = np.column_stack([rows, (np.cumsum(is_used) - 1)[columns]])
    shape = int(rows.max(initial=-1)) + 1, int(is_used.sum())
    rest = SparseArray(shape, indices, matrix.values[terms])
    return rest, np.flatnonzero(is_used), np.flatnonzero(~is_used & ~is_zero)


def connected_components(matrix: SparseArray) -> Iterator[tuple[Integers, SparseArray]]:
    """Yield sets of columns that no row leaves, each with its own rows."""
    rows, (used, columns) = matrix.indices[:, 0], distinct(matrix.indices[:, 1])
    labels = np.zeros(len(used), dtype=np.int64)
    if len(used) > BATCH_COLUMNS:
        labels = component_labels(rows, columns, len(used))
        labels = (np.cumsum(np.bincount(labels)) // BATCH_COLUMNS)[labels]
    order = sort(labels[columns])[0]
    for terms in np.split(order, np.flatnonzero(np.diff(labels[columns][order])) + 1):
        if len(terms):
            own_rows = np.cumsum(run_starts(rows[terms])) - 1
            own, own_columns = distinct(columns[terms])
            indices, shape = np.column_stack([own_rows, own_columns]), (own_rows[-1] + 1, len(own))
            yield used[own], SparseArray(tuple(map(int, shape)), indices, matrix.values[terms])


def _connected_kernel(matrix: SparseArray) -> SparseArray:
    """Solve random sums of the rows, until the rows themselves hold."""
    generator, field = np.random.default_rng(0), matrix.field
    if is_number_field(field) and matrix.shape[1] * field.degree > 2 * BATCH_COLUMNS:
        whole = matrix.with_values(integral(matrix.values))
        lifted = lift_subspace(
            field,
            lambda reduce: _connected_kernel(whole.with_values(reduce(whole.values))).dense(),
            lambda rows: (whole @ SparseArray.from_dense(integral(rows).T)).is_zero(),
        )
        return SparseArray.from_dense(lifted)
    basis = SparseArray.selection(field, np.arange(matrix.shape[1]), matrix.shape[1])
    while not matrix.is_zero():  # a sample that is not zero, as most are, removes an unknown
        sample, count = matrix, matrix.shape[1] + 16
        if len(matrix) > 2 * count:
            rows, columns = matrix.indices.T
            indices = np.column_stack([generator.integers(count, size=len(matrix))[rows], columns])
            values = matrix.values * Array.random(field, generator, len(matrix), bound=3)[rows]
            sample = SparseArray.from_terms((count, matrix.shape[1]), indices, values)
        solutions = SparseArray.from_dense(kernel(sample.dense()))
        basis = solutions @ basis
        if sample is matrix:
            break
        matrix = (matrix @ solutions.T).fibres(1)
    return basis


def _placed(rows: SparseArray, columns: Integers, width: int) -> SparseArray:
    indices = np.column_stack([rows.indices[:, 0], columns[rows.indices[:, 1]]])
    return SparseArray((len(rows), width), indices, rows.values)


def pivots(basis: SparseArray) -> Integers:
    """Return the first nonzero column of each row; no row may be zero."""
    return np.asarray(basis.indices[basis.bounds()[:-1], 1])


def sorted_by_pivot(basis: SparseArray) -> SparseArray:
    """Put rows that are otherwise in reduced echelon form in its order."""
    return basis.take(np.argsort(pivots(basis)), axis=0)


def sparse_kernel(matrix: SparseArray) -> SparseArray:
    """Return the reduced basis, as rows, of the vectors v with `matrix @ v` zero."""
    return SparseSystem(matrix).kernel()


def wide_kernel(matrix: Array) -> SparseArray:
    """Return `kernel` as a sparse array, which it is when the rank is far below the width."""
    form, width = kernel_form(matrix), matrix.shape[1]
    units = SparseArray.selection(matrix.field, form.pivots, width)
    return units + _placed(SparseArray.from_dense(form.rest), form.free, width)


def sparse_row_space(matrix: SparseArray) -> SparseArray:
    """Return the reduced basis of the row space."""
    (rows, columns), width = matrix.indices.T, matrix.shape[1]
    numbers = distinct(columns)[1]
    is_linked = np.bincount(rows[np.bincount(numbers)[numbers] > 1], minlength=len(matrix)) > 0
    # A row that shares no column with another only needs scaling.
    lone = matrix.take(distinct(rows[~is_linked[rows]])[0], axis=0)
    scales = lone.values[lone.bounds()[:-1]].reciprocal()
    parts = [lone.with_values(lone.values * scales[lone.indices[:, 0]])]
    for own, block in connected_components(matrix.take(np.flatnonzero(is_linked), axis=0)):
        parts.append(_placed(SparseArray.from_dense(row_space(block.dense())), own, width))
    return sorted_by_pivot(concatenate_sparse(parts))


def residues(vectors: SparseArray, basis: SparseArray) -> SparseArray:
    """Reduce rows modulo a reduced basis; just the members of its span become zero."""
    return vectors - vectors.take(pivots(basis), axis=1) @ basis


def sparse_sum(basis: SparseArray, vectors: SparseArray) -> SparseArray:
    """Return the reduced basis after more vectors are added to a reduced basis."""
    new = sparse_row_space(residues(vectors, basis))
    return sorted_by_pivot(concatenate_sparse([residues(basis, new), new]))


def non_pivots(basis: SparseArray) -> Integers:
    """Return the columns whose unit vectors complete a reduced basis."""
    return complement(pivots(basis), basis.shape[1])


def projection(subspace: SparseArray) -> SparseArray:
    """Return the map onto the quotient, acting on rows; the other unit vectors are its basis."""
    size = subspace.shape[1]
    identity = SparseArray.selection(subspace.field, np.arange(size), size)
    return residues(identity, subspace).take(non_pivots(subspace), axis=1)
