import itertools
import math
import os
import pickle
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from fields import PAPER
from hypothesis import given
from hypothesis import strategies as st
from oracles import location_programme
from scipy.spatial import ConvexHull

from problems import DistortionWarning, InfeasibleError, locate
from tropical import TropicalError

SUPPLY = [(1, 2), (4, 10), (3, 8), (5, 18), (9, 1), (12, 4), (6, 5), (20, 10), (17, 8), (8, 9)]


def exactly(value):
    if isinstance(value, list | tuple):
        return tuple(map(exactly, value))
    return Fraction(str(value)) if isinstance(value, int | float) else value


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    ("points", "options", "minimum", "vertices", "cases"),
    [
        (PAPER, {"bounds": [(4, 10), (3, 9)]}, 5.5, ((6.5, 5), (7.5, 6)), [6]),
        # The paper prints x₂ = 0.5α + 7 here, which is outside its region.
        (PAPER, {"bounds": [(2, 12), (1, 5.5)]}, 5.5, ((6.5, 5), (7, 5.5)), [6]),
        (PAPER, {"bounds": [(2, 5), (1, 11)]}, 7, ((5, 5),), [3]),
        (PAPER, {"bounds": [(2, 12), (8, 11)]}, 7.5, ((7.5, 8),), [2]),
        (SUPPLY, {"bounds": [(3, 8), (4, 10)]}, 13.5, ((6.5, 10), (8, 8.5)), [5]),
        ([(5, 6), (1, 3), (13, 7), (11, 2), (18, 1)], {}, 9.5, ((9, 1.5), (10.5, 3)), [6]),
        ([(0, 0), (0, 1), (0, 100)], {}, 50, ((0, 50),), [5, 6]),
        ([5, 4, 7, 2, 10, 4], {"addends": [3, 2, 5, 1, 4, 6]}, 8, ((6,),), [1]),
        (
            [(15, 5), (3, 8), (6, 20), (6, 13)],
            {"weights": [20, 40, 30, 50]},
            288,
            ((6, 10.4), (6.9, 11.3)),
            [],
        ),
        ([(0, 0, 0), (1, 1, 0), (1, 0, 1), (0, 1, 1)], {}, 1.5, ((0.5, 0.5, 0.5),), []),
    ],
)
def test_known_answers(exact, points, options, minimum, vertices, cases):
    solution = locate(exactly(points) if exact else points, **options)
    expected = exactly((minimum, vertices)) if exact else (minimum, vertices)
    assert (solution.minimum, solution.vertices) == expected and type(solution.minimum) is (
        Fraction if exact else float
    )
    assert [case.number for case in solution.cases] == cases and "minimum" in solution.explain()


def random_options(generator, width, count):
    def numbers(low, high, size):
        return [generator.randint(low, high) for _ in range(size)]

    options = {"metric": generator.choice(["manhattan", "chebyshev"]) if width < 4 else "chebyshev"}
    pairs = (sorted(numbers(-6, 6, 2)) for _ in range(width))
    maybe = {
        "bounds": [[end if generator.random() < 0.6 else None for end in pair] for pair in pairs],
        "addends": numbers(-2, 4, count),
        "weights": [1, *numbers(0, 4, count - 1)],
        "max_distance": generator.choice([generator.randint(4, 16), numbers(6, 25, count)]),
    }
    if width == 2:
        cloud = np.array(
            [(-1, 0), (1, 0), (0, 1), *(numbers(-5, 5, 2) for _ in range(4))]
        ) + numbers(-4, 4, 2)
        maybe["within"] = cloud[ConvexHull(cloud).vertices][:: generator.choice([1, -1])].tolist()
    return options | {key: value for key, value in maybe.items() if generator.random() < 0.5}


def loads(points, site, options):
    apart = np.abs(np.array(points, dtype=float) - np.array(site, dtype=float))
    distances = apart.sum(axis=1) if options["metric"] == "manhattan" else apart.max(axis=1)
    return distances * options.get("weights", 1) + options.get("addends", 0)


