"""Bases in which a matrix, a pencil or a form is sparse, so that its many derivations are too."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactchisel.fields.factoring import roots_in
from exactchisel.linear.echelon import echelon, inverse, kernel, kernel_form
from exactchisel.linear.lattices import primitive
from exactchisel.linear.storage.arrays import Array, concatenate, stack
from exactchisel.support.progress import progress
from exactchisel.tensors.pencil_blocks import split_pencil

SMALL_SIDE = 16  # up to this size, a normal form is not sparse enough to pay


def sparse_bases(tensor: Array, modes: Sequence[int]) -> dict[int, Array]:
    """Return new bases, as rows, for some of these modes, if a normal form applies.

    None of the modes may have a radical.
    """
    for mode in reversed(modes):
        if SMALL_SIDE < tensor.shape[mode] == tensor.size // tensor.shape[mode]:
            return {mode: primitive(inverse(tensor.flattening(mode)))}
    *others, rows, columns = np.argsort(tensor.shape, kind="stable").tolist()
    is_pencil = math.prod(tensor.shape[a] for a in others) == 2 and {rows, columns} <= set(modes)
    if not is_pencil or tensor.shape[rows] <= (2 * SMALL_SIDE if tensor.field.order else 8):
        return {}
    # In characteristic 0, a regular pencil has short derivations, but Kronecker's bases are long.
    if tensor.field.order or tensor.shape[rows] < tensor.shape[columns]:
        a, b = tensor.transpose(*others, rows, columns).reshape(
            2, tensor.shape[rows], tensor.shape[columns]
        )
        return dict(zip((rows, columns), split_pencil(a, b).bases, strict=True))
    return {}


def is_reflexive(form: Array) -> bool:
    """Tell whether a matrix is symmetric or skew, so that being orthogonal is a mutual relation."""
    return form.ndim == 2 and form.T in (form, -form)


def without_radical(form: Array) -> tuple[Array, Array, Array]:
    """Return a reflexive form on a complement of its radical, and the bases of those two."""
    radical = kernel_form(form)
    complement = Array.units(form.field, radical.free, len(form))
    return form[radical.free][:, radical.free], complement, radical.rows


def orthogonal_basis(form: Array, generator: np.random.Generator) -> Array:
    """Return rows that split a reflexive form into lines and planes, with its radical last.

    Over a finite field of odd order this is a Witt basis: all planes but one are hyperbolic.
    """
    (form, rest, radical), found = without_radical(form), []
    for _ in progress(range(len(form)), "splitting the form"):
        if len(form) == 0:
            break
        summand = _summand(form, generator)
        found.append(summand @ rest)
        orthogonal = echelon(summand @ form)
        rest = orthogonal.residues(rest.T).T
        form = orthogonal.residues(orthogonal.residues(form).T).T
    return primitive(concatenate([*found, radical]))


def _summand(form: Array, generator: np.random.Generator) -> Array:
    """Return a basis of a plane around a zero of a nondegenerate form, or else of a line."""
    field, size = form.field, len(form)
    units = Array.units(field, np.arange(min(size, 3)), size)
    corner, zero = form[:3, :3], units[0]
    if len(singular := kernel(corner)):
        zero = singular[0] @ units
    while not (zero @ form @ zero).is_zero():  # about half of all lines meet a smooth conic
        if not field.order or size == 1:
            return units[:1]
        u, v = Array.random(field, generator, 2, 3) if size > 2 else Array.identity(field, 2)[::-1]
        terms = [(x @ corner @ y).item() for x, y in [(u, u), (u + u, v), (v, v)]]
        if terms[2] and (roots := roots_in(field, terms)) and not (u + v * roots[0]).is_zero():
            zero = (u + v * roots[0]) @ units
        elif size == 2:
            return units[:1]
    values = zero @ form
    index = values.support().argmax()
    partner = Array.units(field, np.array([index]), size)[0] * values[index].reciprocal()
    if field.characteristic != 2:
        partner -= zero * (partner @ form @ partner) * Fraction(1, 2)
    return stack([zero, partner])
