"""The derivation equations, evaluated at given operators."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from exactchisel.chisels.chisel import Chisel, reduced_rows
from exactchisel.linear.storage.arrays import Array, stack
from exactchisel.linear.storage.sparse import SparseArray, concatenate_sparse
from exactchisel.support.progress import progress
from exactchisel.tensors.operators import as_row, to_sparse_stacks
from exactchisel.tensors.tensor import Tensor, storage_of


def satisfies(tensor: Tensor, chisel: Chisel, matrices: Sequence[Array]) -> bool:
    """Tell whether one tuple is a derivation, with zero on the unengaged modes."""
    if any(not x.is_zero() for mode, x in enumerate(matrices) if mode not in chisel.engaged_modes):
        return False
    return (next(actions(tensor, as_row(matrices))) @ reduced_rows(chisel).T).is_zero()


def actions(tensor: Tensor, tuples: SparseArray) -> Iterator[Array]:
    """Yield for each tuple a matrix whose column a lists the entries of ⟨Γ | …, D_a·, …⟩."""
    storage = storage_of(tensor)
    for number in progress(range(len(tuples)), "testing operators"):
        stacks = to_sparse_stacks(tuples.rows(number, number + 1), tensor.shape)
        matrices = [x.reshape(*x.shape[1:]) for x in stacks]
        if isinstance(storage, Array):
            images = [storage.contract(mode, x.dense()) for mode, x in enumerate(matrices)]
            yield stack(images).flattening().T
        else:
            parts = [storage.contract(mode, x) for mode, x in enumerate(matrices)]
            columns = [
                SparseArray((1, *x.shape), np.insert(x.indices, 0, 0, axis=1), x.values)
                for x in parts
            ]
            yield concatenate_sparse(columns).fibres(0).dense()
