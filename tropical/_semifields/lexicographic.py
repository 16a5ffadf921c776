"""Rank-k max-plus: tuples added entry by entry and compared lexicographically."""

import math
from collections.abc import Hashable
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from tropical._algebra.array_arithmetic import EntrywiseArrays
from tropical._algebra.arrays import Array, boxed
from tropical._algebra.choice import Needs
from tropical._algebra.family import ShippedSemifield
from tropical._algebra.operations import unwrapped
from tropical._algebra.structures.plain import PlainArithmetic
from tropical._errors import TropicalError
from tropical._numbers.exact import as_exact
from tropical._numbers.kinds import Kind, is_whole, kind_of
from tropical._publishing import Recipe

Ranked: TypeAlias = tuple[float | Fraction, ...]


class _ExactTuples:
    def __init__(self, name: str, rank: int) -> None:
        self.name = name
        self.zero: Ranked = (-math.inf,) * rank
        self.one: Ranked = (Fraction(0),) * rank

    def add(self, x: Ranked, y: Ranked) -> Ranked:
        return max(x, y)

    def mul(self, x: Ranked, y: Ranked) -> Ranked:
        return tuple(left + right for left, right in zip(x, y, strict=True))

    def inv(self, x: Ranked) -> Ranked:
        return tuple(-entry for entry in x)

    def pow(self, x: Ranked, r: Fraction) -> Ranked:
        return tuple(entry * r for entry in x)


class _TupleArithmetic(PlainArithmetic[Ranked]):
    """Always exact inside: a rounding error in one entry would outweigh all the later ones."""

    def __init__(self, semifield: "Lexicographic", floats: bool) -> None:
        super().__init__(semifield, _ExactTuples(semifield.name, semifield._rank))
        self._floats = floats

    @property
    def kind(self) -> Hashable:
        return type(self), self._floats

    def read(self, value: object, label: str, upper: bool) -> Ranked:
        rank = len(self.one)
        if isinstance(value, tuple | list) and len(value) == rank:
            entries = tuple(as_exact(entry, f"{label}, in one entry,") for entry in value)
            finite = tuple(entry for entry in entries if isinstance(entry, Fraction))
            if len(finite) == rank or entries == self.zero:
                return finite or self.zero
        raise TropicalError(
            f"{label} is {value!r}, which is outside {self.semifield.name}. Give a tuple of "
            f"{rank} finite numbers, or {self.zero} for the zero element."
        )

    def write(self, value: Ranked) -> object:
        return tuple(map(float, value)) if self._floats else value


def _one_or_many(value: object, label: str) -> Array:
    """A list is a value here, so only an array is a batch."""
    return boxed(value)


class Lexicographic(ShippedSemifield[Ranked]):
    """See ``lexicographic``."""

    def __init__(self, rank: int) -> None:
        super().__init__(f"lexicographic({rank})", (-math.inf,) * rank, (0.0,) * rank)
        self._rank = rank

    def __reduce__(self) -> Recipe:
        return lexicographic, (self._rank,)

    def _choose(self, values: list[object], needs: Needs) -> object:
        arrays = [value for value in values if isinstance(value, np.ndarray)]
        tuples = [*values, *(unwrapped(self, entry) for array in arrays for entry in array.flat)]
        entries = (entry for value in tuples if isinstance(value, tuple | list) for entry in value)
        single = _TupleArithmetic(self, all(kind_of(entry) == Kind.FLOAT for entry in entries))
        return EntrywiseArrays(single, _one_or_many) if needs.batch or arrays else single


def lexicographic(rank: int) -> ShippedSemifield[Ranked]:
    """Max-plus on tuples of ``rank`` numbers, in which later entries break ties.

    ⊕ takes the lexicographically greater tuple, and ⊗ adds entry by entry.

    >>> pairs = lexicographic(2)
    >>> pairs((1, 5)) * (1, 1) + (2, 3)
    Element(lexicographic(2), (2.0, 6.0))
    """
    if not is_whole(rank) or rank < 1:
        raise TropicalError(f"The rank must be a whole number from 1 up, but it is {rank!r}.")
    return Lexicographic(int(rank))
