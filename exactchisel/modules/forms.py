"""Quadratic forms over ℚ and number fields: those that a module keeps, and their zeros."""

from fractions import Fraction

from exactchisel.fields.embeddings import is_nonnegative_somewhere
from exactchisel.linear.echelon import inverse, kernel, row_space
from exactchisel.linear.lattices import (
    primitive,
    short_basis,
    short_in_overlattice,
    short_preimages,
)
from exactchisel.linear.spectral import characteristic_polynomial, trace_free
from exactchisel.linear.storage.arrays import Array, concatenate, diagonal_matrix
from exactchisel.modules.homomorphisms import homomorphisms
from exactchisel.number_theory import quadratic_forms
from exactchisel.number_theory.pari import PariError

LONGEST_ZERO = 2000  # in bits; over a number field, norm equations can have huge solutions


def invariant_forms(action: Array) -> Array:
    """Return a basis of the symmetric forms for which each matrix is a scalar plus a skew one."""
    centred = trace_free(action)
    forms = homomorphisms(centred, -centred.T)
    basis = short_basis(row_space((forms + forms.T).flattening()))
    return basis.reshape(len(basis), *action.shape[1:])


def is_never_positive(form: Array) -> bool:
    """Tell whether some embedding of the field in ℝ makes a form negative semidefinite."""
    if not is_nonnegative_somewhere(form.field, (-form.diagonal()).tolist()):
        return False
    if form == diagonal_matrix(form.diagonal()):
        return True
    # A symmetric matrix has real roots, and none is positive just when no coefficient is negative.
    coefficients = characteristic_polynomial(form).coefficients.tolist()
    return is_nonnegative_somewhere(form.field, coefficients)


def isotropic_vector(form: Array) -> Array | None:
    """Return a zero other than 0 of a symmetric form, or None if it is proved that there is none.

    `PariError` says why, if neither is reached in time.
    """
    field = form.field
    if len(radical := kernel(form)):
        return radical[0]
    if len(form) == 0 or is_never_positive(form) or is_never_positive(-form):
        return None
    form, dual = _integral(form), _integral(inverse(form))
    if dual.height < form.height:  # its determinant is a high power of the dual's
        vector = isotropic_vector(dual)
        return None if vector is None else primitive(vector[None] @ dual)[0]
    if field.degree == 1:
        rows = [[x] for x in quadratic_forms.rational_zero(form.tolist())]
    elif form.lies_in_prime_field() and (zero := _rational_zero(form)) is not None:
        return zero.extend(field)
    else:
        rows = quadratic_forms.number_field_zero(field.modulus, form.coefficients().tolist())
    if not rows:
        return None
    vector = primitive(Array.from_coefficients(field, rows)[None])[0]
    if vector.is_zero() or not (vector @ form @ vector).is_zero():
        raise PariError("PARI's zero of a quadratic form failed its check")
    if field.degree > 1 and vector.height.bit_length() > LONGEST_ZERO:
        raise PariError("the zero that was found for a quadratic form is too long to work with")
    return vector


def isotropic_subspace(form: Array) -> tuple[Array, str]:
    """Return a largest subspace on which a nondegenerate form vanishes, and an empty text.

    If the search stops short, the text says why. Over a number field, which has no reduction theory
    to keep later zeros short, it stops at a line.
    """
    form = _integral(form)
    subspace, rest = form[:0], Array.identity(form.field, len(form))
    try:
        while (zero := isotropic_vector(rest @ form @ rest.T)) is not None:  # the rank falls by 2
            subspace = short_basis(concatenate([subspace, zero[None] @ rest]))
            if form.field.degree > 1:
                return subspace, "only one zero was sought"
            # Its orthogonal complement modulo itself, as a lattice, has no larger a determinant.
            around = short_basis(kernel(subspace @ form))
            rest = short_preimages(around @ short_basis(kernel(subspace)).T) @ around
    except PariError as error:
        return subspace, str(error)
    return subspace, ""


def witt_basis(form: Array) -> Array:
    """Return rows in which a nondegenerate form over ℚ is hyperbolic planes and a small rest.

    A definite rest is made diagonal. Any other stays a lattice, since its determinant may have to
    be factored.
    """
    zeros = isotropic_subspace(form)[0]
    planes = concatenate([zeros, hyperbolic_partner(form, zeros)])
    if len(rest := short_basis(kernel(planes @ form))):
        rest = _minimal_lattice(rest @ form @ rest.T) @ rest
        gram = rest @ form @ rest.T
        if is_never_positive(gram) or is_never_positive(-gram):
            rest = _orthogonal_lines(gram) @ rest
    return concatenate([planes, rest])


def _minimal_lattice(form: Array) -> Array:
    """Undo what a change of basis added to a form's determinant, and return a reduced basis."""
    units, lines = Array.identity(form.field, len(form)), _orthogonal_lines(form)
    if len(lines) < len(form):
        return units
    # Lengths are measured by the definite form whose diagonal has the same absolute values.
    values, undo = (lines @ form @ lines.T).diagonal().tolist(), inverse(lines)
    norm = (undo * Array.from_scalars(form.field, list(map(abs, values)))) @ undo.T
    lattice = short_in_overlattice(form, norm)
    return lattice if len(lattice) else units


def _orthogonal_lines(form: Array) -> Array:
    """Return the rows of Gram and Schmidt, which are a basis unless a zero of the form was met."""
    lines, rest = form[:0], Array.identity(form.field, len(form))
    while len(rest) and not (values := rest @ (form @ rest[0]))[0].is_zero():  # a row leaves
        lines = concatenate([lines, rest[:1]])
        rest = primitive(rest[1:] * values[0] - values[1:, None] * rest[0])
    return lines


def hyperbolic_partner(form: Array, subspace: Array) -> Array:
    """Return the dual basis to a subspace on which a form vanishes, in another such subspace."""
    values = form @ subspace.T
    partner = short_preimages(values)
    partner = inverse(partner @ values) @ partner
    return partner - partner @ form @ partner.T @ subspace * Fraction(1, 2)


def _rational_zero(form: Array) -> Array | None:
    return isotropic_vector(form.coefficients()[..., 0])


def _integral(form: Array) -> Array:
    """Scale a form to coprime integers, and to rational ones if it is a multiple of such a form."""
    flat = form.reshape(1, form.size)
    return min(primitive(flat), primitive(row_space(flat)), key=lambda x: x.height).reshape(
        *form.shape
    )
