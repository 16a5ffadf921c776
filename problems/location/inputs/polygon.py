"""A convex polygon as inequalities between monomials."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from problems._arrays import Array
from problems.location.inputs.points import PointsLike, read_coordinates, require_finite
from tropical import TropicalError, max_plus
from tropical.report import show_value
from tropical.solving import Kind, Number, Row, RowTable, Workspace, as_exact, kind_of

Corner = tuple[Fraction, Fraction]


class Polygon(NamedTuple):
    """Its corners, anticlockwise, and the array that they were read from."""

    corners: list[Corner]
    given: Array
    labels: list[str]


def read_corners(within: PointsLike) -> Array:
    """The corners as an array with two columns."""
    array = read_coordinates(within, "corner")
    require_finite(array, "corner")
    if array.shape[1] != 2 or kind_of(array) == Kind.SYMBOLIC:
        raise TropicalError(
            "A polygon's corners must be pairs of numbers, such as [(0, 0), (4, 0), (0, 3)]."
        )
    return array


def _exact(number: Number) -> Fraction:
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


def read_polygon(array: Array, shown: Array | None = None) -> Polygon:
    """Corners in either direction, closed or not. Messages quote the ``shown`` coordinates."""
    exact = [(_exact(x), _exact(y)) for x, y in array.tolist()]
    names = [show_value(tuple(row)).text for row in (array if shown is None else shown).tolist()]
    kept = [k for k, corner in enumerate(exact) if corner != exact[k - 1]]
    around = zip([*kept[-1:], *kept[:-1]], kept, [*kept[1:], *kept[:1]], strict=True)
    space = Workspace(max_plus, array.ravel().tolist(), exact=True)
    largest = max(abs(x) for corner in exact for x in corner)
    blur = _exact(space.lower(space.slack(space.lift(largest, "A corner"))))
    turns = {k: _turn(exact[i], exact[k], exact[j], blur) for i, k, j in around}
    if sum(map(abs, turns.values())) < 3:
        raise TropicalError(
            "The polygon has no area. Give at least three corners that are not in line."
        )
    # The lowest corner of any polygon is a convex one, so it shows the direction.
    direction = turns[min((k for k in kept if turns[k]), key=exact.__getitem__)]
    rises = [exact[k] > exact[i] for i, k in zip([kept[-1], *kept[:-1]], kept, strict=True)]
    dent = next((k for k, turn in turns.items() if turn == -direction), None)
    if dent is not None or sum(rises[k] != rises[k - 1] for k in range(len(rises))) > 2:
        fault = (
            "its sides cross or double back"
            if dent is None
            else f"it bends inwards at {names[dent]}"
        )
        raise TropicalError(
            f"The polygon is not convex: {fault}. List the corners in order, or split it into "
            "convex parts and take the best answer."
        )
    order = [k for k in kept if turns[k]][::direction]
    sides = zip(order, [*order[1:], order[0]], strict=True)
    labels = [f"the polygon's side from {names[i]} to {names[j]}" for i, j in sides]
    return Polygon([exact[k] for k in order], array, labels)


def polygon_table(space: Workspace[Number], polygon: Polygon) -> RowTable[Number]:
    """n · x ≤ n · corner for each side's outward normal n, which is (corner⁻¹ x)^n ≤ 𝟙."""
    corners = polygon.corners
    sides = []
    for (x, y), (next_x, next_y) in zip(corners, [*corners[1:], corners[0]], strict=True):
        length = max(abs(next_y - y), abs(x - next_x))
        normal = ((next_y - y) / length, (x - next_x) / length)
        sides.append((-normal[0] * x - normal[1] * y, *normal))
    pairs = zip(sides, polygon.labels, strict=True)
    table = RowTable.of(
        [Row(space.lift(c, "A side"), tuple(e), 0, label) for (c, *e), label in pairs]
    )
    if len(sides) < 16 or polygon.given.dtype == object:
        return table
    floats = np.array(sides, dtype=np.float64).T.copy()
    return table._replace(logarithms=floats[0], exponents=floats[1:])
