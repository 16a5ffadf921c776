import itertools
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.sparse.csgraph import shortest_path

from problems import minimize_on_interval
from tropical import (
    DivergenceError,
    Element,
    Matrix,
    TropicalError,
    boolean,
    check_laws,
    max_min,
    max_plus,
    variables,
)

widths = arrays(float, (4, 4), elements=st.sampled_from([-math.inf, 1, 2, 3, 5, 8]))


def widest(a, start, end):
    others = set(range(len(a))) - {start, end}
    paths = (
        (start, *middle, end) for k in range(len(a)) for middle in itertools.permutations(others, k)
    )
    return max(min(a[edge] for edge in itertools.pairwise(path)) for path in paths)


@given(widths)
def test_the_star_of_max_min_holds_the_widest_paths(a):
    expected = [[math.inf if i == j else widest(a, i, j) for j in range(4)] for i in range(4)]
    assert Matrix(max_min, a).star().to_numpy().tolist() == expected


@given(widths)
def test_a_power_of_max_min(a):
    square = np.minimum(a[:, :, None], a).max(axis=1)
    assert np.array_equal((Matrix(max_min, a) ** 2).to_numpy(), square)


@pytest.mark.parametrize("size", [1, 6, 150])
def test_the_boolean_star_is_reachability(size):
    a = np.random.default_rng(size).random((size, size)) < 1.2 / size
    assert np.array_equal(Matrix(boolean, a).star().to_numpy(), shortest_path(a) < math.inf)


class Subsets:
    """An order that is not linear."""

    name = "subsets"
    zero, one = frozenset(), frozenset("abc")

    def add(self, x, y):
        return x | y

    def mul(self, x, y):
        return x & y


def test_a_partial_order_has_a_star():
    none, ab, bc, a = map(frozenset, ("", "ab", "bc", "a"))
    A = Matrix(Subsets(), [[none, ab, a], [none, none, bc], [none, none, none]])
    assert A.star()[0, 2] == frozenset("ab")


class Lengths:
    name = "lengths"
    zero, one = -math.inf, 0
    add = staticmethod(max)

    def mul(self, x, y):
        return x + y


def test_a_cycle_of_the_weight_one_has_a_star():
    assert Matrix(Lengths(), [[-9, 2], [-2, -9]]).star().to_numpy().tolist() == [[0, 2], [-2, 0]]


def test_a_heavier_cycle_is_named():
    with pytest.raises(DivergenceError, match="the cycle 1 → 2 → 1 has the weight 1"):
        Matrix(Lengths(), [[-9, 0, -9], [-9, -9, 3], [-9, -2, -9]]).star()


@pytest.mark.parametrize(
    ("semiring", "samples"),
    [(max_min, [1, 2.5, -3]), (boolean, [True, False]), (Subsets(), list(map(frozenset, "ab")))],
)
def test_the_laws_hold(semiring, samples):
    assert check_laws(semiring, samples).ok


def test_a_broken_semiring_fails_its_law():
    class Broken(Subsets):
        def mul(self, x, y):
            return x ^ y ^ self.one

    failures = check_laws(Broken(), list(map(frozenset, "ab"))).failures
    assert "distributiv" in " ".join(failure.law for failure in failures)


def test_elements():
    assert (max_min(3) * 5 + 2) ** 3 == max_min(3)


def test_elements_of_a_users_semiring():
    assert (Element(Lengths(), 3) ** 5).value == 15


A = Matrix(max_min, [[1, 2], [3, 4]])
NEEDS_INVERSES = {
    "division": lambda: max_min(1) / 2,
    "root": lambda: max_min(1) ** 0.5,
    "radius": A.spectral_radius,
    "eigenpairs": A.eigenpairs,
    "assignment": A.assignment,
    "scaling": lambda: A / 2,
    "solver": lambda: minimize_on_interval(max_min, 1, 2, 3),
    "polynomial": lambda: variables(max_min, "x")[0].roots(),
}


@pytest.mark.parametrize("call", NEEDS_INVERSES)
def test_the_rest_refuses_by_name(call):
    with pytest.raises(TropicalError, match="max-min is only a semiring"):
        NEEDS_INVERSES[call]()


@pytest.mark.parametrize(("semiring", "bad"), [(boolean, 2), (max_min, math.nan), (max_min, "1")])
def test_a_value_outside_is_refused(semiring, bad):
    with pytest.raises(TropicalError):
        Matrix(semiring, [[1, bad]])


def test_a_matrix_pickles():
    assert pickle.loads(pickle.dumps(A)) == A


@pytest.mark.parametrize("field", [max_plus, max_min], ids=repr)
def test_blocks(field):
    corner, one = Matrix(field, [[1, 2], [3, 4]]), Matrix(field, [[9]])
    right, below = Matrix(field, [[5], [6]]), Matrix(field, [[7, 8]])
    whole = Matrix.block([[corner, right], [below, one]])
    assert whole == Matrix(field, [[1, 2, 5], [3, 4, 6], [7, 8, 9]])
