import itertools
import math

import numpy as np
import pytest
import sympy
from fields import COPIES, over
from hypothesis import given, settings
from hypothesis import strategies as st

from tropical import Matrix, TropicalError, boolean, max_plus, max_times

E = -math.inf
entry = st.sampled_from([E, -1, 0, 1])
GRID = np.array(list(itertools.product([E, *range(-4, 1)], repeat=3))).T


def tables(rows, columns, entries=entry):
    row = st.lists(entries, min_size=columns, max_size=columns)
    return st.lists(row, min_size=rows, max_size=rows)


def times(a, x):
    return (np.array(a, dtype=float)[:, :, None] + x[None]).max(axis=1)


def is_generated(x, columns):
    shares = [min(x[g > E] - g[g > E]) for g in columns]
    return all(np.max([x + E, *(s + g for s, g in zip(shares, columns, strict=True))], axis=0) == x)


def extremes(points):
    points = [x for x in points.T if x.max() == 0]
    return {tuple(x) for x in points if not is_generated(x, [y for y in points if y is not x])}


def plain(copy, matrix):
    return np.reshape(copy.back_all(matrix.to_numpy().ravel().tolist()), matrix.shape).round(6)


@over(COPIES)
@settings(max_examples=12)
@given(a=tables(2, 3), b=tables(2, 3), equal=st.booleans())
def test_two_sided_systems_agree_with_brute_force(copy, a, b, equal):
    found = Matrix(copy.field, copy.of(a)).solve_two_sided(copy.of(b), equal=equal)
    holds = (np.equal if equal else np.less_equal)(times(a, GRID), times(b, GRID)).all(axis=0)
    assert sorted(map(tuple, plain(copy, found).T)) == sorted(extremes(GRID[:, holds]))


@over(COPIES)
@settings(max_examples=8)
@given(a=tables(3, 2, st.integers(-1, 1)), b=st.lists(st.integers(-1, 1), min_size=3, max_size=3))
def test_projection_and_approximation_agree_with_brute_force(copy, a, b):
    A, target = Matrix(copy.field, copy.of(a)), copy.of(b)
    images = times(a, np.array(list(itertools.product(np.arange(-3, 3.1, 0.5), repeat=2))).T)
    gaps = images - np.array(b)[:, None]
    x, error = A.approximate(target)
    assert copy.back(error) == pytest.approx(abs(gaps).max(axis=0).min())
    assert abs(plain(copy, A @ x) - b).max() == pytest.approx(copy.back(error))
    projection = A.project(target)
    assert (
        plain(copy, projection).tolist() == images[:, (gaps <= 0).all(axis=0)].max(axis=1).tolist()
    )
    assert copy.back(projection.distance(target)) == pytest.approx(
        np.ptp(gaps, axis=0).min(), abs=1e-9
    )


def test_the_separated_system_of_subionos_toolbox():
    A = Matrix(max_plus, [[3, E, 0], [1, 1, 0], [E, 1, 2]])
    B = Matrix(max_plus, [[1, 1], [3, 2], [3, 1]])
    X, Y = A.solve_separated(B)
    assert A @ X == B @ Y
    assert Matrix.block([[X], [Y]]).is_solvable([3, 6, 5, 4, 5])
    assert not Matrix.block([[X], [Y]]).is_solvable([3, 6, 5, 4, 6])


def test_a_basis_of_many_columns():
    a = np.random.default_rng(0).integers(-4, 1, (3, 700)).astype(float)
    distinct = np.unique(a - a.max(axis=0), axis=1)
    assert sorted(map(tuple, Matrix(max_plus, a).basis().to_numpy().T)) == sorted(
        extremes(distinct)
    )


def test_computed_floats_find_the_generators_that_whole_numbers_do():
    a, b = np.random.default_rng(1).integers(-3, 4, (2, 5, 6))
    whole = Matrix(max_plus, a).solve_two_sided(b).to_numpy()
    assert whole.shape[1] > 5
    assert np.allclose(
        Matrix(max_plus, a * np.pi).solve_two_sided(b * np.pi).to_numpy(), whole * np.pi
    )


def test_typed_decimals_keep_a_fine_difference():
    assert Matrix(max_times, [[0.1, 0.3], [0.7, 2.1]]).basis().shape == (2, 1)
    assert Matrix(max_times, [[0.1, 0.3], [0.7, 2.100000000001]]).basis().shape == (2, 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: Matrix.zeros(max_plus, 1, 201).solve_two_sided(np.zeros((1, 201))),
            "limit is 200",
        ),
        (lambda: Matrix(max_plus, np.eye(100)).solve_two_sided(np.eye(100, k=1) * 1.5), "too many"),
        (lambda: Matrix(max_plus, [[sympy.Symbol("a")]]).basis(), "symbols compare"),
        (lambda: Matrix(boolean, [[True]]).basis(), "semifield"),
        (lambda: Matrix(max_plus, [1, 2]).basis(), "needs a matrix"),
        (lambda: Matrix(max_plus, [1, E]).distance([1, 2]), "infinite"),
        (lambda: Matrix(max_plus, [[1], [E]]).approximate([1, 2]), "equation at index 1"),
        (lambda: Matrix(max_plus, [[1], [E]]).plot(), "at infinity"),
        (lambda: Matrix(max_plus, np.zeros((4, 2))).plot(), "2 or 3 rows"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(TropicalError, match=message):
        call()


def test_multiples_of_typed_decimals_have_no_distance():
    assert Matrix(max_plus, [0.1, 0.2]).distance([0.3, 0.4]) == 0
    assert Matrix(max_plus, [0.1, 0.2]).distance([0.3, 0.400000001]) > 0
