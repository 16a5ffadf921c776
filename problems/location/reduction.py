"""From all the points to the few numbers that decide the answer, in one pass."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from problems._arrays import Array
from problems.location.inputs.metric import Metric
from problems.location.inputs.points import Points, concatenate, require_finite
from problems.location.inputs.polygon import read_polygon
from problems.location.problem import Problem, Reduced
from problems.location.summary import Summary, deciding, leaders, summary_of

MOST_TIES = 100_000


def binding_limits(points: Points, metric: Metric) -> Points | None:
    """Limits are addends with the opposite sign, so the same pass finds those that can bind."""
    if points.limits is None:
        return None
    (rows,) = np.nonzero(points.limits != np.inf)
    if not len(rows):
        return None
    limited = points if len(rows) == len(points) else points.subset(rows)
    limited = replace(limited, addends=np.negative(points.limits[rows]), weights=None)
    return deciding(limited, leaders(limited, metric))


def _with_few_ties(summary: Summary, note: Callable[[str], None] | None) -> Summary:
    """Ties would otherwise take memory in proportion to a file."""
    if note is None or all(len(rows) <= MOST_TIES for rows in summary._leaders):
        return summary
    note(f"Over {MOST_TIES} points tie as outermost, and only so many are listed.")
    rows = np.unique(np.concatenate([rows[:MOST_TIES] for rows in summary._leaders]))
    fewer = summary_of(summary._outermost.subset(rows), summary.metric)
    return replace(fewer, count=summary.count, _sample=summary._sample)


def reduce_points(problem: Problem, shown_corners: Array | None) -> Reduced:
    """Unweighted points become a summary. Messages quote the polygon's ``shown_corners``."""
    metric, summary = problem.metric, problem.summary
    weighted: list[Points] = []
    limited: list[Points] = []
    count = 0
    for batch in problem.batches():
        points = replace(batch, limits=None)
        if points.weights is not None:
            require_finite(points.coordinates, "point", count)
            weighted.append(points)
        elif problem.summary is None:
            part = _with_few_ties(summary_of(points, metric), problem.note)
            summary = part if summary is None else _with_few_ties(summary + part, problem.note)
        if binding := binding_limits(batch, metric):
            limited.append(binding.renumbered(count))
        count += len(batch)
    # Joining copies, so the solution does not change if the caller's arrays do.
    points = summary._outermost if summary else replace(concatenate(weighted), numbers=None)
    return Reduced(
        metric,
        points,
        summary,
        binding_limits(concatenate(limited), metric) if limited else None,
        problem.bounds,
        None if problem.corners is None else read_polygon(problem.corners, shown_corners),
        problem.sites,
        problem.describe,
    )
