"""x* = 𝟙 ⊕ x ⊕ x² ⊕ … in a semiring that does not say what it is: by adding until the sums settle."""

import math
import time
from fractions import Fraction
from numbers import Real
from typing import TypeVar

from tropical._algebra.operations import Arithmetic
from tropical._errors import TropicalError

T = TypeVar("T")

MOST_TERMS = 1200
# Sets of words or series can double in size with each term.
MOST_SECONDS = 1.0
_FAR = 150
_TOO_BRIEF = 0.005


class UnsettledError(TropicalError):
    """The sums went on changing. They may settle later, or tend to a value that they never reach."""


def _size(number: object) -> float:
    """How far from 1 a plain number is, as a power of ten. It is 0 for 0 and for any other value."""
    if not isinstance(number, int | float | Fraction) or not number:
        return 0.0
    if isinstance(number, Fraction):
        return abs(math.log10(abs(number.numerator)) - math.log10(number.denominator))
    return abs(math.log10(abs(number)))


def _runs_away(partial: object, longer: object) -> bool:
    """A sum that jumps to an infinite value from a small one has reached a top element."""
    return _size(partial) > _FAR and (longer == 0 or _size(longer) > 2 * _FAR)


def settled_star(arithmetic: Arithmetic[T], x: T) -> T | None:
    """None if the sums are plain numbers that leave the range of floats.

    Raises:
        UnsettledError: It cannot be told.
    """
    add, mul, one = arithmetic.add, arithmetic.mul, arithmetic.one
    # Where x ⊕ x = x, the square of a partial sum has twice its terms. Only numbers stay small so.
    doubles = arithmetic.traits.idempotent and isinstance(x, Real)
    partial, deadline = add(one, x), time.monotonic() + MOST_SECONDS
    terms, took = 2, MOST_SECONDS
    for _ in range(MOST_TERMS):
        started = time.monotonic()
        longer = mul(partial, partial) if doubles else add(one, mul(x, partial))
        if arithmetic.equal(longer, partial):
            return partial
        if _runs_away(partial, longer):
            return None
        partial, terms = longer, terms + 1
        # The next step may grow as much as this one did.
        now, before = time.monotonic(), max(took, _TOO_BRIEF)
        took = now - started
        if now + took * max(1.0, took / before) > deadline:
            break
    raise UnsettledError(f"its partial sums still change after {terms} steps")
