"""Summarising points that are in memory, or spread over Dask's workers."""

from __future__ import annotations

import sys
from functools import partial, reduce
from operator import add
from typing import TYPE_CHECKING

import numpy as np

from problems._arrays import Array
from problems.location.inputs.metric import Metric, MetricName, read_metric
from problems.location.inputs.points import PerPoint, PointsLike, read_points, require_finite
from problems.location.passes.batches import DaskBatches, is_dask_frame
from problems.location.summary import Summary, summary_of
from tropical import TropicalError
from tropical.solving import is_batch

if TYPE_CHECKING:
    import dask.array


def is_dask_array(points: object) -> bool:
    """Whether this is a Dask array, found out without importing Dask."""
    module = sys.modules.get("dask.array")
    return module is not None and isinstance(points, module.Array)


def _summarize_block(block: Array, addends: PerPoint, metric: Metric, start: int) -> Summary | None:
    if not len(block):
        return None
    points = read_points(block, addends, None, None)
    try:
        return summary_of(points, metric)
    except TropicalError:
        require_finite(points.coordinates, "point", start)
        raise


def _merge(*parts: Summary | None) -> Summary | None:
    present = [part for part in parts if part is not None]
    return reduce(add, present) if present else None


def _summarize_on_workers(points: dask.array.Array, addends: PerPoint, metric: Metric) -> Summary:
    import dask
    import dask.array

    if points.ndim > 1:
        points = points.rechunk(dict.fromkeys(range(1, points.ndim), -1))
    if np.isnan(points.shape[0]):
        points = points[:].compute_chunk_sizes()
    blocks, sizes = points.to_delayed().ravel(), points.chunks[0]
    extras = [addends] * len(blocks)
    if is_batch(addends):
        column = dask.array.asarray(addends)
        column = column[:].compute_chunk_sizes() if np.isnan(column.size) else column
        if column.shape != points.shape[:1]:
            raise TropicalError(
                f"The addends have the shape {column.shape}, but there are {len(points)} points. "
                "Give one number for each point, or one for all."
            )
        extras = list(column.rechunk((sizes,)).to_delayed())
    starts = np.cumsum([0, *sizes[:-1]]).tolist()
    jobs = zip(blocks, extras, starts, strict=True)
    parts = [dask.delayed(_summarize_block)(block, h, metric, start) for block, h, start in jobs]
    while len(parts) > 1:
        parts = [dask.delayed(_merge)(*parts[k : k + 8]) for k in range(0, len(parts), 8)]
    summary: Summary | None = parts[0].compute()
    if summary is None:
        raise TropicalError("There are no points. Give at least one.")
    return summary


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
    if is_dask_frame(points):
        batches = DaskBatches(points, [addends, None, None], None)
        each = partial(summary_of, metric=read_metric(metric))
        if (summary := batches.fold(each, Summary.__add__)) is None:
            raise TropicalError("There are no points. Give at least one.")
        return summary
    if is_dask_array(points):
        return _summarize_on_workers(points, addends, read_metric(metric))
    return summary_of(read_points(points, addends, None, None), read_metric(metric))
