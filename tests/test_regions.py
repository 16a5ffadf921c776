"""Regions as they are, zones to avoid, and streets at an angle."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest
import shapely
import sympy
from fields import PAPER
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from problems import InfeasibleError, locate, summarize
from tropical import TropicalError

TWO = [(0, 0), (4, 4)]  # The free optimal set runs from (0, 4) to (4, 0).
LAKE = [(1, 1), (3, 1), (3, 3), (1, 3)]
ELL = [(5, 5), (9, 5), (9, 6), (6, 6), (6, 9), (5, 9)]
SIGNS = {
    "manhattan": [(1, 1), (1, -1), (-1, 1), (-1, -1)],
    "chebyshev": [(1, 0), (-1, 0), (0, 1), (0, -1)],
}


def star(generator, centre, radius):
    angles = (np.arange(7) + generator.random(7) * 0.8) * 2 * np.pi / 7
    spokes = radius * generator.uniform(0.3, 1, (7, 1))
    return shapely.Polygon(centre + spokes * np.c_[np.cos(angles), np.sin(angles)])


def on_triangles(area, points, weights, metric, angle, bounds, limit):
    """The least value on the area's convex parts, by linear programming."""
    c, s = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    rows, sides = [], []
    for normal in np.array(SIGNS[metric]) @ [(c, s), (-s, c)]:
        for point, weight in zip(points, weights, strict=True):
            rows += [[*(weight * normal), -1], [*normal, 0]]
            sides += [weight * normal @ point, normal @ point + limit]
    values = []
    for triangle in shapely.get_parts(shapely.constrained_delaunay_triangles(area)):
        corners = shapely.get_coordinates(shapely.orient_polygons(triangle))
        normals = np.diff(corners, axis=0) @ [(0, -1), (1, 0)]
        own = np.c_[normals, np.zeros(3)], (normals * corners[:-1]).sum(axis=1)
        found = linprog(
            [0, 0, 1], [*rows, *own[0]], [*sides, *own[1]], bounds=[*bounds, (None, None)]
        )
        values += [found.fun] if found.success else []
    return min(values, default=None)


@given(
    st.integers(0, 10**6),
    st.sampled_from(list(SIGNS)),
    st.sampled_from([0, 0, 29, 45]),
    st.booleans(),
)
def test_random_regions_agree_with_linear_programming(seed, metric, angle, typed):
    generator = np.random.default_rng(seed)
    shapes = [
        star(generator, generator.uniform(-k, k, 2), r) for k, r in ((5, 8), (9, 4), (2, 4), (4, 3))
    ]
    if typed:
        shapes = [shapely.transform(shape, lambda x: x.round(2)) for shape in shapes]
    points = generator.integers(-6, 7, (4, 2)).astype(float)
    weights = generator.integers(1, 4, 4) if seed % 2 else None
    bounds, limit = [(-20, seed % 7 + 0.5), (-3.5, 20)], 8.25 + seed % 11
    area = (shapes[0] | shapes[1]) - shapes[2] - shapes[3]
    expected = on_triangles(
        area, points, np.ones(4) if weights is None else weights, metric, angle, bounds, limit
    )
    options = {"weights": weights, "metric": metric, "grid_angle": angle, "max_distance": limit}
    if expected is None:
        with pytest.raises(InfeasibleError):
            locate(points, bounds, within=shapes[:2], avoid=shapes[2:], **options)
        return
    solution = locate(points, bounds, within=shapes[:2], avoid=shapes[2:], **options)
    assert solution.minimum == pytest.approx(expected)
    for corner in (*solution.vertices, solution.point):
        assert area.distance(shapely.Point(corner)) < 1e-9
        assert solution.contains(corner)
        there = locate(
            points, candidates=[corner], weights=weights, metric=metric, grid_angle=angle
        )
        assert there.minimum == pytest.approx(expected)


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=1, max_size=12),
    st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=2, max_size=4),
    st.sampled_from(list(SIGNS)),
)
def test_the_whole_optimal_set_among_blocks_by_brute_force(cells, points, metric):
    zones = [[(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)] for x, y in cells]
    solution = locate(points, avoid=zones, metric=metric)
    grid = np.mgrid[-4:10:0.25, -4:10:0.25].reshape(2, -1).T
    grid = grid[~shapely.contains_xy(shapely.union_all(list(map(shapely.Polygon, zones))), *grid.T)]
    apart = np.abs(grid[:, None] - points)
    values = (apart.sum(axis=2) if metric == "manhattan" else apart.max(axis=2)).max(axis=1)
    assert solution.minimum == values.min()
    near = values <= values.min() + 0.5
    assert [solution.contains(x) for x in grid[near].tolist()] == (
        values[near] == values.min()
    ).tolist()


def test_a_zone_parts_the_segment():
    assert locate(TWO, avoid=[LAKE]).pieces == (((0, 4), (1, 3)), ((3, 1), (4, 0)))


def test_vertices_are_the_corners_of_all_pieces():
    assert locate(TWO, avoid=LAKE).vertices == ((0, 4), (1, 3), (3, 1), (4, 0))


def test_zones_that_touch_count_as_one():
    halves = [[(-1, 5), (5, -1), (6, 6)], [(-1, 5), (5, -1), (-2, -2)]]
    assert locate(TWO, avoid=halves).minimum == pytest.approx(36 / 7)


def test_the_outline_of_a_zone_is_allowed():
    assert locate(TWO, avoid=[(-1, 5), (5, -1), (6, 6)]).pieces == (((0, 4), (4, 0)),)


