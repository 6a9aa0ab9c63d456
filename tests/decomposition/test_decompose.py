"""Algorithm 1, on tensors whose pattern is known and hidden."""

import dataclasses
import os
import subprocess
import sys

import numpy as np
import oracle
import pytest
import sympy

import exactchisel as ec
from exactchisel import gallery
from exactchisel.linear.storage.arrays import Array


def hidden(tensor, seed=0):
    return gallery.scramble(tensor, seed, bound=3)


def shows_pattern(result, tensor):
    """Check a result by the definitions, and not by its own `verify`."""
    field = result.field
    blocks = [np.repeat(np.arange(len(sizes)), sizes) for sizes in result.block_sizes]
    return all(oracle.rank(x.tolist(), field) == x.shape[0] for x in result.bases) and not any(
        sum(
            field(c) * delta[a][blocks[a][i]]
            for a, (c, i) in enumerate(zip(row, index, strict=True))
        )
        for index in tensor.over(field).transform(result.bases).entries()
        for row in result.chisel.tolist()
        for delta in result.deltas
    )


@pytest.mark.parametrize("field", oracle.FIELDS, ids=repr)
@pytest.mark.parametrize(
    "rows", [[1, 1, -1], [[1, -1, 0], [0, 1, -1]], [1, -1, 0], [1, 1, 1, -1]], ids=str
)
def test_patterns_give_derivations_and_derivations_give_patterns(field, rows):
    """The two theorems of section 5."""
    chisel = ec.Chisel(rows, field)
    generator = np.random.default_rng(chisel.rank + chisel.valence)
    values = [0, 1, field.generator + 1][: min(field.order or 3, 6 - chisel.valence)]
    delta = [values if mode in chisel.engaged_modes else [0] for mode in range(chisel.valence)]
    sizes = [generator.integers(1, 3, len(each)).tolist() for each in delta]
    planted = gallery.planted(ec.SparsityPattern(chisel, delta, block_sizes=sizes))
    bases = [
        ec.Matrix(hidden(ec.Tensor(np.eye(n, dtype=int), field), n).tolist(), field)
        for n in planted.shape
    ]
    tensor = planted.transform([basis.inverse() for basis in bases])

    derivation = ec.derivation_from_blocks(bases, sizes, delta)
    assert derivation in ec.derivations(tensor, chisel)
    by_one = ec.decompose_by(tensor, chisel, derivation)
    assert list(map(sorted, by_one.block_sizes)) == list(map(sorted, sizes))
    assert by_one.derivations == (derivation,)
    assert shows_pattern(by_one, tensor)

    result = ec.decompose(tensor, chisel)
    assert shows_pattern(result, tensor)
    assert all(len(found) >= len(own) for found, own in zip(result.block_sizes, sizes, strict=True))
    assert all(ec.is_derivation(tensor, chisel, each) for each in result.derivations)


@pytest.mark.parametrize("field", [ec.QQ, ec.GF(2), ec.GF(101)], ids=repr)
@pytest.mark.parametrize("sides", [(1, 3, 2), (2, 2, 2), (2, 3, 4), (4, 4, 4)], ids=str)
def test_matrix_multiplication_splits_into_lines(field, sides):
    result = ec.decompose(hidden(gallery.matrix_multiplication(*sides, field)))
    assert {size for sizes in result.block_sizes for size in sizes} == {1}
    assert len(result.pattern) == result.tensor.nonzero_count == np.prod(sides)
    assert result.is_proved_finest
    assert len(result.deltas) == 1 or field != ec.QQ


@pytest.mark.parametrize(("p", "seed"), [(2, 29), (3, 52)])
def test_a_smaller_maximal_torus_in_characteristic_p_is_not_the_answer(p, seed):
    """With these seeds the first attempt ends at blocks of size p, which nothing refines."""
    tensor = gallery.matrix_multiplication(p, p, p, ec.GF(p))
    assert ec.decompose(hidden(tensor, seed), seed=seed).pattern.shape == tensor.shape


