"""The rule for ties, applied to the entries of a matrix.

A matrix of floats has a ``blur``. It is None if the entries are as the user gave them. If they were
computed, it is the magnitude that cancelled on the way, whose rounding errors they still carry.
"""

import math
from fractions import Fraction
from typing import NamedTuple, cast

import numpy as np

from tropical._algebra.arithmetic import Arithmetic
from tropical._algebra.arrays import Array, ArrayArithmetic, object_array
from tropical._algebra.rationals import rational_of
from tropical._algebra.ties import ROUNDING, decimal_places, sample_of, uncertainty
from tropical._algebra.workspace import Workspace
from tropical._numbers.exact import ExactArithmetic
from tropical._numbers.float_arrays import FloatArrays, Floats, finite_extremes
from tropical._numbers.kinds import WHOLE_FLOATS


class Precise(NamedTuple):
    """Entries in the best arithmetic that there is for them, each with its uncertainty."""

    ops: ArrayArithmetic
    values: Array
    errors: Array | None


def _uncertainties(ops: FloatArrays, numbers: list[float], blur: Array | None) -> list[float]:
    computed = blur is not None
    if not ops.signature.additive:
        return [uncertainty(number, computed) for number in numbers]
    carried = 0.0 if blur is None else ROUNDING * abs(float(blur))
    return [uncertainty(number, computed) * abs(number) + carried for number in numbers]


def precisely(space: Workspace, entries: Array, blur: Array | None) -> Precise:
    """Floats of a built-in semifield become the decimals that they print as."""
    ops = space.arrays
    if not space.rounds:
        return Precise(ops, entries, None)
    if not isinstance(ops, FloatArrays):
        if blur is not None:
            return Precise(ops, entries, ops.rounding([entries, blur]))
        typed = space.with_ties(space.widest_tie([entries]) / max(1, entries.size))
        return Precise(ops, entries, cast("Array", typed.allowance([entries])))
    exact, numbers = ExactArithmetic(ops.signature), ops.floats(entries).tolist()
    amounts = _uncertainties(ops, numbers, blur)
    return Precise(
        ArrayArithmetic(cast("Arithmetic[object]", exact)),
        object_array([rational_of(number) for number in numbers]),
        object_array([exact.factor(amount) for amount in amounts]) if any(amounts) else None,
    )


def rounded(space: Workspace, value: Array) -> Array:
    """A single value of ``precisely``'s arithmetic, back in that of the workspace."""
    ops = space.arrays
    if isinstance(ops, FloatArrays):
        return ops.stored(np.array(float(cast("Fraction", value.item()))))
    return value


def floats_settle(ops: ArrayArithmetic, entries: Array, blur: Array | None, error: Array) -> bool:
    """Whether sums of these entries that differ by less than the error really tie."""
    if not isinstance(ops, FloatArrays):
        return True
    numbers = ops.floats(entries)
    if (numbers == numbers[0]).all():
        return True
    if not ops.signature.additive:
        return ROUNDING in _uncertainties(ops, sample_of(numbers), blur)
    largest = float(np.abs(numbers).max())
    large = sample_of(numbers[np.abs(numbers) >= largest / 2])
    if max(_uncertainties(ops, large, blur)) >= ROUNDING * largest / 2:
        return True
    places = None if blur is not None else decimal_places(numbers)
    return places is not None and abs(float(error)) < 10.0**-places


def common_places(ops: ArrayArithmetic, first: Array, second: Array) -> int | None:
    """The decimal places of all sums of two typed entries, if floats can tell such sums apart."""
    if not isinstance(ops, FloatArrays) or not ops.signature.additive:
        return None
    most, size = 0, 0.0
    for array in (cast("Floats", np.atleast_1d(x)) for x in (second, first)):
        if (places := decimal_places(array)) is None:
            return None
        lowest, highest = finite_extremes(array, -math.inf)
        most, size = max(most, places), size + max(-lowest, highest, 0.0)
    fits = size * ROUNDING * 10**most < 1 if most else size <= WHOLE_FLOATS
    return most if fits else None


def blur_after(space: Workspace, first: Array, second: Array, *blurs: Array | None) -> Array | None:
    """The blur of a product of two arrays, which have these blurs."""
    ops = space.arrays
    carried = [blur for blur in blurs if blur is not None]
    if not space.rounds or (not carried and common_places(ops, first, second) == 0):
        return None
    result = ops.cancellation(first, second)
    for blur in carried:
        result = ops.mul(result, blur)
    return result