def test_a_hole_is_no_part_of_a_region():
    ring = shapely.box(-9, -9, 9, 9) - shapely.Polygon(LAKE)
    assert locate(TWO, within=ring).pieces == locate(TWO, avoid=LAKE).pieces


def test_exact_corners_give_an_exact_crossing():
    region = [(5, 5), (9, 5), (9, 9), (5, Fraction(9))]
    solution = locate(TWO, within=region, avoid=[(4, 4), (7, 4), (4, 13)])
    assert (solution.minimum, solution.vertices) == (Fraction(35, 3), ((Fraction(20, 3), 5),))


def test_a_polygon_of_optimal_points_is_cut_into_convex_pieces():
    solution = locate([(0, 0), (0, 0)], addends=[0, 4], weights=[1, 0], avoid=LAKE)
    assert sum(shapely.MultiPoint(x).convex_hull.area for x in solution.pieces) == 32 - 2


@pytest.mark.parametrize("dent", [[], [(9, 9), (8, 7)]], ids=["convex", "dented"])
@pytest.mark.parametrize(("tilt", "corners"), [(0.1 + 0.2 - 0.3, 2), (1e-9, 1)])
def test_a_side_tilted_by_rounding_alone_gives_a_segment(dent, tilt, corners):
    third = 1 / 3
    side = [(5 + third, 1 + third + 8 * tilt), (1 + third, 5 + third)]
    assert len(locate(TWO[:1], within=[*side, (2, 9), *dent, (9, 2)]).vertices) == corners


@pytest.mark.parametrize(
    ("site", "allowed"), [((2, 2), False), ((1, 2), True), ((1.001, 2), False)]
)
def test_candidates_keep_out_of_zones(site, allowed):
    assert (locate(TWO, avoid=LAKE, candidates=[site, (9, 9)]).point == site) is allowed


def test_regions_from_a_file(tmp_path):
    (tmp_path / "ell.geojson").write_text(json.dumps(shapely.Polygon(ELL).__geo_interface__))
    assert locate(TWO, within=tmp_path / "ell.geojson", geographic=False).point == (5, 5)


def test_a_summary_takes_zones():
    assert len(locate(summarize(TWO), avoid=LAKE).pieces) == 2


def test_a_region_in_degrees_gives_its_corner_as_typed():
    region = [(x / 10 + 0.01, y / 10 + 50.01) for x, y in ELL]
    assert locate([(0, 50), (0.4, 50.4)], within=region, geographic=True).point == region[0]


def test_at_runs_along_one_piece():
    solution = locate([(0, 0)], within=[(0, 4), (4, 0), (9, 0), (5, 5), (9, 9)])
    alpha = sympy.Symbol("alpha")
    assert (solution.at(0.25), solution.at(alpha)) == ((1, 3), (4 * alpha, 4 - 4 * alpha))


@pytest.mark.parametrize("angle", [0, 90, -180])
def test_a_quarter_turn_changes_nothing(angle):
    assert locate([(Fraction(0), 0), (1, 2)], grid_angle=angle).minimum == Fraction(3, 2)


def test_streets_at_45_degrees_measure_like_chebyshev():
    turned = locate(PAPER, grid_angle=45).minimum
    assert turned == pytest.approx(math.sqrt(2) * locate(PAPER, metric="chebyshev").minimum)


def test_the_angle_is_counter_clockwise():
    along = [(0, 0), (10 * math.cos(0.5), 10 * math.sin(0.5))]
    assert locate(along, grid_angle=math.degrees(0.5)).minimum == pytest.approx(5)


def test_bounds_stay_in_the_users_coordinates():
    assert locate(PAPER, [(None, 4.1), (5.3, 5.3)], grid_angle=29).vertices == ((4.1, 5.3),)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": [(0, 0), (4, 4), (4, 0), (0, 5)]}, "its sides cross at"),
        ({"avoid": [[(0, 0), (1, 1), (2, 2)]]}, "no area"),
        ({"avoid": shapely.LineString(LAKE)}, "LineString, which has no inside"),
        ({"within": "nowhere.geojson"}, "nowhere.geojson cannot be read"),
        ({"within": 3}, "Give corners, a geometry or a file"),
        ({"within": ELL, "bounds": [(None, np.array([6, 7])), None]}, "one box at a time"),
        ({"within": ELL, "bounds": [(None, 4), None]}, "the region and the bounds cannot all hold"),
        ({"within": LAKE, "avoid": shapely.box(0, 0, 4, 4)}, "the zones to avoid"),
        ({"grid_angle": math.nan}, "one number of degrees"),
        ({"grid_angle": 29, "bounds": [(5, 2), None]}, "hold no point"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(TropicalError, match=message):
        locate(TWO, **options)


def test_the_plot_names_points_and_sites_as_plain_text():
    import pandas as pd

    points = pd.DataFrame({"name": ["$a_b$", "mid", "z"], "x": [0, 1, 4], "y": [0, 2, 4]})
    sites = pd.DataFrame({"name": ["far", "best"], "x": [9, 0], "y": [9, 4]})
    ax = locate(points, within=shapely.box(-1, -1, 9, 9), avoid=LAKE, candidates=sites).plot()
    assert [text.get_text() for text in ax.texts] == [r"\$a_b\$", "z", "best"]
    assert {"polygon", "to avoid"} <= {text.get_text() for text in ax.get_legend().get_texts()}
