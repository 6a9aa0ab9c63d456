"""Computing over ℚ and number fields by way of their finite residue fields."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache

import flint
import numpy as np

from exactchisel.fields.fields import Field, FiniteField
from exactchisel.fields.functions import is_number_field
from exactchisel.linear.echelon import inverse, spread
from exactchisel.linear.polynomials import Polynomial
from exactchisel.linear.storage import integers
from exactchisel.linear.storage.arrays import Array, concatenate, multiplication_table
from exactchisel.linear.storage.field_maps import Homomorphism, change_field
from exactchisel.linear.storage.integers import Integers
from exactchisel.linear.storage.remainders import ChineseRemainders, remainders
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.support.progress import progress
from exactchisel.support.resources import require_memory

# Products of residues of this size are exact in one float64 product, up to 2000 terms.
FIRST_PRIME_ABOVE = 2**21
SAMPLES = 12
TRIAL_ENTRIES = 1024
PRIMES_AT_ONCE = 64

MANY_ENTRIES = 10_000  # with fewer, each prime's overhead outweighs its work
LONGEST_BOUND = 20_000  # in bits; past this, products of long integers beat so many primes
MARGIN = 64  # a guess is checked only if its integers are this many times smaller than the modulus


class Reduction:
    """A field of characteristic 0 modulo an unramified prime: a product of finite fields."""

    def __init__(self, field: Field, factors: Sequence[Polynomial]) -> None:
        self.field = field
        self.prime = p = factors[0].field.characteristic
        self.maps = []
        for factor in factors:
            is_linear = factor.degree == 1
            target = FiniteField(p, (0, 1) if is_linear else tuple(factor.coefficients.tolist()))
            root = target(-factor.coefficients[0].tolist()) if is_linear else target.generator
            self.maps.append(Homomorphism(field, root))

    def interpolate(self, images: Sequence[Array]) -> Integers:
        """Return the coefficients modulo the prime of the array that has these images."""
        joined = concatenate([image.coefficients() for image in images], axis=-1)
        return (joined @ self._inverse if self.field.degree > 1 else joined).numerators[..., 0]

    @cached_property
    def _inverse(self) -> Array:
        return inverse(concatenate([f.matrix for f in self.maps], axis=1))


def reductions(field: Field) -> Iterator[Reduction]:
    """Yield the field's reductions at one good prime after another."""
    reduction = _next_reduction(field, FIRST_PRIME_ABOVE)
    while True:
        yield reduction
        reduction = _next_reduction(field, reduction.prime)


@lru_cache(maxsize=1024)
def _next_reduction(field: Field, p: int) -> Reduction:
    modulus = Array.from_scalars(field.prime_field, field.modulus)
    while True:  # only the prime factors of the denominator and the discriminant are passed over
        p += 1
        if modulus.denominator % p and flint.fmpz(p).is_prime():
            factors = Polynomial(change_field(modulus, FiniteField(p, (0, 1)))).factor()
            if all(exponent == 1 for _, exponent in factors):
                return Reduction(field, [factor for factor, _ in factors])


def integral(array: Array) -> Array:
    """Return the array with its denominator cleared."""
    return Array(array.field, array.numerators)


def at_a_prime(array: Array) -> Array:
    """Return the image of the array's numerators in one residue field."""
    return next(reductions(array.field)).maps[0](integral(array))


def images_past(bound: int, *arrays: Array) -> Iterator[list[Array]]:
    """Yield integral arrays over residue fields, at primes whose product passes a bound."""
    for reduction, residues in _residues_past(bound, arrays):
        yield from ([f(x) for x in residues] for f in reduction.maps)


