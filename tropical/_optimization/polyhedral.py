"""The solution of a general problem on single values."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice, product
from typing import Generic, NamedTuple, TypeVar

from tropical._algebra.element import Element, Point, is_zero, monomial
from tropical._algebra.protocol import Semifield
from tropical._display.report import Line, Report, heading, line
from tropical._display.values import show_value
from tropical._errors import TropicalError
from tropical._optimization.bounds import Interval, clamped, lift_point, read_point, within
from tropical._optimization.optimal_set import OptimalSet
from tropical._optimization.optimum import Optimum
from tropical._optimization.search import Rows
from tropical._optimization.segment import Alpha, point_between
from tropical._optimization.solution import Solution, unbounded_set
from tropical._polynomials.terms import show_terms

T = TypeVar("T")

MOST_VERTICES = 2**16


class Subproblem(NamedTuple, Generic[T]):
    """A problem in some of the variables. The optimal set is the product of the subproblems' sets."""

    rows: Rows[T]
    solved: Optimum[T]
    names: Sequence[str]


class PolyhedralSolution(Solution[T]):
    """All subproblems have the same minimum. ``proof`` is the problem that shows it to be least."""

    def __init__(
        self, parts: Sequence[Subproblem[T]], box: Sequence[Interval[T]], proof: Subproblem[T]
    ) -> None:
        self._parts, self._box, self._proof = parts, box, proof
        self._space = proof.rows.space
        self._minimum = self._space.lower(proof.solved.minimum)

    @property
    def semifield(self) -> Semifield[T]:
        return self._space.semifield

    @property
    def minimum(self) -> T:
        return self._minimum

    @cached_property
    def _sets(self) -> list[OptimalSet[T]]:
        return [OptimalSet(part.rows, part.solved) for part in self._parts]

    @property
    def bounded(self) -> bool:
        return not any(part.rays for part in self._sets)

    def _joined(self, parts: Sequence[Point[T]]) -> Point[T]:
        return clamped(tuple(chain.from_iterable(parts)), self._box)

    def _plain(self, point: Point[T]) -> tuple[T, ...]:
        return tuple(map(self._space.lower, point))

    @cached_property
    def point(self) -> tuple[T, ...]:
        """The mean of the corners."""
        means = []
        for part in self._sets:
            shares = [Fraction(1, len(part.corners))] * len(part.corners)
            columns = zip(*part.corners, strict=True)
            means.append(tuple(monomial(self._space.one, column, shares) for column in columns))
        return self._plain(self._joined(means))

    @property
    def _count(self) -> int:
        return math.prod(len(part.corners) for part in self._sets)

    @cached_property
    def _corners(self) -> list[Point[T]]:
        if not self.bounded:
            raise unbounded_set()
        if self._count > MOST_VERTICES:
            raise TropicalError(
                f"The optimal set is a box with {self._count} corners, and at most {MOST_VERTICES} "
                "are listed. Use point and contains() instead."
            )
        return [self._joined(parts) for parts in product(*(part.corners for part in self._sets))]

    @cached_property
    def vertices(self) -> tuple[tuple[T, ...], ...]:
        return tuple(map(self._plain, self._corners))

    def at(self, alpha: Alpha) -> tuple[T, ...]:
        if len(self._corners) > 2:
            raise TropicalError(
                f"The optimal set has {self._count} corners, so one α cannot run through it. "
                "Use vertices, point or contains()."
            )
        ends = self._corners[0], self._corners[-1]
        return point_between(self._space, *ends, alpha)

    def contains(self, point: Sequence[T | Element[T]]) -> bool:
        given = lift_point(self._space, point, len(self._box))
        if any(map(is_zero, given)) or not within(given, self._box):
            return False
        coordinates = iter(given)
        space = self._space._for_point(read_point(point, len(given)))
        slack = space.slack(self._proof.solved.minimum, *given)
        inside = not any(
            rows.violated(tuple(islice(coordinates, rows.width)), solved.minimum, slack=slack)
            for rows, solved, _ in self._parts
        )
        # Without a known slack, the solution's own points may have been rounded out of the set.
        few = self.bounded and self._count <= 64
        return inside or self._plain(given) in (self.point, *(self.vertices if few else ()))

    def describe_optimal_set(self) -> Line:
        if self.bounded and self._count > MOST_VERTICES:
            return line(
                f"optimal set: a box with {self._count} corners, around ",
                show_value(self.point, self.semifield),
            )
        return super().describe_optimal_set()

    def explain(self) -> Report:
        rows, solved, names = self._proof
        lines = [
            heading(f"A lower bound in {self.semifield.name}"),
            line(f"Of the {len(rows)} inequalities that an optimal point keeps, these decide μ:"),
        ]
        for key, power in solved.proof.items():
            row = rows[key]
            left = show_terms(
                self.semifield, {tuple(row.exponents): self._space.lower(row.coefficient)}, names
            )
            right = " ≤ μ" if row.level else " ≤ 𝟙"
            exponent = show_value(power)
            lines.append(line(left, right, f", from {row.label}, to the power ", exponent, level=1))
        minimum = show_value(self.minimum, self.semifield)
        return Report(
            [
                *lines,
                line(
                    "In the product of these powers the variables cancel, leaving ",
                    minimum,
                    " ≤ μ.",
                ),
                heading("The bound is attained"),
                line(
                    "The point ",
                    show_value(self.point, self.semifield),
                    " keeps every inequality with that μ.",
                ),
                *self.summary().lines,
            ]
        )
