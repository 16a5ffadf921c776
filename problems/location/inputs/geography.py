"""Longitude and latitude on a local east/north scale in kilometres, which keeps a box a box."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from problems._arrays import Array, Floats
from problems.location.inputs.points import End
from tropical import TropicalError
from tropical.report import show_value
from tropical.solving import Kind, as_floats, is_batch, kind_of

KILOMETRES_PER_DEGREE = 6371.0088 * math.pi / 180
"""On the sphere of the Earth's mean radius."""

NOTABLE_DISTORTION = 0.01

_Span = tuple[float | None, float | None]


class DistortionWarning(UserWarning):
    """Distances are not what they seem.

    The map is off by more than 1%, degrees are treated as planar, or a region or the zones lie nowhere
    near the points.
    """


def looks_like_degrees(coordinates: Array) -> bool:
    """Whether all rows can be a longitude and a latitude."""
    if coordinates.shape[1] != 2:
        return False
    east, north = as_floats(coordinates, "A coordinate").T
    return bool(east.min() >= -180 and east.max() <= 360 and np.abs(north).max() <= 90)


def _not_floats() -> TropicalError:
    return TropicalError(
        "The scale of longitude is irrational, so it cannot be exact or symbolic. "
        "Give floats, or treat the coordinates as planar."
    )


def as_degrees(coordinates: Array, label: str) -> Floats:
    """Refuse what cannot be a longitude and a latitude."""
    if coordinates.dtype == object:
        raise _not_floats()
    if not looks_like_degrees(coordinates):
        raise TropicalError(
            f"The {label}s are not pairs of a longitude in [-180, 360] and a latitude in [-90, 90]. "
            "Check their order, or treat them as planar."
        )
    return as_floats(coordinates, "A coordinate")


class Extent(NamedTuple):
    """The range of the latitudes, and within each whole degree that of the longitudes."""

    south: float
    north: float
    wests: Floats
    easts: Floats

    def merged(self, other: "Extent") -> "Extent":
        latitudes = min(self.south, other.south), max(self.north, other.north)
        return Extent(
            *latitudes, np.minimum(self.wests, other.wests), np.maximum(self.easts, other.easts)
        )

    def plane(self) -> "Plane":
        """The map is cut in the widest gap between longitudes, wherever the antimeridian is."""
        wests, easts = (ends[np.isfinite(ends)] for ends in (self.wests, self.easts))
        gaps = np.append(wests[1:], wests[0] + 360) - easts
        middle = easts[gaps.argmax()] + gaps.max() / 2 + 180
        return Plane(float((middle + 180) % 360 - 180), self.south, self.north)


def extent_of(degrees: Floats) -> Extent:
    """Where these points are."""
    east = np.where(degrees[:, 0] < 0, degrees[:, 0] + 360, degrees[:, 0])
    east[east == 360] = 0
    wests, easts, whole = np.full(360, math.inf), np.full(360, -math.inf), east.astype(np.intp)
    np.minimum.at(wests, whole, east)
    np.maximum.at(easts, whole, east)
    return Extent(float(degrees[:, 1].min()), float(degrees[:, 1].max()), wests, easts)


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

    def _unwrapped(self, longitude: Floats) -> Floats:
        return longitude - 360 * np.round((longitude - self.meridian) / 360)

    def project(self, degrees: Floats) -> Floats:
        """Kilometres from longitude and latitude 0, where they carry the degrees' own rounding."""
        east = self._unwrapped(degrees[:, 0]) * self.east_scale
        return np.column_stack([east, degrees[:, 1] * KILOMETRES_PER_DEGREE])

    def unwrapped_outline(self, degrees: Floats) -> Floats:
        """A polygon stays in one piece, on whichever side of the cut its middle lies."""
        east = np.unwrap(degrees[:, 0], period=360)
        steps = np.abs(np.diff(degrees[:, 0], append=degrees[0, 0]))
        if np.ptp(east) > 180 or ((steps > 180) & (steps < 270)).any():
            raise TropicalError(
                "The polygon is so wide that it is not clear which way round the globe it goes. "
                "Keep it within 180 degrees of longitude, or use bounds."
            )
        east -= 360 * np.round((east.mean() - self.meridian) / 360)
        # Whole turns are added to the given numbers, so that shared corners stay shared.
        turns = np.round((east - degrees[:, 0]) / 360)
        return np.column_stack([degrees[:, 0] + 360 * turns, degrees[:, 1]])

    def scaled(self, degrees: Floats) -> Floats:
        """Kilometres for longitudes that are unwrapped already."""
        return degrees * (self.east_scale, KILOMETRES_PER_DEGREE)

    def unproject(self, kilometres: Floats, wrapped: bool = True) -> Floats:
        """Degrees again. Unless ``wrapped``, longitudes run on across the antimeridian."""
        east = kilometres[..., 0] / self.east_scale
        east = east - 360 * np.round(east / 360) if wrapped else east
        return np.stack([east, kilometres[..., 1] / KILOMETRES_PER_DEGREE], axis=-1)

    def project_bounds(self, pairs: Sequence[tuple[End, End]]) -> list[list[_Span]]:
        """The boxes that the bounds make on the map: two, if the cut runs through them."""
        if any(kind_of(end) != Kind.FLOAT for pair in pairs for end in pair):
            raise _not_floats()
        if any(is_batch(end) for pair in pairs for end in pair):
            raise TropicalError("Degrees take one region at a time. Loop over the regions.")
        west, east, south, north = (_bound(end) for pair in pairs for end in pair)
        if south is not None and north is not None and south > north:
            raise _reversed("latitudes", south, north)
        if any(abs(latitude or 0) > 90 for latitude in (south, north)):
            raise TropicalError(
                "A bound on the latitude is outside [-90, 90]. Longitude comes first."
            )
        low, high = (None if x is None else x * KILOMETRES_PER_DEGREE for x in (south, north))
        return [[band, (low, high)] for band in self._bands(west, east)]

    def _bands(self, west: float | None, east: float | None) -> list[_Span]:
        """An absent side is the end of the range of longitudes, at ±180, or at 0 or 360."""
        end = 360 if max(west or 0, east or 0) > 180 else 180
        west, east = end - 360 if west is None else west, end if east is None else east
        crossing = 360 if west > east else 0
        if crossing and not 0 < east + 360 - west <= 180:
            raise _reversed("longitudes", west, east)
        if east - west >= 360:
            return [(None, None)]
        bands = [(west + turn, east + (crossing + turn)) for turn in range(-720, 721, 360)]
        return [
            (low * self.east_scale, high * self.east_scale)
            for low, high in bands
            if low <= self.meridian + 180 and high >= self.meridian - 180
        ]


def _bound(end: End) -> float | None:
    number = math.inf if end is None else float(as_floats(end, "A bound in degrees"))
    if math.isnan(number):
        raise TropicalError("A bound is NaN. Give a number, or None for no bound.")
    return None if math.isinf(number) else number


def _reversed(what: str, first: float, second: float) -> TropicalError:
    return TropicalError(
        f"The {what} {show_value((first, second)).text} are in the wrong order. "
        f"Did you mean {show_value((second, first)).text}?"
    )
