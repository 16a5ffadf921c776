"""Max-plus on the integers: inverses without roots."""

import math
from decimal import Decimal
from numbers import Real

from tropical._algebra.family import ShippedStructure
from tropical._algebra.rationals import as_rational
from tropical._numbers.kinds import is_time


class IntegerMaxPlus(ShippedStructure):
    """The integers of any size with ⊕ = max, ⊗ = +, 𝟘 = −∞ and 𝟙 = 0.

    It has inverses and no roots. So it has A x = b, assignment and the star, and an eigenvalue or
    the root of a polynomial only where that is a whole number.

    >>> Matrix(integer_max_plus, [[3, 7], [2, 4]]).determinant()
    9
    """

    name = "integer-max-plus"
    zero: float = -math.inf
    one: float = 0

    def __init__(self) -> None:
        # Pickle looks for the name of an instance in its module.
        self.__module__ = "tropical"

    def __reduce__(self) -> str:
        return repr(self)

    def coerce(self, x: object) -> float:
        """An int, or −∞."""
        if isinstance(x, Real | Decimal) and not is_time(x):
            if x == self.zero:
                return self.zero
            if x == x and x != math.inf and (exact := as_rational(x, "It")).denominator == 1:
                return exact.numerator
        raise ValueError("Give a whole number, or -inf for the zero element.")

    def add(self, x: float, y: float, /) -> float:
        """x ⊕ y."""
        return max(x, y)

    def mul(self, x: float, y: float, /) -> float:
        """x ⊗ y."""
        return self.zero if self.zero in (x, y) else x + y

    def inv(self, x: float, /) -> float:
        """x⁻¹."""
        return -x


integer_max_plus = IntegerMaxPlus()
