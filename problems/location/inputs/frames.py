"""Data frames of any library, and which of their columns are the coordinates."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol, TypeGuard

import numpy as np

from problems._arrays import Array
from problems.location.inputs.columns import is_identifier, is_other, label_columns, named_choices
from problems.location.inputs.geometry import (
    Packing,
    as_cell,
    is_other_shape,
    packing_of,
    plain_coordinates,
    spots_in,
)
from tropical import TropicalError
from tropical.solving import Kind, as_array, kind_of

JUDGED_ROWS = 200
"""So many of a frame's first rows decide how it is read."""


class Frame(Protocol):
    """A pandas or polars data frame."""

    @property
    def columns(self) -> Iterable[object]: ...
    def __getitem__(self, name: object, /) -> object: ...


class ArrowFrame:
    """An Arrow table, whose own ``columns`` are arrays and not names."""

    def __init__(self, names: Iterable[object], column: Callable[[object], object]) -> None:
        self.columns, self._column = names, column

    def __getitem__(self, name: object, /) -> object:
        return self._column(name)


def is_frame(value: object) -> TypeGuard[Frame]:
    """Whether this is a data frame, found out without importing any library of them."""
    return hasattr(value, "columns") and hasattr(value, "__getitem__")


def _cells(column: object) -> list[str]:
    """The first entries as text; none if they are numbers."""
    dtype = getattr(column, "dtype", None)
    if getattr(dtype, "kind", "") in tuple("fiub") or getattr(dtype, "is_numeric", bool)():
        return []
    first = column.head(JUDGED_ROWS) if hasattr(column, "head") else column
    return list(map(as_cell, np.asarray(first, dtype=object)[:JUDGED_ROWS]))


def packing_in(column: object, name: str = "", geographic: bool | None = None) -> Packing | None:
    """How to read a column, if it holds points."""
    spots = spots_in(_cells(column))
    if not spots:
        return None
    return packing_of(name, spots, geographic)


def unpacked(column: object, packing: Packing, label: str) -> Array:
    """The coordinates in a column of points."""
    entries = np.asarray(column, dtype=object)
    is_shapely = all(type(entry).__module__.startswith("shapely") for entry in entries[:1])
    if is_shapely and (coordinates := plain_coordinates(entries)) is not None:
        return coordinates
    pairs = [packing.split(as_cell(entry)) for entry in entries]
    if None in pairs:
        index = pairs.index(None)
        raise TropicalError(
            f"The {label} at index {index} is {as_cell(entries[index])[:40]!r}, which is no point. "
            "Drop that row, or take its centroid."
        )
    return np.array(pairs, dtype=np.float64)


class Chosen(NamedTuple):
    """The coordinate columns, and whether they are marked as degrees. With a ``packing`` there is one."""

    keys: list[object]
    geographic: bool
    packing: Packing | None = None


def frame_columns(
    frame: Frame, taken: Iterable[str] = (), geographic: bool | None = None
) -> Chosen:
    """A GeoDataFrame's geometry, else named coordinates, else a column of points, else all columns."""
    keys = [key for key in frame.columns if not (isinstance(key, str) and key in set(taken))]
    names = [str(key) for key in keys]
    choices = named_choices(names)
    active = getattr(frame, "active_geometry_name", None)
    candidates = [active] if active is not None else [] if choices else keys
    packed = [
        (key, own) for key in candidates if (own := packing_in(frame[key], str(key), geographic))
    ]
    if len(packed) == 1:
        return Chosen([packed[0][0]], packed[0][1].geographic, packed[0][1])
    if len(choices) == 1:
        return Chosen([keys[k] for k in choices[0].positions], choices[0].geographic)
    if any(is_other_shape(cell) for key in candidates for cell in _cells(frame[key])[:1]):
        raise TropicalError("The frame's geometry is not points. Take its centroids first.")
    if choices or packed or any(is_identifier(name) or is_other(name) for name in names):
        raise TropicalError(
            f"It is not clear which of the columns {', '.join(names[:20])} are the coordinates. "
            "Select them first, as in frame[['x', 'y']]."
        )
    return Chosen(keys, False)


def frame_coordinates(frame: Frame, label: str, chosen: Chosen) -> Array:
    """One row for each of the frame's."""
    keys, _, packing = chosen
    if packing is not None:
        return unpacked(frame[keys[0]], packing, label)
    columns = [as_array(frame[key], "A column") for key in keys]
    # Stacking integers beside floats would round the large ones.
    exact = any(kind_of(column) >= Kind.EXACT for column in columns)
    return np.column_stack([c.astype(object) if exact else c for c in columns] or [np.empty(0)])


class Labels:
    """A row's name in a plot: from a frame's column of names, or else its index."""

    def __init__(self, frame: object = None) -> None:
        self._column: object = None
        if is_frame(frame):
            keys: Sequence[object] = list(frame.columns)
            found = label_columns([str(key) for key in keys])
            self._column = frame[keys[found[0]]] if found else None

    def __call__(self, indices: Sequence[int]) -> list[str]:
        if self._column is None:
            return list(map(str, indices))
        return [str(name) for name in np.asarray(self._column, dtype=object)[list(indices)]]
