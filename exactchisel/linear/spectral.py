"""Characteristic polynomials, primary components and Jordan–Chevalley parts of matrices.

Operators act on column vectors; a subspace is a matrix whose rows are a basis.
"""

import functools
import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from exactchisel.fields.functions import is_number_field, parameters_of
from exactchisel.linear.echelon import Echelon, echelon, inverse, kernel
from exactchisel.linear.polynomials import Polynomial, norm_polynomial
from exactchisel.linear.storage.arrays import Array, concatenate, stack

QUICK_TO_SQUARE = 64  # up to this size, a few squarings cost less than a product for each term


def power(matrix: Array, exponent: int) -> Array:
    """Return a non-negative power."""
    result = matrix if exponent else Array.identity(matrix.field, len(matrix))
    for bit in bin(exponent)[3:]:
        result = result @ result @ matrix if bit == "1" else result @ result
    return result


def krylov(matrix: Array, vectors: Array, length: int) -> Array:
    """Return v, Av, A²v, … on a new first axis, for each row v."""
    if matrix.field.order and len(matrix) * matrix.field.degree <= QUICK_TO_SQUARE:
        terms, step = vectors[None], matrix.T
        while len(terms) < length:
            step = step @ step if len(terms) > 1 else step
            terms = concatenate([terms, terms[: length - len(terms)] @ step])
        return terms
    sequence, transposed = [vectors], matrix.T
    for _ in range(length - 1):
        sequence.append(sequence[-1] @ transposed)
    return stack(sequence)


def on_subspace(operators: Array, subspace: Echelon) -> Array:
    """Return the action of one or many operators on an invariant subspace."""
    return operators[..., subspace.pivots, :] @ subspace.rows.T


def on_quotient(operators: Array, subspace: Echelon) -> Array:
    """Return the action of one or many operators on the quotient by an invariant subspace."""
    return subspace.residues(operators[..., subspace.free].T).T


def characteristic_polynomial(matrix: Array) -> Polynomial:
    """Return det(x − A)."""
    field = matrix.field
    if matrix.lies_in_prime_field() and not parameters_of(field):
        rational = norm_polynomial(matrix.coefficients()[..., 0])
        return Polynomial(rational.coefficients.extend(field))
    result = Polynomial.from_scalars(field, [1])
    while len(matrix):  # peel off one cyclic subspace at a time
        sequence = krylov(matrix, Array.identity(field, len(matrix))[0], len(matrix) + 1)
        form = echelon(sequence.T)
        relation = [*(-form.rest[:, 0]).elements(), 1]
        result *= Polynomial.from_scalars(field, relation)
        matrix = on_quotient(matrix, echelon(sequence[: form.rank]))
    return result


def primary_components(matrix: Array) -> list[tuple[Polynomial, Array]]:
    """Return each irreducible factor f of det(x − A), with the kernel of a high power of f(A)."""
    factors = characteristic_polynomial(matrix).factor()
    if len(factors) == 1:
        return [(factors[0][0], Array.identity(matrix.field, len(matrix)))]
    spans, components = _sampled_components(matrix, factors), []
    for number, (factor, exponent) in enumerate(factors):
        dimension = factor.degree * exponent
        is_found = spans and len(spans[number]) == dimension
        basis = spans[number] if is_found else _generalized_kernel(factor(matrix), dimension)
        components.append((factor, basis))
    return components


def _sampled_components(matrix: Array, factors: Sequence[tuple[Polynomial, int]]) -> list[Array]:
    """Return a subspace of each primary component, or nothing if that would save no time.

    A component is the image of the other factors. One Krylov sequence gives a vector of that image
    for every factor at once, which is all that is needed when the factors are many and small.
    """
    field, size = matrix.field, len(matrix)
    dimensions = [factor.degree * exponent for factor, exponent in factors]
    is_slow_to_eliminate = is_number_field(field) and field.degree > 1 and max(dimensions) == 1
    is_repeated = 2 * sum(factor.degree for factor, _ in factors) <= size
    are_many = len(factors) > 6
    if not (are_many or is_repeated or is_slow_to_eliminate):
        return []
    spare = 0 if not field.order else 1 if field.order > 50 else 4
    count = min((max(dimensions) if is_repeated else sorted(dimensions)[-3:][0]) + spare, size)
    vectors = Array.random(field, np.random.default_rng(0), count, size, bound=99)
    # If the matrix is semisimple, a polynomial without repeated factors will do.
    polynomial = functools.reduce(operator.mul, (factor for factor, _ in factors))
    sequence = krylov(matrix, vectors, polynomial.degree + 1)
    if not (polynomial.coefficients @ sequence).is_zero():
        if not are_many:
            return []
        polynomial = functools.reduce(operator.mul, (f**exponent for f, exponent in factors))
        sequence = krylov(matrix, vectors, size + 1)
    images = _cofactors(polynomial) @ sequence[:-1]
    return [echelon(x[: n + 4 * spare]).rows for x, n in zip(images, dimensions, strict=True)]


@lru_cache(maxsize=4)  # the modes of a derivation often share their polynomial
def _cofactors(polynomial: Polynomial) -> Array:
    return stack([(polynomial // f**e).padded(polynomial.degree) for f, e in polynomial.factor()])


def _generalized_kernel(matrix: Array, dimension: int) -> Array:
    while len(space := kernel(matrix)) < dimension:  # reached once the power passes the size
        matrix = matrix @ matrix
    return space


def semisimple_part(matrix: Array) -> Array:
    """Return the S in A = S + N, where S is semisimple, N is nilpotent, and they commute."""
    squarefree = Polynomial.from_scalars(matrix.field, [1])
    for factor, _ in characteristic_polynomial(matrix).factor():
        squarefree *= factor
    # Newton's iteration: the error is nilpotent, and each step makes it a multiple of its square.
    while not (error := squarefree(matrix)).is_zero():
        matrix = matrix - error @ inverse(squarefree.derivative()(matrix))
    return matrix


def with_eigenvalues(basis: Array, sizes: Sequence[int], eigenvalues: Array) -> Array:
    """Return the operator that is scalar on each run of a basis's columns."""
    return (basis * eigenvalues[np.repeat(np.arange(len(sizes)), sizes)]) @ inverse(basis)


def trace_free(operators: Array) -> Array:
    """Subtract from each matrix of a stack its mean eigenvalue, in characteristic 0."""
    field, size = operators.field, operators.shape[-1]
    means = operators.trace() * Fraction(1, size)
    return operators - means[:, None, None] * Array.identity(field, size)
