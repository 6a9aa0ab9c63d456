"""Work on a large array a part at a time, which is quicker and needs no copies of the whole."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exactchisel.linear.storage.arrays import Array

PIECE = 2**18  # coordinates that are worked on at once, so that temporary copies stay in the cache


def pieces(array: Array, axis: int, least: int = 0) -> list[slice]:
    """Cut an axis so that each part of the array has `PIECE` coordinates, or at least so many."""
    step = -(-max(PIECE, least) * array.shape[axis] // max(array.coordinate_count, 1)) or 1
    return [slice(start, start + step) for start in range(0, array.shape[axis], step)]


def product_in_pieces(left: Array, right: Array) -> Array | None:
    """Multiply over a finite field a part at a time, if one factor is much the larger."""
    if max(left.coordinate_count, right.coordinate_count) <= 2 * PIECE or not left.field.order:
        return None
    small, large = sorted([left, right], key=lambda x: x.size)
    axes = range(left.ndim - 1) if large is left else range(1, right.ndim)
    axis = next((axis for axis in axes if large.shape[axis] > 1), None)
    least = 4 * small.coordinate_count * left.field.degree  # each part converts the small one anew
    if axis is None or large.coordinate_count <= 2 * least:
        return None
    result = left.zeros(left.field, *left.shape[:-1], *right.shape[1:])
    before = [slice(None)] * (axis if large is left else left.ndim + axis - 2)
    for piece in pieces(large, axis, least):
        part = large.take(piece, axis)
        product = part @ right if large is left else left @ part
        result.numerators[(*before, piece)] = product.numerators
    return result
