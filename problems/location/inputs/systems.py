"""The one account of coordinate systems: what a declaration means, and whether the inputs agree.

pyproj says what a system is, where it is installed. No coordinate is ever converted.
"""

import json
import math
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from tropical import TropicalError

if TYPE_CHECKING:
    from pyproj import CRS

_DEGREE = "degree"
_UNITS = {
    "metre": ("m", "metres"),
    "kilometre": ("km", "kilometres"),
    "foot": ("ft", "feet"),
    "US survey foot": ("US ft", "US survey feet"),
}
WEB_MERCATOR = "EPSG:3857"
_ITS_OTHER_CODES = ("900913", "102100", "102113", "3785")
_EARTH_RADIUS = 6_378_137

# Without pyproj, these are all that is known. A code's range does not tell: 4839 is projected.
_CODES_OF_DEGREES = {4167, 4230, 4258, 4267, 4269, 4277, 4283, 4326, 4490, 4612, 4617, 4674, 4979}
_CODES_OF_DEGREES |= {6318, 6668, 6706, 7843, 7844}
_CODES_OF_METRES = {2154, 3035, 3857, 27700, *range(25828, 25839), *range(26901, 26924)}
_CODES_OF_METRES |= {*range(32601, 32661), *range(32701, 32761)}


class System(NamedTuple):
    """The horizontal part of a coordinate system.

    Attributes:
        name: A code such as EPSG:27700, if the system has one.
        angular: Whether its coordinates are a longitude and a latitude.
        unit: That of its axes, if it is known.
        definition: What tells it from others: pyproj's object, or else its text.
        note: What had to be guessed.
    """

    name: str
    angular: bool
    unit: str = ""
    definition: "CRS | str" = ""
    note: str = ""

    @property
    def degrees(self) -> bool:
        return self.angular and self.unit == _DEGREE

    @property
    def symbol(self) -> str | None:
        """The unit of distances, if they are taken on this plane."""
        if self.angular or not self.unit:
            return None
        return _UNITS.get(self.unit, (self.unit,))[0]

    @property
    def plural(self) -> str:
        return _UNITS.get(self.unit, ("", f"{self.unit}s"))[1]

    @property
    def spelling(self) -> str:
        """What another program can look up: the code, or else the whole definition."""
        if isinstance(self.definition, str) or re.fullmatch(r"\w+:\w+", self.name):
            return self.name
        return self.definition.to_wkt()

    def agrees_with(self, other: "System") -> bool:
        """Systems of degrees from one meridian count as one: a map's distortion exceeds their differences."""
        own, others = self.definition, other.definition
        if self.angular and other.angular:
            return (self.unit, _meridian(own)) == (other.unit, _meridian(others))
        if self.name == other.name and re.fullmatch(r"\w+:\w+", self.name):
            return True
        if isinstance(own, str) or isinstance(others, str):
            return own == others
        return _same_plane(own, others)

    def inflation(self, north: float) -> float:
        """By how much Mercator's projection overstates distances at this coordinate. Others give 0."""
        own = self.definition
        if self.name == WEB_MERCATOR or (not isinstance(own, str) and _is_mercator(own)):
            return math.cosh(min(abs(north) / _EARTH_RADIUS, 10)) - 1
        return 0


DEGREES = System("OGC:CRS84", True, _DEGREE)
ASSUMED_DEGREES = System("longitude and latitude", True, _DEGREE)
"""What the names of columns suggest, and GeoJSON that declares nothing. The user may overrule it."""


def _meridian(definition: "CRS | str") -> float:
    if isinstance(definition, str) or definition.prime_meridian is None:
        return 0.0
    # Formats differ in its unit, and in its last digits.
    meridian = definition.prime_meridian
    return round(
        math.degrees(float(meridian.longitude) * float(meridian.unit_conversion_factor)), 5
    )


