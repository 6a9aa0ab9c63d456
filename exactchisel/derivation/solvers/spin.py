"""Spinning: solve X·Γ_k − Γ_k·Y = S_k(t) in O(d⁴), when the matrices are nearly square.

Choose bases in which Γ₀ is the identity on a large corner and zero on the *border* around it, and
in which the corner P of Γ₁ takes each basis vector to the next, along a few Krylov chains. Then the
equation for k = 0 gives Y from X, and on the corner that for k = 1 reads

    X·P − P·X = S₁ − P·S₀ − (X's border columns)·Γ₁ + Γ₁·(Y's border rows).

So each column of X gives the next. The unknowns left are the columns that start the chains, the
borders and t: about 4d for a cube, and d more for each row or column in the border.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exactchisel.derivation.solvers.frames import random_frame
from exactchisel.derivation.solvers.sylvester import Solution, Sylvester
from exactchisel.linear.echelon import echelon, inverse, kernel
from exactchisel.linear.spectral import krylov
from exactchisel.linear.storage.arrays import Array, concatenate, stack
from exactchisel.linear.storage.integers import Integers
from exactchisel.support.progress import progress
from exactchisel.support.resources import require_memory

STEPS_AT_ONCE = 32
STEP_COST = 400  # of one entry in one step, in operations of a matrix product


def spin_cost(size: int, columns: int, parameters: int) -> float:
    """Estimate the operations, for a number of chains and border lines."""
    unknowns = size * columns + parameters
    return 3 * unknowns**3 + STEP_COST * size**2 * unknowns


class _Free(NamedTuple):
    """Parts of X and Y that are linear in some unknowns, on the last axis."""

    starts: Array  # the column of X's corner that starts each chain
    columns: Array  # of X, in the border
    rows: Array  # of Y, in the border


def spin(problem: Sylvester, generator: np.random.Generator, budget: float) -> Solution | None:
    """Return a space that contains the solutions, or None if that would pass the budget."""
    count, height, width = problem.slices.shape
    if height > width:  # the equations of border columns are the easier to impose
        solution = spin(problem.T, generator, budget)
        return solution and solution.T
    field, parameters = problem.slices.field, problem.weights.shape[2]
    attempts = 2 if (field.order or 0) > 100 else 12  # over GF(2), 71% of matrices are singular
    first, rank = None, 0
    for trial in Array.random(field, generator, attempts, count):
        if rank < height and (found := echelon(trial @ problem.slices).rank) > rank:
            first, rank = trial, found
    border = height + width - 2 * rank
    most = sum(spin_cost(rank, border + n, parameters) <= budget for n in range(1, rank + 1))
    if first is None or count < 2 or most == 0:
        return None
    for second in Array.random(field, generator, attempts // 2, count):
        form = echelon(mixing := stack([first, second]))
        bases = form.rank == 2 and _krylov_bases(mixing @ problem.slices, most, generator)
        if bases:
            mixing = concatenate([mixing, Array.units(field, form.free, count)])
            return _Spinner(problem, mixing, *bases).solve(generator)
    return None


def _krylov_bases(
    pencil: Array, most: int, generator: np.random.Generator
) -> tuple[Array, Array, Integers] | None:
    """Return new bases as rows, and the lengths of the chains, unless there are too many."""
    field, (first, second), (_, height, width) = pencil.field, pencil, pencil.shape
    rows, null = echelon(first.T), first[:0]
    columns = np.arange(width)
    if rows.rank < width:
        columns, null = echelon(first).pivots, kernel(first)
    step = inverse(first[rows.pivots][:, columns]) @ second[rows.pivots][:, columns]
    size, span, chains, longest = len(step), echelon(step[:0]), list[Array](), 0
    for attempt in range(2 * most + 8):
        chain = krylov(step, Array.random(field, generator, size), size - span.rank)
        larger = span.extended(chain)
        if larger.rank > span.rank:
            chains.append(chain[: larger.rank - span.rank])
        longest, span = max(longest, larger.rank - span.rank), larger
        is_hopeless = attempt >= 2 and size - span.rank > longest * (most - len(chains))
        if span.rank == size or is_hopeless:
            break
    if span.rank < size:
        return None
    corner = concatenate(chains) @ Array.units(field, columns, width)
    left = concatenate([corner @ first.T, Array.units(field, rows.free, height)])
    return left, concatenate([corner, null]), np.array([len(chain) for chain in chains])


class _Spinner:
    """The equations in the new bases. A matrix that is linear in unknowns is kept by columns."""

    def __init__(
        self, problem: Sylvester, mixing: Array, left: Array, right: Array, lengths: Integers
    ) -> None:
        self.field, self.size = mixing.field, int(lengths.sum())
        self.left, self.right, self.left_dual = left, right, inverse(left.T)
        self.ends = np.cumsum(lengths) - 1
        self.starts = self.ends + 1 - lengths
        require_memory(20 * problem.pool.coordinate_count, "spinning")
        self.slices = (mixing @ problem.slices @ right.T).contract(1, self.left_dual.T)
        self.pool = right @ (self.left_dual @ problem.pool).moveaxis(1, 0)
        self.weights = mixing @ problem.weights
        height, width = self.slices.shape[1:]
        self.shapes = [
            (len(lengths), self.size),
            (height - self.size, height),
            (width - self.size, width),
        ]
        self.free_count = sum(map(math.prod, self.shapes))

    def solve(self, generator: np.random.Generator) -> Solution:
        """Impose the equations that close the chains, and the other slices' on a few vectors."""
        field, size, (count, height, width) = self.field, self.size, self.slices.shape
        unknowns = self.free_count + self.weights.shape[2]
        border = Array.units(field, np.arange(size, width), width)
        tests = [border, concatenate([Array.units(field, self.ends, width), border])]
        for _ in range(2, count):
            probes = min(unknowns // (height * (count - 2)) + 2, width)
            tests.append(random_frame(field, width, probes, generator).T)
        entries = sum(map(len, tests)) * width * unknowns * field.degree
        require_memory(80 * entries, f"spinning in {unknowns} unknowns")
        solutions = kernel(self._equations(tests))
        entries = len(solutions) * (height**2 + width**2) * field.degree
        require_memory(50 * entries, f"writing out {len(solutions)} derivations")
        return self._operators(solutions)

    def _equations(self, tests: list[Array]) -> Array:
        """Return the coefficients of (X·Γ_k − Γ_k·Y − S_k)·v, for each row v of tests[k]."""
        field, size, (_, height, width) = self.field, self.size, self.slices.shape
        vectors = concatenate(tests)
        images = concatenate([test @ x.T for test, x in zip(tests, self.slices, strict=True)])
        corners = concatenate([images[:, :size], vectors[:, :size]])
        units = Array.identity(field, self.free_count)
        free, unforced = self._split(units), self._split(units[:, :0])
        first, second = self.weights[0], self.weights[1]

        # The response to one matrix of the pool serves S₀ and S₁ alike, since P commutes with it.
        response = _combined(corners, self._columns(unforced, self.pool))
        forced = response @ second - response.contract(1, self.slices[1, :size, :size].T) @ first
        spun = self._spun(corners, units)
        padded = concatenate([images[:, :size], Array.zeros(field, len(images), width - size)], 1)
        pooled = concatenate([padded, vectors]) @ self.pool

        blocks, start = [], 0
        for test, matrix, weights in zip(tests, self.slices, self.weights, strict=True):
            x, y = (slice(at, at + len(test)) for at in (start, start + len(vectors)))
            start += len(test)
            below = Array.zeros(field, len(test), height - size, self.free_count)
            left = concatenate([spun[x], below], 1) + images[x, size:] @ free.columns
            right = concatenate([spun[y], test @ free.rows.moveaxis(1, 0)], 1)
            homogeneous = left - right.contract(1, matrix.T)
            left = concatenate([forced[x], pooled[x, size:] @ first], 1)
            right = forced[y] - pooled[y, :size] @ first
            rest = left - right.contract(1, matrix[:, :size].T) - pooled[y] @ weights
            block = concatenate([homogeneous, rest], axis=2)
            blocks.append(block.reshape(len(test) * height, block.shape[2]))
        return concatenate(blocks)

    def _spun(self, weights: Array, units: Array) -> Array:
        """Return combinations of the corner's columns, for each free unknown alone.

        They depend on a chain's start by a polynomial in P. That commutes with P, so its values on
        the first vectors of the chains give all the others.
        """
        size, count = self.size, len(self.starts)
        firsts = (size * np.arange(count) + self.starts[:, None]).ravel()
        free = self._split(concatenate([units[:, firsts], units[:, count * size :]], axis=1))
        spun = _combined(weights, self._columns(free, self.pool[..., :0]))
        values = spun[..., : count**2].reshape(len(weights), size, count, count)
        lengths, step = self.ends + 1 - self.starts, self.slices[1, :size, :size]
        chains = [krylov(step, values[:, :, c].T, n) for c, n in enumerate(lengths.tolist())]
        whole = concatenate(chains).transpose(1, 3, 2, 0).reshape(len(weights), size, count * size)
        return concatenate([whole, spun[..., count**2 :]], axis=2)

    def _operators(self, solutions: Array) -> Solution:
        """Write out X and Y, in the old bases."""
        size, parameters = self.size, solutions[:, self.free_count :]
        free = self._split(solutions[:, : self.free_count].T)
        weights = (self.weights[:2] @ parameters.T).moveaxis(0, 1)
        first, second = (self.pool @ weights).moveaxis(2, 0)
        step = self.slices[1, :size, :size]
        forcing = second[:size, :size] - first[:size, :size].contract(1, step.T)
        corner = stack(list(self._columns(free, forcing)))
        left = concatenate([concatenate([corner, first[:size, size:]], 1), free.columns])
        upper = concatenate([corner - first[:size, :size], -first[size:, :size]])
        right = concatenate([upper, free.rows.moveaxis(1, 0)], 1)
        return Solution(
            (left.transpose(2, 1, 0) @ self.left_dual).contract(1, self.left),
            (right.transpose(2, 1, 0) @ inverse(self.right.T)).contract(1, self.right),
            parameters,
        )

    def _split(self, values: Array) -> _Free:
        bounds = itertools.pairwise([0, *itertools.accumulate(map(math.prod, self.shapes))])
        parts = zip(bounds, self.shapes, strict=True)
        return _Free(*(values[i:j].reshape(*shape, values.shape[1]) for (i, j), shape in parts))

    def _columns(self, free: _Free, forcing: Array) -> Iterator[Array]:
        """Yield the columns of X's corner, for these free parts and this S₁ − P·S₀.

        Either may have no unknowns, and then counts as zero.
        """
        field, size, matrix = self.field, self.size, self.slices[1]
        width = max(free.starts.shape[2], forcing.shape[2])
        is_free, zeros = free.starts.shape[2] > 0, Array.zeros(field, size, width)
        # P shifts the coordinates, except that the ends of the chains feed back.
        shift, feedback = np.arange(-1, size - 1), matrix[:size, self.ends]
        feedback -= Array.units(field, (self.ends + 1) % size, size).T
        if is_free:
            feedback = concatenate([feedback, matrix[:size, size:]], axis=1)
        starts, column = dict(zip(self.starts.tolist(), free.starts, strict=True)), zeros
        for j in progress(range(size), "spinning"):
            if j in starts:
                column = starts[j] if is_free else zeros
            else:
                inputs = column[self.ends]
                inputs = concatenate([inputs, free.rows[:, j - 1]]) if is_free else inputs
                column = column[shift] + feedback @ inputs
                if is_free and len(free.columns):
                    column -= matrix[size:, j - 1] @ free.columns[:, :size]
                if forcing.shape[2]:
                    column += forcing[j - 1, :size]
            yield column


def _combined(weights: Array, columns: Iterator[Array]) -> Array:
    """Return `weights @ stack(columns)`, without holding them all."""
    terms = (
        weights[:, start : start + STEPS_AT_ONCE]
        @ stack(list(itertools.islice(columns, STEPS_AT_ONCE)))
        for start in range(0, weights.shape[1], STEPS_AT_ONCE)
    )
    return sum(terms, next(terms))
