"""The one place where plain values enter and leave a computation.

A workspace pairs the arithmetic that suits the inputs with the conversions into and out of it.
Algorithms see only its elements.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from copy import copy
from numbers import Real
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from tropical._algebra.arithmetic import (
    UNBOUNDED,
    Arithmetic,
    arithmetic_of,
    zero_has_no_inverse,
)
from tropical._algebra.arrays import (
    Array,
    ArrayArithmetic,
    anywhere,
    at_index,
    boxed,
    entrywise,
    first_index,
    object_array,
    on_objects,
    require_unmasked,
)
from tropical._algebra.element import Element, Term, is_unbounded, is_zero, wrap
from tropical._algebra.protocol import Semifield, require_same
from tropical._algebra.ties import widest_tie
from tropical._algebra.user_floats import RoundingArithmetic, computes_in_floats
from tropical._errors import TropicalError

T = TypeVar("T")

# No closed-form solver multiplies more inputs than this together.
USUAL_DEGREE = 10


class Workspace:
    """The plain route: values are used as they come."""

    rounds = False
    """Whether the inputs are floats, so that a difference of a rounding error is a tie."""

    approximate = False
    """Whether the arithmetic rounds even when exactness was asked for."""

    reversed_order = False
    """Whether the order is the reverse of the numeric one, which messages point out."""

    widest = math.inf
    """The most by which two results may differ and still tie. Typed inputs make it small."""

    def __init__(self, semifield: Semifield[T], arithmetic: Arithmetic[object]) -> None:
        self.semifield = cast("Semifield[object]", semifield)
        self.arithmetic = arithmetic
        self.batch = isinstance(arithmetic, ArrayArithmetic)
        self.symbolic = arithmetic.symbolic
        self.zero = wrap(arithmetic, arithmetic.zero)
        self.one = wrap(arithmetic, arithmetic.one)
        self.unbounded = wrap(arithmetic, UNBOUNDED)

    @property
    def arrays(self) -> ArrayArithmetic:
        """The arithmetic of a batch workspace."""
        assert isinstance(self.arithmetic, ArrayArithmetic)
        return self.arithmetic

    def accept(self, value: object, label: str, upper: bool = False) -> object:
        """Check and convert a plain value. An ``upper`` bound may come back as UNBOUNDED."""
        if isinstance(self.semifield.one, Real) and (isinstance(value, str) or value != value):
            raise TropicalError(
                f"{label} is {value!r}, which is not a number. Replace it with one."
            )
        return value

    def accept_own(self, value: object, label: str) -> object:
        """Like ``accept``, for an array of the library's own, which nobody changes."""
        return self.accept(value, label)

    def release(self, value: object) -> object:
        """Convert a result to a plain value."""
        return value

    def release_truth(self, truth: object) -> object:
        """Convert the result of a comparison."""
        return truth

    def lift(self, value: object, label: str, upper: bool = False) -> Term:
        """The element for a user's value. ``label`` names it in a refusal."""
        plain = unwrapped(self.semifield, value)
        return wrap(self.arithmetic, self.accept(plain, label, upper))

    def lift_nonzero(self, value: object, label: str, remedy: str, upper: bool = False) -> Term:
        """Like ``lift``, where the problem excludes 𝟘."""
        term = self.lift(value, label, upper)
        if not is_unbounded(term) and anywhere(zero := is_zero(term)):
            place = label + first_index(zero)
            raise TropicalError(f"{place} is the zero element of {self.semifield.name}. {remedy}")
        return term

    def lift_zeros(self, shape: tuple[int, ...]) -> Term:
        """A batch of 𝟘. Adding it gives a result the batch's whole shape."""
        return wrap(self.arithmetic, np.broadcast_to(self.arrays.zero, shape))

    def lower(self, term: Term) -> object:
        """The plain value of a result."""
        return self.release(term.value)

    def lower_batch(self, term: Term, shape: tuple[int, ...]) -> Array:
        """The plain values of a result, read-only and in the batch's whole shape."""
        if np.shape(cast("Array", term.value)) != shape:
            term += self.lift_zeros(shape)
        return np.broadcast_to(np.asarray(self.lower(term)), shape)

    def slack(self, *sizes: Term) -> Term | None:
        """A factor ≥ 𝟙 within which results of these sizes tie; None if nothing is rounded."""
        if not self.rounds:
            return None
        if not self.widest:
            return self.one
        return wrap(self.arithmetic, self.allowance([size.value for size in sizes]))

    def allowance(self, sizes: list[object]) -> object:
        """``slack`` on bare values."""
        allowance = self.arithmetic.rounding(sizes)
        ceiling = None if self.widest == math.inf else self.arithmetic.factor(self.widest)
        return allowance if ceiling is None else self.arithmetic.meet(allowance, ceiling)

    def widest_tie(self, values: Sequence[object]) -> float:
        """``widest`` for these inputs."""
        return math.inf

    def with_ties(self, widest: float) -> "Workspace":
        """This workspace with another ``widest``."""
        if widest == self.widest:
            return self
        changed = copy(self)
        changed.widest = widest
        return changed

    def for_point(self, point: Sequence[object]) -> "Workspace":
        """This workspace, allowing also for the rounding of a point's plain coordinates."""
        if self.widest == math.inf:
            return self
        plain = [unwrapped(self.semifield, x) for x in point]
        # A point that a solver has rounded can look typed by chance.
        rounded = [x for x in plain if isinstance(x, float) and math.isfinite(x) and x % 1]
        own = max([self.widest_tie(plain), *map(math.ulp, rounded)])
        return self.with_ties(self.widest + own * len(plain))

    def logarithms(self, values: Iterable[object]) -> NDArray[np.float64] | None:
        """The images of valid plain values in max-plus floats, if they have any."""
        images = []
        for value in values:
            if (image := self.arithmetic.logarithm(self.accept(value, "A value"))) is None:
                return None
            images.append(image)
        return np.array(images, dtype=np.float64)

    def in_blocks(
        self, function: Callable[[Sequence[Term]], Sequence[Term]], operands: Sequence[Term]
    ) -> Sequence[Term]:
        """Apply a function of elements; a large batch goes through it in cache-sized blocks."""
        if not self.batch:
            return function(operands)

        def on_values(values: list[Array]) -> list[Array]:
            results = function([wrap(self.arithmetic, value) for value in values])
            return [cast("Array", result.value) for result in results]

        values = [cast("Array", operand.value) for operand in operands]
        return [wrap(self.arithmetic, value) for value in self.arrays.in_blocks(on_values, values)]


