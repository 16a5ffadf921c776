"""The k shortest lengths: a semiring whose cycles are above 𝟙, and have a star all the same."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import TypeAlias

from tropical._algebra.family import ShippedStructure
from tropical._algebra.rationals import as_rational, rational_of
from tropical._display.values import show_point
from tropical._errors import TropicalError
from tropical._numbers.kinds import is_time, is_whole
from tropical._publishing import Recipe

Lengths: TypeAlias = tuple[float | Fraction, ...]


def _length(x: object) -> float | Fraction:
    if not isinstance(x, Real | Decimal) or is_time(x) or x != x or x == -math.inf:
        raise ValueError("Give a length, a tuple of lengths, or () for no edge.")
    if isinstance(x, Integral):
        return int(x)
    return as_rational(x, "A length") if isinstance(x, Fraction | Decimal) else float(x)


def _sum(x: float | Fraction, y: float | Fraction) -> float | Fraction:
    """Of the decimals that floats print as, so that 0.1 + 0.2 and 0.3 are one length and not two."""
    if isinstance(x, float) or isinstance(y, float):
        return float(sum(rational_of(z) if isinstance(z, float) else z for z in (x, y)))
    return x + y


@dataclass(frozen=True, repr=False)
class KShortest(ShippedStructure):
    """See ``k_shortest``."""

    k: int

    @property
    def name(self) -> str:
        return f"k_shortest({self.k})"

    @property
    def zero(self) -> Lengths:
        return ()

    @property
    def one(self) -> Lengths:
        return (0,)

    @property
    def linear(self) -> bool:
        return self.k == 1

    def __reduce__(self) -> Recipe:
        return k_shortest, (self.k,)

    def _least(self, lengths: Iterable[float | Fraction]) -> Lengths:
        return tuple(sorted(set(lengths))[: self.k])

    def coerce(self, x: object) -> Lengths:
        lengths = map(_length, x if isinstance(x, tuple) else [x])
        return self._least(length for length in lengths if length != math.inf)

    def add(self, x: Lengths, y: Lengths, /) -> Lengths:
        return self._least([*x, *y])

    def mul(self, x: Lengths, y: Lengths, /) -> Lengths:
        # The i-th and the j-th have i + j shorter sums before them.
        return self._least(_sum(a, b) for i, a in enumerate(x) for b in y[: self.k - i])

    def text(self, x: Lengths, /) -> str:
        return show_point(x).text.replace(")", ",)" if len(x) == 1 else ")")

    def latex(self, x: Lengths, /) -> str:
        return show_point(x).latex

    def star(self, x: Lengths, /) -> Lengths:
        if x and x[0] < 0:
            raise ValueError("A negative length has no star.")
        partial = self.add(self.one, x)
        while (square := self.mul(partial, partial)) != partial:
            partial = square
        return partial


def k_shortest(k: int) -> KShortest:
    """The semiring whose star holds the ``k`` shortest distinct lengths of walks between two nodes.

    A value is a sorted tuple of at most k distinct lengths. ⊕ keeps the k least of both, and ⊗ the k
    least sums. 𝟘 is ``()``. A single number stands for a tuple of one, and ``inf`` for 𝟘.

    >>> Matrix(k_shortest(2), [[(), 1], [2, ()]]).star()[0, 1]
    (1, 4)
    """
    if not is_whole(k) or k < 1:
        raise TropicalError(f"k must be a whole number from 1 up, but it is {k!r}.")
    return KShortest(int(k))
