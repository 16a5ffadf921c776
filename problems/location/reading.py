"""From the arguments of ``locate`` to a ``Problem``."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from problems._arrays import Array
from problems.location.inputs.geography import DistortionWarning
from problems.location.inputs.metric import Metric, patterns_of, read_metric
from problems.location.inputs.points import (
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
from problems.location.inputs.polygon import read_corners
from problems.location.problem import Problem, axis_names
from problems.location.summarize import is_dask_array, summarize
from problems.location.summary import Summary
from tropical import TropicalError
from tropical.solving import Number, Pair, is_batch, read_bounds


def read_sites(candidates: "PointsLike | None", dimension: int) -> Array | None:
    """The candidates, one in each row."""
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


def read_region(within: "PointsLike | None", dimension: int) -> Array | None:
    """The polygon's corners."""
    if within is None:
        return None
    if dimension != 2:
        raise TropicalError("A polygon needs points in the plane. In other dimensions, use bounds.")
    return read_corners(within)


def _summarised(points: "PointsLike | Summary", addends: PerPoint, metric: Metric) -> Summary:
    if not isinstance(points, Summary):
        return summarize(points, addends, metric=metric)
    if addends is not None or metric != points.metric:
        raise TropicalError(
            "A summary has its addends and metric built in. Give them to summarize()."
        )
    return points


def _limited(summary: Summary, max_distance: PerPoint) -> list[Points]:
    if max_distance is None:
        return []
    points = summary._outermost
    if is_batch(max_distance) or points.addends is not None:
        raise TropicalError(
            "A summary or a Dask array takes one max_distance for all points, and only without "
            "addends. Pass the points themselves, in memory."
        )
    return [replace(points, limits=read_column(max_distance, "distance limit", len(points)))]


def _warn_of_degrees(parts: "Sequence[PointsLike | None]", columns: Sequence[PerPoint]) -> None:
    taken = [column for column in columns if isinstance(column, str)]
    if any(is_frame(part) and frame_columns(part, taken)[1] for part in parts):
        warnings.warn(
            "The columns are named as longitude and latitude, but are treated as planar. Pass "
            "geographic=True for kilometres, or geographic=False to keep this.",
            DistortionWarning,
            stacklevel=4,
        )


def read_problem(
    points: "PointsLike | Summary",
    bounds: Sequence[Pair[Number] | None] | None,
    addends: PerPoint,
    weights: PerPoint,
    metric: str | None,
    within: "PointsLike | None",
    max_distance: PerPoint,
    candidates: "PointsLike | None",
    geographic: bool | None,
) -> Problem:
    """See ``locate``."""
    known = read_metric(metric or (points.metric if isinstance(points, Summary) else "manhattan"))
    within, candidates = (None if x is None else in_memory(x) for x in (within, candidates))
    summary = None
    if isinstance(points, Summary) or is_dask_array(points):
        if weights is not None or geographic:
            raise TropicalError(
                "Weighted or geographic points do not reduce to a summary in one pass. Pass the "
                "points themselves, in memory; for a Dask array, call .compute()."
            )
        summary = _summarised(points, addends, known)
        batches, dimension = _limited(summary, max_distance), summary.dimension
    else:
        points = in_memory(points)
        batches = [read_points(points, addends, weights, max_distance)]
        dimension = batches[0].dimension
        if geographic is None:
            _warn_of_degrees([points, within, candidates], [addends, weights, max_distance])
    patterns_of(known, dimension)
    return Problem(
        known,
        dimension,
        batches.__iter__,
        read_bounds(bounds, axis_names(dimension)),
        read_region(within, dimension),
        read_sites(candidates, dimension),
        bool(geographic),
        summary,
    )
