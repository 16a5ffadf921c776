"""A problem with its closed-form solution, stated once in abstract symbols."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias, TypeVar

from tropical._algebra.element import Element, is_zero
from tropical._algebra.protocol import Semifield
from tropical._algebra.rationals import HALF
from tropical._algebra.workspace import Workspace
from tropical._display.report import Report, as_theorem, heading
from tropical._errors import TropicalError
from tropical._numbers.real import Number, require_builtin
from tropical._semifields.abstract import abstract
from tropical._statements.closed_form import Branch, ClosedForm, Wording
from tropical._statements.problem import ProblemStatement
from tropical._statements.reading import Constraints, Variables, listed, read_problems
from tropical._symbolic.expressions import Condition, Expression, formula_in, relation_in
from tropical._symbolic.families import is_generalised
from tropical._symbolic.formula import (
    Atom,
    Formula,
    Named,
    Span,
    Symbol,
    atoms,
    definitions,
    has_alpha,
    named,
    substitution,
)
from tropical._symbolic.names import Names
from tropical._symbolic.numerals import ground_of, is_numeral, number, require_own_numbers
from tropical._symbolic.parsing.texts import Notation, Written, is_written, parse_texts
from tropical._symbolic.parsing.tokens import split_names
from tropical._symbolic.printing import Printer
from tropical._symbolic.relations import ALWAYS, Inequality, Relation, all_of, conjuncts, equation
from tropical._theorems.solution import Instance
from tropical._theorems.solved_problem import SolvedProblem, require_one_kind
from tropical._theorems.symbolic_solution import SymbolicSolution
from tropical._writing.code import SolverSource
from tropical._writing.sentences import hypotheses

T = TypeVar("T")

Stated: TypeAlias = Written | Expression


def span(lower: Expression, upper_inverse: Expression) -> Expression:
    """lower^(1−α) upper_inverse^(−α): every value between two bounds, as α runs from 0 to 1.

    The upper bound is given by its inverse, which is a sum where several bounds meet.

    >>> f, g = abstract.symbols("f g")
    >>> span(f, g**-1)
    f^{1-α}(g⁻¹)^{-α}
    """
    return Expression(Span(formula_in(lower), formula_in(upper_inverse)))


def attains(whole: Expression, term: Expression) -> Condition:
    """The condition whole = term, where ``term`` can never exceed ``whole``, as one of its terms cannot.

    >>> a, b = abstract.symbols("a b")
    >>> attains(define("u", a + b), a)
    u = a
    """
    left, right = formula_in(whole), formula_in(term)
    return Condition(ALWAYS if left is right else equation(left, right))


@dataclass(frozen=True, eq=False)
class When:
    """One case of a ``Theorem``.

    Attributes:
        condition: Made with ``attains`` or ``<=``, and joined with ``&`` and ``|``; or text.
        point: A formula for each variable, like the theorem's own ``point`` or ``segment``.
    """

    condition: Condition | str
    point: Sequence[Stated]


class _Parts:
    """Checks the parts of a theorem against its problem."""

    def __init__(self, problem: ProblemStatement) -> None:
        self._problem = problem
        self._names = [*problem.names, *(x.name for x in problem.variables)]
        self.minimum: Formula | None = None

    def _parsed(
        self, formulas: list[Written], conditions: list[Written]
    ) -> tuple[list[Formula], Relation]:
        parsed = parse_texts(
            formulas, conditions, self._problem.notation, names=[*self._names, "mu"]
        )
        own = [Atom(name) for name in ("μ", "mu") if name not in self._names]
        meanings = {} if self.minimum is None else dict.fromkeys(own, self.minimum)
        change = substitution([*parsed.formulas, *parsed.relation.sides()], meanings)
        return list(map(change, parsed.formulas)), parsed.relation.mapped(change)

    def formula(self, given: object, label: str) -> Formula:
        if isinstance(given, int | float) and self._problem.ordinary:
            given = str(given)
        return self._parsed([given], [])[0][0] if is_written(given) else formula_in(given, label)

    def relation(self, given: object) -> Relation:
        return self._parsed([], [given])[1] if is_written(given) else relation_in(given)

    def named(self, given: Variables) -> set[Atom]:
        names = [name for x in listed(given) if isinstance(x, str) for name in split_names(x)]
        formulas = [self.formula(x, "A parameter") for x in listed(given) if not isinstance(x, str)]
        found = [*map(Symbol, map(Atom, names)), *formulas]
        return set(atoms(*(self.in_parameters(x, "may_be_zero") for x in found)))

    def in_parameters(
        self, formula: Formula, part: str, earlier: Sequence[Atom] | None = None
    ) -> Formula:
        known = [*self._problem.parameters, *(earlier or ())]
        for atom in atoms(formula):
            if atom not in known:
                raise TropicalError(
                    f"{part} uses {atom.name}, but may use only {', '.join(x.name for x in known)}."
                )
        if earlier is None and has_alpha(formula):
            raise TropicalError(
                f"{part} has a span, which belongs in a point. Use one of its ends."
            )
        return formula

    def point(self, point: Sequence[Stated] | None) -> tuple[Formula, ...]:
        variables = self._problem.variables
        if (
            not isinstance(point, Sequence)
            or isinstance(point, str)
            or len(point) != len(variables)
        ):
            names = ", ".join(variable.name for variable in variables)
            raise TropicalError(
                f"A point is {point!r}. Give a list with a formula for each of {names}."
            )
        return tuple(
            self.in_parameters(
                self.formula(x, "A coordinate"), f"The formula for {v.name}", variables[:k]
            )
            for k, (v, x) in enumerate(zip(variables, point, strict=True))
        )

    def branch(self, number: int, case: When, minimum: Formula) -> Branch:
        if not isinstance(case, When):
            raise TropicalError(f"Case {number} is {case!r}. Write it as When(condition, point).")
        condition = self.relation(case.condition)
        for side in condition.sides():
            self.in_parameters(side, f"The condition of case {number}")
        for part in conjuncts(condition):
            if isinstance(part, Inequality) and part.tight and part.left is minimum:
                return Branch(number, condition, part.right, self.point(case.point))
        return Branch(number, condition, minimum, self.point(case.point))

    def require_distinct_names(self, form: ClosedForm) -> None:
        problem = self._problem
        names = [x.name for x in (*problem.parameters, *problem.variables)]
        for definition in definitions(*form.roots()):
            if definition.name in names:
                raise TropicalError(
                    f"The name {definition.name} is defined twice, or is a symbol too. Choose another."
                )
            names.append(definition.name)


class Theorem(SolvedProblem):
    """A problem with its closed-form solution, which then runs on every kind of number.

    State it in the symbols of ``abstract``. Every symbol that is no variable is a parameter, and
    ``define`` gives a result a name. ``solve`` takes the theorem at its word: ``prove`` checks it.

    The problem, its formulas and their conditions may also be text, in which μ is the minimum.

    Args:
        objective: What is minimised.
        over: The variables.
        where: The constraints. A parameter that is a whole side of one is a bound, and may be absent.
        minimum: μ.
        point: One optimal point, as a formula for each variable. A formula may use the variables
            before it. The general solver finds the rest of the optimal set when it is asked for.
        segment: In place of ``point``, the whole optimal set if it is at most a segment. Write the
            coordinate that is free as a ``span``, and the others in terms of its variable.
        cases: A ``When`` for each case. They should cover every input, and may overlap.
        compact_cases: Another, shorter list of cases.
        feasible_if: When there is a feasible point, apart from each variable's bounds being in order.
        may_be_zero: The parameters that may be 𝟘, apart from lower bounds.
        title: What the reports call the problem.
        cases_title: Where the ``cases`` are published.
        compact_title: Where the ``compact_cases`` are published.
        remark: A sentence on how the minimum is found, for ``explain()``.
        notation: How the text is written, as for ``parse``.

    >>> a, b, g, t = abstract.symbols("a b g t")
    >>> mu = define("μ", sqrt(a * b) + a / g)
    >>> valley = Theorem(a / t + b * t, [t], [t <= g], minimum=mu, segment=[a / mu])
    >>> valley.solve(max_plus, a=5, b=1, g=1)
    minimum: 4
    optimal set: the point 1
    """

    def __init__(
        self,
        objective: Stated,
        over: Variables,
        where: Constraints = (),
        *,
        minimum: Stated,
        point: Sequence[Stated] | None = None,
        segment: Sequence[Stated] | None = None,
        cases: Iterable[When] = (),
        compact_cases: Iterable[When] = (),
        feasible_if: Constraints = (),
        may_be_zero: Variables = (),
        title: str = "The problem",
        cases_title: str = "",
        compact_title: str = "",
        remark: str = "",
        notation: Notation = None,
    ) -> None:
        (problem,) = read_problems([objective], over, where, notation)
        if is_generalised(*problem.roots):
            raise TropicalError("The problem has an index or a weight. Use derive() for it.")
        parts = _Parts(problem)
        self._may_be_zero = parts.named(may_be_zero)
        if (point is None) == (segment is None):
            raise TropicalError(
                "Give either point=, for one optimal point, or segment=, for the whole optimal set."
            )
        least = parts.in_parameters(parts.formula(minimum, "The minimum"), "The minimum")
        if not isinstance(least, Named):
            taken = [x.name for x in (*problem.parameters, *problem.variables)]
            stated = [x._formula for x in point or segment or () if isinstance(x, Expression)]
            taken += [definition.name for definition in definitions(least, *stated)]
            least = named(Names(taken).like("μ"), least)
        parts.minimum = least
        assumptions = all_of(map(parts.relation, listed(feasible_if)))
        for side in assumptions.sides():
            parts.in_parameters(side, "feasible_if")
        form = ClosedForm(
            tuple(problem.variables),
            problem.objective,
            tuple(problem.constraints),
            assumptions,
            least,
            parts.point(segment if point is None else point),
            segment is not None,
            tuple(parts.branch(k, case, least) for k, case in enumerate(cases, 1)),
            tuple(parts.branch(k, case, least) for k, case in enumerate(compact_cases, 1)),
        )
        parts.require_distinct_names(form)
        form = replace(form, feasibility=all_of([*form.bounds_in_order(), assumptions]))
        super().__init__(problem, form, Wording(title, cases_title, compact_title, remark))

    @cached_property
    def _bounds(self) -> dict[Atom, tuple[bool, str]]:
        """For each parameter that is only ever a bound: whether it is an upper one, and its label."""
        problem = self._problem
        roles: dict[Atom, tuple[bool, str]] = {}
        elsewhere = set(atoms(problem.objective))
        for constraint in problem.constraints:
            left, right = constraint.sides()
            for side, other, upper in ((left, right, False), (right, left, True)):
                if not isinstance(side, Symbol):
                    elsewhere.update(atoms(side))
                    continue
                label = side.atom.name
                if isinstance(other, Symbol) and other.atom in problem.variables:
                    label = f"The {'upper' if upper else 'lower'} bound of {other.atom.name}"
                if roles.setdefault(side.atom, (upper, label))[0] != upper:
                    elsewhere.add(side.atom)
        return {atom: role for atom, role in roles.items() if atom not in elsewhere}

    @cached_property
    def _uppers(self) -> set[Atom]:
        return {atom for atom, (upper, _) in self._bounds.items() if upper}

    @cached_property
    def _nonzero(self) -> set[Atom]:
        return set(self._problem.parameters) - self._bounds.keys() - self._may_be_zero

    def _operand(self, space: Workspace[T], atom: Atom, value: object) -> Element[T] | None:
        """The parameter's element, or None if it is 𝟘 or an absent bound."""
        upper, label = self._bounds.get(atom, (False, atom.name))
        if upper:
            return space._lift_upper(value, label)
        if atom not in self._bounds and atom not in self._may_be_zero:
            remedy = "The theorem excludes that; minimize() takes such a problem."
            return space._lift_nonzero(value, label, remedy)
        if value is None and (atom in self._bounds or space.semifield.zero is None):
            return None
        x = space.lift(value, label)
        return None if not space.batch and is_zero(x) else x

    def _instance(self, semifield: Semifield[T], values: Mapping[str, object]) -> Instance[T]:
        if self._has_numbers:
            require_own_numbers(self._form.roots(), semifield)
        return self._instance_of(semifield, self._problem.assigned(semifield, values))

    @cached_property
    def _has_numbers(self) -> bool:
        return ground_of(*self._form.roots()) is not None

    def _instance_of(self, semifield: Semifield[T], values: Mapping[Atom, object]) -> Instance[T]:
        space = Workspace(semifield, values.values(), degree=self._degree)
        require_one_kind(space)
        operands: dict[Atom, Element[T]] = {}
        for atom, value in values.items():
            if (x := self._operand(space, atom, value)) is not None:
                operands[atom] = x
        return Instance(space, self._problem, self._wording, self._programs_for(operands), operands)

    def _abstract_solution(self) -> SymbolicSolution[Expression]:
        """The solution with each parameter as its own symbol."""
        symbols = {x: Expression(Symbol(x)) for x in self._problem.parameters}
        instance = self._instance_of(abstract, symbols)
        return SymbolicSolution(instance)

    def formulas(self, semifield: Semifield[T] | None = None, *, expanded: bool = False) -> Report:
        """The theorem as a report, in tropical notation or in that of a built-in ``semifield``.

        ``expanded`` multiplies the named results out, and drops the terms that never dominate.

        >>> from problems.interval import INTERVAL
        >>> INTERVAL.formulas(max_plus).splitlines()[5]
        '  μ = max((a + b)/2, a - g, b + f, c)'
        """
        printer = Printer.of(semifield)
        place = "any semifield" if semifield is None or type(printer) is Printer else semifield.name
        require_own_numbers(self._form.roots(), semifield)
        problem, *rest = self._abstract_solution()._theorem_lines(printer, expanded)
        needed = [x for x in self._problem.parameters if x in self._nonzero | self._uppers]
        assumed = hypotheses([x for x in needed if not is_numeral(x)], [], printer)
        return Report(
            [heading(f"{self._wording.title} in {place}"), *as_theorem([problem, *assumed, *rest])]
        )

    def code(
        self, semifield: Semifield[Number], language: Literal["python", "c"] = "python"
    ) -> str:
        """The source of a function ``solve`` that needs no library, for finite values.

        It takes the ``parameters`` in order, and gives the minimum and one optimal point.

        Args:
            semifield: A built-in one.
            language: ``"python"`` or ``"c"``.

        >>> valley = Theorem("a/t + b*t", "t", minimum="sqrt(a*b)", point=["a/μ"])
        >>> valley.code(max_plus).splitlines()[-3:]
        ['    mu = (a + b)/2', '    t = a - mu', '    return mu, (t,)']
        """
        field, roots = require_builtin(semifield, "code()"), self._form.roots()
        require_own_numbers(roots, field)
        numbers = {x: number(field._exact, x.meaning) for x in atoms(*roots) if is_numeral(x)}
        form = self._form.substituted(numbers).with_open_ends()
        middle = tuple(map(substitution(form.point, {}, HALF), form.point))
        return SolverSource(self._problem, replace(form, point=middle), field, language).source()

    def _report(self) -> Report:
        return self.formulas(self._problem.ordinary)
