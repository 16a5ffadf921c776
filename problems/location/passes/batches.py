"""Points that come part by part: from memory, from a file, or on Dask's workers."""

import sys
from collections.abc import Callable, Iterator
from copy import copy
from functools import reduce
from operator import methodcaller
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np

from problems._arrays import Array
from problems.location.inputs.frames import JUDGED_ROWS, Frame, frame_columns
from problems.location.inputs.points import (
    PerPoint,
    Points,
    PointsLike,
    read_points,
    require_finite,
)
from tropical import TropicalError
from tropical.solving import is_batch

if TYPE_CHECKING:
    import dask.array
    import dask.dataframe

R = TypeVar("R")

_MERGED_AT_ONCE = 8


class Batches:
    """``read`` starts a new pass over the points. If they are ``streamed``, they are not all kept."""

    def __init__(self, read: Callable[[], Iterator[Points]], streamed: bool = False) -> None:
        self._read, self.streamed = read, streamed
        self._change: Callable[[Points], Points] = lambda points: points

    def changed(self, change: Callable[[Points], Points]) -> Self:
        """The same batches, with each put through a function."""
        other, earlier = copy(self), self._change
        other._change = lambda points: change(earlier(points))
        return other

    def fold(self, each: Callable[[Points], R], merge: Callable[[R, R], R]) -> R | None:
        """The results of the batches, merged in order. None if there are no points."""
        results = (each(self._change(points)) for points in self._read())
        first = next(results, None)
        return None if first is None else reduce(merge, results, first)


def is_dask_frame(points: object) -> bool:
    """Whether this is a Dask DataFrame, found out without importing Dask."""
    module = sys.modules.get("dask.dataframe")
    return module is not None and isinstance(points, module.DataFrame)


def is_dask_array(points: object) -> bool:
    """Whether this is a Dask array, found out without importing Dask."""
    module = sys.modules.get("dask.array")
    return module is not None and isinstance(points, module.Array)


class DaskBatches(Batches):
    """Each part is read and reduced on its worker. ``_jobs`` has the arguments of ``_read_part`` for each."""

    dimension: int
    first_rows: PointsLike = ()
    _jobs: list[tuple[object, ...]]
    _read_part: Callable[..., Points | None]

    def __init__(self) -> None:
        super().__init__(lambda: iter(()), streamed=True)

    def fold(self, each: Callable[[Points], R], merge: Callable[[R, R], R]) -> R | None:
        import dask

        change, read = self._change, self._read_part

        def of_part(label: str, *arguments: object) -> R | None:
            try:
                return None if (points := read(*arguments)) is None else each(change(points))
            except TropicalError as error:
                raise TropicalError(f"{label}{error}") from None

        def merged(*results: R | None) -> R | None:
            present = [result for result in results if result is not None]
            return reduce(merge, present) if present else None

        parts = [dask.delayed(of_part)(*job) for job in self._jobs]
        while len(parts) > 1:
            starts = range(0, len(parts), _MERGED_AT_ONCE)
            parts = [dask.delayed(merged)(*parts[k : k + _MERGED_AT_ONCE]) for k in starts]
        result: R | None = parts[0].compute()
        return result


def _first_rows(frame: "dask.dataframe.DataFrame") -> Frame:
    """As many as a frame in memory is judged by. A filter can leave the first partitions empty."""
    heads, count = frame.map_partitions(methodcaller("head", JUDGED_ROWS)), 1
    while (
        len(rows := heads.partitions[:count].compute()) < JUDGED_ROWS and count < frame.npartitions
    ):
        count *= 8
    if not len(rows):
        raise TropicalError("There are no points. Give at least one.")
    first: Frame = rows.head(JUDGED_ROWS)
    return first


class DaskFrameBatches(DaskBatches):
    """A partition is computed whole, so that x and y come from the same rows. All use the same columns."""

    def __init__(
        self, frame: "dask.dataframe.DataFrame", columns: list[PerPoint], geographic: bool | None
    ) -> None:
        import dask.dataframe

        super().__init__()
        for place, column in enumerate(columns):
            if isinstance(column, dask.dataframe.Series):
                columns[place] = name = f"column {place} of locate"
                frame = frame.assign(**{name: column})
            elif is_batch(column):
                raise TropicalError(
                    "With a Dask DataFrame, addends, weights and limits must be one number or one of its "
                    "columns. Add the list to the frame first."
                )
        self.first_rows = first = _first_rows(frame)
        taken = [column for column in columns if isinstance(column, str)]
        chosen, (addends, weights, limits) = frame_columns(first, taken, geographic), columns

        def read(partition: PointsLike) -> Points | None:
            if getattr(partition, "empty", False):
                return None
            return read_points(partition, addends, weights, limits, chosen=chosen)

        self.dimension, self._read_part = 2 if chosen.packing else len(chosen.keys), read
        self._jobs = [(f"In partition {k}: ", x) for k, x in enumerate(frame.to_delayed())]


def _read_block(block: Array, start: int, *columns: PerPoint) -> Points | None:
    if not len(block):
        return None
    addends, weights, limits = columns
    try:
        points = read_points(block, addends, weights, limits)
    except TropicalError as error:
        raise TropicalError(f"In the block from index {start}: {error}") from None
    require_finite(points.coordinates, "point", start)
    return points


class DaskArrayBatches(DaskBatches):
    """Addends, weights and limits are cut into the same blocks as the points."""

    def __init__(self, points: "dask.array.Array", columns: list[PerPoint]) -> None:
        import dask.array

        super().__init__()
        if points.ndim > 1:
            points = points.rechunk(dict.fromkeys(range(1, points.ndim), -1))
        if np.isnan(points.shape[0]):
            points = points[:].compute_chunk_sizes()
        sizes, extras = points.chunks[0], []
        for label, given in zip(("addends", "weights", "distance limits"), columns, strict=True):
            if not is_batch(given):
                extras.append([given] * len(sizes))
                continue
            column = dask.array.asarray(given)
            column = column[:].compute_chunk_sizes() if np.isnan(column.size) else column
            if column.shape != points.shape[:1]:
                raise TropicalError(
                    f"The {label} have the shape {column.shape}, but there are {len(points)} points. "
                    "Give one number for each point, or one for all."
                )
            extras.append(list(column.rechunk((sizes,)).to_delayed()))
        starts = np.cumsum([0, *sizes[:-1]]).tolist()
        self.dimension, self._read_part = points.shape[1] if points.ndim > 1 else 1, _read_block
        self._jobs = [
            ("", *job) for job in zip(points.to_delayed().ravel(), starts, *extras, strict=True)
        ]


def dask_batches(
    points: object, columns: list[PerPoint], geographic: bool | None
) -> DaskBatches | None:
    """None unless the points are Dask's. ``columns`` are the addends, the weights and the limits.

    One that is a Dask series joins the frame, and is replaced by its name there.
    """
    if is_dask_frame(points):
        return DaskFrameBatches(points, columns, geographic)
    return DaskArrayBatches(points, columns) if is_dask_array(points) else None
