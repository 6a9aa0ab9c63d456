"""Find hidden sparsity patterns in tensors, in exact arithmetic.

The names listed here are the public interface; `docs/api.md` describes them.
"""

from exactchisel import gallery
from exactchisel.arithmetic.elements import FieldElement
from exactchisel.arithmetic.fields import GF, QQ, CyclotomicField, Field, NumberField
from exactchisel.arithmetic.matrices import Matrix
from exactchisel.chisels.chisel import Chisel
from exactchisel.chisels.patterns import SparsityPattern
from exactchisel.decomposition.result import Decomposition
from exactchisel.derivation import restrictions
from exactchisel.derivation.space import DerivationSpace, derivations
from exactchisel.resources import TooLargeError
from exactchisel.tensors import Tensor

__version__ = "0.1.0"

__all__ = [
    "GF",
    "QQ",
    "Chisel",
    "CyclotomicField",
    "Decomposition",
    "DerivationSpace",
    "Field",
    "FieldElement",
    "Matrix",
    "NumberField",
    "SparsityPattern",
    "Tensor",
    "TooLargeError",
    "derivations",
    "gallery",
    "restrictions",
]
