"""Whether one matrix's entries are at most another's, by the rule for ties."""

import sys
from fractions import Fraction
from typing import TypeVar

import numpy as np

from tropical._algebra.arrays import Array, Floats
from tropical._algebra.protocol import Semiring
from tropical._algebra.ties import ROUNDING, uncertainty
from tropical._matrices.held import Held, alike
from tropical._matrices.precision import precisely
from tropical._numbers.float_arrays import FloatArrays

T = TypeVar("T")


def _floats_tie(x: Floats, y: Floats, carried: Floats | None) -> bool:
    """Whether all pairs of different floats tie. ``carried`` is the error from computing them."""
    gaps, sizes = np.abs(x - y), np.maximum(np.abs(x), np.abs(y))
    if not (gaps <= 2 * ROUNDING * sizes + (0 if carried is None else carried)).all():
        return False
    # Floats this close are not two typed numbers, unless they are whole.
    doubtful = (gaps > 2 * sys.float_info.epsilon * sizes) | (gaps >= 1)
    for first, second in zip(x[doubtful].tolist(), y[doubtful].tolist(), strict=True):
        doubt = uncertainty(first) * abs(first) + uncertainty(second) * abs(second)
        if not doubt or (carried is None and abs(first - second) > doubt):
            return False
    return True


def _carried(ops: FloatArrays, blurs: list[Array], sizes: Floats, steps: int) -> Floats | None:
    if not blurs:
        return None
    if ops.signature.additive:
        return np.asarray(ROUNDING * sum(np.abs(ops.floats(blur)) for blur in blurs))
    return ROUNDING * steps * sizes


def entries_at_most(semiring: Semiring[T], left: Held, right: Held) -> bool:
    """The two have one shape. Entries that look typed tie only if they are equal."""
    first, second = alike(semiring, [left, right])
    ops = first.ops
    if not (above := ~ops.at_most(first.data, second.data)).any():
        return True
    x, y, steps = first.data[above], second.data[above], len(first.data)
    if not (left.ops.rounds or right.ops.rounds) or ops.holds_zero(y):
        return False
    blurs = [blur for part in (first, second) if (blur := part.blur) is not None]
    if isinstance(ops, FloatArrays):
        return _floats_tie(ops.floats(x), ops.floats(y), _carried(ops, blurs, ops.floats(y), steps))
    if ops.rounds:
        widest = np.inf if blurs else ops.widest_tie([x, y])
        slack = ops.allowance([ops.magnitude(x), ops.magnitude(y), *blurs], widest)
        return bool(
            ops.at_most(x, ops.mul(y, ops.pow(slack, Fraction(steps if blurs else 1)))).all()
        )
    # One side is exact, so only the other is uncertain.
    rounded = left if left.ops.rounds else right
    if not isinstance(rounded.ops, FloatArrays):
        return False
    errors = precisely(rounded.ops, rounded.data[above], rounded.blur).errors
    return errors is not None and bool(ops.at_most(x, ops.mul(y, errors)).all())
