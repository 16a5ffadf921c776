"""Arrays of exact numbers. A product of fractions is scaled to whole numbers, which NumPy is fast on."""

import math
from fractions import Fraction

import numpy as np

from tropical._algebra.array_arithmetic import EntrywiseArrays
from tropical._algebra.arrays import Array, object_array
from tropical._numbers.common_unit import whole_numbers
from tropical._numbers.exact import Exact, ExactArithmetic
from tropical._numbers.float_arrays import FloatArrays, finite_extremes
from tropical._numbers.kinds import WHOLE_FLOATS, gathered

_WORTH_SCALING = 64


class ExactArrays(EntrywiseArrays[Exact]):
    """Entry by entry, but for the product."""

    def __init__(self, scalar: ExactArithmetic, floats: FloatArrays) -> None:
        super().__init__(scalar, gathered)
        self._floats = floats

    def read(self, value: object, label: str, upper: bool) -> Array:
        entries = self.gather(value, label)
        if self._floats.signature.additive and set(map(type, entries.flat)) == {Fraction}:
            return entries.copy()
        return super().read(entries, label, upper)

    def product(self, left: Array, right: Array) -> Array:
        is_large = left.size * right.shape[1] >= _WORTH_SCALING
        if not is_large or (scaled := whole_numbers([left, right], terms=2)) is None:
            return super().product(left, right)
        (a, b), scale, additive = *scaled, self._floats.signature.additive
        if not additive and finite_extremes(a, 0)[1] * finite_extremes(b, 0)[1] > WHOLE_FLOATS:
            return super().product(left, right)
        whole = self._floats.product(a, b)
        values, places = np.unique(whole, return_inverse=True)
        unit = scale if additive else scale * scale
        exact = [x if math.isinf(x) else Fraction(int(x), unit) for x in values.tolist()]
        return object_array(exact)[places].reshape(whole.shape)
