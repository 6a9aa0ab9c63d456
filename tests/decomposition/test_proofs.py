"""Splits and proofs in characteristic 0, and the kind of proof in a saved result."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
import sympy
from classical import CASES, Form, cubic_algebra, cyclic_algebra, digits

import exactchisel as ec
from exactchisel import gallery
from exactchisel.number_theory import pari

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.mark.parametrize("title", [x for x in CASES if x != "ℚ[A₅]"])
def test_classical_tensors_have_their_known_blocks(title):
    tensor, blocks = CASES[title].scrambled(seed=3, bound=3)
    result = ec.decompose(tensor, within=CASES[title].within)
    assert sorted(result.block_sizes[0]) == sorted(blocks)
    assert result.is_proved_finest
    assert f"Proof ({result.proof})" in result.reason


def test_the_kind_of_proof_is_saved_in_version_2(tmp_path):
    sample = SAMPLES / "decomposition-v2.json"
    result = ec.read(sample)
    assert (result.proof, result.source.tolist()[2]) == ("anisotropic form", [0, 0, -3])
    ec.write(result, tmp_path / "copy.json")
    assert json.loads((tmp_path / "copy.json").read_text()) == json.loads(sample.read_text())
    assert ec.read(SAMPLES / "decomposition-v1.json").proof is None


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"proof": "authority"}, "proof must be one of"),
        ({"proof": "definite"}, "checksum"),
        ({"is_proved_finest": False}, "a proof is named"),
        ({"version": 1}, "unknown key"),
    ],
)
def test_a_changed_proof_is_refused(tmp_path, change, fault):
    document = json.loads((SAMPLES / "decomposition-v2.json").read_text())
    (tmp_path / "changed.json").write_text(json.dumps(document | change))
    with pytest.raises(ValueError, match=fault):
        ec.read(tmp_path / "changed.json")


@pytest.mark.parametrize(
    ("tensor", "chisel", "blocks", "proof"),
    [
        # 19 has order 2 modulo 5, so this algebra of degree 4 is 2×2 matrices over quaternions.
        (
            cyclic_algebra("a^4 + a^3 + a^2 + a + 1", "a^2", 19),
            "adjoint",
            [8, 8],
            "division algebra",
        ),
        (cubic_algebra(13 * 29 * 1009), "adjoint", [3, 3, 3], "scalar"),
        (cubic_algebra(10**6 + 3), "universal", [9], "division algebra"),
        # Hamilton's quaternions split just where every place above 2 and ∞ has even degree.
        (gallery.quaternions(field=ec.CyclotomicField(7)), "universal", [4], "anisotropic form"),
        (gallery.quaternions(field=ec.CyclotomicField(9)), "universal", [1] * 4, "lines"),
        (gallery.octonions(ec.NumberField("a^2 - 2")), "universal", [8], "definite"),
    ],
    ids=str,
)
def test_other_simple_algebras(tensor, chisel, blocks, proof):
    result = ec.decompose(gallery.scramble(tensor, bound=3), chisel)
    assert (list(result.block_sizes[0]), result.proof) == (blocks, proof)


def test_a_number_that_is_not_factored_in_time_leaves_the_question_open(monkeypatch):
    monkeypatch.setattr(pari, "SEARCH_LIMIT", 0.3)
    # Both primes are 3 modulo 4, so the algebra ramifies there and at no small prime.
    p, q = (next(filter(sympy.isprime, itertools.count(4 * n + 3, 4))) for n in (5**90, 3**130))
    tensor = gallery.quaternions(-1, p * q)
    result = ec.decompose(tensor, "adjoint")
    assert (result.is_proved_finest, result.proof) == (False, None)
    assert "may exist" in result.reason
    assert "factoring the determinant" in result.reason
    with pytest.raises(ec.algebras.UndecidedError, match="did not finish"):
        ec.algebras.AssociativeAlgebra(tensor).is_local()


@pytest.mark.parametrize("seed", range(4))
def test_the_bases_of_a_hidden_pencil_are_short(seed):
    """Hadamard's bound on the minors of 7 rows of 0 and ±1 has three digits."""
    pencil = ec.Tensor(np.stack([np.eye(7, 8, k, dtype=int) for k in (0, 1)], axis=2))
    assert digits(ec.decompose(gallery.scramble(pencil, seed))) <= 3


@pytest.mark.parametrize(
    "case",
    [
        Form([1] * 8, [1] * 8, ec.NumberField("a^2 + 1")),  # ⟨1,1⟩ is hyperbolic
        Form([1, 1, -3], [1] * 3, ec.NumberField("a^2 + 1")),
        # −1 is a sum of four squares but of no fewer, since this field lies in ℚ₂.
        Form([1] * 5, [1, 3, 1], ec.NumberField("a^2 + 7")),
        Form([1, 2, 3, 1009] * 5, [20]),
    ],
)
def test_a_form_is_made_small_before_it_is_split(case):
    tensor, blocks = case.scrambled(seed=1, bound=100)
    result = ec.decompose(tensor, within=case.within)
    assert (sorted(result.block_sizes[0]), result.is_proved_finest) == (sorted(blocks), True)


def test_a_gram_matrix_is_whole():
    vectors = np.random.default_rng(0).integers(-9, 10, (20, 25))
    result = ec.decompose(ec.Tensor(vectors @ vectors.T), within=Form.within)
    assert (result.block_sizes[0], result.proof) == ((20,), "definite")


def test_lines_over_an_extension_are_short():
    """They are the scramble's adjugate times roots of unity; Hadamard bounds that by 12 digits."""
    result = ec.decompose(gallery.scramble(gallery.cyclic_algebra(11), 1, 3), extend=True)
    assert (result.block_sizes[0], result.field) == ((1,) * 11, ec.CyclotomicField(11))
    assert digits(result) <= 12


@pytest.mark.parametrize("seed", range(3))
def test_extending_ends_when_the_modes_suggest_different_subfields(seed):
    tensor = gallery.scramble(ec.algebras.polynomial_quotient(["x^2 - 2", "y^2 - 3"]), seed)
    result = ec.decompose(tensor, extend=True)
    assert (result.block_sizes[0], result.field.degree) == ((1,) * 4, 4)


def test_a_splitting_field_has_a_short_modulus():
    result = ec.decompose(ec.algebras.polynomial_quotient("x^3 - 2000000"), "centroid", extend=True)
    assert result.field.degree == 6
    assert max(map(abs, result.field.modulus)) < 10  # as has x⁶ + 3x⁵ − 5x³ + 3x + 1
