"""The kinds of proof that blocks are finest, and the sentences that state them."""

from collections.abc import Collection
from enum import StrEnum

from exactchisel.fields.fields import Field


class Proof(StrEnum):
    """Why no block splits further, from the plainest reason to the deepest.

    The values are written to files, and never change.
    """

    LINES = "lines"
    SCALAR = "scalar"
    NILPOTENT = "nilpotent"
    TRIANGULAR = "triangular"
    DEFINITE = "definite"
    DIVISION_ALGEBRA = "division algebra"
    ANISOTROPIC_FORM = "anisotropic form"
    EXHAUSTED = "exhausted"


OVER_EVERY_FIELD = frozenset({Proof.LINES, Proof.SCALAR, Proof.NILPOTENT})  # no extension helps


_ARGUMENTS = {
    Proof.LINES: "every block that the chisel engages has size 1",
    Proof.SCALAR: "the derivations that keep the blocks are scalar on each block",
    Proof.NILPOTENT: "{derivations} have a single eigenvalue on each {part}",
    Proof.TRIANGULAR: "if one of {derivations} has all its eigenvalues in {field}, then it has "
    "only one eigenvalue on each {part}",
    Proof.DEFINITE: "{derivations} act like rotations, whose eigenvalues are not real",
    Proof.DIVISION_ALGEBRA: "{derivations} act through division algebras, in which only a scalar "
    "has an eigenvalue in {field}",
    Proof.ANISOTROPIC_FORM: "{derivations} keep a quadratic form that has no zero over {field}, "
    "and a split would give it one",
    Proof.EXHAUSTED: "{derivations} are so few that all were tried",
}
_WITH_NO_PATTERN = {
    Proof.LINES: "there are only scalar derivations",
    Proof.SCALAR: "there are only scalar derivations",
    Proof.NILPOTENT: "up to scalars there are only nilpotent derivations",
}


def deepest(proofs: Collection[Proof]) -> Proof | None:
    """Return the proof that names a result, of those that it rests on."""
    return max(proofs, key=list(Proof).index, default=None)


def verdict(proofs: Collection[Proof], doubt: str, field: Field, is_trivial: bool) -> str:
    """Say what is proved and then why; or that a split may exist, and what stood in the way."""
    proof = deepest(proofs)
    if proof is None:
        split = "split" if is_trivial else "finer split"
        why = f" It was not decided, because {doubt}." if doubt else ""
        return f"No {split} was found over {field}, but one may exist.{why}"
    if is_trivial and proof in _WITH_NO_PATTERN:
        return f"Proved to have no pattern. Proof ({proof}): {_WITH_NO_PATTERN[proof]}."
    conclusion = "Proved to have no split" if is_trivial else "Proved finest: no block splits"
    words = {
        "derivations": "the derivations" if is_trivial else "the derivations that keep the blocks",
        "part": "mode" if is_trivial else "block",
        "field": field,
    }
    first, *others = (x for x in reversed(Proof) if x in proofs)
    rest = "".join(
        f" On other parts ({x}), {_ARGUMENTS[x].format_map(words | {'derivations': 'they'})}."
        for x in others
        if x is not Proof.TRIANGULAR
    )
    return (
        f"{conclusion} over {field}. Proof ({first}): {_ARGUMENTS[first].format_map(words)}.{rest}"
    )
