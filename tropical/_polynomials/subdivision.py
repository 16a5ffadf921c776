"""The edges of a tropical curve, found by walking its dual subdivision, and where two curves cross."""

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise, product
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from tropical._algebra.element import Element, Point, monomial, total
from tropical._algebra.workspace import Workspace
from tropical._errors import TropicalError
from tropical._polynomials.envelope import upper_hull
from tropical._polynomials.terms import Exponents

T = TypeVar("T")

MOST_TERMS = 200


Cell: TypeAlias = tuple[Exponents, ...]
"""The corners of the polygon, or the ends of the segment, of the monomials that tie at a point."""


class Vertex(NamedTuple, Generic[T]):
    point: Point[T]
    cell: Cell


class DualEdge(NamedTuple, Generic[T]):
    """Where the monomials ``first`` and ``second`` tie and dominate.

    ``left`` and ``right`` are its ends, as seen from the first exponent to the second. None is no end.
    """

    first: Exponents
    second: Exponents
    left: Vertex[T] | None
    right: Vertex[T] | None
    on_its_line: Point[T]

    @property
    def leftwards(self) -> Exponents:
        """The direction in which it runs, in max-plus."""
        return self.first[1] - self.second[1], self.second[0] - self.first[0]

    @property
    def multiplicity(self) -> Fraction:
        """The lattice length of the dual edge."""
        x, y = (Fraction(q - p) for p, q in zip(self.first, self.second, strict=True))
        return Fraction(math.gcd(x.numerator, y.numerator), math.lcm(x.denominator, y.denominator))


def _turn(p: Exponents, q: Exponents, r: Exponents) -> int | Fraction:
    """Positive if r lies to the left of the way from p to q."""
    return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])


def _corners(points: list[Exponents]) -> list[Exponents]:
    """The convex hull, anticlockwise from the least point. Exponents are exact, which Qhull is not."""
    hull: list[Exponents] = []
    for ordered in (sorted(points), sorted(points, reverse=True)):
        chain: list[Exponents] = []
        for point in ordered:
            while len(chain) > 1 and _turn(chain[-2], chain[-1], point) <= 0:
                chain.pop()
            chain.append(point)
        hull += chain[:-1]
    return hull


def dual_edges(space: Workspace[T], terms: Mapping[Exponents, Element[T]]) -> list[DualEdge[T]]:
    """All edges of the curve."""
    if len(terms) > MOST_TERMS:
        raise TropicalError(
            f"The polynomial has {len(terms)} terms, and a curve takes at most {MOST_TERMS}. "
            "Call simplify() first."
        )
    if len(terms) < 2:
        return []
    slack = space.slack(*terms.values())

    def tie_of(p: Exponents, q: Exponents) -> list[Element[T]]:
        x, y = q[0] - p[0], q[1] - p[1]
        return [(terms[p] / terms[q]) ** Fraction(k, x * x + y * y) for k in (x, y)]

    def left_cell(p: Exponents, q: Exponents) -> Vertex[T] | None:
        """The vertex at which the first monomial on the left catches up, and all that tie there."""
        start, turns = tie_of(p, q), {r: turn for r in terms if (turn := _turn(p, q, r)) > 0}
        if not turns:
            return None
        level = monomial(terms[p], start, p)
        rates = {
            r: (monomial(terms[r], start, r) / level) ** Fraction(1, turn)
            for r, turn in turns.items()
        }
        best = total(rates.values(), space.zero)
        # An error in a coefficient grows with the area of the polygon over that of the triangle.
        margin = slack ** Fraction(4 * max(turns.values()), min(turns.values()) ** 2)
        vertex = start[0] * best ** (q[1] - p[1]), start[1] * best ** (p[0] - q[0])
        cell = [p, q, *(r for r, rate in rates.items() if best <= rate * margin)]
        return Vertex(vertex, tuple(_corners(cell)))

    first, second, *_ = _corners(list(terms))
    axis = 0 if first[0] != second[0] else 1
    side: dict[Exponents, Exponents] = {(r[axis],): r for r in terms if not _turn(first, second, r)}
    outer = upper_hull(space, {key: terms[r] for key, r in side.items()})
    waiting = list(pairwise(side[key] for key in outer))
    ends: dict[tuple[Exponents, Exponents], Vertex[T] | None] = {}
    while waiting:
        if (edge := waiting.pop()) in ends:
            continue
        ends[edge] = None
        waiting.append((edge[1], edge[0]))
        if (vertex := left_cell(*edge)) is not None:
            for p, q in pairwise([*vertex.cell, vertex.cell[0]]):
                ends[p, q] = vertex
                waiting.append((q, p))
    return [
        DualEdge(p, q, ends[p, q], ends[q, p], tuple(tie_of(p, q)))
        for p, q in sorted(ends)
        if p < q
    ]