def _code_in(text: str) -> str | None:
    """From any spelling of a code, such as urn:ogc:def:crs:EPSG::27700. Of a compound one, the first."""
    if found := re.search(r"CRS:?(84|83|27)h?$", text):
        return f"OGC:CRS{found[1]}"
    pattern = r"(?:^|[:/])(EPSG|ESRI|SRID)(?:\.xml#|[:/=](?:[\d.]*[:/])?)([0-9]+)(?:$|[+,&])"
    if (found := re.search(pattern, text, re.IGNORECASE)) is None:
        return None
    if found[2] in _ITS_OTHER_CODES:
        return WEB_MERCATOR
    return f"{'ESRI' if found[1].upper() == 'ESRI' else 'EPSG'}:{int(found[2])}"


def _unbound(crs: "CRS") -> "CRS":
    """Without the shift that ties its datum to WGS 84."""
    return (crs.source_crs or crs) if crs.is_bound else crs


def _has_named_datum(crs: "CRS") -> bool:
    return crs.datum is not None and not re.match(r"(?i)(D_)?(unknown|unnamed)", crs.datum.name)


def _same_plane(own: "CRS", other: "CRS") -> bool:
    """A datum without a name is known only by its ellipsoid, and by its shift if it states one."""
    shifts = [x.coordinate_operation for x in (own, other) if x.is_bound]
    own, other = _unbound(own), _unbound(other)
    if own.is_projected and other.is_projected and not all(map(_has_named_datum, (own, other))):
        first, second = (
            (
                x.ellipsoid,
                x.coordinate_operation,
                _meridian(x),
                x.axis_info[0].unit_conversion_factor,
            )
            for x in (own, other)
        )
        stated = [[*x.towgs84, 0, 0, 0, 0][:7] for x in shifts if x is not None and x.towgs84]
        return first == second and stated[:1] == stated[-1:]
    return own.equals(other, ignore_axis_order=True)


def _is_mercator(crs: "CRS") -> bool:
    """Whether it is the plain one, which is true at the equator and counts from 0, 0."""
    operation = _unbound(crs).coordinate_operation
    return (
        operation is not None
        and re.search(r"^Mercator|Pseudo Mercator", operation.method_name) is not None
        and all(float(x.value) == (1 if "Scale" in x.name else 0) for x in operation.params)
    )


def _name_of(crs: "CRS") -> str:
    plain = _unbound(crs)
    ellipsoid, operation = plain.ellipsoid, plain.coordinate_operation
    on_sphere = ellipsoid is not None and ellipsoid.semi_minor_metre == _EARTH_RADIUS
    if _is_mercator(crs) and (on_sphere or (operation and "Pseudo" in operation.method_name)):
        return WEB_MERCATOR
    # For a datum without a name, pyproj offers the code of any other on the same ellipsoid.
    if authority := plain.to_authority(min_confidence=70 if _has_named_datum(plain) else 100):
        return ":".join(authority)
    if plain.name.lower() not in ("unknown", "unnamed", "undefined"):
        return plain.name
    with warnings.catch_warnings(action="ignore"), suppress(RuntimeError):
        return re.sub(r" \+(no_defs|type=crs)", "", crs.to_proj4())
    return "a system without a name"


def _of_crs(whole: "CRS") -> System:
    while _unbound(whole).is_compound:
        whole = _unbound(whole).sub_crs_list[0]
    crs, name = _unbound(whole), _name_of(whole)
    unit = crs.axis_info[0].unit_name if crs.axis_info else ""
    if crs.is_geographic and unit.lower().startswith(_DEGREE):
        unit = _DEGREE
    spellings = {"meter": "metre", "foot_us": "US survey foot", "grad": "grad", "unknown": ""}
    return System(name, crs.is_geographic, spellings.get(unit.lower(), unit), whole)


def _unknown(name: str, cause: str) -> System:
    note = f"The system {name} {cause}, so it is taken for a plane."
    return System(name, False, "", name, note)


