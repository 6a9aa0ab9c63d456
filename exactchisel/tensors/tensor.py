"""Tensors of any valence, stored densely or as their nonzero entries."""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from exactchisel.fields import latex
from exactchisel.fields.fields import Field, Scalar, as_field
from exactchisel.fields.functions import symbols_error
from exactchisel.linear.matrices import Matrix, as_matrix
from exactchisel.linear.storage.arrays import Array
from exactchisel.linear.storage.conversion import (
    ArrayBacked,
    as_array,
    as_storage,
    as_vector,
    scaled,
    substituted,
    together,
)
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.support import markup
from exactchisel.support.arguments import as_integer, as_list, as_mode, as_shape, brief
from exactchisel.support.reports import Typeset
from exactchisel.support.resources import require_memory
from exactchisel.support.terminal import for_terminal
from exactchisel.tensors.contraction import (
    SPARSE_DENSITY,
    contracted,
    sum_of_rank_ones,
    transformed,
)
from exactchisel.tensors.radicals import core_of, find_radical
from exactchisel.tensors.symmetry import is_alternating, is_symmetric


class Tensor(ArrayBacked, Typeset):
    """An immutable multiarray Γ over a field, with two or more modes.

    Parameters
    ----------
    data : nested lists, or an array
        Arrays of NumPy, SciPy, SymPy, galois, python-flint, pydata sparse, pandas, xarray and pyttb
        are read. Entries are integers, fractions, exact SymPy numbers, field elements, or text
        such as ``"1/2"``, ``"0.25"`` or ``"a^2 + 1"``. A float must be a whole number. With
        rational functions of SymPy symbols as entries, the tensor is a family.
    field : Field, optional
        The default is the field that the data carries, or else the one that its entries generate.

    Examples
    --------
    >>> T = ec.Tensor([[[1, 0], [0, "1/2"]], [[0, 3], [0, 0]]])
    >>> T
    <2×2×2 tensor over QQ with 3 nonzero entries>
    >>> T[0, 1, 1], T.over(ec.GF(5))[0, 1, 1]
    (Fraction(1, 2), 3)
    """

    __slots__ = ("_count", "_storage")
    __array_ufunc__ = None

    def __init__(self, data: object, field: Field | None = None) -> None:
        data = data._storage if isinstance(data, Tensor) else data
        storage = as_storage(data, field, "data", symbols=True)
        count = int(storage.support().sum()) if isinstance(storage, Array) else len(storage.indices)
        # The storage depends on the entries alone, so equal tensors have equal storage.
        is_sparse = count < math.prod(as_shape(storage.shape, "data")) * SPARSE_DENSITY
        self._storage: Array | SparseArray = storage
        self._storage = self._sparse if is_sparse else self._array
        self._count = count

    @staticmethod
    def from_entries(
        shape: Sequence[int], entries: Mapping[Any, object], field: Field | None = None
    ) -> Tensor:
        """Return the tensor with the given entries, and zeros elsewhere.

        Parameters
        ----------
        shape : tuple of int
        entries : mapping from index tuples to values
            Indices count from 0.
        field : Field, optional
            By default that of the entries, which for plain numbers is ℚ.

        Examples
        --------
        >>> ec.Tensor.from_entries((2, 2), {(0, 1): 5}).tolist()
        [[0, 5], [0, 0]]
        """
        shape = as_shape(shape)
        if not isinstance(entries, Mapping):
            raise TypeError(f"entries must map index tuples to values, got {brief(entries)}")
        keys, indices = list(entries), []
        for index in keys:
            try:
                indices.append(_checked_index(index, shape, allow_negative=False))
            except (IndexError, TypeError) as error:
                kind = TypeError if isinstance(error, TypeError) else ValueError
                raise kind(f"entries[{brief(index)}]: {error}") from None
        values = as_vector(list(entries.values()), field, lambda i: f"entries[{brief(keys[i])}]")
        table = np.array(indices, dtype=np.int64).reshape(len(indices), len(shape))
        return Tensor(SparseArray.from_terms(shape, table, values))

    @staticmethod
    def from_factors(
        factors: Sequence[object], weights: object = None, field: Field | None = None
    ) -> Tensor:
        """Return the sum of rank-one tensors that a CP decomposition describes.

        Parameters
        ----------
        factors : one matrix for each mode
            Column r of each matrix is that mode's vector in term r.
        weights : sequence of scalars, optional
            The coefficient of each term; the default is 1.
        field : Field, optional
            The default is the entries' own field, or else ℚ.

        Examples
        --------
        >>> ec.Tensor.from_factors([[[1, 0], [0, 1]]] * 3) == ec.gallery.ghz()
        True
        >>> ec.Tensor.from_factors([[[1], [2]], [[1], [10]]], weights=[3]).tolist()
        [[3, 30], [6, 60]]
        """
        return Tensor(sum_of_rank_ones(factors, weights, field))

    @property
    def _array(self) -> Array:
        return self._storage if isinstance(self._storage, Array) else self._storage.dense()

    @property
    def _sparse(self) -> SparseArray:
        storage = self._storage
        return SparseArray.from_dense(storage) if isinstance(storage, Array) else storage

    @property
    def shape(self) -> tuple[int, ...]:
        """The dimension of each mode."""
        return self._storage.shape

    @property
    def valence(self) -> int:
        """The number of modes."""
        return len(self.shape)

    @property
    def _entry_field(self) -> Field:
        return self._storage.field

    @property
    def nonzero_count(self) -> int:
        """The number of nonzero entries."""
        return self._count

    def __getitem__(self, index: tuple[int, ...]) -> Scalar:
        index, storage = _checked_index(index, self.shape, allow_negative=True), self._storage
        if isinstance(storage, Array):
            return storage[index].item()
        low, high = 0, len(storage.indices)
        for mode, position in enumerate(index):
            low, high = low + np.searchsorted(
                storage.indices[low:high, mode], [position, position + 1]
            )
        return (storage.values[low] if low < high else Array.zeros(storage.field)).item()

    __iter__ = None

    def entries(self) -> dict[tuple[int, ...], Scalar]:
        """Return the nonzero entries by their indices, in lexicographic order.

        Examples
        --------
        >>> ec.Tensor([[0, 5], [7, 0]]).entries()
        {(0, 1): 5, (1, 0): 7}
        """
        sparse = self._sparse
        return dict(zip(map(tuple, sparse.indices.tolist()), sparse.values.tolist(), strict=True))

    def tolist(self) -> list[Any]:
        """Return nested lists: of int or Fraction over ℚ, and of int over GF(p).

        Examples
        --------
        >>> ec.Tensor([["1/2", 1]]).tolist()
        [[Fraction(1, 2), 1]]
        """
        require_memory(48 * self.field.degree * math.prod(self.shape), "listing every entry")
        return list(self._array.tolist())

    def to_sympy(self) -> Any:
        """Return a SymPy array.

        Examples
        --------
        >>> ec.Tensor([["1/2", 1]]).to_sympy()
        [[1/2, 1]]
        """
        import sympy

        entries = [entry.to_sympy() for entry in self._array.elements()]
        return sympy.ImmutableDenseNDimArray(entries, self.shape)

    def over(self, field: Field) -> Tensor:
        """Return the tensor over a larger field, or a rational tensor modulo p.

        Parameters
        ----------
        field : Field

        Examples
        --------
        >>> ec.Tensor([["1/2", -1]]).over(ec.GF(7)).tolist()
        [[4, 6]]
        """
        return Tensor(self, as_field(field))

    def substitute(self, values: Mapping[Any, object], field: Field | None = None) -> Tensor:
        """Return the member of a family at some values of its parameters.

        Parameters
        ----------
        values : mapping from symbols to values
            A value may be algebraic, or a rational function of symbols. Parameters that are not
            listed stay.
        field : Field, optional
            The default is the tensor's own, or the values' if that is larger.

        Examples
        --------
        >>> from sympy.abc import t
        >>> T = ec.Tensor([[1, t], [0, 1 / t]])
        >>> T.substitute({t: 2}).tolist()
        [[1, 2], [0, Fraction(1, 2)]]
        >>> T.substitute({t: ec.NumberField(t**2 + 1).generator}).tolist()
        [[1, t], [0, -t]]
        """
        sparse = self._sparse
        return Tensor(sparse.with_values(substituted(sparse.values, values, field, "tensor")))

    def transform(self, matrices: Sequence[object]) -> Tensor:
        """Return Γ^X, which has ⟨Γ^X | v₁, …⟩ = ⟨Γ | X₁v₁, …⟩.

        The columns of each matrix are the new basis of its mode. They need not be square.

        Parameters
        ----------
        matrices : one matrix for each mode

        Examples
        --------
        >>> ec.Tensor([[1, 2], [3, 4]]).transform([[[0, 1], [1, 0]], [[1], [1]]]).tolist()
        [[7], [3]]
        """
        matrices = as_list(matrices, "matrices")
        if len(matrices) != self.valence:
            raise ValueError(
                f"matrices must have one matrix for each of {self.valence} modes, "
                f"got {len(matrices)}"
            )
        checked = []
        for mode, data in enumerate(matrices):
            matrix = as_matrix(data, self.field, f"matrices[{mode}]", symbols=True)
            if len(matrix) != self.shape[mode] or matrix.size == 0:
                raise ValueError(
                    f"matrices[{mode}] must have {self.shape[mode]} rows and a column or more, "
                    f"got shape {matrix.shape}"
                )
            checked.append(matrix)
        return Tensor(transformed(self._storage, checked))

    def contract(self, vectors: Mapping[int, object]) -> Any:
        """Evaluate some modes at vectors.

        Returns a tensor if two or more modes are left, a list if one is, and else a scalar.

        Parameters
        ----------
        vectors : mapping from modes to vectors

        Examples
        --------
        >>> T = ec.Tensor([[1, 2], [3, 4]])
        >>> T.contract({0: [1, 1]}), T.contract({0: [1, 1], 1: [1, 0]})
        ([4, 6], 4)
        """
        if not isinstance(vectors, Mapping):
            raise TypeError(f"vectors must map modes to vectors, got {brief(vectors)}")
        storage = self._storage
        for key, data in vectors.items():
            mode = as_mode(key, self.valence)
            vector, size = (
                as_array(data, self.field, f"vectors[{mode}]", symbols=True),
                self.shape[mode],
            )
            if vector.shape not in ((size,), (size, 1)):
                raise ValueError(f"vectors[{mode}] must have length {size}, got {vector.shape}")
            storage = contracted(storage, mode, vector.reshape(size, 1))
        left = [mode for mode in range(self.valence) if mode not in vectors]
        shape = tuple(self.shape[mode] for mode in left)
        if len(left) < 2:
            return Tensor(storage)._array.reshape(*shape).tolist()
        if isinstance(storage, Array):
            return Tensor(storage.reshape(*shape))
        return Tensor(SparseArray(shape, storage.indices[:, left], storage.values))

    def permute_modes(self, order: Sequence[int]) -> Tensor:
        """Return the tensor whose mode k is this one's mode ``order[k]``, as in `numpy.transpose`.

        Parameters
        ----------
        order : a permutation of the modes

        Examples
        --------
        >>> ec.Tensor([[[1, 2, 3]], [[4, 5, 6]]]).permute_modes((2, 0, 1)).shape
        (3, 2, 1)
        """
        modes = [as_mode(mode, self.valence, "each of order") for mode in as_list(order, "order")]
        if sorted(modes) != list(range(self.valence)):
            raise ValueError(f"order must list each of the {self.valence} modes once, got {modes}")
        return Tensor(self._storage.transpose(*modes))

    def radical(self, mode: int) -> Matrix:
        """Return a matrix whose columns span the vectors of one mode on which Γ vanishes.

        Parameters
        ----------
        mode : int

        Examples
        --------
        >>> ec.Tensor([[1, 2], [2, 4]]).radical(0)
        Matrix([[1], [-1/2]], QQ)
        """
        return Matrix(find_radical(self._storage, as_mode(mode, self.valence)).dense().T)

    def core(self) -> Tensor:
        """Return the tensor without its radicals.

        Each mode keeps the slices that do not depend on later ones. The zero tensor has no core.

        Examples
        --------
        >>> ec.Tensor([[1, 2], [2, 4]]).core().tolist()
        [[4]]
        """
        if not self._count:
            raise ValueError("the zero tensor has no core, because its radicals are everything")
        radicals = {mode: find_radical(self._storage, mode) for mode in range(self.valence)}
        return Tensor(core_of(self._storage, radicals))

    def is_symmetric(self, *modes: int) -> bool:
        """Tell whether exchanging any two of these modes, by default of all, changes nothing.

        Parameters
        ----------
        *modes : int
            By default all the modes.

        Examples
        --------
        >>> ec.gallery.w_state().is_symmetric(), ec.gallery.quaternions().is_symmetric(0, 1)
        (True, False)
        """
        return is_symmetric(self._sparse, modes)

    def is_alternating(self, *modes: int) -> bool:
        """Tell whether Γ vanishes when two of these modes, by default of all, get the same vector.

        Parameters
        ----------
        *modes : int
            By default all the modes.

        Examples
        --------
        >>> ec.gallery.heisenberg().is_alternating(0, 1)
        True
        """
        return is_alternating(self._sparse, modes)

    def __add__(self, other: Tensor) -> Tensor:
        if not isinstance(other, Tensor):
            return NotImplemented
        if self.shape != other.shape:
            raise ValueError(f"cannot add tensors of shapes {self.shape} and {other.shape}")
        if isinstance(self._storage, Array) or isinstance(other._storage, Array):
            return Tensor(operator.add(*together(self._array, other._array)))
        parts = self._sparse, other._sparse
        values = together(*(part.values for part in parts))
        return Tensor(operator.add(*map(SparseArray.with_values, parts, values)))

    def __neg__(self) -> Tensor:
        return Tensor(-self._storage)

    def __sub__(self, other: Tensor) -> Tensor:
        return self + -other if isinstance(other, Tensor) else NotImplemented

    def __mul__(self, scalar: object) -> Tensor:
        if isinstance(scalar, ArrayBacked):
            raise TypeError("* scales a tensor; see transform, contract and kronecker_product")
        if isinstance(storage := self._storage, Array):
            return Tensor(scaled(storage, scalar))
        return Tensor(storage.with_values(scaled(storage.values, scalar)))

    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tensor) and self._storage == other._storage

    def __hash__(self) -> int:
        return hash(self._storage)

    @for_terminal
    def __repr__(self) -> str:
        count = f"{self._count} nonzero {'entry' if self._count == 1 else 'entries'}"
        return f"<{format_shape(self.shape)} tensor over {self._entry_field} with {count}>"

    def _latex(self) -> str:
        shape, count, body = self.shape, self.nonzero_count, ""
        entries = "entry" if count == 1 else "entries"
        summary = latex.over(f"{markup.times(shape)} \\text{{ tensor}}", self._entry_field)
        if self.valence == 2 and max(shape) <= latex.MOST_ITEMS:
            body = latex.grid(self.tolist())
        elif count <= latex.MOST_ITEMS:
            terms = [
                markup.multiple(latex.scalar(value), f"e_{{{','.join(map(str, index))}}}")
                for index, value in self.entries().items()
            ]
            body = markup.signed_sum(terms)
        elif (
            self.valence == 3
            and shape[1] <= latex.MOST_ITEMS
            and shape[0] * shape[2] <= 2 * latex.MOST_ITEMS
        ):
            slices = enumerate(self.tolist())
            body = r",\ ".join(f"\\Gamma_{{{i}}} = {latex.grid(rows)}" for i, rows in slices)
        if 0 < len(body) <= latex.MOST_CHARACTERS:
            return f"{body} \\quad ({summary})"
        return f"{summary} \\text{{ with {count} nonzero {entries}}}"


