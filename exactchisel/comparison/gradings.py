"""Isomorphism by matching maximal split tori, and other bases that may differ only monomially.

If the tori of two isomorphic tensors are conjugate, some isomorphism permutes the blocks. They are:

- in characteristic 0, if both are proved maximal. They are then the Lie algebras of maximal split
  tori of the groups of automorphisms, which are conjugate over the ground field (Borel and Tits);
- in any characteristic, if the blocks are lines that a grading by integers tells apart. The
  diagonal automorphisms then hold a maximal torus of the group, and the same theorem applies;
- in any characteristic, if the torus is all of Der.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from exactchisel.comparison.blocks import Blocks
from exactchisel.comparison.questions import Change, Group, Question, between, difference
from exactchisel.decomposition.algorithm import decompose
from exactchisel.decomposition.result import Decomposition
from exactchisel.fields.fields import QQ
from exactchisel.linear.echelon import kernel, rank
from exactchisel.linear.lattices import reduce_modes, shortened
from exactchisel.linear.storage.arrays import Array, block_diagonal
from exactchisel.linear.storage.conversion import array_of
from exactchisel.support.verdicts import Verdict
from exactchisel.tensors.tensor import Tensor

MATCHINGS = 5000  # that fail, before the search through the blocks of a torus gives up
HOPEFUL_MATCHINGS = 100  # likewise, in bases that nothing singles out
HOPEFUL_ENTRIES = 5000
REDUCTIONS = 24


def by_tori(question: Question) -> Verdict:
    """Decompose both tensors, and search through the matchings of their blocks."""
    group = question.group
    results = [decomposed(question, x, group.signs) for x in question.tensors]
    dimensions = [result.derivation_dimension for result in results]
    if (no := difference("the dimension of Der is", *dimensions)) is not None:
        return no
    bases = [_block_bases(result, group) for result in results]
    sizes = [{lead: x.block_sizes[lead] for lead in group.classes} for x in results]
    first, second = (
        Blocks(question, group.moved(tensor, basis), own, MATCHINGS)
        for tensor, basis, own in zip(question.tensors, bases, sizes, strict=True)
    )
    if second.isomorphism(first) is not None:
        witness = between(bases[0], second.witness, bases[1])
        return Verdict(True, "an isomorphism matches the blocks of their split tori", witness)

    agreement = f"Der has dimension {dimensions[0]} for both"
    if second.guesses:
        return Verdict(None, f"{agreement}; the patterns of their blocks are the same")
    if not (why := _why_conjugate(results, [first, second])):
        return Verdict(None, agreement)
    if second.failures:
        finding = f"no matching of the blocks can be scaled to one over {question.first.field}"
    else:
        finding = "the blocks differ in their sizes, ranks or pattern"
    return Verdict(False, f"{why}, so some isomorphism would permute the blocks; but {finding}")


def decomposed(question: Question, tensor: Array, chisel: object) -> Decomposition:
    """Return a decomposition under the group's ties, and remember it."""
    if (key := (tensor, chisel, question.group)) not in question.memory:
        seed = int(question.generator.integers(2**31))
        question.memory[key] = decompose(Tensor(tensor), chisel, question.group.ties, seed=seed)
    result: Decomposition = question.memory[key]
    return result


def _block_bases(result: Decomposition, group: Group) -> Change:
    """Return the bases of a decomposition; over ℚ, with the lattice in each large block reduced."""
    bases = {lead: array_of(result.bases[lead]) for lead in group.classes}
    tensor = array_of(result.tensor)
    if result.field == QQ and not group.ties:
        for mode in [a for a in group.free if max(result.block_sizes[a]) > 1] * 2:
            rows, ends = tensor.flattening(mode), np.cumsum([0, *result.block_sizes[mode]])
            parts = [shortened(rows[x:y])[0] for x, y in itertools.pairwise(ends)]
            change = block_diagonal(parts).T
            tensor, bases[mode] = tensor.contract(mode, change), bases[mode] @ change
    return bases


def _why_conjugate(results: list[Decomposition], graphs: list[Blocks]) -> str:
    """Return the reason why isomorphic tensors would have conjugate tori, if there is one."""
    field = results[0].field
    if not field.characteristic and all(result.is_proved_finest for result in results):
        return "maximal split tori are conjugate in characteristic 0"
    are_whole, are_graded = True, True
    for result, graph in zip(results, graphs, strict=True):
        own = (graph.leads == np.arange(len(graph.leads))) & (graph.signs != 0)
        exponents = graph.exponents[:, own]
        torus = int(own.sum()) - rank(Array.from_integers(field, exponents))
        are_whole &= torus == result.derivation_dimension
        weights = kernel(Array.from_integers(QQ, exponents)).T.row_labels()
        distinct = set(zip(graph.modes[own], weights, strict=True))
        are_graded &= len(distinct) == len(weights) == graph.sizes[own].sum()
    if are_whole:
        return "each tensor's Der is a split torus"
    return "a maximal torus of automorphisms cuts each tensor into lines" if are_graded else ""


def by_coordinates(question: Question) -> Verdict | None:
    """Look for a monomial isomorphism in reduced bases over ℚ, and in the given ones."""
    if question.first.support().sum() > HOPEFUL_ENTRIES:
        return None
    group = question.group
    for bases in itertools.chain(itertools.islice(_reduced_bases(question), 4), [({}, {})]):
        first, second = (
            Blocks(question, group.moved(tensor, basis), {}, HOPEFUL_MATCHINGS, bool(basis))
            for tensor, basis in zip(question.tensors, bases, strict=True)
        )
        if second.isomorphism(first) is not None:
            witness = between(bases[0], second.witness, bases[1])
            which = "reduced" if bases[0] else "given"
            return Verdict(True, f"an isomorphism permutes and scales the {which} bases", witness)
    return None


def _reduced_bases(question: Question) -> Iterator[tuple[Change, Change]]:
    """Yield lattice-reduced bases in which the two tensors have the same entries, up to signs.

    A tensor with small entries has few reduced forms, so reductions from random starts soon meet.
    """
    group, generator = question.group, question.generator
    if question.first.field != QQ or group.ties:
        return
    seen: list[dict[object, Change]] = [{}, {}]
    for attempt in range(min(REDUCTIONS, 2 + HOPEFUL_ENTRIES // question.first.size)):
        for side, tensor in enumerate(question.tensors):
            start = {
                a: Array.random(QQ, generator, n, n, bound=1)
                for a in group.free
                for n in [tensor.shape[a]]
            }
            start = {a: x for a, x in start.items() if attempt and rank(x) == len(x)}
            tensor, changes = reduce_modes(group.moved(tensor, start), group.free)
            tensor, more = reduce_modes(tensor, group.free)
            bases = between(start, {a: (more[a] @ changes[a]).T for a in group.free}, {})
            key = tuple(sorted(np.abs(tensor.cleared()).ravel().tolist()))
            if key not in seen[side]:
                seen[side][key] = bases
                if key in seen[1 - side]:
                    yield seen[0][key], seen[1][key]
