"""A semifield carried over by a bijection, and the isomorphisms among the built-in four."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar, cast

import numpy as np

from tropical._algebra.arrays import as_batch, entrywise
from tropical._algebra.choice import Needs, arithmetic_for
from tropical._algebra.family import ShippedSemifield
from tropical._algebra.operations import Bijection, unwrapped
from tropical._algebra.protocol import Semifield
from tropical._algebra.structures.traits import Traits, require_roots, traits_of
from tropical._errors import TropicalError
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.floats import out_of_range
from tropical._numbers.kinds import is_sympy
from tropical._numbers.real import Number, RealSemifield, require_builtin
from tropical._publishing import Recipe

S = TypeVar("S")
T = TypeVar("T")

_MOST_REMEMBERED = 64


class _Crossing(Generic[S, T]):
    """The way into the base and back, for one computation.

    exp(log(g)) is not always g, and a point on a bound must not stray past it. So a result that
    equals the preimage of an input comes back as that input.
    """

    def __init__(self, semifield: Transported[S, T]) -> None:
        self._semifield = semifield
        self._originals: dict[float, object] = {}

    def inward(self, value: object) -> object:
        preimage = self._semifield._to_base(value)
        if isinstance(preimage, float) and len(self._originals) < _MOST_REMEMBERED:
            self._originals.setdefault(preimage, value)
        return preimage

    def outward(self, value: object) -> object:
        if isinstance(value, float) and value in self._originals:
            return self._originals[value]
        return self._semifield._from_base(value)


class Transported(ShippedSemifield[T], Generic[S, T]):
    """See ``transported``."""

    def __init__(
        self,
        base: Semifield[S],
        forward: Callable[[S], T],
        backward: Callable[[T], S],
        name: str,
        zero: T,
    ) -> None:
        super().__init__(name, zero, forward(base.one))
        self._base, self._forward, self._backward = base, forward, backward

    @property
    def _traits(self) -> Traits:  # type: ignore[override]
        return traits_of(self._base)

    def __reduce__(self) -> Recipe:
        again = partial(transported, name=self.name, zero=self.zero)
        return again, (self._base, self._forward, self._backward)

    def _to_base(self, value: object) -> object:
        """The preimage of a value, or of each entry of an array."""
        value = as_batch(self, value)
        if isinstance(value, np.ndarray):
            return entrywise(self._to_base, value)
        plain = cast("T", unwrapped(self, value))
        try:
            return self._base.zero if plain == self.zero else self._backward(plain)
        except (ArithmeticError, ValueError, TypeError) as error:
            raise TropicalError(
                f"{plain!r} is outside {self.name}: the backward map fails on it ({error})."
            ) from error

    def _from_base(self, value: object) -> object:
        """The image of a value, or of each entry of an array."""
        if isinstance(value, np.ndarray):
            return entrywise(self._from_base, value)
        return self.zero if value == self._base.zero else self._forward(cast("S", value))

    def _choose(self, values: list[object], needs: Needs) -> object:
        inner = arithmetic_for(self._base, map(self._to_base, values), needs)
        crossing = _Crossing(self)
        if inner.rounds and not inner.batch:
            return inner.carried(self, Bijection(crossing.inward, crossing.outward))
        return inner.carried(self, Bijection(self._to_base, self._from_base))


def transported(
    base: Semifield[S],
    forward: Callable[[S], T],
    backward: Callable[[T], S],
    *,
    name: str | None = None,
    zero: T | None = None,
) -> ShippedSemifield[T]:
    """The semifield on the values ``forward(x)``, with the operations of ``base`` carried over.

    Args:
        base: Any semifield.
        forward: A bijection from its values to the new ones.
        backward: The inverse of ``forward``.
        name: The name in messages.
        zero: The image of 𝟘, if ``forward`` cannot map 𝟘 itself.

    >>> percent = transported(max_times, lambda x: 100 * x, lambda y: y / 100, name="percent")
    >>> percent(50) * 50
    Element(percent, 25)
    """
    require_roots(base, "transported()")
    if zero is None:
        try:
            zero = forward(base.zero)
        except (ArithmeticError, ValueError, TypeError) as error:
            raise TropicalError(
                f"The forward map fails on the zero element {base.zero!r} ({error}). "
                "Give its image as zero=..."
            ) from error
    return Transported(base, forward, backward, name or f"transported {base.name}", zero)


def _exponential(value: Number, inverse: bool) -> Number:
    if is_sympy(value):
        import sympy

        return sympy.log(value) if inverse else sympy.exp(value)
    try:
        with np.errstate(divide="ignore", over="raise", under="raise"):
            image = (np.log if inverse else np.exp)(as_floats(value, "The value"))
    except FloatingPointError:
        raise out_of_range() from None
    return image if image.ndim else float(image)


@dataclass(frozen=True)
class _Isomorphism:
    source: RealSemifield
    target: RealSemifield

    def __call__(self, value: Number) -> Number:
        start, end = self.source._signature, self.target._signature
        image = self.source(value).value
        if start.additive != end.additive:
            image = _exponential(image, inverse=end.additive)
        if start.maximum == end.maximum:
            return image
        # To the target, the other order's 𝟘 is the absent upper bound, whose inverse is 𝟘.
        if end.is_top(image):
            return self.target.zero
        chosen = arithmetic_for(self.target, [image], Needs(degree=1))
        return chosen.release(chosen.inv(chosen.accept(image, "The value", upper=True)))

    def __reduce__(self) -> Recipe:
        return isomorphism, (self.source, self.target)


def isomorphism(source: Semifield[Number], target: Semifield[Number]) -> Callable[[Number], Number]:
    """The map from the built-in semifield ``source`` to ``target`` that keeps ⊕ and ⊗.

    It negates or inverts between max and min, and is exp or log between plus and times. Those two
    give floats for exact numbers.

    >>> isomorphism(max_plus, min_times)(0), isomorphism(max_plus, min_times)(max_plus.zero)
    (1.0, inf)
    """
    return _Isomorphism(*(require_builtin(field, "isomorphism") for field in (source, target)))
