"""Checking a `within` argument, and intersecting a space of operator tuples with Ω."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from exactchisel.fields.fields import Field
from exactchisel.linear.involutions import FixedField, find_involution
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.sparse import SparseArray, concatenate_sparse
from exactchisel.restrictions.kinds import LEIBNIZ, Hermitian, Restriction, Tied, kind_named
from exactchisel.support.arguments import as_list, brief, warn
from exactchisel.tensors.operators import offsets, to_sparse_stacks, unit_operators


def as_restrictions(within: object, shape: Sequence[int], field: Field) -> tuple[Restriction, ...]:
    """Check a `within` argument against a tensor, and make its defaults explicit."""
    if callable(within):
        raise TypeError("within is a function; call it, as in ec.restrictions.tied()")
    items = [within] if isinstance(within, str | Restriction) else within
    listed, checked = list[object](), []
    for item in [] if items is None else as_list(items, "within"):
        listed += (
            LEIBNIZ if isinstance(item, str | tuple) and item in ("leibniz", LEIBNIZ) else [item]
        )
    if tuple(listed) == LEIBNIZ and tuple(shape) != (shape[0],) * 3:
        raise ValueError(
            f"within: leibniz needs an algebra's product, n×n×n, got the shape {shape}"
        )
    for item in listed:
        item = kind_named(item)() if isinstance(item, str) else item
        if not isinstance(item, Restriction):
            raise TypeError(
                f"within must hold names or values from ec.restrictions, got {brief(item)}; "
                "for a subspace with a given basis use ec.restrictions.span(basis)"
            )
        checked.append(item.fitted(shape, field))
    if len({item.involution for item in checked if isinstance(item, Hermitian)}) > 1:
        raise ValueError("within must use one involution for all its Hermitian modes")
    return tuple(checked)


def violations(
    rows: SparseArray, sizes: Sequence[int], restrictions: Sequence[Restriction]
) -> SparseArray:
    """Return, linearly in each operator tuple, a row that is zero just when the tuple is in Ω."""
    stacks = to_sparse_stacks(rows, sizes)
    parts = [item.violations([stacks[mode] for mode in item.modes]) for item in restrictions]
    return concatenate_sparse([SparseArray.zeros(rows.field, len(rows), 0), *parts], axis=1)


def equations_of(
    restrictions: Sequence[Restriction], sizes: Sequence[int], field: Field, is_idle: Any
) -> SparseArray:
    """Return the equations of restrictions that are linear, and those of zero on the idle modes."""
    units = unit_operators(field, offsets(sizes)[-1])
    zeros = units.take(np.flatnonzero(np.repeat(is_idle, np.square(sizes))), axis=0)
    return concatenate_sparse([violations(units, sizes, restrictions).fibres(0), zeros])


def fixed_field(restrictions: Sequence[Restriction], field: Field) -> FixedField:
    """Return the scalars over which the restricted operators form a vector space."""
    images = [item.involution for item in restrictions if isinstance(item, Hermitian)]
    return FixedField(field, find_involution(field, images[0]) if images else None)


def restrict(
    basis: SparseArray, sizes: Sequence[int], restrictions: Sequence[Restriction]
) -> SparseArray:
    """Return the reduced basis, over the fixed field, of a space's intersection with Ω."""
    return restrict_by(basis, basis, sizes, restrictions) if restrictions else basis


def restrict_by(
    basis: SparseArray,
    operators: SparseArray,
    sizes: Sequence[int],
    restrictions: Sequence[Restriction],
) -> SparseArray:
    """Return `restrict` for rows that stand for these operator tuples."""
    scalars = fixed_field(restrictions, basis.field)
    errors = violations(scalars.spanning(operators), sizes, restrictions)
    kept = scalars.sparse_relations(errors) @ scalars.spanning(basis)
    return kept if scalars.involution is None else scalars.span(kept)


def warn_of_surprises(restrictions: Sequence[Restriction], chisel: Array) -> None:
    """Warn where ties, with this chisel and zero on its unengaged modes, are seldom meant."""
    engaged, ones = (
        np.flatnonzero(chisel.support().any(axis=0)),
        Array.from_integers(chisel.field, [[1] * 3]),
    )
    if tuple(restrictions) == LEIBNIZ and chisel == ones != -ones:
        warn(
            "with the universal chisel the Leibniz ties give D(xy) = -D(x)y - xD(y); for "
            "an algebra's derivations and gradings, pass the chisel [1, 1, -1]"
        )
    for item in restrictions:
        idle = [mode for mode in item.modes if mode not in engaged]
        if isinstance(item, Tied) and 0 < len(idle) < len(item.modes):
            warn(
                f"{item} forces its operators to be zero, because the chisel does not engage mode "
                f'{idle[0]}; to allow any operator there, call derivations with unengaged="free"'
            )
