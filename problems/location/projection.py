"""A problem in degrees or on a turned street grid as problems on the plane, and the way back."""

import math
from dataclasses import replace
from typing import NamedTuple

from problems.location.chart import Chart
from problems.location.inputs.geography import Extent, as_degrees, extent_of
from problems.location.inputs.points import Points, require_finite
from problems.location.problem import Bounds, Problem
from tropical import TropicalError
from tropical.solving import as_floats


class Projected(NamedTuple):
    """The problem on its chart. Where a map's cut runs through its bounds, there are two boxes.

    Its shapes are only unwrapped, as they have to be joined before they are scaled or turned.
    """

    problem: Problem
    chart: Chart
    boxes: list[Bounds]


def _extent(points: Points) -> Extent:
    require_finite(points.coordinates, "point")
    return extent_of(as_degrees(points.coordinates, "point"))


def project(problem: Problem) -> Projected:
    """For degrees, a first pass over the points finds the map that the second measures on."""
    chart, boxes = Chart(None, problem.grid_angle), [problem.bounds]
    if problem.geographic:
        if (extent := problem.batches.fold(_extent, Extent.merged)) is None:
            raise TropicalError("There are no points. Give at least one.")
        chart = Chart(plane := extent.plane(), problem.grid_angle)
        boxes = [list(box) for box in plane.project_bounds(problem.bounds)]

    def charted(points: Points) -> Points:
        if chart.plane is None:
            require_finite(points.coordinates, "point")
        return replace(points, coordinates=chart.inward(points.coordinates))

    flat = replace(
        problem,
        batches=problem.batches.changed(charted),
        shapes=problem.shapes.mapped(chart.unwrapped),
        sites=None if problem.sites is None else chart.inward(problem.sites, "candidate"),
        geographic=False,
    )
    return Projected(flat, chart, boxes)


def given_bounds(problem: Problem, box: Bounds) -> list[dict[float, float]]:
    """For each axis, the bounds on the map before any turn, with the values that the user gave."""
    known: list[dict[float, float]] = [{}, {}]
    for axis in (0, 1):
        for mapped, given in zip(box[axis], problem.bounds[axis], strict=True):
            if (
                mapped is not None
                and given is not None
                and math.isfinite(value := float(as_floats(given, "A bound")))
            ):
                known[axis][float(as_floats(mapped, "A bound"))] = value
    return known
