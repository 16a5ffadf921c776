"""A geometry that is written in one cell: as WKT, WKB or GeoJSON, or a point as a pair of numbers."""

import json
import re
import struct
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from problems._arrays import Array
from problems.location.inputs.columns import axes_in
from problems.location.inputs.systems import (
    ASSUMED_DEGREES,
    DEGREES,
    System,
    read_system,
    require_agreement,
)
from tropical import TropicalError

_LONGEST = 400
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_SRID = r"(?:SRID=(?P<system>[0-9]+);)?\s*"
_WKT = re.compile(
    rf"{_SRID}POINT\s*(?:ZM?|M)?\s*\(\s*(?P<x>{_NUMBER})\s+(?P<y>{_NUMBER})(?:\s+{_NUMBER}){{0,2}}\s*\)",
    re.IGNORECASE,
)
_JSON = re.compile(
    rf"""\{{(?=.*Point).*coordinates["']:\s*[\[(]\s*(?P<x>{_NUMBER}),\s*(?P<y>{_NUMBER})[^\[]*\}}""",
    re.DOTALL,
)
_PAIR = re.compile(rf"(?P<x>{_NUMBER})\s*,\s*(?P<y>{_NUMBER})")
# Socrata writes an address on the lines above.
_BRACKETED = re.compile(rf"(?:.*\n\s*)?[(\[]\s*{_PAIR.pattern}°?\s*[)\]]", re.DOTALL)
_WKB = re.compile(
    r"(?:\\x|0x)?(01(?:01000[02]|010000[28AC]0|E9030000|B90B0000|D1070000)[0-9A-F]+|00[28AC0]0000001[0-9A-F]+)",
    re.IGNORECASE,
)
_OTHER_SHAPE = re.compile(
    rf"{_SRID}(?:(?:MULTI)?(?:POLYGON|LINESTRING)|MULTIPOINT|GEOMETRYCOLLECTION)"
    r"\s*(?:ZM?|M)?\s*(?:\(|EMPTY)"
    r"|(?:\\x|0x)?(?:01(?:0[2-7]0000[028AC]0|E[A-F]030000)|00[028AC]000000[2-7])[0-9A-F]{8}",
    re.IGNORECASE,
)
_JSON_SHAPE = re.compile(
    r"""["'](?:(?:Multi)?(?:Polygon|LineString)|MultiPoint|GeometryCollection)["']"""
)
_JSON_ENDS = 300
_HAS_SRID = 0x20000000
_DEGREE_DECIMALS = 3


class Spot(NamedTuple):
    """Two numbers as they are written. A plain pair does not say which is east."""

    first: str
    second: str
    is_pair: bool = False
    system: str = ""


def _from_wkb(data: bytes) -> Spot | None:
    order = "<" if data[0] else ">"
    try:
        (kind,) = struct.unpack_from(f"{order}I", data, 1)
        layout = "Idd" if kind & _HAS_SRID else "dd"
        *system, x, y = struct.unpack_from(order + layout, data, 5)
    except struct.error:
        return None
    return Spot(repr(x), repr(y), False, f"EPSG:{system[0]}" if system else "")


def srid_of(value: object) -> int:
    """That of a Shapely geometry. All else has 0, which declares nothing."""
    if not type(value).__module__.startswith("shapely"):
        return 0
    import shapely

    return int(shapely.get_srid(np.array(value)))


def plain_coordinates(shapes: Array) -> Array | None:
    """Those of Shapely's geometries, if all are single points with one SRID."""
    import shapely

    if not shapely.is_geometry(shapes).all() or (shapely.get_num_coordinates(shapes) != 1).any():
        return None
    codes = shapely.get_srid(shapes)
    return shapely.get_coordinates(shapes) if (codes == codes[:1]).all() else None


def as_cell(value: object) -> str:
    """Any form of a geometry as text."""
    if isinstance(value, bytes | bytearray):
        return value.hex()
    shape = getattr(value, "__geo_interface__", value)
    if isinstance(shape, Mapping) and shape.get("type") == "Point" and shape.get("coordinates"):
        srid = f"SRID={code};" if (code := srid_of(value)) else ""
        return f"{srid}POINT ({' '.join(map(str, shape['coordinates']))})"
    return "" if value is None else str(value)


def spot_in(cell: str) -> Spot | None:
    """The point in a cell, if that is what it holds."""
    if len(text := cell.strip()) > _LONGEST:
        return None
    if found := _WKT.fullmatch(text):
        return Spot(
            found["x"], found["y"], False, f"EPSG:{found['system']}" if found["system"] else ""
        )
    if found := _JSON.fullmatch(text):
        return Spot(found["x"], found["y"], False, DEGREES.name)
    if (found := _WKB.fullmatch(text)) and len(found[1]) % 2 == 0:
        return _from_wkb(bytes.fromhex(found[1]))
    # Without brackets, 1,5 is one number.
    bare = _PAIR.fullmatch(text) if text.count(".") == 2 else None
    found = bare or _BRACKETED.fullmatch(text)
    return Spot(found["x"], found["y"], True) if found else None


