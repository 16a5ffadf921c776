"""The whole optimal set, as corners and directions, by the double description method.

Corners have the semifield's values as coordinates. Directions are integer vectors d, along which a
point moves as x ⊗ λ^d.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cmp_to_key
from itertools import compress
from typing import NamedTuple, TypeAlias

import numpy as np

from problems._general.optimum import Optimum
from problems._general.rows import Key, Row, Rows
from problems._solvers.bounds import Point
from tropical import TropicalError
from tropical._algebra.element import Term
from tropical._algebra.rationals import integer_multiple
from tropical._algebra.ties import ROUNDING
from tropical._polynomials.terms import Exponents

MOST_CORNERS = 1024

Direction: TypeAlias = tuple[int, ...]

# Every ray is tight on this imaginary inequality, and no corner is.
_AT_INFINITY = 1


class _Generator(NamedTuple):
    """A corner or a ray, with a bit for each inequality on which it is tight."""

    corner: Point
    ray: Direction
    tight: int


def _dot(exponents: Exponents, direction: Direction) -> Fraction | int:
    return sum(e * d for e, d in zip(exponents, direction, strict=True))


def _flattened(direction: Direction, along: Direction, exponents: Exponents) -> Direction:
    """The direction plus the multiple of another that leaves a monomial constant."""
    ratio = Fraction(_dot(exponents, direction), _dot(exponents, along))
    whole, _ = integer_multiple([d - ratio * a for d, a in zip(direction, along, strict=True)])
    return tuple(entry // (math.gcd(*whole) or 1) for entry in whole)


def _restricted(lines: list[Direction], exponents: Exponents) -> tuple[list[Direction], Direction]:
    """The lines on which a monomial is constant, and one on which it falls, if there is one."""
    for index, line in enumerate(lines):
        if slope := _dot(exponents, line):
            others = [_flattened(x, line, exponents) for x in lines[:index] + lines[index + 1 :]]
            return others, line if slope < 0 else tuple(-entry for entry in line)
    return lines, ()


class OptimalSet:
    """Starts as the whole space, and is cut by each row that some corner or direction violates."""

    def __init__(self, rows: Rows, solved: Optimum) -> None:
        self._rows, self._level = rows, solved.minimum
        self._axes = [tuple(int(j == k) for j in range(rows.width)) for k in range(rows.width)]
        self._lines = self._axes
        self._generators = [_Generator(solved.point, (), 0)]
        self._cuts: dict[Key, Row] = {}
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
        valid: dict[int, object] = {}

        def violated(candidate: Point | Direction) -> list[Key]:
            if isinstance(candidate[0], int):
                point = tuple(directions.space.lift(entry, "A direction") for entry in candidate)
                return directions.violated(point, directions.space.one, self._settled)
            return self._rows.violated(candidate, self._level, self._settled)

        while True:
            for candidate in self._both_ways() + [g.corner or g.ray for g in self._generators]:
                if id(candidate) not in valid and (keys := violated(candidate)):
                    self._cut(keys[0])
                    break
                valid[id(candidate)] = candidate
            else:
                return

    def _moved(self, generator: _Generator, along: Direction, row: Row, tight: int) -> _Generator:
        """The corner or ray moved along a direction until the row is tight."""
        if generator.ray:
            return _Generator((), _flattened(generator.ray, along, row.exponents), tight)
        excess, slope = row.excess(generator.corner, self._level), _dot(row.exponents, along)
        pairs = zip(generator.corner, along, strict=True)
        return _Generator(tuple(x / excess ** Fraction(d, slope) for x, d in pairs), (), tight)

    def _side(self, generator: _Generator, row: Row) -> int:
        if generator.ray:
            slope = _dot(row.exponents, generator.ray)
            return (slope > 0) - (slope < 0)
        excess, space = row.excess(generator.corner, self._level), self._rows.space
        slack = space.slack(self._level, *generator.corner) if space.approximate else None
        slack = space.one if slack is None else slack**row.steepness
        return 1 if excess > slack else -1 if excess * slack < space.one else 0

    def _crossing(self, first: _Generator, second: _Generator, row: Row, bit: int) -> _Generator:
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
            kept = [g._replace(tight=g.tight | bit * (not side)) for g, side in sides if side <= 0]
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

    def _adjacent(self, first: _Generator, second: _Generator) -> bool:
        common = first.tight & second.tight
        if common.bit_count() < len(self._axes) - len(self._lines) - 1:
            return False
        return sum(g.tight & common == common for g in self._generators) == 2

    def _distinct(self, corners: list[Point]) -> list[Point]:
        """The corners in lexicographic order, less those that differ by rounding alone."""
        space, ordered = self._rows.space, sorted(corners, key=cmp_to_key(_compare))
        if not (space.rounds and space.widest) or len(ordered) == 1:
            return ordered
        level = self._level ** self._gentlest()
        images = np.array(
            [[space.arithmetic.logarithm(x.value) or 0.0 for x in c] for c in ordered]
        )
        # An error in one row moves each corner that it helps to fix.
        steps = 1 + self._rows.width
        kept: list[int] = []
        for index, corner in enumerate(ordered):
            slack = (space.slack(*corner, level) or space.one) ** steps
            reach = 2 * (space.arithmetic.logarithm(slack.value) or math.inf)
            reach += ROUNDING * (1 + np.abs(images[index]).max())
            rivals = compress(kept, np.abs(images[kept] - images[index]).max(axis=1) <= reach)
            if not any(_near(corner, ordered[other], slack) for other in rivals):
                kept.append(index)
        return [ordered[index] for index in kept]

    def _gentlest(self) -> Fraction:
        """An error in μ moves a corner by that error over an exponent."""
        slopes = (self._rows[key].steepness - 1 for key in self._settled)
        return 1 / Fraction(max(slopes, default=1) or 1)


def _compare(first: Point, second: Point) -> int:
    for x, y in zip(first, second, strict=True):
        if x != y:
            return -1 if x <= y else 1
    return 0


def _near(first: Sequence[Term], second: Sequence[Term], slack: Term) -> bool:
    return all(x <= y * slack and y <= x * slack for x, y in zip(first, second, strict=True))
