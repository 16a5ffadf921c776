"""Other libraries never do ordinary arithmetic on our values, and odd input is refused by name."""

import datetime
import itertools
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
import sympy
from fields import OPAQUE, PAPER, Opaque, PlainFloats, Sealed
from matplotlib.figure import Figure

from problems import derive, locate, minimize_on_interval, minimize_pseudoquadratic
from tropical import (
    Matrix,
    TropicalError,
    abstract,
    lexicographic,
    max_plus,
    max_times,
    transported,
    variables,
)

A = Matrix(max_plus, [[1, 2], [3, 4]])
LEFT = [[0, 9], [5, 0]]
PRODUCT = Matrix(max_plus, [[12, 13], [6, 7]])


@pytest.mark.parametrize(
    "call",
    [
        lambda: LEFT @ A,
        lambda: np.array(LEFT) @ A,
        lambda: np.dot(LEFT, A),
        lambda: np.dot(Matrix(max_plus, LEFT), A.to_numpy()),
        lambda: sympy.Matrix(LEFT) @ A,
    ],
)
def test_a_product_from_the_left(call):
    assert call() == PRODUCT


def test_numpys_trace_power_and_transpose_are_tropical():
    assert np.trace(A) == 4
    assert np.linalg.matrix_power(A, 3) == A @ A @ A
    assert np.transpose(A) == A.T


@pytest.mark.parametrize("make", [pd.Series, pd.Index, np.array])
def test_a_series_and_an_element(make):
    assert (make([1, 5]) + max_plus(3)).value.tolist() == [3, 5]
    assert (make([1, 5]) * max_plus(3)).value.tolist() == [4, 8]


@pytest.mark.parametrize(
    "call",
    [
        lambda: pd.DataFrame(LEFT) @ A,
        lambda: pd.Series([1, 2]).dot(A),
        lambda: scipy.sparse.csr_array(LEFT) @ A,
        lambda: np.linalg.inv(A),
        lambda: np.linalg.det(A),
        lambda: np.kron(A, A),
        lambda: np.einsum("ij,jk", A, A),
        lambda: np.trace(A, offset=1),
        lambda: np.triu(A),
        lambda: np.diag(A[0]),
        lambda: np.mean(A),
    ],
)
def test_ordinary_arithmetic_is_refused(call):
    with pytest.raises(TropicalError, match="ordinary arithmetic"):
        call()


def test_looking_at_the_entries_works():
    assert np.asarray(A).tolist() == [[1, 2], [3, 4]]
    assert np.shape(A) == (2, 2)
    assert np.allclose(A, A)
    assert not np.allclose(A, A * 1)
    assert np.diag(A).tolist() == [1, 4]
    assert np.concatenate([A, A]).shape == (4, 2)
    assert pd.DataFrame(A.to_numpy()).shape == (2, 2)
    np.testing.assert_allclose(A, [[1, 2], [3, 4]])
    np.testing.assert_array_equal(A, A)
    assert Figure().subplots().imshow(A).get_array().tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    "call",
    [
        lambda rows: Matrix(max_plus, rows),
        lambda rows: Matrix(PlainFloats(False), rows),
        lambda rows: max_plus(rows),
        lambda rows: minimize_on_interval(PlainFloats(False), rows, 1.0, 1.0),
        locate,
    ],
)
def test_masked_rows_in_a_list(call):
    assert call([np.ma.array([1.0, 2.0]), np.ma.array([3.0, 4.0])]) is not None
    with pytest.raises(TropicalError, match=r"masked entry at index \(1, 0\)"):
        call([np.ma.array([1.0, 2.0]), np.ma.masked_equal([3.0, 4.0], 3)])


def test_equal_elements_hash_equally():
    x, pairs = sympy.Symbol("x"), lexicographic(2)
    groups = [
        [max_plus(k) for k in (0.1, Fraction(1, 10), sympy.Rational(1, 10))],
        [max_plus(x + 1), max_plus(sympy.Max(x, x + 1, evaluate=False))],
        [max_times(Fraction(2)) ** 0.5, max_times(Fraction(4)) ** 0.25],
        [pairs((0.1, 2)), pairs((Fraction(1, 10), 2))],
        [max_plus(Fraction(10**400)), max_plus(10**400)],
    ]
    for group in groups:
        for left, right in itertools.combinations(group, 2):
            assert left == right
            assert hash(left) == hash(right)
    assert len({max_plus(0.1), max_plus(0.2), max_plus(Fraction(1, 5))}) == 2


