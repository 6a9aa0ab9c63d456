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
    whole, divisor, p = element.numer(), modulus.numer(), flint.fmpz(FIRST_PRIME)
    while (pair := flint.nmod_poly(whole, p).xgcd(flint.nmod_poly(divisor, p)))[0] != 1:
        p = next(x for x in map(flint.fmpz, itertools.count(int(p) + 1)) if x.is_prime())
    guess = flint.fmpz_poly([int(c) for c in pair[1].coeffs()])
    while True:  # the fractions are right once the power is twice as long as they are
        p *= p
        error = _centred(_centred(whole, p) * guess % divisor, p)
        guess = _centred(guess * (2 - error) % divisor, p)
        denominator = flint.fmpz(1)
        for _ in range(divisor.degree()):  # each round clears one more coefficient
            numerators = _centred(guess * denominator, p)
            longest = max(numerators.coeffs(), key=abs)
            if abs(longest) << 40 < p or denominator**2 > p:
                break
            denominator *= abs(flint.fmpz_mat([[1, longest], [0, p]]).lll()[0, 0])
        if abs(longest) << 40 < p and whole * numerators % divisor == denominator:
            return flint.fmpq_poly(numerators) * element.denom() / denominator


def _centred(polynomial: Any, modulus: Any) -> Any:
    half = modulus // 2
    return flint.fmpz_poly([(c + half) % modulus - half for c in polynomial.coeffs()])
