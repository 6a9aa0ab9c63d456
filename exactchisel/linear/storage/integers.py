"""Exact arithmetic on NumPy arrays of integers, over ℤ (modulus 0) or modulo a prime.

An array has dtype int64 when its entries are below `WORD` in absolute value, so that one
addition cannot overflow, and holds Python integers otherwise. Residues lie in range(modulus).
"""

import itertools
import math
from typing import Any, TypeAlias

import flint
import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[Any]

WORD = 2**62
# Floating-point matrix products are exact while every partial sum is at most these bounds.
EXACT_IN_FLOAT32 = 2**24
EXACT_IN_FLOAT64 = 2**53
SPARSE_GAIN = 200  # FLINT takes so many products, zeros included, in the time of one of Python's


def height(values: Integers) -> int:
    """Return the largest absolute value."""
    return max(int(values.max()), -int(values.min())) if values.size else 0


def compact(values: Integers) -> Integers:
    """Return the same integers in the dtype that their size calls for."""
    if values.dtype.kind == "u" and height(values) >= WORD:
        return values.astype(object)
    try:
        words = values.astype(np.int64, copy=False)
    except OverflowError:
        return values
    return words if height(words) < WORD else values.astype(object)


def reduce(values: Integers, modulus: int) -> Integers:
    """Return the residues of any integers, or the integers themselves for modulus 0."""
    if modulus == 0:
        return compact(values)
    if modulus >= WORD:
        return np.asarray(values.astype(object) % modulus)
    if values.dtype == object:
        return (values % modulus).astype(np.int64)
    if values.size < 1000:
        return np.asarray(values % modulus)
    multiples = values // modulus  # NumPy vectorizes division by a scalar, but not remainders
    multiples *= modulus
    return np.asarray(np.subtract(values, multiples, out=multiples))


def reduce_sum(values: Integers, modulus: int, sign: int) -> Integers:
    """Return the residues of a new array of sums (sign 1) or differences (sign −1) of residues."""
    if modulus == 0 or values.dtype == object or values.size < 1000:
        return reduce(values, modulus)
    # Without its sign, a negative word is huge. This takes a third of the time of a division.
    words = values.view(np.uint64)
    np.minimum(words, (values - sign * modulus).view(np.uint64), out=words)
    return values


def content(values: Integers, start: int = 0) -> int:
    """Return the greatest common divisor of the entries and `start`."""
    flat = values.reshape(-1)
    divisor, position, step = start, 0, 16
    while divisor != 1 and position < flat.size:  # usually the first few entries settle it
        divisor = math.gcd(divisor, *flat[position : position + step].tolist())
        position, step = position + step, min(4 * step, 2**16)
    return divisor


