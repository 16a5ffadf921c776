"""The sides that bound a region less some zones.

Shapely's overlay would cross each outline with itself too, which for long spikes takes minutes. Here
the sides of the one are only cut by those of the other.
"""

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view
from shapely.geometry.base import BaseGeometry

from problems._arrays import Floats, Indices, Mask


def simple_parts(geometry: BaseGeometry) -> list[BaseGeometry]:
    """The points, lines and polygons in it."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return list(parts[~shapely.is_empty(parts)])


def _sides(area: BaseGeometry) -> Floats:
    """Both ends of each side."""
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(area)))
    # A view, as a copy of a million sides would take longer than the search among them.
    sides = [sliding_window_view(ring, 2, axis=0).swapaxes(1, 2) for ring in rings]
    return sides[0] if len(sides) == 1 else np.concatenate(sides)


def _within_box(sides: Floats, area: BaseGeometry) -> Mask:
    low, high = np.reshape(area.bounds, (2, 2))
    starts, ends = sides[:, 0], sides[:, 1]
    overlaps = (np.maximum(starts, ends) >= low) & (np.minimum(starts, ends) <= high)
    return np.asarray(overlaps[:, 0] & overlaps[:, 1])


def _cut(sides: Floats, owners: Indices, stops: Floats) -> Floats:
    """The sides in pieces. Each of the ``stops`` lies on the side that its owner numbers."""
    every = np.arange(len(sides))
    owners = np.concatenate([every, every, owners])
    corners = np.concatenate([sides[:, 0], sides[:, 1], stops])
    along = ((corners - sides[owners, 0]) * (sides[:, 1] - sides[:, 0])[owners]).sum(axis=1)
    order = np.lexsort((along, owners))
    owners, corners = owners[order], corners[order]
    follows = (owners[1:] == owners[:-1]) & (corners[1:] != corners[:-1]).any(axis=1)
    return np.stack([corners[:-1][follows], corners[1:][follows]], axis=1)


def _shared(first: Floats, second: Floats) -> Mask:
    """Which of the first pieces are among the second, in either direction."""
    own, others = (
        map(tuple, np.sort(pieces @ (1, 1j), axis=1).tolist()) for pieces in (first, second)
    )
    known = set(others)
    return np.array([piece in known for piece in own], dtype=bool)


def border_of(region: BaseGeometry | None, zones: BaseGeometry | None) -> Floats:
    """Both ends of each side. A point where the two only touch is a side of no length."""
    if region is None or zones is None:
        (whole,) = (area for area in (region, zones) if area is not None)
        return _sides(whole)
    outer, inner = _sides(region), _sides(zones)
    is_near = _within_box(outer, zones)
    near = outer[is_near], inner[_within_box(inner, region)]
    outer_lines, inner_lines = (np.asarray(shapely.linestrings(sides)) for sides in near)
    pairs = shapely.STRtree(outer_lines).query(inner_lines, "intersects")[::-1]
    meetings = shapely.intersection(outer_lines[pairs[0]], inner_lines[pairs[1]])
    stops, which = shapely.get_coordinates(meetings, return_index=True)
    own, others = (_cut(sides, x[which], stops) for sides, x in zip(near, pairs, strict=True))
    # A piece that does not run along the other outline is on one side of it, as its middle is.
    is_clear = _shared(own, others) | ~shapely.contains_xy(zones, *own.mean(axis=1).T)
    is_held = ~_shared(others, own) & shapely.intersects_xy(region, *others.mean(axis=1).T)
    kept = np.concatenate([own[is_clear], others[is_held]])
    alone = stops[~np.isin(stops @ (1, 1j), kept @ (1, 1j))]
    return np.concatenate([outer[~is_near], kept, np.stack([alone, alone], axis=1)])
