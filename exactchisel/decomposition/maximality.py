"""The proof that no block splits further, or the split at which that proof fails.

A derivation that is diagonalizable over the field is so on every composition factor of a block.
Where the factor allows no such operator but the scalars, that is a linear condition on the
derivation. Those that meet it have more factors, and so on, until they are scalar on each. If they
then have one eigenvalue on each block, there is nothing left to find.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from exactchisel.decomposition.proofs import OVER_EVERY_FIELD, Proof
from exactchisel.decomposition.splitting import Splitting
from exactchisel.linear.echelon import solve
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.modules.composition import Factor, composition_series
from exactchisel.modules.spinning import nonscalar_part


@dataclass(frozen=True)
class Finding:
    """An action of the derivations in which the diagonalizable ones are scalar, by `proof`.

    With no proof it is an action that was not decided, and `doubt` may say why.
    """

    action: Array
    proof: Proof | None
    doubt: str = ""


@dataclass(frozen=True)
class Conclusion:
    """The proofs that together show the blocks finest, or else what was not decided."""

    proofs: frozenset[Proof]
    doubt: str = ""
    suspects: Array | None = None  # if nothing is proved, a span that holds every split


# Given a factor that is not commutative, yield the values of linear forms on the derivations, each
# the trace against a diagonalizable matrix; and at last, one finding or more.
Examiner: TypeAlias = Callable[[Factor, np.random.Generator], Iterator[Array | Finding]]


def immediate_proof(splitting: Splitting) -> Proof | None:
    """Return a proof that needs no search."""
    if any(map(splitting.on_blocks, splitting.centralizer)):
        return None
    return Proof.LINES if set(splitting.sizes) == {1} else Proof.SCALAR


def joint_conclusion(conclusions: Sequence[Conclusion]) -> Conclusion:
    """Return what is proved of a direct sum, from what is proved of its summands."""
    if not all(conclusion.proofs for conclusion in conclusions):
        return Conclusion(frozenset(), max((x.doubt for x in conclusions), key=len))
    proofs = frozenset(proof for conclusion in conclusions for proof in conclusion.proofs)
    return Conclusion(proofs - OVER_EVERY_FIELD or frozenset({max(proofs, key=list(Proof).index)}))


def analyze(
    splitting: Splitting, examine: Examiner, generator: np.random.Generator
) -> Splitting | Conclusion:
    """Return a finer splitting, or what is proved."""
    scalars, rows = splitting.scalars, splitting.centralizer
    pending = [(block, x) for block, x in enumerate(splitting.actions) if x.shape[1] > 1]
    eigenvalues, owners = rows[:, :0], list[int]()
    proofs, doubts, suspects = set[Proof](), list[str](), None
    while pending:  # each round ends a subquotient, or leaves fewer derivations
        pending.sort(key=lambda item: -item[1].shape[1])
        block, action = pending.pop()
        findings = []
        for factor in composition_series(action, generator):
            if len(factor.basis) == 1:
                eigenvalues = concatenate([eigenvalues, factor.action[:, 0]], axis=1)
                owners.append(block)
                continue
            if not factor.doubt and factor.is_commutative():
                findings.append(Finding(factor.action, Proof.TRIANGULAR))
            else:
                for outcome in examine(factor, generator):
                    if isinstance(outcome, Finding):
                        findings.append(outcome)
                    elif finer := _split_by_form(splitting, rows, outcome):
                        return finer
            pending.append((block, factor.action))
        if not findings:
            continue
        proofs |= {x.proof for x in findings if x.proof}
        doubts += [x.doubt for x in findings if not x.proof]
        if doubts and suspects is None:  # past this point nothing is proved, but splits are sought
            certain = [nonscalar_part(x.action) for x in findings if x.proof]
            suspects = scalars.relations(concatenate([rows[:, :0], *certain], axis=1)) @ rows
        kept = scalars.relations(concatenate([nonscalar_part(x.action) for x in findings], axis=1))
        assert len(kept) < len(rows), "a finding is about an action that is not scalar"
        rows, eigenvalues = kept @ rows, kept @ eigenvalues
        pending = [(block, kept @ action) for block, action in pending]

    firsts = [owners.index(block) for block in owners]
    uneven = rows[(eigenvalues - eigenvalues[:, firsts]).support().any(axis=1)]
    if finer := next(filter(None, map(splitting.refine, uneven)), None):
        return finer
    if doubts or len(uneven):
        return Conclusion(
            frozenset(), max(doubts, key=len, default=""), rows if suspects is None else suspects
        )
    return Conclusion(frozenset(proofs or {Proof.NILPOTENT}))


def _split_by_form(splitting: Splitting, rows: Array, values: Array) -> Splitting | None:
    """Refine by the derivation that the trace form on all the blocks pairs with a linear form.

    It has no part in an ideal on which the form vanishes, where any other choice would be long.
    """
    gram = splitting.trace_form(rows)
    equations = splitting.scalars.coordinates(concatenate([gram, values[None]])).T
    solution = solve(equations[:, :-1], equations[:, -1:])
    return None if solution is None else splitting.refine(solution[:, 0] @ rows)
