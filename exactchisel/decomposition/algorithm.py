"""Algorithm 1: from a tensor and a chisel to bases that show a sparsity pattern."""

import math

import numpy as np

from exactchisel.arguments import as_generator
from exactchisel.arithmetic.sparse import SparseArray
from exactchisel.chisels.chisel import Chisel, as_chisel
from exactchisel.decomposition.eigenspaces import Eigenspaces, find_eigenspaces
from exactchisel.decomposition.maximality import Proof
from exactchisel.decomposition.ordering import ordered_decomposition
from exactchisel.decomposition.result import Decomposition
from exactchisel.derivation.restrictions import Restriction, as_restrictions, fixed_field
from exactchisel.resources import require_memory
from exactchisel.tensors import Tensor, as_tensor, format_shape

REDUCIBLE_SIZE = 10**6  # a sparse tensor with more positions is never made dense to be reduced


def decompose(
    tensor: Tensor,
    chisel: object = "universal",
    within: object = None,
    extend: bool = False,
    seed: int = 0,
) -> Decomposition:
    """Find bases in which a tensor shows the finest sparsity pattern Δ(C,δ) that can be found.

    The result has been verified in exact arithmetic. If there is no pattern it has one block on
    each mode, and its `reason` says why.

    Parameters
    ----------
    tensor : Tensor
    chisel : Chisel, rows or name
    within : restrictions from `exactchisel.restrictions`, optional
    extend : bool
        Move to an extension field if that splits the blocks further. Its degree is at most 24
        over ℚ and 64 over GF(p); past that, `TooLargeError` is raised.
    seed : int
        The same input and seed give the same result.

    Examples
    --------
    >>> T = ec.gallery.scramble(ec.gallery.cyclic_algebra(4))
    >>> ec.decompose(T, "centroid").block_sizes[0]
    (1, 1, 2)
    >>> result = ec.decompose(T, "centroid", extend=True)
    >>> result.field, result.block_sizes[0], result.is_proved_finest
    (CyclotomicField(4), (1, 1, 1, 1), True)
    """
    tensor, generator = as_tensor(tensor), as_generator(seed)
    chisel = as_chisel(chisel, tensor.valence, tensor.field)
    restrictions = as_restrictions(within, tensor.shape, tensor.field)
    if not isinstance(extend, bool | np.bool_):
        raise TypeError(f"extend must be True or False, got {extend!r}")
    if extend and fixed_field(restrictions, tensor.field).involution:
        raise ValueError("extend cannot be used with Hermitian operators, whose involution is lost")

    entries = sum(size * size for size in tensor.shape) * tensor.field.degree
    require_memory(60 * entries, f"the bases of a {format_shape(tensor.shape)} tensor")

    found = _best_eigenspaces(tensor, chisel, restrictions, bool(extend), generator)
    result = ordered_decomposition(tensor, chisel, restrictions, found, _reason(found), generator)
    return result._checked()


def _best_eigenspaces(
    tensor: Tensor,
    chisel: Chisel,
    restrictions: tuple[Restriction, ...],
    extend: bool,
    generator: np.random.Generator,
) -> Eigenspaces:
    """Reduce a rational tensor's lattices, unless it is sparse and its own bases settle it."""
    reduce = not tensor.field.characteristic
    if reduce and isinstance(tensor._storage, SparseArray):
        reduce = math.prod(tensor.shape) <= REDUCIBLE_SIZE
        if reduce:
            found = find_eigenspaces(tensor, chisel, restrictions, False, False, generator)
            if found.proof and not found.obstructions:
                return found
    return find_eigenspaces(tensor, chisel, restrictions, reduce, extend, generator)


def _reason(found: Eigenspaces) -> str:
    field, proof = found.weights.rows.field, found.proof
    if len(found.blocks) > found.weights.chisel.shape[1]:
        if proof is None:
            return f"No finer split was found over {field}, but one may exist."
        if proof is Proof.LINES:
            return f"Proved finest: {proof.value}."
        subject = "of the derivations that preserve the blocks"
        return f"Proved finest over {field}: {subject}, {proof.value}."
    if proof in (Proof.LINES, Proof.SCALAR):
        return "Proved to have no pattern: there are only scalar derivations."
    if proof is Proof.NILPOTENT:
        return "Proved to have no pattern: beyond the scalars there are only nilpotent derivations."
    if proof is None:
        return (
            f"No split was found over {field}, but one may exist: some derivations are not scalar."
        )
    return f"Proved to have no split over {field}: of the derivations, {proof.value}."
