"""The part of a plane in which to draw a table's map."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations

import numpy as np

from tropical._algebra.arrays import Floats
from tropical._algebra.ties import rounding_error
from tropical._cases.conditions import Piece
from tropical._display.plane import TropicalPlane


def _landmarks(lines: Floats) -> Iterator[Floats]:
    """The corners of the region where x, y and 1 times each row is at most 0; or else its edges' feet."""
    sloping = lines[lines[:, :2].any(axis=1)]
    pairs = (np.array(pair) for pair in combinations(sloping, 2))
    crossing = (x for x in pairs if x[0, 0] * x[1, 1] != x[0, 1] * x[1, 0])
    corners = [np.linalg.solve(x[:, :2], -x[:, 2]) for x in crossing]
    feet = [-row[2] * row[:2] / (row[:2] @ row[:2]) for row in sloping]
    for point in corners or feet:
        whole = np.append(point, 1)
        if (lines @ whole <= rounding_error(len(lines) * (abs(lines) @ abs(whole) + 1))).all():
            yield point


def window(
    pieces: Iterable[Piece], plane: TropicalPlane, axes: list[int], fixed: Mapping[int, float]
) -> Floats:
    """A row (lower, upper) for each of the two ``axes``, round all points where cases meet."""
    points: list[Floats] = []
    others = plane.inward(np.array(list(fixed.values()), dtype=np.float64))
    for piece in filter(None, pieces):
        exponents = np.array([term.exponents for term, _ in piece], dtype=np.float64)
        numbers = [term.number for term, _ in piece]
        offsets = [0 if x is None else plane.inward(np.array(float(x.value))) for x in numbers]
        constants = exponents[:, list(fixed)] @ others + np.array(offsets)
        points += _landmarks(np.column_stack([exponents[:, axes], constants]))
    marks = np.array(points or [np.zeros(2)])
    low, high = marks.min(axis=0), marks.max(axis=0)
    margin = max((high - low).max() / 2, 3.0 if plane.additive else 1.0)
    return np.sort(plane.outward(np.column_stack([low - margin, high + margin])), axis=1)
