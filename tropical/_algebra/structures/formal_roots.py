"""Inverses without roots: a root is kept as a pair (x, n), and taken only if it is a result.

In an ordered group x^(1/n) ≤ y^(1/m) just when x^m ≤ y^n, so such pairs form a semifield. The
algorithms that pass through means run on it as they are.
"""

import math
from fractions import Fraction
from typing import Generic, TypeVar

from tropical._algebra.array_arithmetic import ArrayArithmetic, EntrywiseArrays
from tropical._algebra.arrays import Array, boxed, entrywise
from tropical._algebra.operations import Arithmetic, Truth
from tropical._algebra.protocol import Semiring
from tropical._algebra.structures.plain import PlainArithmetic

T = TypeVar("T")


class FormalRoot(Generic[T]):
    """base^(1/degree)."""

    __slots__ = ("base", "degree")

    def __init__(self, base: T, degree: int = 1) -> None:
        self.base, self.degree = base, degree


class FormalRoots(Arithmetic[FormalRoot[T]]):
    """The arithmetic of those pairs. It takes the ``==`` of the values at its word."""

    def __init__(self, semiring: Semiring[T]) -> None:
        self._plain = plain = PlainArithmetic(semiring)
        super().__init__(plain.semifield, FormalRoot(plain.zero), FormalRoot(plain.one))
        self.traits = plain.traits._replace(roots=True)

    def read(self, value: object, label: str, upper: bool) -> FormalRoot[T]:
        return FormalRoot(self._plain.read(value, label, upper))

    def write(self, value: FormalRoot[T]) -> object:
        return self._plain.pow(value.base, Fraction(1, value.degree))

    def _under_one_root(self, x: FormalRoot[T], y: FormalRoot[T]) -> tuple[T, T, int]:
        degree = math.lcm(x.degree, y.degree)
        left, right = (self._plain.pow(z.base, Fraction(degree, z.degree)) for z in (x, y))
        return left, right, degree

    def add(self, x: FormalRoot[T], y: FormalRoot[T], /) -> FormalRoot[T]:
        left, right, degree = self._under_one_root(x, y)
        greater = self._plain.add(left, right)
        if self._plain.equal(greater, left):
            return x
        return y if self._plain.equal(greater, right) else FormalRoot(greater, degree)

    def mul(self, x: FormalRoot[T], y: FormalRoot[T], /) -> FormalRoot[T]:
        left, right, degree = self._under_one_root(x, y)
        return FormalRoot(self._plain.mul(left, right), degree)

    def div(self, x: FormalRoot[T], y: FormalRoot[T], /) -> FormalRoot[T]:
        return self.mul(x, FormalRoot(self._plain.inv(y.base), y.degree))

    def pow(self, x: FormalRoot[T], r: Fraction, /) -> FormalRoot[T]:
        exponent = r / x.degree
        base = self._plain.pow(x.base, Fraction(exponent.numerator))
        return FormalRoot(base, exponent.denominator)

    def equal(self, x: FormalRoot[T], y: FormalRoot[T], /) -> Truth:
        return self._plain.equal(*self._under_one_root(x, y)[:2])

    def is_zero(self, x: FormalRoot[T]) -> Truth:
        return self._plain.is_zero(x.base)

    def at_most(self, x: FormalRoot[T], y: FormalRoot[T], /) -> Truth:
        return self._plain.at_most(*self._under_one_root(x, y)[:2])


class FormalRootArrays(EntrywiseArrays[FormalRoot[Array]]):
    """Arrays of them, with the ways from the arrays of the structure itself and back."""

    def __init__(self, home: ArrayArithmetic) -> None:
        super().__init__(FormalRoots(home.semifield))
        self._home = home

    def held(self, array: Array) -> Array:
        return entrywise(FormalRoot, array.astype(object))

    def taken(self, roots: Array) -> Array:
        """It refuses a root that does not exist."""
        return self._home.accept(boxed(self.release(roots)), "A result")
