"""A decomposition of a tensor's modes, with its check and its report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from exactchisel.arithmetic.arrays import Array
from exactchisel.arithmetic.echelon import rank
from exactchisel.arithmetic.fields import Field, Scalar
from exactchisel.arithmetic.matrices import Matrix, format_nested
from exactchisel.arithmetic.sparse import concatenate_sparse
from exactchisel.arithmetic.spectral import with_eigenvalues
from exactchisel.chisels.chisel import Chisel
from exactchisel.chisels.patterns import SparsityPattern
from exactchisel.derivation.operators import Operators, as_row
from exactchisel.derivation.restrictions import Restriction, violations
from exactchisel.display import Typeset, labelled
from exactchisel.tensors import Tensor, format_shape

REPORT_ITEMS = 100  # longer lists are cut short


@dataclass(frozen=True, repr=False)
class Decomposition(Typeset):
    """Bases in which a tensor shows a sparsity pattern, as `decompose` returns them.

    Printing a decomposition gives its report.

    Attributes
    ----------
    source : Tensor
        The tensor Γ that was decomposed, over `field`.
    chisel : Chisel
    bases : tuple of Matrix
        One invertible matrix for each mode, whose columns are grouped by block.
    block_sizes : tuple of tuples
    deltas : nested tuples
        ``deltas[r][a][i]`` is the eigenvalue of derivation r on block i of mode a.
    within : tuple of Restriction
    derivation_dimension, scalar_dimension : int or None
        The dimensions of Der and of its scalar part, if Der was solved for.
    is_proved_finest : bool
        Whether it is proved that no diagonalizable derivation over `field` refines the blocks.
    reason : str
        The proof of that, or that a finer split may exist; and why, if there is no pattern.
    obstructions : tuple of str
        Irreducible polynomials whose roots would split a block further.
    """

    source: Tensor
    chisel: Chisel
    bases: tuple[Matrix, ...]
    block_sizes: tuple[tuple[int, ...], ...]
    deltas: tuple[tuple[tuple[Scalar, ...], ...], ...]
    within: tuple[Restriction, ...] = ()
    derivation_dimension: int | None = None
    scalar_dimension: int | None = None
    is_proved_finest: bool = False
    reason: str = ""
    obstructions: tuple[str, ...] = ()

    @property
    def field(self) -> Field:
        """The field of the bases: the tensor's, or the extension that `extend` chose."""
        return self.source.field

    @property
    def is_trivial(self) -> bool:
        """Whether every mode is one block, so that there is no pattern to see."""
        return all(len(sizes) == 1 for sizes in self.block_sizes)

    @cached_property
    def tensor(self) -> Tensor:
        """The tensor in the new bases: ``source.transform(bases)``."""
        return self.source.transform(self.bases)

    @cached_property
    def pattern(self) -> SparsityPattern:
        """The block tuples that lie in every Δ(C, deltas[r])."""
        sizes = self.block_sizes
        return SparsityPattern(self.chisel, *self.deltas, field=self.field, block_sizes=sizes)

    @cached_property
    def derivations(self) -> tuple[Operators, ...]:
        """The derivation for each δ, in the original bases (section 5.2)."""
        return tuple(
            tuple(
                Matrix(
                    with_eigenvalues(basis._array, sizes, Array.from_scalars(self.field, values))
                )
                for basis, sizes, values in zip(self.bases, self.block_sizes, delta, strict=True)
            )
            for delta in self.deltas
        )

    def verify(self) -> bool:
        """Recheck, from the bases alone and without solving anything, that Γ shows the pattern.

        The bases must be invertible, the δ must tell the blocks apart and come from operators in
        Ω, and every nonzero entry in the new bases must lie in the pattern. This does not recheck
        `is_proved_finest` or the dimensions, which would take solving for Der again.
        """
        return self._find_fault(recompute=True) is None

    def _checked(self) -> Decomposition:
        """Return a new result, or raise rather than let a false one out."""
        if fault := self._find_fault(recompute=False):
            raise RuntimeError(
                f"a result failed its own check, which is a bug in exactchisel: {fault}"
            )
        return self

    def _find_fault(self, recompute: bool) -> str | None:
        """Return the first claim that is false, in words."""
        shape = self.source.shape
        if [basis.shape for basis in self.bases] != [(size, size) for size in shape]:
            return "the bases are not one square matrix for each mode"
        if tuple(map(sum, self.block_sizes)) != shape:
            return "the block sizes do not add up to the shape"
        try:
            pattern = self.pattern
            tensor = self.source.transform(self.bases) if recompute else self.tensor
        except (TypeError, ValueError) as error:
            return str(error)
        for mode, basis in enumerate(self.bases):
            if rank(basis._array) < shape[mode]:
                return f"the basis of mode {mode} is not invertible"
            if (
                len(set(zip(*(delta[mode] for delta in pattern.deltas), strict=True)))
                < pattern.shape[mode]
            ):
                return f"two blocks of mode {mode} have the same δ"
        if tensor is not self.__dict__.setdefault("tensor", tensor) and tensor != self.tensor:
            return "the transformed tensor is not the tensor in these bases"
        indices = tensor._sparse.indices
        tuples = np.column_stack(
            [_blocks(x)[i] for x, i in zip(self.block_sizes, indices.T, strict=True)]
        )
        if not (holds := pattern._holds(tuples)).all():
            return (
                f"the entry at {tuple(indices[holds.argmin()].tolist())} lies outside the pattern"
            )
        if self.within:
            rows = concatenate_sparse(
                [as_row([x._array for x in each]) for each in self.derivations]
            )
            if not violations(rows, shape, self.within).is_zero():
                return "a derivation does not satisfy the restrictions"
        return None

    def draw(self, ax: Any = None) -> Any:
        """Return a matplotlib figure: the support before and after, or the pattern's hypergraph."""
        from exactchisel.drawing.support import draw_decomposition

        return draw_decomposition(self, ax)

    def __repr__(self) -> str:
        counts = format_shape([len(sizes) for sizes in self.block_sizes])
        found = "no pattern" if self.is_trivial else f"{counts} blocks"
        verdict = "proved finest" if self.is_proved_finest else "not proved finest"
        tensor = f"{format_shape(self.source.shape)} tensor over {self.field}"
        return f"<decomposition of a {tensor}: {found}, {verdict}>"

    def __str__(self) -> str:
        lines = problem_lines(self.source, self.chisel, self.within)
        if self.derivation_dimension is not None:
            lines.append(
                ("dim Der", f"{self.derivation_dimension} ({self.scalar_dimension} scalar)")
            )
        lines += [("pattern", "none")] if self.is_trivial else self._pattern_lines()
        lines.append(("verdict", self.reason))
        if self.obstructions:
            is_allowed = all(item.kind != "hermitian" for item in self.within)
            how = " (extend=True, --extend) splits" if is_allowed else " might split"
            roots = "; ".join(self.obstructions)
            lines.append(
                ("extension", f"An extension field{how} further, by the roots of {roots}.")
            )
        fault = self._find_fault(recompute=False)
        lines.append(("verified", "yes, in exact arithmetic" if fault is None else f"NO: {fault}"))
        return labelled(lines)

    def _pattern_lines(self) -> list[tuple[str, str]]:
        lines = []
        for mode, sizes in enumerate(self.block_sizes):
            listed = f"size {sizes[0]}" if len(set(sizes)) == 1 else f"sizes {_listed(sizes)}"
            lines.append(
                (f"mode {mode}", f"{len(sizes)} block{'s' * (len(sizes) > 1)} of {listed}")
            )
            for r, delta in enumerate(self.deltas):
                lines.append((f"  δ[{r}]" if len(self.deltas) > 1 else "  δ", _listed(delta[mode])))
        count = f"{self.pattern._count} of {format_shape(self.pattern.shape)} block tuples"
        return [*lines, ("pattern", f"{count}; {self.tensor.nonzero_count} nonzero entries")]


def problem_lines(
    tensor: Tensor, chisel: Chisel, within: Sequence[Restriction]
) -> list[tuple[str, str]]:
    """Return the lines with which every report on a tensor begins."""
    lines = [
        ("field", str(tensor.field)),
        ("shape", f"{format_shape(tensor.shape)}, {tensor.nonzero_count} nonzero"),
        ("chisel", format_nested(chisel.tolist())),
    ]
    if within:
        lines.append(("within", ", ".join(map(str, within))))
    return lines


def _blocks(sizes: tuple[int, ...]) -> Any:
    """Return the block of each index."""
    return np.repeat(np.arange(len(sizes)), sizes)


def _listed(values: tuple[Scalar, ...]) -> str:
    return format_nested(values[:REPORT_ITEMS])[1:-1] + ", …" * (len(values) > REPORT_ITEMS)
