"""Verify the paper's example: the derivations of K[x]/(xᵈ − 1) for the chisel [1, 1, −1].

They are the triples (X, Y, (X + Y)ᵀ) of circulant matrices, unless the characteristic divides d.
Then d/dx is well defined on the quotient, and its multiples give d more dimensions.
"""

import sympy

import exactchisel as ec

CHISEL = [1, 1, -1]
FIELDS = [ec.QQ, ec.GF(2), ec.GF(3), ec.GF(4), ec.GF(5), ec.GF(7)]
DEGREES = range(1, 13)


def circulant(letter, d):
    """Return multiplication by the general polynomial, with coefficients named after a letter."""
    coefficients = sympy.symbols(f"{letter}:{d}")
    return sympy.Matrix(d, d, lambda i, j: coefficients[(i - j) % d])


def families(d):
    """Return the paper's family, and that family with the multiples of d/dx added."""
    X, Y = circulant("x", d), circulant("y", d)
    derivative = sympy.Matrix(d, d, lambda i, j: j if i == j - 1 else 0)
    Z = circulant("z", d) * derivative
    return (X, Y, (X + Y).T), (X + Z, Y + Z, (X + Y + Z).T)


def main(degrees=DEGREES):
    print("The general derivation for d = 3 over QQ:")
    sympy.pprint(ec.derivations(ec.gallery.cyclic_algebra(3), CHISEL).general_element())

    print("\nDimensions, with * where the circulants miss some derivations:")
    print("d".ljust(6), *(f"{d:3} " for d in degrees))
    expected = {d: families(d) for d in degrees}
    for field in FIELDS:
        cells = []
        for d, (circulants, enlarged) in expected.items():
            der = ec.derivations(ec.gallery.cyclic_algebra(d, field), CHISEL)
            has_extra = field.characteristic > 0 and d % field.characteristic == 0
            assert der.dimension == (3 * d if has_extra else 2 * d)
            assert der.check_family(enlarged if has_extra else circulants)
            cells.append(f"{der.dimension:3}{'*' if has_extra else ' '}")
        print(str(field).ljust(6), *cells)

    der = ec.derivations(ec.gallery.cyclic_algebra(3, ec.GF(3)), CHISEL)
    verdict = der.check_family(expected[3][0])
    print(f"\nAre the circulants everything for d = 3 over GF(3)?\n{verdict}")
    sympy.pprint(tuple(matrix.to_sympy() for matrix in verdict.witness))


if __name__ == "__main__":
    main()
