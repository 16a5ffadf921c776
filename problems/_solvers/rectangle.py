"""Problem (7): minimise a t⁻¹s⁻¹ ⊕ b t s⁻¹ ⊕ c t⁻¹s ⊕ d t s in a rectangle."""

from collections.abc import Sequence
from typing import TypeVar

from problems._solvers.bounds import Interval, Pair, Point, read_pairs
from problems._solvers.closed_form import solve
from problems._solvers.interval import IntervalTheorem, balance
from problems._solvers.solution import Solution
from problems._solvers.theorem import Attains, Statement, Theorem
from tropical import Element, Semifield
from tropical._algebra.element import Term, define, span, sqrt

T = TypeVar("T")


class RectangleTheorem(Theorem):
    """Theorem 1 and Corollary 3. Eliminating s leaves problem (5) in t."""

    title = "Problem (7)"
    sources = ("Theorem 1", "Corollary 3")
    coefficients, nonzero, limits = "abcd", "abcd", "fgpq"

    def __init__(self, operands: Sequence[Term], variables: Sequence[str] = "ts") -> None:
        a, b, c, d, f, g, p, q = self.operands = operands
        self.variables, self.box = variables, [Interval(f, g), Interval(p, q)]
        u = define("u", sqrt(a * c) + a / q + c * p)
        v = define("v", sqrt(b * d) + b / q + d * p)
        w = define("w", sqrt(a * d) + sqrt(b * c))
        self.reduced = IntervalTheorem((u, v, w, f, g), variables[:1])
        self.minimum = self.reduced.minimum

    def objective(self, point: Point) -> Term:
        (t, s), (a, b, c, d) = point, self.operands[:4]
        return a / (t * s) + b * t / s + c / t * s + d * t * s

    def at(self, alpha: object) -> Point:
        a, b, c, d, _, _, p, q = self.operands
        (t,), mu = self.reduced.at(alpha), self.minimum
        s = span(lambda: (a / t + b * t) / mu + p, lambda: (c / t + d * t) / mu + q**-1, alpha)
        return t, s

    def statements(self, attains: Attains, alpha: object) -> list[Statement]:
        a, b, c, d, f, g, p, q = self.operands
        u, v = self.reduced.operands[:2]
        mu, ac, ad, bc = self.minimum, sqrt(a * c), sqrt(a * d), sqrt(b * c)
        uv, ug, vf, _ = self.reduced.terms
        on_q = (attains(u, ac) & attains(v, b / q)) | attains(u, a / q)
        on_p = (attains(u, ac) & attains(v, d * p)) | attains(u, c * p)
        t1 = (sqrt(ac) + sqrt(a / q)) / (sqrt(b / q) + sqrt(v))
        t2 = (sqrt(ac) + sqrt(c * p)) / (sqrt(d * p) + sqrt(v))
        t5, t6 = self.reduced.at_level(ad, alpha), self.reduced.at_level(bc, alpha)
        return [
            Statement(1, attains(mu, uv) & on_q, uv, (t1, q)),
            Statement(2, attains(mu, uv) & on_p, uv, (t2, p)),
            Statement(3, attains(mu, ug), ug, (g, balance(a, c, p, q))),
            Statement(4, attains(mu, vf), vf, (f, balance(b, d, p, q))),
            Statement(5, attains(mu, ad), ad, (t5, sqrt(a / d) / t5)),
            Statement(6, attains(mu, bc), bc, (t6, sqrt(b / c) * t6)),
        ]

    def compact_statements(self, attains: Attains, alpha: object) -> list[Statement]:
        mu = self.minimum
        return [Statement(1, attains(mu, mu), mu, self.at(alpha))]


def minimize_on_rectangle(
    semifield: Semifield[T],
    a: T | Element[T],
    b: T | Element[T],
    c: T | Element[T],
    d: T | Element[T],
    bounds: Sequence[Pair[T] | None] | None = None,
) -> Solution[T]:
    """Minimise a t⁻¹s⁻¹ ⊕ b t s⁻¹ ⊕ c t⁻¹s ⊕ d t s, where ``bounds`` is ``[(f, g), (p, q)]``.

    The minimum is μ = u^½ v^½ ⊕ u g⁻¹ ⊕ v f ⊕ w, with u = a^½ c^½ ⊕ a q⁻¹ ⊕ c p,
    v = b^½ d^½ ⊕ b q⁻¹ ⊕ d p and w = a^½ d^½ ⊕ b^½ c^½. No coefficient may be 𝟘.

    >>> from tropical import max_plus
    >>> minimize_on_rectangle(max_plus, 17, 4, 7, -8, bounds=[(4, 10), (3, 9)])
    minimum: 5.5
    optimal set: the segment from (6.5, 5) to (7.5, 6)
    case 6: μ = b^{1/2}c^{1/2}
    """
    return solve(RectangleTheorem, semifield, (a, b, c, d), read_pairs(bounds, "ts"), "ts")
