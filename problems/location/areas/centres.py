"""The point that stands for a polygon or a line among the points."""

import shapely
import shapely.geometry

from problems._arrays import Floats
from problems.location.areas.mending import is_spiky
from problems.location.inputs.geography import looks_like_degrees
from tropical import TropicalError


def _eastward(corners: Floats) -> Floats:
    return corners + (corners < 0) * (360, 0)


def _spans_antimeridian(corners: Floats) -> bool:
    """Whether the short way between its ends leads across 180°, where GeoJSON cuts a shape in two."""
    east, shifted = corners[:, 0], _eastward(corners)[:, 0]
    is_shorter = shifted.max() - shifted.min() < 180 < east.max() - east.min()
    return bool(is_shorter) and looks_like_degrees(corners)


def centre_of(shape: object, degrees: bool) -> tuple[float, float] | None:
    """The centroid of a GeoJSON geometry, or None if it is empty."""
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
    corners = shapely.get_coordinates(geometry)
    if is_cut := degrees and _spans_antimeridian(corners):
        geometry = shapely.transform(geometry, _eastward)
    if not is_spiky(corners):
        # The lobes of a ring that crosses itself would cancel, and throw its centroid far off.
        geometry = shapely.make_valid(geometry, method="structure")
    centre = geometry.centroid
    return centre.x - 360 if is_cut and centre.x > 180 else centre.x, centre.y
