"""Whether one matrix's entries are at most another's, by the rule for ties."""

from typing import TypeVar

import numpy as np

from tropical._algebra.arrays import Floats
from tropical._algebra.protocol import Semiring
from tropical._algebra.ties import (
    is_remainder,
    is_unrounded_result,
    last_place,
    rounding_error,
    uncertainty,
)
from tropical._matrices.precision.entries import Entries, alike, common_blur
from tropical._matrices.precision.exactness import allowance, precisely, widest_tie_of
from tropical._numbers.float_arrays import FloatArrays

T = TypeVar("T")


def _looks_exact(number: float, additive: bool) -> bool:
    return is_unrounded_result(number, additive) and not is_remainder(number)


def _floats_tie(ops: FloatArrays, x: Floats, y: Floats, steps: int) -> bool:
    """Whether all these pairs of different floats tie."""
    gaps, sizes, additive = np.abs(x - y), np.maximum(np.abs(x), np.abs(y)), ops.signature.additive
    carried: Floats | float = 0.0
    if ops.blur is not None:
        carried = np.abs(ops.floats(ops.blur)) if additive else steps * sizes
    if not (gaps <= rounding_error(2 * sizes + carried)).all():
        return False
    # Floats this close are not two typed numbers, unless they are whole.
    doubtful = (gaps > 2 * last_place(sizes)) | (gaps >= 1)
    for pair in zip(x[doubtful].tolist(), y[doubtful].tolist(), strict=True):
        if ops.blur is None and abs(pair[0] - pair[1]) > sum(uncertainty(z) * abs(z) for z in pair):
            return False
        if ops.blur is not None and all(_looks_exact(z, additive) for z in pair):
            return False
    return True


def entries_at_most(semiring: Semiring[T], left: Entries, right: Entries) -> bool:
    """The two have one shape. Entries that look typed tie only if they are equal."""
    first, second = alike(semiring, [left, right])
    ops = first.ops.carrying(common_blur([first, second]))
    if not (above := ~ops.precedes(first.data, second.data)).any():
        return True
    x, y, steps = first.data[above], second.data[above], len(first.data)
    if not (left.ops.rounds or right.ops.rounds) or ops.holds_zero(y):
        return False
    if isinstance(ops, FloatArrays):
        return _floats_tie(ops, ops.floats(x), ops.floats(y), steps)
    if ops.rounds:
        slack = allowance(ops, 1 if ops.blur is None else steps, widest_tie_of(ops, [x, y]), [x, y])
        return bool(ops.precedes(x, ops.mul(y, slack)).all())
    # One side is exact, so only the other is uncertain.
    rounded = left if left.ops.rounds else right
    if not isinstance(rounded.ops, FloatArrays):
        return False
    errors = precisely(rounded.ops.carrying(rounded.blur), rounded.data[above]).errors
    return errors is not None and bool(ops.at_most(x, ops.mul(y, errors)).all())
