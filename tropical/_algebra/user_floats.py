"""Allowing for rounding in a user's own semifield whose values are floats."""

import sys
from fractions import Fraction
from functools import reduce
from numbers import Real
from typing import cast

import numpy as np

from tropical._algebra.arithmetic import Arithmetic
from tropical._algebra.protocol import Semifield

_ERROR = 16 * sys.float_info.epsilon


def computes_in_floats(semifield: Semifield[object], values: list[object]) -> bool:
    """Whether 𝟙 is a number, and floats are in play with no fraction among them."""
    if not isinstance(semifield.one, Real):
        return False
    entries = [x for v in values for x in (v.flat if isinstance(v, np.ndarray) else (v,))]
    floats = (isinstance(x, float) and x != semifield.zero for x in (semifield.one, *entries))
    return any(floats) and not any(isinstance(x, Fraction) for x in entries)


class RoundingArithmetic(Arithmetic[object]):
    """The plain route, with an allowance that is itself computed in the semifield."""

    def rounding(self, sizes: list[object]) -> object:
        # Where ⊗ adds, errors grow with the distance from 𝟙. Where it multiplies, 𝟙 itself blurs.
        distances = (self.add(size, self.inv(size)) for size in sizes)
        growth = self.pow(reduce(self.mul, distances, self.one), Fraction(_ERROR))
        one = cast("float", self.one)
        return self.mul(growth, self.add(one * (1 + 2 * _ERROR), one * (1 - 2 * _ERROR)))
