"""Homomorphisms between fields, and the standard one that `over` uses."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import flint

from exactchisel.arithmetic import integers
from exactchisel.arithmetic.arrays import Array, powers_of
from exactchisel.arithmetic.elements import FieldElement, into_prime_field, to_flint_polynomial
from exactchisel.arithmetic.fields import Field
from exactchisel.arithmetic.polynomials import Polynomial


@dataclass(frozen=True)
class Homomorphism:
    """The map that sends the source's generator to `image`.

    From characteristic 0 to p it is defined on the entries whose denominators p does not divide.
    """

    source: Field
    image: FieldElement

    def __call__(self, array: Array) -> Array:
        target = self.image.field
        coordinates = _change_prime_field(array.coefficients(), target.prime_field)
        if self.source.degree == 1:
            return coordinates[..., 0].extend(target)
        return (coordinates @ self.matrix).assemble(target)

    @cached_property
    def matrix(self) -> Array:
        """The coordinates of the images of 1, a, a², … as rows."""
        return powers_of(self.image, self.source.degree)

    def is_complex_conjugation(self) -> bool:
        """Tell whether an automorphism of a number field conjugates it, as it lies in ℂ."""
        roots, own = complex_roots(self.source), self.source._root
        image = roots[root_position(self.image, self.source, own)]
        return bool(image.overlaps(roots[own].conjugate(exact=True)))


def _change_prime_field(array: Array, field: Field) -> Array:
    p = field.characteristic
    if array.field == field:
        return array
    if array.denominator % p == 0:
        for entry in array.reshape(array.size).tolist():
            into_prime_field(entry, p)  # raises, and names the entry
    residues = integers.reduce(array.numerators, p)
    return Array(field, integers.scale(residues, pow(array.denominator, -1, p), p))


def embeddings(source: Field, target: Field) -> list[Homomorphism]:
    """Return every embedding of one field in another."""
    if source.characteristic != target.characteristic or target.degree % source.degree:
        return []
    roots = Polynomial.from_scalars(target, source.modulus).roots()
    return [Homomorphism(source, root) for root in roots]


@lru_cache(maxsize=64)
def standard_embedding(source: Field, target: Field) -> Homomorphism:
    """Return the embedding that agrees with Conway polynomials, or with the roots chosen in ℂ."""
    choices = embeddings(source, target)
    if source.order and target.order and choices:
        norm = target.generator ** ((target.order - 1) // (source.order - 1))
        return next((choice for choice in choices if choice.image == norm), choices[0])
    for choice in choices:
        if root_position(choice.image, source, target._root) == source._root:
            return choice
    raise ValueError(f"mixed fields: {source} is not a subfield of {target}")


def change_field(array: Array, field: Field) -> Array:
    """Map an array into a field: by inclusion, or from ℚ by reduction modulo p."""
    if array.field == field:
        return Array(field, array.numerators, array.denominator)
    source = array.field
    if source.characteristic not in (0, field.characteristic):
        raise ValueError(f"mixed fields: entries of {source} have no values in {field}")
    if array.lies_in_prime_field():
        return Homomorphism(source.prime_field, field(1))(array.coefficients()[..., 0])
    return standard_embedding(source, field)(array)


@lru_cache(maxsize=64)
def complex_roots(field: Field, precision: int = 128) -> list[Any]:
    """Return disjoint balls around the roots of a number field's modulus, in a fixed order."""
    polynomial = to_flint_polynomial(field.modulus, 0).numer()
    with flint.ctx.workprec(256):
        anchors = [root for root, _ in polynomial.complex_roots()]

    def position(root: Any) -> tuple[bool, Fraction, Fraction]:
        # Rounding makes real parts that are equal compare so.
        real = Fraction(round(_midpoint(root.real) * 2**100), 2**100)
        return not root.imag.is_zero(), -real, -_midpoint(root.imag)

    anchors.sort(key=position)
    if precision <= 256:
        return anchors
    with flint.ctx.workprec(precision):
        roots = [root for root, _ in polynomial.complex_roots()]
    return [next(root for root in roots if root.overlaps(anchor)) for anchor in anchors]


def _midpoint(ball: Any) -> Fraction:
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def _values(element: FieldElement, root: int) -> Iterator[tuple[Any, int]]:
    """Yield ever smaller balls around an element's value at one root, with their precision."""
    for doublings in itertools.count():
        precision = 256 << doublings
        generator = complex_roots(element.field, precision)[root]
        with flint.ctx.workprec(precision):
            value = flint.acb(0)
            for c in reversed(element.coefficients):
                value = value * generator + flint.acb(c.numerator) / c.denominator
        yield value, precision


def root_position(element: FieldElement, source: Field, root: int) -> int:
    """Tell which root of the source's modulus an element is, given its own field's root."""
    near = (
        [i for i, ball in enumerate(complex_roots(source, precision)) if ball.overlaps(value)]
        for value, precision in _values(element, root)
    )
    return next(positions[0] for positions in near if len(positions) == 1)


def is_nonnegative_somewhere(vector: Array) -> bool:
    """Tell whether some embedding of the field in ℝ makes no entry negative."""
    elements = [vector.field(entry) for entry in vector.tolist() if entry]
    return any(
        all(next(x.real > 0 for x, _ in _values(element, i) if x.real != 0) for element in elements)
        for i, root in enumerate(complex_roots(vector.field))
        if root.imag.is_zero()
    )
