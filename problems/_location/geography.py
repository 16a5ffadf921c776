"""Longitude and latitude on a local east/north scale in kilometres, which keeps a box a box."""

import math
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from tropical import TropicalError
from tropical._algebra.arrays import Array
from tropical._display.values import show_value
from tropical._numbers.float_arrays import Floats, as_floats
from tropical._numbers.floats import as_float
from tropical._numbers.kinds import Kind, kind_of

KILOMETRES_PER_DEGREE = 6371.0088 * math.pi / 180
"""On the sphere of the Earth's mean radius."""

NOTABLE_DISTORTION = 0.01


class DistortionWarning(UserWarning):
    """Degrees are measured on a plane that is off by more than 1%, or as if they were planar."""

    __module__ = "problems"


def looks_like_degrees(coordinates: Array) -> bool:
    """Whether all rows can be a longitude and a latitude."""
    if coordinates.shape[1] != 2:
        return False
    east, north = as_floats(coordinates, "A coordinate").T
    return bool(east.min() >= -180 and east.max() <= 360 and np.abs(north).max() <= 90)


def as_degrees(coordinates: Array, label: str) -> Floats:
    """Refuse what cannot be a longitude and a latitude."""
    if coordinates.dtype == object:
        raise TropicalError(
            "The scale of longitude is irrational, so it cannot be exact or symbolic. "
            "Give floats, or treat the coordinates as planar."
        )
    if not looks_like_degrees(coordinates):
        raise TropicalError(
            f"The {label}s are not pairs of a longitude in [-180, 360] and a latitude in [-90, 90]. "
            "Check their order, or treat them as planar."
        )
    return as_floats(coordinates, "A coordinate")


@dataclass
class Extent:
    """Which longitudes and latitudes occur, gathered batch by batch."""

    south: float = math.inf
    north: float = -math.inf
    occupied: Array = field(default_factory=lambda: np.zeros(360, dtype=bool))

    def include(self, degrees: Floats) -> None:
        self.south, self.north = (
            min(self.south, degrees[:, 1].min()),
            max(self.north, degrees[:, 1].max()),
        )
        self.occupied[np.floor(degrees[:, 0]).astype(np.intp) % 360] = True

    def plane(self) -> "Plane":
        """The map is cut in the widest gap between longitudes, wherever the antimeridian is."""
        (degrees,) = np.nonzero(self.occupied)
        gaps = np.diff(degrees, append=degrees[0] + 360)
        widest = int(np.argmax(gaps))
        middle = degrees[widest] + (gaps[widest] + 1) / 2 + 180
        return Plane(float((middle + 180) % 360 - 180), float(self.south), float(self.north))


@dataclass(frozen=True)
class Plane:
    """An equirectangular map, true to scale on the middle latitude of the points."""

    meridian: float
    south: float
    north: float

    @property
    def latitude(self) -> float:
        return (self.south + self.north) / 2

    @property
    def east_scale(self) -> float:
        return KILOMETRES_PER_DEGREE * math.cos(math.radians(self.latitude))

    def distortion(self, *latitudes: float) -> float:
        """The greatest relative error of an east–west distance, on the points and these latitudes."""
        south, north = (
            min(self.south, *latitudes, self.south),
            max(self.north, *latitudes, self.north),
        )
        nearest_equator = min(max(0.0, south), north)
        scales = (math.cos(math.radians(x)) for x in (south, north, nearest_equator))
        return max(abs(math.cos(math.radians(self.latitude)) / scale - 1) for scale in scales)

    def _eastward(self, longitude: Floats | float) -> Floats:
        offset = np.subtract(longitude, self.meridian)
        return cast("Floats", offset - 360 * np.round(offset / 360))

    def project(self, degrees: Floats) -> Floats:
        """Kilometres east and north of the middle."""
        east = self._eastward(degrees[:, 0]) * self.east_scale
        return np.column_stack([east, (degrees[:, 1] - self.latitude) * KILOMETRES_PER_DEGREE])

    def unproject(self, kilometres: Floats, wrapped: bool = True) -> Floats:
        """Degrees again. Unless ``wrapped``, longitudes run on across the antimeridian."""
        east = self.meridian + kilometres[..., 0] / self.east_scale
        east = east - 360 * np.round(east / 360) if wrapped else east
        return np.stack([east, self.latitude + kilometres[..., 1] / KILOMETRES_PER_DEGREE], axis=-1)

    def project_bounds(self, pairs: list[tuple[object, object]]) -> list[tuple[object, object]]:
        """West to east, which may cross the antimeridian, and south to north."""
        if any(kind_of(end) != Kind.FLOAT for pair in pairs for end in pair):
            as_degrees(np.empty(0, dtype=object), "bound")
        west, east, south, north = (_bound(end) for pair in pairs for end in pair)
        if south is not None and north is not None and south > north:
            raise _reversed("latitudes", south, north)
        if any(abs(latitude or 0) > 90 for latitude in (south, north)):
            raise TropicalError(
                "A bound on the latitude is outside [-90, 90]. Longitude comes first."
            )
        low, high = (None if x is None else float(self._eastward(x)) for x in (west, east))
        if west is not None and east is not None:
            width = east - west if west <= east else east - west + 360
            if west > east and not 0 < width <= 180:
                raise _reversed("longitudes", west, east)
            middle = float(self._eastward(west + width / 2))
            # Whole turns are added to the ends as projected, so that a point on an end stays on it.
            assert low is not None and high is not None
            low += 360 * round((middle - width / 2 - low) / 360)
            high += 360 * round((middle + width / 2 - high) / 360)
            low, high = (None, None) if width >= 360 else (low, high)
        return [
            (_scaled(low, 0, self.east_scale), _scaled(high, 0, self.east_scale)),
            (
                _scaled(south, self.latitude, KILOMETRES_PER_DEGREE),
                _scaled(north, self.latitude, KILOMETRES_PER_DEGREE),
            ),
        ]


def _bound(end: object) -> float | None:
    number = math.inf if end is None else as_float(end, "A bound in degrees")
    if math.isnan(number):
        raise TropicalError("A bound is NaN. Give a number, or None for no bound.")
    return None if math.isinf(number) else number


def _scaled(value: float | None, origin: float, scale: float) -> float | None:
    return None if value is None else (value - origin) * scale


def _reversed(what: str, first: float, second: float) -> TropicalError:
    return TropicalError(
        f"The {what} {show_value((first, second)).text} are in the wrong order. "
        f"Did you mean {show_value((second, first)).text}?"
    )
