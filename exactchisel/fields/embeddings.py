"""Embeddings of one field in another, and of number fields in ℂ."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any

import flint

from exactchisel.fields.elements import FieldElement, as_rational, to_flint_polynomial
from exactchisel.fields.factoring import roots_in
from exactchisel.fields.fields import GF, Field, NumberField, root_index, standard_field


def generator_images(source: Field, target: Field) -> list[FieldElement]:
    """Return the image of the source's generator under each embedding in the target."""
    if source.characteristic != target.characteristic or target.degree % source.degree:
        return []
    return roots_in(target, source.modulus)


@lru_cache(maxsize=256)
def standard_image(source: Field, target: Field) -> FieldElement:
    """Return the generator's image under the embedding that `over` uses.

    These embeddings compose: a route through a third field gives the same map.
    """
    choices = generator_images(source, target)
    if source.order and choices:
        return _coherent_choice(source, target, choices)
    for choice in choices:
        if root_position(choice, source, root_index(target)) == root_index(source):
            return choice
    raise ValueError(f"mixed fields: {source} is not a subfield of {target}")


def _coherent_choice(source: Field, target: Field, choices: list[FieldElement]) -> FieldElement:
    """Choose among the embeddings of a finite field one that fits those chosen for smaller ones.

    The conditions agree where two subfields meet, so some choice meets them all. A field with a
    modulus of its own is identified once with the standard one.
    """
    p, degree = source.characteristic, source.degree
    standard, standard_target = standard_field(source), standard_field(target)
    if source == target:
        return target.generator
    if target != standard_target:
        back = standard_image(target, standard_target)
        wanted = standard_image(source, standard_target)
        return next(choice for choice in choices if _at(choice, back) == wanted)
    if source != standard != target:
        return _at(standard_image(source, standard), standard_image(standard, target))
    for smaller in (GF(p, d) for d in range(2, degree) if degree % d == 0 and source == standard):
        inside, wanted = standard_image(smaller, source), standard_image(smaller, target)
        choices = [choice for choice in choices if _at(inside, choice) == wanted]
    norm = target.generator ** ((p**target.degree - 1) // (p**degree - 1))  # Conway's rule
    return norm if norm in choices else choices[0]


def _at(element: FieldElement, image: FieldElement) -> FieldElement:
    """Map an element by the embedding that sends its field's generator to `image`."""
    value = image.field(0)
    for coefficient in reversed(element.coefficients):
        value = value * image + coefficient
    return value


def compositum(first: Field, second: Field) -> Field:
    """Return the subfield of ℂ that two number fields generate."""
    y, x = flint.fmpq_mpoly_ctx.get(["y", "x"]).gens()
    # The sums α + kβ of conjugates coincide for finitely many k.
    for multiple in itertools.count(1):
        shifted = _modulus_at(first, x - multiple * y)
        factors = shifted.resultant(_modulus_at(second, y), "y").factor()[1]
        if all(exponent == 1 for _, exponent in factors):
            break
    terms = [{i: as_rational(c) for (_, i), c in factor.terms()} for factor, _ in factors]
    fields = [NumberField([each.get(i, 0) for i in range(max(each) + 1)]) for each in terms]
    balls = zip(*(_values(k.generator, root_index(k)) for k in (first, second)), strict=True)
    for (alpha, precision), (beta, _) in balls:  # they shrink to a simple root
        with flint.ctx.workprec(precision):
            total = alpha + multiple * beta
        near = [
            (field, root)
            for field in fields
            for root, ball in enumerate(complex_roots(field, precision))
            if ball.overlaps(total)
        ]
        if len(near) == 1:
            break
    return NumberField(list(near[0][0].modulus), root=near[0][1])


def _modulus_at(field: Field, value: Any) -> Any:
    terms = enumerate(field.modulus)
    return sum(flint.fmpq(c.numerator, c.denominator) * value**i for i, c in terms)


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
    near = (  # the balls shrink, and the roots are distinct
        [i for i, ball in enumerate(complex_roots(source, precision)) if ball.overlaps(value)]
        for value, precision in _values(element, root)
    )
    return next(positions[0] for positions in near if len(positions) == 1)


def is_nonnegative_somewhere(field: Field, entries: Iterable[object]) -> bool:
    """Tell whether some embedding of the field in ℝ makes no entry negative."""
    elements = [field(entry) for entry in entries if entry]
    return any(
        all(next(x.real > 0 for x, _ in _values(element, i) if x.real != 0) for element in elements)
        for i, root in enumerate(complex_roots(field))
        if root.imag.is_zero()
    )
