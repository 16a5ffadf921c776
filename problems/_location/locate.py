"""Problem (4) and its variants."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from problems._general.optimum import InfeasibleError
from problems._location.candidates import CandidateSolution
from problems._location.geographic_solution import GeographicSolution
from problems._location.inputs.geography import (
    NOTABLE_DISTORTION,
    DistortionWarning,
    Extent,
    Plane,
    as_degrees,
)
from problems._location.inputs.metric import Metric, patterns_of, read_metric
from problems._location.inputs.points import (
    PerPoint,
    Points,
    PointsLike,
    frame_columns,
    in_memory,
    is_frame,
    read_column,
    read_coordinates,
    read_points,
    require_finite,
)
from problems._location.inputs.polygon import read_corners, read_polygon
from problems._location.solution import LocationSolution
from problems._location.summarize import is_dask_array, summarize
from problems._location.summary import Summary, summary_of
from problems._location.variants import Problem, axis_names, binding_limits, solve_variant
from problems._solvers.bounds import Pair, read_pairs
from problems._solvers.interval import minimize_on_interval
from problems._solvers.rectangle import minimize_on_rectangle
from problems._solvers.solution import Solution
from tropical import TropicalError, max_plus
from tropical._algebra.arrays import Array
from tropical._algebra.workspace import workspace
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.kinds import is_batch
from tropical._semifields.builtin import Number


def _by_index(index: int) -> str:
    return f"point {index}"


@dataclass(frozen=True)
class Request:
    """What is asked, apart from the points. With a plane, these are in degrees and the points in km."""

    metric: Metric
    bounds: object = None
    within: object = None
    candidates: object = None
    plane: Plane | None = None
    describe: Callable[[int], str] = _by_index


def _solve(problem: Problem, sites: Array | None) -> Solution[Number]:
    if sites is not None:
        return CandidateSolution(problem, sites)
    dimension = problem.points.dimension
    has_theorem = dimension == 1 or (dimension == 2 and problem.metric == "manhattan")
    if problem.summary is None or problem.limited or problem.polygon or not has_theorem:
        return solve_variant(problem)
    ends = [end for pair in problem.pairs for end in pair]
    if not any(map(is_batch, ends)):
        # The theorems check the bounds too, but under the names t and s.
        problem.box(workspace(max_plus, ends))
    pairs = cast("list[Pair[Number]]", problem.pairs)
    if dimension == 1:
        a, b = problem.summary._coefficients
        return minimize_on_interval(max_plus, a, b, max_plus.zero, pairs[0])
    a, b, c, d = problem.summary._coefficients
    return minimize_on_rectangle(max_plus, a, b, c, d, pairs)


def _read_sites(candidates: object, dimension: int) -> Array | None:
    if candidates is None:
        return None
    sites = read_coordinates(candidates, "candidate")
    require_finite(sites, "candidate")
    if sites.shape[1] != dimension:
        raise TropicalError(
            f"The candidates have {sites.shape[1]} coordinates and the points have {dimension}. "
            "Give both the same number."
        )
    return sites


def answer(request: Request, source: Points | Summary, limited: Points | None) -> LocationSolution:
    """Solve for weighted points or for a summary. ``limited`` are the points with binding limits."""
    summary = source if isinstance(source, Summary) else None
    points = source._outermost if isinstance(source, Summary) else source
    if request.within is not None and points.dimension != 2:
        raise TropicalError("A polygon needs points in the plane. In other dimensions, use bounds.")
    pairs = read_pairs(request.bounds, axis_names(points.dimension))
    sites = _read_sites(request.candidates, points.dimension)
    corners = None if request.within is None else read_corners(request.within)
    problem = Problem(request.metric, points, summary, limited, pairs, None, request.describe)
    if request.plane is not None:
        return _answer_in_degrees(request.plane, problem, corners, sites)
    problem = replace(problem, polygon=None if corners is None else read_polygon(corners))
    return LocationSolution(problem, _solve(problem, sites), sites)


def _is_finite(end: object) -> bool:
    return end is not None and bool(np.isfinite(cast("float", end)))


def _best_of(problems: list[Problem], sites: Array | None) -> tuple[Problem, Solution[Number]]:
    solved, refusals = [], []
    for problem in problems:
        try:
            solved.append((problem, _solve(problem, sites)))
        except InfeasibleError as refusal:
            refusals.append(refusal)
    if not solved:
        raise refusals[0]
    return min(solved, key=lambda pair: cast("float", pair[1].minimum))


def _answer_in_degrees(
    plane: Plane, problem: Problem, corners: Array | None, sites: Array | None
) -> LocationSolution:
    if corners is not None:
        outline = plane.project_outline(as_degrees(corners, "corner"))
        problem = replace(problem, polygon=read_polygon(outline, corners))
    projected = None if sites is None else plane.project(as_degrees(sites, "candidate"))
    given = problem.pairs
    problem, solved = _best_of(
        [replace(problem, pairs=box) for box in plane.project_bounds(given)], projected
    )
    known = [
        {
            cast("float", km): float(cast("float", end))
            for km, end in zip(*both, strict=True)
            if _is_finite(end)
        }
        for both in zip(problem.pairs, given, strict=True)
    ]
    if sites is not None and projected is not None and isinstance(solved, CandidateSolution):
        for axis, index in np.ndindex(2, len(solved._chosen)):
            known[axis][projected.item(solved._chosen[index], axis)] = float(
                sites.item(solved._chosen[index], axis)
            )
    solution = GeographicSolution(problem, solved, projected, plane, known)
    if (
        error := plane.distortion(float(as_floats(solution.point[1], "A latitude")))
    ) > NOTABLE_DISTORTION:
        size = f"up to {error:.0%}" if error < 10 else "more than tenfold"
        message = (
            f"The area is large: east-west distances are true at latitude {plane.latitude:.1f} and "
            f"off by {size} at its edge. For a better answer, use projected coordinates."
        )
        warnings.warn(message, DistortionWarning, stacklevel=4)
    return solution


def _from_summary(request: Request, summary: Summary, max_distance: object) -> LocationSolution:
    if max_distance is None:
        return answer(request, summary, None)
    points = summary._outermost
    if is_batch(max_distance) or points.addends is not None:
        raise TropicalError(
            "A summary or a Dask array takes one max_distance for all points, and only without "
            "addends. Pass the points themselves, in memory."
        )
    limits = read_column(max_distance, "distance limit", len(points))
    return answer(request, summary, binding_limits(replace(points, limits=limits), request.metric))


def answer_for_points(request: Request, points: Points) -> LocationSolution:
    """Unweighted points are summarised first."""
    if points.weights is None:
        source: Points | Summary = summary_of(replace(points, limits=None), request.metric)
    else:
        patterns_of(request.metric, points.dimension)
        require_finite(points.coordinates, "point")
        # The solution reads these again later, and must not change if the caller's arrays do.
        source = replace(points, limits=None).subset(np.arange(len(points)))
    return answer(request, source, binding_limits(points, request.metric))


def locate(
    points: "PointsLike | Summary",
    bounds: Sequence[Pair[Number] | None] | None = None,
    addends: PerPoint = None,
    *,
    weights: PerPoint = None,
    metric: str | None = None,
    within: "PointsLike | None" = None,
    max_distance: PerPoint = None,
    candidates: "PointsLike | None" = None,
    geographic: bool | None = None,
) -> LocationSolution:
    """Place one facility so that the largest weight · distance + addend is least.

    ``points`` is a list, an array, a pandas or polars frame, a Dask array or a ``Summary``.
    ``bounds`` has a pair for each axis; pairs of arrays solve many regions at once. ``addends``,
    ``weights`` and ``max_distance`` are one number, one for each point, or a frame's column name.
    ``metric`` is ``"manhattan"``, the default, or ``"chebyshev"``. ``within`` is a convex polygon,
    and ``candidates`` are the only sites allowed. With ``geographic=True``, coordinates are
    (longitude, latitude) and distances are kilometres.

    >>> locate([(3, 7), (5, 3), (9, 2), (10, 7)], bounds=[(4, 10), (3, 9)])
    minimum: 5.5
    optimal set: the segment from (6.5, 5) to (7.5, 6)
    case 6: μ = b^{1/2}c^{1/2}
    farthest points: 0, 2
    """
    default = points.metric if isinstance(points, Summary) else "manhattan"
    request = Request(read_metric(metric or default), bounds, within, candidates)
    if isinstance(points, Summary) or is_dask_array(points):
        if weights is not None or geographic:
            raise TropicalError(
                "Weighted or geographic points do not reduce to a summary in one pass. Pass the "
                "points themselves, in memory; for a Dask array, call .compute()."
            )
        if not isinstance(points, Summary):
            return _from_summary(
                request, summarize(points, addends, metric=request.metric), max_distance
            )
        if addends is not None or request.metric != points.metric:
            raise TropicalError(
                "A summary has its addends and metric built in. Give them to summarize()."
            )
        return _from_summary(request, points, max_distance)
    given = [in_memory(part) for part in (points, within, candidates)]
    request = replace(request, within=given[1], candidates=given[2])
    read = read_points(given[0], addends, weights, max_distance)
    taken = [column for column in (addends, weights, max_distance) if isinstance(column, str)]
    frames = filter(is_frame, given)
    if geographic is None and any(frame_columns(frame, taken)[1] for frame in frames):
        warnings.warn(
            "The columns are named as longitude and latitude, but are treated as planar. Pass "
            "geographic=True for kilometres, or geographic=False to keep this.",
            DistortionWarning,
            stacklevel=2,
        )
    if geographic:
        require_finite(read.coordinates, "point")
        extent = Extent()
        extent.include(degrees := as_degrees(read.coordinates, "point"))
        plane = extent.plane()
        request, read = (
            replace(request, plane=plane),
            replace(read, coordinates=plane.project(degrees)),
        )
    return answer_for_points(request, read)
