"""The built-in semifields on float64 arrays, through ufuncs and, if installed, kernels."""

import math
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from tropical._algebra.arithmetic import UNBOUNDED, Truth
from tropical._algebra.arrays import (
    Array,
    ArrayArithmetic,
    Indices,
    Mask,
    at_index,
    entrywise,
    first_index,
    on_objects,
)
from tropical._algebra.element import Term, wrap
from tropical._algebra.protocol import Semifield
from tropical._algebra.ties import ROUNDING, widest_tie
from tropical._algebra.workspace import Workspace, unwrapped
from tropical._numbers import compiled
from tropical._numbers.floats import (
    LARGEST,
    as_float,
    checked_float,
    out_of_range,
)
from tropical._numbers.kinds import as_array, is_batch
from tropical._numbers.signature import Signature

Floats: TypeAlias = NDArray[np.float64]

# Entries per block: a formula's temporaries then stay in the second-level cache.
_BLOCK = 12288
_PRODUCT_BLOCK = 32768
_HUGE_PAGE = 1 << 21


def as_floats(values: object, label: str) -> Floats:
    """A float64 array, not copied if it is one."""
    array = as_array(values, label)
    if array.dtype.kind in "fiub":
        return array.astype(np.float64, copy=False)
    if array.dtype == object and set(map(type, array.flat)) <= {float}:
        return array.astype(np.float64)
    result = np.empty(array.shape)
    for index, entry in np.ndenumerate(array):
        result[index] = as_float(entry, label + at_index(index))
    return result


def _allocated(shape: tuple[int, ...], dtype: np.dtype[np.generic]) -> Array:
    """An empty array. A large one is aligned to huge pages, which spares hundreds of page faults."""
    size = math.prod(shape) * dtype.itemsize
    if size < 2 * _HUGE_PAGE:
        return np.empty(shape, dtype)
    storage = np.empty(size + 2 * _HUGE_PAGE, np.uint8)
    return storage[-storage.ctypes.data % _HUGE_PAGE :][:size].view(dtype).reshape(shape)


def finite_extremes(values: Floats, floor: float) -> tuple[float, float]:
    """The least and greatest entry strictly between ``floor`` and infinity."""
    lowest, highest = values.min(initial=math.inf), values.max(initial=floor)
    if not lowest > floor:
        lowest = values.min(initial=math.inf, where=values > floor)
    if not highest < math.inf:
        highest = values.max(initial=floor, where=values < math.inf)
    return float(lowest), float(highest)


