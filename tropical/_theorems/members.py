"""The members of a collected coefficient that can matter. Long lists of floats are screened as arrays."""

from collections.abc import Iterator
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from tropical._algebra.arrays import Array
from tropical._algebra.element import Element
from tropical._algebra.ties import contenders
from tropical._algebra.workspace import Workspace
from tropical._derivation.collection import Collection
from tropical._derivation.expansion import Contribution
from tropical._numbers.float_arrays import FloatArrays
from tropical._numbers.real import RealSemifield
from tropical._symbolic.evaluation import Indexed
from tropical._symbolic.families import free_indices
from tropical._symbolic.formula import Atom, Symbol, atoms
from tropical._theorems.member_lists import MemberLists, MemberRow

T = TypeVar("T")

_WORTH_SCREENING = 32
_MOST_RECHECKED = 32


class Members(Generic[T]):
    """Only the members that can matter are computed exactly."""

    def __init__(self, lists: MemberLists[T], collection: Collection) -> None:
        self.lists, self.collection, self.space = lists, collection, lists.space
        space = lists.space
        self.is_single = not (space.batch or space.symbolic)
        self._screens = (
            self.is_single
            and isinstance(space.semifield, RealSemifield)
            and space._arithmetic.rounds
            and all(count == 1 for count in collection.problem.families.values())
        )

    @cached_property
    def _floats(self) -> Indexed[Array]:
        values = self.lists.with_gaps_filled()
        arrays = Workspace(self.space.semifield, values.values(), batch=True)._arithmetic
        assert isinstance(arrays, FloatArrays)
        return Indexed(arrays, values)

    def _suspects(
        self, source: Contribution, index: str, skipped: set[int | None], level: Element[T] | None
    ) -> list[int]:
        """The members that floats cannot tell from the most demanding one."""
        floats, every = self._floats, {index: slice(None)}
        ops, count = floats.arithmetic, floats.length(index, *source.roots)
        assert isinstance(ops, FloatArrays)
        parts = [
            Symbol(x) for x in atoms(source.coefficient) if set(free_indices(Symbol(x))) <= {index}
        ]
        excess, *sizes = (ops.images(floats.value(x, every)) for x in (source.coefficient, *parts))
        if source.weight and level is not None:
            share = floats.weight(1 / source.weight.value, source.weight.known, every)
            sizes.append(np.asarray(share) * ops.images(ops.accept(self.space.lower(level), "μ")))
            excess = excess - sizes[-1]
        kept = np.delete(np.arange(count), [place for place in skipped if place is not None])
        size = sum(
            (np.where(np.isfinite(x), np.abs(x), 0) for x in (excess, *sizes)), np.ones(count)
        )
        found = contenders(np.broadcast_to(excess, count)[kept], size[kept], _MOST_RECHECKED)
        return [int(place) for place in kept[found]]

    def _members(self, source: Contribution, level: Element[T] | None) -> Iterator[MemberRow[T]]:
        skipped, indices = self.lists.skipped(source), free_indices(*source.roots)
        if None in skipped or not self._screens or len(indices) != 1:
            return self.lists.members(source)
        (index,) = indices
        if self.lists.exact.length(index, *source.roots) <= _WORTH_SCREENING:
            return self.lists.members(source)
        suspects = self._suspects(source, index, skipped.get(index, set()), level)
        return self.lists.members(source, ({index: place} for place in suspects))

    def of(self, atom: Atom, level: Element[T] | None = None) -> list[MemberRow[T]]:
        """The members of a coefficient that may be the most demanding, with weights at this level of μ."""
        sources = self.collection.sources[atom]
        return [row for source in sources for row in self._members(source, level)]
