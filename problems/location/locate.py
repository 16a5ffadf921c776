"""Problem (4) and its variants: read, project, reduce, solve, and report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias, overload

from problems._arrays import Floats
from problems.location.chart import Chart
from problems.location.charted_solution import ChartedSolution
from problems.location.doubts import warn_of_distortion, warn_of_far_shapes, warn_of_web_mercator
from problems.location.inputs.frames import Frame
from problems.location.inputs.metric import MetricName
from problems.location.inputs.points import PerPoint, PointsLike
from problems.location.inputs.polygon import Polygon, convex_polygon
from problems.location.inputs.shapes import Shapes
from problems.location.problem import Bounds, Problem, Reduced, is_typed
from problems.location.projection import given_bounds, project
from problems.location.reading import RegionLike, read_problem
from problems.location.reduction import reduce_points
from problems.location.solution import LocationSolution
from problems.location.solver import solve
from problems.location.summary import Summary
from tropical import TropicalError, max_plus
from tropical.solving import InfeasibleError, Kind, Number, Pair, Solution, Workspace, as_floats

if TYPE_CHECKING:
    from problems.location.solution import FloatLocation

FloatPoints: TypeAlias = Sequence[Sequence[float]] | Sequence[float] | Floats | Frame
FloatPerPoint: TypeAlias = Sequence[float | None] | Floats | float | str | None

_FEW_CORNERS = 64


def _as_convex(reduced: Reduced, shapes: Shapes, shown: Shapes) -> Polygon | None:
    """One convex polygon is a few more rows for the general solver, which takes batches and symbols too."""
    if len(shapes.rings) > 1 or not shapes.within:
        return None
    (ring,) = shapes.rings
    space = Workspace(
        max_plus, [*reduced.values(), *ring[:_FEW_CORNERS].ravel().tolist()], exact=True
    )
    if not (space.batch or space.symbolic or (is_typed(space) and len(ring) <= _FEW_CORNERS)):
        return None
    try:
        return convex_polygon(ring, shown.rings[0])
    except TropicalError as error:
        raise shapes.within[0].refusal(str(error)) from None


def _reduced(flat: Problem, given: Problem, chart: Chart) -> Reduced:
    """The few points that matter, with the region and the zones, and the notes on those."""
    reduced, system = reduce_points(flat), given.systems.common
    notes = [[*outline.notes] for _, outline in flat.shapes.with_roles]
    if flat.shapes.rings:
        placed = flat.shapes.mapped(chart.placed)
        warn_of_far_shapes(reduced, placed)
        if polygon := _as_convex(reduced, placed, given.shapes):
            reduced = replace(reduced, polygon=polygon)
        else:
            from problems.location.areas.area import Area

            reduced = replace(reduced, area=(area := Area(flat.shapes, placed.rings, chart)))
            notes = [read + mended for read, mended in zip(notes, area.notes, strict=True)]
    if system is not None and not given.geographic and reduced.points.kind != Kind.SYMBOLIC:
        sample = chart.unturned(as_floats(reduced.sample.coordinates, "A point"))
        warn_of_web_mercator(system, float(sample[:, -1].mean()))
    labels = [f"{role} from {x.name}" if x.name else role for role, x in flat.shapes.with_roles]
    said = [f"{label}: {' '.join(own)}" for label, own in zip(labels, notes, strict=True) if own]
    unit = None if system is None else system.symbol
    return replace(reduced, unit=unit, notes=(*said, *given.systems.notes))


def _best_of(problems: list[Reduced]) -> tuple[int, Solution[Number]]:
    solved, refusals = [], []
    for number, problem in enumerate(problems):
        try:
            solved.append((number, solve(problem)))
        except InfeasibleError as refusal:
            refusals.append(refusal)
    if not solved:
        raise refusals[0]
    return min(solved, key=lambda each: float(as_floats(each[1].minimum, "μ")))


def answer(problem: Problem) -> LocationSolution:
    """The solution of a problem that has been read, from Python's values or from files."""
    if not problem.geographic and not problem.grid_angle:
        reduced = _reduced(problem, problem, Chart())
        return LocationSolution(reduced, solve(reduced))
    flat, chart, boxes = project(problem)
    reduced = _reduced(flat, problem, chart)
    if chart.angle:
        free: Bounds = [(None, None)] * 2
        each = [replace(reduced, bounds=free, half_planes=chart.half_planes(box)) for box in boxes]
    else:
        each = [replace(reduced, bounds=box) for box in boxes]
    best, solved = _best_of(each)
    pairs = zip(
        [flat.sites, *map(chart.placed, flat.shapes.rings)],
        [problem.sites, *problem.shapes.rings],
        strict=True,
    )
    given = [
        (as_floats(x, "A corner"), as_floats(y, "A corner").copy())
        for x, y in pairs
        if x is not None
    ]
    solution = ChartedSolution(
        each[best], solved, chart, boxes[best], given_bounds(problem, boxes[best]), given
    )
    if chart.plane is not None:
        warn_of_distortion(chart.plane, float(as_floats(solution.point[1], "A latitude")))
    return solution