def _residues_past(bound: int, arrays: Sequence[Array]) -> Iterator[tuple[Reduction, list[Array]]]:
    """Yield each reduction, with words congruent to the arrays' numerators modulo its prime."""
    field, chosen, bits = arrays[0].field, [], 0
    for reduction in reductions(field):
        chosen.append(reduction)
        if (bits := bits + reduction.prime.bit_length() - 1) >= bound.bit_length():
            break
    size = sum(array.coordinate_count for array in arrays)
    step = min(PRIMES_AT_ONCE, 1 + 2**22 // size)
    for start in progress(range(0, len(chosen), step), "checking modulo primes"):
        batch = chosen[start : start + step]
        primes, numerators = [each.prime for each in batch], [x.numerators for x in arrays]
        tables = [
            remainders(x, primes) if x.dtype == object else [x] * len(batch) for x in numerators
        ]
        for reduction, *residues in zip(batch, *tables, strict=True):
            yield reduction, [Array(field, x) for x in residues]


def product_bound(left: Array, right: Array, terms: int) -> int:
    """Bound the numerators of a sum of products of entries of two integral arrays.

    If such a sum vanishes at good primes whose product is larger, then it is zero.
    """
    table = multiplication_table(left.field)
    heights = (integers.height(array.numerators) for array in (left, right, table))
    return terms * left.field.degree**2 * math.prod(heights)


def product_modulo_primes(array: Array, matrices: Sequence[Array]) -> SparseArray | None:
    """Contract each axis of a large array over a number field with a long matrix, or return None.

    Only the nonzero entries of the result are then ever long, and they are often few.
    """
    field, degree = array.field, array.field.degree
    is_large = array.size * math.isqrt(degree) >= MANY_ENTRIES
    if not (is_large and is_number_field(field)) or any(x.field != field for x in matrices):
        return None
    table = multiplication_table(field)
    growth = degree**2 * table.height  # of the numerators, in a product of two entries
    bound = 2 * array.height * math.prod(len(x) * x.height * growth for x in matrices)
    if not integers.WORD < bound < 2**LONGEST_BOUND:
        return None
    size, primes, tables = math.prod(max(x.shape) for x in matrices), [], []
    require_memory((40 + bound.bit_length()) * size * degree, "this change of basis")
    for reduction, (residues, *changes) in _residues_past(bound, [array, *matrices]):
        images = [f(residues) for f in reduction.maps]
        for change in changes:
            images = [
                x.moveaxis(0, -1) @ f(change) for x, f in zip(images, reduction.maps, strict=True)
            ]
        primes.append(reduction.prime)
        tables.append(reduction.interpolate(images).astype(np.int32).reshape(-1, degree))
    places = np.flatnonzero(functools.reduce(np.logical_or, tables).any(axis=1))
    scale = table.denominator ** len(matrices)
    values = ChineseRemainders(primes).lift(np.stack([x[places].ravel() for x in tables]), scale)
    denominator = scale * math.prod(x.denominator for x in [array, *matrices])
    indices = np.column_stack(np.unravel_index(places, shape := images[0].shape))
    return SparseArray(shape, indices, Array(field, values.reshape(-1, degree), denominator))


def lift_subspace(
    field: Field,
    reduced_at: Callable[[Homomorphism], Array | None],
    holds: Callable[[Array], bool],
    is_row_space: bool = False,
) -> Array:
    """Return the reduced basis of the solutions of a linear system in characteristic 0.

    `reduced_at` gives the reduced basis of a space that contains the solutions over one residue
    field, or None to skip it; `holds` checks rows exactly. Reduction never lowers the dimension,
    so rows that hold, and are as many as at one prime, are all the solutions.

    A row space is lifted in the same way, except that reduction never raises its dimension.

    This ends: finitely many primes are unlucky, a guess is due whenever the others have grown by
    an eighth, and it is right once their product is longer than the answer's fractions.
    """
    best: tuple[int, list[int]] | None = None
    for reduction in progress(reductions(field), "solving modulo primes"):
        images = [image for f in reduction.maps if (image := reduced_at(f)) is not None]
        # An unlucky prime has the wrong dimension, or the right one with later pivots.
        profiles = [
            (-len(x) if is_row_space else len(x), x.support().argmax(axis=1).tolist())
            for x in images
        ]
        if len(images) < len(reduction.maps) or min(profiles) != max(profiles):
            continue
        if best is None or profiles[0] < best:
            best, primes, residues, due = profiles[0], [], [], 1
        if profiles[0] == best:
            primes.append(reduction.prime)
            residues.append(reduction.interpolate(images).astype(np.int32))
            entries = len(primes) * residues[0].size
            require_memory(
                40 * entries, f"a basis of {abs(best[0])} vectors with entries this long"
            )
            if len(primes) >= due:
                due = len(primes) + 1 + len(primes) // 8  # attempts grow costly
                basis = _reconstruct(field, residues, primes)
                if basis is not None and holds(basis):
                    return basis
    raise AssertionError("there are infinitely many good primes")


def _reconstruct(field: Field, residues: Sequence[Integers], primes: Sequence[int]) -> Array | None:
    """Guess an array from its coefficients modulo each prime."""
    size = residues[0].size
    if size > TRIAL_ENTRIES and len(primes) > 4:  # most attempts fail, and a part shows it
        part = spread(size, TRIAL_ENTRIES)
        if _fractions(np.stack([x.ravel()[part] for x in residues]), primes) is None:
            return None
    table = np.stack(residues).reshape(len(primes), size)
    nonzero = np.flatnonzero(table.any(axis=0))
    if (guess := _fractions(table[:, nonzero], primes)) is None:
        return None
    numerators = np.zeros(size, dtype=guess[0].dtype)
    numerators[nonzero] = guess[0]
    return Array(field, numerators.reshape(residues[0].shape), guess[1])


def _fractions(table: Integers, primes: Sequence[int]) -> tuple[Integers, int] | None:
    """Guess the numerators and the common denominator that give each column's residues."""
    system = ChineseRemainders(primes)
    mixing = np.random.default_rng(len(primes)).integers(-2, 3, (table.shape[1], SAMPLES + 4))
    samples = integers.matmul(table, mixing, 0)
    # A long guess is costly to check, so one prime is kept back to test it.
    spare = primes[-1] if len(primes) > 4 else 1
    denominator = _denominator(system.lift(samples[:, :SAMPLES]), system.modulus // spare)
    if math.gcd(denominator, system.modulus) != 1:
        return None
    for columns in (samples, table):  # the unused samples reject a wrong denominator cheaply
        lifted = system.lift(columns, denominator)
        if integers.height(lifted) * max(spare, MARGIN) > system.modulus:
            return None
    return lifted, denominator


def _denominator(samples: Integers, modulus: int) -> int:
    """Guess the common denominator of some fractions from their residues, or return 0.

    Lattice reduction on n fractions at once needs 1 + 1/n times their length, where one alone
    needs twice. But its own cost grows quickly with n, so long fractions go a few at a time.
    """
    bits, denominator = modulus.bit_length(), 1
    count = SAMPLES if bits < 2000 else 4 if bits < 20_000 else 2
    for start in range(0, len(samples), count):
        lattice = np.identity(count + 1, dtype=object) * modulus
        lattice[0] = [1, *(x * denominator % modulus for x in samples[start:][:count].tolist())]
        denominator *= abs(int(integers.to_flint(lattice).lll()[0, 0]))
        if not 0 < denominator < modulus:
            return 0
    return denominator
