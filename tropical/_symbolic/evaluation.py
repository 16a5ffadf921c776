"""The value of a formula for given values: single ones, and lists for its families."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar

import numpy as np

from tropical._algebra.arrays import Floats, object_array, require_unmasked
from tropical._algebra.operations import Arithmetic, unwrapped, zero_has_no_inverse
from tropical._algebra.protocol import Semifield
from tropical._algebra.rationals import as_exponent, as_rational
from tropical._algebra.workspace import Workspace
from tropical._errors import TropicalError
from tropical._numbers.kinds import is_batch
from tropical._symbolic.families import (
    axes_at,
    free_indices,
    indices_of,
    is_generalised,
    parameter_name,
    weights_in,
)
from tropical._symbolic.formula import (
    TOP,
    Atom,
    Formula,
    Member,
    Over,
    Symbol,
    atoms,
    has_alpha,
    nodes,
    substitution,
)
from tropical._symbolic.numerals import is_numeral, require_own_numbers
from tropical._symbolic.program import Program, assigned
from tropical._symbolic.weights import weight_value

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")

MOST_TUPLES = 10**6

Position: TypeAlias = Mapping[str, int | slice]
"""For each index the member that it is at, or all members at once."""


def _rows_of(semifield: Semifield[T], name: str, value: object) -> list[Sequence[object]]:
    """The table that a user gave for a family with two indices."""
    rows = np.asarray(value) if hasattr(value, "__array__") else value
    if not isinstance(rows, list | tuple | np.ndarray) or not len(rows):
        raise TropicalError(f"{name} has two indices. Give a list of rows.")
    table = [members_of(semifield, f"{name}[{k}]", row) for k, row in enumerate(rows)]
    if len(set(map(len, table))) > 1:
        raise TropicalError(f"{name} has rows of different lengths. Make them equal.")
    return table


def members_of(semifield: Semifield[T], name: str, value: object) -> Sequence[object]:
    """The list that a user gave for a family."""
    plain = unwrapped(semifield, value)
    if not is_batch(plain) or isinstance(plain, type(semifield.one)):
        raise TropicalError(
            f"{name} is {value!r}, but it has an index. Give a list, with a value for each member."
        )
    if isinstance(plain, list | tuple | range):
        listed = list(plain)
    else:
        require_unmasked(plain, name)
        array = np.asarray(plain)
        if array.ndim != 1 or array.dtype.kind in "mM":
            raise TropicalError(f"{name} is no flat list of numbers. Give one for each member.")
        listed = array.tolist()
    nested = {list, tuple, np.ndarray} - {type(semifield.one)}
    if nested.intersection(map(type, listed)):
        raise TropicalError(f"{name} is no flat list of numbers. Give one for each member.")
    if not listed:
        raise TropicalError(f"{name} is empty. Give at least one member.")
    return listed


def read_weight(value: object, label: str) -> Fraction:
    """A weight is an ordinary positive number in every semifield."""
    as_rational(value, f"The weight {label}")
    if (weight := as_exponent(value)) <= 0:
        raise TropicalError(f"The weight {label} is {value!r}. A weight must be positive.")
    return weight


class Indexed(Generic[T]):
    """Gives a ``Program`` the members that the indices are at, and runs it for each choice of them.

    The ``values`` are plain, and are checked when they are first used.
    """

    def __init__(self, arithmetic: Arithmetic[T], values: Mapping[str, object]) -> None:
        self.arithmetic, self._given = arithmetic, values
        self._lifted: dict[str, T] = {}
        self._closed: dict[Formula, T] = {}
        self._programs: dict[Formula, tuple[Program, list[Atom | Over]]] = {}

    def _plain(self, atom: Atom, at: Position) -> tuple[object, str]:
        """The value, and a label that no other has."""
        value = self._given[label := parameter_name(atom)]
        for place in (at[index] for index in indices_of(atom)):
            assert isinstance(value, Sequence | np.ndarray)
            if not isinstance(place, slice):
                value, label = value[place], f"{label}[{place}]"
        return value, label

    def _symbol(self, atom: Atom, at: Position) -> T:
        if is_numeral(atom):
            return self.arithmetic.accept(assigned([atom], {})[atom], "A number in a formula")
        value, label = self._plain(atom, at)
        if label not in self._lifted:
            plain = unwrapped(self.arithmetic.semifield, value)
            self._lifted[label] = self.arithmetic.accept(plain, label)
        return self._lifted[label]

    def weight(
        self, weight: "sympy.Expr", known: Sequence[Atom], at: Position
    ) -> Fraction | Floats:
        """An exponent's value: exact at one member, and floats at all members."""
        given = {atom.name: self._plain(atom, at) for atom in known}
        if any(isinstance(place, slice) for place in at.values()):
            floats = {name: np.asarray(value, np.float64) for name, (value, _) in given.items()}
            return weight_value(weight, floats, lambda x: np.array(float(x)))
        return weight_value(weight, {name: read_weight(*x) for name, x in given.items()}, Fraction)

    def length(self, index: str, *roots: Formula) -> int:
        """The number of members, which the families with this index must agree on."""
        lengths = {}
        for family, place in axes_at(index, *roots):
            members = self._given[family]
            assert isinstance(members, Sequence | np.ndarray)
            lengths[f"a row of {family}" if place else family] = len(
                members[0] if place else members
            )
        if len(set(lengths.values())) > 1:
            counts = ", ".join(f"{name} has {count}" for name, count in lengths.items())
            raise TropicalError(f"The lists with the index {index} differ in length: {counts}.")
        return max(lengths.values())

    def positions(self, indices: Sequence[str], *roots: Formula) -> Iterator[dict[str, int]]:
        """Every choice of a member for each index."""
        lengths = [self.length(index, *roots) for index in indices]
        if math.prod(lengths) > MOST_TUPLES:
            raise TropicalError(
                f"The formula runs over more than {MOST_TUPLES} choices of members, which is the "
                "limit. On floats, a derivation's solve() takes longer lists."
            )
        for places in product(*map(range, lengths)):
            yield dict(zip(indices, places, strict=True))

    def _sum(self, over: Over, at: Position) -> T:
        """One without a free index is computed once, however often it is needed."""
        if over in self._closed:
            return self._closed[over]
        each = (
            self.value(over.body, {**at, **own}) for own in self.positions(over.indices, over.body)
        )
        total = reduce(self.arithmetic.add, each, self.arithmetic.zero)
        if not free_indices(over):
            self._closed[over] = total
        return total

    def value(self, formula: Formula, at: Position) -> T:
        if formula not in self._programs:
            parts = list(nodes(formula, skip=lambda node: isinstance(node, Over)))
            inputs: list[Atom | Over] = [
                *dict.fromkeys(x.atom for x in parts if isinstance(x, Symbol))
            ]
            inputs += [x for x in parts if isinstance(x, Over)]
            self._programs[formula] = Program([formula], inputs), inputs
        program, inputs = self._programs[formula]
        given = [self._sum(x, at) if isinstance(x, Over) else self._symbol(x, at) for x in inputs]
        weights = [self.weight(power.weight, power.weights, at) for power in program.weighted]
        return program.run(self.arithmetic, given, weights)[0]


