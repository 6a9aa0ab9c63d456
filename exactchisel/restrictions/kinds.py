"""The kinds of restriction. Each class says what it asks of operators, and of their products."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from exactchisel.fields.fields import Field
from exactchisel.linear.involutions import find_involution
from exactchisel.linear.sparse_echelon import residues, sparse_row_space
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.support.arguments import as_integer, as_mode, brief
from exactchisel.tensors.operators import Operators, as_rows, to_sparse_rows


@dataclass(frozen=True, repr=False)
class Restriction:
    """A condition on operator tuples, made by a function of `exactchisel.restrictions`."""

    kind: ClassVar[str]  # its name in files and on the command line

    modes: tuple[int, ...] = ()
    involution: object = None
    basis: tuple[Operators, ...] = ()

    def __post_init__(self) -> None:
        modes = tuple(as_integer(mode, "each mode of within", minimum=0) for mode in self.modes)
        if len(set(modes)) < len(modes):
            raise ValueError(f"the modes of within must be different, got {modes}")
        object.__setattr__(self, "modes", modes)

    def fitted(self, shape: Sequence[int], field: Field) -> Self:
        """Check the restriction against a tensor, and make its defaults explicit."""
        modes = self.modes or range(len(shape))
        return replace(
            self, modes=tuple(as_mode(mode, len(shape), "each mode of within") for mode in modes)
        )

    def violations(self, stacks: list[SparseArray]) -> SparseArray:
        """Return a row for each tuple of operators on these modes, zero just if it is allowed."""
        return to_sparse_rows([stack - self._expected(stack) for stack in stacks])

    def _expected(self, stack: SparseArray) -> SparseArray:
        """Return the matrices that a restriction on each mode alone says these must equal."""
        raise NotImplementedError

    def product_violations(self, weights: Array) -> Array:
        """Return values whose vanishing makes the product α·DE + β·ED keep the restriction.

        The weights hold, for each of several products, a pair (α, β) for each of these modes.
        """
        return weights

    def __repr__(self) -> str:
        return f"{self.kind}({', '.join(self._arguments())})"

    def _arguments(self) -> list[str]:
        return [str(mode) for mode in self.modes]


class Symmetric(Restriction):
    kind = "symmetric"

    def _expected(self, stack: SparseArray) -> SparseArray:
        return stack.transpose(0, 2, 1)

    def product_violations(self, weights: Array) -> Array:
        return weights[..., 0] - weights[..., 1]


class Skew(Restriction):
    kind = "skew"

    def _expected(self, stack: SparseArray) -> SparseArray:
        return -stack.transpose(0, 2, 1)

    def product_violations(self, weights: Array) -> Array:
        return weights[..., 0] + weights[..., 1]


class Hermitian(Restriction):
    kind = "hermitian"

    def fitted(self, shape: Sequence[int], field: Field) -> Self:
        image = find_involution(field, self.involution).image
        return replace(super().fitted(shape, field), involution=image)

    def _expected(self, stack: SparseArray) -> SparseArray:
        transposed = stack.transpose(0, 2, 1)
        conjugate = find_involution(stack.field, self.involution)
        return transposed.with_values(conjugate(transposed.values))

    def product_violations(self, weights: Array) -> Array:
        return find_involution(weights.field, self.involution)(weights[..., 0]) - weights[..., 1]

    def _arguments(self) -> list[str]:
        named = [] if self.involution is None else [f"involution='{self.involution}'"]
        return super()._arguments() + named


class Diagonal(Restriction):
    kind = "diagonal"

    def _expected(self, stack: SparseArray) -> SparseArray:
        _, rows, columns = stack.indices.T
        return stack.with_values(stack.values * Array.from_integers(stack.field, rows == columns))

    def product_violations(self, weights: Array) -> Array:
        return weights * 0


class Homothety(Diagonal):
    kind = "scalar"

    def _expected(self, stack: SparseArray) -> SparseArray:
        size, (numbers, rows, columns) = stack.shape[1], stack.indices.T
        corners = np.repeat(np.flatnonzero((rows == 0) & (columns == 0)), size)
        along = np.arange(len(corners)) % size
        indices = np.column_stack([numbers[corners], along, along])
        return SparseArray(stack.shape, indices, stack.values[corners])


class Fixed(Diagonal):
    kind = "fixed"

    def _expected(self, stack: SparseArray) -> SparseArray:
        return SparseArray.zeros(stack.field, *stack.shape)


class Tied(Restriction):
    kind = "tied"

    def fitted(self, shape: Sequence[int], field: Field) -> Self:
        item = super().fitted(shape, field)
        sizes = [shape[mode] for mode in item.modes]
        if len(sizes) < 2 or len(set(sizes)) > 1:
            raise ValueError(f"within: {item} needs two or more modes of one size, got {sizes}")
        return item

    def violations(self, stacks: list[SparseArray]) -> SparseArray:
        expected = self._expected(stacks[0])
        return to_sparse_rows([stack - expected for stack in stacks[1:]])

    def _expected(self, stack: SparseArray) -> SparseArray:
        return stack

    def product_violations(self, weights: Array) -> Array:
        return weights[:, 1:] - weights[:, :1]


class Transposed(Tied):
    kind = "transposed"

    def _expected(self, stack: SparseArray) -> SparseArray:
        return stack.transpose(0, 2, 1)

    def product_violations(self, weights: Array) -> Array:
        return weights[:, 1:] - weights[:, :1, ::-1]

    def __repr__(self) -> str:
        return f"tied({', '.join([*self._arguments(), 'transpose=True'])})"


class Span(Restriction):
    kind = "span"

    def violations(self, stacks: list[SparseArray]) -> SparseArray:
        basis = as_rows(self.basis, [x.shape[1] for x in stacks], stacks[0].field, "basis")
        return residues(to_sparse_rows(stacks), sparse_row_space(basis))

    def _arguments(self) -> list[str]:
        return [f"{len(self.basis)} tuples", *(f"mode {mode}" for mode in self.modes)]


LEIBNIZ: tuple[Restriction, ...] = (Tied((0, 1)), Transposed((0, 2)))

# The kinds that need no more than their modes, and so can be named in text.
NAMED_KINDS: dict[str, type[Restriction]] = {
    kind.kind: kind
    for kind in (Symmetric, Skew, Hermitian, Diagonal, Homothety, Fixed, Tied, Transposed)
}


def kind_named(name: str) -> type[Restriction]:
    """Return the class of restrictions that has a name."""
    if name not in (kinds := NAMED_KINDS | {Span.kind: Span}):
        raise ValueError(f"within must name one of {(*NAMED_KINDS, 'leibniz')}, got {brief(name)}")
    return kinds[name]


def format_restrictions(restrictions: Iterable[object]) -> str:
    """Write the restrictions that make up Ω."""
    return ", ".join(map(str, restrictions))
