"""Speed never changes an answer: every method agrees with the whole system and the definition."""

import itertools
import math

import numpy as np
import oracle
import pytest

import exactchisel as ec
from exactchisel import gallery
from exactchisel.derivation import solve
from exactchisel.derivation.solvers import dense, normalizing, proof
from exactchisel.derivation.solvers.candidates import by_slices
from exactchisel.derivation.solvers.choice import solve_core
from exactchisel.derivation.solvers.normalizing import Counted
from exactchisel.derivation.solvers.sketch import sketch
from exactchisel.derivation.solvers.sparse import solve_sparse
from exactchisel.derivation.solvers.whole import solve_whole
from exactchisel.linear.multimodular import reductions
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.tensors.operators import to_stacks

SOLVERS = {
    "whole": lambda tensor, chisel, _: solve_whole(tensor, chisel),
    "spin": lambda *problem: dense.solve_dense(
        *problem, lambda *x: by_slices(*x, math.inf) or sketch(*x)
    ),
    "sketch": lambda *problem: dense.solve_dense(*problem, sketch),
    "sparse": lambda x, chisel, _: solve_sparse(SparseArray.from_dense(x), chisel).dense(),
}


@pytest.fixture
def agreed(monkeypatch):
    """Solve by every method, and return the space that they all give."""

    def solve_by_all(tensor, chisel="universal"):
        monkeypatch.setattr(solve, "solve_core", solve_core)
        chosen = ec.derivations(tensor, chisel)
        monkeypatch.setattr(normalizing, "SMALL_MODE", 0)
        for seed, (name, solver) in enumerate(SOLVERS.items()):

            def forced(core, chisel, generator, solver=solver):
                core = core.dense() if isinstance(core, SparseArray) else core
                return Counted.of(solver(core, chisel, generator))

            monkeypatch.setattr(solve, "solve_core", forced)
            assert ec.derivations(tensor, chisel, seed=seed) == chosen, name
        return chosen

    return solve_by_all


@pytest.mark.parametrize("seed", range(72))
def test_random_tensors_and_chisels(seed, agreed):
    generator, field = np.random.default_rng(seed), oracle.FIELDS[seed % len(oracle.FIELDS)]
    valence = int(generator.choice([2, 3, 3, 3, 4, 5]))
    shape = generator.integers(1, {2: 6, 3: 7, 4: 4, 5: 3}[valence], valence)
    shape[1] = shape[generator.integers(2)]
    mask = Array.from_integers(field, generator.random(shape) < generator.choice([0.1, 0.3, 1]))
    tensor = ec.Tensor(Array.random(field, generator, *shape) * mask)
    tensor = gallery.scramble(tensor, seed) if generator.random() < 0.6 else tensor
    rows = Array.random(field, generator, int(generator.choice([1, 1, 2, 3])), valence, bound=1)
    rows *= Array.from_integers(field, generator.random(valence) < 0.85)
    chisel = ec.Chisel([1] * valence if rows.is_zero() else rows, field)
    der = agreed(tensor, chisel)
    if math.prod(shape) <= 24:
        assert der.dimension == oracle.derivation_dimension(tensor, chisel)
        assert oracle.is_derivation(tensor, chisel, der.element(range(1, der.dimension + 1)))


def skew_tensor(field):
    """Five skew 5×5 slices: every combination of them is singular."""
    array = Array.random(field, np.random.default_rng(0), 5, 5, 5)
    return ec.Tensor(array - array.transpose(1, 0, 2))


@pytest.mark.parametrize("field", [ec.QQ, ec.GF(2), ec.GF(32003)], ids=repr)
def test_scrambled_tensors_with_many_derivations(field, agreed):
    matrices = gallery.scramble(gallery.matrix_multiplication(2, 2, 2, field))
    assert agreed(matrices).dimension == 11
    assert agreed(matrices, "adjoint").dimension == 4
    der = agreed(gallery.scramble(gallery.coppersmith_winograd(6, field)))
    assert der.dimension == 6 * 7 // 2 + 2 or field.characteristic == 2
    assert agreed(gallery.scramble(skew_tensor(field))).scalar_dimension == 2


