"""The benchmark: python tests/benchmarks/run.py [--sphere FILE] [WORD ...]

Each job runs in a new process. Its time is that of the public call, exact checks included, and is
the best of up to three runs. Its memory is the peak of the whole process, input included. Words
select the rows whose titles contain one of them.
"""

import argparse
import itertools
import math
import multiprocessing
import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np
import peers

import exactchisel as ec
from exactchisel import gallery

P = ec.GF(peers.PRIME)
RANK = "U", peers.flint_rank, 2000
FACES = [(12, 18), (16, 20), (22, 22)]
SUMMANDS = [(8, 12, 14), (10, 10, 16), (10, 14, 12), (10, 12, 14), (12, 12, 14)]

# Each experiment: its tensor, its chisel, and the number of blocks that mode 0 must come back in.
EXPERIMENTS = {
    "81³ surface": (lambda field: gallery.surface(81, field=field), "universal", 81),
    "40×60×70 curve": (lambda field: gallery.curve((40, 60, 70), field), "universal", 35),
    "50×60×70 face blocks": (lambda field: gallery.face_blocks(FACES, 70, field), "adjoint", 3),
    "50×60×70 diagonal blocks": (
        lambda field: gallery.diagonal_blocks(SUMMANDS, field),
        "centroid",
        5,
    ),
}


def timed(call, expected, runs=3):
    times = []
    while len(times) < runs and sum(times) < 5:
        start = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - start)
        assert answer == expected, f"expected {expected}, got {answer}"
    return min(times)


def surface(size, field=P, valence=3):
    tensor = gallery.scramble(gallery.surface(size, valence, field))
    return timed(lambda: ec.derivations(tensor).dimension, valence)


def slab(*shape):
    """The surface i + j + k = constant, in a box whose sides need not be equal."""
    is_used = sum(np.indices(shape, sparse=True)) == (sum(shape) - 3) // 2
    entries = np.random.default_rng(0).integers(1, peers.PRIME, shape) * is_used
    tensor = gallery.scramble(ec.Tensor(entries, P))
    return timed(lambda: ec.derivations(tensor).dimension, 3)


def dense(field, *shape):
    return gallery.random_tensor(shape, field)


def form(sign, *shape):
    array = np.random.default_rng(0).integers(peers.PRIME, size=shape)
    return ec.Tensor(array + sign * array.swapaxes(0, 1), P)


def scattered(size, count):
    generator = np.random.default_rng(0)
    indices = map(tuple, generator.integers(size, size=(count, 3)).tolist())
    values = generator.integers(1, peers.PRIME, count).tolist()
    return ec.Tensor.from_entries((size,) * 3, dict(zip(indices, values, strict=True)), P)


def symmetric_group(degree):
    from sympy.combinatorics import SymmetricGroup

    return ec.algebras.group_algebra(SymmetricGroup(degree))


def dimension(build, expected, *options):
    tensor = build[0](*build[1:])
    return timed(lambda: ec.derivations(tensor, *options).dimension, expected)


def blocks(build, expected, *options):
    tensor = build[0](*build[1:])
    return timed(lambda: len(ec.decompose(tensor, *options).block_sizes[0]) in expected, True)


def decompose_surface(size):
    tensor = gallery.scramble(gallery.surface(size, field=P))
    return timed(lambda: len(ec.decompose(tensor).block_sizes[0]), size)


def experiment(name, field):
    build, chisel, count = EXPERIMENTS[name]
    tensor = gallery.scramble(build(field))
    return timed(lambda: len(ec.decompose(tensor, chisel).block_sizes[0]), count)


def lie_algebra(cartan_type, solve, dimension):
    tensor = gallery.simple_lie_algebra(cartan_type)
    return timed(lambda: solve(tensor).dimension, dimension)


def sphere(path):
    with warnings.catch_warnings(action="ignore"):
        tensor = ec.read(path)
    return timed(lambda: ec.derivations(tensor).dimension, 1845)


def semisimple_type(build, solve, is_scrambled, expected):
    tensor = gallery.scramble(build()) if is_scrambled else build()
    return timed(lambda: solve(tensor).lie_algebra().semisimple_type(), expected)


