"""The question whether two tensors are isomorphic, and the group of allowed changes of basis."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from exactchisel.linear.echelon import inverse
from exactchisel.linear.storage.arrays import Array
from exactchisel.restrictions.kinds import Fixed, Restriction, Tied, Transposed
from exactchisel.support.verdicts import Verdict

# An element of a group: a matrix for the first mode of each class, or none for the identity.
Change: TypeAlias = Mapping[int, Array]


@dataclass(frozen=True)
class Group:
    """A product of general linear groups, one for each class of tied modes.

    `leads` has the first mode of each mode's class. Where that gets X, a mode with the sign 1 gets
    X, and one with the sign −1 gets X⁻ᵀ. A mode with the sign 0 is fixed.
    """

    leads: tuple[int, ...]
    signs: tuple[int, ...]

    @staticmethod
    def within(restrictions: Sequence[Restriction], valence: int) -> Group:
        """Return the group that some checked restrictions describe."""
        leads, signs, fixed = np.arange(valence), np.ones(valence, dtype=int), list[int]()
        for item in restrictions:
            if isinstance(item, Fixed):
                fixed += item.modes
                continue
            if not isinstance(item, Tied):
                raise ValueError(
                    f"within: an isomorphism takes only tied, leibniz and fixed, got {item}; "
                    "to allow just the identity on a mode, use ec.restrictions.fixed(mode)"
                )
            first, sign = item.modes[0], -1 if isinstance(item, Transposed) else 1
            for mode in item.modes[1:]:
                low, high = sorted([leads[first], leads[mode]])
                flip = signs[first] * signs[mode] * sign
                if low == high and flip < 0:
                    raise ValueError(
                        f"within: these ties make the matrix on mode {low} orthogonal, and an "
                        "isomorphism takes no such restriction"
                    )
                signs[leads == high] *= flip
                leads[leads == high] = low
        signs[np.isin(leads, leads[fixed])] = 0
        return Group(tuple(leads.tolist()), tuple(signs.tolist()))

    @cached_property
    def free(self) -> list[int]:
        """The modes that are not fixed."""
        return [mode for mode, sign in enumerate(self.signs) if sign]

    @cached_property
    def fixed(self) -> list[int]:
        return [mode for mode, sign in enumerate(self.signs) if not sign]

    @cached_property
    def classes(self) -> dict[int, list[int]]:
        """The free modes, by their leads."""
        return {
            self.leads[a]: [b for b in self.free if self.leads[b] == self.leads[a]]
            for a in self.free
        }

    @property
    def ties(self) -> list[Restriction]:
        """The restrictions under which, with `signs` as the chisel, Der is the Lie algebra."""
        return [
            (Tied if self.signs[mode] > 0 else Transposed)((self.leads[mode], mode))
            for mode in self.free
            if self.leads[mode] != mode
        ]

    def fixing(self, modes: Sequence[int]) -> Group:
        """Return the group with more modes fixed. What is left of their classes is untied."""
        touched = [a for a in self.free if self.leads[a] in {self.leads[b] for b in modes}]
        leads = tuple(a if a in touched else lead for a, lead in enumerate(self.leads))
        signs = (int(a not in modes) if a in touched else x for a, x in enumerate(self.signs))
        return Group(leads, tuple(signs))

    def untied(self) -> Group:
        """Return the larger group in which no modes are tied."""
        return Group(tuple(range(len(self.leads))), tuple(map(abs, self.signs)))

    def matrices(self, change: Change) -> dict[int, Array]:
        """Return the matrix on each mode that a change moves."""
        return {
            mode: matrix if self.signs[mode] > 0 else inverse(matrix).T
            for lead, matrix in change.items()
            for mode in self.classes[lead]
        }

    def moved(self, tensor: Array, change: Change) -> Array:
        """Return a tensor in new bases."""
        for mode, matrix in self.matrices(change).items():
            tensor = tensor.contract(mode, matrix)
        return tensor


@dataclass(frozen=True)
class Question:
    """Is there a change in the group that takes the first tensor to the second, of its shape?

    It is answered by a verdict, whose witness for a yes is such a change. `decide` answers the
    smaller questions that this one leads to, and `decide_quickly` does so by linear algebra alone.
    """

    first: Array
    second: Array
    group: Group
    generator: np.random.Generator
    decide: Callable[[Question], Verdict]
    decide_quickly: Callable[[Question], Verdict]
    memory: dict[Any, Any]  # decompositions, since a summand may be compared with several others

    @property
    def tensors(self) -> tuple[Array, Array]:
        return self.first, self.second

    def about(self, first: Array, second: Array, group: Group | None = None) -> Question:
        """Return the question for other tensors."""
        return replace(self, first=first, second=second, group=group or self.group)

    def slices(self, rows: int, columns: int) -> tuple[Array, Array]:
        """Return each tensor as a stack of matrices on two of its modes."""
        shape = self.first.shape
        order = [a for a in range(len(shape)) if a not in (rows, columns)] + [rows, columns]
        first, second = (
            x.transpose(*order).reshape(-1, shape[rows], shape[columns]) for x in self.tensors
        )
        return first, second


def between(first_bases: Change, change: Change, second_bases: Change) -> dict[int, Array]:
    """Carry back a change that was found after both tensors were put in new bases."""
    result = dict(change)
    for lead, basis in first_bases.items():
        result[lead] = basis @ result[lead] if lead in result else basis
    for lead, basis in second_bases.items():
        result[lead] = result[lead] @ inverse(basis) if lead in result else inverse(basis)
    return result


def difference(name: str, first: object, second: object) -> Verdict | None:
    """Return a no if an invariant differs. Its name ends with a verb."""
    if first == second:
        return None
    return Verdict(False, f"{name} {first} for the first tensor, and {second} for the second")
