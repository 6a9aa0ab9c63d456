"""The choice of a solver."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from exactchisel.derivation.solvers.candidates import dense_cost
from exactchisel.derivation.solvers.dense import solve_dense
from exactchisel.derivation.solvers.normalizing import (
    Counted,
    by_castling,
    least_dimension,
    without_radicals,
)
from exactchisel.derivation.solvers.pencils import is_pencil_shape, pencil_dimension
from exactchisel.derivation.solvers.sparse import (
    count_terms,
    solve_sparse,
)
from exactchisel.derivation.solvers.whole import solve_whole
from exactchisel.linear.multimodular import at_a_prime
from exactchisel.linear.sparse_echelon import pivots
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.restrictions.imposing import equations_of
from exactchisel.restrictions.kinds import Restriction
from exactchisel.support.resources import memory_limit, require_memory
from exactchisel.tensors.operators import offsets

DENSE_BYTES = 36  # for each coordinate of a tensor, with its copies
SMALL_SYSTEM = 48  # with so few unknowns, the other methods' overheads exceed the whole solve
TERMS_PER_ENTRY = 6  # past this, just listing the sparse equations costs more than a dense solve
SMALL_COMPONENT = 1000  # eliminating this many unknowns takes a fraction of a second


def solve_core(
    tensor: Array | SparseArray, chisel: Array, generator: np.random.Generator
) -> Counted:
    """Return the derivations, by the method that should be quickest."""
    size, degree = math.prod(tensor.shape), tensor.field.degree
    dense_memory = DENSE_BYTES * size * degree
    if isinstance(tensor, SparseArray):
        is_crowded = count_terms(tensor, chisel) > TERMS_PER_ENTRY * size
        if not is_crowded or dense_memory > memory_limit():
            rows = solve_sparse(tensor, chisel, most=_largest_component(tensor))
            if rows is not None:
                return Counted.of(rows)
        tensor = tensor.dense()
    require_memory(dense_memory, "solving for these derivations")
    if offsets(tensor.shape[:-1])[-1] * degree <= SMALL_SYSTEM and size <= 4096:
        return Counted.of(solve_whole(tensor, chisel))
    if len(chisel) > 1 or chisel.size == 1:
        return Counted.of(solve_dense(tensor, chisel, generator))
    universal = _solve_universal(tensor, generator)
    return Counted(universal.dimension, partial(_for_row, universal, chisel[0], tensor.shape[:-1]))


def _solve_universal(tensor: Array, generator: np.random.Generator) -> Counted:
    """Solve for the chisel [1 … 1], and put off the basis wherever the dimension has a theorem."""

    def solve(core: Array) -> Counted:
        find_rows = partial(_universal_rows, core, generator)
        # Reduction modulo a prime cannot lower the dimension, and the shape bounds it from below.
        least = 0 if core.field.characteristic else least_dimension(core.shape)
        if least >= core.ndim and without_radicals(at_a_prime(core), again).dimension == least:
            return Counted(least, find_rows)
        if is_pencil_shape(core.shape):
            return Counted(pencil_dimension(core), find_rows)
        return Counted.of(find_rows())

    again = partial(by_castling, solve=solve, generator=generator)
    return again(tensor)


def _universal_rows(tensor: Array, generator: np.random.Generator) -> SparseArray:
    ones = Array.from_integers(tensor.field, [[1] * (tensor.ndim - 1)])
    return SparseArray.from_dense(solve_dense(tensor, ones, generator))


def _for_row(universal: Counted, row: Array, sizes: Sequence[int]) -> SparseArray:
    """Divide each mode's operator by the chisel's entry, and make the pivots 1 again."""
    rows = universal.rows
    if row == Array.from_integers(row.field, [1] * len(row)):
        return rows
    starts = offsets(sizes)
    modes, leading = (
        np.searchsorted(starts, x, "right") - 1 for x in (rows.indices[:, 1], pivots(rows))
    )
    ratios = row[:, None] * row.reciprocal()
    return rows.with_values(rows.values * ratios[leading[rows.indices[:, 0]], modes])


def solve_restricted(
    tensor: Array | SparseArray, chisel: Array, restrictions: Sequence[Restriction]
) -> SparseArray | None:
    """Return a graded sparse tensor's derivations, with the restrictions among the equations."""
    if isinstance(tensor, Array) or tensor.is_zero() or chisel.is_zero():
        return None
    if count_terms(tensor, chisel) > TERMS_PER_ENTRY * math.prod(tensor.shape):
        return None
    is_idle = ~chisel.support().any(axis=0)
    conditions = equations_of(restrictions, tensor.shape, tensor.field, is_idle)
    return solve_sparse(tensor, chisel, conditions, SMALL_COMPONENT)


def _largest_component(tensor: SparseArray) -> float:
    """A grading keeps the components small. Without one, the dense methods are quicker."""
    if DENSE_BYTES * math.prod(tensor.shape) * tensor.field.degree > memory_limit():
        return math.inf
    return max(SMALL_COMPONENT, dense_cost(tensor.shape) ** (1 / 3))
