"""The LaTeX form of each public object, for notebooks. It needs amsmath and amssymb."""

from collections.abc import Iterable, Sequence
from functools import singledispatch

from exactchisel.arithmetic.elements import FieldElement
from exactchisel.arithmetic.fields import Field, NumberField, Scalar
from exactchisel.arithmetic.matrices import Matrix
from exactchisel.chisels.chisel import Chisel
from exactchisel.chisels.patterns import SparsityPattern
from exactchisel.decomposition.result import Decomposition
from exactchisel.derivation.space import DerivationSpace
from exactchisel.drawing.markup import (
    multiple,
    name,
    polynomial,
    rational,
    scalar,
    shortened,
    signed_sum,
    text,
)
from exactchisel.tensors import Tensor

MOST_ITEMS = 12  # along a matrix or a list
MOST_CHARACTERS = 3000  # of the entries of a matrix or a tensor; past this it is summarized


@singledispatch
def typeset(value: object) -> str:
    r"""Return an object as LaTeX math, without dollars. A large one is summarized.

    >>> print(typeset(ec.Matrix([[1, "1/2"]])))
    \left[\begin{array}{rr}1 & \frac{1}{2}\end{array}\right] \text{ over } \mathbb{Q}
    """
    words = repr(value)
    return text(words[1:-1] if words.startswith("<") and words.endswith(">") else words)


@typeset.register
def _field(field: Field) -> str:
    p = rational(field.characteristic)
    prime_field = f"\\mathbb{{F}}_{{{p}}}" if field.characteristic else r"\mathbb{Q}"
    if field.degree == 1:
        return prime_field
    if isinstance(field, NumberField) and field._conductor:
        return f"\\mathbb{{Q}}(z = \\zeta_{{{field._conductor}}})"
    modulus = polynomial(field.modulus, field.variable)
    quotient = f"{prime_field}[{name(field.variable)}]/\\left({modulus}\\right)"
    return f"\\mathbb{{F}}_{{{p}^{{{field.degree}}}}} = {quotient}" if field.order else quotient


@typeset.register
def _element(element: FieldElement) -> str:
    return scalar(element)


@typeset.register
def _matrix(matrix: Matrix) -> str:
    is_small = min(matrix.shape) > 0 and max(matrix.shape) <= MOST_ITEMS
    if not is_small or len(body := _grid(matrix.tolist())) > MOST_CHARACTERS:
        body = f"{_shape(matrix.shape)} \\text{{ matrix}}"
    return _over(body, matrix.field)


@typeset.register
def _tensor(tensor: Tensor) -> str:
    shape, count, body = tensor.shape, tensor.nonzero_count, ""
    entries = "entry" if count == 1 else "entries"
    summary = _over(f"{_shape(shape)} \\text{{ tensor}}", tensor.field)
    if tensor.valence == 2 and max(shape) <= MOST_ITEMS:
        body = _grid(tensor.tolist())
    elif count <= MOST_ITEMS:
        terms = [
            multiple(scalar(value), f"e_{{{','.join(map(str, index))}}}")
            for index, value in tensor.entries().items()
        ]
        body = signed_sum(terms)
    elif tensor.valence == 3 and shape[1] <= MOST_ITEMS and shape[0] * shape[2] <= 2 * MOST_ITEMS:
        slices = enumerate(tensor.tolist())
        body = r",\ ".join(f"\\Gamma_{{{i}}} = {_grid(rows)}" for i, rows in slices)
    if 0 < len(body) <= MOST_CHARACTERS:
        return f"{body} \\quad ({summary})"
    return f"{summary} \\text{{ with {count} nonzero {entries}}}"


@typeset.register
def _chisel(chisel: Chisel) -> str:
    return _over(f"\\text{{chisel }} {_rows(chisel)}", chisel.field)


@typeset.register
def _pattern(pattern: SparsityPattern) -> str:
    count = pattern._count
    summary = f"{rational(count)} \\text{{ of }} {_shape(pattern.shape)} \\text{{ block tuples}}"
    if count * len(pattern.shape) <= 3 * MOST_ITEMS:
        tuples = ", ".join(f"({','.join(map(str, blocks))})" for blocks in pattern)
        summary = f"\\{{{tuples}\\}} \\quad ({summary})"
    return f"\\Delta\\left({_rows(pattern.chisel)}, \\delta\\right)\\colon\\ {summary}"


@typeset.register
def _derivations(space: DerivationSpace) -> str:
    symbol = r"\operatorname{Der}_{\Omega}" if space.within else r"\operatorname{Der}"
    tensor = _over(f"{_shape(space.tensor.shape)} \\text{{ tensor}}", space.field)
    within = f";\\ \\Omega\\colon {text(', '.join(map(str, space.within)))}" * bool(space.within)
    return (
        f"\\dim {symbol}\\left({_rows(space.chisel)}, \\Gamma\\right) = {space.dimension} "
        f"\\quad (\\text{{{space.scalar_dimension} scalar}};\\ \\Gamma\\colon {tensor}{within})"
    )


@typeset.register
def _decomposition(result: Decomposition) -> str:
    tensor = _over(f"{_shape(result.source.shape)} \\text{{ tensor}}", result.field)
    lines = [("decomposition", f"{tensor}\\text{{, chisel }} {_rows(result.chisel)}")]
    if result.within:
        lines.append(("within", text(", ".join(map(str, result.within)))))
    if result.is_trivial:
        lines.append(("pattern", text("none")))
    else:
        for mode, sizes in enumerate(result.block_sizes):
            blocks = f"{len(sizes)} block{'s' * (len(sizes) > 1)} of size"
            equal = len(set(sizes)) == 1
            line = (
                text(f"{blocks} {sizes[0]}") if equal else f"\\text{{{blocks}s }} {_listed(sizes)}"
            )
            if len(result.deltas) == 1 and len(delta := _listed(result.deltas[0][mode])) <= 300:
                line += f";\\quad \\delta = \\left({delta}\\right)"
            lines.append((f"mode {mode}", line))
        count = f"{rational(result.pattern._count)} \\text{{ of }} {_shape(result.pattern.shape)}"
        several = f", from {len(result.deltas)} derivations" * (len(result.deltas) > 1)
        lines.append(("pattern", f"{count} \\text{{ block tuples{several}}}"))
    lines.append(("verdict", text(f"{'' if result.is_proved_finest else 'not '}proved finest")))
    rows = r" \\ ".join(f"\\text{{{label}}} & {line}" for label, line in lines)
    return f"\\begin{{array}}{{ll}}{rows}\\end{{array}}"


def _over(body: str, field: Field) -> str:
    return f"{body} \\text{{ over }} {typeset(field)}"


def _shape(shape: Iterable[int]) -> str:
    return r" \times ".join(map(str, shape))


def _listed(values: Sequence[Scalar]) -> str:
    return ", ".join(shortened([scalar(value) for value in values], MOST_ITEMS))


def _grid(rows: Sequence[Sequence[Scalar]]) -> str:
    body = r" \\ ".join(" & ".join(map(scalar, row)) for row in rows)
    return f"\\left[\\begin{{array}}{{{'r' * len(rows[0])}}}{body}\\end{{array}}\\right]"


def _rows(chisel: Chisel) -> str:
    rows = chisel.tolist() or [[0] * chisel.valence]
    if len(rows) <= MOST_ITEMS and len(body := _grid(rows)) <= MOST_CHARACTERS:
        return body
    return f"[{_shape((len(rows), chisel.valence))} \\text{{ matrix}}]"
