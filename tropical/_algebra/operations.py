"""One kind of number of one semifield: how plain values enter and leave, and what is done between.

Inside, values may be held in another form than the user's: fractions for floats, formulas for SymPy's
expressions, arrays for lists. Code that is generic in ``T`` cannot tell, so both forms have that type.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from fractions import Fraction
from typing import Generic, NamedTuple, Self, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from tropical._algebra.foreign import Tropical
from tropical._algebra.protocol import Semiring, require_same
from tropical._algebra.structures.traits import LINEAR_SEMIFIELD
from tropical._errors import TropicalError

T = TypeVar("T")
P = TypeVar("P")

Truth: TypeAlias = bool | NDArray[np.bool_]


def zero_has_no_inverse(name: str, where: str = "") -> TropicalError:
    """The refusal to divide by 𝟘."""
    return TropicalError(
        f"The zero element of {name} has no inverse{where}. "
        "Divide by, or take a negative power of, non-zero values only."
    )


def top_has_no_inverse(name: str) -> TropicalError:
    """The refusal to divide by ⊤."""
    return TropicalError(
        f"This has to divide by the top element of {name}, which has no inverse. "
        "Leave it out, or for a quotient use residual()."
    )


class Bijection(NamedTuple):
    """From the plain values of a transported semifield to those of its base, and back."""

    inward: Callable[[object], object]
    outward: Callable[[object], object]


class Arithmetic(ABC, Generic[T]):
    """Subclasses give the operations, and override what they can do faster or more precisely."""

    batch = False
    symbolic = False

    branches = False
    """Whether an open comparison splits a case table, so that an algorithm should make few."""

    skips_ties = False
    """Whether that table leaves ties out, so that it does not matter how an algorithm breaks them."""

    rounds = False
    """Whether the inputs are floats, so that a difference of a rounding error can be a tie."""

    approximate = False
    """Whether the operations round even when exactness was asked for."""

    reversed_order = False
    """Whether the order is the reverse of the numeric one, which messages point out."""

    traits = LINEAR_SEMIFIELD

    top_element: T | None = None
    """⊤, in a completed semifield."""

    _bijections: tuple[Bijection, ...] = ()

    def __init__(self, semifield: Semiring[P], zero: T, one: T) -> None:
        self.semifield = cast("Semiring[T]", semifield)
        self.zero, self.one = zero, one

    @property
    def kind(self) -> Hashable:
        """Two arithmetics of one semifield and one kind can use each other's values."""
        return type(self), self.rounds

    def carried(self, semifield: Semiring[P], bijection: Bijection) -> Self:
        """This arithmetic, as that of a transported semifield."""
        result = copy(self)
        Arithmetic.__init__(result, semifield, self.zero, self.one)
        result.reversed_order = False
        result._bijections = (*self._bijections, bijection)
        return result

    def inward(self, value: object) -> object:
        """The plain value that ``read`` takes for a user's."""
        for bijection in reversed(self._bijections):
            value = bijection.inward(value)
        return value

    def outward(self, plain: object) -> T:
        """The user's value for one that ``write`` gives."""
        for bijection in self._bijections:
            plain = bijection.outward(plain)
        return cast("T", plain)

    def accept(self, value: object, label: str, upper: bool = False) -> T:
        """Check and convert a plain value. ``label`` names it in a refusal.

        In a batch of ``upper`` bounds, the end of the numbers opposite 𝟘 stands for no bound.
        """
        return self.read(self.inward(value) if self._bijections else value, label, upper)

    def release(self, value: T) -> T:
        """The plain value of a result."""
        return self.outward(self.write(value))

    @abstractmethod
    def read(self, value: object, label: str, upper: bool) -> T:
        """``accept``, in the base semifield."""

    def write(self, value: T) -> object:
        """``release``, in the base semifield."""
        return value

    def is_top(self, value: object) -> bool:
        """Whether this plain value of the base semifield, as an upper bound, means no bound."""
        return False

    @abstractmethod
    def add(self, x: T, y: T, /) -> T:
        """x ⊕ y."""

    @abstractmethod
    def mul(self, x: T, y: T, /) -> T:
        """x ⊗ y."""

    @abstractmethod
    def div(self, x: T, y: T, /) -> T:
        """x ⊗ y⁻¹, which is refused if y is 𝟘."""

    @abstractmethod
    def pow(self, x: T, r: Fraction, /) -> T:
        """x to the rational power r, with 𝟘⁰ = 𝟙."""

    @abstractmethod
    def at_most(self, x: T, y: T, /) -> Truth:
        """x ≤ y, for a caller that takes "no" to mean y < x. On symbols the answer is a condition."""

    def precedes(self, x: T, y: T, /) -> Truth:
        """x ≤ y, which is simply false for two values that cannot be compared."""
        return self.at_most(x, y)

    @property
    def is_linear(self) -> bool:
        """Whether the order is linear, as declared and as far as the sums so far have shown."""
        return self.traits.linear

    def star(self, x: T) -> T | None:
        """𝟙 ⊕ x ⊕ x² ⊕ …, or None if it diverges."""
        return self.one if self.precedes(x, self.one) else self.top_element

    def inv(self, x: T, /) -> T:
        return self.div(self.one, x)

    def div_by_nonzero(self, x: T, y: T, /) -> T:
        """``div``, which need not look for 𝟘."""
        return self.div(x, y)

    def equal(self, x: T, y: T, /) -> Truth:
        return bool(x == y)

    def below(self, x: T, y: T, /) -> Truth:
        return not self.at_most(y, x)

    def is_zero(self, x: T) -> Truth:
        return self.equal(x, self.zero)

    def holds_zero(self, x: T) -> bool:
        """Whether x is 𝟘, or is a batch with 𝟘 in it."""
        return bool(self.is_zero(x))

    def where(self, condition: Truth, x: T, y: T) -> T:
        """x where the condition holds, else y."""
        return x if condition else y

    def meet(self, x: T, y: T) -> T:
        """The lesser of two values."""
        return self.where(self.at_most(x, y), x, y)

    def define(self, name: str, x: T) -> T:
        """Give a result a name. Only formulas keep it."""
        return x

    def settled(self, x: T) -> T:
        """The value in the form in which to keep it for later operations."""
        return x

    def rounding(self, sizes: Sequence[T]) -> T:
        """A factor ≥ 𝟙 that covers the rounding error in results computed from these values."""
        return self.one

    def factor(self, amount: float) -> T | None:
        """The factor ≥ 𝟙 that moves a number by this amount, if the values are numbers."""
        return None

    def widest_tie(self, values: Sequence[object]) -> float:
        """The most that a tie may bridge, given these plain inputs of the base semifield."""
        return math.inf

    def allowance(self, sizes: Sequence[T], widest: float) -> T:
        """``rounding``, but no more than the widest tie."""
        allowance = self.rounding(sizes)
        ceiling = None if widest == math.inf else self.factor(widest)
        return allowance if ceiling is None else self.meet(allowance, ceiling)

    def logarithm(self, x: T) -> float | None:
        """The image of x in max-plus floats, if there is one. It only guides searches."""
        return None

    def logarithms(
        self, values: Sequence[object] | NDArray[np.float64]
    ) -> NDArray[np.float64] | None:
        """The images of many valid plain values."""
        images = []
        for value in values:
            if (image := self.logarithm(self.accept(value, "A value"))) is None:
                return None
            images.append(image)
        return np.array(images, dtype=np.float64)

    # A single value is a batch without axes.

    def shape(self, x: T) -> tuple[int, ...]:
        return ()

    def broadcast(self, x: T, shape: tuple[int, ...]) -> T:
        """The value repeated to fill a shape, read-only."""
        return x

    def total(self, x: T, axis: int = 0) -> T:
        """⊕ along an axis."""
        return x

    def power_each(self, x: T, exponents: NDArray[np.generic]) -> T:
        """Each entry to its own power."""
        raise TropicalError("An array of exponents needs a batch as its base. Give one exponent.")

    def in_blocks(
        self, function: Callable[[Sequence[T]], Sequence[T]], operands: Sequence[T]
    ) -> Sequence[T]:
        """Evaluate an entrywise function of several values, by the fastest route."""
        return function(operands)

    def apply(
        self, function: Callable[[Sequence[T]], Sequence[T]], plain: dict[str, object]
    ) -> Sequence[T]:
        """``in_blocks`` on labelled plain values, which nobody needs afterwards."""
        operands = {label: self.accept(value, label) for label, value in plain.items()}
        self.common_shape(operands)
        return self.in_blocks(function, list(operands.values()))

    def common_shape(self, values: dict[str, T]) -> tuple[int, ...]:
        """The shape that the named values broadcast to."""
        if not self.batch:
            return ()
        shapes = {name: self.shape(value) for name, value in values.items()}
        try:
            return np.broadcast_shapes(*shapes.values())
        except ValueError:
            listed = ", ".join(f"{name} has {shape}" for name, shape in shapes.items() if shape)
            raise TropicalError(
                f"The shapes do not broadcast together: {listed}. Give arrays of one length."
            ) from None


class Tagged(Tropical, Generic[T]):
    """A value with the arithmetic that holds it. ``Element`` adds the operators."""

    __slots__ = ("_arithmetic", "_value")
    _arithmetic: Arithmetic[T]
    _value: T


def unwrapped(semifield: Semiring[T], value: object) -> object:
    """The plain value of an element of this semifield; any other value as it is."""
    if isinstance(value, Tagged):
        require_same(semifield, value._arithmetic.semifield)
        return value._arithmetic.release(value._value)
    return value
