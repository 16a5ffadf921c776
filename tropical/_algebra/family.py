"""The base of the semirings and semifields that ship with the library."""

from fractions import Fraction
from typing import TypeVar

from tropical._algebra.choice import Automatic, Chooser
from tropical._algebra.element import Element
from tropical._algebra.protocol import Semiring
from tropical._algebra.structures.traits import LINEAR_SEMIFIELD, Traits

T = TypeVar("T")


class ShippedSemiring(Chooser[T]):
    """Call it to make an ``Element``."""

    _traits = Traits(inverses=False, roots=False)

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

    _traits = LINEAR_SEMIFIELD

    def inv(self, x: T, /) -> T:
        return self._automatic.inv(x)

    def pow(self, x: T, r: Fraction, /) -> T:
        return self._automatic.pow(x, r)


class ShippedStructure:
    """A class that is written as a user's would be, and makes an ``Element`` when it is called."""

    def __call__(self: Semiring[T], value: T | Element[T]) -> Element[T]:
        return Element(self, value)

    def __repr__(self: Semiring[T]) -> str:
        return self.name.replace("-", "_")
