"""Radicals, whose derivations are known in closed form.

Γ is a smaller *core* tensor composed with a projection P_a on each mode, whose kernel is that
mode's radical. Its derivations are those of the core, plus every operator into a radical.
"""

from collections.abc import Sequence

import numpy as np

from exactchisel.arithmetic.arrays import Array
from exactchisel.arithmetic.echelon import kernel, rank, spread
from exactchisel.arithmetic.sparse import SparseArray, concatenate_sparse
from exactchisel.arithmetic.sparse_echelon import (
    non_pivots,
    projection,
    sparse_kernel,
    sparse_sum,
)
from exactchisel.derivation.operators import place_on_modes, to_sparse_rows, to_sparse_stacks
from exactchisel.resources import require_memory


def find_radical(tensor: Array | SparseArray, mode: int) -> SparseArray:
    """Return the reduced basis of the vectors u with ⟨Γ | …, u, …⟩ = 0."""
    if isinstance(tensor, SparseArray):
        size = tensor.shape[mode]
        unused = size - len(np.unique(tensor.indices[:, mode]))
        require_memory(150 * unused * size, f"the radical of a mode with {unused} zero slices")
        return sparse_kernel(tensor.fibres(mode))
    fibres, size = tensor.moveaxis(mode, -1), tensor.shape[mode]
    sample = np.unravel_index(spread(tensor.size // size, size + 16), fibres.shape[:-1])
    if rank(fibres[sample]) == size:  # the usual case, seen without reading the whole tensor
        return SparseArray.zeros(tensor.field, 0, size)
    return SparseArray.from_dense(kernel(tensor.flattening(mode).T))


def core_of(tensor: Array | SparseArray, radicals: dict[int, SparseArray]) -> Array | SparseArray:
    """Restrict each mode to the unit vectors that complete its radical's basis."""
    for mode, radical in radicals.items():
        tensor = tensor.take(non_pivots(radical), mode) if len(radical) else tensor
    return tensor


def restore_radicals(core_basis: SparseArray, radicals: Sequence[SparseArray]) -> SparseArray:
    """Return the reduced basis of Γ's derivations, from that of its core's."""
    if not any(len(radical) for radical in radicals):
        return core_basis
    sizes = [radical.shape[1] for radical in radicals]
    entries = sum(len(radical.indices) * radical.shape[1] for radical in radicals)
    require_memory(150 * entries * core_basis.field.degree, "listing the radicals' derivations")
    known = concatenate_sparse(
        [place_on_modes(operators_into(x), [mode], sizes) for mode, x in enumerate(radicals)]
    )
    if len(core_basis) == 0:
        return known
    stacks = to_sparse_stacks(core_basis, [len(non_pivots(radical)) for radical in radicals])
    lifted = [_lift(stack, radical) for stack, radical in zip(stacks, radicals, strict=True)]
    return sparse_sum(known, to_sparse_rows(lifted))


def operators_into(subspace: SparseArray) -> SparseArray:
    """Return the reduced basis of the operators whose image lies in a subspace."""
    count, size = subspace.shape
    entries = np.repeat(np.arange(len(subspace.indices)), size)
    columns = np.tile(np.arange(size), len(subspace.indices))
    indices = subspace.indices[entries] * size + columns[:, None]
    return SparseArray.from_terms((count * size, size * size), indices, subspace.values[entries])


def _lift(stack: SparseArray, radical: SparseArray) -> SparseArray:
    """Return E·D·P for each D, where E includes the core and P projects onto it."""
    inclusion = SparseArray.selection(radical.field, non_pivots(radical), radical.shape[1])
    return stack.contract(1, inclusion).contract(2, projection(radical).T)
