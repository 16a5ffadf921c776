"""A row's cells as a condition that a person would write."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import TypeAlias

from tropical._cases.branching import Cell
from tropical._cases.terms import Limit, Sign, Term, equations_in, feasible, follows
from tropical._symbolic.printed import print_alike
from tropical._symbolic.relations import Inequality, Relation, all_of, any_of

Piece: TypeAlias = Sequence[Limit]
"""Where all of these hold."""

# Whether the others cover a piece takes a time that grows exponentially with their number.
_FEW_PIECES = 16


def _longest_first(limits: Iterable[Limit]) -> list[Limit]:
    """The order in which to try doing without them."""
    return sorted(limits, key=lambda x: (x.sign == "=", -sum(map(abs, x.term.exponents))))


def without_implied(limits: Piece) -> Piece:
    kept = list(dict.fromkeys(limits))
    for limit in _longest_first(kept):
        if follows(limit, others := [x for x in kept if x != limit]):
            kept = others
    return kept


def _with_equations(limits: Piece) -> Piece:
    """a ≤ b ≤ c ≤ a reads better as a = b = c."""
    terms = equations_in(limits)
    equations = (Limit(max(x, x.power(-1), key=lambda x: x.exponents), "=") for x in terms)
    return without_implied([*equations, *(x for x in limits if x.term not in terms)])


class RowCondition:
    """The cells of a tree fill the whole space. So any piece will do that meets no other row's cell.

    Args:
        root: The tree.
        rows: For each cell, the rows that occur in it. None stands for values that are not assumed.
        row: The one in question.
        ties: Whether boundaries count.
    """

    def __init__(
        self, root: Cell, rows: Mapping[Cell, set[int | None]], row: int, ties: bool
    ) -> None:
        self._root, self._rows, self._row, self._ties = root, rows, row, ties
        self._own = [_with_equations(cell.limits) for cell in self._own_cells(root)]

    def _own_cells(self, cell: Cell) -> Iterator[Cell]:
        if self._rows[cell] == {self._row}:
            yield cell
        elif self._row in self._rows[cell]:
            for child in cell.children:
                yield from self._own_cells(child)

    def _strangers(self, piece: Piece, cell: Cell) -> Iterator[Cell]:
        """The cells of other rows that the piece meets."""
        rows, harmless = self._rows[cell], {self._row, None}
        if rows <= harmless or not feasible([*piece, *cell.limits]):
            return
        if rows.isdisjoint(harmless):
            yield cell
            return
        for child in cell.children:
            yield from self._strangers(piece, child)

    def _fits(self, piece: Piece) -> bool:
        return next(self._strangers(piece, self._root), None) is None

    def _is_valid(self, limit: Limit) -> bool:
        return all(follows(limit, own) for own in self._own)

    def _envelope(self) -> Piece:
        """The limits of any of the cells that hold in all of them. A convex row needs no others."""
        terms = [limit.term for own in self._own for limit in own]
        terms += [x.term.power(-1) for own in self._own for x in own if x.sign == "="]
        signs: list[Sign] = ["<", "≤"] if self._ties else ["<"]
        envelope: list[Limit] = []
        for term in dict.fromkeys(terms):
            valid = filter(self._is_valid, (Limit(term, sign) for sign in signs))
            if (strongest := next(valid, None)) is not None:
                envelope.append(strongest)
        return _with_equations(envelope)

    def _without_faces(self, envelope: Piece) -> Piece:
        """Where another row owns just an edge of the envelope, one strict inequality cuts that off."""
        cuts = []
        for cell in self._strangers(envelope, self._root):
            shared = [*envelope, *cell.limits]
            weak = (limit.term for limit in envelope if limit.sign == "≤")
            tight = [term for term in weak if not feasible([*shared, Limit(term, "<")])]
            if not tight or not self._is_valid(cut := Limit.of(reduce(Term.times, tight), "<")):
                return envelope
            cuts.append(cut)
        return [*envelope, *cuts]

    def _widened(self, piece: Piece, last: Piece = ()) -> Piece:
        """Without each limit that keeps no other row out. The ``last`` are tried after the others."""
        kept = list(dict.fromkeys([*piece, *last]))
        for limit in sorted(_longest_first(kept), key=lambda x: x in last):
            others = [x for x in kept if x != limit]
            if all(self._fits([*others, x]) for x in limit.opposites(self._ties)):
                kept = others
        return kept

    def _is_covered(self, region: Piece, pieces: Sequence[Piece]) -> bool:
        meeting = [piece for piece in pieces if feasible([*region, *piece])]
        if not meeting:
            return not feasible(region)
        first, *others = meeting
        return all(
            self._is_covered([*region, *first[:k], opposite], others)
            for k, limit in enumerate(first)
            for opposite in limit.opposites(self._ties)
        )

    def pieces(self) -> list[Piece]:
        if len(self._own) == 1:
            has_room = None in self._rows[self._root]
            return [self._widened(self._own[0]) if has_room else self._own[0]]
        envelope = self._envelope()
        whole = self._without_faces(envelope) if self._ties else envelope
        if self._fits(whole):
            return [self._widened(whole)]
        pieces: list[Piece] = []
        for own in self._own:
            if not any(all(follows(limit, own) for limit in piece) for piece in pieces):
                pieces.append(self._widened(own, envelope))
        for piece in list(pieces) if len(pieces) <= _FEW_PIECES else ():
            others = [x for x in pieces if x is not piece]
            if all(self._is_covered([*own, *piece], others) for own in self._own):
                pieces = others
        return pieces


def _shortest_first(limit: Limit) -> tuple[int, list[bool]]:
    """And then in the order of the symbols."""
    exponents = limit.term.exponents
    return sum(map(abs, exponents)), [not e for e in exponents]


def _chained(links: list[Inequality]) -> list[Inequality]:
    """In an order in which a ≤ b stands just before b ≤ c, so that they print as a chain."""
    ordered: list[Inequality] = []
    while links:
        following = [x for x in links if ordered and print_alike(ordered[-1].right, x.left)]
        starts = [x for x in links if not any(print_alike(y.right, x.left) for y in links)]
        ordered.append((following or starts or links)[0])
        links = [x for x in links if x is not ordered[-1]]
    return ordered


def relation_of(pieces: Iterable[Piece], symbols: Sequence[str], ties: bool) -> Relation:
    """Without ``ties``, the boundaries are included."""

    def conjunction(piece: Piece) -> Relation:
        equations, links = [], []
        for term, sign in sorted(piece, key=_shortest_first):
            left, right = term.monomial(symbols).inequality().sides()
            if sign == "=":
                equations += [Inequality(left, right), Inequality(right, left)]
            else:
                links.append(Inequality(left, right, strict=ties and sign == "<"))
        return all_of([*equations, *_chained(links)])

    return any_of(map(conjunction, pieces))
