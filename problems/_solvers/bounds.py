"""Reading the user's bounds and points."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from tropical import Element, TropicalError
from tropical._algebra.arithmetic import Truth
from tropical._algebra.arrays import anywhere, first_index
from tropical._algebra.element import Term, is_unbounded, is_zero, meet, where
from tropical._algebra.workspace import Workspace, batch_shape
from tropical._display.values import show_value

T = TypeVar("T")

Pair: TypeAlias = Sequence[T | Element[T] | None]
Point: TypeAlias = tuple[Term, ...]


class Interval(NamedTuple):
    """An absent lower bound is 𝟘, and an absent upper bound divides to 𝟘."""

    lower: Term
    upper: Term


def _entries(collection: object) -> list[object] | None:
    if isinstance(collection, str | bytes | dict | set) or not isinstance(collection, Iterable):
        return None
    return list(collection) if getattr(collection, "ndim", 1) else None


def read_pair(pair: object, name: str) -> tuple[object, object]:
    """(lower, upper), either of which may be None."""
    entries = [None, None] if pair is None else _entries(pair)
    if entries is None or len(entries) != 2:
        raise TropicalError(
            f"The bounds of {name} are {pair!r}. Give a pair (lower, upper), with None for an "
            "absent side."
        )
    return entries[0], entries[1]


def read_pairs(bounds: object, names: Sequence[str]) -> list[tuple[object, object]]:
    """One pair for each variable. A single variable's pair needs no list around it."""
    entries: list[object] | None = [None] * len(names) if bounds is None else _entries(bounds)
    if len(names) == 1 and entries is not None and len(entries) == 2:
        entries = [bounds]
    if entries is None or len(entries) != len(names):
        raise TropicalError(
            f"The bounds are {bounds!r}. Give one pair (lower, upper) for each of {', '.join(names)}."
        )
    return [read_pair(pair, name) for pair, name in zip(entries, names, strict=True)]


def lift_interval(space: Workspace, pair: tuple[object, object], name: str) -> Interval:
    """The bounds as elements. Symbolic ones are checked later, with their assumptions."""
    lower, upper = pair
    low = space.zero if lower is None else space.lift(lower, f"The lower bound of {name}")
    label, remedy = f"The upper bound of {name}", "No point lies below it. For no bound, use None."
    high = (
        space.unbounded if upper is None else space.lift_nonzero(upper, label, remedy, upper=True)
    )
    if is_unbounded(high):
        return Interval(low, high)
    if space.batch:
        batch_shape({f"the lower bound of {name}": low, "its upper bound": high})
    if not space.symbolic and anywhere(empty := high < low):
        ends = [space.lower(end) for end in (low, high)]
        if np.ndim(empty):
            ends = [np.broadcast_to(np.asarray(end), np.shape(empty))[empty][0] for end in ends]
        raise empty_bounds(space, name + first_index(empty), *ends)
    return Interval(low, high)


def empty_bounds(space: Workspace, name: str, lower: object, upper: object) -> TropicalError:
    """The refusal of bounds in the wrong order."""
    reversal = f"In {space.semifield.name} the order is reversed, so the"
    return TropicalError(
        f"{reversal if space.reversed_order else 'The'} bounds {show_value((lower, upper)).text} "
        f"of {name} hold no point. Did you mean {show_value((upper, lower)).text}?"
    )


def read_point(point: object, size: int) -> list[object]:
    """The coordinates of a point. In one variable, a bare number will do."""
    entries = _entries(point)
    if entries is None and size == 1:
        return [point]
    if entries is None or len(entries) != size:
        raise TropicalError(f"The point is {point!r}. Give a tuple of {size} coordinates.")
    return entries


def lift_point(space: Workspace, point: object, size: int) -> Point:
    """The coordinates as elements."""
    coordinates = enumerate(read_point(point, size), 1)
    return tuple(space.lift(x, f"Coordinate {k} of the point") for k, x in coordinates)


def without_zeros(space: Workspace, point: Point) -> tuple[Point, list[Truth]]:
    """The point with 𝟙 for each 𝟘, so that it can be divided by, and where it was not 𝟘."""
    nonzero = [is_zero(x) ^ True for x in point]
    return tuple(where(ok, x, space.one) for ok, x in zip(nonzero, point, strict=True)), nonzero


def clamped(point: Point, box: Sequence[Interval], slack: Term | None = None) -> Point:
    """The point with each coordinate that is past a bound, or within the slack of it, on it."""
    result = []
    for x, (lower, upper) in zip(point, box, strict=True):
        if slack is None:
            result.append(meet(x + lower, upper))
            continue
        x = where(x <= lower * slack, lower, x)
        result.append(x if is_unbounded(upper) else where(upper <= x * slack, upper, x))
    return tuple(result)


def widened(x: Term, slack: Term | None) -> Term:
    """The greatest value that ties with x."""
    return x if slack is None else x * slack
