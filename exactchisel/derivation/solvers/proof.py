"""From a space that contains the derivations down to the derivations, and the exact check."""

from collections.abc import Sequence

import numpy as np

from exactchisel.derivation.solvers.frames import FramedTensor, widths_for
from exactchisel.derivation.solvers.whole import act
from exactchisel.linear.echelon import echelon, kernel
from exactchisel.linear.multimodular import images_past, integral, product_bound
from exactchisel.linear.storage.arrays import Array, concatenate, pieces
from exactchisel.linear.storage.integers import EXACT_IN_FLOAT64
from exactchisel.support.progress import progress
from exactchisel.tensors.operators import identities, to_rows, to_stacks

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
    basis = integral(basis)
    step = max(1, BATCH_ENTRIES // tensor.coordinate_count)
    for start in progress(range(0, len(basis), step), "checking derivations"):
        stacks = to_stacks(basis[start : start + step], sizes)
        for row in chisel:
            modes = np.flatnonzero(row.support()).tolist()
            index = _find_nonzero(tensor, modes, to_rows([stacks[a] * row[a] for a in modes]))
            if index is not None:
                return index
    return None


def _find_nonzero(tensor: Array, modes: list[int], operators: Array) -> Sequence[int] | None:
    """Return an index at which Σ_a ⟨Γ | …, D_a·, …⟩ is not zero for some tuple."""
    sizes = [tensor.shape[mode] for mode in modes]
    if not tensor.field.characteristic:
        tensor, operators = integral(tensor), integral(operators)
        if (bound := product_bound(tensor, operators, sum(sizes))) > EXACT_IN_FLOAT64:
            images = images_past(bound, tensor, operators)
            indices = (_find_nonzero(image, modes, rows) for image, rows in images)
            return next((index for index in indices if index is not None), None)
    # All terms but one are summed a part at a time, which spares copies of a large tensor.
    stacks = dict(zip(modes, to_stacks(operators, sizes), strict=True))
    axis = max(modes, key=lambda mode: tensor.shape[mode])
    first = act(tensor, axis, stacks.pop(axis))
    for piece in pieces(first, axis + 1, least=4 * operators.coordinate_count):
        part = tensor.take(piece, axis)
        total = sum((act(part, a, x) for a, x in stacks.items()), first.take(piece, axis + 1))
        if not total.is_zero():
            index = np.argwhere(total.support())[0, 1:]
            index[axis] += piece.start
            return list(map(int, index))
    return None
