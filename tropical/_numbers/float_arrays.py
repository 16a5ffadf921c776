"""The built-in semifields on float64 arrays, through ufuncs and, if installed, kernels."""

import math
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Protocol, TypeVar

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import (
    Array,
    Floats,
    Indices,
    Mask,
    allocated,
    at_index,
    entrywise,
    first_index,
)
from tropical._algebra.operations import Truth, unwrapped
from tropical._algebra.protocol import Semiring
from tropical._algebra.ties import rounding_error, widest_tie
from tropical._numbers import compiled
from tropical._numbers.floats import (
    LARGEST,
    as_float,
    checked_float,
    out_of_range,
)
from tropical._numbers.kinds import as_array, is_batch
from tropical._numbers.signature import Signature

T = TypeVar("T")

_FEW_ENTRIES = 1536
_PRODUCT_BLOCK = 32768
_SMALL_PRODUCT = 8000


def as_floats(values: object, label: str) -> Floats:
    """Numbers as a float64 array, not copied if they are one. ``label`` names them in a refusal.

    >>> as_floats([Fraction(1, 2), 3], "x")
    array([0.5, 3. ])
    """
    array = as_array(values, label)
    if array.dtype.kind in "fiub":
        return array.astype(np.float64, copy=False)
    if array.dtype == object and set(map(type, array.flat)) <= {float}:
        return array.astype(np.float64)
    result = np.empty(array.shape)
    for index, entry in np.ndenumerate(array):
        result[index] = as_float(entry, label + at_index(index))
    return result


def finite_extremes(values: Floats, floor: float) -> tuple[float, float]:
    """The least and greatest entry strictly between ``floor`` and infinity."""
    lowest, highest = values.min(initial=math.inf), values.max(initial=floor)
    if not lowest > floor:
        lowest = values.min(initial=math.inf, where=values > floor)
    if not highest < math.inf:
        highest = values.max(initial=floor, where=values < math.inf)
    return float(lowest), float(highest)


class Ufunc(Protocol):
    """What is used of NumPy's binary functions, whose own types say nothing about their results."""

    def __call__(
        self, x: Array | float, y: Array | float, /, out: Array | None = None
    ) -> Floats: ...
    def reduce(self, x: Array, /, axis: int | None = 0, initial: float = ...) -> Floats: ...
    def reduceat(self, x: Array, starts: Indices, /) -> Floats: ...


def _ufunc(name: str) -> Ufunc:
    function: Ufunc = getattr(np, name)
    return function


