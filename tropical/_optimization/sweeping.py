"""The solution of a general problem on a batch or on symbols, where nothing may branch."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import TypeVar

from tropical._algebra.arrays import anywhere, first_index
from tropical._algebra.element import Element, Point, is_zero, total, where
from tropical._algebra.operations import Truth
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import Workspace
from tropical._display.report import Report, line
from tropical._display.values import show_value
from tropical._errors import TropicalError
from tropical._optimization.bounds import (
    Interval,
    ValueRow,
    clamped,
    lift_point,
    read_point,
    without_zeros,
)
from tropical._optimization.elimination import Elimination
from tropical._optimization.optimum import InfeasibleError, NotAttainedError
from tropical._optimization.search import excess_of, steepness
from tropical._optimization.segment import Alpha, point_between, read_alpha
from tropical._optimization.solution import Solution, unbounded_set
from tropical._symbolic.arithmetic import (
    Holds,
    formula_arithmetic,
    formula_element,
    held_formula,
    lower_formula,
)
from tropical._symbolic.formula import ONE, Share, Span
from tropical._symbolic.reasoning.normal_form import MOST_PRUNED, Tidier
from tropical._symbolic.reasoning.regions import as_relation, region_of
from tropical._symbolic.relations import ALWAYS, Inequality, Relation, all_of

T = TypeVar("T")

MOST_ROWS = 200


class SweepingSolution(Solution[T]):
    """Eliminates on all rows at once, and evaluates the resulting formulas."""

    def __init__(
        self, space: Workspace[T], source: Iterable[ValueRow[T]], box: Sequence[Interval[T]]
    ) -> None:
        if space.batch and space.symbolic:
            raise TropicalError("Symbols and arrays cannot be mixed. Substitute into the result.")
        rows = list(islice(source, MOST_ROWS + 1))
        if len(rows) > MOST_ROWS:
            raise TropicalError(
                f"The problem has more than {MOST_ROWS} monomials, which is the limit on batches "
                "and symbols. Solve one numeric instance at a time."
            )
        self._space, self._box = space, box
        self._shape = space._shape({row.label: row.coefficient for row in rows})
        self._plan = plan = Elimination(rows, len(box))
        self._check_feasibility()
        self._minimum = total(map(plan.coefficient, plan.terms), space.zero)
        if anywhere(endless := is_zero(self._minimum)):
            raise NotAttainedError.of(first_index(endless))
        if not space._arithmetic.traits.trusted:
            _ = self._middle  # Where some roots are missing, only a point shows that μ is attained.

    def _check_feasibility(self) -> None:
        plan, space = self._plan, self._space
        excesses = [plan.coefficient(condition) for condition in plan.conditions]
        self._assumed: Relation = ALWAYS
        if space.symbolic:
            rules_out = formula_arithmetic(space).rules_out
            each = [Inequality(held_formula(excess), ONE) for excess in excesses]
            self._assumed = all_of(each)
            if rules_out(self._assumed):
                last = bisect_left(
                    range(len(each)), True, key=lambda k: rules_out(all_of(each[: k + 1]))
                )
                used_last = plan.conditions[last].coefficient.powers
                raise InfeasibleError.of(plan.rows[index].label for index in used_last)
            return
        for condition, excess in zip(plan.conditions, excesses, strict=True):
            used = [plan.rows[index] for index in condition.coefficient.powers]
            sizes = (where(is_zero(r.coefficient), space.one, r.coefficient) for r in used)
            # The excess is a mean of the rows, and so is a difference of one step in them.
            per_row = space._with_ties(space._widest / sum(condition.coefficient.powers.values()))
            if anywhere(broken := excess > per_row.slack(*sizes)):
                raise InfeasibleError.of((row.label for row in used), first_index(broken))

    @cached_property
    def _tidier(self) -> Tidier:
        signs, _ = formula_arithmetic(self._space).known_signs([held_formula(self._minimum)])
        return Tidier([[*piece, *signs] for piece in region_of(self._assumed)], MOST_PRUNED)

    def _plain(self, x: Element[T]) -> T:
        if self._space.symbolic:
            return lower_formula(self._space, held_formula(x), self._tidier)
        return self._space._lower_batch(x, self._shape)

    @property
    def semifield(self) -> Semifield[T]:
        return self._space.semifield

    @cached_property
    def minimum(self) -> T:
        return self._plain(self._minimum)

    @cached_property
    def feasibility(self) -> Holds:
        if not self._space.symbolic:
            return True
        return formula_arithmetic(self._space).condition(as_relation(region_of(self._assumed)))

    def _settled(self, point: Point[T]) -> Point[T]:
        if self._space.symbolic:
            return point
        return clamped(point, self._box, self._space.slack(self._minimum, *point))

    @cached_property
    def _middle(self) -> Point[T]:
        return self._settled(self._plan.middle(self._space, self._minimum))

    @cached_property
    def point(self) -> tuple[T, ...]:
        """Each variable in turn in the middle of its bounds."""
        return tuple(map(self._plain, self._middle))

    def _intervals(self) -> list[tuple[Element[T], Element[T]]]:
        earlier = (self._middle[:k] for k in range(len(self._box)))
        return [self._plan.interval(point, self._minimum, self._space.zero) for point in earlier]

    @property
    def bounded(self) -> bool:
        return not any(anywhere(is_zero(end)) for ends in self._intervals() for end in ends)

    def _sweep(self, alpha: Share) -> Point[T]:
        """Every variable at α between its bounds. For a segment this runs from end to end."""
        if not self.bounded:
            raise unbounded_set()
        if self._freedom() > 1:
            raise TropicalError(
                "The optimal set can be more than a segment, so a batch or a formula has no fixed "
                "corners. Use point and contains(), or solve one numeric instance."
            )
        point: Point[T] = ()
        for _ in self._box:
            lower, upper_inverse = self._plan.interval(point, self._minimum, self._space.zero)
            if isinstance(alpha, Fraction):
                point += (lower ** (1 - alpha) * upper_inverse**-alpha,)
            else:
                span = Span(held_formula(lower), held_formula(upper_inverse), alpha)
                point += (formula_element(self._space, span),)
        return self._settled(point)

    def _freedom(self) -> int:
        """The highest dimension of an optimal set: a term's inequalities hold with equality."""
        dimension = 0
        for term in self._plan.terms:
            value = self._plan.coefficient(term)
            slack = self._space.slack(self._minimum, *self._middle)
            if self._space.symbolic or anywhere(self._minimum <= value * slack):
                dimension = max(dimension, len(self._box) + 1 - len(term.coefficient.powers))
        return dimension

    @cached_property
    def vertices(self) -> tuple[tuple[T, ...], ...]:
        return self.at(0), self.at(1)

    def at(self, alpha: Alpha) -> tuple[T, ...]:
        if self._space.symbolic:
            return tuple(map(self._plain, self._sweep(read_alpha(alpha))))
        space = self._space
        start, end = (
            tuple(space._broadcast(x, self._shape) for x in self._sweep(Fraction(k)))
            for k in (0, 1)
        )
        slack = space.slack(self._minimum, *start, *end)
        single: Truth = True
        for x, y in zip(start, end, strict=True):
            single = single & (x <= y * slack) & (y <= x * slack)
        end = tuple(where(single, x, y) for x, y in zip(start, end, strict=True))
        return point_between(space, start, end, alpha)

    def contains(self, point: Sequence[T | Element[T]]) -> Holds:
        space = self._space
        given, inside = without_zeros(space, lift_point(space, point, len(self._box)))
        excesses = [excess_of(row, given, self._minimum) for row in self._plan.rows]
        if space.symbolic:
            each = (Inequality(self._tidier(held_formula(excess)), ONE) for excess in excesses)
            return inside and formula_arithmetic(space).condition(all_of(each))
        slack = space._for_point(read_point(point, len(given))).slack(self._minimum, *given)
        for excess, row in zip(excesses, self._plan.rows, strict=True):
            inside = inside & (excess <= slack ** steepness(row))
        return inside

    def summary(self) -> Report:
        minimum = line("minimum: ", show_value(self.minimum))
        if self._space.symbolic:
            return Report([minimum, *self.describe_feasibility()])
        return Report([line(f"a batch of shape {self._shape}"), minimum])

    def explain(self) -> Report:
        if not self._space.symbolic:
            raise TropicalError(
                "explain() follows one instance, not a batch. Solve that one alone."
            )
        lines = [line("Once all variables are eliminated, these lower bounds on μ are left:")]
        for term in self._plan.terms:
            labels = " and ".join(self._plan.rows[index].label for index in term.coefficient.powers)
            bound = show_value(self._plain(self._plan.coefficient(term)))
            lines.append(line(bound, f", from {labels}", level=1))
        return Report([*lines, *self.summary().lines])
