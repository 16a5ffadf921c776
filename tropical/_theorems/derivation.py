"""A new theorem from a problem alone."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Literal, TypeVar

from tropical._algebra.element import Element, is_zero
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import Workspace
from tropical._display.report import Line, Report, line
from tropical._errors import TropicalError
from tropical._numbers.real import Number, RealSemifield, require_builtin
from tropical._optimization.optimum import InfeasibleError
from tropical._optimization.solution import Solution
from tropical._symbolic.expressions import Condition, Expression
from tropical._symbolic.formula import Atom, Constant, nodes
from tropical._symbolic.numerals import require_own_numbers
from tropical._symbolic.parsing.texts import Notation, Written
from tropical._symbolic.printing import Printer
from tropical._theorems import derivation_report
from tropical._theorems.closed_form import ClosedForm, Wording
from tropical._theorems.code import solver_source
from tropical._theorems.derived_solution import DerivedSolution
from tropical._theorems.elimination_proof import proof_lines
from tropical._theorems.general import lift_parameters, solve_lifted
from tropical._theorems.members import Members
from tropical._theorems.outcome import Outcome
from tropical._theorems.problem import Constraints, ProblemStatement, read_problem
from tropical._theorems.symbolic import SymbolicSolution
from tropical._theorems.terms import Bound, DerivedTerm
from tropical._theorems.theorem import Theorem

T = TypeVar("T")

MOST_VARIABLES = 6
MOST_CASES_SHOWN = 64
_MOST_CASES_IN_REPR = 16


class Derivation(Theorem):
    """The closed-form solution of a problem, valid in every semifield. ``derive`` makes one."""

    def __init__(self, problem: ProblemStatement) -> None:
        if len(problem.variables) > MOST_VARIABLES:
            raise TropicalError(
                f"The problem has {len(problem.variables)} variables, and a derivation takes at most "
                f"{MOST_VARIABLES}. For numbers, minimize() takes more."
            )
        self._stated, self._outcome = problem, Outcome(problem)
        self._begin(self._outcome.solved, Wording("The problem"))
        self._form = self._outcome.runnable

    variables = Theorem.variables

    @property
    def parameters(self) -> tuple[str, ...]:
        """The other names, in order of appearance. A family such as r_i is called r."""
        return tuple(self._stated.names)

    @property
    def definitions(self) -> dict[str, Expression]:
        """The named results in order, each in terms of those before it. μ is the last.

        >>> derive("(a + b)/x + (c + d)*x", over="x").definitions
        {'k_1': a ⊕ b, 'k_2': c ⊕ d, 'μ': k_1^{1/2} k_2^{1/2}}
        """
        return {d.name: Expression(d.body) for d in self._outcome.definitions}

    @property
    def terms(self) -> tuple[DerivedTerm, ...]:
        """The terms of μ that can exceed all the others, multiplied out."""
        return self._outcome.flat.terms

    @property
    def minimum(self) -> Expression:
        """μ, the sum of the ``terms``."""
        return Expression(self._outcome.flat.minimum)

    @property
    def feasibility(self) -> Condition:
        """When the constraints can hold."""
        return Condition(self._outcome.flat.feasibility)

    @property
    def solution(self) -> tuple[Bound, ...]:
        """The whole optimal set, in terms of μ, multiplied out."""
        return self._outcome.flat.solution

    def _in(self, semifield: Semifield[T] | None) -> "Derivation":
        """The derivation with its numerals as the numbers of a built-in semifield, if one is given."""
        require_own_numbers(self._stated.roots, semifield)
        if not isinstance(semifield, RealSemifield) or not self._stated.has_numerals:
            return self
        return Derivation(self._stated.with_numbers(semifield._exact))

    def _written(
        self, semifield: Semifield[T] | None, write: Callable[[Outcome, Printer], list[Line]]
    ) -> Report:
        printer = Printer.of(semifield)
        try:
            return Report(write(self._in(semifield)._outcome, printer))
        except InfeasibleError as error:
            assert semifield is not None
            problem = derivation_report.problem_lines(self._stated, printer)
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
        write = derivation_report.flat_lines if expanded else derivation_report.nested_lines
        return self._written(semifield, lambda outcome, printer: write(outcome, printer, most))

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
            self._stated.ordinary, cases=len(self._form.cases) <= _MOST_CASES_IN_REPR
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
        return solver_source(self._in(field)._outcome, field, language)

    def solve(
        self, semifield: Semifield[T], /, **values: T | Element[T] | Iterable[T | None] | None
    ) -> Solution[T]:
        """The solution for these ``values``: numbers, batches or symbols of any ``semifield``.

        A family takes a list, and a weight a positive ordinary number. ``None`` drops the
        constraints in which that parameter, or that member, occurs.

        >>> d = derive("max_i(w_i*abs(x - r_i))", over="x", notation=max_plus)
        >>> solution = d.solve(max_plus, w=[1, 3], r=[0, 8])
        >>> solution.minimum, solution.point
        (6.0, (6.0,))
        """
        outcome = self._outcome
        if not outcome.collection.is_polynomial:
            members = Members(outcome.collection, semifield, values)
            operands = members.operands(outcome.eliminated.plan.terms)
            solution = self._solution(members.space, operands)
            if isinstance(solution, DerivedSolution) and not members.space.batch:
                solution._preface = derivation_report.collected_lines(
                    outcome, members.space, operands, members.level
                )
            return solution
        plain = self._problem.assigned(semifield, values)
        inputs = [*plain.values(), *self._numbers]
        if self._suits_floats:
            space = Workspace(semifield, inputs, degree=self._degree)
        else:
            space = Workspace(semifield, inputs, exact=True)
        return self._solution(space, lift_parameters(space, self._problem, plain))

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

    def _without(self, absent: frozenset[Atom]) -> ClosedForm:
        return super()._without(absent).with_open_ends()

    def _solution(self, space: Workspace[T], operands: Mapping[Atom, Element[T]]) -> Solution[T]:
        """The general solver names a conflict, and takes a batch whose terms vanish here and there."""
        if space.batch and space.symbolic:
            raise TropicalError("Symbols and arrays cannot be mixed. Substitute into the result.")
        if not space.batch:
            operands = {atom: x for atom, x in operands.items() if not is_zero(x)}
        elif any(
            space._arithmetic.holds_zero(x._value)
            for atom, x in operands.items()
            if atom in self._nonzero
        ):
            return solve_lifted(space, self._problem, operands)
        try:
            plan = self._plan(frozenset(self._problem.parameters).difference(operands))
            kind = SymbolicSolution if space.symbolic else DerivedSolution
            return kind(space, self._problem, self._wording, plan, operands)
        except TropicalError:
            return solve_lifted(space, self._problem, operands)


def derive(
    objective: Written | Expression,
    over: str | Iterable[Written | Expression],
    where: Constraints = (),
    *,
    notation: Notation = None,
) -> Derivation:
    """Solve 'minimise the objective over these variables where these hold', in closed form.

    The problem must be convex in the variables. Every other name is a parameter.

    Args:
        objective: Text, an abstract expression, or in ordinary notation a SymPy expression.
        over: The variables, as in ``"x y"``.
        where: The constraints, which may be chains, and may end in ``for all i``.
        notation: As for ``parse``: ``"paper"``, a built-in semifield, or None for ``+`` as ⊕.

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
