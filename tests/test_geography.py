import math
from fractions import Fraction

import numpy as np
import pytest

from problems import DistortionWarning, locate
from tropical import TropicalError

pytestmark = pytest.mark.filterwarnings("error")


def great_circle(first, second):
    (a, b), (c, d) = np.radians(first), np.radians(second)
    return (
        2
        * 6371.0088
        * math.asin(
            math.sqrt(
                math.sin((b - d) / 2) ** 2 + math.cos(b) * math.cos(d) * math.sin((a - c) / 2) ** 2
            )
        )
    )


@pytest.mark.parametrize("east", [0, 30, 179.9, -179.95, 359.8])
@pytest.mark.parametrize("north", [0, 60, -45])
def test_distances_match_the_sphere_at_any_longitude(east, north):
    points = np.array([(0, 0), (0.2, 0.05), (0.1, 0.1), (0.15, -0.02)]) + (east, north)
    points[:, 0] = (points[:, 0] + 180) % 360 - 180 if east < 200 else points[:, 0] % 360
    solution = locate(points, geographic=True)
    for x, y in solution.vertices:
        walks = [
            great_circle((x, y), (lon, y)) + great_circle((lon, y), (lon, lat))
            for lon, lat in points
        ]
        assert solution.minimum == pytest.approx(max(walks), rel=2e-3) and -180 <= x <= 180
    assert solution.contains(solution.at(0.3)) and not solution.contains(
        (solution.point[0], north + 0.09)
    )


def test_a_box_across_the_antimeridian_is_kept_exactly():
    points = [(179.3, 0), (179.5, 0)]
    assert locate(points, [(179.7, -179.1), (0.1, 0.3)], geographic=True).vertices == (
        (179.7, 0.1),
    )
    assert locate(points, [(-179.7, -179.1), None], geographic=True).point == (-179.7, 0)
    assert locate(points, [(-180, 180), (-90, 90)], geographic=True).point == pytest.approx(
        (179.4, 0)
    )


def test_wide_and_one_sided_bands_of_longitude():
    islands = [(178.4, -17), (-179.9, -16.8), (-178.8, -17.2)]

    def minimum(band):
        return locate(islands, [band, None], geographic=True).minimum

    assert minimum((-179, 179)) == pytest.approx(min(minimum((170, 179)), minimum((-179, -170))))
    assert minimum((None, 60)) == pytest.approx(minimum((-180, -170)))
    with pytest.raises(TropicalError, match="which way round"):
        locate(islands, within=[(-170, -60), (60, -60), (60, 60), (-170, 60)], geographic=True)


def test_ties_survive_the_projection():
    pair, middle = [(10, 59.6), (10, 59.8)], [(10, 59.7)]
    assert locate(middle, candidates=pair, geographic=True).best_candidates == (0, 1)
    assert locate(pair, candidates=middle, geographic=True).farthest == (0, 1)


def test_variants_in_degrees():
    points, sites = [(10, 50), (10.2, 50)], [(10.11, 50.01), (10.3, 50)]
    assert locate(points, candidates=sites, geographic=True).vertices == (sites[0],)
    assert locate(
        points, within=[(10, 50.1), (10.2, 50.1), (10.1, 50.2)], geographic=True
    ).point == pytest.approx((10.1, 50.1))
    east = locate(points, max_distance=[2, None], geographic=True).point
    assert great_circle(points[0], east) == pytest.approx(2, rel=1e-6)


def test_a_large_area_warns_with_the_size_of_the_error():
    error = math.cos(math.radians(45)) / math.cos(math.radians(60)) - 1
    with pytest.warns(DistortionWarning, match=f"{error:.0%}"):
        locate([(0, 30), (10, 60)], geographic=True)


@pytest.mark.parametrize(
    ("points", "bounds", "message"),
    [
        ([(37, -122)], None, "latitude in"),
        ([(Fraction(1), 2)], None, "irrational"),
        ([(10, 50)], [(11, 9), None], "wrong order"),
        ([(10, 50)], [None, (51, 49)], "wrong order"),
        ([(10, 50)], [None, (100, 120)], "Longitude comes first"),
    ],
)
def test_refusals(points, bounds, message):
    with pytest.raises(TropicalError, match=message):
        locate(points, bounds, geographic=True)
