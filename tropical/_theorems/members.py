"""The values of a problem's collected coefficients, from a list for each family."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import prod
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, anywhere, first_index
from tropical._algebra.choice import automatic
from tropical._algebra.element import Element, is_zero, monomial, total, wrap
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import Workspace
from tropical._errors import TropicalError
from tropical._numbers.real import RealSemifield
from tropical._optimization.elimination import Derived
from tropical._optimization.optimum import NotAttainedError
from tropical._symbolic.evaluation import Evaluation, given_for, read_weight, single_values
from tropical._symbolic.families import atoms_and_weights, free_indices, parameter_name, weights_in
from tropical._symbolic.formula import (
    TOP,
    Atom,
    Member,
    Over,
    Symbol,
    atoms,
    is_empty_sum,
    nodes,
    substitution,
)
from tropical._symbolic.program import assigned
from tropical._theorems.collection import Collection
from tropical._theorems.expansion import Contribution
from tropical._theorems.general import lift_parameters, row_coefficient
from tropical._theorems.weighted import weighted_atom

T = TypeVar("T")

MOST_CHOICES = 10_000
_WORTH_SCREENING = 32
_MOST_RECHECKED = 32


class _Choice(NamedTuple, Generic[T]):
    """One member's inequality: coefficient ⊗ xᵉ ≤ μ^share."""

    coefficient: Element[T]
    share: Fraction


