"""What the four built-in semifields share: one choice among floats, fractions and their arrays."""

from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias, TypeVar, Union

import numpy as np
from numpy.typing import NDArray

from tropical._algebra.choice import Automatic, Needs
from tropical._algebra.family import ShippedSemifield
from tropical._algebra.operations import Truth
from tropical._algebra.protocol import Semiring
from tropical._algebra.ties import floats_suffice
from tropical._errors import RangeError, TropicalError
from tropical._numbers.exact import ExactArithmetic
from tropical._numbers.exact_arrays import ExactArrays
from tropical._numbers.float_arrays import FloatArrays
from tropical._numbers.floats import LARGEST, FloatArithmetic, floats_among
from tropical._numbers.kinds import WHOLE_FLOATS, Kind
from tropical._numbers.radical import Radical
from tropical._numbers.signature import Signature
from tropical._numbers.wide import WideArrays, needs_wide

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")

Number: TypeAlias = Union[float, Fraction, Decimal, Radical, NDArray[np.number], "sympy.Expr"]


class _QuickOnFloats(Automatic[Number]):
    """Two ordinary floats need no choice of arithmetic. Anything else takes the general route."""

    def __init__(self, semifield: "RealSemifield") -> None:
        super().__init__(semifield)
        self._floats, signature = semifield._floats, semifield._signature
        self._maximum, self._additive = signature.maximum, signature.additive
        self._low, self._high = (-LARGEST, LARGEST) if self._additive else (1 / LARGEST, LARGEST)
        self._floor = signature.floor

    def read(self, value: object, label: str, upper: bool) -> Number:
        if type(value) is float and self._low < value < self._high:
            return value + 0.0
        if type(value) is int and max(self._low, -WHOLE_FLOATS) < value < WHOLE_FLOATS:
            return float(value)
        return super().read(value, label, upper)

    def add(self, x: Number, y: Number, /) -> Number:
        if type(x) is float and type(y) is float:
            low, high = self._low, self._high
            if low < x < high and low < y < high:
                return x if (x >= y) is self._maximum else y
        return super().add(x, y)

    def mul(self, x: Number, y: Number, /) -> Number:
        if type(x) is float and type(y) is float:
            result = x + y if self._additive else x * y
            if self._low < result < self._high and x > self._floor:
                return result
        return super().mul(x, y)

    def div(self, x: Number, y: Number, /) -> Number:
        if type(x) is float and type(y) is float and y > self._floor:
            result = x - y if self._additive else x / y
            if self._low < result < self._high:
                return result
        return super().div(x, y)

    def inv(self, x: Number, /) -> Number:
        return self.div(self.one, x) if type(x) is float else super().inv(x)

    def pow(self, x: Number, r: Fraction, /) -> Number:
        if type(x) is float and type(r) is Fraction and self._low < x < self._high:
            try:
                return self._floats.pow(x, r) + 0.0
            except RangeError:
                pass
        return super().pow(x, r)

    def at_most(self, x: Number, y: Number, /) -> Truth:
        if type(x) is float and type(y) is float:
            return x <= y if self._maximum else y <= x
        return super().at_most(x, y)

    def below(self, x: Number, y: Number, /) -> Truth:
        if type(x) is float and type(y) is float:
            return x < y if self._maximum else y < x
        return super().below(x, y)

    def equal(self, x: Number, y: Number, /) -> Truth:
        if type(x) is float and type(y) is float:
            return x == y
        return super().equal(x, y)


class RealSemifield(ShippedSemifield[Number]):
    """A semifield of real numbers. ``BuiltinSemifield`` adds symbols."""

    def __init__(self, signature: Signature) -> None:
        super().__init__(signature.name, signature.zero, signature.one)
        self._signature = signature
        self._floats = FloatArithmetic(self, signature)
        self._exact = ExactArithmetic(self, signature)
        self._rounded = ExactArithmetic(self, signature, rounds=True)
        self._float_arrays = FloatArrays(self, signature)
        self._exact_arrays = ExactArrays(self._exact, self._float_arrays)
        self._automatic = _QuickOnFloats(self)

    def _choose_numbers(
        self, kind: Kind, values: list[object], needs: Needs, batch: bool
    ) -> object:
        if kind == Kind.EXACT:
            return self._exact_arrays if batch else self._exact
        additive = self._signature.additive
        wide = not additive and needs_wide(values, needs.degree)
        if batch:
            return WideArrays(self, self._signature) if wide else self._float_arrays
        if needs.exact or wide or kind == Kind.UNROUNDED:
            return self._rounded
        if needs.ties and not floats_suffice(floats_among(values), additive):
            return self._rounded
        return self._floats


def require_builtin(semifield: Semiring[T] | None, purpose: str) -> RealSemifield:
    """One of the four, for a job that needs ordinary numbers."""
    if isinstance(semifield, RealSemifield):
        return semifield
    raise TropicalError(
        f"{purpose} needs max_plus, min_plus, max_times or min_times, "
        f"but the semifield is {getattr(semifield, 'name', repr(semifield))}."
    )
