"""The derivations of an algebra, in the classical sense."""

from exactchisel.algebras.identities import as_product
from exactchisel.derivation.restrictions import tied
from exactchisel.derivation.space import DerivationSpace, derivations
from exactchisel.tensors import Tensor


def algebra_derivations(tensor: Tensor, seed: int = 0) -> DerivationSpace:
    """Return the operators D with D(xy) = D(x)y + xD(y), as the triples (D, D, Dᵀ).

    The tensor is the algebra's product: Γ[i,j,k] is the coefficient of e_k in e_i·e_j. The
    triples are the derivations of that form for the chisel [1, 1, −1].

    Examples
    --------
    >>> der = ec.algebra_derivations(ec.gallery.truncated_polynomials(2))
    >>> [D for D, _, _ in der.basis]  # x·d/dx
    [Matrix([[0, 0], [0, 1]], QQ)]
    >>> ec.algebra_derivations(ec.gallery.octonions()).lie_algebra().semisimple_type()
    'G2'
    """
    as_product(tensor)
    return derivations(tensor, [1, 1, -1], [tied(0, 1), tied(0, 2, transpose=True)], seed)
