"""The methods for particular shapes, each held against the whole system."""

import math
import pickle

import numpy as np
import pytest

import exactchisel as ec
from exactchisel import gallery
from exactchisel.derivation.solvers import choice, euclid, normalizing, proof, sparse
from exactchisel.derivation.solvers.candidates import by_slices
from exactchisel.derivation.solvers.pencils import pencil_dimension, polynomial_derivations
from exactchisel.derivation.solvers.whole import solve_whole
from exactchisel.derivation.space import solutions_of
from exactchisel.linear import sparse_echelon
from exactchisel.linear.echelon import echelon, rank, row_space
from exactchisel.linear.storage import pieces
from exactchisel.linear.storage.arrays import Array, block_diagonal
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.restrictions.imposing import as_restrictions, restrict
from exactchisel.tensors.operators import to_rows

P = ec.GF(32003)
FIELDS = [ec.GF(2), ec.GF(3), ec.GF(4), P, ec.QQ]


def whole(array, rows=None):
    """Return the reduced basis for a tensor whose last axis is passive."""
    return solve_whole(array, Array.from_integers(array.field, rows or [[1] * (array.ndim - 1)]))


def thinned(field, generator, shape, density):
    mask = Array.from_integers(field, generator.random(shape) < density)
    return Array.random(field, generator, *shape, bound=2) * mask


def scrambled(array, seed=0):
    return gallery.scramble(ec.Tensor(array), seed)._array


@pytest.mark.parametrize("field", FIELDS[:4], ids=str)
@pytest.mark.parametrize("is_reducing", [False, True])
@pytest.mark.parametrize(
    "shape",
    [(9, 10, 3, 1), (13, 9, 3, 1), (8, 11, 2, 2, 1), (16, 5, 7, 1), (12, 8, 4), (7, 7, 2, 1)],
    ids=str,
)
def test_slices_of_unequal_sides(shape, is_reducing, field, monkeypatch):
    monkeypatch.setattr(euclid, "_costs", lambda b, c, _: (1, 0 if is_reducing and b > c else 2))
    generator, solved = np.random.default_rng(sum(shape)), 0
    grades = sum(np.indices(shape, sparse=True))
    for mask in grades >= 0, grades % 2 == 0, grades % 3 == 0:
        array = Array.random(field, generator, *shape) * Array.from_integers(field, mask)
        array = scrambled(array)
        if any(rank(array.flattening(mode)) < shape[mode] for mode in range(len(shape) - 1)):
            continue
        if stacks := by_slices(array, generator, math.inf):
            solved, span, expected = solved + 1, echelon(to_rows(stacks)), whole(array)
            assert span.residues(expected).is_zero()
            assert (
                span.rank == len(expected) or field != P or not mask.all() or shape[0] == shape[1]
            )
    assert solved


def test_euclid_reaches_a_square_without_a_border(monkeypatch):
    monkeypatch.setattr(euclid, "_costs", lambda b, c, _: (1, 0 if b > c else 2))
    shapes, spin = [], euclid.spin
    monkeypatch.setattr(euclid, "spin", lambda x, *y: shapes.append(x.slices.shape) or spin(x, *y))
    stacks = by_slices(
        Array.random(P, generator := np.random.default_rng(0), 60, 42, 3, 1), generator, math.inf
    )
    assert [shape[1:] for shape in shapes] == [(6, 6)]  # the greatest common divisor
    assert rank(to_rows(stacks)) == 2


@pytest.mark.parametrize("field", FIELDS[:4], ids=str)
def test_singular_slices_are_spun_with_a_border(field):
    generator = np.random.default_rng(1)
    array = Array.random(field, generator, 9, 9, 4, 1)
    array -= array.transpose(1, 0, 2, 3)
    assert echelon(to_rows(by_slices(array, generator, math.inf))).residues(whole(array)).is_zero()


