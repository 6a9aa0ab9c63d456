"""What to try to split by, and how to decide a factor, for each kind of field.

Over a finite field, random derivations do. Over ℚ a random element of gl_n has an irreducible
characteristic polynomial, but the short elements of the integer lattice seldom do.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from exactchisel.decomposition import isotropy
from exactchisel.decomposition.maximality import Finding
from exactchisel.decomposition.splitting import Splitting
from exactchisel.fields.fields import Field
from exactchisel.fields.functions import is_number_field
from exactchisel.linear.echelon import echelon, kernel, spread
from exactchisel.linear.lattices import (
    is_quick_to_reduce,
    primitive,
    short_basis,
    short_in_overlattice,
    short_vectors,
    sums_and_differences,
)
from exactchisel.linear.polynomials import Polynomial, norm_polynomial
from exactchisel.linear.spectral import trace_free
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.modules.composition import Factor
from exactchisel.modules.forms import is_never_positive
from exactchisel.modules.spinning import nonscalar_part
from exactchisel.tensors.operators import to_rows, to_stacks

MANY_ROWS = 100
QUICK_TRIES = 4
RANDOM_TRIES = 60
SHORT_TRIES = 60
STABILIZER_TRIES = 8
PAIRED_ELEMENTS = 12
EXHAUSTIVE_LIMIT = 1024


def strategy_for(field: Field) -> "Strategy":
    """Choose how to search and how to prove. A new kind of field gets its subclass here."""
    if field.order:
        return FiniteStrategy()
    return LatticeStrategy() if is_number_field(field) else FamilyStrategy()


class Strategy:
    """What holds over any field: random derivations, and the stabilizers of lines."""

    def tidied(self, splitting: Splitting) -> Splitting:
        """Return the same blocks, with convenient bases for their centralizer and their parts."""
        return splitting

    def quick(self, splitting: Splitting, generator: np.random.Generator) -> Iterator[Array]:
        """Yield the few elements that usually do, before a proof is attempted."""
        return _random_elements(splitting, splitting.centralizer, generator, QUICK_TRIES)

    def examine(self, factor: Factor, generator: np.random.Generator) -> Iterator[Array | Finding]:
        """Decide a composition factor that is not commutative; see `Examiner`."""
        yield Finding(factor.action, None, factor.doubt)

    def everything(self, splitting: Splitting, rows: Array) -> Iterator[Array] | None:
        """Return all of a subspace, up to the torus, if it is that small."""
        return None

    def thorough(
        self, splitting: Splitting, rows: Array, generator: np.random.Generator
    ) -> Iterator[Array]:
        """Yield many elements of a subspace that is known to hold every diagonalizable one."""
        yield from _triangular_elements(splitting, rows)
        yield from _random_elements(splitting, rows, generator, RANDOM_TRIES)

    def samples(self, splitting: Splitting, generator: np.random.Generator) -> Iterator[Array]:
        """Yield a basis and some combinations, whose polynomials suggest extension fields."""
        yield from _random_elements(splitting, splitting.centralizer, generator, QUICK_TRIES)
        yield from splitting.centralizer


class FiniteStrategy(Strategy):
    """Random derivations split with a good probability, and a small space can be exhausted."""

    def everything(self, splitting: Splitting, rows: Array) -> Iterator[Array] | None:
        p, basis = rows.field.characteristic, splitting.scalars.prime_basis
        rows = rows[echelon(splitting.scalars.coordinates(_modulo_torus(splitting, rows)).T).pivots]
        if p ** (len(rows) * len(basis)) > EXHAUSTIVE_LIMIT:
            return None
        spanning = (basis[:, None, None] * rows[None]).reshape(
            len(basis) * len(rows), rows.shape[1]
        )
        digits = itertools.product(range(p), repeat=len(spanning))
        return (Array.from_integers(rows.field, list(each)) @ spanning for each in digits)

    def thorough(
        self, splitting: Splitting, rows: Array, generator: np.random.Generator
    ) -> Iterator[Array]:
        return _random_elements(splitting, rows, generator, RANDOM_TRIES)


class FamilyStrategy(Strategy):
    """Over rational functions, a basis element has a much shorter polynomial than a random one."""

    def samples(self, splitting: Splitting, generator: np.random.Generator) -> Iterator[Array]:
        yield from primitive(splitting.centralizer)[:QUICK_TRIES]
        yield from super().samples(splitting, generator)


class LatticeStrategy(Strategy):
    """Over ℚ and number fields, keep everything short: a long split makes the next one longer."""

    def tidied(self, splitting: Splitting) -> Splitting:
        rows = primitive(splitting.centralizer)
        if rows.field.degree == 1 and rows.height > 1 and is_quick_to_reduce(rows):
            rows = short_basis(rows)
        return replace(splitting, centralizer=rows, shorten=short_basis)

    def quick(self, splitting: Splitting, generator: np.random.Generator) -> Iterator[Array]:
        rows, scalars = splitting.centralizer, splitting.scalars
        if seems_commutative(splitting, generator):
            rows = _short_elements(splitting, rows)  # and the structure finds what this misses
            yield from _random_elements(splitting, rows, generator, 1)
            return
        if _is_compact(splitting):
            return
        if not is_quick_to_reduce(rows) or len(rows) > MANY_ROWS:  # the centre leaves summands
            center = _center(splitting, rows, generator)
            yield scalars.random(generator, len(center), bound=20) @ center
        if is_quick_to_reduce(rows):
            rows = _short_elements(splitting, rows)
            family = concatenate(
                [_commuting(splitting, rows, generator), _center(splitting, rows, generator)]
            )
            yield scalars.random(generator, len(family), bound=20) @ family
            yield from rows[: 4 * QUICK_TRIES]

    def examine(self, factor: Factor, generator: np.random.Generator) -> Iterator[Array | Finding]:
        return isotropy.examine(factor, generator)

    def thorough(
        self, splitting: Splitting, rows: Array, generator: np.random.Generator
    ) -> Iterator[Array]:
        rows = _short_elements(splitting, rows)
        lattices = [x for x in (_enlarged(splitting, rows), rows) if len(x)]
        singles = (x[:SHORT_TRIES] for x in lattices)
        sums = (sums_and_differences(x[:PAIRED_ELEMENTS]) for x in lattices)
        for element in itertools.chain(*singles, *sums):
            yield element
            yield from _kernel_stabilizer(splitting, rows, element)
        yield from super().thorough(splitting, rows, generator)

    def samples(self, splitting: Splitting, generator: np.random.Generator) -> Iterator[Array]:
        rows = _short_elements(splitting, splitting.centralizer)
        yield from rows[:SHORT_TRIES]
        yield from sums_and_differences(rows[: PAIRED_ELEMENTS // 2])
        yield from _random_elements(splitting, rows, generator, QUICK_TRIES)
        yield from rows[SHORT_TRIES:]


def seems_commutative(splitting: Splitting, generator: np.random.Generator) -> bool:
    """Tell whether a few random elements commute. This only guides the search."""
    sample = splitting.scalars.random(generator, 3, len(splitting.centralizer))
    stacks = to_stacks(sample @ splitting.centralizer, splitting.sizes)
    return all(x @ y == y @ x and x @ z == z @ x for x, y, z in stacks if len(x) > 1)


def _is_compact(splitting: Splitting) -> bool:
    """Tell whether no derivation has a real spread of eigenvalues, so that none can split."""
    rows = splitting.centralizer
    sample = rows[spread(len(rows), 8)]  # which nearly always shows that one has
    parts = (to_rows(list(map(trace_free, to_stacks(x, splitting.sizes)))) for x in (sample, rows))
    return all(is_never_positive(splitting.trace_form(part)) for part in parts)


def _random_elements(
    splitting: Splitting, rows: Array, generator: np.random.Generator, count: int
) -> Iterator[Array]:
    """Yield random combinations; in characteristic 0, with slowly growing coefficients."""
    for number in range(count):
        bound = 9 if count <= QUICK_TRIES else 1 + number // 12
        yield splitting.scalars.random(generator, len(rows), bound=bound) @ rows


def _short_elements(splitting: Splitting, rows: Array) -> Array:
    """Return a reduced basis of a subspace's integral elements, less those in the torus."""
    is_tidy = rows is splitting.centralizer and is_quick_to_reduce(rows)
    if rows.field.degree > 1 or not (is_tidy or rows.denominator == rows.height == 1):
        rows = short_vectors(splitting.scalars.prime_basis, rows)
    return rows[_modulo_torus(splitting, rows).support().any(axis=1)]


