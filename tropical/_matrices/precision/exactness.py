"""The rule for ties, applied to a computation's operands: when floats will do, and what to use if not."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, object_array
from tropical._algebra.rationals import rational_of
from tropical._algebra.ties import decimal_places, rounding_error, sample_of, uncertainty
from tropical._numbers.common_unit import WholeNumbers, whole_numbers
from tropical._numbers.exact import Exact, ExactArithmetic
from tropical._numbers.exact_arrays import ExactArrays
from tropical._numbers.float_arrays import FloatArrays


class Precise(NamedTuple):
    """Entries in the best arithmetic that there is for them, each with its uncertainty."""

    ops: ArrayArithmetic
    values: Array
    errors: Array | None


def _uncertainties(ops: FloatArrays, numbers: list[float]) -> list[float]:
    computed = ops.blur is not None
    if not ops.signature.additive:
        return [uncertainty(number, computed) for number in numbers]
    carried = 0.0 if ops.blur is None else rounding_error(abs(float(ops.blur)))
    return [uncertainty(number, computed) * abs(number) + carried for number in numbers]


def precisely(ops: ArrayArithmetic, entries: Array) -> Precise:
    """Floats of a built-in semifield become the decimals that they print as."""
    if not ops.rounds:
        return Precise(ops, entries, None)
    if not isinstance(ops, FloatArrays):
        if ops.blur is not None:
            return Precise(ops, entries, ops.rounding([entries, ops.blur]))
        widest = ops.widest_tie([entries]) / max(1, entries.size)
        return Precise(ops, entries, ops.allowance([entries], widest))
    exact, numbers = ExactArithmetic(ops.semifield, ops.signature), ops.floats(entries).tolist()
    amounts = _uncertainties(ops, numbers)
    return Precise(
        ExactArrays(exact, FloatArrays(ops.semifield, ops.signature)),
        object_array([rational_of(number) for number in numbers]),
        object_array([exact.factor(amount) for amount in amounts]) if any(amounts) else None,
    )


def precise_table(ops: ArrayArithmetic, a: Array) -> Precise:
    """The same for an array that may hold 𝟘. The errors are those of its other entries."""
    present = ~ops.is_zero(a)
    precise = precisely(ops, a[present])
    table = precise.ops.zeros(a.shape)
    table[present] = precise.values
    return precise._replace(values=table)


def root_of_product(ops: ArrayArithmetic, entries: Array, degree: Fraction) -> Array:
    """The mean of a cycle with these entries and this length, rounded once."""
    if not isinstance(ops, FloatArrays):
        return ops.pow(ops.product_of(entries), 1 / degree)
    exact = ExactArithmetic(ops.semifield, ops.signature, rounds=True)
    decimals: list[Exact] = list(map(rational_of, ops.floats(entries).tolist()))
    product = reduce(exact.mul, decimals)
    return ops.stored(np.array(exact.write(exact.pow(product, 1 / degree)), dtype=np.float64))


def widest_tie_of(ops: ArrayArithmetic, arrays: Sequence[Array]) -> float:
    """The most that a tie between results of these operands may bridge."""
    return ops.widest_tie(arrays) if ops.blur is None else math.inf


def allowance(ops: ArrayArithmetic, steps: int, widest: float, arrays: Sequence[Array]) -> Array:
    """The error of a product of so many entries of the arrays' sizes."""
    sizes = [*arrays] if ops.blur is None else [*arrays, ops.blur]
    error = ops.allowance([ops.magnitude(size) for size in sizes], widest / max(1, steps))
    return ops.pow(error, Fraction(steps))


def floats_settle(ops: ArrayArithmetic, entries: Array, error: Array) -> bool:
    """Whether sums of these entries that differ by less than the error really tie."""
    if not isinstance(ops, FloatArrays):
        return True
    numbers = ops.floats(entries)
    if (numbers == numbers[0]).all():
        return True
    if not ops.signature.additive:
        return rounding_error(1) in _uncertainties(ops, sample_of(numbers))
    largest = float(np.abs(numbers).max())
    large = sample_of(numbers[np.abs(numbers) >= largest / 2])
    if max(_uncertainties(ops, large)) >= rounding_error(largest / 2):
        return True
    places = None if ops.blur is not None else decimal_places(numbers)
    return places is not None and abs(float(error)) < 10.0**-places


def typed_as_whole(
    ops: ArrayArithmetic, arrays: Sequence[Array], terms: int, repeats: bool = True
) -> WholeNumbers | None:
    """Where ⊗ adds floats that were all typed: those as ``whole_numbers``."""
    if isinstance(ops, FloatArrays) and ops.signature.additive and ops.blur is None:
        return whole_numbers(arrays, terms, repeats)
    return None
