"""What a notebook or a cluster relies on: a light import, and objects that pickle."""

import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest

import exactchisel as ec
from exactchisel import algebras, approximate, gallery

FIELDS = [ec.QQ, ec.GF(7), ec.GF(9), ec.GF(2**89 - 1), ec.NumberField("t^2 - 2", root=1)]


def test_importing_and_typesetting_load_no_heavy_library():
    script = (
        "import sys, exactchisel as ec\n"
        "result = ec.decompose(ec.gallery.surface(3))\n"
        "[x._repr_latex_() for x in (result, result.tensor, ec.CyclotomicField(5))]\n"
        "result.pattern.to_tikz()\n"
        "print(sorted({'sympy', 'scipy', 'networkx', 'matplotlib'} & set(sys.modules)))"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout == "[]\n", run.stderr


def public_objects():
    """Return objects of every public class, with their lazy attributes filled."""
    objects = []
    for field in FIELDS:
        tensor = gallery.scramble(gallery.surface(3, field=field))
        space, result = ec.derivations(tensor), ec.decompose(tensor)
        assert result.verify()
        objects += [field, field.generator, tensor, gallery.surface(20, field=field)]
        objects += [space, space.basis[0], space.lie_algebra(), space.is_lie_algebra()]
        objects += [result, result.chisel, result.pattern, result.bases[0]]
    chisel, matrices = ec.Chisel([1, 2, 3]), gallery.matrix_multiplication(2, 2, 2)
    leibniz = ec.algebra_derivations(gallery.quaternions())
    return [
        *objects,
        *(chisel.classify(), chisel.equivalence(ec.Chisel.universal(3))),
        *(leibniz, leibniz.lie_algebra().radical(), algebras.is_associative(matrices)),
        ec.derivations(matrices, "adjoint").associative_algebra(),
        ec.derivations(matrices, within=ec.restrictions.symmetric()),
        ec.restrictions.symmetric(),
        approximate.decompose(gallery.surface(3)),
    ]


@pytest.fixture(scope="module")
def objects():
    return public_objects()


def test_every_exported_class_is_tried(objects):
    classes = [x for x in map(ec.__dict__.get, ec.__all__) if isinstance(x, type)]
    missed = [x for x in classes if not any(isinstance(each, x) for each in objects)]
    assert [x for x in missed if not issubclass(x, Exception)] == []


def test_objects_pickle(objects):
    for value in objects:
        copy = pickle.loads(pickle.dumps(value))
        assert (copy, hash(copy), repr(copy)) == (value, hash(value), repr(value))


def test_objects_pickle_across_processes(objects):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert executor.submit(list, objects).result() == objects
        assert executor.submit(public_objects).result()[:-1] == objects[:-1]
        with pytest.raises(ec.TooLargeError):
            executor.submit(ec.GF, 2, 1000).result()
