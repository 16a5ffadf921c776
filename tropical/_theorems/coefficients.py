"""The values of the collected coefficients. With weights they depend on μ, which is found first."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import TypeVar

import numpy as np

from tropical._algebra.arrays import anywhere, first_index
from tropical._algebra.element import Element, is_zero, monomial, precedes, total
from tropical._derivation.weighted import weighted_atom, weighted_groups
from tropical._errors import TropicalError
from tropical._optimization.elimination import Derived
from tropical._optimization.optimum import NotAttainedError
from tropical._statements.rows import ProblemRow
from tropical._symbolic.formula import Atom
from tropical._symbolic.program import assigned
from tropical._theorems.general_solver import lift_parameters, row_coefficient
from tropical._theorems.member_lists import MemberRow
from tropical._theorems.members import Members

T = TypeVar("T")

MOST_CHOICES = 10_000


def _bound(term: Derived, rows: Sequence[MemberRow[T]], one: Element[T]) -> Element[T]:
    """What a product of rows says of μ, with one member for each of them."""
    counts = list(term.coefficient.powers.values())
    power = sum(count * row.share for count, row in zip(counts, rows, strict=True))
    coefficients = [row.coefficient for row in rows]
    return monomial(one, coefficients, [Fraction(count, power) for count in counts])


def _options(
    members: Members[T], row: ProblemRow, plain: Mapping[Atom, Element[T]], level: Element[T] | None
) -> list[MemberRow[T]]:
    """A row's members; on numbers, only the one that beats the level most."""
    if (atom := weighted_atom(members.collection, row)) is None:
        return [MemberRow(row_coefficient(members.space, row, plain), Fraction(row.level))]
    if not members.is_single:
        return members.of(atom)
    base, every = members.space.one if level is None else level, members.of(atom, level)
    excesses = [x.coefficient / base**x.share for x in every]
    most = total(excesses, members.space.zero)
    # In an order that is not linear, there may be no such one.
    return next(([x] for x, own in zip(every, excesses, strict=True) if precedes(most, own)), every)


def _weighted_minimum(
    members: Members[T], terms: Sequence[Derived], plain: Mapping[Atom, Element[T]]
) -> Element[T]:
    """On numbers, each round picks the members that beat the last μ most, until none does."""
    space, rows = members.space, members.collection.collected.rows
    level: Element[T] | None = None
    while True:
        options = [_options(members, row, plain, level) for row in rows]
        each = [(term, [options[k] for k in term.coefficient.powers]) for term in terms]
        if sum(prod(map(len, lists)) for _, lists in each) > max(MOST_CHOICES, len(terms)):
            raise TropicalError(
                "On symbols, batches and partial orders the minimum lists every choice of "
                "members, and the limit "
                f"is {MOST_CHOICES}. Use shorter lists, or solve one numeric instance at a time."
            )
        bounds = (_bound(term, x, space.one) for term, lists in each for x in product(*lists))
        found = total(bounds, space.zero)
        if anywhere(endless := is_zero(found)):
            raise NotAttainedError.of(first_index(endless))
        if not members.is_single:
            return found
        if level is not None and precedes(found, level):
            return level
        level = found if level is None else level + found


def collected_values(
    members: Members[T], terms: Sequence[Derived]
) -> tuple[dict[Atom, Element[T]], Element[T] | None]:
    """The collected problem's parameters that are present, and with weights the μ at which they hold.

    The ``terms`` are the products of that problem's rows which bound μ.
    """
    collection, space = members.collection, members.space
    problem, weighted, level = collection.collected, weighted_groups(collection), None
    own = [atom for atom in problem.parameters if atom not in collection.sources]
    values = lift_parameters(space, problem, assigned(own, members.lists.values))
    for atom in (atom for atom in collection.sources if atom not in weighted):
        value = total((x.coefficient for x in members.of(atom)), space.zero)
        if not collection.is_upper_bound(atom):
            values[atom] = value
        elif not np.all(is_zero(value)):
            values[atom] = value**-1
    if weighted:
        level = _weighted_minimum(members, terms, values)
        for atom in weighted:
            each = (x.coefficient * level ** (1 - x.share) for x in members.of(atom, level))
            values[atom] = total(each, space.zero)
    return {atom: values[atom] for atom in problem.parameters if atom in values}, level
