"""A tensor seen through a few vectors on each axis, which gives consequences of the equations."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from exactchisel.derivation.solvers.whole import act
from exactchisel.fields.fields import Field
from exactchisel.linear.echelon import echelon, inverse, rank
from exactchisel.linear.storage.arrays import Array
from exactchisel.support.resources import require_memory


class FramedTensor:
    """A tensor with a frame B_a on each axis: a few vectors as columns, or the identity."""

    def __init__(self, tensor: Array, frames: Sequence[Array]) -> None:
        self.frames = frames
        self._restrictions = {frozenset(range(tensor.ndim)): tensor}

    @staticmethod
    def random(
        tensor: Array, widths: Sequence[int], generator: np.random.Generator
    ) -> FramedTensor:
        """Choose independent random vectors, or a whole axis when it is no larger."""
        frames = [
            random_frame(tensor.field, size, width, generator)
            if width < size
            else Array.identity(tensor.field, size)
            for size, width in zip(tensor.shape, widths, strict=True)
        ]
        return FramedTensor(tensor, frames)

    @staticmethod
    def seeing(
        tensor: Array,
        widths: Sequence[int],
        modes: Sequence[int],
        generator: np.random.Generator,
        widened: Sequence[int] | None = None,
    ) -> FramedTensor:
        """Widen random frames until some modes have no radical when the others are restricted.

        That holds at the latest when the frames are bases. Some axes may be `widened` first.
        """
        widths = np.minimum(widths, tensor.shape).tolist()
        framed = FramedTensor.random(tensor, widths, generator)
        while not all(map(framed.sees_all_of, modes)):
            narrow = [axis for axis in widened or () if widths[axis] < tensor.shape[axis]]
            for axis in narrow or range(tensor.ndim):
                widths[axis] = min(tensor.shape[axis], widths[axis] + 1 + widths[axis] // 4)
            framed = FramedTensor.random(tensor, widths, generator)
        return framed

    def restricted(self, *whole_axes: int) -> Array:
        """Return the tensor with every other axis restricted to its frame."""
        key = frozenset(whole_axes)
        if key not in self._restrictions:
            closed = [axis for axis in range(len(self.frames)) if axis not in key]
            last = min(closed, key=lambda axis: len(self.frames[axis]) / self.frames[axis].shape[1])
            wider, (size, width) = self.restricted(*key, last), self.frames[last].shape
            self._restrictions[key] = (
                wider.contract(last, self.frames[last]) if width < size else wider
            )
        return self._restrictions[key]

    def sees_all_of(self, mode: int) -> bool:
        """Tell whether the mode has no radical after the other axes are restricted."""
        return rank(self.restricted(mode).flattening(mode)) == len(self.frames[mode])

    def evaluate(self, images: Mapping[int, Array], *whole_axes: int) -> Array:
        """Return Σ_a ⟨Γ | B₁, …, D_a·B_a, …⟩ for each tuple, given the stacks D_a·B_a."""
        terms = (act(self.restricted(*whole_axes, mode), mode, x) for mode, x in images.items())
        return sum(terms, next(terms))

    def lift(self, mode: int, images: Mapping[int, Array]) -> Array:
        """Return the only D_mode that can complete the others' D_a·B_a to derivations.

        The chisel is [1 … 1], and `sees_all_of(mode)` must hold.
        """
        flattening = self.restricted(mode).flattening(mode)
        count, size = len(next(iter(images.values()))), len(flattening)
        require_memory(40 * count * flattening.coordinate_count, f"lifting {count} solutions")
        columns = echelon(flattening).pivots
        others = self.evaluate(images, mode).moveaxis(mode + 1, 1)
        known = others.reshape(count, size, flattening.shape[1])[:, :, columns]
        return (known @ -inverse(flattening[:, columns])).T


def lifted(
    tensor: Array, mode: int, known: Mapping[int, Array], generator: np.random.Generator
) -> Array:
    """Return the only operators on one mode that can complete the others to derivations."""
    widths = widths_for(tensor.moveaxis(mode, 0).shape[1:], tensor.shape[mode] + 8)
    framed = FramedTensor.seeing(tensor, [*widths[:mode], 1, *widths[mode:]], [mode], generator)
    return framed.lift(mode, {a: x @ framed.frames[a] for a, x in known.items()})


def random_frame(field: Field, size: int, width: int, generator: np.random.Generator) -> Array:
    """Return random independent columns."""
    noise = Array.random(field, generator, size, width)
    below = Array.from_integers(field, np.tri(size, width, -1, dtype=bool))
    units = Array.units(field, np.arange(width), size).T
    return (noise * below + units)[generator.permutation(size)]


def widths_for(shape: Sequence[int], product: int) -> list[int]:
    """Return nearly equal widths whose product is at least this, as far as the shape allows."""
    widths = [1] * len(shape)
    while math.prod(widths) < min(product, math.prod(shape)):
        narrow = (axis for axis, size in enumerate(shape) if widths[axis] < size)
        widths[min(narrow, key=lambda axis: (widths[axis], -shape[axis]))] += 1
    return widths
