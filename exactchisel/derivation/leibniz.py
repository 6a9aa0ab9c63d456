"""The derivations of an algebra, in the classical sense."""

import numpy as np

from exactchisel.algebras.identities import as_product
from exactchisel.arguments import as_generator
from exactchisel.arithmetic.arrays import concatenate
from exactchisel.arithmetic.sparse import SparseArray
from exactchisel.arithmetic.sparse_echelon import SparseSystem
from exactchisel.chisels.chisel import Chisel
from exactchisel.derivation.operators import to_sparse_rows
from exactchisel.derivation.restrictions import tied
from exactchisel.derivation.solvers.choice import SMALL_COMPONENT
from exactchisel.derivation.solvers.sparse import sparse_memory
from exactchisel.derivation.space import DerivationSpace, solve_space
from exactchisel.resources import memory_limit
from exactchisel.tensors import Tensor


def algebra_derivations(tensor: Tensor, seed: int = 0) -> DerivationSpace:
    """Return the operators D with D(xy) = D(x)y + xD(y), as the triples (D, D, Dᵀ).

    The tensor is the algebra's product: Γ[i,j,k] is the coefficient of e_k in e_i·e_j. The
    triples are the derivations of that form for the chisel [1, 1, −1].

    Examples
    --------
    >>> der = ec.algebra_derivations(ec.gallery.truncated_polynomials(2))
    >>> [D for D, _, _ in der.basis]  # x·d/dx
    [Matrix([[0, 0], [0, 1]], QQ)]
    >>> ec.algebra_derivations(ec.gallery.octonions()).lie_algebra().semisimple_type()
    'G2'
    """
    table, generator = as_product(tensor), as_generator(seed)
    chisel, within = Chisel([1, 1, -1], tensor.field), (tied(0, 1), tied(0, 2, transpose=True))
    size = len(table)
    is_sparse = isinstance(tensor._storage, SparseArray) and not table.is_zero()
    if is_sparse and sparse_memory(table, chisel._reduced) + 100 * size**2 <= memory_limit():
        system = _leibniz_system(table)  # a third of the unknowns that untied operators have
        if max(system.sizes, default=0) <= SMALL_COMPONENT:
            basis = system.kernel()
            stack = basis.reshape(len(basis), size, size)
            rows = to_sparse_rows([stack, stack, stack.transpose(0, 2, 1)])
            return DerivationSpace(tensor, chisel, within, rows)
    return solve_space(tensor, chisel, within, generator)


def _leibniz_system(table: SparseArray) -> SparseSystem:
    """Return the equations on D's entries: one for each product e_i·e_j and coordinate k."""
    size = len(table)
    entries, x = np.divmod(np.arange(len(table.indices) * size), size)
    (i, j, k), values = table.indices[entries].T, table.values[entries]
    terms = [((x, j, k), (i, x)), ((i, x, k), (j, x)), ((i, j, x), (x, k))]
    equations = np.concatenate([np.ravel_multi_index(place, table.shape) for place, _ in terms])
    unknowns = np.concatenate([row * size + column for _, (row, column) in terms])
    shape, indices = (size**3, size**2), np.column_stack([equations, unknowns])
    coefficients = concatenate([values, values, -values])
    return SparseSystem(SparseArray.from_terms(shape, indices, coefficients))
