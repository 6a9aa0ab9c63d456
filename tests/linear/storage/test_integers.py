"""The integer kernels, at the edges of their bounds, against Python's own integers."""

import math
import random

import numpy as np
import pytest

from exactchisel.linear.storage import integers

# Around the float32, float64, one-word-product and word limits.
MODULI = [2, 251, 4093, 4099, 94906249, 94906297, 2**31 - 1, 2**31 + 11, 2**53 - 111, 2**62 - 57]


def as_objects(rows):
    return np.array(rows, dtype=object)


@pytest.mark.parametrize("modulus", [*MODULI, 2**62 + 135, 2**64 + 13])
@pytest.mark.parametrize("inner", [1, 2, 5, 2049])
def test_modular_products_are_exact(modulus, inner):
    rng = random.Random(inner)
    extremes = [modulus - 1, modulus - 2, modulus // 2]
    rows = [[x] * inner for x in extremes] + [[rng.randrange(modulus) for _ in range(inner)]] * 2
    exact, residues = as_objects(rows), integers.reduce(as_objects(rows), modulus)
    product = integers.matmul(residues, residues.T, modulus)
    assert product.tolist() == (exact @ exact.T % modulus).tolist()
    entrywise = integers.multiply(residues, residues[::-1], modulus)
    assert entrywise.tolist() == (exact * exact[::-1] % modulus).tolist()


@pytest.mark.parametrize(
    "bound", [integers.EXACT_IN_FLOAT32, integers.EXACT_IN_FLOAT64, integers.WORD, 2**63]
)
@pytest.mark.parametrize("offset", [-1, 0, 1, 2])
def test_integer_products_are_exact_on_both_sides_of_each_bound(bound, offset):
    entry = math.isqrt(bound // 5) + offset
    exact = as_objects([[entry] * 5, [-entry] * 5, *[[entry, entry - 1, 1, 0, entry]] * 3])
    words = integers.compact(exact)
    assert integers.matmul(words, words.T, 0).tolist() == (exact @ exact.T).tolist()
    assert integers.multiply(words, 5 * words, 0).tolist() == (5 * exact * exact).tolist()


@pytest.mark.parametrize("bits", [(58, 1), (1, 58), (45, 12), (29, 30)])
def test_products_that_fit_a_word_but_not_a_float(bits):
    rng = random.Random(0)
    left, right = (
        as_objects([[rng.randint(-(2**n), 2**n) for _ in range(7)] for _ in range(7)]) for n in bits
    )
    product = integers.matmul(integers.compact(left), integers.compact(right), 0)
    assert product.tolist() == (left @ right).tolist()


@pytest.mark.parametrize("bits", [61, 300])
def test_sparse_products_of_long_integers(bits):
    generator = np.random.default_rng(bits)
    left, right = (generator.random((2, 40, 40)) < 0.05) * generator.integers(-1, 2, (2, 40, 40))
    left, right = left.astype(object) * 2**bits, right.astype(object) * 3**30
    product = integers.matmul(integers.compact(left), integers.compact(right), 0)
    assert product.tolist() == (left @ right).tolist()


@pytest.mark.parametrize("scale", [1, 2**40, 2**200])
def test_row_labels_follow_lexicographic_order(scale):
    rng = random.Random(0)
    rows = [tuple(rng.randint(-2, 2) * scale for _ in range(40)) for _ in range(30)] * 2
    labels = integers.label_rows(integers.compact(as_objects(rows))).tolist()
    assert [row for _, row in sorted(zip(labels, rows, strict=True))] == sorted(rows)
    assert len(set(labels)) == len(set(rows))