def approximate(size):
    array, generator = np.array(gallery.surface(size).tolist(), float), np.random.default_rng(0)
    for _ in range(3):
        array = np.tensordot(array, generator.standard_normal((size, size)), (0, 0))
    return timed(lambda: len(ec.approximate.decompose(array).block_sizes[0]), size)


def with_peak(job, arguments):
    seconds = job(*arguments)
    unit = 1 if sys.platform == "darwin" else 1024
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


@cache
def measure(job, *arguments):
    """Return a job's seconds and peak gigabytes."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        return executor.submit(with_peak, job, arguments).result()


def rows(sphere_path):
    """Yield a title, a job, a yardstick, the largest ratio allowed, and the most gigabytes."""
    flint24, gap = ("FLINT, d=24", peers.flint_nullspace, 24), ("GAP, F₄", peers.gap_derivations)
    basis = ("change of basis", peers.change_of_basis, 200)
    yield "Der, surface, d=24", (surface, 24), flint24, 1 / 100, None
    yield (
        "Der, surface, d=30",
        (surface, 30),
        ("FLINT, d=30", peers.flint_nullspace, 30),
        1 / 300,
        None,
    )
    yield "Der, surface, d=200", (surface, 200), basis, 4, 1.5
    yield "decompose, surface, d=200", (decompose_surface, 200), basis, 60, 2
    for field, limit in [(ec.GF(2), 10), (ec.GF(3), 10), (ec.GF(2**61 - 1), 20), (ec.GF(256), 100)]:
        title = f"Der, surface, d=81, {field}".replace(str(2**61 - 1), "2⁶¹−1")
        yield title, (surface, 81, field), (f"{P}", surface, 81), limit, None
    for name in EXPERIMENTS:
        yield f"decompose, {name}", (experiment, name, P), flint24, 1, None
    for name in EXPERIMENTS:
        yield (
            f"decompose, {name}, ℚ",
            (experiment, name, ec.QQ),
            (f"{P}", experiment, name, P),
            100,
            None,
        )
    yield "Der, valence 4, d=30", (surface, 30, P, 4), flint24, 1, None
    yield "Der, valence 10, d=2", (surface, 2, P, 10), flint24, 1, None
    yield (
        "Leibniz derivations, F₄, ℚ",
        (lie_algebra, "F4", ec.algebra_derivations, 52),
        gap,
        1 / 30,
        None,
    )
    if sphere_path:
        yield "Der, OpenDleto sphere, ℚ", (sphere, sphere_path), gap, 1, 2
    octonions = semisimple_type, gallery.octonions, ec.derivations, True, "D4"
    yield "type of Der, scrambled octonions, ℚ", octonions, gap, 1, None
    albert = semisimple_type, gallery.albert_algebra, ec.algebra_derivations, False, "F4"
    yield "type of Leibniz derivations, Albert algebra, ℚ", albert, gap, 1, None
    yield (
        "approximate, surface, d=24",
        (approximate, 24),
        ("dense SVD", peers.dense_svd, 24),
        1 / 20,
        None,
    )
    yield "approximate, surface, d=81", (approximate, 81), flint24, 4, 1


def shape_rows():
    """Yield rows as `rows` does, for jobs other than the paper's own."""
    cyclic, group = gallery.cyclic_algebra, (symmetric_group, 5)
    for title, job, limit in [
        (
            "decompose, x²⁵⁵ − 1, GF(2), centroid",
            (blocks, (cyclic, 255, ec.GF(2)), (35,), "centroid"),
            10,
        ),
        ("Der, x²⁰⁰ − 1, ℚ, [1, 1, −1]", (dimension, (cyclic, 200), 400, (1, 1, -1)), 3),
        ("decompose, ℚ[S₅], centroid", (blocks, group, (7,), "centroid"), 3),
        ("decompose, ℚ[S₅]", (blocks, group, (120,)), 20),
        ("decompose, 200×200", (blocks, (dense, P, 200, 200), (200,)), 1),
        (
            "decompose, symmetric 200×200, tied",
            (blocks, (form, 1, 200, 200), (199, 200), "universal", "tied"),
            5,
        ),
        ("Der, 40×40, ℚ", (dimension, (dense, ec.QQ, 40, 40), 1600), 1),
        ("Der, 150×151×2", (dimension, (dense, P, 150, 151, 2), 5), 3),
        ("Der, skew 101×101×2", (dimension, (form, -1, 101, 101, 2), 106), 3),
        ("decompose, 30×30×2, ℚ", (blocks, (dense, ec.QQ, 30, 30, 2), (1,)), 3),
        ("Der, 200×201×3", (dimension, (dense, P, 200, 201, 3), 2), 3),
        ("Der, 20×20×398", (dimension, (dense, P, 20, 20, 398), 21), 3),
        ("Der, 20×20×400", (dimension, (dense, P, 20, 20, 400), 800), 3),
        ("Der, 20 qubits", (dimension, (dense, P, *[2] * 20), 19), 2),
        ("Der, 1000³ with 10,000 entries", (dimension, (scattered, 1000, 10_000), 2), 5),
    ]:
        yield title, job, RANK, limit, 1.5
    yield "Der, E₈, ℚ", (lie_algebra, "E8", ec.derivations, 250), RANK, 3, 0.7
    yield "Der, surface, 199×200×201", (slab, 199, 200, 201), ("d=200", surface, 200), 1.5, 1.5
    yield (
        "Der, surface, d=500",
        (surface, 500),
        ("change of basis", peers.change_of_basis, 500),
        4,
        5,
    )


