from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from problems import rate
from tropical import TropicalError

# Krivulin and others, Computer Tools in Education 2020(2), example 5.1.
CRITERIA = (
    "1 1 1 4 1 1/2; "
    "1 1 2 4 1 1/2; "
    "1 1/2 1 5 3 1/2; "
    "1/4 1/4 1/5 1 1/3 1/3; "
    "1 1 1/3 3 1 1; "
    "2 2 2 3 1 1"
)
SCHOOLS = [
    "1 1/4 1/2; 4 1 3; 2 1/3 1",
    "1 1/4 1/5; 4 1 1/2; 5 2 1",
    "1 3 1/3; 1/3 1 1; 3 1 1",
    "1 1/3 5; 3 1 7; 1/5 1/7 1",
    "1 1 7; 1 1 7; 1/7 1/7 1",
    "1 7 9; 1/7 1 5; 1/9 1/5 1",
]


def table(text, kind=float):
    return [[kind(Fraction(x)) for x in row.split()] for row in text.split(";")]


def floats(vector):
    return [float(x) for x in vector]


@pytest.mark.parametrize("kind", [float, Fraction])
def test_the_published_choice_of_a_school(kind):
    found = rate([table(x, kind) for x in SCHOOLS], criteria=table(CRITERIA, kind))
    assert float(found.criteria.minimum) == pytest.approx(1.8612, abs=1e-4)
    (weights, _), (ratings,) = found.criteria.most_differentiating, found.most_differentiating
    assert floats(weights) == pytest.approx(
        [0.930605, 0.930605, 0.866025, 0.179095, 0.537285, 1], abs=1e-6
    )
    assert floats(ratings) == pytest.approx([1, 0.575223, 0.719029], abs=1e-6)
    assert float(found.criteria.least_differentiating[3]) == pytest.approx(0.322371, abs=1e-6)
    assert floats(found.least_differentiating) == pytest.approx([1, 0.924466, 0.719029], abs=1e-6)
    assert found.contains(found.ratings)
    assert "The criteria" in found.explain()


@settings(max_examples=15)
@given(
    powers=st.lists(st.integers(-2, 2), min_size=6, max_size=6),
    base=st.sampled_from([3.0, Fraction(3)]),
)
def test_the_extreme_ratings_agree_with_linear_programming(powers, base):
    logs, unit = np.zeros((4, 4), dtype=int), np.eye(4)
    logs[np.triu_indices(4, 1)] = powers
    logs -= logs.T
    found = rate([[base**k for k in row] for row in logs.tolist()])
    rows = (unit[None] - unit[:, None]).reshape(16, 4)
    limits = np.log(float(found.minimum)) / np.log(3) - logs.ravel() + 1e-9
    widest = max(-linprog(row, rows, limits, bounds=(None, 0)).fun for row in rows)
    for ratings in found.most_differentiating:
        assert found.contains(ratings)
        assert float(min(ratings)) == pytest.approx(3**-widest, rel=1e-6)
    greatest = linprog(-np.ones(4), rows, limits, bounds=(None, 0)).x
    assert floats(found.least_differentiating) == pytest.approx(3**greatest, rel=1e-6)


@pytest.mark.parametrize("kind", [float, Fraction])
def test_ratings_that_tie_are_all_given(kind):
    found = rate(table("1 3 1/3 1; 1/3 1 3 1; 3 1/3 1 1; 1 1 1 1", kind))
    assert sorted(map(floats, found.most_differentiating)) == [
        pytest.approx([1 / 3, 1 / 3, 1 / 3, 1]),
        pytest.approx([1, 1, 1, 1 / 3]),
    ]


def test_labels_come_from_frames_and_align_them():
    price = pd.DataFrame([[1, 4], [0.25, 1]], index=["bus", "car"], columns=["bus", "car"])
    speed = pl.DataFrame({"": ["car", "bus"], "car": [1.0, 0.5], "bus": [2.0, 1.0]})
    criteria = pd.DataFrame([[1, 9], [1 / 9, 1]], columns=["speed", "price"])
    found = rate({"price": price, "speed": speed}, criteria=criteria)
    assert found.labels == ("car", "bus")
    assert found.criteria.labels == ("speed", "price")
    assert found.ratings == pytest.approx((1, 0.5))
    assert pl.DataFrame(found.table())["alternative"].to_list() == ["car", "bus"]
    assert rate(price[["car", "bus"]]).ratings == (1, 0.25)


def test_symbols_give_what_numbers_do():
    a = sympy.Symbol("a", positive=True)

    def solve(a):
        tables = [
            [[1, a, 4], [1 / a, 1, 2], [Fraction(1, 4), Fraction(1, 2), 1]],
            table(SCHOOLS[0], Fraction),
        ]
        return rate(tables[0]), rate(tables, criteria=table("1 2; 1/2 1", Fraction))

    def results(x):
        return [x.minimum, *x.ratings, *x.least_differentiating, *x.most_differentiating[0]]

    formulas = [sympy.lambdify(a, results(x), "math") for x in solve(a)]
    for value in (Fraction(1, 3), Fraction(7)):
        for formula, numeric in zip(formulas, solve(value), strict=True):
            assert formula(float(value)) == pytest.approx(floats(results(numeric)))
    with pytest.raises(TropicalError, match="should be 1/a"):
        rate([[1, a], [a, 1]])
    with pytest.raises(TropicalError, match="at most 2 criteria"):
        rate([[[1]]] * 3, criteria=[[1, a, 1], [1 / a, 1, 1], [1, 1, 1]])
    either = rate(
        [table("1 4; 1/4 1", Fraction), table("1 1/2; 2 1", Fraction)],
        criteria=[[1, a], [1 / a, 1]],
    )
    assert sympy.lambdify(a, list(either.most_differentiating[0]), "math")(2) == pytest.approx(
        [1, 0.5]
    )


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([[[1]]], "There are 2 criteria"),
        ([[[1]], [[1, 1], [1, 1]]], "sizes"),
        ([[[1]], [[2]]], "Under the criterion 1: The comparison of 0 with itself"),
        ([pd.DataFrame({"a": [1]}), pd.DataFrame({"b": [1]})], "labels"),
        ([np.eye(2), np.eye(2)], "No chain"),
    ],
)
def test_bad_tables_are_named(tables, message):
    with pytest.raises(TropicalError, match=message):
        rate(tables, criteria=[[1, 1], [1, 1]])
