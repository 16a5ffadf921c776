"""The feasible points up to a level of the objective: a few half-planes, whatever the weights."""

import math
from fractions import Fraction

import numpy as np

from problems._arrays import Floats, Mask
from problems._precision import contenders
from problems.location.inputs.metric import patterns_of
from problems.location.inputs.points import Points
from problems.location.inputs.polygon import Corner, HalfPlane, exact_coordinate
from problems.location.passes.screening import values_of
from problems.location.problem import Reduced
from tropical import max_plus
from tropical.solving import as_floats

_MOST_COMPARED = 4
_BLOCK = 16384


class _Pull:
    """Points that each allow a ball, whose radius is (level − h)/w."""

    def __init__(self, points: Points, problem: Reduced) -> None:
        weights = (
            np.ones(len(points))
            if points.weights is None
            else as_floats(points.weights, "A weight")
        )
        (rows,) = np.nonzero(weights > 0)
        self._points, self._patterns = points.subset(rows), patterns_of(problem.metric, 2)
        self.weights = weights[rows]
        addends = self._points.addends
        self._addends = np.zeros(len(rows)) if addends is None else as_floats(addends, "An addend")
        coordinates = as_floats(self._points.coordinates, "A point")
        self._heights = [values_of(coordinates, pattern) for pattern in self._patterns]
        self._reach = np.abs(coordinates).sum(axis=1)
        self._normals = [
            [-dict(pattern).get(axis, 0) for axis in (0, 1)] for pattern in self._patterns
        ]

    def floats(self, level: float) -> list[list[float]]:
        radii = (level - self._addends) / self.weights
        pairs = zip(self._heights, self._normals, strict=True)
        return [[(heights - radii).max(), *normal] for heights, normal in pairs if len(radii)]

    def exact(self, level: Fraction) -> list[HalfPlane]:
        points, planes = self._points, []
        radii = (float(level) - self._addends) / self.weights
        sizes = (abs(float(level)) + np.abs(self._addends)) / self.weights
        for heights, (east, north) in zip(self._heights, self._normals, strict=True):
            for row in contenders(heights - radii, sizes + self._reach, _MOST_COMPARED).tolist():
                x, y = map(exact_coordinate, points.coordinates[row].tolist())
                h = 0 if points.addends is None else exact_coordinate(points.addends.item(row))
                w = 1 if points.weights is None else exact_coordinate(points.weights.item(row))
                planes.append(
                    HalfPlane(
                        (h - level) / w - east * x - north * y, Fraction(east), Fraction(north)
                    )
                )
        return list({plane[1:3]: plane for plane in sorted(planes)}.values())

    def value_at(self, point: Floats) -> float:
        pairs = zip(self._heights, self._normals, strict=True)
        distances = np.max([heights + np.dot(normal, point) for heights, normal in pairs], axis=0)
        return float((self.weights * distances + self._addends).max(initial=-math.inf))


class LevelSets:
    """Floats screen many sides at once, and fractions settle the few that are left."""

    def __init__(self, problem: Reduced) -> None:
        self._pull = _Pull(problem.points, problem)
        self.value_at, self.heaviest = self._pull.value_at, float(self._pull.weights.max(initial=0))
        self._fixed = list(problem.half_planes)
        if problem.limited:
            self._fixed += _Pull(problem.limited, problem).exact(Fraction(0))
        for axis, ends in enumerate(problem.bounds):
            for sign, end in zip((-1, 1), ends, strict=True):
                value = None if end is None or end == sign * math.inf else max_plus(end).value
                if value is not None:
                    east, north = (Fraction(sign if axis == k else 0) for k in (0, 1))
                    self._fixed.append(HalfPlane(-sign * exact_coordinate(value), east, north))

    def exact(self, level: Fraction) -> list[HalfPlane]:
        return self._pull.exact(level) + self._fixed

    def size(self, level: float) -> float:
        """The scale of the rounding errors in the objective's half-planes."""
        return max((abs(offset) for offset, _, _ in self._pull.floats(level)), default=0.0)

    def _planes(self, level: float | None) -> list[list[float]]:
        planes = [list(map(float, plane[:3])) for plane in self._fixed]
        return planes + ([] if level is None else self._pull.floats(level))

    def ranges(self, sides: Floats, level: float | None, margin: float) -> tuple[Floats, Floats]:
        """The shares of each side between which it is in the set. Without a level, in the constraints."""
        return self._ranges(sides, self._planes(level), margin)

    @staticmethod
    def _ranges(sides: Floats, planes: list[list[float]], margin: float) -> tuple[Floats, Floats]:
        first, last = np.zeros(len(sides)), np.ones(len(sides))
        for offset, east, north in planes:
            start, end = (
                sides[:, k, 0] * east + sides[:, k, 1] * north + (offset - margin) for k in (0, 1)
            )
            with np.errstate(divide="ignore", invalid="ignore"):
                crossing = start / (start - end)
            first = np.where(
                start > 0, np.maximum(first, np.where(end > 0, math.inf, crossing)), first
            )
            last = np.where((end > 0) & (start <= 0), np.minimum(last, crossing), last)
        return first, last

    def meets(self, sides: Floats, level: float | None, margin: float) -> Mask:
        """Block by block, which stays in the cache."""
        planes, meets = self._planes(level), np.empty(len(sides), dtype=bool)
        for start in range(0, len(sides), _BLOCK):
            block = slice(start, start + _BLOCK)
            meets[block] = np.less_equal(*self._ranges(sides[block], planes, margin))
        return meets


def clip(
    side: tuple[Corner, Corner], planes: list[HalfPlane], leeway: Fraction
) -> tuple[Corner, ...]:
    """The part of a side within the half-planes: its two ends, one point, or nothing.

    An end within ``leeway`` of a line is on it, so a side that only rounding has tilted stays whole.
    """
    (ax, ay), (bx, by) = side
    first, last = Fraction(0), Fraction(1)
    for plane in planes:
        start, end = (Fraction(0) if -leeway <= x <= leeway else x for x in map(plane.excess, side))
        if start > 0 and end > 0:
            return ()
        if abs(start - end) <= leeway:
            continue
        if start > 0:
            first = max(first, start / (start - end))
        elif end > 0:
            last = min(last, start / (start - end))
    ends = [(ax + share * (bx - ax), ay + share * (by - ay)) for share in (first, last)]
    if (last - first) * (abs(bx - ax) + abs(by - ay)) > 4 * leeway:
        return tuple(sorted(ends))
    # Of two ends that differ by rounding, a given corner is the better one.
    for point in ends[::-1] if last == 1 else ends:
        if all(plane.excess(point) <= 4 * leeway for plane in planes):
            return (point,)
    return ()
