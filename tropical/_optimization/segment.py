"""The points of a segment whose ends are known."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias, TypeVar, Union

import numpy as np

from tropical._algebra.arrays import Array, first_index
from tropical._algebra.element import Element, Point, where, wrap
from tropical._algebra.rationals import as_rational
from tropical._algebra.workspace import Workspace
from tropical._errors import TropicalError
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.floats import FloatArithmetic
from tropical._numbers.kinds import Kind, as_array, is_batch, kind_of
from tropical._numbers.real import require_builtin
from tropical._optimization.bounds import Interval, clamped, meet
from tropical._symbolic.arithmetic import held_formula, lower_formula
from tropical._symbolic.formula import Share, Span

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")

Alpha: TypeAlias = Union[float, Fraction, Array, "sympy.Expr"]


def _outside(alpha: Alpha, place: str = "") -> TropicalError:
    return TropicalError(
        f"α{place} is {alpha}, but it must lie in [0, 1]. Use 0 and 1 for the ends."
    )


def read_alpha(alpha: Alpha) -> Share:
    """A Fraction in [0, 1], or a SymPy expression as it is."""
    if kind_of(alpha) == Kind.SYMBOLIC:
        return alpha
    share = as_rational(alpha, "α")
    if not 0 <= share.numerator <= share.denominator:
        raise _outside(alpha)
    return share


def _within(point: Point[T], start: Point[T], end: Point[T]) -> Point[T]:
    """Rounding must not carry a point past an end, and so perhaps past a bound."""
    box = [Interval(meet(x, y), x + y) for x, y in zip(start, end, strict=True)]
    return clamped(point, box)


def _adds_floats(space: Workspace[T]) -> bool:
    arithmetic: object = space._arithmetic
    return isinstance(arithmetic, FloatArithmetic) and arithmetic.signature.additive


def point_between(
    space: Workspace[T], start: Point[T], end: Point[T], alpha: Alpha
) -> tuple[T, ...]:
    """start^(1−α) end^α as plain values, for a number, an array or a symbol α."""
    share = None if is_batch(alpha) else read_alpha(alpha)
    if isinstance(share, Fraction):
        if share.denominator > 2 and _adds_floats(space):
            # Halves are exact. Other shares would be rounded twice.
            plain = [space.lower(x) for x in (*start, *end)]
            space = Workspace(space.semifield, plain, exact=True)
            start, end = _halves([space.lift(x, "An end") for x in plain])

        def interpolated(ends: Sequence[Element[T]]) -> Point[T]:
            ops, (first, last) = space._arithmetic, _halves(ends)
            point = tuple(
                wrap(ops, ops.mul(x._value, ops.pow(ops.div(y._value, x._value), share)))
                for x, y in zip(first, last, strict=True)
            )
            return _within(point, first, last) if share.denominator > 2 else point

        point = end if share == 1 else space._in_blocks(interpolated, [*start, *end])
        return tuple(map(space.lower, point))
    ends = [space.lower(x) for x in (*start, *end)]
    if share is None:
        return _at_each(space, ends, as_array(alpha, "α"))
    if space.batch:
        raise TropicalError("α is a symbol, but the solution is a batch. Solve one instance.")
    require_builtin(space.semifield, "A symbolic α")
    symbolic = Workspace(space.semifield, [*ends, share])
    first, last = _halves([symbolic.lift(x, "An end") for x in ends])
    spans = (
        Span(held_formula(x), held_formula(y**-1), share) for x, y in zip(first, last, strict=True)
    )
    return tuple(lower_formula(symbolic, span, None) for span in spans)


def _halves(terms: Sequence[Element[T]]) -> tuple[Point[T], Point[T]]:
    return tuple(terms[: len(terms) // 2]), tuple(terms[len(terms) // 2 :])


def _at_each(single: Workspace[T], ends: list[T], shares: Array) -> tuple[T, ...]:
    floats = as_floats(shares, "α")
    if (bad := ~((floats >= 0) & (floats <= 1))).any():
        raise _outside(floats[bad][0], first_index(bad))
    space = Workspace(single.semifield, ends, batch=True)
    first, last = _halves([space.lift(x, "An end") for x in ends])
    space._shape({"the solution": first[0], "α": space._broadcast(space.one, shares.shape)})
    pairs = zip(first, last, strict=True)
    point = [where(np.equal(floats, 1), y, x * (y / x) ** shares) for x, y in pairs]
    return tuple(map(space.lower, _within(tuple(point), first, last)))
