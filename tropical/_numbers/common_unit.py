"""Numbers as whole multiples of one unit, so that floats add them without rounding."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tropical._algebra.arrays import Array, Floats, object_array
from tropical._algebra.ties import decimal_places, rounding_error
from tropical._errors import needs_cases
from tropical._numbers.exact import as_exact, as_meant
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.kinds import WHOLE_FLOATS, Kind, Undecided, as_array, kind_of, plain_of


class WholeNumbers(NamedTuple):
    """Arrays of numbers times a common ``scale``, as whole floats. Infinities stay as they are."""

    arrays: list[Floats]
    scale: int


def _common_scale(arrays: Sequence[Array]) -> int | None:
    scale = 1
    for array in arrays:
        if array.dtype != object:
            if (places := decimal_places(np.asarray(array, dtype=np.float64))) is None:
                return None
            scale = math.lcm(scale, 10**places)
            continue
        entries = array.ravel().tolist()
        if not set(map(type, entries)) <= {Fraction, float}:
            return None
        for denominator in {x.denominator for x in entries if type(x) is Fraction}:
            if (scale := math.lcm(scale, denominator)) > WHOLE_FLOATS:
                return None
    return scale


def _scaled(array: Array, scale: int) -> Floats:
    if array.dtype != object:
        floats = np.asarray(array, dtype=np.float64)
        return floats if scale == 1 else np.rint(floats * float(scale))
    entries = array.ravel().tolist()
    whole = [x.numerator * (scale // x.denominator) if type(x) is Fraction else x for x in entries]
    return np.array(whole, dtype=np.float64).reshape(array.shape)


def whole_numbers(arrays: Sequence[Array], terms: int, repeats: bool = True) -> WholeNumbers | None:
    """Typed decimals or exact numbers as whole floats, if floats then hold any sum of so many terms.

    Without ``repeats``, no entry is in a sum twice. No ``terms`` ask for no limit.
    """
    if (scale := _common_scale(arrays)) is None:
        return None
    try:
        with np.errstate(over="raise"):
            scaled = [_scaled(array, scale) for array in arrays]
    except (OverflowError, FloatingPointError):
        return None
    reach = 0.0
    if terms:
        sizes = np.abs(np.concatenate([array[np.isfinite(array)] for array in scaled]))
        reach = terms * max(float(sizes.max(initial=0)), scale)
        reach = reach if repeats else min(reach, float(sizes.sum()))
    # A quarter leaves room for the error of scaling a float.
    return WholeNumbers(scaled, scale) if reach <= WHOLE_FLOATS / 4 else None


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
            raise needs_cases("The answer", "function, semifield=max_plus")
        self._exact, self._terms, self._scale, self._rounds = kind >= Kind.EXACT, terms, 1, False
        numbers = self._exactly(given) if self._exact else as_floats(given, "The number")
        if (whole := whole_numbers([numbers], terms)) is not None:
            (self.counts,), self._scale = whole
        elif self._exact:
            self.counts = numbers
        elif decimal_places(numbers) is None:
            self.counts, self._rounds = numbers, True
        else:
            self.counts = self._exactly(given)

    @staticmethod
    def _exactly(numbers: Array) -> Floats:
        read = as_meant if kind_of(numbers) == Kind.UNDECIDED else as_exact
        plain = map(plain_of, numbers.tolist())
        exact = [x if isinstance(x, Undecided) else read(x, "The number") for x in plain]
        return np.array(exact, dtype=object)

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
        return rounding_error(self._terms * abs(size)) if self._rounds else 0
