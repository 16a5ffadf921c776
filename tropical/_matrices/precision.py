"""The rule for ties, applied to the entries of a matrix. For its ``blur``, see ``scale``."""

import math
from typing import NamedTuple

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, object_array
from tropical._algebra.rationals import rational_of
from tropical._algebra.ties import ROUNDING, decimal_places, sample_of, uncertainty
from tropical._numbers.exact import ExactArithmetic
from tropical._numbers.exact_arrays import ExactArrays
from tropical._numbers.float_arrays import FloatArrays, finite_extremes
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


def precisely(ops: ArrayArithmetic, entries: Array, blur: Array | None) -> Precise:
    """Floats of a built-in semifield become the decimals that they print as."""
    if not ops.rounds:
        return Precise(ops, entries, None)
    if not isinstance(ops, FloatArrays):
        if blur is not None:
            return Precise(ops, entries, ops.rounding([entries, blur]))
        widest = ops.widest_tie([entries]) / max(1, entries.size)
        return Precise(ops, entries, ops.allowance([entries], widest))
    exact, numbers = ExactArithmetic(ops.semifield, ops.signature), ops.floats(entries).tolist()
    amounts = _uncertainties(ops, numbers, blur)
    return Precise(
        ExactArrays(exact, FloatArrays(ops.semifield, ops.signature)),
        object_array([rational_of(number) for number in numbers]),
        object_array([exact.factor(amount) for amount in amounts]) if any(amounts) else None,
    )


def rounded(ops: ArrayArithmetic, value: Array) -> Array:
    """A single value of ``precisely``'s arithmetic, back in that of the matrix."""
    if isinstance(ops, FloatArrays):
        once = ExactArithmetic(ops.semifield, ops.signature, rounds=True).write(value.item())
        return ops.stored(np.array(once, dtype=np.float64))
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
    for array in (np.atleast_1d(ops.floats(x)) for x in (second, first)):
        if (places := decimal_places(array)) is None:
            return None
        lowest, highest = finite_extremes(array, -math.inf)
        most, size = max(most, places), size + max(-lowest, highest, 0.0)
    fits = size * ROUNDING * 10**most < 1 if most else size <= WHOLE_FLOATS
    return most if fits else None
