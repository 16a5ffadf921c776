"""What a matrix of rounded numbers knows about their size and their past, without looking again.

Its ``blur`` is None while the entries are as the user gave them, or are exact sums of such. Otherwise
it is the magnitude that has cancelled on the way, whose rounding errors the entries still carry.
"""

import math
from abc import ABC, abstractmethod
from typing import Self

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array
from tropical._algebra.ties import sample_of
from tropical._numbers.float_arrays import FloatArrays, finite_extremes
from tropical._numbers.floats import LARGEST, too_large
from tropical._numbers.kinds import WHOLE_FLOATS

_LARGEST_LOGARITHM = math.log(LARGEST)


class Scale(ABC):
    """Bounds on how far the entries are above and below 𝟙, and their blur."""

    __slots__ = ()

    @abstractmethod
    def times(self, other: Self) -> Self:
        """The scale of sums of products of one entry from each."""

    @abstractmethod
    def plus(self, other: Self) -> Self:
        """The scale of the entries of both together."""

    @abstractmethod
    def inverted(self) -> Self: ...

    @abstractmethod
    def blur(self) -> Array | None:
        """As a size for the arithmetic's ``rounding``."""

    @property
    def is_whole(self) -> bool:
        """Whether the entries are whole floats, whose sums are exact."""
        return False

    def blurred(self, blur: Array | None) -> Self:
        """These bounds with another blur."""
        return self

    def fits(self, degree: float) -> bool:
        """Whether a product of so many entries surely stays in range."""
        return True


class FloatScale(Scale):
    """In a built-in semifield. Where ⊗ multiplies, the bounds are logarithms."""

    __slots__ = ("_above", "_additive", "_below", "_cancelled", "_whole")

    def __init__(
        self, additive: bool, above: float, below: float, whole: bool, cancelled: float | None
    ) -> None:
        self._additive, self._above, self._below = additive, above, below
        self._whole, self._cancelled = whole, cancelled

    def times(self, other: "FloatScale") -> "FloatScale":
        above, below = self._above + other._above, self._below + other._below
        if not self._additive:
            return FloatScale(False, above, below, False, 0.0)
        if self._whole and other._whole and above <= WHOLE_FLOATS and below <= WHOLE_FLOATS:
            return FloatScale(True, above, below, True, None)
        cancelled = max(min(self._above, other._below), min(self._below, other._above))
        cancelled += (self._cancelled or 0.0) + (other._cancelled or 0.0)
        return FloatScale(True, above, below, False, cancelled)

    def plus(self, other: "FloatScale") -> "FloatScale":
        both = [x for x in (self._cancelled, other._cancelled) if x is not None]
        above, below = max(self._above, other._above), max(self._below, other._below)
        whole = self._whole and other._whole
        return FloatScale(self._additive, above, below, whole, max(both, default=None))

    def inverted(self) -> "FloatScale":
        return FloatScale(self._additive, self._below, self._above, self._whole, self._cancelled)

    def blur(self) -> Array | None:
        if self._cancelled is None:
            return None
        return np.array(self._cancelled if self._additive else 1.0)

    @property
    def is_whole(self) -> bool:
        return self._whole

    def blurred(self, blur: Array | None) -> "FloatScale":
        if blur is None:
            return self
        return FloatScale(self._additive, self._above, self._below, False, abs(float(blur)))

    def fits(self, degree: float) -> bool:
        if self._additive:
            return self._above <= LARGEST and self._below <= LARGEST
        return max(self._above, self._below) <= _LARGEST_LOGARITHM / degree


class PlainScale(Scale):
    """In a user's semifield that rounds."""

    def __init__(
        self, ops: ArrayArithmetic, above: Array, below: Array, blur: Array | None
    ) -> None:
        self._ops, self._above, self._below, self._blur = ops, above, below, blur

    def times(self, other: "PlainScale") -> "PlainScale":
        ops = self._ops
        blur = ops.add(ops.meet(self._above, other._below), ops.meet(self._below, other._above))
        for carried in (self._blur, other._blur):
            blur = blur if carried is None else ops.mul(blur, carried)
        above, below = ops.mul(self._above, other._above), ops.mul(self._below, other._below)
        return PlainScale(ops, above, below, blur)

    def plus(self, other: "PlainScale") -> "PlainScale":
        ops = self._ops
        blur = other._blur if self._blur is None else self._blur
        if self._blur is not None and other._blur is not None:
            blur = ops.add(self._blur, other._blur)
        above, below = ops.add(self._above, other._above), ops.add(self._below, other._below)
        return PlainScale(ops, above, below, blur)

    def inverted(self) -> "PlainScale":
        return PlainScale(self._ops, self._below, self._above, self._blur)

    def blur(self) -> Array | None:
        return self._blur

    def blurred(self, blur: Array | None) -> "PlainScale":
        return PlainScale(self._ops, self._above, self._below, blur)


class ExactScale(Scale):
    """Where nothing is rounded there is nothing to know."""

    def times(self, other: "ExactScale") -> "ExactScale":
        return self

    def plus(self, other: "ExactScale") -> "ExactScale":
        return self

    def inverted(self) -> "ExactScale":
        return self

    def blur(self) -> None:
        return None


def measured(ops: ArrayArithmetic, data: Array, blur: Array | None = None) -> Scale:
    """The scale of these entries. Floats that sums could overflow with are refused."""
    if not ops.rounds:
        return ExactScale()
    if not isinstance(ops, FloatArrays):
        present = data[~ops.has_no_inverse(data)]
        above, below = (ops.add(ops.total(x), ops.one) for x in (present, ops.inv(present)))
        return PlainScale(ops, above, below, blur)
    numbers, cancelled = ops.floats(data), None if blur is None else abs(float(blur))
    lowest, highest = finite_extremes(numbers, ops.signature.floor)
    if not ops.signature.additive:
        up, down = math.log(max(highest, 1.0)), -math.log(min(lowest, 1.0))
        return FloatScale(False, up, down, False, cancelled)
    if max(highest, -lowest) > LARGEST:
        raise too_large("An entry", highest if highest > LARGEST else lowest)
    looks_whole = blur is None and all(math.isinf(x) or x.is_integer() for x in sample_of(numbers))
    whole = looks_whole and bool((np.rint(numbers) == numbers).all())
    return FloatScale(True, max(highest, 0.0), max(-lowest, 0.0), whole, cancelled)
