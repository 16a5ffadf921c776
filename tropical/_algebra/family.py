"""Semifields that have several kinds of number, and pick one from the values that they get."""

from fractions import Fraction
from typing import TypeVar, cast

from tropical._algebra.arithmetic import Arithmetic, HasArithmetic, Truth
from tropical._algebra.element import Element, Term, no_strict_order
from tropical._algebra.rationals import as_exponent
from tropical._algebra.workspace import (
    HasWorkspaces,
    Workspace,
    batch_shape,
    require_invertible,
    workspace,
)

T = TypeVar("T")


class _Dispatching(Arithmetic[T]):
    """Each operation enters the workspace that suits its operands, and leaves it again."""

    def _lifted(self, *values: T, degree: float = 2) -> tuple[Workspace, list[Term]]:
        space = workspace(self.semifield, values, degree=degree)
        terms = [space.lift(value, "The value") for value in values]
        if space.batch:
            batch_shape(dict(zip(("the left side", "the right side"), terms, strict=False)))
        return space, terms

    def checked(self, value: T) -> T:
        space, (x,) = self._lifted(value, degree=0)
        return cast("T", space.lower(x))

    def add(self, x: T, y: T, /) -> T:
        space, (left, right) = self._lifted(x, y, degree=0)
        return cast("T", space.lower(left + right))

    def mul(self, x: T, y: T, /) -> T:
        space, (left, right) = self._lifted(x, y)
        return cast("T", space.lower(left * right))

    def div(self, x: T, y: T) -> T:
        space, (left, right) = self._lifted(x, y)
        require_invertible(right)
        return cast("T", space.lower(left / right))

    def inv(self, x: T, /) -> T:
        return self.div(self.one, x)

    def pow(self, x: T, r: Fraction, /) -> T:
        exponent = as_exponent(r)
        space, (base,) = self._lifted(x, degree=max(1.0, abs(float(exponent))))
        if exponent < 0:
            require_invertible(base)
        return cast("T", space.lower(base**exponent))

    def equal(self, x: T, y: T) -> Truth:
        space, (left, right) = self._lifted(x, y, degree=0)
        return cast("Truth", space.release_truth(left == right))

    def at_most(self, x: T, y: T) -> Truth:
        space, (left, right) = self._lifted(x, y, degree=0)
        return cast("Truth", space.release_truth(left <= right))

    def below(self, x: T, y: T) -> Truth:
        truth = self.at_most(y, x)
        if isinstance(truth, bool):
            return not truth
        if not hasattr(truth, "__invert__"):
            raise no_strict_order()
        return ~truth


class Family(HasArithmetic[T], HasWorkspaces):
    """A semifield that ships with the library. Call it to make an ``Element``."""

    def __init__(self, name: str, zero: T, one: T) -> None:
        self._name, self._zero, self._one = name, zero, one
        self._arithmetic = _Dispatching(self)

    @property
    def name(self) -> str:
        return self._name

    @property
    def zero(self) -> T:
        return self._zero

    @property
    def one(self) -> T:
        return self._one

    def add(self, x: T, y: T, /) -> T:
        return self._arithmetic.add(x, y)

    def mul(self, x: T, y: T, /) -> T:
        return self._arithmetic.mul(x, y)

    def inv(self, x: T, /) -> T:
        return self._arithmetic.inv(x)

    def pow(self, x: T, r: Fraction, /) -> T:
        return self._arithmetic.pow(x, r)

    def __call__(self, value: T | Element[T]) -> Element[T]:
        return Element(self, value)

    def __repr__(self) -> str:
        return self.name.replace("-", "_")
