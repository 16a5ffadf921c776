"""Elimination run on symbols: the terms of μ, the bounds, and the cases, all as monomials."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TypeAlias

from tropical._algebra.element import Element
from tropical._algebra.rows import Row
from tropical._algebra.workspace import Workspace
from tropical._display.progress import with_progress
from tropical._errors import TropicalError
from tropical._optimization.elimination import Derived, Elimination, Supports
from tropical._optimization.optimum import InfeasibleError, NotAttainedError
from tropical._semifields.abstract import abstract
from tropical._statements.problem import ProblemStatement
from tropical._statements.rows import ProblemRow
from tropical._symbolic.arithmetic import formula_element, held_formula
from tropical._symbolic.expressions import Expression
from tropical._symbolic.formula import Atom, Definition, Span
from tropical._symbolic.reasoning.feasibility import dominant, irredundant, satisfiable
from tropical._symbolic.reasoning.monomials import Monomial, collected, single
from tropical._symbolic.reasoning.normal_form import MOST_PRUNED, Expander, sum_formula

MOST_INEQUALITIES = 10_000


def is_independent(rows: Sequence[ProblemRow]) -> bool:
    """Whether each inequality has a parameter of its own, so that no product of them is redundant."""
    uses = Counter(atom for row in rows for atom, _ in row.coefficient.powers)
    return all(any(uses[atom] == 1 for atom, _ in row.coefficient.powers) for row in rows)


_Sides: TypeAlias = tuple[list[Monomial], list[Monomial]]
"""A variable's lower bounds, and the inverses of its upper bounds."""


def _inequalities(sides: _Sides, variable: Atom) -> list[Monomial]:
    x, (lower, upper_inverse) = single(variable), sides
    return [m.over(x) for m in lower] + [m.times(x) for m in upper_inverse]


def _span(sides: _Sides) -> Span:
    return Span(sum_formula(sides[0]), sum_formula(sides[1]))


