"""Warnings that an answer may not mean what it seems to, from Python and from the command alike."""

import warnings

import numpy as np

from problems._arrays import Array, Floats
from problems.location.inputs.geography import NOTABLE_DISTORTION, DistortionWarning, Plane
from problems.location.inputs.shapes import Shapes
from problems.location.inputs.systems import WEB_MERCATOR, System
from problems.location.problem import Reduced
from tropical.solving import Kind, as_floats

# The gap between a polygon and the points, in sizes of the larger of them, beyond which it is odd.
_FAR = 5


def _warn(message: str) -> None:
    warnings.warn(message, DistortionWarning, stacklevel=5)


def warn_of_distortion(plane: Plane, latitude: float) -> None:
    if (error := plane.distortion(latitude)) > NOTABLE_DISTORTION:
        size = f"up to {error:.0%}" if error < 10 else "more than tenfold"
        _warn(
            f"The area is large: east-west distances are true at latitude {plane.latitude:.1f} and "
            f"off by {size} at its edge. For a better answer, use projected coordinates."
        )


def warn_of_web_mercator(system: System, north: float) -> None:
    if (excess := system.inflation(north)) > NOTABLE_DISTORTION:
        name = "Web Mercator" if system.name == WEB_MERCATOR else "Mercator's projection"
        _warn(
            f"{name} ({system.name}) inflates distances, here by about {excess:.0%}, so they are "
            "not true on the ground. Convert the input to degrees or to a local projection."
        )


def _box(arrays: list[Array]) -> Floats:
    """The least coordinates, and the greatest."""
    columns = [column for array in arrays for column in as_floats(array, "A corner").T]
    ends = np.array([(column.min(), column.max()) for column in columns]).reshape(-1, 2, 2)
    return np.array([ends[:, :, 0].min(axis=0), ends[:, :, 1].max(axis=0)])


def warn_of_far_shapes(problem: Reduced, shapes: Shapes) -> None:
    """The usual causes are another system, or latitude and longitude in the wrong order."""
    if problem.points.kind == Kind.SYMBOLIC:
        return
    points = _box([problem.points.coordinates, problem.sample.coordinates])
    inputs: dict[tuple[str, str], list[Array]] = {}
    for role, outline in shapes.with_roles:
        inputs.setdefault((role, outline.name), []).extend(outline.rings)
    for (role, name), rings in inputs.items():
        if not rings:
            continue
        own = _box(rings)
        gap = np.maximum(own[0] - points[1], points[0] - own[1]).max()
        if gap > _FAR * max(np.ptp(own, axis=0).max(), np.ptp(points, axis=0).max()):
            subject = "The region{} lies" if role == "Region" else "The zones to avoid{} lie"
            _warn(
                subject.format(f" in {name}" if name else "")
                + " nowhere near the points. Check that both have the same coordinate system, and "
                "that the longitude comes first."
            )
