"""Short integer vectors in subspaces over ℚ and number fields, by saturation and LLL."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from exactchisel.fields.fields import GF, QQ
from exactchisel.fields.functions import FunctionField, is_number_field
from exactchisel.linear.echelon import echelon, inverse, kernel_form, rank
from exactchisel.linear.fraction_free import coprime_polynomials
from exactchisel.linear.multimodular import integral
from exactchisel.linear.storage import integers
from exactchisel.linear.storage.arrays import Array, concatenate, diagonal_matrix
from exactchisel.linear.storage.field_maps import change_field
from exactchisel.linear.storage.integers import Integers
from exactchisel.support.progress import progress

LATTICE_LIMIT = 10**6  # on rank² × bits
SWEEPS = 40
GUESSING_PRIME = 2**31 - 1
FEW_ROWS = 30
SMOOTH_BITS = 24
SPARE_GENERATORS = 16  # random vectors then generate the whole lattice, but once in 2¹⁶ times


def primitive(rows: Array) -> Array:
    """Scale each nonzero row to coprime integers or polynomials, unless the field is finite."""
    if isinstance(rows.field, FunctionField):
        return coprime_polynomials(rows)
    if rows.field.characteristic or rows.size == 0:
        return rows
    divided = [integers.divide(row, integers.content(row) or 1) for row in rows.numerators]
    return Array(rows.field, np.stack(divided))


def short_basis(rows: Array) -> Array:
    """Return a short integral basis of the rows' span; over other fields, the rows."""
    if not is_number_field(rows.field) or len(rows) <= 1:
        return primitive(rows)
    return shortened(rows)[1]


def shortened(rows: Array) -> tuple[Array, Array]:
    """Return an invertible U over the rows' own field, and `U @ rows`, short and integral."""
    field = rows.field
    if rows.lies_in_prime_field():
        change, short = _shortened_over_rationals(rows.coefficients()[..., 0])
        return change.extend(field), short.extend(field)
    change, short = (
        x.reshape(len(x), -1, field.degree).assemble(field)
        for x in _shortened_over_rationals(rows.restrict_scalars())
    )
    independent = echelon(change.T).pivots
    return change[independent], short[independent]


def short_vectors(scalars: Array, rows: Array) -> Array:
    """Return a reduced ℤ-basis of the integral vectors in the span of independent rows.

    The span is over a subfield, of which `scalars` is a basis over ℚ.
    """
    rows = (scalars[:, None, None] * rows[None]).reshape(len(scalars) * len(rows), rows.shape[1])
    if len(rows) <= 1:
        return primitive(rows)
    _, short = _shortened_over_rationals(rows.coefficients().flattening())
    return short.reshape(*rows.shape, rows.field.degree).assemble(rows.field)


def short_in_overlattice(form: Array, norm: Array) -> Array:
    """Enlarge ℤⁿ while a symmetric form stays integral, and return a basis of small norm.

    This works modulo the form's radical, which must contain that of the semidefinite norm. If e
    clears the dual lattice's denominators and s² divides e, then e/s times the dual may be added.
    """
    field, form = form.field, primitive(form.reshape(1, form.size)).reshape(*form.shape)
    if not _is_affordable(form):
        return form[:0]
    images, change = integers.to_flint(form.numerators[..., 0]).lll(transform=True)
    basis = Array.from_integers(field, integers.from_flint(change))
    basis = basis[integers.from_flint(images).any(axis=1)]
    if len(basis) == 0:
        return basis
    # Each round divides the discriminant, which is an integer.
    while (root := _largest_square_root((dual := inverse(basis @ form @ basis.T)).denominator)) > 1:
        generators = concatenate([Array.identity(field, len(basis)) * root, integral(dual)])
        hermite = integers.from_flint(integers.to_flint(generators.numerators[..., 0]).hnf())
        basis = Array.from_integers(field, hermite[: len(basis)]) @ basis * Fraction(1, root)
    return _reduction(basis @ norm @ basis.T) @ basis


def short_preimages(images: Array) -> Array:
    """Return short integer combinations of rows that give a basis of their span.

    For rational rows it is a reduced basis of the lattice that they generate.
    """
    units = Array.identity(images.field, len(images))
    if not images.lies_in_prime_field():
        return units[echelon(images.T).pivots]
    values = integers.divide(images.numerators[..., 0], integers.content(images.numerators) or 1)
    # With such heavy columns, a reduced basis begins with a basis of the relations.
    weighted = values.astype(object) * (integers.height(values) << len(values)) ** images.shape[1]
    lattice = np.hstack([units.numerators[..., 0].astype(object), weighted])
    reduced = integers.from_flint(integers.to_flint(lattice).lll())
    combinations = Array.from_integers(images.field, reduced[:, : len(values)])
    return combinations[echelon((combinations @ images).T).pivots]


def sums_and_differences(rows: Array) -> Iterator[Array]:
    """Yield the sum and the difference of each two vectors, the early ones first."""
    for later in range(len(rows)):
        for earlier in range(later):
            yield from (rows[earlier] + rows[later], rows[earlier] - rows[later])


def reduce_modes(array: Array, modes: Sequence[int]) -> tuple[Array, dict[int, Array]]:
    """Make a tensor small; return it, and the new basis of each mode as rows.

    Each mode's flattening, whose rows must be independent, is saturated and reduced in turn. That
    measures lengths through the other modes' bases, so it is repeated while the tensor shrinks.
    """
    bases = {mode: Array.identity(array.field, array.shape[mode]) for mode in modes}
    # A mode with a small index may only echo another's, as for an algebra in a new basis.
    order = sorted(modes, key=lambda mode: -_saturation_bits(array.flattening(mode)))
    for sweep in progress(range(SWEEPS), "reducing the tensor"):
        height = array.height
        for mode in order:
            change, short = shortened(array.flattening(mode))
            if change.denominator > 1 or np.abs(change.numerators).sum() > len(change):
                array = short.reshape(*array.moveaxis(mode, 0).shape).moveaxis(0, mode)
                bases[mode] = change @ bases[mode]
        if array.height == 1 or (sweep and 2 * array.height > height):
            break
    return array, bases


