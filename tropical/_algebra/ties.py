"""The one rule for when floats tie. No other module holds a tolerance.

A float stands for the decimal that it prints as. A whole number or a short decimal was typed, and is
exact. A long one came out of a computation, and is uncertain by a rounding error. Two results tie if
they are equal, or if the uncertainty of their inputs covers the difference.

Float arithmetic errs by less than the ``rounding_error`` of the sizes in a step. It may decide a tie
only where that cannot bridge a difference between typed numbers. Elsewhere floats only screen for the
``contenders``, and fractions decide.
"""

import math
import sys
from collections.abc import Iterable, Sequence
from typing import SupportsFloat, TypeVar

import numpy as np
from numpy.typing import NDArray

S = TypeVar("S", float, NDArray[np.float64])

_ROUNDING = 16 * sys.float_info.epsilon

# A mean of numbers that were not typed is taken from floats if they have this share of it right.
_ACCURATE = 1e-11
# An area adds up the errors of all its sides, and one that was mended those of the mending too.
_SAME_AREA, _SAME_MENDED_AREA = 1e-12, 1e-9

# One quotient in twenty prints with 15 digits by chance, so 14 and 15 digits allow for one rounding.
_TYPED_DIGITS, _FAITHFUL_DIGITS = 13, 15
# Sums and halves of numbers with this many digits stay far apart, compared with _ROUNDING.
_SUM_DIGITS = 12
_SMALL_WHOLE = 10.0 ** (_SUM_DIGITS - 1)
# A comparison of products has the digits of all its factors.
_FACTOR_DIGITS = 6
# Closed forms take halves and quarters, so results of whole numbers differ by a quarter or more.
_SHARE_OF_A_STEP = 1 / 8
_MOST_PLACES = 22
_SAMPLE = 32


def _fits(number: float, digits: int) -> bool:
    return float(f"{number:.{digits}g}") == number


def uncertainty(number: float, computed: bool = False) -> float:
    """The relative uncertainty of a float. If it is known to be ``computed``, its look is ignored."""
    if not math.isfinite(number) or (number.is_integer() and abs(number) < 2.0**64):
        return 0.0
    if computed or not _fits(number, _FAITHFUL_DIGITS):
        return _ROUNDING
    return 0.0 if _fits(number, _TYPED_DIGITS) else sys.float_info.epsilon


def is_computed(number: float) -> bool:
    """Whether a float has more digits than anyone types."""
    return uncertainty(number) == _ROUNDING


def is_unrounded_result(number: float, additive: bool) -> bool:
    """Whether a computed float looks like the exact result of typed ones."""
    return _fits(number, _TYPED_DIGITS) or (
        additive and number.is_integer() and abs(number) < 2**53
    )


def is_remainder(number: float) -> bool:
    """Whether a float is short only because large numbers cancelled, as 0.300048828125 is."""
    return (number * 2**20).is_integer() and not (number * 2**5).is_integer()


def greatest_uncertainty(numbers: Iterable[float], additive: bool) -> float:
    """How far the least certain of the numbers may be off: absolutely if ⊗ adds, else relatively."""
    finite = (number for number in numbers if math.isfinite(number))
    return max((uncertainty(x) * (abs(x) if additive else 1) for x in finite), default=0.0)


def rounding_error(size: S) -> S:
    """The most by which float arithmetic errs in a step on numbers of this size."""
    return _ROUNDING * size


def last_place(size: S) -> S:
    """At least the step from one float of this size to the next: what rounding once can hide."""
    return sys.float_info.epsilon * size


def step_at(number: float) -> float:
    """The step from this float to the next."""
    return math.ulp(number)


def nearly_equal(x: float, y: float, steps: float = 1, size: float = 0) -> bool:
    """Whether two results differ only by the rounding of so many steps, or of numbers of this size."""
    return math.isclose(x, y, rel_tol=_ROUNDING * steps, abs_tol=_ROUNDING * size)


def relative_rounding(number: object) -> float:
    """The error of a step on floats of this one's type, which may be NumPy's short ones."""
    kind = getattr(number, "dtype", None)
    if isinstance(kind, np.dtype) and kind.kind == "f":
        return max(_ROUNDING, 16 * float(np.finfo(kind).eps))
    return _ROUNDING