def _center(splitting: Splitting, rows: Array, generator: np.random.Generator) -> Array:
    """Return the elements that commute with two random ones, as random vectors tell."""
    weights, commutators = splitting.scalars.random(generator, 2, len(rows)), []
    for action in (x for x in to_stacks(rows, splitting.sizes) if x.shape[1] > 1):
        vectors = Array.random(rows.field, generator, action.shape[1], 3, bound=99)
        for x in weights @ action:
            difference = action @ (x @ vectors) - (action @ vectors).contract(1, x.T)
            commutators.append(difference.flattening())
    return primitive(splitting.scalars.relations(concatenate(commutators, axis=1))) @ rows


def _commuting(splitting: Splitting, rows: Array, generator: np.random.Generator) -> Array:
    """Return some rows that commute, as random vectors tell, to split by all of them at once."""
    lefts, rights = [], []
    for action in (x for x in to_stacks(rows, splitting.sizes) if x.shape[1] > 1):
        left, right = Array.random(rows.field, generator, 2, action.shape[1], bound=99)
        lefts.append(action.T @ left)
        rights.append(action @ right)
    values = concatenate(lefts, axis=1) @ concatenate(rights, axis=1).T
    clashes, chosen = (values - values.T).support(), list[int]()
    # A nilpotent splits nothing, and would keep out others that do.
    is_isotropic = ~splitting.trace_form(rows).diagonal().support()
    for index in np.argsort(is_isotropic, kind="stable"):
        chosen += [index] * (not clashes[index, chosen].any())
    return rows[np.array(chosen)]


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


