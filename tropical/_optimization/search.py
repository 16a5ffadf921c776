"""A problem as inequalities between monomials, and the search for a violated one."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from tropical._algebra.arrays import Floats
from tropical._algebra.element import Element, Point, monomial
from tropical._algebra.rationals import rounded_exponents
from tropical._algebra.rows import Row
from tropical._algebra.ties import contenders, rounding_error
from tropical._algebra.workspace import Workspace
from tropical._numbers.real import Number
from tropical._optimization.bounds import ValueRow
from tropical._semifields.builtin import max_plus

T = TypeVar("T")

# Floats that tie within rounding are told apart exactly, but only so many of them.
_MOST_RECHECKED = 32
_BLOCK = 32768
WORTH_SCREENING = 16
_LONG_DENOMINATOR = 10**14


def steepness(row: ValueRow[T]) -> Fraction | int:
    """How much the row magnifies errors in its coefficient and in the coordinates."""
    return 1 + sum(max(exponent, -exponent) for exponent in row.exponents)


def excess_of(row: ValueRow[T], point: Point[T], level: Element[T]) -> Element[T]:
    """The factor by which the point breaks the inequality; at most 𝟙 if it keeps it."""
    value = monomial(row.coefficient, point, row.exponents)
    return value / level if row.level else value


class RowTable(NamedTuple, Generic[T]):
    """Many rows of one kind, of which ``minimize_rows`` makes only the few that it needs.

    Attributes:
        row: Makes the row with an index.
        size: The number of rows.
        level: 1 if they are terms of the objective, and 0 if they are constraints.
        logarithms: The coefficients as max-plus floats. With these and ``exponents``, one fast pass
            over all the rows finds those worth an exact look.
        exponents: As floats, with one line for each variable.
    """

    row: Callable[[int], ValueRow[T]]
    size: int
    level: int
    logarithms: Floats | None = None
    exponents: Floats | None = None

    @staticmethod
    def of(rows: Sequence[ValueRow[T]], level: int = 0) -> RowTable[T]:
        """A table of a few ``rows`` of one ``level``, which are searched one by one."""
        return RowTable(list(rows).__getitem__, len(rows), level)


def _has_rounded_exponents(table: RowTable[T]) -> bool:
    if table.exponents is not None:
        return rounded_exponents(table.exponents)
    rows = map(table.row, range(min(table.size, WORTH_SCREENING)))
    return any(
        exponent.denominator > _LONG_DENOMINATOR for row in rows for exponent in row.exponents
    )


def with_exponents(space: Workspace[T], tables: Iterable[RowTable[T]]) -> Workspace[T]:
    """An exponent that was rounded blurs every size, whatever the coefficients are."""
    if space._arithmetic.rounds and any(map(_has_rounded_exponents, tables)):
        return space._with_ties(math.inf)
    return space


class _Screen:
    """Float arithmetic over a whole table, to find the few rows worth an exact look."""

    def __init__(self, logarithms: Floats, exponents: Floats) -> None:
        self.logarithms, self.exponents = logarithms, exponents
        self._largest = max(logarithms.max(), -logarithms.min())
        self._steepest = max(exponents.max(), -exponents.min())

    def suspects(self, point: list[float], level: float, most: int | None) -> list[int]:
        """The worst row if it is clearly violated, else those that may be, the worst first."""
        x = np.array(point)
        size = self._largest + self._steepest * np.abs(x).sum() + abs(level) + 1
        error = rounding_error(size)
        found: list[tuple[float, int]] = []
        worst = -np.inf
        for start in range(0, len(self.logarithms), _BLOCK):
            values = x @ self.exponents[:, start : start + _BLOCK]
            values += self.logarithms[start : start + _BLOCK]
            top = int(values.argmax())
            worst = max(worst, values[top] - level)
            if worst > error:
                found.append((values[top], start + top))
            elif values[top] - level >= -error:
                near = contenders(values, size, most, best=level)
                found += zip(values[near].tolist(), (start + near).tolist(), strict=True)
        found.sort(reverse=True)
        return [index for _, index in found[: 1 if worst > error else most]]


Key: TypeAlias = tuple[int, int]
"""A table's number, and a row's number in it."""


class Rows(Generic[T]):
    """All the inequalities of a problem on single values."""

    def __init__(self, space: Workspace[T], width: int, tables: Sequence[RowTable[T]]) -> None:
        self.space, self.width = space, width
        self.tables = [table for table in tables if table.size]
        self._known: dict[Key, ValueRow[T]] = {}
        self._most = _MOST_RECHECKED if space._forgives else None
        self._screens = [
            None
            if table.logarithms is None or table.exponents is None
            else _Screen(table.logarithms, table.exponents)
            for table in self.tables
        ]

    def __len__(self) -> int:
        return sum(table.size for table in self.tables)

    def keys(self) -> list[Key]:
        return [(k, index) for k, table in enumerate(self.tables) for index in range(table.size)]

    def leading(self) -> list[Key]:
        """A first guess at the terms that matter: from each table, the greatest at 𝟙."""
        objective = ((k, table) for k, table in enumerate(self.tables) if table.level)
        return [
            (k, 0 if t.logarithms is None else int(t.logarithms.argmax())) for k, t in objective
        ]

    def __getitem__(self, key: Key) -> ValueRow[T]:
        if key not in self._known:
            self._known[key] = self.tables[key[0]].row(key[1])
        return self._known[key]

    def relax(self, key: Key, factor: Element[T]) -> None:
        """Loosen one inequality."""
        self._known[key] = self[key]._replace(coefficient=self[key].coefficient / factor)

    def _suspects(self, number: int, point: Point[T], level: Element[T]) -> Sequence[int]:
        table, screen = self.tables[number], self._screens[number]
        terms = (*point, level if table.level else self.space.one)
        if screen is None:
            return range(table.size)
        images = [self.space._arithmetic.logarithm(x._value) for x in terms]
        if None in images:
            return range(table.size)
        *x, height = (image for image in images if image is not None)
        return screen.suspects(x, height, self._most)

    def violated(
        self,
        point: Point[T],
        level: Element[T],
        known: Collection[Key] = (),
        slack: Element[T] | None = None,
    ) -> list[Key]:
        """The most violated term and the most violated constraint, among rows not ``known``."""
        if slack is None and self.space._arithmetic.approximate:
            slack = self.space.slack(level, *point)
        worst: dict[int, tuple[Element[T], Key]] = {}
        for number, table in enumerate(self.tables):
            for index in self._suspects(number, point, level):
                if (key := (number, index)) in known:
                    continue
                excess = excess_of(self[key], point, level)
                if slack is not None:
                    excess /= slack ** steepness(self[key])
                if excess > worst.get(table.level, (self.space.one,))[0]:
                    worst[table.level] = excess, key
        return [key for _, key in worst.values()]

    def directions(self, descent: int) -> Rows[Number]:
        """The rows on directions d in max-plus: exponents · d ≤ 0, or ≤ -descent for the objective.

        Keys are shared with these rows.
        """
        space = Workspace(max_plus, [Fraction(0)])

        def homogeneous(table: RowTable[T]) -> RowTable[Number]:
            height = descent * table.level
            coefficient = space.lift(height, "A coefficient")

            def row(index: int) -> ValueRow[Number]:
                return Row(coefficient, table.row(index).exponents)

            logarithms = np.broadcast_to(float(height), table.size)
            return RowTable(row, table.size, 0, logarithms, table.exponents)

        rows = Rows(space, self.width, [homogeneous(table) for table in self.tables])
        rows._most = self._most
        return rows
