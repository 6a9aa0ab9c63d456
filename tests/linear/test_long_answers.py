"""Answers of thousands of bits come back, and are right."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import oracle
import pytest
import sympy

import exactchisel as ec
from exactchisel import gallery
from exactchisel.linear import echelon
from exactchisel.linear.multimodular import lift_subspace, reductions
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.linear.storage.remainders import ChineseRemainders, remainders


def long_matrix(generator, height, width, bits):
    return [[generator.randrange(-(2**bits), 2**bits) for _ in range(width)] for _ in range(height)]


@pytest.mark.parametrize(("count", "size"), [(1, 3), (3, 40), (7, 1), (300, 5), (301, 50)])
def test_remainders_go_there_and_back(count, size):
    primes = [x.prime for x in itertools.islice(reductions(ec.QQ), count)]
    half, generator = math.prod(primes) // 2, random.Random(count)
    numbers = [half, -half, 0, *(generator.randint(-half, half) for _ in range(size))]
    table = remainders(np.array(numbers, dtype=object), primes)
    assert table.tolist() == [[number % p for number in numbers] for p in primes]
    assert ChineseRemainders(primes).lift(table).tolist() == numbers


@pytest.mark.parametrize(
    ("field", "bits", "width"),
    [(ec.QQ, 3000, 600), (ec.QQ, 6000, 1), (ec.QQ, 16000, 3), (oracle.FIELDS[-1], 5000, 4)],
)
def test_a_planted_subspace_is_lifted(field, bits, width):
    generator = random.Random(bits)
    rest = Array.from_integers(field, long_matrix(generator, 2, width, bits)) * field.generator
    denominator = 3**bits // 2**bits
    planted = concatenate([Array.identity(field, 2), rest * field(denominator) ** -1], axis=1)
    whole = planted * denominator
    lifted = lift_subspace(
        field, lambda f: echelon.row_space(f(whole)), lambda x: x == planted, True
    )
    assert lifted == planted


@pytest.mark.parametrize("first", [1, 0, next(reductions(ec.QQ)).prime])
def test_wide_matrices_with_long_entries(first):
    generator = random.Random(first)
    rest = Array.from_integers(ec.QQ, long_matrix(generator, 2, 12, 1200))
    corner = Array.from_integers(ec.QQ, [[first, 0], [0, 1]])
    rows = concatenate([corner, rest], axis=1)
    mixed = Array.from_integers(ec.QQ, long_matrix(generator, 2, 2, 300)) @ rows
    assert echelon.row_space(mixed) == Array.from_scalars(
        ec.QQ, list(sympy.Matrix(rows.tolist()).rref()[0])
    ).reshape(2, 14)


def test_the_derivations_of_a_matrix_with_one_huge_entry():
    entries = {(i, i): 1 for i in range(5)} | {(0, 1): 10**800}
    tensor = ec.Tensor.from_entries((5, 5), entries)
    der = ec.derivations(tensor)
    assert der.dimension == 25
    assert oracle.is_derivation(tensor, der.chisel, der.element(range(25)))


@pytest.mark.parametrize(("degree", "bits"), [(4, 400), (5, 200), (12, 7)])
def test_a_cyclic_algebra_in_bases_with_long_entries(degree, bits):
    generator = random.Random(degree)
    bases = [ec.Matrix(long_matrix(generator, degree, degree, bits)) for _ in range(3)]
    der = ec.derivations(gallery.cyclic_algebra(degree).transform(bases))
    assert der.dimension == 2 * degree
    shift = ec.Matrix(np.roll(np.eye(degree, dtype=int), 1, axis=0))
    known = (shift, -shift, 0 * shift)
    assert [x.inverse() @ operator @ x for x, operator in zip(bases, known, strict=True)] in der


def test_long_bases_are_applied_modulo_primes():
    generator = np.random.default_rng(0)
    array = generator.integers(-9, 10, (20, 25, 22)).astype(object)
    matrices = [generator.integers(-9, 10, (n, 3)).astype(object) ** 41 for n in array.shape]
    matrices[1][:, 0] = 0
    matrices[2] = matrices[2] * Fraction(1, 7)
    expected = array
    for matrix in matrices:
        expected = np.tensordot(expected, matrix, (0, 0))
    assert ec.Tensor(array).transform(matrices).tolist() == expected.tolist()


@pytest.mark.parametrize("modulus", ["a^2 + 1", "a^4 + a/3 + 1/2"])
def test_long_bases_over_a_number_field(modulus):
    field, generator = ec.NumberField(modulus), np.random.default_rng(0)
    array = generator.integers(-9, 10, (20, 25, 22)).astype(object)
    powers = np.array([(field.generator + Fraction(k, 2)) ** 21 for k in range(5)])
    matrices = [powers[generator.integers(5, size=(n, 1 + (n == 22)))] for n in array.shape]
    expected = array
    for matrix in matrices:
        expected = np.tensordot(expected, matrix, (0, 0))
    result = ec.Tensor(array, field).transform([x.tolist() for x in matrices])
    assert result.tolist() == expected.tolist()
