"""The polynomials from which all others are written."""

from collections.abc import Iterable
from typing import TypeVar

from tropical._algebra.choice import automatic
from tropical._algebra.protocol import Semiring
from tropical._polynomials.polynomial import Polynomial
from tropical._symbolic.parsing.tokens import split_names

T = TypeVar("T")


def variables(semifield: Semiring[T], names: str | Iterable[str]) -> tuple[Polynomial[T], ...]:
    """A tuple of one polynomial for each of the ``names``, over any ``semifield``.

    >>> t, s = variables(max_plus, "t s")
    >>> 3 * t / s + 1
    3ts⁻¹ ⊕ 1
    """
    listed = split_names(names)
    one = automatic(semifield).one
    return tuple(
        Polynomial(semifield, {tuple(int(name == other) for other in listed): one}, listed)
        for name in listed
    )
