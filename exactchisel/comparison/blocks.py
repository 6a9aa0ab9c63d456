"""The search for an isomorphism that permutes given blocks.

Between lines it is complete: each matching of the supports leaves binomial equations. Larger blocks
are matched as systems of forms, which may miss an isomorphism.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from exactchisel.comparison.binomials import Binomials
from exactchisel.comparison.questions import Change, Group, Question, between
from exactchisel.linear.echelon import rank
from exactchisel.linear.storage.arrays import Array, block_diagonal, diagonal_matrix
from exactchisel.linear.storage.integers import Integers
from exactchisel.patterns.hypergraphs import Hypergraph
from exactchisel.support.resources import TooLargeError, require_memory

GUESSES = 8  # matchings for which the larger blocks are tried
MAXIMUM_FORMS = 10**5  # entries in one system of forms
FORMS_UP_TO_A_SCALAR = Group((0, 0, 2, 3), (1, 1, 0, 1))


class Blocks(Hypergraph):
    """A tensor that is cut into blocks, as the hypergraph of the block tuples where it is not zero.

    Each block of each mode is a vertex, and so is each index of a fixed mode. The search gives up
    after `limit` steps. With `by_size`, it matches only entries of the same absolute value.
    """

    def __init__(
        self,
        question: Question,
        tensor: Array,
        block_sizes: Mapping[int, Sequence[int]],
        limit: int,
        by_size: bool = False,
    ) -> None:
        self.question, self.tensor, self.limit = question, tensor, limit
        self.witness: Change = {}
        self.guesses = self.failures = 0
        self._binomials: dict[bytes, Binomials] = {}
        group, valence = question.group, tensor.ndim
        sizes = [
            block_sizes.get(a, [1] * n) for a, n in zip(group.leads, tensor.shape, strict=True)
        ]
        firsts = np.cumsum([0, *map(len, sizes)])
        self.modes = np.repeat(np.arange(valence), np.diff(firsts))
        self.sizes = np.concatenate(sizes)
        self.starts = np.concatenate([np.cumsum(own) - own for own in sizes])
        numbers = np.arange(firsts[-1]) - firsts[self.modes]
        self.leads = firsts[np.array(group.leads)[self.modes]] + numbers  # the tied vertex
        self.signs = np.array(group.signs)[self.modes]

        entries = np.argwhere(tensor.support())
        owners = [
            np.repeat(np.arange(len(own)), own) + x for own, x in zip(sizes, firsts, strict=False)
        ]
        tuples = np.column_stack([owner[i] for owner, i in zip(owners, entries.T, strict=True)])
        self.tuples, chosen = np.unique(tuples, axis=0, return_index=True)
        self.positions = entries[chosen]  # of one nonzero entry in each tuple
        self.is_line = (self.sizes[self.tuples] == 1).all(axis=1)
        require_memory(50 * len(self.tuples) * len(self.sizes), "matching the blocks")
        self.exponents = np.zeros((len(self.tuples), len(self.sizes)), dtype=np.int64)
        for column in self.tuples.T:
            self.exponents[np.arange(len(column)), self.leads[column]] += self.signs[column]

        # One more vertex on each edge says what kind it is. A tie is an edge of the kind 0.
        kinds = [
            1 if x else self._ranks(row) for x, row in zip(self.is_line, self.tuples, strict=True)
        ]
        if by_size:
            kinds = [abs(x) for x in tensor[tuple(self.positions.T)].tolist()]
        names, kind = np.unique([0, *(1 + hash(x) % 2**50 for x in kinds)], return_inverse=True)
        tied = np.flatnonzero(self.leads != np.arange(len(self.leads)))
        ties = np.full((len(tied), valence + 1), len(self.sizes))
        ties[:, 0], ties[:, 1] = self.leads[tied], tied
        edges = np.concatenate([np.column_stack([self.tuples, kind[1:] + len(self.sizes)]), ties])
        labels = np.where(self.signs, self.sizes, numbers) * (valence + 1) + self.modes
        super().__init__(edges, np.concatenate([labels, names * (valence + 1) + valence]))

    def admits(self, images: Integers, is_known: NDArray[np.bool_], other: Self) -> bool:
        """Tell whether the other tensor may go to this one; if all is known, set `witness`."""
        if self.failures > self.limit:
            raise TooLargeError(f"the search through the blocks passed {self.limit:,} matchings")
        chosen = self.is_line & is_known[self.tuples].all(axis=1)
        values = other.tensor[tuple(other.starts[images[self.tuples[chosen]]].T)]
        if (scalars := self._scalars(chosen, values)) is None:
            self.failures += 1
            return False
        if not is_known.all():
            return True
        field, group = self.tensor.field, self.question.group
        change = {}
        for lead, scaling in self._scaling(scalars).items():
            order = [other.indices(x) for x in images[np.flatnonzero(self.modes == lead)]]
            change[lead] = Array.identity(field, len(scaling))[:, np.concatenate(order)] @ scaling
        if not self.is_line.all():
            self.guesses += 1
            if self.guesses > GUESSES:
                raise TooLargeError(f"{GUESSES} matchings of the blocks were tried in vain")
            tensor = group.moved(other.tensor, change)
            has_vectors = ((self.sizes[self.tuples] > 1).sum(axis=1) == 1).any()
            tries = (self._within_blocks(tensor, x) for x in [True, False][: 1 + has_vectors])
            if (rest := next((x for x in tries if x is not None), None)) is None:
                return False
            change = between(change, rest, {})
        self.witness = change
        return True

    def next_vertex(self, colours: Integers, class_sizes: Integers) -> int:
        """Complete the tuple that is nearest to known, so that its value can prune the search."""
        doubts = np.log(class_sizes[self.tuples]).sum(axis=1)
        if not doubts.any():
            return super().next_vertex(colours, class_sizes)
        vertices = self.tuples[np.where(doubts > 0, doubts, np.inf).argmin()]
        return int(vertices[class_sizes[vertices].argmax()])

    def indices(self, vertex: int) -> Integers:
        """Return the indices of a block, on its mode."""
        return np.asarray(self.starts[vertex] + np.arange(self.sizes[vertex]))

    def _part(self, tensor: Array, vertices: Integers) -> Array:
        return tensor[np.ix_(*map(self.indices, vertices))]

    def _ranks(self, vertices: Integers) -> tuple[int, ...]:
        part = self._part(self.tensor, vertices)
        return tuple(rank(part.flattening(mode)) for mode in range(part.ndim))

    def _scalars(self, chosen: NDArray[np.bool_], values: Array) -> Array | None:
        """Return a scalar for each block that takes values at `positions` to this tensor's."""
        if not values.support().all():
            return None
        if (key := chosen.tobytes()) not in self._binomials:
            self._binomials[key] = Binomials(self.exponents[chosen])
        own = self.tensor[tuple(self.positions[chosen].T)]
        return self._binomials[key].solve(own * values.reciprocal())

    def _scaling(self, scalars: Array) -> dict[int, Array]:
        owners = np.repeat(np.arange(len(self.sizes)), self.sizes)
        return {
            lead: diagonal_matrix(scalars[owners[self.modes[owners] == lead]])
            for lead in self.question.group.classes
        }

    def _within_blocks(self, tensor: Array, is_exact: bool) -> Change | None:
        """Seek a change that keeps each block, and takes a tensor with these blocks to this one.

        A tuple with two large blocks is a bilinear form on their sum. A vector becomes a form with
        a spare line, numbered below 0. If `is_exact` all vectors share that line; otherwise each
        is matched only up to a scalar. A vertex and its dual are paired by a form.
        """
        import networkx

        field, group = tensor.field, self.question.group
        forms: list[tuple[int, int, list[Array]]] = []
        nodes = np.where(self.signs > 0, self.leads, self.leads + len(self.leads))
        for vertices in self.tuples[~self.is_line]:
            if len(large := vertices[self.sizes[vertices] > 1]) <= 2:
                parts = [self._part(x, vertices) for x in (tensor, self.tensor)]
                ends = [*nodes[large].tolist(), -1 if is_exact else -1 - len(forms)]
                forms.append(
                    (ends[0], ends[1], [x.reshape(self.sizes[large[0]], -1) for x in parts])
                )
        for dual in {x for form in forms for x in form[:2] if x >= len(self.leads)}:
            vertex = dual - len(self.leads)
            forms.append((vertex, dual, [Array.identity(field, self.sizes[vertex])] * 2))

        matrices = [Array.identity(field, size) for size in self.sizes]
        for component in networkx.connected_components(networkx.Graph(x[:2] for x in forms)):
            if (found := self._congruence([x for x in forms if x[0] in component])) is None:
                return None
            matrices = [found.get(vertex, matrix) for vertex, matrix in enumerate(matrices)]
        if any(rank(matrix) < len(matrix) for matrix in matrices):
            return None
        change = {
            lead: block_diagonal([matrices[x] for x in np.flatnonzero(self.modes == lead)])
            for lead in group.classes
        }
        # Each system was matched up to a scalar, which scaling the blocks may repair.
        tensor, everything = group.moved(tensor, change), np.ones(len(self.tuples), dtype=bool)
        if (scalars := self._scalars(everything, tensor[tuple(self.positions.T)])) is None:
            return None
        scaling = self._scaling(scalars)
        return between(change, scaling, {}) if group.moved(tensor, scaling) == self.tensor else None

    def _congruence(self, forms: list[tuple[int, int, list[Array]]]) -> dict[int, Array] | None:
        """Return a matrix for each vertex, that matches forms between them up to one scalar."""
        sizes = {x: n for *ends, pair in forms for x, n in zip(ends, pair[0].shape, strict=True)}
        stops = np.cumsum(list(sizes.values())).tolist()
        spans = {x: slice(stop - sizes[x], stop) for x, stop in zip(sizes, stops, strict=True)}
        if stops[-1] ** 2 * len(forms) > MAXIMUM_FORMS:
            return None
        stacks = [Array.zeros(self.tensor.field, stops[-1], stops[-1], len(forms), 1)] * 2
        for number, (left, right, pair) in enumerate(forms):
            place = spans[left], spans[right], number, 0
            stacks = [x.updated(place, form) for x, form in zip(stacks, pair, strict=True)]
        question = self.question.about(stacks[0], stacks[1], FORMS_UP_TO_A_SCALAR)
        if not (verdict := question.decide_quickly(question)).holds:
            return None
        if 0 not in verdict.witness:
            return {}
        return {vertex: verdict.witness[0][span, span] for vertex, span in spans.items()}
