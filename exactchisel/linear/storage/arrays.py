"""Dense arrays over a field, with NumPy's indexing and broadcasting.

An array is an array of integers and one common denominator. The integers have an extra last
axis: each entry's coefficients over the prime field. Over a function field the rational functions
themselves stand in place of the integers. Arrays are never changed once made.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactchisel.fields.elements import FieldElement, Rational
from exactchisel.fields.fields import Field, Scalar
from exactchisel.fields.functions import FunctionField, RationalFunction, is_number_field, terms_of
from exactchisel.linear.storage import integers
from exactchisel.linear.storage.function_arrays import mapped, matrix_product
from exactchisel.linear.storage.integers import Integers
from exactchisel.linear.storage.pieces import product_in_pieces
from exactchisel.linear.storage.polynomial_products import (
    polynomial_product,
    prefers_polynomials,
)
from exactchisel.support.resources import require_memory


class Array:
    """A dense array over a field, in lowest terms. An array with no axes is a scalar."""

    __slots__ = ("denominator", "field", "numerators")
    __array_ufunc__ = None

    def __init__(self, field: Field, numerators: Integers, denominator: int = 1) -> None:
        """Wrap integers that are reduced modulo the characteristic already."""
        if is_number_field(field):
            divisor = integers.content(numerators, denominator) if denominator != 1 else 1
            if divisor > 1:
                numerators = integers.divide(numerators, divisor)
                denominator //= divisor
            elif numerators.dtype == object:
                numerators = integers.compact(numerators)
        self.field = field
        self.numerators = numerators
        self.denominator = denominator

    @staticmethod
    def from_integers(field: Field, values: Any) -> Array:
        """Map integers or booleans, of any shape, into the field."""
        whole = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
        if isinstance(field, FunctionField):
            return Array(field, mapped(lambda x: field(int(x)), whole[..., None]))
        residues = integers.reduce(integers.compact(whole[..., None]), field.characteristic)
        return Array(field.prime_field, residues).extend(field)

    @staticmethod
    def from_coefficients(field: Field, rows: Sequence[Sequence[Rational]]) -> Array:
        """Return a vector from each entry's coefficients, which lie in the prime field."""
        if isinstance(field, FunctionField):
            return Array(field, np.fromiter((x for (x,) in rows), object, len(rows))[:, None])
        denominator = 1
        for divisor in {c.denominator for row in rows for c in row}:
            denominator = math.lcm(denominator, divisor)
            size = len(rows) * denominator.bit_length() / 7
            require_memory(size, "putting the entries over a common denominator")
        flat = [c.numerator * (denominator // c.denominator) for row in rows for c in row]
        values = np.array(flat, dtype=object).reshape(len(rows), field.degree)
        return Array(field, integers.reduce(values, field.characteristic), denominator)

    @staticmethod
    def from_scalars(field: Field, values: Sequence[object]) -> Array:
        """Return a vector of anything that the field converts."""
        return Array.from_coefficients(field, [field(value).coefficients for value in values])

    @staticmethod
    def zeros(field: Field, *shape: int) -> Array:
        """Return an array of zeros."""
        require_memory(8 * field.degree * math.prod(shape), f"a dense array of shape {shape}")
        if isinstance(field, FunctionField):
            return Array(field, np.full((*shape, 1), field.zero, dtype=object))
        dtype = object if field.characteristic >= integers.WORD else np.int64
        return Array(field, np.zeros((*shape, field.degree), dtype=dtype))

    @staticmethod
    def identity(field: Field, size: int) -> Array:
        """Return an identity matrix."""
        return Array.units(field, np.arange(size), size)

    @staticmethod
    def units(field: Field, columns: Integers, width: int) -> Array:
        """Return the matrix whose row i is the unit vector at `columns[i]`."""
        result = Array.zeros(field, len(columns), width)
        one = field.one if isinstance(field, FunctionField) else 1
        result.numerators[np.arange(len(columns)), columns, 0] = one
        return result

    @staticmethod
    def random(field: Field, generator: np.random.Generator, *shape: int, bound: int = 9) -> Array:
        """Return random entries; in an infinite field, integers up to the bound."""
        if field.order is None:
            return Array.from_integers(field, generator.integers(-bound, bound + 1, shape))
        values = generator.integers(min(field.characteristic, 2**62), size=(*shape, field.degree))
        return Array(field, integers.reduce(values, field.characteristic))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.numerators.shape[:-1]

    @property
    def ndim(self) -> int:
        return self.numerators.ndim - 1

    @property
    def size(self) -> int:
        return self.numerators.size // self.field.degree

    @property
    def coordinate_count(self) -> int:
        """The number of stored integers, by which memory is estimated."""
        return self.numerators.size

    @property
    def height(self) -> int:
        """The largest absolute value of a coordinate, once the denominator is cleared."""
        if isinstance(self.field, FunctionField):
            terms = (terms_of(entry.numerator).values() for entry in self.elements())
            return max((abs(c.numerator) for each in terms for c in each), default=0)
        return integers.height(self.numerators)

    def cleared(self) -> Integers:
        """Return the coordinates times the denominator, on a new last axis; or their residues."""
        return self.numerators

    def row_labels(self) -> Integers:
        """Return an integer for each row of a matrix, equal just where the rows are."""
        if isinstance(self.field, FunctionField):
            numbers: dict[Any, int] = {self.field.zero: 0}
            labels = mapped(lambda x: numbers.setdefault(x, len(numbers)), self.numerators[..., 0])
            return integers.label_rows(labels.astype(np.int64))
        return integers.label_rows(
            self.numerators.reshape(len(self), self.shape[1] * self.field.degree)
        )

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Array]:
        return (self[index] for index in range(len(self)))

    def _rearranged(self, numerators: Integers) -> Array:
        """Wrap the same entries in another order, which need no reduction."""
        result = Array.__new__(Array)
        result.field, result.denominator = self.field, self.denominator
        result.numerators = numerators
        return result

    def __getitem__(self, key: Any) -> Array:
        key = key if isinstance(key, tuple) else (key,)
        return Array(self.field, self.numerators[(*key, slice(None))], self.denominator)

    def take(self, indices: Any, axis: int) -> Array:
        """Select along one axis."""
        return self[(*[slice(None)] * axis, indices)]

    def updated(self, key: Any, values: Array) -> Array:
        """Return a copy in which `self[key]` is replaced by the values."""
        (old, new), denominator = _common_denominator([self, values])
        numerators = old.astype(np.result_type(old, new))
        numerators[(*(key if isinstance(key, tuple) else (key,)), slice(None))] = new
        return Array(self.field, numerators, denominator)

    def reshape(self, *shape: int) -> Array:
        return self._rearranged(self.numerators.reshape(*shape, self.field.degree))

    def transpose(self, *axes: int) -> Array:
        return self._rearranged(self.numerators.transpose(*axes, self.ndim))

    def moveaxis(self, source: int, destination: int) -> Array:
        axes = [axis for axis in range(self.ndim) if axis != source % self.ndim]
        axes.insert(destination % self.ndim, source % self.ndim)
        return self.transpose(*axes)

    @property
    def T(self) -> Array:
        """The array with its last two axes exchanged."""
        return self._rearranged(self.numerators.swapaxes(-2, -3))

    def flattening(self, axis: int = 0) -> Array:
        """Return the matrix that has one row for each index of the axis."""
        moved = self.moveaxis(axis, 0)
        return moved.reshape(len(moved), math.prod(moved.shape[1:]))

    def support(self) -> NDArray[np.bool_]:
        """Return a mask of the nonzero entries."""
        nonzero = self.numerators != 0
        return np.asarray(nonzero[..., 0] if self.field.degree == 1 else nonzero.any(axis=-1))

    def is_zero(self) -> bool:
        return not self.numerators.any()

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Array)
            and (self.field, self.denominator) == (other.field, other.denominator)
            and np.array_equal(self.numerators, other.numerators)
        )

    def __hash__(self) -> int:
        return hash((self.field, self.shape, self.denominator, *self.numerators.flat[:256]))

    def __repr__(self) -> str:
        return f"Array({self.tolist()}, {self.field})"

    def tolist(self) -> Any:
        """Return nested lists: of int or Fraction, of elements, or of SymPy expressions."""
        values = self.numerators
        if isinstance(self.field, FunctionField):
            values = mapped(RationalFunction.to_sympy, values)
        if self.denominator != 1:
            values = np.frompyfunc(_quotient, 2, 1)(values.astype(object), self.denominator)
        if self.field.degree == 1:
            return values[..., 0].tolist()
        elements = np.empty(self.size, dtype=object)
        rows = values.reshape(self.size, self.field.degree).tolist()
        elements[:] = [FieldElement(self.field, row) for row in rows]
        return elements.reshape(self.shape).tolist()

    def elements(self) -> list[Any]:
        """Return the entries in one list, as values that have the field's arithmetic."""
        if isinstance(self.field, FunctionField):
            return list(self.numerators.ravel())
        return list(map(self.field, self.reshape(self.size).tolist()))

    def item(self) -> Scalar:
        """Return the only entry, as `tolist` would."""
        scalar: Scalar = self.reshape().tolist()
        return scalar

    def coefficients(self) -> Array:
        """Return the entries' coordinates over the prime field, on a new last axis."""
        return Array(self.field.prime_field, self.numerators[..., None], self.denominator)

    def assemble(self, field: Field) -> Array:
        """Read the last axis as coordinates in a larger field: undo `coefficients`."""
        return Array(field, self.numerators[..., 0], self.denominator)

    def lies_in_prime_field(self) -> bool:
        return not self.numerators[..., 1:].any()

    def extend(self, field: Field) -> Array:
        """Include an array over a prime field in an extension."""
        if field.degree == 1:
            return self
        numerators = np.zeros((*self.shape, field.degree), dtype=self.numerators.dtype)
        numerators[..., :1] = self.numerators
        return Array(field, numerators, self.denominator)

    def _operand(self, other: Array | Scalar) -> Array:
        if not isinstance(other, Array):
            return Array.from_scalars(self.field, [other]).reshape()
        if other.field is not self.field and other.field != self.field:
            raise ValueError(
                f"mixed fields: {self.field} and {other.field}; bring them to one by over()"
            )
        return other

    def __add__(self, other: Array) -> Array:
        (left, right), denominator = _common_denominator([self, other])
        total = normalized(left + right, self.field, sign=1)
        return Array(self.field, total, denominator)

    def __sub__(self, other: Array) -> Array:
        (left, right), denominator = _common_denominator([self, other])
        difference = normalized(left - right, self.field, sign=-1)
        return Array(self.field, difference, denominator)

    def __neg__(self) -> Array:
        return self._rearranged(normalized(-self.numerators, self.field, sign=-1))

    def __mul__(self, other: Array | Scalar) -> Array:
        """Multiply entry by entry."""
        small, large = sorted([self, self._operand(other)], key=lambda x: (x.size, x.ndim))
        field = self.field
        if isinstance(field, FunctionField):
            return Array(field, large.numerators * small.numerators)
        if small.lies_in_prime_field():
            factors = small.numerators[..., :1]
            product = integers.multiply(large.numerators, factors, field.characteristic)
            return Array(field, product, small.denominator * large.denominator)
        if prefers_polynomials(field, small.numerators, large.numerators):
            return small[..., None]._by_polynomials(np.multiply, large[..., None])[..., 0]
        matrices, coordinates = small.multiplication_matrices(), large.coefficients()
        if small.ndim == 0:
            return (coordinates @ matrices).assemble(field)
        terms = (coordinates[..., i, None] * matrices[..., i, :] for i in range(field.degree))
        return sum(terms, next(terms)).assemble(field)

    __rmul__ = __mul__

    def reciprocal(self) -> Array:
        """Invert each entry."""
        entries, places = self.reshape(self.size), np.arange(self.size)
        if self.size > 16:  # many entries take few values
            labels = entries[:, None].row_labels()
            _, firsts, places = np.unique(labels, return_index=True, return_inverse=True)
            entries = entries[firsts]
        inverses = [entry**-1 for entry in entries.elements()]
        return Array.from_scalars(self.field, inverses)[places].reshape(*self.shape)

    def multiplication_matrices(self) -> Array:
        """Replace each entry x by a matrix over the prime field, whose row i is aⁱx."""
        degree = self.field.degree
        table = multiplication_table(self.field).reshape(degree, degree**2)
        return (self.coefficients() @ table).reshape(*self.shape, degree, degree)

    def restrict_scalars(self) -> Array:
        """Return the matrix over the prime field that acts on row vectors as this one does."""
        (rows, columns), degree = self.shape, self.field.degree
        if degree == 1:
            return self
        blocks = self.multiplication_matrices().transpose(0, 2, 1, 3)
        return blocks.reshape(rows * degree, columns * degree)

    def __matmul__(self, other: Array) -> Array:
        """Contract this array's last axis with the other's first, as `numpy.tensordot` does."""
        other, field = self._operand(other), self.field
        first, second = self.shape, other.shape
        if first[-1] != second[0]:
            raise ValueError(f"cannot multiply shapes {first} and {second}")
        if (product := product_in_pieces(self, other)) is not None:
            return product
        shape = first[:-1] + second[1:]
        height, inner, width = math.prod(first[:-1]), second[0], math.prod(second[1:])
        if field.degree == 1:
            factors = self.numerators.reshape(height, inner), other.numerators.reshape(inner, width)
            if isinstance(field, FunctionField):
                return Array(field, matrix_product(field, *factors).reshape(*shape, 1))
            terms = integers.matmul(*factors, field.characteristic).reshape(*shape, 1)
            return Array(field, terms, self.denominator * other.denominator)
        left, right = self.reshape(height, inner), other.reshape(inner, width)
        if prefers_polynomials(field, left.numerators, right.numerators):
            return left._by_polynomials(np.matmul, right).reshape(*shape)
        if left.size < right.size:  # restricting scalars multiplies the size by the degree
            return (right.T @ left.T).T.reshape(*shape)
        rows = left.coefficients().flattening() @ right.restrict_scalars()
        return rows.reshape(*shape, field.degree).assemble(field)

    def _by_polynomials(self, multiply: Any, other: Array) -> Array:
        terms, divisor = polynomial_product(multiply, self.numerators, other.numerators, self.field)
        return Array(self.field, terms, divisor * self.denominator * other.denominator)

    def contract(self, axis: int, matrix: Array) -> Array:
        """Contract one axis with the matrix's first; its second takes that place."""
        if axis == 0:
            return matrix.T @ self
        return (self.moveaxis(axis, -1) @ matrix).moveaxis(-1, axis)

    def sum(self, axis: int) -> Array:
        """Add along one axis."""
        ones = Array.from_integers(self.field, np.ones(self.shape[axis], dtype=np.int64))
        return self.moveaxis(axis, -1) @ ones

    def diagonal(self) -> Array:
        """Return the diagonal of the last two axes."""
        indices = np.arange(self.shape[-1])
        return self[..., indices, indices]

    def trace(self) -> Array:
        """Return the trace over the last two axes."""
        return self.diagonal().sum(-1)


