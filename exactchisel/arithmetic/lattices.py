"""Short integer vectors in subspaces over ℚ and number fields, by saturation and LLL."""

import numpy as np

from exactchisel.arithmetic import integers
from exactchisel.arithmetic.arrays import Array
from exactchisel.arithmetic.echelon import echelon, inverse, rank
from exactchisel.arithmetic.integers import Integers

SPARE_GENERATORS = 16  # random vectors then generate the whole lattice, but once in 2¹⁶ times


def primitive(rows: Array) -> Array:
    """Scale each nonzero row to coprime integers; in characteristic p, do nothing."""
    if rows.field.characteristic or rows.size == 0:
        return rows
    divided = [integers.divide(row, integers.content(row) or 1) for row in rows.numerators]
    return Array(rows.field, np.stack(divided))


def shortening(rows: Array) -> Array:
    """Return the U for which `U @ rows` is a reduced basis of the integer vectors in their span.

    The rows are independent and over ℚ. The new rows come shortest first.
    """
    field, matrix = rows.field, rows.numerators[..., 0]
    # The integer vectors in the span are dual to the lattice that the columns generate.
    saturation = inverse(Array.from_integers(field, _column_lattice(rows).T))
    gram = Array.from_integers(field, integers.matmul(matrix, matrix.T, 0))
    gram = saturation @ gram @ saturation.T
    reduced, change = integers.to_flint(gram.numerators[..., 0]).lll(transform=True, rep="gram")
    order = np.argsort(integers.from_flint(reduced).diagonal(), kind="stable")
    change = Array.from_integers(field, integers.from_flint(change)[order])
    return change @ saturation * rows.denominator


def _column_lattice(rows: Array) -> Integers:
    """Return, as rows, a reduced basis of the lattice of the numerators' columns."""
    count, width = rows.shape
    generator, columns = np.random.default_rng(0), rows.numerators[..., 0].T
    while width > count + SPARE_GENERATORS:
        mixing = generator.integers(-1, 2, (count + SPARE_GENERATORS, width))
        sample = integers.matmul(mixing, columns, 0)
        if rank(Array.from_integers(rows.field, sample)) == count:
            columns, width = sample, len(sample)
    if width > count:
        columns = integers.from_flint(integers.to_flint(columns).hnf())[:count]
    return integers.from_flint(integers.to_flint(columns).lll())


def short_vectors(rows: Array) -> Array:
    """Return a reduced ℤ-basis of the integral vectors in the span over ℚ of independent rows."""
    if len(rows) <= 1:
        return primitive(rows)
    rational = rows.coefficients().flattening()
    return shortening(rational).extend(rows.field) @ rows


def short_basis_change(rows: Array) -> Array:
    """Return an invertible U over the rows' own field that makes `U @ rows` short and integral."""
    field, count = rows.field, len(rows)
    if rows.lies_in_prime_field():
        return shortening(rows.coefficients()[..., 0]).extend(field)
    change = shortening(rows.restrict_scalars())
    change = change.reshape(len(change), count, field.degree).assemble(field)
    return change[echelon(change.T).pivots]


def short_basis(rows: Array) -> Array:
    """Return a short integral basis of the rows' span; in characteristic p, the rows."""
    if rows.field.characteristic or len(rows) <= 1:
        return primitive(rows)
    return short_basis_change(rows) @ rows
