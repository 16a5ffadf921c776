"""Problem (5): minimise a t⁻¹ ⊕ b t ⊕ c subject to f ≤ t ≤ g."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar, overload

from tropical import (
    Element,
    Expression,
    Semifield,
    Theorem,
    When,
    abstract,
    attains,
    define,
    span,
    sqrt,
)
from tropical.solving import Number, Pair, Solution, read_bounds

T = TypeVar("T")


def balance(a: Expression, b: Expression, f: Expression, g: Expression) -> Expression:
    """The t in [f, g] that minimises a t⁻¹ ⊕ b t: the formula of Corollary 2."""
    return (sqrt(b / a) + g**-1) ** -1 + f


def at_level(
    a: Expression, b: Expression, f: Expression, g: Expression, level: Expression
) -> Expression:
    """Formula (6): every t in [f, g] with a t⁻¹ ⊕ b t at most the level."""
    return span(a / level + f, b / level + g**-1)


def interval_theorem() -> Theorem:
    """The Lemma and Corollaries 1 and 2."""
    a, b, c, f, g, t = abstract.symbols("a b c f g t")
    mu = define("μ", sqrt(a * b) + a / g + b * f + c)
    flat = When(attains(mu, c), [at_level(a, b, f, g, c)])
    return Theorem(
        a / t + b * t + c,
        over=[t],
        where=[f <= t, t <= g],
        minimum=mu,
        segment=[at_level(a, b, f, g, mu)],
        cases=[
            When(attains(mu, sqrt(a * b)), [sqrt(a / b)]),
            When(attains(mu, a / g), [g]),
            When(attains(mu, b * f), [f]),
            flat,
        ],
        compact_cases=[When(attains(mu, sqrt(a * b) + a / g + b * f), [balance(a, b, f, g)]), flat],
        may_be_zero=[c],
        title="Problem (5)",
        cases_title="Corollary 1",
        compact_title="Corollary 2",
    )


INTERVAL = interval_theorem()


@overload
def minimize_on_interval(
    semifield: Semifield[Number],
    a: float,
    b: float,
    c: float,
    bounds: Sequence[float | None] | None = None,
) -> Solution[float]: ...
@overload
def minimize_on_interval(
    semifield: Semifield[T],
    a: T | Element[T],
    b: T | Element[T],
    c: T | Element[T],
    bounds: Pair[T] | None = None,
) -> Solution[T]: ...
def minimize_on_interval(
    semifield: Semifield[T],
    a: T | Element[T],
    b: T | Element[T],
    c: T | Element[T],
    bounds: Pair[T] | None = None,
) -> Solution[T] | Solution[float]:
    """Minimise a t⁻¹ ⊕ b t ⊕ c subject to f ≤ t ≤ g.

    The minimum is μ = a^½ b^½ ⊕ a g⁻¹ ⊕ b f ⊕ c. Both "minimise" and ≤ are in the semifield's order.

    Args:
        semifield: Any semifield.
        a: The coefficient of t⁻¹, not 𝟘. Like the others, it may be an array or a symbol.
        b: The coefficient of t, not 𝟘.
        c: The constant term, which may be 𝟘.
        bounds: (f, g). None leaves a side unbounded.

    Returns:
        The ``minimum``, one optimal ``point``, the whole optimal set, and the ``cases`` that apply.

    Raises:
        TropicalError: A lower bound exceeds its upper bound.

    >>> minimize_on_interval(max_plus, 1, 2, 3, bounds=(-1, None))
    minimum: 3
    optimal set: the segment from -1 to 1
    case 4: μ = c
    """
    ((f, g),) = read_bounds([bounds], "t")
    return INTERVAL.solve(semifield, a=a, b=b, c=c, f=f, g=g)
