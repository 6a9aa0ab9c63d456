"""The commands. Each turns its options into an answer."""

import warnings
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

import exactchisel as ec
from exactchisel.chisels.census import chisel_classes
from exactchisel.chisels.chisel import as_chisel, parse_chisel
from exactchisel.command_line import answers
from exactchisel.command_line.output import Answer
from exactchisel.decomposition.result import problem_facts
from exactchisel.formats import OtherFieldError, read_measured
from exactchisel.formats.cells import decimal_places
from exactchisel.formats.documents import FalseResultError, encode
from exactchisel.linear.matrices import format_nested
from exactchisel.restrictions.kinds import format_restrictions
from exactchisel.support.reports import labelled
from exactchisel.tensors.tensor import sparse_of

SHOWN_ENTRIES = 200  # of a witness, in a report
LONG_DECIMAL = 5  # places; entries this long were probably rounded


def decompose(options: Namespace) -> Answer:
    if options.approximate:
        return _decompose_approximately(options)
    if options.tolerance is not None:
        raise ValueError("--tolerance needs --approximate; the exact method has no tolerance")
    tensor = _read_tensor(options)
    result = ec.decompose(tensor, options.chisel, options.within, options.extend, options.seed)
    report = str(result)
    if result.is_trivial and _looks_rounded(tensor):
        advice = (
            "These long decimals were read exactly. If they are measured or rounded, that hides "
            "any pattern: try --approximate."
        )
        report += "\n" + labelled([("advice", advice)])
        if options.json:
            warnings.warn(advice, stacklevel=1)
    return Answer(report, lambda: encode(result), result)


def _looks_rounded(tensor: ec.Tensor) -> bool:
    return (decimal_places(sparse_of(tensor).values.denominator) or 0) >= LONG_DECIMAL


def _decompose_approximately(options: Namespace) -> Answer:
    if options.extend or options.field not in (None, ec.QQ):
        raise ValueError("--approximate works in floats, so it takes no --field or --extend")
    if options.within not in ([], [ec.restrictions.symmetric()]):
        raise ValueError("with --approximate, --within can only be symmetric, on all modes")
    measured = read_measured(options.file, options.index_base, options.shape, options.format)
    result = ec.approximate.decompose(
        _as_input(measured, options),
        options.chisel,
        tolerance=options.tolerance,
        symmetric=bool(options.within),
        seed=options.seed,
    )
    return Answer(str(result), lambda: answers.approximation(result), result)


def derivations(options: Namespace) -> Answer:
    der = ec.derivations(_read_tensor(options), options.chisel, options.within, options.seed)
    lines = problem_facts(der.tensor, der.chisel, der.within)
    lines.append(("dim Der", f"{der.dimension} ({der.scalar_dimension} scalar)"))
    try:
        structure = der.structure()
    except ec.TooLargeError as error:  # the dimension is still an answer
        lines.append(("structure", f"not checked: {error}"))
        return Answer(labelled(lines), lambda: answers.space(der, None))
    return Answer(f"{labelled(lines)}\n\n{structure}", lambda: answers.space(der, structure))


def classify(options: Namespace) -> Answer:
    field, valence = options.field or ec.QQ, options.valence or 3
    text = options.chisel if options.rows is None else options.rows
    if text is not None:
        chisel = parse_chisel(text, valence, field, allow_parameters=True)
        if options.valence not in (None, chisel.valence):
            raise ValueError(
                f"chisel must have one column for each of {valence} modes, got {chisel.valence}"
            )
        found = chisel.classify(not options.fixed_modes)
        return Answer(str(found), lambda: answers.classification(chisel, found))

    classes = chisel_classes(valence, field, not options.fixed_modes)
    modes = "with the modes fixed" if options.fixed_modes else "up to reordering the modes"
    families = sum(bool(entry.chisel.parameters) for entry in classes)
    count = f"{len(classes) - families} classes{' and one family' * families}"
    rows = [("rank", "name", "canonical form")]
    rows += [(str(x.rank), x.name, format_nested(x.chisel.tolist())) for x in classes]
    width = max(len(name) for _, name, _ in rows)
    lines = [f"{count} of nonzero {valence}-chisels over {field}, {modes}", ""]
    lines += [f"{rank:>4}  {name:<{width}}  {form}" for rank, name, form in rows]
    return Answer("\n".join(lines), lambda: answers.census(classes))


