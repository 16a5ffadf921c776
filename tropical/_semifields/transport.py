"""A semifield carried over by a bijection, and the isomorphisms among the built-in four."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar, cast

import numpy as np

from tropical._algebra.arithmetic import UNBOUNDED
from tropical._algebra.arrays import entrywise
from tropical._algebra.family import Family
from tropical._algebra.protocol import Semifield, require_semifield
from tropical._algebra.workspace import Workspace, _as_batch, unwrapped, workspace
from tropical._errors import TropicalError
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.floats import out_of_range
from tropical._numbers.kinds import is_sympy
from tropical._publishing import Recipe
from tropical._semifields.builtin import BuiltinSemifield, Number, require_builtin

S = TypeVar("S")
T = TypeVar("T")


class TransportedWorkspace(Workspace):
    """The base semifield's workspace, entered and left through the bijection."""

    def __init__(self, semifield: "Transported[object, object]", inner: Workspace) -> None:
        super().__init__(semifield, inner.arithmetic)
        self.rounds, self.approximate = inner.rounds, inner.approximate
        self._family = semifield
        self.base = inner
        self._originals: list[tuple[object, object]] = []

    def accept(self, value: object, label: str, upper: bool = False) -> object:
        accepted = self.base.accept(self._family._to_base(value), label, upper)
        if not (self.batch or self.symbolic or accepted is UNBOUNDED) and len(self._originals) < 64:
            self._originals.append((accepted, value))
        return accepted

    def release(self, value: object) -> object:
        # exp(log(g)) is not always g, and a point on a bound must not stray past it.
        for accepted, original in self._originals if self.rounds else ():
            if accepted == value:
                return original
        return self._family._from_base(self.base.release(value))

    def from_base(self, plain: object) -> object:
        return self._family._from_base(plain)

    def widest_tie(self, values: Sequence[object]) -> float:
        return self.base.widest_tie([self._family._to_base(value) for value in values])

    def release_truth(self, truth: object) -> object:
        return self.base.release_truth(truth)


class Transported(Family[T], Generic[S, T]):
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

    def __reduce__(self) -> Recipe:
        again = partial(transported, name=self.name, zero=self.zero)
        return again, (self._base, self._forward, self._backward)

    def _to_base(self, value: object) -> object:
        """The preimage of a value, or of each entry of an array."""
        value = _as_batch(self, value)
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

    def _workspace(
        self, values: list[object], exact: bool, batch: bool, degree: float, ties: bool
    ) -> Workspace:
        preimages = [self._to_base(value) for value in values]
        inner = workspace(self._base, preimages, exact=exact, batch=batch, degree=degree, ties=ties)
        return TransportedWorkspace(cast("Transported[object, object]", self), inner)


def transported(
    base: Semifield[S],
    forward: Callable[[S], T],
    backward: Callable[[T], S],
    *,
    name: str | None = None,
    zero: T | None = None,
) -> Family[T]:
    """The semifield on the values ``forward(x)``, with the operations of ``base`` carried over.

    ``backward`` is the inverse of ``forward``. Give ``zero`` if ``forward`` cannot map 𝟘 itself.

    >>> from tropical import max_times
    >>> percent = transported(max_times, lambda x: 100 * x, lambda y: y / 100, name="percent")
    >>> percent(50) * 50
    Element(percent, 25)
    """
    require_semifield(base)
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
    source: BuiltinSemifield
    target: BuiltinSemifield

    def __call__(self, value: Number) -> Number:
        start, end = self.source._signature, self.target._signature
        image = self.source(value).value
        if start.additive != end.additive:
            image = _exponential(image, inverse=end.additive)
        if start.maximum == end.maximum:
            return image
        # To the target, the other order's 𝟘 is the absent upper bound, whose inverse is 𝟘.
        space = workspace(self.target, [image], degree=1)
        return space.lower(space.one / space.lift(image, "The value", upper=True))

    def __reduce__(self) -> Recipe:
        return isomorphism, (self.source, self.target)


def isomorphism(source: Semifield[Number], target: Semifield[Number]) -> Callable[[Number], Number]:
    """The map between two built-in semifields that keeps ⊕ and ⊗.

    It negates or inverts between max and min, and is exp or log between plus and times. Those two
    give floats for exact numbers.

    >>> from tropical import max_plus, min_times
    >>> isomorphism(max_plus, min_times)(0), isomorphism(max_plus, min_times)(max_plus.zero)
    (1.0, inf)
    """
    return _Isomorphism(*(require_builtin(field, "isomorphism") for field in (source, target)))
