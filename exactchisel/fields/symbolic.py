"""Conversion between field elements and SymPy. Importing this module loads SymPy."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import flint
import sympy
from sympy.polys.polyerrors import BasePolynomialError

from exactchisel.fields.elements import FieldElement, Rational, as_rational
from exactchisel.fields.embeddings import complex_roots, compositum, standard_image
from exactchisel.fields.fields import (
    MAXIMUM_DEGREE,
    QQ,
    CyclotomicField,
    Field,
    NumberField,
    conductor,
    root_index,
    written_as,
    written_numbers,
)
from exactchisel.support.arguments import brief
from exactchisel.support.resources import TooLargeError

LARGEST_DEGREE_BOUND = 8 * MAXIMUM_DEGREE


@lru_cache(maxsize=64)
def generator_to_sympy(field: Field) -> Any:
    """Return a number field's generator as an algebraic number, and any other as a symbol."""
    if not isinstance(field, NumberField):
        return sympy.Symbol(field.variable)
    if conductor(field):
        return sympy.exp(2 * sympy.pi * sympy.I / conductor(field))
    polynomial = sympy.Poly([sympy.Rational(c) for c in field.modulus[::-1]], sympy.Symbol("x"))
    return next(
        root for root in polynomial.all_roots() if _position(root, field) == root_index(field)
    )


def _position(number: Any, field: Field) -> int:
    """Tell which root of the field's modulus a SymPy number is."""
    balls = complex_roots(field)
    centres = [
        sympy.Float(ball.real.mid().str(70, radius=False), 70)
        + sympy.I * sympy.Float(ball.imag.mid().str(70, radius=False), 70)
        for ball in balls
    ]
    for digits in (15, 60):
        is_root = isinstance(number, sympy.CRootOf)  # whose own evalf takes seconds
        value = number.eval_approx(digits) if is_root else sympy.N(number, digits)
        distances = sorted((abs(sympy.N(value - c, 70)), i) for i, c in enumerate(centres))
        if distances[1][0] > (abs(value) + 1) * sympy.Rational(1, 10 ** (digits - 5)):
            return distances[0][1]
    raise ValueError(f"the conjugates of {brief(number)} are too close to tell apart")


def minimal_polynomial(number: Any) -> tuple[list[Rational], int]:
    """Return an algebraic number's minimal polynomial over ℚ, and which root the number is."""
    if _degree_bound(number) > LARGEST_DEGREE_BOUND:  # SymPy would work for hours
        raise TooLargeError(
            f"the degree of {brief(number)} may be past the limit of {MAXIMUM_DEGREE}"
        )
    try:
        if number.has(sympy.Float) or not number.is_number:
            raise ValueError
        polynomial = sympy.minimal_polynomial(number, sympy.Dummy(), polys=True)
    except (BasePolynomialError, NotImplementedError, ValueError, ZeroDivisionError):
        raise ValueError(f"{brief(number)} is not an exact algebraic number") from None
    coefficients = [as_rational(c) for c in polynomial.all_coeffs()[::-1]]
    is_rational = len(coefficients) == 2
    return coefficients, 0 if is_rational else _position(number, NumberField(coefficients))


def _degree_bound(number: Any) -> int:
    """Return the product of the orders of the distinct radicals and angles in a number."""
    roots = math.prod(x.exp.q for x in number.atoms(sympy.Pow) if x.exp.is_Rational)
    angles = (x.args[0].as_coeff_Mul()[0] for x in number.atoms(sympy.Function))
    return int(roots * math.lcm(*(x.q for x in angles if x.is_Rational)))


def generated_field(numbers: Iterable[Any]) -> Field:
    """Return the field that some SymPy numbers generate, which shows them as they are written.

    >>> generated_field([1 + sympy.sqrt(8), sympy.sqrt(2) / 3])
    NumberField('a^2 - 2')
    """
    written = sorted(set(numbers), key=lambda x: (sympy.count_ops(x), sympy.default_sort_key(x)))
    field, generators = QQ, []
    for number in written:
        if _value_in(number, field) is None:
            generators.append(generator := _without_rationals(number))
            own = NumberField(generator)
            field = own if field == QQ else compositum(field, own)
    if field == QQ:
        return QQ
    if generators == [sympy.I]:
        return written_as(field, written, "i")
    if all(orders := [_order_of_unity(generator) for generator in generators]):
        return written_as(CyclotomicField(math.lcm(*orders)), written, "z")
    return written_as(field, written, "a")


