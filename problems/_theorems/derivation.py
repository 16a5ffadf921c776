"""A new theorem from a problem alone."""

import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from problems._general.minimize import solve_tables
from problems._general.optimum import InfeasibleError
from problems._general.rows import Row, listed
from problems._solvers.bounds import Interval
from problems._solvers.solution import Solution
from problems._theorems import derivation_report
from problems._theorems.eliminated import Eliminated, Limits, with_progress
from problems._theorems.statement import ProblemStatement, SymbolicRow
from tropical import Condition, Element, Expression, Report, Semifield, TropicalError
from tropical._algebra.element import Term, is_zero, meet, monomial
from tropical._algebra.workspace import Workspace, batch_shape, workspace
from tropical._display.report import Reported, line
from tropical._semifields.builtin import BuiltinSemifield
from tropical._symbolic.evaluation import assigned
from tropical._symbolic.expression import Atom
from tropical._symbolic.parsing import warn_of_bare_one
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import sum_expression
from tropical._symbolic.reasoning.regions import as_condition

T = TypeVar("T")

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
            sum_expression(lower) if lower else None,
            sum_expression(upper_inverse) ** -1 if upper_inverse else None,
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
        return self._term.expression()

    @cached_property
    def _inequalities(self) -> list[Monomial]:
        return self._eliminated.condition(self._term)

    @cached_property
    def _limits(self) -> list[Limits]:
        return self._eliminated.case_solution(self._term, self._inequalities)

    @property
    def condition(self) -> Condition:
        """When μ is this term, given feasibility. None of the inequalities is redundant."""
        return as_condition([self._inequalities])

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
        return self._eliminated.definition.body

    @property
    def feasibility(self) -> Condition:
        """When the constraints can hold."""
        return as_condition([self._eliminated.feasibility])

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
        if not isinstance(semifield, BuiltinSemifield) or not self._problem.has_numerals:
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
        given = {unicodedata.normalize("NFKC", name): value for name, value in values.items()}
        if unknown := sorted(given.keys() - set(self.parameters)):
            raise TropicalError(
                f"The problem has no parameter {unknown[0]}. Its parameters are: "
                f"{', '.join(self.parameters)}."
            )
        if self._problem.has_bare_one:
            warn_of_bare_one(semifield)
        plain = assigned(self._problem.parameters, given)
        space = workspace(semifield, plain.values(), exact=True, degree=float("inf"), ties=True)
        lifted = {atom: self._lift(space, atom, value) for atom, value in plain.items()}
        if space.batch:
            batch_shape({atom.name: term for atom, term in lifted.items()})
        rows: list[Row] = []
        box = [Interval(space.zero, space.unbounded) for _ in self.variables]
        for row in self._problem.rows:
            bases = [lifted[atom] for atom, _ in row.coefficient.powers]
            coefficient = monomial(space.one, bases, [e for _, e in row.coefficient.powers])
            if not np.all(is_zero(coefficient)):
                rows.append(Row(coefficient, *row[1:]))
                _narrow(box, row, bases)
        tables = [listed([r for r in rows if r.objective == kind], kind) for kind in (True, False)]
        try:
            return solve_tables(space, tables, box, self.variables)
        except InfeasibleError as error:
            if space.reversed_order:
                error.args = (f"{error} In {semifield.name} the order is reversed.",)
            raise

    def _lift(self, space: Workspace, atom: Atom, value: object) -> Term:
        uses = [(r, e) for r in self._problem.rows if (e := r.coefficient.exponent(atom))]
        divides, multiplies = any(e < 0 for _, e in uses), any(e > 0 for _, e in uses)
        if value is None and not divides and space.semifield.zero is None:
            return space.zero
        if value is None:
            if (divides and multiplies) or any(row.objective for row, _ in uses):
                raise TropicalError(
                    f"{atom.name} is None, but it is not just a bound. Give a value."
                )
            return space.unbounded if divides else space.zero
        if not divides:
            return space.lift(value, atom.name)
        remedy = "The problem divides by it. For no bound, use None."
        return space.lift_nonzero(value, atom.name, remedy, upper=not multiplies)


def _narrow(box: list[Interval], row: SymbolicRow, bases: list[Term]) -> None:
    """Note a plain bound such as t ≤ g, which floats must then keep exactly."""
    moving = [(k, exponent) for k, exponent in enumerate(row.exponents) if exponent]
    if row.objective or len(moving) != 1 or len(bases) != 1:
        return
    ((k, exponent),), (bound,) = moving, bases
    if row.coefficient.powers[0][1] != -exponent or bound._arithmetic.symbolic:
        return
    lower, upper = box[k]
    if exponent < 0:
        box[k] = Interval(lower + bound, upper)
    else:
        box[k] = Interval(lower, meet(bound, upper))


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
    >>> from tropical import max_plus
    >>> d.solve(max_plus, a=1, b=2, c=0, f=-3, g=3).point
    (-0.5,)
    """
    return Derivation(ProblemStatement(objective, over, where))
