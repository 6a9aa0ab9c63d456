"""Reductions that keep the dimension of Der known, and put off writing out its basis.

Most large spaces of derivations come from radicals, or from *castling*: operators on the other
modes keep the span of a mode's slices just when their transposes keep its annihilator, and they
determine the operator on that mode. So the slices may be replaced by the annihilator, when that is
the smaller space. For a matrix it is zero.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from exactchisel.derivation.into_radicals import restore_radicals
from exactchisel.derivation.solvers.frames import lifted
from exactchisel.derivation.solvers.pencils import is_pencil_shape
from exactchisel.fields.fields import Field
from exactchisel.linear.echelon import row_space
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.support.resources import require_memory
from exactchisel.tensors.operators import offsets, to_rows, to_stacks, unit_operators
from exactchisel.tensors.radicals import castled, core_of, find_radical

SMALL_MODE = 24  # up to this size, one sketch costs less than the further castlings


@dataclass(frozen=True, eq=False)
class Counted:
    """A space of operator tuples whose dimension is proved, and a way to find its basis."""

    dimension: int
    find_rows: Callable[[], SparseArray]

    @staticmethod
    def of(rows: Array | SparseArray) -> Counted:
        """Wrap a reduced basis that is known."""
        return Counted(len(rows), partial(_sparse, rows))

    @cached_property
    def rows(self) -> SparseArray:
        """The reduced basis."""
        rows = self.find_rows()
        assert len(rows) == self.dimension, "the dimension was proved"
        return rows


def _sparse(rows: Array | SparseArray) -> SparseArray:
    return SparseArray.from_dense(rows) if isinstance(rows, Array) else rows


def without_radicals(tensor: Array | SparseArray, solve: Callable[[Any], Counted]) -> Counted:
    """Solve for the core, stored as the tensor is, and add every operator into a radical."""
    sizes = tensor.shape[:-1]
    if tensor.is_zero() or not sizes:
        return _all_operators(tensor.field, sizes)
    radicals = [find_radical(tensor, mode) for mode in range(len(sizes))]
    core = solve(core_of(tensor, dict(enumerate(radicals))))
    count = sum(math.prod(radical.shape) for radical in radicals)
    return Counted(core.dimension + count, partial(_with_radicals, core, radicals))


def _with_radicals(core: Counted, radicals: list[SparseArray]) -> SparseArray:
    return restore_radicals(core.rows, radicals)


def _all_operators(field: Field, sizes: Sequence[int]) -> Counted:
    return Counted(count := offsets(sizes)[-1], partial(unit_operators, field, count))


def by_castling(
    tensor: Array, solve: Callable[[Array], Counted], generator: np.random.Generator
) -> Counted:
    """Castle for as long as that pays, and solve what is left, for the chisel [1 … 1]."""
    sizes = tensor.shape[:-1]
    mode = len(sizes) - 1 - int(np.argmax(sizes[::-1]))
    size, slices = sizes[mode], tensor.size // sizes[mode]
    # A nearly square pencil shrinks too slowly, and in characteristic 0 the entries would grow.
    shrinkage = 2 / 3 if is_pencil_shape(tensor.shape) else 1
    if size == slices:
        smaller = _all_operators(tensor.field, [*sizes[:mode], 0, *sizes[mode + 1 :]])
    elif tensor.field.characteristic and size > SMALL_MODE and slices - size < size * shrinkage:
        again = partial(by_castling, solve=solve, generator=generator)
        smaller = without_radicals(castled(tensor, mode), again)
    else:
        return solve(tensor)
    return Counted(smaller.dimension, partial(_uncastled, tensor, mode, smaller, generator))


def _uncastled(
    tensor: Array, mode: int, smaller: Counted, generator: np.random.Generator
) -> SparseArray:
    sizes, count = list(tensor.shape[:-1]), smaller.dimension
    entries = count * offsets(sizes)[-1] * tensor.field.degree
    require_memory(60 * entries, f"writing out {count} derivations")
    others = [a for a in range(len(sizes)) if a != mode]
    sizes[mode] = tensor.size // sizes[mode] - sizes[mode]
    stacks = to_stacks(smaller.rows.dense(), sizes)
    rows = row_space(to_rows([stacks[a].T for a in others]))
    known = dict(zip(others, to_stacks(rows, [sizes[a] for a in others]), strict=True))
    known[mode] = lifted(tensor, mode, known, generator)
    rows = to_rows([known[a] for a in range(len(sizes))])
    return SparseArray.from_dense(rows if mode > others[-1] else row_space(rows))


def least_dimension(shape: Sequence[int]) -> int:
    """Return a lower bound on dim Der(C,Γ) for C = [1 … 1] and every tensor of a shape.

    It is enough to bound it for a general one, which has no radical that its shape does not force.
    """
    (*sizes, passive), count = shape, 0
    while 0 not in sizes:  # each round lowers the largest size
        *sizes, size = sorted(sizes)
        slices = math.prod(sizes) * passive
        if 2 * size <= slices:
            # A regular pencil of size n has at least n endomorphisms.
            is_regular = is_pencil_shape([*sizes, size, passive])
            return count + len(sizes) + (size - 1) * is_regular
        count += size * max(size - slices, 0)
        sizes.append(max(slices - size, 0))
    return count + offsets(sizes)[-1]
