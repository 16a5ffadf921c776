"""Rank-k max-plus: tuples added entry by entry and compared lexicographically."""

import math
from fractions import Fraction
from typing import TypeAlias, cast

import numpy as np

from tropical._algebra.arithmetic import Arithmetic
from tropical._algebra.family import Family
from tropical._algebra.workspace import EntrywiseWorkspace, Workspace, unwrapped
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


class _TupleWorkspace(Workspace):
    """Always exact inside: a rounding error in one entry would outweigh all the later ones."""

    def __init__(self, semifield: "Lexicographic", floats: bool) -> None:
        arithmetic = Arithmetic(_ExactTuples(semifield.name, semifield._rank))
        super().__init__(semifield, cast("Arithmetic[object]", arithmetic))
        self._rank = semifield._rank
        self._floats = floats

    def accept(self, value: object, label: str, upper: bool = False) -> object:
        if isinstance(value, tuple | list) and len(value) == self._rank:
            entries = tuple(as_exact(entry, f"{label}, in one entry,") for entry in value)
            if entries == self.zero.value or all(isinstance(e, Fraction) for e in entries):
                return entries
        raise TropicalError(
            f"{label} is {value!r}, which is outside {self.semifield.name}. Give a tuple of "
            f"{self._rank} finite numbers, or {self.zero.value} for the zero element."
        )

    def release(self, value: object) -> object:
        return tuple(map(float, cast("Ranked", value))) if self._floats else value


class Lexicographic(Family[Ranked]):
    """See ``lexicographic``."""

    def __init__(self, rank: int) -> None:
        super().__init__(f"lexicographic({rank})", (-math.inf,) * rank, (0.0,) * rank)
        self._rank = rank

    def __reduce__(self) -> Recipe:
        return lexicographic, (self._rank,)

    def _workspace(
        self, values: list[object], exact: bool, batch: bool, degree: float, ties: bool
    ) -> Workspace:
        arrays = [value for value in values if isinstance(value, np.ndarray)]
        tuples = [*values, *(unwrapped(self, entry) for array in arrays for entry in array.flat)]
        entries = (entry for value in tuples if isinstance(value, tuple | list) for entry in value)
        single = _TupleWorkspace(self, all(kind_of(entry) == Kind.FLOAT for entry in entries))
        return EntrywiseWorkspace(single) if batch or arrays else single


def lexicographic(rank: int) -> Family[Ranked]:
    """Max-plus on tuples of ``rank`` numbers, in which later entries break ties.

    ⊕ takes the lexicographically greater tuple, and ⊗ adds entry by entry.

    >>> pairs = lexicographic(2)
    >>> pairs((1, 5)) * (1, 1) + (2, 3)
    Element(lexicographic(2), (2.0, 6.0))
    """
    if not is_whole(rank) or rank < 1:
        raise TropicalError(f"The rank must be a whole number from 1 up, but it is {rank!r}.")
    return Lexicographic(int(rank))