def differ_by_rounding(
    first: Sequence[SupportsFloat], second: Sequence[SupportsFloat], steps: int
) -> bool:
    """Whether so many steps on floats explain the gaps. Whole numbers were not rounded."""
    for x, y in zip(first, second, strict=True):
        left, right = float(x), float(y)
        if x == y:
            continue
        if getattr(x, "denominator", None) == getattr(y, "denominator", None) == 1:
            return False
        # A rounded exponent is magnified by the logarithm of its base.
        error = relative_rounding(x) * (steps + abs(math.log(abs(right) or 1)))
        if not math.isclose(left, right, rel_tol=error, abs_tol=error):
            return False
    return True


def same_area(first: float, second: float, mended: bool = False) -> bool:
    """Whether two polygons' areas differ only by rounding."""
    return abs(first - second) <= (_SAME_MENDED_AREA if mended else _SAME_AREA) * abs(second)


def is_accurate(error: S, size: S | float) -> "NDArray[np.bool_]":
    """Whether a mean of this size is good enough with this error, if its inputs were not typed."""
    return np.asarray(error <= _ACCURATE * size)


def contenders(
    estimates: NDArray[np.float64],
    size: float | NDArray[np.float64],
    most: int | None = None,
    best: float | None = None,
) -> NDArray[np.intp]:
    """Floats screen, and fractions decide: the places of the estimates that are worth an exact look.

    They are those that may reach the ``best``, by default the greatest of them, having been computed
    from numbers of this ``size``. The greatest comes first, and at ``most`` so many are kept.
    """
    errors = _ROUNDING * size
    if best is None:
        best = np.max(estimates - errors, initial=-math.inf)
    (near,) = (estimates >= best - errors).nonzero()
    if len(near) <= 1:
        return near[:most]
    return near[np.argsort(-estimates[near], kind="stable")[:most]]


def sample_of(array: NDArray[np.generic]) -> list[float]:
    """A few evenly spaced entries, which show whether an array of numbers was typed or computed."""
    step = max(1, array.size // _SAMPLE) | 1
    return list(map(float, array.flat[::step].tolist()))


def are_small_and_whole(numbers: Sequence[float]) -> bool:
    """Whether sums, halves and quarters of these floats are exact, and far from tying by rounding."""
    return all(map(float.is_integer, numbers)) and max(map(abs, numbers), default=0) < _SMALL_WHOLE


def floats_suffice(numbers: Sequence[float], additive: bool) -> bool:
    """Whether a closed form finds the same ties on these floats as on their decimals."""
    if additive and are_small_and_whole(numbers):
        return True
    finite = [number for number in numbers if math.isfinite(number)]
    if additive:
        largest = max(map(abs, finite), default=0.0) or 1.0
        places = _SUM_DIGITS - 1 - math.floor(math.log10(largest))
        fine = [x for x in finite if not (x.is_integer() and places >= 0) and round(x, places) != x]
    else:
        places, fine = 0, [x for x in finite if not _fits(x, _FACTOR_DIGITS)]
    if not fine:
        return True
    doubts = [uncertainty(number) for number in fine]
    return places >= 0 and _ROUNDING in doubts and 0 not in doubts


def decimal_places(array: NDArray[np.float64]) -> int | None:
    """The fewest places that write all entries, or None if one of them was not typed."""
    places, suspects = 0, sample_of(array)
    is_all = len(suspects) == array.size
    while True:
        for number in filter(math.isfinite, suspects):
            if is_computed(number):
                return None
            while round(number, places) != number:
                places += 1
        if places > _MOST_PLACES:
            return None
        if is_all:
            return places
        with np.errstate(over="ignore", invalid="ignore"):
            finer = array[(np.round(array, places) != array) & (np.rint(array) != array)]
        # NumPy rounds through a product, which can fail on a number that Python writes in full.
        suspects = [x for x in sample_of(finer) if round(x, places) != x and x == x]
        if not suspects:
            return places


def widest_tie(arrays: Iterable[NDArray[np.float64]]) -> float:
    """The most that float arithmetic may forgive in sums of these numbers."""
    most = 0
    for array in arrays:
        if (places := decimal_places(array)) is None:
            return math.inf
        most = max(most, places)
    return _SHARE_OF_A_STEP / 10.0**most
