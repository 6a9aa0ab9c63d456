"""Der on random shapes: python tests/benchmarks/shapes.py [COUNT [SEED]]

The tensors are dense and random over GF(32003), with up to 10⁶ entries. Half have a valence from
2 to 20, and half from 3 to 5, where the large modes are. The sizes are drawn on a log scale.
"""

import sys

import numpy as np
from run import RANK, P, measure, timed

import exactchisel as ec

ENTRIES = 10**6
WORST = 8


def shapes(count, seed):
    generator = np.random.default_rng(seed)
    for number in range(count):
        valence = generator.integers(*[(2, 21), (3, 6)][number % 2])
        shares = generator.dirichlet(np.ones(valence))
        sizes, room = [], ENTRIES ** generator.uniform(0.5, 1) if number % 3 == 0 else ENTRIES
        for mode in range(valence):
            sizes.append(int(room ** (shares[mode] / shares[mode:].sum()) + 1e-9))
            room /= sizes[-1]
        yield tuple(generator.permutation(sizes).tolist())


def solve(shape):
    tensor = ec.gallery.random_tensor(shape, P)
    return timed(lambda: ec.derivations(tensor).dimension >= len(shape) - 1, True, runs=1)


def main(count=100, seed=0):
    unit = measure(*RANK[1:])[0]
    results = [(*measure(solve, shape), shape) for shape in shapes(count, seed)]
    misses = sum(seconds > 5 * unit or peak > 2 for seconds, peak, _ in results)
    median = np.median([seconds for seconds, _, _ in results]) / unit
    print(f"U is {unit:.3g} s. Of {count} shapes, {misses} pass 5 U or 2 GB.")
    print(
        f"The median is {median:.2g} U, and the highest peak {max(x[1] for x in results):.2f} GB."
    )
    print("\n| Shape | Seconds | U | Peak GB |\n|---|---|---|---|")
    for seconds, peak, shape in sorted(results, reverse=True)[:WORST]:
        print(
            f"| {'×'.join(map(str, shape))} | {seconds:.3g} | {seconds / unit:.2f} | {peak:.2f} |"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
