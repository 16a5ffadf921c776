"""A value with its semifield, so that formulas can be written with operators."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from operator import add
from typing import Self, SupportsFloat, TypeAlias, TypeVar

import numpy as np

from tropical._algebra.arrays import Array
from tropical._algebra.choice import Automatic, automatic
from tropical._algebra.foreign import Tropical
from tropical._algebra.operations import Arithmetic, Tagged, Truth, unwrapped
from tropical._algebra.protocol import Semifield, Semiring, as_declared, same_semifield
from tropical._algebra.rationals import as_exponent
from tropical._algebra.stored_arrays import StoredArray, opened_array, plain_scalar, stored_array
from tropical._display.values import show_value, value_repr
from tropical._errors import TropicalError, no_subtraction
from tropical._publishing import Recipe

T = TypeVar("T")

_new = object.__new__


class Structure(Tropical):
    """Marks polynomials and matrices, whose own operators take over from an element's."""

    __slots__ = ()


class MatrixStructure(Structure, ABC):
    """What the layers below them know of dense and sparse matrices."""

    __slots__ = ()

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]: ...

    @abstractmethod
    def _combination_of_powers(self, coefficients: Mapping[int, object]) -> Self:
        """⊕ of each power of the matrix times its coefficient. There is at least one."""


class Element(Tagged[T]):
    """A value of a semifield: ``+`` is ⊕, ``*`` is ⊗, and ``<=`` is the order that ⊕ defines.

    A plain value on either side of an operator is read in the same semifield. ``/`` multiplies with
    the inverse, and ``**`` takes a rational exponent. A shipped semifield makes an element when it
    is called.

    Args:
        semifield: Any semifield, or a semiring if nothing is divided.
        value: A value of it, or an array or a list of them.

    >>> (max_plus(3) + 5) * 2
    Element(max_plus, 7)
    >>> min_plus(5) <= min_plus(2)
    True
    """

    __slots__ = ()

    def __init__(self, semifield: Semiring[T], value: "T | Element[T]") -> None:
        self._arithmetic = automatic(semifield)
        self._value = self._operand(value)

    @property
    def semifield(self) -> Semifield[T]:
        """The semifield, or the semiring, that the value belongs to."""
        return as_declared(self._arithmetic.semifield)

    @property
    def value(self) -> T:
        """The plain value.

        >>> (max_times(3) * 5).value
        15.0
        """
        return self._arithmetic.release(self._value)

    def _operand(self, other: object) -> T:
        arithmetic = self._arithmetic
        if isinstance(other, Element) and other._arithmetic is arithmetic:
            own: T = other._value
            return own
        return arithmetic.accept(unwrapped(arithmetic.semifield, other), "The value")

    # The operators that formulas are made of spell their fast path out, for speed.

    def __add__(self, other: "T | Element[T]") -> "Element[T]":
        arithmetic, result = self._arithmetic, _new(Element)
        if type(other) is Element and other._arithmetic is arithmetic:
            result._value = arithmetic.add(self._value, other._value)
        elif isinstance(other, Structure):
            return NotImplemented
        else:
            result._value = arithmetic.add(self._value, self._operand(other))
        result._arithmetic = arithmetic
        return result

    def __mul__(self, other: "T | Element[T]") -> "Element[T]":
        arithmetic, result = self._arithmetic, _new(Element)
        if type(other) is Element and other._arithmetic is arithmetic:
            result._value = arithmetic.mul(self._value, other._value)
        elif isinstance(other, Structure):
            return NotImplemented
        else:
            result._value = arithmetic.mul(self._value, self._operand(other))
        result._arithmetic = arithmetic
        return result

    def __truediv__(self, other: "T | Element[T]") -> "Element[T]":
        arithmetic, result = self._arithmetic, _new(Element)
        if type(other) is Element and other._arithmetic is arithmetic:
            result._value = arithmetic.div(self._value, other._value)
        elif isinstance(other, Structure):
            return NotImplemented
        else:
            result._value = arithmetic.div(self._value, self._operand(other))
        result._arithmetic = arithmetic
        return result

    def __radd__(self, other: T) -> "Element[T]":
        warn_of_builtin_sum(self._arithmetic.semifield, other)
        return self + other

    def __rmul__(self, other: T) -> "Element[T]":
        return wrap(self._arithmetic, self._operand(other)) * self

    def __rtruediv__(self, other: T) -> "Element[T]":
        return wrap(self._arithmetic, self._operand(other)) / self

    def __pow__(self, exponent: float | Fraction | Array) -> "Element[T]":
        arithmetic = self._arithmetic
        if type(exponent) is int and exponent == -1:
            return wrap(arithmetic, arithmetic.inv(self._value))
        if isinstance(exponent, np.ndarray):
            return wrap(arithmetic, arithmetic.power_each(self._value, exponent))
        return wrap(arithmetic, arithmetic.pow(self._value, as_exponent(exponent)))

    def __sub__(self, other: "T | Element[T]") -> "Element[T]":
        raise no_subtraction()

    __rsub__ = __sub__

    def __neg__(self) -> "Element[T]":
        raise no_subtraction()

    def __le__(self, other: "T | Element[T]") -> Truth:
        if type(other) is Element and other._arithmetic is self._arithmetic:
            return self._arithmetic.at_most(self._value, other._value)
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
            value = self._operand(other)
        except TropicalError:
            return False
        return self._arithmetic.equal(self._value, value)

    def __ne__(self, other: object) -> Truth:  # type: ignore[override]
        equal = self == other
        return ~equal if isinstance(equal, np.ndarray) else not equal

    def __hash__(self) -> int:
        return hash(_hashable(self.value))

    def __reduce__(self) -> Recipe:
        if not isinstance(self._arithmetic, Automatic):
            return wrap, (self._arithmetic, self._value)
        if isinstance(self._value, np.ndarray):
            return (
                Element,
                (self.semifield, self.semifield.one),
                {"batch": stored_array(self._value)},
            )
        return Element, (self.semifield, plain_scalar(self._value))

    def __setstate__(
        self, state: dict[str, StoredArray] | tuple[None, dict[str, Tagged[T]]]
    ) -> None:
        if isinstance(state, dict):
            self._value = self._operand(opened_array(state["batch"]))
            return
        # Format 1 stored the slots, with an arithmetic that knew the semifield.
        self._arithmetic = automatic(vars(state[1]["_arithmetic"])["semifield"])
        self._value = self._operand(state[1]["_value"])

    def __repr__(self) -> str:
        name = self.semifield.name.replace("-", "_")
        return f"Element({name}, {value_repr(self.value, self.semifield)})"

    def _repr_latex_(self) -> str:
        return f"${show_value(self.value, self.semifield).latex}$"


