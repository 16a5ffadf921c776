"""The values that a user gives for a problem with families: their checks, and the members left out."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from tropical._algebra.choice import automatic
from tropical._algebra.element import Element, wrap
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import Workspace
from tropical._derivation.expansion import Contribution
from tropical._errors import TropicalError
from tropical._numbers.real import RealSemifield
from tropical._statements.problem import ProblemStatement
from tropical._symbolic.evaluation import Indexed, given_for, read_weight, single_values
from tropical._symbolic.families import (
    Weight,
    atoms_and_weights,
    free_indices,
    parameter_name,
    weights_in,
)
from tropical._symbolic.formula import (
    TOP,
    Formula,
    Member,
    Symbol,
    atoms,
    is_empty_sum,
    substitution,
)
from tropical._theorems.solved_problem import require_one_kind

T = TypeVar("T")


class MemberRow(NamedTuple, Generic[T]):
    """One member's inequality: coefficient ⊗ xᵉ ≤ μ^share."""

    coefficient: Element[T]
    share: Fraction


def _label(name: str, place: int | None) -> str:
    return name if place is None else f"{name}[{place}]"


class MemberLists(Generic[T]):
    """``values`` has each parameter's plain value by name, and a list for a family."""

    def __init__(
        self, problem: ProblemStatement, semifield: Semifield[T], given: Mapping[str, object]
    ) -> None:
        self._problem = problem
        self.values = given_for(semifield, problem.parameters, problem.given(semifield, given))
        self._weights = dict.fromkeys(map(parameter_name, weights_in(*problem.roots)))
        self._check_weights()
        self._check_lengths(semifield)
        # In a semifield of real numbers, a weight too can make the result exact, or uncertain.
        unknowns = problem.parameters
        if not isinstance(semifield, RealSemifield):
            unknowns = [x for x in atoms(*problem.roots) if x in problem.parameters]
        self.space = Workspace(semifield, single_values(unknowns, self.values), exact=True)
        require_one_kind(self.space)
        self.exact = Indexed(self.space._arithmetic, self.values)
        self._rows: dict[tuple[Formula, Weight | None, tuple[int, ...]], MemberRow[T]] = {}
        self._absent = {
            name: self._absent_in(name) for name in self.values if name not in self._weights
        }

    def _entries(self, name: str) -> Iterable[tuple[int | None, object]]:
        """A family's members with their places, or the one value with None. A table has no gaps."""
        value = self.values[name]
        if name in self._problem.families and isinstance(value, list):
            return enumerate(value) if self._problem.families[name] == 1 else ()
        return [(None, value)]

    def _check_weights(self) -> None:
        for name in self._weights:
            for place, weight in self._entries(name):
                if not (type(weight) is float and 0 < weight < np.inf):
                    read_weight(weight, _label(name, place))

    def _check_lengths(self, semifield: Semifield[T]) -> None:
        lists = Indexed(automatic(semifield), self.values)
        for roots in self._problem.scopes:
            given = (
                x
                for x in atoms_and_weights(*roots)
                if self.values.get(parameter_name(x)) is not None
            )
            members = list(map(Symbol, given))
            for index in free_indices(*members):
                lists.length(index, *members)

    def _absent_in(self, name: str) -> dict[int | None, bool]:
        """The places without a value, and for each whether that was written as None."""
        arithmetic, absent = self.space._arithmetic, {}
        for place, entry in self._entries(name):
            if entry is None and arithmetic.semifield.zero is not None:
                absent[place] = True
            elif not (type(entry) is float and 0 < abs(entry) < np.inf) and arithmetic.is_top(
                entry
            ):
                absent[place] = False
        return absent

    def with_gaps_filled(self) -> dict[str, object]:
        """The values with a number in each gap, so that the lists make arrays."""
        values = dict(self.values)
        for name, absent in self._absent.items():
            if absent and isinstance(value := values[name], list):
                values[name] = [1.0 if k in absent else x for k, x in enumerate(value)]
        return values

    def skipped(self, source: Contribution) -> dict[str | None, set[int | None]]:
        """For each free index, the members at which the constraint is dropped. None is all of them."""
        skipped: dict[str | None, set[int | None]] = {}
        for atom in atoms(source.coefficient):
            name = parameter_name(atom)
            if not (absent := self._absent.get(name)):
                continue
            is_upper = is_empty_sum(
                substitution([source.coefficient], {atom: TOP})(source.coefficient)
            )
            letter = (
                atom.meaning.letters
                if isinstance(atom.meaning, Member) and None not in absent
                else None
            )
            droppable = letter is None or letter in free_indices(source.coefficient)
            for place, is_none in absent.items():
                if not droppable or (source.mu_power if is_none else not is_upper):
                    raise TropicalError(
                        f"{_label(name, place)} is {'None' if is_none else 'infinite'}, but it is not just "
                        f"{'a' if is_none else 'an upper'} bound of one constraint. Give a value."
                    )
            skipped.setdefault(letter, set()).update(absent)
        return skipped

    def members(
        self, source: Contribution, positions: Iterable[dict[str, int]] | None = None
    ) -> Iterator[MemberRow[T]]:
        """The monomial's members at these positions, or all of them, less those that are left out."""
        if None in (skipped := self.skipped(source)):
            return
        if positions is None:
            positions = self.exact.positions(free_indices(*source.roots), *source.roots)
        for at in positions:
            if any(place in skipped.get(index, ()) for index, place in at.items()):
                continue
            key = source.coefficient, source.weight, tuple(at.values())
            if key not in self._rows:
                weight = self.exact.weight(*source.weight, at) if source.weight else Fraction(1)
                assert isinstance(weight, Fraction)
                value = wrap(self.space._arithmetic, self.exact.value(source.coefficient, at))
                self._rows[key] = MemberRow(value, 1 / weight)
            yield self._rows[key]
