"""Der(C,Γ) for any tensor: set the radicals and unengaged modes aside, and call a solver."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from exactchisel.chisels.chisel import Chisel, reduced_rows, spanned_by
from exactchisel.derivation.families.generic import FamilySolutions
from exactchisel.derivation.solutions import CountedSolutions, Solutions
from exactchisel.derivation.solvers.choice import solve_core, solve_restricted
from exactchisel.derivation.solvers.dense import merge_passive
from exactchisel.derivation.solvers.normalizing import Counted, without_radicals
from exactchisel.linear.sparse_echelon import sorted_by_pivot
from exactchisel.linear.storage.arrays import Array, concatenate, stack
from exactchisel.linear.storage.conversion import array_of
from exactchisel.linear.storage.integers import label_rows
from exactchisel.linear.storage.sparse import SparseArray, concatenate_sparse
from exactchisel.restrictions.imposing import fixed_field, restrict, warn_of_surprises
from exactchisel.restrictions.kinds import Restriction, Tied
from exactchisel.support.resources import require_memory
from exactchisel.tensors.normal_forms import SMALL_SIDE, is_reflexive, orthogonal_basis
from exactchisel.tensors.operators import in_old_bases, place_on_modes, unit_operators
from exactchisel.tensors.tensor import Tensor, storage_of


def solve_derivations(tensor: Tensor, chisel: Chisel, generator: np.random.Generator) -> Counted:
    """Return Der(C,Γ), with zero on the unengaged modes."""
    field, modes, storage = tensor.field, chisel.engaged_modes, storage_of(tensor)
    entries, rows = storage if isinstance(storage, Array) else storage.values, reduced_rows(chisel)
    if field.degree > 1 and entries.lies_in_prime_field() and rows.lies_in_prime_field():
        storage, rows = storage_of(tensor.over(field.prime_field)), rows.coefficients()[..., 0]
    solve = partial(solve_core, chisel=rows[:, list(modes)], generator=generator)
    space = without_radicals(_merge_unengaged(storage, modes), solve)
    return Counted(space.dimension, partial(_placed, space, tensor, modes))


def _placed(space: Counted, tensor: Tensor, modes: tuple[int, ...]) -> SparseArray:
    rows = space.rows
    if rows.field != tensor.field:
        rows = rows.with_values(rows.values.extend(tensor.field))
    return place_on_modes(rows, modes, tensor.shape)


def _merge_unengaged(tensor: Array | SparseArray, modes: tuple[int, ...]) -> Array | SparseArray:
    """Put the engaged modes first, and merge the others into one last axis."""
    if isinstance(tensor, Array):
        return merge_passive(tensor, modes)
    others = [mode for mode in range(len(tensor.shape)) if mode not in modes]
    sizes = [tensor.shape[mode] for mode in modes]
    used, merged = np.unique(label_rows(tensor.indices[:, others]), return_inverse=True)
    indices = np.column_stack([tensor.indices[:, list(modes)], merged])
    return SparseArray.from_terms((*sizes, len(used)), indices, tensor.values)


def solve_space(
    tensor: Tensor,
    chisel: Chisel,
    restrictions: tuple[Restriction, ...],
    generator: np.random.Generator,
    is_free: bool = False,
) -> Solutions:
    """Return `derivations` for arguments that are checked already."""
    if tensor.parameters or chisel.parameters:
        return FamilySolutions(tensor, chisel, restrictions, is_free)
    if not is_free:
        warn_of_surprises(restrictions, array_of(chisel))
    if restrictions and not is_free and fixed_field(restrictions, tensor.field).involution is None:
        rows = solve_restricted(storage_of(tensor), reduced_rows(chisel), restrictions)
        if rows is not None:
            return Solutions(tensor, chisel, restrictions, rows)
        if (space := _form_derivations(tensor, chisel, restrictions, generator)) is not None:
            return CountedSolutions(tensor, chisel, restrictions, space)
    space = solve_derivations(tensor, chisel, generator)
    if not (is_free or restrictions):
        return CountedSolutions(tensor, chisel, (), space)
    basis = space.rows
    if is_free:
        modes = [mode for mode in range(tensor.valence) if mode not in chisel.engaged_modes]
        count = sum(tensor.shape[mode] ** 2 for mode in modes)
        units = unit_operators(tensor.field, count)
        basis = concatenate_sparse([basis, place_on_modes(units, modes, tensor.shape)])
        basis = sorted_by_pivot(basis)
    return Solutions(tensor, chisel, restrictions, restrict(basis, tensor.shape, restrictions))


def is_tied_form(tensor: Tensor, chisel: Chisel, restrictions: Sequence[Restriction]) -> bool:
    """Tell whether a bilinear form of numbers has the same operator on both its modes."""
    return (
        tensor.valence == len(chisel.engaged_modes) == 2
        and [type(item) for item in restrictions] == [Tied]
        and not (tensor.parameters or chisel.parameters or tensor.nonzero_count == 0)
    )


def _form_derivations(
    tensor: Tensor, chisel: Chisel, tie: tuple[Restriction, ...], generator: np.random.Generator
) -> Counted | None:
    """Solve for a large dense form with tied modes, which untied has n² derivations."""
    form, row = storage_of(tensor), reduced_rows(chisel)
    if (
        isinstance(form, SparseArray)
        or len(form) <= SMALL_SIDE
        or not is_tied_form(tensor, chisel, tie)
    ):
        return None
    if is_reflexive(form):  # then another basis makes it sparse
        basis = orthogonal_basis(form, generator)
        rows = solve_restricted(SparseArray.from_dense(basis @ form @ basis.T), row, tie)
        return None if rows is None else Counted(len(rows), partial(_in_old_basis, rows, basis))
    if row[:, 0] not in (row[:, 1], -row[:, 1]):
        return None
    # The transposed form has the same derivations, and the pencil of the two has few others.
    pencil = Tensor(stack([form, form.T]).moveaxis(0, 2))
    both = solve_derivations(pencil, spanned_by(concatenate([row, row[:, :1] * 0], 1)), generator)
    return Counted.of(restrict(both.rows.take(np.arange(2 * form.size), axis=1), form.shape, tie))


def _in_old_basis(rows: SparseArray, basis: Array) -> SparseArray:
    entries = math.prod(rows.shape) * basis.field.degree
    require_memory(60 * entries, f"writing out {len(rows)} derivations")
    return SparseArray.from_dense(in_old_bases(rows.dense(), basis.shape, {0: basis, 1: basis}))
