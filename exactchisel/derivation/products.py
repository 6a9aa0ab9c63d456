"""Products of operator tuples that act mode by mode: (D·E)_a = α_a·D_aE_a + β_a·E_aD_a.

Commutators have β = −α, Jordan products have β = α, and associative products have just one of
α_a and β_a nonzero on each mode.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactchisel.fields.fields import Scalar
from exactchisel.fields.text import format_polynomial
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.linear.storage.integers import Integers
from exactchisel.linear.storage.sparse import SparseArray, concatenate_sparse
from exactchisel.support.arguments import as_list
from exactchisel.support.progress import progress
from exactchisel.support.resources import require_memory
from exactchisel.tensors.operators import (
    Operators,
    as_operators,
    as_row,
    as_tuple,
    offsets,
    place_on_modes,
    to_sparse_rows,
    to_sparse_stacks,
)


@dataclass(frozen=True, repr=False)
class Product:
    """A product of operator tuples, as a `Verdict` names it. Call it on two tuples.

    >>> der = ec.derivations(ec.gallery.matrix_multiplication(2, 2, 2), [1, -1, 0])
    >>> product = der.is_associative_algebra().product
    >>> product, product.opposite_modes
    ((DE, ED, DE), (1,))
    >>> product(der.basis[1], der.basis[2]) in der
    True
    """

    _weights: Array  # one row (α_a, β_a) for each mode
    _sizes: tuple[int, ...]

    @property
    def coefficients(self) -> tuple[tuple[Scalar, Scalar], ...]:
        """The multiples of DE and of ED on each mode."""
        return tuple((alpha, beta) for alpha, beta in self._weights.tolist())

    @property
    def opposite_modes(self) -> tuple[int, ...]:
        """The modes on which the product is a multiple of ED."""
        return tuple(np.flatnonzero(~self._weights[:, 0].support()).tolist())

    def __call__(self, left: Sequence[object], right: Sequence[object]) -> Operators:
        first, second = (
            as_row(as_operators(as_list(value, name), self._sizes, self._weights.field, name))
            for value, name in ((left, "left"), (right, "right"))
        )
        return as_tuple(multiply(self, first, second), self._sizes)

    def __repr__(self) -> str:
        return f"({', '.join(_formula(*pair) for pair in self._weights)})"


def _formula(alpha: Array, beta: Array) -> str:
    if alpha.is_zero() or beta.is_zero():
        scale, name = (beta, "ED") if alpha.is_zero() else (alpha, "DE")
    elif alpha == -beta:
        scale, name = alpha, "[D, E]"
    else:
        scale, name = alpha * 2, "(DE + ED)/2"
    factor, text = scale.field(scale.item()), format_polynomial([scale.item()], "")
    if factor == 1 or factor == -1:
        return name if factor == 1 else f"-{name}"
    return f"({text})*{name}" if " " in text.strip("()") and text[0] != "(" else f"{text}*{name}"


def multiply(product: Product, left: SparseArray, rows: SparseArray) -> SparseArray:
    """Return the products of one tuple with each of many."""
    pairs = zip(_compositions(left, rows, product._sizes), product._weights, strict=True)
    return to_sparse_rows(
        [
            direct.with_values(direct.values * alpha) + reverse.with_values(reverse.values * beta)
            for (direct, reverse), (alpha, beta) in pairs
        ]
    )


def terms(left: SparseArray, right: SparseArray, sizes: Sequence[int]) -> SparseArray:
    """Return D_aE_a and E_aD_a for each mode in turn, as tuples that are zero on the others."""
    return concatenate_sparse(
        [
            place_on_modes(to_sparse_rows([stack]), [mode], sizes)
            for mode, pair in enumerate(_compositions(left, right, sizes))
            for stack in pair
        ]
    )


def _compositions(
    left: SparseArray, rows: SparseArray, sizes: Sequence[int]
) -> list[tuple[SparseArray, SparseArray]]:
    matrices = [stack.reshape(*stack.shape[1:]) for stack in to_sparse_stacks(left, sizes)]
    pairs = zip(matrices, to_sparse_stacks(rows, sizes), strict=True)
    return [(stack.contract(1, matrix.T), stack @ matrix) for matrix, stack in pairs]


def products_at(product: Product, rows: SparseArray, columns: Integers) -> SparseArray:
    """Return some columns of the product of each pair of tuples, with zeros in the others.

    A product that is known to lie in a space is determined by the space's pivot columns, and
    these cost far less than the whole.
    """
    count, width = rows.shape
    indices, values = [np.zeros((0, 2), dtype=np.int64)], [Array.zeros(rows.field, 0)]
    stacks, stored = to_sparse_stacks(rows, product._sizes), 0
    starts = offsets(product._sizes)
    for stack, start, weights in zip(stacks, starts, product._weights, strict=False):
        size = stack.shape[1]
        own = columns[(columns >= start) & (columns < start + size * size)] - start
        by_row, by_column = stack.transpose(1, 0, 2), stack.transpose(2, 0, 1)
        for row in progress(np.unique(own // size).tolist(), "multiplying derivations"):
            wanted = own[own // size == row] % size
            factor = by_row.rows(row, row + 1).reshape(count, size).T
            entries = by_column.take(wanted, axis=0) @ factor
            stored += len(entries.indices)
            require_memory(300 * stored * rows.field.degree, "listing the structure constants")
            column, right, left = entries.indices.T
            position = start + row * size + wanted[column]
            pairs = left * count + right, right * count + left
            for pair, weight in zip(pairs, weights, strict=True):
                indices.append(np.column_stack([pair, position]))
                values.append(entries.values * weight)
    return SparseArray.from_terms((count**2, width), np.concatenate(indices), concatenate(values))


def mode_scales(product: Product) -> Array:
    """Return α_a + β_a for each mode, which scales an associative or Jordan product."""
    return product._weights.sum(1)
