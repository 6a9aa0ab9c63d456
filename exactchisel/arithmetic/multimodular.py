"""Computing over ℚ and number fields by way of their finite residue fields."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import flint
import numpy as np

from exactchisel.arithmetic import integers
from exactchisel.arithmetic.arrays import Array, concatenate, multiplication_table
from exactchisel.arithmetic.echelon import inverse
from exactchisel.arithmetic.embeddings import Homomorphism, change_field
from exactchisel.arithmetic.fields import Field, FiniteField
from exactchisel.arithmetic.integers import Integers
from exactchisel.arithmetic.polynomials import Polynomial

# Products of residues of this size are exact in one float64 product, up to 2000 terms.
FIRST_PRIME_ABOVE = 2**21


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
        if self.field.degree > 1:
            powers = Array.identity(self.field.prime_field, self.field.degree).assemble(self.field)
            joined @= inverse(concatenate([f(powers).coefficients() for f in self.maps], axis=1))
        return joined.numerators[..., 0]


def reductions(field: Field) -> Iterator[Reduction]:
    """Yield the field's reductions at one good prime after another."""
    reduction = _next_reduction(field, FIRST_PRIME_ABOVE)
    while True:
        yield reduction
        reduction = _next_reduction(field, reduction.prime)


@lru_cache(maxsize=4096)
def _next_reduction(field: Field, p: int) -> Reduction:
    modulus = Array.from_scalars(field.prime_field, field.modulus)
    while True:
        p += 1
        if modulus.denominator % p and flint.fmpz(p).is_prime():
            factors = Polynomial(change_field(modulus, FiniteField(p, (0, 1)))).factor()
            if all(exponent == 1 for _, exponent in factors):
                return Reduction(field, [factor for factor, _ in factors])


def integral(array: Array) -> Array:
    """Return the array with its denominator cleared."""
    return Array(array.field, array.numerators)


def product_bound(left: Array, right: Array, terms: int) -> int:
    """Bound the numerators of a sum of products of entries of two integral arrays.

    If such a sum vanishes at good primes whose product is larger, then it is zero.
    """
    table = multiplication_table(left.field)
    heights = (integers.height(array.numerators) for array in (left, right, table))
    return terms * left.field.degree**2 * math.prod(heights)


class Reconstruction:
    """Guesses an array over a field of characteristic 0 from its coefficients modulo primes.

    The entries share a denominator. Lattice reduction finds it from a few random combinations of
    them, with about half as many primes as reconstructing each fraction alone would take.
    """

    SAMPLES = 12

    def __init__(self, field: Field) -> None:
        self.field = field
        self.primes: list[int] = []
        self.residues: list[Integers] = []
        self.next_attempt = 2

    def add(self, prime: int, coefficients: Integers) -> Array | None:
        """Record one more prime; return a guess if the earlier primes predict this one."""
        self.primes.append(prime)
        self.residues.append(coefficients.astype(np.int32 if prime < 2**31 else np.int64))
        if len(self.primes) < self.next_attempt:
            return None
        self.next_attempt = len(self.primes) + 1 + len(self.primes) // 16
        table = np.stack(self.residues).reshape(len(self.primes), -1)
        nonzero = np.flatnonzero(table.any(axis=0))
        table = table[:, nonzero].astype(np.int64)
        generator = np.random.default_rng(len(self.primes))
        mixing = generator.integers(-8, 9, (len(nonzero), self.SAMPLES))
        samples = integers.matmul(table, mixing, 0)
        denominator = _common_denominator(samples[:-1], self.primes[:-1])
        if not denominator or not _predicts(_lift(samples, self.primes, denominator), self.primes):
            return None
        lifted = _lift(table, self.primes, denominator)
        if not _predicts(lifted, self.primes):
            return None
        numerators = np.zeros(coefficients.size, dtype=lifted.dtype)
        numerators[nonzero] = lifted
        return Array(self.field, numerators.reshape(coefficients.shape), denominator)


def _lift(table: Integers, primes: Sequence[int], factor: int) -> Integers:
    """Return the smallest integers that are `factor` times each column, by Chinese remainders."""
    modulus = math.prod(primes)
    units = [modulus // p * pow(modulus // p, -1, p) * factor % modulus for p in primes]
    weights = np.array(units, dtype=object).reshape(1, len(primes))
    total = integers.matmul(integers.compact(weights), table, 0)[0].astype(object)
    return integers.compact((total + modulus // 2) % modulus - modulus // 2)


def _predicts(values: Integers, primes: Sequence[int]) -> bool:
    """Tell whether the last prime was not needed to find these integers."""
    return 2 * integers.height(values) < math.prod(primes[:-1])


def _common_denominator(samples: Integers, primes: Sequence[int]) -> int:
    values = _lift(samples, primes, 1)
    lattice = np.identity(len(values) + 1, dtype=object) * math.prod(primes)
    lattice[0] = [1, *values.tolist()]
    return abs(int(integers.to_flint(lattice).lll()[0, 0]))
