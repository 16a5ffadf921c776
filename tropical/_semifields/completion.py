"""A semifield with one more value, ⊤, above all others."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar, cast

import numpy as np

from tropical._algebra.arrays import Array
from tropical._algebra.choice import once_rounded
from tropical._algebra.element import Element
from tropical._algebra.family import ShippedStructure
from tropical._algebra.protocol import Semifield, Semiring, as_declared, is_semifield
from tropical._algebra.structures.traits import require_residuation, traits_of
from tropical._display.values import show_value
from tropical._numbers.real import RealSemifield
from tropical._publishing import Recipe

T = TypeVar("T")


@dataclass(frozen=True, repr=False)
class Completion(ShippedStructure, Generic[T]):
    """See ``complete``. The library keeps 𝟘 and ⊤ from ``inv`` and ``pow``, and derives the star."""

    base: Semifield[T]
    top: T

    @property
    def name(self) -> str:
        return f"complete({self.base.name})"

    @property
    def zero(self) -> T:
        return self.base.zero

    @property
    def one(self) -> T:
        return self.base.one

    @property
    def linear(self) -> bool:
        return traits_of(self.base).linear

    @property
    def tolerance(self) -> object:
        """It is missing if the base has none."""
        return getattr(self.base, "tolerance")  # noqa: B009  (an optional member)

    def __reduce__(self) -> Recipe:
        return complete, (self.base,)

    def coerce(self, x: T) -> T:
        if getattr(x, "free_symbols", None):
            raise ValueError(f"For symbols, use {self.base.name} itself.")
        return self.top if x == self.top else Element(self.base, x).value

    def add(self, x: T, y: T, /) -> T:
        return self.top if self.top in (x, y) else self.base.add(x, y)

    def mul(self, x: T, y: T, /) -> T:
        if self.zero in (x, y):
            return self.zero
        return self.top if self.top in (x, y) else once_rounded(self.base, x, y)

    def inv(self, x: T, /) -> T:
        return self.base.inv(x)

    def text(self, x: T, /) -> str:
        return "⊤" if isinstance(x, str) and x == self.top else show_value(x, self.base).text

    def latex(self, x: T, /) -> str:
        return r"\top" if isinstance(x, str) and x == self.top else show_value(x, self.base).latex


class CompletionWithRoots(Completion[T]):
    def pow(self, x: T, r: Fraction, /) -> T:
        return self.base.pow(x, r)


class RealCompletion(CompletionWithRoots[Array]):
    """The built-in semifields take whole arrays, so only ⊤ has to be kept from them."""

    @property
    def _builtin_base(self) -> Semifield[Array]:
        """Where no entry is ⊤, a matrix's algorithms run in it, with its care for ties."""
        return self.base

    def _finite(self, x: Array) -> Array:
        return np.where(x == self.top, self.one, x)

    def add_arrays(self, x: Array, y: Array, /) -> Array:
        greater = self.base.add(self._finite(x), self._finite(y))
        return np.where((x == self.top) | (y == self.top), self.top, greater)

    def mul_arrays(self, x: Array, y: Array, /) -> Array:
        product = self.base.mul(self._finite(x), self._finite(y))
        has_top = (x == self.top) | (y == self.top)
        return np.where(has_top & (product != self.zero), self.top, product)

    inv_arrays, pow_arrays = Completion.inv, CompletionWithRoots.pow


def complete(base: Semiring[T]) -> Completion[T]:
    """The semifield ``base`` with a ``top`` element ⊤, so that every star and every residual exists.

    ⊤ ⊕ x = ⊤, and ⊤ ⊗ x = ⊤ except that ⊤ ⊗ 𝟘 = 𝟘. In a built-in semifield ⊤ is the end of the numbers
    opposite 𝟘, such as ``inf`` in max-plus. On values that are no numbers it is the string ``"⊤"``.

    >>> reals = complete(max_plus)
    >>> Matrix(reals, [[0, 2], [reals.zero, 1]]).star()
    Matrix(complete(max_plus), [[   0, inf],
                                [-inf, inf]])
    """
    require_residuation(base, "complete()")
    if isinstance(base, Completion):
        return base
    if isinstance(base, RealSemifield):
        return cast("Completion[T]", RealCompletion(base, base._signature.top))
    top: object = "⊤"
    if isinstance(base.zero, float) and math.isinf(base.zero) and base.one == 0:
        top = -base.zero
    kind = CompletionWithRoots if is_semifield(base) else Completion
    return kind(as_declared(base), cast("T", top))
