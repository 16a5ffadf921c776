"""Features, each a geometry with properties, as a table of points or as polygons."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, overload

from problems._files.cells import stored_text
from problems._files.table import MemoryTable, Options, Record, require_few_columns
from problems.location.inputs.columns import Choice
from problems.location.inputs.systems import System
from tropical import TropicalError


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


def _positions(geometry: object, number: int) -> Iterator[object]:
    kind, coordinates = member(geometry, "type"), member(geometry, "coordinates")
    if kind == "GeometryCollection" and items(member(geometry, "geometries")):
        for part in items(member(geometry, "geometries")):
            yield from _positions(part, number)
    elif kind == "Point" or geometry is None:
        yield coordinates
    elif kind == "MultiPoint":
        yield from items(coordinates) or [None]
    else:
        found = f"is a {kind}" if isinstance(kind, str) else "has no GeoJSON geometry"
        raise TropicalError(f"Feature {number} {found}. Give points only.")


def feature_table(
    features: Sequence[Feature],
    options: Options,
    outline: bool,
    system: System | None,
    assumed: bool,
) -> MemoryTable:
    """The coordinates, then each property as a column. Without a system, degrees may be ``assumed``."""
    options = replace(options, decimal=options.decimal or ".")
    kinds = {str(member(feature.geometry, "type")) for feature in features}
    if outline and not kinds <= {"Point", "MultiPoint"}:
        table = MemoryTable([], [], options, "feature")
        table.shapes = [feature.geometry for feature in features]
    else:
        keys, rows = keys_of([feature.properties for feature in features]), []
        for number, (geometry, properties) in enumerate(features, 1):
            for position in _positions(geometry, number):
                first = list(map(stored_text, [*items(position), None, None][:2]))
                rows.append(Record(number, Cells(first, keys, properties)))
        table = MemoryTable(["geometry x", "geometry y", *keys], rows, options, "feature")
    table.preset, table.system = Choice((0, 1), system.degrees if system else assumed), system
    return table
