"""Euclid's algorithm on the sides of X·Γ_k − Γ_k·Y = S_k(t), until they can be spun.

Let the Γ_k be b×c, with b > c. Then X acts on the cokernel of Γ₀, of dimension m = b − c, and Y on
the chains Γ₀·v₁ = Γ₁·v₀, Γ₀·v₂ = Γ₁·v₁, … of length ℓ, of which there are b − ℓ·m. The slices map
such chains to the cokernel, which gives equations of the same kind with sides m and b − ℓ·m. The
spaces move with t, so they are computed to first order in it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from exactchisel.derivation.solvers.frames import random_frame
from exactchisel.derivation.solvers.spin import spin, spin_cost
from exactchisel.derivation.solvers.sylvester import Solution, Sylvester
from exactchisel.linear.echelon import echelon, inverse, kernel
from exactchisel.linear.spectral import krylov
from exactchisel.linear.storage.arrays import Array, concatenate, stack
from exactchisel.support.resources import require_memory

OVERHEAD = 10**8  # of one step, in operations of a matrix product
KEPT_SLICES = 4  # when the sides are within a factor of 2, so many leave few solutions


class Jet(NamedTuple):
    """A matrix to first order in t: its value, and its derivative for each entry of t."""

    value: Array
    slopes: Array

    def __matmul__(self, other: Jet) -> Jet:
        slopes = self.slopes @ other.value + other.slopes.contract(1, self.value.T)
        return Jet(self.value @ other.value, slopes)

    @property
    def T(self) -> Jet:
        return Jet(self.value.T, self.slopes.T)

    def cokernel(self) -> Jet | None:
        """Return a projection on the cokernel, unless the columns are dependent."""
        if (dual := _dual_rows(self.value)) is None:
            return None
        undo, projection = dual
        return Jet(projection, self.slopes.contract(1, -projection.T) @ undo)

    def orbit(self, rows: Jet, length: int) -> Jet:
        """Return R, R·M, R·M², … below one another, where M is this matrix."""
        values = krylov(self.value.T, rows.value, length)
        slopes = [rows.slopes]
        for term in (values[:-1] @ self.slopes.moveaxis(1, 0)).moveaxis(2, 1):
            slopes.append(slopes[-1] @ self.value + term)
        return Jet(concatenate(list(values)), concatenate(slopes, axis=1))


def _dual_rows(columns: Array) -> tuple[Array, Array] | None:
    """Return a left inverse and a projection on the cokernel, unless the columns are dependent."""
    height, width = columns.shape
    if (form := echelon(columns.T)).rank < width:
        return None
    dual = inverse(concatenate([columns, Array.units(columns.field, form.free, height).T], axis=1))
    return dual[:width], dual[width:]


def slices_needed(height: int, width: int) -> int:
    """Return how many slices make the equations nearly as strong as all would."""
    is_nearly_square = 4 * abs(height - width) < min(height, width)
    return 3 if is_nearly_square else _images(height, width) + KEPT_SLICES


def sylvester_cost(height: int, width: int, parameters: int) -> float:
    """Estimate the operations that `solve_sylvester` takes, if the slices are general."""
    return min(_costs(max(height, width), min(height, width), parameters))


def _costs(height: int, width: int, parameters: int) -> tuple[float, float]:
    """Estimate spinning at once, and reducing first; that must leave enough equations for t."""
    spinning = spin_cost(width, 1 + height - width, parameters)
    reducing = OVERHEAD + 8 * (parameters + 8) * height * width * (height + 2 * parameters)
    is_enough = 2 * min(height - width, width) * width > parameters
    return spinning, reducing if is_enough else math.inf


def _images(height: int, width: int) -> int:
    """Return by how many slices' images to divide, so that the new sides are nearly equal."""
    return max(1, int(max(height / width, width / height) - 2 / 3))


def solve_sylvester(
    problem: Sylvester, generator: np.random.Generator, budget: float
) -> Solution | None:
    """Return a space that contains the solutions, or None if the slices are too special."""
    count, height, width = problem.slices.shape
    if height < width:
        solution = solve_sylvester(problem.T, generator, budget)
        return solution and solution.T
    spinning, reducing = _costs(height, width, problem.weights.shape[2])
    if reducing < spinning and count >= _images(height, width) + 2:
        # Over a small field the first slices often lack the ranks that are needed.
        for _ in range(1 if (problem.slices.field.order or 0) > 100 else 4):
            mixing = random_frame(problem.slices.field, count, count, generator)
            mixed = Sylvester(mixing @ problem.slices, problem.pool, mixing @ problem.weights)
            if solution := _by_chains(mixed, generator, budget):
                return solution
    return spin(problem, generator, budget)