def ratio(value):
    return f"1/{1 / value:.0f}" if value < 0.1 else f"{value:.3g}"


def print_row(title, job, yardstick, limit, memory):
    seconds, peak = measure(*job)
    peer = measure(*yardstick[1:])[0]
    target = f"≤ {ratio(limit)}" + (f", {memory} GB" if memory else "")
    if peer is None:
        comparison = "skipped: install GAP (Debian's gap-core) | | "
    else:
        is_met = seconds <= limit * peer and peak < (memory or math.inf)
        comparison = f"{yardstick[0]}: {peer:.3g} | {ratio(seconds / peer)} | {target}"
        comparison += "" if is_met else " MISSED"
    print(f"| {title} | {seconds:.3g} | {peak:.2f} | {comparison} |", flush=True)


def print_growth(sizes=(30, 81, 120, 200, 300)):
    print("\n| d | Seconds | Peak GB |\n|---|---|---|")
    for size in sizes:
        print("| {} | {:.3g} | {:.2f} |".format(size, *measure(surface, size)), flush=True)
    for low in (sizes[0], sizes[-2]):
        pairs = zip(measure(surface, low), measure(surface, sizes[-1]), strict=True)
        exponents = [math.log(large / small, sizes[-1] / low) for small, large in pairs]
        print(
            "From d={} to d={}: time d^{:.1f}, memory d^{:.1f}".format(low, sizes[-1], *exponents)
        )


def print_success_rates(count=50):
    fields = [ec.QQ, ec.GF(2), ec.GF(101)]
    print(f"\n| Shape | {' | '.join(map(str, fields))} |\n|---|---|---|---|")
    for sides in itertools.combinations_with_replacement(range(1, 5), 3):
        rates = []
        for field in fields:
            tensor = gallery.matrix_multiplication(*sides, field)
            results = (
                ec.decompose(gallery.scramble(tensor, seed, 3), seed=seed) for seed in range(count)
            )
            is_split = (
                x.pattern.shape == tensor.shape and len(x.pattern) == math.prod(sides)
                for x in results
            )
            rates.append(f"{sum(is_split)}/{count}")
        print(f"| {'×'.join(map(str, sides))} | {' | '.join(rates)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help='also "growth", and "splitting" for success rates')
    parser.add_argument("--sphere", help="OpenDleto's labs/geometry/sphere-51x51x51-source.txt")
    options = parser.parse_args()
    print("| Job | Seconds | Peak GB | Yardstick, seconds | Ratio | Target |\n" + "|---" * 6 + "|")
    for row in itertools.chain(rows(options.sphere), shape_rows()):
        if not options.words or any(word in row[0] for word in options.words):
            print_row(*row)
    if not options.sphere:
        print("The sphere row is skipped: name its file with --sphere.")
    for word, table in [("growth", print_growth), ("splitting", print_success_rates)]:
        if not options.words or word in options.words:
            table()


if __name__ == "__main__":
    main()
