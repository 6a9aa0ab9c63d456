"""Named tensors, and tensors with planted patterns."""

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

__all__ = [
    "curve",
    "diagonal_blocks",
    "face_blocks",
    "planted",
    "random_tensor",
    "scramble",
    "sphere",
    "surface",
    "tucker_core",
]
