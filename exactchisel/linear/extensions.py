"""Splitting fields of irreducible polynomials."""

from exactchisel.fields.elements import FieldElement
from exactchisel.fields.embeddings import root_position
from exactchisel.fields.fields import GF, CyclotomicField, Field, NumberField, root_index
from exactchisel.linear.polynomials import Polynomial
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.field_maps import (
    Homomorphism,
    change_field,
    embeddings,
    standard_embedding,
)
from exactchisel.number_theory.number_fields import splitting_modulus
from exactchisel.number_theory.pari import PariError
from exactchisel.support.arguments import brief
from exactchisel.support.resources import TooLargeError

MAXIMUM_NUMBER_FIELD_DEGREE = 120
ORDINARY_DEGREE = 24  # allowed whatever the size
COORDINATE_LIMIT = 720  # past that, on the size times the degree
MAXIMUM_FINITE_FIELD_DEGREE = 64


def splitting_field(polynomial: Polynomial, base: Field, size: int) -> Homomorphism:
    """Embed an irreducible polynomial's field in the smallest one that holds all its roots.

    The polynomial's field extends `base` by the standard embedding, and so will the new field.
    The limit on its degree depends on the `size` of the matrices that will be written over it.
    """
    field = polynomial.field
    if field.characteristic:
        degree = field.degree * polynomial.degree
        if degree > MAXIMUM_FINITE_FIELD_DEGREE:
            raise _too_large(degree, MAXIMUM_FINITE_FIELD_DEGREE, polynomial)
        target = GF(field.characteristic, degree)
        generator = Array.from_scalars(base, [base.generator])
        wanted = change_field(generator, target)
        choices = embeddings(field, target)
        return next(f for f in choices if f(change_field(generator, field)) == wanted)

    limit = min(max(COORDINATE_LIMIT // size, ORDINARY_DEGREE), MAXIMUM_NUMBER_FIELD_DEGREE)
    found = splitting_modulus(field.modulus, polynomial.coefficients.coefficients().tolist(), limit)
    if isinstance(found, int):
        raise _too_large(found, limit, polynomial)
    modulus, image, order = found
    if order:
        cyclotomic = CyclotomicField(order)
        if field.degree == 1:
            return Homomorphism(field, cyclotomic(1))
        return standard_embedding(field, cyclotomic)
    target = NumberField(list(modulus))
    if field.degree == 1:
        return Homomorphism(field, target(1))
    root = FieldElement(target, image)
    if sum((root**i * c for i, c in enumerate(field.modulus)), target(0)):
        raise PariError("PARI's embedding in a splitting field failed its check")
    return _placed(Homomorphism(field, root))


def _placed(embedding: Homomorphism) -> Homomorphism:
    """Place the target in ℂ so that it contains the source."""
    source, target = embedding.source, embedding.image.field
    positions = (root_position(embedding.image, source, i) for i in range(target.degree))
    root = next(i for i, position in enumerate(positions) if position == root_index(source))
    placed = NumberField(list(target.modulus), root=root)
    return Homomorphism(source, FieldElement(placed, embedding.image.coefficients))


def _too_large(degree: int, limit: int, polynomial: Polynomial) -> TooLargeError:
    return TooLargeError(
        f"extend: a field that splits {brief(polynomial)} over {polynomial.field} has degree at "
        f"least {degree}, and for this tensor the limit is {limit}; decompose without extend, or "
        "pass a field of your own"
    )
