"""Linear algebra: plant an answer, disguise it, and check identities."""

import itertools
import operator

import numpy as np
import oracle
import pytest
import sympy

import exactchisel as ec
from exactchisel.linear import echelon
from exactchisel.linear.echelon import inverse, kernel, rank, row_space
from exactchisel.linear.lattices import short_basis
from exactchisel.linear.multimodular import reductions
from exactchisel.linear.sparse_echelon import sparse_kernel, sparse_row_space
from exactchisel.linear.spectral import primary_components
from exactchisel.linear.storage.arrays import Array, diagonal_matrix
from exactchisel.linear.storage.sparse import SparseArray

every_field = pytest.mark.parametrize("field", oracle.FIELDS, ids=repr)


def invertible(field, size, generator):
    while rank(matrix := Array.random(field, generator, size, size, bound=2)) < size:
        pass
    return matrix


@every_field
@pytest.mark.parametrize(
    ("height", "width", "planted"),
    [(0, 3, 0), (3, 0, 0), (1, 4, 1), (4, 4, 0), (90, 9, 7), (45, 50, 26)],
)
def test_row_reduction_recovers_a_planted_echelon_form(field, height, width, planted):
    generator = np.random.default_rng(height)
    pivots = np.sort(generator.choice(width, planted, replace=False))
    is_free = (np.arange(width) > pivots[:, None]) & ~np.isin(np.arange(width), pivots)
    reduced = Array.random(field, generator, planted, width) * Array.from_integers(field, is_free)
    reduced += Array.identity(field, width)[pivots]
    mixing = Array.random(field, generator, height, planted)
    mixing = mixing.updated(slice(height - planted, height), invertible(field, planted, generator))
    matrix = mixing @ reduced
    assert row_space(matrix) == reduced
    null = kernel(matrix)
    assert len(null) == width - planted
    assert (matrix @ null.T).is_zero()
    assert null == row_space(null)


@pytest.mark.parametrize("field", [ec.QQ, ec.NumberField("2*i^2 + 3")], ids=repr)
def test_row_reduction_modulo_primes_survives_unlucky_ones(field, monkeypatch):
    first, second = (x.prime for x in itertools.islice(reductions(field), 2))
    rows = [[first, 1, 0, field.generator], [0, 0, second, 0], [first, 1, second, field.generator]]
    monkeypatch.setattr(echelon, "DIRECT_LIMIT", 0)
    expected = [[1, f"1/{first}", 0, field.generator / first], [0, 0, 1, 0]]
    assert ec.Matrix(rows, field).row_reduce() == ec.Matrix(expected, field)


@every_field
def test_products_agree_with_the_definition(field):
    generator = np.random.default_rng(1)
    left, right = (Array.random(field, generator, *shape).tolist() for shape in [(2, 5), (5, 6)])
    expected = [[sum(field(x[k]) * right[k][j] for k in range(5)) for j in range(6)] for x in left]
    assert ec.Matrix(left, field) @ ec.Matrix(right, field) == ec.Matrix(expected, field)


@every_field
def test_sparse_elimination_agrees_with_dense(field):
    generator = np.random.default_rng(2)
    size = 90 if field.degree == 1 else 36
    rows = np.repeat(np.arange(size), 3)
    indices = np.column_stack([rows, generator.integers(size, size=len(rows))])
    base = SparseArray.from_terms((size, size), indices, Array.random(field, generator, len(rows)))
    repeats = SparseArray.selection(field, generator.integers(size - 9, size=5 * size), size)
    matrix = repeats @ base
    assert sparse_kernel(matrix).dense() == kernel(matrix.dense())
    assert sparse_row_space(matrix).dense() == row_space(matrix.dense())