@pytest.mark.parametrize("width", [1, 2, 2.0, 3, 4])
@pytest.mark.parametrize("exact", [False, True])
def test_random_combinations_agree_with_linear_programming(width, exact):
    generator, width, seen = random.Random(repr(width)), int(width), Counter()
    for _ in range(2 * int(os.environ.get("EXAMPLES", "25"))):
        points = [
            [generator.randint(-6, 6) for _ in range(width)]
            for _ in range(generator.choice([1, 2, 5, 20]))
        ]
        options = random_options(generator, width, len(points))
        programme, given = (
            location_programme(points, **options),
            exactly(points) if exact else points,
        )
        seen[programme.status] += 1
        if programme.status == "infeasible":
            with pytest.raises(InfeasibleError):
                locate(given, **options)
            continue
        solution = locate(given, **options)
        assert solution.minimum == pytest.approx(programme.minimum, abs=1e-9)
        programme.check_set(solution.vertices)
        assert all(map(solution.contains, [solution.point, *solution.vertices]))
        assert all(
            type(x) is (Fraction if exact else float) for x in (solution.minimum, *solution.point)
        )
        assert (
            list(solution.farthest)
            == np.flatnonzero(
                loads(points, solution.point, options) > programme.minimum - 1e-7
            ).tolist()
        )
        sites = [[generator.randint(-5, 5) for _ in range(width)] for _ in range(30)]
        check_candidates(given, points, options, programme, sites)
    assert seen["solved"] > seen["infeasible"] > 0


def check_candidates(given, points, options, programme, sites):
    programme.minimum = 1e6
    values = {
        k: loads(points, site, options).max()
        for k, site in enumerate(sites)
        if programme.is_optimal(site)
    }
    if not values:
        with pytest.raises(InfeasibleError, match="candidates"):
            locate(given, candidates=sites, **options)
        return
    solution = locate(given, candidates=sites, **options)
    best = [k for k, value in values.items() if value == min(values.values())]
    assert (solution.minimum, list(solution.best_candidates)) == (values[best[0]], best)
    assert set(solution.vertices) == {tuple(sites[k]) for k in best} and solution.contains(
        sites[best[-1]]
    )


@given(
    st.lists(st.tuples(*[st.integers(-9, 9)] * 2), min_size=1, max_size=6),
    st.sampled_from([0, 0.7, 1e9]),
    st.booleans(),
)
def test_rounded_input_has_the_shape_of_the_exact_answer(tenths, origin, weighted):
    weights = [1 + k % 3 for k in range(len(tenths))] if weighted else None
    expected = locate(exactly(tenths), weights=weights)
    solution = locate(np.array(tenths) * 0.1 + origin, weights=weights)
    assert solution.minimum == pytest.approx(expected.minimum / 10, abs=1e-6)
    assert np.array(solution.vertices) - origin == pytest.approx(
        np.array(expected.vertices, dtype=float) / 10, abs=1e-6
    )
    assert solution.farthest == expected.farthest and [c.number for c in solution.cases] == [
        c.number for c in expected.cases
    ]


def test_many_weighted_points():
    generator = np.random.default_rng(0)
    points, weights = generator.random((3000, 2)), generator.random(3000)
    programme, solution = (
        location_programme(points, weights=weights),
        locate(points, weights=weights),
    )
    points[:] = weights[:] = 0
    assert solution.minimum == pytest.approx(programme.minimum) and solution.contains(
        solution.point
    )
    programme.check_set(solution.vertices)


def test_chebyshev_in_many_dimensions():
    points = np.random.default_rng(0).random((50, 40))
    solution = locate(points, metric="Chebychev")
    assert solution.minimum == pytest.approx(np.ptp(points, axis=0).max() / 2)
    assert solution.point == pytest.approx(
        (points.min(axis=0) + points.max(axis=0)) / 2
    ) and "box" in str(solution)
    with pytest.raises(TropicalError, match="corners"):
        _ = solution.vertices


