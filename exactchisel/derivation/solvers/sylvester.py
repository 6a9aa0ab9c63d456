"""The equations on a few slices of a tensor, in the operators on its two large modes.

Contract the other modes with some vectors z_k, to get matrices Γ_k. With X = −D₀ᵀ and Y = D₁,

    X·Γ_k − Γ_k·Y = S_k(t),

where t lists the few images of those vectors under the other operators, and S_k is linear in t.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from exactchisel.derivation.solvers.frames import FramedTensor
from exactchisel.linear.storage.arrays import Array, concatenate


class Solution(NamedTuple):
    """Stacks of X, Y and t, whose span contains every solution."""

    left: Array
    right: Array
    parameters: Array

    @property
    def T(self) -> Solution:
        """The same solutions, for the transposed equations."""
        return Solution(self.right.T, self.left.T, -self.parameters)


class Sylvester(NamedTuple):
    """The matrices Γ_k, and S_k(t) = pool @ weights[k] @ t, since the S_k share most matrices."""

    slices: Array
    pool: Array
    weights: Array

    @staticmethod
    def of(framed: FramedTensor, pair: tuple[int, int]) -> Sylvester:
        """Take a slice for each choice of vectors from the frames of the other axes."""
        others = [axis for axis in range(len(framed.frames)) if axis not in pair]
        widths = [framed.frames[axis].shape[1] for axis in others]

        def matrices(*whole: int) -> Array:
            part = framed.restricted(*pair, *whole).transpose(*pair, *others)
            return part.reshape(*part.shape[:2], math.prod(part.shape[2:]))

        slices, pools = matrices(), [matrices(mode) for mode in others[:-1]]
        sizes = [len(framed.frames[mode]) for mode in others[:-1]]
        count = sum(size * width for size, width in zip(sizes, widths, strict=False))
        weights = np.zeros((slices.shape[2], sum(x.shape[2] for x in pools), count), dtype=bool)
        row = column = 0
        for place, size in enumerate(sizes):
            positions = np.arange(pools[place].shape[2]).reshape(
                *widths[:place], size, *widths[place + 1 :]
            )
            for k, index in enumerate(np.ndindex(*widths)):
                rows = positions[(*index[:place], slice(None), *index[place + 1 :])]
                weights[k, row + rows, column + index[place] * size + np.arange(size)] = True
            row, column = row + positions.size, column + size * widths[place]
        pool = pools[0] if len(pools) == 1 else concatenate([slices[..., :0], *pools], axis=2)
        return Sylvester(slices.moveaxis(2, 0), pool, Array.from_integers(slices.field, weights))

    @staticmethod
    def with_slopes(slices: Array, slopes: Array) -> Sylvester:
        """Take S_k(t) = t @ slopes[k]. The pool is those matrices, or the units if fewer."""
        count, parameters, height, width = slopes.shape
        units = Array.identity(slices.field, min(count * parameters, height * width))
        if len(units) == height * width:
            weights = slopes.reshape(count, parameters, len(units)).T
            return Sylvester(slices, units.reshape(height, width, len(units)), weights)
        pool = slopes.transpose(2, 3, 0, 1).reshape(height, width, len(units))
        return Sylvester(slices, pool, units.reshape(count, parameters, len(units)).T)

    @property
    def T(self) -> Sylvester:
        """The transposed equations, with t negated."""
        return Sylvester(self.slices.T, self.pool.moveaxis(1, 0), self.weights)

    def right_side(self, k: int, parameters: Array, columns: Array | None = None) -> Array:
        """Return the stack of the S_k(t) for each row t, or of their products with some columns."""
        pool, weights = self.pool, self.weights[k] @ parameters.T
        if columns is not None and len(weights) < len(parameters):
            pool, columns = pool.contract(1, columns), None
        sides = (pool @ weights).moveaxis(2, 0)
        return sides if columns is None else sides @ columns

    def projected(self, rows: Array) -> Sylvester:
        """Multiply every matrix on the left."""
        return Sylvester(self.slices.contract(1, rows.T), rows @ self.pool, self.weights)
