"""Telling which kind of number an input is, without losing any of it."""

import sys
from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from numbers import Integral, Rational

import numpy as np

from tropical._algebra.arrays import Array, boxed, require_unmasked
from tropical._algebra.operations import Tagged
from tropical._errors import TropicalError
from tropical._numbers.radical import Radical

WHOLE_FLOATS = 2**53
"""float64 holds every integer up to this size."""


class Kind(IntEnum):
    """The kinds of number of the built-in semifields. A computation has the highest of its inputs'.

    >>> [kind_of(x).name for x in (1, [0.5, Fraction(1, 3)], 2**53 + 1)]
    ['FLOAT', 'EXACT', 'EXACT']
    """

    FLOAT = 0
    UNROUNDED = 1
    EXACT = 2
    SYMBOLIC = 3
    UNDECIDED = 4


class Undecided(ABC):
    """A symbol of a case table, or a value computed from some. It brings its own arithmetic."""

    @abstractmethod
    def arithmetic_in(self, semifield: object, batch: bool) -> object:
        """That arithmetic. It is refused unless the table is made in this semifield."""

    @abstractmethod
    def refusal(self, label: str) -> TropicalError:
        """For a part of the library that needs an ordinary number. It ends the whole table."""


@dataclass(frozen=True)
class Unrounded:
    """An intermediate result of floats, kept exact so that only the answer is rounded."""

    value: Fraction
    uncertainty: float = 0.0
    """How far the floats that it came from may have been off."""

    def __float__(self) -> float:
        return float(self.value)


def is_sympy(value: object) -> bool:
    """Whether this is a SymPy object, found out without importing SymPy."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic)


def is_time(value: object) -> bool:
    """Whether this is a date or a duration. NumPy would pass one off as a count of unseen units."""
    return isinstance(value, np.datetime64 | np.timedelta64 | date | timedelta)


def is_batch(value: object) -> bool:
    """Whether the ``value`` is a collection of numbers, not one number.

    >>> is_batch([1, 2]), is_batch(1)
    (True, False)
    """
    if type(value) in (float, int, Fraction):
        return False
    return isinstance(value, list | tuple | range) or (
        hasattr(value, "__array__") and not isinstance(value, np.generic)
    )


def _fits_float(integer: int) -> bool:
    return abs(integer) <= WHOLE_FLOATS or (abs(integer) < 2**996 and float(integer) == integer)


def kind_of(value: object) -> Kind:
    """The kind of a ``value``, which may be a batch. What is no number is refused later, by name.

    >>> kind_of(1).name, kind_of([1, Fraction(1, 3)]).name
    ('FLOAT', 'EXACT')
    """
    if type(value) is float or (type(value) is int and abs(value) <= WHOLE_FLOATS):
        return Kind.FLOAT
    if type(value) is Fraction:
        return Kind.EXACT
    if isinstance(value, np.timedelta64):
        return Kind.FLOAT
    if isinstance(value, int | np.integer):
        return Kind.FLOAT if _fits_float(int(value)) else Kind.EXACT
    if isinstance(value, Unrounded):
        return Kind.UNROUNDED
    if isinstance(value, Tagged):
        return kind_of(plain_of(value))
    if is_batch(value):
        return _kind_of_array(as_array(value, "A batch"))
    if isinstance(value, Rational | Radical | Decimal):
        return Kind.EXACT
    if is_sympy(value):
        is_float = getattr(value, "is_Float", False) or getattr(value, "is_Number", False)
        return Kind.FLOAT if is_float else Kind.SYMBOLIC
    return Kind.UNDECIDED if isinstance(value, Undecided) else Kind.FLOAT


def _kind_of_array(array: Array) -> Kind:
    if array.dtype == object:
        return max(map(kind_of, array.flat), default=Kind.FLOAT)
    if array.dtype.kind in "iu" and array.dtype.itemsize == 8 and array.size:
        integers = array.view(array.dtype)
        if int(integers.max()) > WHOLE_FLOATS or int(integers.min()) < -WHOLE_FLOATS:
            return max(map(kind_of, integers.flat))
    return Kind.FLOAT


def as_array(values: object, label: str) -> Array:
    """The ``values`` as an array, not copied if they are one. ``label`` names them in a refusal.

    >>> as_array([0.5, 2**53 + 1], "x")  # a large integer is not rounded
    array([0.5, 9007199254740993], dtype=object)
    """
    require_unmasked(values, label)
    try:
        array = np.asarray(values)
    except ValueError:
        raise TropicalError(f"{label} has rows of different lengths. Make them equal.") from None
    if array.dtype.kind in "mM" and array.size:
        raise not_a_number(f"{label}, in its first entry,", array.flat[0])
    if isinstance(values, list | tuple) and array.size:
        # NumPy turns a mixed list into floats or strings.
        large = (
            array.dtype.kind == "f" and (np.isfinite(array) & (abs(array) >= WHOLE_FLOATS)).any()
        )
        if large or array.dtype.kind in "US":
            return np.asarray(values, dtype=object)
    return array


def gathered(value: object, label: str) -> Array:
    """A batch as an array, and one number as an array without axes."""
    return as_array(value, label) if is_batch(value) else boxed(value)


def plain_of(value: object) -> object:
    """An element's plain value; any other value as it is."""
    return value._arithmetic.release(value._value) if isinstance(value, Tagged) else value


def is_whole(value: object) -> bool:
    """Whether this is an integer of any type."""
    return isinstance(value, Integral) and not isinstance(value, bool | np.timedelta64)


def not_a_number(label: str, value: object) -> TropicalError:
    """The refusal of text, None and the like."""
    if isinstance(plain := plain_of(value), Undecided):
        return plain.refusal(label)
    if is_batch(value):
        return TropicalError(f"{label} must be a single number here, but it is a collection.")
    if is_time(value):
        return TropicalError(
            f"{label} is the date or duration {value}. Give a number in a unit of your choice, "
            "such as (time - start) / np.timedelta64(1, 's')."
        )
    if is_sympy(value):
        return TropicalError(f"{label} is {value}, but a plain number is needed here.")
    return TropicalError(
        f"{label} is {value!r}, which is not a real number. "
        "Give an int, a float, a Fraction or a SymPy expression."
    )
