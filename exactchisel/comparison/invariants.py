"""What linear algebra alone says: ranks, radicals, castling, and adjoint algebras."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from exactchisel.comparison.questions import Group, Question, between, difference
from exactchisel.derivation.space import derivations
from exactchisel.linear.echelon import echelon, inverse, kernel, rank, row_space, solve
from exactchisel.linear.storage.arrays import Array, block_diagonal, concatenate
from exactchisel.support.verdicts import Verdict
from exactchisel.tensors.radicals import castled, find_radical
from exactchisel.tensors.tensor import Tensor

MAXIMUM_PAIRS = 15  # of modes, for the invariants of a pair


def by_cores(question: Question, decide: Callable[[Question], Verdict]) -> Verdict:
    """Compare the ranks, and then `decide` without the summand on which the tensors vanish."""
    if question.first == question.second:
        return Verdict(True, "they are equal", {})
    group, shape = question.group, question.first.shape
    if not group.free:
        return Verdict(False, "every mode is fixed, and the tensors are not equal")
    radicals = [[len(find_radical(x, a)) for a in range(len(shape))] for x in question.tensors]
    ranks = [tuple(n - k for n, k in zip(shape, own, strict=True)) for own in radicals]
    if (no := difference("the ranks of the flattenings are", *ranks)) is not None:
        return no

    bases: tuple[dict[int, Array], ...] = {}, {}
    kept = list(shape)
    for lead, modes in group.classes.items():
        if all(radicals[0][mode] for mode in modes):
            sizes = []
            for tensor, own in zip(question.tensors, bases, strict=True):
                own[lead], size = _core_basis(tensor, group, lead)
                sizes.append(size)
            name = f"the part of the tied modes {modes} that is used has dimension"
            if (no := difference(name, *sizes)) is not None:
                return no
            kept = [sizes[0] if mode in modes else n for mode, n in enumerate(kept)]
    first, second = (
        group.moved(tensor, own)[tuple(map(slice, kept))]
        for tensor, own in zip(question.tensors, bases, strict=True)
    )
    verdict = decide(question.about(first, second, _without_spare_scalars(group, kept)))
    if not verdict.holds:
        return verdict
    change = {
        lead: block_diagonal([x, Array.identity(x.field, shape[lead] - len(x))])
        for lead, x in verdict.witness.items()
    }
    return Verdict(True, verdict.reason, between(bases[0], change, bases[1]))


def _core_basis(tensor: Array, group: Group, lead: int) -> tuple[Array, int]:
    """Return a basis of a class's space, as columns, and how many come before the unused ones.

    The unused ones span a complement, in the common radical, of the span of the values on the dual
    modes. The others span a space that holds those values. Any two such spaces give isomorphic
    tensors, by the projection along the unused vectors.
    """
    units = Array.identity(tensor.field, tensor.shape[lead])
    fibres = {1: [units[:0]], -1: [units[:0]]}
    for mode in group.classes[lead]:
        fibres[group.signs[mode]].append(tensor.flattening(mode).T)
    radical, values = kernel(concatenate(fibres[1])), echelon(concatenate(fibres[-1]))
    unused = radical[echelon(values.residues(radical).T).pivots]
    basis = concatenate([values.rows, units[values.extended(unused).free], unused])
    return basis.T, len(basis) - len(unused)


def _without_spare_scalars(group: Group, shape: list[int]) -> Group:
    """Fix each mode of size 1 whose scalar another class of modes can take over."""
    for lead in [a for a, modes in group.classes.items() if shape[a] == 1]:
        degrees = {a: sum(group.signs[b] for b in modes) for a, modes in group.classes.items()}
        if any(a != lead and abs(degree) == 1 for a, degree in degrees.items()):
            group = group.fixing(group.classes[lead])
    return group


def by_ranks(question: Question) -> Verdict | None:
    """Compare what holds the fixed modes, the ranks on pairs of modes, and their symmetry."""
    group, valence = question.group, question.first.ndim
    if group.fixed:
        spans = [row_space(_flattening(x, group.free)) for x in question.tensors]
        if spans[0] != spans[1]:
            return Verdict(
                False, "the slices on the fixed modes satisfy different linear relations"
            )
    for a, b in itertools.islice(itertools.combinations(range(valence), 2), MAXIMUM_PAIRS):
        parts = {"tensor": question.tensors} if valence > 3 else {}
        if (group.leads[a], group.signs[a]) == (group.leads[b], group.signs[b]):
            order = [{a: b, b: a}.get(mode, mode) for mode in range(valence)]
            first, second = question.tensors
            swapped = first.transpose(*order), second.transpose(*order)
            parts["symmetric part"] = first + swapped[0], second + swapped[1]
            parts["skew part"] = first - swapped[0], second - swapped[1]
        for name, pair in parts.items():
            ranks = [rank(_flattening(x, [a, b])) for x in pair]
            name = f"with modes {a} and {b} as the rows, the rank of the {name} is"
            if (no := difference(name, *ranks)) is not None:
                return no
    return None


def by_castling(question: Question) -> Verdict | None:
    """If the slices along a mode span more than half of their space, compare annihilators."""
    group, shape = question.group, question.first.shape
    large = [
        a for a, own in group.classes.items() if own == [a] and 2 * shape[a] ** 2 > math.prod(shape)
    ]
    if not large:
        return None
    mode, change = large[0], dict[int, Array]()
    first, second = (castled(x, mode) for x in question.tensors)
    reason = f"the slices along mode {mode} span their whole space in both"
    if first.shape[mode]:
        verdict = question.decide(question.about(first, second))
        reason = f"for the annihilators of the slices along mode {mode}, {verdict.reason}"
        if not verdict.holds:
            return None if verdict.holds is None else Verdict(False, reason)
        change = {a: inverse(x).T for a, x in verdict.witness.items() if a != mode}
    moved = group.moved(question.first, change)
    last = solve(moved.flattening(mode).T, question.second.flattening(mode).T)
    return Verdict(True, reason, {**change, mode: last})


def by_adjoints(question: Question) -> Verdict | None:
    """Compare the dimension of the adjoint algebra on each pair of free modes."""
    units, tensors = np.eye(question.first.ndim, dtype=int), list(map(Tensor, question.tensors))
    for a, b in itertools.islice(itertools.combinations(question.group.free, 2), MAXIMUM_PAIRS):
        dimensions = [derivations(x, units[a] - units[b]).dimension for x in tensors]
        name = f"the dimension of the adjoint algebra on modes {a} and {b} is"
        if (no := difference(name, *dimensions)) is not None:
            return no
    return Verdict(None, "the adjoint algebras have the same dimensions")


def _flattening(tensor: Array, modes: list[int]) -> Array:
    others = [mode for mode in range(tensor.ndim) if mode not in modes]
    return tensor.transpose(*modes, *others).reshape(math.prod(tensor.shape[a] for a in modes), -1)
