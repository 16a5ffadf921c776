"""Polygons as portals ship them. A sliver is mended and noted, and a bow tie is refused.

Where a ring crosses itself, the area that its corners enclose by the shoelace formula differs from that
of the mended polygon. The difference is the area in doubt.
"""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from problems._arrays import Floats
from problems._precision import rounding_error, same_area
from problems.location.inputs.polygon import NO_AREA
from problems.location.inputs.shapes import Outline, Part, counted
from tropical.report import show_value
from tropical.solving import as_floats

MOST_IN_DOUBT = 0.01
"""As a share of a feature's area."""

# Shapely compares all sides whose boxes overlap, which for long spikes is most pairs.
_MOST_PAIRS = 3 * 10**6
_SCAN_LINES = 48


class _Mended(NamedTuple):
    polygon: BaseGeometry
    doubt: float = 0.0
    fault: str = ""


def is_spiky(ring: Floats) -> bool:
    """Whether so many of its sides' boxes overlap that Shapely would take long. A sample tells."""
    if len(ring) ** 2 < _MOST_PAIRS:
        return False
    step = max(1, len(ring) // 1000) | 1
    starts, ends = ring[:-1:step], ring[1::step]
    low, high = np.minimum(starts, ends), np.maximum(starts, ends)
    boxes = np.asarray(shapely.box(*low.T, *high.T))
    pairs = shapely.STRtree(boxes).query(boxes).shape[1] - len(boxes)
    return bool(pairs * step**2 > _MOST_PAIRS)


def _scanned(polygon: BaseGeometry, rings: list[Floats]) -> _Mended:
    """An estimate, for a polygon that is too spiky to be checked in full. It is left as it is.

    Along a line across a sound polygon, its sides lead in and out by turns.
    """
    turned = [ring if shapely.is_ccw(shapely.linearrings(ring)) else ring[::-1] for ring in rings]
    closed = [np.vstack([x, x[:1]]) for x in (turned[0], *(hole[::-1] for hole in turned[1:]))]
    x, y, next_x, next_y = (
        np.concatenate([ring[part, axis] for ring in closed])
        for part in (slice(-1), slice(1, None))
        for axis in (0, 1)
    )
    step, doubt, fault = float(np.ptp(y)) / _SCAN_LINES, 0.0, ""
    for level in y.min() + step * (np.arange(_SCAN_LINES) + 0.5):
        (sides,) = np.nonzero((y > level) != (next_y > level))
        rises = next_y[sides] - y[sides]
        places = x[sides] + (level - y[sides]) / rises * (next_x[sides] - x[sides])
        order = np.argsort(places)
        windings, places = np.cumsum(np.where(rises[order] < 0, 1, -1))[:-1], places[order]
        gaps = np.diff(places) * ((windings < 0) | (windings > 1))
        if gaps.max(initial=0) > rounding_error(np.abs(places).max(initial=0)):
            doubt += step * float(gaps.sum())
            fault = f"its sides cross near {_shown([places[gaps.argmax()], level])}"
    return _Mended(polygon, doubt, fault)


def _shown(place: Iterable[float | str]) -> str:
    return show_value(tuple(round(float(x), 7) for x in place)).text


def _mended(part: Part) -> _Mended:
    shell, *holes = (as_floats(ring, "A corner") for ring in part.rings)
    if len(shell) < 3:
        return _Mended(shapely.Polygon())
    rings = [shell, *(hole for hole in holes if len(hole) > 2)]
    # This takes arrays whole, where the constructor would go through them row by row.
    closed = [np.asarray(shapely.linearrings(ring)).item() for ring in rings]
    polygon = shapely.Polygon(closed[0], closed[1:])
    if any(map(is_spiky, rings)):
        return _scanned(polygon, rings)
    if (reason := str(shapely.is_valid_reason(polygon))) == "Valid Geometry":
        return _Mended(polygon)
    repaired = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    # Real outlines often touch themselves or have spikes, which leave no doubt about the inside.
    if same_area(repaired.area, polygon.area, mended=True):
        return _Mended(repaired)
    # The formula subtracts a lobe that runs the wrong way round, and counts an overlap twice.
    gain = repaired.area - polygon.area
    return _Mended(repaired, gain / 2 if gain > 0 else -gain, _in_words(reason))


def _in_words(reason: str) -> str:
    fault, _, where = reason.rstrip("]").partition("[")
    words = "its sides cross" if "ntersection" in fault else fault.lower()
    return f"{words} at {_shown(where.split()[:2])}"


def mended_polygons(outline: Outline) -> tuple[list[BaseGeometry], list[str]]:
    """Valid polygons, and the notes on what was done to get them."""
    polygons, slivers, collapsed = [], [], 0
    for place, parts in groupby(outline.parts, lambda part: part.place):
        own = list(map(_mended, parts))
        worst = max(own, key=lambda x: x.doubt)
        if sum(x.doubt for x in own) > MOST_IN_DOUBT * sum(x.polygon.area for x in own):
            raise outline.refusal(
                f"The polygon has no clear inside: {worst.fault}. List the corners in order.",
                place,
            )
        polygons += [x.polygon for x in own if not x.polygon.is_empty]
        collapsed += sum(x.polygon.is_empty for x in own)
        slivers += [x for x in own if x.doubt]
    if outline.parts and not polygons:
        raise outline.refusal(NO_AREA)
    notes = [f"Left out {counted(collapsed, 'polygon')} without area."] if collapsed else []
    if slivers:
        share = sum(x.doubt for x in slivers) / sum(x.area for x in polygons)
        percent = np.format_float_positional(100 * share, 2, fractional=False, trim="-")
        notes.append(
            f"Mended a sliver in {counted(len(slivers), 'polygon')}, where "
            f"{slivers[0].fault}: {percent}% of the area was in doubt."
        )
    return polygons, notes
