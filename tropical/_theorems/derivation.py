"""A new theorem from a problem alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal, TypeVar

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
from tropical._statements.reading import Constraints, read_problem
from tropical._symbolic.expressions import Condition, Expression
from tropical._symbolic.formula import Atom, Constant, nodes
from tropical._symbolic.numerals import require_own_numbers
from tropical._symbolic.parsing.texts import Notation, Written
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.normal_form import NoNormalForm
from tropical._theorems.coefficients import collected_values
from tropical._theorems.derived_solution import DerivedSolution
from tropical._theorems.general_solver import lift_parameters, solve_lifted
from tropical._theorems.member_lists import MemberLists
from tropical._theorems.members import Members
from tropical._theorems.solution import Instance
from tropical._theorems.solved_problem import SolvedProblem, require_one_kind
from tropical._theorems.symbolic_solution import SymbolicSolution
from tropical._theorems.theorem import Theorem
from tropical._writing.code import solver_source
from tropical._writing.derived_theorem import derived_lines
from tropical._writing.elimination_steps import proof_lines
from tropical._writing.sentences import problem_lines
from tropical._writing.worked_solution import collected_lines

T = TypeVar("T")

MOST_VARIABLES = 6
MOST_CASES_SHOWN = 64
_MOST_CASES_IN_REPR = 16


# A derivation has a theorem's interface but not its constructor. Type checkers cannot see ``register``.
if TYPE_CHECKING:
    _LikeTheorem = Theorem
else:
    _LikeTheorem = SolvedProblem


@Theorem.register
class Derivation(_LikeTheorem):
    """The closed-form solution of a problem, valid in every semifield. ``derive`` makes one.

    It counts as a ``Theorem``, and serves wherever one does.
    """

    def __init__(self, problem: ProblemStatement) -> None:
        if len(problem.variables) > MOST_VARIABLES:
            raise TropicalError(
                f"The problem has {len(problem.variables)} variables, and a derivation takes at most "
                f"{MOST_VARIABLES}. For numbers, minimize() takes more."
            )
        self._forms = forms = DerivedForms(problem)
        # Programs take plain parameters, so any others are first collected into coefficients.
        spelt_out = forms.collection.is_polynomial
        solved = problem if spelt_out else forms.collection.collected
        SolvedProblem.__init__(
            self, solved, forms.nested(spelt_out=spelt_out), Wording("The problem")
        )

    @property
    def parameters(self) -> tuple[str, ...]:
        """The other names, in order of appearance. A family such as r_i is called r."""
        return tuple(self._forms.problem.names)

    @property
    def definitions(self) -> dict[str, Expression]:
        """The named results in order, each in terms of those before it. μ is the last.

        >>> derive("(a + b)/x + (c + d)*x", over="x").definitions
        {'k_1': a ⊕ b, 'k_2': c ⊕ d, 'μ': k_1^{1/2} k_2^{1/2}}
        """
        forms = self._forms
        named = [*forms.coefficients, *forms.steps_to(forms.nested(spelt_out=True).minimum)]
        return {definition.name: Expression(definition.body) for definition in named}

    @property
    def terms(self) -> tuple[DerivedTerm, ...]:
        """The terms of μ that can exceed all the others, multiplied out."""
        return self._forms.flat(spelt_out=True).terms

    @property
    def minimum(self) -> Expression:
        """μ, the sum of the ``terms``."""
        return Expression(self._forms.flat(spelt_out=True).minimum)

    @property
    def feasibility(self) -> Condition:
        """When the constraints can hold."""
        return Condition(self._forms.flat(spelt_out=True).feasibility)

    @property
    def solution(self) -> tuple[Bound, ...]:
        """The whole optimal set, in terms of μ, multiplied out."""
        return bounds_of(self._problem.variables, self._forms.flat(spelt_out=True).point)

    def _in(self, semifield: Semifield[T] | None) -> Derivation:
        """The derivation with its numerals as the numbers of a built-in semifield, if one is given."""
        require_own_numbers(self._forms.problem.roots, semifield)
        if not isinstance(semifield, RealSemifield) or not self._forms.problem.has_numerals:
            return self
        return Derivation(self._forms.problem.with_numbers(semifield._exact))

    def _written(
        self, semifield: Semifield[T] | None, write: Callable[[DerivedForms, Printer], list[Line]]
    ) -> Report:
        printer = Printer.of(semifield)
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
        """The result with its hypotheses, its minimum, its optimal points and its cases.

        Args:
            semifield: A built-in one, for its ordinary notation. Numbers are then combined, and what
                they rule out is dropped. The default is tropical notation.
            cases: Whether to list them. By default they are listed if there are at most 64.
            expanded: Multiply the named results out, and give the cases in the parameters alone.

        >>> print(derive("a/t + b*t", over="t", where="t <= g").theorem(max_plus, cases=False))
        Minimise max(a - t, b + t) over t subject to t ≤ g.
        Assume that a, b and g are finite.
        It is always feasible.
        <BLANKLINE>
        The minimum
          μ = max((a + b)/2, a - g)
        <BLANKLINE>
        The optimal points
          a - μ ≤ t ≤ min(μ - b, g)
        """
        most = MOST_CASES_SHOWN if cases is None else float("inf") if cases else 0
        return self._written(semifield, partial(derived_lines, expanded=expanded, most_cases=most))

    def formulas(self, semifield: Semifield[T] | None = None, *, expanded: bool = False) -> Report:
        """The same as ``theorem``."""
        return self.theorem(semifield, expanded=expanded)

    def explain(self, semifield: Semifield[T] | None = None) -> Report:
        """A proof of the theorem: the elimination step by step, in a built-in ``semifield``'s notation.

        >>> derive("a/t + b*t", over="t").explain().splitlines()[9]
        '  (3) a^{1/2}b^{1/2} ≤ μ, from (1) and (2)'
        """
        return self._written(semifield, proof_lines)

    def _report(self) -> Report:
        return self.theorem(
            self._forms.problem.ordinary, cases=len(self._form.cases) <= _MOST_CASES_IN_REPR
        )

    def code(
        self, semifield: Semifield[Number], language: Literal["python", "c"] = "python"
    ) -> str:
        """The source of a function ``solve`` that needs no library, for finite values.

        It takes the ``parameters`` in order, and gives the minimum and one optimal point.

        Args:
            semifield: A built-in one.
            language: ``"python"`` or ``"c"``.

        >>> print(derive("a/t + b*t", over="t").code(max_plus, "python"), end="")
        def solve(a, b):
            # Minimise max(a - t, b + t) over t.
            # Returns the minimum and an optimal point.
            mu = (a + b)/2
            t = (a - mu + (mu - b))/2
            return mu, (t,)
        """
        field = require_builtin(semifield, "code()")
        return solver_source(self._in(field)._forms, field, language)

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


def derive(
    objective: Written | Expression,
    over: str | Iterable[Written | Expression],
    where: Constraints = (),
    *,
    notation: Notation = None,
) -> Derivation:
    """Solve 'minimise the objective over these variables where these hold', in closed form.

    The number of terms can square with each variable that is eliminated.

    The problem must be convex in the variables. Every other name is a parameter.

    Args:
        objective: Text, an abstract expression, or in ordinary notation a SymPy expression.
        over: The variables, as in ``"x y"``.
        where: The constraints, which may be chains, and may end in ``for all i``.
        notation: As for ``parse``: ``"paper"``, a built-in semifield, or None for ``+`` as ⊕.

    Returns:
        A ``Derivation``: a theorem that prints, solves on numbers, and is emitted as code.

    Raises:
        TropicalError: The problem is not convex, or its closed form is past the limit on terms.

    >>> d = derive("a/t + b*t + c", over=["t"], where=["f <= t <= g"])
    >>> d.minimum
    a^{1/2}b^{1/2} ⊕ ag⁻¹ ⊕ bf ⊕ c
    >>> d.solve(max_plus, a=1, b=2, c=0, f=-3, g=3).point
    (-0.5,)
    >>> d = derive("max_i(abs(x - r_i))", over="x", notation=max_plus)
    >>> d.definitions["a"].text(max_plus), d.minimum.text(max_plus)
    ('max_i(r_i)', '(a + b)/2')
    """
    return Derivation(read_problem(objective, over, where, notation))
