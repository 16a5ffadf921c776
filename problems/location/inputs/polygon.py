"""A convex polygon as inequalities between monomials."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from problems._arrays import Array
from tropical import TropicalError, max_plus
from tropical.report import show_value
from tropical.solving import Number, Row, RowTable, Workspace, as_exact

Corner = tuple[Fraction, Fraction]

NO_AREA = "The polygon has no area. Give at least three corners that are not in line."


class HalfPlane(NamedTuple):
    """offset + east · x + north · y ≤ 0, which in max-plus is a monomial that is at most 𝟙."""

    offset: Fraction
    east: Fraction
    north: Fraction
    label: str = ""

    def excess(self, point: Corner) -> Fraction:
        return self.offset + self.east * point[0] + self.north * point[1]


class Polygon(NamedTuple):
    """Its corners, anticlockwise, its sides, and the array that they were read from."""

    corners: list[Corner]
    sides: list[HalfPlane]
    given: Array


def side_planes(start: Corner, end: Corner) -> list[HalfPlane]:
    """The four half-planes that meet in a segment. The first is that on its left."""
    length = max(abs(end[0] - start[0]), abs(end[1] - start[1]))
    east, north = (
        ((b - a) / length for a, b in zip(start, end, strict=True))
        if length
        else (Fraction(1), Fraction(0))
    )
    normals = [
        (start, north, -east),
        (start, -north, east),
        (start, -east, -north),
        (end, east, north),
    ]
    return [HalfPlane(-x * a - y * b, a, b) for (x, y), a, b in normals]


def exact_coordinate(number: Number) -> Fraction:
    """A float is the decimal that it prints as."""
    exact = as_exact(number, "A corner")
    if not isinstance(exact, Fraction):
        raise TropicalError(
            f"A corner has the coordinate {number}. Give a finite, rational number."
        )
    return exact


def _turn(before: Corner, at: Corner, after: Corner, blur: Fraction) -> int:
    """1 for a left turn, -1 for a right turn, and 0 for going straight on or back."""
    (ax, ay), (bx, by) = ((q[0] - p[0], q[1] - p[1]) for p, q in ((before, at), (at, after)))
    cross = ax * by - ay * bx
    noise = blur * sum(map(abs, (ax, ay, bx, by)))
    return (cross > noise) - (cross < -noise)


def convex_polygon(array: Array, shown: Array) -> Polygon | None:
    """Corners in either direction, closed or not, if they are convex. Labels quote the ``shown`` ones."""
    exact = [(exact_coordinate(x), exact_coordinate(y)) for x, y in array.tolist()]
    names = [show_value(tuple(row)).text for row in shown.tolist()]
    kept = [k for k, corner in enumerate(exact) if corner != exact[k - 1]]
    around = zip([*kept[-1:], *kept[:-1]], kept, [*kept[1:], *kept[:1]], strict=True)
    space = Workspace(max_plus, array.ravel().tolist(), exact=True)
    largest = max(abs(x) for corner in exact for x in corner)
    blur = exact_coordinate(space.lower(space.slack(space.lift(largest, "A corner"))))
    turns = {k: _turn(exact[i], exact[k], exact[j], blur) for i, k, j in around}
    if sum(map(abs, turns.values())) < 3:
        raise TropicalError(NO_AREA)
    # The lowest corner of any polygon is a convex one, so it shows the direction.
    direction = turns[min((k for k in kept if turns[k]), key=exact.__getitem__)]
    rises = [exact[k] > exact[i] for i, k in zip([kept[-1], *kept[:-1]], kept, strict=True)]
    dent = next((k for k, turn in turns.items() if turn == -direction), None)
    if dent is not None or sum(rises[k] != rises[k - 1] for k in range(len(rises))) > 2:
        return None
    order = [k for k in kept if turns[k]][::direction]
    sides = zip(order, [*order[1:], order[0]], strict=True)
    planes = [
        side_planes(exact[i], exact[j])[0]._replace(
            label=f"the polygon's side from {names[i]} to {names[j]}"
        )
        for i, j in sides
    ]
    return Polygon([exact[k] for k in order], planes, array)


def plane_table(
    space: Workspace[Number], planes: Sequence[HalfPlane], floats: bool
) -> RowTable[Number]:
    """The half-planes as rows. If they came from ``floats``, many can be screened."""
    table = RowTable.of(
        [Row(space.lift(c, "A side"), (east, north), 0, label) for c, east, north, label in planes]
    )
    if len(planes) < 16 or not floats:
        return table
    numbers = np.array([plane[:3] for plane in planes], dtype=np.float64).T.copy()
    return table._replace(logarithms=numbers[0], exponents=numbers[1:])
