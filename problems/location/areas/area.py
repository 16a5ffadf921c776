"""Where the facility may be: a region less the insides of zones. Shapely does the geometry."""

from fractions import Fraction
from functools import cached_property
from itertools import combinations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from problems._arrays import Array, Floats, Mask
from problems._precision import rounding_error
from problems.location.areas.border import border_of, simple_parts
from problems.location.areas.mending import mended_polygons
from problems.location.chart import Chart
from problems.location.inputs.polygon import Corner, exact_coordinate
from problems.location.inputs.shapes import Shapes
from tropical.solving import as_floats

# Up to so many corners in all, one that is on another polygon's side but for rounding is put on it.
_MOST_SNAPPED = 2000


def _valid(area: BaseGeometry) -> BaseGeometry:
    """An overlay needs that, and a spiky polygon has only been scanned."""
    return (
        area
        if area.is_valid
        else shapely.make_valid(area, method="structure", keep_collapsed=False)
    )


def _union(polygons: list[BaseGeometry]) -> BaseGeometry | None:
    """Only polygons whose boxes meet go through an overlay, so islands cost nothing."""
    if not polygons:
        return None
    parts = shapely.get_parts(polygons)
    touches = np.bincount(shapely.STRtree(parts).query(parts)[0], minlength=len(parts)) > 1
    kept = [*parts[~touches], *simple_parts(shapely.union_all(list(map(_valid, parts[touches]))))]
    whole: BaseGeometry = (
        kept[0] if len(kept) == 1 else np.asarray(shapely.multipolygons(kept)).item()
    )
    shapely.prepare(whole)
    return whole


def _snapped(polygon: BaseGeometry, anchors: BaseGeometry, reach: float) -> BaseGeometry:
    snapped = shapely.snap(polygon, anchors, reach)
    return snapped if snapped.is_valid else polygon


class Area:
    """Zones that touch count as one. The outline of a zone is allowed.

    The ``region`` and the ``zones`` are joined and cut in the user's coordinates, where sides that
    touch do so exactly. Turned or scaled first, they would have cracks between them. All else is on
    the chart, as are the given ``rings``.
    """

    def __init__(self, shapes: Shapes, rings: list[Array], chart: Chart) -> None:
        self.rings, self._chart = rings, chart
        self.size = max(float(np.abs(as_floats(ring, "A corner")).max()) for ring in rings)
        mended = [mended_polygons(outline) for _, outline in shapes.with_roles]
        self.notes = [notes for _, notes in mended]
        """For each of the outlines."""
        groups, count = [polygons for polygons, _ in mended], len(shapes.within or ())
        if sum(map(len, groups)) > 1 and sum(map(len, rings)) <= _MOST_SNAPPED:
            corners = np.concatenate([as_floats(ring, "A corner") for ring in shapes.rings])
            anchors, reach = shapely.MultiPoint(corners), rounding_error(np.abs(corners).max()) / 4
            groups = [[_snapped(x, anchors, reach) for x in group] for group in groups]
        self.region, self.zones = (
            _union([x for group in some for x in group])
            for some in (groups[:count], groups[count:])
        )

    def _placed(self, corners: Floats) -> Floats:
        return as_floats(self._chart.placed(corners), "A corner")

    @property
    def label(self) -> str:
        names = ["the region"] * (self.region is not None) + ["the zones to avoid"] * (
            self.zones is not None
        )
        return " and ".join(names)

    @cached_property
    def sides(self) -> Floats:
        """The border of what is allowed."""
        sides = border_of(self.region, self.zones)
        if self._chart == Chart():
            return sides
        return self._placed(sides.reshape(-1, 2)).reshape(-1, 2, 2)

    def inside(self, points: Floats) -> Mask:
        """For points that are not close to the border."""
        allowed = np.ones(len(points), dtype=bool)
        points = self._chart.outward(points, wrapped=False)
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
        rest = shapely.MultiPoint(self._chart.outward(corners, wrapped=False)).convex_hull
        try:
            rest = rest if self.region is None else rest & self.region
            rest = rest if self.zones is None else rest - self.zones
        except shapely.errors.GEOSException:  # A spiky polygon has a sliver there after all.
            rest = rest if self.region is None else rest & _valid(self.region)
            rest = rest if self.zones is None else rest - _valid(self.zones)
        parts = (shapely.transform(part, self._placed) for part in simple_parts(rest))
        # On a turned grid, what is no wider than a rounding error is a line, and is found on the border.
        width = rounding_error(self.size) if self._chart.angle else 0.0
        return [part for part in parts if part.area > width * part.length]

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
