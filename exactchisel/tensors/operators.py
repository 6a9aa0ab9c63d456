"""Tuples of operators, one for each mode, and their coordinates.

A tuple (D₁, …, D_ℓ) is one row: the entries of D₁ row by row, then those of D₂, and so on.
Many tuples are the rows of a matrix, or equally one stack of matrices for each mode.
"""

import itertools
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from exactchisel.fields import latex
from exactchisel.fields.fields import Field
from exactchisel.fields.functions import is_number_field
from exactchisel.linear.echelon import inverse, row_space
from exactchisel.linear.lattices import primitive
from exactchisel.linear.matrices import Matrix, as_matrix
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.linear.storage.integers import Integers
from exactchisel.linear.storage.sparse import SparseArray, concatenate_sparse
from exactchisel.support.arguments import as_list
from exactchisel.support.resources import require_memory

Operators: TypeAlias = tuple[Matrix, ...]


def offsets(sizes: Sequence[int]) -> list[int]:
    """Return where each mode's coordinates start, and then their total number."""
    return [0, *itertools.accumulate(size * size for size in sizes)]


def to_stacks(rows: Array, sizes: Sequence[int]) -> list[Array]:
    """Cut rows into one stack of matrices for each mode."""
    pieces = zip(offsets(sizes), sizes, strict=False)
    return [rows[:, start : start + n * n].reshape(len(rows), n, n) for start, n in pieces]


def to_rows(stacks: Sequence[Array]) -> Array:
    """Undo `to_stacks`."""
    return concatenate([stack.flattening() for stack in stacks], axis=1)


def to_sparse_stacks(rows: SparseArray, sizes: Sequence[int]) -> list[SparseArray]:
    """Cut sparse rows into one stack of matrices for each mode."""
    stacks, (numbers, columns) = [], rows.indices.T
    for start, size in zip(offsets(sizes), sizes, strict=False):
        own = (columns >= start) & (columns < start + size * size)
        indices = np.column_stack([numbers[own], *np.divmod(columns[own] - start, size)])
        stacks.append(SparseArray((len(rows), size, size), indices, rows.values[own]))
    return stacks


def to_sparse_rows(stacks: Sequence[SparseArray]) -> SparseArray:
    """Undo `to_sparse_stacks`."""
    return concatenate_sparse([x.reshape(len(x), x.shape[1] * x.shape[2]) for x in stacks], axis=1)


def place_on_modes(rows: SparseArray, modes: Sequence[int], sizes: Sequence[int]) -> SparseArray:
    """Complete operators on some modes, listed in rising order, with zeros on the others."""
    own, every = np.array(offsets([sizes[mode] for mode in modes])), np.array(offsets(sizes))
    indices = rows.indices.copy()
    position = np.searchsorted(own, indices[:, 1], side="right") - 1
    indices[:, 1] += (every[list(modes)] - own[:-1])[position]
    return SparseArray((len(rows), int(every[-1])), indices, rows.values)


def diagonal_columns(sizes: Sequence[int]) -> Integers:
    """Return the coordinates that lie on the matrices' diagonals."""
    starts = zip(offsets(sizes), sizes, strict=False)
    return np.concatenate([start + (size + 1) * np.arange(size) for start, size in starts])


def identities(field: Field, sizes: Sequence[int]) -> SparseArray:
    """Return one row for each mode: the identity there, and zero on the other modes."""
    indices = np.column_stack([np.repeat(np.arange(len(sizes)), sizes), diagonal_columns(sizes)])
    ones = Array.from_integers(field, np.ones(len(indices), dtype=np.int64))
    return SparseArray((len(sizes), offsets(sizes)[-1]), indices, ones)


def unit_operators(field: Field, count: int) -> SparseArray:
    """Return the reduced basis of all operator tuples with so many entries."""
    require_memory(100 * count * field.degree, f"listing {count} operators")
    return SparseArray.selection(field, np.arange(count), count)


def as_operators(value: object, sizes: Sequence[int], field: Field, name: str) -> list[Array]:
    """Convert an argument that must be one square matrix for each mode."""
    items = as_list(value, name)
    if len(items) != len(sizes):
        raise ValueError(
            f"{name} must have one matrix for each of {len(sizes)} modes, got {len(items)}"
        )
    matrices = [as_matrix(item, field, f"{name}[{mode}]") for mode, item in enumerate(items)]
    for mode, (matrix, size) in enumerate(zip(matrices, sizes, strict=True)):
        if matrix.shape != (size, size):
            raise ValueError(f"{name}[{mode}] must be {size}×{size}, got shape {matrix.shape}")
    return matrices


def as_row(matrices: Sequence[Array]) -> SparseArray:
    """Return the coordinates of one tuple, as a matrix with one row."""
    return to_sparse_rows([SparseArray.from_dense(matrix[None]) for matrix in matrices])


def as_rows(values: object, sizes: Sequence[int], field: Field, name: str) -> SparseArray:
    """Convert an argument that must be a collection of operator tuples."""
    rows = [SparseArray.zeros(field, 0, offsets(sizes)[-1])]
    for number, value in enumerate(as_list(values, name)):
        rows.append(as_row(as_operators(value, sizes, field, f"{name}[{number}]")))
    return concatenate_sparse(rows)


def as_tuple(row: SparseArray, sizes: Sequence[int]) -> Operators:
    """Return the public form of a matrix with one row."""
    return latex.TypesetTuple(Matrix(stack.dense()[0]) for stack in to_sparse_stacks(row, sizes))


def in_old_bases(rows: Array, sizes: Sequence[int], bases: Mapping[int, Array]) -> Array:
    """Return the reduced basis of some operator tuples, which are given in new bases, as rows."""
    stacks = to_stacks(rows, sizes)
    for mode, basis in bases.items():
        stacks[mode] = (stacks[mode] @ inverse(basis).T).contract(1, basis)
    moved = to_rows(stacks)
    return row_space(primitive(moved) if is_number_field(rows.field) else moved)
