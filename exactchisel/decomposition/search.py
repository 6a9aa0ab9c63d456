"""Line 1 of Algorithm 1: solve for the derivations, in good bases, and find a split torus.

A change of basis over ℚ that is not unimodular hides the integer derivations in a sublattice of
huge index, whose short elements do not split. It also leaves that index in each flattening's
row lattice. Saturating and reducing those lattices undoes most of the damage.
"""

import math
from dataclasses import dataclass

import numpy as np

from exactchisel.chisels.chisel import Chisel, reduced_rows
from exactchisel.decomposition.splitting import Splitting, conjugate
from exactchisel.decomposition.torus import Torus, maximal_torus
from exactchisel.derivation.solutions import Solutions
from exactchisel.derivation.solve import is_tied_form, solve_space
from exactchisel.derivation.solvers.pencils import polynomial_derivations
from exactchisel.fields.fields import Field
from exactchisel.fields.functions import is_number_field, joint_field
from exactchisel.linear.lattices import reduce_modes, short_basis
from exactchisel.linear.sparse_echelon import non_pivots
from exactchisel.linear.storage.arrays import Array, concatenate
from exactchisel.linear.storage.conversion import array_of, entry_field
from exactchisel.linear.storage.field_maps import change_field
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.modules.forms import witt_basis
from exactchisel.restrictions.imposing import fixed_field
from exactchisel.restrictions.kinds import Restriction
from exactchisel.tensors.contraction import contracted
from exactchisel.tensors.normal_forms import (
    SMALL_SIDE,
    is_reflexive,
    orthogonal_basis,
    sparse_bases,
    without_radical,
)
from exactchisel.tensors.operators import to_sparse_rows, to_sparse_stacks
from exactchisel.tensors.radicals import core_of, find_radical
from exactchisel.tensors.tensor import Tensor, storage_of

REDUCIBLE_SIZE = 10**6  # a sparse tensor with more positions is never made dense to be reduced


@dataclass(frozen=True)
class Problem:
    """The checked arguments of `decompose`."""

    tensor: Tensor
    chisel: Chisel
    restrictions: tuple[Restriction, ...]
    generator: np.random.Generator

    @property
    def field(self) -> Field:
        """The field to split over, which has the parameters of the tensor and the chisel."""
        return joint_field(entry_field(self.tensor), entry_field(self.chisel))


@dataclass(frozen=True)
class Search:
    """A torus, written in `bases`, and radicals that it leaves out; both for each engaged mode."""

    torus: Torus | None  # None if the radicals are everything
    bases: list[Array]
    radicals: list[Array]
    derivation_dimension: int


def find_torus(problem: Problem, extend: bool) -> Search:
    """Reduce a rational tensor's lattices first, unless it is sparse and its own bases do."""
    tensor = problem.tensor
    reduce = is_number_field(problem.field)
    if reduce and isinstance(storage_of(tensor), SparseArray):
        reduce = math.prod(tensor.shape) <= REDUCIBLE_SIZE
        if reduce:
            search = _search(problem, reduce=False, extend=False)
            torus = search.torus
            if torus is None or (torus.conclusion.proofs and not torus.obstructions):
                return search
    return _search(problem, reduce, extend)


def _search(problem: Problem, reduce: bool, extend: bool) -> Search:
    tensor = problem.tensor
    if (basis := _basis_for_form(problem, reduce)) is not None:
        bases, radicals = [basis, basis], [basis[:0], basis[:0]]
        stacks = _derivations(Tensor(basis @ array_of(tensor) @ basis.T), problem)
    else:
        core, bases, radicals = _prepare(problem, reduce)
        if problem.restrictions:  # Ω is in the tensor's own bases, and may involve the radicals
            bases = [concatenate([x, short_basis(y)]) for x, y in zip(bases, radicals, strict=True)]
            radicals = [basis[:0] for basis in bases]
            stacks = list(map(_in_basis, _derivations(tensor, problem), bases))
        else:
            stacks = [] if core is None else _derivations(core, problem)
    into_radicals = sum(radical.size for radical in radicals)
    if not stacks:
        return Search(None, bases, radicals, into_radicals)
    scalars = fixed_field(problem.restrictions, problem.field)
    start = Splitting.start(to_sparse_rows(stacks), [len(basis) for basis in bases], scalars)
    torus = maximal_torus(start, extend, problem.generator)
    return Search(torus, bases, radicals, len(stacks[0]) + into_radicals)


def _basis_for_form(problem: Problem, reduce: bool) -> Array | None:
    """Return one basis for both modes of a tied form, which keeps the tie and makes Der sparse."""
    if not is_tied_form(problem.tensor, problem.chisel, problem.restrictions):
        return None
    form = array_of(problem.tensor)
    if is_number_field(form.field) and form.lies_in_prime_field() and form == form.T:
        if not reduce:
            return None
        core, complement, radical = without_radical(form.coefficients()[..., 0])
        return concatenate([witt_basis(core) @ complement, short_basis(radical)]).extend(form.field)
    is_large = len(form) > SMALL_SIDE and is_reflexive(form)
    return orthogonal_basis(form, problem.generator) if is_large else None


def _prepare(problem: Problem, reduce: bool) -> tuple[Tensor | None, list[Array], list[Array]]:
    """Return the core, unless it is zero, and on each engaged mode its basis and the radical's."""
    tensor, modes = problem.tensor, problem.chisel.engaged_modes
    field, storage = entry_field(tensor), storage_of(tensor)
    radicals = {
        mode: find_radical(storage, mode) if mode in modes else SparseArray.zeros(field, 0, size)
        for mode, size in enumerate(tensor.shape)
    }
    bases = {a: Array.units(field, non_pivots(radicals[a]), tensor.shape[a]) for a in modes}
    core, changes = Tensor(core_of(storage, radicals)) if tensor.nonzero_count else None, {}
    if core is not None and not (problem.restrictions or tensor.parameters):
        if isinstance(array := storage_of(core), Array):
            changes = sparse_bases(array, modes)
        for mode, change in changes.items():
            core = Tensor(contracted(storage_of(core), mode, change.T))
    if core is not None and reduce and not changes:
        array, changes = reduce_modes(array_of(core), modes)
        core = Tensor(array)
    bases |= {mode: change @ bases[mode] for mode, change in changes.items()}
    return (
        core,
        [change_field(bases[mode], problem.field) for mode in modes],
        [change_field(radicals[mode].dense(), problem.field) for mode in modes],
    )


def _derivations(tensor: Tensor, problem: Problem) -> list[SparseArray]:
    """Return a basis of the derivations, as a stack of matrices for each engaged mode."""
    space = solve_space(tensor, problem.chisel, problem.restrictions, problem.generator)
    rows = _short_rows(space)
    stacks = to_sparse_stacks(
        rows.with_values(change_field(rows.values, problem.field)), tensor.shape
    )
    return [stacks[mode] for mode in problem.chisel.engaged_modes]


def _short_rows(space: Solutions) -> SparseArray:
    """Return any basis: in characteristic 0, a pencil's reduced one is needlessly long."""
    storage = storage_of(space.tensor)
    if is_number_field(space.field) and not space.within and isinstance(storage, Array):
        rows = polynomial_derivations(storage, reduced_rows(space.chisel))
        if rows is not None and len(rows) == space.dimension:
            return SparseArray.from_dense(rows)
    return space.rows


def _in_basis(stack: SparseArray, basis: Array) -> SparseArray:
    if basis == Array.identity(basis.field, len(basis)):
        return stack
    return SparseArray.from_dense(conjugate(stack.dense(), basis))