def _checked_index(index: Any, shape: tuple[int, ...], allow_negative: bool) -> tuple[int, ...]:
    if not isinstance(index, tuple) or len(index) != len(shape):
        raise IndexError(f"an index must be a tuple of {len(shape)} integers, got {brief(index)}")
    pairs = [(as_integer(i, "an index"), size) for i, size in zip(index, shape, strict=True)]
    if not all(-size * allow_negative <= i < size for i, size in pairs):
        raise IndexError(f"the index is outside the shape {shape}; indices count from 0")
    return tuple(i % size for i, size in pairs)


def as_tensor(value: object, name: str = "tensor", *, symbols: bool = False) -> Tensor:
    """Check a `tensor` argument."""
    if not isinstance(value, Tensor):
        advice = "its tensor is .source" if hasattr(value, "source") else "use ec.Tensor(data)"
        if isinstance(value, list | tuple) and value and isinstance(value[0], Tensor):
            advice = "pass the tensors one by one"
        elif hasattr(value, "structure_constants"):
            advice = "its tensor is .structure_constants()"
        elif isinstance(value, str):
            advice = "use ec.read for a file, or ec.algebras.from_brackets for brackets"
        elif getattr(value, "is_Add", False) is True:
            advice = "ec.algebras.polarization gives the tensor of a form"
        raise TypeError(f"{name} must be a Tensor, got {brief(value)}; {advice}")
    if value.parameters and not symbols:
        raise symbols_error(name, value.parameters)
    return value


def format_shape(shape: Sequence[int]) -> str:
    """Write a shape as 2×3×4."""
    return "×".join(map(str, shape))


def storage_of(tensor: Tensor) -> Array | SparseArray:
    """Return a tensor's entries as it keeps them."""
    return tensor._storage


def sparse_of(tensor: Tensor) -> SparseArray:
    """Return a tensor's nonzero entries."""
    return tensor._sparse
