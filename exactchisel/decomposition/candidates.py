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
from exactchisel.arithmetic.lattices import (
    primitive,
    short_basis,
    short_in_overlattice,
    short_vectors,
)
from exactchisel.arithmetic.spectral import characteristic_polynomial, trace_free
from exactchisel.decomposition.splitting import Splitting
from exactchisel.derivation.operators import to_rows, to_stacks

QUICK_TRIES = 4
RANDOM_TRIES = 60
SHORT_TRIES = 60
STABILIZER_TRIES = 8
PAIRED_ELEMENTS = 12
EXHAUSTIVE_LIMIT = 1024


def quick_candidates(splitting: Splitting, generator: np.random.Generator) -> Iterator[Array]:
    """Yield the few elements that usually do, before a proof is attempted."""
    rows = splitting.centralizer
    if not rows.field.characteristic:
        rows = _short_elements(splitting, rows)
        if not seems_commutative(splitting, generator):  # a random element would inflate the basis
            yield from rows[: 4 * QUICK_TRIES]
            return
    yield from _random_elements(splitting, rows, generator, QUICK_TRIES)


def thorough_candidates(
    splitting: Splitting, rows: Array, generator: np.random.Generator
) -> Iterator[Array]:
    """Yield many elements of a subspace that is known to hold every diagonalizable one."""
    if not rows.field.characteristic:
        rows = _short_elements(splitting, rows)
        yield from _line_stabilizers(splitting, rows)
        lattices = [x for x in (_enlarged(splitting, rows), rows) if len(x)]
        singles = (element for lattice in lattices for element in lattice[:SHORT_TRIES])
        sums = (element for lattice in lattices for element in _sums(lattice[:PAIRED_ELEMENTS]))
        for element in itertools.chain(singles, sums):
            yield element
            yield from _kernel_stabilizer(splitting, rows, element)
        rows = lattices[0] if lattices else rows
    yield from _random_elements(splitting, rows, generator, RANDOM_TRIES)


def _enlarged(splitting: Splitting, rows: Array) -> Array:
    """Return short elements of a larger lattice, on which the trace form is still integral.

    Bad bases leave a sublattice whose index shows as a square in that form's discriminant.
    """
    if not rows.lies_in_prime_field():
        return rows[:0]
    stacks = to_stacks(rows.coefficients()[..., 0], splitting.sizes)
    centred = [trace_free(stack) for stack in stacks]
    flat = to_rows(centred)
    change = short_in_overlattice(flat @ to_rows([x.T for x in centred]).T, flat @ flat.T)
    return primitive(change.extend(rows.field) @ rows)


def sample_elements(splitting: Splitting, generator: np.random.Generator) -> Iterator[Array]:
    """Yield a basis, a short one in characteristic 0, and some combinations of it."""
    rows = splitting.centralizer
    if not rows.field.characteristic:
        rows = _short_elements(splitting, rows)
        yield from rows[:SHORT_TRIES]
        yield from _sums(rows[: PAIRED_ELEMENTS // 2])
    yield from _random_elements(splitting, rows, generator, QUICK_TRIES)
    yield from rows[SHORT_TRIES * (not rows.field.characteristic) :]


def _sums(rows: Array) -> Iterator[Array]:
    for first, second in itertools.combinations(rows, 2):
        yield from (first + second, first - second)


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


def _random_elements(
    splitting: Splitting, rows: Array, generator: np.random.Generator, count: int
) -> Iterator[Array]:
    """Yield random combinations; in characteristic 0, with slowly growing coefficients."""
    for number in range(count):
        bound = 9 if count <= QUICK_TRIES else 1 + number // 12
        yield splitting.scalars.random(generator, len(rows), bound=bound) @ rows


def _short_elements(splitting: Splitting, rows: Array) -> Array:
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


def seems_commutative(splitting: Splitting, generator: np.random.Generator) -> bool:
    """Tell whether a few random elements commute. This only guides the search."""
    sample = splitting.scalars.random(generator, 3, len(splitting.centralizer))
    stacks = to_stacks(sample @ splitting.centralizer, splitting.sizes)
    return all(x @ y == y @ x and x @ z == z @ x for x, y, z in stacks if len(x) > 1)


def _line_stabilizers(splitting: Splitting, rows: Array) -> Iterator[Array]:
    """Where a block carries all of gl_n, or as much as sp_n, keeping one line is enough."""
    for action in to_stacks(rows, splitting.sizes):
        if action.shape[1] > 1:
            line = Array.identity(rows.field, action.shape[1])[:1]
            yield from _stabilizer(rows, action, line)


def _kernel_stabilizer(splitting: Splitting, rows: Array, element: Array) -> Iterator[Array]:
    """Follow a nilpotent part to the derivations that keep its kernel, as h in sl₂ keeps e's."""
    actions = to_stacks(rows, splitting.sizes)
    for matrix, action in zip(splitting.on_blocks(element), actions, strict=True):
        factor, exponent = characteristic_polynomial(matrix).factor()[0]
        if exponent > 1 and len(subspace := kernel(factor(matrix))) < len(matrix):
            yield from _stabilizer(rows, action, subspace)
            return


def _stabilizer(rows: Array, action: Array, subspace: Array) -> Array:
    """Return a few short elements that keep a subspace of one block, and are not scalar there."""
    escapes = echelon(subspace).residues((action @ subspace.T).T).coefficients()
    relations = kernel(escapes.flattening().T).extend(rows.field)
    if trace_free(relations @ action).is_zero():
        return rows[:0]
    relations = short_basis(relations)
    return (
        relations[trace_free(relations @ action).flattening().support().any(axis=1)][
            :STABILIZER_TRIES
        ]
        @ rows
    )
