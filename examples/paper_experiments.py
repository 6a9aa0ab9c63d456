"""Reproduce the paper's experiments: plant a pattern, scramble it, and chisel it out again.

    python examples/paper_experiments.py pictures
    python examples/paper_experiments.py pictures --size 81 --only surface --noise 1e-4

Each experiment writes a picture and a report into the folder. With --noise it uses Algorithm 2,
on floating-point data in random orthogonal bases; otherwise it is exact.
"""

import argparse
from pathlib import Path

import numpy as np

import exactchisel as ec
from exactchisel import approximate, gallery


def thirds(size, modes):
    """Return the shapes of three unequal blocks that fill a cube."""
    parts = [size // 4, size // 3, size - size // 4 - size // 3]
    return [[parts[(block + mode) % 3] for mode in range(modes)] for block in range(3)]


# For each experiment: its chisel, and its tensor with sides near d over a field K.
EXPERIMENTS = {
    "surface": ("universal", lambda d, K: gallery.surface(d, field=K)),
    "curve": ("universal", lambda d, K: gallery.curve((2 * d // 3, d, 7 * d // 6), K)),
    "sphere": ("universal", lambda d, K: gallery.sphere((d // 2 - 1) | 1, K)),
    "face_blocks": ("adjoint", lambda d, K: gallery.face_blocks(thirds(d, 2), d, K)),
    "diagonal_blocks": ("centroid", lambda d, K: gallery.diagonal_blocks(thirds(d, 3), K)),
    "tucker": ("tucker", lambda d, K: gallery.tucker_core([d // 2] * 3, [d] * 3, K)),
}


def measured(tensor, noise):
    """Return a tensor as floats in random orthogonal bases, with relative noise."""
    generator = np.random.default_rng(0)
    array = np.array(tensor.tolist(), dtype=float)
    for size in tensor.shape:
        rotation = np.linalg.qr(generator.standard_normal((size, size))).Q
        array = np.tensordot(array, rotation, axes=(0, 0))
    return array + noise * array.std() * generator.standard_normal(array.shape)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where to write the pictures and reports")
    parser.add_argument("--size", type=int, default=18, help="the side of the tensors, from 6 up")
    parser.add_argument("--only", nargs="+", choices=EXPERIMENTS, default=list(EXPERIMENTS))
    arithmetic = parser.add_mutually_exclusive_group()
    arithmetic.add_argument("--prime", type=int, help="work modulo a prime, and not over QQ")
    arithmetic.add_argument("--noise", type=float, help="use Algorithm 2, at this relative noise")
    options = parser.parse_args(arguments)
    if options.size < 6:
        parser.error("--size must be at least 6")

    options.folder.mkdir(parents=True, exist_ok=True)
    for name in options.only:
        chisel, plant = EXPERIMENTS[name]
        tensor = plant(options.size, ec.GF(options.prime) if options.prime else ec.QQ)
        if options.noise is None:
            result = ec.decompose(gallery.scramble(tensor), chisel)
        else:
            result = approximate.decompose(measured(tensor, options.noise), chisel)
        result.draw().savefig(options.folder / f"{name}.png", dpi=100)
        (options.folder / f"{name}.txt").write_text(f"{result}\n", encoding="utf-8")
        print(f"{name}: {result!r}")


if __name__ == "__main__":
    main()
