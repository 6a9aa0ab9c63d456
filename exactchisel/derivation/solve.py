"""Der(C,Γ) for any tensor: set the radicals and unengaged modes aside, and call a solver."""

import numpy as np

from exactchisel.arithmetic.arrays import Array
from exactchisel.arithmetic.integers import label_rows
from exactchisel.arithmetic.sparse import SparseArray
from exactchisel.chisels.chisel import Chisel
from exactchisel.derivation.operators import place_on_modes
from exactchisel.derivation.radicals import core_of, find_radical, restore_radicals
from exactchisel.derivation.solvers.choice import solve_core
from exactchisel.derivation.solvers.dense import merge_passive
from exactchisel.tensors import Tensor


def solve_derivations(
    tensor: Tensor, chisel: Chisel, generator: np.random.Generator
) -> SparseArray:
    """Return the reduced basis of Der(C,Γ), with zero on the unengaged modes."""
    field, modes, storage = tensor.field, chisel.engaged_modes, tensor._storage
    entries = storage if isinstance(storage, Array) else storage.values
    if field.degree > 1 and entries.lies_in_prime_field() and chisel._reduced.lies_in_prime_field():
        smaller = Chisel._spanned_by(chisel._reduced.coefficients()[..., 0])
        basis = solve_derivations(tensor.over(field.prime_field), smaller, generator)
        return basis.with_values(basis.values.extend(field))

    radicals = {mode: find_radical(storage, mode) for mode in modes}
    if tensor.nonzero_count and modes:
        core = _merge_unengaged(core_of(storage, radicals), modes)
        basis = solve_core(core, chisel._reduced[:, list(modes)], generator)
    else:
        basis = SparseArray.zeros(field, 0, 0)
    return place_on_modes(restore_radicals(basis, list(radicals.values())), modes, tensor.shape)


def _merge_unengaged(tensor: Array | SparseArray, modes: tuple[int, ...]) -> Array | SparseArray:
    """Put the engaged modes first, and merge the others into one last axis."""
    if isinstance(tensor, Array):
        return merge_passive(tensor, modes)
    others = [mode for mode in range(len(tensor.shape)) if mode not in modes]
    sizes = [tensor.shape[mode] for mode in modes]
    used, merged = np.unique(label_rows(tensor.indices[:, others]), return_inverse=True)
    indices = np.column_stack([tensor.indices[:, list(modes)], merged])
    return SparseArray.from_terms((*sizes, len(used)), indices, tensor.values)
