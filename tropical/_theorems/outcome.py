"""The steps of a derivation put together: collect, eliminate, name, and put the coefficients back."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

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
from tropical._symbolic.reasoning.regions import as_relation
from tropical._symbolic.relations import Inequality, all_of, conjuncts
from tropical._theorems.closed_form import ClosedForm
from tropical._theorems.collection import Collection
from tropical._theorems.eliminated import Eliminated, is_independent
from tropical._theorems.nesting import Nesting
from tropical._theorems.problem import ProblemStatement
from tropical._theorems.terms import Flat
from tropical._theorems.weighted import at_level, weighted_minimum, weighted_term


def may_be_zero(problem: ProblemStatement, form: ClosedForm) -> list[Atom]:
    """The lower bounds, for which the theorem also holds at 𝟘; none if μ could then vanish."""
    needed = set()
    for source in problem.sources:
        coefficient = source.coefficient
        for atom in atoms(coefficient):
            vanishes = is_empty_sum(substitution([coefficient], {atom: ZERO})(coefficient))
            if source.level or not vanishes:
                needed.add(parameter_name(atom))
    unknowns = (x for x in atoms(*problem.roots, form.minimum) if not is_numeral(x))
    optional = {
        x: ZERO for x in unknowns if parameter_name(x) not in needed and x not in form.variables
    }
    return [] if is_empty_sum(substitution([form.minimum], optional)(form.minimum)) else [*optional]


class Outcome:
    """``inner`` is the theorem for the collected problem, and ``stated`` that for the user's."""

    def __init__(self, problem: ProblemStatement) -> None:
        self.problem = problem
        self.collection = collection = Collection(problem)
        self._meanings = dict(collection.definitions)
        self._name = collection.names.minimum()
        self.eliminated = eliminated = Eliminated(collection.inner, self._name)
        if problem.ground is not None and collection.is_polynomial:
            # A name can hide that the numbers leave no feasible point, which multiplying out refuses.
            _ = self.flat
        expanded = self.shown if collection.is_polynomial else lambda formula: formula
        self.nesting = nesting = Nesting(
            eliminated,
            collection.names,
            self._name,
            None if is_independent(self.solved.rows) else expanded,
        )
        bounds, width = nesting.bounds(), len(problem.variables)
        self.inner = ClosedForm(
            tuple(problem.variables),
            collection.inner.objective,
            tuple(collection.inner.constraints),
            as_relation([eliminated.feasibility]),
            nesting.minimum,
            bounds,
            # A term's rows hold with equality, and each but the first takes a dimension away.
            all(len(term.coefficient.powers) >= width for term in eliminated.plan.terms),
            nesting.cases(bounds),
            (),
        )
        self.stated = self._stated_form()

    def shown(self, formula: Formula) -> Formula:
        """A formula of the collected problem, in the user's parameters."""
        return substitution([formula], self._meanings)(formula) if self._meanings else formula

    def _stated_form(self) -> ClosedForm:
        collection, form = self.collection, self.inner
        if collection.is_weighted:
            minimum = weighted_minimum(collection, self.eliminated.plan.terms, self._name)
            self._meanings |= at_level(collection, minimum)
            form = form.with_minimum(Symbol(Atom(self._name)))
            self._meanings[Atom(self._name)] = minimum
        form = form.substituted(self._meanings)
        return replace(
            form, objective=self.problem.objective, constraints=tuple(self.problem.constraints)
        )

    @cached_property
    def definitions(self) -> list[Definition]:
        """The collected coefficients, and the other names that μ uses."""
        first = [x.definition for x in self.collection.definitions.values() if isinstance(x, Named)]
        used = definitions(self.stated.minimum)
        if self.collection.is_weighted:
            # The same family under another index is no new definition.
            return first + [d for d in used if d not in first and not free_indices(d.body)]
        return first + self.in_order(d for d in used if d not in first)

    def in_order(self, named: Iterable[Definition]) -> list[Definition]:
        """Step by step, and within a step by name, so that each comes after those that it uses."""
        collected = [
            x.definition.name for x in self.collection.definitions.values() if isinstance(x, Named)
        ]
        later = [atom.name for atom in self.collection.sources if atom.name not in collected]
        later += self.nesting.order
        weighted = self.collection.is_weighted
        places = {name: k for k, name in enumerate(collected, -len(collected))}
        places |= {name: k for k, name in enumerate(later, 2)}
        places[self._name] = 1 if weighted else len(later) + 2
        return sorted(named, key=lambda d: places.get(d.name, -0.5 if free_indices(d.body) else 0))

    @property
    def solved(self) -> ProblemStatement:
        """The problem whose parameters ``runnable`` takes."""
        return self.problem if self.collection.is_polynomial else self.collection.inner

    @cached_property
    def runnable(self) -> ClosedForm:
        """The form that runs on values. That each variable's bounds are in order is checked anyway."""
        form = self.stated if self.collection.is_polynomial else self.inner
        ordered = {(lower.key, upper.key) for lower, upper in form.box if upper is not None}
        others = (
            part
            for part in conjuncts(form.assumptions)
            if not (isinstance(part, Inequality) and (part.left.key, part.right.key) in ordered)
        )
        return replace(form, assumptions=all_of(others))

    @cached_property
    def flat(self) -> Flat:
        collection = self.collection
        if collection.is_weighted:
            return Flat(self.eliminated, self.shown, lambda term: weighted_term(collection, [term]))
        if not collection.is_polynomial or collection.inner is self.problem:
            return Flat(self.eliminated, self.shown)
        return Flat(Eliminated(self.problem, self._name), lambda formula: formula)
