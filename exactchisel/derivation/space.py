"""The space Der_Ω(C,Γ) of derivations (section 5.1 of the paper)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from exactchisel.chisels.chisel import Chisel, as_chisel, latex_rows
from exactchisel.derivation.basis import Basis
from exactchisel.derivation.families.jumps import Jump
from exactchisel.derivation.product_search import Kind, ProductSearch
from exactchisel.derivation.solutions import Solutions
from exactchisel.derivation.solve import solve_space
from exactchisel.derivation.structure import (
    Structure,
    associative_algebra,
    check_closure,
    check_commutativity,
    check_unit,
    lie_algebra,
)
from exactchisel.fields import latex
from exactchisel.fields.fields import Field
from exactchisel.fields.functions import parameters_of
from exactchisel.linear.storage.conversion import as_array
from exactchisel.linear.storage.sparse import SparseArray
from exactchisel.restrictions.imposing import as_restrictions
from exactchisel.restrictions.kinds import Restriction, format_restrictions
from exactchisel.structure.associative import AssociativeAlgebra
from exactchisel.structure.lie import LieAlgebra
from exactchisel.support import markup
from exactchisel.support.arguments import as_generator, brief
from exactchisel.support.reports import Typeset
from exactchisel.support.terminal import for_terminal
from exactchisel.support.verdicts import Verdict
from exactchisel.tensors.operators import (
    Operators,
    as_tuple,
    to_sparse_rows,
    to_sparse_stacks,
)
from exactchisel.tensors.tensor import Tensor, as_tensor, format_shape


def derivations(
    tensor: Tensor,
    chisel: object = "universal",
    within: object = None,
    seed: int = 0,
    *,
    unengaged: Literal["zero", "free"] = "zero",
) -> DerivationSpace:
    """Return Der(C,Γ): the tuples D with Σ_a C[j,a]·⟨Γ | …, D_a·u_a, …⟩ = 0 for every row j.

    The answer is proved, and its basis does not depend on the seed. With symbols in the tensor or
    the chisel it is the generic space, and its `jumps` say where the dimension is higher.

    Parameters
    ----------
    tensor : Tensor
    chisel : Chisel, rows or name
    within : restrictions from `exactchisel.restrictions`, optional
        The subspace Ω, for Der_Ω(C,Γ).
    seed : int
    unengaged : "zero" or "free"
        The operators allowed on a mode whose column of the chisel is zero.

    References
    ----------
    Brooksbank, Kassabov and Wilson, *Detecting sparsity patterns in tensor data*,
    arXiv:2408.17425.

    Examples
    --------
    >>> der = ec.derivations(ec.Tensor.from_entries((2, 2, 2), {(0, 0, 0): 1, (1, 1, 1): 1}))
    >>> der.dimension, der.scalar_dimension
    (4, 2)
    >>> der.basis[0]
    (Matrix([[1, 0], [0, 0]], QQ), Matrix([[0, 0], [0, 0]], QQ), Matrix([[-1, 0], [0, 0]], QQ))
    """
    tensor = as_tensor(tensor, symbols=True)
    if unengaged not in ("zero", "free"):
        raise ValueError(f"unengaged must be 'zero' or 'free', got {brief(unengaged)}")
    chisel = as_chisel(chisel, tensor.valence, tensor.field, symbols=True)
    restrictions = as_restrictions(within, tensor.shape, tensor.field)
    generator, is_free = as_generator(seed), unengaged == "free"
    return DerivationSpace(solve_space(tensor, chisel, restrictions, generator, is_free))


@dataclass(frozen=True, eq=False, repr=False)
class DerivationSpace(Typeset):
    """A vector space of operator tuples, as `derivations` returns it.

    ``D in der`` tests a tuple of matrices, and ``der <= other`` compares spaces. Spaces are equal
    when they hold the same tuples. `structure()` tells which kinds of algebra the space is.

    Examples
    --------
    >>> T = ec.gallery.ghz()
    >>> der = ec.derivations(T)
    >>> der.dimension, der.basis[0] in der
    (4, True)
    """

    _solutions: Solutions

    @property
    def tensor(self) -> Tensor:
        """The tensor Γ."""
        return self._solutions.tensor

    @property
    def chisel(self) -> Chisel:
        """The chisel C."""
        return self._solutions.chisel

    @property
    def within(self) -> tuple[Restriction, ...]:
        """The restrictions that make up Ω."""
        return self._solutions.within

    @property
    def field(self) -> Field:
        """The field of the operators' entries."""
        return self.tensor.field

    @property
    def dimension(self) -> int:
        """The dimension: of a family the generic one, and if Hermitian over the fixed field."""
        return self._solutions.dimension

    @cached_property
    def basis(self) -> Sequence[Operators]:
        """The reduced basis. Each element has one matrix for each mode, made when it is read.

        It is found when it is first asked for, and may be refused as too large where the
        `dimension` is known.
        """
        return Basis(self._solutions.rows, self.tensor.shape)

    @property
    def jumps(self) -> tuple[Jump, ...]:
        """Where the dimension of a family rises: each jump has `equations` and a `dimension`.

        >>> from sympy.abc import t
        >>> ec.derivations(ec.Tensor([[1, t], [t, 1]])).jumps
        (<dimension 5 where t + 1 = 0>, <dimension 5 where t - 1 = 0>)
        """
        return self._solutions.jumps[0]

    @property
    def are_jumps_complete(self) -> bool:
        """Whether it is proved that the jumps tell the dimension wherever the family is defined.

        It is then the largest among the jumps whose equations all vanish at the point, or else the
        generic one. If this is false, the listed jumps are still true, but there may be more.
        """
        return self._solutions.jumps[1]

    @property
    def undefined(self) -> tuple[Any, ...]:
        """Irreducible SymPy polynomials; where any of them is zero, an entry has no value."""
        return self._solutions.undefined

    def draw(self, ax: Any = None, *, window: Sequence[float] | None = None) -> Any:
        """Return a matplotlib figure of a family's jumps, on the real line or in the real plane.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        window : (low, high) or (left, right, bottom, top), optional
            The default shows every real special point.

        Examples
        --------
        >>> from sympy.abc import t
        >>> ec.derivations(ec.Tensor([[1, t], [t, 1]])).draw().axes[0].get_title()
        'dim Der is 4 at a general point'
        """
        from exactchisel.drawing.jump_loci import draw_jumps

        return draw_jumps(self._solutions, ax, window)

    @property
    def _generic(self) -> str:
        return "generic " * bool(parameters_of(self._solutions.field))

    @property
    def scalar_dimension(self) -> int:
        """The dimension of the derivations that are a multiple of the identity on every mode."""
        return len(self._solutions.scalar_rows)

    @property
    def scalar_basis(self) -> Sequence[Operators]:
        """A basis of the scalar derivations."""
        return Basis(self._solutions.scalar_rows, self.tensor.shape)

    def element(self, coefficients: Sequence[object]) -> Operators:
        """Return a linear combination of the basis.

        Parameters
        ----------
        coefficients : one element of the field for each element of `basis`

        Examples
        --------
        >>> ec.derivations(ec.Tensor([[1]]), [1, -1]).element([5])
        (Matrix([[5]], QQ), Matrix([[5]], QQ))
        """
        vector = as_array(coefficients, self._solutions.field, "coefficients")
        if vector.shape != (self.dimension,):
            raise ValueError(f"coefficients must have length {self.dimension}, got {vector.shape}")
        row = self._solutions.combinations(SparseArray.from_dense(vector[None]))
        if not self._solutions.residues(row).is_zero():
            raise ValueError("coefficients must lie in the involution's fixed field")
        return as_tuple(row, self.tensor.shape)

    def in_universal(self) -> Sequence[Operators]:
        """Return the images of the basis under the embedding in the universal chisel's space.

        The embedding scales each mode by `Chisel.universal_scaling`. Over a
        field too small to have a scaling, this raises `ValueError`.

        References
        ----------
        Brooksbank, Kassabov and Wilson, *Detecting sparsity patterns in tensor data*,
        arXiv:2408.17425, Proposition 9.1.

        Examples
        --------
        >>> T = ec.gallery.ghz()
        >>> all(D in ec.derivations(T) for D in ec.derivations(T, "centroid").in_universal())
        True
        """
        scaling = self.chisel.universal_scaling()
        if scaling is None:
            raise ValueError(
                f"no embedding by scalars exists over {self.field}: every vector in the row space "
                f"of {self.chisel} is zero on some engaged mode; a larger field has one"
            )
        stacks = zip(
            to_sparse_stacks(self._solutions.rows, self.tensor.shape), scaling, strict=True
        )
        scaled = [
            stack.with_values(stack.values * self._solutions.field(factor))
            for stack, factor in stacks
        ]
        return Basis(to_sparse_rows(scaled), self.tensor.shape)

    def general_element(self, name: str = "t") -> tuple[Any, ...]:
        """Return t0·basis[0] + t1·basis[1] + …, as one SymPy matrix for each mode.

        Parameters
        ----------
        name : str
            The parameters' names are this and a number.

        Examples
        --------
        >>> ec.derivations(ec.gallery.cyclic_algebra(2), [1, 1, -1]).general_element()[2]
        Matrix([
        [t0 + t2, t1 + t3],
        [t1 + t3, t0 + t2]])
        """
        from exactchisel.derivation.general_element import general_element

        return general_element(self._solutions, name)

    def check_family(self, family: Sequence[object], parameters: object = None) -> Verdict:
        """Tell whether SymPy matrices, one for each mode, run through exactly this space.

        The entries must be linear in the parameters, which by default are all the symbols but the
        field's generator; where that symbol could be either, `parameters` is required. The witness
        of a no is an element of the family that is not a derivation, or else a derivation that
        the family misses.

        Parameters
        ----------
        family : one SymPy matrix for each mode
        parameters : SymPy symbols, optional

        Examples
        --------
        >>> from sympy import diag, symbols
        >>> a, b = symbols("a b")
        >>> ec.derivations(ec.gallery.ghz()).check_family([diag(a, b), diag(-a, -b), diag(0, 0)])
        <no: the family has dimension 2 of 4, and the derivation basis[0] is missing>
        """
        from exactchisel.derivation.general_element import check_family

        return check_family(self._solutions, family, parameters)

    @cached_property
    def _search(self) -> ProductSearch:
        return ProductSearch(self._solutions)

    @cached_property
    def _verdicts(self) -> dict[Kind, Verdict]:
        return {}

    def _closure(self, kind: Kind) -> Verdict:
        if kind not in self._verdicts:
            self._verdicts[kind] = check_closure(self._search, kind)
        return self._verdicts[kind]

    def is_lie_algebra(self) -> Verdict:
        """Tell whether some bracket (λ_a·[D_a, E_a])_a, with no λ_a zero, preserves the space.

        A yes names the bracket. The witness of a no is two basis elements whose product, under
        the bracket that is natural for the chisel, falls outside.

        Examples
        --------
        >>> ec.derivations(ec.gallery.quaternions(), [1, 1, -1]).is_lie_algebra()
        <yes: closed under ([D, E], [D, E], -[D, E])>
        """
        return self._closure("Lie")

    def is_associative_algebra(self) -> Verdict:
        """Tell whether a product that is λ_a·D_aE_a or λ_a·E_aD_a on each mode preserves the space.

        The answer is as for `is_lie_algebra`.

        Examples
        --------
        >>> ec.derivations(ec.gallery.quaternions(), [1, 1, 0]).is_associative_algebra()
        <yes: closed under (DE, -ED, DE)>
        """
        return self._closure("associative")

    def is_jordan_algebra(self) -> Verdict:
        """Tell whether some product (λ_a·(D_aE_a + E_aD_a)/2)_a preserves the space.

        The answer is as for `is_lie_algebra`, and is undecided in characteristic 2.

        Examples
        --------
        >>> bool(ec.derivations(ec.gallery.ghz(), "centroid").is_jordan_algebra())
        True
        """
        return self._closure("Jordan")

    def is_commutative(self) -> Verdict:
        """Tell whether D_aE_a = E_aD_a on every mode. The witness of a no is such a D and E.

        Examples
        --------
        >>> bool(ec.derivations(ec.gallery.quaternions()).is_commutative())
        False
        """
        return check_commutativity(self._search)

    def has_unit(self) -> Verdict:
        """Tell whether the associative product, or else the Jordan product, has a unit.

        The witness of a yes is the unit. The answer is undecided if the Jordan check is needed
        and undecided.

        Examples
        --------
        >>> bool(ec.derivations(ec.gallery.ghz(), "centroid").has_unit())
        True
        """
        if not (verdict := self.is_associative_algebra()):
            verdict = self.is_jordan_algebra()
        if verdict.holds is None:
            return Verdict(None, f"there is no associative product, and {verdict.reason}")
        if not verdict:
            return Verdict(False, "there is no associative or Jordan product to have one")
        return check_unit(self._solutions, verdict.product)

    def structure(self) -> Structure:
        """Return the verdicts `lie`, `associative`, `jordan`, `commutative` and `unit`.

        Examples
        --------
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

        Examples
        --------
        >>> ec.derivations(ec.gallery.octonions()).lie_algebra().semisimple_type()
        'D4'
        """
        return lie_algebra(self._search, self.is_lie_algebra())

    def associative_algebra(self) -> AssociativeAlgebra:
        """Return the space with the product that `is_associative_algebra` names, in the same basis.

        Examples
        --------
        >>> ec.derivations(ec.gallery.w_state(), "centroid").associative_algebra().is_local()
        True
        """
        return associative_algebra(self._search, self.is_associative_algebra())

    def __contains__(self, operators: object) -> bool:
        return operators in self._solutions

    def __le__(self, other: DerivationSpace) -> bool:
        if not isinstance(other, DerivationSpace):
            return NotImplemented
        if (self._solutions.field, self.tensor.shape) != (
            other._solutions.field,
            other.tensor.shape,
        ):
            raise ValueError(f"cannot compare {self} with {other}")
        rows = self._solutions.rows
        multiples = (rows.with_values(rows.values * x) for x in self._solutions.scalars.prime_basis)
        spanning = [rows] if self._solutions.scalars == other._solutions.scalars else multiples
        return all(other._solutions.residues(each).is_zero() for each in spanning)

    @property
    def _key(self) -> tuple[object, ...]:
        return self.tensor.shape, self._solutions.scalars, self._solutions.rows

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DerivationSpace) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @for_terminal
    def __repr__(self) -> str:
        within = f" within {format_restrictions(self.within)}" if self.within else ""
        shape = format_shape(self.tensor.shape)
        return (
            f"<derivations of a {shape} tensor for {self.chisel}{within}: "
            f"{self._generic}dimension {self.dimension}, {self.scalar_dimension} scalar>"
        )

    def _latex(self) -> str:
        symbol = r"\operatorname{Der}_{\Omega}" if self.within else r"\operatorname{Der}"
        tensor = latex.over(
            f"{markup.times(self.tensor.shape)} \\text{{ tensor}}", self._solutions.field
        )
        facts = [markup.text(f"{self._generic and 'generically; '}{self.scalar_dimension} scalar")]
        facts.append(f"\\Gamma\\colon {tensor}")
        if self.within:
            facts.append(f"\\Omega\\colon {markup.text(format_restrictions(self.within))}")
        return (
            f"\\dim {symbol}\\left({latex_rows(self.chisel)}, \\Gamma\\right) = {self.dimension} "
            + r"\quad ("
            + r";\ ".join(facts)
            + ")"
        )


def solutions_of(space: DerivationSpace) -> Solutions:
    """Return the vector space under a derivation space."""
    return space._solutions
