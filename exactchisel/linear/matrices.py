"""The public matrix class."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from typing import Any

from exactchisel.fields import latex
from exactchisel.fields.fields import QQ, Field, Scalar, as_field
from exactchisel.fields.functions import symbols_error
from exactchisel.fields.text import format_polynomial
from exactchisel.linear import echelon, spectral
from exactchisel.linear.polynomials import Polynomial
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.conversion import (
    ArrayBacked,
    as_array,
    scaled,
    substituted,
    together,
)
from exactchisel.support.arguments import as_integer, brief
from exactchisel.support.reports import Typeset
from exactchisel.support.terminal import for_terminal


class Matrix(ArrayBacked, Typeset):
    """An immutable matrix over a field, which acts on column vectors.

    Parameters
    ----------
    data : nested lists, NumPy array or SymPy matrix
        Entries are as for `Tensor`.
    field : Field, optional
        The default is the entries' own field, or else ℚ.

    Examples
    --------
    >>> A = ec.Matrix([[1, "1/2"], [0, 2]])
    >>> A @ A.inverse() == ec.Matrix.identity(2)
    True
    >>> A.transpose() - 2 * A
    Matrix([[-1, -1], [1/2, -2]], QQ)
    """

    __slots__ = ("_array",)
    __array_ufunc__ = None

    def __init__(self, data: object, field: Field | None = None) -> None:
        self._array: Array = as_matrix(data, field, "data", symbols=True)

    @staticmethod
    def identity(size: int, field: Field = QQ) -> Matrix:
        """Return the identity matrix.

        Parameters
        ----------
        size : int
        field : Field

        Examples
        --------
        >>> ec.Matrix.identity(2)
        Matrix([[1, 0], [0, 1]], QQ)
        """
        return Matrix(Array.identity(as_field(field), as_integer(size, "size", minimum=0)))

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of rows and columns."""
        return self._array.shape

    def __getitem__(self, key: Any) -> Any:
        """Return an entry for two indices, a matrix for two slices, and else a list."""
        part = self._array[key]
        return Matrix(part) if part.ndim == 2 else part.tolist()

    def tolist(self) -> list[list[Scalar]]:
        """Return the rows as lists.

        Examples
        --------
        >>> ec.Matrix([[1, -1]], ec.GF(5)).tolist()
        [[1, 4]]
        """
        return list(self._array.tolist())

    def to_sympy(self) -> Any:
        """Return a SymPy matrix.

        Examples
        --------
        >>> ec.Matrix([["1/2", 1]]).to_sympy()
        Matrix([[1/2, 1]])
        """
        import sympy

        return sympy.Matrix(*self.shape, [entry.to_sympy() for entry in self._array.elements()])

    def over(self, field: Field) -> Matrix:
        """Return the matrix over a larger field, or a rational matrix modulo p.

        Parameters
        ----------
        field : Field

        Examples
        --------
        >>> ec.Matrix([["1/2"]]).over(ec.GF(7))
        Matrix([[4]], GF(7))
        """
        return Matrix(self, as_field(field))

    def substitute(self, values: Mapping[Any, object], field: Field | None = None) -> Matrix:
        """Return the matrix with values in place of its parameters, as `Tensor.substitute` does.

        Parameters
        ----------
        values : mapping from SymPy symbols to values
        field : Field, optional

        Examples
        --------
        >>> from sympy.abc import t
        >>> ec.Matrix([[t, t**2]]).substitute({t: 3})
        Matrix([[3, 9]], QQ)
        """
        return Matrix(substituted(self._array, values, field, "matrix"))

    def transpose(self) -> Matrix:
        """Return the transpose.

        Examples
        --------
        >>> ec.Matrix([[1, 2]]).transpose()
        Matrix([[1], [2]], QQ)
        """
        return Matrix(self._array.T)

    def inverse(self) -> Matrix:
        """Return the inverse, or raise `ValueError` if there is none.

        Examples
        --------
        >>> ec.Matrix([[1, 2], [0, 1]]).inverse()
        Matrix([[1, -2], [0, 1]], QQ)
        """
        return Matrix(echelon.inverse(square_array(self)))

    def rank(self) -> int:
        """Return the rank.

        Examples
        --------
        >>> ec.Matrix([[1, 2], [2, 4]]).rank()
        1
        """
        return echelon.rank(self._array)

    def row_reduce(self) -> Matrix:
        """Return the nonzero rows of the reduced row echelon form.

        Examples
        --------
        >>> ec.Matrix([[2, 4], [3, 6]]).row_reduce()
        Matrix([[1, 2]], QQ)
        """
        return Matrix(echelon.row_space(self._array))

    def nullspace(self) -> Matrix:
        """Return a matrix whose columns are a basis of the v with Av = 0.

        Examples
        --------
        >>> ec.Matrix([[1, 1]]).nullspace()
        Matrix([[1], [-1]], QQ)
        """
        return Matrix(echelon.kernel(self._array).T)

    def characteristic_polynomial(self) -> list[Scalar]:
        """Return the coefficients of det(x − A), from the constant up.

        Examples
        --------
        >>> list(ec.Matrix([[1, 2], [3, 4]]).characteristic_polynomial())
        [-2, -5, 1]
        """
        return list(spectral.characteristic_polynomial(square_array(self)).coefficients.tolist())

    def eigenspaces(self) -> dict[Scalar, Matrix]:
        """Return each eigenvalue in the field, with a matrix whose columns span its eigenspace.

        Examples
        --------
        >>> ec.Matrix([[0, 1], [1, 0]]).eigenspaces()[-1]
        Matrix([[1], [-1]], QQ)
        """
        if self.parameters and self.field.degree > 1:
            raise symbols_error("a matrix over an extension field", self.parameters)
        polynomial = spectral.characteristic_polynomial(square_array(self))
        linear: list[Polynomial] = [f for f, _ in polynomial.factor() if f.degree == 1]
        return {(-f.coefficients[0]).item(): Matrix(f(self._array)).nullspace() for f in linear}

    def is_zero(self) -> bool:
        """Tell whether every entry is zero.

        Examples
        --------
        >>> (ec.Matrix([[0, 1], [0, 0]]) ** 2).is_zero()
        True
        """
        return self._array.is_zero()

    @property
    def _op_priority(self) -> float:
        """SymPy leaves an operation to an operand above its own 10; it would forget a modulus."""
        return 20 if self.field.characteristic else 0

    def _operand(self, other: Any) -> Any:
        """Bring a SymPy matrix into a finite field."""
        is_foreign = self.field.characteristic and getattr(other, "is_Matrix", False)
        return Matrix(other, self.field) if is_foreign else other

    def __add__(self, other: Matrix) -> Matrix:
        if not isinstance(other := self._operand(other), Matrix):
            return NotImplemented
        if self.shape != other.shape:
            raise ValueError(f"cannot add matrices of shapes {self.shape} and {other.shape}")
        return Matrix(operator.add(*together(self._array, other._array)))

    __radd__ = __add__

    def __neg__(self) -> Matrix:
        return Matrix(-self._array)

    def __sub__(self, other: Matrix) -> Matrix:
        return self + -other if isinstance(self._operand(other), Matrix) else NotImplemented

    def __rsub__(self, other: Matrix) -> Matrix:
        return (-self).__add__(other)

    def __mul__(self, scalar: object) -> Matrix:
        if isinstance(scalar, Matrix):
            raise TypeError("* scales a matrix; write the matrix product as A @ B")
        return Matrix(scaled(self._array, scalar))

    def __rmul__(self, scalar: Any) -> Matrix:
        is_product = getattr(scalar, "is_Matrix", False)  # as SymPy means its *
        return self.__rmatmul__(scalar) if is_product else self * scalar

    def __matmul__(self, other: Matrix) -> Matrix:
        if self.field != QQ and getattr(other, "is_Matrix", False):  # SymPy would drop the field
            other = Matrix(other, self.field)
        if not isinstance(other, Matrix):
            return NotImplemented
        return Matrix(operator.matmul(*together(self._array, other._array)))

    def __rmatmul__(self, other: Matrix) -> Matrix:
        return left @ self if isinstance(left := self._operand(other), Matrix) else NotImplemented

    def __pow__(self, exponent: int) -> Matrix:
        base = self.inverse() if as_integer(exponent, "exponent") < 0 else self
        return Matrix(spectral.power(square_array(base), abs(int(exponent))))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and self._array == other._array

    def __hash__(self) -> int:
        return hash(self._array)

    @for_terminal
    def __repr__(self) -> str:
        if self._array.size > 100 or len(text := format_nested(self.tolist())) > 400:
            return f"<{self.shape[0]}×{self.shape[1]} matrix over {self._entry_field}>"
        return f"Matrix({text}, {self.field})"

    def _latex(self) -> str:
        return latex.over(latex.matrix(self), self._entry_field)


def as_matrix(data: object, field: Field | None, name: str, *, symbols: bool = False) -> Array:
    """Convert an argument that must be a matrix."""
    array = as_array(data, field, name, symbols=symbols)
    if array.ndim != 2:
        raise ValueError(f"{name} must be a matrix, got {brief(data)} with {array.ndim} axes")
    return array


def format_nested(values: Any) -> str:
    """Write nested sequences of scalars with 1/2 in place of Fraction(1, 2)."""
    if isinstance(values, list | tuple):
        return f"[{', '.join(map(format_nested, values))}]"
    return format_polynomial([values], "")


def square_array(matrix: Matrix) -> Array:
    """Return the entries of a matrix that must be square."""
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"the matrix must be square, got shape {matrix.shape}")
    return matrix._array
