"""Elimination run on symbols: the terms of μ, the bounds, and the cases, all as monomials."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar, cast

from problems._general.elimination import Combination, Elimination, Supports
from problems._general.optimum import infeasible, not_attained
from problems._general.rows import Row
from problems._theorems.statement import ProblemStatement
from tropical import Expression, TropicalError, abstract
from tropical._algebra.element import Term
from tropical._algebra.workspace import workspace
from tropical._symbolic.expression import Atom, Definition
from tropical._symbolic.reasoning.feasibility import dominant, irredundant, satisfiable
from tropical._symbolic.reasoning.monomials import Monomial, collected, single
from tropical._symbolic.reasoning.normal_form import MOST_PRUNED, Expander, sum_expression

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
        self._space = workspace(abstract, [])
        rows = [Row(self._lift(row.coefficient), *row[1:]) for row in problem.rows]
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
            raise not_attained()
        self.feasibility = conditions if self._independent else irredundant(self._few(conditions))
        self.sources = {self.monomial(self.plan.coefficient(c)): c for c in self.plan.terms}
        self.terms = self._pruned(list(self.sources), self.feasibility)
        taken = {atom.name for atom in (*problem.parameters, *problem.variables)}
        free = (name for name in ("μ", "θ", "μ_min") if name not in taken and "mu" not in taken)
        self.definition = Definition(next(free, "minimum"), sum_expression(self.terms))
        self.mu = Atom(self.definition.name, self.definition)

    def _conflict(self, conditions: list[Monomial]) -> TropicalError:
        """The refusal that names constraints whose numbers leave no room."""
        needed = dict(zip(range(len(conditions)), conditions, strict=True))
        for index in range(len(conditions)):
            if not satisfiable([m for other, m in needed.items() if other != index]):
                del needed[index]
        used = (k for index in needed for k in self.plan.conditions[index].multipliers)
        return infeasible(self.plan.rows[k].label for k in used)

    def _progress(self, lowers: list[Combination], k: int) -> Iterable[Combination]:
        return with_progress(lowers, f"Eliminating {self.problem.variables[k].name}")

    def _lift(self, monomial: Monomial) -> Term:
        return self._space.lift(monomial.expression(), "A coefficient")

    def monomial(self, term: Term) -> Monomial:
        """A product of powers, in normal form, with μ kept as a name."""
        opaque = [self.definition] if hasattr(self, "definition") else []
        (result,) = Expander(opaque=opaque).quotient(cast("Expression", term.value)).numerator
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

    def limit(self, combination: Combination, k: int) -> Monomial:
        """The bound on variable k from one combination."""
        earlier = tuple(self._lift(single(atom)) for atom in self.problem.variables[:k])
        return self.monomial(self.plan.limit(combination, earlier, self._lift(single(self.mu))))

    @cached_property
    def _limits(self) -> list[list[tuple[Combination, Monomial]]]:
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
            proof = self.sources[term].support
            tight = [(c, m) for c, m in self._limits[k] if c.support | proof == proof]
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
