"""Candidates for the chisel [1 … 1] over a finite field, by the method that should be quickest."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterator, Sequence

import numpy as np

from exactchisel.derivation.solvers.euclid import slices_needed, solve_sylvester, sylvester_cost
from exactchisel.derivation.solvers.frames import FramedTensor, widths_for
from exactchisel.derivation.solvers.sketch import count_unknowns, sketch, sketch_widths
from exactchisel.derivation.solvers.sylvester import Sylvester
from exactchisel.linear.storage.arrays import Array


def candidates(tensor: Array, generator: np.random.Generator) -> list[Array]:
    """Return stacks of operators whose span contains every derivation."""
    return by_slices(tensor, generator, _sketch_cost(tensor.shape)) or sketch(tensor, generator)


def dense_cost(shape: Sequence[int]) -> float:
    """Estimate the operations that `candidates` takes, for a general tensor."""
    return min([_sketch_cost(shape), *(plan[0] for plan in _plans(shape))])


def _sketch_cost(shape: Sequence[int]) -> float:
    return float(count_unknowns(shape, *sketch_widths(shape))) ** 3


def by_slices(tensor: Array, generator: np.random.Generator, budget: float) -> list[Array] | None:
    """Solve on a few slices, for the best pair of modes, unless that would pass the budget."""
    modes = range(tensor.ndim - 1)
    for cost, pair, widths in sorted(_plans(tensor.shape)):
        if cost > budget:
            break
        others = [mode for mode in modes if mode not in pair]
        framed = FramedTensor.seeing(tensor, widths, others, generator, widened=pair)
        if solution := solve_sylvester(Sylvester.of(framed, pair), generator, budget):
            operators = dict(zip(pair, (-solution.left.T, solution.right), strict=True))
            images = {mode: x @ framed.frames[mode] for mode, x in operators.items()}
            rest = solution.parameters
            for mode in others:
                size, width = framed.frames[mode].shape
                images[mode] = rest[:, : size * width].reshape(len(rest), width, size).T
                rest = rest[:, size * width :]
            for mode in others:
                operators[mode] = framed.lift(mode, {a: x for a, x in images.items() if a != mode})
            return [operators[mode] for mode in modes]
    return None


def _plans(shape: Sequence[int]) -> Iterator[tuple[float, tuple[int, int], list[int]]]:
    """Yield for pairs of large modes an estimated cost, the pair, and the widths of the frames."""
    largest = sorted(range(len(shape) - 1), key=lambda mode: -shape[mode])[:3]
    for pair in itertools.combinations(sorted(largest), 2):
        height, width = sides = [shape[mode] for mode in pair]
        others = [size for axis, size in enumerate(shape) if axis not in pair]
        widths = widths_for(others, slices_needed(height, width))
        parameters = sum(map(operator.mul, others[:-1], widths))
        for mode, count in zip(pair, widths_for(sides, max([0, *others[:-1]]) + 8), strict=True):
            widths.insert(mode, count)
        yield sylvester_cost(height, width, parameters), pair, widths
