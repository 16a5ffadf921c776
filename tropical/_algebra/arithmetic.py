"""The operations that algorithms call, with the plain route as their default."""

from fractions import Fraction
from typing import Final, Generic, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from tropical._algebra.protocol import Semifield, require_semifield
from tropical._errors import TropicalError

T = TypeVar("T")

Truth: TypeAlias = bool | NDArray[np.bool_]


class _Unbounded:
    """An absent upper bound: dividing by it gives 𝟘."""

    def __reduce__(self) -> str:
        return "UNBOUNDED"


UNBOUNDED: Final = _Unbounded()


def zero_has_no_inverse(name: str, where: str = "") -> TropicalError:
    """The refusal to divide by 𝟘."""
    return TropicalError(
        f"The zero element of {name} has no inverse{where}. "
        "Divide by, or take a negative power of, non-zero values only."
    )


class Arithmetic(Generic[T]):
    """Everything that follows from the seven members of a semifield.

    Subclasses for one kind of number override what they can do faster or more precisely.
    """

    symbolic = False

    def __init__(self, semifield: Semifield[T]) -> None:
        self.semifield = semifield
        self.name = semifield.name
        self.zero = semifield.zero
        self.one = semifield.one

    def add(self, x: T, y: T, /) -> T:
        """x ⊕ y."""
        return self.semifield.add(x, y)

    def mul(self, x: T, y: T, /) -> T:
        """x ⊗ y."""
        return self.semifield.mul(x, y)

    def inv(self, x: T, /) -> T:
        """x⁻¹, which 𝟘 does not have."""
        if self.is_zero(x):
            raise zero_has_no_inverse(self.name)
        return self.semifield.inv(x)

    def pow(self, x: T, r: Fraction, /) -> T:
        """x to the rational power r, with 𝟘⁰ = 𝟙."""
        if r == 0:
            return self.one
        if r == -1:
            return self.inv(x)
        if self.is_zero(x):
            if r < 0:
                raise zero_has_no_inverse(self.name)
            return x
        return x if r == 1 else self.semifield.pow(x, r)

    def div(self, x: T, y: T) -> T:
        return self.mul(x, self.inv(y))

    def equal(self, x: T, y: T) -> Truth:
        return bool(x == y)

    def at_most(self, x: T, y: T) -> Truth:
        greater = self.add(x, y)
        if self.equal(greater, y):
            return True
        if self.equal(greater, x):
            return False
        raise TropicalError(
            f"In {self.name}, {x!r} ⊕ {y!r} is {greater!r}, which is neither of the two, so they "
            "cannot be compared. The order must be linear: test the semifield with check_laws."
        )

    def below(self, x: T, y: T) -> Truth:
        return not self.at_most(y, x)

    def is_zero(self, x: T) -> Truth:
        """Whether x is 𝟘."""
        return self.equal(x, self.zero)

    def where(self, condition: Truth, x: T, y: T) -> T:
        """x where the condition holds, else y."""
        return x if condition else y

    def meet(self, x: T, y: T) -> T:
        """The lesser of two values."""
        return self.where(self.at_most(x, y), x, y)

    def checked(self, value: T) -> T:
        """The value as an element stores it."""
        return value

    def define(self, name: str, x: T) -> T:
        """Give a result a name. Only formulas keep it."""
        return x

    def span(self, lower: T, upper_inverse: T, alpha: object) -> T:
        """lower^(1−α) ⊗ upper_inverse^(−α): the point at α between two bounds."""
        assert isinstance(alpha, Fraction)
        return self.mul(self.pow(lower, 1 - alpha), self.pow(upper_inverse, -alpha))

    def rounding(self, sizes: "list[T]") -> T:
        """A factor ≥ 𝟙 that covers the rounding error in results computed from these values."""
        return self.one

    def factor(self, amount: float) -> T | None:
        """The factor ≥ 𝟙 that moves a number by this amount, if the values are numbers."""
        return None

    def logarithm(self, x: T) -> float | None:
        """The image of x in max-plus floats, if there is one. It only guides searches."""
        return None


class HasArithmetic(Generic[T]):
    """A semifield that brings an arithmetic of its own."""

    _arithmetic: Arithmetic[T]


def arithmetic_of(semifield: Semifield[T]) -> Arithmetic[T]:
    """The arithmetic of any semifield."""
    if isinstance(semifield, HasArithmetic):
        return cast("Arithmetic[T]", semifield._arithmetic)
    require_semifield(semifield)
    return Arithmetic(semifield)
