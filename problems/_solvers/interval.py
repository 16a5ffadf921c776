"""Problem (5): minimise a t⁻¹ ⊕ b t ⊕ c subject to f ≤ t ≤ g."""

from collections.abc import Sequence
from typing import TypeVar

from problems._solvers.bounds import Interval, Pair, Point, read_pair
from problems._solvers.closed_form import solve
from problems._solvers.solution import Solution
from problems._solvers.theorem import Attains, Statement, Theorem
from tropical import Element, Semifield
from tropical._algebra.element import Term, define, is_zero, span, sqrt, where

T = TypeVar("T")


def balance(a: Term, b: Term, f: Term, g: Term) -> Term:
    """The t in [f, g] that minimises a t⁻¹ ⊕ b t: the formula of Corollary 2."""
    return (sqrt(b / a) + g**-1) ** -1 + f


class IntervalTheorem(Theorem):
    """The Lemma and Corollaries 1 and 2."""

    title = "Problem (5)"
    sources = ("Corollary 1", "Corollary 2")
    coefficients, nonzero, limits = "abc", "ab", "fg"

    def __init__(self, operands: Sequence[Term], variables: Sequence[str] = "t") -> None:
        a, b, c, f, g = self.operands = operands
        self.variables, self.box = variables, [Interval(f, g)]
        self.terms = sqrt(a * b), a / g, b * f, c
        self.minimum = define("μ", self.terms[0] + self.terms[1] + self.terms[2] + c)

    def objective(self, point: Point) -> Term:
        (t,), (a, b, c, _, _) = point, self.operands
        return a / t + b * t + c

    def at_level(self, level: Term, alpha: object) -> Term:
        """Formula (6), with μ known to equal this level."""
        a, b, _, f, g = self.operands
        t = span(lambda: a / level + f, lambda: b / level + g**-1, alpha)
        return define(self.variables[0], t)

    def at(self, alpha: object) -> Point:
        return (self.at_level(self.minimum, alpha),)

    def statements(self, attains: Attains, alpha: object) -> list[Statement]:
        a, b, c, f, g = self.operands
        # Where c is 𝟘 it cannot be the level, and in case 4 it equals μ anyway.
        level = where(is_zero(c), self.minimum, c)
        points = sqrt(a / b), g, f, self.at_level(level, alpha)
        return [
            Statement(number, attains(self.minimum, term), term, (t,))
            for number, (term, t) in enumerate(zip(self.terms, points, strict=True), 1)
        ]

    def compact_statements(self, attains: Attains, alpha: object) -> list[Statement]:
        a, b, _, f, g = self.operands
        merged = self.terms[0] + self.terms[1] + self.terms[2]
        return [
            Statement(1, attains(self.minimum, merged), merged, (balance(a, b, f, g),)),
            self.statements(attains, alpha)[3]._replace(number=2),
        ]


def minimize_on_interval(
    semifield: Semifield[T],
    a: T | Element[T],
    b: T | Element[T],
    c: T | Element[T],
    bounds: Pair[T] | None = None,
) -> Solution[T]:
    """Minimise a t⁻¹ ⊕ b t ⊕ c subject to f ≤ t ≤ g, where ``bounds`` is ``(f, g)``.

    The minimum is μ = a^½ b^½ ⊕ a g⁻¹ ⊕ b f ⊕ c. Both "minimise" and ≤ are in the semifield's
    order. ``None`` leaves a side unbounded. Only c may be 𝟘.

    >>> from tropical import max_plus
    >>> minimize_on_interval(max_plus, 1, 2, 3, bounds=(-1, None))
    minimum: 3
    optimal set: the segment from -1 to 1
    case 4: μ = c
    """
    return solve(IntervalTheorem, semifield, (a, b, c), [read_pair(bounds, "t")], "t")
