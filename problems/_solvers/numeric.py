"""The solution of (5) or (7) on values: single ones or a batch, exact or rounded."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeVar, cast

import numpy as np

from problems._solvers.bounds import Point, clamped, lift_point, read_point, widened, without_zeros
from problems._solvers.explanation import worked_solution
from problems._solvers.segment import point_between
from problems._solvers.solution import Alpha, Case, CaseTable, Holds, TheoremSolution
from problems._solvers.theorem import Claim, Statement, Theorem
from problems._solvers.twin import Twin
from tropical import Condition, Element, Report, Semifield, TropicalError
from tropical._algebra.arithmetic import Truth
from tropical._algebra.arrays import anywhere
from tropical._algebra.element import Term, is_unbounded, where
from tropical._algebra.rationals import HALF
from tropical._algebra.workspace import Workspace, batch_shape
from tropical._display.report import Line, line
from tropical._display.values import show_value

T = TypeVar("T")

_START, _END = Fraction(0), Fraction(1)


class NumericSolution(TheoremSolution[T]):
    """Only the minimum is computed at once; the rest follows when it is asked for."""

    def __init__(
        self,
        space: Workspace,
        theorem: type[Theorem],
        operands: list[Term],
        variables: Sequence[str],
        shape: tuple[int, ...],
    ) -> None:
        self._space, self._theorem, self._operands = space, theorem, operands
        self._variables, self._shape = variables, shape
        (self._minimum,) = self._evaluate(lambda solved: [solved.minimum])
        self._plain_minimum = self._plain(self._minimum)

    @cached_property
    def _solved(self) -> Theorem:
        return self._theorem(self._operands, self._variables)

    def _evaluate(self, wanted: Callable[[Theorem], Sequence[Term]]) -> Sequence[Term]:
        if not self._shape:
            return wanted(self._solved)
        return self._space.in_blocks(
            lambda block: wanted(self._theorem(block, self._variables)), self._operands
        )

    def _plain(self, term: Term) -> T:
        if not self._shape:
            return cast("T", self._space.lower(term))
        return cast("T", self._space.lower_batch(term, self._shape))

    @property
    def semifield(self) -> Semifield[T]:
        return cast("Semifield[T]", self._space.semifield)

    @property
    def minimum(self) -> T:
        return self._plain_minimum

    def _settled_ends(self, solved: Theorem) -> Point:
        """The ends by the theorem's formula, with what rounding did to them undone."""
        start, end = solved.at(_START), solved.at(_END)
        slack = self._space.slack(solved.minimum, *start)
        # Either end can be off by the slack.
        slack = None if slack is None else slack * slack
        single = end[0] <= widened(start[0], slack)
        # In a batch, moving an end by a rounding error onto a bound is not worth its time.
        reach = None if self._shape else slack
        start = clamped(start, solved.box, reach)
        if single is True:
            return (*start, *start)
        end = clamped(end, solved.box, reach)
        return (*start, *(where(single, x, y) for x, y in zip(start, end, strict=True)))

    @cached_property
    def _ends(self) -> tuple[Point, Point]:
        both, size = tuple(self._evaluate(self._settled_ends)), len(self._variables)
        return both[:size], both[size:]

    @cached_property
    def vertices(self) -> tuple[tuple[T, ...], ...]:
        start, end = (tuple(map(self._plain, point)) for point in self._ends)
        return (start,) if not self._shape and start == end else (start, end)

    def at(self, alpha: Alpha) -> tuple[T, ...]:
        return cast("tuple[T, ...]", point_between(self._space, *self._ends, alpha))

    def contains(self, point: Sequence[T | Element[T]]) -> Holds:
        space, solved = self._space, self._solved
        given = lift_point(space, point, len(self._variables))
        if space.batch:
            batch_shape(
                {"the solution": self._minimum, **dict(zip(self._variables, given, strict=True))}
            )
        elif any(tuple(map(space.lower, given)) == own for own in (*self.vertices, self.point)):
            return True
        given, nonzero = without_zeros(space, given)
        space = space.for_point(read_point(point, len(given)))
        slack = space.slack(self._minimum, *given, *self._ends[0], *self._ends[1])
        inside: Truth = solved.objective(given) <= widened(self._minimum, slack)
        for ok, x, (lower, upper) in zip(nonzero, given, solved.box, strict=True):
            inside = inside & ok & (lower <= x) & (is_unbounded(upper) or x <= upper)
        return inside if np.ndim(inside) else bool(inside)

    @cached_property
    def _twin(self) -> Twin:
        return Twin(self._theorem, self._variables, self._operands)

    @cached_property
    def _slack(self) -> Term | None:
        return self._space.slack(self._minimum, *self._ends[0])

    def _cases(self, compact: bool) -> tuple[Case[T], ...]:
        solved, start, slack = self._solved, self._ends[0], self._slack

        def attains(whole: Term, term: Term) -> Claim:
            return cast("Claim", whole <= widened(term, slack))

        found = (solved.compact_statements if compact else solved.statements)(attains, HALF)
        if not compact:
            found = self._with_no_gap(found)
        written = self._twin.statements(compact)
        cases = []
        for (number, claim, _, point), wording in zip(found, written, strict=True):
            holds = cast("Truth", claim)
            if not anywhere(holds):
                continue
            point = clamped(point, solved.box, slack)
            # Where the statement does not hold, a batch gets an optimal point all the same.
            point = tuple(where(holds, x, y) for x, y in zip(point, start, strict=True))
            condition = np.broadcast_to(holds, self._shape) if self._shape else True
            plain = tuple(map(self._plain, point))
            cases.append(
                Case(number, condition, self.minimum, plain, cast("Condition", wording.condition))
            )
        return CaseTable(cases)

    def _with_no_gap(self, found: list[Statement]) -> list[Statement]:
        """Theorem 1 leaves u = a^½c^½, v = b^½d^½ to its last statements, which then both hold.

        A user's semifield whose opaque values are rounded has no known slack, and can miss that tie.
        """
        none = ~np.any(np.broadcast_arrays(*(cast("Truth", s.condition) for s in found)), axis=0)
        if not none.any():
            return found
        return found[:-2] + [s._replace(condition=s.condition | none) for s in found[-2:]]

    def explain(self) -> Report:
        if self._shape:
            raise TropicalError(
                "explain() follows one instance, not a batch. Solve that one alone."
            )
        numbers = [case.number for case in self.cases]
        steps = worked_solution(self._twin, self._space, self._operands, numbers, self._slack)
        return Report([*steps, self._optimal_set()])

    def _summary(self) -> list[Line]:
        if not self._shape:
            return super()._summary()
        return [
            line(f"a batch of shape {self._shape}"),
            line("minimum: ", show_value(self.minimum)),
        ]
