"""Named tensors, and tensors with planted patterns."""

from exactchisel.gallery.chevalley import simple_lie_algebra
from exactchisel.gallery.composition import albert_algebra, octonions, quaternions
from exactchisel.gallery.named import (
    coppersmith_winograd,
    cyclic_algebra,
    ghz,
    heisenberg,
    matrix_multiplication,
    truncated_polynomials,
    w_state,
)
from exactchisel.gallery.planting import (
    curve,
    diagonal_blocks,
    face_blocks,
    planted,
    random_tensor,
    scramble,
    sphere,
    surface,
    tucker_core,
)
from exactchisel.gallery.sums import direct_sum, kronecker_product

__all__ = [
    "albert_algebra",
    "coppersmith_winograd",
    "curve",
    "cyclic_algebra",
    "diagonal_blocks",
    "direct_sum",
    "face_blocks",
    "ghz",
    "heisenberg",
    "kronecker_product",
    "matrix_multiplication",
    "octonions",
    "planted",
    "quaternions",
    "random_tensor",
    "scramble",
    "simple_lie_algebra",
    "sphere",
    "surface",
    "truncated_polynomials",
    "tucker_core",
    "w_state",
]
