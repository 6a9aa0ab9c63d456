"""The sketch: candidates for the chisel [1 … 1], for any shape.

Restrict every mode but the largest to a frame B_a. The kernel of the resulting flattening
eliminates the largest mode's operator, which leaves a system in the few columns D_a·B_a. Solve
that, and lift. The idea of restricting, solving and lifting is from Chris Liu's QuickDer.
"""

import math
from collections.abc import Sequence

import numpy as np

from exactchisel.derivation.solvers.frames import FramedTensor
from exactchisel.linear.echelon import kernel
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.support.resources import require_memory

SLACK = 6  # spare columns, so that a random flattening has full rank even over GF(2)
WIDE_MODES = 5


def sketch_widths(shape: Sequence[int]) -> tuple[int, list[int]]:
    """Return the mode to eliminate, and the least widths that leave enough equations."""
    modes = range(len(shape) - 1)
    pivot = max(modes, key=lambda mode: shape[mode])
    # Two vectors on every one of many modes would leave an exponential number of columns.
    widest = sorted(modes, key=lambda mode: -shape[mode])[:WIDE_MODES]
    widths = [min(shape[mode], 1 + (mode in widest)) for mode in modes]
    widths.append(min(shape[-1], 2 * shape[pivot]))

    def spare_columns(mode: int) -> int:
        return math.prod(widths) // widths[mode] - shape[mode] - SLACK

    while shape[pivot] * (spare_columns(pivot) + SLACK - 1) < count_unknowns(shape, pivot, widths):
        narrow = [mode for mode in modes if mode != pivot and widths[mode] < shape[mode]]
        if not narrow:
            break
        widths[min(narrow, key=lambda mode: shape[mode] * widths[mode])] += 1
    while widths[pivot] < shape[pivot] and any(spare_columns(a) < 0 for a in modes if a != pivot):
        widths[pivot] += 1
    return pivot, widths


def count_unknowns(shape: Sequence[int], pivot: int, widths: Sequence[int]) -> int:
    """Return the number of entries in the D_a·B_a."""
    return sum(shape[mode] * widths[mode] for mode in range(len(shape) - 1) if mode != pivot)


def sketch(tensor: Array, generator: np.random.Generator) -> list[Array]:
    """Return stacks of operators whose span contains every derivation."""
    pivot, widths = sketch_widths(tensor.shape)
    modes = range(tensor.ndim - 1)
    framed = FramedTensor.seeing(tensor, widths, modes, generator)  # as lifting requires
    widths = [frame.shape[1] for frame in framed.frames]

    unknowns = count_unknowns(tensor.shape, pivot, widths)
    side = max(unknowns, math.prod(widths) // widths[pivot])
    require_memory(70 * side**2 * tensor.field.degree, f"a sketch in {unknowns} unknowns")
    relations = kernel(framed.restricted(pivot).flattening(pivot))
    enough = unknowns // tensor.shape[pivot] + SLACK
    if len(relations) > enough:
        relations = Array.random(tensor.field, generator, enough, len(relations)) @ relations
    others = [mode for mode in modes if mode != pivot]
    solutions = kernel(concatenate([_block(framed, pivot, a, relations) for a in others], axis=1))

    images, start = {}, 0
    for mode in others:
        size, width = framed.frames[mode].shape
        images[mode] = solutions[:, start : start + size * width].reshape(
            len(solutions), size, width
        )
        start += size * width
    operators = {pivot: framed.lift(pivot, images)}
    images[pivot] = operators[pivot] @ framed.frames[pivot]
    for mode in others:
        operators[mode] = framed.lift(mode, {a: x for a, x in images.items() if a != mode})
    return [operators[mode] for mode in modes]


def _block(framed: FramedTensor, pivot: int, mode: int, relations: Array) -> Array:
    """Return the coefficients of D_mode·B_mode in the equations that the relations leave."""
    widths = [frame.shape[1] for frame in framed.frames]
    rest = [axis for axis in range(len(widths)) if axis not in (pivot, mode)]
    rows, size, inner = (
        len(framed.frames[pivot]),
        len(framed.frames[mode]),
        math.prod(widths[a] for a in rest),
    )
    left = framed.restricted(pivot, mode).transpose(pivot, mode, *rest).reshape(rows, size, inner)
    widths[pivot] = 1
    by_axis = relations.T.reshape(*widths, len(relations))
    right = by_axis.transpose(*rest, pivot, len(widths), mode).reshape(
        inner, len(relations), widths[mode]
    )
    product = (left @ right).transpose(0, 2, 1, 3)
    return product.reshape(rows * len(relations), size * widths[mode])
