"""A matrix's entries in the form that its arithmetic computes on, and bringing two to one form."""

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, boxed
from tropical._algebra.choice import arrays_for
from tropical._algebra.protocol import Semiring
from tropical._algebra.stored_arrays import StoredArray, opened_array, stored_array
from tropical._algebra.structures.formal_roots import FormalRootArrays
from tropical._algebra.ties import rounding_error
from tropical._errors import needs_cases
from tropical._matrices.precision.exactness import typed_as_whole
from tropical._matrices.precision.scale import PlainScale, Scale, measured
from tropical._numbers.float_arrays import FloatArrays
from tropical._numbers.wide import WideArrays, narrow

T = TypeVar("T")


class Entries:
    """They are converted when they come in and when they are read, and not in between."""

    __slots__ = ("_scale", "data", "ops")

    def __init__(self, ops: ArrayArithmetic, data: Array, scale: Scale | None = None) -> None:
        self.ops, self.data, self._scale = ops, data, scale

    @property
    def scale(self) -> Scale:
        if self._scale is None:
            self._scale = measured(self.ops, self.data)
        return self._scale

    @property
    def blur(self) -> Array | None:
        return None if self._scale is None else self._scale.blur()

    def plain(self) -> Array:
        """The entries as the user gets them."""
        return boxed(self.ops.release(self.data))

    def part(self, data: Array) -> "Entries":
        """Some of the entries, or all in another arrangement."""
        return Entries(self.ops, data, None if self.blur is None else self._scale)

    def fits(self, degree: float) -> bool:
        """Whether a product of so many entries stays in range. Bounds that say no are made tight."""
        if not self.scale.fits(degree):
            self._scale = measured(self.ops, self.data, self.blur)
        return self.scale.fits(degree)


def hold(semiring: Semiring[T], plain: Array, label: str) -> Entries:
    """A user's entries, checked."""
    ops = arrays_for(semiring, [plain])
    return Entries(ops, ops.accept(plain, label))


def stored(own: Entries) -> dict[str, StoredArray | None]:
    """The entries and their blur, in plain values."""
    blur = None if own.blur is None else stored_array(np.asarray(own.blur))
    return {"entries": stored_array(own.plain()), "blur": blur}


def opened(semiring: Semiring[T], state: Mapping[str, StoredArray | None], own: Entries) -> Entries:
    """What was ``stored``. Format 2 has only the blur there, and gave its ``own`` entries."""
    if (entries := state.get("entries")) is not None:
        own = hold(semiring, opened_array(entries), "The entry")
    if (blur := state["blur"]) is None:
        return own
    return Entries(own.ops, own.data, measured(own.ops, own.data, opened_array(blur)))


def alike(semiring: Semiring[T], parts: Sequence[Entries]) -> Sequence[Entries]:
    """The entries of several matrices in one arithmetic."""
    if all(part.ops.kind == parts[0].ops.kind for part in parts[1:]):
        return parts
    plain = [part.plain() for part in parts]
    ops = arrays_for(semiring, plain)
    return [
        part if part.ops.kind == ops.kind else Entries(ops, ops.accept(entries, "The entry"))
        for part, entries in zip(parts, plain, strict=True)
    ]


def require_values(entries: Entries, purpose: str, call: str = "") -> None:
    """Refuse symbols, for a job that has to compare. The ``call`` is the method's, if the purpose is not."""
    if entries.ops.symbolic:
        matrix = "Matrix(a.semifield, [[a, b], [c, d]])"
        raise needs_cases(purpose, f"lambda a, b, c, d: {matrix}.{call or purpose}")


def common_blur(parts: Sequence[Entries]) -> Array | None:
    """What has cancelled in all of them together."""
    blurs = [blur for part in parts if (blur := part.blur) is not None]
    return reduce(parts[0].ops.mul, blurs) if blurs else None


class Operands(NamedTuple):
    """The entries for one computation, in an arithmetic that cannot overflow in it and has their blur."""

    ops: ArrayArithmetic
    arrays: list[Array]

    def back(self, result: Array) -> Array:
        """A result in the matrices' own arithmetic."""
        if isinstance(self.ops, FormalRootArrays):
            return self.ops.taken(result)
        return np.asarray(narrow(result) if isinstance(self.ops, WideArrays) else result)

    def with_roots(self) -> "Operands":
        """The same where every root can be formed, even if it does not exist."""
        if self.ops.traits.roots:
            return self
        ops = FormalRootArrays(self.ops)
        return Operands(ops, list(map(ops.held, self.arrays)))