@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_the_dimension_of_a_pencil(field):
    generator = np.random.default_rng(2)
    for _ in range(60):
        shape = *generator.integers(2, 7, 2).tolist(), 2
        array = thinned(field, generator, shape, generator.choice([0.15, 0.3, 1]))
        assert pencil_dimension(array) == len(whole(array))
        assert pencil_dimension(array[..., None]) == len(whole(array[..., None]))
        assert pencil_dimension(array[None, ..., None]) == len(whole(array[None, ..., None]))


@pytest.mark.parametrize("axes", [(0, 1, 2), (2, 0, 1), (0, 2, 1)])
@pytest.mark.parametrize("row", [[1, 1, 1], [2, -3, 5]])
def test_short_derivations_of_a_pencil(axes, row):
    array = Array.random(ec.QQ, np.random.default_rng(3), 6, 6, 2).transpose(*axes)
    rows = polynomial_derivations(array, Array.from_integers(ec.QQ, [row]))
    expected = whole(array[..., None], [row])
    assert row_space(rows) == expected
    assert rows.height**2 < expected.height


@pytest.mark.parametrize("field", FIELDS, ids=str)
@pytest.mark.parametrize(
    "shape",
    [
        (5, 5),
        (3, 9),
        (1, 6, 6),
        (2, 3, 6),
        (6, 3, 2),
        (2, 4, 7),
        (3, 3, 8),
        (6, 7, 2),
        (2, 2, 2, 9),
    ],
    ids=str,
)
def test_a_dimension_that_is_counted_and_a_basis_on_demand(shape, field, monkeypatch):
    monkeypatch.setattr(normalizing, "SMALL_MODE", 0)
    monkeypatch.setattr(choice, "SMALL_SYSTEM", 0)
    generator = np.random.default_rng(sum(shape))
    for density, row in (1, [1] * len(shape)), (0.4, [-1, *[1] * (len(shape) - 1)]):
        array = scrambled(thinned(field, generator, shape, density))
        der, expected = ec.derivations(ec.Tensor(array), row), whole(array[..., None], [row])
        assert der.dimension == len(expected) >= normalizing.least_dimension((*shape, 1))
        assert solutions_of(pickle.loads(pickle.dumps(der))).rows.dense() == expected


def test_a_space_too_large_to_list_still_answers():
    tensor = gallery.random_tensor((400, 400), P)
    der, x = ec.derivations(tensor, [1, -1]), gallery.random_tensor((400, 400), P, seed=1)._array
    partner = ec.Matrix(tensor._array).inverse() @ ec.Matrix(x.T @ tensor._array)
    assert (der.dimension, der.scalar_dimension) == (400**2, 1)
    assert (ec.Matrix(x), partner) in der
    assert (ec.Matrix(x), ec.Matrix(x)) not in der
    with pytest.raises(ec.TooLargeError, match="writing out 160000 derivations"):
        list(der.basis)
    assert ec.derivations(gallery.random_tensor((3, 20_000), P)).dimension == 9 + 19_997 * 20_000


@pytest.mark.parametrize("field", FIELDS, ids=str)
@pytest.mark.parametrize("seed", range(6))
def test_sampled_sparse_equations_and_substitution(seed, field, monkeypatch):
    monkeypatch.setattr(sparse, "LISTED_TERMS", 0)
    monkeypatch.setattr(sparse, "SAMPLED_ENTRIES", 1 + seed % 2)
    monkeypatch.setattr(sparse, "BATCH_TERMS", 50)
    monkeypatch.setattr(sparse_echelon, "FEW_UNKNOWNS", 0)
    generator = np.random.default_rng(seed)
    cyclic = gallery.cyclic_algebra(4 + seed % 3, field)._array
    for array in (
        cyclic,
        thinned(field, generator, (5, 5, 5), 0.1),
        thinned(field, generator, (3,) * 4, 0.1),
    ):
        for rows in [[1] * array.ndim], generator.integers(-1, 2, (2, array.ndim)).tolist():
            if (chisel := Array.from_integers(field, rows)).is_zero():
                continue
            expected, entries = whole(array[..., None], rows), SparseArray.from_dense(array)
            assert sparse.solve_sparse(entries, chisel).dense() == expected
            if chisel.support().any(axis=0).all():
                within = as_restrictions(["tied", "symmetric"][seed % 2], array.shape, field)
                found = choice.solve_restricted(entries, chisel, within)
                assert found == restrict(SparseArray.from_dense(expected), array.shape, within)


