"""Choosing the arithmetic that suits the values in hand."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar, cast

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array
from tropical._algebra.operations import Arithmetic, Truth, unwrapped
from tropical._algebra.protocol import Semiring, require_semiring
from tropical._algebra.rationals import as_exponent
from tropical._algebra.structures.offered import plain_arithmetic

T = TypeVar("T")
R = TypeVar("R")


class Needs(NamedTuple):
    """What a computation asks of its arithmetic."""

    degree: float = 0
    """The most inputs that one product will multiply."""
    exact: bool = False
    """Not to round even on single floats, but for the results."""
    batch: bool = False
    """Array operations, even on single values."""
    ties: bool = False
    """Results will be compared."""


class Chooser(ABC, Generic[T]):
    """A semiring that has several kinds of number, and picks one from the values that it gets."""

    _automatic: "Automatic[T]"

    @abstractmethod
    def _choose(self, values: list[object], needs: Needs) -> object:
        """An ``Arithmetic``, which holds values in whatever form it likes."""


def arithmetic_for(semiring: Semiring[T], values: Iterable[object], needs: Needs) -> Arithmetic[T]:
    """The arithmetic that suits these plain values or elements. None is no value."""
    plain = [unwrapped(semiring, value) for value in values if value is not None]
    return arithmetic_for_plain(semiring, plain, needs)


def arithmetic_for_plain(semiring: Semiring[T], plain: list[object], needs: Needs) -> Arithmetic[T]:
    """The arithmetic that suits these values, none of which is an element."""
    if isinstance(semiring, Chooser):
        chosen = semiring._choose(plain, needs)
    else:
        require_semiring(semiring)
        chosen = plain_arithmetic(semiring, plain, needs.batch)
    return cast("Arithmetic[T]", chosen)


def arrays_for(semiring: Semiring[T], values: Iterable[object]) -> ArrayArithmetic:
    """The array operations that suit these values."""
    chosen = arithmetic_for(semiring, values, Needs(batch=True))
    assert isinstance(chosen, ArrayArithmetic)
    return chosen


def once_rounded(semifield: Semiring[T], x: T, y: T, divide: bool = False) -> T:
    """A product or a quotient, computed on the decimals, so that typed values give a typed one."""
    chosen = arithmetic_for(semifield, [x, y], Needs(degree=2, exact=True))
    left, right = chosen.accept(x, "A coefficient"), chosen.accept(y, "A coefficient")
    chosen.common_shape({"the left side": left, "the right side": right})
    return chosen.release(chosen.div(left, right) if divide else chosen.mul(left, right))


class Automatic(Arithmetic[T]):
    """The arithmetic of an ``Element``: it holds plain values, and chooses anew for each operation."""

    def __init__(self, semiring: Semiring[T]) -> None:
        super().__init__(semiring, semiring.zero, semiring.one)

    def _entered(self, x: T, y: T, degree: float = 0) -> tuple[Arithmetic[T], T, T]:
        chosen = arithmetic_for(self.semifield, (x, y), Needs(degree))
        left, right = chosen.accept(x, "The value"), chosen.accept(y, "The value")
        chosen.common_shape({"the left side": left, "the right side": right})
        return chosen, left, right

    def _applied(self, operation: Callable[[Arithmetic[T], T], T], x: T, needs: Needs) -> T:
        chosen = arithmetic_for(self.semifield, (x,), needs)
        return chosen.release(operation(chosen, chosen.accept(x, "The value")))

    def read(self, value: object, label: str, upper: bool) -> T:
        chosen = arithmetic_for(self.semifield, (value,), Needs())
        return chosen.release(chosen.accept(value, label))

    def release(self, value: T) -> T:
        return value

    def add(self, x: T, y: T, /) -> T:
        chosen, left, right = self._entered(x, y)
        return chosen.release(chosen.add(left, right))

    def mul(self, x: T, y: T, /) -> T:
        chosen, left, right = self._entered(x, y, degree=2)
        return chosen.release(chosen.mul(left, right))

    def div(self, x: T, y: T, /) -> T:
        chosen, left, right = self._entered(x, y, degree=2)
        return chosen.release(chosen.div(left, right))

    def inv(self, x: T, /) -> T:
        return self._applied(lambda chosen, base: chosen.inv(base), x, Needs(1))

    def pow(self, x: T, r: Fraction, /) -> T:
        exponent = as_exponent(r)
        needs = Needs(max(1.0, abs(float(exponent))))
        return self._applied(lambda chosen, base: chosen.pow(base, exponent), x, needs)

    def power_each(self, x: T, exponents: Array) -> T:
        needs = Needs(np.inf, batch=True)
        return self._applied(lambda chosen, base: chosen.power_each(base, exponents), x, needs)

    def define(self, name: str, x: T) -> T:
        return self._applied(lambda chosen, value: chosen.define(name, value), x, Needs())

    def equal(self, x: T, y: T, /) -> Truth:
        chosen, left, right = self._entered(x, y)
        return chosen.equal(left, right)

    def at_most(self, x: T, y: T, /) -> Truth:
        chosen, left, right = self._entered(x, y)
        return chosen.precedes(left, right)

    def below(self, x: T, y: T, /) -> Truth:
        chosen, left, right = self._entered(x, y)
        if chosen.traits.trusted:
            return chosen.below(left, right)
        return chosen.precedes(left, right) & (chosen.equal(left, right) ^ True)

    def holds_zero(self, x: T) -> bool:
        return bool(np.any(self.is_zero(x)))

    def meet(self, x: T, y: T) -> T:
        chosen, left, right = self._entered(x, y)
        return chosen.release(chosen.meet(left, right))

    def where(self, condition: Truth, x: T, y: T) -> T:
        if not np.ndim(condition):
            return x if condition else y
        chosen = arithmetic_for(self.semifield, (x, y), Needs(batch=True))
        left, right = chosen.accept(x, "The value"), chosen.accept(y, "The value")
        return chosen.release(chosen.where(condition, left, right))


def automatic(semiring: Semiring[T]) -> Arithmetic[T]:
    """The arithmetic on the plain values of any semiring."""
    if isinstance(semiring, Chooser):
        return semiring._automatic
    require_semiring(semiring)
    return Automatic(semiring)