@overload
def locate(
    points: FloatPoints,
    bounds: Sequence[Sequence[float | None] | None] | None = None,
    addends: FloatPerPoint = None,
    *,
    weights: FloatPerPoint = None,
    metric: MetricName | None = None,
    within: RegionLike | None = None,
    max_distance: FloatPerPoint = None,
    candidates: FloatPoints | None = None,
    geographic: bool | None = None,
    avoid: RegionLike | None = None,
    grid_angle: float | None = None,
) -> FloatLocation: ...
@overload
def locate(
    points: PointsLike | Summary,
    bounds: Sequence[Pair[Number] | None] | None = None,
    addends: PerPoint = None,
    *,
    weights: PerPoint = None,
    metric: MetricName | None = None,
    within: RegionLike | None = None,
    max_distance: PerPoint = None,
    candidates: PointsLike | None = None,
    geographic: bool | None = None,
    avoid: RegionLike | None = None,
    grid_angle: float | None = None,
) -> LocationSolution: ...
def locate(
    points: PointsLike | Summary,
    bounds: Sequence[Pair[Number] | None] | None = None,
    addends: PerPoint = None,
    *,
    weights: PerPoint = None,
    metric: MetricName | None = None,
    within: RegionLike | None = None,
    max_distance: PerPoint = None,
    candidates: PointsLike | None = None,
    geographic: bool | None = None,
    avoid: RegionLike | None = None,
    grid_angle: float | None = None,
) -> LocationSolution:
    """Place one facility x so that the largest wᵢ · distance(x, rᵢ) + hᵢ is least.

    It takes one pass over the points, or a few with weights. Weighted candidates take a pass each.

    Args:
        points: The rᵢ: a list, an array, a data frame, a column of geometry, Dask's data or a ``Summary``.
        bounds: A pair (lower, upper) for each axis. Pairs of arrays solve many regions at once.
        addends: The hᵢ: one number, one for each point, or the name of a frame's column.
        weights: The wᵢ, likewise.
        metric: ``"manhattan"``, the default, or ``"chebyshev"``.
        within: The region that must hold the facility: corners, a geometry or a file, or a list of these.
            ``"map.gpkg#town"`` is one layer of a file.
        max_distance: How far the facility may be from each point, given like ``addends``.
        candidates: The only sites allowed.
        geographic: Coordinates are (longitude, latitude), and distances are kilometres.
        avoid: Zones whose inside is forbidden, given like ``within``.
        grid_angle: The angle of the streets to the axes, in degrees counter-clockwise.

    Returns:
        The ``minimum``, one optimal ``point``, the whole optimal set, and the ``farthest`` points.

    Raises:
        InfeasibleError: The bounds, region, zones, limits and candidates leave no site.

    >>> locate([(3, 7), (5, 3), (9, 2), (10, 7)], bounds=[(4, 10), (3, 9)])
    minimum: 5.5
    optimal set: the segment from (6.5, 5) to (7.5, 6)
    case 6: μ = b^{1/2}c^{1/2}
    farthest points: 0, 2
    """
    return answer(
        read_problem(
            points,
            bounds,
            addends,
            weights,
            metric,
            within,
            max_distance,
            candidates,
            geographic,
            avoid,
            grid_angle,
        )
    )
