"""Bases that split a pencil xB − A into Kronecker's blocks, over any field.

Nothing is evaluated at a point, since over a small field every member may be singular. Instead the
chains Bv₀ = 0, Bv₁ = Av₀, Bv₂ = Av₁, … are followed until they stop. One that ends with Av = 0 is
a column block, and one that ends with Av outside the image of B is a block at infinity. The chains
of the transpose give the row blocks, and on what is left B is invertible.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exactchisel.linear.echelon import echelon, inverse, kernel, kernel_form
from exactchisel.linear.lattices import primitive
from exactchisel.linear.polynomials import Polynomial
from exactchisel.linear.spectral import krylov, on_subspace, primary_components
from exactchisel.linear.storage.arrays import Array, concatenate, stack


class Part(NamedTuple):
    """A direct summand of a pencil, by its basis vectors on the two modes, as rows."""

    left: Array
    right: Array


class Splitting(NamedTuple):
    """The invariants of a pencil, and bases that show its blocks in the order of these."""

    column_indices: list[int]
    row_indices: list[int]
    divisors: list[tuple[Polynomial, int]]
    infinite_exponents: list[int]
    bases: Part


def split_pencil(a: Array, b: Array) -> Splitting:
    """Return the invariants of xB − A, and bases in which it is in Kronecker's form."""
    column_indices, exponents, columns, infinite, rest = _split_off_chains(a, b)
    a, b = (rest.left @ x @ rest.right.T for x in (a, b))
    row_indices, _, rows, _, regular = _split_off_chains(a.T, b.T)
    a, b = (regular.right @ x @ regular.left.T for x in (a, b))
    blocks = list(_cyclic_blocks(inverse(b) @ a))
    cyclic = concatenate([a[:0], *(basis for _, _, basis in blocks)])
    left = concatenate([rows.right, inverse(b @ cyclic.T) @ regular.right]) @ rest.left
    right = concatenate([rows.left, cyclic @ regular.left]) @ rest.right
    bases = Part(
        concatenate([columns.left, left, infinite.left]),
        concatenate([columns.right, right, infinite.right]),
    )
    return Splitting(column_indices, row_indices, [x[:2] for x in blocks], exponents, bases)


def _split_off_chains(a: Array, b: Array) -> tuple[list[int], list[int], Part, Part, Part]:
    """Return the column indices and the exponents at infinity, their two parts, and the rest."""
    closed, unclosed = _chains(a, b)
    vectors = concatenate([a[:0], *closed, *unclosed])
    images = concatenate([a[:0], *(chain[:-1] for chain in closed), *unclosed]) @ a.T
    height, width = len(images), len(vectors)
    left, right = inverse(_completed(images)).T, _completed(vectors)
    if width:  # the pencil is now block triangular
        x, y = _decoupling(left @ a @ right.T, left @ b @ right.T, height, width)
        left = concatenate([left[:height] - y @ left[height:], left[height:]])
        right = concatenate([vectors, right[width:] + x.T @ vectors])
    indices = [len(chain) - 1 for chain in closed]
    top, side = sum(indices), sum(indices) + len(indices)
    return (
        indices,
        [len(chain) for chain in unclosed],
        Part(left[:top], right[:side]),
        Part(left[top:height], right[side:width]),
        Part(left[height:], right[width:]),
    )


