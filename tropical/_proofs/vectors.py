"""A theorem in vectors on small sizes, where its printed formulas are formulas in their entries."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import cycle

import numpy as np

from tropical._derivation.vectors.form import Range, VectorForm
from tropical._matrices.matrix import Matrix
from tropical._proofs.claims import Claim, Implication, Subject
from tropical._semifields.abstract import abstract
from tropical._symbolic.expressions import Expression
from tropical._symbolic.formula import ONE, Atom, Formula, Symbol, is_empty_sum
from tropical._symbolic.numerals import numeral
from tropical._symbolic.relations import Inequality, Relation, all_of, conjuncts
from tropical._symbolic.vectors.counts import SINGLE
from tropical._symbolic.vectors.meaning import Comparison
from tropical._symbolic.vectors.tree import Node, Numeral, subformulas
from tropical._theorems.vectors.evaluation import Evaluation
from tropical._theorems.vectors.values import Values

# For the order of the greatest matrix, the most entries among the parameters. With more, Z3 takes minutes.
_MOST_ENTRIES = {2: 32, 3: 15, 4: 8}


def entry_names(name: str, node: Node, sizes: Mapping[str, int]) -> list[str]:
    """Row by row, as in A[0, 1]."""
    lengths = [int(size.value(sizes)) for size in node.shape if size != SINGLE]
    return [name + (str(list(place)) if place else "") for place in np.ndindex(*lengths)]


def sizes_to_check(form: VectorForm) -> list[dict[str, int]]:
    """Equal sizes from 1 up, and then unequal ones, as far as the entries are few."""
    letters, problem = form.problem.sizes, form.problem
    patterns = [(2,), (3,), (1, 2), (2, 1), (1, 1, 2), (2, 2, 1)]
    nodes = subformulas(*problem.roots, form.minimum, *form.solution_roots)
    sides = {size for node in nodes for size in node.shape}
    plans = [dict.fromkeys(letters, 1)]
    for sizes in (dict(zip(letters, cycle(pattern), strict=False)) for pattern in patterns):
        entries = sum(len(entry_names("", x, sizes)) for x in problem.parameters)
        order = max(int(size.value(sizes)) for size in sides)
        if sizes not in plans and entries <= _MOST_ENTRIES.get(order, 0):
            plans.append(sizes)
    return plans


def shown_sizes(plans: Sequence[Mapping[str, int]]) -> str:
    return "; ".join(", ".join(f"{x} = {size}" for x, size in sizes.items()) for sizes in plans)


class SizedProblem:
    """The problem at some sizes, with a symbol for every entry. The ``earlier`` letters have formulas."""

    def __init__(
        self, form: VectorForm, sizes: dict[str, int], earlier: Mapping[Node, Node], *others: Node
    ) -> None:
        self.form, problem = form, form.problem
        values = Values(abstract, [], {})
        values.sizes = sizes
        self._values = values
        for node in subformulas(*problem.roots, *others):
            if isinstance(node, Numeral):
                values.tables[node] = values.scalar(Expression(numeral(node.value)))
        parameters = [x for x in problem.parameters if x not in earlier]
        values.tables |= {x: self.symbols(x.name, x) for x in parameters}
        self.entries = dict.fromkeys(y for x in parameters for y in entry_names(x.name, x, sizes))
        values.tables |= {x: Evaluation(values).value(formula) for x, formula in earlier.items()}
        values.tables[form.level] = Evaluation(values).value(form.minimum)
        self.at = Evaluation(values)
        """With a symbol for every entry of the variables too."""
        self.at.known |= {x: self.symbols(x.name, x) for x in problem.variables}
        self.exist = self._at_most_one(problem.star_conditions)
        self.subject = Subject(
            [name for x in problem.variables for name in entry_names(x.name, x, sizes)],
            self.formulas(problem.objective)[0],
            self.exist & self.holding(problem.constraints, self.at),
            self.exist & self._at_most_one(form.conditions),
            self.formulas(form.level)[0],
        )

    def symbols(self, name: str, node: Node) -> Matrix[Expression]:
        names = entry_names(name, node, self._values.sizes)
        table = np.array([Expression(Symbol(Atom(x))) for x in names], dtype=object)
        return Matrix(abstract, table.reshape(self._values.length(node.shape.rows), -1))

    def formulas(self, node: Node) -> list[Formula]:
        return _entries(self.at.value(node))

    def _at_most_one(self, nodes: Iterable[Node]) -> Relation:
        return all_of(Inequality(self.formulas(node)[0], ONE) for node in nodes)

    def holding(self, comparisons: Iterable[Comparison], at: Evaluation[Expression]) -> Relation:
        parts = []
        for left, right, _, equation in comparisons:
            lesser, greater = at.value(left), at.value(right)
            parts += [_at_most(lesser, greater), *([_at_most(greater, lesser)] if equation else [])]
        return all_of(parts)

    def _attainment(self) -> tuple[list[Implication], list[Implication]]:
        """No range is empty; and every point that they give is optimal."""
        at, given, room = Evaluation(self._values), self.subject.assumptions, []
        for number, step in enumerate(self.form.solution):
            if isinstance(step, Range):
                u, lower = self.symbols(f"u{number} ", step.variable), at.value(step.lower)
                room.append((given, _below_limit(lower, at.value(step.limit))))
                given &= _at_most(lower, u) & _below_limit(u, at.value(step.limit))
                at.known[step.variable] = at.value(step.generator) @ u
                at.assign(step.members, at.known[step.variable])
            else:
                at.known[step.variable] = at.value(step.value)
        problem = self.form.problem
        optimal = self.holding(problem.constraints, at) & _at_most(
            at.value(problem.objective), at.value(self.form.level)
        )
        return room, [(given, part) for part in conjuncts(optimal)]

    def _completeness(self) -> list[Implication]:
        """An optimal x is its own u, and a new scalar is the factor that it bounds."""
        at, parts = self.at, []
        at.known |= {scalar: at.value(factor) for factor, scalar in self.form.arcs.bounds.items()}
        for step in self.form.solution:
            if not isinstance(step, Range):
                if self.form.is_whole or (
                    step.variable in self.form.arcs.vectors and not self.form.arcs.scalars
                ):
                    parts.append(_at_most(at.value(step.variable), at.value(step.value)))
            elif self.form.is_whole:
                x = at.known[step.variable] = Matrix.block([[at.value(y)] for y in step.members])
                parts.append(_at_most(at.value(step.generator) @ x + at.value(step.lower), x))
                parts.append(_below_limit(x, at.value(step.limit)))
        return [(self.subject.optimal, part) for part in conjuncts(all_of(parts))]

    def claims(self) -> Iterator[Claim]:
        subject, name = self.subject, self.form.level.name
        room, optimal = self._attainment()
        whole = (
            "the solution has every optimal point"
            if self.form.is_whole
            else "no optimal point is greater"
        )
        claims = [
            subject.necessity(),
            subject.lower_bound()._replace(name=f"{name} is a lower bound"),
            Claim(f"{name} is attained: the solution has a point", room),
            Claim("every point of the solution is optimal", optimal),
            Claim(whole, self._completeness()),
        ]
        has_content = (
            x for x in claims if any(conclusion.sides() for _, conclusion in x.implications)
        )
        return (claim._replace(entries=self.entries) for claim in has_content)


def _entries(matrix: Matrix[Expression]) -> list[Formula]:
    formulas: list[Formula] = matrix._entries.data.ravel().tolist()
    return formulas


def _at_most(left: Matrix[Expression], right: Matrix[Expression]) -> Relation:
    pairs = zip(_entries(left), _entries(right), strict=True)
    return all_of(Inequality(x, y) for x, y in pairs if not is_empty_sum(x))


def _below_limit(column: Matrix[Expression], limit: Matrix[Expression]) -> Relation:
    """u ≤ r⁻, where an entry 𝟘 of r is no limit."""
    (product,) = _entries(limit @ column)
    return Inequality(product, ONE)
