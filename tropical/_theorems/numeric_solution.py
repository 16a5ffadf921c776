"""A theorem's solution on values: single ones or a batch, exact or rounded."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np

from tropical._algebra.arrays import anywhere, first_index
from tropical._algebra.element import Element, Point, is_zero, precedes, where, wrap
from tropical._algebra.operations import Truth
from tropical._algebra.rationals import HALF
from tropical._algebra.structures.traits import not_linear
from tropical._display.report import Line, Report, line
from tropical._display.values import show_value
from tropical._errors import TropicalError
from tropical._numbers.floats import out_of_range
from tropical._optimization.bounds import (
    Interval,
    clamped,
    lack_of_room,
    lift_point,
    read_point,
    within,
    without_zeros,
)
from tropical._optimization.optimum import InfeasibleError, NotAttainedError
from tropical._optimization.segment import Alpha, point_between
from tropical._optimization.solution import Case, CaseList
from tropical._statements.closed_form import Branch
from tropical._symbolic.arithmetic import Holds
from tropical._symbolic.expressions import Condition
from tropical._symbolic.formula import Formula
from tropical._symbolic.printing import Printer
from tropical._symbolic.program import Program
from tropical._symbolic.reasoning.regions import always_holds, region_of
from tropical._symbolic.relations import Inequality, Relation, all_of, any_of, decided
from tropical._theorems.solution import Instance, TheoremSolution
from tropical._writing.worked_solution import worked_solution

T = TypeVar("T")


class NumericSolution(TheoremSolution[T]):
    """The input is checked at once, and each result is computed when it is asked for."""

    def __init__(self, instance: Instance[T]) -> None:
        super().__init__(instance)
        space, programs = self._space, self._programs
        self._values = list(self._operands.values())
        self._shape: tuple[int, ...] = ()
        if space.batch:
            self._shape = space._shape({atom.name: x for atom, x in self._operands.items()})
        self._box = self._box_of(self._values)
        self._require_room()
        if programs.form.further_conditions:
            self._require_further_conditions()
        if not programs.minimum.gives_nonzero and anywhere(endless := self._minimum == space.zero):
            self._refuse(NotAttainedError.of(first_index(endless)))
        # Where some roots are missing, only a point shows that μ is attained.
        if not space._arithmetic.traits.trusted:
            _ = self._ends

    @cached_property
    def _is_linear(self) -> bool:
        """Otherwise the formulas still give optimal points, but no segment holds them all."""
        return self._space._arithmetic.is_linear

    def _require_linear(self, purpose: str) -> None:
        if not self._is_linear:
            raise not_linear(self.semifield, purpose)

    def _require_room(self) -> None:
        """A stated theorem's bounds are compared as they are given. Computed ones may tie."""
        space, programs = self._space, self._programs
        may_tie = programs.form.ranges or not programs.bounds_are_inputs
        for variable, interval in zip(programs.form.variables, self._box, strict=True):
            refusal = lack_of_room(space, interval, variable.name)
            if refusal is not None and may_tie:
                refusal = lack_of_room(space, interval, variable.name, self._input_slack)
            if refusal is not None:
                self._refuse(refusal)

    @property
    def _input_slack(self) -> Element[T]:
        return self._space.slack(*map(self._magnitude, self._values))

    def _run(self, program: Program, values: Sequence[Element[T]]) -> list[Element[T]]:
        arithmetic = self._space._arithmetic
        return [wrap(arithmetic, x) for x in program.run(arithmetic, [x._value for x in values])]

    def _evaluate(
        self, function: Callable[[Sequence[Element[T]]], Sequence[Element[T]]]
    ) -> Sequence[Element[T]]:
        if not self._space.batch:
            return function(self._values)
        try:
            with np.errstate(over="raise", invalid="raise"):
                return self._space._in_blocks(function, self._values)
        except FloatingPointError:
            raise out_of_range() from None

    def _box_of(self, values: Sequence[Element[T]]) -> list[Interval[T]]:
        ends = iter(self._run(self._programs.bounds, values))
        return [
            Interval(next(ends), None if g is None else next(ends))
            for _, g in self._programs.form.box
        ]

    def _holds(
        self, relation: Relation, sides: Mapping[int, Element[T]], slack: Element[T] | None = None
    ) -> Truth:
        """``sides`` has the value of each side by its id. Without a slack, they give it."""

        def at_most(inequality: Inequality) -> Truth:
            left, right = sides[id(inequality.left)], sides[id(inequality.right)]
            own = self._space.slack(self._magnitude(left), self._magnitude(right))
            return precedes(left, right * (own if slack is None else slack + own))

        return decided(relation, at_most)

    def _magnitude(self, x: Element[T]) -> Element[T]:
        """An absent bound in a batch gives 𝟘 or its opposite, which have no error."""
        space = self._space
        if not space._forgives:
            return x
        (x,), _ = without_zeros(space, (x,))
        return where(x**-1 == space.zero, space.one, x) if space.batch else x

    def _by_id(self, formulas: Sequence[Formula], program: Program) -> dict[int, Element[T]]:
        return dict(zip(map(id, formulas), self._run(program, self._values), strict=True))

    def _require_further_conditions(self) -> None:
        conditions, slack = self._programs.form.further_conditions, self._input_slack
        sides = self._by_id(all_of(conditions).sides(), self._programs.further_conditions)
        for condition in conditions:
            if anywhere(broken := ~np.asarray(self._holds(condition, sides, slack))):
                label = f"the condition {Printer().condition(condition).text}"
                self._refuse(InfeasibleError.of([label], first_index(broken)))

    def _plain(self, x: Element[T]) -> T:
        return self._space._lower_batch(x, self._shape)

    @cached_property
    def _minimum(self) -> Element[T]:
        return self._evaluate(lambda values: self._run(self._programs.minimum, values))[0]

    @cached_property
    def minimum(self) -> T:
        return self._plain(self._minimum)

    def _settled_ends(self, values: Sequence[Element[T]]) -> list[Element[T]]:
        """μ and the ends by the theorem's formula, with what rounding did to them undone."""
        assert self._programs.ends is not None
        minimum, *both = self._run(self._programs.ends, values)
        start, end = tuple(both[: len(both) // 2]), tuple(both[len(both) // 2 :])
        # Either end can be off by the slack.
        slack = self._space.slack(minimum, *start)
        slack *= slack
        single: Truth = True
        for k in self._programs.free_axes:
            single = (
                single & precedes(end[k], start[k] * slack) & precedes(start[k], end[k] * slack)
            )
            if single is False:
                break
        # In a batch, moving an end by a rounding error onto a bound is not worth its time.
        box, reach = (self._box_of(values), None) if self._shape else (self._box, slack)
        if not self._space._arithmetic.traits.linear:
            reach = None
        start = clamped(start, box, reach)
        if single is True:
            return [minimum, *start, *start]
        end = clamped(end, box, reach)
        if single is False:
            return [minimum, *start, *end]
        pairs = zip(start, end, strict=True)
        return [minimum, *start, *(where(single, x, y) for x, y in pairs)]

    @cached_property
    def _has_ends(self) -> bool:
        """In a batch, a bound that is absent here and there can take an end away."""
        ends, space = self._programs.ends, self._space
        if ends is None or ends.gives_nonzero or not space.batch:
            return ends is not None
        return not any(anywhere(is_zero(x)) or anywhere(is_zero(x**-1)) for x in self._values)

    @cached_property
    def _ends(self) -> tuple[Point[T], Point[T]]:
        """Two optimal points. If the theorem gives the whole optimal set, it lies between them."""
        size = len(self._box)
        if not self._has_ends:
            point = lift_point(self._space, self._general.point, size)
            return point, point
        minimum, *both = self._evaluate(self._settled_ends)
        vars(self).setdefault("_minimum", minimum)
        return tuple(both[:size]), tuple(both[size:])

    @property
    def _has_whole_range(self) -> bool:
        return self._programs.form.whole and self._has_ends

    @property
    def _is_segment(self) -> bool:
        if not self._has_whole_range:
            return False
        return self._is_linear or (not self._shape and self._ends[0] == self._ends[1])

    @property
    def bounded(self) -> bool:
        if self._has_whole_range:
            return True
        self._require_linear("bounded")
        return self._general.bounded

    @cached_property
    def point(self) -> tuple[T, ...]:
        return self._between(HALF)

    @cached_property
    def vertices(self) -> tuple[tuple[T, ...], ...]:
        if not self._is_segment:
            self._require_linear("vertices")
            return self._general.vertices
        start, end = (tuple(map(self._plain, point)) for point in self._ends)
        return (start,) if not self._shape and start == end else (start, end)

    def _between(self, alpha: Alpha) -> tuple[T, ...]:
        space, (start, end) = self._space, self._ends
        if space.batch:
            start, end = (tuple(space._broadcast(x, self._shape) for x in p) for p in (start, end))
        return point_between(space, start, end, alpha)

    def at(self, alpha: Alpha) -> tuple[T, ...]:
        if self._has_whole_range:
            return self._between(alpha)
        self._require_linear("at()")
        return self._general.at(alpha)

    def _is_own(self, point: Sequence[T | Element[T]]) -> bool:
        """Rounding may have moved the solution's own points out of the set."""
        lower, given = self._space.lower, lift_point(self._space, point, len(self._box))
        return tuple(map(lower, given)) in (
            self.point,
            *(tuple(map(lower, end)) for end in self._ends),
        )

    def contains(self, point: Sequence[T | Element[T]]) -> Holds:
        space, form = self._space, self._programs.form
        given = lift_point(space, point, len(self._box))
        names = (variable.name for variable in form.variables)
        space._shape({"the solution": self._minimum, **dict(zip(names, given, strict=True))})
        if not space.batch and self._is_own(point):
            return True
        given, inside = without_zeros(space, given)
        with_point = space._for_point(read_point(point, len(given)))
        slack = with_point.slack(self._minimum, *given, *self._ends[0], *self._ends[1])
        objective, *sides = self._run(self._programs.problem, [*self._values, *given])
        inside = inside & within(given, self._box) & precedes(objective, self._minimum * slack)
        for left, right in zip(sides[::2], sides[1::2], strict=True):
            inside = inside & precedes(left, right * slack)
        return inside if np.ndim(inside) else bool(inside)

    @cached_property
    def _slack(self) -> Element[T]:
        return self._space.slack(self._minimum, *self._ends[0])

    def _point_of(self, branch: Branch, holds: Truth) -> Point[T]:
        """Where the case does not hold, a batch gets an optimal point all the same."""
        if (program := self._programs.point_of(branch)) is None or not self._has_ends:
            return self._ends[0]
        safe = [where(holds, x, self._space.one) for x in self._values]
        point = clamped(tuple(self._run(program, safe)), self._box, self._slack)
        return tuple(where(holds, x, y) for x, y in zip(point, self._ends[0], strict=True))

    def _cases(self, compact: bool) -> tuple[Case[T], ...]:
        programs = self._programs
        branches = programs.form.compact_cases if compact else programs.form.cases
        if not branches:
            return ()
        if not compact:
            self._require_linear("cases")
        sides = self._by_id(programs.compared, programs.comparisons)
        found = [
            (b, h) for b in branches if anywhere(h := self._holds(b.condition, sides, self._slack))
        ]
        cases = []
        for branch, holds in found or self._missed(branches):
            condition = np.broadcast_to(holds, self._shape) if self._shape else True
            point = tuple(map(self._plain, self._point_of(branch, holds)))
            cases.append(
                Case(branch.number, condition, self.minimum, point, Condition(branch.condition))
            )
        return CaseList(cases)

    def _missed(self, branches: Sequence[Branch]) -> list[tuple[Branch, Truth]]:
        """Values that round unseen can miss a tie, and so every case. The best case's point shows which."""
        self._require_linear("compact_cases")
        given = region_of(self._programs.form.feasibility)
        cover = any_of(branch.condition for branch in branches)
        if self._shape or not all(always_holds(cover, piece) for piece in given):
            return []

        def objective(branch: Branch) -> Element[T]:
            return self._run(
                self._programs.problem, [*self._values, *self._point_of(branch, True)]
            )[0]

        return [(min(branches, key=objective), True)]

    def explain(self) -> Report:
        if self._shape:
            raise TropicalError(
                "explain() follows one instance, not a batch. Solve that one alone."
            )
        numbers = [case.number for case in self.cases] if self._is_linear else []
        steps = worked_solution(
            self._space, self._wording, self._programs.form, self._operands, numbers, self._slack
        )
        return Report([*self._preface(), *steps, self.describe_optimal_set()])

    def describe_optimal_set(self) -> Line:
        if self._is_segment:
            return super().describe_optimal_set()
        return line("an optimal point: ", self.show_point(self.point))

    def summary(self) -> Report:
        if not self._shape and self._is_linear:
            return super().summary()
        if not self._shape:
            return Report([self._describe_minimum(), self.describe_optimal_set()])
        minimum = line("minimum: ", show_value(self.minimum))
        return Report([line(f"a batch of shape {self._shape}"), minimum])