def _without_pyproj(text: str) -> System:
    """From a code that is certain, or from what GeoParquet's PROJJSON says of itself."""
    cause = "cannot be looked up without pyproj, which the extra 'geo' installs"
    if text.startswith("{"):
        described = json.loads(text)
        with suppress(KeyError, IndexError, TypeError):
            while described["type"] in ("CompoundCRS", "BoundCRS"):
                described = described.get("source_crs") or described["components"][0]
            unit, code = described["coordinate_system"]["axis"][0]["unit"], described.get("id")
            name = f"{code['authority']}:{code['code']}" if code else described["name"]
            unit = unit["name"] if isinstance(unit, Mapping) else unit
            return System(name, described["type"] == "GeographicCRS", unit, json.dumps(described))
        return _unknown("of the file", cause)
    number = int(text[5:]) if re.fullmatch(r"EPSG:\d+", text) else None
    angular = text.startswith("OGC:CRS") or number in _CODES_OF_DEGREES
    if not angular and number not in _CODES_OF_METRES:
        return _unknown(text[:60], cause)
    system = System(text, angular, _DEGREE if angular else "metre", text)
    return system._replace(
        note=f"pyproj is not installed, so {text} was taken to be in {system.plural}."
    )


@lru_cache(maxsize=64)
def _looked_up(text: str) -> System:
    import pyproj

    # ArcGIS gives its own codes without their authority.
    for spelling in (text, text.replace("EPSG:", "ESRI:", 1)):
        with suppress(pyproj.exceptions.CRSError):
            return _of_crs(pyproj.CRS(spelling))
    return _unknown(text[:60], "is not known to pyproj")


def read_system(declared: object) -> System | None:
    """From a code, a definition in WKT or PROJJSON, or pyproj's object. Anything else declares nothing."""
    if isinstance(declared, Mapping):
        declared = json.dumps(declared)
    elif hasattr(declared, "to_authority"):
        declared = getattr(declared, "srs", None)
    if not isinstance(declared, str) or not (text := declared.strip()):
        return None
    is_definition = re.match(r"\{|\+?(proj|init)=|\w+\s*\[", text)
    # pyproj would match any other text against the names of all systems, however loosely.
    if not is_definition and not re.fullmatch(r"\w+:\w+", text := _code_in(text) or text):
        return _unknown(text[:60], "has no code that is known")
    if text in ("EPSG:0", DEGREES.name):
        return DEGREES if text == DEGREES.name else None
    try:
        import pyproj  # noqa: F401
    except ImportError:
        return _without_pyproj(text)
    system = _looked_up(text)
    # A GeoPackage has these two for a layer that declares nothing.
    return None if system.name.lower().startswith("undefined ") else system


def require_degrees(system: System | None) -> None:
    """Refuse angles in another unit, which would pass for degrees."""
    if system is not None and system.angular and not system.degrees:
        raise TropicalError(
            f"The system {system.name} measures angles in {system.plural}, not in degrees. "
            "Convert the coordinates to degrees or to a projected system first."
        )


def require_agreement(earlier: System | None, system: System | None) -> None:
    """Refuse two that differ."""
    if earlier is None or system is None or earlier is system or earlier.agrees_with(system):
        return
    remedy = "Convert them to one first."
    if ASSUMED_DEGREES in (earlier, system):
        remedy += " If they do match, say that they are planar or geographic."
    raise TropicalError(
        f"The inputs declare different coordinate systems: {earlier.name} and {system.name}. {remedy}"
    )


class Systems:
    """What the inputs of one problem declare. ``geographic`` is what the user has said, if anything."""

    def __init__(self, geographic: bool | None) -> None:
        self._geographic = geographic
        self._declared: list[System] = []

    def declare(self, system: System | None) -> None:
        """Refuse one that differs from the earlier ones."""
        if system is None or (system is ASSUMED_DEGREES and self._geographic is not None):
            return
        if self._geographic is not False:
            require_degrees(system)
        for earlier in self._declared:
            require_agreement(earlier, system)
        self._declared.append(system)

    @property
    def has_degrees(self) -> bool:
        return any(system.degrees for system in self._declared)

    @property
    def common(self) -> System | None:
        """The first that an input states outright."""
        return next((x for x in self._declared if x is not ASSUMED_DEGREES), None)

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(system.note for system in self._declared if system.note))
