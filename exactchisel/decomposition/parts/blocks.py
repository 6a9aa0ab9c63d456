"""A tensor in bases whose vectors are grouped into blocks, and its direct summands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactchisel.linear.storage.integers import Integers, label_rows
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.linear.substitution import component_labels
from exactchisel.restrictions.kinds import Restriction, Tied
from exactchisel.tensors.tensor import Tensor


@dataclass(frozen=True)
class BlockedTensor:
    """Blocks are numbered through all the modes, one mode after another."""

    entries: SparseArray
    block_sizes: Sequence[Sequence[int]]

    @cached_property
    def modes(self) -> Integers:
        """The mode of each block."""
        return np.repeat(np.arange(len(self.block_sizes)), list(map(len, self.block_sizes)))

    @cached_property
    def owners(self) -> list[Integers]:
        """For each mode, the block of each basis vector."""
        return [
            np.repeat(np.flatnonzero(self.modes == mode), sizes)
            for mode, sizes in enumerate(self.block_sizes)
        ]

    @cached_property
    def support(self) -> Integers:
        """The tuples of blocks on which the tensor is not zero."""
        columns = zip(self.owners, self.entries.indices.T, strict=True)
        tuples = np.column_stack([owners[indices] for owners, indices in columns])
        return np.asarray(tuples[np.unique(label_rows(tuples), return_index=True)[1]])

    def restricted(self, indices: Sequence[Integers]) -> Tensor:
        """Return the tensor on some basis vectors of each mode."""
        part = self.entries
        for mode, chosen in enumerate(indices):
            part = part.take(chosen, mode)
        return Tensor(part)

    def summand_indices(
        self, engaged: Sequence[int], restrictions: Sequence[Restriction]
    ) -> list[list[Integers]]:
        """Return each summand's basis vectors. Blocks that entries or ties join stay together."""
        links = [self.support[:, [engaged[0], mode]] for mode in engaged]
        for item in (item for item in restrictions if isinstance(item, Tied)):
            owners = [self.owners[mode] for mode in item.modes]
            links += [np.column_stack([owners[0], others]) for others in owners]
        ends = np.concatenate(links).ravel()
        labels = component_labels(np.arange(len(ends)) // 2, ends, len(self.modes))
        summands = (
            [
                np.flatnonzero((labels[owners] == label) | (mode not in engaged))
                for mode, owners in enumerate(self.owners)
            ]
            for label in dict.fromkeys(labels[self.owners[engaged[0]]].tolist())
        )
        return [indices for indices in summands if all(map(len, indices))]
