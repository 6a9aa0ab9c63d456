"""Algorithm 1: from a tensor and a chisel to bases that show a sparsity pattern."""

from exactchisel.chisels.chisel import as_chisel
from exactchisel.decomposition.eigenspaces import joint_eigenspaces
from exactchisel.decomposition.ordering import ordered_decomposition
from exactchisel.decomposition.parts.verification import checked
from exactchisel.decomposition.result import Decomposition
from exactchisel.decomposition.search import Problem, find_torus
from exactchisel.fields.functions import symbols_error
from exactchisel.restrictions.imposing import as_restrictions, fixed_field
from exactchisel.support.arguments import as_flag, as_generator
from exactchisel.support.resources import require_memory
from exactchisel.tensors.tensor import Tensor, as_tensor, format_shape


def decompose(
    tensor: Tensor,
    chisel: object = "universal",
    within: object = None,
    extend: bool = False,
    seed: int = 0,
) -> Decomposition:
    """Find bases in which a tensor shows the finest sparsity pattern Δ(C,δ) that can be found.

    The result has been verified in exact arithmetic. If there is no pattern it has one block on
    each mode, and its `reason` says why. A family is decomposed over its field of rational
    functions, and `undefined` tells at which values of the parameters the bases fail.

    Parameters
    ----------
    tensor : Tensor
    chisel : Chisel, rows or name
    within : restrictions from `exactchisel.restrictions`, optional
    extend : bool
        Move to an extension field if that splits the blocks further. Its degree is at most 64
        over GF(p). Over ℚ it is at most 120 for modes up to size 6, falling to 24 from size 30.
        Past that, `TooLargeError` is raised.
    seed : int
        The same input and seed give the same result.

    References
    ----------
    Brooksbank, Kassabov and Wilson, *Detecting sparsity patterns in tensor data*,
    arXiv:2408.17425, Algorithm 1.

    Examples
    --------
    >>> T = ec.gallery.scramble(ec.gallery.cyclic_algebra(4))
    >>> ec.decompose(T, "centroid").block_sizes[0]
    (1, 1, 2)
    >>> result = ec.decompose(T, "centroid", extend=True)
    >>> result.field, result.block_sizes[0], result.is_proved_finest
    (CyclotomicField(4), (1, 1, 1, 1), True)
    """
    problem = _as_problem(tensor, chisel, within, extend, seed)
    search = find_torus(problem, extend)
    eigenspaces = joint_eigenspaces(problem, search)
    return checked(ordered_decomposition(problem, search, eigenspaces))


def _as_problem(tensor: Tensor, chisel: object, within: object, extend: bool, seed: int) -> Problem:
    tensor, generator = as_tensor(tensor, symbols=True), as_generator(seed)
    chisel = as_chisel(chisel, tensor.valence, tensor.field, symbols=True)
    restrictions = as_restrictions(within, tensor.shape, tensor.field)
    extend = as_flag(extend, "extend")
    symbols = {*tensor.parameters, *chisel.parameters}
    if symbols and (extend or tensor.field.degree > 1):
        raise symbols_error("a tensor or chisel to be split over an extension field", symbols)
    if extend and fixed_field(restrictions, tensor.field).involution:
        raise ValueError("extend cannot be used with Hermitian operators, whose involution is lost")
    entries = sum(size * size for size in tensor.shape) * tensor.field.degree
    require_memory(60 * entries, f"the bases of a {format_shape(tensor.shape)} tensor")
    return Problem(tensor, chisel, restrictions, generator)
