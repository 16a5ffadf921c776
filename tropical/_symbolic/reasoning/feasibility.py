"""Whether inequalities between monomials can hold together, decided exactly.

This is the simplex method with Bland's rule. The pivots use only the exponents, which are
integers; numeric factors are carried along with ⊗ and powers. That is why no LP library serves:
their right-hand sides are floats or rationals, and ours are logarithms of radicals too.
"""

import math
import random
from collections.abc import Sequence
from fractions import Fraction

from tropical._algebra.element import Element
from tropical._algebra.rows import Row
from tropical._numbers.exact import Exact
from tropical._symbolic.formula import Atom
from tropical._symbolic.reasoning.monomials import Factor, Monomial, raised, sign, times

_FEW_TERMS = 40


def _over(row: Row[Factor, int], other: Row[Factor, int]) -> Row[Factor, int]:
    difference = [x - y for x, y in zip(row.exponents, other.exponents, strict=True)]
    return Row(times(row.coefficient, raised(other.coefficient, -1)), difference)


def _inverse(row: Row[Factor, int]) -> Row[Factor, int]:
    return Row(raised(row.coefficient, -1), [-x for x in row.exponents])


def _dense(*groups: Sequence[Monomial]) -> tuple[list[Atom], list[list[Row[Factor, int]]]]:
    """The monomials over one list of atoms, all raised to a power that clears the fractions."""
    powers = [power for group in groups for monomial in group for power in monomial.powers]
    columns = {atom: k for k, atom in enumerate(dict.fromkeys(atom for atom, _ in powers))}
    scale = math.lcm(*(exponent.denominator for _, exponent in powers))

    def row(monomial: Monomial) -> Row[Factor, int]:
        exponents = [0] * len(columns)
        for atom, exponent in monomial.powers:
            exponents[columns[atom]] = exponent.numerator * (scale // exponent.denominator)
        return Row(raised(monomial.number, scale), exponents)

    return list(columns), [[row(monomial) for monomial in group] for group in groups]


def _pivot(rows: list[Row[Factor, int]], pivot: Row[Factor, int], column: int) -> None:
    """Make the pivot row's value the variable of this column."""
    scale, direction = abs(pivot.exponents[column]), 1 if pivot.exponents[column] > 0 else -1
    for index, (number, exponents, _, _, _) in enumerate(rows):
        if not (factor := exponents[column] * direction):
            continue
        changed = [scale * x - factor * y for x, y in zip(exponents, pivot.exponents, strict=True)]
        changed[column] = factor
        if (divisor := math.gcd(*changed)) > 1:
            changed = [x // divisor for x in changed]
        if number is not None or pivot.coefficient is not None:
            own, theirs = Fraction(scale, divisor), Fraction(-factor, divisor)
            number = times(raised(number, own), raised(pivot.coefficient, theirs))
        rows[index] = Row(number, changed)


def _simplex(rows: list[Row[Factor, int]], constraints: int, width: int) -> bool:
    """Pivot until the point z = 𝟙 satisfies the first ``constraints`` rows.

    Entry ``width`` of a row is the exponent of an infinitesimal, which makes the row strict.
    """
    owners = [-1] * width
    while True:
        for index in range(constraints):
            number, exponents, _, _, _ = rows[index]
            if (exponents[width] if number is None else sign(number) or exponents[width]) > 0:
                break
        else:
            return True
        movable = [k for k in range(width) if exponents[k] > 0 or (exponents[k] and owners[k] < 0)]
        if not movable:
            return False
        column = min(movable, key=owners.__getitem__)
        _pivot(rows, rows[index], column)
        owners[column] = index


def rows_satisfiable(weak: list[Row[Factor, int]], strict: list[Row[Factor, int]]) -> bool:
    """``satisfiable``, for rows of one length."""
    rows = [Row(row.coefficient, [*row.exponents, 1]) for row in strict]
    rows += [Row(row.coefficient, [*row.exponents, 0]) for row in weak]
    while rows:
        # An atom whose exponents have one sign can be moved until all its rows hold.
        columns = list(zip(*(row.exponents for row in rows), strict=True))[:-1]
        free = [k for k, column in enumerate(columns) if (min(column) < 0) != (max(column) > 0)]
        if not free:
            return _simplex(rows, len(rows), len(columns))
        rows = [row for row in rows if not any(row.exponents[k] for k in free)]
    return True


def satisfiable(weak: Sequence[Monomial], strict: Sequence[Monomial] = ()) -> bool:
    """Whether the weak monomials can be ≤ 𝟙 while the strict ones are < 𝟙."""
    return rows_satisfiable(*_dense(weak, strict)[1])


def implies(given: Sequence[Monomial], claims: Sequence[Monomial]) -> bool:
    """Whether the given inequalities imply each of the claimed ones."""
    _, (weak, claimed) = _dense(given, claims)
    return not any(rows_satisfiable(weak, [_inverse(row)]) for row in claimed if row not in weak)


def irredundant(inequalities: Sequence[Monomial], given: Sequence[Monomial] = ()) -> list[Monomial]:
    """The inequalities, less those that follow from the rest and from the given ones."""
    _, (rows, weak) = _dense(inequalities, given)
    kept = dict(enumerate(rows))
    for index in reversed(range(len(rows))):
        del kept[index]
        if rows_satisfiable([*kept.values(), *weak], [_inverse(rows[index])]):
            kept[index] = rows[index]
    return [inequalities[index] for index in sorted(kept)]


def dominant(
    terms: Sequence[Monomial], pieces: Sequence[Sequence[Monomial]], margin: Factor = None
) -> list[Monomial]:
    """The terms of a sum that can exceed all the others on one of these sets of inequalities.

    With a ``margin``, a term has to exceed them by more than that factor.
    """
    if len(terms) < 2:
        return list(terms)
    _, ((handicap,), rows, *regions) = _dense([Monomial((), margin)], terms, *pieces)
    kept: dict[int, Row[Factor, int]] = {}

    def keep_if_it_wins(index: int) -> None:
        own = _over(rows[index], handicap)
        beaten = [_over(rival, own) for other, rival in kept.items() if other != index]
        if any(rows_satisfiable(region, beaten) for region in regions):
            kept[index] = rows[index]
        else:
            kept.pop(index, None)

    if len(rows) <= _FEW_TERMS:
        kept.update(enumerate(rows))
    else:
        # In a scrambled order, most terms of a long sum already lose to the few kept so far.
        for index in random.Random(0).sample(range(len(rows)), len(rows)):
            keep_if_it_wins(index)
    for index in sorted(kept, reverse=True):
        keep_if_it_wins(index)
    return [terms[index] for index in sorted(kept)]


def witness(
    weak: Sequence[Monomial], strict: Sequence[Monomial], step: Element[Exact]
) -> dict[Atom, Element[Exact]] | None:
    """Values that satisfy the inequalities, if there are any. ``step`` is some value above 𝟙."""
    atoms, (weak_rows, strict_rows) = _dense(weak, strict)
    width = len(atoms)
    rows = [Row(row.coefficient, [*row.exponents, 1, 0]) for row in strict_rows]
    rows += [Row(row.coefficient, [*row.exponents, 0, 0]) for row in weak_rows]
    constraints = len(rows)
    # Each atom follows the pivots as a row, whose last entry records how it has been scaled.
    rows += [Row(None, [*(int(j == k) for j in range(width)), 0, 1]) for k in range(width)]
    if not _simplex(rows, constraints, width):
        return None

    def value(row: Row[Factor, int]) -> Element[Exact]:
        shift = step ** row.exponents[width]
        return shift if row.coefficient is None else shift * row.coefficient

    while any(sign(value(row)) > 0 for row in rows[:constraints]):
        step = step ** Fraction(1, 2)
    solved = zip(atoms, rows[constraints:], strict=True)
    return {atom: value(row) ** Fraction(1, row.exponents[-1]) for atom, row in solved}