def _area(cell: Cell) -> Fraction:
    turns = (_turn(cell[0], p, q) for p, q in pairwise(cell[1:]))
    return Fraction(sum(turns), 2)


def _mixed_area(first: Cell, second: Cell) -> Fraction:
    sums: set[Exponents] = {(p[0] + q[0], p[1] + q[1]) for p, q in product(first, second)}
    return _area(tuple(_corners(list(sums)))) - _area(first) - _area(second)


class _Stretch(Generic[T]):
    """An edge as the part of the line x^normal = level between two values of x^leftwards."""

    def __init__(self, edge: DualEdge[T], one: Element[T], margin: Element[T]) -> None:
        self._edge, self._margin, self.along = edge, margin, edge.leftwards
        self.normal = self.along[1], -self.along[0]
        self.level = monomial(one, edge.on_its_line, self.normal)
        self._ends = [
            None if end is None else monomial(one, end.point, self.along) for end in edge[2:4]
        ]

    def cell_at(self, position: Element[T]) -> Cell | None:
        """What ties at this place on its line, or None if the edge does not reach it."""
        edge, (left, right), margin = self._edge, self._ends, self._margin
        if edge.left is not None and left is not None and left <= position * margin:
            return edge.left.cell if position <= left * margin else None
        if edge.right is not None and right is not None and position <= right * margin:
            return edge.right.cell if right <= position * margin else None
        return edge.first, edge.second


def stable_crossings(
    space: Workspace[T],
    first: Mapping[Exponents, Element[T]],
    second: Mapping[Exponents, Element[T]],
) -> list[tuple[Point[T], Fraction]]:
    """The points that remain as a small shift of one curve goes to nothing, and their multiplicities.

    Two edges that are not parallel meet at each. Its multiplicity is the mixed area of the two cells.
    """
    extent = max((math.ceil(abs(Fraction(e))) for key in (*first, *second) for e in key), default=1)
    # An error in a coefficient moves a vertex, and then its place on an edge, by this much each.
    margin = space.slack(space.one, *first.values(), *second.values()) ** (32 * extent**2)
    if space._forgives:  # As a float it is short, which roots of fractions need.
        margin = space.lift(space.lower(margin), "A margin")
    own, others = (
        [_Stretch(edge, space.one, margin) for edge in dual_edges(space, terms)]
        for terms in (first, second)
    )

    def at_crossing(e: _Stretch[T], f: _Stretch[T], powers: Exponents) -> Element[T]:
        """The monomial with these powers, as a product of powers of the two levels."""
        origin = (0, 0)
        turn = _turn(origin, e.normal, f.normal)
        shares = _turn(origin, powers, f.normal), _turn(origin, e.normal, powers)
        return monomial(space.one, [e.level, f.level], [Fraction(x, turn) for x in shares])

    found: dict[tuple[Cell, Cell], Point[T]] = {}
    for e, f in product(own, others):
        if not _turn((0, 0), e.normal, f.normal):
            continue
        cell = e.cell_at(at_crossing(e, f, e.along))
        other = cell and f.cell_at(at_crossing(e, f, f.along))
        if cell and other:
            found[cell, other] = at_crossing(e, f, (1, 0)), at_crossing(e, f, (0, 1))
    return [
        (point, _mixed_area(*cells)) for cells, point in sorted(found.items(), key=lambda x: x[0])
    ]
