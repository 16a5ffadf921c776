"""A derivation multiplied out: the terms of μ, each with its case."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tropical._derivation.symbolic_elimination import SymbolicElimination
from tropical._display.progress import with_progress
from tropical._optimization.elimination import Derived
from tropical._statements.closed_form import Branch, ClosedForm, ends_of
from tropical._statements.problem import ProblemStatement
from tropical._symbolic.expressions import Condition, Expression
from tropical._symbolic.formula import Atom, Formula, named, sum_of
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.regions import as_relation
from tropical._symbolic.relations import Relation


class Bound(NamedTuple):
    """lower ≤ variable ≤ upper, in terms of the variables before it. None is no bound."""

    variable: str
    lower: Expression | None
    upper: Expression | None


def bounds_of(variables: Sequence[Atom], point: Sequence[Formula]) -> tuple[Bound, ...]:
    """Spans as users get them."""
    return tuple(
        Bound(variable.name, *(None if end is None else Expression(end) for end in ends_of(x)))
        for variable, x in zip(variables, point, strict=True)
    )


class Flattening:
    """Each part is found when it is first asked for, as there can be thousands of terms.

    Args:
        elimination: That of the problem, or of the collected problem.
        problem: The problem that the result is stated for.
        spelt_out: Writes a formula of the elimination in that problem's parameters.
        term: With weights, gives the term of μ for a product of rows.
    """

    def __init__(
        self,
        elimination: SymbolicElimination,
        problem: ProblemStatement,
        spelt_out: Callable[[Formula], Formula] = lambda formula: formula,
        term: Callable[[Derived], Formula] | None = None,
    ) -> None:
        self.elimination, self._problem = elimination, problem
        self.spelt_out, self._term = spelt_out, term

    def term(self, monomial: Monomial) -> Formula:
        if self._term is None:
            return self.spelt_out(monomial.formula())
        return self._term(self.elimination.sources[monomial])

    def relation(self, inequalities: list[Monomial]) -> Relation:
        return as_relation([inequalities]).mapped(self.spelt_out)

    @cached_property
    def terms(self) -> "tuple[DerivedTerm, ...]":
        return tuple(DerivedTerm(self, term) for term in self.elimination.terms)

    @cached_property
    def minimum(self) -> Formula:
        return sum_of(map(self.term, self.elimination.terms))

    @cached_property
    def feasibility(self) -> Relation:
        return self.relation(self.elimination.feasibility)

    @cached_property
    def point(self) -> tuple[Formula, ...]:
        return tuple(map(self.spelt_out, self.elimination.solution()))

    def closed_form(self, with_cases: bool) -> ClosedForm:
        """All the parts together. A case's condition is in the parameters alone."""
        terms = with_progress(self.terms, "Cases") if with_cases else ()
        return ClosedForm(
            tuple(self._problem.variables),
            self._problem.objective,
            tuple(self._problem.constraints),
            self.feasibility,
            named(self.elimination.mu.name, self.minimum),
            self.point,
            whole=False,
            cases=tuple(
                Branch(number, term.condition._relation, term.expression._formula, term._point)
                for number, term in enumerate(terms, 1)
            ),
            ranges=True,
        )


class DerivedTerm:
    """A term of μ, with the case in which it is the minimum."""

    def __init__(self, flat: Flattening, term: Monomial) -> None:
        self._flat, self._term = flat, term

    @property
    def exponents(self) -> dict[str, Fraction]:
        """The power of each parameter in the term, or of each collected coefficient."""
        return {atom.name: exponent for atom, exponent in self._term.powers}

    @property
    def expression(self) -> Expression:
        """The term as a formula."""
        return Expression(self._flat.term(self._term))

    @cached_property
    def _inequalities(self) -> list[Monomial]:
        return self._flat.elimination.condition(self._term)

    @property
    def condition(self) -> Condition:
        """When μ is this term, given feasibility. None of the inequalities is redundant."""
        return Condition(self._flat.relation(self._inequalities))

    @cached_property
    def _point(self) -> tuple[Formula, ...]:
        spans = self._flat.elimination.case_solution(self._term, self._inequalities)
        return tuple(map(self._flat.spelt_out, spans))

    @cached_property
    def solution(self) -> tuple[Bound, ...]:
        """The optimal set under the condition."""
        return bounds_of(self._flat.elimination.problem.variables, self._point)

    def __repr__(self) -> str:
        return repr(self.expression)

    def _repr_latex_(self) -> str:
        return self.expression._repr_latex_()
