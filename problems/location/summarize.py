"""Summarising points that are in memory, or spread over Dask's workers."""

from __future__ import annotations

from functools import partial

from problems.location.inputs.metric import MetricName, read_metric
from problems.location.inputs.points import PerPoint, PointsLike, read_points
from problems.location.passes.batches import dask_batches
from problems.location.summary import Summary, summary_of
from tropical import TropicalError


def summarize(
    points: PointsLike, addends: PerPoint = None, *, metric: MetricName = "manhattan"
) -> Summary:
    """Read the points once, for any number of calls to ``locate``. Dask's data stays on its workers.

    ``points``, ``addends`` and ``metric`` are as for ``locate``.

    Returns:
        A ``Summary``, which stands for the points in ``locate``. It stays small, however many they are.

    >>> west, east = summarize([(3, 7), (5, 3)]), summarize([(9, 2), (10, 7)])
    >>> (west + east).coefficients
    (17.0, 4.0, 7.0, -8.0)
    """
    if batches := dask_batches(points, [addends, None, None], None):
        each = partial(summary_of, metric=read_metric(metric))
        if (summary := batches.fold(each, Summary.__add__)) is None:
            raise TropicalError("There are no points. Give at least one.")
        return summary
    return summary_of(read_points(points, addends, None, None), read_metric(metric))
