"""Independent and slow: the definitions, written out on lists of field elements."""

import itertools

import exactchisel as ec

FIELDS = [
    ec.QQ,
    ec.GF(2),
    ec.GF(3),
    ec.GF(32003),
    ec.GF(2**61 - 1),
    ec.GF(2**89 - 1),
    ec.GF(4),
    ec.GF(5, 3),
    ec.NumberField("2*i^2 + 3"),
]


def indices(shape):
    return itertools.product(*map(range, shape))


def rank(rows, field):
    """Gaussian elimination, one element at a time."""
    basis = {}
    for row in rows:
        row = [field(entry) for entry in row]
        for pivot, known in basis.items():
            if factor := row[pivot]:
                row = [x - factor * y if y else x for x, y in zip(row, known, strict=True)]
        if (pivot := next((i for i, x in enumerate(row) if x), None)) is not None:
            basis[pivot] = [x / row[pivot] for x in row]
    return len(basis)


def equations(tensor, chisel):
    """The derivation equations, in the entries of the operators on the engaged modes."""
    field, shape, entries = tensor.field, tensor.shape, tensor.entries()
    unknowns = [(a, x, i) for a in chisel.engaged_modes for x, i in indices([shape[a]] * 2)]
    rows = [
        [
            field(row[a]) * entries.get((*index[:a], x, *index[a + 1 :]), 0) if i == index[a] else 0
            for a, x, i in unknowns
        ]
        for row in chisel.tolist()
        for index in indices(shape)
    ]
    return unknowns, rows


def derivation_dimension(tensor, chisel):
    unknowns, rows = equations(tensor, chisel)
    return len(unknowns) - rank(rows, tensor.field)


def is_derivation(tensor, chisel, operators):
    unknowns, rows = equations(tensor, chisel)
    values = [tensor.field(operators[a][x, i]) for a, x, i in unknowns]
    return not any(sum(v * c for v, c in zip(values, row, strict=True) if c) for row in rows)
