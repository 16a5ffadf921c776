"""A derivation multiplied out: the terms of μ, each with its case."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tropical._optimization.elimination import Derived
from tropical._symbolic.expressions import Condition, Expression
from tropical._symbolic.formula import Formula, sum_of
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import sum_formula
from tropical._symbolic.reasoning.regions import as_relation
from tropical._symbolic.relations import Relation
from tropical._theorems.eliminated import Eliminated, Limits


class Bound(NamedTuple):
    """lower ≤ variable ≤ upper, in terms of the variables before it. None is no bound."""

    variable: str
    lower: Expression | None
    upper: Expression | None


class Flat:
    """``shown`` puts back what the elimination's parameters stand for; ``term`` gives a term of μ."""

    def __init__(
        self,
        eliminated: Eliminated,
        shown: Callable[[Formula], Formula],
        term: Callable[[Derived], Formula] | None = None,
    ) -> None:
        self.eliminated, self.shown, self._term = eliminated, shown, term

    def term(self, monomial: Monomial) -> Formula:
        if self._term is None:
            return self.shown(monomial.formula())
        return self._term(self.eliminated.sources[monomial])

    @cached_property
    def terms(self) -> "tuple[DerivedTerm, ...]":
        return tuple(DerivedTerm(self, term) for term in self.eliminated.terms)

    @cached_property
    def minimum(self) -> Formula:
        return sum_of(map(self.term, self.eliminated.terms))

    def relation(self, inequalities: list[Monomial]) -> Relation:
        return as_relation([inequalities]).mapped(self.shown)

    @cached_property
    def feasibility(self) -> Relation:
        return self.relation(self.eliminated.feasibility)

    def bounds(self, solution: list[Limits]) -> tuple[Bound, ...]:
        return tuple(
            Bound(
                variable.name,
                Expression(self.shown(sum_formula(lower))) if lower else None,
                Expression(self.shown(sum_formula(upper_inverse)) ** -1) if upper_inverse else None,
            )
            for variable, (lower, upper_inverse) in zip(
                self.eliminated.problem.variables, solution, strict=True
            )
        )

    @cached_property
    def solution(self) -> tuple[Bound, ...]:
        return self.bounds(self.eliminated.solution)


class DerivedTerm:
    """A term of μ, with the case in which it is the minimum."""

    def __init__(self, flat: Flat, term: Monomial) -> None:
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
        return self._flat.eliminated.condition(self._term)

    @property
    def condition(self) -> Condition:
        """When μ is this term, given feasibility. None of the inequalities is redundant."""
        return Condition(self._flat.relation(self._inequalities))

    @cached_property
    def solution(self) -> tuple[Bound, ...]:
        """The optimal set under the condition."""
        return self._flat.bounds(
            self._flat.eliminated.case_solution(self._term, self._inequalities)
        )

    def __repr__(self) -> str:
        return repr(self.expression)

    def _repr_latex_(self) -> str:
        return self.expression._repr_latex_()