def _by_chains(
    problem: Sylvester, generator: np.random.Generator, budget: float
) -> Solution | None:
    """Solve the smaller equations, and lift their solutions."""
    field, (count, height, width) = problem.slices.field, problem.slices.shape
    units = Array.identity(field, problem.weights.shape[2])
    images = _images(height, width)
    size = height - images * width
    length = 1 if images > 1 else max(1, math.ceil(height / size - 3 / 2))
    require_memory(40 * len(units) * height**2 * field.degree, "reducing the equations")

    if (dual := _dual_rows(problem.slices[:images].moveaxis(1, 0).flattening())) is None:
        return None
    undo, projection = dual

    def jet(projected: Sylvester, k: int) -> Jet:
        """Return some rows of Γ_k, in a basis that moves with the images of the first slices."""
        coordinates = (undo @ problem.slices[k]).reshape(images, width, width)
        moves = (projected.right_side(j, units, -x) for j, x in enumerate(coordinates))
        return Jet(projected.slices[k], sum(moves, projected.right_side(k, units)))

    quotient = problem.projected(projection)
    maps = [jet(quotient, k) for k in range(images, min(count, images + KEPT_SLICES))]
    chains = Jet(Array.identity(field, width), Array.zeros(field, len(units), width, width))
    if length > 1:
        step = jet(problem.projected(undo), 1)
        conditions = step.orbit(maps[0], length - 1)  # for a chain to go on, at each place
        if (starts := conditions.T.cokernel()) is None:
            return None
        chains = step.T.orbit(starts, length)
        maps = [x @ chains.T for x in maps]
    smaller = _smaller_equations(maps, length, generator)
    if (solution := solve_sylvester(smaller, generator, budget)) is None:
        return None
    return _lifted(problem, chains, solution, generator)


def _smaller_equations(maps: list[Jet], length: int, generator: np.random.Generator) -> Sylvester:
    """Take one slice for each map and each place in a chain, and keep enough combinations."""
    field, (parameters, height, total) = maps[0].value.field, maps[0].slopes.shape
    width = total // length
    both = stack([concatenate([x.value[None], x.slopes]) for x in maps])
    both = both.reshape(len(maps), 1 + parameters, height, length, width).transpose(0, 3, 1, 2, 4)
    # The first map is zero but on the last vector of a chain.
    both = both.reshape(len(maps) * length, 1 + parameters, height, width)[length - 1 :]
    count = min(len(both), KEPT_SLICES + 1 + (parameters + 8) // (height * width))
    if count < len(both):
        both = random_frame(field, len(both), count, generator).T @ both
    return Sylvester.with_slopes(both[:, 0], both[:, 1:])


def _lifted(
    problem: Sylvester, chains: Jet, solution: Solution, generator: np.random.Generator
) -> Solution | None:
    """Find Y on the chains, then X on their images if those span, and then all of Y."""
    field, (count, height, width) = problem.slices.field, problem.slices.shape
    parameters, size, total = solution.parameters, solution.right.shape[1], len(chains.value)
    images = (problem.slices @ chains.value.T).moveaxis(1, 0).flattening()
    if (form := echelon(images)).rank < height:
        return None
    entries = len(parameters) * (height + total) * height * field.degree
    require_memory(60 * entries, f"writing out {len(parameters)} derivations")
    by_place = chains.value.reshape(total // size, size, width).moveaxis(1, 0)
    moved = (solution.right.T @ by_place).moveaxis(2, 1).reshape(len(parameters), total, width)
    moved += parameters @ chains.slopes

    def on_images(weights: Array) -> Array:
        """Return X·images·weights, by X·Γ_k = Γ_k·Y + S_k."""
        terms = (
            moved.contract(1, part).contract(2, problem.slices[k].T).T
            + problem.right_side(k, parameters, chains.value.T @ part)
            for k, part in enumerate(weights.reshape(count, total, weights.shape[1]))
            if not part.is_zero()
        )
        return sum(terms, Array.zeros(field, len(parameters), height, weights.shape[1]))

    # X must respect the relations among the images, and a few of them leave few solutions to lift.
    noise = Array.random(field, generator, len(form.free), len(parameters) // height + 3)
    relations = concatenate([-form.rest @ noise, noise])
    errors = on_images(relations[np.argsort(np.concatenate([form.pivots, form.free]))])
    kept = kernel(errors.flattening().T)
    moved, parameters = kept @ moved, kept @ parameters
    chosen = Array.units(field, form.pivots, count * total).T
    left = on_images(chosen) @ inverse(images[:, form.pivots])
    rows = echelon(problem.slices[0].T).pivots
    products = left[:, rows] @ problem.slices[0] - problem.right_side(0, parameters)[:, rows]
    return Solution(left, products.contract(1, inverse(problem.slices[0][rows]).T), parameters)
