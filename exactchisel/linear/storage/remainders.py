"""Long integers to and from their residues modulo many small primes.

Both ways are one matrix product on 16-bit digits, which NumPy does far faster than Python divides.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import flint
import numpy as np

from exactchisel.linear.storage import integers
from exactchisel.linear.storage.integers import Integers

DIGIT_BITS = 16
BATCH_DIGITS = 2**21  # converted at once, which bounds the memory


def remainders(values: Integers, primes: Sequence[int]) -> Integers:
    """Return the residues modulo each prime below 2³¹, on a new first axis."""
    moduli, flat = np.array(primes), values.ravel()
    length = _length(integers.height(values))
    powers, step = np.ones((1, len(primes)), dtype=np.int64), 2**DIGIT_BITS % moduli
    for _ in range(length.bit_length()):
        powers, step = np.concatenate([powers, powers * step % moduli]), step * step % moduli
    result, nonzero = np.zeros((len(primes), len(flat)), dtype=np.int64), np.flatnonzero(flat)
    for batch in _batches(len(nonzero), length):
        sums = integers.matmul(_digits(flat[nonzero[batch]].tolist(), length), powers[:length], 0)
        result[:, nonzero[batch]] = (sums % moduli).T
    return result.reshape(len(primes), *values.shape)


class ChineseRemainders:
    """The way back from residues modulo some primes below 2³¹."""

    def __init__(self, primes: Sequence[int]) -> None:
        self.moduli = np.array(primes)[:, None]
        # A balanced tree of products keeps the cost near that of the last multiplication.
        self._tree = [[flint.fmpz(p) for p in primes]]
        for _ in range((len(primes) - 1).bit_length()):
            level = self._tree[-1]
            self._tree.append(
                [math.prod(level[i : i + 2], start=flint.fmpz(1)) for i in range(0, len(level), 2)]
            )
        whole = self._tree[-1][0]
        self.modulus = int(whole)
        self._units = np.array([pow(int(whole % p**2) // p, -1, p) for p in primes])[:, None]

    def lift(self, table: Integers, factor: int = 1) -> Integers:
        """Return for each column the least integer that is `factor` times its residues."""
        scale = np.array([int(factor % p) for p in self._tree[0]])[:, None] * self._units
        weights = table % self.moduli * (scale % self.moduli) % self.moduli
        is_few = weights.shape[1] <= 32
        sums = list(map(self._by_tree, weights.T.tolist())) if is_few else self._by_digits(weights)
        half = self.modulus // 2
        return integers.compact((np.array(sums, dtype=object) + half) % self.modulus - half)

    def _by_tree(self, terms: list[Any]) -> int:
        """Return Σ terms[i]·modulus/primes[i]."""
        for level in self._tree[:-1]:
            pairs = range(0, len(level) - 1, 2)
            merged = [terms[i] * level[i + 1] + terms[i + 1] * level[i] for i in pairs]
            terms = merged + terms[2 * len(pairs) :]
        return int(terms[0])

    def _by_digits(self, weights: Integers) -> list[int]:
        """Return `_by_tree` for each column."""
        length, sums = _length(self.modulus), []
        cofactors = _digits([self.modulus // int(p) for p in self._tree[0]], length)
        for batch in _batches(weights.shape[1], length):
            digits = integers.matmul(weights[:, batch].T, cofactors, 0).astype("<u8")
            # A sum of digits fits four places, so every fourth one makes a number with no carries.
            sums += [
                sum(
                    int.from_bytes(row[i::4].tobytes(), "little") << DIGIT_BITS * i
                    for i in range(4)
                )
                for row in digits
            ]
        return sums


def _length(number: int) -> int:
    return number.bit_length() // DIGIT_BITS + 1


def _batches(count: int, length: int) -> Iterator[slice]:
    step = max(BATCH_DIGITS // length, 1)
    return (slice(start, start + step) for start in range(0, count, step))


def _digits(numbers: Sequence[int], length: int) -> Integers:
    """Return a row of digits for each number, from the lowest up, each with the number's sign."""
    content = b"".join(abs(number).to_bytes(2 * length, "little") for number in numbers)
    signs = np.array([-1 if number < 0 else 1 for number in numbers])[:, None]
    return np.asarray(np.frombuffer(content, "<u2").reshape(len(numbers), length) * signs)
