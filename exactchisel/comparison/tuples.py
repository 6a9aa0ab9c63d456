"""Tuples of matrices up to XᵀSₖY, which is isomorphism of modules and is decided over any field.

The homomorphisms between two tuples are found in the adjoint algebra of their direct sum. Common
summands are split off by Fitting's lemma, and cancel by the theorem of Krull and Schmidt.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from exactchisel.derivation.space import derivations, solutions_of
from exactchisel.linear.echelon import echelon, inverse, rank, row_space, solve
from exactchisel.linear.lattices import primitive
from exactchisel.linear.storage.arrays import Array, block_diagonal, concatenate
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.support.verdicts import Verdict
from exactchisel.tensors.operators import to_sparse_stacks
from exactchisel.tensors.pencil_blocks import Splitting, split_pencil
from exactchisel.tensors.tensor import Tensor

SMALL_SYSTEM = 50_000  # entries; a search through bases meets thousands of such tuples
BOUNDS = (
    1,
    1,
    1,
    9,
    99,
    99,
)  # on the coefficients of the random tries; small ones keep a witness short


def equivalence(first: Array, second: Array, generator: np.random.Generator) -> Verdict:
    """Compare two stacks of matrices. The witness is X and Y with Xᵀ·first[k]·Y = second[k]."""
    first, second = independent_slices(first, second)
    count, height, width = first.shape
    if count <= 2:
        zeros = Array.zeros(first.field, 2 - count, height, width)
        own, other = (split_pencil(*concatenate([x, zeros])) for x in (first, second))
        if own[:4] != other[:4]:
            return Verdict(False, "the Kronecker forms of the matrices differ")
        return Verdict(True, "the Kronecker forms agree", through_kronecker_form(own, other))

    is_small = first.field.order and first.size * (height**2 + width**2) <= SMALL_SYSTEM
    if is_small and not _has_homomorphism(first, second):
        return Verdict(False, "as modules, the tuples of matrices have no homomorphism but 0")
    rows, columns = adjoints(block_diagonal([first, second]))
    maps = [[_corner(rows, columns, target, source) for source in (0, 1)] for target in (0, 1)]
    if len({len(x) for x in itertools.chain(*maps)}) > 1:
        (a, b), (c, d) = ([len(x) for x in row] for row in maps)
        return Verdict(
            False,
            f"as modules S and T, the tuples of matrices have dim End(S) = {a}, dim End(T) = {d}, "
            f"dim Hom(S, T) = {c} and dim Hom(T, S) = {b}",
        )
    found = _invertible(maps[1][0], maps[0][1], generator)
    if found is None:
        reason = "as modules, the tuples of matrices have different indecomposable summands"
        return Verdict(False, reason)
    witness = [found[:height, :height].T, inverse(found[height:, height:])]
    return Verdict(True, "the tuples of matrices are isomorphic as modules", witness)


def through_kronecker_form(first: Splitting, second: Splitting) -> list[Array]:
    """Return X and Y that take one pencil to another, which has the same invariants."""
    quotients = map(solve, second.bases, first.bases)
    return [quotient.T for quotient in quotients if quotient is not None]


def independent_slices(first: Array, second: Array) -> tuple[Array, Array]:
    """Drop the matrices that depend on earlier ones, in the same way in both stacks."""
    kept = echelon(concatenate([first.flattening(), second.flattening()], axis=1).T).pivots
    return first[kept], second[kept]


def adjoints(matrices: Array) -> list[SparseArray]:
    """Return a basis of the pairs with AᵀM = MB for every M, as a stack of A and one of B."""
    tensor = Tensor(matrices.moveaxis(0, 2))
    return to_sparse_stacks(solutions_of(derivations(tensor, [1, -1, 0])).rows, tensor.shape)[:2]


def _has_homomorphism(first: Array, second: Array) -> bool:
    """Tell whether P·first[k] = second[k]·Q has a solution other than 0, by one elimination."""
    rows, columns = (Array.identity(first.field, size) for size in first.shape[1:])
    left = rows[:, None, :, None] * first.T[:, None, :, None, :]
    right = second[:, :, None, :, None] * columns[:, None, :]
    system = concatenate([x.reshape(first.size, -1) for x in (left, right)], axis=1)
    return rank(system) < system.shape[1]


def _corner(rows: SparseArray, columns: SparseArray, target: int, source: int) -> Array:
    """Return the homomorphisms from one half of a direct sum to another, as diag(Aᵀ, B)."""
    parts = []
    for stack in (rows.transpose(0, 2, 1), columns):
        halves = np.arange(stack.shape[1]).reshape(2, -1)
        parts.append(stack.take(halves[target], 1).take(halves[source], 2))
    # The basis is reduced, so each of its elements lies in one corner.
    used = np.unique(np.concatenate([part.indices[:, 0] for part in parts]))
    return block_diagonal([part.take(used, 0).dense() for part in parts])


def _invertible(forth: Array, back: Array, generator: np.random.Generator) -> Array | None:
    """Return an invertible homomorphism, or None if it is proved that there is none."""
    field, size = forth.field, forth.shape[1]
    total = Array.zeros(field, size, size)
    source = target = Array.identity(field, size)  # the projections on what is not yet matched
    while not source.is_zero():  # each round lowers their rank
        forth, back = _projected(target, forth, source), _projected(source, back, target)
        for f, g in _pairs(forth, back, generator):
            if rank(total + f) == size:
                return total + f
            if not (matched := _fitting_projection(g @ f)).is_zero():
                break
        else:  # an algebra that nilpotent elements span is nilpotent, so no g·f is invertible
            return None
        total += f @ matched
        source, target = source - matched, target - _fitting_projection(f @ g)
    return total


def _projected(left: Array, maps: Array, right: Array) -> Array:
    rows = primitive(row_space((maps @ right).contract(1, left.T).flattening()))
    return rows.reshape(len(rows), *maps.shape[1:])


def _pairs(
    forth: Array, back: Array, generator: np.random.Generator
) -> Iterator[tuple[Array, Array]]:
    """Yield some random maps there and back, and then every pair from the two bases."""
    for bound in BOUNDS:
        f, g = (Array.random(x.field, generator, len(x), bound=bound) @ x for x in (forth, back))
        yield f, g
    yield from itertools.product(forth, back)


def _fitting_projection(matrix: Array) -> Array:
    """Return the projection on the image of a high power, along its kernel."""
    image = row_space(matrix.T)
    cokernel = row_space(matrix)
    # Each round lowers the rank.
    while len(smaller := row_space(image @ matrix.T)) < len(image):
        image, cokernel = smaller, row_space(cokernel @ matrix)
    return image.T @ inverse(cokernel @ image.T) @ cokernel if len(image) else matrix * 0