def operands_of(parts: Sequence[Entries], degree: float) -> Operands:
    """``degree`` is the most entries that one product multiplies."""
    home, blur = parts[0].ops, common_blur(parts)
    if not isinstance(home, FloatArrays) or all(part.fits(degree) for part in parts):
        return Operands(home.carrying(blur), [part.data for part in parts])
    wide = WideArrays(home.semifield, home.signature)
    wide = wide.carrying(None if blur is None else wide.one)
    return Operands(wide, [wide.stored(home.floats(part.data)) for part in parts])


def without_top(ops: ArrayArithmetic, a: Array, degree: float) -> Operands:
    """For entries none of which is ⊤. Floats of a completed built-in semifield go to that semifield."""
    base = getattr(ops.semifield, "_builtin_base", None)
    if base is None or a.dtype == object:
        return Operands(ops, [a])
    floats = arrays_for(base, [a])
    # A completion takes every product to be rounded, though those of modest whole numbers are not.
    is_whole = measured(floats, a).is_whole and rounding_error(abs(float(ops.blur or 0))) < 1
    return operands_of(
        [Entries(floats, a, measured(floats, a, None if is_whole else ops.blur))], degree
    )


def finite_operands(own: Entries, degree: float) -> Operands:
    """``operands_of`` one matrix, for a computation whose results are ⊤ only if an entry is."""
    ops, (a,) = operands = operands_of([own], degree)
    if ops.top_element is None or ops.holds_top(a):
        return operands
    return without_top(ops, a, degree)


def picked_from(parts: Sequence[Entries], data: Array) -> Entries:
    """Entries each of which comes from one of the parts."""
    scale = None
    if any(part.blur is not None for part in parts):
        scale = reduce(lambda x, y: x.plus(y), (part.scale for part in parts))
    return Entries(parts[0].ops, parts[0].ops.settled(data), scale)


def products_of(left: Entries, right: Entries, data: Array) -> Entries:
    """Entries that are sums of products of one entry from each."""
    return Entries(left.ops, left.ops.settled(data), left.scale.times(right.scale))


def quotients_of(divisors: Entries, dividends: Entries, data: Array) -> Entries:
    """Entries that are made of quotients of one entry from each."""
    scale = divisors.scale.inverted().times(dividends.scale)
    return Entries(divisors.ops, divisors.ops.settled(data), scale)


def typed_product(left: Entries, right: Entries) -> Entries | None:
    """A square table times a table or a vector, without rounding, if all entries are typed decimals."""
    whole = typed_as_whole(left.ops, [left.data, right.data], terms=2)
    if whole is None or not right.data.size:
        return None
    a, x = whole.arrays
    product = left.ops.product(a, x.reshape(len(x), -1)).reshape(x.shape)
    return Entries(left.ops, np.asarray(product, dtype=np.float64) / whole.scale + 0.0)


def scaled(own: Entries, factor: Entries, operation: Literal["*", "left *", "/"]) -> Entries:
    """Each entry with a scalar."""
    ops, arrays = operands = operands_of([own, factor], degree=2)
    if operation == "/":
        ops.require_invertible(arrays[1])
    # Sums of typed decimals are typed decimals.
    whole = typed_as_whole(ops, [np.atleast_1d(x) for x in arrays[::-1]], terms=2)
    x, a = arrays[::-1] if whole is None else whole.arrays
    if operation == "/":
        result = ops.div(a, x)
    elif operation == "left *":
        result = ops.mul(x, a)
    else:
        result = ops.mul(a, x)
    if whole is not None:
        return Entries(own.ops, np.asarray(result, dtype=np.float64) / whole.scale + 0.0)
    if operation == "/":
        quotients = quotients_of(factor, own, operands.back(result))
        has_top = ops.top_element is not None
        if has_top and isinstance(quotients.scale, PlainScale) and ops.widest_tie([x]) == math.inf:
            # A mean of a cycle is as uncertain as the entries, and here the least excess gives ⊤.
            size, blur = ops.total(ops.magnitude(own.data).ravel()), quotients.blur
            scale = quotients.scale.blurred(size if blur is None else ops.add(size, blur))
            return Entries(own.ops, quotients.data, scale)
        return quotients
    return products_of(own, factor, operands.back(result))