def _short_product(change: Array, rows: Array) -> Array:
    """Return `change @ rows` for integer rows, which is likely to have short integer entries.

    If the change is long, guess the product and the change's inverse modulo a prime. Both are
    short, and so quick to check.
    """
    p = GUESSING_PRIME
    if change.height > p and change.denominator % p:
        residues, units = change_field(change, GF(p)), Array.identity(QQ, len(change))
        if rank(residues) == len(change):
            guess, back = (
                Array.from_integers(QQ, (x.numerators[..., 0] + p // 2) % p - p // 2)
                for x in (residues @ change_field(rows, GF(p)), inverse(residues))
            )
            if 4 * guess.height < p and back @ guess == rows and change @ back == units:
                return guess
    return change @ rows


def _saturation_bits(rows: Array) -> float:
    """Return log₂ of the index of the numerators' row lattice in its saturation, for each row."""
    rational = rows.restrict_scalars()
    if not _is_affordable(rational):
        return 0
    return math.log2(abs(int(_column_lattice(rational).det()))) / len(rational)


def _shortened_over_rationals(rows: Array) -> tuple[Array, Array]:
    """Return U and `U @ rows`, which is a reduced basis of the integer vectors in their span.

    The rows are independent and over ℚ. The new rows come shortest first. A lattice that is too
    large to reduce only has its rows made primitive.
    """
    field, matrix = rows.field, rows.numerators[..., 0]
    if not _is_affordable(rows):
        contents = [Fraction(rows.denominator, integers.content(row)) for row in matrix]
        return diagonal_matrix(Array.from_scalars(field, contents)), primitive(rows)
    # The integer vectors in the span are dual to the lattice that the columns generate.
    columns = integers.from_flint(_column_lattice(rows).lll(delta=0.75))
    saturation = inverse(Array.from_integers(field, columns.T))
    saturated = _short_product(saturation, integral(rows))
    reduction = _reduction(saturated @ saturated.T)
    return reduction @ saturation * rows.denominator, reduction @ saturated


def _column_lattice(rows: Array) -> Any:
    """Return a FLINT matrix whose rows are a basis of the lattice of the numerators' columns."""
    count, width = rows.shape
    generator, columns = np.random.default_rng(0), rows.numerators[..., 0].T
    for _ in range(4 if width > count + SPARE_GENERATORS else 0):
        mixing = generator.integers(-1, 2, (count + SPARE_GENERATORS, width))
        sample = integers.matmul(mixing, columns, 0)
        if rank(Array.from_integers(rows.field, sample)) == count:
            columns, width = sample, len(sample)
            break
    if width == count:
        return integers.to_flint(columns)
    columns, removed = _without_small_primes(columns)
    return (
        integers.to_flint(integers.from_flint(integers.to_flint(columns).hnf())[:count]) * removed
    )


def _without_small_primes(generators: Integers) -> tuple[Integers, Any]:
    """Write a lattice's generators as a product, with the small primes in the second factor.

    FLINT's Hermite form takes a hundred times as long where a prime divides many invariant factors.
    """
    count = generators.shape[1]
    removed = integers.to_flint(np.eye(count, dtype=np.int64))
    if count < FEW_ROWS:
        return generators, removed
    minors = (int(integers.to_flint(x).det()) for x in (generators[:count], generators[-count:]))
    for prime, exponent in flint.fmpz(math.gcd(*minors) or 1).factor_smooth(bits=12, proved=0):
        p = int(prime)
        for _ in range(exponent if exponent > 1 and p < 2**20 else 0):
            form = kernel_form(Array.from_integers(GF(p), generators))
            if not form.rank:
                break
            relations, step = form.rows.numerators[..., 0], np.eye(count, dtype=np.int64)
            quotients = integers.divide(integers.matmul(generators, relations.T, 0), p)
            generators = generators.astype(np.result_type(generators, quotients))
            generators[:, form.pivots] = quotients
            step[:, form.pivots] = -relations.T
            step[form.pivots, form.pivots] = p
            removed = integers.to_flint(step) * removed
    return generators, removed


def _reduction(gram: Array) -> Array:
    """Return the LLL change of basis for a positive definite form, with the shortest first."""
    reduced, change = integers.to_flint(gram.numerators[..., 0]).lll(transform=True, rep="gram")
    order = np.argsort(integers.from_flint(reduced).diagonal(), kind="stable")
    return Array.from_integers(gram.field, integers.from_flint(change)[order])


def is_quick_to_reduce(rows: Array) -> bool:
    """Tell whether the lattice of some rows is reduced in a moment."""
    return _is_affordable(rows, LATTICE_LIMIT // 4)


def _is_affordable(rows: Array, limit: int = LATTICE_LIMIT) -> bool:
    """Tell whether FLINT will be done in seconds: Ctrl-C cannot interrupt it."""
    return len(rows) ** 2 * max(integers.height(rows.numerators).bit_length(), 8) <= limit


def _largest_square_root(number: int) -> int:
    """Return an s whose square divides the number: the largest that cheap factoring shows."""
    root = 1
    for factor, exponent in flint.fmpz(number).factor_smooth(bits=SMOOTH_BITS, proved=0):
        if factor.is_square():
            factor, exponent = factor.isqrt(), 2 * exponent
        root *= int(factor) ** (exponent // 2)
    return root
