"""Dense tensors: candidates for each row of the chisel, cut down, lifted to ℚ, and proved."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from exactchisel.derivation.solvers.candidates import candidates
from exactchisel.derivation.solvers.normalizing import Counted, by_castling
from exactchisel.derivation.solvers.proof import cut, find_violation, prove
from exactchisel.linear.echelon import row_space
from exactchisel.linear.lattices import reduce_modes
from exactchisel.linear.multimodular import integral, lift_subspace
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.linear.storage.field_maps import Homomorphism
from exactchisel.tensors.operators import in_old_bases, offsets, to_rows, to_stacks
from exactchisel.tensors.radicals import find_radical

Method: TypeAlias = Callable[[Array, np.random.Generator], list[Array]]

TALL_ENTRY = 2**14  # past this, entries may come from bad bases rather than from the tensor
REDUCIBLE_MODE = 64  # up to this size, reducing a lattice costs no more than a few primes do


def solve_dense(
    tensor: Array, chisel: Array, generator: np.random.Generator, method: Method = candidates
) -> Array:
    """Return the reduced basis of the derivations."""
    if tensor.field.characteristic:
        return prove(tensor, chisel, _candidates(tensor, chisel, generator, method), generator)

    tensor, chisel, sizes = integral(tensor), integral(chisel), tensor.shape[:-1]
    if tensor.height > TALL_ENTRY and max(sizes) <= REDUCIBLE_MODE:
        short, bases = reduce_modes(tensor, range(len(sizes)))
        if short.height**2 < tensor.height:  # then the answer there takes far fewer primes
            return in_old_bases(solve_dense(short, chisel, generator, method), sizes, bases)

    def reduced_at(reduce: Homomorphism) -> Array | None:
        residues, rows = reduce(tensor), reduce(chisel)
        # The methods assume that reduction keeps the chisel's shape and creates no radical.
        radicals = (find_radical(residues, mode) for mode in range(tensor.ndim - 1))
        if not np.array_equal(rows.support(), chisel.support()) or any(map(len, radicals)):
            return None
        return _candidates(residues, rows, generator, method)

    return lift_subspace(
        tensor.field, reduced_at, lambda basis: find_violation(tensor, chisel, basis) is None
    )


def _candidates(
    tensor: Array, chisel: Array, generator: np.random.Generator, method: Method
) -> Array:
    """Return the reduced basis of a space that contains Der, and is likely to be no larger.

    Each row of the chisel is solved alone, and supplies the modes that no earlier row has.
    """
    field, sizes = tensor.field, tensor.shape[:-1]
    parts, covered = [Array.zeros(field, 0, offsets(sizes)[-1])], set[int]()
    for row in chisel:
        modes = np.flatnonzero(row.support()).tolist()
        if len(modes) == 1:  # its operator maps into the radical, which is zero
            continue
        solutions = dict(zip(modes, _solve_row(tensor, modes, generator, method), strict=True))
        stacks = [
            solutions[mode] * row[mode].reciprocal()
            if mode in modes and mode not in covered
            else Array.zeros(field, len(solutions[modes[0]]), size, size)
            for mode, size in enumerate(sizes)
        ]
        parts.append(to_rows(stacks))
        covered.update(modes)
    rows = concatenate(parts)
    return row_space(cut(tensor, chisel, rows, generator) if len(parts) > 2 else rows)


def _solve_row(
    tensor: Array, modes: list[int], generator: np.random.Generator, method: Method
) -> list[Array]:
    """Return candidates for the chisel that is 1 on these modes, and 0 on the others."""
    ones = Array.from_integers(tensor.field, [[1] * len(modes)])

    def solve(core: Array) -> Counted:
        rows = cut(core, ones, to_rows(method(core, generator)), generator)
        return Counted.of(row_space(rows))

    merged = merge_passive(tensor, modes)
    return to_stacks(by_castling(merged, solve, generator).rows.dense(), merged.shape[:-1])


def merge_passive(tensor: Array, modes: Sequence[int]) -> Array:
    """Put these modes first, and merge the other axes into one last axis."""
    passive = [axis for axis in range(tensor.ndim) if axis not in modes]
    sizes = [tensor.shape[mode] for mode in modes]
    return tensor.transpose(*modes, *passive).reshape(*sizes, tensor.size // math.prod(sizes))