def test_more_positions_than_a_word_can_count(monkeypatch):
    tensor = ec.Tensor.from_entries((5,) * 30, {(i,) * 30: 1 for i in range(5)})
    assert ec.derivations(tensor).dimension == 5 * 29
    monkeypatch.setattr(sparse, "LISTED_TERMS", 0)
    assert ec.derivations(tensor).dimension == 5 * 29


@pytest.mark.parametrize("field", [ec.GF(2), P], ids=str)
@pytest.mark.parametrize("rows", [[[1, 1, 1]], [[1, 0, -1], [0, 1, -1]]])
def test_generators_prove_an_algebra_and_hide_no_error(rows, field, monkeypatch):
    monkeypatch.setattr(proof, "MANY", 2)
    monkeypatch.setattr(proof, "BATCH_ENTRIES", 1)
    monkeypatch.setattr(pieces, "PIECE", 64)
    tensor = gallery.scramble(gallery.cyclic_algebra(27, field))
    basis = solutions_of(ec.derivations(tensor, rows)).rows.dense()
    array, chisel = tensor._array[..., None], Array.from_integers(field, rows)
    assert len(basis) == 27 * (3 - len(rows))
    checked, evaluate = [], proof._evaluate
    monkeypatch.setattr(proof, "_evaluate", lambda *x: checked.append(x) or evaluate(*x))
    assert proof.find_violation(array, chisel, basis) is None
    assert len(checked) < 5
    for place in (0, -1), (len(basis) - 1, 27**2 + 5), (7, 100):
        wrong = basis.updated(place, basis[place] + Array.from_integers(field, 1))
        assert proof.find_violation(array, chisel, wrong) is not None


@pytest.mark.parametrize("field", [ec.GF(2), ec.GF(4), ec.GF(7), ec.QQ], ids=str)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_tied_form_is_counted_in_a_sparse_basis(sign, field):
    array = Array.random(field, np.random.default_rng(4), 15, 15, bound=1)
    diagonal = Array.identity(field, 15) * (sign == 1)
    form = block_diagonal([array + array.T * sign + diagonal, Array.zeros(field, 2, 2)])
    change = gallery.scramble(ec.Tensor(Array.identity(field, 17)))._array
    form = change @ form @ change.T
    der, within = (
        ec.derivations(ec.Tensor(form), within="tied"),
        as_restrictions("tied", (17, 17), field),
    )
    size = rank(form)
    if field.characteristic != 2:
        assert der.dimension == size * (size - sign) // 2 + 17 * (17 - size)
    if field.order:
        expected = restrict(SparseArray.from_dense(whole(form[..., None])), (17, 17), within)
        assert (der.dimension, solutions_of(der).rows) == (len(expected), expected)
        assert der.scalar_dimension == (field.characteristic == 2)


@pytest.mark.parametrize("field", [ec.GF(2), P], ids=str)
@pytest.mark.parametrize("row", [[1, 1], [1, -1], [1, 3]])
def test_a_tied_form_with_no_symmetry(row, field):
    form = Array.random(field, np.random.default_rng(5), 17, 17)
    expected = SparseArray.from_dense(whole(form[..., None], [row]))
    expected = restrict(expected, (17, 17), as_restrictions("tied", (17, 17), field))
    assert solutions_of(ec.derivations(ec.Tensor(form), row, "tied")).rows == expected


def test_a_form_whose_corner_has_just_one_zero():
    field, form = ec.GF(2**31 - 1), np.ones((18, 18), dtype=int) + np.eye(18, dtype=int)
    form[:3, :3] = np.diag([1, 1, 0])  # and −1 is not a square
    assert rank(Array.from_integers(field, form)) == 18
    assert ec.derivations(ec.Tensor(form, field), within="tied").dimension == 18 * 17 // 2
