"""Arrays of exact numbers. A product of fractions is scaled to whole numbers, which NumPy is fast on."""

import math
from fractions import Fraction

import numpy as np

from tropical._algebra.array_arithmetic import EntrywiseArrays
from tropical._algebra.arrays import Array, object_array
from tropical._numbers.exact import Exact, ExactArithmetic
from tropical._numbers.float_arrays import FloatArrays
from tropical._numbers.kinds import WHOLE_FLOATS, gathered

_WORTH_SCALING = 64


def _denominator(*arrays: Array) -> int | None:
    """The common one, if all entries are fractions or 𝟘, and it is not too long."""
    entries = [entry for array in arrays for entry in array.ravel().tolist()]
    if not set(map(type, entries)) <= {Fraction, float}:
        return None
    common = 1
    for denominator in {entry.denominator for entry in entries if type(entry) is Fraction}:
        if (common := math.lcm(common, denominator)) > WHOLE_FLOATS:
            return None
    return common


def _scaled(array: Array, scale: int) -> tuple[Array, int]:
    """The entries times the scale, and the greatest magnitude among them."""
    whole = [
        x.numerator * (scale // x.denominator) if type(x) is Fraction else x
        for x in array.ravel().tolist()
    ]
    return object_array(whole, array.shape), max(
        (abs(x) for x in whole if type(x) is int), default=0
    )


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
        scale = _denominator(left, right) if left.size * right.shape[1] >= _WORTH_SCALING else None
        if scale is None:
            return super().product(left, right)
        additive = self._floats.signature.additive
        (a, size_a), (b, size_b) = _scaled(left, scale), _scaled(right, scale)
        if max(size_a, size_b, size_a + size_b if additive else size_a * size_b) > WHOLE_FLOATS:
            return super().product(left, right)
        whole = self._floats.product(a.astype(np.float64), b.astype(np.float64))
        values, places = np.unique(whole, return_inverse=True)
        unit = scale if additive else scale * scale
        exact = [x if math.isinf(x) else Fraction(int(x), unit) for x in values.tolist()]
        return object_array(exact)[places].reshape(whole.shape)
