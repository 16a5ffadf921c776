"""A value with its semifield, so that formulas can be written with operators."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from operator import add
from typing import Generic, SupportsFloat, TypeAlias, TypeVar, cast

import numpy as np

from tropical._algebra.arithmetic import UNBOUNDED, Arithmetic, Truth, arithmetic_of
from tropical._algebra.foreign import Tropical
from tropical._algebra.protocol import Semifield, require_same, same_semifield
from tropical._algebra.rationals import HALF, as_exponent
from tropical._display.values import show_value, value_repr
from tropical._errors import TropicalError
from tropical._publishing import Recipe

T = TypeVar("T")


class Structure(Tropical):
    """Marks polynomials and matrices, whose own operators take over from an element's."""

    __slots__ = ()


class Element(Tropical, Generic[T]):
    """A value of a semifield: ``+`` is ⊕, ``*`` is ⊗, and ``<=`` is the order that ⊕ defines.

    A plain value on either side of an operator is read in the same semifield.

    >>> from tropical import max_plus, min_plus
    >>> (max_plus(3) + 5) * 2
    Element(max_plus, 7)
    >>> min_plus(5) <= min_plus(2)
    True
    """

    __slots__ = ("_arithmetic", "_value")

    def __init__(self, semifield: Semifield[T], value: "T | Element[T]") -> None:
        self._arithmetic = arithmetic_of(semifield)
        self._value: T = self._operand(value)

    @property
    def semifield(self) -> Semifield[T]:
        """The semifield that the value belongs to."""
        return self._arithmetic.semifield

    @property
    def value(self) -> T:
        """The plain value."""
        return self._value

    def _operand(self, other: "T | Element[T]") -> T:
        if isinstance(other, Element):
            if other._arithmetic is not self._arithmetic:
                require_same(self.semifield, other.semifield)
            return cast("T", other._value)
        return self._arithmetic.checked(other)

    def __add__(self, other: "T | Element[T]") -> "Element[T]":
        if isinstance(other, Structure):
            return NotImplemented
        return wrap(self._arithmetic, self._arithmetic.add(self._value, self._operand(other)))

    def __mul__(self, other: "T | Element[T]") -> "Element[T]":
        if isinstance(other, Structure):
            return NotImplemented
        return wrap(self._arithmetic, self._arithmetic.mul(self._value, self._operand(other)))

    def __radd__(self, other: T) -> "Element[T]":
        warn_of_builtin_sum(self._arithmetic, other)
        return self + other

    __rmul__ = __mul__

    def __truediv__(self, other: "T | Element[T]") -> "Element[T]":
        if isinstance(other, Structure):
            return NotImplemented
        arithmetic, divisor = self._arithmetic, self._operand(other)
        if divisor is UNBOUNDED:
            return wrap(arithmetic, arithmetic.zero)
        return wrap(arithmetic, arithmetic.div(self._value, divisor))

    def __rtruediv__(self, other: T) -> "Element[T]":
        return wrap(self._arithmetic, self._operand(other)) / self

    def __pow__(self, exponent: float | Fraction) -> "Element[T]":
        arithmetic = self._arithmetic
        if self._value is UNBOUNDED and exponent < 0:
            return wrap(arithmetic, arithmetic.zero)
        if type(exponent) is int and exponent == -1:
            return wrap(arithmetic, arithmetic.inv(self._value))
        return wrap(arithmetic, arithmetic.pow(self._value, as_exponent(exponent)))

    def __sub__(self, other: object) -> "Element[T]":
        raise no_subtraction()

    __rsub__ = __sub__

    def __neg__(self) -> "Element[T]":
        raise no_subtraction()

    def __le__(self, other: "T | Element[T]") -> Truth:
        if isinstance(other, Structure):
            return NotImplemented
        return self._arithmetic.at_most(self._value, self._operand(other))

    def __ge__(self, other: "T | Element[T]") -> Truth:
        if isinstance(other, Structure):
            return NotImplemented
        return self._arithmetic.at_most(self._operand(other), self._value)

    def __lt__(self, other: "T | Element[T]") -> Truth:
        return self._arithmetic.below(self._value, self._operand(other))

    def __gt__(self, other: "T | Element[T]") -> Truth:
        return self._arithmetic.below(self._operand(other), self._value)

    def __eq__(self, other: object) -> Truth:  # type: ignore[override]
        if isinstance(other, Structure):
            return NotImplemented
        if isinstance(other, Element) and not same_semifield(self.semifield, other.semifield):
            return False
        try:
            value = self._operand(cast("T", other))
        except TropicalError:
            return False
        return self._arithmetic.equal(self._value, value)

    def __ne__(self, other: object) -> Truth:  # type: ignore[override]
        return (self == other) ^ True

    def __hash__(self) -> int:
        return hash(_hashable(self._value))

    def __reduce__(self) -> Recipe:
        return Element, (self.semifield, self._value)

    def __repr__(self) -> str:
        return f"Element({self.semifield.name.replace('-', '_')}, {value_repr(self._value)})"

    def _repr_latex_(self) -> str:
        return f"${show_value(self._value).latex}$"


