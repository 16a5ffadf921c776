"""A problem in degrees as problems in kilometres, and the way back."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from problems.location.inputs.geography import Extent, Plane, as_degrees
from problems.location.inputs.points import Points, require_finite
from problems.location.problem import Bounds, Problem
from tropical.solving import as_floats


class Projected(NamedTuple):
    """The problem in kilometres. Where the map's cut runs through its bounds, there are two boxes."""

    problem: Problem
    plane: Plane
    boxes: list[Bounds]


def project(problem: Problem) -> Projected:
    """A first pass over the points finds the map that the second measures on."""
    extent = Extent()
    for points in problem.batches():
        require_finite(points.coordinates, "point")
        extent.include(as_degrees(points.coordinates, "point"))
    plane = extent.plane()

    def batches() -> Iterator[Points]:
        for points in problem.batches():
            yield replace(
                points, coordinates=plane.project(as_floats(points.coordinates, "A point"))
            )

    corners, sites = problem.corners, problem.sites
    flat = replace(
        problem,
        batches=batches,
        corners=None if corners is None else plane.project_outline(as_degrees(corners, "corner")),
        sites=None if sites is None else plane.project(as_degrees(sites, "candidate")),
        geographic=False,
    )
    return Projected(flat, plane, [list(box) for box in plane.project_bounds(problem.bounds)])


def given_degrees(
    problem: Problem, flat: Problem, box: Bounds, best_sites: tuple[int, ...]
) -> list[dict[float, float]]:
    """For each axis, the kilometres of bounds and best sites, with the degrees that the user gave."""
    known: list[dict[float, float]] = [{}, {}]
    for axis in (0, 1):
        pairs = list(zip(box[axis], problem.bounds[axis], strict=True))
        if flat.sites is not None and problem.sites is not None:
            pairs += [(flat.sites.item(k, axis), problem.sites.item(k, axis)) for k in best_sites]
        for kilometres, degrees in pairs:
            if kilometres is None or degrees is None:
                continue
            if math.isfinite(given := float(as_floats(degrees, "A bound"))):
                known[axis][float(as_floats(kilometres, "A bound"))] = given
    return known
