"""Algorithm 2 of the paper: chiseling for real or complex floating-point arrays.

Nothing here is proved, and no exact function calls it. `docs/approximate.md` is its manual.
"""

from exactchisel.approximate.algorithm import decompose
from exactchisel.approximate.result import ApproximateDecomposition

__all__ = ["ApproximateDecomposition", "decompose"]
