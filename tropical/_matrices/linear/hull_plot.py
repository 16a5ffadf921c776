"""The tropical hull of points in the plane."""

from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from tropical._algebra.arrays import Floats
from tropical._display.axes import ACCENT, MAIN, MUTED, axes_or_new
from tropical._display.plane import TropicalPlane
from tropical._errors import TropicalError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CORNERS = 200
_FILL = "#B3D5E8"
# In max-plus a point is in the hull if it lies in each of these sectors of some generator.
_SECTORS = np.array(
    [
        [(0, 0), (1, 0), (1, 1), (0, 1)],
        [(0, 0), (0, 1), (-1, 1), (-1, -1)],
        [(0, 0), (1, 0), (1, -1), (-1, -1)],
    ]
)


def _segment(p: Floats, q: Floats) -> Floats:
    """The tropical segment, by its ends and its bends."""
    lifted = np.append(p, 0), np.append(q, 0)
    path = np.maximum(lifted[0], np.sort(lifted[0] - lifted[1])[:, None] + lifted[1])
    return np.asarray(path[:, :2] - path[:, 2:])


def draw_hull(plane: TropicalPlane, points: Floats, corners: Floats, ax: "Axes | None") -> "Axes":
    """The points and the corners are rows of max-plus coordinates."""
    import shapely

    if len(corners) > MOST_CORNERS:
        raise TropicalError(
            f"The hull has {len(corners)} corners, and a plot shows {MOST_CORNERS}. Use basis()."
        )
    ax = axes_or_new(ax)
    low, high = plane.frame(ax, points)
    reach = (high - low).max()
    sectors = (shapely.union_all(shapely.polygons(corners[:, None] + reach * s)) for s in _SECTORS)
    parts = shapely.get_parts(shapely.intersection_all(list(sectors)))
    area = shapely.MultiPolygon([part for part in parts if part.area])
    for part in area.geoms:
        ax.fill(*plane.outward(np.array(part.exterior.coords)).T, fc=_FILL, ec=MAIN, lw=2)
    # The parts without area lie on segments between corners.
    paths = shapely.MultiLineString([_segment(p, q) for p, q in combinations(corners, 2)])
    for part in shapely.get_parts(paths.difference(area.buffer(reach / 10**4))):
        if not part.is_empty:
            ax.plot(*plane.outward(shapely.get_coordinates(part)).T, color=MAIN, lw=2)
    if len(points) > len(corners):
        ax.plot(*plane.outward(points).T, ".", color=MUTED, label="other points")
    ax.plot(*plane.outward(corners).T, "o", color=ACCENT, label="corners")
    ax.legend(fontsize="small")
    return ax
