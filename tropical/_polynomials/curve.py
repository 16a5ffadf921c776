"""The tropical curve of a polynomial in two variables, found by walking its dual subdivision."""

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

from tropical._algebra.element import Element, monomial, total
from tropical._algebra.protocol import Semifield
from tropical._errors import TropicalError
from tropical._polynomials.envelope import lifted_terms, upper_hull
from tropical._polynomials.terms import Exponents

T = TypeVar("T")

MOST_TERMS = 200


class CurveEdge(NamedTuple, Generic[T]):
    """Where the monomials ``first`` and ``second`` tie and dominate.

    ``left`` and ``right`` are its ends, as seen from the first exponent to the second. None is no end.
    """

    first: Exponents
    second: Exponents
    left: tuple[T, ...] | None
    right: tuple[T, ...] | None
    on_its_line: tuple[T, ...]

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


def curve_edges(semifield: Semifield[T], plain: Mapping[Exponents, T]) -> list[CurveEdge[T]]:
    """All edges. There must be at least two terms."""
    if len(plain) > MOST_TERMS:
        raise TropicalError(
            f"The polynomial has {len(plain)} terms, and a curve takes at most {MOST_TERMS}. "
            "Call simplify() first."
        )
    space, terms = lifted_terms(semifield, plain)
    slack = space.slack(*terms.values())

    def tie_of(p: Exponents, q: Exponents) -> list[Element[T]]:
        x, y = q[0] - p[0], q[1] - p[1]
        return [(terms[p] / terms[q]) ** Fraction(k, x * x + y * y) for k in (x, y)]

    def left_cell(p: Exponents, q: Exponents) -> tuple[tuple[T, ...], list[Exponents]] | None:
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
        return tuple(map(space.lower, vertex)), _corners(cell)

    first, second, *_ = _corners(list(terms))
    axis = 0 if first[0] != second[0] else 1
    side: dict[Exponents, Exponents] = {(r[axis],): r for r in terms if not _turn(first, second, r)}
    outer = upper_hull(space, {key: terms[r] for key, r in side.items()})
    waiting = list(pairwise(side[key] for key in outer))
    ends: dict[tuple[Exponents, Exponents], tuple[T, ...] | None] = {}
    while waiting:
        if (edge := waiting.pop()) in ends:
            continue
        ends[edge] = None
        waiting.append((edge[1], edge[0]))
        if (found := left_cell(*edge)) is not None:
            vertex, cell = found
            for p, q in pairwise([*cell, cell[0]]):
                ends[p, q] = vertex
                waiting.append((q, p))
    return [
        CurveEdge(p, q, ends[p, q], ends[q, p], tuple(map(space.lower, tie_of(p, q))))
        for p, q in sorted(ends)
        if p < q
    ]
