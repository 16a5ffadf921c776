"""The user's points, addends, weights and limits, as checked arrays."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from problems._arrays import LARGEST, Array, Indices, too_large
from problems.location.inputs.columns import find_column
from problems.location.inputs.frames import (
    ArrowFrame,
    Chosen,
    Frame,
    frame_columns,
    frame_coordinates,
    is_frame,
    packing_in,
    unpacked,
)
from tropical import Element, TropicalError, max_plus
from tropical.solving import Kind, Number, as_array, as_exact, as_floats, is_batch, kind_of


def in_memory(value: "PointsLike") -> "PointsLike":
    """A lazy frame collected, and an Arrow table as a frame. Anything else stays as it is."""
    if hasattr(value, "to_delayed") and hasattr(value, "compute"):
        computed: Frame = value.compute()
        return computed
    if hasattr(type(value), "collect_schema") and hasattr(value, "collect"):
        collected: Frame = value.collect()
        return collected
    if (
        hasattr(type(value), "schema")
        and hasattr(value, "column_names")
        and hasattr(value, "column")
    ):
        return ArrowFrame(value.column_names, value.column)
    return value


End: TypeAlias = Number | Element[Number] | None
PointsLike: TypeAlias = "Iterable[Sequence[Number] | Number] | Array | Frame"
PerPoint: TypeAlias = "Sequence[Number | None] | Number | str | None"


@dataclass(frozen=True)
class Points:
    """Floats, or objects that are exact or symbolic. A limit of infinity is none."""

    coordinates: Array
    addends: Array | None = None
    weights: Array | None = None
    limits: Array | None = None
    numbers: Indices | None = None
    """Each row's index among all the points, if these are only some of them."""

    def __len__(self) -> int:
        return len(self.coordinates)

    @property
    def dimension(self) -> int:
        return int(self.coordinates.shape[1])

    @property
    def arrays(self) -> list[Array]:
        return [
            a for a in (self.coordinates, self.addends, self.weights, self.limits) if a is not None
        ]

    @property
    def kind(self) -> Kind:
        """Once they are read, only objects can be anything but floats."""
        objects = (array for array in self.arrays if array.dtype == object)
        return max((max(Kind.EXACT, kind_of(array)) for array in objects), default=Kind.FLOAT)

    @property
    def indices(self) -> Indices:
        return np.arange(len(self)) if self.numbers is None else self.numbers

    def number(self, row: int) -> int:
        return row if self.numbers is None else int(self.numbers[row])

    def subset(self, rows: Indices | slice) -> "Points":
        addends, weights, limits = (
            None if array is None else array[rows]
            for array in (self.addends, self.weights, self.limits)
        )
        own = np.arange(*rows.indices(len(self))) if isinstance(rows, slice) else rows
        numbers = own if self.numbers is None else self.numbers[rows]
        # take is several times as fast as indexing, but would first copy any other layout whole.
        chosen = (
            self.coordinates[rows]
            if isinstance(rows, slice) or not self.coordinates.flags.c_contiguous
            else self.coordinates.take(rows, 0)
        )
        return Points(chosen, addends, weights, limits, numbers)

    def renumbered(self, offset: int) -> "Points":
        return replace(self, numbers=self.indices + offset)


def concatenate(parts: Sequence[Points]) -> Points:
    """The points of all parts. An absent addend is 0."""

    def joined(arrays: Sequence[Array | None], default: float) -> Array | None:
        if all(array is None for array in arrays):
            return None
        pairs = zip(arrays, parts, strict=True)
        return np.concatenate([np.full(len(p), default) if a is None else a for a, p in pairs])

    return Points(
        np.concatenate([part.coordinates for part in parts]),
        joined([part.addends for part in parts], 0.0),
        joined([part.weights for part in parts], 1.0),
        joined([part.limits for part in parts], math.inf),
        np.concatenate([part.indices for part in parts]),
    )


def _each(change: Callable[[End], End], array: Array) -> Array:
    return np.asarray(np.frompyfunc(change, 1, 1)(array), dtype=object)


def _numbers(array: Array, label: str) -> Array:
    """NumPy's own number types stay as they are, so that a large array is not copied."""
    if array.dtype == object:
        array = _each(
            lambda entry: max_plus(entry).value if isinstance(entry, Element) else entry, array
        )
    if kind_of(array) >= Kind.EXACT:
        return array.astype(object)
    return array if array.dtype.kind in "fiu" else as_floats(array, label)


def require_finite(array: Array, label: str, offset: int = 0) -> None:
    """Name the first entry that is no finite number."""
    if array.dtype == object:
        for index, entry in np.ndenumerate(array):
            if kind_of(entry) != Kind.SYMBOLIC:
                exact = as_exact(entry, _place(label, index, offset))
                if isinstance(exact, float):
                    raise _not_finite(_place(label, index, offset), exact)
    elif array.size and not (float(array.min()) >= -LARGEST and float(array.max()) <= LARGEST):
        floats = array.astype(np.float64)
        index = tuple(np.argwhere(~(np.abs(floats) <= LARGEST))[0].tolist())
        place, value = _place(label, index, offset), float(floats[index])
        raise too_large(place, value) if math.isfinite(value) else _not_finite(place, value)