def test_the_sketch_checks_its_ranks():
    tensor = gallery.scramble(gallery.coppersmith_winograd(20, ec.GF(32003)))
    operators = dense.solve_dense(
        tensor._array.reshape(20, 20, 20, 1),
        ec.Chisel.universal(3, tensor.field)._reduced,
        np.random.default_rng(0),
        sketch,
    )
    assert len(operators) == 212


def test_spinning_applies_to_a_scrambled_surface():
    tensor = gallery.scramble(gallery.surface(12, field=ec.GF(32003)))
    stacks = by_slices(tensor._array.reshape(12, 12, 12, 1), np.random.default_rng(0), math.inf)
    assert [stack.shape for stack in stacks] == [(3, 12, 12)] * 3


def test_unlucky_primes(agreed):
    first, second, third = (x.prime for x in itertools.islice(reductions(ec.QQ), 3))
    surface, noise = gallery.surface(5)._array, gallery.random_tensor((5, 5, 5))._array
    # Modulo the first two primes this is a surface, which has one derivation more.
    assert agreed(ec.Tensor(surface + noise * (first * second))).dimension == 2
    scaling = np.diag([first, second, 1, 1, 1]), np.eye(5, dtype=int), np.diag([1, 1, 1, 1, third])
    hidden = gallery.scramble(ec.Tensor(surface)).transform(scaling)
    assert agreed(hidden, [first, f"1/{second}", third]).dimension == 3


def test_the_exact_check_alone_rejects_what_is_no_derivation():
    generator = np.random.default_rng(0)
    tensor = gallery.scramble(gallery.surface(4, field=ec.GF(2)))._array.reshape(4, 4, 4, 1)
    chisel = ec.Chisel.universal(3, tensor.field)._reduced
    everything = Array.identity(tensor.field, 48)
    assert proof.prove(tensor, chisel, everything, generator) == solve_whole(tensor, chisel)


def test_the_check_in_characteristic_zero_uses_enough_primes():
    product = math.prod(x.prime for x in itertools.islice(reductions(ec.QQ), 5))
    tensor = gallery.scramble(gallery.surface(4))._array.reshape(4, 4, 4, 1)
    chisel = ec.Chisel.universal(3)._reduced
    basis = solve_whole(tensor, chisel)[:1]
    assert proof.find_violation(tensor, chisel, basis) is None
    error = Array.identity(ec.QQ, 48)[-2:-1] * product  # invisible modulo the first five primes
    assert not to_stacks(error, [4, 4, 4])[2].is_zero()
    assert proof.find_violation(tensor, chisel, basis + error) is not None


def test_radicals_add_every_operator_into_them():
    tensor = gallery.scramble(gallery.tucker_core((3, 3, 3), (5, 3, 7)))
    der = ec.derivations(tensor)
    assert der.dimension == 2 + 2 * 5 + 4 * 7
    assert all(ec.is_derivation(tensor, "universal", operators) for operators in der.basis)
    zero = ec.derivations(ec.Tensor(np.zeros((2, 1, 3), dtype=int)), [1, 0, 1])
    assert (zero.dimension, zero.scalar_dimension) == (4 + 9, 2)


@pytest.mark.parametrize("field", [ec.GF(2), ec.GF(9), ec.QQ], ids=str)
@pytest.mark.parametrize(
    "shape", [(5, 6, 2), (2, 7, 5), (3, 3, 7), (2, 7, 2, 2), (2,) * 7, (2, 3, 2, 2, 2, 2)], ids=str
)
def test_castling_and_many_modes(shape, field, agreed):
    generator = np.random.default_rng(sum(shape))
    for density in 0.2, 1:
        mask = Array.from_integers(field, generator.random(shape) < density)
        tensor = gallery.scramble(ec.Tensor(Array.random(field, generator, *shape) * mask))
        agreed(tensor)
        agreed(tensor, [1, -1, *[0] * (len(shape) - 2)])


def test_shapes_with_a_known_stabilizer():
    # A generic n×(n + 1) pencil has the derivations gl₂ ⊕ K, and generic qubits only the scalars.
    for shape, dimension in [((40, 41, 2), 5), ((2,) * 16, 15), ((6, 6, 34), 7)]:
        assert ec.derivations(gallery.random_tensor(shape, ec.GF(32003))).dimension == dimension
