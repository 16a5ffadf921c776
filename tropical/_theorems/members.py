"""The members of a collected coefficient that can matter. Long lists of floats are screened as arrays."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from tropical._algebra.arrays import Array
from tropical._algebra.element import Element, wrap
from tropical._algebra.ties import contenders
from tropical._algebra.workspace import Workspace
from tropical._derivation.collection import Collection
from tropical._derivation.expansion import Contribution
from tropical._numbers.float_arrays import FloatArrays
from tropical._numbers.real import RealSemifield
from tropical._symbolic.evaluation import Indexed
from tropical._symbolic.families import free_indices
from tropical._symbolic.formula import Atom, Symbol, atoms
from tropical._theorems.member_lists import MemberLists

T = TypeVar("T")

_WORTH_SCREENING = 32
_MOST_RECHECKED = 32


class MemberRow(NamedTuple, Generic[T]):
    """One member's inequality: coefficient ⊗ xᵉ ≤ μ^share."""

    coefficient: Element[T]
    share: Fraction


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
        )
        self._exact = Indexed(space._arithmetic, lists.values)
        self._rows: dict[tuple[int, ...], MemberRow[T]] = {}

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
        if None in skipped:
            return
        if (
            self._screens
            and len(indices) == 1
            and self._exact.length(indices[0], *source.roots) > _WORTH_SCREENING
        ):
            suspects = self._suspects(source, indices[0], skipped.get(indices[0], set()), level)
            positions: Iterator[dict[str, int]] = ({indices[0]: place} for place in suspects)
        else:
            positions = self._exact.positions(indices, *source.roots)
        for at in positions:
            if any(place in skipped.get(index, ()) for index, place in at.items()):
                continue
            key = (id(source), *at.values())
            if key not in self._rows:
                weight = self._exact.weight(*source.weight, at) if source.weight else Fraction(1)
                assert isinstance(weight, Fraction)
                value = wrap(self.space._arithmetic, self._exact.value(source.coefficient, at))
                self._rows[key] = MemberRow(value, 1 / weight)
            yield self._rows[key]

    def of(self, atom: Atom, level: Element[T] | None = None) -> list[MemberRow[T]]:
        """The members of a coefficient that may be the most demanding, with weights at this level of μ."""
        sources = self.collection.sources[atom]
        return [row for source in sources for row in self._members(source, level)]
