"""All the conditions on a derivation, as one matrix that can be evaluated at any point."""

from __future__ import annotations

from collections.abc import Sequence

from exactchisel.derivation.solvers.sparse import SparseEquations, count_terms, sparse_memory
from exactchisel.fields.functions import constants_of
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.field_maps import change_field
from exactchisel.linear.storage.sparse import SparseArray, concatenate_sparse
from exactchisel.restrictions.imposing import equations_of
from exactchisel.restrictions.kinds import Restriction
from exactchisel.support.resources import require_memory
from exactchisel.tensors.operators import offsets, unit_operators


def full_system(
    tensor: SparseArray, chisel: Array, restrictions: Sequence[Restriction], is_free: bool = False
) -> SparseArray:
    """Return the matrix whose kernel is Der_Ω(C,Γ).

    The chisel is not row-reduced, since that would divide by something that vanishes somewhere.
    """
    field, sizes = tensor.field, tensor.shape
    width = offsets(sizes)[-1]
    memory = 2 * sparse_memory(count_terms(tensor, chisel), field) + 200 * width
    require_memory(memory, "listing these equations")
    is_idle = ~chisel.support().any(axis=0) & (not is_free)
    fixed = equations_of(restrictions, sizes, constants_of(field).prime_field, is_idle)
    system = SparseEquations(tensor, chisel).residuals(unit_operators(field, width)).T
    return concatenate_sparse([system, fixed.with_values(change_field(fixed.values, field))])
