"""The whole optimal set, as corners and directions, by the double description method.

Corners have the semifield's values as coordinates. Directions are integer vectors d, along which a
point moves as x ⊗ λ^d.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cmp_to_key
from itertools import compress
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from tropical._algebra.element import Element, Point
from tropical._algebra.rationals import integer_multiple
from tropical._algebra.ties import rounding_error
from tropical._errors import TropicalError
from tropical._optimization.bounds import ValueRow
from tropical._optimization.optimum import Optimum
from tropical._optimization.search import Key, Rows, excess_of, steepness

T = TypeVar("T")

MOST_CORNERS = 1024

Direction: TypeAlias = tuple[int, ...]

# Every ray is tight on this imaginary inequality, and no corner is.
_AT_INFINITY = 1


class _Generator(NamedTuple, Generic[T]):
    """A corner or a ray, with a bit for each inequality on which it is tight."""

    corner: Point[T]
    ray: Direction
    tight: int


def _dot(exponents: Sequence[int | Fraction], direction: Direction) -> Fraction | int:
    return sum(e * d for e, d in zip(exponents, direction, strict=True))


def _flattened(
    direction: Direction, along: Direction, exponents: Sequence[int | Fraction]
) -> Direction:
    """The direction plus the multiple of another that leaves a monomial constant."""
    ratio = Fraction(_dot(exponents, direction), _dot(exponents, along))
    whole, _ = integer_multiple([d - ratio * a for d, a in zip(direction, along, strict=True)])
    return tuple(entry // (math.gcd(*whole) or 1) for entry in whole)


def _restricted(
    lines: list[Direction], exponents: Sequence[int | Fraction]
) -> tuple[list[Direction], Direction]:
    """The lines on which a monomial is constant, and one on which it falls, if there is one."""
    for index, line in enumerate(lines):
        if slope := _dot(exponents, line):
            others = [_flattened(x, line, exponents) for x in lines[:index] + lines[index + 1 :]]
            return others, line if slope < 0 else tuple(-entry for entry in line)
    return lines, ()


class OptimalSet(Generic[T]):
    """Starts as the whole space, and is cut by each row that some corner or direction violates."""

    def __init__(self, rows: Rows[T], solved: Optimum[T]) -> None:
        self._rows, self._level = rows, solved.minimum
        self._axes = [tuple(int(j == k) for j in range(rows.width)) for k in range(rows.width)]
        self._lines = self._axes
        self._generators = [_Generator(solved.point, (), 0)]
        self._cuts: dict[Key, ValueRow[T]] = {}
        # The rows of the proof hold with equality at every optimal point.
        for key in solved.proof:
            self._lines, _ = _restricted(self._lines, rows[key].exponents)
        self._axes = self._lines
        self._settled = set(solved.proof)
        if self._lines:
            self._cut_until_valid()
        self.corners = self._distinct([g.corner for g in self._generators if g.corner])
        self.rays = [g.ray for g in self._generators if g.ray] + self._both_ways()

    def _both_ways(self) -> list[Direction]:
        return [tuple(sign * entry for entry in line) for line in self._lines for sign in (1, -1)]

    def _cut_until_valid(self) -> None:
        directions = self._rows.directions(descent=0)
        valid_corners: dict[int, Point[T]] = {}
        valid_rays: set[Direction] = set()

        def violated() -> list[Key]:
            rays = self._both_ways() + [g.ray for g in self._generators if g.ray]
            for ray in (ray for ray in rays if ray not in valid_rays):
                point = tuple(directions.space.lift(entry, "A direction") for entry in ray)
                if keys := directions.violated(point, directions.space.one, self._settled):
                    return keys
                valid_rays.add(ray)
            for corner in (g.corner for g in self._generators if g.corner):
                if id(corner) not in valid_corners:
                    if keys := self._rows.violated(corner, self._level, self._settled):
                        return keys
                    valid_corners[id(corner)] = corner
            return []

        while keys := violated():
            self._cut(keys[0])

    def _moved(
        self, generator: _Generator[T], along: Direction, row: ValueRow[T], tight: int
    ) -> _Generator[T]:
        """The corner or ray moved along a direction until the row is tight."""
        if generator.ray:
            return _Generator((), _flattened(generator.ray, along, row.exponents), tight)
        excess, slope = excess_of(row, generator.corner, self._level), _dot(row.exponents, along)
        pairs = zip(generator.corner, along, strict=True)
        return _Generator(tuple(x / excess ** Fraction(d, slope) for x, d in pairs), (), tight)

    def _side(self, generator: _Generator[T], row: ValueRow[T]) -> int:
        if generator.ray:
            slope = _dot(row.exponents, generator.ray)
            return (slope > 0) - (slope < 0)
        excess, space = excess_of(row, generator.corner, self._level), self._rows.space
        slack = space.one
        if space._arithmetic.approximate:
            slack = space.slack(self._level, *generator.corner) ** steepness(row)
        return 1 if excess > slack else -1 if excess * slack < space.one else 0

    def _crossing(
        self, first: _Generator[T], second: _Generator[T], row: ValueRow[T], bit: int
    ) -> _Generator[T]:
        common = first.tight & second.tight
        if first.ray or second.ray:
            start, end = (first, second) if second.ray else (second, first)
            return self._moved(start, end.ray, row, common | bit)
        edge = self._axes
        for position, cut in enumerate(self._cuts.values()):
            if common & 2 << position:
                edge, _ = _restricted(edge, cut.exponents)
        _, along = _restricted(edge, row.exponents)
        # Without a direction, the two corners differ only by a user's semifield's rounding.
        return self._moved(first, along, row, common | bit) if along else second

    def _cut(self, key: Key) -> None:
        row, bit = self._rows[key], 2 << len(self._cuts)
        self._settled.add(key)
        self._lines, falling = _restricted(self._lines, row.exponents)
        if falling:
            kept = [self._moved(g, falling, row, g.tight | bit) for g in self._generators]
            kept.append(_Generator((), falling, (bit - 1) | _AT_INFINITY))
        else:
            sides = [(g, self._side(g, row)) for g in self._generators]
            kept = [
                g if side else g._replace(tight=g.tight | bit) for g, side in sides if side <= 0
            ]
            kept += [
                self._crossing(outside, inside, row, bit)
                for outside, side in sides
                if side > 0
                for inside, other_side in sides
                if other_side < 0 and self._adjacent(outside, inside)
            ]
        if len(kept) > MOST_CORNERS:
            raise TropicalError(
                f"The optimal set has more than {MOST_CORNERS} corners, which is the limit. "
                "Use minimum and contains() instead."
            )
        # The set is not empty, so a row that would empty it is violated by rounding alone.
        if any(generator.corner for generator in kept):
            self._generators, self._cuts[key] = kept, row

    def _adjacent(self, first: _Generator[T], second: _Generator[T]) -> bool:
        common = first.tight & second.tight
        if common.bit_count() < len(self._axes) - len(self._lines) - 1:
            return False
        return sum(g.tight & common == common for g in self._generators) == 2

    def _distinct(self, corners: list[Point[T]]) -> list[Point[T]]:
        """The corners in lexicographic order, less those that differ by rounding alone."""
        space, ordered = self._rows.space, sorted(corners, key=cmp_to_key(_compare))
        if not space._forgives or len(ordered) == 1:
            return ordered
        level = self._level ** self._gentlest()
        images = np.array(
            [[space._arithmetic.logarithm(x._value) or 0.0 for x in c] for c in ordered]
        )
        # An error in one row moves each corner that it helps to fix.
        steps = 1 + self._rows.width
        kept: list[int] = []
        for index, corner in enumerate(ordered):
            slack = space.slack(*corner, level) ** steps
            reach = 2 * (space._arithmetic.logarithm(slack._value) or math.inf)
            reach += rounding_error(1 + np.abs(images[index]).max())
            rivals = compress(kept, np.abs(images[kept] - images[index]).max(axis=1) <= reach)
            if not any(_near(corner, ordered[other], slack) for other in rivals):
                kept.append(index)
        return [ordered[index] for index in kept]

    def _gentlest(self) -> Fraction:
        """An error in μ moves a corner by that error over an exponent."""
        slopes = (steepness(self._rows[key]) - 1 for key in self._settled)
        return 1 / Fraction(max(slopes, default=1) or 1)


def _compare(first: Point[T], second: Point[T]) -> int:
    for x, y in zip(first, second, strict=True):
        if x != y:
            return -1 if x <= y else 1
    return 0


def _near(first: Sequence[Element[T]], second: Sequence[Element[T]], slack: Element[T]) -> bool:
    return all(x <= y * slack and y <= x * slack for x, y in zip(first, second, strict=True))
