"""The built-in semifields on fractions and radicals."""

import math
import warnings
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import TypeAlias, TypeVar

import numpy as np

from tropical._algebra.arrays import Floats
from tropical._algebra.operations import Arithmetic, zero_has_no_inverse
from tropical._algebra.protocol import Semiring
from tropical._algebra.rationals import as_rational, rational_of
from tropical._algebra.ties import greatest_uncertainty, is_computed, nearly_equal, rounding_error
from tropical._errors import TropicalError
from tropical._numbers.floats import as_float, floats_among, out_of_range
from tropical._numbers.kinds import Unrounded, is_time, not_a_number
from tropical._numbers.radical import Radical, exact_power
from tropical._numbers.signature import Signature

T = TypeVar("T")

Exact: TypeAlias = Fraction | Radical | float
"""The only floats among exact values are the infinities."""

_SIMPLE_DENOMINATOR = 10**5


class ExactArithmetic(Arithmetic[Exact]):
    """Nothing is rounded; or, if it ``rounds``, floats go in and each result is rounded once."""

    def __init__(self, semifield: Semiring[T], signature: Signature, rounds: bool = False) -> None:
        zero, one, self.top = (
            end if math.isinf(end) else Fraction(end)
            for end in (signature.zero, signature.one, signature.top)
        )
        super().__init__(semifield, zero, one)
        self.signature, self.rounds, self.reversed_order = signature, rounds, not signature.maximum

    def read(self, value: object, label: str, upper: bool) -> Exact:
        number = as_exact(value, label)
        if type(number) is Fraction and (self.signature.additive or number > 0):
            return number
        if isinstance(number, Radical):
            if self.signature.additive:
                raise TropicalError(
                    f"{label} is the radical {number}, which {self.signature.name} cannot add "
                    "exactly. Pass float(...) of it."
                )
            return number
        if number == self.signature.zero:
            return self.zero
        if upper and number == self.signature.top:
            return self.top
        raise self.signature.outside(label, value)

    def write(self, value: Exact) -> object:
        if not self.rounds or isinstance(value, float):
            return value
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        if math.isinf(number) or (number == 0 and value != 0 and not self.signature.additive):
            raise out_of_range()
        return number

    def is_top(self, value: object) -> bool:
        return self.signature.is_top(value)

    def add(self, x: Exact, y: Exact, /) -> Exact:
        return y if self.at_most(x, y) else x

    def mul(self, x: Exact, y: Exact, /) -> Exact:
        if isinstance(x, float) or isinstance(y, float):
            return self.zero if self.is_zero(x) or self.is_zero(y) else self.top
        if self.signature.additive:
            assert type(x) is Fraction and type(y) is Fraction
            return x + y
        return x * y

    def div(self, x: Exact, y: Exact, /) -> Exact:
        if self.signature.additive and type(x) is Fraction and type(y) is Fraction:
            return x - y
        if self.is_zero(y):
            raise zero_has_no_inverse(self.semifield.name)
        if self.equal(y, self.top):
            return self.zero
        return x if isinstance(x, float) else x / y

    def pow(self, x: Exact, r: Fraction, /) -> Exact:
        if not r:
            return self.one
        if isinstance(x, float) or not (self.signature.additive or x):
            return self.inv(x) if r < 0 else x
        return x * r if self.signature.additive else exact_power(x, r)

    def equal(self, x: Exact, y: Exact, /) -> bool:
        return isinstance(x, float) == isinstance(y, float) and x == y

    def at_most(self, x: Exact, y: Exact, /) -> bool:
        low, high = (x, y) if self.signature.maximum else (y, x)
        # Fractions are slow to compare with anything, and slowest with an infinity.
        if type(low) is Fraction and type(high) is Fraction:
            (a, b), (c, d) = low.as_integer_ratio(), high.as_integer_ratio()
            return a * d <= c * b
        if type(low) is float or type(high) is float:
            return (low if type(low) is float else 0.0) <= (high if type(high) is float else 0.0)
        return bool(low <= high)

    def rounding(self, sizes: Sequence[Exact]) -> Exact:
        finite = [entry for entry in sizes if not isinstance(entry, float)]
        size = sum(abs(float(entry)) for entry in finite) if self.signature.additive else len(sizes)
        return self.factor(rounding_error(size))

    def factor(self, amount: float) -> Exact:
        if self.signature.additive:
            return Fraction(self.signature.factor(amount))
        return (1 + Fraction(amount)) ** (1 if self.signature.maximum else -1)

    def logarithm(self, x: Exact) -> float | None:
        if self.is_zero(x):
            return -math.inf
        if isinstance(x, Radical):
            image = x._logarithm()
        elif not self.signature.additive:
            numerator, denominator = x.as_integer_ratio()
            image = math.log(numerator) - math.log(denominator)
        elif x and not (1e-150 < x < 1e150 or -1e150 < x < -1e-150):
            return None
        else:
            image = float(x)
        return image if self.signature.maximum else -image

    def logarithms(self, values: Sequence[object] | Floats) -> Floats | None:
        if not self.rounds or self._bijections:
            return super().logarithms(values)
        images = np.array(values, dtype=np.float64)
        images = images if self.signature.additive else np.log(images)
        if not (abs(images) < 1e150).all():
            return None
        return images if self.signature.maximum else -images

    def widest_tie(self, values: Sequence[object]) -> float:
        # Only the inputs were rounded, so typed ones leave no room for a tie.
        carried = (value.uncertainty for value in values if isinstance(value, Unrounded))
        return max([greatest_uncertainty(floats_among(values), self.signature.additive), *carried])


def as_exact(value: object, label: str) -> Exact:
    """Any real number, exactly. A float is the decimal that it prints as; infinities stay floats.

    >>> as_exact(0.1, "x")
    Fraction(1, 10)
    """
    if type(value) is float:
        return rational_of(value) if math.isfinite(value) else value
    if type(value) is int:
        return Fraction(value)
    if isinstance(value, Unrounded):
        return value.value
    if isinstance(value, Radical):
        return value
    if is_time(value):
        raise not_a_number(label, value)
    if isinstance(value, Rational) or (isinstance(value, Decimal) and value.is_finite()):
        return as_rational(value, label)
    number = as_float(value, label)
    return rational_of(number) if math.isfinite(number) else number


def as_meant(value: object, label: str) -> Exact:
    """For a case table, where nothing ties by rounding: the float 1/3 is one third."""
    number = as_exact(value, label)
    if not isinstance(value, float) or not isinstance(number, Fraction) or not is_computed(value):
        return number
    if nearly_equal(float(simple := number.limit_denominator(_SIMPLE_DENOMINATOR)), value):
        return simple
    warnings.warn(
        "case_table takes a float with many digits exactly, so it misses any tie that rounding hides. "
        "Give a Fraction, or a root such as max_times(Fraction(2)) ** Fraction(1, 2).",
        stacklevel=2,
    )
    return number
