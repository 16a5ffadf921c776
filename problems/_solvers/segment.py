"""The points of a segment whose ends are known."""

from collections.abc import Sequence
from fractions import Fraction
from typing import cast

import numpy as np

from problems._solvers.bounds import Interval, Point, clamped
from tropical import TropicalError
from tropical._algebra.arrays import Array, first_index
from tropical._algebra.element import Term, between, meet, where, wrap
from tropical._algebra.rationals import as_rational
from tropical._algebra.workspace import Workspace, batch_shape, workspace
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.kinds import Kind, as_array, is_batch, kind_of
from tropical._semifields.builtin import require_builtin


def _outside(alpha: object, place: str = "") -> TropicalError:
    return TropicalError(
        f"α{place} is {alpha}, but it must lie in [0, 1]. Use 0 and 1 for the ends."
    )


def read_alpha(alpha: object) -> object:
    """A Fraction in [0, 1], or a SymPy expression as it is."""
    if kind_of(alpha) == Kind.SYMBOLIC:
        return alpha
    share = as_rational(alpha, "α")
    if not 0 <= share <= 1:
        raise _outside(alpha)
    return share


def _within(point: Point, start: Point, end: Point) -> Point:
    """Rounding must not carry a point past an end, and so perhaps past a bound."""
    box = [Interval(meet(x, y), x + y) for x, y in zip(start, end, strict=True)]
    return clamped(point, box)


def point_between(space: Workspace, start: Point, end: Point, alpha: object) -> tuple[object, ...]:
    """start^(1−α) end^α as plain values, for a number, an array or a symbol α."""
    share = None if is_batch(alpha) else read_alpha(alpha)
    if isinstance(share, Fraction):

        def interpolated(ends: Sequence[Term]) -> Point:
            first, last = tuple(ends[: len(start)]), tuple(ends[len(start) :])
            point = tuple(x * (y / x) ** share for x, y in zip(first, last, strict=True))
            return _within(point, first, last) if share.denominator > 2 else point

        point = end if share == 1 else space.in_blocks(interpolated, [*start, *end])
        return tuple(map(space.lower, point))
    ends = [space.lower(x) for x in (*start, *end)]
    if share is None:
        return _at_each(space, ends, as_array(alpha, "α"))
    if space.batch:
        raise TropicalError("α is a symbol, but the solution is a batch. Solve one instance.")
    symbolic = workspace(require_builtin(space.semifield, "A symbolic α"), [*ends, share])
    first, last = _halves([symbolic.lift(x, "An end") for x in ends])
    return tuple(symbolic.lower(between(x, y**-1, share)) for x, y in zip(first, last, strict=True))


def _halves(terms: list[Term]) -> tuple[Point, Point]:
    return tuple(terms[: len(terms) // 2]), tuple(terms[len(terms) // 2 :])


def _at_each(single: Workspace, ends: list[object], shares: Array) -> tuple[object, ...]:
    floats = as_floats(shares, "α")
    if (bad := ~((floats >= 0) & (floats <= 1))).any():
        raise _outside(floats[bad][0], first_index(bad))
    space = workspace(single.semifield, ends, batch=True)
    first, last = _halves([space.lift(x, "An end") for x in ends])
    batch_shape({"the solution": first[0], "α": wrap(space.arithmetic, shares)})
    point = []
    for x, y in zip(first, last, strict=True):
        step = space.arrays.power_each(cast("Array", (y / x).value), shares)
        point.append(where(np.equal(floats, 1), y, x * wrap(space.arithmetic, step)))
    return tuple(map(space.lower, _within(tuple(point), first, last)))
