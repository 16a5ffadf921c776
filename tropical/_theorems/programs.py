"""A theorem's formulas as programs, for one pattern of absent bounds. Each is compiled on first use."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cached_property

from tropical._algebra.rationals import HALF
from tropical._statements.closed_form import Branch, ClosedForm, is_value
from tropical._symbolic.formula import Atom, Formula, Span, Symbol
from tropical._symbolic.program import Program
from tropical._symbolic.relations import all_of, is_never


class Programs:
    """Every program takes the ``inputs``, which are the parameters that are present."""

    def __init__(
        self,
        form: ClosedForm,
        inputs: Sequence[Atom],
        nonzero: Collection[Atom],
        uppers: Collection[Atom],
    ) -> None:
        self.form, self.inputs, self._nonzero, self._uppers = form, inputs, nonzero, uppers
        self.has_minimum = is_value(form.minimum) and not is_never(form.feasibility)
        self._points: dict[tuple[Formula, ...], Program | None] = {}

    def program(self, roots: Sequence[Formula]) -> Program:
        return Program(roots, self.inputs, self._nonzero, self._uppers)

    @cached_property
    def minimum(self) -> Program:
        return self.program([self.form.minimum])

    @cached_property
    def bounds(self) -> Program:
        """Each variable's lower bound, and then its upper bound if it has one."""
        return self.program([end for pair in self.form.box for end in pair if end is not None])

    @cached_property
    def bounds_are_inputs(self) -> bool:
        return all(
            isinstance(end, Symbol) or not end.parts()
            for pair in self.form.box
            for end in pair
            if end
        )

    @cached_property
    def ends(self) -> Program | None:
        """μ, and then the ends of the segment; None if the formula leaves the non-zero values."""
        start, end = (self.form.closed(self.form.point, Fraction(alpha)) for alpha in (0, 1))
        if start is None or end is None:
            return None
        return self.program([self.form.minimum, *start, *end])

    @cached_property
    def free_axes(self) -> list[int]:
        """The coordinates that α moves. The others follow from them."""
        spans = [k for k, formula in enumerate(self.form.point) if isinstance(formula, Span)]
        return spans or list(range(len(self.form.point)))

    @cached_property
    def compared(self) -> list[Formula]:
        """The sides of the cases' conditions."""
        branches = self.form.cases + self.form.compact_cases
        return [side for branch in branches for side in branch.condition.sides()]

    @cached_property
    def comparisons(self) -> Program:
        return self.program(self.compared)

    @cached_property
    def further_conditions(self) -> Program:
        return self.program(all_of(self.form.further_conditions).sides())

    @cached_property
    def problem(self) -> Program:
        """Takes the variables too, and gives the objective and the sides of the other constraints."""
        form = self.form
        roots = [form.objective, *all_of(form.other_constraints).sides()]
        return Program(
            roots, [*self.inputs, *form.variables], [*self._nonzero, *form.variables], self._uppers
        )

    def point_of(self, branch: Branch) -> Program | None:
        """A case's point at α = ½."""
        if branch.point not in self._points:
            point = self.form.closed(branch.point, HALF)
            self._points[branch.point] = None if point is None else self.program(point)
        return self._points[branch.point]
