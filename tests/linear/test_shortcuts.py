"""Helpers that change their method with the size, held on both sides of the change."""

import math

import numpy as np
import pytest

import exactchisel as ec
from exactchisel.linear.spectral import QUICK_TO_SQUARE, krylov
from exactchisel.linear.storage import integers
from exactchisel.linear.storage.arrays import Array
from exactchisel.patterns.zero_sums import count_zero_sums


@pytest.mark.parametrize("size", [1, 5, QUICK_TO_SQUARE, QUICK_TO_SQUARE + 1])
@pytest.mark.parametrize("length", [1, 2, 7, 8])
def test_krylov_sequence_lists_the_powers_on_a_vector(size, length):
    matrix, (vector, *_) = np.random.default_rng(size).integers(101, size=(2, size, size))
    expected = [vector]
    for _ in range(length - 1):
        expected.append(matrix @ expected[-1] % 101)
    arrays = (Array.from_integers(ec.GF(101), x) for x in (matrix, vector))
    assert krylov(*arrays, length).tolist() == np.array(expected).tolist()


@pytest.mark.parametrize("width", [0, 1, 6])
def test_a_submatrix_is_stored_in_words_whenever_it_fits(width):
    whole = np.arange(28).reshape(4, 7).astype(object) - 9
    whole[0, 6] = 10**30
    part = integers.part_from_flint(integers.to_flint(whole), np.arange(4), np.arange(width))
    assert part.dtype == np.int64
    assert part.tolist() == whole[:, :width].tolist()


@pytest.mark.parametrize("count", [60, 62, 70])
def test_balanced_choices_of_signs_are_counted_past_a_machine_word(count):
    signs = Array.from_integers(ec.QQ, [[1], [-1]])
    assert count_zero_sums([signs] * count) == math.comb(count, count // 2)
