"""The Numba kernel for the pass over points in the plane. ``screening`` loads it when it pays."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import llvmlite.ir as ir
import numba
import numba.core.cgutils as cgutils
import numba.extending
import numpy as np
from numpy.typing import NDArray

from tropical._numbers.kernels import compiled, in_parallel
from tropical._numbers.vector_code import LANES, VECTOR, Addresses, add_to

Floats = NDArray[np.float64]


def _generate_maxima(
    context: numba.core.base.BaseContext,
    builder: ir.IRBuilder,
    signature: numba.core.typing.Signature,
    arguments: Sequence[ir.Value],
) -> ir.Value:
    steps = arguments[3]
    arrays = [
        context.make_array(signature.args[k])(context, builder, arguments[k]) for k in range(3)
    ]
    lanes, points, addends = (
        Addresses(builder, array.data, steps.type(0), steps.type(width * LANES))
        for array, width in zip(arrays, (1, 2, 1), strict=True)
    )
    maxima = [
        cgutils.alloca_once_value(builder, builder.load(lanes.vector(k, 0), align=8))
        for k in range(4)
    ]
    unordered = cgutils.alloca_once_value(builder, ir.VectorType(ir.IntType(1), LANES)(None))
    addend = cgutils.alloca_once_value(builder, VECTOR(None))
    picks = [ir.VectorType(ir.IntType(32), LANES)(list(range(k, 2 * LANES, 2))) for k in (0, 1)]
    with cgutils.for_range(builder, steps) as loop:
        halves = [builder.load(points.vector(loop.index, k), align=8) for k in (0, 1)]
        x, y = (builder.shuffle_vector(*halves, pick) for pick in picks)
        with builder.if_then(builder.icmp_signed(">", arrays[2].nitems, steps.type(0))):
            builder.store(builder.load(addends.vector(loop.index, 0), align=8), addend)
        h, both, apart = builder.load(addend), builder.fadd(x, y), builder.fsub(x, y)
        sums = (
            builder.fadd(h, both),
            builder.fsub(h, apart),
            builder.fadd(h, apart),
            builder.fsub(h, both),
        )
        for place, value in zip(maxima, sums, strict=True):
            add_to(builder, place, value, maximum=True)
        builder.store(
            builder.or_(builder.load(unordered), builder.fcmp_unordered("uno", x, y)), unordered
        )
    for k, place in enumerate(maxima):
        builder.store(builder.load(place), lanes.vector(k, 0), align=8)
    flags = builder.bitcast(builder.load(unordered), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", flags, flags.type(0))


def _typed_maxima(
    typing_context: numba.core.typing.Context,
    lanes: numba.types.Type,
    points: numba.types.Type,
    addends: numba.types.Type,
    steps: numba.types.Type,
) -> tuple[numba.core.typing.Signature, Callable[..., ir.Value]]:
    return numba.boolean(lanes, points, addends, numba.intp), _generate_maxima


update_maxima: Callable[[Floats, Floats, Floats, int], bool]
update_maxima = numba.extending.intrinsic(_typed_maxima)
"""(lanes, points, addends, steps): raise the four rows of ``lanes`` to h ± x ± y, and report a NaN.

Each step takes LANES points. The addends may be empty.
"""


@compiled
def _planar_totals(flat: Floats, addends: Floats, block: int, totals: Floats) -> None:
    lanes = np.empty((4, LANES))
    for index in range(len(totals)):
        part, extra = flat[2 * index * block : 2 * (index + 1) * block], addends[index * block :]
        count = len(part) // 2
        lanes[:] = -np.inf
        unordered = update_maxima(lanes, part, extra, count // LANES)
        a, b, c, d = lanes[0].max(), lanes[1].max(), lanes[2].max(), lanes[3].max()
        for i in range(count - count % LANES, count):
            both, apart = part[2 * i] + part[2 * i + 1], part[2 * i] - part[2 * i + 1]
            h = extra[i] if len(extra) else 0.0
            a, b, c, d = max(a, h + both), max(b, h - apart), max(c, h + apart), max(d, h - both)
            unordered |= both != both
        totals[index, 0] = np.nan if unordered else a
        totals[index, 1], totals[index, 2], totals[index, 3] = b, c, d


def planar_totals(points: Floats, addends: Floats | None, block: int) -> Floats:
    """For each block of C-ordered points, the maxima of h + x + y, h − x + y, h + x − y, h − x − y."""
    flat, extra = (
        points.reshape(-1),
        np.ascontiguousarray(np.empty(0) if addends is None else addends).view(),
    )
    flat.flags.writeable = extra.flags.writeable = False
    totals = np.empty((-(-len(points) // block), 4))

    def job(start: int, stop: int) -> None:
        _planar_totals(flat[2 * start * block :], extra[start * block :], block, totals[start:stop])

    in_parallel(job, len(totals), 10 * len(points))
    return totals
