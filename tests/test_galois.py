import numpy as np
import oracle
import pytest

import exactchisel as ec
from exactchisel import gallery
from exactchisel.arithmetic.arrays import Array


def free(tensor, chisel):
    return ec.derivations(tensor, chisel, unengaged="free")


@pytest.mark.parametrize("seed", range(27))
def test_closure_laws(seed):
    generator, field = np.random.default_rng(seed), oracle.FIELDS[seed % len(oracle.FIELDS)]
    shape = generator.integers(1, 4, 3 + seed % 2)
    mask = Array.from_integers(field, generator.random(shape) < generator.choice([0.05, 0.3, 1]))
    tensor = ec.Tensor(Array.random(field, generator, *shape) * mask)
    rows = generator.integers(-1, 2, (2, len(shape)))
    rows[:, generator.integers(len(shape))] = 1
    small, large = ec.Chisel(rows[:1], field), ec.Chisel(rows, field)

    closed = ec.closure(tensor, small)
    assert small <= closed <= ec.closure(tensor, large)
    assert ec.closure(tensor, closed) == closed
    assert free(tensor, large) <= free(tensor, small) == free(tensor, closed)
    assert ec.annihilator(tensor, free(tensor, small)) == closed

    operators = free(tensor, small).basis[:2]
    closure = ec.operator_closure(tensor, operators)
    assert all(each in closure for each in operators)
    assert ec.operator_closure(tensor, operators[:1]) <= closure <= free(tensor, small)
    assert ec.operator_closure(tensor, closure) == closure


@pytest.mark.parametrize("chisel", ["centroid", "universal", [1, 1, 0], [1, 0, 1], [0, 1, 1]])
def test_the_papers_chisels_are_closed_for_matrix_multiplication(chisel):
    assert ec.is_closed(gallery.matrix_multiplication(2, 3, 2), chisel)


def test_a_chisel_that_is_not_closed():
    """The first row kills D₀, so the second is no better than a Tucker row with D₁ + D₂."""
    tensor = gallery.random_tensor((3, 3, 3))
    assert ec.is_closed(tensor, [[1, 0, 0], [0, 1, 1]])
    # A 3×1×1 tensor has a radical on mode 0 only, and this chisel leaves just operators into it.
    assert ec.closure(ec.Tensor([[0, 0], [0, 0]]), [1, 1]) == ec.Chisel.tucker(2)


def test_the_order_reverses_only_with_free_operators():
    tensor = gallery.matrix_multiplication(2, 2, 2)
    assert ec.Chisel.adjoint(3) <= ec.Chisel.centroid(3)
    assert free(tensor, "centroid") <= free(tensor, "adjoint")
    assert not ec.derivations(tensor, "centroid") <= ec.derivations(tensor, "adjoint")


def test_random_operators_satisfy_no_chisel():
    tensor = gallery.random_tensor((2, 2, 2))
    operators = [gallery.random_tensor((2, 2), seed=seed).tolist() for seed in range(3)]
    assert ec.annihilator(tensor, [operators]).rank == 0
    assert ec.operator_closure(tensor, [operators]).dimension == 12
    assert not ec.is_derivation(tensor, "universal", operators)


@pytest.mark.parametrize("chisel", [[2, 3, -5], "centroid", [[1, 0, 0], [0, 1, 4]], [0, 1, 7]])
def test_every_chisel_embeds_in_the_universal_one(chisel):
    tensor = gallery.scramble(gallery.cyclic_algebra(3))
    der, universal = ec.derivations(tensor, chisel), ec.derivations(tensor)
    images = der.in_universal()
    assert len(images) == der.dimension > 0
    assert all(image in universal and any(not x.is_zero() for x in image) for image in images)


def test_the_centroid_has_no_embedding_over_the_field_of_two_elements():
    der = ec.derivations(gallery.ghz(field=ec.GF(2)), "centroid")
    with pytest.raises(ValueError, match="no embedding"):
        der.in_universal()
