"""The paper's planted families as noisy floating-point arrays, and a judge of their recovery."""

import numpy as np

import exactchisel as ec


def families(size):
    """Return each family's tensor, with sides near `size`, and its chisel."""
    a, b, c = size // 4, size // 3, size - size // 4 - size // 3
    return {
        "surface": (ec.gallery.surface(size), "universal"),
        "curve": (ec.gallery.curve((2 * size // 3, size, 7 * size // 6)), "universal"),
        "sphere": (ec.gallery.sphere(size // 2 - 1 | 1), "universal"),
        "face blocks": (ec.gallery.face_blocks([(a, b), (b, c), (c, a)], size), "adjoint"),
        "diagonal blocks": (
            ec.gallery.diagonal_blocks([(a, b, c), (b, c, a), (c, a, b)]),
            "centroid",
        ),
        "Tucker": (ec.gallery.tucker_core((b, c, size // 2), (size,) * 3), "tucker"),
    }


def in_bases(array, matrices):
    for matrix in matrices:
        array = np.tensordot(array, matrix, axes=(0, 0))
    return array


def disguise(tensor, noise, seed=0, orthogonal=False):
    """Return a tensor in Gaussian or orthogonal bases, plus relative noise; and those bases."""
    generator = np.random.default_rng(seed)
    matrices = [generator.standard_normal((size, size)) for size in tensor.shape]
    matrices = [np.linalg.qr(matrix).Q if orthogonal else matrix for matrix in matrices]
    array = in_bases(np.array(tensor.tolist(), dtype=float), matrices)
    error = generator.standard_normal(array.shape)
    return array + error * (noise * np.linalg.norm(array) / np.linalg.norm(error)), matrices


def planted_cells(name, tensor):
    """Return the number of entries that the planted pattern allows."""
    if name != "curve":
        return tensor.nonzero_count  # the other families fill their patterns
    count = min(tensor.shape[0], tensor.shape[1], (tensor.shape[2] + 1) // 2)
    levels = zip(np.indices(tensor.shape), (count, count, 2 * count - 1), tensor.shape, strict=True)
    i, j, k = (index * number // size for index, number, size in levels)
    return int((i + j == k).sum())


def is_recovered(rough, name, tensor, matrices, leak=0.1):
    """Tell whether a pattern is as sparse as the planted one, and holds the noiseless tensor."""
    bases = []
    for matrix, basis, sizes in zip(matrices, rough.bases, rough.block_sizes, strict=True):
        blocks = np.split(matrix @ basis, np.cumsum(sizes)[:-1], axis=1)
        bases.append(np.hstack([np.linalg.qr(block).Q for block in blocks]))
    clean = in_bases(np.array(tensor.tolist(), dtype=float), bases)
    mask = rough.pattern[np.ix_(*(np.repeat(range(len(x)), x) for x in rough.block_sizes))]
    is_inside = np.linalg.norm(clean[~mask]) <= leak * np.linalg.norm(clean)
    return bool(rough.found and is_inside and mask.sum() <= planted_cells(name, tensor))
