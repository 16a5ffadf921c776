"""Tuples with one value from each of several structures: the usual order that is not linear."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Generic, TypeVar

from tropical._algebra.choice import Needs, arithmetic_for, automatic, once_rounded
from tropical._algebra.element import Element
from tropical._algebra.family import ShippedStructure
from tropical._algebra.protocol import Semifield, Semiring, as_declared, require_semiring
from tropical._algebra.structures.traits import traits_of
from tropical._algebra.workspace import Workspace
from tropical._errors import TropicalError
from tropical._publishing import Recipe

T = TypeVar("T")

# As floats, larger integers would tie with their neighbours.
_LARGEST_AS_FLOAT = 10**12


def _value_in(factor: Semifield[T], part: T) -> T:
    value = Element(factor, part).value
    if (
        isinstance(value, float)
        and isinstance(part, Integral)
        and abs(int(part)) > _LARGEST_AS_FLOAT
    ):
        return automatic(factor).accept(Fraction(int(part)), "An entry")
    return value


@dataclass(frozen=True, repr=False)
class DirectProduct(ShippedStructure, Generic[T]):
    """See ``direct_product``."""

    factors: tuple[Semifield[T], ...]
    linear = False

    @property
    def name(self) -> str:
        return f"direct_product({', '.join(factor.name for factor in self.factors)})"

    @property
    def zero(self) -> tuple[T, ...]:
        return tuple(factor.zero for factor in self.factors)

    @property
    def one(self) -> tuple[T, ...]:
        return tuple(factor.one for factor in self.factors)

    def __reduce__(self) -> Recipe:
        return direct_product, self.factors

    def _parts(self, x: tuple[T, ...]) -> Iterator[tuple[Semifield[T], T]]:
        return zip(self.factors, x, strict=True)

    def coerce(self, x: tuple[T, ...]) -> tuple[T, ...]:
        if not isinstance(x, tuple) or len(x) != len(self.factors):
            raise ValueError(f"Give a tuple of {len(self.factors)} values.")
        if any(getattr(part, "free_symbols", None) for part in x):
            raise ValueError("For symbols, use each factor by itself.")
        return tuple(_value_in(factor, part) for factor, part in self._parts(x))

    def add(self, x: tuple[T, ...], y: tuple[T, ...], /) -> tuple[T, ...]:
        return tuple(f.add(a, b) for f, a, b in zip(self.factors, x, y, strict=True))

    def mul(self, x: tuple[T, ...], y: tuple[T, ...], /) -> tuple[T, ...]:
        # On the decimals, so that 0.1 + 0.2 ties with 0.3 even where nothing allows for rounding.
        return tuple(once_rounded(f, a, b) for f, a, b in zip(self.factors, x, y, strict=True))


class ProductOfSemirings(DirectProduct[T]):
    def star(self, x: tuple[T, ...], /) -> tuple[T, ...]:
        stars = []
        for factor, part in self._parts(x):
            arithmetic = arithmetic_for(factor, [part], Needs())
            if (star := arithmetic.star(arithmetic.accept(part, "The value"))) is None:
                raise ValueError(f"{part!r} has no star in {factor.name}.")
            stars.append(arithmetic.release(star))
        return tuple(stars)


class ProductWithInverses(DirectProduct[T]):
    def coerce(self, x: tuple[T, ...]) -> tuple[T, ...]:
        x = super().coerce(x)
        if x != self.zero and any(part == factor.zero for factor, part in self._parts(x)):
            raise ValueError("It would have no inverse. Make every entry a zero element, or none.")
        return x

    def inv(self, x: tuple[T, ...], /) -> tuple[T, ...]:
        return tuple(factor.inv(part) for factor, part in self._parts(x))


class ProductWithRoots(ProductWithInverses[T]):
    def pow(self, x: tuple[T, ...], r: Fraction, /) -> tuple[T, ...]:
        return tuple(factor.pow(part, r) for factor, part in self._parts(x))

    def tolerance(self, x: tuple[T, ...], /) -> tuple[T, ...]:
        """That of each factor, which on exact numbers is 𝟙."""
        spaces = [(Workspace(factor, [part]), part) for factor, part in self._parts(x)]
        return tuple(space.lower(space.slack(space.lift(part, "x"))) for space, part in spaces)


def direct_product(*factors: Semiring[T]) -> DirectProduct[T]:
    """The tuples with one value of each of the ``factors``, added and multiplied entry by entry.

    Its order is not linear. A product of semifields is one again, and there only the tuple of all
    zero elements may hold one. With any other factor, a completed one too, it is a semiring.

    >>> pairs = direct_product(max_plus, max_times)
    >>> pairs((1, 5)) * (1, 2) + (3, 4)
    Element(direct_product(max_plus, max_times), (3.0, 10.0))
    """
    if len(factors) < 2:
        raise TropicalError("Give two or more factors, as in direct_product(max_plus, max_times).")
    for factor in factors:
        require_semiring(factor)
    traits, fields = list(map(traits_of, factors)), tuple(map(as_declared, factors))
    if not all(x.residuates and not x.top for x in traits):
        return ProductOfSemirings(fields)
    return ProductWithRoots(fields) if all(x.roots for x in traits) else ProductWithInverses(fields)