@pytest.mark.parametrize("inverted", [1, 2, 3])
@pytest.mark.parametrize(
    "tensor", [gallery.matrix_multiplication(3, 3, 3), gallery.simple_lie_algebra("A2")], ids=repr
)
def test_scrambles_with_denominators_split_too(tensor, inverted):
    """With one inverse this is an algebra in a new basis."""
    change = ec.Matrix(hidden(ec.Tensor(np.eye(tensor.shape[0], dtype=int))).tolist())
    matrices = [change] * (3 - inverted) + [change.inverse().transpose()] * inverted
    assert ec.decompose(tensor.transform(matrices)).pattern == ec.decompose(tensor).pattern


@pytest.mark.parametrize("shape", [(3, 4, 2), (6, 7, 2), (4, 6, 2)], ids=str)
def test_a_generic_pencil_that_is_not_square_splits_into_lines(shape):
    """By Kronecker's normal form it is a sum of pencils with a torus of their own."""
    assert ec.decompose(gallery.random_tensor(shape, seed=1)).pattern.shape == shape


def factor_sizes(degree, order):
    """The degrees of the prime-power factors of xᵈ − 1, from cyclotomic cosets."""
    if order is None:
        return sorted(sympy.totient(n) for n in sympy.divisors(degree))
    (p,) = sympy.primefactors(order)
    power = p ** sympy.multiplicity(p, degree)
    n = degree // power
    cosets = {frozenset(i * order**k % n for k in range(n)) for i in range(n)}
    return sorted(power * len(coset) for coset in cosets)


@pytest.mark.parametrize("field", [ec.QQ, ec.GF(2), ec.GF(3), ec.GF(4), ec.GF(13)], ids=repr)
def test_the_cyclic_algebra_has_a_block_for_each_factor(field):
    for degree in range(1, 25):
        result = ec.decompose(hidden(gallery.cyclic_algebra(degree, field)), "centroid")
        assert list(map(sorted, result.block_sizes)) == [factor_sizes(degree, field.order)] * 3
        assert result.is_proved_finest


def test_the_known_blocks_of_degree_twelve():
    known = {5: [1] * 4 + [2] * 4, 13: [1] * 12, 3: [3, 3, 6], 2: [4, 8]}
    for p, sizes in known.items():
        result = ec.decompose(gallery.cyclic_algebra(12, ec.GF(p)), "centroid")
        assert sorted(result.block_sizes[0]) == sizes
    result = ec.decompose(gallery.cyclic_algebra(12), "centroid")
    assert result.block_sizes[0] == (1, 1, 2, 2, 2, 4)
    assert "x^4 - x^2 + 1" in result.obstructions
    assert "x^4 - x^2 + 1" in " ".join(str(result).split())


