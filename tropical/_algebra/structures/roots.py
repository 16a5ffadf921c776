"""Whole powers, and the check that a root is one: a ``pow`` that floors must not pass for a root."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import SupportsFloat, TypeVar

from tropical._algebra.protocol import Semiring
from tropical._algebra.ties import differ_by_rounding
from tropical._errors import TropicalError

T = TypeVar("T")

# Beyond this degree, the power of a fraction that only comes near a root would take too long.
HIGHEST_CHECKED = 4096
_DEEPEST = 4


class MissingRootError(TropicalError):
    """A root was needed that the structure does not have."""


def whole_power(multiply: Callable[[T, T], T], x: T, exponent: int) -> T:
    """x to a power from 1 up, by squaring."""
    if exponent == 1:
        return x
    half = whole_power(multiply, x, exponent // 2)
    square = multiply(half, half)
    return multiply(square, x) if exponent % 2 else square


def _numbers_in(value: object, depth: int = 0) -> list[SupportsFloat]:
    """The numbers that a value is made of, as far as they can be seen."""
    if depth > _DEEPEST or isinstance(value, str | bytes):
        return []
    parts: Iterable[object]
    if isinstance(value, Mapping):
        parts = value.values()
    elif isinstance(value, Iterable):
        parts = value
    else:
        if isinstance(value, SupportsFloat):
            with suppress(TypeError, ValueError, OverflowError):
                float(value)
                return [value]
        slots = [getattr(value, name, None) for name in getattr(value, "__slots__", ())]
        parts = [*getattr(value, "__dict__", {}).values(), *slots]
    return [number for part in parts for number in _numbers_in(part, depth + 1)]


def can_be_checked(root: object, degree: int) -> bool:
    """Whether the root can be multiplied up again in reasonable time."""
    return degree <= HIGHEST_CHECKED or all(float(x).is_integer() for x in _numbers_in(root))


def is_rounded(found: object, expected: object, degree: int) -> bool:
    """Whether a root's power misses the value only as far as the rounding of floats explains."""
    first, second = _numbers_in(found), _numbers_in(expected)
    if not first or len(first) != len(second):
        return False
    return differ_by_rounding(first, second, degree)


def false_root(semiring: Semiring[T], x: T, root: T, degree: int) -> MissingRootError:
    """The refusal of what ``pow`` gave."""
    return MissingRootError(
        f"In {semiring.name}, pow({x!r}, 1/{degree}) is {root!r}, but {degree} such factors do not make "
        f"{x!r}, so it is no root. If some roots do not exist, remove pow: inverses alone are enough "
        "for much, as check_laws says. If it is only rounded, give the class a tolerance."
    )


def missing_root(semiring: Semiring[T], x: T, degree: int, cause: str) -> MissingRootError:
    """The refusal of a result that is a root of x."""
    return MissingRootError(
        f"The result needs the root of degree {degree} of {x!r}, which {semiring.name} does not "
        f"give: {cause}. "
        "Carry the values over to a semifield with roots, such as max_plus on fractions."
    )
