"""The base of the semirings and semifields that ship with the library."""

from fractions import Fraction
from typing import TypeVar

from tropical._algebra.choice import Automatic, Chooser
from tropical._algebra.element import Element

T = TypeVar("T")


class ShippedSemiring(Chooser[T]):
    """Call it to make an ``Element``."""

    def __init__(self, name: str, zero: T, one: T) -> None:
        self._name, self._zero, self._one = name, zero, one
        self._automatic = Automatic(self)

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
        return self._automatic.add(x, y)

    def mul(self, x: T, y: T, /) -> T:
        return self._automatic.mul(x, y)

    def __call__(self, value: T | Element[T]) -> Element[T]:
        return Element(self, value)

    def __repr__(self) -> str:
        return self.name.replace("-", "_")

    def __setstate__(self, state: dict[str, object]) -> None:
        # Format 1 stored the attributes, with an arithmetic of that release.
        vars(self).update({name: value for name, value in state.items() if name != "_arithmetic"})
        self._automatic = Automatic(self)


class ShippedSemifield(ShippedSemiring[T]):
    """Call it to make an ``Element``."""

    def inv(self, x: T, /) -> T:
        return self._automatic.inv(x)

    def pow(self, x: T, r: Fraction, /) -> T:
        return self._automatic.pow(x, r)
