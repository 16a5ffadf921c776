"""Eliminating the vectors: each arc into one is joined to each arc out of it, through the star of its loop.

Vectors whose loops are free of θ and of the scalar variables go first. Those of the others that are
linked are stacked into one, so that no such star ever stands inside another.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tropical._derivation.vectors.arcs import Arc, by_powers
from tropical._derivation.vectors.loops import GradedLoop, defined
from tropical._symbolic.names import Names
from tropical._symbolic.vectors.counts import SINGLE, Count, Shape
from tropical._symbolic.vectors.printing import shown
from tropical._symbolic.vectors.tree import (
    UNIT,
    Letter,
    Node,
    Total,
    around,
    blocks,
    conjugate,
    identity,
    mentions,
    star,
    times,
    total,
    vanishes,
)

_LONGEST_UNNAMED = 20


class Removal(NamedTuple):
    """One vector's arcs, when its turn came. It may be stacked from several ``members``."""

    variable: Node
    members: Sequence[Node]
    loop: Node
    incoming: dict[Node, Node]
    outgoing: dict[Node, Node]
    added: list[Arc]

    @property
    def lower(self) -> Node:
        return total((times(x, source) for source, x in self.incoming.items()), self.variable.shape)

    @property
    def limit(self) -> Node:
        """The row r for which the arcs out of it say r x ≤ 𝟙."""
        rows = (times(conjugate(target), x) for target, x in self.outgoing.items())
        return total(rows, self.variable.shape.turned)


class VectorElimination:
    """The ``symbols`` are the unknown scalars. In the end, ``left`` ≤ 𝟙 is all that remains."""

    def __init__(
        self,
        arcs: Iterable[Arc],
        vectors: Sequence[Node],
        symbols: Sequence[Node],
        names: Names,
        index: str,
    ) -> None:
        self._symbols, self._names, self._index = symbols, names, index
        self._weights: dict[tuple[Node, Node], Node] = {}
        self.removals: list[Removal] = []
        self.loops: list[GradedLoop] = []
        for arc in arcs:
            self._add(arc)
        waiting = list(vectors)
        while waiting:
            plain = [x for x in reversed(waiting) if not mentions(self._weight(x, x), symbols)]
            plain.sort(key=lambda x: not vanishes(self._weight(x, x)))
            members = plain[:1] or self._linked(waiting)
            self._remove(members[0] if len(members) == 1 else self._stacked(members), members)
            waiting = [x for x in waiting if x not in members]
        self.left = self._weight(UNIT, UNIT)

    def _weight(self, target: Node, source: Node) -> Node:
        return self._weights.get(
            (target, source), Total(Shape(target.shape.rows, source.shape.rows))
        )

    def _add(self, arc: Arc) -> None:
        if not vanishes(arc.weight):
            self._weights[arc.target, arc.source] = total(
                [self._weight(arc.target, arc.source), arc.weight]
            )

    def _taken(self, target: Node, source: Node) -> Node:
        """A weight, collected by powers, and with names for the long parts."""
        weight, terms = self._weight(target, source), []
        self._weights.pop((target, source), None)
        for monomial, parts in by_powers(weight, self._symbols).items():
            whole = total(parts)
            is_long = len(shown(whole).text) > _LONGEST_UNNAMED
            terms.append(times(monomial, defined(whole, self._names) if is_long else whole))
        return total(terms, weight.shape)

    def _linked(self, waiting: Sequence[Node]) -> list[Node]:
        """The last of the vectors, with those that a chain of arcs links to it."""
        found = [waiting[-1]]
        for known in found:
            near = (x for x in waiting if {(x, known), (known, x)} & self._weights.keys())
            found += [x for x in near if x not in found]
        return [x for x in waiting if x in found]

    def _stacked(self, members: Sequence[Node]) -> Node:
        size = sum((x.shape.rows for x in members), Count())
        whole = Letter(Shape(size, SINGLE), self._names.letter("zwv"))
        ends = {whole: members, UNIT: [UNIT]}
        for target, source in ((whole, whole), (whole, UNIT), (UNIT, whole)):
            table = [[self._weight(u, v) for v in ends[source]] for u in ends[target]]
            groups = {x: by_powers(x, self._symbols) for row in table for x in row}
            for monomial in dict.fromkeys(key for group in groups.values() for key in group):
                layer = [
                    [total(groups[x].get(monomial, ()), x.shape) for x in row] for row in table
                ]
                self._add(
                    Arc(target, times(monomial, defined(blocks(layer), self._names)), source, "")
                )
        kept = self._weights.items()
        self._weights = {pair: x for pair, x in kept if not set(pair) & set(members)}
        return whole

    def _remove(self, x: Node, members: Sequence[Node]) -> None:
        loop = self._taken(x, x)
        incoming = {v: self._taken(x, v) for u, v in list(self._weights) if u == x}
        outgoing = {u: self._taken(u, x) for u, v in list(self._weights) if v == x}
        conditions = [around("Tr", loop)]
        if mentions(loop, self._symbols):
            self.loops.append(GradedLoop(loop, self._symbols, self._names, self._index))
            conditions = self.loops[-1].conditions
        added = [
            Arc(UNIT, condition, UNIT, "") for condition in conditions if not vanishes(condition)
        ]
        for target, out in outgoing.items():
            for source, into in incoming.items():
                added.append(Arc(target, times(out, star(loop), into), source, ""))
        for arc in added:
            self._add(arc)
        self.removals.append(Removal(x, members, loop, incoming, outgoing, added))

    def limits(self) -> dict[Node, Node]:
        """For each vector, the row whose conjugate is its greatest value over all the solutions."""
        rows: dict[Node, Node] = {UNIT: UNIT}
        for x, members, loop, _, outgoing, _ in reversed(self.removals):
            direct = (times(rows[target], weight) for target, weight in outgoing.items())
            rows[x] = times(total(direct, x.shape.turned), star(loop))
            for member in members if len(members) > 1 else ():
                picked = [
                    [
                        identity(y.shape.rows)
                        if y == member
                        else Total(Shape(y.shape.rows, member.shape.rows))
                    ]
                    for y in members
                ]
                rows[member] = times(rows[x], blocks(picked))
        return rows
