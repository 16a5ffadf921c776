"""An optimal set that is a union of convex pieces: points, segments and polygons."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypeAlias

from problems.location.inputs.polygon import Corner

Piece: TypeAlias = tuple[Corner, ...]


def _cross(a: Corner, b: Corner, c: Corner) -> Fraction:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def apart(a: Corner, b: Corner) -> Fraction:
    """The rectilinear distance."""
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def holds(piece: Piece, point: Corner, leeway: Fraction) -> bool:
    """Whether a convex piece comes within ``leeway`` of the point."""
    for axis in (0, 1):
        values = [corner[axis] for corner in piece]
        if not min(values) - leeway <= point[axis] <= max(values) + leeway:
            return False
    # The point is outside just when some line through two corners has it alone on one side.
    for a in piece:
        for b in piece:
            margin = leeway * apart(a, b)
            if _cross(a, b, point) < -margin and all(_cross(a, b, c) >= 0 for c in piece):
                return False
    return True


def joined(pieces: Iterable[Piece], leeway: Fraction) -> list[Piece]:
    """Points and segments in order, with those that continue or repeat one another as one."""
    segments: list[Piece] = []
    ending_at: dict[Corner, list[int]] = {}
    listed = sorted(set(pieces))
    for start, end in (piece for piece in listed if len(piece) == 2):
        own = ending_at.get(start, [])
        straight = [k for k in own if holds((segments[k][0], end), start, leeway)]
        if straight:
            own.remove(straight[0])
            segments[straight[0]] = segments[straight[0]][0], end
        else:
            segments.append((start, end))
        ending_at.setdefault(end, []).append(straight[0] if straight else len(segments) - 1)
    ends = {corner for piece in listed if len(piece) == 2 for corner in piece}
    points: list[Piece] = []
    for (point,) in (piece for piece in listed if len(piece) == 1):
        if point not in ends and not any(
            holds(x, point, 8 * leeway) for x in (*points[-4:], *segments)
        ):
            points.append((point,))
    return sorted(points + segments)


def middle(piece: Sequence[Corner]) -> Corner:
    """The mean of the corners."""
    x, y = (sum(axis, Fraction(0)) / len(piece) for axis in zip(*piece, strict=True))
    return x, y
