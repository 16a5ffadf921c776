"""The built-in semifields on single floats."""

import math
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import SupportsFloat, TypeVar

import numpy as np

from tropical._algebra.operations import Arithmetic, zero_has_no_inverse
from tropical._algebra.protocol import Semiring
from tropical._algebra.rationals import HALF
from tropical._algebra.ties import rounding_error
from tropical._errors import RangeError, TropicalError
from tropical._numbers.kinds import WHOLE_FLOATS, Unrounded, is_sympy, is_time, not_a_number
from tropical._numbers.radical import Radical
from tropical._numbers.signature import Signature

T = TypeVar("T")

_NEAR_ONE = 1000.0
LARGEST = 1e300
"""The limit on floats in the plus semifields, which leaves room to add them."""

_PLAIN_NUMBERS = (float, int, np.floating, np.integer)


def out_of_range() -> TropicalError:
    """The refusal of a result that float64 would turn into 0 or infinity."""
    return RangeError(
        "A result is beyond the range of float64. Rescale the input, or make one value a "
        "Fraction to compute exactly."
    )


def too_large(label: str, value: float) -> TropicalError:
    """The refusal of a float that sums could overflow with."""
    return TropicalError(
        f"{label} is {value!r}, beyond the limit of ±{LARGEST} for floats. Rescale it, pass it as "
        "a Fraction, or use None for an absent bound."
    )


def as_float(value: object, label: str) -> float:
    """Any real number as a float."""
    if type(value) is int and abs(value) <= WHOLE_FLOATS:
        return float(value)
    if is_time(value):
        raise not_a_number(label, value)
    is_number = isinstance(value, Real | Decimal | Radical | Unrounded | np.bool_) or (
        is_sympy(value) and getattr(value, "is_Number", False)
    )
    if is_number and isinstance(value, SupportsFloat):
        try:
            return float(value)
        except OverflowError:
            raise out_of_range() from None
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return as_float(value.item(), label)
    raise not_a_number(label, value)


def floats_among(values: Iterable[object]) -> list[float]:
    """The plain numbers as floats."""
    return [float(x) for x in values if isinstance(x, _PLAIN_NUMBERS)]


def checked_float(signature: Signature, value: object, label: str, upper: bool) -> float:
    """A float of the carrier, or its top for an ``upper`` bound."""
    number = value if type(value) is float else as_float(value, label)
    if signature.floor < number < math.inf:
        if signature.additive and abs(number) > LARGEST:
            raise too_large(label, number)
        return number
    if number == signature.zero or (upper and number == signature.top):
        return number + 0.0
    raise signature.outside(label, number)


def _real_power(x: float, numerator: int, denominator: int) -> float:
    """Far from 1, the logarithm magnifies the rounding of an exponent such as 1/3. That is undone."""
    result = math.pow(x, rounded := numerator / denominator)
    if 1 / _NEAR_ONE < x < _NEAR_ONE or not 0 < result < math.inf:
        return result
    top, bottom = rounded.as_integer_ratio()
    lost = (numerator * bottom - top * denominator) / (denominator * bottom)
    return result + result * lost * math.log(x)


class FloatArithmetic(Arithmetic[float]):
    """Python floats. A result that leaves their range is refused."""

    rounds = True

    def __init__(self, semifield: Semiring[T], signature: Signature) -> None:
        super().__init__(semifield, signature.zero, signature.one)
        self.signature, self.reversed_order = signature, not signature.maximum
        self._maximum, self._additive = signature.maximum, signature.additive
        self._top = signature.top
        self._least = -math.inf if signature.additive else sys.float_info.min

    def read(self, value: object, label: str, upper: bool) -> float:
        if type(value) is float and self._least < value and abs(value) < LARGEST:
            return value
        return checked_float(self.signature, value, label, upper)

    def write(self, value: float) -> object:
        # Adding zero turns -0.0 into 0.0.
        return value + 0.0

    def is_top(self, value: object) -> bool:
        if type(value) is float:
            return value == self._top
        return self.signature.is_top(value)

    def _at_an_end(self, *operands: float) -> float:
        if self.zero in operands:
            return self.zero
        raise out_of_range()

    def add(self, x: float, y: float, /) -> float:
        return x if (x >= y) is self._maximum else y

    def mul(self, x: float, y: float, /) -> float:
        result = x + y if self._additive else x * y
        return result if self._least < result < math.inf else self._at_an_end(x, y)

    def div(self, x: float, y: float, /) -> float:
        if y == self.zero:
            raise zero_has_no_inverse(self.semifield.name)
        result = x - y if self._additive else x / y
        return result if self._least < result < math.inf else self._at_an_end(x)

    div_by_nonzero = div

    def pow(self, x: float, r: Fraction, /) -> float:
        numerator, denominator = r.as_integer_ratio()
        if not numerator:
            return self.one
        if numerator < 0 and x == self.zero:
            raise zero_has_no_inverse(self.semifield.name)
        try:
            if self._additive:
                result = x * numerator / denominator if denominator < 1000 else x * float(r)
            else:
                result = math.sqrt(x) if r == HALF else _real_power(x, numerator, denominator)
        except OverflowError:
            raise out_of_range() from None
        return result if self._least < result < math.inf else self._at_an_end(x)

    def at_most(self, x: float, y: float, /) -> bool:
        return x <= y if self._maximum else y <= x

    def is_zero(self, x: float) -> bool:
        return x == self.zero

    holds_zero = is_zero

    def rounding(self, sizes: Sequence[float]) -> float:
        size = sum(map(abs, sizes)) if self._additive else len(sizes)
        return self.signature.factor(rounding_error(size))
