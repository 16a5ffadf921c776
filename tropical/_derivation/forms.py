"""The steps of a derivation put together, and the two closed forms that they give."""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from tropical._derivation.collection import Collection
from tropical._derivation.expansion import contributions
from tropical._derivation.flat import Flattening
from tropical._derivation.nesting import Nesting
from tropical._derivation.symbolic_elimination import SymbolicElimination, is_independent
from tropical._derivation.weighted import (
    at_level,
    excesses,
    level_unit,
    weighted_minimum,
    weighted_term,
)
from tropical._statements.closed_form import ClosedForm
from tropical._statements.problem import ProblemStatement
from tropical._symbolic.families import free_indices, parameter_name
from tropical._symbolic.formula import (
    ZERO,
    Atom,
    Definition,
    Formula,
    Named,
    Product,
    Span,
    Sum,
    atoms,
    definitions,
    is_empty_sum,
    product_of,
    rebuilt,
    substitution,
    sum_of,
)
from tropical._symbolic.names import Names
from tropical._symbolic.numerals import is_numeral
from tropical._symbolic.relations import Inequality, Relation, equation


def _balanced(condition: Relation) -> Relation:
    """An equation with whole exponents, and each factor on the side where it has no inverse."""
    if not isinstance(condition, Inequality):
        return condition
    ratio = condition.right / condition.left
    factors = ratio.factors if isinstance(ratio, Product) else [(ratio, Fraction(1))]
    scale = math.lcm(*(exponent.denominator for _, exponent in factors))
    return equation(
        *(product_of((x, scale * abs(e)) for x, e in factors if sign * e > 0) for sign in (1, -1))
    )


def _cancelled(formula: Formula, level: Formula) -> Formula:
    """(Pμ ⊕ b)μ⁻¹ as P ⊕ bμ⁻¹."""
    if isinstance(formula, Span | Sum):
        return rebuilt(formula, lambda part: _cancelled(part, level))
    for base, exponent in formula.factors if isinstance(formula, Product) else ():
        if isinstance(base, Sum) and exponent > 0 and any(level in x.parts() for x in base.terms):
            return sum_of(formula / base**exponent * term**exponent for term in base.terms)
    return formula