def test_zero_weights_alone_leave_the_site_free():
    assert not locate([(0, 0)], weights=0, addends=2).bounded
    assert locate([(0, 0)], [(0, 1), (0, 1)], 2, weights=0).vertices == tuple(
        itertools.product((0, 1), repeat=2)
    )


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
def test_data_frames(make):
    x, y = zip(*PAPER, strict=True)
    frame = make({"id": range(11), "Y": y, "X": x, "name": list("abcdefghijk"), "h": [1] * 11})
    assert (
        locate(frame, addends="h").vertices == ((6.5, 5), (7.5, 6))
        and locate(frame, addends=frame["h"]).minimum == 6.5
    )
    assert locate(make({"a": x, "b": y})).minimum == 5.5
    assert locate(make({"x": [2**53 + 1], "y": [0.5]})).point == (2**53 + 1, 0.5)
    with pytest.raises(TropicalError, match="which of the columns"):
        locate(make({"id": x, "a": x, "b": y}))
    with pytest.raises(TropicalError, match="index 1, coordinate 0, is NaN"):
        locate(make({"x": [1.0, None], "y": [1.0, 2.0]}))
    with pytest.warns(DistortionWarning, match="geographic=True"):
        locate(make({"lat": y, "lon": x}))


def test_a_solution_can_be_sent_to_another_process():
    solution = locate(PAPER, weights=range(11), within=[(0, 0), (12, 0), (0, 9)], max_distance=12)
    assert pickle.loads(pickle.dumps(solution)).contains(solution.point)


def test_other_containers():
    assert (
        locate(iter(PAPER), np.array([(4, 10), (3, 9)])).minimum
        == locate(set(PAPER), metric="cityblock").minimum
        == 5.5
    )


def test_a_polygon_may_be_closed_and_have_corners_in_line():
    closed = [(0, 0), (0.1, 0), (0.1, 0), (0.9, 0), (0.6, 0.1 + 0.2), (0, 0.9), (0, 0)]
    assert locate(PAPER, within=closed).minimum == pytest.approx(16.1)


def test_limits_that_conflict_are_named():
    with pytest.raises(InfeasibleError) as error:
        locate([(0, 0), (5, 5), (10, 0)], max_distance=[4, None, 5])
    assert set(error.value.conflict) == {
        "the distance limit 4 of point 0",
        "the distance limit 5 of point 2",
    }


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        ([], {}, "no points"),
        (np.empty((0, 2)), {}, "no points"),
        ([(1, 2), (3,)], {}, "ragged: the point at index 1"),
        ([(1, 2), (3, math.nan)], {}, "index 1, coordinate 1, is NaN"),
        ([(Fraction(1), 2), (3, math.inf)], {}, "index 1, coordinate 1, is inf"),
        ([(1, 2), (3, "4")], {}, "not a real number"),
        ([(1e308, 1e308)], {}, "limit"),
        ("points.csv", {}, "tropical locate"),
        (np.ones((2, 11)), {}, "one point in each row"),
        (PAPER, {"addends": [1]}, "11 points"),
        (PAPER, {"addends": -math.inf}, "addend at index 0 is -inf"),
        (PAPER, {"weights": [1] * 10 + [-1]}, "weight at index 10 is -1.0, which is negative"),
        (PAPER, {"weights": math.nan}, "NaN"),
        (PAPER, {"max_distance": -1}, "negative"),
        (PAPER, {"metric": "euclidean"}, "not supported"),
        (PAPER, {"bounds": [(5, 2), None]}, "of x hold no point. Did you mean"),
        (PAPER, {"bounds": [(0, 1)]}, "each of x, y"),
        (
            PAPER,
            {"within": [(0, 3), (2, -3), (-3, 1), (3, 1), (-2, -3)]},
            "its sides cross",
        ),
        (PAPER, {"within": [(0, 0), (2, 2), (2, 0), (0, 2)]}, "its sides cross"),
        (PAPER, {"within": [(0, 0), (1, 1), (2, 2)]}, "no area"),
        (PAPER, {"candidates": [(1, 2, 3)]}, "3 coordinates"),
        (PAPER, {"candidates": []}, "no candidates"),
    ],
)
def test_refusals(points, options, message):
    with pytest.raises(TropicalError, match=message):
        locate(points, **options)
