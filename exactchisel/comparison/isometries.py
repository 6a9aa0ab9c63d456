"""Isometries of one nondegenerate form over a division algebra D.

The form is a stack of bilinear forms Q·d over the field, for d in a basis of D. Bases are rows.
"""

import numpy as np

from exactchisel.linear.echelon import inverse, kernel, rank, solve
from exactchisel.linear.lattices import short_basis
from exactchisel.linear.polynomials import Polynomial
from exactchisel.linear.spectral import characteristic_polynomial
from exactchisel.linear.storage.arrays import Array, block_diagonal, concatenate
from exactchisel.modules.forms import hyperbolic_partner, isotropic_subspace
from exactchisel.support.verdicts import UndecidedError, Verdict

FINITE_TRIES = 200
INFINITE_TRIES = 6  # over an infinite field almost every vector behaves alike
_OPEN = Verdict(None, "no isometry was found")


def isometry(first: Array, second: Array, generator: np.random.Generator) -> Verdict:
    """Compare two forms over one D. The witness is Z with Zᵀ·first[k]·Z = second[k]."""
    if first == second:
        return Verdict(True, "", Array.identity(first.field, first.shape[1]))
    algebra = first.contract(1, inverse(first[0]).T)
    alternating = [x == -x.T and x.diagonal().is_zero() for x in (first, second)]
    if alternating[0] != alternating[1]:
        return Verdict(False, "one form is alternating, and the other is not")
    if alternating[0]:
        verdict = _by_symplectic_bases(first, second, algebra)
    elif len(first) == 1 and first == first.T and not first.field.order:
        verdict = _by_hyperbolic_pairs(first[0], second[0], generator)
    else:
        verdict = _by_orthogonal_bases(first, second, algebra, generator)
    if verdict.holds and (first @ verdict.witness).contract(1, verdict.witness) != second:
        return _OPEN
    return verdict


def _by_symplectic_bases(first: Array, second: Array, algebra: Array) -> Verdict:
    bases = []
    for forms in (first, second):
        rest = Array.identity(forms.field, forms.shape[1])
        basis, unit = rest[:0], Array.identity(forms.field, len(forms))[:, :1]
        while len(rest):  # each round takes a hyperbolic plane away
            if (partner := solve((forms.T @ rest[0]) @ rest.T, unit)) is None:
                return _OPEN
            plane = concatenate([algebra @ rest[0], algebra @ (partner[:, 0] @ rest)])
            basis, rest = concatenate([basis, plane]), _orthogonal(forms, plane, rest)
        bases.append(basis)
    return _between(*bases)


def _by_orthogonal_bases(
    first: Array, second: Array, algebra: Array, generator: np.random.Generator
) -> Verdict:
    """Match random vectors whose lengths differ by a square, and cancel them by Witt's theorem."""
    field, size = first.field, first.shape[1]
    rests = [Array.identity(field, size)] * 2
    bases, failures = [rests[0][:0]] * 2, 0
    while len(rests[0]):  # each round takes a line away, or counts as a failure
        if (failures := failures + 1) > (FINITE_TRIES if field.order else INFINITE_TRIES):
            return _OPEN
        u, v = (Array.random(field, generator, len(rest)) @ rest for rest in rests)
        length = second @ v @ v
        weights = solve((first.T @ u) @ (algebra @ u).T, length[:, None])
        if weights is None or length.is_zero():
            continue
        ratio = weights[:, 0] @ algebra
        polynomial = characteristic_polynomial(ratio).factor()[0][0]
        if (root := _square_root(ratio, polynomial)) is None:
            if len(rests[0]) == polynomial.degree == len(algebra) and first == first.T:
                return Verdict(False, "the discriminants of the forms differ by more than a square")
        elif first @ (u := root @ u) @ u == length:
            lines, failures = [algebra @ u, algebra @ v], 0
            bases = [concatenate(pair) for pair in zip(bases, lines, strict=True)]
            rests = list(map(_orthogonal, (first, second), lines, rests))
    return _between(*bases)


def _square_root(matrix: Array, polynomial: Polynomial) -> Array | None:
    """Return a root in the field that a matrix generates, given its irreducible polynomial f.

    If there is one, f(x²) has a factor a(x²) + x·b(x²) of half its degree, and the root is −a/b.
    """
    zeros = Array.zeros(matrix.field, 2 * polynomial.degree + 1)
    factor = Polynomial(zeros.updated(slice(None, None, 2), polynomial.coefficients)).factor()[0][0]
    if factor.degree > polynomial.degree:
        return None
    even, odd = (Polynomial(factor.coefficients[start::2])(matrix) for start in (0, 1))
    return solve(odd, -even)


def _by_hyperbolic_pairs(first: Array, second: Array, generator: np.random.Generator) -> Verdict:
    """Find the graph of an isometry, as a totally isotropic subspace of first ⊥ −second."""
    size, form = len(first), block_diagonal([first, -second])
    graph, rest = form[:0], Array.identity(form.field, 2 * size)
    while len(graph) < size:  # each round adds a zero
        zeros, doubt = isotropic_subspace(own := rest @ form @ rest.T)
        if doubt and (not len(zeros) or form.field.degree == 1):
            raise UndecidedError(doubt)
        if not len(zeros):
            return Verdict(
                False,
                f"the difference of two quadratic forms of rank {size} has Witt index "
                f"{len(graph)}, so they are not isometric",
            )
        graph = concatenate([graph, zeros @ rest])
        planes = concatenate([zeros, hyperbolic_partner(own, zeros)])
        rest = short_basis(kernel(planes @ own) @ rest)
    for _ in range(FINITE_TRIES + size):  # most reflections shrink its meet with the first space
        if rank(graph[:, size:]) == size:
            return _between(graph[:, :size], graph[:, size:])
        mirror = Array.random(form.field, generator, 2 * size, bound=2)
        if not (length := mirror @ form @ mirror).is_zero():
            graph = graph * length - (graph @ form @ mirror)[:, None] * mirror * 2
    return _OPEN


def _orthogonal(forms: Array, vectors: Array, space: Array) -> Array:
    """Return the part of a space that is orthogonal to some vectors."""
    products = forms.contract(1, vectors.T) @ space.T
    return short_basis(kernel(products.reshape(-1, len(space))) @ space)


def _between(first: Array, second: Array) -> Verdict:
    """Return the map that takes one basis, in which the forms look alike, to the other."""
    if first.shape != second.shape or not len(second) == second.shape[1] == rank(second):
        return _OPEN
    return Verdict(True, "", (inverse(second) @ first).T)
