"""Algebras from the literature, as a researcher would write them."""

import math
from fractions import Fraction
from functools import reduce
from itertools import permutations


class TwoShortest:
    name, zero, one = "two shortest", (), (0,)

    def add(self, x, y):
        return tuple(sorted({*x, *y})[:2])

    def mul(self, x, y):
        return tuple(sorted({a + b for a in x for b in y})[:2])


class Integers:
    name, zero, one = "integers", None, 0

    def add(self, x, y):
        return y if x is None else x if y is None else max(x, y)

    def mul(self, x, y):
        return None if None in (x, y) else x + y

    def inv(self, x):
        return -x


class Floored(Integers):
    def pow(self, x, r):
        return math.floor(x * r)


class Pairs:
    """It does not say that its order is partial."""

    name, zero, one = "pairs", (-math.inf,) * 2, (0, 0)

    def add(self, x, y):
        return tuple(map(max, x, y))

    def mul(self, x, y):
        return (x[0] + y[0], x[1] + y[1])

    def inv(self, x):
        return (-x[0], -x[1])

    def pow(self, x, r):
        return (x[0] * r, x[1] * r)


class Logarithms:
    name, zero, one = "log", -math.inf, 0.0

    def add(self, x, y):
        return max(x, y) + math.log1p(math.exp(-abs(x - y))) if max(x, y) > self.zero else x

    def mul(self, x, y):
        return x + y

    def star(self, x):
        return -math.log1p(-math.exp(x))


class Counting:
    name, zero, one = "counting", 0, 1

    def add(self, x, y):
        return x + y

    def mul(self, x, y):
        return x * y


class Symmetrised:
    """(plus, minus), with the lesser part dropped. (x, x) is balanced."""

    name, zero, one = "symmetrised", (-math.inf, -math.inf), (0, -math.inf)

    def _reduced(self, plus, minus):
        return (plus if plus >= minus else -math.inf, minus if minus >= plus else -math.inf)

    def add(self, x, y):
        return self._reduced(max(x[0], y[0]), max(x[1], y[1]))

    def mul(self, x, y):
        return self._reduced(max(x[0] + y[0], x[1] + y[1]), max(x[0] + y[1], x[1] + y[0]))


class Series:
    """Sums of γⁿδᵗ, cut off after a ``horizon`` of events if there is one."""

    name, zero, one = "series", frozenset(), frozenset({(0, 0)})

    def __init__(self, horizon=math.inf):
        self.horizon = horizon

    def _reduced(self, terms):
        kept, latest = [], -math.inf
        for n, t in sorted(terms, key=lambda x: (x[0], -x[1])):
            if t > latest and n <= self.horizon:
                kept.append((n, latest := t))
        return frozenset(kept)

    def add(self, x, y):
        return self._reduced(x | y)

    def mul(self, x, y):
        return self._reduced({(n + m, t + s) for n, t in x for m, s in y})


class Words:
    """Sets of words up to a ``longest``. ⊗ does not commute."""

    name, zero, one = "words", frozenset(), frozenset({""})

    def __init__(self, longest=math.inf):
        self.longest = longest

    def add(self, x, y):
        return x | y

    def mul(self, x, y):
        return frozenset(u + v for u in x for v in y if len(u + v) <= self.longest)


class Divisors:
    """The positive fractions with ⊕ = lcm: inverses, no roots, and a partial order."""

    name, zero, one = "divisors", Fraction(0), Fraction(1)

    def add(self, x, y):
        if not (x and y):
            return x or y
        return Fraction(math.lcm(x.numerator, y.numerator), math.gcd(x.denominator, y.denominator))

    def mul(self, x, y):
        return x * y

    def inv(self, x):
        return 1 / x


def product(ring, a, b):
    columns = list(zip(*b, strict=True))
    return [[reduce(ring.add, map(ring.mul, row, column)) for column in columns] for row in a]


def star_by_powers(ring, a, most=60):
    """None if the sums have not settled by then."""
    unit = [[ring.one if i == j else ring.zero for j in range(len(a))] for i in range(len(a))]
    total = unit
    for _ in range(most):
        longer = [
            list(map(ring.add, *rows)) for rows in zip(unit, product(ring, a, total), strict=True)
        ]
        if longer == total:
            return total
        total = longer
    return None


def permanent(ring, a):
    weights = (
        reduce(ring.mul, (row[j] for row, j in zip(a, columns, strict=True)), ring.one)
        for columns in permutations(range(len(a)))
    )
    return reduce(ring.add, weights)
