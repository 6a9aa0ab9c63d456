"""Inverses in number fields of high degree, in a time that follows the length of the answer."""

from __future__ import annotations

import itertools
from typing import Any

import flint

FIRST_PRIME = 2**61 - 1


def lifted_inverse(element: Any, modulus: Any) -> Any:
    """Invert one of FLINT's rational polynomials modulo a monic irreducible one with integer terms.

    Euclid's algorithm would carry a resultant, which is about the degree times as long. Newton's
    step doubles the precision modulo a prime, until the fractions that it shows pass the check.
    """
    whole, divisor, prime = element.numer(), modulus.numer(), FIRST_PRIME
    # Only the prime factors of their resultant are passed over.
    while (pair := flint.nmod_poly(whole, prime).xgcd(flint.nmod_poly(divisor, prime)))[0].degree():
        prime = next(x for x in itertools.count(prime + 1) if flint.fmpz(x).is_prime())
    power, guess = flint.fmpz(prime), flint.fmpz_poly([int(c) for c in pair[1].coeffs()])
    while True:  # the fractions are right once the power is twice as long as they are
        power *= power
        error = _centred(_centred(whole, power) * guess % divisor, power)
        guess = _centred(guess * (2 - error) % divisor, power)
        denominator = flint.fmpz(1)
        for _ in range(divisor.degree() + 1):  # each round but the last clears a coefficient
            numerators = _centred(guess * denominator, power)
            longest = max(numerators.coeffs(), key=abs)
            if abs(longest) << 40 < power or denominator**2 > power:
                break
            denominator *= abs(flint.fmpz_mat([[1, longest], [0, power]]).lll()[0, 0])
        if abs(longest) << 40 < power and whole * numerators % divisor == denominator:
            return flint.fmpq_poly(numerators) * element.denom() / denominator


def _centred(polynomial: Any, modulus: Any) -> Any:
    half = modulus // 2
    return flint.fmpz_poly([(c + half) % modulus - half for c in polynomial.coeffs()])
