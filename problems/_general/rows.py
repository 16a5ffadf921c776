"""A problem as inequalities between monomials, and the search for a violated one."""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias, cast

import numpy as np

from problems._solvers.bounds import Interval, Point
from tropical import max_plus
from tropical._algebra.element import Term, is_unbounded, is_zero, monomial
from tropical._algebra.ties import ROUNDING
from tropical._algebra.workspace import Workspace, workspace
from tropical._display.values import show_value
from tropical._numbers.float_arrays import Floats
from tropical._polynomials.terms import Exponents

# Floats that tie within rounding are told apart exactly, but only so many of them.
_MOST_RECHECKED = 32
_BLOCK = 32768


class Row(NamedTuple):
    """coefficient ⊗ x^exponents ≤ μ for a term of the objective, and ≤ 𝟙 for a constraint."""

    coefficient: Term
    exponents: Exponents
    objective: bool
    label: str
    divisor: Term | None = None
    """What the coefficient was divided by, whose rounding it carries."""

    @property
    def steepness(self) -> Fraction | int:
        """How much the row magnifies errors in its coefficient and in the coordinates."""
        return 1 + sum(max(exponent, -exponent) for exponent in self.exponents)

    def excess(self, point: Point, level: Term) -> Term:
        """The factor by which the point breaks the inequality; at most 𝟙 if it keeps it."""
        value = monomial(self.coefficient, point, self.exponents)
        return value / level if self.objective else value


class Table(NamedTuple):
    """Many rows of one kind, exact on demand, with their images in max-plus floats if any."""

    row: Callable[[int], Row]
    size: int
    objective: bool
    logarithms: Floats | None = None
    exponents: Floats | None = None
    """A row for each variable."""


def listed(rows: Sequence[Row], objective: bool = False) -> Table:
    """A few rows, which are searched one by one."""
    return Table(list(rows).__getitem__, len(rows), objective)


def bound_rows(space: Workspace, box: Sequence[Interval], names: Sequence[str]) -> list[Row]:
    """f t⁻¹ ≤ 𝟙 and g⁻¹ t ≤ 𝟙 for the bounds that are present."""

    def label(side: str, bound: Term, name: str) -> str:
        value = "" if space.batch else f" {show_value(space.lower(bound)).text}"
        return f"the {side} bound{value} of {name}"

    rows = []
    for k, ((lower, upper), name) in enumerate(zip(box, names, strict=True)):
        unit = tuple(int(j == k) for j in range(len(box)))
        if not np.all(is_zero(lower)):
            rows.append(Row(lower, tuple(-e for e in unit), False, label("lower", lower, name)))
        if not is_unbounded(upper):
            rows.append(Row(upper**-1, unit, False, label("upper", upper, name)))
    return rows


class _Screen:
    """Float arithmetic over a whole table, to find the few rows worth an exact look."""

    def __init__(self, logarithms: Floats, exponents: Floats) -> None:
        self.logarithms, self.exponents = logarithms, exponents
        self._largest = max(logarithms.max(), -logarithms.min())
        self._steepest = max(exponents.max(), -exponents.min())

    def suspects(self, point: list[float], level: float, most: int | None) -> list[int]:
        """The worst row if it is clearly violated, else those that may be, the worst first."""
        x = np.array(point)
        error = ROUNDING * (self._largest + self._steepest * np.abs(x).sum() + abs(level) + 1)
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
                near = np.flatnonzero(values >= level - error)
                near = near[np.argsort(-values[near], kind="stable")[:most]]
                found += zip(values[near].tolist(), (start + near).tolist(), strict=True)
        found.sort(reverse=True)
        return [index for _, index in found[: 1 if worst > error else most]]


Key: TypeAlias = tuple[int, int]
"""A table's number, and a row's number in it."""


class Rows:
    """All the inequalities of a problem on single values."""

    def __init__(self, space: Workspace, width: int, tables: Sequence[Table]) -> None:
        self.space, self.width = space, width
        self.tables = [table for table in tables if table.size]
        self._known: dict[Key, Row] = {}
        self._most = _MOST_RECHECKED if space.rounds and space.widest else None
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
        objective = ((k, table) for k, table in enumerate(self.tables) if table.objective)
        return [
            (k, 0 if t.logarithms is None else int(t.logarithms.argmax())) for k, t in objective
        ]

    def __getitem__(self, key: Key) -> Row:
        if key not in self._known:
            self._known[key] = self.tables[key[0]].row(key[1])
        return self._known[key]

    def relax(self, key: Key, factor: Term) -> None:
        """Loosen one inequality."""
        self._known[key] = self[key]._replace(coefficient=self[key].coefficient / factor)

    def _suspects(self, number: int, point: Point, level: Term) -> Sequence[int]:
        table, screen = self.tables[number], self._screens[number]
        terms = (*point, level if table.objective else self.space.one)
        images = [self.space.arithmetic.logarithm(x.value) for x in terms] if screen else [None]
        if screen is None or None in images:
            return range(table.size)
        *x, height = cast("list[float]", images)
        return screen.suspects(x, height, self._most)

    def violated(
        self, point: Point, level: Term, known: Collection[Key] = (), slack: Term | None = None
    ) -> list[Key]:
        """The most violated term and the most violated constraint, among rows not ``known``."""
        if slack is None and self.space.approximate:
            slack = self.space.slack(level, *point)
        worst: dict[bool, tuple[Term, Key]] = {}
        for number, table in enumerate(self.tables):
            for index in self._suspects(number, point, level):
                if (key := (number, index)) in known:
                    continue
                excess = self[key].excess(point, level)
                if slack is not None:
                    excess /= slack ** self[key].steepness
                if excess > worst.get(table.objective, (self.space.one,))[0]:
                    worst[table.objective] = excess, key
        return [key for _, key in worst.values()]

    def directions(self, descent: int) -> "Rows":
        """The rows on directions d in max-plus: exponents · d ≤ 0, or ≤ -descent for the objective.

        Keys are shared with these rows.
        """
        space = workspace(max_plus, [Fraction(0)])

        def homogeneous(table: Table) -> Table:
            height = descent * table.objective
            coefficient = space.lift(height, "A coefficient")

            def row(index: int) -> Row:
                return table.row(index)._replace(coefficient=coefficient, objective=False)

            logarithms = np.broadcast_to(float(height), table.size)
            return Table(row, table.size, False, logarithms, table.exponents)

        rows = Rows(space, self.width, [homogeneous(table) for table in self.tables])
        rows._most = self._most
        return rows
