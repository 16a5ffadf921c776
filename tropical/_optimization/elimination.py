"""Fourier–Motzkin elimination in a semifield.

To eliminate a variable, each lower bound on it is multiplied with each upper bound. Which products
are needed depends on the exponents alone: those that use a minimal set of the original
inequalities. So the plan is made once, in integers, and then applied to coefficients of any kind.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from tropical._algebra.element import Element, Point, is_zero, monomial, total, where
from tropical._algebra.rationals import HALF, integer_multiple
from tropical._algebra.rows import Row
from tropical._algebra.workspace import Workspace
from tropical._errors import TropicalError
from tropical._optimization.bounds import ValueRow

T = TypeVar("T")

MOST_COMBINATIONS = 5000
_MOST_PAIRS = 1_000_000


class Origin(NamedTuple):
    """A product of powers of the original rows' coefficients."""

    powers: dict[int, int]
    support: int
    """A bit for each row used."""


Derived: TypeAlias = Row[Origin, int]
"""A product of powers of the original rows, with its coefficient left as that product."""

Progress = Callable[[list[Derived], int], Iterable[Derived]]


def _original(index: int, row: ValueRow[T]) -> Derived:
    exponents, scale = integer_multiple(row.exponents)
    return Row(Origin({index: scale}, 1 << index), exponents, scale * row.level)


def _cancel(lower: Derived, upper: Derived, k: int) -> Derived:
    x, y = upper.exponents[k], -lower.exponents[k]
    powers = {index: x * m for index, m in lower.coefficient.powers.items()}
    for index, m in upper.coefficient.powers.items():
        powers[index] = powers.get(index, 0) + y * m
    exponents = [x * e + y * f for e, f in zip(lower.exponents, upper.exponents, strict=True)]
    divisor = math.gcd(*exponents, *powers.values())
    origin = Origin(
        {index: m // divisor for index, m in sorted(powers.items())},
        lower.coefficient.support | upper.coefficient.support,
    )
    level = (x * lower.level + y * upper.level) // divisor
    return Row(origin, [e // divisor for e in exponents], level)


class Supports:
    """Tells whether two combinations are the only ones within the union of their supports."""

    def __init__(self, combinations: Sequence[Derived]) -> None:
        self._count = len(combinations)
        self._users: dict[int, int] = {}
        for position, combination in enumerate(combinations):
            for index in combination.coefficient.powers:
                self._users[1 << index] = self._users.get(1 << index, 0) | 1 << position

    def adjacent(self, first: Derived, second: Derived) -> bool:
        union, outside = first.coefficient.support | second.coefficient.support, 0
        for bit, users in self._users.items():
            if not union & bit:
                outside |= users
        return self._count - outside.bit_count() == 2


def _too_large(width: int) -> TropicalError:
    return TropicalError(
        f"Eliminating these {width} variables needs more than {MOST_COMBINATIONS} inequalities, "
        "which is the limit. Use fewer variables, terms or constraints."
    )


class Elimination(Generic[T]):
    """The last variable goes first, so each variable's bounds involve only those before it."""

    def __init__(
        self, rows: Sequence[ValueRow[T]], width: int, progress: Progress | None = None
    ) -> None:
        self.rows = rows
        self.bounds: list[list[Derived]] = [[] for _ in range(width)]
        self.stages = [[_original(index, row) for index, row in enumerate(rows)]]
        for k in reversed(range(width)):
            current = self.stages[-1]
            self.bounds[k] = [c for c in current if c.exponents[k]]
            following = [c for c in current if not c.exponents[k]]
            for combination in self._products(current, k, progress):
                following.append(combination)
                if len(following) > MOST_COMBINATIONS:
                    raise _too_large(width)
            self.stages.append(following)
        self.terms = sorted(
            (c for c in self.stages[-1] if c.level), key=lambda c: [*c.coefficient.powers]
        )
        self.conditions = [c for c in self.stages[-1] if not c.level]

    def _products(
        self, current: list[Derived], k: int, progress: Progress | None
    ) -> Iterator[Derived]:
        lowers = [c for c in current if c.exponents[k] < 0]
        uppers = [c for c in current if c.exponents[k] > 0]
        if len(lowers) * len(uppers) > _MOST_PAIRS:
            raise _too_large(len(self.bounds))
        # Chernikov's rule, a quick first test: j eliminations need at most j + 1 inequalities.
        most = len(self.bounds) - k + 1
        supports = Supports(current)
        for lower in progress(lowers, k) if progress else lowers:
            for upper in uppers:
                small = (lower.coefficient.support | upper.coefficient.support).bit_count() <= most
                if small and supports.adjacent(lower, upper):
                    yield _cancel(lower, upper, k)

    def coefficient(self, combination: Derived, root: int | None = None) -> Element[T]:
        """The combination's coefficient to the power 1/root; by default, what it says of μ."""
        root = root or combination.level or sum(combination.coefficient.powers.values())
        powers = combination.coefficient.powers.items()
        first, *rest = (self.rows[i].coefficient ** Fraction(m, root) for i, m in powers)
        return monomial(first, rest, [1] * len(rest))

    def limit(self, combination: Derived, earlier: Point[T], level: Element[T]) -> Element[T]:
        """For the next variable, a lower bound, or the inverse of an upper bound."""
        k = len(earlier)
        root = abs(combination.exponents[k])
        exponents = [Fraction(e, root) for e in (*combination.exponents[:k], -combination.level)]
        return monomial(self.coefficient(combination, root), (*earlier, level), exponents)

    def interval(
        self, earlier: Point[T], level: Element[T], zero: Element[T]
    ) -> tuple[Element[T], Element[T]]:
        """The next variable's lower bound and the inverse of its upper bound."""
        k = len(earlier)
        lower, upper_inverse = (
            total(
                (
                    self.limit(c, earlier, level)
                    for c in self.bounds[k]
                    if sign * c.exponents[k] > 0
                ),
                zero,
            )
            for sign in (-1, 1)
        )
        return lower, upper_inverse

    def middle(self, space: Workspace[T], level: Element[T]) -> Point[T]:
        """A point with objective ≤ level: each variable in the middle of its bounds, or on one."""
        point: Point[T] = ()
        for _ in self.bounds:
            lower, upper_inverse = self.interval(point, level, space.zero)
            no_lower, no_upper = is_zero(lower), is_zero(upper_inverse)
            upper = where(no_upper, space.one, upper_inverse) ** -1
            lower = where(no_lower, upper, lower)
            point += (where(no_upper, lower, (lower * upper) ** HALF),)
        return point
