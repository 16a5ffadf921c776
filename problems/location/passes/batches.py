"""Points that come part by part: from memory, from a file, or on Dask's workers."""

import sys
from collections.abc import Callable, Iterator
from copy import copy
from functools import reduce
from operator import methodcaller
from typing import TYPE_CHECKING, Self, TypeVar

from problems.location.inputs.frames import Frame, frame_columns
from problems.location.inputs.points import PerPoint, Points, PointsLike, read_points
from tropical import TropicalError
from tropical.solving import is_batch

if TYPE_CHECKING:
    import dask.dataframe

R = TypeVar("R")

_MERGED_AT_ONCE = 8
_SAMPLE = 200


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


class DaskBatches(Batches):
    """A partition is computed whole, so that x and y come from the same rows, and stays on its worker."""

    def __init__(
        self, frame: "dask.dataframe.DataFrame", columns: list[PerPoint], geographic: bool | None
    ) -> None:
        import dask.dataframe

        super().__init__(lambda: iter(()), streamed=True)
        for place, column in enumerate(columns):
            if isinstance(column, dask.dataframe.Series):
                columns[place] = name = f"column {place} of locate"
                frame = frame.assign(**{name: column})
            elif is_batch(column):
                raise TropicalError(
                    "With a Dask DataFrame, addends, weights and limits must be one number or one of its "
                    "columns. Add the list to the frame first."
                )
        self._frame, self._columns, self._geographic = frame, columns, geographic
        self.first_rows: Frame = (
            frame.partitions[0].map_partitions(methodcaller("head", _SAMPLE)).compute()
        )
        taken = [column for column in columns if isinstance(column, str)]
        keys, _, packing = frame_columns(self.first_rows, taken, geographic)
        self.dimension = 2 if packing else len(keys)

    def fold(self, each: Callable[[Points], R], merge: Callable[[R, R], R]) -> R | None:
        import dask

        change, (addends, weights, limits), geographic = (
            self._change,
            self._columns,
            self._geographic,
        )

        def of_partition(partition: PointsLike, number: int) -> R | None:
            try:
                if not getattr(partition, "empty", False):
                    return each(
                        change(read_points(partition, addends, weights, limits, geographic))
                    )
            except TropicalError as error:
                raise TropicalError(f"In partition {number}: {error}") from None
            return None

        def merged(*results: R | None) -> R | None:
            present = [result for result in results if result is not None]
            return reduce(merge, present) if present else None

        parts = [dask.delayed(of_partition)(x, k) for k, x in enumerate(self._frame.to_delayed())]
        while len(parts) > 1:
            starts = range(0, len(parts), _MERGED_AT_ONCE)
            parts = [dask.delayed(merged)(*parts[k : k + _MERGED_AT_ONCE]) for k in starts]
        result: R | None = parts[0].compute()
        return result
