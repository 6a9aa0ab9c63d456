"""Linear algebra over the fixed field F of an involution of K, or over K itself.

With a θ outside F, each x in K is re(x) + θ·im(x). Row reduction of a matrix with entries in F
stays in F, so F needs no representation of its own.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactchisel.fields.elements import FieldElement
from exactchisel.fields.fields import Field
from exactchisel.fields.functions import is_number_field
from exactchisel.linear.echelon import echelon, kernel
from exactchisel.linear.sparse_echelon import sparse_kernel, sparse_row_space
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.linear.storage.field_maps import Homomorphism, embeddings
from exactchisel.linear.storage.sparse import SparseArray, concatenate_sparse

LARGE_SYSTEM = 64  # unknowns past which components and primes beat direct elimination over ℚ


def find_involution(field: Field, image: object = None) -> Homomorphism:
    """Return the automorphism of order 2 with this image of the generator, or the natural one.

    The natural one is the only one, or else complex conjugation.
    """
    generator = Array.from_scalars(field, [field.generator])
    choices = [f for f in embeddings(field, field) if f(generator) != generator == f(f(generator))]
    if not choices:
        raise ValueError(f"{field} has no involution, so no operator over it is Hermitian")
    images = ", ".join(str(choice.image) for choice in choices)
    if image is not None:
        choices = [choice for choice in choices if choice.image == field(image)]
    elif len(choices) > 1:
        choices = [choice for choice in choices if choice.is_complex_conjugation()]
    if len(choices) != 1:
        raise ValueError(f"involution must be the image of {field.variable}, one of: {images}")
    return choices[0]


@dataclass(frozen=True)
class FixedField:
    """The scalars of a space of vectors over `field`: those that the involution fixes, or all."""

    field: Field
    involution: Homomorphism | None = None

    @cached_property
    def prime_basis(self) -> Array:
        """A basis over the prime field."""
        powers = Array.identity(self.field.prime_field, self.field.degree).assemble(self.field)
        if self.involution is None:
            return powers
        return kernel((self.involution(powers) - powers).coefficients().T).assemble(self.field)

    def random(self, generator: np.random.Generator, *shape: int, bound: int = 9) -> Array:
        """Return random scalars; in characteristic 0, integers up to the bound."""
        if self.involution is None or not self.field.characteristic:
            return Array.random(self.field, generator, *shape, bound=bound)
        weights = Array.random(self.field.prime_field, generator, *shape, len(self.prime_basis))
        return weights.extend(self.field) @ self.prime_basis

    def _parts(self, values: Array) -> list[Array]:
        if self.involution is None:
            return [values]
        theta: FieldElement = self.field.generator
        imaginary = (values - self.involution(values)) * (theta - self.involution.image) ** -1
        return [values - imaginary * theta, imaginary]

    def coordinates(self, vectors: Array) -> Array:
        """Write rows in coordinates over the fixed field."""
        return vectors if self.involution is None else concatenate(self._parts(vectors), axis=1)

    def separate(self, vectors: SparseArray) -> SparseArray:
        """Return `coordinates` for sparse rows."""
        if self.involution is None:
            return vectors
        return concatenate_sparse([vectors.with_values(x) for x in self._parts(vectors.values)], 1)

    def spanning(self, vectors: SparseArray) -> SparseArray:
        """Return rows whose span over the fixed field is these rows' span over the whole."""
        if self.involution is None:
            return vectors
        multiples = vectors.with_values(vectors.values * self.field.generator)
        return concatenate_sparse([vectors, multiples])

    def span(self, vectors: SparseArray) -> SparseArray:
        """Return the basis of the rows' span that is reduced when it is separated."""
        basis, width = sparse_row_space(self.separate(vectors)), vectors.shape[1]
        if self.involution is None:
            return basis
        real, imaginary = (basis.take(np.arange(width) + i * width, axis=1) for i in (0, 1))
        return real + imaginary.with_values(imaginary.values * self.field.generator)

    def reduce(self, vectors: Array, spanning: Array) -> Array:
        """Reduce rows modulo the span of others over the fixed field."""
        form = echelon(self.coordinates(spanning))
        separated = self.coordinates(vectors)
        reduced, width = separated - separated[:, form.pivots] @ form.rows, vectors.shape[1]
        if self.involution is None:
            return reduced
        return reduced[:, :width] + reduced[:, width:] * self.field.generator

    def relations(self, vectors: Array) -> Array:
        """Return the reduced basis of the rows c over the fixed field with `c @ vectors` zero."""
        if is_number_field(self.field) and len(vectors) > LARGE_SYSTEM:
            return self.sparse_relations(SparseArray.from_dense(vectors.flattening())).dense()
        return kernel(self.coordinates(vectors.flattening()).T)

    def sparse_relations(self, vectors: SparseArray) -> SparseArray:
        """Return `relations` for sparse rows."""
        if self.field.order and 8 * len(vectors.indices) > math.prod(vectors.shape):
            return SparseArray.from_dense(self.relations(vectors.dense()))
        return sparse_kernel(self.separate(vectors).T)
