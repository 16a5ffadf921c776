"""A weight: an exponent that is an ordinary expression in positive symbols. SymPy holds it."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from operator import add, mul, truediv
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from tropical._algebra.arrays import Floats

if TYPE_CHECKING:
    import sympy

R = TypeVar("R")
N = TypeVar("N", Fraction, Floats)


class Reading(NamedTuple, Generic[R]):
    """What to make of each part of a weight."""

    symbol: Callable[[str], R]
    whole: Callable[[int], R]
    sum: Callable[[Sequence[R]], R]
    product: Callable[[Sequence[R]], R]
    quotient: Callable[[R, R], R]
    power: Callable[[R, int], R]


def as_quotient(weight: "sympy.Expr") -> "tuple[sympy.Expr, sympy.Expr]":
    """The numerator and the denominator, with nothing multiplied out."""
    import sympy

    top, bottom = (
        weight.as_numer_denom() if weight.is_Rational else sympy.fraction(weight, exact=True)
    )
    return top, bottom


def interpreted(weight: "sympy.Expr", reading: Reading[R]) -> R:
    """The weight as a value, as text or as code, according to the reading."""
    if weight.is_Symbol:
        return reading.symbol(weight.name)
    if weight.is_Integer:
        return reading.whole(int(weight))
    if weight.is_Add:
        terms = sorted(weight.args, key=lambda term: sorted(map(str, term.free_symbols)))
        return reading.sum([interpreted(term, reading) for term in terms])
    top, bottom = as_quotient(weight)
    if bottom != 1:
        return reading.quotient(interpreted(top, reading), interpreted(bottom, reading))
    if weight.is_Pow:
        return reading.power(interpreted(weight.base, reading), int(weight.exp))
    return reading.product([interpreted(factor, reading) for factor in weight.as_ordered_factors()])


def weight_value(weight: "sympy.Expr", values: Mapping[str, N], whole: Callable[[int], N]) -> N:
    """Its value, given those of its symbols by name."""
    reading: Reading[N] = Reading(
        values.__getitem__,
        whole,
        lambda terms: reduce(add, terms),
        lambda factors: reduce(mul, factors),
        truediv,
        lambda base, exponent: base**exponent,
    )
    return interpreted(weight, reading)
