"""Composition series, with a proof that each factor is irreducible.

Random elements settle most modules, by Norton's test. What they leave is settled by the radical of
the enveloping algebra, and then by whether the endomorphisms are a division algebra.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exactchisel.linear.echelon import Echelon, echelon, kernel, kernel_form
from exactchisel.linear.spectral import characteristic_polynomial, on_quotient, on_subspace, power
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.modules.division import zero_divisor
from exactchisel.modules.homomorphisms import endomorphisms
from exactchisel.modules.radical import jacobson_radical
from exactchisel.modules.spinning import (
    enveloping_algebra,
    nonscalar_part,
    spin,
    structure_constants,
)
from exactchisel.support.resources import TooLargeError
from exactchisel.support.verdicts import UndecidedError

FINITE_TRIES = 24
INFINITE_TRIES = 3  # over an infinite field almost every element behaves alike


@dataclass(frozen=True)
class Factor:
    """A step of a series of submodules. It is proved irreducible, unless `doubt` says why not.

    The rows of `basis` span it modulo the earlier steps, and `action` is written in that basis.
    """

    basis: Array
    action: Array
    doubt: str = ""

    @cached_property
    def endomorphisms(self) -> Array:
        return endomorphisms(self.action)

    def is_commutative(self) -> bool:
        """Tell whether the matrices commute, so that an irreducible action is through a field."""
        action = self.action
        element = Array.random(action.field, np.random.default_rng(0), len(action)) @ action
        if action @ element != action.contract(1, element.T):
            return False
        # What commutes with a matrix that has distinct eigenvalues is a polynomial in it.
        return all(e == 1 for _, e in characteristic_polynomial(element).factor()) or all(
            action @ x == action.contract(1, x.T) for x in action
        )


def composition_series(action: Array, generator: np.random.Generator) -> Iterator[Factor]:
    """Yield the factors of a composition series, from the bottom up."""
    pending = [Factor(Array.identity(action.field, action.shape[1]), action)]
    while pending:  # a step is yielded, or is replaced by two smaller ones
        step = pending.pop()
        basis, action = step.basis, step.action
        if nonscalar_part(action).is_zero():
            yield from (Factor(line[None], action[:, :1, :1]) for line in basis)
            continue
        try:
            span = proper_submodule(action, generator)
        except (UndecidedError, TooLargeError) as error:
            yield Factor(basis, action, str(error))
            continue
        if span is None:
            yield step
        else:
            pending.append(Factor(basis[span.free], on_quotient(action, span)))
            pending.append(Factor(span.rows @ basis, on_subspace(action, span)))


def proper_submodule(action: Array, generator: np.random.Generator) -> Echelon | None:
    """Return a submodule other than 0 and the whole, or None if it is proved that there is none."""
    field, size = action.field, action.shape[1]
    word = Array.identity(field, size)
    for attempt in range(FINITE_TRIES if field.order else INFINITE_TRIES):
        element, other = Array.random(field, generator, 2, len(action)) @ action
        # Combinations alone may all be singular, or nilpotent, in an irreducible action.
        word = element + other @ word if attempt else element
        factors = characteristic_polynomial(word).factor()
        factor, exponent = min(factors, key=lambda pair: pair[1])
        if factor.degree == size:
            return None
        value = factor(word)
        null = kernel(value)
        # The first two halve a triangular action, where single vectors would peel off lines.
        seeds = [(element @ other - other @ element).T, kernel(power(value, (exponent + 1) // 2))]
        for vectors in [*seeds, null[:1]]:
            if 0 < (span := spin(action, vectors)).rank < size:
                return span
        dual = spin(action.T, kernel(value.T)[:1])
        if dual.rank < size:
            return kernel_form(dual.rows)
        if len(null) == factor.degree:
            # Norton: a submodule holds this kernel, or its annihilator holds the transpose's.
            return None
    return _by_structure(action, generator)


def _by_structure(action: Array, generator: np.random.Generator) -> Echelon | None:
    """With no radical the module is a sum of irreducibles, and Schur's lemma has a converse."""
    algebra = enveloping_algebra(action)
    table = SparseArray.from_dense(structure_constants(algebra))
    radical = jacobson_radical(table, [SparseArray.from_dense(algebra)]).dense()
    if len(radical):
        return echelon((radical @ algebra).moveaxis(1, 0).flattening().T)
    singular = zero_divisor(endomorphisms(action), generator)
    return None if singular is None else kernel_form(singular)
