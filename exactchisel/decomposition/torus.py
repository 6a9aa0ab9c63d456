"""The splitting loop: a maximal split torus, over the given field or an extension."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from exactchisel.decomposition.candidates import Strategy, seems_commutative, strategy_for
from exactchisel.decomposition.maximality import (
    Conclusion,
    analyze,
    immediate_proof,
    joint_conclusion,
)
from exactchisel.decomposition.proofs import OVER_EVERY_FIELD, Proof
from exactchisel.decomposition.splitting import Splitting
from exactchisel.fields.functions import parameters_of
from exactchisel.linear.extensions import splitting_field
from exactchisel.linear.polynomials import Polynomial
from exactchisel.linear.spectral import characteristic_polynomial, semisimple_part
from exactchisel.linear.storage.arrays import Array, concatenate, stack
from exactchisel.support.progress import progress
from exactchisel.tensors.operators import offsets, to_rows, to_stacks

ATTEMPTS = 6
CHOICES = 4  # polynomials to compare on each block


@dataclass(frozen=True)
class Obstruction:
    """A semisimple derivation, and an irreducible factor of degree 2 or more on a block."""

    block: int
    derivation: Array
    polynomial: Polynomial


@dataclass(frozen=True)
class Torus:
    """The finest splitting found, what is proved of it, and what an extension would split."""

    splitting: Splitting
    conclusion: Conclusion
    obstructions: tuple[Obstruction, ...]


def maximal_torus(splitting: Splitting, extend: bool, generator: np.random.Generator) -> Torus:
    """Refine until nothing splits; with `extend`, until nothing would over any extension."""
    base, size = splitting.scalars.field, max(x.basis.shape[1] for x in splitting.blocks)
    while True:  # each round adds a block
        torus = _largest_torus(splitting, generator)
        if not extend or not torus.obstructions:
            return torus
        splitting, obstruction = torus.splitting, torus.obstructions[0]
        choices, polynomial = obstruction.derivation[None], obstruction.polynomial
        if seems_commutative(splitting, generator):
            choices = stack([_blockwise(splitting, torus.obstructions), obstruction.derivation])
        while True:  # each round raises the degree, which has a limit
            embedding = splitting_field(polynomial, base, size)
            splitting, choices = splitting.extend(embedding), embedding(choices)
            if finer := _first_split(splitting, choices):
                break
            polynomial = max(_factors(splitting, choices[-1]), key=lambda factor: factor.degree)
        splitting = finer


def _blockwise(splitting: Splitting, obstructions: Sequence[Obstruction]) -> Array:
    """Take each block's matrix from its own obstruction, to split them all at once.

    That is no derivation, but commuting ones keep its primary components. A block that is left for
    a search over the larger field has far longer polynomials there.
    """
    joined, starts = obstructions[0].derivation, offsets(splitting.sizes)
    for obstruction in obstructions[1:]:
        own = slice(starts[obstruction.block], starts[obstruction.block + 1])
        joined = joined.updated(own, obstruction.derivation[own])
    return joined


def _largest_torus(start: Splitting, generator: np.random.Generator) -> Torus:
    """Split over the field as it is.

    In characteristic p maximal split tori need not be conjugate: over GF(2), a generator of GF(4)
    in each factor of 2×2 matrix multiplication acts with eigenvalues 0 and 1, and leads to a dead
    end. So where irrational eigenvalues remain and there was a choice, start again a few times.
    """
    tori = []
    for _ in range(ATTEMPTS):
        splitting, conclusion = _split_fully(start, generator)
        is_final = conclusion.proofs & OVER_EVERY_FIELD
        tori.append(
            Torus(splitting, conclusion, () if is_final else _obstructions(splitting, generator))
        )
        is_small = 0 < start.scalars.field.characteristic <= max(start.sizes)
        if not (is_small and tori[-1].obstructions) or seems_commutative(start, generator):
            break
    return max(tori, key=lambda torus: len(torus.splitting.blocks))


def _split_fully(start: Splitting, generator: np.random.Generator) -> tuple[Splitting, Conclusion]:
    strategy, pending, finished = strategy_for(start.scalars.field), [start], []
    # This ends: a part returns only with more blocks, or in smaller parts.
    for _ in progress(itertools.count(), "splitting"):
        if not pending:
            break
        splitting = pending.pop()
        if proof := immediate_proof(splitting):
            finished.append((splitting, Conclusion(frozenset({proof}))))
        elif len(parts := splitting.summands(generator)) > 1:
            pending += parts
        else:
            splitting = strategy.tidied(splitting)
            outcome = _step(splitting, strategy, generator)
            if isinstance(outcome, Conclusion):
                finished.append((splitting, outcome))
            else:
                pending.append(outcome)
    whole = Splitting.direct_sum([part for part, _ in finished])
    return whole, joint_conclusion([conclusion for _, conclusion in finished])


def _step(
    splitting: Splitting, strategy: Strategy, generator: np.random.Generator
) -> Splitting | Conclusion:
    """Try a few likely derivations, then the structure, and only then a long search."""
    if finer := _first_split(splitting, strategy.quick(splitting, generator)):
        return finer
    outcome = analyze(splitting, strategy.examine, generator)
    if isinstance(outcome, Splitting) or outcome.suspects is None:
        return outcome
    if everything := strategy.everything(splitting, outcome.suspects):
        return _first_split(splitting, everything) or Conclusion(frozenset({Proof.EXHAUSTED}))
    candidates = strategy.thorough(splitting, outcome.suspects, generator)
    return _first_split(splitting, candidates) or outcome


def _first_split(splitting: Splitting, candidates: Iterable[Array]) -> Splitting | None:
    return next(filter(None, map(splitting.refine, progress(candidates, "searching"))), None)


def _factors(splitting: Splitting, derivation: Array) -> list[Polynomial]:
    """Return the irreducible factor of highest degree on each block where it is not scalar."""
    matrices = splitting.on_blocks(derivation).values()
    return [characteristic_polynomial(x).factor()[-1][0] for x in matrices]


def _obstructions(splitting: Splitting, generator: np.random.Generator) -> tuple[Obstruction, ...]:
    """Find for each block a short irreducible polynomial whose roots would split it.

    Commuting derivations need every root, so there the highest degree says the most. Otherwise
    there is a choice, and the lowest degree is the smallest step: ℚ(i) for the quaternions.
    """
    found: list[list[Obstruction]] = [[] for _ in splitting.blocks]
    is_commutative = seems_commutative(splitting, generator)
    sign = -1 if is_commutative else 1
    enough = CHOICES if is_commutative else 10 * CHOICES
    for element in strategy_for(splitting.scalars.field).samples(splitting, generator):
        for number, matrix in splitting.on_blocks(element).items():
            if len(choices := found[number]) < enough:
                factor = characteristic_polynomial(matrix).factor()[-1][0]
                choices += [Obstruction(number, element, factor)] * (factor.degree > 1)

    def preference(obstruction: Obstruction) -> tuple[object, ...]:
        return sign * obstruction.polynomial.degree, obstruction.polynomial.sort_key()

    best = sorted((min(choices, key=preference) for choices in found if choices), key=preference)
    is_usable = cache(partial(_has_semisimple_part, splitting))  # one derivation serves many blocks
    return tuple(x for x in best if is_usable(x.derivation))


def _has_semisimple_part(splitting: Splitting, derivation: Array) -> bool:
    """Tell whether the semisimple part is a derivation too; in a user's Ω it need not be."""
    if parameters_of(derivation.field) and derivation.field.characteristic:
        return False  # over an imperfect field a matrix need not have one
    stacks = to_stacks(derivation[None], splitting.sizes)
    for number, matrix in splitting.on_blocks(derivation).items():
        stacks[number] = semisimple_part(matrix)[None]
    part = to_rows(stacks)
    if part[0] == derivation:
        return True
    return len(splitting.scalars.relations(concatenate([splitting.centralizer, part]))) > 0
