"""Lines 1 and 2 of Algorithm 1: solve for the derivations, and find a torus's eigenspaces."""

from dataclasses import dataclass

import numpy as np

from exactchisel.arithmetic.arrays import Array, concatenate
from exactchisel.arithmetic.embeddings import change_field
from exactchisel.arithmetic.sparse import SparseArray
from exactchisel.chisels.chisel import Chisel
from exactchisel.decomposition.deltas import Weights
from exactchisel.decomposition.maximality import Proof
from exactchisel.decomposition.preparation import Preparation, prepare
from exactchisel.decomposition.splitting import Block, Splitting, conjugate
from exactchisel.decomposition.torus import maximal_torus
from exactchisel.derivation.operators import to_sparse_rows, to_sparse_stacks
from exactchisel.derivation.restrictions import Restriction, fixed_field
from exactchisel.derivation.space import solve_space
from exactchisel.tensors import Tensor


@dataclass(frozen=True)
class Eigenspaces:
    """A torus's joint eigenspaces, mode by mode, and what is known about finer ones."""

    blocks: list[Block]
    is_radical: list[bool]
    weights: Weights
    derivation_dimension: int
    proof: Proof | None
    obstructions: tuple[str, ...]


def find_eigenspaces(
    tensor: Tensor,
    chisel: Chisel,
    restrictions: tuple[Restriction, ...],
    reduce: bool,
    extend: bool,
    generator: np.random.Generator,
) -> Eigenspaces:
    """Return the eigenspaces of a split torus in Der_Ω(C,Γ) that is as large as can be found."""
    modes, scalars = chisel.engaged_modes, fixed_field(restrictions, tensor.field)
    prepared = prepare(tensor, modes, reduce)
    bases, lines, derivations = _derivations(tensor, prepared, chisel, restrictions, generator)

    blocks, obstructions = list[Block](), tuple[str, ...]()
    proof: Proof | None = Proof.LINES
    rows = Array.zeros(tensor.field, 0, 0)
    if any(len(basis) for basis in bases):
        start = Splitting.start(derivations, [len(basis) for basis in bases], scalars)
        torus = maximal_torus(start, extend, generator)
        scalars, rows, proof = torus.splitting.scalars, torus.splitting.weights, torus.proof
        obstructions = tuple(str(each.polynomial) for each in torus.obstructions)
        for block in torus.splitting.blocks:
            basis = block.basis @ change_field(bases[block.mode], scalars.field)
            blocks.append(Block(modes[block.mode], basis))

    # Each line of a radical has an eigenvalue of its own. An unengaged mode is one block, with 0.
    field, core_count = scalars.field, len(blocks)
    for mode, radical in zip(modes, lines, strict=True):
        blocks += [Block(mode, change_field(line[None], field)) for line in radical]
    line_count = len(blocks) - core_count
    dimension = len(derivations) + sum(tensor.shape[x.mode] for x in blocks[core_count:])
    for mode in sorted(set(range(tensor.valence)) - set(modes)):
        blocks.append(Block(mode, Array.identity(field, tensor.shape[mode])))
    units = Array.identity(field, len(blocks))
    rows = concatenate([rows @ units[:core_count], units[core_count : core_count + line_count]])

    order = np.argsort([block.mode for block in blocks], kind="stable")
    blocks, is_radical = [blocks[i] for i in order], (order >= core_count).tolist()
    block_modes = np.array([block.mode for block in blocks])
    weights = Weights(rows[:, order], block_modes, change_field(chisel._reduced, field), scalars)
    return Eigenspaces(blocks, is_radical, weights, dimension, proof, obstructions)


def _derivations(
    tensor: Tensor,
    prepared: Preparation,
    chisel: Chisel,
    restrictions: tuple[Restriction, ...],
    generator: np.random.Generator,
) -> tuple[list[Array], list[Array], SparseArray]:
    """Return for the engaged modes: bases to split, radicals to set aside, and the derivations.

    Without restrictions the core is enough. With them, Ω is written in the tensor's own bases.
    """
    modes, field = chisel.engaged_modes, tensor.field
    lines = [prepared.radicals[mode][: 0 if restrictions else None] for mode in modes]
    bases = [prepared.basis(a) if restrictions else prepared.core_bases[a] for a in modes]
    solved = tensor if restrictions else prepared.core
    if solved is None:
        return bases, lines, SparseArray.zeros(field, 0, 0)
    every = to_sparse_stacks(
        solve_space(solved, chisel, restrictions, generator)._rows, solved.shape
    )
    stacks = [every[mode] for mode in modes]
    for number, basis in enumerate(bases if restrictions else []):
        if basis != Array.identity(field, len(basis)):
            stacks[number] = SparseArray.from_dense(conjugate(stacks[number].dense(), basis))
    return bases, lines, to_sparse_rows(stacks)
