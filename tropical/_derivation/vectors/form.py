"""The steps of a derivation in vectors put together: θ, feasibility, and the way back to the solutions."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tropical._derivation.vectors.arcs import Arcs, Cover, by_powers, power_of
from tropical._derivation.vectors.elimination import VectorElimination
from tropical._derivation.vectors.loops import loop_in, solved
from tropical._derivation.vectors.scalars import Bounded, ScalarElimination
from tropical._errors import TropicalError
from tropical._optimization.optimum import NotAttainedError
from tropical._statements.vector_problem import VectorProblem
from tropical._symbolic.names import Names
from tropical._symbolic.vectors.counts import SCALAR, SINGLE, Count
from tropical._symbolic.vectors.tree import (
    UNIT,
    Applied,
    Defined,
    Entry,
    Letter,
    Node,
    Series,
    conjugate,
    mentions,
    multiplied_out,
    raised,
    star,
    subformulas,
    summands,
    times,
    total,
    vanishes,
)


class Range(NamedTuple):
    """variable = generator ⊗ u, for any u with lower ≤ u ≤ limit⁻. An entry 𝟘 of the limit is none.

    The variable is stacked from the ``members``, which are often just itself.
    """

    variable: Node
    members: Sequence[Node]
    generator: Node
    lower: Node
    limit: Node


class Value(NamedTuple):
    variable: Node
    value: Node


def _inverse_of(*terms: Node) -> Node:
    """The conjugate of a sum of scalars. Unlike its inverse, that exists at 𝟘."""
    return Applied(SCALAR, total(terms), "conjugate")


class VectorForm:
    """A problem's theorem, whose minimum has this ``name``. It takes its other names from the supply.

    Attributes:
        level: θ as a letter.
        minimum: Its formula.
        conditions: The problem is feasible just when these are at most 𝟙.
        regular: What is assumed to have no row of 𝟘.
        solution: The variables, each in terms of θ and those before it.
    """

    def __init__(self, problem: VectorProblem, names: Names, name: str) -> None:
        self.problem, self.level, self._names = problem, Letter(SCALAR, name), names
        self._indices = [names.letter("klijhr")]
        self.joined = self.arcs = Arcs(problem, self.level, names, outer=True)
        if not self.joined.bounds and self._has_only_outer_loops():
            self.arcs = Arcs(problem, self.level, names, outer=False)
        self.regular = list(self.arcs.regular)
        self._symbols = [self.level, *self.arcs.scalars]
        self.vectors = self._eliminated(self.arcs, self._symbols)
        self._entries = [names.letter("ijab") for _ in range(2 * bool(self.arcs.covers))]
        self._indices += [
            names.letter("lijhrk") for _ in range(len(self.arcs.bounds) + len(self.arcs.scalars))
        ]
        self.limits = self.vectors.limits() if self.arcs.covers else {}
        self.inequalities = [Bounded(self.vectors.left), *self._covered()]
        self._order = self._scalars_in_order()
        self.scalars = ScalarElimination(list(self._settled(self.inequalities)), self._order)
        self.conditions: list[Node] = []
        self.minimum = self._solved_for_level()
        self.second: VectorElimination | None = None
        """With θ known, an elimination that needs no new scalars."""
        self.solution = self._way_back()

    def _has_only_outer_loops(self) -> bool:
        """Then one more scalar keeps θ out of every star."""
        between = [arc for arc in self.joined.arcs if UNIT not in (arc.target, arc.source)]
        weights = [arc.weight for arc in between if mentions(arc.weight, [self.level])]
        apart = Arcs(self.problem, self.level, Names(self.problem.names), outer=False)
        return len(weights) == 1 and len(apart.bounds) == 1

    def _eliminated(self, arcs: Arcs, symbols: Sequence[Node]) -> VectorElimination:
        return VectorElimination(arcs.arcs, arcs.vectors, symbols, self._names, self._indices[0])

    def _covered(self) -> Iterable[Bounded]:
        """Each cover, at the greatest solution of the other inequalities."""
        for x in self.arcs.vectors if self.arcs.covers else ():
            if vanishes(self.limits[x]):
                raise TropicalError(
                    f"A term such as (Cx)⁻p is tested at the greatest solution, but nothing bounds "
                    f"{x.name} from above. Add a term such as q⁻{x.name}, or an upper bound."
                )
        for number, (scale, matrix, variable, wanted) in enumerate(self.arcs.covers):
            groups = by_powers(self.limits[variable], self._symbols)
            if len(groups) == 1 and not loop_in(self.limits[variable], self.vectors.loops):
                ((monomial, rows),) = groups.items()
                self.regular.append(greatest := conjugate(total(rows)))
                yield Bounded(times(scale, monomial, conjugate(times(matrix, greatest)), wanted))
                continue
            i, j = self._entries
            share = wanted if wanted.shape == SCALAR else Entry(SCALAR, wanted, (i,))
            ratio = times(scale, share, raised(self._entry(self.arcs.covers[number]), -1))
            for monomial, rows in groups.items():
                for row in rows:
                    yield Bounded(times(monomial, ratio, Entry(SCALAR, row, (j,))), number)

    def _entry(self, cover: Cover) -> Node:
        indices = self._entries[1:] if cover.wanted.shape == SCALAR else self._entries
        return Entry(SCALAR, cover.matrix, tuple(indices))

    def _over_entries(self, number: int, body: Node, least: bool) -> Node:
        """⊕ over a cover's rows of the least, or the greatest, value over its columns."""
        cover, (i, j) = self.arcs.covers[number], self._entries
        rows, columns = cover.matrix.shape
        inner = Series(SCALAR, body, j, SINGLE, columns, least, self._entry(cover))
        return inner if rows == SINGLE else Series(SCALAR, inner, i, SINGLE, rows)

    def _scalars_in_order(self) -> list[Letter]:
        """A scalar in a cover goes last, when it can simply take the value that helps most."""
        lefts = [left for left, cover in self.inequalities if cover is not None]
        inside = [x for x in self.arcs.scalars if any(mentions(left, [x]) for left in lefts)]
        if len(inside) > 1:
            raise TropicalError(
                "A term such as (Cx)⁻p depends on two unknown scalars here: scalar variables, or "
                "factors of products. Make one of them a parameter, or give x a single upper bound."
            )
        return sorted(self.arcs.scalars, key=lambda x: x not in inside)

    def _settled(self, inequalities: Iterable[Bounded]) -> Iterable[Bounded]:
        """The inequalities without the stars that depend on a scalar variable. Those of θ can wait."""
        loops = [x for x in self.vectors.loops if power_of(x.unit, raised(self.level, -1)) is None]
        for left, cover in inequalities:
            for term in multiplied_out(left, self._symbols):
                if (loop := loop_in(term, loops)) is None:
                    yield Bounded(term, cover)
                    continue
                bound, conditions = solved(term, loop.unit, self._symbols, loops, self._indices)
                yield from (Bounded(x, cover) for x in (times(loop.unit, bound), *conditions))

    def _solved_for_level(self) -> Node:
        terms, unit = [], raised(self.level, -1)
        for cover in dict.fromkeys(x.cover for x in self.scalars.left):
            left = total(x.left for x in self.scalars.left if x.cover == cover)
            bound, conditions = solved(left, unit, [self.level], self.vectors.loops, self._indices)
            assert cover is None or not conditions, "a term of the objective brings θ with it"
            self.conditions += [x for x in summands(total(conditions)) if x != UNIT]
            terms.append(bound if cover is None else self._over_entries(cover, bound, least=True))
        if vanishes(minimum := total(terms)):
            raise NotAttainedError.of()
        return minimum

    def _scalar(self, scalars: ScalarElimination, variable: Node, k: int) -> Range | Value:
        sides = scalars.limits(k, -1), scalars.limits(k, 1)
        lower, limit = (total(x.left for x in side if x.cover is None) for side in sides)
        # To meet a cover's bound for every j is more than enough.
        below, above = (
            total(
                self._over_entries(x.cover, x.left, least=False)
                for x in side
                if x.cover is not None
            )
            for side in sides
        )
        if not vanishes(above):
            return Value(variable, total([lower, _inverse_of(limit, above)]))
        if not vanishes(below):
            return Value(variable, _inverse_of(limit, _inverse_of(lower, below)))
        return Range(variable, [variable], UNIT, lower, limit)

    def _way_back(self) -> list[Range | Value]:
        vectors, scalars, order = self.vectors, self.scalars, self._order
        if self.arcs is not self.joined and not self.arcs.covers:
            order = self.joined.scalars
            trial = VectorElimination(self.joined.arcs, self.joined.vectors, order, Names(), "k")
            if not trial.loops:
                vectors = self.second = self._eliminated(self.joined, order)
                scalars = ScalarElimination([Bounded(vectors.left)], order)
        steps = [
            self._scalar(scalars, x, k) for k, x in enumerate(order if self.second else self._order)
        ]
        if self.arcs.covers:
            steps += [Value(x, conjugate(self.limits[x])) for x in self.arcs.vectors]
        for x in () if self.arcs.covers else reversed(vectors.removals):
            generator = star(x.loop)
            steps.append(
                Range(x.variable, x.members, generator, x.lower, times(x.limit, generator))
            )
        for scalar, lower, limit in reversed((self.joined if self.second else self.arcs).early):
            steps.append(Range(scalar, [scalar], UNIT, lower, limit))
        return steps + [Value(*pair) for pair in self.arcs.equations.items()]

    @property
    def is_whole(self) -> bool:
        """Whether the solution gives all the optimal points."""
        return not self.arcs.covers

    @property
    def solution_roots(self) -> list[Node]:
        return [
            x for step in self.solution for x in (step[2:] if isinstance(step, Range) else step[1:])
        ]


def definitions_in(*roots: Node) -> list[Defined]:
    """Each name once, after those that it uses. One with an index is taken at that index."""
    found = {x.name: x for x in subformulas(*roots) if isinstance(x, Defined)}
    return [
        Defined(x.shape, x.body, x.name, x.index, Count.of(x.index or 1)) for x in found.values()
    ]
