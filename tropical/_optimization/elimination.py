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
_PAIRS_FOR_EACH = 200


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


def _too_large(width: int, most: int) -> TropicalError:
    return TropicalError(
        f"Eliminating these {width} variables needs more than {most} inequalities, "
        "which is the limit. Use fewer variables, terms or constraints."
    )


class Elimination(Generic[T]):
    """The last variable goes first, so each variable's bounds involve only those before it."""

    def __init__(
        self,
        rows: Sequence[ValueRow[T]],
        width: int,
        progress: Progress | None = None,
        most: int = MOST_COMBINATIONS,
    ) -> None:
        self.rows, self._most = rows, most
        self.parents: list[dict[int, tuple[Derived, Derived]]] = []
        """For each step, the lower and the upper bound that each new support came from."""
        self.bounds: list[list[Derived]] = [[] for _ in range(width)]
        self.stages = [[_original(index, row) for index, row in enumerate(rows)]]
        for k in reversed(range(width)):
            current = self.stages[-1]
            self.bounds[k] = [c for c in current if c.exponents[k]]
            following = [c for c in current if not c.exponents[k]]
            self.parents.append({})
            for pair in self._needed_pairs(current, k, progress):
                following.append(_cancel(*pair, k))
                self.parents[-1][following[-1].coefficient.support] = pair
                if len(following) > most:
                    raise _too_large(width, most)
            self.stages.append(following)
        self.terms = sorted(
            (c for c in self.stages[-1] if c.level), key=lambda c: [*c.coefficient.powers]
        )
        self.conditions = [c for c in self.stages[-1] if not c.level]

    def _needed_pairs(
        self, current: list[Derived], k: int, progress: Progress | None
    ) -> Iterator[tuple[Derived, Derived]]:
        lowers = [c for c in current if c.exponents[k] < 0]
        uppers = [c for c in current if c.exponents[k] > 0]
        if len(lowers) * len(uppers) > _PAIRS_FOR_EACH * self._most:
            raise _too_large(len(self.bounds), self._most)
        # Chernikov's rule, a quick first test: j eliminations need at most j + 1 inequalities.
        most = len(self.bounds) - k + 1
        supports = Supports(current)
        for lower in progress(lowers, k) if progress else lowers:
            for upper in uppers:
                small = (lower.coefficient.support | upper.coefficient.support).bit_count() <= most
                if small and supports.adjacent(lower, upper):
                    yield lower, upper

    def left_out(self, step: int) -> list[tuple[Derived, Derived]]:
        """The pairs of a lower and an upper bound that a step does not need."""
        k = len(self.bounds) - 1 - step
        lowers, uppers = ([c for c in self.bounds[k] if s * c.exponents[k] > 0] for s in (-1, 1))
        used = {(id(lower), id(upper)) for lower, upper in self.parents[step].values()}
        return [(x, y) for x in lowers for y in uppers if (id(x), id(y)) not in used]

    def decomposed(
        self, step: int, lower: Derived, upper: Derived
    ) -> tuple[Derived, list[tuple[Derived, Fraction]]]:
        """A pair's product, and the powers of kept combinations that multiply to it."""
        whole = _cancel(lower, upper, len(self.bounds) - 1 - step)
        rest = {index: Fraction(count) for index, count in whole.coefficient.powers.items()}
        parts = []
        for kept in self.stages[step + 1]:
            if (powers := kept.coefficient.powers).keys() <= rest.keys():
                share = min(rest[index] / count for index, count in powers.items())
                left = ((index, x - share * powers.get(index, 0)) for index, x in rest.items())
                rest = {index: x for index, x in left if x}
                parts.append((kept, share))
        assert not rest
        return whole, parts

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
