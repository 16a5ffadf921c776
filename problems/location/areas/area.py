"""Where the facility may be: a region less the insides of zones. Shapely does the geometry."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import TypeAlias

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from problems._arrays import Array, Floats, Mask
from problems._precision import rounding_error, same_area
from problems.location.inputs.polygon import Corner, exact_coordinate
from problems.location.inputs.shapes import Rings, Shapes
from tropical import TropicalError
from tropical.report import show_value
from tropical.solving import as_floats

Place: TypeAlias = Callable[[Floats], Floats]
"""From the solver's coordinates to the user's, for a message."""


def _polygon(rings: Rings, place: Place) -> BaseGeometry:
    floats = [as_floats(ring, "A corner") for ring in rings]
    no_area = TropicalError(
        "The polygon has no area. Give at least three corners that are not in line."
    )
    if min(map(len, floats)) < 3:
        raise no_area
    # This takes arrays whole, where the constructor would go through them row by row.
    closed = [np.asarray(shapely.linearrings(ring)).item() for ring in floats]
    polygon = shapely.Polygon(closed[0], closed[1:])
    reason = str(shapely.is_valid_reason(polygon))
    if reason == "Valid Geometry":
        return polygon
    if not polygon.convex_hull.area:
        raise no_area
    # Real outlines often touch themselves or have spikes, which leave no doubt about the inside.
    repaired = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    if repaired.area and same_area(repaired.area, polygon.area, mended=True):
        return repaired
    fault, _, where = reason.rstrip("]").partition("[")
    at = show_value(tuple(place(np.array(where.split()[:2], dtype=float)).round(7).tolist())).text
    fault = "its sides cross" if "ntersection" in fault else fault.lower()
    raise TropicalError(
        f"The polygon has no clear inside: {fault} at {at}. List the corners in order."
    )


def _union(polygons: Sequence[Rings], place: Place) -> BaseGeometry:
    parts = [_polygon(rings, place) for rings in polygons]
    whole = parts[0] if len(parts) == 1 else shapely.union_all(parts)
    shapely.prepare(whole)
    return whole


def simple_parts(geometry: BaseGeometry) -> list[BaseGeometry]:
    """The points, lines and polygons in it."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return list(parts[~shapely.is_empty(parts)])


def _sides(lines: BaseGeometry) -> Floats:
    """Both ends of each side. A lone point is a side of no length."""
    corners, owner = shapely.get_coordinates(simple_parts(lines), return_index=True)
    joined = owner[1:] == owner[:-1]
    alone = np.bincount(owner)[owner] == 1
    starts, ends = [corners[:-1][joined], corners[alone]], [corners[1:][joined], corners[alone]]
    return np.stack([np.concatenate(starts), np.concatenate(ends)], axis=1)


class Area:
    """Zones that touch count as one. The outline of a zone is allowed."""

    def __init__(self, shapes: Shapes, place: Place) -> None:
        self.rings = shapes.rings
        self.region = None if shapes.within is None else _union(shapes.within, place)
        self.zones = _union(shapes.avoid, place) if shapes.avoid else None
        self.size = max(float(np.abs(as_floats(ring, "A corner")).max()) for ring in self.rings)

    @property
    def label(self) -> str:
        names = ["the region"] * (self.region is not None) + ["the zones to avoid"] * (
            self.zones is not None
        )
        return " and ".join(names)

    @cached_property
    def _border(self) -> BaseGeometry:
        if self.region is None or self.zones is None:
            (whole,) = (part for part in (self.region, self.zones) if part is not None)
            return whole.boundary
        return shapely.GeometryCollection(
            [self.region.boundary - self.zones, self.zones.boundary & self.region]
        )

    @cached_property
    def sides(self) -> Floats:
        """The border of what is allowed."""
        return _sides(self._border)

    def inside(self, points: Floats) -> Mask:
        """For points that are not close to the border."""
        allowed = np.ones(len(points), dtype=bool)
        if self.region is not None:
            allowed &= shapely.intersects_xy(self.region, *points.T)
        if self.zones is not None:
            allowed &= ~shapely.contains_xy(self.zones, *points.T)
        return allowed

    def allows(self, points: Array) -> Mask:
        """A point within rounding of the border is on it."""
        floats = as_floats(points, "A site")
        allowed = self.inside(floats)
        tree = shapely.STRtree(np.asarray(shapely.points(floats)))
        near = tree.query(shapely.linestrings(self.sides), "dwithin", rounding_error(self.size) / 4)
        allowed[near[1]] = True
        return allowed

    def clipped(self, corners: Floats) -> list[BaseGeometry]:
        """The allowed parts of a convex polygon that have an area."""
        rest = shapely.MultiPoint(corners).convex_hull
        rest = rest if self.region is None else rest & self.region
        rest = rest if self.zones is None else rest - self.zones
        return [part for part in simple_parts(rest) if part.area]

    @cached_property
    def _given(self) -> tuple[Array, Floats, shapely.STRtree]:
        """The sides as the user gave them, as floats, and in a search tree."""
        exact = np.concatenate(
            [np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in self.rings]
        )
        floats = as_floats(exact, "A corner")
        return exact, floats, shapely.STRtree(np.asarray(shapely.linestrings(floats)))

    def exact(self, corner: Floats) -> Corner:
        """The given corner that this is, or the exact crossing of two given sides."""
        x, y = corner.tolist()
        plain = exact_coordinate(x), exact_coordinate(y)
        if len(self.rings) == 1 and self.rings[0].dtype != object:
            return plain
        exact, floats, tree = self._given
        near = tree.query(shapely.Point(x, y), "dwithin", rounding_error(self.size))
        sides = [
            [(exact_coordinate(a), exact_coordinate(b)) for a, b in exact[k].tolist()] for k in near
        ]
        for k, side in zip(near, sides, strict=True):
            for end, point in zip(floats[k], side, strict=True):
                if (end == corner).all():
                    return point
        for ((ax, ay), (bx, by)), ((cx, cy), (dx, dy)) in combinations(sides, 2):
            if across := (bx - ax) * (dy - cy) - (by - ay) * (dx - cx):
                share: Fraction = ((cx - ax) * (dy - cy) - (cy - ay) * (dx - cx)) / across
                crossing = ax + share * (bx - ax), ay + share * (by - ay)
                if np.abs(np.array(crossing, dtype=float) - corner).max() <= 16 * rounding_error(
                    self.size
                ):
                    return crossing
        return plain
