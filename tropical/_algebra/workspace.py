"""Where a solver's plain values become elements, once, and its results become plain again."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from typing import Generic, TypeVar, cast

import numpy as np

from tropical._algebra.arrays import first_index
from tropical._algebra.choice import Needs, arithmetic_for_plain
from tropical._algebra.element import Element, wrap
from tropical._algebra.operations import Arithmetic, unwrapped
from tropical._algebra.protocol import Semifield, as_declared
from tropical._algebra.structures.formal_roots import FormalRoots
from tropical._algebra.structures.traits import require_semifield
from tropical._algebra.ties import step_at
from tropical._errors import TropicalError

T = TypeVar("T")


class Workspace(Generic[T]):
    """The arithmetic that suits a solver's inputs, with the ways into it and out of it.

    ``@generic`` does all this for a function without comparisons. Use a workspace where a solver
    has to decide ties, or to keep elements for later.

    Args:
        semifield: Any semifield.
        values: All the inputs, or enough of them to tell the kind of number and whether they were
            typed. None is skipped.
        exact: Compute on fractions even if the inputs are single floats, and round the results.
        batch: Compute on arrays even if the inputs are single values.
        degree: The most inputs that one product multiplies, so that floats do not overflow.

    >>> space = Workspace(max_plus, [0.1, 0.2], exact=True)
    >>> space.lower(space.lift(0.1, "a") * space.lift(0.2, "b"))
    0.3
    """

    def __init__(
        self,
        semifield: Semifield[T],
        values: Iterable[object],
        *,
        exact: bool = False,
        batch: bool = False,
        degree: float = math.inf,
    ) -> None:
        self._inputs = [unwrapped(semifield, value) for value in values if value is not None]
        self._arithmetic = self._chosen(semifield, Needs(degree, exact, batch, True))
        self._is_exact = exact
        # Arrays are looked at now, as their owner may change them. Single values can wait.
        self._known_widest: float | None = None
        if self._arithmetic.batch:
            self._known_widest, self._inputs = self._widest_for(self._inputs), []

    def _chosen(self, semifield: Semifield[T], needs: Needs) -> Arithmetic[T]:
        return arithmetic_for_plain(require_semifield(semifield, "A solver"), self._inputs, needs)

    @property
    def semifield(self) -> Semifield[T]:
        """The semifield of the inputs."""
        return as_declared(self._arithmetic.semifield)

    @property
    def batch(self) -> bool:
        """Whether elements are arrays, so that a comparison gives a mask."""
        return self._arithmetic.batch

    @property
    def symbolic(self) -> bool:
        """Whether elements are formulas, so that a comparison gives a condition."""
        return self._arithmetic.symbolic

    @property
    def zero(self) -> Element[T]:
        """𝟘."""
        return wrap(self._arithmetic, self._arithmetic.zero)

    @property
    def one(self) -> Element[T]:
        """𝟙."""
        return wrap(self._arithmetic, self._arithmetic.one)

    def lift(self, value: object, label: str) -> Element[T]:
        """The element for a plain value, which is checked. ``label`` names it in a refusal."""
        arithmetic = self._arithmetic
        return wrap(arithmetic, arithmetic.accept(unwrapped(arithmetic.semifield, value), label))

    def lower(self, x: Element[T]) -> T:
        """The plain value of a result."""
        return self._arithmetic.release(x._value)

    def total(self, x: Element[T], axis: int = 0) -> Element[T]:
        """⊕ of a batch along an axis.

        >>> space = Workspace(max_plus, [], batch=True)
        >>> space.lower(space.total(space.lift([[1, 5], [7, 2]], "x"), axis=1))
        array([5., 7.])
        """
        return wrap(self._arithmetic, self._arithmetic.total(x._value, axis))

    def slack(self, *sizes: Element[T]) -> Element[T]:
        """The factor ≥ 𝟙 within which results of these sizes tie. On exact numbers it is 𝟙.

        Write ``x <= y * space.slack(x, y)`` for "x is at most y, or ties with it".

        >>> space = Workspace(max_plus, [0.1, 0.2, 0.3])
        >>> a, b, c = (space.lift(x, "A value") for x in (0.1, 0.2, 0.3))
        >>> a * b <= c, a * b <= c * space.slack(a, b, c)
        (False, True)
        """
        arithmetic = self._arithmetic
        if not self._forgives:
            return self.one
        return wrap(arithmetic, arithmetic.allowance([x._value for x in sizes], self._widest))

    @property
    def _widest(self) -> float:
        if self._known_widest is None:
            self._known_widest = self._widest_for(self._inputs)
            self._inputs = []
        return self._known_widest

    def _widest_for(self, plain: Sequence[object]) -> float:
        arithmetic = self._arithmetic
        if not arithmetic.rounds:
            return math.inf
        try:
            values = list(map(arithmetic.inward, plain)) if arithmetic._bijections else plain
            return arithmetic.widest_tie(values)
        except (ValueError, TypeError):
            return math.inf  # What is no number is refused under its own name when it is lifted.

    @property
    def _forgives(self) -> bool:
        """Whether unequal results can tie."""
        return self._arithmetic.rounds and self._widest > 0

    def _with_ties(self, widest: float) -> "Workspace[T]":
        changed = copy(self)
        changed._inputs, changed._known_widest = [], widest
        return changed

    def _for_point(self, point: Sequence[object]) -> "Workspace[T]":
        """This workspace, allowing also for the rounding of a point's plain coordinates."""
        if self._widest == math.inf:
            return self
        plain = [unwrapped(self.semifield, x) for x in point]
        # A point that a solver has rounded can look typed by chance.
        rounded = [x for x in plain if isinstance(x, float) and math.isfinite(x) and x % 1]
        own = max([self._widest_for(plain), *map(step_at, rounded)])
        return self._with_ties(self._widest + own * len(plain))

    def _lift_nonzero(
        self, value: object, label: str, remedy: str, upper: bool = False
    ) -> Element[T]:
        arithmetic = self._arithmetic
        held = arithmetic.accept(unwrapped(arithmetic.semifield, value), label, upper)
        if arithmetic.holds_zero(held):
            place = label + first_index(arithmetic.is_zero(held))
            raise TropicalError(f"{place} is the zero element of {self.semifield.name}. {remedy}")
        return wrap(arithmetic, held)

    def _lift_upper(self, value: object, label: str) -> Element[T] | None:
        """An upper bound, or None if it is absent."""
        arithmetic = self._arithmetic
        plain = unwrapped(arithmetic.semifield, value)
        if plain is None or arithmetic.is_top(arithmetic.inward(plain)):
            return None
        remedy = "No point lies below it. For no bound, use None."
        return self._lift_nonzero(plain, label, remedy, upper=True)

    def _shape(self, elements: Mapping[str, Element[T]]) -> tuple[int, ...]:
        """The shape that the named batches broadcast to."""
        return self._arithmetic.common_shape({name: x._value for name, x in elements.items()})

    def _broadcast(self, x: Element[T], shape: tuple[int, ...]) -> Element[T]:
        return wrap(self._arithmetic, self._arithmetic.broadcast(x._value, shape))

    def _lower_batch(self, x: Element[T], shape: tuple[int, ...]) -> T:
        """The plain value of a result; a batch is read-only, and has the whole shape."""
        plain = self.lower(self._broadcast(x, shape) if shape else x)
        if isinstance(plain, np.ndarray) and self.batch:
            plain.flags.writeable = False
        return plain

    def _in_blocks(
        self,
        function: Callable[[Sequence[Element[T]]], Sequence[Element[T]]],
        operands: Sequence[Element[T]],
    ) -> Sequence[Element[T]]:
        """Apply a function of elements; a large batch goes through it in cache-sized blocks."""
        if not self.batch:
            return function(operands)
        results = self._arithmetic.in_blocks(
            on_values(self._arithmetic, function), [operand._value for operand in operands]
        )
        return [wrap(self._arithmetic, value) for value in results]


class SemiringSpace(Workspace[T]):
    """For a job that only adds and multiplies."""

    def _chosen(self, semifield: Semifield[T], needs: Needs) -> Arithmetic[T]:
        return arithmetic_for_plain(semifield, self._inputs, needs)


class FormalRootSpace(Workspace[T]):
    """For a job that compares roots. One that does not exist is refused only when it is lowered."""

    def _chosen(self, semifield: Semifield[T], needs: Needs) -> Arithmetic[T]:
        chosen = arithmetic_for_plain(semifield, self._inputs, needs)
        if chosen.traits.roots or chosen.batch:
            return chosen
        return cast("Arithmetic[T]", FormalRoots(semifield))


def on_values(
    arithmetic: Arithmetic[T], function: Callable[[Sequence[Element[T]]], Sequence[Element[T]]]
) -> Callable[[Sequence[T]], Sequence[T]]:
    """A function of elements, as one of the values that an arithmetic holds."""
    return lambda values: [
        x._value for x in function([wrap(arithmetic, value) for value in values])
    ]
