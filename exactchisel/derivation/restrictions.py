"""Subspaces Ω of operator tuples, and the intersection of a derivation space with one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from exactchisel.arguments import as_flag, as_integer, as_list, as_mode, brief
from exactchisel.arithmetic.arrays import Array
from exactchisel.arithmetic.fields import Field
from exactchisel.arithmetic.involutions import FixedField, find_involution
from exactchisel.arithmetic.matrices import Matrix
from exactchisel.arithmetic.sparse import SparseArray, concatenate_sparse
from exactchisel.arithmetic.sparse_echelon import residues, sparse_row_space
from exactchisel.derivation.operators import Operators, as_rows, to_sparse_rows, to_sparse_stacks

ON_EACH_MODE = ("symmetric", "skew", "hermitian", "diagonal", "scalar")
BETWEEN_MODES = ("tied", "transposed")


@dataclass(frozen=True, repr=False)
class Restriction:
    """A condition on operator tuples, made by one of this module's functions."""

    kind: str
    modes: tuple[int, ...] = ()
    involution: object = None
    basis: tuple[Operators, ...] = ()

    def __post_init__(self) -> None:
        if self.kind not in (*ON_EACH_MODE, *BETWEEN_MODES, "span"):
            raise ValueError(f"within must name one of {ON_EACH_MODE}, got {brief(self.kind)}")
        modes = tuple(as_integer(mode, "each mode of within", minimum=0) for mode in self.modes)
        if len(set(modes)) < len(modes):
            raise ValueError(f"the modes of within must be different, got {modes}")
        object.__setattr__(self, "modes", modes)

    def __repr__(self) -> str:
        arguments = [str(mode) for mode in self.modes]
        if self.kind == "span":
            return f"span({len(self.basis)} tuples{''.join(f', mode {m}' for m in self.modes)})"
        if self.kind == "transposed":
            return f"tied({', '.join(arguments)}, transpose=True)"
        if self.involution is not None:
            arguments.append(f"involution='{self.involution}'")
        return f"{self.kind}({', '.join(arguments)})"


def symmetric(*modes: int) -> Restriction:
    """Require Dᵀ = D. The blocks on such a mode are orthogonal."""
    return Restriction("symmetric", modes)


def skew(*modes: int) -> Restriction:
    """Require Dᵀ = −D, which in characteristic 2 is the same as symmetric."""
    return Restriction("skew", modes)


def hermitian(*modes: int, involution: object = None) -> Restriction:
    """Require Dᵀ = σ(D) for an involution σ of the field, given as the generator's image.

    The default is the field's only involution, or else complex conjugation. The derivations then
    form a space over the fixed field of σ, and dimensions are over that field.
    """
    return Restriction("hermitian", modes, involution)


def diagonal(*modes: int) -> Restriction:
    """Require diagonal matrices."""
    return Restriction("diagonal", modes)


def scalar(*modes: int) -> Restriction:
    """Require multiples of the identity."""
    return Restriction("scalar", modes)


def tied(*modes: int, transpose: bool = False) -> Restriction:
    """Require one operator on all these modes; they then share a basis.

    With `transpose`, the later modes carry the first one's transpose, and get the dual basis.
    """
    return Restriction("transposed" if as_flag(transpose, "transpose") else "tied", modes)


def span(basis: Iterable[Sequence[object]], modes: Sequence[int] = ()) -> Restriction:
    """Require a combination of the given tuples, each with one matrix for each of the modes."""
    tuples = tuple(
        tuple(Matrix(matrix) for matrix in as_list(operators, "each element of basis"))
        for operators in as_list(basis, "basis")
    )
    return Restriction("span", tuple(as_list(modes, "modes")), basis=tuples)


def as_restrictions(within: object, shape: Sequence[int], field: Field) -> tuple[Restriction, ...]:
    """Check a `within` argument against a tensor, and make its defaults explicit."""
    items = [within] if isinstance(within, str | Restriction) else within
    checked = []
    for item in [] if items is None else as_list(items, "within"):
        item = Restriction(item) if isinstance(item, str) else item
        if not isinstance(item, Restriction):
            raise TypeError(
                f"within must hold names or values from ec.restrictions, got {brief(item)}; "
                "for a subspace with a given basis use ec.restrictions.span(basis)"
            )
        modes = item.modes or range(len(shape))
        item = replace(
            item, modes=tuple(as_mode(m, len(shape), "each mode of within") for m in modes)
        )
        sizes = [shape[mode] for mode in item.modes]
        if item.kind in BETWEEN_MODES and (len(sizes) < 2 or len(set(sizes)) > 1):
            raise ValueError(f"within: {item} needs two or more modes of one size, got {sizes}")
        if item.kind == "hermitian":
            item = replace(item, involution=find_involution(field, item.involution).image)
        checked.append(item)
    if len({item.involution for item in checked if item.kind == "hermitian"}) > 1:
        raise ValueError("within must use one involution for all its Hermitian modes")
    return tuple(checked)


def fixed_field(restrictions: Sequence[Restriction], field: Field) -> FixedField:
    """Return the scalars over which the restricted operators form a vector space."""
    images = [item.involution for item in restrictions if item.kind == "hermitian"]
    return FixedField(field, find_involution(field, images[0]) if images else None)


def violations(
    rows: SparseArray, sizes: Sequence[int], restrictions: Sequence[Restriction]
) -> SparseArray:
    """Return, linearly in each operator tuple, a row that is zero just when the tuple is in Ω."""
    stacks = to_sparse_stacks(rows, sizes)
    parts = [SparseArray.zeros(rows.field, len(rows), 0)]
    for item in restrictions:
        own = [stacks[mode] for mode in item.modes]
        if item.kind == "span":
            basis = as_rows(item.basis, [x.shape[1] for x in own], rows.field, "basis")
            parts.append(residues(to_sparse_rows(own), sparse_row_space(basis)))
        elif item.kind in BETWEEN_MODES:
            first = own[0].transpose(0, 2, 1) if item.kind == "transposed" else own[0]
            parts.append(to_sparse_rows([stack - first for stack in own[1:]]))
        else:
            parts.append(to_sparse_rows([stack - _expected(stack, item) for stack in own]))
    return concatenate_sparse(parts, axis=1)


def _expected(stack: SparseArray, item: Restriction) -> SparseArray:
    """Return the matrices that a restriction on one mode says these must equal."""
    numbers, rows, columns = stack.indices.T
    if item.kind == "diagonal":
        return stack.with_values(stack.values * Array.from_integers(stack.field, rows == columns))
    if item.kind == "scalar":
        size = stack.shape[1]
        corners = np.repeat(np.flatnonzero((rows == 0) & (columns == 0)), size)
        along = np.arange(len(corners)) % size
        indices = np.column_stack([numbers[corners], along, along])
        return SparseArray(stack.shape, indices, stack.values[corners])
    transposed = stack.transpose(0, 2, 1)
    if item.kind == "hermitian":
        conjugate = find_involution(stack.field, item.involution)
        return transposed.with_values(conjugate(transposed.values))
    return -transposed if item.kind == "skew" else transposed


def restrict(
    basis: SparseArray, sizes: Sequence[int], restrictions: Sequence[Restriction]
) -> SparseArray:
    """Return the reduced basis, over the fixed field, of a space's intersection with Ω."""
    if not restrictions:
        return basis
    scalars = fixed_field(restrictions, basis.field)
    rows = scalars.spanning(basis)
    kept = scalars.sparse_relations(violations(rows, sizes, restrictions)) @ rows
    return kept if scalars.involution is None else scalars.span(kept)
