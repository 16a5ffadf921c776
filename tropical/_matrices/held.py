"""A matrix's entries in the form that its arithmetic computes on, and bringing two to one form."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, boxed
from tropical._algebra.choice import arrays_for
from tropical._algebra.protocol import Semiring
from tropical._algebra.stored_arrays import StoredArray, opened_array, stored_array
from tropical._matrices.scale import Scale, measured
from tropical._numbers.float_arrays import FloatArrays
from tropical._numbers.wide import WideArrays, narrow

T = TypeVar("T")


class Held:
    """Entries are converted when they come in and when they are read, and not in between."""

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

    def part(self, data: Array) -> "Held":
        """Some of the entries, or all in another arrangement."""
        return Held(self.ops, data, None if self.blur is None else self._scale)

    def fits(self, degree: float) -> bool:
        """Whether a product of so many entries stays in range. Bounds that say no are made tight."""
        if not self.scale.fits(degree):
            self._scale = measured(self.ops, self.data, self.blur)
        return self.scale.fits(degree)


def hold(semiring: Semiring[T], plain: Array, label: str) -> Held:
    """A user's entries, checked."""
    ops = arrays_for(semiring, [plain])
    return Held(ops, ops.accept(plain, label))


def stored(held: Held) -> dict[str, StoredArray | None]:
    """The entries and their blur, in plain values."""
    blur = None if held.blur is None else stored_array(np.asarray(held.blur))
    return {"entries": stored_array(held.plain()), "blur": blur}


def opened(semiring: Semiring[T], state: Mapping[str, StoredArray | None], held: Held) -> Held:
    """What was ``stored``. Format 2 has only the blur there, and gave the entries that are ``held``."""
    if (entries := state.get("entries")) is not None:
        held = hold(semiring, opened_array(entries), "The entry")
    if (blur := state["blur"]) is None:
        return held
    return Held(held.ops, held.data, measured(held.ops, held.data, opened_array(blur)))


def alike(semiring: Semiring[T], parts: Sequence[Held]) -> Sequence[Held]:
    """The entries of several matrices in one arithmetic."""
    if all(part.ops.kind == parts[0].ops.kind for part in parts[1:]):
        return parts
    plain = [part.plain() for part in parts]
    ops = arrays_for(semiring, plain)
    return [
        part if part.ops.kind == ops.kind else Held(ops, ops.accept(entries, "The entry"))
        for part, entries in zip(parts, plain, strict=True)
    ]


class Work(NamedTuple):
    """Entries in an arithmetic in which the computation at hand cannot overflow."""

    ops: ArrayArithmetic
    arrays: list[Array]
    home: ArrayArithmetic

    def back(self, result: Array) -> Array:
        """A result in the matrices' own arithmetic."""
        return np.asarray(result if self.ops is self.home else narrow(result))


def working_on(parts: Sequence[Held], degree: float) -> Work:
    """``degree`` is the most entries that one product multiplies."""
    home = parts[0].ops
    if not isinstance(home, FloatArrays) or all(part.fits(degree) for part in parts):
        return Work(home, [part.data for part in parts], home)
    wide = WideArrays(home.semifield, home.signature)
    return Work(wide, [wide.stored(home.floats(part.data)) for part in parts], home)
