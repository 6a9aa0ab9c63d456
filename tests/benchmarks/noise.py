"""Print the noise at which Algorithm 2 stops recovering each planted family.

    python tests/benchmarks/noise.py [--size 24] [--trials 5]

The noise rises through 1, 3, 10, 30, … × 10⁻⁵, until most of the trials fail.
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from measured import disguise, families, is_recovered

from exactchisel import approximate

LEVELS = [factor * 10.0**exponent for exponent in range(-5, 0) for factor in (1, 3)]


def first_failure(name, tensor, chisel, trials, orthogonal, is_told):
    for noise in LEVELS:
        outcomes = []
        while max(outcomes.count(True), outcomes.count(False)) <= trials // 2:
            array, matrices = disguise(tensor, noise, len(outcomes), orthogonal)
            tolerance = 1.5 * noise if is_told else None
            rough = approximate.decompose(array, chisel, tolerance=tolerance)
            outcomes.append(is_recovered(rough, name, tensor, matrices))
        if not outcomes[-1]:
            return f"{noise:.0e}"
    return f"over {LEVELS[-1]:.0e}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", type=int, default=24)
    parser.add_argument("--trials", type=int, default=5)
    options = parser.parse_args()
    print("| Family | Shape | Orthogonal | Orthogonal, tolerance given | Gaussian |")
    print("|---|---|---|---|---|")
    for name, (tensor, chisel) in families(options.size).items():
        cells = [
            first_failure(name, tensor, chisel, options.trials, orthogonal, is_told)
            for orthogonal, is_told in ((True, False), (True, True), (False, False))
        ]
        shape = "×".join(map(str, tensor.shape))
        print(f"| {name} | {shape} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
