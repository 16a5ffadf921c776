"""The two distances, as polynomials in max-plus."""

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import product
from operator import add, mul
from typing import Literal, TypeAlias

from problems.location.passes.screening import Pattern
from tropical import Element, TropicalError
from tropical.solving import Number

Metric: TypeAlias = Literal["manhattan", "chebyshev"]

# For type checkers. When the program runs, case and punctuation do not matter either.
MetricName: TypeAlias = (
    Metric
    | Literal["cityblock", "cblock", "cb", "rectilinear", "taxicab", "l1", "L1"]
    | Literal["chebychev", "cheby", "cheb", "ch", "chessboard", "maximum", "linf", "infinity"]
)

_NAMES: dict[Metric, tuple[str, ...]] = {
    "manhattan": ("manhattan", "cityblock", "cblock", "cb", "rectilinear", "taxicab", "l1"),
    "chebyshev": (
        "chebyshev",
        "chebychev",
        "cheby",
        "cheb",
        "ch",
        "chessboard",
        "maximum",
        "linf",
        "infinity",
    ),
}


def read_metric(name: str) -> Metric:
    """The metric that goes by this name, in SciPy or in common use."""
    spelling = "".join(filter(str.isalnum, str(name).lower()))
    for metric, names in _NAMES.items():
        if spelling in names:
            return metric
    raise TropicalError(
        f"The metric {name!r} is not supported: only distances that are linear in pieces are "
        "tropical. Use 'manhattan' (or 'cityblock') or 'chebyshev'."
    )


def patterns_of(metric: Metric, dimension: int) -> list[Pattern]:
    """The distance from x to r is ⊕ of (r / x)^pattern. In the plane the order is a, b, c, d."""
    if metric == "chebyshev":
        return [((axis, sign),) for axis in range(dimension) for sign in (1, -1)]
    if dimension > 3:
        raise TropicalError(
            f"The points have {dimension} coordinates, and the rectilinear distance takes up to 3. "
            "Give one point in each row, and only its coordinates; or choose the metric chebyshev."
        )
    return [tuple(enumerate(signs[::-1])) for signs in product((1, -1), repeat=dimension)]


def signed_product(
    start: Element[Number],
    coordinates: Sequence[Element[Number]] | Mapping[int, Element[Number]],
    pattern: Pattern,
) -> Element[Number]:
    """start ⊗ r^pattern: one point's share of a coefficient."""
    for axis, sign in pattern:
        start = start * coordinates[axis] if sign > 0 else start / coordinates[axis]
    return start


def distance(
    metric: Metric, x: Sequence[Element[Number]], r: Sequence[Element[Number]]
) -> Element[Number]:
    """Formula (1) of the paper, and its Chebyshev sibling."""
    along_axes = (own / other + other / own for own, other in zip(x, r, strict=True))
    return reduce(mul if metric == "manhattan" else add, along_axes)
