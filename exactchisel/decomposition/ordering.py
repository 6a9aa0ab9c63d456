"""Line 3 of Algorithm 1: put the eigenspaces in order, with readable bases and eigenvalues."""

from collections.abc import Sequence

import numpy as np

from exactchisel.decomposition.deltas import Weights, arrange
from exactchisel.decomposition.eigenspaces import Eigenspaces
from exactchisel.decomposition.maximality import Conclusion
from exactchisel.decomposition.parts.blocks import BlockedTensor
from exactchisel.decomposition.parts.weights import integer_grading, lifted_chisel
from exactchisel.decomposition.proofs import Proof, deepest, verdict
from exactchisel.decomposition.result import Decomposition
from exactchisel.decomposition.search import Problem, Search
from exactchisel.decomposition.splitting import Block
from exactchisel.fields import latex
from exactchisel.fields.fields import QQ
from exactchisel.fields.functions import constants_of, is_number_field
from exactchisel.linear.echelon import inverse, row_space
from exactchisel.linear.involutions import FixedField
from exactchisel.linear.lattices import primitive, short_basis
from exactchisel.linear.matrices import Matrix
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.linear.storage.conversion import together
from exactchisel.linear.storage.field_maps import narrowed
from exactchisel.linear.storage.integers import label_rows
from exactchisel.patterns.hypergraphs import Hypergraph
from exactchisel.patterns.zero_sums import chisel_terms, count_zero_sums, list_zero_sums
from exactchisel.restrictions.kinds import Restriction, Tied, Transposed
from exactchisel.tensors.tensor import sparse_of

INVARIANT_ORDER_LIMIT = 5 * 10**7  # tuples times blocks, which bounds the time to rank the blocks
LONG_ENTRY = 10**6


def ordered_decomposition(problem: Problem, search: Search, found: Eigenspaces) -> Decomposition:
    """Return the decomposition into these eigenspaces."""
    tensor, restrictions, found = problem.tensor, problem.restrictions, _in_invariant_order(found)
    weights, field = found.weights, found.weights.rows.field
    blocks = [Block(block.mode, _readable(block.basis)) for block in found.blocks]
    constants = constants_of(field)
    tensor = tensor if tensor.field == constants else tensor.over(constants)
    weights = _without_parameters(weights)
    sizes = np.array([len(block.basis) for block in blocks])

    grading = None
    if field.characteristic and len(blocks) > tensor.valence:
        by_block = [sizes[weights.modes == mode] for mode in range(tensor.valence)]
        blocked = BlockedTensor(sparse_of(tensor.transform(_join_blocks(blocks))), by_block)
        grading = _integer_weights(blocked, weights, restrictions)
    order, deltas = arrange(weights, grading, sizes.tolist(), found.is_radical, problem.generator)

    bases = _with_dual_bases(_join_blocks([blocks[i] for i in order]), restrictions)
    by_mode = [map(tuple, values.tolist()) for values in weights.by_mode(deltas[:, order])]
    torus = search.torus
    conclusion = torus.conclusion if torus else Conclusion(frozenset({Proof.LINES}))
    obstructions = torus.obstructions if torus else ()
    return Decomposition(
        source=tensor,
        chisel=problem.chisel.over(constants),
        bases=latex.TypesetTuple(map(Matrix, bases)),
        block_sizes=tuple(
            tuple(sizes[order][weights.modes == a].tolist()) for a in range(len(bases))
        ),
        deltas=tuple(zip(*by_mode, strict=True)),
        within=restrictions,
        derivation_dimension=search.derivation_dimension,
        scalar_dimension=len(weights.scalar_rows),
        is_proved_finest=bool(conclusion.proofs),
        reason=verdict(conclusion.proofs, conclusion.doubt, field, len(blocks) == tensor.valence),
        obstructions=tuple(dict.fromkeys(str(each.polynomial) for each in obstructions)),
        proof=deepest(conclusion.proofs),
    )


def _readable(basis: Array) -> Array:
    """Return a short basis, and if it can be, one that depends on the subspace alone."""
    rows = primitive(row_space(basis))
    if not is_number_field(rows.field):
        return rows
    if not rows.lies_in_prime_field():  # dividing by a pivot multiplies the length by the degree
        own = primitive(basis)
        return own if rows.height > max(own.height**2, LONG_ENTRY) else rows
    is_short = min(len(rows), rows.height) <= 1
    return rows if is_short else min(rows, short_basis(rows), key=lambda x: x.height)


def _without_parameters(weights: Weights) -> Weights:
    """Pass to the constants where the eigenvalues lie there, as they do for a constant chisel."""
    rows, chisel = together(narrowed(weights.rows), narrowed(weights.chisel))
    if rows.field == weights.rows.field:
        return weights
    return Weights(rows, weights.modes, chisel, FixedField(rows.field))


def _integer_weights(
    blocked: BlockedTensor, weights: Weights, restrictions: Sequence[Restriction]
) -> Weights | None:
    """Residues have no order, but a grading by integers does, and it draws a smooth surface."""
    chisel = lifted_chisel(weights.chisel, restrictions)
    is_tied = any(isinstance(item, Tied) for item in restrictions)
    rows = integer_grading(blocked, chisel, weights.rows, is_tied)
    if rows is None or chisel is None:
        return None
    return Weights(rows, weights.modes, chisel, FixedField(QQ))


def _in_invariant_order(found: Eigenspaces) -> Eigenspaces:
    """Sort the blocks by size and by their place in the pattern, and forget how they were found.

    All later choices follow this order, so that δ does not depend on the tensor's bases.
    """
    weights, sizes = found.weights, [len(block.basis) for block in found.blocks]
    ranks = labels = label_rows(np.column_stack([weights.modes, found.is_radical, sizes]))
    terms = chisel_terms(weights.chisel, weights.by_mode(weights.rows))
    if count_zero_sums(terms) * len(sizes) <= INVARIANT_ORDER_LIMIT:
        edges = list_zero_sums(terms) + np.searchsorted(weights.modes, range(len(terms)))
        ranks = Hypergraph(edges, labels).invariant_ranks()
    return found.reordered(np.lexsort([ranks, labels]))


def _join_blocks(blocks: Sequence[Block]) -> list[Array]:
    """Return each mode's basis, as columns."""
    modes = sorted({block.mode for block in blocks})
    return [concatenate([x.basis for x in blocks if x.mode == mode]).T for mode in modes]


def _with_dual_bases(bases: list[Array], restrictions: Sequence[Restriction]) -> list[Array]:
    """Spread one basis through each set of tied modes, dualizing across each transpose."""
    links = [
        (source, target, isinstance(item, Transposed))
        for item in restrictions
        if isinstance(item, Tied)
        for other in item.modes[1:]
        for source, target in ((item.modes[0], other), (other, item.modes[0]))
    ]
    settled = set[int]()
    for root in range(len(bases)):
        pending = [] if root in settled else [root]
        settled.add(root)
        for mode in pending:  # a mode joins the list once
            for source, target, is_dual in links:
                if source == mode and target not in settled:
                    bases[target] = inverse(bases[mode]).T if is_dual else bases[mode]
                    settled.add(target)
                    pending.append(target)
    return bases
