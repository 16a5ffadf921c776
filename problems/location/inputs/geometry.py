"""A point that is written in one cell: WKT, WKB, GeoJSON, a Shapely point, or a pair of numbers."""

import re
import struct
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from problems.location.inputs.columns import axes_in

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
    rf"{_SRID}(?:(?:MULTI)?(?:POLYGON|LINESTRING)|MULTIPOINT|GEOMETRYCOLLECTION)\s*(?:ZM?|M)?\s*\("
    r"|010[2-7]0000[028AC]0[0-9A-F]{16}",
    re.IGNORECASE,
)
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


def as_cell(value: object) -> str:
    """Any form of a geometry as text."""
    if isinstance(value, bytes | bytearray):
        return value.hex()
    shape = getattr(value, "__geo_interface__", value)
    if isinstance(shape, Mapping) and shape.get("type") == "Point" and shape.get("coordinates"):
        return f"POINT ({' '.join(map(str, shape['coordinates']))})"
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
        return Spot(found["x"], found["y"], False, "EPSG:4326")
    if (found := _WKB.fullmatch(text)) and len(found[1]) % 2 == 0:
        return _from_wkb(bytes.fromhex(found[1]))
    # Without brackets, 1,5 is one number.
    bare = _PAIR.fullmatch(text) if text.count(".") == 2 else None
    found = bare or _BRACKETED.fullmatch(text)
    return Spot(found["x"], found["y"], True) if found else None


def is_other_shape(cell: str) -> bool:
    """Whether the cell holds a geometry that is no point."""
    return _OTHER_SHAPE.match(cell.lstrip()) is not None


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
    system: str

    def split(self, cell: str) -> tuple[str, str] | None:
        """East and north."""
        spot = spot_in(cell)
        return None if spot is None else (spot.second, spot.first) if self.swapped else spot[:2]


def is_degree_system(system: str) -> bool:
    """EPSG numbers geographic systems from 4000 on; those after are the later national ones in wide use."""
    return bool(re.search(r"CRS:?(84|83|27)$|[:/](4\d{3}|6318|6668|6706|7843|7844)$", system))


def packing_of(name: str, spots: Sequence[Spot], geographic: bool | None) -> Packing:
    """A pair of degrees has the latitude first, unless its name or its values say otherwise."""
    if not spots[0].is_pair:
        return Packing(False, is_degree_system(spots[0].system), spots[0].system)
    axes = axes_in(name)
    written = [(spot.first, spot.second) for spot in spots]
    looks = bool(name) and (
        resemble_degrees(written) or resemble_degrees([x[::-1] for x in written])
    )
    degrees = geographic if geographic is not None else "lat" in axes or (looks and "x" not in axes)
    east_first = axes[:1] in (["lon"], ["x"]) or any(abs(float(first)) > 90 for first, _ in written)
    return Packing(degrees and not east_first, degrees, "")
