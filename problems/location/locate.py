"""Problem (4) and its variants: read, project, reduce, solve, and report."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from problems.location.geographic_solution import GeographicSolution
from problems.location.inputs.geography import NOTABLE_DISTORTION, DistortionWarning, Plane
from problems.location.inputs.points import PerPoint, PointsLike
from problems.location.problem import Problem, Reduced
from problems.location.projection import given_degrees, project
from problems.location.reading import read_problem
from problems.location.reduction import reduce_points
from problems.location.solution import LocationSolution
from problems.location.solver import solve
from problems.location.summary import Summary
from tropical.solving import InfeasibleError, Number, Pair, as_floats


def _best_of(problems: list[Reduced]) -> LocationSolution:
    solved, refusals = [], []
    for problem in problems:
        try:
            solved.append(LocationSolution(problem, solve(problem)))
        except InfeasibleError as refusal:
            refusals.append(refusal)
    if not solved:
        raise refusals[0]
    return min(solved, key=lambda solution: float(as_floats(solution.minimum, "μ")))


def _warn_of_distortion(plane: Plane, latitude: float) -> None:
    if (error := plane.distortion(latitude)) > NOTABLE_DISTORTION:
        size = f"up to {error:.0%}" if error < 10 else "more than tenfold"
        message = (
            f"The area is large: east-west distances are true at latitude {plane.latitude:.1f} and "
            f"off by {size} at its edge. For a better answer, use projected coordinates."
        )
        warnings.warn(message, DistortionWarning, stacklevel=4)


def answer(problem: Problem) -> LocationSolution:
    """The solution of a problem that has been read, from Python's values or from files."""
    if not problem.geographic:
        reduced = reduce_points(problem, problem.corners)
        return LocationSolution(reduced, solve(reduced))
    flat, plane, boxes = project(problem)
    reduced = reduce_points(flat, problem.corners)
    best = _best_of([replace(reduced, bounds=box) for box in boxes])
    known = given_degrees(problem, flat, best._problem.bounds, best.best_candidates)
    solution = GeographicSolution(best._problem, best._solved, plane, known)
    _warn_of_distortion(plane, float(as_floats(solution.point[1], "A latitude")))
    return solution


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
    """Place one facility x so that the largest wᵢ · distance(x, rᵢ) + hᵢ is least.

    Args:
        points: The rᵢ: a list, an array, a data frame, a Dask array or a ``Summary``.
        bounds: A pair (lower, upper) for each axis. Pairs of arrays solve many regions at once.
        addends: The hᵢ: one number, one for each point, or the name of a frame's column.
        weights: The wᵢ, likewise.
        metric: ``"manhattan"``, the default, or ``"chebyshev"``.
        within: The corners of a convex polygon that must hold the facility.
        max_distance: How far the facility may be from each point, given like ``addends``.
        candidates: The only sites allowed.
        geographic: Coordinates are (longitude, latitude), and distances are kilometres.

    >>> locate([(3, 7), (5, 3), (9, 2), (10, 7)], bounds=[(4, 10), (3, 9)])
    minimum: 5.5
    optimal set: the segment from (6.5, 5) to (7.5, 6)
    case 6: μ = b^{1/2}c^{1/2}
    farthest points: 0, 2
    """
    return answer(
        read_problem(
            points, bounds, addends, weights, metric, within, max_distance, candidates, geographic
        )
    )
