"""The JSON of the answers that are not saved results. Exact scalars are text, as in the reports."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np

from exactchisel.chisels.chisel import Chisel
from exactchisel.derivation.space import DerivationSpace, solutions_of
from exactchisel.formats.documents import Document
from exactchisel.linear.matrices import format_nested
from exactchisel.support.verdicts import Verdict
from exactchisel.tensors.operators import to_sparse_stacks
from exactchisel.tensors.tensor import Tensor

if TYPE_CHECKING:
    from exactchisel.approximate import ApproximateDecomposition
    from exactchisel.chisels.classification import ChiselClass
    from exactchisel.derivation.structure import Structure


def _text(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_text(item) for item in value]
    return None if value is None else format_nested(value)


def _problem(tensor: Tensor, chisel: Chisel) -> Document:
    return {"field": str(tensor.field), "shape": tensor.shape, "chisel": _text(chisel.tolist())}


def space(der: DerivationSpace, structure: Structure | None) -> Document:
    rows = solutions_of(der).rows
    basis: list[list[Any]] = [[] for _ in range(len(rows))]
    for mode, stack in enumerate(to_sparse_stacks(rows, der.tensor.shape)):
        entries = zip(stack.indices.tolist(), _text(stack.values.tolist()), strict=True)
        for (number, row, column), value in entries:
            basis[number].append([mode, row, column, value])
    names = [] if structure is None else [each.name for each in fields(structure)]
    verdicts = {name: getattr(structure, name) for name in names}
    return _problem(der.tensor, der.chisel) | {
        "within": [str(item) for item in der.within],
        "dimension": der.dimension,
        "scalar_dimension": der.scalar_dimension,
        "structure": {name: {"holds": x.holds, "reason": x.reason} for name, x in verdicts.items()},
        "basis": basis,
    }


def closure(tensor: Tensor, chisel: Chisel, largest: Chisel) -> Document:
    found = {"closure": _text(largest.tolist()), "is_closed": largest == chisel}
    return _problem(tensor, chisel) | found


def isomorphism(first: Tensor, within: Sequence[object], verdict: Verdict) -> Document:
    return {
        "field": str(first.field),
        "within": [str(item) for item in within],
        "holds": verdict.holds,
        "reason": verdict.reason,
        "witness": [_text(x.tolist()) for x in verdict.witness] if verdict.holds else None,
    }


def _class(entry: ChiselClass) -> Document:
    return {
        "name": entry.name,
        "rank": entry.rank,
        "canonical_form": _text(entry.chisel.tolist()),
        "cross_ratio": _text(entry.cross_ratio),
        "j_invariant": _text(entry.j_invariant),
    }


def _setting(entry: ChiselClass) -> Document:
    field = str(entry.field)
    return {"field": field, "valence": entry.valence, "permute_modes": entry.permute_modes}


def classification(chisel: Chisel, found: ChiselClass) -> Document:
    return {
        **_setting(found),
        "chisel": _text(chisel.tolist()),
        **_class(found),
        "matrix": _text(found.equivalence.matrix.tolist()),
        "scaling": _text(found.equivalence.scaling),
        "permutation": found.equivalence.permutation,
    }


def census(classes: Sequence[ChiselClass]) -> Document:
    return _setting(classes[0]) | {"classes": [_class(entry) for entry in classes]}


def approximation(result: ApproximateDecomposition) -> Document:
    def floats(array: Any) -> Any:
        is_complex = np.iscomplexobj(array)
        return (np.stack([array.real, array.imag], axis=-1) if is_complex else array).tolist()

    return {
        "approximate": True,
        "found": result.found,
        "shape": result.source.shape,
        "chisel": floats(result.chisel),
        "tolerance": result.tolerance,
        "suggested_tolerance": result.suggested_tolerance,
        "has_converged": bool(result.has_converged),
        "is_nearly_defective": bool(result.is_nearly_defective),
        "singular_values": floats(result.singular_values),
        "outside_share": result.outside_share,
        "block_sizes": result.block_sizes,
        "delta": [floats(values) for values in result.delta],
        "bases": [floats(basis) for basis in result.bases],
    }