def given_for(
    semifield: Semifield[T], unknowns: Sequence[Atom], given: Mapping[str, object]
) -> dict[str, object]:
    """The value of each parameter by name, with a list for a family."""
    names = [Atom(parameter_name(atom)) for atom in unknowns if not is_numeral(atom)]
    values = {atom.name: x for atom, x in assigned(list(dict.fromkeys(names)), given).items()}
    for atom in unknowns:
        if isinstance(atom.meaning, Member) and values[name := atom.meaning.family] is not None:
            read = members_of if len(atom.meaning.letters) == 1 else _rows_of
            values[name] = read(semifield, name, given[name])
    return values


def single_values(unknowns: Sequence[Atom], values: Mapping[str, object]) -> list[object]:
    """The values of these unknowns in one list, from which to tell the kind of number."""
    flat: list[object] = []
    depths = {parameter_name(x): len(indices_of(x)) for x in unknowns if not is_numeral(x)}
    for name, depth in depths.items():
        level = [values[name]]
        for _ in range(depth):
            level = [x for part in level if isinstance(part, Sequence) for x in part]
        flat += level
    return flat + list(assigned(list(filter(is_numeral, unknowns)), {}).values())


def evaluate_in(semifield: Semifield[T], formula: Formula, given: Mapping[str, object]) -> T:
    """See ``Expression.evaluate``."""
    require_own_numbers([formula], semifield)
    unknowns = atoms(formula)
    if has_alpha(formula):
        alpha = as_rational(given.get("alpha"), "alpha")
        if (formula := substitution([formula], {}, alpha)(formula)) is TOP:
            raise zero_has_no_inverse(semifield.name)
    if is_generalised(formula):
        named = given_for(semifield, [*unknowns, *weights_in(formula)], given)
        if absent := [name for name, value in named.items() if value is None]:
            raise TropicalError(f"{absent[0]} is None. Give a value; only solve() drops a bound.")
        arithmetic = Workspace(semifield, single_values(unknowns, named), exact=True)._arithmetic
        evaluation, indices = Indexed(arithmetic, named), free_indices(formula)
        if not indices:
            return arithmetic.release(evaluation.value(formula, {}))
        each = [
            arithmetic.release(evaluation.value(formula, at))
            for at in evaluation.positions(indices, formula)
        ]
        shape = tuple(evaluation.length(index, formula) for index in indices)
        members = Workspace(semifield, [batch := object_array(each, shape)])
        return members.lower(members.lift(batch, "A member"))
    values = assigned(unknowns, given)
    space = Workspace(semifield, values.values(), exact=True)
    lifted = {atom.name: space.lift(value, atom.name) for atom, value in values.items()}
    space._shape(lifted)
    inputs = [x._value for x in lifted.values()]
    (value,) = Program([formula], list(values)).run(space._arithmetic, inputs)
    return space._arithmetic.release(value)
