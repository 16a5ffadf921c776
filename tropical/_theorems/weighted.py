"""The minimum of a problem with weights, from the elimination of the unweighted one.

A term h (c xᵉ)^w ≤ μ says that c h^(1/w) xᵉ ≤ μ^(1/w). The exponents of x are still rational, so the
same products of rows are needed. Only the power of μ in each product changes.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from tropical._optimization.elimination import Derived
from tropical._symbolic.families import free_indices, over, power, reindexed, unused_index
from tropical._symbolic.formula import (
    Atom,
    Formula,
    named,
    product_of,
    substitution,
    sum_of,
)
from tropical._theorems.collection import Collection
from tropical._theorems.expansion import ProblemRow, Weight

if TYPE_CHECKING:
    import sympy


def weighted_atom(collection: Collection, row: ProblemRow) -> Atom | None:
    """The parameter that is the coefficient of a row of the inner problem, if the row has a weight."""
    for atom, _ in row.coefficient.powers:
        if atom in collection.sources and collection.sources[atom][0].weight:
            return atom
    return None


def _weight(collection: Collection, atom: Atom) -> tuple[Weight, tuple[str, ...]]:
    first = collection.sources[atom][0]
    assert first.weight is not None
    return first.weight, free_indices(*first.roots)


def _shares(collection: Collection, term: Derived, level: int) -> dict[int, Fraction]:
    """The powers of the term's rows of one level, scaled so that the objective's are coprime."""
    rows, powers = collection.inner.rows, term.coefficient.powers
    divisor = math.gcd(*(count for k, count in powers.items() if rows[k].level))
    return {k: Fraction(count, divisor) for k, count in powers.items() if rows[k].level == level}


def weighted_term(collection: Collection, terms: Sequence[Derived]) -> Formula:
    """What these products of rows say of μ. They use the objective's rows to the same powers."""
    rows = collection.inner.rows

    def coefficient(k: int) -> Formula:
        own = rows[k].coefficient.formula()
        return substitution([own], collection.definitions)(own)

    factors: list[tuple[Formula, Fraction]] = []
    indices: list[str] = []
    known: list[Atom] = []
    level: Fraction | sympy.Expr = Fraction(0)
    for k, share in _shares(collection, terms[0], 1).items():
        formula = coefficient(k)
        if (atom := weighted_atom(collection, rows[k])) is None:
            level += share
        else:
            weight, own = _weight(collection, atom)
            for old in own:
                new = unused_index({*collection.problem.taken, *indices}) if old in indices else old
                formula, weight = reindexed(formula, old, new), weight.reindexed(old, new)
                indices.append(new)
            level, known = level + share / weight.value, [*known, *weight.known]
        factors.append((formula, share))
    constraints = (_shares(collection, term, 0).items() for term in terms)
    rest = sum_of(product_of((coefficient(k), share) for k, share in own) for own in constraints)
    return over(indices, power(product_of(factors) * rest, 1 / level, known))


def weighted_minimum(collection: Collection, terms: Sequence[Derived], name: str) -> Formula:
    """μ, with a name for each of its terms if there are several."""
    alike: dict[tuple[tuple[int, Fraction], ...], list[Derived]] = {}
    for term in sorted(terms, key=lambda term: -len(_shares(collection, term, 1))):
        alike.setdefault(tuple(_shares(collection, term, 1).items()), []).append(term)
    parts = [weighted_term(collection, each) for each in alike.values()]
    if len(parts) > 1 and free_indices(*collection.definitions.values()):
        stem = (
            name
            if not any(x.startswith(f"{name}_") for x in collection.problem.taken)
            and "_" not in name
            else collection.names.stem("νλ")
        )
        parts = [named(f"{stem}_{k}", part) for k, part in enumerate(parts, 1)]
    return named(name, sum_of(parts))


def at_level(collection: Collection, minimum: Formula) -> dict[Atom, Formula]:
    """For each weighted group, the coefficient that says the same without a weight, given μ."""
    coefficients = {}
    for atom, sources in collection.sources.items():
        if sources[0].weight:
            weight, indices = _weight(collection, atom)
            each = collection.definitions[atom] / power(minimum, 1 / weight.value, weight.known)
            coefficients[atom] = named(atom.name, over(indices, each) * minimum)
    return coefficients