def closure(options: Namespace) -> Answer:
    tensor = _read_tensor(options)
    chisel = as_chisel(options.chisel, tensor.valence, tensor.field)
    largest = ec.closure(tensor, chisel, options.within, options.seed)
    lines = [
        *problem_facts(tensor, chisel, options.within),
        ("closure", f"{format_nested(largest.tolist())}, of rank {largest.rank}"),
        ("closed", "yes" if largest == chisel else "no: a larger chisel has the same derivations"),
    ]
    return Answer(labelled(lines), lambda: answers.closure(tensor, chisel, largest))


def isomorphism(options: Namespace) -> Answer:
    second_options = Namespace(**vars(options) | {"file": options.other})
    first, second = _read_tensor(options), _read_tensor(second_options)
    if first.field != second.field:
        raise ValueError(
            f"{options.file} is over {first.field}, and {options.other} over {second.field}; "
            "take both over one field with --field"
        )
    verdict = ec.isomorphism(first, second, options.within, seed=options.seed)
    lines = [("isomorphic", str(verdict)), ("field", str(first.field))]
    if options.within:
        lines.append(("within", format_restrictions(options.within)))
    if verdict.holds:
        claim = "The first tensor becomes the second, exactly, with these columns as new bases."
        lines.append(("witness", claim))
        if sum(size * size for size in first.shape) <= SHOWN_ENTRIES:
            lines += [
                (f"mode {a}", format_nested(x.tolist())) for a, x in enumerate(verdict.witness)
            ]
        else:
            lines[-1] = "witness", "It was checked exactly, and is long; --json prints it."
    return Answer(labelled(lines), lambda: answers.isomorphism(first, options.within, verdict))


def verify(options: Namespace) -> Answer:
    try:
        result = ec.read(options.file)
    except FalseResultError as error:
        fault = str(error)
        return Answer(
            f"NOT VERIFIED: {fault}", lambda: {"verified": False, "fault": fault}, status=1
        )
    if not isinstance(result, ec.Decomposition):
        raise ValueError(
            f"{options.file} holds a tensor, not a result; save one with decompose --output"
        )
    rechecked = (
        "The bases are invertible, δ tells the blocks apart and obeys any restrictions, and in "
        "these bases every nonzero entry lies in the pattern."
    )
    trusted = (
        "The verdict on finer splits and dim Der would take solving again. The checksum shows "
        "that they are as saved, unless someone also recomputed it."
    )
    lines = [("rechecked", rechecked), ("not proved", trusted)]
    return Answer(f"{result}\n{labelled(lines)}", lambda: {"verified": True, "fault": None})


def _read_tensor(options: Namespace) -> ec.Tensor:
    read = partial(
        ec.read,
        options.file,
        index_base=options.index_base,
        shape=options.shape,
        format=options.format,
    )
    try:
        tensor: ec.Tensor = _as_input(read(options.field), options)
    except OtherFieldError:  # a result has no meaning over another field, but its source has
        tensor = _as_input(read(), options).over(options.field)
    return tensor


def _as_input(value: object, options: Namespace) -> Any:
    if not isinstance(value, ec.Decomposition):
        return value
    note = f"{options.file} holds a result over {value.field}; took the tensor it began from"
    warnings.warn(note, stacklevel=1)
    return value.source


COMMANDS: dict[str, Callable[[Namespace], Answer]] = {
    command.__name__: command
    for command in (decompose, derivations, classify, closure, isomorphism, verify)
}
