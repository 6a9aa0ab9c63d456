"""The radical of a mode, and the core of a tensor without its radicals."""

from __future__ import annotations

import numpy as np

from exactchisel.linear.echelon import kernel, rank, spread
from exactchisel.linear.sparse_echelon import non_pivots, sparse_kernel, wide_kernel
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.sparse import SparseArray


def find_radical(tensor: Array | SparseArray, mode: int) -> SparseArray:
    """Return the reduced basis of the vectors u with ⟨Γ | …, u, …⟩ = 0."""
    if isinstance(tensor, SparseArray):
        return sparse_kernel(tensor.fibres(mode))
    fibres, size = tensor.moveaxis(mode, -1), tensor.shape[mode]
    sample = np.unravel_index(spread(tensor.size // size, size + 16), fibres.shape[:-1])
    if rank(fibres[sample]) == size:  # the usual case, seen without reading the whole tensor
        return SparseArray.zeros(tensor.field, 0, size)
    return wide_kernel(tensor.flattening(mode).T)


def core_of(tensor: Array | SparseArray, radicals: dict[int, SparseArray]) -> Array | SparseArray:
    """Restrict each mode to the unit vectors that complete its radical's basis."""
    for mode, radical in radicals.items():
        tensor = tensor.take(non_pivots(radical), mode) if len(radical) else tensor
    return tensor


def castled(tensor: Array, mode: int) -> Array:
    """Return the tensor whose slices along a mode are a basis of the annihilator of this one's."""
    slices = kernel(tensor.flattening(mode))
    return slices.reshape(len(slices), *tensor.moveaxis(mode, 0).shape[1:]).moveaxis(0, mode)