class _UserFloatWorkspace(Workspace):
    rounds = approximate = True

    def widest_tie(self, values: Sequence[object]) -> float:
        return widest_tie(np.atleast_1d(np.asarray(value, dtype=np.float64)) for value in values)


class EntrywiseWorkspace(Workspace):
    """Arrays of objects, each entry handled by a workspace for single values."""

    def __init__(self, single: Workspace) -> None:
        super().__init__(single.semifield, on_objects(ArrayArithmetic(single.arithmetic)))
        self.single = single
        self.rounds, self.reversed_order = single.rounds, single.reversed_order

    def widest_tie(self, values: Sequence[object]) -> float:
        return self.single.widest_tie([self.gather(value, "A value") for value in values])

    def gather(self, value: object, label: str) -> Array:
        """The array that a user's value stands for."""
        return boxed(_as_batch(self.semifield, value))

    def accept(self, value: object, label: str, upper: bool = False) -> object:
        entries = self.gather(value, label)
        if entries.ndim == 0:
            accepted = self.single.accept(entries.item(), label, upper)
            return accepted if accepted is UNBOUNDED else boxed(accepted)
        result = np.empty(entries.shape, dtype=object)
        for index, entry in np.ndenumerate(entries.astype(object, copy=False)):
            place = label + at_index(index)
            result[index] = self.accept_entry(unwrapped(self.semifield, entry), place, upper)
        return result

    def accept_entry(self, entry: object, label: str, upper: bool) -> object:
        """Check and convert one entry of an array."""
        return self.single.accept(entry, label)

    def release(self, value: object) -> object:
        released = entrywise(self.single.release, value)
        return released if released.ndim else released.item()

    def release_truth(self, truth: object) -> object:
        return self.single.release_truth(truth)


class HasWorkspaces:
    """A semifield that offers more than the plain route."""

    def _workspace(
        self, values: list[object], exact: bool, batch: bool, degree: float, ties: bool
    ) -> Workspace:
        """See ``workspace``."""
        raise NotImplementedError


def unwrapped(semifield: Semifield[T], value: object) -> object:
    """The plain value of an element of this semifield; any other value as it is."""
    if isinstance(value, Element):
        require_same(semifield, value.semifield)
        return value.value
    return value


def _as_batch(semifield: Semifield[T], value: object) -> object:
    """A list or a data series as an array, unless the semifield's own values are such."""
    if isinstance(value, type(semifield.one) | np.generic):
        return value
    require_unmasked(value, "A batch")
    if isinstance(value, list | range):
        entries = [_as_batch(semifield, entry) for entry in value]
        if not any(isinstance(entry, np.ndarray) for entry in entries):
            return object_array(entries)
        if len({boxed(entry).shape for entry in entries}) > 1:
            raise TropicalError("A batch has rows of different lengths. Make them equal.")
        return np.stack([boxed(entry) for entry in entries])
    return np.asarray(value) if hasattr(value, "__array__") else value


def workspace(
    semifield: Semifield[T],
    values: Iterable[object],
    *,
    exact: bool = False,
    batch: bool = False,
    degree: float = USUAL_DEGREE,
    ties: bool = False,
) -> Workspace:
    """The workspace that suits these inputs.

    ``exact`` computes without rounding even on single floats, and rounds the results. ``batch``
    asks for array operations. ``degree`` is the most inputs that one product will multiply.
    ``ties`` says that results will be compared, so that it matters which inputs were typed.
    """
    plain = [unwrapped(semifield, value) for value in values if value is not None]
    if isinstance(semifield, HasWorkspaces):
        space = semifield._workspace(plain, exact, batch, degree, ties)
    else:
        field = cast("Semifield[object]", semifield)
        space = Workspace(field, arithmetic_of(field))
        plain = [_as_batch(field, value) for value in plain]
        if computes_in_floats(field, plain):
            space = _UserFloatWorkspace(field, RoundingArithmetic(field))
        if batch or any(isinstance(value, np.ndarray) for value in plain):
            space = EntrywiseWorkspace(space)
    if ties and space.rounds:
        # What is no number is refused later, under its own name.
        with suppress(ValueError, TypeError):
            return space.with_ties(space.widest_tie(plain))
    return space


def require_invertible(x: Term) -> None:
    """Refuse a divisor that is 𝟘. For speed, the float routes do not look."""
    if not is_unbounded(x) and anywhere(zero := is_zero(x)):
        raise zero_has_no_inverse(x.semifield.name, first_index(zero))


def batch_shape(terms: dict[str, Term]) -> tuple[int, ...]:
    """The shape that the named batches broadcast to."""
    shapes = {name: getattr(term.value, "shape", ()) for name, term in terms.items()}
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} has {shape}" for name, shape in shapes.items() if shape)
        raise TropicalError(
            f"The shapes do not broadcast together: {listed}. Give arrays of one length."
        ) from None
