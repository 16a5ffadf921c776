"""Two semirings without inverses: widest paths, and reachability."""

import math
from abc import abstractmethod
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import TypeAlias, TypeVar

import numpy as np

from tropical._algebra.arrays import Array, as_batch
from tropical._algebra.choice import Needs
from tropical._algebra.family import ShippedSemiring
from tropical._algebra.protocol import Semiring
from tropical._algebra.structures.offered import on_arrays
from tropical._algebra.structures.plain import PlainArithmetic
from tropical._errors import TropicalError
from tropical._numbers.kinds import is_time

T = TypeVar("T")

Width: TypeAlias = float | Fraction | Decimal


class _Checked(PlainArithmetic[T]):
    def __init__(self, semiring: "_Lattice[T]", members: Semiring[T]) -> None:
        super().__init__(semiring, members)
        self._checked = semiring._checked

    def read(self, value: object, label: str, upper: bool) -> T:
        return self._checked(value, label)


class _Lattice(ShippedSemiring[T]):
    """⊕ and ⊗ both return an operand, so nothing is ever rounded."""

    def __init__(self, members: Semiring[T]) -> None:
        super().__init__(members.name, members.zero, members.one)
        self._single = _Checked(self, members)
        # Pickle looks for the name of an instance in its module.
        self.__module__ = "tropical"

    def __reduce__(self) -> str:
        return repr(self)

    @abstractmethod
    def _checked(self, value: object, label: str) -> T: ...

    def _choose(self, values: list[object], needs: Needs) -> object:
        values = [as_batch(self, value) for value in values]
        if needs.batch or any(isinstance(value, np.ndarray) for value in values):
            return on_arrays(self._single, values)
        return self._single


class _Widths:
    name = "max-min"
    zero: Width = -math.inf
    one: Width = math.inf

    def add(self, x: Width, y: Width, /) -> Width:
        return y if x < y else x

    def mul(self, x: Width, y: Width, /) -> Width:
        return x if x < y else y


class MaxMin(_Lattice[Width]):
    """The semiring with ⊕ = max, ⊗ = min, 𝟘 = −∞ and 𝟙 = +∞: a path is as wide as its narrowest edge.

    >>> gap = max_min.zero
    >>> Matrix(max_min, [[gap, 5, 2], [gap, gap, 4], [gap, gap, gap]]).star()[0, 2]
    4.0
    """

    dtype = np.float64

    def add_arrays(self, x: Array, y: Array, /) -> Array:
        """⊕ on whole arrays."""
        return np.asarray(np.maximum(x, y))

    def mul_arrays(self, x: Array, y: Array, /) -> Array:
        """⊗ on whole arrays."""
        return np.asarray(np.minimum(x, y))

    def _checked(self, value: object, label: str) -> Width:
        if not isinstance(value, Real | Decimal) or is_time(value) or value != value:
            raise TropicalError(
                f"{label} is {value!r}, which is outside max-min. Give a real number."
            )
        if isinstance(value, Integral):
            return int(value)
        return value if isinstance(value, Fraction | Decimal) else float(value)


class _Truths:
    name = "boolean"
    zero, one = False, True

    def add(self, x: bool, y: bool, /) -> bool:
        return x or y

    def mul(self, x: bool, y: bool, /) -> bool:
        return x and y


class Boolean(_Lattice[bool]):
    """The semiring with ⊕ = or, ⊗ = and, 𝟘 = False and 𝟙 = True: which nodes reach which.

    >>> Matrix(boolean, [[0, 1, 0], [0, 0, 1], [0, 0, 0]]).plus()[0]
    Matrix(boolean, [False, True, True])
    """

    dtype = np.bool_

    def add_arrays(self, x: Array, y: Array, /) -> Array:
        """⊕ on whole arrays."""
        return np.asarray(np.logical_or(x, y))

    def mul_arrays(self, x: Array, y: Array, /) -> Array:
        """⊗ on whole arrays."""
        return np.asarray(np.logical_and(x, y))

    def _checked(self, value: object, label: str) -> bool:
        if not isinstance(value, Real | np.bool_) or is_time(value) or value not in (0, 1):
            raise TropicalError(
                f"{label} is {value!r}, which is outside boolean. Give True or False."
            )
        return bool(value)


max_min = MaxMin(_Widths())
boolean = Boolean(_Truths())
