"""Ratings in symbols. The formulas stay nested, because multiplying them out takes minutes."""

from collections.abc import Iterable, Sequence

import sympy

from tropical import Matrix
from tropical.solving import Number

Vector = tuple[sympy.Expr, ...]


def _greatest(terms: Iterable[sympy.Expr]) -> sympy.Expr:
    return sympy.Max(*dict.fromkeys(terms), evaluate=False)


def _scaled(vector: Sequence[sympy.Expr]) -> Vector:
    top = _greatest(vector)
    return tuple(x / top for x in vector)


class SymbolicStar:
    """The columns of (A/θ)*, found with one symbol in the place of θ."""

    def __init__(self, matrix: Matrix[Number], theta: sympy.Expr) -> None:
        stand_in = sympy.Dummy("θ", positive=True)

        def filled(entry: sympy.Expr) -> sympy.Expr:
            terms = entry.args if isinstance(entry, sympy.Max) else [entry]
            return _greatest(term.xreplace({stand_in: theta}) for term in terms)

        star = (matrix / stand_in).star().to_numpy()
        self._columns = [[filled(entry) for entry in column] for column in star.T]

    def mean(self) -> Vector:
        """The geometric mean of the columns."""
        share = sympy.Rational(1, len(self._columns))
        return _scaled([sympy.Mul(*row) ** share for row in zip(*self._columns, strict=True)])

    def least_differentiating(self) -> Vector:
        return tuple(1 / _greatest(column) for column in self._columns)

    def extremes(self) -> list[tuple[list[sympy.Basic], Vector]]:
        """Each column, with the conditions on which it differentiates most."""
        ratios = [_greatest(c) * _greatest(1 / x for x in c) for c in self._columns]
        leads = [[sympy.Ge(x, y, evaluate=False) for y in ratios if y != x] for x in ratios]
        return list(zip(leads, map(_scaled, self._columns), strict=True))


def by_cases(candidates: Sequence[tuple[Sequence[sympy.Basic], Vector]]) -> Vector:
    """The first candidate whose conditions hold. Those of one always do."""
    conditions, vectors = zip(*candidates, strict=True)
    tests = [*(sympy.And(*each, evaluate=False) for each in conditions[:-1]), True]
    cases = (zip(values, tests, strict=True) for values in zip(*vectors, strict=True))
    return tuple(sympy.Piecewise(*each, evaluate=False) for each in cases)
