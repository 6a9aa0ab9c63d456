"""The densor of a tensor: all the tensors that have its derivations."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactchisel.chisels.chisel import Chisel, reduced_rows
from exactchisel.decomposition.algorithm import decompose
from exactchisel.decomposition.result import Decomposition
from exactchisel.decomposition.splitting import conjugate
from exactchisel.derivation.space import derivations, solutions_of
from exactchisel.linear.echelon import inverse, row_space
from exactchisel.linear.matrices import Matrix
from exactchisel.linear.sparse_echelon import residues, sparse_kernel, sparse_row_space
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.conversion import array_of
from exactchisel.linear.storage.integers import Integers
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.restrictions.kinds import Restriction, format_restrictions
from exactchisel.support.progress import progress
from exactchisel.support.resources import TooLargeError, require_memory
from exactchisel.support.terminal import for_terminal
from exactchisel.tensors.contraction import contracted
from exactchisel.tensors.operators import to_sparse_stacks
from exactchisel.tensors.tensor import Tensor, as_tensor, format_shape, sparse_of


@dataclass(frozen=True, eq=False, repr=False)
class Densor:
    """A vector space of tensors, as `densor` returns it.

    ``S in space`` tests a tensor. Densors are equal when they hold the same tensors.

    Attributes
    ----------
    tensor : Tensor
    chisel : Chisel
    within : tuple of Restriction
    """

    tensor: Tensor
    chisel: Chisel
    within: tuple[Restriction, ...]
    _bases: tuple[Matrix, ...]  # those of a decomposition, in which the members are sparse
    _rows: SparseArray

    @property
    def dimension(self) -> int:
        """The dimension over the tensor's field."""
        return len(self._rows)

    @cached_property
    def basis(self) -> tuple[Tensor, ...]:
        """The basis that is in reduced echelon form, with the entries in lexicographic order."""
        rows, shape = self._rows, self.tensor.shape
        require_memory(1000 * len(rows), "listing a basis of the densor")
        if 0 < len(rows) < rows.shape[1]:
            members: Array | SparseArray = rows.reshape(len(rows), *shape)
            for mode, basis in enumerate(self._bases):
                members = contracted(members, mode + 1, inverse(array_of(basis)))
            if isinstance(flat := members.reshape(*rows.shape), Array):
                rows = SparseArray.from_dense(row_space(flat))
            else:
                rows = sparse_row_space(flat)
        return tuple(Tensor(rows.rows(i, i + 1).reshape(*shape)) for i in range(len(rows)))

    def __contains__(self, tensor: object) -> bool:
        tensor = as_tensor(tensor)
        if tensor.field != self.tensor.field:
            raise ValueError(
                f"mixed fields: {tensor.field} and {self.tensor.field}; bring them to one by over()"
            )
        if tensor.shape != self.tensor.shape:
            return False
        row = sparse_of(tensor.transform(self._bases)).reshape(1, self._rows.shape[1])
        return residues(row, self._rows).is_zero()

    @property
    def _key(self) -> tuple[object, ...]:
        return self.tensor.field, self.tensor.shape, self.dimension

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Densor) and self._key == other._key and self.basis == other.basis

    def __hash__(self) -> int:
        return hash(self._key)

    @for_terminal
    def __repr__(self) -> str:
        within = f" within {format_restrictions(self.within)}" if self.within else ""
        shape = format_shape(self.tensor.shape)
        return f"<densor of a {shape} tensor for {self.chisel}{within}: dimension {self.dimension}>"


def densor(
    tensor: Tensor, chisel: object = "universal", within: object = None, *, seed: int = 0
) -> Densor:
    """Return the space of the tensors S with Der_Ω(C,Γ) ⊆ Der(C,S).

    It holds Γ. If it is a line, the derivations determine Γ up to a scalar. The answer is proved,
    and does not depend on the seed.

    Parameters
    ----------
    tensor : Tensor
    chisel : Chisel, rows or name
    within : restrictions from `exactchisel.restrictions`, optional
    seed : int

    Returns
    -------
    Densor
        It has `dimension` and `basis`, and ``S in space`` tests a tensor.

    Examples
    --------
    >>> ec.densor(ec.gallery.matrix_multiplication(2, 2, 2)).dimension
    1
    >>> [S.entries() for S in ec.densor(ec.gallery.ghz()).basis]
    [{(0, 0, 0): 1}, {(1, 1, 1): 1}]
    """
    if (size := math.prod(as_tensor(tensor).shape)) >= 2**62:
        raise TooLargeError("a densor needs a shape with fewer than 2^62 positions")
    # The torus confines every member to the pattern, so only its entries are unknown.
    result = decompose(tensor, chisel, within, seed=seed)
    shape, positions = tensor.shape, _positions(result)
    rows = SparseArray.selection(tensor.field, positions, size)
    stacks = _operators(result, seed)
    for number in progress(range(len(stacks[0])), "imposing derivations"):
        operators = [x.rows(number, number + 1).reshape(*x.shape[1:]) for x in stacks]
        for weights in reduced_rows(result.chisel):
            if len(rows) == min(tensor.nonzero_count, 1):  # only the multiples of Γ are left
                break
            members = rows.reshape(len(rows), *shape)
            errors = SparseArray.zeros(tensor.field, *members.shape)
            for mode, (operator, weight) in enumerate(zip(operators, weights, strict=True)):
                errors += members.contract(mode + 1, operator.with_values(operator.values * weight))
            if not errors.is_zero():
                rows = sparse_kernel(errors.fibres(0)) @ rows
    return Densor(tensor, result.chisel, result.within, result.bases, rows)


def _positions(result: Decomposition) -> Integers:
    """Return the entries that a pattern allows, numbered in lexicographic order."""
    shape, sizes = result.source.shape, [np.array(x) for x in result.block_sizes]
    tuples = np.array(list(result.pattern), dtype=np.int64).reshape(-1, len(shape))
    positions = np.zeros(len(tuples), dtype=np.int64)
    for mode, own in enumerate(sizes):
        counts, starts = own[tuples[:, mode]], (np.cumsum(own) - own)[tuples[:, mode]]
        require_memory(100 * len(shape) * int(counts.sum()), "the unknowns of this densor")
        firsts = positions * shape[mode] + starts - (np.cumsum(counts) - counts)
        positions = np.repeat(firsts, counts) + np.arange(counts.sum())
        tuples = np.repeat(tuples, counts, axis=0)
    return np.sort(positions)


def _operators(result: Decomposition, seed: int) -> list[SparseArray]:
    """Return a basis of the derivations in a decomposition's bases, as a stack for each mode."""
    tensor = result.source if result.within else result.tensor  # Ω is written in the old bases
    rows = solutions_of(derivations(tensor, result.chisel, result.within, seed)).rows
    stacks = to_sparse_stacks(rows, tensor.shape)
    if not result.within or len(rows) == 0:
        return stacks
    pairs = zip(stacks, result.bases, strict=True)
    return [SparseArray.from_dense(conjugate(x.dense(), array_of(basis).T)) for x, basis in pairs]
