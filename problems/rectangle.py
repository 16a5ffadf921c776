"""Problem (7): minimise a t⁻¹s⁻¹ ⊕ b t s⁻¹ ⊕ c t⁻¹s ⊕ d t s in a rectangle."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar, overload

from problems.interval import at_level, balance
from tropical import Element, Semifield, Theorem, When, abstract, attains, define, span, sqrt
from tropical.solving import Number, Pair, Solution, read_bounds

T = TypeVar("T")


def rectangle_theorem(variables: str = "t s") -> Theorem:
    """Theorem 1 and Corollary 3."""
    a, b, c, d, f, g, p, q = abstract.symbols("a b c d f g p q")
    t, s = abstract.symbols(variables)
    u = define("u", sqrt(a * c) + a / q + c * p)
    v = define("v", sqrt(b * d) + b / q + d * p)
    w = define("w", sqrt(a * d) + sqrt(b * c))
    mu = define("μ", sqrt(u * v) + u / g + v * f + w)
    segment = [
        at_level(u, v, f, g, mu),
        span((a / t + b * t) / mu + p, (c / t + d * t) / mu + q**-1),
    ]

    ac, ad, bc, uv = sqrt(a * c), sqrt(a * d), sqrt(b * c), sqrt(u * v)
    on_q = (attains(u, ac) & attains(v, b / q)) | attains(u, a / q)
    on_p = (attains(u, ac) & attains(v, d * p)) | attains(u, c * p)
    cases = [
        When(attains(mu, uv) & on_q, [(sqrt(ac) + sqrt(a / q)) / (sqrt(b / q) + sqrt(v)), q]),
        When(attains(mu, uv) & on_p, [(sqrt(ac) + sqrt(c * p)) / (sqrt(d * p) + sqrt(v)), p]),
        When(attains(mu, u / g), [g, balance(a, c, p, q)]),
        When(attains(mu, v * f), [f, balance(b, d, p, q)]),
        When(attains(mu, ad), [at_level(u, v, f, g, ad), sqrt(a / d) / t]),
        When(attains(mu, bc), [at_level(u, v, f, g, bc), sqrt(b / c) * t]),
    ]
    return Theorem(
        a / (t * s) + b * t / s + c / t * s + d * t * s,
        over=[t, s],
        where=[f <= t, t <= g, p <= s, s <= q],
        minimum=mu,
        segment=segment,
        cases=cases,
        compact_cases=[When(attains(mu, mu), segment)],
        title="Problem (7)",
        cases_title="Theorem 1",
        compact_title="Corollary 3",
        remark=f"Eliminating {s} leaves problem (5) in {t}.",
    )


RECTANGLE = rectangle_theorem()


@overload
def minimize_on_rectangle(
    semifield: Semifield[Number],
    a: float,
    b: float,
    c: float,
    d: float,
    bounds: Sequence[Sequence[float | None] | None] | None = None,
) -> Solution[float]: ...
@overload
def minimize_on_rectangle(
    semifield: Semifield[T],
    a: T | Element[T],
    b: T | Element[T],
    c: T | Element[T],
    d: T | Element[T],
    bounds: Sequence[Pair[T] | None] | None = None,
) -> Solution[T]: ...
def minimize_on_rectangle(
    semifield: Semifield[T],
    a: T | Element[T],
    b: T | Element[T],
    c: T | Element[T],
    d: T | Element[T],
    bounds: Sequence[Pair[T] | None] | None = None,
) -> Solution[T] | Solution[float]:
    """Minimise a t⁻¹s⁻¹ ⊕ b t s⁻¹ ⊕ c t⁻¹s ⊕ d t s subject to f ≤ t ≤ g and p ≤ s ≤ q.

    The minimum is μ = u^½ v^½ ⊕ u g⁻¹ ⊕ v f ⊕ w, with u = a^½ c^½ ⊕ a q⁻¹ ⊕ c p,
    v = b^½ d^½ ⊕ b q⁻¹ ⊕ d p and w = a^½ d^½ ⊕ b^½ c^½.

    Args:
        semifield: Any semifield.
        a: The coefficient of t⁻¹s⁻¹. No coefficient may be 𝟘, and each may be an array or a symbol.
        b: The coefficient of t s⁻¹.
        c: The coefficient of t⁻¹s.
        d: The coefficient of t s.
        bounds: [(f, g), (p, q)]. None leaves a side or a variable unbounded.

    Returns:
        The ``minimum``, one optimal ``point``, the whole optimal set, and the ``cases`` that apply.

    Raises:
        TropicalError: A lower bound exceeds its upper bound.

    >>> minimize_on_rectangle(max_plus, 17, 4, 7, -8, bounds=[(4, 10), (3, 9)])
    minimum: 5.5
    optimal set: the segment from (6.5, 5) to (7.5, 6)
    case 6: μ = b^{1/2}c^{1/2}
    """
    (f, g), (p, q) = read_bounds(bounds, "ts")
    return RECTANGLE.solve(semifield, a=a, b=b, c=c, d=d, f=f, g=g, p=p, q=q)
