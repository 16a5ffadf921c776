"""Polygons with holes and several parts, as plain arrays of corners."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from problems._arrays import Array
from problems.location.inputs.points import PointsLike, read_coordinates, require_finite
from tropical import TropicalError
from tropical.solving import Kind, is_batch, kind_of

Rings: TypeAlias = list[Array]
"""A polygon's outline, and then its holes."""


class Shapes(NamedTuple):
    """Where the facility must be, unless that is None, and the zones that it must not be inside."""

    within: list[Rings] | None = None
    avoid: Sequence[Rings] = ()

    @property
    def rings(self) -> list[Array]:
        return [ring for polygon in (*(self.within or ()), *self.avoid) for ring in polygon]

    def mapped(self, change: Callable[[Array], Array]) -> "Shapes":
        def each(polygons: Sequence[Rings]) -> list[Rings]:
            return [list(map(change, polygon)) for polygon in polygons]

        return Shapes(None if self.within is None else each(self.within), each(self.avoid))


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


def _geometry_ring(corners: Sequence[Sequence[float]]) -> Array:
    return read_ring(corners, heights=True)


def polygons_in(
    shape: object, ring: Callable[[Sequence[Sequence[float]]], Array] = _geometry_ring
) -> Iterator[Rings]:
    """The polygons of a GeoJSON object, or of anything with ``__geo_interface__``."""
    shape = getattr(shape, "__geo_interface__", shape)
    kind = shape.get("type") if isinstance(shape, Mapping) else None
    if not isinstance(shape, Mapping) or not isinstance(kind, str):
        raise TropicalError("A region or a zone has no geometry. Give polygons.")
    if kind == "Feature":
        yield from polygons_in(shape.get("geometry"), ring)
    elif kind in ("FeatureCollection", "GeometryCollection"):
        for part in _listed(shape.get("features", shape.get("geometries"))):
            yield from polygons_in(part, ring)
    elif kind in ("Polygon", "MultiPolygon"):
        coordinates = _listed(shape.get("coordinates"))
        for polygon in [coordinates] if kind == "Polygon" else coordinates:
            if rings := [ring(_listed(corners)) for corners in _listed(polygon)]:
                yield rings
    else:
        raise TropicalError(f"A region or a zone is a {kind}, which has no inside. Give polygons.")


def _listed(value: object) -> list[Sequence[float]]:
    if not isinstance(value, Iterable) or isinstance(value, str | Mapping):
        raise TropicalError(
            "A polygon's coordinates are not lists of corners. Correct the geometry."
        )
    return list(value)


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
        return bool(getattr(value, "geom_type", "") == "Point")
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str)
        and not hasattr(value, "columns")
        and not is_batch(next(iter(value), ()))
    )