class FloatArrays(ArrayArithmetic):
    """Float64 arrays, in a range where no intermediate result overflows."""

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.semifield = self
        self.name = signature.name
        self.zero, self.one = np.array(signature.zero), np.array(signature.one)
        self._add: np.ufunc = np.maximum if signature.maximum else np.minimum
        self._mul: np.ufunc = np.add if signature.additive else np.multiply
        self._at_most: np.ufunc = np.less_equal if signature.maximum else np.greater_equal

    def add(self, x: Array, y: Array, /) -> Array:
        return cast("Array", self._add(x, y))

    def mul(self, x: Array, y: Array, /) -> Array:
        return cast("Array", self._mul(x, y))

    def div(self, x: Array, y: Array) -> Array:
        if self.signature.additive:
            return cast("Array", np.subtract(x, y))
        # In min-times an absent upper bound is 0, and the quotient is rightly 𝟘.
        with np.errstate(divide="ignore"):
            return cast("Array", np.divide(x, y))

    def inv(self, x: Array, /) -> Array:
        return self.div(self.one, x)

    def pow(self, x: Array, r: Fraction, /) -> Array:
        exponent = r.numerator / r.denominator
        if not exponent:
            return np.full(np.shape(x), self.one)
        if self.signature.additive and abs(exponent) <= 1:
            whole = r.numerator == 1 and r.denominator > 2
            return cast("Array", np.divide(x, r.denominator) if whole else np.multiply(x, exponent))
        try:
            with np.errstate(divide="ignore", over="raise"):
                if self.signature.additive:
                    return cast("Array", np.multiply(x, exponent))
                return cast("Array", np.sqrt(x) if exponent == 0.5 else np.power(x, exponent))
        except FloatingPointError:
            raise out_of_range() from None

    def power_each(self, x: Array, exponents: Array) -> Array:
        power = np.multiply if self.signature.additive else np.power
        return cast("Array", power(x, exponents.astype(np.float64)))

    def equal(self, x: Array, y: Array) -> Mask:
        return cast("Mask", np.equal(x, y))

    def at_most(self, x: Array, y: Array) -> Mask:
        return cast("Mask", self._at_most(x, y))

    def is_zero(self, x: Array) -> Mask:
        return self.equal(x, self.zero)

    def where(self, condition: Truth, x: Array, y: Array) -> Array:
        shape = np.shape(y)
        if np.size(y) < _BLOCK // 8 or not np.shape(condition) == np.shape(x) == shape:
            return np.where(condition, x, y)
        # np.where branches on each entry, which is slow. In clamping, few entries really change.
        changed = np.flatnonzero(condition & (x != y))
        if not len(changed):
            return y
        result = y.copy()
        result.put(changed, x.take(changed))
        return result

    def meet(self, x: Array, y: Array) -> Array:
        return cast("Array", (np.minimum if self.signature.maximum else np.maximum)(x, y))

    def rounding(self, sizes: list[Array]) -> Array:
        if not self.signature.additive:
            return self.factor(ROUNDING * len(sizes))
        size = np.abs(sizes[0])
        for other in sizes[1:]:
            size = size + np.abs(other)
        return cast("Array", size * self.signature.factor(ROUNDING))

    def factor(self, amount: float) -> Array:
        return np.array(self.signature.factor(amount))

    def cancellation(self, x: Array, y: Array) -> Array:
        if not self.signature.additive:
            return self.one
        (x_low, x_high), (y_low, y_high) = (
            finite_extremes(cast("Floats", z), -math.inf) for z in (x, y)
        )
        return self.factor(max(min(x_high, -y_low), min(-x_low, y_high), 0.0))

    def floats(self, x: Array) -> Floats:
        """The numbers that the stored form stands for."""
        return cast("Floats", x)

    def stored(self, floats: Floats) -> Array:
        """Valid floats in the form that this arithmetic computes on."""
        return floats

    def total(self, x: Array, axis: int = 0) -> Array:
        return np.asarray(self._add.reduce(x, axis=axis, initial=self.zero.item()))

    def product_of(self, x: Array) -> Array:
        if self.signature.additive:
            return np.array(math.fsum(cast("Floats", x)))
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

    def for_long_products(self, x: Array) -> tuple[ArrayArithmetic, Array]:
        if self.signature.additive:
            return self, x
        with np.errstate(divide="ignore"):
            return Logarithms(Signature(self.signature.maximum, additive=True)), np.log(x)

    def in_blocks(
        self, function: Callable[[list[Array]], list[Array]], operands: list[Array]
    ) -> list[Array]:
        shape = np.broadcast_shapes(*(np.shape(operand) for operand in operands))
        if math.prod(shape) <= 2 * _BLOCK:
            return function(operands)
        step = max(1, _BLOCK // math.prod(shape[1:]))
        varies = [np.ndim(operand) == len(shape) and len(operand) > 1 for operand in operands]
        results: list[Array] = []
        for start in range(0, shape[0], step):
            rows = slice(start, start + step)
            pieces = function([x[rows] if v else x for x, v in zip(operands, varies, strict=True)])
            results = results or [_allocated(shape, self.zero.dtype) for _ in pieces]
            for result, piece in zip(results, pieces, strict=True):
                result[rows] = piece
        return results


class Logarithms(FloatArrays):
    """The image of a times semifield, whose relative errors are absolute ones here."""

    def rounding(self, sizes: list[Array]) -> Array:
        return super().rounding([*sizes, np.array(1.0)])


def _copy_within(source: Floats, lowest: float, highest: float) -> tuple[Floats, bool]:
    """A copy, which the caller cannot change later, and whether all of it lies in the range."""
    copy, within = cast("Floats", _allocated(source.shape, source.dtype)), True
    rows, copied = np.atleast_1d(source), np.atleast_1d(copy)
    step = max(1, 2 * _PRODUCT_BLOCK * len(rows) // max(1, rows.size))
    for start in range(0, len(rows) if rows.size else 0, step):
        # Adding zero clears -0.0, whose inverse has the wrong sign.
        block = np.add(rows[start : start + step], 0.0, out=copied[start : start + step])
        within = within and bool(lowest <= block.min() <= block.max() <= highest)
    return copy, within


class FloatArrayWorkspace(Workspace):
    """Batches of ints and floats."""

    rounds = True

    def __init__(self, semifield: Semifield[object], arithmetic: FloatArrays) -> None:
        super().__init__(semifield, on_objects(arithmetic))
        self.signature, self.stored = arithmetic.signature, arithmetic.stored
        self.reversed_order = not self.signature.maximum
        self._ordinary = (
            (-LARGEST, LARGEST) if self.signature.additive else (5e-324, sys.float_info.max)
        )

    def widest_tie(self, values: Sequence[object]) -> float:
        if not self.signature.additive:
            return math.inf
        return widest_tie(np.atleast_1d(as_floats(value, "A value")) for value in values)

    def accept(self, value: object, label: str, upper: bool = False) -> object:
        signature, (lowest, highest) = self.signature, self._ordinary
        if not is_batch(value):
            number = checked_float(signature, value, label, upper)
            return UNBOUNDED if upper and number == signature.top else self.stored(np.array(number))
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

    def accept_own(self, value: object, label: str) -> object:
        # Its entries are in the carrier, but a product may have taken them past the limit on size.
        if isinstance(value, np.ndarray) and value.dtype == np.float64:
            lowest, highest = finite_extremes(value, self.signature.floor)
            if self._ordinary[0] <= lowest and highest <= self._ordinary[1]:
                return self.stored(value)
        return self.accept(value, label)

    def lift_nonzero(self, value: object, label: str, remedy: str, upper: bool = False) -> Term:
        # Ordinary values are not 𝟘, which saves a second pass over a large batch.
        if type(value) is np.ndarray and value.dtype == np.float64:
            floats, ordinary = _copy_within(value, *self._ordinary)
            if ordinary:
                return wrap(self.arithmetic, self.stored(floats))
        return super().lift_nonzero(value, label, remedy, upper)

    def release(self, value: object) -> object:
        return value if np.ndim(cast("Array", value)) else float(cast("float", value)) + 0.0
