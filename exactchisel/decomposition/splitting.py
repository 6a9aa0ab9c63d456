"""A decomposition in progress, and the step that refines it.

The state is a list of blocks and the *centralizer*: the derivations that preserve every block.
Those that are scalar on every block form a split torus, whose joint eigenspaces are the blocks.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from exactchisel.fields.functions import parameters_of
from exactchisel.linear.echelon import complement, echelon, inverse, row_space, spread
from exactchisel.linear.involutions import FixedField
from exactchisel.linear.multimodular import at_a_prime
from exactchisel.linear.spectral import primary_components
from exactchisel.linear.storage.arrays import Array, block_diagonal, concatenate
from exactchisel.linear.storage.field_maps import Homomorphism
from exactchisel.linear.storage.integers import Integers
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.linear.substitution import component_labels
from exactchisel.modules.spinning import nonscalar_part
from exactchisel.patterns.zero_sums import label_vectors
from exactchisel.support.resources import require_memory
from exactchisel.tensors.operators import diagonal_columns, offsets, to_rows, to_stacks


@dataclass(frozen=True)
class Block:
    """A subspace of one mode, spanned by the rows of `basis`."""

    mode: int
    basis: Array


@dataclass(frozen=True)
class Splitting:
    """Blocks, and a basis of their centralizer, with one matrix for each block in each row."""

    blocks: tuple[Block, ...]
    centralizer: Array
    scalars: FixedField
    shorten: Callable[[Array], Array] = lambda rows: rows  # chooses the basis of each new block

    @staticmethod
    def start(derivations: SparseArray, sizes: Sequence[int], scalars: FixedField) -> Splitting:
        """Split by the diagonal derivations, which for a sparse tensor is often all there is."""
        blocks = [Block(mode, Array.identity(scalars.field, n)) for mode, n in enumerate(sizes)]
        return _joint_eigenspaces(blocks, derivations, np.arange(sum(sizes)), scalars)

    @property
    def sizes(self) -> list[int]:
        return [len(block.basis) for block in self.blocks]

    @cached_property
    def actions(self) -> list[Array]:
        """The centralizer's basis as a stack of matrices on each block."""
        return to_stacks(self.centralizer, self.sizes)

    @cached_property
    def weights(self) -> Array:
        """A basis of the torus: each row is one derivation's eigenvalue on each block."""
        parts = np.repeat(np.arange(len(self.blocks)), self.sizes)
        torus = _scalar_on_parts(self.centralizer, self.sizes, parts, self.scalars)
        return torus[:, np.cumsum(self.sizes) - 1]

    def on_blocks(self, derivation: Array) -> dict[int, Array]:
        """Return the matrices of one element of the centralizer, where they are not scalar."""
        matrices, starts = {}, offsets(self.sizes)
        counts = np.add.reduceat(derivation.support(), starts[:-1])
        for number in np.flatnonzero(counts).tolist():
            if (size := len(self.blocks[number].basis)) > 1:
                matrix = derivation[starts[number] : starts[number + 1]].reshape(size, size)
                if counts[number] != size or not nonscalar_part(matrix[None]).is_zero():
                    matrices[number] = matrix
        return matrices

    def summands(self, generator: np.random.Generator) -> list[Splitting]:
        """Group the blocks so that the centralizer is a direct sum, to be split part by part."""
        rows, field = self.centralizer, self.centralizer.field
        if self.scalars.involution or parameters_of(field) or sum(n > 1 for n in self.sizes) < 2:
            return [self]
        labels = self._likely_groups(generator)
        is_plain = np.bincount(labels, np.array(self.sizes) > 1) == 0
        labels[is_plain[labels]] = -1
        if len(groups := np.unique(labels)) == 1:
            return [self]
        parts, owners = [], np.repeat(labels, np.square(self.sizes))
        for group in groups:
            own = rows[:, np.flatnonzero(owners == group)]
            own = own[own.support().any(axis=1)]
            blocks = tuple(itertools.compress(self.blocks, labels == group))
            parts.append(replace(self, blocks=blocks, centralizer=own[echelon(own.T).pivots]))
        return parts if sum(len(part.centralizer) for part in parts) == len(rows) else [self]

    def _likely_groups(self, generator: np.random.Generator) -> Integers:
        """Label the blocks that a reduced basis links, judging by a few vectors modulo a prime."""
        rows, images = self.centralizer, []
        if not rows.field.order:
            rows = at_a_prime(rows)
        for size, action in zip(self.sizes, to_stacks(rows, self.sizes), strict=True):
            count = len(rows) // size + 4
            if count < size:
                action = action @ Array.random(rows.field, generator, size, count)
            images.append(action.flattening())
        starts = np.cumsum([0, *(image.shape[1] for image in images[:-1])])
        is_met = np.logical_or.reduceat(row_space(concatenate(images, 1)).support(), starts, axis=1)
        numbers, blocks = np.nonzero(is_met)
        return component_labels(numbers, blocks, len(self.blocks))

    @staticmethod
    def direct_sum(parts: Sequence[Splitting]) -> Splitting:
        """Undo `summands`."""
        blocks = tuple(block for part in parts for block in part.blocks)
        rows = block_diagonal([part.centralizer for part in parts])
        return replace(parts[0], blocks=blocks, centralizer=rows)

    def trace_form(self, rows: Array) -> Array:
        """Return the traces of the products of some derivations, over all the blocks."""
        return rows @ to_rows([stack.T for stack in to_stacks(rows, self.sizes)]).T

    def refine(self, derivation: Array) -> Splitting | None:
        """Split by the torus that one derivation's primary components reveal, if that is finer."""
        components = {
            number: [basis for _, basis in primary_components(matrix)]
            for number, matrix in self.on_blocks(derivation).items()
        }
        if all(len(parts) == 1 for parts in components.values()):
            return None
        blocks, actions, lengths = list(self.blocks), list(self.actions), list[int]()
        for number, block in enumerate(self.blocks):
            parts = components.get(number, [block.basis])
            lengths += map(len, parts)
            if len(parts) > 1:
                change = concatenate([self.shorten(part) for part in parts])
                blocks[number] = Block(block.mode, change @ block.basis)
                actions[number] = conjugate(actions[number], change).flattening()
        labels = np.repeat(np.arange(len(lengths)), lengths)
        rows = to_rows(actions)
        del actions  # they are as large as the centralizer
        finer = _joint_eigenspaces(blocks, rows, labels, self.scalars)
        return finer if len(finer.blocks) > len(self.blocks) else None

    def extend(self, embedding: Homomorphism) -> Splitting:
        """Return the same blocks over a larger field."""
        blocks = tuple(Block(block.mode, embedding(block.basis)) for block in self.blocks)
        scalars = FixedField(embedding.image.field)
        return Splitting(blocks, embedding(self.centralizer), scalars, self.shorten)


