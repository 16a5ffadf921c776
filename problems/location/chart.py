"""From the user's coordinates to those that are solved in: degrees to kilometres, then along the streets."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from problems._arrays import Array, Floats
from problems.location.inputs.geography import Plane, as_degrees
from problems.location.inputs.points import End
from problems.location.inputs.polygon import HalfPlane
from tropical import TropicalError, max_plus
from tropical.solving import Box, Workspace, as_floats, is_batch


def _not_floats() -> TropicalError:
    return TropicalError(
        "Turning the street grid is irrational, so it cannot be exact or symbolic. Give floats."
    )


def read_angle(angle: float | Fraction | None) -> float:
    """A quarter turn changes neither distance, so it counts as none."""
    if angle is None:
        return 0.0
    if is_batch(angle) or not math.isfinite(degrees := float(as_floats(angle, "grid_angle"))):
        raise TropicalError(f"grid_angle is {angle!r}. Give one number of degrees.")
    # The remainder of a tiny negative angle rounds to 90.
    return 0.0 if degrees % 90 in (0, 90) else degrees


@dataclass(frozen=True)
class Chart:
    """The ``angle`` is in degrees, counter-clockwise."""

    plane: Plane | None = None
    angle: float = 0.0

    @property
    def _turn(self) -> Floats:
        """Its columns are the streets' directions."""
        turn = math.radians(self.angle % 90)
        cosine, sine = math.cos(turn), math.sin(turn)
        return np.array([(cosine, -sine), (sine, cosine)])

    def _turned(self, coordinates: Array) -> Array:
        if not self.angle:
            return coordinates
        if coordinates.dtype == object:
            raise _not_floats()
        # Not a matrix product, whose rounding can differ between equal rows.
        floats = as_floats(coordinates, "A coordinate")
        turned: Floats = floats[:, :1] * self._turn[0] + floats[:, 1:] * self._turn[1]
        return turned

    def inward(self, coordinates: Array, label: str = "point") -> Array:
        if self.plane is not None:
            coordinates = self.plane.project(as_degrees(coordinates, label))
        return self._turned(coordinates)

    def unwrapped(self, corners: Array) -> Array:
        """A polygon in the user's coordinates, with longitudes that keep it in one piece."""
        if self.plane is None:
            return corners
        return self.plane.unwrapped_outline(as_degrees(corners, "corner"))

    def placed(self, unwrapped: Array) -> Array:
        """Such corners on the chart."""
        if self.plane is not None:
            unwrapped = self.plane.scaled(as_floats(unwrapped, "A corner"))
        return self._turned(unwrapped)

    def unturned(self, coordinates: Floats) -> Floats:
        return coordinates @ self._turn.T if self.angle else coordinates

    def outward(self, coordinates: Floats, wrapped: bool = True) -> Floats:
        """Unless ``wrapped``, longitudes run on across the antimeridian."""
        flat = self.unturned(coordinates)
        return flat if self.plane is None else self.plane.unproject(flat, wrapped)

    def half_planes(self, box: list[tuple[End, End]]) -> tuple[HalfPlane, ...]:
        """Bounds on the axes before the turn, in the coordinates after it."""
        ends = [end for pair in box for end in pair]
        if any(map(is_batch, ends)):
            raise TropicalError(
                "A turned street grid takes one region at a time. Loop over the regions."
            )
        space = Workspace(max_plus, ends)
        if space.symbolic:
            raise _not_floats()
        planes = []
        for name, axis, interval in zip(
            "xy", self._turn.tolist(), Box(space, box, "xy").intervals, strict=True
        ):
            for sign, side, end in zip((-1, 1), ("lower", "upper"), interval, strict=True):
                if end is not None and math.isfinite(
                    value := float(as_floats(space.lower(end), "A bound"))
                ):
                    east, north = (sign * Fraction(x) for x in axis)
                    planes.append(
                        HalfPlane(
                            -sign * Fraction(value), east, north, f"the {side} bound of {name}"
                        )
                    )
        return tuple(planes)
