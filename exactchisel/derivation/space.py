"""The space Der_Ω(C,Γ) of derivations (section 5.1 of the paper)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal, TypeVar

import numpy as np

from exactchisel.algebras.algebra import Algebra
from exactchisel.algebras.associative import AssociativeAlgebra
from exactchisel.algebras.lie import LieAlgebra
from exactchisel.algebras.verdicts import UndecidedError, Verdict
from exactchisel.arguments import as_generator, brief
from exactchisel.arithmetic.conversion import as_array
from exactchisel.arithmetic.embeddings import change_field
from exactchisel.arithmetic.fields import Field
from exactchisel.arithmetic.involutions import FixedField
from exactchisel.arithmetic.sparse import SparseArray, concatenate_sparse
from exactchisel.arithmetic.sparse_echelon import pivots, residues, sorted_by_pivot
from exactchisel.chisels.chisel import Chisel, as_chisel
from exactchisel.derivation.operators import (
    Operators,
    as_operators,
    as_row,
    as_tuple,
    identities,
    place_on_modes,
    to_sparse_rows,
    to_sparse_stacks,
)
from exactchisel.derivation.product_search import Kind, ProductSearch
from exactchisel.derivation.restrictions import Restriction, as_restrictions, fixed_field, restrict
from exactchisel.derivation.solve import solve_derivations
from exactchisel.derivation.structure import (
    Structure,
    check_closure,
    check_commutativity,
    check_unit,
)
from exactchisel.display import Typeset
from exactchisel.resources import require_memory
from exactchisel.tensors import Tensor, as_tensor, format_shape

SomeAlgebra = TypeVar("SomeAlgebra", bound=Algebra)


def derivations(
    tensor: Tensor,
    chisel: object = "universal",
    within: object = None,
    seed: int = 0,
    *,
    unengaged: Literal["zero", "free"] = "zero",
) -> DerivationSpace:
    """Return Der(C,Γ): the tuples D with Σ_a C[j,a]·⟨Γ | …, D_a·u_a, …⟩ = 0 for every row j.

    The answer is proved, and its basis does not depend on the seed.

    Parameters
    ----------
    tensor : Tensor
    chisel : Chisel, rows or name
    within : restrictions from `exactchisel.restrictions`, optional
        The subspace Ω, for Der_Ω(C,Γ).
    seed : int
    unengaged : "zero" or "free"
        The operators allowed on a mode whose column of the chisel is zero.

    Examples
    --------
    >>> der = ec.derivations(ec.Tensor.from_entries((2, 2, 2), {(0, 0, 0): 1, (1, 1, 1): 1}))
    >>> der.dimension, der.scalar_dimension
    (4, 2)
    >>> der.basis[0]
    (Matrix([[1, 0], [0, 0]], QQ), Matrix([[0, 0], [0, 0]], QQ), Matrix([[-1, 0], [0, 0]], QQ))
    """
    tensor = as_tensor(tensor)
    if unengaged not in ("zero", "free"):
        raise ValueError(f"unengaged must be 'zero' or 'free', got {brief(unengaged)}")
    chisel = as_chisel(chisel, tensor.valence, tensor.field)
    restrictions = as_restrictions(within, tensor.shape, tensor.field)
    return solve_space(tensor, chisel, restrictions, as_generator(seed), unengaged == "free")


def solve_space(
    tensor: Tensor,
    chisel: Chisel,
    restrictions: tuple[Restriction, ...],
    generator: np.random.Generator,
    is_free: bool = False,
) -> DerivationSpace:
    """Return `derivations` for arguments that are checked already."""
    basis = solve_derivations(tensor, chisel, generator)
    if is_free:
        modes = [mode for mode in range(tensor.valence) if mode not in chisel.engaged_modes]
        count = sum(tensor.shape[mode] ** 2 for mode in modes)
        require_memory(100 * count * tensor.field.degree, "listing the free operators")
        units = SparseArray.selection(tensor.field, np.arange(count), count)
        basis = concatenate_sparse([basis, place_on_modes(units, modes, tensor.shape)])
        basis = sorted_by_pivot(basis)
    return DerivationSpace(
        tensor, chisel, restrictions, restrict(basis, tensor.shape, restrictions)
    )


@dataclass(frozen=True, eq=False, repr=False)
class DerivationSpace(Typeset):
    """A vector space of operator tuples, as `derivations` returns it.

    ``D in der`` tests a tuple of matrices, and ``der <= other`` compares spaces. Spaces are equal
    when they hold the same tuples.

    Attributes
    ----------
    tensor : Tensor
    chisel : Chisel
    within : tuple of Restriction
    """

    tensor: Tensor
    chisel: Chisel
    within: tuple[Restriction, ...]
    _rows: SparseArray  # the basis, in reduced echelon form over `_scalars`

    @property
    def field(self) -> Field:
        """The field of the operators' entries."""
        return self.tensor.field

    @cached_property
    def _scalars(self) -> FixedField:
        return fixed_field(self.within, self.field)

    @property
    def dimension(self) -> int:
        """The dimension; with Hermitian operators, over the involution's fixed field."""
        return len(self._rows)

    @cached_property
    def basis(self) -> Sequence[Operators]:
        """The reduced basis. Each element has one matrix for each mode, made when it is read."""
        return _Basis(self._rows, self.tensor.shape)

    @cached_property
    def _scalar_rows(self) -> SparseArray:
        """A basis of the scalar derivations."""
        rows = identities(self.field, self.tensor.shape)
        if self._scalars.involution is not None:
            rows = concatenate_sparse([rows, rows.with_values(rows.values * self.field.generator)])
        return self._scalars.sparse_relations(self._residues(rows)) @ rows

    @property
    def scalar_dimension(self) -> int:
        """The dimension of the derivations that are a multiple of the identity on every mode."""
        return len(self._scalar_rows)

    @property
    def scalar_basis(self) -> Sequence[Operators]:
        """A basis of the scalar derivations."""
        return _Basis(self._scalar_rows, self.tensor.shape)

    @cached_property
    def _separated(self) -> SparseArray:
        return self._scalars.separate(self._rows)

    def _residues(self, rows: SparseArray) -> SparseArray:
        """Reduce operator tuples modulo this space; just its members become zero."""
        if self._scalars.involution is None:
            return rows - self._combinations(self._coordinates(rows))
        return residues(self._scalars.separate(rows), self._separated)

    def _combinations(self, coefficients: SparseArray) -> SparseArray:
        """Return the members that have these coordinates."""
        dense_cost = len(coefficients) * math.prod(self._rows.shape)
        if 8 * coefficients.count_products(1, self._rows) > dense_cost:
            return SparseArray.from_dense(coefficients.dense() @ self._rows.dense())
        return coefficients @ self._rows

    def _coordinates(self, rows: SparseArray) -> SparseArray:
        """Return the coordinates of members in the basis."""
        return self._scalars.separate(rows).take(pivots(self._separated), axis=1)

    def element(self, coefficients: Sequence[object]) -> Operators:
        """Return a linear combination of the basis."""
        vector = as_array(coefficients, self.field, "coefficients")
        if vector.shape != (self.dimension,):
            raise ValueError(f"coefficients must have length {self.dimension}, got {vector.shape}")
        row = self._combinations(SparseArray.from_dense(vector[None]))
        if not self._residues(row).is_zero():
            raise ValueError("coefficients must lie in the involution's fixed field")
        return as_tuple(row, self.tensor.shape)

    def in_universal(self) -> Sequence[Operators]:
        """Return the images of the basis under the embedding in the universal chisel's space.

        The embedding scales each mode by `Chisel.universal_scaling` (Proposition 9.1). Over a
        field too small to have a scaling, this raises `ValueError`.
        """
        scaling = self.chisel.universal_scaling()
        if scaling is None:
            raise ValueError(
                f"no embedding by scalars exists over {self.field}: every vector in the row space "
                f"of {self.chisel} is zero on some engaged mode; a larger field has one"
            )
        stacks = zip(to_sparse_stacks(self._rows, self.tensor.shape), scaling, strict=True)
        scaled = [stack.with_values(stack.values * factor) for stack, factor in stacks]
        return _Basis(to_sparse_rows(scaled), self.tensor.shape)

    def general_element(self, name: str = "t") -> tuple[Any, ...]:
        """Return t0·basis[0] + t1·basis[1] + …, as one SymPy matrix for each mode.

        >>> ec.derivations(ec.gallery.cyclic_algebra(2), [1, 1, -1]).general_element()[2]
        Matrix([
        [t0 + t2, t1 + t3],
        [t1 + t3, t0 + t2]])
        """
        from exactchisel.derivation.families import general_element

        return general_element(self, name)

    def check_family(self, family: Sequence[object], parameters: object = None) -> Verdict:
        """Tell whether SymPy matrices, one for each mode, run through exactly this space.

        The entries must be linear in the parameters, which by default are all the symbols but the
        field's generator. The witness of a no is an element of the family that is not a
        derivation, or else a derivation that the family misses.

        >>> from sympy import diag, symbols
        >>> a, b = symbols("a b")
        >>> ec.derivations(ec.gallery.ghz()).check_family([diag(a, b), diag(-a, -b), diag(0, 0)])
        <no: the family has dimension 2 of 4, and the derivation basis[0] is missing>
        """
        from exactchisel.derivation.families import check_family

        return check_family(self, family, parameters)

    @cached_property
    def _search(self) -> ProductSearch:
        return ProductSearch(self)

    @cached_property
    def _verdicts(self) -> dict[Kind, Verdict]:
        return {}

    def _closure(self, kind: Kind) -> Verdict:
        if kind not in self._verdicts:
            self._verdicts[kind] = check_closure(self, kind)
        return self._verdicts[kind]

    def is_lie_algebra(self) -> Verdict:
        """Tell whether some bracket (λ_a·[D_a, E_a])_a, with no λ_a zero, preserves the space.

        A yes names the bracket. The witness of a no is two basis elements whose product, under
        the bracket that is natural for the chisel, falls outside.

        >>> ec.derivations(ec.gallery.quaternions(), [1, 1, -1]).is_lie_algebra()
        <yes: closed under ([D, E], [D, E], -[D, E])>
        """
        return self._closure("Lie")

    def is_associative_algebra(self) -> Verdict:
        """Tell whether a product that is λ_a·D_aE_a or λ_a·E_aD_a on each mode preserves the space.

        The answer is as for `is_lie_algebra`.

        >>> ec.derivations(ec.gallery.quaternions(), [1, 1, 0]).is_associative_algebra()
        <yes: closed under (DE, -ED, DE)>
        """
        return self._closure("associative")

    def is_jordan_algebra(self) -> Verdict:
        """Tell whether some product (λ_a·(D_aE_a + E_aD_a)/2)_a preserves the space.

        The answer is as for `is_lie_algebra`, and is undecided in characteristic 2.
        """
        return self._closure("Jordan")

    def is_commutative(self) -> Verdict:
        """Tell whether D_aE_a = E_aD_a on every mode. The witness of a no is such a D and E."""
        return check_commutativity(self)

    def has_unit(self) -> Verdict:
        """Tell whether the associative product, or else the Jordan product, has a unit.

        The witness of a yes is the unit.
        """
        return check_unit(self)

    def structure(self) -> Structure:
        """Return the verdicts `lie`, `associative`, `jordan`, `commutative` and `unit`.

        >>> print(ec.derivations(ec.gallery.ghz(), "centroid").structure())
        Lie algebra          yes: closed under ([D, E], [D, E], [D, E])
        associative algebra  yes: closed under (DE, DE, DE)
        Jordan algebra       yes: closed under ((DE + ED)/2, (DE + ED)/2, (DE + ED)/2)
        commutative          yes: DE = ED on every mode
        unit                 yes: (DE, DE, DE) has a unit
        """
        closures = self.is_lie_algebra(), self.is_associative_algebra(), self.is_jordan_algebra()
        return Structure(*closures, self.is_commutative(), self.has_unit())

    def lie_algebra(self) -> LieAlgebra:
        """Return the space with the bracket that `is_lie_algebra` names, in the same basis.

        >>> ec.derivations(ec.gallery.octonions()).lie_algebra().semisimple_type()
        'D4'
        """
        return self._algebra(LieAlgebra, self.is_lie_algebra())

    def associative_algebra(self) -> AssociativeAlgebra:
        """Return the space with the product that `is_associative_algebra` names, in the same basis.

        >>> ec.derivations(ec.gallery.w_state(), "centroid").associative_algebra().is_local()
        True
        """
        verdict = self.is_associative_algebra()
        algebra = self._algebra(AssociativeAlgebra, verdict)
        if algebra.field == self.field:
            stacks = to_sparse_stacks(self._rows, self.tensor.shape)
            algebra._modules = tuple(
                stack.with_values(stack.values * scale)
                for stack, scale in zip(stacks, verdict.product._weights.sum(1), strict=True)
                if not stack.is_zero()
            )
        return algebra

    def _algebra(self, kind: type[SomeAlgebra], verdict: Verdict) -> SomeAlgebra:
        if not verdict:
            raise ValueError(f"these derivations are not {kind._name}: {verdict.reason}")
        field = self.field if self._scalars.involution is None else self.field.prime_field
        if field.degree != len(self._scalars.prime_basis):
            raise UndecidedError(
                "an algebra of Hermitian derivations is supported only when the involution's "
                f"fixed field is {field}, but {self.field} has degree {self.field.degree}"
            )
        table = self._search.table(verdict.product)
        table = table.with_values(change_field(table.values, field))
        return kind.__new__(kind)._fill(table, self._rows, partial(_Basis, sizes=self.tensor.shape))

    def __contains__(self, operators: object) -> bool:
        matrices = as_operators(operators, self.tensor.shape, self.field, "operators")
        return self._residues(as_row(matrices)).is_zero()

    def __le__(self, other: DerivationSpace) -> bool:
        if not isinstance(other, DerivationSpace):
            return NotImplemented
        if (self.field, self.tensor.shape) != (other.field, other.tensor.shape):
            raise ValueError(f"cannot compare {self} with {other}")
        rows = self._rows
        multiples = (rows.with_values(rows.values * x) for x in self._scalars.prime_basis)
        spanning = [rows] if self._scalars == other._scalars else multiples
        return all(other._residues(each).is_zero() for each in spanning)

    @property
    def _key(self) -> tuple[object, ...]:
        return self.tensor.shape, self._scalars, self._rows

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DerivationSpace) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        within = f" within {', '.join(map(str, self.within))}" if self.within else ""
        shape = format_shape(self.tensor.shape)
        return (
            f"<derivations of a {shape} tensor for {self.chisel}{within}: "
            f"dimension {self.dimension}, {self.scalar_dimension} scalar>"
        )


@dataclass(frozen=True, repr=False)
class _Basis(Sequence[Operators]):
    """Operator tuples that stay sparse until they are read."""

    rows: SparseArray
    sizes: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, key: Any) -> Any:
        chosen = range(len(self))[key]
        if isinstance(chosen, range):
            return tuple(self[number] for number in chosen)
        return as_tuple(self.rows.rows(chosen, chosen + 1), self.sizes)

    def __repr__(self) -> str:
        if len(self) * self.rows.shape[1] <= 200:
            return repr(self[:])
        return f"<{len(self)} tuples of operators on modes of sizes {format_shape(self.sizes)}>"