class FloatArrays(ArrayArithmetic):
    """Float64 arrays, in a range where no intermediate result overflows."""

    rounds = True
    block = 32768

    def __init__(self, semifield: Semiring[T], signature: Signature) -> None:
        zero, one = self.stored(np.array(signature.zero)), self.stored(np.array(signature.one))
        super().__init__(semifield, zero, one)
        self.signature, self.reversed_order = signature, not signature.maximum
        self._add = _ufunc("maximum" if signature.maximum else "minimum")
        self._meet = _ufunc("minimum" if signature.maximum else "maximum")
        self._mul = _ufunc("add" if signature.additive else "multiply")
        self._div = _ufunc("subtract" if signature.additive else "divide")
        self._ordinary = (-LARGEST, LARGEST) if signature.additive else (5e-324, sys.float_info.max)

    def read(self, value: object, label: str, upper: bool) -> Array:
        signature, (lowest, highest) = self.signature, self._ordinary
        if not is_batch(value):
            return self.stored(np.array(checked_float(signature, value, label, upper)))
        array = as_array(value, label)
        if array.dtype == object:
            array = entrywise(lambda entry: unwrapped(self.semifield, entry), array)
        floats, ordinary = _copy_within(as_floats(array, label), lowest, highest)
        if not ordinary:
            valid = ((lowest <= floats) & (floats <= highest)) | (floats == signature.zero)
            if upper:
                valid |= floats == signature.top
            if not valid.all():
                checked_float(signature, floats[~valid][0], label + first_index(~valid), upper)
        return self.stored(floats)

    def write(self, value: Array) -> object:
        floats = self.floats(value)
        return floats if np.ndim(floats) else float(floats) + 0.0

    def is_top(self, value: object) -> bool:
        return self.signature.is_top(value)

    def apply(
        self, function: Callable[[Sequence[Array]], Sequence[Array]], plain: dict[str, object]
    ) -> Sequence[Array]:
        # Each block is checked while it is in the cache, and nothing is copied.
        def checked(blocks: Sequence[Array]) -> Sequence[Array]:
            return function(list(map(self._borrowed, blocks, plain)))

        arrays = [as_array(self.inward(value), label) for label, value in plain.items()]
        self.common_shape(dict(zip(plain, arrays, strict=True)))
        results = self.in_blocks(checked, arrays)
        return [x.copy() if any(x is array for array in arrays) else x for x in results]

    def _borrowed(self, block: Array, label: str) -> Array:
        lowest, highest = self._ordinary
        if (
            block.dtype == np.float64
            and block.size
            and lowest <= block.min() <= block.max() <= highest
        ):
            return self.stored(np.asarray(block, dtype=np.float64))
        return self.read(block, label, upper=False)

    def add(self, x: Array, y: Array, /) -> Array:
        return self._add(x, y)

    def mul(self, x: Array, y: Array, /) -> Array:
        return self._mul(x, y)

    def div(self, x: Array, y: Array, /) -> Array:
        self.require_invertible(y)
        return self.div_by_nonzero(x, y)

    def div_by_nonzero(self, x: Array, y: Array, /) -> Array:
        if self.signature.additive:
            return self._div(x, y)
        # In min-times an absent upper bound is 0, and the quotient is rightly 𝟘.
        with np.errstate(divide="ignore"):
            return self._div(x, y)

    def pow(self, x: Array, r: Fraction, /) -> Array:
        numerator, denominator = r.as_integer_ratio()
        exponent, floats = numerator / denominator, self.floats(x)
        if not numerator:
            return np.full(np.shape(x), self.one)
        if numerator < 0:
            self.require_invertible(x)
        if self.signature.additive and abs(exponent) <= 1:
            return floats / denominator if numerator == 1 and denominator > 2 else floats * exponent
        try:
            with np.errstate(divide="ignore", over="raise"):
                if self.signature.additive:
                    return floats * exponent
                return np.sqrt(floats) if exponent == 0.5 else floats**exponent
        except FloatingPointError:
            raise out_of_range() from None

    def power_each(self, x: Array, exponents: Array) -> Array:
        floats, powers = self.floats(x), exponents.astype(np.float64, copy=False)
        if not self.signature.additive:
            return floats**powers
        with np.errstate(invalid="ignore"):
            return np.where(powers == 0, 0.0, floats * powers)

    def equal(self, x: Array, y: Array, /) -> Mask:
        mask: Mask = np.equal(x, y)
        return mask

    def at_most(self, x: Array, y: Array, /) -> Mask:
        mask: Mask = np.less_equal(x, y) if self.signature.maximum else np.less_equal(y, x)
        return mask

    def holds_zero(self, x: Array) -> bool:
        return bool(np.size(x)) and bool(self._meet.reduce(x, axis=None) == self.zero)

    def where(self, condition: Truth, x: Array, y: Array) -> Array:
        shape = np.shape(y)
        if np.size(y) < _FEW_ENTRIES or not np.shape(condition) == np.shape(x) == shape:
            return np.where(condition, x, y)
        # np.where branches on each entry, which is slow. In clamping, few entries really change.
        changed = np.flatnonzero(condition & (x != y))
        if not len(changed):
            return y
        result = y.copy()
        result.put(changed, x.take(changed))
        return result

    def meet(self, x: Array, y: Array) -> Array:
        return self._meet(x, y)

    def rounding(self, sizes: Sequence[Array]) -> Array:
        if not self.signature.additive:
            return self.factor(rounding_error(len(sizes)))
        size = np.abs(self.floats(sizes[0]))
        for other in sizes[1:]:
            size = size + np.abs(other)
        return size * self.signature.factor(rounding_error(1))

    def factor(self, amount: float) -> Array:
        return self.stored(np.array(self.signature.factor(amount)))

    def widest_tie(self, values: Sequence[object]) -> float:
        if not self.signature.additive:
            return math.inf
        return widest_tie(np.atleast_1d(as_floats(value, "A value")) for value in values)

    def floats(self, x: Array) -> Floats:
        """The numbers that the stored form stands for."""
        return np.asarray(x, dtype=np.float64)

    def stored(self, floats: Floats) -> Array:
        """Valid floats in the form that this arithmetic computes on."""
        return floats

    def total(self, x: Array, axis: int = 0) -> Array:
        return np.asarray(self._add.reduce(x, axis=axis, initial=self.zero.item()))

    def totals(self, x: Array, starts: Indices) -> Array:
        return self._add.reduceat(x, starts) if x.dtype == np.float64 else super().totals(x, starts)

    def product_of(self, x: Array) -> Array:
        if self.signature.additive:
            return np.array(math.fsum(self.floats(x)))
        return super().product_of(x)

    def greatest(self, x: Array) -> int:
        return int(np.argmax(x) if self.signature.maximum else np.argmin(x))

    def leaders(self, x: Array, starts: Indices) -> Indices:
        best = np.repeat(self._add.reduceat(x, starts), np.diff(starts, append=len(x)))
        attained = np.flatnonzero(x == best)
        return attained[np.searchsorted(attained, starts)]

    def accumulate(self, target: Array, left: Array, right: Array) -> None:
        (rows, inner), columns = left.shape, right.shape[1]
        if min(rows, inner, columns) >= 8 and (kernels := compiled.kernels(rows * inner * columns)):
            with compiled.or_fall_back():
                kernels.accumulate(self.signature, target, left, right)
                return
        if columns < min(inner, 16) or rows < min(inner, 16):
            self._accumulate_thin(target, left, right)
        else:
            self._accumulate_wide(target, left, right)

    def product(self, left: Array, right: Array) -> Array:
        if 0 < left.size * right.shape[1] <= _SMALL_PRODUCT:
            return self._add.reduce(self._mul(left[:, :, None], right), axis=1)
        return super().product(left, right)

    def _accumulate_wide(self, target: Array, left: Array, right: Array) -> None:
        """Rank-one updates of a few rows at a time."""
        step = max(1, _PRODUCT_BLOCK // max(1, right.shape[1]))
        right = np.ascontiguousarray(right)
        for start in range(0, len(left), step):
            block = target[start : start + step]
            scratch = np.empty(block.shape)
            for column, row in zip(left[start : start + step].T[:, :, None], right, strict=True):
                self._add(block, self._mul(column, row, out=scratch), out=block)

    def _accumulate_thin(self, target: Array, left: Array, right: Array) -> None:
        """Matrix times vector, once for each column of a thin result."""
        if target.shape[0] < target.shape[1]:
            target, left, right = target.T, right.T, left.T
        step = max(1, _PRODUCT_BLOCK // left.shape[1])
        for column, vector in zip(target.T, np.ascontiguousarray(right.T), strict=True):
            for start in range(0, len(left), step):
                sums = self._add.reduce(self._mul(left[start : start + step], vector), axis=1)
                self._add(column[start : start + step], sums, out=column[start : start + step])

    def eliminate(self, square: Array, strict: bool) -> bool:
        if kernels := compiled.kernels(len(square) ** 3):
            with compiled.or_fall_back():
                return bool(kernels.eliminate(self.signature, square, strict))
        return super().eliminate(square, strict)

    def images(self, x: Array) -> Floats:
        """The entries in max-plus, to screen them."""
        logarithms = np.asarray(self.for_long_products(x)[1], dtype=np.float64)
        return logarithms if self.signature.maximum else -logarithms

    def for_long_products(self, x: Array) -> tuple[ArrayArithmetic, Array]:
        if self.signature.additive:
            return self, x
        with np.errstate(divide="ignore"):
            return Logarithms(
                self.semifield, Signature(self.signature.maximum, additive=True)
            ), np.log(x)


class Logarithms(FloatArrays):
    """The image of a times semifield, whose relative errors are absolute ones here."""

    def rounding(self, sizes: Sequence[Array]) -> Array:
        return super().rounding([*sizes, np.array(1.0)])


def _copy_within(source: Floats, lowest: float, highest: float) -> tuple[Floats, bool]:
    """A copy, which the caller cannot change later, and whether all of it lies in the range."""
    copy, within = allocated(source.shape, source.dtype), True
    rows, copied = np.atleast_1d(source), np.atleast_1d(copy)
    step = max(1, 2 * _PRODUCT_BLOCK * len(rows) // max(1, rows.size))
    for start in range(0, len(rows) if rows.size else 0, step):
        # Adding zero clears -0.0, whose inverse has the wrong sign.
        block = np.add(rows[start : start + step], 0.0, out=copied[start : start + step])
        within = within and bool(lowest <= block.min() <= block.max() <= highest)
    return copy, within
