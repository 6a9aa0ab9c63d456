"""Pencils up to changes on all three modes: Kronecker's invariants, up to PGL₂.

The elementary divisors mark some points of the projective line, each given by an irreducible
polynomial or by None for infinity. A map of the line is known from three points over the closure.
"""

import functools
import itertools
import math
import operator
from collections.abc import Iterator
from typing import TypeAlias

from exactchisel.comparison.congruence import congruence
from exactchisel.comparison.questions import Question, difference
from exactchisel.comparison.tuples import through_kronecker_form
from exactchisel.fields.elements import FieldElement, nonzero_elements
from exactchisel.fields.fields import GF, Field, NumberField
from exactchisel.linear.echelon import inverse, kernel, rank, solve
from exactchisel.linear.lattices import primitive, sums_and_differences
from exactchisel.linear.polynomials import Polynomial, norm_polynomial
from exactchisel.linear.spectral import characteristic_polynomial
from exactchisel.linear.storage.arrays import Array, concatenate, stack
from exactchisel.linear.storage.field_maps import Homomorphism, embeddings
from exactchisel.support.verdicts import Verdict
from exactchisel.tensors.pencil_blocks import Splitting, split_pencil

Point: TypeAlias = Polynomial | None
Marks: TypeAlias = dict[Point, tuple[int, ...]]  # the exponents of the divisors at each point


def by_pencils(question: Question) -> Verdict | None:
    """Decide pencils; and with rows and columns tied, as far as congruence is decided."""
    group, shape = question.group, question.first.shape
    modes = [a for a, own in group.classes.items() if own == [a] and shape[a] == 2]
    if not modes or len(group.free) != 3 or math.prod(shape[a] for a in group.fixed) > 1:
        return None
    rows, columns = (a for a in group.free if a != modes[-1])
    if group.signs[columns] < 0:
        return None
    first, second = question.slices(rows, columns)
    own, other = split_pencil(*first), split_pencil(*second)
    marks = _marks(own), _marks(other)
    kinds = [_described(x) for x in marks]
    for name, x, y in [
        ("minimal column indices", own.column_indices, other.column_indices),
        ("minimal row indices", own.row_indices, other.row_indices),
        ("eigenvalues", kinds[0], kinds[1]),
    ]:
        if (no := difference(f"the pencil's {name} are", x, y)) is not None:
            return no

    reason = "no change of the two slices takes one pencil's elementary divisors to the other's"
    is_complete = True
    # Each change maps the second's points to the first's.
    for change in _maps_of_the_line(marks[0], marks[1], first.field):
        moved = change.T @ first
        if group.leads[columns] == columns:
            left, right = through_kronecker_form(split_pencil(*moved), other)
            witness = {rows: left, columns: right, modes[-1]: change}
            return Verdict(True, "the pencils have the same Kronecker form", witness)
        verdict = congruence(moved, second, True, question.generator)
        if verdict.holds:
            basis, scalar = verdict.witness
            return Verdict(
                True, "the pencils are congruent", {rows: basis, modes[-1]: change * scalar}
            )
        is_complete &= verdict.holds is False and sum(map(_degree, marks[0])) >= 3
        reason = "no change of the slices that matches the elementary divisors allows a congruence"
    if is_complete:
        return Verdict(False, reason)
    return Verdict(None, "the pencils have the same Kronecker form")


def _described(marks: Marks) -> str:
    """Say what a change of the slices keeps of the eigenvalues."""
    kinds = sorted((_degree(point), exponents) for point, exponents in marks.items())
    texts = [f"one of degree {n} with Jordan blocks {list(sizes)}" for n, sizes in kinds]
    return f"({'; '.join(texts) or 'none'})"


def _marks(splitting: Splitting) -> Marks:
    marks: Marks = {None: tuple(splitting.infinite_exponents)} if splitting[3] else {}
    for factor, exponent in splitting.divisors:
        marks[factor] = (*marks.get(factor, ()), exponent)
    return marks


def _degree(point: Point) -> int:
    return 1 if point is None else point.degree


def _maps_of_the_line(first: Marks, second: Marks, field: Field) -> Iterator[Array]:
    """Yield the matrices that take the second marks to the first.

    Up to scalars they are all, if three points are marked over the closure; and else at least one.
    """
    anchors = _anchors(first, second, field)
    choices = [list(_conditions(point, images, field)) for point, images in anchors.items()]
    for choice in itertools.product(*choices):
        if len({image for image, _ in choice}) < len(anchors):
            continue
        space = kernel(concatenate([Array.zeros(field, 0, 4), *(rows for _, rows in choice)]))
        # The determinant is a quadratic form: if it vanishes on all of these, it is zero.
        members = itertools.chain(space, sums_and_differences(space))
        matrices = (primitive(x[None]).reshape(2, 2) for x in members)
        change = next((x for x in matrices if rank(x) == 2), None)
        if change is not None and all(first.get(_image(change, x)) == second[x] for x in second):
            yield change