class SymbolicElimination:
    """Everything that the elimination says about a problem, whose minimum has this ``name``."""

    def __init__(self, problem: ProblemStatement, name: str) -> None:
        self.problem, self._name = problem, name
        self._space = Workspace(abstract, [])
        rows = [
            Row(self._lift(row.coefficient), row.exponents, row.level, row.label)
            for row in problem.rows
        ]
        self.steps = Elimination(rows, len(problem.variables), self._progress, MOST_INEQUALITIES)
        self.independent = is_independent(problem.rows)
        self._opaque: list[Definition] = []
        ordered = sorted(self.steps.conditions, key=lambda c: [*c.coefficient.powers])
        self.conditions = [self.monomial(self.steps.coefficient(c)) for c in ordered]
        if not self.independent and not satisfiable(self.conditions):
            raise self._conflict(ordered)
        if not self.steps.terms:
            raise NotAttainedError.of()
        self.feasibility = self.conditions
        if not self.independent:
            self.feasibility = irredundant(self._few(self.conditions))

    @cached_property
    def sources(self) -> dict[Monomial, Derived]:
        """Each term of μ, with the product of rows that it comes from."""
        return {self.monomial(self.steps.coefficient(c)): c for c in self.steps.terms}

    @cached_property
    def terms(self) -> list[Monomial]:
        return self._pruned(list(self.sources), self.feasibility)

    @cached_property
    def mu(self) -> Atom:
        """μ as an unknown, which a formula shows by its name."""
        self._opaque = [Definition(self._name, sum_formula(self.terms))]
        return Atom(self._name, self._opaque[0])

    def _conflict(self, ordered: list[Derived]) -> TropicalError:
        """The refusal that names constraints whose numbers leave no room."""
        needed = dict(enumerate(self.conditions))
        for index in range(len(ordered)):
            if not satisfiable([m for other, m in needed.items() if other != index]):
                del needed[index]
        used = (k for index in needed for k in ordered[index].coefficient.powers)
        return InfeasibleError.of(self.steps.rows[k].label for k in used)

    def _progress(self, lowers: list[Derived], k: int) -> Iterable[Derived]:
        return with_progress(lowers, f"Eliminating {self.problem.variables[k].name}")

    def _lift(self, monomial: Monomial) -> Element[Expression]:
        return formula_element(self._space, monomial.formula())

    def monomial(self, term: Element[Expression]) -> Monomial:
        """A product of powers, in normal form, with μ kept as a name."""
        (result,) = Expander(opaque=self._opaque).quotient(held_formula(term)).numerator
        return result

    def _few(self, monomials: list[Monomial]) -> list[Monomial]:
        monomials = collected(monomials)
        if len(monomials) > MOST_PRUNED:
            raise TropicalError(
                f"More than {MOST_PRUNED} terms would have to be compared, which is the limit. "
                "Give each term and each constraint a parameter of its own."
            )
        return monomials

    def _pruned(self, terms: list[Monomial], given: list[Monomial]) -> list[Monomial]:
        return terms if self.independent else dominant(self._few(terms), [given])

    def limit(self, combination: Derived, k: int) -> Monomial:
        """The bound on variable k from one combination."""
        earlier = tuple(self._lift(single(atom)) for atom in self.problem.variables[:k])
        return self.monomial(self.steps.limit(combination, earlier, self._lift(single(self.mu))))

    @cached_property
    def _limits(self) -> list[list[tuple[Derived, Monomial]]]:
        return [[(c, self.limit(c, k)) for c in level] for k, level in enumerate(self.steps.bounds)]

    @cached_property
    def _sides(self) -> list[_Sides]:
        given = self.feasibility + [term.over(single(self.mu)) for term in self.terms]
        result = []
        for k, variable in enumerate(self.problem.variables):
            lower, upper_inverse = (
                self._pruned([m for c, m in self._limits[k] if sign * c.exponents[k] > 0], given)
                for sign in (-1, 1)
            )
            result.append((lower, upper_inverse))
            given = given + _inequalities(result[-1], variable)
        return result

    def solution(self) -> list[Span]:
        """Each variable's bounds, in terms of μ and the variables before it."""
        return list(map(_span, self._sides))

    @cached_property
    def _supports(self) -> Supports:
        return Supports(self.steps.stages[-1])

    def condition(self, term: Monomial) -> list[Monomial]:
        """The irredundant inequalities under which μ is this term, given feasibility."""
        rivals = [rival for rival in self.terms if rival != term]
        if not self.independent:
            return irredundant([rival.over(term) for rival in rivals], self.feasibility)
        # The terms are the vertices of a polyhedron, and a vertex need only beat its neighbours.
        own = self.sources[term]
        return [r.over(term) for r in rivals if self._supports.adjacent(own, self.sources[r])]

    def case_solution(self, term: Monomial, condition: list[Monomial]) -> list[Span]:
        """The solution where μ is this term."""
        given = self.feasibility + condition
        known = {self.mu: term}

        def substituted(monomial: Monomial) -> Monomial:
            for atom, value in known.items():
                monomial = monomial.replaced(atom, value)
            return monomial

        result = []
        for k, variable in enumerate(self.problem.variables):
            # The inequalities that prove μ ≥ term are all equations here.
            proof = self.sources[term].coefficient.support
            tight = [(c, m) for c, m in self._limits[k] if c.coefficient.support | proof == proof]
            if tight:
                combination, limit = tight[0]
                value = substituted(limit).power(-1 if combination.exponents[k] > 0 else 1)
                lower, upper_inverse = [value], [value.power(-1)]
            else:
                sides = (collected(map(substituted, side)) for side in self._sides[k])
                lower, upper_inverse = (dominant(side, [given]) for side in sides)
            if len(lower) == 1 and upper_inverse == [lower[0].power(-1)]:
                known[variable] = lower[0]
            else:
                given = given + _inequalities((lower, upper_inverse), variable)
            result.append(_span((lower, upper_inverse)))
        return result
