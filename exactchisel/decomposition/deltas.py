"""Small eigenvalues δ that stand for a whole torus, and the order of the blocks (section 9.3)."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactchisel.fields.elements import nonzero_elements
from exactchisel.fields.functions import is_number_field
from exactchisel.linear.involutions import FixedField
from exactchisel.linear.lattices import primitive, short_basis
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.linear.storage.integers import Integers, label_rows
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.patterns.zero_sums import chisel_terms, count_zero_sums
from exactchisel.support.progress import progress

MERGE_TRIES = 40
SMALL_FIELD = 256  # in a field this small, every multiple is tried


@dataclass(frozen=True)
class Weights:
    """A basis of a torus, as rows of eigenvalues on blocks that are listed mode by mode."""

    rows: Array
    modes: Integers  # of each block
    chisel: Array
    scalars: FixedField

    @cached_property
    def scalar_rows(self) -> Array:
        """A basis of the scalar derivations."""
        firsts = np.searchsorted(self.modes, self.modes)
        return self.scalars.relations(self.rows - self.rows[:, firsts]) @ self.rows

    def by_mode(self, deltas: Array) -> list[Array]:
        """Cut rows of eigenvalues into one matrix for each mode."""
        return [deltas[:, self.modes == mode] for mode in range(self.chisel.shape[1])]

    def shifted(self, deltas: Array, order: Integers) -> Array:
        """Add scalars that keep the pattern, to give 0 to the first blocks in an order.

        Every scalar derivation keeps it, unless the tensor is zero.
        """
        firsts = np.searchsorted(self.modes, range(self.chisel.shape[1]))
        shifts = (
            self.scalars.relations(self.scalar_rows[:, firsts] @ self.chisel.T) @ self.scalar_rows
        )
        return self.scalars.reduce(deltas[:, order], shifts[:, order])[:, np.argsort(order)]

    def _block_count(self, deltas: Array) -> int:
        """Return how many blocks some δ tell apart."""
        return len(np.unique(label_rows(np.column_stack([deltas.T.row_labels(), self.modes]))))

    def _tuple_count(self, deltas: Array) -> int:
        """Return how many tuples some δ allow."""
        return count_zero_sums(chisel_terms(self.chisel, self.by_mode(deltas)))

    def generic(self, generator: np.random.Generator, start: Array | None = None) -> Array:
        """Return a few δ that show the same blocks and pattern as the whole torus.

        Each direction in turn is folded into those so far, with the least multiple that loses
        nothing. Only a finite field can run out of multiples; then the direction is a new δ.
        """
        counts = self._block_count, self._tuple_count
        if start is not None and all(count(start) == count(self.rows) for count in counts):
            return start
        directions = self._directions()
        deltas, size = directions[:1] if start is None else start, 1
        for direction in progress(directions, "choosing δ"):
            joined = concatenate([deltas, direction[None]])
            blocks, tuples = self._block_count(joined), self._tuple_count(joined)
            for multiples in self._multiples(len(deltas), size, generator):
                folded = deltas + multiples[:, None] * direction
                if self._block_count(folded) == blocks and self._tuple_count(folded) == tuples:
                    joined, size = folded, max(size, multiples.height)
                    break
            deltas = joined
        return deltas if len(deltas) else Array.zeros(self.rows.field, 1, len(self.modes))

    def _directions(self) -> Array:
        """Return a short basis modulo the scalars; the longest is the smoothest, and is first."""
        rows = self.shifted(self.rows, np.arange(len(self.modes)))
        rows = self.scalars.span(SparseArray.from_dense(rows)).dense()
        if not is_number_field(rows.field) or self.scalars.involution:
            return rows
        return rows if rows.denominator == 1 and rows.height <= 1 else short_basis(rows)[::-1]

    def _multiples(self, count: int, size: int, generator: np.random.Generator) -> Iterator[Array]:
        """Yield vectors of multiples: small ones, and then from the size last needed."""
        field = self.rows.field
        yield Array.zeros(field, count)
        if count == 1 and (field.order or np.inf) <= SMALL_FIELD and not self.scalars.involution:
            yield from (Array.from_scalars(field, [c]) for c in nonzero_elements(field))
            return
        if count == 1:
            yield from (Array.from_integers(field, [c]) for c in range(1, min(size, 4)))
            # In characteristic 0 only finitely many multiples fail, and the caller stops at one.
            for step in itertools.count():
                if size >= (field.characteristic or np.inf):
                    break
                yield Array.from_integers(field, [size])
                size += 1 + step // 8 * size // 4
        yield from self.scalars.random(generator, MERGE_TRIES, count)


def arrange(
    weights: Weights,
    grading: Weights | None,
    sizes: Sequence[int],
    is_radical: Sequence[bool],
    generator: np.random.Generator,
) -> tuple[Integers, Array]:
    """Return the order of the blocks, and their δ: mode by mode, by rising δ, radicals last."""
    field = weights.rows.field
    keys, start = [weights.modes, np.array(is_radical, dtype=np.int64)], None
    if grading is not None:
        _, grades = arrange(grading, None, sizes, is_radical, generator)
        keys.append(grades.cleared()[0, :, 0])
        reduced = Array.from_integers(field, grades.cleared()[..., 0])
        if not reduced.is_zero() and weights.scalars.reduce(reduced, weights.rows).is_zero():
            start = reduced
    deltas = weights.generic(generator, start)

    # A pattern's order is unique at best up to reversal. Either sign will do, so fix a rule.
    choices = []
    for signed in [deltas, -deltas] if is_number_field(field) else [deltas]:
        columns = signed.T.row_labels()
        order = np.argsort(label_rows(np.column_stack([*keys, columns])), kind="stable")
        small = primitive(weights.shifted(signed, order))
        lengths = (
            np.abs(small[:, order].cleared()).ravel().tolist() if is_number_field(field) else []
        )
        rule = [sizes[i] for i in order], lengths
        choices.append((rule, order, small))
    return min(choices, key=lambda choice: choice[0])[1:]
