"""Adjoining a root of an irreducible polynomial to a field."""

import itertools
import math
from fractions import Fraction

import flint

from exactchisel.arguments import brief
from exactchisel.arithmetic.arrays import Array
from exactchisel.arithmetic.embeddings import (
    Homomorphism,
    change_field,
    embeddings,
    root_position,
)
from exactchisel.arithmetic.fields import GF, CyclotomicField, Field, NumberField
from exactchisel.arithmetic.polynomials import Polynomial, separating_shift
from exactchisel.resources import TooLargeError

MAXIMUM_NUMBER_FIELD_DEGREE = 24
MAXIMUM_FINITE_FIELD_DEGREE = 64
FROBENIUS_SAMPLES = 40


def adjoin_root(polynomial: Polynomial, base: Field) -> Homomorphism:
    """Embed the polynomial's field in one where it has a root.

    The polynomial's field extends `base` by the standard embedding, and so will the new field.
    """
    field = polynomial.field
    degree = field.degree * polynomial.degree
    if field.characteristic:
        _check_degree(degree, MAXIMUM_FINITE_FIELD_DEGREE, polynomial)
        target = GF(field.characteristic, degree)
    else:
        at_least = degree if field.degree > 1 else _galois_order_bound(polynomial)
        _check_degree(at_least, MAXIMUM_NUMBER_FIELD_DEGREE, polynomial)
        modulus = _simplified(polynomial if field.degree == 1 else separating_shift(polynomial)[1])
        target = _as_cyclotomic(modulus) or NumberField(modulus.coefficients.tolist())
    if field.degree == 1:
        return Homomorphism(field, target(1))
    choices = embeddings(field, target)
    if not field.characteristic:  # place the new field in ℂ so that it contains the old one
        image = choices[0].image
        root = next(i for i in range(degree) if root_position(image, field, i) == field._root)
        if not any(root_position(f.image, field, 0) == field._root for f in choices):
            target = NumberField(list(target.modulus), root=root)
            choices = embeddings(field, target)
    generator = Array.from_scalars(base, [base.generator])
    wanted = change_field(generator, target)
    return next(f for f in choices if f(change_field(generator, field)) == wanted)


def _check_degree(degree: int, limit: int, polynomial: Polynomial) -> None:
    if degree > limit:
        raise TooLargeError(
            f"extend: a field that splits {brief(polynomial)} over {polynomial.field} has degree "
            f"at least {degree}, and the limit is {limit}; decompose without extend, or pass a "
            "field of your own"
        )


def _cycle_types(polynomial: Polynomial, step: int = 1) -> list[list[int]]:
    """Return the degrees of the factors modulo some unramified primes that are 1 modulo `step`."""
    types: list[list[int]] = []
    for p in itertools.count(1000 * step + 1, step):
        if flint.fmpz(p).is_prime() and polynomial.coefficients.denominator % p:
            factors = Polynomial(change_field(polynomial.coefficients, GF(p))).factor()
            if all(exponent == 1 for _, exponent in factors):
                types.append([factor.degree for factor, _ in factors])
        if len(types) == FROBENIUS_SAMPLES:
            break
    return types


def _galois_order_bound(polynomial: Polynomial) -> int:
    """Return a divisor of the order of the Galois group over ℚ, from its elements' orders."""
    if polynomial.degree > MAXIMUM_NUMBER_FIELD_DEGREE:
        return polynomial.degree
    types = _cycle_types(polynomial)
    stabilizer = math.lcm(*(length for cycles in types if 1 in cycles for length in cycles))
    return math.lcm(polynomial.degree * stabilizer, *itertools.chain(*types))


def _as_cyclotomic(modulus: Polynomial) -> Field | None:
    """Return the cyclotomic field that a polynomial over ℚ defines, if it defines one."""
    for order in range(3, 2 * modulus.degree**2 + 1):
        is_possible = order % 4 != 2 and flint.fmpz(order).euler_phi() == modulus.degree
        if is_possible and all(max(cycles) == 1 for cycles in _cycle_types(modulus, order)):
            field = CyclotomicField(order)
            if Polynomial(modulus.coefficients.extend(field)).roots():
                return field
    return None


def _simplified(polynomial: Polynomial) -> Polynomial:
    """Shift and scale the roots of a monic polynomial over ℚ, to shorten its coefficients."""
    field, degree = polynomial.field, polynomial.degree
    centred = polynomial.shifted(-field(polynomial.coefficients[-2].item()) / degree)
    choices = []
    for choice in (polynomial, centred):
        scale = Fraction(choice.coefficients.denominator)
        terms = [(c * scale**i, i) for i, c in enumerate(choice.coefficients.tolist()[::-1])]
        common = flint.fmpz(math.gcd(*(int(c) for c, i in terms if i)))
        for factor, _ in common.factor_smooth(bits=16, proved=0):
            root = factor.isqrt() if factor.is_square() else factor
            while all(c % int(root) ** i == 0 for c, i in terms):
                terms = [(c / int(root) ** i, i) for c, i in terms]
        choices.append(Polynomial.from_scalars(field, [c for c, _ in reversed(terms)]))
    return min(choices, key=Polynomial.sort_key)