def _quotient(numerator: int, denominator: int) -> Rational:
    return Fraction(numerator, denominator) if numerator % denominator else numerator // denominator


def normalized(values: Integers, field: Field, sign: int = 0) -> Integers:
    """Bring sums of stored values back into the form in which they are stored.

    A sign says that each is the sum or the difference of just two.
    """
    if isinstance(field, FunctionField):
        return values
    p = field.characteristic
    return integers.reduce_sum(values, p, sign) if sign else integers.reduce(values, p)


def _common_denominator(arrays: Sequence[Array]) -> tuple[list[Integers], int]:
    denominator = math.lcm(*[arrays[0]._operand(array).denominator for array in arrays])
    if denominator == 1:
        return [array.numerators for array in arrays], 1
    scaled = [integers.scale(x.numerators, denominator // x.denominator) for x in arrays]
    return scaled, denominator


def concatenate(arrays: Sequence[Array], axis: int = 0) -> Array:
    """Join arrays along an axis that they have."""
    numerators, denominator = _common_denominator(arrays)
    joined = np.concatenate(numerators, axis=axis % arrays[0].ndim)
    return Array(arrays[0].field, joined, denominator)


def stack(arrays: Sequence[Array]) -> Array:
    """Join arrays along a new first axis."""
    return concatenate([array._rearranged(array.numerators[None]) for array in arrays])


def diagonal_matrix(entries: Array) -> Array:
    """Return the matrix with a given diagonal."""
    indices = np.arange(len(entries))
    zeros = Array.zeros(entries.field, len(entries), len(entries))
    return zeros.updated((indices, indices), entries)


def block_diagonal(matrices: Sequence[Array]) -> Array:
    """Join matrices, or stacks of them, along the diagonal."""
    field, (blocks, denominator) = matrices[0].field, _common_denominator(matrices)
    ends = np.cumsum([(0, 0), *(x.shape[-2:] for x in matrices)], axis=0)
    zeros = Array.zeros(field, *matrices[0].shape[:-2], *ends[-1].tolist()).numerators
    result = zeros.astype(np.result_type(*{block.dtype for block in blocks}), copy=False)
    for block, start, stop in zip(blocks, ends, ends[1:], strict=False):
        result[..., start[0] : stop[0], start[1] : stop[1], :] = block
    return Array(field, result, denominator)


@lru_cache(maxsize=64)
def multiplication_table(field: Field) -> Array:
    """Return the coordinates of aⁱ·aʲ over the prime field, for the generator a."""
    exponents = np.arange(field.degree)
    return powers_of(field.generator, 2 * field.degree - 1)[exponents[:, None] + exponents]


def powers_of(element: FieldElement, count: int) -> Array:
    """Return the coordinates of 1, x, x², … over the prime field, as rows."""
    powers = [element.field(1)]
    for _ in range(count - 1):
        powers.append(powers[-1] * element)
    return Array.from_scalars(element.field, powers).coefficients()
