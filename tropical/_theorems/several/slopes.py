"""A frontier's corners from its printed formula, which gives its slope too if it is run on pairs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar

from tropical._algebra.element import Element, is_zero
from tropical._algebra.workspace import Workspace
from tropical._derivation.vectors.form import VectorForm
from tropical._matrices.matrix import Matrix
from tropical._optimization.frontier import Cut, traced
from tropical._symbolic.numerals import plain_numeral
from tropical._symbolic.vectors.tree import Node, Numeral, subformulas
from tropical._theorems.vectors.evaluation import Evaluation
from tropical._theorems.vectors.values import Values

T = TypeVar("T")


@dataclass(frozen=True)
class _Sloped(Generic[T]):
    """value ⊗ ε^slope, for an ε just above 𝟙."""

    value: Element[T]
    slope: Fraction = Fraction(0)


class _Slopes(Generic[T]):
    """The semifield of those pairs."""

    def __init__(self, space: Workspace[T]) -> None:
        self.name, self.zero, self.one = (
            space.semifield.name,
            _Sloped(space.zero),
            _Sloped(space.one),
        )
        if space._forgives:
            self.tolerance = lambda x: _Sloped(space.slack(x.value))

    def add(self, x: _Sloped[T], y: _Sloped[T], /) -> _Sloped[T]:
        if x.value == y.value:
            return x if x.slope >= y.slope else y
        return y if x.value <= y.value else x

    def mul(self, x: _Sloped[T], y: _Sloped[T], /) -> _Sloped[T]:
        value = x.value * y.value
        return self.zero if is_zero(value) else _Sloped(value, x.slope + y.slope)

    def inv(self, x: _Sloped[T], /) -> _Sloped[T]:
        return _Sloped(x.value**-1, -x.slope)

    def pow(self, x: _Sloped[T], r: Fraction, /) -> _Sloped[T]:
        return _Sloped(x.value**r, x.slope * r)


def corners_by_slopes(forms: Sequence[VectorForm], values: Values[T]) -> list[tuple[T, T]]:
    """The forms begin with the two minima, and end with the second under a level of the first."""
    first, second, *_, last = forms
    parts = subformulas(*last.problem.roots)
    plain: dict[Node, list[list[object]]] = {
        x: [[plain_numeral(x.value)]] for x in parts if isinstance(x, Numeral)
    }
    plain |= {x: table.to_numpy().tolist() for x, table in values.tables.items()}
    every = [x for rows in plain.values() for row in rows for x in row]
    space = Workspace(values.semifield, every, exact=True)._with_ties(math.inf)
    field = _Slopes(space)
    pairs = Values(field, [], {}, (), values.uppers)
    pairs.sizes = values.sizes
    for node, rows in plain.items():
        pairs = pairs.with_value(
            node, Matrix(field, [[_Sloped(space.lift(x, "An entry")) for x in row] for row in rows])
        )

    def minimum(form: VectorForm, given: Values[_Sloped[T]]) -> _Sloped[T]:
        return Evaluation(given).value(form.minimum)[0, 0]

    def cut(alpha: Element[T], _: Element[T]) -> Cut[T]:
        level = pairs.scalar(_Sloped(alpha, Fraction(1)))
        beta = minimum(last, pairs.with_value(last.problem.constraints[-1].right, level))
        return Cut(beta.value * alpha**-beta.slope, -beta.slope)

    corners = traced(space, minimum(first, pairs).value, minimum(second, pairs).value, cut)
    return [(space.lower(alpha), space.lower(beta)) for alpha, beta in corners]
