"""Candidates for the chisel [1 … 1] over a finite field, by the method that should be quickest."""

from __future__ import annotations

import itertools

import numpy as np

from exactchisel.derivation.solvers.euclid import slices_needed, solve_sylvester, sylvester_cost
from exactchisel.derivation.solvers.frames import FramedTensor, widths_for
from exactchisel.derivation.solvers.sketch import count_unknowns, sketch, sketch_widths
from exactchisel.derivation.solvers.sylvester import Sylvester
from exactchisel.linear.storage.arrays import Array


def candidates(tensor: Array, generator: np.random.Generator) -> list[Array]:
    """Return stacks of operators whose span contains every derivation."""
    budget = count_unknowns(tensor.shape, *sketch_widths(tensor.shape)) ** 3
    return by_slices(tensor, generator, budget) or sketch(tensor, generator)


def by_slices(tensor: Array, generator: np.random.Generator, budget: float) -> list[Array] | None:
    """Solve on a few slices, for the best pair of modes, unless that would pass the budget."""
    modes = range(tensor.ndim - 1)
    largest = sorted(sorted(modes, key=lambda mode: -tensor.shape[mode])[:3])
    plans = sorted(_plan(tensor, pair) for pair in itertools.combinations(largest, 2))
    for cost, pair, widths in plans:
        if cost > budget:
            break
        others = [mode for mode in modes if mode not in pair]
        framed = FramedTensor.seeing(tensor, widths, others, generator, widened=pair)
        if solution := solve_sylvester(Sylvester.of(framed, pair), generator, budget):
            operators = dict(zip(pair, (-solution.left.T, solution.right), strict=True))
            images, rest = (
                {a: x @ framed.frames[a] for a, x in operators.items()},
                solution.parameters,
            )
            for mode in others:
                size, width = framed.frames[mode].shape
                images[mode] = rest[:, : size * width].reshape(len(rest), width, size).T
                rest = rest[:, size * width :]
            for mode in others:
                operators[mode] = framed.lift(mode, {a: x for a, x in images.items() if a != mode})
            return [operators[mode] for mode in modes]
    return None


def _plan(tensor: Array, pair: tuple[int, int]) -> tuple[float, tuple[int, int], list[int]]:
    """Return the estimated cost for a pair of modes, the pair, and the widths of the frames."""
    sides = [tensor.shape[mode] for mode in pair]
    others = [size for axis, size in enumerate(tensor.shape) if axis not in pair]
    widths = widths_for(others, slices_needed(*sides))
    parameters = sum(size * width for size, width in zip(others[:-1], widths, strict=False))
    for mode, width in zip(pair, widths_for(sides, max(others[:-1], default=0) + 8), strict=True):
        widths.insert(mode, width)
    return sylvester_cost(*sides, parameters), pair, widths
