"""Time families and long answers: python tests/benchmarks/families.py"""

import time

from sympy.abc import a, b, c, d, t, x, y, z

import exactchisel as ec
from exactchisel import algebras, gallery


def quotient(relation):
    return algebras.polynomial_quotient(relation, variables=[x])


def four_qubits():
    states = {"0000 1111": a + d, "0011 1100": a - d, "0101 1010": b + c, "0110 1001": b - c}
    entries = {tuple(map(int, s)): value for pair, value in states.items() for s in pair.split()}
    return ec.Tensor.from_entries((2,) * 4, entries)


def sheared_identity(exponent):
    entries = {(i, i): 1 for i in range(5)} | {(0, 1): 10**exponent}
    return ec.Tensor.from_entries((5, 5), entries)


def dimensions(tensor, *arguments):
    """Return the generic dimension, and the others that occur."""
    der = ec.derivations(tensor, *arguments)
    assert der.are_jumps_complete
    return der.dimension, {jump.dimension for jump in der.jumps}


def dimension(tensor):
    return len(ec.derivations(tensor).basis)  # which is the long answer


def primes(tensor):
    return dict(ec.exceptional_primes(tensor))


def jobs():
    """Yield a title, a function, its arguments, and the answer that is known."""
    hesse = algebras.polarization(x**3 + y**3 + z**3 + t * x * y * z, variables=[x, y, z])
    leibniz = [1, 1, -1], "leibniz"
    solvable = algebras.from_brackets("[e1,e2] = e2; [e1,e3] = t*e3")
    sl2 = gallery.simple_lie_algebra("A1")
    scrambled = gallery.scramble(quotient(x**8 - t))
    yield "jumps, Hesse pencil", dimensions, [hesse], (2, {4, 6})
    yield "jumps, x³⁰ − t", dimensions, [quotient(x**30 - t)], (60, {89})
    yield "jumps, scrambled x⁸ − t", dimensions, [scrambled], (16, {23})
    yield "jumps, x³ + ax + b", dimensions, [quotient(x**3 + a * x + b), *leibniz], (0, {1, 2})
    yield "jumps, δ-derivations of sl₂", dimensions, [sl2, [t, t, -1], "leibniz"], (0, {1, 3, 5})
    yield "jumps, solvable Lie algebras", dimensions, [solvable, *leibniz], (4, {6})
    yield "jumps, four qubits", lambda T: dimensions(T)[0], [four_qubits()], 3
    yield "primes, x¹² − 1", primes, [gallery.cyclic_algebra(12)], {2: 36, 3: 36}
    yield "primes, x³ + 5x + 101", primes, [quotient(x**3 + 5 * x + 101)], {17: 7, 16231: 7}
    yield "primes, octonions", primes, [gallery.octonions()], {2: 40}
    yield "Der, 5×5 matrix with an entry 10⁸⁰", dimension, [sheared_identity(80)], 25
    yield "Der, 5×5 matrix with an entry 10⁸⁰⁰", dimension, [sheared_identity(800)], 25
    long = gallery.scramble(gallery.cyclic_algebra(20), bound=100)
    yield "Der, x²⁰ − 1 scrambled by entries up to 100", dimension, [long], 40


if __name__ == "__main__":
    print("| Job | Seconds |\n|---|---|")
    for title, function, arguments, expected in jobs():
        start = time.perf_counter()
        answer = function(*arguments)
        assert answer == expected, f"{title}: expected {expected}, got {answer}"
        print(f"| {title} | {time.perf_counter() - start:.2g} |", flush=True)
