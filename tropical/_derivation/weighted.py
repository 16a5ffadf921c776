"""The minimum of a problem with weights, from the elimination of the unweighted one.

A term h (c xᵉ)^w ≤ μ says that c h^(1/w) xᵉ ≤ μ^(1/w). The exponents of x are still rational, so the
same products of rows are needed. Only the power of μ in each product changes.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from tropical._derivation.collection import Collection
from tropical._optimization.elimination import Derived
from tropical._statements.rows import ProblemRow
from tropical._symbolic.families import Weight, free_indices, over, power, reindexed
from tropical._symbolic.formula import (
    ONE,
    Atom,
    Formula,
    Symbol,
    named,
    product_of,
    substitution,
    sum_of,
)

if TYPE_CHECKING:
    import sympy


def weighted_atom(collection: Collection, row: ProblemRow) -> Atom | None:
    """The parameter that is the coefficient of a row of the collected problem, if the row has a weight."""
    for atom, _ in row.coefficient.powers:
        if atom in collection.sources and collection.sources[atom][0].weight:
            return atom
    return None


class WeightedGroup(NamedTuple):
    """coefficient ⊗ xᵉ ≤ μ^(1/weight), for each value of the index if there is one.

    The ``atom`` is the parameter that stands for the group in the collected problem.
    """

    atom: Atom
    coefficient: Formula
    weight: Weight
    indices: tuple[str, ...]

    def excess(self, level: Formula) -> Formula:
        """By how much a member beats a level."""
        return self.coefficient / power(level, 1 / self.weight.value, self.weight.known)

    def reindexed(self, old: str, new: str) -> "WeightedGroup":
        coefficient, weight = reindexed(self.coefficient, old, new), self.weight.reindexed(old, new)
        return WeightedGroup(self.atom, coefficient, weight, (new,))

    def one_member(self) -> "WeightedGroup":
        """The group with unknowns for one member's values. Their names have a space, as no user's has."""
        import sympy

        coefficient, weight = (
            Atom(f"coefficient {self.atom.name}"),
            Atom(f"weight {self.atom.name}"),
        )
        value = sympy.Symbol(weight.name, positive=True)
        return WeightedGroup(self.atom, Symbol(coefficient), Weight(value, (weight,)), ())


def weighted_groups(collection: Collection) -> dict[Atom, WeightedGroup]:
    """Those of a problem, by their atoms."""
    return {
        atom: WeightedGroup(
            atom, collection.definitions[atom], first.weight, free_indices(*first.roots)
        )
        for atom, (first, *_) in collection.sources.items()
        if first.weight
    }


def _shares(collection: Collection, term: Derived, mu_power: int) -> dict[int, Fraction]:
    """The powers of the term's rows with this power of μ, scaled so that the objective's are coprime."""
    rows, powers = collection.collected.rows, term.coefficient.powers
    divisor = math.gcd(*(count for k, count in powers.items() if rows[k].level))
    return {k: Fraction(count, divisor) for k, count in powers.items() if rows[k].level == mu_power}


def weighted_term(
    collection: Collection,
    terms: Sequence[Derived],
    picked: Mapping[Atom, WeightedGroup] | None = None,
) -> Formula:
    """What these products of rows say of μ. They use the objective's rows to the same powers."""
    rows, groups = collection.collected.rows, weighted_groups(collection) | dict(picked or {})

    def coefficient(k: int) -> Formula:
        own = rows[k].coefficient.formula()
        return substitution([own], collection.definitions)(own)

    factors: list[tuple[Formula, Fraction]] = []
    indices: list[str] = []
    known: list[Atom] = []
    level: Fraction | sympy.Expr = Fraction(0)
    for k, share in _shares(collection, terms[0], 1).items():
        if (atom := weighted_atom(collection, rows[k])) is None:
            factors.append((coefficient(k), share))
            level += share
            continue
        group = groups[atom]
        for old in set(group.indices) & set(indices):
            group = group.reindexed(old, collection.names.index(indices))
        factors.append((group.coefficient, share))
        level += share / group.weight.value
        indices += group.indices
        known += group.weight.known
    constraints = (_shares(collection, term, 0).items() for term in terms)
    rest = sum_of(product_of((coefficient(k), share) for k, share in own) for own in constraints)
    return over(indices, power(product_of(factors) * rest, 1 / level, known))


def _alike(collection: Collection, terms: Sequence[Derived]) -> list[list[Derived]]:
    """The terms, in lists that use the objective's rows to the same powers."""
    alike: dict[tuple[tuple[int, Fraction], ...], list[Derived]] = {}
    for term in sorted(terms, key=lambda term: -len(_shares(collection, term, 1))):
        alike.setdefault(tuple(_shares(collection, term, 1).items()), []).append(term)
    return list(alike.values())


def minimum_of(
    collection: Collection, terms: Sequence[Derived], picked: Mapping[Atom, WeightedGroup]
) -> Formula:
    """μ, if the groups were the ``picked`` ones."""
    return sum_of(weighted_term(collection, each, picked) for each in _alike(collection, terms))


def weighted_minimum(collection: Collection, terms: Sequence[Derived], name: str) -> Formula:
    """μ, with a name for each of its terms if there are several."""
    parts = [weighted_term(collection, each) for each in _alike(collection, terms)]
    if len(parts) > 1 and free_indices(*collection.definitions.values()):
        stem = name if collection.names.takes_subscripts(name) else collection.names.stem("νλ")
        parts = [named(f"{stem}_{k}", part) for k, part in enumerate(parts, 1)]
    return named(name, sum_of(parts))


def at_level(collection: Collection, level: Formula, bound: Formula) -> dict[Atom, Formula]:
    """For each group under a level, the coefficient that says the same without a weight under a bound."""
    return {
        atom: named(atom.name, over(group.indices, group.excess(level)) * bound)
        for atom, group in weighted_groups(collection).items()
    }


def excesses(collection: Collection, level: Formula) -> dict[Atom, Formula]:
    """For each group, by how much it beats a level. An upper bound on a variable is named as one."""
    groups, found = weighted_groups(collection), {}
    names = collection.names.several(len(groups), "PQRSUV", "PQRSUV")
    for name, (atom, group) in zip(names, groups.items(), strict=True):
        sign = -1 if next(filter(None, collection.sources[atom][0].exponents), 0) > 0 else 1
        found[atom] = named(name, over(group.indices, group.excess(level)) ** sign) ** sign
    return found


def level_unit(collection: Collection, level: Formula) -> Formula:
    """The level, or 𝟙 if every term has a weight: it would enter the coefficients only to leave again."""
    rows = [row for row in collection.collected.rows if row.level]
    return ONE if all(weighted_atom(collection, row) for row in rows) else level
