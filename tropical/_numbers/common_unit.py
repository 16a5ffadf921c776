"""Numbers as whole multiples of one unit, so that floats add them without rounding."""

import math
from fractions import Fraction

import numpy as np

from tropical._algebra.arrays import Array, Floats, object_array
from tropical._algebra.ties import ROUNDING, decimal_places
from tropical._errors import TropicalError
from tropical._numbers.exact import as_exact
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.kinds import WHOLE_FLOATS, Kind, as_array, kind_of


class CommonUnit:
    """For an algorithm that only adds and compares: it is then exact on typed decimals and fractions.

    Args:
        numbers: A flat list of all the inputs. Infinities stay as they are.
        terms: The most inputs that one sum has.

    Attributes:
        counts: The numbers in the unit: whole floats, or fractions if those would be too long.
            Computed floats have no unit, and stay as they are.

    >>> unit = CommonUnit([0.1, 0.2], terms=2)
    >>> unit.counts, unit.restored(unit.counts[:1] + unit.counts[1:]), unit.slack(0.3)
    (array([1., 2.]), array([0.3]), 0)
    """

    counts: Floats

    def __init__(self, numbers: object, terms: int) -> None:
        given = as_array(numbers, "The list of numbers")
        if (kind := kind_of(given)) == Kind.SYMBOLIC:
            raise TropicalError("The answer depends on how the symbols compare. Give numbers.")
        self._exact, self._terms, self._scale, self._rounds = kind == Kind.EXACT, terms, 1, False
        if not self._exact:
            floats = as_floats(given, "The number")
            finite = floats[np.isfinite(floats)]
            if (places := decimal_places(finite)) is None:
                self.counts, self._rounds = floats, True
                return
            if self._fits(float(np.abs(finite).max(initial=0)), 10**places):
                self.counts, self._scale = np.rint(floats * 10.0**places), 10**places
                return
        exact = [as_exact(number, "The number") for number in given.tolist()]
        self.counts = np.array(exact, dtype=object)
        fractions = [x for x in exact if isinstance(x, Fraction)]
        if not self._exact or not all(isinstance(x, Fraction | float) for x in exact):
            return
        scale, largest = 1, max(map(abs, fractions), default=Fraction(0))
        for denominator in {x.denominator for x in fractions}:
            if not self._fits(largest, scale := math.lcm(scale, denominator)):
                return
        whole = [x * scale if isinstance(x, Fraction) else x for x in exact]
        self.counts, self._scale = np.array(whole, dtype=np.float64), scale

    def _fits(self, largest: float | Fraction, scale: int) -> bool:
        # A quarter leaves room for the error of scaling a float.
        return max(largest, 1) * scale * self._terms <= WHOLE_FLOATS / 4

    def restored(self, counts: Array) -> Array:
        """A flat array of results, in the kind of number that came in."""
        if not self._exact:
            return counts.astype(np.float64) / self._scale + 0.0
        if self.counts.dtype == object:
            return counts
        numbers = counts.tolist()
        return object_array([x if math.isinf(x) else Fraction(x) / self._scale for x in numbers])

    def slack(self, size: float) -> float:
        """The difference within which sums up to this ``size`` tie. It is 0 unless floats round."""
        return ROUNDING * self._terms * abs(size) if self._rounds else 0
