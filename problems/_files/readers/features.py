"""Features, each a geometry with properties, as a table of points or as polygons."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, overload

from problems._files.cells import stored_text
from problems._files.table import NO_POINT, MemoryTable, Options, Record, require_few_columns
from problems.location.inputs.columns import Choice
from problems.location.inputs.shapes import counted
from problems.location.inputs.systems import System
from tropical import TropicalError

_SHAPES = ("Polygon", "MultiPolygon", "LineString", "MultiLineString")


class Feature(NamedTuple):
    """The geometry is as in GeoJSON, or None."""

    geometry: object
    properties: Mapping[str, str]


class Cells(Sequence[str]):
    """A row that stores only the cells that it has, as features need not share their properties."""

    def __init__(
        self, first: Sequence[str], keys: Sequence[str], properties: Mapping[str, str]
    ) -> None:
        self._first, self._keys, self._properties = first, keys, properties

    def __len__(self) -> int:
        return len(self._first) + len(self._keys)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[str]: ...
    def __getitem__(self, index: int | slice) -> str | Sequence[str]:
        if isinstance(index, slice):
            return list(self)[index]
        if index < len(self._first):
            return self._first[index]
        return self._properties.get(self._keys[index - len(self._first)], "")


def keys_of(rows: Sequence[Mapping[str, str]]) -> list[str]:
    """The names of all properties, in order of appearance."""
    keys = list(dict.fromkeys(key for row in rows for key in row))
    require_few_columns(len(keys))
    return keys


def member(value: object, key: str) -> object:
    """None unless the value is an object with this member."""
    return value.get(key) if isinstance(value, Mapping) else None


def items(value: object) -> Sequence[object]:
    """None are found in what is no list."""
    return value if isinstance(value, list | tuple) else []


def no_layer(wanted: str, names: Iterable[str]) -> TropicalError:
    """The refusal of a layer that the file does not have."""
    return TropicalError(f"There is no layer {wanted!r}. The layers are: {', '.join(names)}.")


def _other_kind(geometry: object) -> str | None:
    """The type of the first part that is no point."""
    kind = member(geometry, "type")
    if kind == "GeometryCollection":
        return next(filter(None, map(_other_kind, items(member(geometry, "geometries")))), None)
    return kind if kind in _SHAPES and isinstance(kind, str) else None


def _positions(geometry: object, number: int) -> Iterator[object]:
    kind, coordinates = member(geometry, "type"), member(geometry, "coordinates")
    if kind == "GeometryCollection":
        for part in items(member(geometry, "geometries")) or [None]:
            yield from _positions(part, number)
    elif kind == "Point" or geometry is None:
        yield coordinates
    elif kind == "MultiPoint":
        yield from items(coordinates) or [None]
    else:
        raise TropicalError(f"Feature {number} has no GeoJSON geometry. Give points only.")


def _point_rows(
    features: Sequence[Feature], keys: list[str], options: Options, degrees: bool
) -> tuple[list[Record], list[str]]:
    """The rows, and the note on the features that are no points."""
    rows, others = [], 0
    for number, (geometry, properties) in enumerate(features, 1):
        positions: Iterable[object] = _positions(geometry, number)
        if kind := _other_kind(geometry):
            if options.outlines is None:
                raise TropicalError(f"Feature {number} is a {kind}, and no point. {NO_POINT}")
            others += 1
            positions = []
            if options.outlines == "centre":
                from problems.location.areas.centres import centre_of

                positions = [centre_of(geometry, degrees, options.swap_axes)]
        for position in positions:
            first = list(map(stored_text, [*items(position), None, None][:2]))
            rows.append(Record(number, Cells(first, keys, properties)))
    verb = "Took the centre of" if options.outlines == "centre" else "Skipped"
    return rows, [f"{verb} {counted(others, 'feature')} with a polygon or a line."] * bool(others)


def feature_table(
    features: Sequence[Feature],
    options: Options,
    outline: bool,
    system: System | None,
    assumed: bool,
) -> MemoryTable:
    """The coordinates, then each property as a column. Without a system, degrees may be ``assumed``."""
    options = replace(options, decimal=options.decimal or ".")
    degrees = system.degrees if system else assumed
    if outline and any(_other_kind(feature.geometry) for feature in features):
        table = MemoryTable([], [], options, "feature")
        table.shapes = [feature.geometry for feature in features]
    else:
        keys = keys_of([feature.properties for feature in features])
        is_round = degrees if options.geographic is None else options.geographic
        rows, notes = _point_rows(features, keys, options, is_round)
        table = MemoryTable(["geometry x", "geometry y", *keys], rows, options, "feature")
        table.notes = notes
    table.preset, table.system = Choice((0, 1), degrees), system
    return table
