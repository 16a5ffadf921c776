"""One fast pass over many max-plus floats, to find the few rows that can win a sum ⊕ h r^±1 …"""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from problems._arrays import LARGEST, Array, Floats, Indices
from problems._precision import contenders
from tropical._numbers import compiled

Pattern: TypeAlias = tuple[tuple[int, int], ...]
"""The columns of a monomial, each with its exponent, 1 or -1."""

PLANAR: Sequence[Pattern] = [((0, i), (1, j)) for j in (1, -1) for i in (1, -1)]

# Only a block that holds a maximum is read twice. Several at a time stay in the second-level cache.
_BLOCK = 4096
_KERNEL = "problems.location.passes.kernel"
_CACHED = 6 * _BLOCK


def _negated(pattern: Pattern) -> Pattern:
    return tuple((column, -sign) for column, sign in pattern)


def signed_sums(points: Array, pattern: Pattern, out: Floats | None = None) -> Floats:
    """The monomial's value on each row. The first exponent must be 1."""
    (first, _), *rest = pattern
    sums = points[:, first].astype(np.float64, copy=False)
    for column, sign in rest:
        sums = (np.add if sign > 0 else np.subtract)(sums, points[:, column], out=out, dtype=float)
    return sums


def values_of(points: Array, pattern: Pattern) -> Floats:
    """The monomial's value on each row."""
    if pattern[0][1] > 0:
        return signed_sums(points, pattern)
    return -signed_sums(points, _negated(pattern))


def _block_totals(points: Array, addends: Floats | None, patterns: Sequence[Pattern]) -> Floats:
    """Each pattern's maximum on each block. Patterns come in opposite pairs, which share a sum."""
    packed = points.dtype == np.float64 and points.flags.c_contiguous and points.flags.aligned
    if patterns == PLANAR and packed and (kernels := compiled.kernels(2 * len(points), _KERNEL)):
        with compiled.or_fall_back():
            return np.asarray(kernels.planar_totals(points, addends, _BLOCK))
    places = {pattern: k for k, pattern in enumerate(patterns)}
    pairs = [(p, k, places[_negated(p)]) for p, k in places.items() if p[0][1] > 0]
    totals = np.empty((math.ceil(len(points) / _BLOCK), len(patterns)))
    scratch = np.empty((2, min(_CACHED, len(points))))
    for start in range(0, len(points), _CACHED):
        part = points[start : start + _CACHED]
        first, second = scratch[:, : len(part)]
        cuts = np.arange(0, len(part), _BLOCK)
        rows = totals[start // _BLOCK :][: len(cuts)]
        for pattern, own, opposite in pairs:
            sums = signed_sums(part, pattern, first)
            if addends is None:
                rows[:, own] = np.maximum.reduceat(sums, cuts)
                rows[:, opposite] = -np.minimum.reduceat(sums, cuts)
            else:
                extra = addends[start : start + _CACHED]
                rows[:, own] = np.maximum.reduceat(np.add(extra, sums, out=second), cuts)
                rows[:, opposite] = np.maximum.reduceat(np.subtract(extra, sums, out=second), cuts)
    return totals


def leading_rows(
    points: Array, addends: Floats | None, patterns: Sequence[Pattern]
) -> list[Indices] | None:
    """For each pattern, the rows within rounding of its maximum, the greatest first.

    None means that some coordinate is NaN, infinite or too large.
    """
    is_short = len(points) <= _BLOCK
    with np.errstate(all="ignore"):
        if is_short:
            totals = np.array([values_of(points, pattern) for pattern in patterns]).T
            totals = totals if addends is None else totals + addends[:, None]
        else:
            totals = _block_totals(points, addends, patterns)
    best = totals.max(axis=0)
    size = np.abs(best).max()
    if not size <= LARGEST:
        return None
    size = size if addends is None else size + 2 * max(addends.max(), -addends.min())
    if is_short:
        columns = zip(totals.T, best.tolist(), strict=True)
        return [contenders(sums, size, best=greatest) for sums, greatest in columns]
    leaders = []
    for pattern, maxima, greatest in zip(patterns, totals.T, best.tolist(), strict=True):
        rows, heights = [], []
        for start in sorted(contenders(maxima, size, best=greatest) * _BLOCK):
            sums = values_of(points[start : start + _BLOCK], pattern)
            sums = sums if addends is None else sums + addends[start : start + _BLOCK]
            near = contenders(sums, size, best=greatest)
            rows.append(start + near)
            heights.append(sums[near])
        if len(rows) > 1:
            rows = [np.concatenate(rows)[contenders(np.concatenate(heights), size, best=greatest)]]
        leaders.append(rows[0])
    return leaders
