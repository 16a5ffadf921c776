"""The innermost loops of the kernels, written as LLVM vector instructions.

Left to itself, the compiler neither keeps a tile of results in registers nor uses the widest
vectors. Numba's disk cache watches only the kernels' own files: touch them after changing this one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import llvmlite.binding
import llvmlite.ir as ir
import numba
import numba.core.cgutils as cgutils
import numba.extending
import numpy as np
from numpy.typing import NDArray

_FEATURES = llvmlite.binding.get_host_cpu_features()

# The tile takes half of the vector registers, which leaves the rest for the operands.
LANES, _VECTORS = (8, 4) if _FEATURES.get("avx512f") else (4, 2)
ROWS, COLUMNS = 4, LANES * _VECTORS

_Floats = NDArray[np.float64]
VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class Addresses:
    """Addresses in a C-ordered array, from a given entry on."""

    def __init__(
        self, builder: ir.IRBuilder, data: ir.Value, start: ir.Value, stride: ir.Value
    ) -> None:
        self._builder, self._first, self._stride = builder, builder.gep(data, [start]), stride

    def entry(self, row: ir.Value | int, column: ir.Value | int) -> ir.Value:
        row, column = (self._stride.type(x) if isinstance(x, int) else x for x in (row, column))
        offset = self._builder.add(self._builder.mul(row, self._stride), column)
        return self._builder.gep(self._first, [offset])

    def vector(self, row: ir.Value | int, index: int) -> ir.Value:
        return self._builder.bitcast(self.entry(row, index * LANES), VECTOR.as_pointer())


def _broadcast(builder: ir.IRBuilder, number: ir.Value) -> ir.Value:
    lanes = builder.insert_element(VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(lanes, lanes, ir.VectorType(ir.IntType(32), LANES)(None))


def add_to(builder: ir.IRBuilder, place: ir.Value, value: ir.Value, maximum: bool) -> None:
    so_far = builder.load(place)
    stays = builder.fcmp_ordered(">" if maximum else "<", so_far, value)
    builder.store(builder.select(stays, so_far, value), place)


def _emit_tile(
    builder: ir.IRBuilder,
    maximum: bool,
    additive: bool,
    matrices: Sequence[Addresses],
    depth: ir.Value,
) -> None:
    target, left, right = matrices
    places = [(row, index) for row in range(ROWS) for index in range(_VECTORS)]
    loaded = {place: builder.load(target.vector(*place), align=8) for place in places}
    sums = {place: cgutils.alloca_once_value(builder, value) for place, value in loaded.items()}
    with cgutils.for_range(builder, depth) as loop:
        row_of_right = [builder.load(right.vector(loop.index, v), align=8) for v in range(_VECTORS)]
        for row in range(ROWS):
            factor = _broadcast(builder, builder.load(left.entry(row, loop.index)))
            for index, vector in enumerate(row_of_right):
                product = (builder.fadd if additive else builder.fmul)(factor, vector)
                add_to(builder, sums[row, index], product, maximum)
    for place in places:
        builder.store(builder.load(sums[place]), target.vector(*place), align=8)


def _generate_tile(
    context: numba.core.base.BaseContext,
    builder: ir.IRBuilder,
    signature: numba.core.typing.Signature,
    arguments: Sequence[ir.Value],
) -> ir.Value:
    maximum, additive, depth = arguments[0], arguments[1], arguments[8]
    matrices = []
    for position in (2, 4, 6):
        array = context.make_array(signature.args[position])(context, builder, arguments[position])
        stride = depth.type(COLUMNS) if position == 6 else builder.extract_value(array.shape, 1)
        matrices.append(Addresses(builder, array.data, arguments[position + 1], stride))
    for is_maximum in (False, True):
        for is_additive in (False, True):
            first = maximum if is_maximum else builder.not_(maximum)
            with builder.if_then(
                builder.and_(first, additive if is_additive else builder.not_(additive))
            ):
                _emit_tile(builder, is_maximum, is_additive, matrices, depth)
    return context.get_dummy_value()


def _typed_tile(
    typing_context: numba.core.typing.Context,
    maximum: numba.types.Type,
    additive: numba.types.Type,
    target: numba.types.Type,
    corner: numba.types.Type,
    left: numba.types.Type,
    start: numba.types.Type,
    packed: numba.types.Type,
    panel: numba.types.Type,
    depth: numba.types.Type,
) -> tuple[numba.core.typing.Signature, Callable[..., ir.Value]]:
    index = numba.intp
    return numba.void(
        maximum, additive, target, index, left, index, packed, index, index
    ), _generate_tile


update_tile: Callable[[bool, bool, _Floats, int, _Floats, int, _Floats, int, int], None]
update_tile = numba.extending.intrinsic(_typed_tile)
"""(maximum, additive, target, corner, left, start, packed, panel, depth): add a product to a tile.

``corner``, ``start`` and ``panel`` are flat positions in the three arrays.
"""


def _generate_prefetch(
    context: numba.core.base.BaseContext,
    builder: ir.IRBuilder,
    signature: numba.core.typing.Signature,
    arguments: Sequence[ir.Value],
) -> ir.Value:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    byte_pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [byte_pointer, word, word, word])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    address = builder.bitcast(builder.gep(array.data, [arguments[1]]), byte_pointer)
    builder.call(function, [address, word(0), word(3), word(1)])
    return context.get_dummy_value()


def _typed_prefetch(
    _context: numba.core.typing.Context, array: numba.types.Array, index: numba.types.Integer
) -> tuple[numba.core.typing.Signature, Callable[..., ir.Value]]:
    return numba.void(array, numba.intp), _generate_prefetch


prefetch: Callable[[NDArray[np.generic], int], None] = numba.extending.intrinsic(_typed_prefetch)
"""Ask for an entry of a vector that will be read soon, without waiting for it."""
