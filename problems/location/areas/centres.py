"""The point that stands for a polygon or a line among the points."""

import numpy as np
import shapely
import shapely.geometry

from problems._arrays import Floats
from problems.location.areas.mending import is_spiky
from problems.location.inputs.geography import looks_like_degrees
from tropical import TropicalError


def _eastward(corners: Floats, east: int) -> Floats:
    shifted = corners.copy()
    shifted[corners[:, east] < 0, east] += 360
    return shifted


def _spans_antimeridian(corners: Floats, east: int) -> bool:
    """Whether the short way between its ends leads across 180°, where GeoJSON cuts a shape in two."""
    is_shorter = 0 < np.ptp(_eastward(corners, east)[:, east]) < 180 < np.ptp(corners[:, east])
    return bool(is_shorter) and looks_like_degrees(corners[:, [east, 1 - east]])


def centre_of(shape: object, degrees: bool, swapped: bool) -> tuple[float, float] | None:
    """The centroid of a GeoJSON geometry, or None if it is empty. ``swapped`` has the latitude first."""
    try:
        geometry = shapely.geometry.shape(shape.get("geometry", shape))  # type: ignore[attr-defined]
    except (
        shapely.errors.ShapelyError,
        ValueError,
        TypeError,
        AttributeError,
        LookupError,
    ) as error:
        raise TropicalError(f"A geometry cannot be read ({error}). Correct it.") from None
    if geometry.is_empty:
        return None
    corners, east = shapely.get_coordinates(geometry), int(swapped)
    if is_cut := degrees and _spans_antimeridian(corners, east):
        geometry = shapely.transform(geometry, lambda own: _eastward(own, east))
    if not is_spiky(corners):
        # The lobes of a ring that crosses itself would cancel, and throw its centroid far off.
        geometry = shapely.make_valid(geometry, method="structure")
    centre = list(geometry.centroid.coords[0][:2])
    if is_cut and centre[east] > 180:
        centre[east] -= 360
    return centre[0], centre[1]
