"""Points, or a polygon, from GeoJSON."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from problems._files.table import MemoryTable, Options, Record
from problems.location.inputs.columns import Choice
from tropical import TropicalError

Json: TypeAlias = "Mapping[str, Json] | Sequence[Json] | str | float | bool | None"

# EPSG numbers geographic systems from 4000 on; those after are the later national ones in wide use.
_GEOGRAPHIC_SYSTEMS = re.compile(r"CRS:?(84|83|27)$|[:/](4\d{3}|6318|6668|6706|7843|7844)$")


def _load(text: str) -> Json:
    """Numbers stay text, so that they can be read exactly."""
    text = re.sub(r"^[ \t]*(```\w*[ \t\r]*|//.*)$", "", text, flags=re.MULTILINE)
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
    documents: list[Json] = []
    gaps = re.compile(r"[\s\x1e]*")
    position = 0
    try:
        while (gap := gaps.match(text, position)) and gap.end() < len(text):
            document, position = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise TropicalError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}). Correct it."
        ) from None
    except RecursionError:
        raise TropicalError(
            "The JSON is nested too deeply to be GeoJSON. Check the file."
        ) from None
    return documents[0] if len(documents) == 1 else documents


def _member(value: Json, key: str) -> Json:
    return value.get(key) if isinstance(value, Mapping) else None


def _items(value: Json) -> Sequence[Json]:
    return value if isinstance(value, list) else []


def _positions(geometry: Json, number: int, outline: bool) -> Iterator[Json]:
    kind, coordinates = _member(geometry, "type"), _member(geometry, "coordinates")
    if kind == "GeometryCollection" and _items(_member(geometry, "geometries")):
        for part in _items(_member(geometry, "geometries")):
            yield from _positions(part, number, outline)
    elif kind == "Point":
        yield coordinates
    elif kind == "MultiPoint":
        yield from _items(coordinates) or [None]
    elif outline and kind == "Polygon" and len(_items(coordinates)) == 1 and number == 1:
        yield from _items(_items(coordinates)[0])
    else:
        found = f"is a {kind}" if isinstance(kind, str) else "has no GeoJSON geometry"
        found = "is a second polygon, or has holes" if outline and kind == "Polygon" else found
        wanted = "one polygon without holes" if outline else "points only"
        raise TropicalError(f"Feature {number} {found}. Give {wanted}.")


def _text(value: Json) -> str:
    return "" if value is None else value if isinstance(value, str) else json.dumps(value)


def read_geojson(text: str, options: Options, outline: bool) -> MemoryTable:
    """The coordinates, then each property as a column. Heights are left out."""
    document = _load(text)
    collection = _member(document, "type") == "FeatureCollection"
    features = (
        _items(_member(document, "features")) if collection else _items(document) or [document]
    )
    described = []
    for feature in features:
        properties, identifier = _member(feature, "properties"), _member(feature, "id")
        own = dict(properties) if isinstance(properties, Mapping) else {}
        described.append(own if identifier is None else {"id": identifier, **own})
    keys = list(dict.fromkeys(key for properties in described for key in properties))
    rows = []
    for number, (feature, properties) in enumerate(zip(features, described, strict=True), 1):
        geometry = feature.get("geometry", feature) if isinstance(feature, Mapping) else None
        for position in _positions(geometry, number, outline):
            cells = [*[*_items(position), None, None][:2], *map(properties.get, keys)]
            rows.append(Record(number, list(map(_text, cells))))
    table = MemoryTable(
        ["geometry x", "geometry y", *keys],
        rows,
        replace(options, decimal=options.decimal or "."),
        "feature",
    )
    system = _text(_member(_member(_member(document, "crs"), "properties"), "name"))
    degrees = not system or _GEOGRAPHIC_SYSTEMS.search(system) is not None
    table.preset, table.projection = Choice((0, 1), degrees), "" if degrees else system
    return table
