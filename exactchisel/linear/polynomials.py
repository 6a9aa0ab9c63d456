"""Polynomials in one variable over a field, and their factors."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from exactchisel.fields.elements import (
    FieldElement,
    Rational,
)
from exactchisel.fields.factoring import coefficient_rows, factor_coefficients, flint_polynomial
from exactchisel.fields.fields import QQ, Field
from exactchisel.fields.functions import FunctionField, parameters_of
from exactchisel.fields.text import format_polynomial
from exactchisel.linear.storage import integers
from exactchisel.linear.storage.arrays import Array, stack


class Polynomial:
    """A polynomial, as a vector of coefficients from the constant up with no zeros on top."""

    __slots__ = ("coefficients",)

    def __init__(self, coefficients: Array) -> None:
        nonzero = np.flatnonzero(coefficients.support())
        self.coefficients = coefficients[: nonzero[-1] + 1 if len(nonzero) else 0]

    @staticmethod
    def from_scalars(field: Field, coefficients: Iterable[object]) -> Polynomial:
        return Polynomial(Array.from_scalars(field, list(coefficients)))

    @property
    def field(self) -> Field:
        return self.coefficients.field

    @property
    def degree(self) -> int:
        """The degree, which is −1 for zero."""
        return len(self.coefficients) - 1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.coefficients == other.coefficients

    def __hash__(self) -> int:
        return hash(self.coefficients)

    def __repr__(self) -> str:
        taken = {*map(str, parameters_of(self.field)), self.field.variable}
        variable = next((name for name in "xtyzuvw" if name not in taken), "X")
        return format_polynomial(self.coefficients.tolist(), variable)

    def padded(self, length: int) -> Array:
        """Return the coefficients with zeros on top."""
        return Array.zeros(self.field, length).updated(slice(self.degree + 1), self.coefficients)

    def __add__(self, other: Polynomial) -> Polynomial:
        length = max(self.degree, other.degree) + 1
        return Polynomial(self.padded(length) + other.padded(length))

    def __mul__(self, other: Polynomial) -> Polynomial:
        length = max(self.degree + other.degree + 1, 0)
        shifts = np.arange(length) - np.arange(self.degree + 1)[:, None]
        return Polynomial(self.coefficients @ other.padded(length + 1)[shifts])

    def __pow__(self, exponent: int) -> Polynomial:
        if exponent <= 1:
            return self if exponent else Polynomial.from_scalars(self.field, [1])
        return self ** (exponent % 2) * (self * self) ** (exponent // 2)

    def __divmod__(self, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
        if self.field.order or self.field == QQ:
            quotient, remainder = divmod(self._to_flint(), divisor._to_flint())
            return self._from_flint(quotient), self._from_flint(remainder)
        terms = Array.zeros(self.field, max(self.degree - divisor.degree + 1, 0))
        rest, scale = self.coefficients, divisor.coefficients[-1].reciprocal()
        for shift in reversed(range(len(terms))):
            window = slice(shift, shift + divisor.degree + 1)
            terms = terms.updated(shift, rest[shift + divisor.degree] * scale)
            rest = rest.updated(window, rest[window] - divisor.coefficients * terms[shift])
        return Polynomial(terms), Polynomial(rest)

    def __floordiv__(self, divisor: Polynomial) -> Polynomial:
        return divmod(self, divisor)[0]

    def __mod__(self, divisor: Polynomial) -> Polynomial:
        return divmod(self, divisor)[1]

    def monic(self) -> Polynomial:
        return Polynomial(self.coefficients * self.coefficients[-1].reciprocal())

    def gcd(self, other: Polynomial) -> Polynomial:
        """Return the monic greatest common divisor, over a finite field or ℚ."""
        return self._from_flint(self._to_flint().gcd(other._to_flint()))

    def derivative(self) -> Polynomial:
        exponents = Array.from_integers(self.field, np.arange(1, self.degree + 1))
        return Polynomial(self.coefficients[1:] * exponents)

    def shifted(self, shift: FieldElement) -> Polynomial:
        """Return f(x + shift)."""
        linear = Polynomial.from_scalars(self.field, [shift, 1])
        result = Polynomial(self.coefficients[-1:])
        for exponent in reversed(range(self.degree)):
            result = result * linear + Polynomial(self.coefficients[exponent : exponent + 1])
        return result

    def __call__(self, matrix: Array) -> Array:
        """Evaluate at a square matrix, in about 2·√degree products (Paterson and Stockmeyer)."""
        step = math.isqrt(max(self.degree, 1)) + 1
        powers = [Array.identity(self.field, len(matrix)), matrix]
        while len(powers) <= min(step, self.degree):
            powers.append(powers[-1] @ matrix)
        count = max(self.degree, 0) // step + 1
        *parts, result = self.padded(count * step).reshape(count, step) @ stack(powers[:step])
        for part in reversed(parts):
            result = result @ powers[step] + part
        return result

    def companion_matrix(self) -> Array:
        """Return multiplication by x modulo a monic polynomial, acting on columns."""
        shift = Array.from_integers(self.field, np.eye(self.degree, k=-1, dtype=np.int64))
        return shift.updated((slice(None), -1), -self.coefficients[:-1])

    def factor(self) -> list[tuple[Polynomial, int]]:
        """Return the monic irreducible factors with multiplicities, by rising degree."""
        return list(_factors(self))

    def sort_key(self) -> tuple[int, int, list[int]]:
        """Order polynomials by degree, and then with small coefficients first."""
        numerators = self.coefficients.numerators.ravel().tolist()
        if isinstance(self.field, FunctionField):
            numerators = list(
                "".join(f"{x.numerator}/{x.denominator}" for x in numerators).encode()
            )
        return self.degree, sum(map(abs, numerators)), numerators

    def roots(self) -> list[FieldElement]:
        """Return the distinct roots in the field."""
        return [-self.field(f.coefficients[0].item()) for f, _ in self.factor() if f.degree == 1]

    def _rows(self) -> list[list[Rational]]:
        return [list(element.coefficients) for element in self.coefficients.elements()]

    def _to_flint(self) -> Any:
        return flint_polynomial(self.field, self._rows())

    def _from_flint(self, polynomial: Any) -> Polynomial:
        rows = coefficient_rows(self.field, polynomial)
        return Polynomial(Array.from_coefficients(self.field, rows))


@lru_cache(maxsize=256)  # the modes of a derivation often share their polynomial
def _factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    field = polynomial.field
    if polynomial.degree <= 1:
        return [(polynomial.monic(), 1)] * max(polynomial.degree, 0)
    pairs = factor_coefficients(field, polynomial._rows())
    factors = [(Polynomial(Array.from_coefficients(field, rows)), e) for rows, e in pairs]
    return sorted(factors, key=lambda pair: pair[0].sort_key())


def norm_polynomial(matrix: Array) -> Polynomial:
    """Return the characteristic polynomial of a matrix as an operator over the prime field."""
    operator = matrix.restrict_scalars()
    field, size = operator.field, len(operator)
    integral = integers.to_flint(operator.numerators[..., 0], field.characteristic)
    scaled = [int(c) * operator.denominator**i for i, c in enumerate(integral.charpoly().coeffs())]
    numerators = Array.from_integers(field, scaled).numerators
    return Polynomial(Array(field, numerators, operator.denominator**size))