def _anchors(first: Marks, second: Marks, field: Field) -> dict[Point, list[Point]]:
    """Return points that determine a map as far as the marks do, each with its possible images.

    The ratio of two covariants is a function on the line that the map must keep, so three rational
    points will do. If that is constant or the field is tiny, marked points are taken.
    """
    anchors: dict[Point, list[Point]] = {}
    if (degree := sum(map(_degree, second))) >= 3:
        own, other = _covariants(first, field), _covariants(second, field)
        for x in itertools.islice(nonzero_elements(field), 6 * degree):
            u, v = (Polynomial(f(Array.from_scalars(field, [x])[None])[0]) for f in other)
            if (fibre := own[0] * v + own[1] * Polynomial(-u.coefficients)).degree >= 0:
                images: list[Point] = [f for f, _ in fibre.factor() if f.degree == 1]
                point = Polynomial.from_scalars(field, [-x, 1])
                anchors[point] = images + [None] * (fibre.degree < 6 * degree - 12)
            if len(anchors) == 3:
                return anchors
    options = {
        x: [y for y in first if (_degree(y), first[y]) == (_degree(x), second[x])] for x in second
    }
    anchors = {}
    for mark in sorted(options, key=lambda x: (_degree(x), len(options[x]))):
        if sum(map(_degree, anchors)) < 3:
            anchors[mark] = options[mark]
    return anchors


def _covariants(marks: Marks, field: Field) -> tuple[Polynomial, Polynomial]:
    """Return H³ and J², for the Hessian H of the binary form of the marks, and their Jacobian J.

    Both have order 6n − 12, and they are multiplied alike by a change of variables or of scale.
    """
    n, one = sum(map(_degree, marks)), Polynomial.from_scalars(field, [1])
    form = functools.reduce(operator.mul, (x for x in marks if x is not None), one)

    def jacobian(other: Polynomial, order: int) -> Polynomial:
        left, right = form * other.derivative(), form.derivative() * other
        return Polynomial(left.coefficients * n) + Polynomial(right.coefficients * -order)

    hessian = jacobian(form.derivative(), n - 1)
    return hessian**3, jacobian(hessian, 2 * n - 4) ** 2


def _coordinates(point: Point, field: Field) -> Array:
    """Return (s, t) for which sA + tB drops in rank at a point, as matrices over the field."""
    if point is None:
        return Array.from_integers(field, [[[0]], [[1]]])
    return stack([-Array.identity(field, point.degree), point.companion_matrix()])


def _image(change: Array, point: Point) -> Point:
    s, t = change @ _coordinates(point, change.field)
    quotient = solve(s, -t)
    return None if quotient is None else characteristic_polynomial(quotient)


def _conditions(point: Point, images: list[Point], field: Field) -> Iterator[tuple[Point, Array]]:
    """Yield each way to send a point to one of some others, as linear equations on the matrix."""
    if point is None or point.degree == 1:
        for image in images:
            s, t = _coordinates(image, field)[:, 0, 0]
            yield (
                image,
                (stack([t, -s])[:, None] * _coordinates(point, field)[:, 0, 0]).reshape(1, 4),
            )
        return
    embedding, root = _adjoined(point)
    scalars = embedding(
        Array.from_scalars(field, [field.generator**i for i in range(field.degree)])
    )
    powers = Array.from_scalars(root.field, [root**i for i in range(point.degree)])
    to_coordinates = inverse((powers[:, None] * scalars).reshape(root.field.degree).coefficients())
    for image in images:
        assert image is not None
        for other in Polynomial(embedding(image.coefficients)).roots():
            terms = Array.from_scalars(root.field, [-other, other * root, -1, root])
            coordinates = (terms.coefficients() @ to_coordinates).reshape(4, -1, field.degree)
            yield image, coordinates.assemble(field).T


def _adjoined(polynomial: Polynomial) -> tuple[Homomorphism, FieldElement]:
    """Return the embedding of K in K[x]/(f), and a root of f there."""
    field, p = polynomial.field, polynomial.field.characteristic
    if field.degree == 1:
        modulus = polynomial.coefficients.tolist()
        larger = GF(p, polynomial.degree, modulus=modulus) if p else NumberField(modulus)
        return Homomorphism(field, larger(1)), larger.generator
    if p:
        larger = GF(p, field.degree * polynomial.degree)
    else:
        # For all but finitely many integers n, a root plus n times K's generator is primitive.
        shifts = (polynomial.shifted(field.generator * n) for n in itertools.count())
        norms = (norm_polynomial(shifted.companion_matrix()) for shifted in shifts)
        norm = next(x for x in norms if x.gcd(x.derivative()).degree == 0)
        larger = NumberField(norm.coefficients.tolist())
    return next(
        (embedding, root)
        for embedding in embeddings(field, larger)
        for root in Polynomial(embedding(polynomial.coefficients)).roots()
    )
