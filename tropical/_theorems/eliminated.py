"""Elimination run on symbols: the terms of μ, the bounds, and the cases, all as monomials."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from tropical._algebra.element import Element
from tropical._algebra.rows import Row
from tropical._algebra.workspace import Workspace
from tropical._errors import TropicalError
from tropical._optimization.elimination import Derived, Elimination, Supports
from tropical._optimization.optimum import InfeasibleError, NotAttainedError
from tropical._semifields.abstract import abstract
from tropical._symbolic.arithmetic import formula_element, held_formula
from tropical._symbolic.expressions import Expression
from tropical._symbolic.formula import Atom, Definition
from tropical._symbolic.reasoning.feasibility import dominant, irredundant, satisfiable
from tropical._symbolic.reasoning.monomials import Monomial, collected, single
from tropical._symbolic.reasoning.normal_form import MOST_PRUNED, Expander, sum_formula
from tropical._theorems.problem import ProblemStatement

Item = TypeVar("Item")


def with_progress(items: Sequence[Item], description: str) -> Iterable[Item]:
    """A bar on a terminal, once a step has taken a second."""
    from tqdm import tqdm

    return tqdm(items, description, leave=False, delay=1, disable=None)


class Limits(NamedTuple):
    """⊕ lower ≤ x ≤ (⊕ upper_inverse)⁻¹."""

    lower: list[Monomial]
    upper_inverse: list[Monomial]

    @property
    def value(self) -> Monomial | None:
        """The only value, if the two bounds are the same monomial."""
        same = len(self.lower) == 1 and self.upper_inverse == [self.lower[0].power(-1)]
        return self.lower[0] if same else None

    def inequalities(self, variable: Atom) -> list[Monomial]:
        x = single(variable)
        return [m.over(x) for m in self.lower] + [m.times(x) for m in self.upper_inverse]


class Eliminated:
    """Everything that the elimination says about a problem."""

    def __init__(self, problem: ProblemStatement) -> None:
        self.problem = problem
        self._space = Workspace(abstract, [])
        rows = [
            Row(self._lift(row.coefficient), row.exponents, row.level, row.label)
            for row in problem.rows
        ]
        self.plan = Elimination(rows, len(problem.variables), self._progress)
        uses = Counter(atom for row in problem.rows for atom, _ in row.coefficient.powers)
        # When each inequality has a parameter of its own, the plan holds nothing redundant.
        self._independent = all(
            any(uses[atom] == 1 for atom, _ in row.coefficient.powers) for row in problem.rows
        )
        conditions = [self.monomial(self.plan.coefficient(c)) for c in self.plan.conditions]
        if not self._independent and not satisfiable(conditions):
            raise self._conflict(conditions)
        if not self.plan.terms:
            raise NotAttainedError.of()
        self.feasibility = conditions if self._independent else irredundant(self._few(conditions))
        self.sources = {self.monomial(self.plan.coefficient(c)): c for c in self.plan.terms}
        self.terms = self._pruned(list(self.sources), self.feasibility)
        taken = {atom.name for atom in (*problem.parameters, *problem.variables)}
        free = (name for name in ("μ", "θ", "μ_min") if name not in taken and "mu" not in taken)
        self.definition = Definition(next(free, "minimum"), sum_formula(self.terms))
        self.mu = Atom(self.definition.name, self.definition)

    def _conflict(self, conditions: list[Monomial]) -> TropicalError:
        """The refusal that names constraints whose numbers leave no room."""
        needed = dict(zip(range(len(conditions)), conditions, strict=True))
        for index in range(len(conditions)):
            if not satisfiable([m for other, m in needed.items() if other != index]):
                del needed[index]
        used = (k for index in needed for k in self.plan.conditions[index].coefficient.powers)
        return InfeasibleError.of(self.plan.rows[k].label for k in used)

    def _progress(self, lowers: list[Derived], k: int) -> Iterable[Derived]:
        return with_progress(lowers, f"Eliminating {self.problem.variables[k].name}")

    def _lift(self, monomial: Monomial) -> Element[Expression]:
        return formula_element(self._space, monomial.formula())

    def monomial(self, term: Element[Expression]) -> Monomial:
        """A product of powers, in normal form, with μ kept as a name."""
        opaque = [self.definition] if hasattr(self, "definition") else []
        (result,) = Expander(opaque=opaque).quotient(held_formula(term)).numerator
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
        return terms if self._independent else dominant(self._few(terms), [given])

    def limit(self, combination: Derived, k: int) -> Monomial:
        """The bound on variable k from one combination."""
        earlier = tuple(self._lift(single(atom)) for atom in self.problem.variables[:k])
        return self.monomial(self.plan.limit(combination, earlier, self._lift(single(self.mu))))

    @cached_property
    def _limits(self) -> list[list[tuple[Derived, Monomial]]]:
        return [[(c, self.limit(c, k)) for c in level] for k, level in enumerate(self.plan.bounds)]

    @cached_property
    def solution(self) -> list[Limits]:
        """Each variable's bounds, in terms of μ and the variables before it."""
        given = self.feasibility + [term.over(single(self.mu)) for term in self.terms]
        result = []
        for k, variable in enumerate(self.problem.variables):
            sides = (
                [m for c, m in self._limits[k] if sign * c.exponents[k] > 0] for sign in (-1, 1)
            )
            result.append(Limits(*(self._pruned(side, given) for side in sides)))
            given = given + result[-1].inequalities(variable)
        return result

    @cached_property
    def _supports(self) -> Supports:
        return Supports(self.plan.stages[-1])

    def condition(self, term: Monomial) -> list[Monomial]:
        """The irredundant inequalities under which μ is this term, given feasibility."""
        rivals = [rival for rival in self.terms if rival != term]
        if not self._independent:
            return irredundant([rival.over(term) for rival in rivals], self.feasibility)
        # The terms are the vertices of a polyhedron, and a vertex need only beat its neighbours.
        own = self.sources[term]
        return [r.over(term) for r in rivals if self._supports.adjacent(own, self.sources[r])]

    def case_solution(self, term: Monomial, condition: list[Monomial]) -> list[Limits]:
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
                limits = Limits([value], [value.power(-1)])
            else:
                sides = (collected(map(substituted, side)) for side in self.solution[k])
                limits = Limits(*(dominant(side, [given]) for side in sides))
            if limits.value is None:
                given = given + limits.inequalities(variable)
            else:
                known[variable] = limits.value
            result.append(limits)
        return result
