"""How an ordinary number becomes a rational one."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real

import numpy as np
from numpy.typing import NDArray

from tropical._algebra.ties import sample_of, uncertainty
from tropical._errors import TropicalError

HALF = Fraction(1, 2)

# Every decimal of this many digits survives the trip through float64.
_FAITHFUL_DIGITS = 15


def rational_of(number: float) -> Fraction:
    """The short decimal that prints as this float (0.1 is 1/10), else its binary value.

    Either way ``float`` gives the number back, and the order of numbers is kept.
    """
    if number.is_integer() and abs(number) < 2.0**64:
        return Fraction(int(number))
    short = f"{number:.{_FAITHFUL_DIGITS}g}"
    if float(short) != number:
        return Fraction(*number.as_integer_ratio())
    return Fraction(*Decimal(short).as_integer_ratio())


def as_rational(number: object, label: str) -> Fraction:
    """Read an exponent, a weight or a parameter such as α."""
    if type(number) is Fraction:
        return number
    if isinstance(number, np.timedelta64):
        raise TropicalError(f"{label} is the duration {number}. Give a plain number.")
    if isinstance(number, Integral):
        return Fraction(int(number))
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if isinstance(number, Decimal) and number.is_finite():
        return Fraction(number)
    if isinstance(number, Real) and math.isfinite(number):
        return rational_of(float(number))
    raise TropicalError(f"{label} must be a finite int, float or Fraction, but it is {number!r}.")


def as_exponent(number: object) -> Fraction:
    """Like ``as_rational``, and the float ``1 / 3`` means one third."""
    exponent = as_rational(number, "An exponent")
    if isinstance(number, float) and exponent.denominator > 1000:
        simple = exponent.limit_denominator(1000)
        if float(simple) == number:
            return simple
    return exponent


def integer_multiple(vector: Sequence[Fraction | int]) -> tuple[list[int], int]:
    """The vector times the least common denominator, and that denominator."""
    scale = math.lcm(*(entry.denominator for entry in vector))
    return [entry.numerator * (scale // entry.denominator) for entry in vector], scale


def rounded_exponents(exponents: NDArray[np.generic]) -> bool:
    """Whether some of these floats are neither typed decimals nor simple fractions."""
    return any(uncertainty(x) and as_exponent(x) == rational_of(x) for x in sample_of(exponents))
