"""Factoring polynomials over a number field, by Trager's method of norms."""

import itertools

from exactchisel.arithmetic.arrays import Array
from exactchisel.arithmetic.elements import FieldElement
from exactchisel.arithmetic.embeddings import Homomorphism
from exactchisel.arithmetic.multimodular import lift_subspace
from exactchisel.arithmetic.polynomials import Polynomial, norm_polynomial
from exactchisel.resources import progress


def factor_by_norms(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Return the irreducible factors of a monic polynomial, with their multiplicities."""
    field = polynomial.field
    repeated = _gcd(polynomial, polynomial.derivative())
    squarefree = polynomial // repeated
    shift, norm = separating_shift(squarefree)
    remaining, factors = squarefree.shifted(-shift), []
    for rational, _ in progress(norm.factor()[:-1], "factoring"):
        factors.append(_gcd(remaining, Polynomial(rational.coefficients.extend(field))))
        remaining //= factors[-1]
    factors = [factor.shifted(shift) for factor in [*factors, remaining]]
    return [(factor, 1 + _multiplicity(repeated, factor)) for factor in factors]


def separating_shift(polynomial: Polynomial) -> tuple[FieldElement, Polynomial]:
    """Return a multiple s of a number field's generator, and the squarefree norm of f(x − s)."""
    field, companion = polynomial.field, polynomial.companion_matrix()
    for multiple in itertools.count():
        shift = field.generator * multiple
        norm = norm_polynomial(companion + Array.identity(field, len(companion)) * shift)
        if norm.gcd(norm.derivative()).degree == 0:
            return shift, norm
    raise AssertionError("only finitely many shifts fail")


def _gcd(monic: Polynomial, other: Polynomial) -> Polynomial:
    """Return the greatest common divisor by way of primes, since Euclid's remainders swell.

    What is lifted is the cofactor, from its top down. An unlucky prime lowers its degree, which
    `lift_subspace` sees as a later pivot.
    """
    denominator = monic.coefficients.denominator * other.coefficients.denominator

    def reduced_at(reduce: Homomorphism) -> Array | None:
        if denominator % reduce.image.field.characteristic == 0:
            return None
        first, second = (Polynomial(reduce(x.coefficients)) for x in (monic, other))
        return (first // first.gcd(second)).padded(monic.degree + 1)[None, ::-1]

    def holds(rows: Array) -> bool:
        divisor, remainder = divmod(monic, Polynomial(rows[0, ::-1]))
        return remainder.degree < 0 and (other % divisor).degree < 0

    return monic // Polynomial(lift_subspace(monic.field, reduced_at, holds)[0, ::-1])


def _multiplicity(polynomial: Polynomial, factor: Polynomial) -> int:
    quotient, remainder = divmod(polynomial, factor)
    return 0 if remainder.degree >= 0 else 1 + _multiplicity(quotient, factor)