@pytest.mark.parametrize("degree", range(1, 13))
def test_extending_splits_the_cyclic_algebra(degree):
    result = ec.decompose(hidden(gallery.cyclic_algebra(degree)), "centroid", extend=True)
    assert result.block_sizes == ((1,) * degree,) * 3
    assert result.field == ec.CyclotomicField(degree // 2 if degree % 4 == 2 else degree)


@pytest.mark.parametrize(
    ("field", "polynomial", "degree"),
    [
        (ec.QQ, "x^3 - 2", 6),
        (ec.QQ, "(x^2 - 2)*(x^2 - 3)", 4),
        (ec.NumberField("i^2 + 1", root=1), "x^2 - 3", 4),
        (ec.GF(2), "(x^2 + x + 1)*(x^3 + x + 1)", 6),
        (ec.GF(9, modulus="i^2 + 1"), "x^3 - x + 1", 6),
    ],
    ids=str,
)
def test_extending_reaches_the_splitting_field(field, polynomial, degree):
    tensor = hidden(ec.algebras.polynomial_quotient(polynomial, field=field))
    scale = [field.generator * ec.Matrix.identity(n, field) for n in tensor.shape]
    tensor = tensor.transform(scale)
    result = ec.decompose(tensor, "centroid", extend=True)
    assert set(result.block_sizes[0]) == {1}
    assert result.field.degree == degree
    assert shows_pattern(result, tensor)


def test_a_large_splitting_field_is_refused():
    tensor = ec.algebras.polynomial_quotient("x^7 - x - 1")
    with pytest.raises(
        ec.TooLargeError, match="at least 5040, and for this tensor the limit is 102"
    ):
        ec.decompose(tensor, "centroid", extend=True)


def test_the_quaternions_split_only_where_they_can():
    tensor = hidden(gallery.quaternions())
    whole = ec.decompose(tensor)
    assert whole.is_trivial
    assert whole.is_proved_finest
    assert "no split over QQ" in whole.reason
    gaussian = ec.NumberField("i^2 + 1")
    twisted = tensor.over(gaussian).transform(
        [Array.random(gaussian, np.random.default_rng(0), 4, 4)] * 3
    )
    twisted = twisted.transform(
        [[[1, "i", 0, 0], [0, 2, "i", 0], [0, 0, 1, "1+i"], ["i", 0, 0, 3]]] * 3
    )
    for split in [tensor.over(gaussian), twisted, hidden(gallery.quaternions(field=ec.GF(7)))]:
        assert len(ec.decompose(split).pattern) == 8
    assert ec.decompose(tensor, extend=True).field.degree == 2


@pytest.mark.parametrize("chisel", ["universal", "adjoint"])
@pytest.mark.parametrize("norm", [15**2 + 28**2, 1000**2 + 1013**2])
def test_a_quaternion_algebra_that_is_secretly_matrices_splits(norm, chisel):
    for seed in range(2):
        result = ec.decompose(hidden(gallery.quaternions(-1, norm), seed), chisel)
        assert result.block_sizes[0] == ((1,) * 4 if chisel == "universal" else (2, 2))


def test_an_indefinite_division_algebra_is_proved_whole():
    result = ec.decompose(gallery.quaternions(-1, 3), "adjoint")  # 3 is no sum of two squares
    assert result.is_trivial
    assert (result.is_proved_finest, result.proof) == (True, "division algebra")


@pytest.mark.parametrize("field", [ec.QQ, ec.GF(2), ec.GF(5)], ids=repr)
def test_no_pattern_says_why(field):
    for tensor, words in [
        (gallery.random_tensor((4, 5, 6), field), "only scalar"),
        (gallery.truncated_polynomials(5, field), "only nilpotent"),
        (ec.algebras.polynomial_quotient("x^2 + x + 1", field=field), f"no split over {field}"),
    ]:
        result = ec.decompose(hidden(tensor), "centroid")
        assert result.is_trivial
        assert result.is_proved_finest
        assert words in result.reason


@pytest.mark.parametrize("chisel", ["centroid", "universal"])
def test_nine_summands_come_back_over_two_elements(chisel):
    summands = [gallery.random_tensor((4, 5, 5), ec.GF(2), seed) for seed in range(9)]
    assert all(ec.derivations(summand).dimension == 2 for summand in summands)
    result = ec.decompose(hidden(gallery.direct_sum(*summands)), chisel)
    assert result.block_sizes == ((4,) * 9, (5,) * 9, (5,) * 9)
    assert len(result.pattern) == 9
    assert len(result.deltas) >= 4  # one δ has only two values


@pytest.mark.parametrize(
    "tensor",
    [
        gallery.matrix_multiplication(2, 3, 2),
        gallery.cyclic_algebra(6),
        gallery.simple_lie_algebra("A2"),
        gallery.sphere(3),
        gallery.direct_sum(gallery.w_state(), gallery.quaternions(), gallery.surface(3)),
    ],
    ids=repr,
)
def test_the_pattern_depends_on_neither_scramble_nor_seed(tensor):
    first, *others = (ec.decompose(hidden(tensor, seed), seed=seed) for seed in range(3))
    for other in [*others, ec.decompose(tensor)]:
        assert other.block_sizes == first.block_sizes
        assert other.pattern.is_equivalent(first.pattern)


@pytest.mark.parametrize("field", [ec.QQ, ec.GF(23), ec.GF(32003), ec.GF(29, 2)], ids=repr)
def test_a_hidden_surface_comes_back_smooth(field):
    result = ec.decompose(hidden(gallery.surface(11, field=field)))
    assert {sum(index) for index in result.tensor.entries()} == {15}
    assert [delta[0] for delta in result.deltas] == [tuple(range(11))]
    if field == ec.QQ:
        columns = [column for basis in result.bases for column in basis.transpose().tolist()]
        assert {np.gcd.reduce(np.array(column, dtype=object)) for column in columns} == {1}


def test_the_order_of_blocks_is_unique_up_to_reversing_every_mode():
    sizes = [[1, 1, 1, 2], [1, 2, 1, 1], [1, 1, 2, 1, 1, 1, 1]]
    delta = [range(4), range(4), range(-6, 1)]
    reverse = [[-value for value in values] for values in delta]
    patterns = [ec.SparsityPattern("universal", x, block_sizes=sizes) for x in (delta, reverse)]
    assert patterns[0] == patterns[1]
    found = ec.decompose(hidden(gallery.planted(patterns[0]))).block_sizes
    assert list(map(list, found)) in (sizes, [each[::-1] for each in sizes])


@pytest.mark.parametrize("field", [ec.QQ, ec.GF(32003)], ids=repr)
def test_the_papers_planted_families(field):
    shapes = [(3, 4, 4), (4, 4, 5), (5, 3, 4)]
    for tensor, chisel, sizes in [
        (gallery.curve((12, 12, 22), field), "universal", None),
        (gallery.diagonal_blocks(shapes, field), "centroid", [[3, 4, 5], [3, 4, 4], [4, 4, 5]]),
        (gallery.face_blocks([(2, 3), (3, 3)], 5, field), "adjoint", [[2, 3], [3, 3], [5]]),
        (gallery.tucker_core((2, 3, 3), (4, 3, 4), field), "tucker", [[1, 1, 2], [3], [1, 3]]),
        (gallery.sphere(5, field), "universal", None),
    ]:
        result = ec.decompose(hidden(tensor), chisel)
        assert sizes is None or list(map(sorted, result.block_sizes)) == sizes
        assert result.tensor.nonzero_count <= tensor.nonzero_count * 1.5
        assert result.is_proved_finest


def test_degenerate_tensors_are_ordinary_input():
    assert ec.decompose(ec.Tensor([[[5]]])).is_trivial
    zero = ec.decompose(ec.Tensor(np.zeros((2, 1, 3), dtype=int), ec.GF(2)), [1, 1, 0])
    assert zero.block_sizes == ((1, 1), (1,), (3,))
    assert (zero.derivation_dimension, zero.scalar_dimension) == (5, 2)
    assert len(ec.decompose(gallery.random_tensor((4, 6))).pattern) == 4


@pytest.mark.parametrize("field", [ec.QQ, ec.GF(2), ec.GF(9)], ids=repr)
@pytest.mark.parametrize("chisel", ["universal", "centroid", "tucker", [1, -1, 0]], ids=str)
def test_no_tuple_of_the_pattern_meets_a_radical(field, chisel):
    for shape in (1, 1, 1), (2, 2, 2), (3, 1, 2):
        assert len(ec.decompose(ec.Tensor(np.zeros(shape, dtype=int), field), chisel).pattern) == 0
    padded = ec.Tensor(np.pad(gallery.w_state().tolist(), [(0, 2), (0, 1), (0, 0)]), field)
    whole = ec.decompose(gallery.w_state().over(field), chisel)
    assert len(ec.decompose(hidden(padded), chisel).pattern) == len(whole.pattern)


@pytest.mark.parametrize("within", [None, ec.restrictions.tied(), ec.restrictions.symmetric()])
def test_the_zero_matrix_has_the_empty_pattern(within):
    assert list(ec.decompose(ec.Tensor([[0, 0], [0, 0]]), within=within).pattern) == []


def test_verify_rejects_each_kind_of_false_result():
    result = ec.decompose(hidden(gallery.surface(4)))
    assert result.verify()
    first, *rest = result.bases
    mixed = first @ ec.Matrix([[1, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    for change in [
        {"bases": (mixed, *rest)},
        {"bases": (first * 0, *rest)},
        {"block_sizes": ((2, 1, 1), *result.block_sizes[1:])},
        {"deltas": (((0,) * 4,) * 3,)},
        {"deltas": ((result.deltas[0][0][::-1], *result.deltas[0][1:]),)},
        {"source": gallery.random_tensor((4, 4, 4))},
        {"within": (ec.restrictions.symmetric(0),)},
    ]:
        assert not dataclasses.replace(result, **change).verify(), change


def test_a_supplied_derivation_is_checked_and_may_need_an_extension():
    tensor, rotation = ec.Tensor([[1, 0], [0, 1]]), ec.Matrix([[0, -1], [1, 0]])
    with pytest.raises(ValueError, match="must satisfy the equations"):
        ec.decompose_by(tensor, [1, 1], (rotation, -rotation))
    with pytest.raises(ValueError, match=r"roots of x\^2 \+ 1; pass extend=True"):
        ec.decompose_by(tensor, [1, 1], (rotation, rotation))
    result = ec.decompose_by(tensor, [1, 1], (rotation, rotation), extend=True)
    assert [value**2 for value in result.deltas[0][0]] == [-1, -1]


@pytest.mark.parametrize("field", [ec.QQ, ec.GF(2), ec.GF(9)], ids=repr)
def test_jordan_chevalley_parts_are_derivations(field):
    local = gallery.truncated_polynomials(3, field)
    tensor = hidden(gallery.kronecker_product(local, gallery.cyclic_algebra(2, field)))
    der = ec.derivations(tensor, "centroid")
    derivation = der.element([1, 0, 1, 1, 1, 0])
    semisimple, nilpotent = ec.jordan_chevalley(derivation)
    assert semisimple in der
    assert nilpotent in der
    assert all((x**6).is_zero() and not x.is_zero() for x in nilpotent)


def test_another_process_gives_the_same_result():
    code = (
        "import exactchisel as ec; g = ec.gallery\n"
        "for field in ec.QQ, ec.GF(4):\n"
        "    result = ec.decompose(g.scramble(g.matrix_multiplication(2, 2, 2, field)), seed=7)\n"
        "    print(result, result.bases)"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code], env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(outputs) == 1


@pytest.mark.parametrize("field", [ec.GF(2), ec.GF(32003), ec.QQ], ids=str)
@pytest.mark.parametrize(
    ("shape", "dimension"), [((20, 23), 20 * 20 + 3 * 23), ((18, 3, 6), 45), ((34, 36, 2), None)]
)
def test_shapes_with_a_normal_form_split_into_lines(shape, dimension, field):
    result = ec.decompose(tensor := gallery.random_tensor(shape, field, seed=3))
    assert result.is_proved_finest
    assert result.derivation_dimension == ec.derivations(tensor).dimension
    if field != ec.GF(2):  # where a random tensor need not be a general one
        assert result.proof == "lines"
        assert result.derivation_dimension == (dimension or 2 * 2 + 4)


@pytest.mark.parametrize(("last", "largest"), [(-1, 1), (1, 2)])
def test_a_large_form_over_a_finite_field_has_its_witt_index(last, largest):
    field = ec.GF(32003)  # where −1 is not a square
    change = gallery.scramble(ec.Tensor(np.eye(20, dtype=int), field)).tolist()
    form = ec.Tensor(np.diag([1, -1] * 9 + [1, last]), field).transform([change, change])
    result = ec.decompose(form, within="tied")
    assert (max(result.block_sizes[0]), len(result.block_sizes[0])) == (largest, 21 - largest)
    assert (result.is_proved_finest, result.derivation_dimension) == (True, 190)
