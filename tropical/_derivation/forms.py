"""The steps of a derivation put together, and the two closed forms that they give."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from tropical._derivation.collection import Collection
from tropical._derivation.expansion import contributions
from tropical._derivation.flat import Flattening
from tropical._derivation.nesting import Nesting
from tropical._derivation.symbolic_elimination import SymbolicElimination, is_independent
from tropical._derivation.weighted import at_level, weighted_minimum, weighted_term
from tropical._statements.closed_form import ClosedForm
from tropical._statements.problem import ProblemStatement
from tropical._symbolic.families import free_indices, parameter_name
from tropical._symbolic.formula import (
    ZERO,
    Atom,
    Definition,
    Formula,
    Named,
    Symbol,
    atoms,
    definitions,
    is_empty_sum,
    substitution,
)
from tropical._symbolic.numerals import is_numeral


class DerivedForms:
    """The solution in two forms: ``nested``, with a name for each step's results, and ``flat``.

    The elimination works on the collected problem. Either form is had in that problem's
    coefficients, or ``spelt_out`` in the parameters of the user's.
    """

    def __init__(self, problem: ProblemStatement) -> None:
        self.problem = problem
        self.collection = collection = Collection(problem)
        self._name = collection.names.minimum()
        self.elimination = SymbolicElimination(collection.collected, self._name)
        self._meanings = dict(collection.definitions)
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

    def spelt_out(self, formula: Formula) -> Formula:
        """A formula of the collected problem, in the user's parameters."""
        return substitution([formula], self._meanings)(formula) if self._meanings else formula

    @cached_property
    def _nested(self) -> ClosedForm:
        return self.nesting.closed_form()

    @cached_property
    def _nested_spelt_out(self) -> ClosedForm:
        form = self._nested
        if self.collection.is_weighted:
            form = form.with_minimum(Symbol(Atom(self._name)))
        if self._meanings:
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
        later = [*at_level, *self.nesting.order]
        # With weights μ comes before the coefficients at its level, and its own terms before it.
        order = [self._name, *later] if self.collection.is_weighted else [*later, self._name]
        places = {name: place for place, name in enumerate([*first, "", *order])}
        return sorted(named, key=lambda definition: places.get(definition.name, places[""]))

    def may_be_zero(self, *, spelt_out: bool) -> list[Atom]:
        """The lower bounds, for which the theorem also holds at 𝟘; none if μ could then vanish."""
        problem = self.problem if spelt_out else self.collection.collected
        needed, minimum = set(), self.nested(spelt_out=spelt_out).minimum
        for source in self.collection.contributions if spelt_out else contributions(problem):
            coefficient = source.coefficient
            for atom in atoms(coefficient):
                vanishes = is_empty_sum(substitution([coefficient], {atom: ZERO})(coefficient))
                if source.mu_power or not vanishes:
                    needed.add(parameter_name(atom))
        unknowns = (x for x in atoms(*problem.roots, minimum) if x not in problem.variables)
        optional = {
            x: ZERO for x in unknowns if parameter_name(x) not in needed and not is_numeral(x)
        }
        return [] if is_empty_sum(substitution([minimum], optional)(minimum)) else list(optional)
