"""Yes-or-no answers on both sides of their borders."""

import json
import math
from contextlib import nullcontext
from fractions import Fraction

import numpy as np
import pytest
import sympy
from fields import COPIES, FLOATS, over

from problems import (
    locate,
    minimize,
    minimize_on_interval,
    minimize_on_rectangle,
    minimize_pseudoquadratic,
    rate,
)
from tropical import Matrix, TropicalError, abstract, is_equal, max_plus, variables
from tropical._algebra.rationals import rounded_exponents

GAP, NUDGE = -math.inf, Fraction(1, 64)


def test_is_equal_looks_both_ways():
    assert not is_equal("x", "x + y")
    assert not is_equal("x + y", "x")
    assert is_equal("x + y", "y + x + sqrt(x*y)")


def test_conditions_that_always_never_and_sometimes_hold():
    x, y = abstract.symbols("x y")
    assert (x <= y) | (y <= x)
    assert not x <= abstract.zero
    with pytest.raises(TropicalError, match="depends"):
        bool(x <= y)


def flat_problems(copy, wrap):
    """Each has the optimal set 1 ≤ t ≤ 2, which only its bounds cut off."""
    field, (t,) = copy.field, variables(copy.field, "t")
    low, high = wrap(copy.of(1)), copy.of(2)
    a, c = copy.of([-9, 0])
    yield minimize_on_interval(field, a, a, c, (low, high))
    yield minimize(a / t + a * t + c, [(low, high)])
    if not isinstance(low, list):
        yield minimize_pseudoquadratic(Matrix(field, [[c]]), bounds=[(low, high)])


@over(COPIES)
@pytest.mark.parametrize(
    ("t", "inside"), [(1 - NUDGE, False), (1, True), (2, True), (2 + NUDGE, False)]
)
def test_contains_keeps_both_bounds(copy, t, inside):
    for solution in flat_problems(copy, lambda x: x):
        assert solution.contains((copy.of(t),)) is inside
    for solution in flat_problems(copy, lambda x: [x]) if copy in FLOATS else ():
        assert solution.contains((copy.of(t),)).tolist() == [inside]


@pytest.mark.parametrize(
    ("t", "inside"), [(1 - NUDGE, False), (1, True), (2, True), (2 + NUDGE, False)]
)
def test_symbolic_contains_keeps_both_bounds(t, inside):
    c, (x,) = sympy.Symbol("c"), variables(max_plus, "x")
    for solution in (
        minimize_on_interval(max_plus, -9, -9, c, (1, 2)),
        minimize(-9 / x + -9 * x + c, [(1, 2)]),
    ):
        assert bool(solution.contains((t,)).subs(c, 0)) is inside


def test_contains_keeps_the_second_variables_bounds():
    solution = minimize_on_rectangle(max_plus, 17, 4, 7, -8, [None, (5.25, 5.75)])
    assert [solution.contains((1.5 + s, s)) for s in (5.2, 5.25, 5.75, 5.8)] == [
        False,
        True,
        True,
        False,
    ]


def test_ratings_that_are_and_are_not_unique():
    assert rate([[1, 2, 4], [1 / 2, 1, 2], [1 / 4, 1 / 2, 1]]).unique
    # The cycle 0, 1, 2 decides the worst factor, and leaves room for the fourth.
    loose = rate([[1, 3, 1 / 3, 1], [1 / 3, 1, 3, 1], [3, 1 / 3, 1, 1], [1, 1, 1, 1]])
    assert not loose.unique
    assert "other ratings" in str(loose)


@pytest.mark.parametrize(
    ("opposite", "accepted"), [(0.524, True), (0.526, False), (0.476, True), (0.474, False)]
)
def test_the_margin_for_opposite_comparisons(opposite, accepted):
    if accepted:
        assert rate([[1, 2], [opposite, 1]]).ranking == (0, 1)
    else:
        with pytest.raises(TropicalError, match="should be"):
            rate([[1, 2], [opposite, 1]])


def test_a_number_in_brackets_is_negative(run, tmp_path):
    path = tmp_path / "accounts.csv"
    path.write_text("x,y\n(5),0\n7,0\n")
    assert json.loads(run("locate", path, "--json")[1])["point"] == [1, 0]


def test_a_polygon_in_geojson_runs_round_its_corners(run, tmp_path):
    path, out = tmp_path / "points.csv", tmp_path / "out.geojson"
    path.write_text("x,y,w,h\n0,0,1,0\n9,9,0,2\n")
    run("locate", path, "--weight", "w", "--addend", "h", "--geojson", out)
    (ring,) = json.loads(out.read_text())["features"][0]["geometry"]["coordinates"]
    x, y = np.array(ring).T
    assert ring[0] == ring[-1]
    assert np.dot(x[:-1], y[1:]) - np.dot(x[1:], y[:-1]) == 2 * 8


def test_screening_keeps_the_point_that_floats_rank_second():
    """In floats the first sum is the greater, and as decimals the second."""
    points = [(0.1, 0.2), (0.3, 1e-17), (-1, -1)]
    assert locate(points).farthest == (0, 1, 2)
    points = [(1e15 + 1, 0.2), (1e15, 1.19), (1e15, 1.24), (1e15 - 5, -5)]
    assert locate(points).minimum == 5.62


def test_powers_and_products_of_a_polynomial_are_one_function():
    (t,) = variables(max_plus, "t")
    p = t + 1
    assert p**2 != p * p
    assert (p**2).simplify() == (p * p).simplify()


@over(COPIES)
def test_matrix_comparisons(copy):
    A, B = (Matrix(copy.field, copy.of([[0, k], [GAP, 2]])) for k in (1, 1 + NUDGE))
    assert A <= B
    assert not B <= A
    assert B >= A
    assert not A >= B
    assert A != B
    assert A == Matrix(copy.field, A)


def test_a_list_on_the_left_stays_on_the_left():
    product = [[0, 9], [1, 2]] @ Matrix(max_plus, [[5, 0], [3, 7]])
    assert product.to_numpy().tolist() == [[12, 16], [6, 9]]


@pytest.mark.parametrize(("limit", "listed"), [(4, True), (3, False)])
def test_the_limit_on_corners_is_inclusive(monkeypatch, limit, listed):
    monkeypatch.setattr("tropical._optimization.polyhedral.MOST_VERTICES", limit)
    solution = locate([(0, 0, 0), (4, 1, 1)], metric="chebyshev")
    with nullcontext() if listed else pytest.raises(TropicalError, match="a box with 4 corners"):
        assert len(solution.vertices) == 4


@pytest.mark.parametrize(
    ("alpha", "inside"), [(0, True), (1, True), (1.001, False), (-0.001, False)]
)
def test_alpha_at_a_candidate(alpha, inside):
    solution = locate([(0, 0)], candidates=[(1, 1)])
    with nullcontext() if inside else pytest.raises(TropicalError, match="must lie in"):
        assert solution.at(alpha) == (1, 1)


@pytest.mark.parametrize(("exponent", "rounded"), [(1.25, False), (1 / 3, False), (math.pi, True)])
def test_only_an_exponent_that_is_neither_typed_nor_simple_counts_as_rounded(exponent, rounded):
    assert rounded_exponents(np.array([[2.0, exponent]])) is rounded
