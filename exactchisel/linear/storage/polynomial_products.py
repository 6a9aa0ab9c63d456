"""Products over a number field of high degree, by FLINT's products of polynomials.

Writing an entry as a matrix over ℚ costs degree³ operations, which long integers make slow.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import flint
import numpy as np

from exactchisel.fields.elements import to_flint_polynomial
from exactchisel.fields.fields import Field
from exactchisel.linear.storage.integers import Integers

LEAST_DEGREE = 16  # below this the matrices over ℚ are quicker
LONG_MODULUS = 100  # with a larger coefficient, the powers of the generator pass a word


def prefers_polynomials(field: Field, *factors: Integers) -> bool:
    """Tell whether the field's degree is high, and the factors or its own table are long."""
    if field.characteristic or field.degree < LEAST_DEGREE:
        return False
    return any(x.dtype == object for x in factors) or any(
        c * c > LONG_MODULUS**2 for c in field.modulus
    )


def polynomial_product(
    multiply: Callable[[Any, Any], Any], left: Integers, right: Integers, field: Field
) -> tuple[Integers, int]:
    """Return the numerators and denominator of a product. The last axes hold coordinates."""
    divisor = to_flint_polynomial(field.modulus, 0)
    unreduced = multiply(_polynomials(left), _polynomials(right))
    product = [flint.fmpq_poly(entry) % divisor for entry in unreduced.flat]
    denominator = math.lcm(*(int(x.denom()) for x in product))
    numerators = np.zeros((len(product), field.degree), dtype=object)
    for row, entry in zip(numerators, product, strict=True):
        row[: entry.length()] = list(map(int, (entry * denominator).numer().coeffs()))
    return numerators.reshape(*unreduced.shape, field.degree), denominator


def _polynomials(values: Integers) -> Integers:
    rows = values.reshape(-1, values.shape[-1]).tolist()
    return np.fromiter(map(flint.fmpz_poly, rows), object, len(rows)).reshape(values.shape[:-1])