class DerivedForms:
    """The solution in two forms: ``nested``, with a name for each step's results, and ``flat``.

    The elimination works on the collected problem. Either form is had in that problem's
    coefficients, or ``spelt_out`` in the parameters of the user's. Theorems that are printed together
    share their supply of ``names``, and each has a ``name`` for its minimum.
    """

    def __init__(
        self, problem: ProblemStatement, names: Names | None = None, name: str = ""
    ) -> None:
        self.problem = problem
        self.collection = collection = Collection(problem, names or Names())
        self._name = name or collection.names.minimum()
        self.elimination = SymbolicElimination(collection.collected, self._name)
        self._meanings = dict(collection.definitions)
        self._excesses: dict[Atom, Formula] = {}
        if problem.ground is not None and collection.is_polynomial:
            # A name can hide that the numbers leave no feasible point, which multiplying out refuses.
            self.flat(spelt_out=True)
        # Terms are compared in the user's parameters, if those make a polynomial.
        if collection.is_polynomial:
            compared_as = None if is_independent(problem.rows) else self.spelt_out
        else:
            compared_as = None if self.elimination.independent else lambda formula: formula
        self.nesting = Nesting(self.elimination, collection.names, self._name, compared_as)
        if collection.is_weighted:
            minimum = weighted_minimum(collection, self.elimination.steps.terms, self._name)
            self._meanings |= {Atom(self._name): minimum, **at_level(collection, minimum, minimum)}
            self._excesses = excesses(collection, minimum)

    def spelt_out(self, formula: Formula) -> Formula:
        """A formula of the collected problem, in the user's parameters."""
        return substitution([formula], self._meanings)(formula) if self._meanings else formula

    @cached_property
    def _nested(self) -> ClosedForm:
        return self.nesting.closed_form()

    def _at_its_level(self, form: ClosedForm, minimum: Formula) -> ClosedForm:
        """The form without weights, in the amounts by which the weighted groups beat the minimum."""
        unit = level_unit(self.collection, minimum)
        meanings = {atom: excess * unit for atom, excess in self._excesses.items()}
        form = form.with_minimum(unit).substituted(self.collection.definitions | meanings)
        cases = (x._replace(condition=_balanced(x.condition)) for x in form.cases)
        point = tuple(_cancelled(bounds, minimum) for bounds in form.point)
        return replace(form, minimum=minimum, point=point, cases=tuple(cases))

    @cached_property
    def _nested_spelt_out(self) -> ClosedForm:
        form = self._nested
        if self.collection.is_weighted:
            form = self._at_its_level(form, self._meanings[Atom(self._name)])
        elif self._meanings:
            form = form.substituted(self._meanings)
        constraints = tuple(self.problem.constraints)
        return replace(form, objective=self.problem.objective, constraints=constraints)

    def nested(self, *, spelt_out: bool) -> ClosedForm:
        """The form that fits on a page."""
        return self._nested_spelt_out if spelt_out else self._nested

    @cached_property
    def _flat_spelt_out(self) -> Flattening:
        collection, problem = self.collection, self.problem
        if collection.is_weighted:
            return Flattening(
                self.elimination, problem, self.spelt_out, lambda x: weighted_term(collection, [x])
            )
        if collection.is_polynomial and collection.definitions:
            return Flattening(SymbolicElimination(problem, self._name), problem)
        return Flattening(self.elimination, problem, self.spelt_out)

    def flat(self, *, spelt_out: bool) -> Flattening:
        """The form multiplied out."""
        if spelt_out:
            return self._flat_spelt_out
        return Flattening(self.elimination, self.collection.collected)

    @cached_property
    def coefficients(self) -> list[Definition]:
        """The definitions of the collected coefficients."""
        return [x.definition for x in self.collection.definitions.values() if isinstance(x, Named)]

    def steps_to(self, minimum: Formula) -> list[Definition]:
        """The names that μ needs beyond the coefficients, in order, and then its own."""
        known = {definition.name for definition in self.coefficients}
        # A coefficient under another index is no new definition.
        return self.in_order(
            d for d in definitions(minimum) if d.name not in known and not free_indices(d.body)
        )

    def in_order(self, named: Iterable[Definition]) -> list[Definition]:
        """Step by step, and within a step by name, so that each comes after those that it uses."""
        first = [definition.name for definition in self.coefficients]
        at_level = [atom.name for atom in self.collection.sources if atom.name not in first]
        at_level += [definitions(x)[-1].name for x in self._excesses.values()]
        later = [*at_level, *self.nesting.order]
        # With weights μ comes before the coefficients at its level, and its own terms before it.
        order = [self._name, *later] if self.collection.is_weighted else [*later, self._name]
        places = {name: place for place, name in enumerate([*first, "", *order])}
        return sorted(named, key=lambda definition: places.get(definition.name, places[""]))

    def may_be_zero(self, *, spelt_out: bool) -> list[Atom]:
        """The lower bounds and the constant terms, for which the theorem also holds at 𝟘.

        If μ could then vanish, it is the lower bounds alone, or else none.
        """
        problem = self.problem if spelt_out else self.collection.collected
        needed, constant, minimum = set(), set(), self.nested(spelt_out=spelt_out).minimum
        for source in self.collection.contributions if spelt_out else contributions(problem):
            coefficient = source.coefficient
            for atom in atoms(coefficient):
                vanishes = is_empty_sum(substitution([coefficient], {atom: ZERO})(coefficient))
                if not vanishes or (source.mu_power and any(source.exponents)):
                    needed.add(parameter_name(atom))
                elif source.mu_power:
                    constant.add(parameter_name(atom))
        unknowns = [x for x in atoms(*problem.roots, minimum) if x not in problem.variables]
        for kept in (needed, needed | constant):
            optional = {
                x: ZERO for x in unknowns if parameter_name(x) not in kept and not is_numeral(x)
            }
            if not is_empty_sum(substitution([minimum], optional)(minimum)):
                return list(optional)
        return []
