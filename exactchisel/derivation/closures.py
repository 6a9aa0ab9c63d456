"""The Galois connection between chisels and operator tuples (section 8.1 of the paper).

Throughout, the operators on a chisel's unengaged modes are free. With the convention that they
are zero, C ≤ C′ would not give Der(C) ⊇ Der(C′).
"""

from collections.abc import Iterable, Sequence

from exactchisel.chisels.chisel import Chisel, as_chisel, reduced_rows, spanned_by
from exactchisel.derivation.equations import actions, satisfies
from exactchisel.derivation.solve import solve_space
from exactchisel.derivation.space import DerivationSpace, solutions_of
from exactchisel.fields.functions import parameters_of, symbols_error
from exactchisel.linear.echelon import kernel
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.restrictions.imposing import as_restrictions
from exactchisel.support.arguments import as_generator
from exactchisel.tensors.operators import as_operators, as_rows
from exactchisel.tensors.tensor import Tensor, as_tensor

OperatorSet = DerivationSpace | Iterable[Sequence[object]]


def annihilator(tensor: Tensor, operators: OperatorSet) -> Chisel:
    """Return L(Γ,Ω): the largest chisel for which every tuple in Ω is a derivation.

    Ω is a derivation space, or any collection of tuples with one matrix for each mode. The chisel
    may have rank 0.

    Parameters
    ----------
    tensor : Tensor
    operators : DerivationSpace, or tuples of matrices
        The set Ω.

    References
    ----------
    Brooksbank, Kassabov and Wilson, *Detecting sparsity patterns in tensor data*,
    arXiv:2408.17425.

    Examples
    --------
    >>> A = [[1, 2], [3, 4]]
    >>> ec.annihilator(ec.Tensor([[1, 0], [0, 1]]), [(A, ec.Matrix(A).transpose())])
    Chisel([[1, -1]], QQ)
    """
    tensor = as_tensor(tensor)
    if isinstance(operators, DerivationSpace):
        if symbols := parameters_of(solutions_of(operators).field):
            raise symbols_error("operators", symbols)
        if operators.tensor.shape != tensor.shape or operators.field != tensor.field:
            raise ValueError(f"operators must act on {tensor}, got {operators}")
        rows = solutions_of(operators).rows
    else:
        rows = as_rows(operators, tensor.shape, tensor.field, "operators")
    return _annihilating(tensor, rows, Array.identity(tensor.field, tensor.valence), least_rank=0)


def closure(
    tensor: Tensor, chisel: object = "universal", within: object = None, seed: int = 0
) -> Chisel:
    """Return ⌈C⌉_Γ = L(Γ, Der_Ω(C,Γ)): the largest chisel with the same derivations as C.

    Without restrictions, every chisel is closed for a nonzero tensor: the scalar derivations are
    the kernel of C, and only C's own rows vanish on that. With restrictions it need not be.

    Parameters
    ----------
    tensor : Tensor
    chisel : Chisel, rows or name
    within : restrictions from `exactchisel.restrictions`, optional
    seed : int

    References
    ----------
    Brooksbank, Kassabov and Wilson, *Detecting sparsity patterns in tensor data*,
    arXiv:2408.17425.

    Examples
    --------
    >>> T = ec.Tensor([[1, 0], [0, 1]])
    >>> ec.closure(T, [1, -1])
    Chisel([[1, -1]], QQ)
    >>> ec.closure(T, [1, -1], within=[ec.restrictions.symmetric(0), ec.restrictions.skew(1)])
    Chisel([[1, 0], [0, 1]], QQ)
    """
    tensor, generator = as_tensor(tensor), as_generator(seed)
    chisel = as_chisel(chisel, tensor.valence, tensor.field)
    restrictions = as_restrictions(within, tensor.shape, tensor.field)
    everything = Array.identity(tensor.field, tensor.valence)
    if not restrictions:
        return spanned_by(reduced_rows(chisel) if tensor.nonzero_count else everything)
    der = solve_space(tensor, chisel, restrictions, generator, is_free=True)
    return _annihilating(tensor, der.rows, everything, least_rank=chisel.rank)


def is_closed(
    tensor: Tensor, chisel: object = "universal", within: object = None, seed: int = 0
) -> bool:
    """Tell whether C is its own `closure` for this tensor.

    Parameters
    ----------
    tensor : Tensor
    chisel : Chisel, rows or name
    within : restrictions from `exactchisel.restrictions`, optional
    seed : int

    Examples
    --------
    >>> T = ec.gallery.matrix_multiplication(2, 2, 2)
    >>> ec.is_closed(T, "centroid"), ec.is_closed(T, "centroid", within="skew")
    (True, False)
    """
    return closure(tensor, chisel, within, seed) == as_chisel(chisel, tensor.valence, tensor.field)


def operator_closure(tensor: Tensor, operators: OperatorSet, seed: int = 0) -> DerivationSpace:
    """Return ⌈Ω⌉_Γ = Der(L(Γ,Ω), Γ), with free operators on the unengaged modes.

    Parameters
    ----------
    tensor : Tensor
    operators : DerivationSpace, or tuples of matrices
        The set Ω.
    seed : int

    References
    ----------
    Brooksbank, Kassabov and Wilson, *Detecting sparsity patterns in tensor data*,
    arXiv:2408.17425.

    Examples
    --------
    >>> identity = [[1, 0], [0, 1]]
    >>> ec.operator_closure(ec.Tensor(identity), [(identity, identity)]).dimension
    4
    """
    chisel = annihilator(tensor, operators)
    return DerivationSpace(solve_space(tensor, chisel, (), as_generator(seed), is_free=True))


def is_derivation(tensor: Tensor, chisel: object, operators: Sequence[object]) -> bool:
    """Tell whether a tuple lies in ``derivations(tensor, chisel)``, without solving for that.

    As there, the operator on an unengaged mode must be zero.

    Parameters
    ----------
    tensor : Tensor
    chisel : Chisel, rows or name
    operators : one square matrix for each mode

    Examples
    --------
    >>> T = ec.Tensor([[1, 0], [0, 1]])
    >>> ec.is_derivation(T, [1, -1], ([[0, 1], [0, 0]], [[0, 0], [1, 0]]))
    True
    """
    tensor = as_tensor(tensor)
    chisel = as_chisel(chisel, tensor.valence, tensor.field)
    matrices = as_operators(operators, tensor.shape, tensor.field, "operators")
    return satisfies(tensor, chisel, matrices)


def _annihilating(tensor: Tensor, tuples: SparseArray, rows: Array, least_rank: int) -> Chisel:
    """Return the combinations of the rows that hold for every tuple; `least_rank` of them do."""
    for terms in actions(tensor, tuples):
        rows = kernel(terms @ rows.T) @ rows
        if len(rows) == least_rank:
            break
    return spanned_by(rows)