def _place(label: str, index: tuple[int, ...], offset: int) -> str:
    column = f", coordinate {index[1]}," if len(index) > 1 else ""
    return f"The {label} at index {index[0] + offset}{column}"


def _not_finite(place: str, value: float) -> TropicalError:
    shown = "NaN" if math.isnan(value) else value
    remedy = "or inf for no limit" if "limit" in place else "or drop that row"
    return TropicalError(f"{place} is {shown}. Give a finite number, {remedy}.")


def holds_geometry(points: object) -> bool:
    """Whether this is a column of points, such as a GeoSeries, and not one of numbers."""
    if isinstance(points, list | tuple):
        return bool(points) and (
            isinstance(points[0], str | bytes) or hasattr(points[0], "geom_type")
        )
    return len(getattr(points, "shape", ())) == 1


def read_coordinates(
    points: PointsLike,
    label: str = "point",
    taken: Iterable[str] = (),
    geographic: bool | None = None,
    chosen: Chosen | None = None,
) -> Array:
    """One row for each point. A flat list is points on a line. A frame's columns may be ``chosen``."""
    if getattr(type(points), "geoms", None) is not None:
        points = list(getattr(points, "geoms", ()))
    if is_frame(points := in_memory(points)):
        points = frame_coordinates(
            points, label, chosen or frame_columns(points, taken, geographic)
        )
    elif holds_geometry(points) and (packing := packing_in(points, "", geographic)):
        points = unpacked(points, packing, label)
    elif isinstance(points, str | bytes | Mapping) or not isinstance(points, Iterable):
        raise TropicalError(
            f"The {label}s are a {type(points).__name__}. Give a list of coordinate tuples, an array "
            "or a data frame. For a file, use the command 'tropical locate FILE'."
        )
    elif not is_batch(points):
        points = list(points)
    if isinstance(points, list | tuple) and points:
        lengths = [len(row) if isinstance(row, Sized) else 1 for row in points]
        if len(set(lengths)) > 1:
            odd = next(k for k, length in enumerate(lengths) if length != lengths[0])
            raise TropicalError(
                f"The rows are ragged: the {label} at index {odd} has {lengths[odd]} coordinates, "
                f"and the first has {lengths[0]}. Give all the same number."
            )
    array = as_array(points, f"The list of {label}s")
    if not array.size:
        raise TropicalError(f"There are no {label}s. Give at least one.")
    if array.ndim not in (1, 2):
        raise TropicalError(f"The {label}s have the shape {array.shape}. Give one row for each.")
    return _numbers(array[:, None] if array.ndim == 1 else array, f"The {label}")


def read_column(
    values: PerPoint, label: str, count: int, frame: "PointsLike | None" = None
) -> Array | None:
    """One number for each point: a list, one number for all, or the name of a frame's column."""
    if values is None:
        return None
    if isinstance(values, str) and is_frame(frame):
        keys = list(frame.columns)
        column = frame[keys[find_column([str(key) for key in keys], values, f"the {label}s")]]
        values = as_array(column, f"The list of {label}s")
    array = as_array(values if is_batch(values) else [values], f"The list of {label}s")
    if array.ndim != 1 or (is_batch(values) and len(array) != count):
        raise TropicalError(
            f"The {label}s have the shape {array.shape}, but there are {count} points. "
            "Give one number for each point, or one for all."
        )
    if label == "distance limit" and array.dtype == object:
        array = _each(lambda limit: math.inf if limit is None else limit, array)
    array = _numbers(array, f"The {label}")
    array = array if array.dtype == object else array.astype(np.float64, copy=False)
    if label == "addend":
        require_finite(array, label)
    else:
        _require_nonnegative(array, label)
    return np.broadcast_to(array, count) if len(array) != count else array


def _require_nonnegative(array: Array, label: str) -> None:
    if label == "weight" and kind_of(array) == Kind.SYMBOLIC:
        raise TropicalError("A weight is a symbol, but weights are exponents. Give numbers.")
    unlimited = (array == math.inf) & (label != "weight")
    require_finite(np.where(unlimited, 0, array) if unlimited.any() else array, label)
    if kind_of(array) != Kind.SYMBOLIC and (negative := np.less(array, 0)).any():
        raise TropicalError(
            f"The {label} at index {np.argmax(negative)} is {array[negative][0]}, which is negative. "
            "Give zero or more."
        )


def read_points(
    points: PointsLike,
    addends: PerPoint,
    weights: PerPoint,
    limits: PerPoint,
    geographic: bool | None = None,
    chosen: Chosen | None = None,
) -> Points:
    """Float coordinates are checked later, by the pass that reads them anyway."""
    points = in_memory(points)
    taken = [column for column in (addends, weights, limits) if isinstance(column, str)]
    coordinates = read_coordinates(points, taken=taken, geographic=geographic, chosen=chosen)
    if coordinates.dtype == object:
        require_finite(coordinates, "point")
    given = {"addend": addends, "weight": weights, "distance limit": limits}
    h, w, d = (read_column(v, label, len(coordinates), points) for label, v in given.items())
    return Points(coordinates, h, w, d)
