"""Whether one matrix's entries are at most another's, by the rule for ties."""

import sys
from fractions import Fraction
from typing import TypeVar

import numpy as np

from tropical._algebra.arrays import Array, Floats
from tropical._algebra.protocol import Semiring
from tropical._algebra.ties import ROUNDING, is_unrounded_result, uncertainty
from tropical._matrices.held import Held, alike
from tropical._matrices.precision import precisely
from tropical._numbers.float_arrays import FloatArrays

T = TypeVar("T")


def _floats_tie(ops: FloatArrays, x: Floats, y: Floats, blurs: list[Array], steps: int) -> bool:
    """Whether all these pairs of different floats tie."""
    gaps, sizes, additive = np.abs(x - y), np.maximum(np.abs(x), np.abs(y)), ops.signature.additive
    carried = sum(np.abs(ops.floats(blur)) for blur in blurs) if additive else steps * sizes
    if not (gaps <= ROUNDING * (2 * sizes + (carried if blurs else 0))).all():
        return False
    # Floats this close are not two typed numbers, unless they are whole.
    doubtful = (gaps > 2 * sys.float_info.epsilon * sizes) | (gaps >= 1)
    for pair in zip(x[doubtful].tolist(), y[doubtful].tolist(), strict=True):
        if not blurs and abs(pair[0] - pair[1]) > sum(uncertainty(z) * abs(z) for z in pair):
            return False
        if blurs and all(is_unrounded_result(z, additive) for z in pair):
            return False
    return True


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
        return _floats_tie(ops, ops.floats(x), ops.floats(y), blurs, steps)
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
