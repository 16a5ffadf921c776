"""From all the points to the few numbers that decide the answer, in one pass."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from problems.location.inputs.metric import Metric
from problems.location.inputs.points import Points, concatenate, require_finite
from problems.location.passes.envelope import thinned
from problems.location.problem import Problem, Reduced
from problems.location.summary import Summary, deciding, leaders, sample_of, summary_of
from tropical import TropicalError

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


class _Weighted(NamedTuple):
    """What a summary is for unweighted points."""

    total: int
    points: Points
    sample: Points


class _Part(NamedTuple):
    """What is kept of some consecutive points."""

    kept: Summary | _Weighted
    limited: Points | None


class _Reducer(NamedTuple):
    metric: Metric
    streamed: bool
    note: Callable[[str], None] | None

    def part(self, batch: Points) -> _Part:
        points = replace(batch, limits=None)
        kept: Summary | _Weighted
        if points.weights is None:
            kept = _with_few_ties(summary_of(points, self.metric), self.note)
        else:
            require_finite(points.coordinates, "point")
            # Joining copies, so the solution does not change if the caller's arrays do.
            few = (
                thinned(points, self.metric)
                if self.streamed
                else replace(concatenate([points]), numbers=None)
            )
            kept = _Weighted(len(points), few, sample_of(points))
        return _Part(kept, binding_limits(batch, self.metric))

    def merged(self, first: _Part, second: _Part) -> _Part:
        kept: Summary | _Weighted
        if isinstance(first.kept, Summary) and isinstance(second.kept, Summary):
            offset, kept = first.kept.count, _with_few_ties(first.kept + second.kept, self.note)
        else:
            assert isinstance(first.kept, _Weighted) and isinstance(second.kept, _Weighted)
            (offset, points, sample), later = first.kept, second.kept
            points = thinned(concatenate([points, later.points.renumbered(offset)]), self.metric)
            sample = sample_of(concatenate([sample, later.sample.renumbered(offset)]))
            kept = _Weighted(offset + later.total, points, sample)
        limited = [x.renumbered(k) for x, k in ((first.limited, 0), (second.limited, offset)) if x]
        return _Part(kept, binding_limits(concatenate(limited), self.metric) if limited else None)


def reduce_points(problem: Problem) -> Reduced:
    """Unweighted points become a summary. Of streamed weighted ones, those that can matter are kept."""
    reducer = _Reducer(problem.metric, problem.batches.streamed, problem.note)
    if problem.summary is not None:
        limited = problem.batches.fold(
            partial(binding_limits, metric=problem.metric), lambda first, _: first
        )
        part: _Part | None = _Part(problem.summary, limited)
    else:
        part = problem.batches.fold(reducer.part, reducer.merged)
    if part is None:
        raise TropicalError("There are no points. Give at least one.")
    summary = part.kept if isinstance(part.kept, Summary) else None
    count, points, sample = (
        (part.kept.count, part.kept._outermost, part.kept._sample)
        if isinstance(part.kept, Summary)
        else part.kept
    )
    return Reduced(
        problem.metric,
        points,
        count,
        sample,
        summary,
        part.limited,
        problem.bounds,
        problem.sites,
        problem.naming,
    )