class Members(Generic[T]):
    """Long lists of floats are screened as arrays, and only the members that matter are lifted."""

    def __init__(
        self, collection: Collection, semifield: Semifield[T], given: Mapping[str, object]
    ) -> None:
        self._collection, problem = collection, collection.problem
        self._values = given_for(semifield, problem.parameters, problem.given(semifield, given))
        self._check_lists(semifield)
        # In a semifield of real numbers, a weight too can make the result exact, or blur it.
        real = isinstance(semifield, RealSemifield)
        unknowns = (
            problem.parameters
            if real
            else [x for x in atoms(*problem.roots) if x in problem.parameters]
        )
        plain = single_values(unknowns, self._values)
        self.space = Workspace(semifield, plain, exact=True)
        if self.space.batch and self.space.symbolic:
            raise TropicalError("Symbols and arrays cannot be mixed. Substitute into the result.")
        self._single = not (self.space.batch or self.space.symbolic)
        self._floats = real and self._single and self.space._arithmetic.rounds
        self._absent = self._absent_members()
        self._exact = Evaluation(self.space._arithmetic, self._values)
        self._screened: dict[int, tuple[Array, Array, Array] | None] = {}
        self._choices: dict[tuple[int, ...], _Choice[T]] = {}
        self.level: Element[T] | None = None

    def _check_lists(self, semifield: Semifield[T]) -> None:
        problem = self._collection.problem
        for name in dict.fromkeys(map(parameter_name, weights_in(*problem.roots))):
            value = self._values[name]
            indexed = Atom(name) not in problem.parameters and isinstance(value, list)
            for k, weight in enumerate(value if indexed and isinstance(value, list) else [value]):
                if not (type(weight) is float and 0 < weight < np.inf):
                    read_weight(weight, f"{name}[{k}]" if indexed else name)
        scopes = [[node.body] for node in nodes(*problem.roots) if isinstance(node, Over)]
        for roots in scopes + [constraint.sides() for constraint in problem.constraints]:
            lists = [
                x
                for x in atoms_and_weights(*roots)
                if self._values.get(parameter_name(x)) is not None
            ]
            for index in free_indices(*map(Symbol, lists)):
                Evaluation(automatic(semifield), self._values).length(index, *map(Symbol, lists))

    def _absent_members(self) -> dict[str, dict[int | None, bool]]:
        """For each parameter, the places without a value, and whether that was written as None."""
        arithmetic, absent = self.space._arithmetic, {}
        weights = set(map(parameter_name, weights_in(*self._collection.problem.roots)))
        for name, value in self._values.items():
            indexed = (
                isinstance(value, list) and Atom(name) not in self._collection.problem.parameters
            )
            entries = (
                dict(enumerate(value)) if indexed and isinstance(value, list) else {None: value}
            )
            none_is_zero = arithmetic.semifield.zero is None
            absent[name] = {
                place: entry is None
                for place, entry in entries.items()
                if name not in weights
                and (
                    (entry is None and not none_is_zero)
                    or (
                        entry is not None
                        and not (type(entry) is float and 0 < abs(entry) < np.inf)
                        and arithmetic.is_top(entry)
                    )
                )
            }
        return absent

    def _skipped(self, source: Contribution) -> dict[str | None, set[int | None]]:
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
                atom.meaning.letter
                if isinstance(atom.meaning, Member) and None not in absent
                else None
            )
            droppable = letter is None or letter in free_indices(source.coefficient)
            for place, is_none in absent.items():
                if not droppable or (source.level if is_none else not is_upper):
                    label = name if place is None else f"{name}[{place}]"
                    raise TropicalError(
                        f"{label} is {'None' if is_none else 'infinite'}, but it is not just "
                        f"{'a' if is_none else 'an upper'} bound of one constraint. Give a value."
                    )
            skipped.setdefault(letter, set()).update(absent)
        return skipped

    @cached_property
    def _screen(self) -> Evaluation[Array]:
        values = dict(self._values)
        for name, absent in self._absent.items():
            if absent and isinstance(value := values[name], list):
                values[name] = [1.0 if k in absent else x for k, x in enumerate(value)]
        arrays = Workspace(self.space.semifield, values.values(), batch=True)._arithmetic
        assert isinstance(arrays, ArrayArithmetic)
        return Evaluation(arrays, values)

    def _suspects(
        self, source: Contribution, index: str, skipped: set[int | None], level: Element[T] | None
    ) -> list[int]:
        """The members that floats cannot tell from the most demanding one."""
        screen, every = self._screen, {index: slice(None)}
        ops, size = screen.arithmetic, screen.length(index, *source.roots)
        assert isinstance(ops, ArrayArithmetic)
        excess = ops.broadcast(screen.value(source.coefficient, every), (size,))
        sizes = [
            screen.value(Symbol(x), every)
            for x in atoms(source.coefficient)
            if set(free_indices(Symbol(x))) <= {index}
        ]
        if source.weight and level is not None:
            share = np.asarray(screen.weight(1 / source.weight.value, source.weight.known, every))
            sizes.append(ops.power_each(ops.accept(self.space.lower(level), "μ"), share))
            excess = ops.div(excess, sizes[-1])
        dropped = np.zeros(size, dtype=bool)
        dropped[[place for place in skipped if place is not None]] = True
        excess = ops.where(dropped, ops.zero, excess)
        best = ops.greatest(excess)
        finite = [ops.where(ops.is_zero(x), ops.one, x) for x in (excess, *sizes)]
        near = ops.at_most(excess[best, ...], ops.mul(excess, ops.rounding(finite))) & ~dropped
        return (
            []
            if dropped.all()
            else [
                k
                for k in dict.fromkeys([best, *np.flatnonzero(near)[:_MOST_RECHECKED].tolist()])
                if not dropped[k]
            ]
        )

    def _members(self, source: Contribution, level: Element[T] | None) -> Iterator[_Choice[T]]:
        skipped, indices = self._skipped(source), free_indices(*source.roots)
        if None in skipped:
            return
        if (
            self._floats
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
            if key not in self._choices:
                weight = self._exact.weight(*source.weight, at) if source.weight else Fraction(1)
                assert isinstance(weight, Fraction)
                value = wrap(self.space._arithmetic, self._exact.value(source.coefficient, at))
                self._choices[key] = _Choice(value, 1 / weight)
            yield self._choices[key]

    def _of(self, atom: Atom, level: Element[T] | None = None) -> list[_Choice[T]]:
        return [
            x for source in self._collection.sources[atom] for x in self._members(source, level)
        ]

    def _bound(self, term: Derived, choices: Sequence[_Choice[T]]) -> Element[T]:
        """What a product of rows says of μ, with one member for each of them."""
        counts = list(term.coefficient.powers.values())
        level = sum(count * choice.share for count, choice in zip(counts, choices, strict=True))
        return monomial(
            self.space.one,
            [choice.coefficient for choice in choices],
            [Fraction(count, level) for count in counts],
        )

    def _minimum(self, terms: Sequence[Derived], operands: Mapping[Atom, Element[T]]) -> Element[T]:
        """The weighted theorem's μ. On numbers, each round picks the members that beat the last μ most."""
        collection, space = self._collection, self.space
        level: Element[T] | None = None
        while True:
            options = []
            for row in collection.inner.rows:
                if (atom := weighted_atom(collection, row)) is None:
                    options.append(
                        [_Choice(row_coefficient(space, row, operands), Fraction(row.level))]
                    )
                elif self._single:
                    base = space.one if level is None else level
                    options.append(
                        [max(self._of(atom, level), key=lambda x: x.coefficient / base**x.share)]
                    )
                else:
                    options.append(self._of(atom))
            each = [(term, [options[k] for k in term.coefficient.powers]) for term in terms]
            if sum(prod(map(len, lists)) for _, lists in each) > max(MOST_CHOICES, len(terms)):
                raise TropicalError(
                    f"On symbols and batches the minimum lists every choice of members, and the limit "
                    f"is {MOST_CHOICES}. Use shorter lists, or solve one numeric instance at a time."
                )
            found = total(
                (self._bound(term, x) for term, lists in each for x in product(*lists)), space.zero
            )
            if anywhere(endless := is_zero(found)):
                raise NotAttainedError.of(first_index(endless))
            if not self._single:
                return found
            if level is not None and found <= level:
                return level
            level = found

    def operands(self, terms: Sequence[Derived]) -> dict[Atom, Element[T]]:
        """The inner problem's parameters. ``terms`` are the products of its rows that bound μ."""
        collection, space = self._collection, self.space
        own = [atom for atom in collection.inner.parameters if atom not in collection.sources]
        operands = lift_parameters(space, collection.inner, assigned(own, self._values))
        weighted = [atom for atom, sources in collection.sources.items() if sources[0].weight]
        for atom in collection.sources:
            if atom not in weighted:
                value = total((x.coefficient for x in self._of(atom)), space.zero)
                if not collection.is_upper_bound(atom):
                    operands[atom] = value
                elif not np.all(is_zero(value)):
                    operands[atom] = value**-1
        if weighted:
            self.level = level = self._minimum(terms, operands)
            for atom in weighted:
                each = (x.coefficient * level ** (1 - x.share) for x in self._of(atom, level))
                operands[atom] = total(each, space.zero)
        return {atom: operands[atom] for atom in collection.inner.parameters if atom in operands}
