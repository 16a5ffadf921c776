"""Floats with an unlimited exponent, for times semifields near the ends of float64.

The number m · 2^e, with ½ ≤ m < 1, is stored as the complex number e + m·i. NumPy orders complex
numbers lexicographically, so max, min and comparison need no code of their own.
"""

import math
from fractions import Fraction

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Floats
from tropical._errors import TropicalError
from tropical._numbers.float_arrays import (
    FloatArrays,
    Logarithms,
    as_floats,
    finite_extremes,
)
from tropical._numbers.floats import out_of_range
from tropical._numbers.signature import Signature

_DECIMAL_RANGE = 300


def needs_wide(values: list[object], degree: float) -> bool:
    """Whether a product of ``degree`` of these positive values or their inverses can overflow."""
    if degree == 0:
        return False
    limit = 10.0 ** (_DECIMAL_RANGE / max(degree, 1))
    for value in values:
        if isinstance(value, float | int):
            lowest, highest = (value, value) if 0 < value < math.inf else (1.0, 1.0)
        else:
            try:
                lowest, highest = finite_extremes(as_floats(value, "A value"), 0.0)
            except TropicalError:
                continue  # It is refused later, under its own name.
        if lowest < 1 / limit or highest > limit:
            return True
    return False


def _pack(mantissa: Floats, exponent: Floats) -> Array:
    mantissa, shift = np.frexp(mantissa)
    exponent = exponent + shift
    packed = np.empty(np.shape(exponent), dtype=complex)
    packed.real, packed.imag = exponent, np.where(np.isinf(exponent), 0.5, mantissa)
    return packed


def widen(floats: Floats) -> Array:
    """Floats in the wide form."""
    exponent = np.where(floats == 0, -np.inf, np.where(floats == np.inf, np.inf, 0.0))
    return _pack(np.where(np.isinf(exponent), 1.0, floats), exponent)


def _parts(x: Array) -> tuple[Floats, Floats]:
    packed = np.asarray(x, dtype=np.complex128)
    return packed.imag, packed.real


def narrow(x: Array) -> Floats:
    """Wide numbers as floats, if float64 holds them."""
    mantissa, exponent = _parts(x)
    if (np.isfinite(exponent) & ((exponent > 1024) | (exponent < -1073))).any():
        raise out_of_range()
    with np.errstate(over="ignore", under="ignore"):
        return np.asarray(np.ldexp(mantissa, np.clip(exponent, -2000, 2000).astype(np.int32)))


class WideArrays(FloatArrays):
    """A times semifield in which no product overflows."""

    def mul(self, x: Array, y: Array, /) -> Array:
        (m, e), (n, f) = _parts(x), _parts(y)
        return _pack(m * n, e + f)

    def div_by_nonzero(self, x: Array, y: Array, /) -> Array:
        (m, e), (n, f) = _parts(x), _parts(y)
        return _pack(m / n, e - f)

    def pow(self, x: Array, r: Fraction, /) -> Array:
        if not r:
            return np.full(np.shape(x), self.one)
        if r < 0:
            self.require_invertible(x)
        mantissa, exponent = _parts(x)
        ends = np.isinf(exponent)
        whole, rest = np.divmod(
            np.where(ends, 0, exponent) * float(r.numerator), float(r.denominator)
        )
        carry, fraction = np.divmod(np.log2(mantissa) * float(r) + rest / float(r.denominator), 1)
        return _pack(np.exp2(fraction), np.where(ends, exponent * float(r), whole + carry))

    def power_each(self, x: Array, exponents: Array) -> Array:
        mantissa, exponent = _parts(x)
        whole, fraction = np.divmod((np.log2(mantissa) + exponent) * exponents.astype(float), 1)
        return _pack(np.exp2(fraction), whole)

    def magnitude(self, x: Array) -> Array:
        # Errors are relative here, whatever the size.
        return np.broadcast_to(self.one, np.shape(x))

    def floats(self, x: Array) -> Floats:
        return narrow(x)

    def stored(self, floats: Floats) -> Array:
        return widen(floats)

    def accumulate(self, target: Array, left: Array, right: Array) -> None:
        ArrayArithmetic.accumulate(self, target, left, right)

    def product(self, left: Array, right: Array) -> Array:
        return ArrayArithmetic.product(self, left, right)

    def total(self, x: Array, axis: int = 0) -> Array:
        return ArrayArithmetic.total(self, x, axis)

    def eliminate(self, square: Array, strict: bool) -> bool:
        return ArrayArithmetic.eliminate(self, square, strict)

    def for_long_products(self, x: Array) -> tuple[ArrayArithmetic, Array]:
        mantissa, exponent = _parts(x)
        logarithms = np.log(mantissa) + exponent * math.log(2)
        return Logarithms(
            self.semifield, Signature(self.signature.maximum, additive=True)
        ), logarithms
