"""Single field elements, and the conversion of what users write into them."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

import flint
import numpy as np

from exactchisel.fields import latex
from exactchisel.fields.inverses import lifted_inverse
from exactchisel.fields.text import (
    format_polynomial,
    format_rational,
    parse_polynomial,
    parse_rational,
)
from exactchisel.support.arguments import as_integer, brief
from exactchisel.support.reports import Typeset

if TYPE_CHECKING:
    from exactchisel.fields.fields import Field

Rational: TypeAlias = int | Fraction


def as_rational(value: Any) -> Rational:
    """Return an exact rational number as an int if it is whole, and else as a Fraction."""
    if type(value) is int:
        return value
    if isinstance(value, numbers.Rational | flint.fmpz | flint.fmpq):
        numerator, denominator = int(value.numerator), int(value.denominator)
        return numerator if denominator == 1 else Fraction(numerator, denominator)
    if isinstance(value, np.bool_):
        return int(value)
    if isinstance(value, str | Decimal):
        number = parse_rational(str(value))
        if number is None:
            raise ValueError(f"{brief(value)} is not a rational number")
        return as_rational(number)
    if isinstance(value, numbers.Real) or getattr(value, "is_Float", False):
        return _whole_float(value)
    raise TypeError(
        f"{brief(value)} is not an exact rational number: use an int, a Fraction or text"
    )


def _whole_float(value: Any) -> int:
    if not math.isfinite(value):
        raise ValueError(f"{value} is not a finite number")
    if value - int(value) or abs(int(value)) >= whole_float_bound(value):
        text = repr(float(value))
        raise ValueError(
            f"the float {text} is not exact; write the text '{text}' for that decimal, or a "
            "Fraction, or use exactchisel.approximate for measured data"
        )
    return int(value)


def whole_float_bound(value: Any) -> int:
    """Return the size from which floats of this kind look whole even if they were rounded."""
    bits = np.finfo(value.dtype).nmant + 1 if hasattr(value, "dtype") else 53
    return 1 << min(int(bits), 53)


def gaussian_integer(value: Any) -> Any:
    """Return a complex float whose two parts are whole, as a SymPy number."""
    import sympy

    return _whole_float(value.real) + _whole_float(value.imag) * sympy.I


def into_prime_field(value: Rational, characteristic: int) -> Rational:
    """Map a rational number into ℚ or GF(p)."""
    if not characteristic:
        return value.numerator if value.denominator == 1 else value
    if value.denominator % characteristic == 0:
        raise ValueError(
            f"{format_rational(value)[:60]} has no value in characteristic {characteristic}, "
            "which divides its denominator"
        )
    return value.numerator * pow(value.denominator, -1, characteristic) % characteristic


@lru_cache(maxsize=64)
def _polynomial_ring(characteristic: int) -> Any:
    return flint.fmpz_mod_poly_ctx(characteristic)


def to_flint_polynomial(coefficients: Iterable[Rational], characteristic: int) -> Any:
    """Return a FLINT polynomial over a prime field."""
    if characteristic:
        return _polynomial_ring(characteristic)(list(coefficients))
    return flint.fmpq_poly([flint.fmpq(c.numerator, c.denominator) for c in coefficients])


def from_flint_polynomial(polynomial: Any) -> list[Rational]:
    """Return the coefficients of a FLINT polynomial over a prime field, from the constant up."""
    return [as_rational(c) if isinstance(c, flint.fmpq) else int(c) for c in polynomial.coeffs()]


class FieldElement(Typeset):
    """An element of a field, with the arithmetic operators. Make one by calling the field.

    Parameters
    ----------
    field : Field
    coefficients : sequence
        Those of a polynomial in the field's generator, from the constant up.

    Examples
    --------
    >>> a = ec.GF(8).generator
    >>> a**3, (a**3).coefficients, a**7 == 1
    (a + 1, (1, 1, 0), True)
    """

    __slots__ = ("_coefficients", "_field")

    def __init__(self, field: Field, coefficients: Iterable[Rational]) -> None:
        p = field.characteristic
        values = [into_prime_field(c, p) for c in coefficients]
        if len(values) > field.degree:
            remainder = to_flint_polynomial(values, p) % to_flint_polynomial(field.modulus, p)
            values = from_flint_polynomial(remainder)
        self._field = field
        self._coefficients = (*values, *[0] * (field.degree - len(values)))

    @classmethod
    def convert(cls, value: Any, field: Field) -> FieldElement:
        """Return anything that may be an entry of a tensor as an element of the field.

        Parameters
        ----------
        value : number, text or element
        field : Field

        Examples
        --------
        >>> ec.FieldElement.convert("1/2", ec.GF(7))
        4
        """
        if isinstance(value, FieldElement):
            if value.field == field:
                return value
            is_shared = value.field.characteristic in (0, field.characteristic)
            if is_shared and not any(value.coefficients[1:]):
                return cls(field, value.coefficients[:1])
            raise ValueError(
                f"mixed fields: {brief(value)} lies in {value.field}, not in {field}; "
                "pass field=, or change fields with over()"
            )
        if isinstance(value, str) and parse_rational(value) is None:
            coefficients, variable = parse_polynomial(value)
            if variable is not None and (field.degree == 1 or variable != field.variable):
                hint = f", whose generator is {field.variable}" if field.degree > 1 else ""
                raise ValueError(f"{brief(value)} is not an element of {field}{hint}")
            return cls(field, coefficients)
        if hasattr(value, "free_symbols") and not (value.is_Rational or value.is_Float):
            from exactchisel.fields.symbolic import from_sympy

            # An equal field may have cached the answer, and show it in another way.
            return cls(field, from_sympy(value, field).coefficients)
        if isinstance(value, complex | np.complexfloating):
            if not value.imag:
                return cls.convert(value.real, field)
            return cls.convert(gaussian_integer(value), field)
        return cls(field, [as_rational(value)])

    @property
    def field(self) -> Field:
        """The field that the element lies in."""
        return self._field

    @property
    def coefficients(self) -> tuple[Rational, ...]:
        """The coordinates over the prime field, in the powers 1, a, a², … of the generator."""
        return self._coefficients

    def to_sympy(self) -> Any:
        """Return a SymPy number; over GF(pᵏ), a polynomial in a symbol for the generator.

        Examples
        --------
        >>> ec.CyclotomicField(4).generator.to_sympy()
        I
        """
        from exactchisel.fields.symbolic import to_sympy

        return to_sympy(self)

    def _polynomial(self) -> Any:
        return to_flint_polynomial(self.coefficients, self.field.characteristic)

    def __add__(self, other: object) -> FieldElement:
        pairs = zip(self.coefficients, self.field(other).coefficients, strict=True)
        return FieldElement(self.field, [left + right for left, right in pairs])

    def __neg__(self) -> FieldElement:
        return FieldElement(self.field, [-c for c in self.coefficients])

    def __sub__(self, other: object) -> FieldElement:
        return self + -self.field(other)

    def __rsub__(self, other: object) -> FieldElement:
        return -self + other

    def __mul__(self, other: object) -> FieldElement:
        if hasattr(other, "shape") and not np.isscalar(other):  # a matrix scales itself
            return NotImplemented
        factor = self.field(other)
        if not any(factor.coefficients[1:]):
            return FieldElement(self.field, [c * factor.coefficients[0] for c in self.coefficients])
        product = self._polynomial() * factor._polynomial()
        return FieldElement(self.field, from_flint_polynomial(product))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: object) -> FieldElement:
        return self * self.field(other) ** -1

    def __rtruediv__(self, other: object) -> FieldElement:
        return self**-1 * other

    def __pow__(self, exponent: int) -> FieldElement:
        exponent = as_integer(exponent, "exponent")
        base = self._inverse() if exponent < 0 else self
        result = base if exponent else self.field(1)
        for bit in bin(abs(exponent))[3:]:
            result = result * result * base if bit == "1" else result * result
        return result

    def _inverse(self) -> FieldElement:
        if not self:
            raise ZeroDivisionError(f"division by zero in {self.field}")
        if not any(self.coefficients[1:]):
            return FieldElement(self.field, [1 / Fraction(self.coefficients[0])])
        modulus = to_flint_polynomial(self.field.modulus, self.field.characteristic)
        if not self.field.characteristic and self.field.degree > 24 and modulus.denom() == 1:
            inverse = lifted_inverse(self._polynomial(), modulus)
        else:
            inverse = self._polynomial().xgcd(modulus)[1]
        return FieldElement(self.field, from_flint_polynomial(inverse))

    def __bool__(self) -> bool:
        return any(self.coefficients)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FieldElement | numbers.Rational):
            return NotImplemented
        try:
            return self.coefficients == self.field(other).coefficients
        except ValueError:
            return False

    def __hash__(self) -> int:
        return hash(self.coefficients if any(self.coefficients[1:]) else self.coefficients[0])

    def __repr__(self) -> str:
        return format_polynomial(self.coefficients, self.field.variable)

    def _latex(self) -> str:
        from exactchisel.fields.fields import written_numbers

        if written_numbers(self.field):
            return latex.scalar(self.to_sympy())
        return latex.polynomial(self.coefficients, self.field.variable)


def nonzero_elements(field: Field) -> Iterator[FieldElement]:
    """Yield every nonzero element of a finite field; in characteristic 0, yield 1, 2, 3, …."""
    p = field.characteristic
    for number in itertools.count(1) if field.order is None else range(1, field.order):
        digits = [number // p**i % p for i in range(field.degree)] if p else [number]
        yield FieldElement(field, digits)
