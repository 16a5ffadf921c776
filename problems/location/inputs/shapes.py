"""Regions and zones as plain arrays of corners: polygons with holes, gathered from any geometry."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from problems._arrays import Array
from problems.location.inputs.geometry import as_geojson
from problems.location.inputs.points import PointsLike, read_coordinates, require_finite
from problems.location.inputs.systems import System
from tropical import TropicalError
from tropical.solving import Kind, as_floats, is_batch, kind_of

Corners: TypeAlias = Sequence[Sequence[float]]

# A track that was walked does not end just where it began. This is the gap as a share of its extent.
NEARLY_CLOSED = 0.1


class Part(NamedTuple):
    """One polygon: its outline and then its holes, and the feature or the line that it came from."""

    rings: list[Array]
    place: str = ""


@dataclass(frozen=True)
class Outline:
    """The polygons of one input.

    Attributes:
        name: That of its file, if it has one.
        systems: Those that it declares.
        notes: What it was read as, and what was left out.
    """

    parts: Sequence[Part]
    name: str = ""
    systems: Sequence[System] = ()
    notes: Sequence[str] = ()

    @property
    def rings(self) -> list[Array]:
        return [ring for part in self.parts for ring in part.rings]

    def mapped(self, change: Callable[[Array], Array]) -> "Outline":
        try:
            parts = [Part(list(map(change, rings)), place) for rings, place in self.parts]
        except TropicalError as error:
            raise self.refusal(str(error)) from None
        return replace(self, parts=parts)

    def refusal(self, fault: str, place: str = "") -> TropicalError:
        """The error, after the file and the feature as far as they are known."""
        where = ", ".join(filter(None, (self.name, place)))
        return TropicalError(f"In {where}: {fault}" if where else fault)


class Shapes(NamedTuple):
    """Where the facility must be, unless that is None, and the zones that it must not be inside."""

    within: Sequence[Outline] | None = None
    avoid: Sequence[Outline] = ()

    @property
    def with_roles(self) -> list[tuple[str, Outline]]:
        return [*(("Region", x) for x in self.within or ()), *(("Zones", x) for x in self.avoid)]

    @property
    def rings(self) -> list[Array]:
        return [ring for _, outline in self.with_roles for ring in outline.rings]

    def mapped(self, change: Callable[[Array], Array]) -> "Shapes":
        within = None if self.within is None else [x.mapped(change) for x in self.within]
        return Shapes(within, [x.mapped(change) for x in self.avoid])


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def read_ring(corners: PointsLike, heights: bool = False) -> Array:
    """The corners as an array with two columns. A geometry may have ``heights``, which are left out."""
    array = read_coordinates(corners, "corner")
    array = array[:, :2] if heights else array
    require_finite(array, "corner")
    if array.shape[1] != 2 or kind_of(array) == Kind.SYMBOLIC:
        raise TropicalError(
            "A polygon's corners must be pairs of numbers, such as [(0, 0), (4, 0), (0, 3)]."
        )
    return array


def _geometry_ring(corners: Corners) -> Array:
    return read_ring(corners, heights=True)


def _listed(value: object) -> list[Sequence[float]]:
    if not isinstance(value, Iterable) or isinstance(value, str | Mapping):
        raise TropicalError(
            "A polygon's coordinates are not lists of corners. Correct the geometry."
        )
    return list(value)


def is_closed(line: Array, leeway: float) -> bool:
    """Whether it ends where it began, within this share of its extent."""
    floats = as_floats(line, "A corner")
    gap, extent = np.abs(floats[0] - floats[-1]).max(), np.ptp(floats, axis=0).max()
    return len(line) > 3 and bool(gap <= leeway * extent)


def require_apart(parts: Sequence[Part]) -> None:
    """For rings that do not say whether they are holes."""
    import shapely

    areas = np.array([shapely.Polygon(as_floats(x.rings[0], "A corner")) for x in parts])
    if len(areas) > 1 and shapely.STRtree(areas).query(areas, "contains_properly").size:
        raise TropicalError(
            "One closed line lies inside another, and may or may not be a hole. Give polygons."
        )


class Gathering:
    """The polygons among some geometries. Where there are none, lines that close stand for them."""

    def __init__(self, ring: Callable[[Corners], Array] = _geometry_ring) -> None:
        self._ring = ring
        self._parts: list[Part] = []
        self._lines: list[tuple[Corners, str]] = []
        self._others: Counter[str] = Counter()

    def add(self, shape: object, place: str = "") -> None:
        """A GeoJSON object, anything with ``__geo_interface__``, or None."""
        shape = as_geojson(shape)
        if shape is None:
            self._others["empty part"] += 1
            return
        kind = shape.get("type") if isinstance(shape, Mapping) else None
        if not isinstance(shape, Mapping) or not isinstance(kind, str):
            raise TropicalError("A region or a zone has no geometry. Give polygons.")
        if kind == "Feature":
            self.add(shape.get("geometry"), place)
        elif kind == "FeatureCollection":
            for number, feature in enumerate(_listed(shape.get("features")), 1):
                self.add(feature, place or f"feature {number}")
        elif kind == "GeometryCollection":
            parts = _listed(shape.get("geometries"))
            self._others["empty part"] += not parts
            for part in parts:
                self.add(part, place)
        else:
            given = shape.get("coordinates")
            coordinates = [] if given is None else _listed(given)
            is_several = kind.startswith("Multi") and coordinates
            for own in map(_listed, coordinates) if is_several else [coordinates]:
                self._add_simple(kind.removeprefix("Multi"), own, place)

    def _add_simple(self, kind: str, coordinates: Corners, place: str) -> None:
        if not coordinates or (kind == "Polygon" and not _listed(coordinates[0])):
            self._others["empty part"] += 1
        elif kind == "Polygon":
            rings = [self._ring(corners) for corners in map(_listed, coordinates) if corners]
            self._parts.append(Part(rings, place))
        elif kind in ("LineString", "LinearRing"):
            self._lines.append((coordinates, place))
        elif kind == "Point":
            self._others["point"] += 1
        else:
            raise TropicalError(
                f"A region or a zone is a {kind}, which is not read. Give polygons."
            )

    def _closed_lines(self) -> tuple[list[Part], int]:
        """Those that close, by themselves or end to end, and how many lines are left."""
        import shapely

        lines = [Part([self._ring(corners)], place) for corners, place in self._lines]
        closed = [x for x in lines if is_closed(x.rings[0], 0)]
        rest = [x.rings[0] for x in lines if len(x.rings[0]) > 1 and not is_closed(x.rings[0], 0)]
        strands = shapely.MultiLineString([as_floats(x, "A corner") for x in rest])
        chains = list(map(shapely.get_coordinates, shapely.get_parts(shapely.line_merge(strands))))
        ended = [Part([chain]) for chain in chains if is_closed(chain, NEARLY_CLOSED)]
        closed += ended
        require_apart(closed)
        return closed, len(chains) - len(ended)

    def result(self) -> tuple[list[Part], str, list[str]]:
        """The polygons, what they are in words, and the note on what was left out."""
        parts, noun, lines = self._parts, "polygon", len(self._lines)
        if not parts and lines:
            (parts, lines), noun = self._closed_lines(), "closed line"
        others = +Counter({"line": lines, **self._others})
        if not parts and (others["line"] or others["point"]):
            found = "LineString" if others["line"] else "Point"
            raise TropicalError(
                f"A region or a zone is a {found}, which has no inside. Give polygons, or lines that close."
            )
        each = ", ".join(counted(count, name) for name, count in others.items())
        listed = " and ".join(each.rsplit(", ", 1))
        return parts, counted(len(parts), noun), [f"Left out {listed}."] if others else []


def is_shape(value: object) -> bool:
    """Whether this is a geometry, and not a list of corners."""
    return (
        hasattr(type(value), "__geo_interface__")
        or "__geo_interface__" in getattr(value, "__dict__", ())
        or (isinstance(value, Mapping) and "type" in value)
    )


def is_corner(value: object) -> bool:
    """Whether an entry of a list is one corner, and not a whole polygon."""
    if is_shape(value):
        return bool(getattr(type(value), "__name__", "") == "Point")
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str)
        and not hasattr(value, "columns")
        and not is_batch(first := next(iter(value), ()))
        and not isinstance(first, str)
        and not is_shape(first)
    )
