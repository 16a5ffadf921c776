"""The solution of a general problem on a batch or on symbols, where nothing may branch."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice
from typing import TypeVar, cast

import numpy as np

from problems._general.elimination import Elimination
from problems._general.optimum import infeasible, not_attained
from problems._general.polyhedral import unbounded_set
from problems._general.rows import Row
from problems._solvers.bounds import (
    Interval,
    Point,
    clamped,
    lift_point,
    read_point,
    widened,
    without_zeros,
)
from problems._solvers.segment import point_between, read_alpha
from problems._solvers.solution import Alpha, Holds, Solution
from tropical import Condition, Element, Expression, Report, Semifield, TropicalError
from tropical._algebra.arrays import anywhere, first_index
from tropical._algebra.element import Term, between, is_zero, total, where
from tropical._algebra.workspace import Workspace, batch_shape
from tropical._display.report import Line, line
from tropical._display.values import show_value
from tropical._symbolic.abstract import FormulaWorkspace
from tropical._symbolic.conditions import Inequality, all_of
from tropical._symbolic.reasoning.normal_form import MOST_PRUNED, Tidier
from tropical._symbolic.reasoning.regions import as_condition, region_of

T = TypeVar("T")

MOST_ROWS = 200


class SweepingSolution(Solution[T]):
    """Eliminates on all rows at once, and evaluates the resulting formulas."""

    def __init__(self, space: Workspace, source: Iterable[Row], box: Sequence[Interval]) -> None:
        if space.batch and space.symbolic:
            raise TropicalError("Symbols and arrays cannot be mixed. Substitute into the result.")
        rows = list(islice(source, MOST_ROWS + 1))
        if len(rows) > MOST_ROWS:
            raise TropicalError(
                f"The problem has more than {MOST_ROWS} monomials, which is the limit on batches "
                "and symbols. Solve one numeric instance at a time."
            )
        self._space, self._box = space, box
        self._shape = (
            batch_shape({row.label: row.coefficient for row in rows}) if space.batch else ()
        )
        self._plan = plan = Elimination(rows, len(box))
        self._check_feasibility()
        self._minimum = total(map(plan.coefficient, plan.terms), space.zero)
        if anywhere(endless := is_zero(self._minimum)):
            raise not_attained(first_index(endless))

    def _check_feasibility(self) -> None:
        plan, space = self._plan, self._space
        excesses = [plan.coefficient(condition) for condition in plan.conditions]
        self._assumed: Condition = all_of([])
        if isinstance(space, FormulaWorkspace):
            each = [cast("Condition", excess <= space.one) for excess in excesses]
            self._assumed = all_of(each)
            if space.rules_out(self._assumed):
                last = bisect_left(
                    range(len(each)), True, key=lambda k: space.rules_out(all_of(each[: k + 1]))
                )
                raise infeasible(
                    plan.rows[index].label for index in plan.conditions[last].multipliers
                )
            return
        for condition, excess in zip(plan.conditions, excesses, strict=True):
            used = [plan.rows[index] for index in condition.multipliers]
            sizes = (where(is_zero(r.coefficient), space.one, r.coefficient) for r in used)
            # The excess is a mean of the rows, and so is a difference of one step in them.
            per_row = space.with_ties(space.widest / sum(condition.multipliers.values()))
            if anywhere(broken := excess > widened(space.one, per_row.slack(*sizes))):
                raise infeasible((row.label for row in used), first_index(broken))

    @cached_property
    def _tidier(self) -> Tidier:
        assert isinstance(self._space, FormulaWorkspace)
        signs, _ = self._space.known_signs([cast("Expression", self._minimum.value)])
        return Tidier([[*piece, *signs] for piece in region_of(self._assumed)], MOST_PRUNED)

    def _plain(self, term: Term) -> T:
        if isinstance(self._space, FormulaWorkspace):
            return cast("T", self._space.release_tidy(cast("Expression", term.value), self._tidier))
        return cast("T", self._space.lower_batch(term, self._shape))

    @property
    def semifield(self) -> Semifield[T]:
        return cast("Semifield[T]", self._space.semifield)

    @cached_property
    def minimum(self) -> T:
        return self._plain(self._minimum)

    @cached_property
    def feasibility(self) -> Holds:
        if not self._space.symbolic:
            return True
        return self._space.release_truth(as_condition(region_of(self._assumed)))

    def _settled(self, point: Point) -> Point:
        if self._space.symbolic:
            return point
        return clamped(point, self._box, self._space.slack(self._minimum, *point))

    @cached_property
    def _middle(self) -> Point:
        return self._settled(self._plan.middle(self._space, self._minimum))

    @cached_property
    def point(self) -> tuple[T, ...]:
        """Each variable in turn in the middle of its bounds."""
        return tuple(map(self._plain, self._middle))

    def _intervals(self) -> list[tuple[Term, Term]]:
        earlier = (self._middle[:k] for k in range(len(self._box)))
        return [self._plan.interval(point, self._minimum, self._space.zero) for point in earlier]

    @property
    def bounded(self) -> bool:
        return not any(anywhere(is_zero(end)) for ends in self._intervals() for end in ends)

    def _sweep(self, alpha: object) -> Point:
        """Every variable at α between its bounds. For a segment this runs from end to end."""
        if not self.bounded:
            raise unbounded_set()
        if self._freedom() > 1:
            raise TropicalError(
                "The optimal set can be more than a segment, so a batch or a formula has no fixed "
                "corners. Use point and contains(), or solve one numeric instance."
            )
        point: Point = ()
        for _ in self._box:
            point += (between(*self._plan.interval(point, self._minimum, self._space.zero), alpha),)
        return self._settled(point)

    def _freedom(self) -> int:
        """The highest dimension of an optimal set: a term's inequalities hold with equality."""
        dimension = 0
        for term in self._plan.terms:
            value = self._plan.coefficient(term)
            slack = self._space.slack(self._minimum, *self._middle)
            if self._space.symbolic or anywhere(self._minimum <= widened(value, slack)):
                dimension = max(dimension, len(self._box) + 1 - len(term.multipliers))
        return dimension

    @cached_property
    def vertices(self) -> tuple[tuple[T, ...], ...]:
        return self.at(0), self.at(1)

    def at(self, alpha: Alpha) -> tuple[T, ...]:
        if self._space.symbolic:
            return tuple(map(self._plain, self._sweep(read_alpha(alpha))))
        zeros = self._space.lift_zeros(self._shape)
        start, end = (tuple(x + zeros for x in self._sweep(read_alpha(k))) for k in (0, 1))
        slack = self._space.slack(self._minimum, *start, *end)
        near = (
            (x <= widened(y, slack)) & (y <= widened(x, slack))
            for x, y in zip(start, end, strict=True)
        )
        single = np.all(np.broadcast_arrays(*near), axis=0)
        end = tuple(where(single, x, y) for x, y in zip(start, end, strict=True))
        return cast("tuple[T, ...]", point_between(self._space, start, end, alpha))

    def contains(self, point: Sequence[T | Element[T]]) -> Holds:
        space = self._space
        given = lift_point(space, point, len(self._box))
        given, nonzero = without_zeros(space, given)
        excesses = [row.excess(given, self._minimum) for row in self._plan.rows]
        if space.symbolic:
            tidy = (self._tidier(cast("Expression", excess.value)) for excess in excesses)
            one = cast("Expression", space.one.value)
            return all(nonzero) and space.release_truth(all_of(Inequality(x, one) for x in tidy))
        blurred = space.for_point(read_point(point, len(given)))
        slack = blurred.slack(self._minimum, *given) or space.one
        inside = [
            excess <= slack**row.steepness
            for excess, row in zip(excesses, self._plan.rows, strict=True)
        ]
        return np.all(np.broadcast_arrays(*nonzero, *inside), axis=0)

    def _summary(self) -> list[Line]:
        lines = [line("minimum: ", show_value(self.minimum))]
        if not self._space.symbolic:
            return [line(f"a batch of shape {self._shape}"), *lines]
        return [*lines, *self._feasibility_lines()]

    def explain(self) -> Report:
        if not self._space.symbolic:
            raise TropicalError(
                "explain() follows one instance, not a batch. Solve that one alone."
            )
        lines = [line("Once all variables are eliminated, these lower bounds on μ are left:")]
        for term in self._plan.terms:
            labels = " and ".join(self._plan.rows[index].label for index in term.multipliers)
            bound = show_value(self._plain(self._plan.coefficient(term)))
            lines.append(line(bound, f", from {labels}", level=1))
        return Report([*lines, *self._summary()])
