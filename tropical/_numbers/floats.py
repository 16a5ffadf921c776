"""The built-in semifields on single floats."""

import math
import operator
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import SupportsFloat, cast

import numpy as np

from tropical._algebra.arithmetic import UNBOUNDED, Arithmetic
from tropical._algebra.protocol import Semifield
from tropical._algebra.ties import ROUNDING
from tropical._algebra.workspace import Workspace
from tropical._errors import TropicalError
from tropical._numbers.kinds import Unrounded, is_sympy, is_time, not_a_number
from tropical._numbers.radical import Radical
from tropical._numbers.signature import Signature

LARGEST = 1e300
"""The limit on floats in the plus semifields, which leaves room to add them."""


class RangeError(TropicalError):
    """A limit of float64 was reached, which says nothing about the mathematics."""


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
    if is_time(value):
        raise not_a_number(label, value)
    if isinstance(value, Real | Decimal | Radical | Unrounded | np.bool_) or (
        is_sympy(value) and getattr(value, "is_Number", False)
    ):
        try:
            return float(cast("SupportsFloat", value))
        except OverflowError:
            raise out_of_range() from None
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return as_float(value.item(), label)
    raise not_a_number(label, value)


def floats_among(values: Iterable[object]) -> list[float]:
    """The plain numbers as floats."""
    return [float(x) for x in values if isinstance(x, float | int | np.floating | np.integer)]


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


class FloatArithmetic(Arithmetic[float]):
    """Python floats, in a range where no intermediate result overflows."""

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.semifield = self
        self.name, self.zero, self.one = signature.name, signature.zero, signature.one
        binary = Callable[[float, float], float]
        self._add: binary = max if signature.maximum else min
        self._mul: binary = operator.add if signature.additive else operator.mul
        self._div: binary = operator.sub if signature.additive else operator.truediv

    def add(self, x: float, y: float, /) -> float:
        return self._add(x, y)

    def mul(self, x: float, y: float, /) -> float:
        return self._mul(x, y)

    def div(self, x: float, y: float) -> float:
        return self._div(x, y)

    def inv(self, x: float, /) -> float:
        return self._div(self.one, x)

    def pow(self, x: float, r: Fraction, /) -> float:
        exponent = r.numerator / r.denominator
        if not exponent:
            return self.one
        if not self.signature.additive:
            return math.sqrt(x) if exponent == 0.5 else math.pow(x, exponent)
        result = x * r.numerator / r.denominator if r.denominator < 1000 else x * exponent
        if math.isinf(result) and not math.isinf(x):
            raise out_of_range()
        return result

    def at_most(self, x: float, y: float) -> bool:
        return x <= y if self.signature.maximum else y <= x

    def rounding(self, sizes: list[float]) -> float:
        size = sum(map(abs, sizes)) if self.signature.additive else len(sizes)
        return self.signature.factor(ROUNDING * size)


class FloatWorkspace(Workspace):
    """Single ints and floats."""

    rounds = True

    def __init__(self, semifield: Semifield[object], signature: Signature) -> None:
        super().__init__(semifield, cast("Arithmetic[object]", FloatArithmetic(signature)))
        self.signature = signature
        self.reversed_order = not signature.maximum

    def accept(self, value: object, label: str, upper: bool = False) -> object:
        number = checked_float(self.signature, value, label, upper)
        return UNBOUNDED if upper and number == self.signature.top else number

    def release(self, value: object) -> object:
        # Adding zero turns -0.0 into 0.0.
        return cast("float", value) + 0.0
