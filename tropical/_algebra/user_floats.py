"""Allowing for rounding in a user's own semifield whose values are floats."""

import math
from fractions import Fraction
from functools import reduce
from numbers import Real
from typing import cast

import numpy as np

from tropical._algebra.arithmetic import Arithmetic, Truth
from tropical._algebra.protocol import Semifield
from tropical._algebra.ties import ROUNDING


def computes_in_floats(semifield: Semifield[object], values: list[object]) -> bool:
    """Whether 𝟙 is a number, and floats are in play with no fraction among them."""
    if not isinstance(semifield.one, Real):
        return False
    entries = [x for v in values for x in (v.flat if isinstance(v, np.ndarray) else (v,))]
    floats = (isinstance(x, float) and x != semifield.zero for x in (semifield.one, *entries))
    return any(floats) and not any(isinstance(x, Fraction) for x in entries)


class RoundingArithmetic(Arithmetic[object]):
    """The plain route, with an allowance that is itself computed in the semifield."""

    def at_most(self, x: object, y: object) -> Truth:
        # An ⊕ that goes through exp and log returns its operand only up to rounding.
        greater, left, right = (cast("float", z) for z in (self.add(x, y), x, y))
        if greater not in (left, right) and any(
            math.isclose(greater, z, rel_tol=ROUNDING) for z in (left, right)
        ):
            return abs(greater - right) <= abs(greater - left)
        return super().at_most(x, y)

    def rounding(self, sizes: list[object]) -> object:
        # Where ⊗ adds, errors grow with the distance from 𝟙. Where it multiplies, 𝟙 itself blurs.
        distances = (self.add(size, self.inv(size)) for size in sizes)
        growth = self.pow(reduce(self.mul, distances, self.one), Fraction(ROUNDING))
        one, blur = cast("float", self.one), ROUNDING * len(sizes)
        return self.mul(growth, self.add(one * (1 + blur), one * (1 - blur)))

    def factor(self, amount: float) -> object:
        return self.add(amount, -amount) if self.one == 0 else None
