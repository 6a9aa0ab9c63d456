"""Changes of basis that keep a tensor sparse while that is the cheaper way."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from exactchisel.fields.fields import Field
from exactchisel.fields.functions import joint_field
from exactchisel.linear.matrices import as_matrix
from exactchisel.linear.multimodular import product_modulo_primes
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.conversion import as_arrays
from exactchisel.linear.storage.field_maps import change_field
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.support.arguments import as_list, as_shape, as_valence
from exactchisel.support.resources import require_memory

SPARSE_DENSITY = 1 / 16  # below this a list of entries is both smaller and quicker to contract


def contracted(storage: Array | SparseArray, mode: int, matrix: Array) -> Array | SparseArray:
    """Change one mode's basis, and stay sparse while that is the cheaper way."""
    field = joint_field(storage.field, matrix.field)
    storage, matrix = in_field(storage, field), change_field(matrix, field)
    size = math.prod(storage.shape) // len(matrix) * max(matrix.shape)
    if isinstance(storage, SparseArray):
        sparse = SparseArray.from_dense(matrix)
        if storage.count_products(mode, sparse) < size * SPARSE_DENSITY:
            return storage.contract(mode, sparse)
    require_memory(40 * size * matrix.field.degree, "this change of basis")
    return (storage if isinstance(storage, Array) else storage.dense()).contract(mode, matrix)


def transformed(storage: Array | SparseArray, matrices: Sequence[Array]) -> Array | SparseArray:
    """Change every mode's basis."""
    if (
        isinstance(storage, Array)
        and (product := product_modulo_primes(storage, matrices)) is not None
    ):
        return product
    for mode, matrix in enumerate(matrices):
        storage = contracted(storage, mode, matrix)
    return storage


def in_field(storage: Array | SparseArray, field: Field) -> Array | SparseArray:
    """Map dense or sparse entries into a field."""
    if storage.field == field:
        return storage
    if isinstance(storage, Array):
        return change_field(storage, field)
    return storage.with_values(change_field(storage.values, field))


def sum_of_rank_ones(factors: object, weights: object, field: Field | None) -> Array | SparseArray:
    """Return the entries of `Tensor.from_factors`: a diagonal tensor, in other bases."""
    items = {f"factors[{a}]": item for a, item in enumerate(as_list(factors, "factors"))}
    valence = as_valence(len(items), "the number of factors")
    arrays = as_arrays(items if weights is None else items | {"weights": weights}, field)
    matrices = [as_matrix(x, x.field, name) for x, name in zip(arrays, items, strict=False)]
    count = matrices[0].shape[1]
    if any(matrix.shape[1] != count for matrix in matrices):
        shapes = ", ".join(str(matrix.shape) for matrix in matrices)
        raise ValueError(f"factors must each have one column for each term, got {shapes}")
    scales = arrays[-1]
    if weights is None:
        scales = Array.from_integers(scales.field, np.ones(count, dtype=np.int64))
    elif scales.shape != (count,):
        raise ValueError(f"weights must have length {count}, got shape {scales.shape}")
    shape = as_shape([len(matrix) for matrix in matrices], "the factors' heights")
    if count == 0:
        return SparseArray.zeros(scales.field, *shape)
    core: Array | SparseArray = SparseArray.diagonal(scales, valence)
    for mode, matrix in enumerate(matrices):
        core = contracted(core, mode, matrix.T)
    return core