def _chains(a: Array, b: Array) -> tuple[list[Array], list[Array]]:
    """Return independent chains by rising length: those that end with Av = 0, and the others."""
    field, width = a.field, a.shape[1]
    form = echelon(concatenate([b, a], axis=1))
    solved = form.pivots[form.pivots < width]
    # Av is in the image of B just when `obstruction` kills v, and then Av = B·step·v.
    obstruction = form.rows[len(solved) :, width:]
    step = Array.zeros(field, width, width).updated(solved, form.rows[: len(solved), width:])
    graph = concatenate([obstruction, step, Array.identity(field, width)]).T
    first, second = len(obstruction), len(obstruction) + width

    # Reduce each layer by all the earlier ones. Then a row's pivot tells how its chain goes on.
    layer, span = primitive(kernel(b)), echelon(graph[:0])
    layers, predecessors, ends = [layer], [layer * 0], []
    while len(layer):  # the layers are independent
        larger = span.extended(layer @ graph)
        is_new = ~np.isin(larger.pivots, span.pivots)
        span, rows, pivots = larger, primitive(larger.select(is_new)), larger.pivots[is_new]
        ends.append((rows[pivots >= second, second:], rows[pivots < first, second:]))
        going_on = rows[(pivots >= first) & (pivots < second)]
        layers.append(layer := going_on[:, first:second])
        predecessors.append(going_on[:, second:])

    form = echelon(concatenate([concatenate(layers), concatenate(predecessors)], axis=1))
    pivots, back = form.pivots, form.rows[:, width:]
    chains: tuple[list[Array], list[Array]] = [], []
    for length, pair in enumerate(ends, start=1):
        for found, last in zip(chains, pair, strict=True):
            sequence = [last]
            for _ in range(length - 1 if len(last) else 0):
                sequence.append(sequence[-1][:, pivots] @ back)
            found.extend(stack(sequence[::-1]).moveaxis(1, 0))
    return chains


def _completed(rows: Array) -> Array:
    """Complete independent rows to a basis, by unit vectors."""
    return concatenate([rows, Array.units(rows.field, echelon(rows).free, rows.shape[1])])


def _decoupling(a: Array, b: Array, height: int, width: int) -> tuple[Array, Array]:
    """Solve M₁₁X + M₁₂ = YM₂₂ for M = A and M = B, where the first block holds all the chains.

    B₂₂ has a left inverse, and A₁₁ selects coordinates. So X = C + NXM for a nilpotent shift N.
    """
    corner, selection = b[height:, width:], a[:height, :width].T
    independent = echelon(corner.T).pivots
    undo = inverse(corner[independent]) @ Array.units(a.field, independent, len(corner))
    shift, factor = selection @ b[:height, :width], undo @ a[height:, width:]
    x = selection @ (b[:height, width:] @ factor - a[:height, width:])
    while not shift.is_zero():  # each round doubles the number of terms of the sum of NⁱCMⁱ
        x, shift, factor = x + shift @ x @ factor, shift @ shift, factor @ factor
    return x, (b[:height, :width] @ x + b[:height, width:]) @ undo


def _cyclic_blocks(matrix: Array) -> Iterator[tuple[Polynomial, int, Array]]:
    """Yield each elementary divisor fᵉ of a matrix M, with the basis Mⁱf(M)ʲv for falling j."""
    components = primary_components(matrix) if len(matrix) else []
    for factor, basis in sorted(components, key=lambda pair: pair[0].sort_key()):
        if len(basis) == factor.degree:
            yield factor, 1, krylov(matrix, primitive(basis[:1])[0], factor.degree)
            continue
        component = echelon(basis)
        for chain in _primary_chains(on_subspace(matrix, component), factor):
            yield factor, len(chain) // factor.degree, chain @ component.rows


def _primary_chains(matrix: Array, factor: Polynomial) -> list[Array]:
    """Return the bases of cyclic summands, shortest first, when a power of f kills the matrix."""
    nilpotent, size = factor(matrix), len(matrix)
    kernels = [echelon(matrix[:0])]
    while kernels[-1].rank < size:  # the kernels of a nilpotent matrix's powers grow
        kernels.append(kernel_form(kernels[-1].residues(nilpotent.T).T))
    chains, layer = [], matrix[:0]
    for exponent in range(len(kernels) - 1, 0, -1):
        span, candidates = kernels[exponent - 1].extended(layer), kernels[exponent].rows
        while span.rank < len(candidates):  # each new generator raises the rank
            generator = candidates[int(span.residues(candidates).support().any(axis=1).argmax())]
            top = krylov(matrix, generator, factor.degree)
            span, layer = span.extended(top), concatenate([layer, top])
            chains.append(krylov(nilpotent, top, exponent)[::-1].reshape(exponent * len(top), size))
        layer = layer @ nilpotent.T
    return chains[::-1]
