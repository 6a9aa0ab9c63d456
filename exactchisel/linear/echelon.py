"""Row reduction of dense matrices, and what follows from it.

A subspace is always a matrix whose rows are a basis. In reduced row echelon form that basis is
unique, so equal subspaces are equal arrays.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from exactchisel.fields.functions import FunctionField, is_number_field
from exactchisel.linear.fraction_free import reduce_functions
from exactchisel.linear.storage import integers
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.linear.storage.integers import Integers
from exactchisel.linear.storage.polynomial_products import LEAST_DEGREE, prefers_polynomials

DIRECT_LIMIT = 3 * 10**6  # on rank² × degree³ × bits, for one call to FLINT in characteristic 0
SMALL_RANK = 32


@dataclass(frozen=True, eq=False)
class Echelon:
    """A reduced row echelon form: its pivot columns, its other columns, and their entries."""

    pivots: Integers
    free: Integers
    rest: Array

    @property
    def rank(self) -> int:
        return len(self.pivots)

    @cached_property
    def rows(self) -> Array:
        """The nonzero rows."""
        return self.select(slice(None))

    def select(self, key: Any) -> Array:
        """Return `rows[key]`, without writing out the others."""
        rest, chosen = self.rest[key], np.arange(self.rank)[key]
        units = Array.units(rest.field, chosen, self.rank)
        order = np.argsort(np.concatenate([self.pivots, self.free]))
        return concatenate([units, rest], axis=1)[:, order]

    def residues(self, vectors: Array) -> Array:
        """Return coordinates modulo the row space, on the last axis; zero just for its members."""
        return vectors[..., self.free] - vectors[..., self.pivots] @ self.rest

    def extended(self, vectors: Array) -> Echelon:
        """Return the echelon form after more rows are added."""
        if len(self.free) == 0:
            return self
        new = echelon(self.residues(vectors))
        if new.rank == 0:
            return self
        pivots = np.concatenate([self.pivots, self.free[new.pivots]])
        order = np.argsort(pivots)
        rest = concatenate([new.residues(self.rest), new.rest])
        return Echelon(pivots[order], self.free[new.free], rest[order])


def echelon(matrix: Array) -> Echelon:
    """Row-reduce a matrix.

    Crossing to FLINT costs more than its elimination does. So it sees only a sample of the rows
    of a tall matrix, and over a finite field only small corners; products do the rest.
    """
    field = matrix.field
    nonzero = matrix.support().any(axis=1)
    matrix = matrix if nonzero.all() else matrix[nonzero]
    height, width = matrix.shape
    if height == 0:
        return Echelon(np.arange(0), np.arange(width), matrix)
    if height == 1:
        pivots = matrix.support().argmax(axis=1)
        free = complement(pivots, width)
        return Echelon(pivots, free, matrix[:, free] * matrix[0, pivots].reciprocal())
    if field.degree > 1 and matrix.lies_in_prime_field():
        form = echelon(matrix.coefficients()[..., 0])
        return Echelon(form.pivots, form.free, form.rest.extend(field))
    if height > 2 * width + 16:
        sample = np.zeros(height, dtype=bool)
        sample[spread(height, width + 8)] = True
        return echelon(matrix[sample]).extended(matrix[~sample])
    if isinstance(field, FunctionField):
        pivots, rows = reduce_functions(matrix)
        return Echelon(pivots, free := complement(pivots, width), rows[:, free])
    if prefers_polynomials(field, matrix.numerators) and height * width <= 10**4:
        return _echelon_by_division(matrix)
    if not field.characteristic:
        bits = integers.height(matrix.numerators).bit_length() + 8
        if bits > 1000 and min(height, width) <= SMALL_RANK:  # a few long entries cost FLINT little
            lengths = [int(x).bit_length() for x in matrix.numerators.flat]
            bits = sum(lengths) // len(lengths) + 8
        if min(height, width) ** 2 * field.degree**3 * bits > DIRECT_LIMIT:
            return _echelon_modulo_primes(matrix)
        is_costly = height * bits > 2000 or matrix.size > 20_000
        if width > 4 * height and is_costly and (wide := _echelon_by_inverse(matrix)):
            return wide
    corner = max(2, 20 // field.degree)
    if not field.characteristic or matrix.size <= 3 * corner**2:
        return _echelon_by_flint(matrix)
    if (height <= corner or width > 8 * height) and (wide := _echelon_by_corner(matrix, corner)):
        return wide
    return echelon(matrix[: height // 2]).extended(matrix[height // 2 :])


def _echelon_by_corner(matrix: Array, corner: int) -> Echelon | None:
    """Reduce the first columns, and let one product do the rest; unless they hold few pivots."""
    height, width = matrix.shape
    columns = np.flatnonzero(matrix.support().any(axis=0))[: height + 2]
    joined = concatenate([matrix[:, columns], Array.identity(matrix.field, height)], axis=1)
    small = _echelon_by_flint(joined) if height <= corner else echelon(joined)
    pivots = columns[small.pivots[small.pivots < len(columns)]]
    if height > corner and 2 * len(pivots) < height:
        return None
    reduced, free = small.rows[:, len(columns) :] @ matrix, complement(pivots, width)
    form = Echelon(pivots, free, reduced[: len(pivots), free])
    return form.extended(reduced[len(pivots) :]) if len(pivots) < height else form


def _echelon_by_flint(matrix: Array) -> Echelon:
    """Row-reduce over the prime field: restriction of scalars commutes with row reduction."""
    field, width = matrix.field, matrix.shape[1]
    p, degree = field.characteristic, field.degree
    reduced, *scale, rank = integers.to_flint(
        matrix.restrict_scalars().numerators[..., 0], p
    ).rref()
    if rank == width * degree:
        return Echelon(np.arange(width), np.arange(0), Array.zeros(field, width, 0))
    rows, later = range(0, rank, degree), iter(range(width))  # each pivot lies past the last
    pivots = np.array([next(j for j in later if reduced[i, j * degree] != 0) for i in rows])
    free, denominator = complement(pivots, width), int(scale[0]) if scale else 1
    columns = (degree * free[:, None] + np.arange(degree)).ravel()
    entries = integers.part_from_flint(reduced, np.array(rows), columns)
    entries = integers.reduce(entries if denominator > 0 else -entries, p)
    rest = entries.reshape(len(pivots), len(free), degree)
    return Echelon(pivots, free, Array(field, rest, abs(denominator)))


def _echelon_by_division(matrix: Array) -> Echelon:
    """Eliminate in the field itself, whose degree makes matrices over ℚ far too large."""
    form = echelon(matrix[:1])
    for row in matrix[1:]:
        form = form.extended(row[None])
    return form


def _echelon_by_inverse(matrix: Array) -> Echelon | None:
    """Divide independent rows by the columns that are their pivots modulo a prime, if it works.

    FLINT would carry a whole determinant through every column, and most of it usually cancels.
    """
    from exactchisel.linear.multimodular import at_a_prime

    form = echelon(at_a_prime(matrix))
    if form.rank < len(matrix):
        return None
    rest = inverse(matrix[:, form.pivots]) @ matrix[:, form.free]
    is_reduced = not (rest.support() & (form.free < form.pivots[:, None])).any()
    return Echelon(form.pivots, form.free, rest) if is_reduced else None


def _echelon_modulo_primes(matrix: Array) -> Echelon:
    """Row-reduce in a time that follows the size of the answer, and that Ctrl-C can cut short."""
    from exactchisel.linear.multimodular import integral, lift_subspace  # which uses `inverse`

    def as_echelon(rows: Array) -> Echelon:
        pivots = rows.support().argmax(axis=1)
        free = complement(pivots, rows.shape[1])
        return Echelon(pivots, free, rows[:, free])

    whole = integral(matrix)
    rows = lift_subspace(
        matrix.field,
        lambda reduce: row_space(reduce(whole)),
        lambda rows: as_echelon(rows).residues(whole).is_zero(),
        is_row_space=True,
    )
    return as_echelon(rows)


def spread(size: int, count: int) -> Integers:
    """Return `count` of the indices below `size`, in no arithmetic progression."""
    return np.sort(np.random.default_rng(size).choice(size, min(count, size), replace=False))


def complement(indices: Integers, size: int) -> Integers:
    """Return the indices below `size` that are not listed."""
    missing = np.ones(size, dtype=bool)
    missing[indices] = False
    return np.flatnonzero(missing)


def row_space(matrix: Array) -> Array:
    """Return the reduced basis of the row space."""
    return echelon(matrix).rows


def rank(matrix: Array) -> int:
    """Return the rank."""
    if is_number_field(matrix.field) and matrix.numerators.dtype == object:
        from exactchisel.linear.multimodular import at_a_prime

        if rank(at_a_prime(matrix)) == min(matrix.shape):  # reduction cannot raise the rank
            return min(matrix.shape)
    return echelon(matrix if len(matrix) >= matrix.shape[1] else matrix.T).rank


def kernel(matrix: Array) -> Array:
    """Return the reduced basis, as rows, of the vectors v with `matrix @ v` zero."""
    return kernel_form(matrix).rows


def kernel_form(matrix: Array) -> Echelon:
    """Return the echelon form of `kernel`."""
    # Pivoting from the last column makes the kernel's natural basis the reduced one.
    form, last = echelon(matrix[:, ::-1]), matrix.shape[1] - 1
    return Echelon(last - form.free[::-1], last - form.pivots[::-1], -form.rest.T[::-1, ::-1])


def solve(matrix: Array, targets: Array) -> Array | None:
    """Return one X with `matrix @ X == targets`, or None if there is none."""
    width = matrix.shape[1]
    form = echelon(concatenate([matrix, targets], axis=1))
    if form.rank and form.pivots[-1] >= width:
        return None
    zeros = Array.zeros(matrix.field, width, targets.shape[1])
    return zeros.updated(form.pivots, form.rest[:, width - form.rank :])


def inverse(matrix: Array) -> Array:
    """Return the inverse of a square matrix."""
    field, (height, width) = matrix.field, matrix.shape
    if not field.characteristic and 0 < height == width <= 12 and field.degree >= LEAST_DEGREE:
        result = _inverse_by_traces(matrix)
    else:
        result = solve(matrix, Array.identity(field, height))
    if result is None or height != width:
        raise ValueError(f"the {height}×{width} matrix is not invertible")
    return result


def _inverse_by_traces(matrix: Array) -> Array | None:
    """Invert with one division, as Faddeev and Le Verrier do: in a large field it is costly."""
    identity = adjugate = Array.identity(matrix.field, len(matrix))
    for step in range(1, len(matrix)):
        product = matrix @ adjugate
        adjugate = product - identity * (product.trace() * Fraction(1, step))
    scale = matrix[0] @ adjugate[:, 0]
    return None if scale.is_zero() else adjugate * scale.reciprocal()


def determinant(matrix: Array) -> int:
    """Return the determinant of a square matrix of integers."""
    return int(integers.to_flint(matrix.numerators[..., 0]).det())
