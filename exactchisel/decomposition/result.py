"""A decomposition of a tensor's modes, with its check and its report."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from exactchisel.chisels.chisel import Chisel, latex_rows, reduced_rows
from exactchisel.decomposition.parts.blocks import BlockedTensor
from exactchisel.decomposition.parts.verification import failure_equations, find_fault, result_field
from exactchisel.decomposition.parts.weights import weights_by_mode
from exactchisel.decomposition.proofs import Proof
from exactchisel.fields import latex
from exactchisel.fields.fields import Field, Scalar, written_numbers
from exactchisel.fields.functions import joint_field, parameters_of
from exactchisel.linear.matrices import Matrix, format_nested
from exactchisel.linear.spectral import with_eigenvalues
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.conversion import as_array, entry_field
from exactchisel.linear.storage.field_maps import change_field
from exactchisel.linear.storage.integers import Integers
from exactchisel.patterns.pattern import SparsityPattern, tuple_count
from exactchisel.restrictions.kinds import LEIBNIZ, Hermitian, Restriction, format_restrictions
from exactchisel.support import markup
from exactchisel.support.arguments import as_integer, as_list, brief
from exactchisel.support.reports import (
    REPORT_ITEMS,
    Fact,
    Formula,
    Reported,
    describe_blocks,
    typeset,
)
from exactchisel.support.terminal import for_terminal
from exactchisel.tensors.operators import Operators
from exactchisel.tensors.tensor import Tensor, format_shape, sparse_of

REPORT_WEIGHTS = 250  # numbers on one mode; more are left to the attribute


@dataclass(frozen=True, repr=False)
class Decomposition(Reported):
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
    proof : str or None
        The kind of proof that the blocks are finest, or the deepest if it took several: "lines",
        "scalar", "nilpotent", "triangular", "definite", "division algebra", "anisotropic form" or
        "exhausted". It is None if there is no proof, or the result was saved without its kind.

    Examples
    --------
    >>> result = ec.decompose(ec.gallery.cyclic_algebra(3), "centroid")
    >>> result.block_sizes[0], result.is_proved_finest  # ℚ[x]/(x³ − 1) is ℚ × ℚ(ω)
    ((1, 2), True)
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
    proof: Proof | None = None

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
        return SparsityPattern(
            self.chisel, *self.deltas, field=result_field(self), block_sizes=sizes
        )

    @cached_property
    def derivations(self) -> tuple[Operators, ...]:
        """The derivation for each δ, in the original bases (section 5.2)."""
        return tuple(
            tuple(
                Matrix(with_eigenvalues(basis, sizes, Array.from_scalars(basis.field, values)))
                for basis, sizes, values in zip(self._bases, self.block_sizes, delta, strict=True)
            )
            for delta in self.deltas
        )

    @property
    def torus_dimension(self) -> int:
        """The dimension of the derivations that are scalar on every block, scalars included."""
        return len(self.weights[0][0])

    @cached_property
    def weights(self) -> tuple[tuple[tuple[Scalar, ...], ...], ...]:
        """The grading: ``weights[a][i]`` lists the torus's eigenvalues on block i of mode a.

        They are integers, in a short basis of the torus. Where it has no basis over the integers,
        they are elements of the field.

        >>> sorted(ec.decompose(ec.gallery.heisenberg(), [1, 1, -1], within="leibniz").weights[0])
        [(0, 1), (1, 0), (1, 1)]
        """
        chisel = change_field(reduced_rows(self.chisel), result_field(self))
        return weights_by_mode(self._blocked, chisel, self._bases, self.within)

    @cached_property
    def undefined(self) -> tuple[Any, ...]:
        """Irreducible SymPy polynomials; where one is zero, a family's bases or entries fail.

        At any other point the bases are invertible, and the tensor is zero outside the pattern.

        >>> from sympy.abc import t, x
        >>> T = ec.algebras.polynomial_quotient(x**2 - t**2, variables=[x])
        >>> ec.decompose(T, "centroid").undefined
        (t,)
        """
        return failure_equations(self)

    def block(self, blocks: Sequence[int]) -> Tensor:
        """Return the tensor on one block of each mode, in the new bases.

        Parameters
        ----------
        blocks : one block's number for each mode, such as a tuple of `pattern`

        Examples
        --------
        >>> result = ec.decompose(ec.gallery.cyclic_algebra(3), "centroid")
        >>> [result.block(blocks).shape for blocks in result.pattern]
        [(1, 1, 1), (2, 2, 2)]
        """
        chosen = [as_integer(i, "each of blocks", 0) for i in as_list(blocks, "blocks")]
        counts = list(map(len, self.block_sizes))
        if len(chosen) != len(counts) or any(map(operator.ge, chosen, counts)):
            raise ValueError(
                f"blocks must choose one of {format_shape(counts)}, got {brief(blocks)}"
            )
        pairs = zip(self._blocked.owners, chosen, strict=True)
        return self._blocked.restricted([np.flatnonzero(x == x[0] + i) for x, i in pairs])

    def summands(self) -> tuple[Tensor, ...]:
        """Return the direct summands that the blocks show, in the new bases.

        The centroid chisel shows them all. They share any mode that the chisel does not engage.
        Radicals belong to no summand, unless ties join their lines across all the modes.

        Examples
        --------
        >>> T = ec.gallery.scramble(ec.gallery.diagonal_blocks([(2, 3, 4), (3, 3, 3)]))
        >>> sorted(summand.shape for summand in ec.decompose(T, "centroid").summands())
        [(2, 3, 4), (3, 3, 3)]
        """
        return tuple(map(self._blocked.restricted, summand_indices(self)))

    @cached_property
    def _blocked(self) -> BlockedTensor:
        return BlockedTensor(sparse_of(self.tensor), self.block_sizes)

    @property
    def _bases(self) -> list[Array]:
        return [as_array(basis, result_field(self), "bases") for basis in self.bases]

    def verify(self) -> bool:
        """Recheck, from the bases alone and without solving anything, that Γ shows the pattern.

        The bases must be invertible, the δ must tell the blocks apart and come from operators in
        Ω, and every nonzero entry in the new bases must lie in the pattern. This does not recheck
        `is_proved_finest` or the dimensions, which would take solving for Der again.

        Examples
        --------
        >>> ec.decompose(ec.gallery.scramble(ec.gallery.ghz())).verify()
        True
        """
        return find_fault(self, recompute=True) is None

    def draw(self, ax: Any = None, *, kind: str | None = None) -> Any:
        """Return a matplotlib figure of the result.

        Parameters
        ----------
        ax : matplotlib Axes, or a pair for before and after, optional
        kind : "support", "ribbons", "grid" or "weights", optional
            The default is the support, up to three modes, and else as for `SparsityPattern.draw`.
            An algebra's grading of rank 2 or 3 gets its weight diagram.

        Examples
        --------
        >>> len(ec.decompose(ec.gallery.surface(4)).draw().axes)
        2
        """
        from exactchisel.drawing.support import draw_decomposition

        return draw_decomposition(self, ax, kind)

    def to_tikz(self, *, kind: str | None = None) -> str:
        """Return the pattern as TikZ code, with this result's own weights in a weight diagram.

        Parameters
        ----------
        kind : "ribbons", "grid" or "weights", optional
            The default is as for `SparsityPattern.draw`.

        Examples
        --------
        >>> print(ec.decompose(ec.gallery.ghz()).to_tikz(kind="grid"))
        \\begin{tikzpicture}...
        """
        from exactchisel.drawing.choice import pattern_to_tikz

        return pattern_to_tikz(self.pattern, kind, self.weights)

    @for_terminal
    def __repr__(self) -> str:
        counts = format_shape([len(sizes) for sizes in self.block_sizes])
        found = "no pattern" if self.is_trivial else f"{counts} blocks"
        verdict = "proved finest" if self.is_proved_finest else "not proved finest"
        tensor = f"{format_shape(self.source.shape)} tensor over {result_field(self)}"
        return f"<decomposition of a {tensor}: {found}, {verdict}>"

    def _facts(self) -> list[Fact]:
        lines = problem_facts(self.source, self.chisel, self.within)
        if self.derivation_dimension is not None:
            lines.append(
                ("dim Der", f"{self.derivation_dimension} ({self.scalar_dimension} scalar)")
            )
        lines += [] if self.is_trivial else self._pattern_facts()
        return [("answer", self._answer), *conclusion_facts(self), *lines]

    @property
    def _answer(self) -> str:
        if self.is_trivial:
            return "There is no pattern." if self.is_proved_finest else "No pattern was found."
        count, shape = tuple_count(self.pattern), self.pattern.shape
        if self.within == LEIBNIZ and self.chisel == Chisel([1, 1, -1], self.field):
            layers = describe_blocks(self.block_sizes[0])
            return (
                f"The algebra has a grading of rank {self.torus_dimension}. Its layers are "
                f"{layers}, and their degrees are the weights of mode 0."
            )
        return (
            f"In new bases the tensor falls into {format_shape(shape)} blocks, and is zero on "
            f"{f'all but {count}' if count else 'all'} of them."
        )

    def _pattern_facts(self) -> list[Fact]:
        lines: list[Fact] = [("torus", f"dimension {self.torus_dimension}")]
        for mode, sizes in enumerate(self.block_sizes):
            lines.append((f"mode {mode}", describe_blocks(sizes)))
            for r, delta in enumerate(self.deltas):
                lines.append((f"  δ[{r}]" if len(self.deltas) > 1 else "  δ", _listed(delta[mode])))
            if 0 < self.torus_dimension * len(sizes) <= REPORT_WEIGHTS:
                lines.append(("  weights", _vectors(self.weights[mode])))
        count = f"{tuple_count(self.pattern)} of {format_shape(self.pattern.shape)} block tuples"
        return [*lines, ("pattern", f"{count}; {self.tensor.nonzero_count} nonzero entries")]


def problem_facts(tensor: Tensor, chisel: Chisel, within: Sequence[Restriction]) -> list[Fact]:
    """Return the lines with which every report on a tensor begins."""
    field = joint_field(entry_field(tensor), entry_field(chisel))
    lines: list[Fact] = [
        ("field", Formula(str(field), typeset(field))),
        ("shape", f"{format_shape(tensor.shape)}, {tensor.nonzero_count} nonzero"),
        ("chisel", Formula(format_nested(chisel.tolist()), latex_rows(chisel))),
    ]
    if written_numbers(field):
        value = field.generator.to_sympy()
        generator = Formula(
            f"{field.variable} = {value}", f"{markup.name(field.variable)} = {latex.scalar(value)}"
        )
        lines.insert(1, ("  where", generator))
    if within:
        lines.append(("within", format_restrictions(within)))
    return lines


def _listed(values: tuple[Scalar, ...]) -> Formula:
    words = format_nested(values[:REPORT_ITEMS])[1:-1] + ", …" * (len(values) > REPORT_ITEMS)
    return Formula(
        words, latex.listed(values[:REPORT_ITEMS]) + r", \ldots" * (len(values) > REPORT_ITEMS)
    )


def summand_indices(result: Decomposition) -> list[list[Integers]]:
    """Return, for each of a result's summands, its columns in the basis of each mode."""
    return result._blocked.summand_indices(result.chisel.engaged_modes, result.within)


def _vectors(weights: Sequence[Sequence[Scalar]]) -> str:
    return " ".join(f"({','.join(map(format_nested, weight))})" for weight in weights)


def conclusion_facts(result: Decomposition) -> list[Fact]:
    """Return the lines that say what is proved of a decomposition."""
    lines: list[Fact] = []
    if result.undefined:
        where = " or ".join(f"{equation} = 0" for equation in result.undefined)
        lines.append(("fails", f"These bases or entries fail where {where}."))
    lines.append(("verdict", result.reason))
    if result.obstructions:
        is_allowed = not any(isinstance(item, Hermitian) for item in result.within)
        is_allowed &= not parameters_of(result_field(result))
        how = " (extend=True, --extend) splits" if is_allowed else " might split"
        roots = "; ".join(result.obstructions)
        lines.append(("extension", f"An extension field{how} further, by the roots of {roots}."))
    fault = find_fault(result, recompute=False)
    lines.append(("verified", "yes, in exact arithmetic" if fault is None else f"NO: {fault}"))
    return lines
