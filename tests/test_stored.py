"""What users stored with a release opens in every later one."""

import copy
import io
import pickle
from fractions import Fraction

import numpy as np
import pytest
import stored_values
from fields import PAPER

from problems import locate
from tropical import Element, Matrix, isomorphism, max_plus, min_times, transported

NOW = stored_values.values()
FORMATS = sorted(stored_values.FOLDER.glob("format-*.pickle"))
NAMED = dict(zip("abcdfgpqt", map(Fraction, (17, 4, 7, -8, 4, 10, 3, 9, 1)), strict=True))


def behaviour(kind, value):
    """What the value is, and what it does when it is used."""
    if kind == "semifield":
        return (
            value.name,
            repr(value.zero),
            repr((value(value.one) * value.one + value.zero) ** 0.5),
        )
    if kind == "Element":
        return value.semifield.name, repr(value), repr(value * value + value)
    if kind == "Radical":
        return repr(value), float(value), value**6, hash(value)
    if kind == "Expression":
        number = value.evaluate(max_plus, alpha=0.25, **NAMED)
        return repr(value), value.latex(), repr(value * value), value.to_sympy(max_plus), number
    if kind == "Expression with numbers and families":
        return repr(value), value.latex(), repr(value * value), value == value**1
    if kind == "SparseMatrix":
        return (
            repr(value),
            repr(value.to_dense()),
            repr((value @ value.T).to_dense()),
            repr(value._entries.blur),
        )
    if kind == "Matrix with rounding":
        return behaviour("Matrix", value), float(value._entries.blur)
    if kind == "Matrix":
        product = value @ value.T
        return repr(value), value.shape, value.to_numpy().dtype, repr(product), repr(value + value)
    if kind == "Polynomial":
        return repr(value), value.variables, list(value.terms), repr(value * value + value)
    solution = locate(value + value)
    return repr(value), value.coefficients, solution.minimum, str(solution)


def assert_same(kind, opened):
    assert len(opened) == len(NOW[kind])
    for old, new in zip(opened, NOW[kind], strict=True):
        assert behaviour(kind, old) == behaviour(kind, new)


STORED = [
    pytest.param(path, kind, id=f"{path.stem}-{kind}")
    for path in FORMATS
    for kind in NOW
    if path != FORMATS[0] or kind not in stored_values.SINCE_FORMAT_2
]


@pytest.mark.parametrize("protocol", [2, 5])
@pytest.mark.parametrize(("path", "kind"), STORED)
def test_stored_values_open_whole_and_can_be_stored_again(path, protocol, kind):
    opened = pickle.loads(pickle.loads(path.read_bytes())[protocol])[kind]
    assert_same(kind, opened)
    assert_same(kind, pickle.loads(pickle.dumps(opened)))


def test_old_values_combine_with_new_ones():
    opened = pickle.loads(pickle.loads(FORMATS[0].read_bytes())[5])
    assert opened["semifield"][0] is max_plus
    assert opened["Matrix"][0].spectral_radius() == 4.5
    assert locate(opened["Summary"][0]).farthest == locate(PAPER).farthest
    for kind in ("Element", "Radical", "Matrix", "Polynomial"):
        for old, new in zip(opened[kind], NOW[kind], strict=True):
            assert np.all(old == new)


class Watching(pickle.Unpickler):
    def __init__(self, data):
        super().__init__(io.BytesIO(data))
        self.paths = set()

    def find_class(self, module, name):
        if module.partition(".")[0] in ("tropical", "problems", "numpy"):
            self.paths.add(f"{module}.{name}")
        return super().find_class(module, name)


@pytest.mark.parametrize("kind", NOW)
@pytest.mark.parametrize("protocol", [2, 5])
def test_new_pickles_name_public_paths_only(kind, protocol):
    reader = Watching(pickle.dumps(NOW[kind], protocol))
    assert_same(kind, reader.load())
    assert reader.paths
    assert [path for path in reader.paths if "._" in path] == []


@pytest.mark.parametrize("kind", NOW)
def test_copies(kind):
    assert_same(kind, copy.deepcopy(NOW[kind]))


def test_an_isomorphism_and_a_semifield_made_of_one():
    there, back = isomorphism(max_plus, min_times), isomorphism(min_times, max_plus)
    reader = Watching(pickle.dumps([there, Element(transported(max_plus, there, back), 0.5)]))
    carry, element = reader.load()
    assert carry(np.log(4)) == pytest.approx(0.25)
    assert (element + 0.25).value == 0.25
    assert [path for path in reader.paths if "._" in path] == []


def test_a_computed_matrix_remembers_its_rounding():
    gap = max_plus.zero
    A = Matrix(max_plus, [[gap, 1000.1, gap], [gap, gap, 1000.2], [1000.7, gap, gap]])
    lowered = A / np.nextafter(A.spectral_radius(), 0)
    assert pickle.loads(pickle.dumps(lowered)).star_exists()
    assert not Matrix(max_plus, lowered.to_numpy()).star_exists()
