"""Every semifield and kind of number, each as a copy of max-plus, so that one oracle serves all."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import pytest

from tropical import lexicographic, max_plus, max_times, min_plus, min_times, transported

PAPER = [(3, 7), (4, 4), (5, 3), (5, 9), (6, 6), (7, 3), (7, 8), (8, 4), (9, 2), (10, 7), (11, 4)]
BUILTINS = [max_plus, min_plus, max_times, min_times]


class Sealed:
    """A value with nothing but ==: no order, no arithmetic, no hash."""

    __hash__ = None

    def __init__(self, hidden):
        self.hidden = hidden

    def __eq__(self, other):
        return isinstance(other, Sealed) and self.hidden == other.hidden

    def __repr__(self):
        return f"<{self.hidden}>"


class Opaque:
    name = "opaque"
    zero = Sealed(None)
    one = Sealed(Fraction(0))

    def add(self, x, y):
        return y if x.hidden is None or (y.hidden is not None and x.hidden < y.hidden) else x

    def mul(self, x, y):
        return self.zero if None in (x.hidden, y.hidden) else Sealed(x.hidden + y.hidden)

    def inv(self, x):
        return Sealed(-x.hidden)

    def pow(self, x, r):
        assert type(r) is Fraction
        return Sealed(x.hidden * r)


class PlainFloats:
    """Max-plus, or with ``times`` min-times, as a user would write it on floats."""

    name = "plain floats"

    def __init__(self, times):
        self.times = times
        self.zero, self.one = (math.inf, 1.0) if times else (-math.inf, 0.0)

    def add(self, x, y):
        return min(x, y) if self.times else max(x, y)

    def mul(self, x, y):
        return x * y if self.times else x + y

    def inv(self, x):
        return 1 / x if self.times else -x

    def pow(self, x, r):
        return x ** float(r) if self.times else x * float(r)


class Copy(NamedTuple):
    """A semifield, with the maps from max-plus and back."""

    name: str
    field: object
    forward: Callable
    backward: Callable

    def of(self, value):
        """The image of a number, of None, or of nested lists of them."""
        if isinstance(value, list | tuple):
            return [self.of(entry) for entry in value]
        if value is None:
            return None
        return self.field.zero if value == -math.inf else self.forward(Fraction(value))

    def back(self, value):
        return -math.inf if value == self.field.zero else float(self.backward(value))

    def back_all(self, values):
        return [self.back(value) for value in values]


def _exact_power(k):
    return max_times.pow(Fraction(2), k)


FLOATS = [
    Copy("max-plus", max_plus, float, float),
    Copy("min-plus", min_plus, lambda k: -float(k), lambda x: -x),
    Copy("max-times", max_times, math.exp, math.log),
    Copy("min-times", min_times, lambda k: math.exp(-k), lambda x: -math.log(x)),
]
EXACT = [
    Copy("exact max-plus", max_plus, Fraction, float),
    Copy("exact min-plus", min_plus, lambda k: -k, lambda x: -x),
    Copy("exact max-times", max_times, _exact_power, math.log2),
    Copy("exact min-times", min_times, lambda k: _exact_power(-k), lambda x: -math.log2(x)),
]
OPAQUE = Copy("opaque", Opaque(), Sealed, lambda x: x.hidden)
OTHERS = [
    OPAQUE,
    Copy("tenths", max_plus, lambda k: float(k / 10), lambda x: 10 * x),
    Copy("wide max-times", max_times, lambda k: 10.0 ** float(5 * k), lambda x: math.log10(x) / 5),
    FLOATS[3]._replace(name="user's times", field=PlainFloats(times=True)),
    Copy("user's tenths", PlainFloats(times=False), lambda k: float(k / 10), lambda x: 10 * x),
    Copy("lexicographic", lexicographic(2), lambda k: (Fraction(0), k), lambda x: x[1]),
    Copy(
        "transported",
        transported(max_plus, lambda x: 2 * x + 1, lambda y: (y - 1) / 2),
        lambda k: 2 * k + 1,
        lambda y: (y - 1) / 2,
    ),
]
COPIES = FLOATS + EXACT + OTHERS


def over(copies):
    return pytest.mark.parametrize("copy", copies, ids=lambda copy: copy.name)


each_builtin = pytest.mark.parametrize("field", BUILTINS, ids=repr)
