"""From an approximate derivation to its blocks: eigenvalues, clustered and sorted."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactchisel.approximate.floats import Floats, flattening, transform
from exactchisel.approximate.system import System

RESOLUTION = 1e-8  # eigenvalues closer than this, relative to the largest, are never told apart
DEFECTIVE = 3  # an eigenvalue with a larger condition number may come from a Jordan block
FRAGILE = 30  # and with a larger one than this it is reported, even if it stands apart


class Block(NamedTuple):
    """An invariant subspace, with the mean of its eigenvalues."""

    value: complex
    basis: Floats


class Splitting(NamedTuple):
    """The blocks of each mode under one derivation, whose largest eigenvalue is at most 1."""

    blocks: list[list[Block]]
    width: float  # sums and differences of eigenvalues up to this count as zero
    clarity: float  # the ratio across the gap in which `width` lies
    is_defective: bool

    @property
    def merit(self) -> tuple[int, float]:
        """What to maximize among derivations: the number of blocks, and then their clarity."""
        return sum(map(len, self.blocks)), self.clarity


def split(system: System, vector: Floats, generator: np.random.Generator) -> Splitting:
    """Return the generalized eigenspaces of the derivation that a vector of unknowns gives."""
    tensor, operators = system.tensor, system.operators(vector)
    # Where every slice has norm 1, an operator's errors are of one size in every direction.
    scales = {
        mode: np.ones(1) if system.symmetric else np.linalg.norm(flattening(tensor, mode), axis=1)
        for mode in operators
    }
    operators = {a: scales[a][:, None] * matrix / scales[a] for a, matrix in operators.items()}
    norm = max(np.linalg.norm(matrix, 2) for matrix in operators.values())
    terms = np.linalg.norm(np.sqrt(system.diagonal[:, 0]) * vector)
    error = max(float(np.linalg.norm(system.apply(vector)) / terms), 1e-13)

    spaces = [[Block(0, np.eye(size))] for size in tensor.shape]
    is_defective = False
    for mode, matrix in operators.items():
        found, has_defect = _eigenspaces(matrix / norm, error, system.symmetric, generator)
        spaces[mode] = [Block(value, basis / scales[mode][:, None]) for value, basis in found]
        is_defective |= has_defect
    width, clarity = _zero_width(tensor, system.chisel, spaces, error)
    is_real = not np.iscomplexobj(tensor)
    return Splitting(
        [_merged(each, width, is_real) for each in spaces], width, clarity, is_defective
    )


def _eigenspaces(
    matrix: Floats, error: float, is_hermitian: bool, generator: np.random.Generator
) -> tuple[list[Block], bool]:
    """Return eigenvectors, but one block for eigenvalues that a change by `error` could join."""
    from scipy.linalg import schur

    if is_hermitian:
        values, vectors = np.linalg.eigh(matrix)
        return [Block(value, vectors[:, [i]]) for i, value in enumerate(values)], False
    # An exact Jordan block has infinite condition numbers, which say nothing about its reach.
    matrix = matrix + 1e-13 * generator.standard_normal(matrix.shape) / len(matrix) ** 0.5
    values, vectors = np.linalg.eig(matrix)
    conditions = np.linalg.norm(np.linalg.inv(vectors), axis=1)
    reach = np.where(conditions > DEFECTIVE, 10 * error * conditions, 0)
    labels = _components(abs(values[:, None] - values) <= np.minimum(reach[:, None], reach))
    blocks, is_defective = [], False
    for label in range(labels.max() + 1):
        inside = labels == label
        mean, basis = values[inside].mean(), vectors[:, inside]
        if (size := basis.shape[1]) > 1:
            form, unitary, _ = schur(
                matrix.astype(complex), sort=lambda x, mask=inside: mask[abs(values - x).argmin()]
            )
            basis = unitary[:, :size]
            is_defective |= bool(np.linalg.norm(np.triu(form[:size, :size], 1), 2) > error**0.5)
        else:  # a small format can turn noise on a Jordan block into an exact, fragile splitting
            is_defective |= bool(conditions[inside][0] > FRAGILE)
        blocks.append(Block(mean, basis))
    return blocks, is_defective


def _components(is_near: NDArray[np.bool_]) -> NDArray[np.intp]:
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(is_near, directed=False)[1])


def _column_values(blocks: Sequence[Block]) -> Floats:
    return np.repeat([block.value for block in blocks], [block.basis.shape[1] for block in blocks])


def _sums(chisel: Floats, delta: Sequence[Floats]) -> Floats:
    """Return the length of (Σ_a C[j,a]·δ_a(i_a))_j for every tuple of indices."""
    rows = (reduce(np.add.outer, map(np.multiply, row, delta)) for row in chisel)
    return np.asarray(np.sqrt(sum(abs(row) ** 2 for row in rows)))


def _zero_width(
    tensor: Floats, chisel: Floats, spaces: list[list[Block]], error: float
) -> tuple[float, float]:
    """Find the gap between the sums of eigenvalues that are zero but for noise, and the rest.

    Most of each slice lies in the pattern, so its median sum, weighted by the entries, is noise.
    """
    bases = [np.hstack([block.basis for block in blocks]) for blocks in spaces]
    sums = _sums(chisel, [_column_values(blocks) for blocks in spaces])
    # With unit columns all entries are equally noisy, and fourth powers favour the true ones.
    units = [basis / np.linalg.norm(basis, axis=0) for basis in bases]
    mass, low = abs(transform(tensor, units)) ** 4, RESOLUTION
    for mode in np.flatnonzero(chisel.any(axis=0)).tolist():
        slices, weights = flattening(sums, mode), flattening(mass, mode)
        low = max(low, np.quantile(slices, 0.5, 1, weights=weights, method="inverted_cdf").max())
    steps = np.concatenate([[low], np.sort(sums[sums > low]), [max(low, 1)]])
    starts = steps[:-1][steps[:-1] <= max(min(max(100 * low, 10 * error), 0.2), low)]
    ratios = steps[1 : len(starts) + 1] / starts
    gap = int(np.argmax(ratios))
    return float(starts[gap] * ratios[gap] ** 0.5), float(ratios[gap])


def _merged(blocks: list[Block], width: float, is_real: bool) -> list[Block]:
    """Join blocks of nearly equal, or on real input conjugate, eigenvalues, and sort them."""
    values = np.array([block.value for block in blocks], dtype=complex)
    if is_real:
        values = values.real + 1j * np.where(abs(values.imag) > width, abs(values.imag), 0)
    labels, merged = _components(abs(values[:, None] - values) <= width), []
    for label in range(labels.max() + 1):
        members = np.flatnonzero(labels == label)
        span = np.hstack([blocks[i].basis for i in members])
        span, size = span / np.linalg.norm(span, axis=0), span.shape[1]
        span = np.hstack([span.real, span.imag]) if is_real else span
        mean = np.average(values[members], weights=[blocks[i].basis.shape[1] for i in members])
        merged.append(Block(complex(mean), np.linalg.svd(span, full_matrices=False).U[:, :size]))
    return sorted(merged, key=lambda block: (block.value.real, block.value.imag))


def pattern_of(
    chisel: Floats, delta: Sequence[Floats], width: float, is_real: bool
) -> NDArray[np.bool_]:
    """Return Δ(C,δ) as a mask. A real block with a complex δ stands for the conjugate too."""
    pairs = [is_real and np.iscomplexobj(values) for values in delta]
    both = [
        np.append(x, x.conj()) if is_pair else x for x, is_pair in zip(delta, pairs, strict=True)
    ]
    mask = _sums(chisel, both) <= width
    for mode in np.flatnonzero(pairs).tolist():
        mask = np.logical_or(*np.split(mask, 2, axis=mode))
    return mask
