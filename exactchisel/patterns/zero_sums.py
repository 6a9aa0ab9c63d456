"""Counting and listing the block tuples whose terms add up to zero."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.linear.storage.integers import WORD, Integers, runs, sort
from exactchisel.support.resources import require_memory


def chisel_terms(chisel: Array, weights: Sequence[Array]) -> list[Array]:
    """Return for each mode a matrix whose row i lists C[j,a]·δ_a(i), over all j and all δ."""
    return [
        (values.T[:, :, None] * chisel[:, mode]).flattening() for mode, values in enumerate(weights)
    ]


def label_vectors(*matrices: Array) -> list[Integers]:
    """Number the distinct rows of some matrices together; return the numbers for each matrix."""
    labels = np.unique(concatenate(matrices).row_labels(), return_inverse=True)[1]
    return np.split(labels, np.cumsum([len(matrix) for matrix in matrices])[:-1])


def _pairwise_sums(left: Array, right: Array) -> Array:
    require_memory(48 * len(left) * right.coordinate_count, "searching this pattern")
    return (left[:, None] + right[None]).reshape(len(left) * len(right), left.shape[1])


def count_zero_sums(terms: Sequence[Array]) -> int:
    """Count the ways to choose one row of each matrix with sum zero, meeting in the middle."""
    halves, dtype = [], np.int64 if math.prod(map(len, terms)) < WORD else object
    for half in (terms[: len(terms) // 2], [-term for term in terms[len(terms) // 2 :]]):
        sums, counts = half[0], np.ones(len(half[0]), dtype=dtype)
        for position, term in enumerate(half[1:]):
            if position:  # merging equal partial sums keeps high valences within reach
                (labels,) = label_vectors(sums)
                sums, counts = (
                    sums[np.unique(labels, return_index=True)[1]],
                    _totals(labels, counts),
                )
            sums, counts = _pairwise_sums(sums, term), np.repeat(counts, len(term))
        halves.append((sums, counts))
    (left, left_counts), (right, right_counts) = halves
    left_labels, right_labels = label_vectors(left, right)
    totals = _totals(left_labels, left_counts, len(left) + len(right))
    return int(totals[right_labels] @ right_counts)


def _totals(labels: Integers, counts: Integers, length: int = 0) -> Integers:
    totals = np.zeros(max(length, labels.max() + 1), dtype=counts.dtype)
    np.add.at(totals, labels, counts)
    return totals


def list_zero_sums(terms: Sequence[Array]) -> Integers:
    """List the ways to choose one row of each matrix with sum zero, in lexicographic order."""
    middle = (len(terms) + 1) // 2
    halves, sums = (terms[:middle], terms[middle:]), []
    for half in halves:
        sums.append(half[0])
        for term in half[1:]:
            sums[-1] = _pairwise_sums(sums[-1], term)
    left, right = label_vectors(sums[0], -sums[1])
    order, right = sort(right)
    owners, picks = runs(np.searchsorted(right, np.arange(left.max(initial=0) + 2)), left)
    columns = [
        np.unravel_index(choice, [len(term) for term in half])
        for choice, half in zip((owners, order[picks]), halves, strict=True)
    ]
    return np.column_stack([*columns[0], *columns[1]])
