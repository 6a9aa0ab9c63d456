"""Splits and proofs over ℚ and number fields: python tests/benchmarks/splits.py [WORD ...]

Each tensor is scrambled 20 times with entries up to 3, and 20 times with entries up to 100. A run
counts if it has the known blocks and is proved finest. Words select the rows whose titles contain
one of them.
"""

import argparse
import sys
import time
from pathlib import Path

import exactchisel as ec

sys.path.insert(0, str(Path(__file__).parents[1] / "decomposition"))
from classical import CASES, digits

EXTENSIONS = ["x^23 - 1", "x^4 - x - 1", "x^5 - 2", "x^7 - 2", "x^5 + 20*x + 16", "x^5 - x - 1"]


def print_row(title, case, count):
    cells = []
    for bound in (3, 100):
        times, right, longest = [], 0, 0
        for seed in range(count):
            tensor, blocks = case.scrambled(seed, bound)
            start = time.perf_counter()
            result = ec.decompose(tensor, within=case.within)
            times.append(time.perf_counter() - start)
            right += result.is_proved_finest and sorted(result.block_sizes[0]) == sorted(blocks)
            longest = max(longest, digits(result))
        cells += [f"{right}/{count}", f"{max(times):.2f}", longest]
    print("|", " | ".join(map(str, [title, *cells, result.proof])), "|", flush=True)


def print_extensions():
    print("\n| extend=True on K[x]/(f) | Degree | Seconds |\n|---|---|---|")
    for polynomial in EXTENSIONS:
        tensor, start = ec.algebras.polynomial_quotient(polynomial), time.perf_counter()
        degree = ec.decompose(tensor, "centroid", extend=True).field.degree
        print(f"| {polynomial} | {degree} | {time.perf_counter() - start:.2f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help='also "extend"')
    parser.add_argument("--count", type=int, default=20, help="scrambles of each kind")
    options = parser.parse_args()
    columns = "| Right, up to 3 | Slowest, s | Digits | Right, up to 100 | Slowest, s | Digits"
    print(f"| Tensor {columns} | Proof |\n" + "|---" * 8 + "|")
    for title, case in CASES.items():
        if not options.words or any(word in title for word in options.words):
            print_row(title, case, options.count)
    if not options.words or "extend" in options.words:
        print_extensions()


if __name__ == "__main__":
    main()