def _triangular_elements(splitting: Splitting, rows: Array) -> Iterator[Array]:
    """Yield elements that are triangular on one block, or keep a line there.

    This serves where the derivations are no Lie algebra, as for self-adjoint operators.
    """
    actions = sorted(to_stacks(rows, splitting.sizes), key=lambda x: x.shape[1])
    for action, columns in itertools.product(actions, (None, 1)):
        is_zero = np.tri(action.shape[1], k=-1, dtype=bool)
        is_zero[:, columns or len(is_zero) :] = False
        combinations = splitting.scalars.relations(action[:, is_zero])
        images = splitting.scalars.coordinates(nonscalar_part(combinations @ action))
        yield from combinations[echelon(images.T).pivots[:QUICK_TRIES]] @ rows


def _kernel_stabilizer(splitting: Splitting, rows: Array, element: Array) -> Iterator[Array]:
    """Follow a nilpotent part to the derivations that keep its kernel, as h in sl₂ keeps e's."""
    actions = to_stacks(rows, splitting.sizes)
    for number, matrix in splitting.on_blocks(element).items():
        # The norm's factors are rational, which spares factoring over a number field.
        factor, exponent = norm_polynomial(matrix).factor()[0]
        if exponent == 1:
            continue
        subspace = kernel(Polynomial(factor.coefficients.extend(rows.field))(matrix))
        if len(subspace) < len(matrix):
            escapes = echelon(subspace).residues((actions[number] @ subspace.T).T).coefficients()
            combinations = short_basis(kernel(escapes.flattening().T))[:STABILIZER_TRIES]
            yield from combinations.extend(rows.field) @ rows
            return


def _modulo_torus(splitting: Splitting, rows: Array) -> Array:
    """Subtract from each block's matrix the scalar in its corner."""
    sizes = np.array(splitting.sizes)
    corners = np.repeat(np.cumsum(sizes**2) - 1, sizes**2)
    is_diagonal = np.concatenate([np.eye(size, dtype=bool).ravel() for size in sizes])
    return rows - rows[:, corners] * Array.from_integers(rows.field, is_diagonal)