@pytest.mark.parametrize(
    "time",
    [
        np.timedelta64(3, "D"),
        np.timedelta64(3, "ns"),
        np.datetime64("2020-01-01"),
        datetime.timedelta(3),
        pd.Timestamp("2020-01-01"),
    ],
    ids=repr,
)
@pytest.mark.parametrize(
    "call",
    [
        max_plus,
        lambda time: max_plus(Fraction(1)) * time,
        lambda time: Matrix(max_plus, [[time]]),
        lambda time: minimize_on_interval(max_plus, 1, np.array([time]), 1),
        lambda time: locate(pd.DataFrame({"x": [time], "y": [1]})),
        lambda time: locate(PAPER, addends=time),
    ],
)
def test_dates_and_durations_are_refused(call, time):
    with pytest.raises(TropicalError, match="date or duration"):
        call(time)


@pytest.mark.parametrize("make", [pa.table, pl.LazyFrame])
def test_arrow_tables_and_lazy_frames(make):
    x, y = zip(*PAPER, strict=True)
    frame = make({"y": y, "x": x, "beds": range(11)})
    assert locate(frame, weights="beds").vertices == locate(PAPER, weights=range(11)).vertices
    assert locate(PAPER, candidates=frame).point == locate(PAPER, candidates=PAPER).point


def test_lists_are_batches_in_a_users_semifield():
    solution = minimize_on_interval(Opaque(), OPAQUE.of([1, 3]), *OPAQUE.of([1, -5]))
    assert OPAQUE.back_all(solution.minimum) == [1, 2]
    doubled = transported(max_plus, lambda x: 2 * x, lambda y: y / 2)
    assert minimize_on_interval(doubled, [2, 6], 2, -9).minimum.tolist() == [2, 4]


def test_a_symbolic_star_in_a_transported_semifield():
    a, b = sympy.symbols("a b")
    shifted = transported(max_plus, lambda x: x + 1, lambda y: y - 1)
    gap = -math.inf
    star = Matrix(shifted, [[gap, a, gap], [gap, gap, b], [gap, gap, gap]]).star()
    assert star[0, 2] == a + b - 1
    assert star[0, 0] == 1


def test_indices_with_an_ellipsis():
    assert A[..., 0] == Matrix(max_plus, [1, 3])
    assert A[1, ...] == Matrix(max_plus, [3, 4])


X, Y = abstract.symbols("x y")


@pytest.mark.parametrize(
    "call",
    [
        lambda: abstract(X) < abstract(Y),
        lambda: X > Y,
        lambda: A < A,
        lambda: -A,
        lambda: 1 - A,
        lambda: 1 / A,
        lambda: -X,
        lambda: -variables(max_plus, "t")[0],
        lambda: A[None],
    ],
)
def test_operations_that_do_not_exist(call):
    with pytest.raises(TropicalError):
        call()


def test_a_deep_formula():
    e = X
    for _ in range(1500):
        e = e * X + Y
    assert e.text().count("⊕") == 1500
    assert e.latex(max_plus).count("max") == 1500
    assert e.evaluate(max_plus, x=1, y=5) == 1504
    assert e == X**1501 + X**1499 * Y + Y


def test_lambdify_takes_a_whole_piecewise_form():
    a, alpha = sympy.symbols("a alpha")
    form = minimize_on_interval(max_plus, a, 1, 2).piecewise()
    assert sympy.lambdify([a, alpha], form)(5, 0.5) == (3, (2,))


def test_a_zero_that_is_none():
    class Gaps(Opaque):
        zero = None

        def add(self, x, y):
            return y if x is None else x if y is None else super().add(x, y)

        def mul(self, x, y):
            return None if x is None or y is None else super().mul(x, y)

    one, three = Sealed(Fraction(1)), Sealed(Fraction(3))
    solution = derive("a/t + b*t + c", "t", "t <= g").solve(Gaps(), a=one, b=three, c=None, g=None)
    assert solution.minimum == Sealed(2)


@pytest.mark.parametrize("bounds", [None, [(0, 9), (None, sympy.Symbol("g"))]])
def test_the_point_of_a_symbolic_pseudoquadratic_problem(bounds):
    a, b, c, d, p, _ = names = sympy.symbols("a b c d p g")
    solution = minimize_pseudoquadratic(
        Matrix(max_plus, [[a, b], [c, d]]), [p, 1], [0, 2], bounds=bounds
    )
    point = sympy.lambdify(names, solution.point, "math")(1, 0, 3, 4, 2, 7)
    numeric = bounds and [(0, 9), (None, 7)]
    assert minimize_pseudoquadratic(
        Matrix(max_plus, [[1, 0], [3, 4]]), [2, 1], [0, 2], bounds=numeric
    ).contains(point)
