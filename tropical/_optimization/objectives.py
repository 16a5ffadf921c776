"""Several polynomial objectives on numbers: the level of each one is a constraint on the next."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Generic, TypeVar

from tropical._algebra.element import Element
from tropical._algebra.rows import Row
from tropical._algebra.workspace import Workspace
from tropical._optimization.bounds import Interval, ValueRow
from tropical._optimization.frontier import (
    Cut,
    Frontier,
    naming_objective,
    require_single_values,
    traced,
)
from tropical._optimization.optimum import optimum
from tropical._optimization.polyhedral import PolyhedralSolution, Subproblem
from tropical._optimization.search import Rows, RowTable, with_exponents
from tropical._optimization.solution import Solution

T = TypeVar("T")


def _at_most(
    space: Workspace[T], table: RowTable[T], level: Element[T], number: int
) -> RowTable[T]:
    """The constraint that an objective is at most a level."""
    offset = space._arithmetic.logarithm(level._value)
    logarithms = (
        table.logarithms - offset if table.logarithms is not None and offset is not None else None
    )
    return table._replace(
        row=partial(_row_at_most, table, level, number), level=0, logarithms=logarithms
    )


def _row_at_most(table: RowTable[T], level: Element[T], number: int, index: int) -> ValueRow[T]:
    row = table.row(index)
    return Row(row.coefficient / level, row.exponents, 0, f"the level of objective {number}", level)


class Objectives(Generic[T]):
    """Several objectives on single values, each as one table, under the same constraints."""

    def __init__(
        self,
        space: Workspace[T],
        objectives: Sequence[RowTable[T]],
        constraints: Sequence[RowTable[T]],
        box: Sequence[Interval[T]],
        names: Sequence[str],
    ) -> None:
        require_single_values(space.batch or space.symbolic)
        self._space = with_exponents(space, [*objectives, *constraints])
        self._objectives, self._constraints = objectives, constraints
        self._box, self._names = box, names

    def _solved(self, number: int, levels: Sequence[Element[T]] = ()) -> Subproblem[T]:
        """One objective, with the first ones held to these levels. Their tables come first."""
        held = [_at_most(self._space, self._objectives[k], x, k + 1) for k, x in enumerate(levels)]
        rows = Rows(
            self._space, len(self._box), [*held, self._objectives[number], *self._constraints]
        )
        with naming_objective(number):
            return Subproblem(rows, optimum(rows), self._names)

    def in_turn(self) -> Solution[T]:
        levels: list[Element[T]] = []
        for number in range(len(self._objectives)):
            levels.append((last := self._solved(number, levels)).solved.minimum)
        solution = PolyhedralSolution([last], self._box, last)
        solution._earlier_minima = tuple(map(self._space.lower, levels[:-1]))
        return solution

    def _cut(self, alpha: Element[T], _: Element[T]) -> Cut[T]:
        """The proof of a minimum holds at every level."""
        minimum, _point, proof = self._solved(1, [alpha]).solved
        slope = sum((power for (table, _), power in proof.items() if table == 0), Fraction(0))
        return Cut(minimum * alpha**slope, slope)

    def _at(self, corners: Sequence[Element[T]], level: T) -> Solution[T]:
        """A corner that was rounded stands for the exact one."""
        meant = (x for x in corners if self._space.lower(x) == level)
        part = self._solved(1, [next(meant, self._space.lift(level, "The level"))])
        return PolyhedralSolution([part], self._box, part)

    def frontier(self) -> Frontier[T]:
        space = self._space
        alpha, beta = (self._solved(number).solved.minimum for number in (0, 1))
        corners = traced(space, alpha, beta, self._cut)
        plain = [(space.lower(x), space.lower(y)) for x, y in corners]
        return Frontier(space.semifield, plain, partial(self._at, [x for x, _ in corners]))
