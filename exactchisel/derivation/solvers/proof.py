"""From a space that contains the derivations down to the derivations, and the exact check."""

import itertools
from collections.abc import Sequence

import numpy as np

from exactchisel.derivation.solvers.frames import FramedTensor, widths_for
from exactchisel.derivation.solvers.whole import act
from exactchisel.linear.echelon import echelon, kernel
from exactchisel.linear.multimodular import images_past, integral, product_bound
from exactchisel.linear.storage.arrays import Array, concatenate, stack
from exactchisel.linear.storage.integers import EXACT_IN_FLOAT64
from exactchisel.linear.storage.pieces import pieces
from exactchisel.modules.spinning import nonscalar_part, spin
from exactchisel.support.progress import progress
from exactchisel.tensors.operators import identities, to_rows, to_stacks

MANY = 24  # tuples, past which it is quicker to check generators
BATCH_ENTRIES = 2**20  # small tensors are checked against many tuples in one product


def impose(framed: FramedTensor, chisel: Array, candidates: Array) -> Array:
    """Return the combinations of the candidates that satisfy the equations on the frames."""
    stacks = to_stacks(candidates, [len(frame) for frame in framed.frames[:-1]])
    images = [x @ frame for x, frame in zip(stacks, framed.frames, strict=False)]
    values = [
        framed.evaluate({int(a): images[a] * row[a] for a in np.flatnonzero(row.support())})
        for row in chisel
    ]
    combinations = kernel(concatenate([value.flattening() for value in values], axis=1).T)
    return candidates if len(combinations) == len(candidates) else combinations @ candidates


def cut(tensor: Array, chisel: Array, candidates: Array, generator: np.random.Generator) -> Array:
    """Impose random equations until they change nothing; every other round loses a candidate."""
    while count := len(candidates):
        widths = widths_for(tensor.shape, 2 * count + 16)
        candidates = impose(FramedTensor.random(tensor, widths, generator), chisel, candidates)
        if len(candidates) == count:
            break
    return candidates


def prove(tensor: Array, chisel: Array, candidates: Array, generator: np.random.Generator) -> Array:
    """Cut a reduced basis down until all that is left passes every equation.

    Each round imposes an equation that some candidate fails, and so loses a candidate.
    """
    while (index := find_violation(tensor, chisel, candidates)) is not None:
        units = [
            Array.units(tensor.field, np.array([i]), n).T
            for n, i in zip(tensor.shape, index, strict=True)
        ]
        candidates = impose(FramedTensor(tensor, units), chisel, candidates)
        candidates = cut(tensor, chisel, candidates, generator)
    return candidates


def find_violation(tensor: Array, chisel: Array, basis: Array) -> Sequence[int] | None:
    """Return the index of an equation that some row of a reduced basis fails, if there is one."""
    sizes = tensor.shape[:-1]
    scalars = kernel(chisel) @ identities(tensor.field, sizes).dense()
    coordinates = scalars[:, basis.support().argmax(axis=1)]
    if coordinates @ basis == scalars:  # these hold for every tensor, and so need no check
        basis = basis[echelon(coordinates).free]
    stacks = to_stacks(integral(basis), sizes)
    for row in chisel if len(basis) else ():
        modes = np.flatnonzero(row.support()).tolist()
        index = _find_nonzero(tensor, modes, to_rows([stacks[a] * row[a] for a in modes]))
        if index is not None:
            return index
    return None


def _find_nonzero(tensor: Array, modes: list[int], operators: Array) -> Sequence[int] | None:
    """Return an index at which Σ_a ⟨Γ | …, D_a·, …⟩ is not zero for some tuple."""
    sizes = [tensor.shape[mode] for mode in modes]
    is_many = len(operators) > MANY and len(operators) * tensor.coordinate_count > BATCH_ENTRIES
    if not tensor.field.characteristic:
        tensor, operators = integral(tensor), integral(operators)
        if (bound := product_bound(tensor, operators, sum(sizes))) > EXACT_IN_FLOAT64:
            images = images_past(bound, tensor, operators)
            indices = (_find_nonzero(image, modes, rows) for image, rows in images)
            return next((index for index in indices if index is not None), None)
    elif is_many and tensor.size > 8 * operators.shape[1] and len(modes) <= 4:
        operators = _beside_adjoints(
            tensor, dict(zip(modes, to_stacks(operators, sizes), strict=True))
        )
    step = max(1, BATCH_ENTRIES // tensor.coordinate_count)
    for start in progress(range(0, len(operators), step), "checking derivations"):
        stacks = to_stacks(operators[start : start + step], sizes)
        if (index := _evaluate(tensor, dict(zip(modes, stacks, strict=True)))) is not None:
            return index
    return None


def _evaluate(tensor: Array, stacks: dict[int, Array]) -> Sequence[int] | None:
    """Sum all terms but one a part at a time, which spares copies of a large tensor."""
    *others, axis = sorted(stacks, key=lambda mode: tensor.shape[mode])
    first = act(tensor, axis, stacks[axis])
    for piece in pieces(first, axis + 1, least=4 * stacks[axis].coordinate_count):
        part = tensor.take(piece, axis)
        total = sum((act(part, a, stacks[a]) for a in others), first.take(piece, axis + 1))
        if not total.is_zero():
            index = np.argwhere(total.support())[0, 1:]
            index[axis] += piece.start
            return list(map(int, index))
    return None


def _beside_adjoints(tensor: Array, stacks: dict[int, Array]) -> Array:
    """Return the tuples that are left to check, once those scalar on all but two modes are."""
    rows = to_rows(list(stacks.values()))
    proved = echelon(Array.zeros(tensor.field, 0, len(rows)))
    for a, b in itertools.combinations(stacks, 2):
        others = [x for mode, x in stacks.items() if mode not in (a, b)]
        chosen = kernel(concatenate([rows[:, :0], *map(nonscalar_part, others)], axis=1).T)
        if len(chosen) > MANY and len(proved.free):
            units = Array.identity(tensor.field, tensor.shape[a])
            left = sum((x[:, :1, :1] * units for x in others), stacks[a].T)
            if _are_adjoints(tensor, (a, b), chosen @ left, chosen @ -stacks[b]):
                proved = proved.extended(chosen)
    return rows[proved.free]


def _are_adjoints(tensor: Array, modes: tuple[int, int], left: Array, right: Array) -> bool:
    """Try to prove X·Γ = Γ·Y for many pairs, from a few that generate an algebra with them all.

    Products of such pairs are such pairs again.
    """
    field, sizes = tensor.field, [left.shape[1], right.shape[1]]
    one = to_rows([Array.identity(field, size)[None] for size in sizes])
    span = echelon(concatenate([one, to_rows([left, right])]))
    count = 2 if (field.order or 0) > 100 else 5
    x, y = to_stacks(
        Array.random(field, np.random.default_rng(0), count, span.rank) @ span.rows, sizes
    )
    if _evaluate(tensor, dict(zip(modes, (x.T, -y), strict=True))) is not None:
        return False
    lefts, rights = to_stacks(span.rows, sizes)
    products = stack([to_rows([lefts @ u, rights @ v]) for u, v in zip(x, y, strict=True)])
    is_closed = span.residues(products).is_zero()
    return is_closed and spin(products[..., span.pivots].T, one[:, span.pivots]).rank == span.rank
