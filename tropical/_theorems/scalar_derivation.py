"""A derived theorem in scalar variables."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Literal, TypeVar

from tropical._algebra.element import Element, is_zero
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import Workspace
from tropical._derivation.flat import Bound, DerivedTerm, bounds_of
from tropical._derivation.forms import DerivedForms
from tropical._display.report import Line, Report, line
from tropical._errors import TropicalError
from tropical._numbers.real import Number, RealSemifield, require_builtin
from tropical._optimization.optimum import InfeasibleError
from tropical._optimization.solution import Solution
from tropical._statements.closed_form import Wording
from tropical._statements.problem import ProblemStatement
from tropical._symbolic.expressions import Condition, Expression
from tropical._symbolic.formula import Atom, Constant, nodes
from tropical._symbolic.names import Names
from tropical._symbolic.numerals import require_own_numbers
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.normal_form import NoNormalForm
from tropical._theorems.coefficients import collected_values
from tropical._theorems.derivation import Derivation
from tropical._theorems.derived_solution import DerivedSolution
from tropical._theorems.general_solver import lift_parameters, solve_lifted
from tropical._theorems.member_lists import MemberLists
from tropical._theorems.members import Members
from tropical._theorems.solution import Instance
from tropical._theorems.solved_problem import SolvedProblem, require_one_kind
from tropical._theorems.symbolic_solution import SymbolicSolution
from tropical._writing.code import DerivedSource
from tropical._writing.derived_theorem import derived_lines
from tropical._writing.elimination_steps import proof_lines
from tropical._writing.sentences import problem_lines
from tropical._writing.worked_solution import collected_lines

T = TypeVar("T")

MOST_VARIABLES = 6
MOST_CASES_SHOWN = 64
_MOST_CASES_IN_REPR = 16


def most_cases(cases: bool | None) -> float:
    """How many may be listed, if they are wanted, unwanted or left to us."""
    if cases is None:
        return MOST_CASES_SHOWN
    return math.inf if cases else 0


class ScalarDerivation(Derivation, SolvedProblem):
    """The arguments are those of ``DerivedForms``."""

    def __init__(
        self, problem: ProblemStatement, names: Names | None = None, name: str = ""
    ) -> None:
        if len(problem.variables) > MOST_VARIABLES:
            raise TropicalError(
                f"The problem has {len(problem.variables)} variables, and a derivation takes at most "
                f"{MOST_VARIABLES}. For numbers, minimize() takes more."
            )
        self._forms = forms = DerivedForms(problem, names, name)
        # Programs take plain parameters, so any others are first collected into coefficients.
        spelt_out = forms.collection.is_polynomial
        solved = problem if spelt_out else forms.collection.collected
        # Programs must not divide by an upper bound's inverse, which is 𝟘 where that is absent.
        uppers = filter(forms.collection.is_upper_bound, forms.collection.sources)
        inlined = dict.fromkeys([*forms.nesting.upper_bounds, *(x.name for x in uppers)], "")
        form = forms.nested(spelt_out=spelt_out).substituted({}, inlined)
        SolvedProblem.__init__(self, solved, form, Wording("The problem"))

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(self._forms.problem.names)

    @property
    def definitions(self) -> dict[str, Expression]:
        forms = self._forms
        named = [*forms.coefficients, *forms.steps_to(forms.nested(spelt_out=True).minimum)]
        return {definition.name: Expression(definition.body) for definition in named}

    @property
    def terms(self) -> tuple[DerivedTerm, ...]:
        return self._forms.flat(spelt_out=True).terms

    @property
    def minimum(self) -> Expression:
        return Expression(self._forms.flat(spelt_out=True).minimum)

    @property
    def feasibility(self) -> Condition:
        return Condition(self._forms.flat(spelt_out=True).feasibility)

    @property
    def solution(self) -> tuple[Bound, ...]:
        return bounds_of(self._problem.variables, self._forms.flat(spelt_out=True).point)

    def _in(self, semifield: Semifield[T] | None) -> ScalarDerivation:
        """The derivation with its numerals as the numbers of a built-in semifield, if one is given."""
        require_own_numbers(self._forms.problem.roots, semifield)
        if not isinstance(semifield, RealSemifield) or not self._forms.problem.has_numerals:
            return self
        return ScalarDerivation(self._forms.problem.with_numbers(semifield._exact))

    def _written(
        self, semifield: Semifield[T] | None, write: Callable[[DerivedForms, Printer], list[Line]]
    ) -> Report:
        printer = Printer.of(semifield).keeping(self._forms.problem.ranges)
        try:
            return Report(write(self._in(semifield)._forms, printer))
        except InfeasibleError as error:
            assert semifield is not None
            problem = problem_lines(self._forms.problem, printer)
            return Report([*problem, line(f"In {semifield.name} it is infeasible. {error}")])

    def theorem(
        self,
        semifield: Semifield[T] | None = None,
        *,
        cases: bool | None = None,
        expanded: bool = False,
    ) -> Report:
        return self._written(
            semifield, partial(derived_lines, expanded=expanded, most_cases=most_cases(cases))
        )

    def explain(self, semifield: Semifield[T] | None = None) -> Report:
        return self._written(semifield, proof_lines)

    def _report(self) -> Report:
        return self.theorem(
            self._forms.problem.ordinary, cases=len(self._form.cases) <= _MOST_CASES_IN_REPR
        )

    def code(
        self, semifield: Semifield[Number], language: Literal["python", "c"] = "python"
    ) -> str:
        field = require_builtin(semifield, "code()")
        return DerivedSource(self._in(field)._forms, field, language).source()

    def _instance(self, semifield: Semifield[T], values: Mapping[str, object]) -> Instance[T]:
        if self._forms.collection.is_polynomial:
            return self._of_parameters(semifield, values)
        members = Members(
            MemberLists(self._forms.problem, semifield, values), self._forms.collection
        )
        operands, level = collected_values(members, self._forms.elimination.steps.terms)
        preface = partial(collected_lines, self._forms, members.space, operands, level)
        return self._of_operands(members.space, operands)._replace(preface=preface)

    def _of_parameters(self, semifield: Semifield[T], values: Mapping[str, object]) -> Instance[T]:
        plain = self._problem.assigned(semifield, values)
        inputs = [*plain.values(), *self._numbers]
        if self._suits_floats:
            space = Workspace(semifield, inputs, degree=self._degree)
        else:
            space = Workspace(semifield, inputs, exact=True)
        require_one_kind(space)
        return self._of_operands(space, lift_parameters(space, self._problem, plain))

    def _of_operands(self, space: Workspace[T], operands: Mapping[Atom, Element[T]]) -> Instance[T]:
        if not space.batch:
            operands = {atom: x for atom, x in operands.items() if not is_zero(x)}
        return Instance(space, self._problem, self._wording, self._programs_for(operands), operands)

    @cached_property
    def _numbers(self) -> list[object]:
        """They take part in deciding ties, as the parameters do."""
        values = (x.term.value for x in nodes(*self._problem.roots) if isinstance(x, Constant))
        return [float(value) for value in values]

    @cached_property
    def _suits_floats(self) -> bool:
        """Steeper or longer eliminations magnify rounding, so single values go through them exactly."""
        exponents = (e for row in self._problem.rows for e in row.exponents)
        powers = (e for row in self._problem.rows for _, e in row.coefficient.powers)
        return len(self.variables) <= 2 and all(e in (-1, 0, 1) for e in (*exponents, *powers))

    @cached_property
    def _uppers(self) -> set[Atom]:
        return {
            x for x, role in self._problem.roles.items() if role.divides and not role.multiplies
        }

    @cached_property
    def _nonzero(self) -> set[Atom]:
        roles = self._problem.roles.items()
        return {x for x, role in roles if role.multiplies and (role.divides or role.in_objective)}

    def _on_numbers(self, instance: Instance[T]) -> Solution[T]:
        """Where a term vanishes the formulas differ, so the general solver takes such a batch."""
        space, operands = instance.space, instance.operands
        needed = (x for atom, x in operands.items() if atom in self._nonzero)
        if space.batch and any(space._arithmetic.holds_zero(x._value) for x in needed):
            return solve_lifted(space, self._problem, operands)
        return DerivedSolution(instance)

    def _on_symbols(self, instance: Instance[T]) -> Solution[T]:
        """The general solver needs no normal form, so it takes values that are too large for one."""
        try:
            return SymbolicSolution(instance)
        except NoNormalForm:
            return solve_lifted(instance.space, self._problem, instance.operands)