Point: TypeAlias = tuple[Element[T], ...]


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


def warn_of_builtin_sum(semifield: Semiring[T], start: object) -> None:
    """Python's ``sum`` starts from the int 0, which in the plus semifields is 𝟙 and not 𝟘."""
    if type(start) is int and start == 0 and semifield.one == 0:
        warnings.warn(
            f"0 is not the zero element of {semifield.name}, so sum() adds a term. Give sum() the "
            "start semifield.zero, or write 0.0 if the term is meant.",
            stacklevel=3,
        )


def wrap(arithmetic: Arithmetic[T], value: T) -> Element[T]:
    """An element of a value that is known to be valid."""
    element: Element[T] = _new(Element)
    element._arithmetic = arithmetic
    element._value = value
    return element


def where(condition: Truth, x: Element[T], y: Element[T]) -> Element[T]:
    """x where the condition holds, else y. In a batch it chooses entry by entry, as ``if`` cannot.

    >>> x = max_plus([1, 5])
    >>> where(x <= 3, x * 10, x).value
    array([11.,  5.])
    """
    return wrap(x._arithmetic, x._arithmetic.where(condition, x._value, x._operand(y)))


def precedes(x: Element[T], y: Element[T]) -> Truth:
    """x ≤ y for two elements of one workspace, also where they cannot be compared."""
    return x._arithmetic.precedes(x._value, y._value)


def is_zero(x: Element[T]) -> Truth:
    """Whether x is 𝟘; for a batch, a mask.

    >>> is_zero(max_times([0, 2]))
    array([ True, False])
    """
    return x._arithmetic.is_zero(x._value)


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
