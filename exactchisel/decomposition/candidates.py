"""Elements of the centralizer that are worth trying to split by.

Over a finite field, random elements do. Over ℚ a random element of gl_n has an irreducible
characteristic polynomial, but the short elements of the integer lattice seldom do.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from exactchisel.arithmetic.arrays import Array
from exactchisel.arithmetic.echelon import echelon, kernel
from exactchisel.arithmetic.integers import height
from exactchisel.arithmetic.lattices import short_vectors
from exactchisel.arithmetic.spectral import characteristic_polynomial
from exactchisel.decomposition.splitting import Splitting
from exactchisel.derivation.operators import to_stacks

QUICK_TRIES = 4
RANDOM_TRIES = 60
SHORT_TRIES = 60
PAIRED_ELEMENTS = 12
EXHAUSTIVE_LIMIT = 1024


def quick_candidates(splitting: Splitting, generator: np.random.Generator) -> Iterator[Array]:
    """Yield the few elements that usually do, before a proof is attempted."""
    rows = splitting.centralizer
    if not rows.field.characteristic:
        rows = short_elements(splitting, rows)
        if not _seems_commutative(splitting, generator):  # a random element would inflate the basis
            yield from rows[: 4 * QUICK_TRIES]
            return
    yield from random_elements(splitting, rows, generator, QUICK_TRIES)


def thorough_candidates(
    splitting: Splitting, rows: Array, generator: np.random.Generator
) -> Iterator[Array]:
    """Yield many elements of a subspace that is known to hold every diagonalizable one."""
    if not rows.field.characteristic:
        rows = short_elements(splitting, rows)
        pairs = itertools.combinations(rows[:PAIRED_ELEMENTS], 2)
        sums = (x for first, second in pairs for x in (first + second, first - second))
        for element in itertools.chain(rows[:SHORT_TRIES], sums):
            yield element
            yield from _stabilizer_elements(splitting, rows, element)
    yield from random_elements(splitting, rows, generator, RANDOM_TRIES)


def every_element(splitting: Splitting, rows: Array) -> Iterator[Array] | None:
    """Return all of a subspace, up to the torus, if it is that small."""
    p, basis = rows.field.characteristic, splitting.scalars.prime_basis
    rows = (
        rows[echelon(_modulo_torus(splitting, rows).T).pivots]
        if len(basis) == rows.field.degree
        else rows
    )
    if not p or p ** (len(rows) * len(basis)) > EXHAUSTIVE_LIMIT:
        return None
    spanning = _over_prime_field(splitting, rows)
    digits = itertools.product(range(p), repeat=len(spanning))
    return (Array.from_integers(rows.field, list(each)) @ spanning for each in digits)


def random_elements(
    splitting: Splitting, rows: Array, generator: np.random.Generator, count: int
) -> Iterator[Array]:
    """Yield random combinations; in characteristic 0, with slowly growing coefficients."""
    for number in range(count):
        bound = 9 if count <= QUICK_TRIES else 1 + number // 12
        yield splitting.scalars.random(generator, len(rows), bound=bound) @ rows


def short_elements(splitting: Splitting, rows: Array) -> Array:
    """Return a reduced basis of a subspace's integral elements, less those in the torus."""
    if not (rows.denominator == 1 and height(rows.numerators) == 1 and rows.field.degree == 1):
        rows = short_vectors(_over_prime_field(splitting, rows))
    return rows[_modulo_torus(splitting, rows).support().any(axis=1)]


def _over_prime_field(splitting: Splitting, rows: Array) -> Array:
    basis = splitting.scalars.prime_basis
    return (basis[:, None, None] * rows[None]).reshape(len(basis) * len(rows), rows.shape[1])


def _modulo_torus(splitting: Splitting, rows: Array) -> Array:
    """Subtract from each block's matrix the scalar in its corner."""
    sizes = np.array(splitting.sizes)
    corners = np.repeat(np.cumsum(sizes**2) - 1, sizes**2)
    is_diagonal = np.concatenate([np.eye(size, dtype=bool).ravel() for size in sizes])
    return rows - rows[:, corners] * Array.from_integers(rows.field, is_diagonal)


def _seems_commutative(splitting: Splitting, generator: np.random.Generator) -> bool:
    pair = splitting.scalars.random(generator, 2, len(splitting.centralizer))
    stacks = to_stacks(pair @ splitting.centralizer, splitting.sizes)
    return all(x @ y == y @ x for x, y in stacks if len(x) > 1)


def _stabilizer_elements(splitting: Splitting, rows: Array, element: Array) -> Iterator[Array]:
    """Follow a nilpotent part to the derivations that keep its kernel, as h in sl₂ keeps e's."""
    actions = to_stacks(rows, splitting.sizes)
    for matrix, action in zip(splitting.on_blocks(element), actions, strict=True):
        factor = characteristic_polynomial(matrix).factor()[0][0]
        if len(subspace := kernel(factor(matrix))) < len(matrix):
            escapes = echelon(subspace).residues((action @ subspace.T).T).coefficients()
            relations = kernel(escapes.flattening().T).extend(rows.field)
            stabilizer = short_vectors(relations @ rows)
            yield from stabilizer[: 4 * QUICK_TRIES]
            return