@every_field
def test_eigenspaces_and_jordan_parts_of_a_disguised_matrix(field):
    change = ec.Matrix(invertible(field, 3, np.random.default_rng(3)))
    a = field.generator
    semisimple = change @ ec.Matrix([[a, 0, 0], [0, a, 0], [0, 0, 0]], field) @ change**-1
    nilpotent = change @ ec.Matrix([[0, 1, 0], [0, 0, 0], [0, 0, 0]], field) @ change**-1
    matrix = semisimple + nilpotent
    assert matrix.characteristic_polynomial() == [0, a * a, -2 * a, 1]
    assert ec.jordan_chevalley([matrix]) == ((semisimple,), (nilpotent,))
    spaces = matrix.eigenspaces()
    assert {field(value) for value in spaces} == {a, field(0)}
    assert all(x.shape == (3, 1) and matrix @ x == value * x for value, x in spaces.items())


@pytest.mark.parametrize("field", [ec.QQ, ec.GF(11), ec.GF(32003)], ids=repr)
def test_many_primary_components_with_unequal_multiplicities(field):
    values = np.repeat(np.arange(8), [1, 1, 2, 1, 3, 1, 1, 7])
    change = invertible(field, len(values), np.random.default_rng(4))
    matrix = change @ diagonal_matrix(Array.from_integers(field, values)) @ inverse(change)
    found = {(-f.coefficients[0]).item(): space for f, space in primary_components(matrix)}
    assert found == {value: row_space(change.T[values == value]) for value in range(8)}


def test_characteristic_polynomial_agrees_with_sympy():
    matrix = sympy.Matrix(4, 4, lambda i, j: sympy.Rational(i * i - j, i + 2 * j + 1))
    assert ec.Matrix(matrix).characteristic_polynomial() == matrix.charpoly().all_coeffs()[::-1]
    assert ec.Matrix(matrix).to_sympy() == matrix


def test_a_short_basis_undoes_a_scramble_that_is_not_unimodular():
    short = Array.from_integers(ec.QQ, np.kron(np.eye(5, dtype=int), [1, -1, 1, 0, 0, 1]))
    hidden = Array.random(ec.QQ, np.random.default_rng(5), 5, 5, bound=1000) @ short
    rows = np.abs(short_basis(hidden).numerators[..., 0])
    assert sorted(rows.tolist()) == sorted(np.abs(short.numerators[..., 0]).tolist())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ec.Matrix([[1, 2], [2, 4]]).inverse(), "not invertible"),
        (lambda: ec.Matrix([[1, 2]]).inverse(), "must be square"),
        (lambda: ec.Matrix([[1]]) + ec.Matrix([[1]], ec.GF(3)), "mixed fields"),
        (lambda: ec.Matrix([[1]], ec.GF(5)) @ ec.Matrix([[1]], ec.GF(3)), "mixed fields"),
        (lambda: ec.Matrix([[1, 2]]) @ ec.Matrix([[1, 2]]), "cannot multiply"),
        (lambda: ec.Matrix([[1, 2]]) + ec.Matrix([[1]]), "cannot add"),
        (lambda: ec.Matrix([1, 2]), "must be a matrix"),
        (lambda: ec.Matrix.identity(-1), "size must be at least 0"),
    ],
)
def test_bad_matrices(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize(
    "operation",
    [operator.add, operator.sub, operator.matmul],
    ids=lambda operation: operation.__name__,
)
@pytest.mark.parametrize("field", [ec.GF(7), ec.GF(49)], ids=str)
def test_a_sympy_matrix_on_either_side_keeps_a_finite_field(operation, field):
    first, second = sympy.Matrix([[1, 2], [3, 4]]), sympy.Matrix([[5, 6], [1, 1]])
    expected = ec.Matrix(operation(first, second), field)
    assert operation(ec.Matrix(first, field), second) == expected
    assert operation(first, ec.Matrix(second, field)) == expected


def test_sympy_keeps_its_own_products_over_the_rationals():
    first, second = sympy.Matrix([[1, 2], [3, 4]]), sympy.Matrix([[5, 6], [1, 1]])
    assert first @ ec.Matrix(second) == first * ec.Matrix(second) == first * second
    assert first * ec.Matrix(second, ec.GF(7)) == ec.Matrix([[0, 1], [5, 1]], ec.GF(7))
