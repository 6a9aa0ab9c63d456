"""Arithmetic in number fields of high degree agrees with that of single elements."""

import random

import pytest
import sympy

import exactchisel as ec


@pytest.mark.parametrize("modulus", ["x^16 - 2", "3*x^17 - x + 5"])
@pytest.mark.parametrize("size", [1, 3])
def test_products_and_inverses(modulus, size):
    field, choose, places = ec.NumberField(modulus), random.Random(size), range(size)

    def element():
        return ec.FieldElement(field, [choose.randrange(-(10**20), 10**20) for _ in range(16)]) / 7

    A, B = ([[element() for _ in places] for _ in places] for _ in range(2))
    product = [[sum(A[i][k] * B[k][j] for k in places) for j in places] for i in places]
    assert (ec.Matrix(A) @ ec.Matrix(B)).tolist() == product
    assert (ec.Matrix(A) * B[0][0]).tolist() == [[x * B[0][0] for x in row] for row in A]
    assert ec.Matrix(A).inverse() @ ec.Matrix(product) == ec.Matrix(B)
    with pytest.raises(ValueError, match="not invertible"):
        ec.Matrix([[A[0][0], B[0][0]], [2 * A[0][0], 2 * B[0][0]]]).inverse()


@pytest.mark.parametrize("modulus", ["x^29 - 2", "x^26 + 1000*x + 7"])
def test_inverses_by_lifting(modulus):
    field, choose = ec.NumberField(modulus), random.Random(0)
    a = field.generator
    assert (1 - a) ** -1 * (1 - a**9) == sum(a**i for i in range(9))
    for bound in 2, 10**30:
        x = ec.FieldElement(field, [choose.randrange(-bound, bound) for _ in range(26)]) / 35
        assert x * x**-1 == 1
        assert (x**-1) ** -1 == x
    x = sum(a**i / sympy.prime(i + 2) for i in range(field.degree))  # no two share a denominator
    assert (x**-1) ** -1 == x
    multiple = (a + 1) * (2**61 - 1)  # which is zero modulo the first prime
    assert multiple * multiple**-1 == 1


def test_a_splitting_field_past_degree_24_is_short_and_splits():
    """The Galois group of x⁷ − 2 is the affine group of GF(7)."""
    result = ec.decompose(ec.algebras.polynomial_quotient("x^7 - 2"), "centroid", extend=True)
    assert (result.field.degree, result.block_sizes[0]) == (42, (1,) * 7)
    assert max(map(abs, result.field.modulus)) < 10**9