Term: TypeAlias = Element[object]
"""An element inside an algorithm, which does not know the kind of its values."""


def _hashable(value: object) -> object:
    """One stand-in for all equal values: 0.1 is 1/10 here, and x + x is 2x."""
    if isinstance(value, tuple):
        return tuple(map(_hashable, value))
    if getattr(value, "free_symbols", None):
        return "formula"
    if isinstance(value, SupportsFloat) and not isinstance(value, np.ndarray):
        with suppress(OverflowError):
            return float(value)
    return value


def no_subtraction() -> TropicalError:
    """The refusal of a minus sign."""
    return TropicalError("A semifield has no subtraction. The inverse of ⊗ is written with /.")


def no_strict_order() -> TropicalError:
    """The refusal of < and > between formulas, polynomials or matrices."""
    return TropicalError("Strict inequalities are not supported. Write <= or >=.")


def warn_of_builtin_sum(arithmetic: Arithmetic[T], start: object) -> None:
    """Python's ``sum`` starts from the int 0, which in the plus semifields is 𝟙 and not 𝟘."""
    if type(start) is int and start == 0 and arithmetic.one == 0:
        warnings.warn(
            f"0 is not the zero element of {arithmetic.name}, so sum() adds a term. Give sum() the "
            "start semifield.zero, or write 0.0 if the term is meant.",
            stacklevel=3,
        )


def wrap(arithmetic: Arithmetic[T], value: T) -> Element[T]:
    """An element of a value that is known to be valid."""
    element: Element[T] = Element.__new__(Element)
    element._arithmetic = arithmetic
    element._value = value
    return element


def sqrt(x: Element[T]) -> Element[T]:
    """x^½."""
    return wrap(x._arithmetic, x._arithmetic.pow(x._value, HALF))


def define(name: str, x: Element[T]) -> Element[T]:
    """x, under a name that printed formulas keep."""
    return wrap(x._arithmetic, x._arithmetic.define(name, x._value))


def span(
    lower: Callable[[], Element[T]], upper_inverse: Callable[[], Element[T]], alpha: object
) -> Element[T]:
    """lower^(1−α) upper_inverse^(−α). At either end, the other bound is not computed."""
    if isinstance(alpha, Fraction) and alpha.denominator == 1:
        return upper_inverse() ** -1 if alpha else lower()
    start = lower()
    return wrap(
        start._arithmetic, start._arithmetic.span(start._value, upper_inverse()._value, alpha)
    )


def between(lower: Element[T], upper_inverse: Element[T], alpha: object) -> Element[T]:
    """``span`` for bounds that are known already."""
    return span(lambda: lower, lambda: upper_inverse, alpha)


def where(condition: Truth, x: Element[T], y: Element[T]) -> Element[T]:
    """x where the condition holds, else y; entry by entry in a batch."""
    return wrap(x._arithmetic, x._arithmetic.where(condition, x._value, y._value))


def meet(x: Element[T], y: Element[T]) -> Element[T]:
    """The lesser of two elements, either of which may be an absent upper bound."""
    if is_unbounded(x) or is_unbounded(y):
        return y if is_unbounded(x) else x
    return wrap(x._arithmetic, x._arithmetic.meet(x._value, y._value))


def is_zero(x: Element[T]) -> Truth:
    """Whether x is 𝟘."""
    return x._arithmetic.is_zero(x._value)


def is_unbounded(x: Element[T]) -> bool:
    """Whether x stands for an absent upper bound."""
    return x._value is UNBOUNDED


def total(terms: Iterable[Element[T]], zero: Element[T]) -> Element[T]:
    """⊕ of the terms."""
    return reduce(add, terms, zero)


def monomial(
    coefficient: Element[T], bases: Iterable[Element[T]], exponents: Sequence[Fraction | int]
) -> Element[T]:
    """coefficient ⊗ base₁^exponent₁ ⊗ base₂^exponent₂ ⊗ …"""
    for base, exponent in zip(bases, exponents, strict=True):
        if exponent == 1:
            coefficient = coefficient * base
        elif exponent == -1:
            coefficient = coefficient / base
        elif exponent:
            coefficient = coefficient * base**exponent
    return coefficient