def divide(values: Integers, divisor: int) -> Integers:
    """Return the floor of the quotients over ℤ."""
    return compact((values if abs(divisor) < WORD else values.astype(object)) // divisor)


def scale(values: Integers, factor: int, modulus: int = 0) -> Integers:
    """Return the product with one integer."""
    if factor == 1:
        return values
    return multiply(values, reduce(np.array([factor], dtype=object), modulus), modulus)


def multiply(left: Integers, right: Integers, modulus: int) -> Integers:
    """Return the entrywise product, with broadcasting."""
    if left.dtype != object and right.dtype != object:
        if (modulus**2 or height(left) * height(right)) < WORD:
            return reduce(left * right, modulus)
        if modulus:
            high = _combine([left * 1.0 * (right >> 31)], [left * (right >> 31)], modulus)
            low = right & (2**31 - 1)
            return _combine([high * 2.0**31, left * 1.0 * low], [high << 31, left * low], modulus)
    return reduce(left.astype(object) * right.astype(object), modulus)


def _combine(estimates: list[Integers], wrapped: list[Integers], modulus: int) -> Integers:
    """Reduce a sum of terms known both in floating point and modulo 2⁶⁴.

    The quotient by the modulus must be below 2⁴⁸. Its estimate is then off by less than 1,
    so the remainder fits a word and wrapping arithmetic gives it exactly.
    """
    quotient = np.rint(sum(estimates[1:], estimates[0]) / modulus).astype(np.int64)
    return reduce(sum(wrapped[1:], wrapped[0]) - quotient * modulus, modulus)


def matmul(left: Integers, right: Integers, modulus: int) -> Integers:
    """Return the product of two matrices."""
    if left.size == 0 or right.size == 0:
        return reduce(np.zeros((left.shape[0], right.shape[1]), dtype=np.int64), modulus)
    if left.dtype != object and right.dtype != object:
        bound = left.shape[1] * ((modulus - 1) ** 2 if modulus else height(left) * height(right))
        if bound <= EXACT_IN_FLOAT64:
            real = np.float32 if bound <= EXACT_IN_FLOAT32 else np.float64
            product: Integers = (left.astype(real) @ right.astype(real)).astype(np.int64)
            return reduce(product, modulus) if modulus else product
        if modulus:
            return _matmul_by_limbs(left, right, modulus)
        if bound < WORD:
            return _matmul_by_halves(left, right)
    if min(*left.shape, right.shape[1]) <= 4:  # too thin to repay the crossing to FLINT
        return reduce(left.astype(object) @ right.astype(object), modulus)
    in_left, in_right = left != 0, right != 0
    if SPARSE_GAIN * int(in_left.sum(axis=0) @ in_right.sum(axis=1)) < left.size * right.shape[1]:
        product = np.zeros((len(left), right.shape[1]), dtype=object)
        for k, (rows, columns) in enumerate(zip(in_left.T, in_right, strict=True)):
            terms = np.multiply.outer(left[rows, k].astype(object), right[k, columns])
            product[np.ix_(rows, columns)] += terms
        return reduce(product, modulus)
    return reduce(from_flint(to_flint(left) * to_flint(right)), modulus)


def _matmul_by_halves(left: Integers, right: Integers) -> Integers:
    """Multiply integers whose product fits a word, by cutting the longer ones in two."""
    if height(left) < height(right):
        return _matmul_by_halves(right.T, left.T).T
    shift = height(left).bit_length() // 2
    high, low = (matmul(half, right, 0) for half in (left >> shift, left & 2**shift - 1))
    return np.asarray((high << shift) + low)


def _matmul_by_limbs(left: Integers, right: Integers, modulus: int) -> Integers:
    """Multiply word-sized residues by cutting them into limbs whose products are exact."""
    if left.size < right.size:
        return _matmul_by_limbs(right.T, left.T, modulus).T
    bits, count = modulus.bit_length(), 2
    while count * left.shape[1] * 4 ** (width := -(-bits // count)) > EXACT_IN_FLOAT64:
        count += 1
    shifts, mask = range(0, bits, width), 2**width - 1
    limbs = np.concatenate([(left >> shift) & mask for shift in shifts], axis=1, dtype=np.float64)
    shifted = np.concatenate([scale(right, 2**shift, modulus) for shift in shifts])
    parts = {shift: limbs @ ((shifted >> shift) & mask).astype(np.float64) for shift in shifts}
    return _combine(
        [part * 2.0**shift for shift, part in parts.items()],
        [part.astype(np.int64) << shift for shift, part in parts.items()],
        modulus,
    )


def to_flint(matrix: Integers, modulus: int = 0) -> Any:
    """Return a FLINT matrix over ℤ, or modulo a number that is known to be prime."""
    integral = flint.fmpz_mat(matrix.shape[0], matrix.shape[1], matrix.ravel().tolist())
    if modulus == 0:
        return integral
    if modulus < 2**64:
        return flint.nmod_mat(integral, modulus)
    return flint.fmpz_mod_mat(integral, flint.fmpz_mod_ctx(modulus))


def from_flint(matrix: Any) -> Integers:
    """Return the entries of a FLINT matrix of integers or residues."""
    return _from_flint_entries(matrix.entries()).reshape(matrix.nrows(), matrix.ncols())


def part_from_flint(matrix: Any, rows: Integers, columns: Integers) -> Integers:
    """Return a submatrix. Each entry that crosses is costly, and a little more so by itself."""
    if 3 * len(rows) * len(columns) > 2 * matrix.nrows() * matrix.ncols():
        return compact(from_flint(matrix)[np.ix_(rows, columns)])
    entries = [matrix[place] for place in itertools.product(rows.tolist(), columns.tolist())]
    return _from_flint_entries(entries).reshape(len(rows), len(columns))


def _from_flint_entries(entries: list[Any]) -> Integers:
    numbers = list(map(int, entries))
    try:
        return compact(np.array(numbers, dtype=np.int64))
    except OverflowError:
        return np.array(numbers, dtype=object)


def label_rows(rows: Integers) -> Integers:
    """Return one integer for each row, ordered as the rows are lexicographically."""
    labels = np.zeros(len(rows), dtype=np.int64)
    span = 1
    for column in rows.T if len(rows) else ():
        low, high = int(column.min()), int(column.max())
        if column.dtype == object or high - low >= 2**31:
            column = np.unique(column, return_inverse=True)[1]
            low, high = 0, len(rows)
        if span * (high - low + 1) >= WORD:
            labels, span = np.unique(labels, return_inverse=True)[1], len(rows)
        labels *= high - low + 1
        labels += column - low
        span *= high - low + 1
    return labels


def sort(labels: Integers) -> tuple[Integers, Integers]:
    """Return the stable order of labels that are not negative, and the sorted labels."""
    shift = len(labels).bit_length()
    is_short = labels.dtype == np.int64 and int(labels.max(initial=0)) << shift < WORD
    if len(labels) < 2000 or not is_short or np.count_nonzero(labels[1:] < labels[:-1]) < 8:
        order = np.argsort(labels, kind="stable")  # which merges the runs that are in order
        return order, labels[order]
    keys = labels << shift  # NumPy sorts values several times as fast as it finds their order
    keys += np.arange(len(labels))
    keys.sort()
    return keys & 2**shift - 1, keys >> shift


def run_starts(labels: Integers) -> NDArray[np.bool_]:
    """Tell which labels differ from the one before."""
    is_first = np.ones(len(labels), dtype=bool)
    is_first[1:] = labels[1:] != labels[:-1]
    return is_first


def stands_alone(labels: Integers) -> NDArray[np.bool_]:
    """Tell which labels differ from both of their neighbours."""
    is_first = run_starts(labels)
    return np.asarray(is_first & np.append(is_first[1:], True))


def distinct(labels: Integers) -> tuple[Integers, Integers]:
    """Return the distinct labels in order, and the place of each label among them."""
    order, labels = sort(labels)
    is_first, places = run_starts(labels), np.empty(len(labels), dtype=np.int64)
    places[order] = np.cumsum(is_first) - 1
    return labels[is_first], places


def runs(bounds: Integers, chosen: Integers) -> tuple[Integers, Integers]:
    """List each j from `bounds[chosen[i]]` up to the next bound; return the i and the j."""
    starts = bounds[chosen]
    lengths = bounds[chosen + 1] - starts
    owners = np.repeat(np.arange(len(chosen)), lengths)
    return owners, np.arange(len(owners)) + (starts + lengths - np.cumsum(lengths))[owners]