def conjugate(operators: Array, basis: Array) -> Array:
    """Write a stack of operators in the basis that is given by rows."""
    require_memory(
        60 * operators.coordinate_count, f"changing the basis of {len(operators)} operators"
    )
    return (operators @ basis.T).contract(1, inverse(basis))


def _joint_eigenspaces(
    blocks: Sequence[Block], rows: Array | SparseArray, parts: Integers, scalars: FixedField
) -> Splitting:
    """Split by the derivations that are scalar on each part; `parts` labels the basis vectors.

    Such derivations are diagonalizable by construction, and they commute. Parts that they do not
    tell apart stay together.
    """
    sizes = [len(block.basis) for block in blocks]
    (labels,) = label_vectors(_scalar_on_parts(rows, sizes, parts, scalars).T)
    finer, entries = [], []
    pieces = zip(blocks, np.split(labels, np.cumsum(sizes)), offsets(sizes), strict=False)
    for block, own_labels, start in pieces:
        for label in dict.fromkeys(own_labels.tolist()):
            chosen = np.flatnonzero(own_labels == label)
            finer.append(Block(block.mode, block.basis[chosen]))
            entries.append((start + len(own_labels) * chosen[:, None] + chosen).ravel())
    centralizer = _supported_on(rows, np.concatenate(entries), scalars)
    return Splitting(tuple(finer), centralizer, scalars)


def _scalar_on_parts(
    rows: Array | SparseArray, sizes: Sequence[int], parts: Integers, scalars: FixedField
) -> Array:
    """Return the diagonals of the combinations of the rows that are scalar on each part."""
    diagonals = _supported_on(rows, diagonal_columns(sizes), scalars)
    return scalars.relations(diagonals - diagonals[:, np.searchsorted(parts, parts)]) @ diagonals


def _supported_on(rows: Array | SparseArray, entries: Integers, scalars: FixedField) -> Array:
    """Return these entries of the combinations of the rows whose other entries are zero."""
    others = complement(entries, rows.shape[1])
    if isinstance(rows, SparseArray):
        if len(rows.indices) * 8 < len(rows) * rows.shape[1]:
            relations = scalars.sparse_relations(rows.take(others, axis=1))
            return (relations @ rows.take(entries, axis=1)).dense()
        rows = rows.dense()
    # There are far more equations than rows. Each round imposes a few, and so loses a row.
    while (is_wrong := rows.support()[:, others]).any():
        wrong = np.flatnonzero(is_wrong.any(axis=0))
        sample = np.union1d(wrong[spread(len(wrong), 3 * len(rows) + 16)], is_wrong.argmax(axis=1))
        rows = scalars.relations(rows[:, others[sample]]) @ rows
    return rows[:, entries]