def written_generators(field: Field) -> list[Any]:
    """Return a few of the numbers that a field was made from, which generate it."""
    generators, degree = list[Any](), 1
    for number in map(_without_rationals, written_numbers(field)):
        if (
            degree < field.degree
            and (larger := generated_field([*generators, number]).degree) > degree
        ):
            generators, degree = [*generators, number], larger
    return generators


def _value_in(number: Any, field: Field) -> FieldElement | None:
    try:
        return from_sympy(number, field)
    except TooLargeError:
        raise
    except ValueError:
        return None


def _without_rationals(number: Any) -> Any:
    """Drop a number's rational summand and factor, which do not change the field it generates."""
    part = number.as_coeff_Add(rational=True)[1]
    part = sympy.expand_mul(part).as_coeff_Add(rational=True)[1].as_content_primitive()[1]
    return -part if part.could_extract_minus_sign() else part


def _order_of_unity(number: Any) -> int:
    """Return the order of a root of unity, and 0 for any other algebraic number."""
    coefficients, _ = minimal_polynomial(number)
    return int(flint.fmpz_poly([int(c) for c in coefficients]).is_cyclotomic())


def to_sympy(element: FieldElement) -> Any:
    """Return an element as a SymPy expression."""
    field, coordinates = element.field, element.coefficients
    if written := written_numbers(field):
        known, basis, change = _notation(field, written)
        if coordinates in known:
            return known[coordinates]
        coordinates = tuple(map(as_rational, (_rational_rows([coordinates]) * change).entries()))
    else:
        basis = [generator_to_sympy(field) ** i for i in range(field.degree)]
    terms = zip(coordinates, basis, strict=True)
    return sympy.Add(*(sympy.Rational(c.numerator, c.denominator) * x for c, x in terms))


@lru_cache(maxsize=64)
def _notation(field: Field, written: tuple[Any, ...]) -> tuple[dict[Any, Any], list[Any], Any]:
    """Return the written numbers by their coordinates, a basis, and the change to that basis.

    The basis is made of their terms, as far as those lie in the field, and of products of these.
    """
    terms = [_without_rationals(x) for each in written for x in sympy.Add.make_args(each)]
    values = {x: _value_in(x, field) for x in [*terms, *written] if not x.is_Rational}
    factors = {x: value for x, value in values.items() if value is not None}
    pairs, basis, rows = [(sympy.S.One, field(1))], [], list[Sequence[Rational]]()
    for number, value in pairs:  # only a new basis vector adds to the list
        enlarged = [*rows, value.coefficients]
        if len(enlarged) <= field.degree and _rational_rows(enlarged).rank() == len(enlarged):
            basis.append(number)
            rows.append(value.coefficients)
            pairs += [(sympy.expand(number * x), value * y) for x, y in factors.items()]
    known = {factors[x].coefficients: x for x in reversed(written) if x in factors}
    return known, basis, _rational_rows(rows).inv()


def _rational_rows(rows: Sequence[Sequence[Rational]]) -> Any:
    return flint.fmpq_mat([[flint.fmpq(c.numerator, c.denominator) for c in row] for row in rows])


@lru_cache(maxsize=1024)
def from_sympy(value: Any, field: Field) -> FieldElement:
    """Return an algebraic number, or a polynomial in the generator's symbol, as an element."""
    if value.is_Rational or value.is_Float:
        return field(value)
    if field.degree > 1 and value.is_Symbol and value.name == field.variable:
        return field.generator
    try:  # term by term is quick, but the terms may lie outside the field when the whole does not
        if value.is_Add:
            return sum((from_sympy(term, field) for term in value.args), field(0))
        if value.is_Mul:
            first, rest = value.as_two_terms()
            return from_sympy(first, field) * from_sympy(rest, field)
        if value.is_Pow and value.exp.is_Integer:
            return from_sympy(value.base, field) ** int(value.exp)
    except (ValueError, ZeroDivisionError):
        pass
    try:
        coefficients, root = minimal_polynomial(value)
        if len(coefficients) == 2:
            return -field(coefficients[0]) / coefficients[1]
        return standard_image(NumberField(coefficients, root=root), field)
    except TooLargeError:
        raise
    except ValueError:
        raise ValueError(f"{brief(value)} is not an element of {field}") from None