def is_other_shape(cell: str) -> bool:
    """Whether the cell holds a geometry that is no point."""
    text = cell.lstrip()
    if text.startswith("{"):  # The type comes before the coordinates, or after them.
        return _JSON_SHAPE.search(text[:_JSON_ENDS] + text[-_JSON_ENDS:]) is not None
    return _OTHER_SHAPE.match(text) is not None


def holds_polygon(cell: str) -> bool:
    """Whether the cell holds a geometry with an inside, as far as its ends show."""
    ends = cell[:_JSON_ENDS] + cell[-_JSON_ENDS:]
    return is_other_shape(cell) and bool(re.search(r"(?i)polygon|^(\\x|0x)?010[36]", ends))


def as_geojson(shape: object) -> object:
    """Anything with ``__geo_interface__`` as GeoJSON's objects. All else stays as it is."""
    # GeoPandas, without its other columns.
    if hasattr(shape, "crs") and hasattr(shape, "geometry"):
        features = [{"type": "Feature", "geometry": x} for x in shape.geometry]
        return {"type": "FeatureCollection", "features": features}
    # Shapely's own interface fails on an empty part of several.
    if getattr(type(shape), "geoms", None) is not None:
        parts = list(map(as_geojson, getattr(shape, "geoms", ())))
        kind = type(shape).__name__
        if kind == "GeometryCollection":
            return {"type": kind, "geometries": parts}
        coordinates = [part["coordinates"] for part in parts if isinstance(part, Mapping)]
        return {"type": kind, "coordinates": coordinates}
    return getattr(shape, "__geo_interface__", shape)


def shape_in(cell: str) -> object:
    """The geometry that WKT, hexadecimal WKB or GeoJSON describes, as GeoJSON's objects."""
    import shapely

    text = cell.strip()
    try:
        if text.startswith("{"):
            return json.loads(text if '"' in text else text.replace("'", '"'))
        text = re.sub(r"(?i)^(SRID=\d+;\s*|\\x|0x)", "", text)
        # A ring that is left open is closed.
        read = shapely.from_wkb if text.isalnum() else shapely.from_wkt
        shape = read(text, on_invalid="fix")
        return as_geojson(read(text) if shape is None else shape)
    except (shapely.errors.ShapelyError, ValueError, NotImplementedError, RecursionError) as error:
        raise TropicalError(
            f"The geometry {text[:40]!r} cannot be read ({error}). Correct it."
        ) from None


def system_in(cell: str) -> System | None:
    """What the text of any geometry declares."""
    text = cell.strip()[:_JSON_ENDS]
    if text.startswith("{"):
        named = re.search(r'"crs".*?"name"\s*:\s*"([^"]+)"', text, re.DOTALL)
        return read_system(named[1]) if named else ASSUMED_DEGREES
    if found := re.match(r"(?i)(?:\\x|0x)?01[0-9A-F]{6}[2A6E]0([0-9A-F]{8})", text):
        return read_system(f"EPSG:{int.from_bytes(bytes.fromhex(found[1]), 'little')}")
    return read_system(text.partition(";")[0]) if text.upper().startswith("SRID=") else None


def spots_in(cells: Sequence[str]) -> list[Spot]:
    """The points of a column in which most filled cells hold one; else none."""
    filled = [cell for cell in cells if cell.strip()]
    spots = [spot for cell in filled if (spot := spot_in(cell))]
    return spots if 2 * len(spots) > len(filled) else []


def resemble_degrees(pairs: Sequence[tuple[str, str]]) -> bool:
    """Whether numbers, as written, have the range and the many decimals of a longitude and a latitude."""
    numbers = [(abs(float(east)), abs(float(north))) for east, north in pairs]
    precise = sum(len(x.partition(".")[2]) >= _DEGREE_DECIMALS for pair in pairs for x in pair)
    in_range = all(east <= 180 and north <= 90 for east, north in numbers)
    return in_range and precise > len(pairs) and max(map(max, numbers)) > 1


class Packing(NamedTuple):
    """How a column of geometry is read."""

    swapped: bool
    geographic: bool
    system: System | None

    def split(self, cell: str) -> tuple[str, str] | None:
        """East and north."""
        if (spot := spot_in(cell)) is None:
            return None
        if spot.system and self.system and spot.system != self.system.name:
            require_agreement(self.system, read_system(spot.system))
        return (spot.second, spot.first) if self.swapped else spot[:2]


def packing_of(name: str, spots: Sequence[Spot], geographic: bool | None) -> Packing:
    """A pair of degrees has the latitude first, unless its name or its values say otherwise."""
    if not spots[0].is_pair:
        system = read_system(next((spot.system for spot in spots if spot.system), None))
        return Packing(False, system is not None and system.degrees, system)
    axes = axes_in(name)
    written = [(spot.first, spot.second) for spot in spots]
    looks = bool(name) and (
        resemble_degrees(written) or resemble_degrees([x[::-1] for x in written])
    )
    degrees = geographic if geographic is not None else "lat" in axes or (looks and "x" not in axes)
    east_first = axes[:1] in (["lon"], ["x"]) or any(abs(float(first)) > 90 for first, _ in written)
    return Packing(degrees and not east_first, degrees, None)
