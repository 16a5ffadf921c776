"""A new theorem from a problem alone."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeVar

from tropical._algebra.element import Element
from tropical._algebra.protocol import Semifield
from tropical._display.report import Report, Reported, line
from tropical._errors import TropicalError
from tropical._numbers.real import RealSemifield
from tropical._optimization.optimum import InfeasibleError
from tropical._optimization.solution import Solution
from tropical._symbolic.expressions import Condition, Expression
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import sum_formula
from tropical._symbolic.reasoning.regions import as_relation
from tropical._theorems import derivation_report
from tropical._theorems.eliminated import Eliminated, Limits, with_progress
from tropical._theorems.general import solve_problem
from tropical._theorems.problem import ProblemStatement

T = TypeVar("T")

MOST_VARIABLES = 6
MOST_CASES_SHOWN = 64


class Bound(NamedTuple):
    """lower ≤ variable ≤ upper, in terms of the variables before it. None is no bound."""

    variable: str
    lower: Expression | None
    upper: Expression | None


def _bounds(eliminated: Eliminated, solution: list[Limits]) -> tuple[Bound, ...]:
    return tuple(
        Bound(
            variable.name,
            Expression(sum_formula(lower)) if lower else None,
            Expression(sum_formula(upper_inverse) ** -1) if upper_inverse else None,
        )
        for variable, (lower, upper_inverse) in zip(
            eliminated.problem.variables, solution, strict=True
        )
    )


class DerivedTerm:
    """A term of μ, with the case in which it is the minimum."""

    def __init__(self, eliminated: Eliminated, term: Monomial) -> None:
        self._eliminated, self._term = eliminated, term

    @property
    def exponents(self) -> dict[str, Fraction]:
        """The power of each parameter in the term."""
        return {atom.name: exponent for atom, exponent in self._term.powers}

    @property
    def expression(self) -> Expression:
        """The term as a formula."""
        return Expression(self._term.formula())

    @cached_property
    def _inequalities(self) -> list[Monomial]:
        return self._eliminated.condition(self._term)

    @cached_property
    def _limits(self) -> list[Limits]:
        return self._eliminated.case_solution(self._term, self._inequalities)

    @property
    def condition(self) -> Condition:
        """When μ is this term, given feasibility. None of the inequalities is redundant."""
        return Condition(as_relation([self._inequalities]))

    @property
    def solution(self) -> tuple[Bound, ...]:
        """The optimal set under the condition."""
        return _bounds(self._eliminated, self._limits)

    def __repr__(self) -> str:
        return repr(self.expression)

    def _repr_latex_(self) -> str:
        return self.expression._repr_latex_()


class Derivation(Reported):
    """The closed-form solution of a problem, valid in every semifield. ``derive`` makes one."""

    def __init__(self, problem: ProblemStatement) -> None:
        if len(problem.variables) > MOST_VARIABLES:
            raise TropicalError(
                f"The problem has {len(problem.variables)} variables, and a derivation takes at most "
                f"{MOST_VARIABLES}. For numbers, minimize() takes more."
            )
        self._problem = problem
        self._eliminated = Eliminated(problem)
        self._terms = tuple(DerivedTerm(self._eliminated, term) for term in self._eliminated.terms)

    @property
    def variables(self) -> tuple[str, ...]:
        """The names minimised over."""
        return tuple(atom.name for atom in self._problem.variables)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The other names, in order of appearance."""
        return tuple(atom.name for atom in self._problem.parameters if atom.meaning is None)

    @property
    def terms(self) -> tuple[DerivedTerm, ...]:
        """The terms of μ that can exceed all the others."""
        return self._terms

    @property
    def minimum(self) -> Expression:
        """μ, the sum of the terms."""
        return Expression(self._eliminated.definition.body)

    @property
    def feasibility(self) -> Condition:
        """When the constraints can hold."""
        return Condition(as_relation([self._eliminated.feasibility]))

    @property
    def solution(self) -> tuple[Bound, ...]:
        """The whole optimal set, in terms of μ."""
        return _bounds(self._eliminated, self._eliminated.solution)

    def theorem(
        self, semifield: Semifield[T] | None = None, *, cases: bool | None = None
    ) -> Report:
        """The result, in tropical notation or in that of a built-in semifield.

        In a built-in semifield, numbers are combined, and what they rule out is dropped.
        By default the ``cases`` are listed if there are at most 64.
        """
        printer = Printer.of(semifield)
        try:
            known = self._in(semifield)
        except InfeasibleError as error:
            return self._infeasible(printer, semifield, error)
        lines = derivation_report.theorem_lines(known._eliminated, printer)
        if len(known.terms) <= MOST_CASES_SHOWN if cases is None else cases:
            each = (
                (t._term, t._inequalities, t._limits) for t in with_progress(known.terms, "Cases")
            )
            lines += derivation_report.case_lines(known._eliminated, printer, each)
        return Report(lines)

    def explain(self, semifield: Semifield[T] | None = None) -> Report:
        """The elimination, step by step: a proof of the theorem."""
        printer = Printer.of(semifield)
        try:
            return Report(derivation_report.proof_lines(self._in(semifield)._eliminated, printer))
        except InfeasibleError as error:
            return self._infeasible(printer, semifield, error)

    def _in(self, semifield: Semifield[T] | None) -> "Derivation":
        """The derivation with its numerals as the numbers of a built-in semifield, if one is given."""
        if not isinstance(semifield, RealSemifield) or not self._problem.has_numerals:
            return self
        return Derivation(self._problem.with_numbers(semifield._exact))

    def _infeasible(
        self, printer: Printer, semifield: Semifield[T] | None, error: InfeasibleError
    ) -> Report:
        assert semifield is not None
        problem = derivation_report.problem_line(self._problem, printer)
        return Report([problem, line(f"In {semifield.name} it is infeasible. {error}")])

    def _report(self) -> Report:
        return self.theorem(cases=len(self.terms) <= 16)

    def solve(self, semifield: Semifield[T], /, **values: T | Element[T] | None) -> Solution[T]:
        """The solution for these parameters: numbers, batches or symbols of any semifield.

        ``None`` drops the constraints in which that parameter occurs.
        """
        return solve_problem(self._problem, semifield, self._problem.assigned(semifield, values))


def derive(
    objective: str | Expression,
    over: str | Iterable[str | Expression],
    where: str | Condition | Iterable[str | Condition] = (),
) -> Derivation:
    """Solve 'minimise the objective over these variables where these hold', in closed form.

    The objective is a polynomial, each constraint is ``polynomial <= monomial``, and every other
    name is a parameter.

    >>> d = derive("a/t + b*t + c", over=["t"], where=["f <= t <= g"])
    >>> d.minimum
    a^{1/2}b^{1/2} ⊕ ag⁻¹ ⊕ bf ⊕ c
    >>> d.solve(max_plus, a=1, b=2, c=0, f=-3, g=3).point
    (-0.5,)
    """
    return Derivation(ProblemStatement(objective, over, where))
