"""Pencils xB − A: the dimension of Der from Kronecker's invariants, and short derivations.

For the dimension of the endomorphisms see Demmel and Edelman, *The dimension of matrices (matrix
pencils) with given Jordan (Kronecker) canonical forms*, Linear Algebra and its Applications 230.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from exactchisel.linear.echelon import echelon, inverse, kernel, row_space, solve
from exactchisel.linear.lattices import primitive
from exactchisel.linear.spectral import characteristic_polynomial
from exactchisel.linear.storage.arrays import Array, concatenate, stack
from exactchisel.tensors.operators import identities, to_rows


class _Eigenvalue(NamedTuple):
    """A root of an irreducible polynomial, or infinity, and the exponents of its blocks."""

    degree: int
    exponents: list[int]


def is_pencil_shape(shape: Sequence[int]) -> bool:
    """Tell whether there are two slices, on two engaged modes, apart from modes of size 1."""
    sizes = [size for size in shape[:-1] if size > 1]
    return sorted([*sorted(sizes)[:-2], shape[-1]]) in ([2], [1, 2]) and len(sizes) >= 2


def pencil_dimension(tensor: Array) -> int:
    """Return dim Der for the chisel [1 … 1], where the two slices may be passive."""
    *sizes, passive = tensor.shape
    squeezed = tensor.reshape(*(size for size in tensor.shape if size > 1))
    a, b = squeezed.moveaxis(-1 if passive == 2 else squeezed.shape.index(2), 0)
    return _dimension(a, b, is_engaged=passive == 1) + sizes.count(1)


def _dimension(a: Array, b: Array, is_engaged: bool) -> int:
    columns, infinite, a, b = _without_chains(a, b)
    rows, _, a, b = _without_chains(a.T, b.T)
    eigenvalues = [_Eigenvalue(1, infinite), *_finite_eigenvalues(inverse(b) @ a)]
    dimension = (len(a) + sum(infinite)) * (len(columns) + len(rows))
    dimension += len(rows) * sum(columns) + len(columns) * sum(rows)
    for indices in map(Counter, (columns, rows)):
        pairs = itertools.product(indices.items(), repeat=2)
        dimension += sum(m * n * max(i - j + 1, 0) for (i, m), (j, n) in pairs)
    for degree, exponents in eigenvalues:
        dimension += degree * sum((2 * i + 1) * e for i, e in enumerate(sorted(exponents)[::-1]))
    if not is_engaged:
        return dimension
    # Modulo scalars, gl₂ is the quadratic vector fields on the line. One of them can be completed
    # just when it vanishes at each eigenvalue, unless all its exponents are zero in the field.
    fixed = sum(x.degree for x in eigenvalues if any(a.field(e) != 0 for e in x.exponents))
    return dimension + 1 + max(3 - fixed, 0)


def _without_chains(a: Array, b: Array) -> tuple[list[int], list[int], Array, Array]:
    """Return the column indices, the exponents at infinity, and the pencil modulo their blocks.

    This follows the chains Bv₀ = 0, Bv₁ = Av₀, … as `split_pencil` does, but only counts them.
    """
    field, width = a.field, a.shape[1]
    form = echelon(concatenate([b, a], axis=1))
    solved = form.pivots[form.pivots < width]
    first = form.rank - len(solved)
    # The coordinates of Av: first modulo the image of B, and then those of a preimage.
    images = form.rows[np.roll(np.arange(form.rank), first), width:].T
    layers, span, indices, exponents = [kernel(b)], echelon(images[:0]), [], []
    values = layers[0] @ images
    while len(values):  # the layers are independent
        larger = span.extended(values)
        is_new = ~np.isin(larger.pivots, span.pivots)
        indices += [len(layers) - 1] * (len(values) - int(is_new.sum()))
        exponents += [len(layers)] * int((is_new & (larger.pivots < first)).sum())
        span, layer = larger, larger.select(is_new & (larger.pivots >= first))[:, first:]
        layers.append(Array.zeros(field, len(layer), width).updated((slice(None), solved), layer))
        values = layers[-1] @ images
    chains = echelon(concatenate(layers))
    below = echelon(chains.rows @ a.T)
    a, b = (below.residues(x[:, chains.free].T).T for x in (a, b))
    return indices, exponents, a, b


def _finite_eigenvalues(matrix: Array) -> Iterator[_Eigenvalue]:
    for factor, total in characteristic_polynomial(matrix).factor() if len(matrix) else ():
        counts = [1]  # of the blocks whose exponent is at least 1, 2, …
        if total > 1:
            counts, image, value = [], Array.identity(matrix.field, len(matrix)), factor(matrix)
            while sum(counts) < total:  # the images fall until the component is used up
                smaller = row_space(image @ value)
                counts.append((len(image) - len(smaller)) // factor.degree)
                image = smaller
        yield _Eigenvalue(factor.degree, [sum(n > i for n in counts) for i in range(counts[0])])


def polynomial_derivations(tensor: Array, chisel: Array) -> Array | None:
    """Return independent derivations of a square pencil whose eigenvalues are distinct.

    They are the scalars and the polynomials in B⁻¹A, and for most pencils that is all. The entries
    of the coefficients of (x − B⁻¹A)'s adjugate are minors; in the reduced basis of the same space
    they are n times as long.
    """
    field, sizes = tensor.field, tensor.shape
    *_, first, second = np.argsort(sizes, kind="stable").tolist()
    size, engaged = sizes[first], np.flatnonzero(chisel.support().any(axis=0))
    if len(chisel) != 1 or tensor.size != 2 * size**2 or not sizes[second] == size > 2:
        return None
    a, b = tensor.moveaxis(second, -1).moveaxis(first - (first > second), -2).reshape(2, size, size)
    members = (solve(b + a * shift, Array.identity(field, size)) for shift in range(3))
    if (
        not (first in engaged and second in engaged)
        or (undo := next((x for x in members if x is not None), None)) is None
    ):
        return None
    polynomial = characteristic_polynomial(undo @ a)
    if any(exponent > 1 for _, exponent in polynomial.factor()):
        return None
    stacks = [Array.zeros(field, size - 1, n, n) for n in sizes]
    for mode, matrix in (first, (a @ undo).T), (second, undo @ a):
        terms = [units := Array.identity(field, size)]
        for coefficient in polynomial.coefficients[-2:0:-1]:
            terms.append(terms[-1] @ matrix + units * coefficient)
        stacks[mode] = stack(terms[1:]) * (
            chisel[0, second] if mode == first else -chisel[0, first]
        )
    chosen = Array.units(field, engaged, len(sizes))
    scalars = kernel(chisel @ chosen.T) @ chosen @ identities(field, sizes).dense()
    return primitive(concatenate([scalars, to_rows(stacks)]))
