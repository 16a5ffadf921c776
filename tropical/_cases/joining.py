"""Which cells share a row: those with one result, and boundaries on which it is a neighbour's."""

from collections import Counter
from collections.abc import Mapping
from numbers import Real

from tropical._algebra.element import wrap
from tropical._cases.branching import Cell
from tropical._cases.results import Leaf, Result
from tropical._cases.terms import Limit, Substitution, Term, equations_in, follows
from tropical._numbers.radical import Radical
from tropical._numbers.real import RealSemifield


def _on_boundary(leaf: Leaf, equations: Substitution, named: RealSemifield | None) -> object:
    """The same for leaves that the equations make equal."""
    if leaf.terms:
        return equations(leaf.terms[0])
    number, size = leaf.constant, len(next(iter(equations.pivots.values())).exponents)
    if named is None or leaf.is_truth or not isinstance(number, Real | Radical):
        return leaf
    if not named._signature.floor < float(number) < float("inf"):
        return leaf
    return Term.of((0,) * size, 1, wrap(named._exact, named._exact.accept(number, "A result")))


def _borders_on(cell: Cell, other: Cell) -> bool:
    return all(follows(Limit(term, "≤"), cell.limits) for term, _ in other.limits)


def joined_cells(
    results: Mapping[Cell, Result], named: RealSemifield | None
) -> dict[Result, list[Cell]]:
    """The cells of each row. Those of a higher dimension come first."""
    equations = {cell: Substitution(equations_in(cell.limits)) for cell in results}
    rows: dict[Result, list[Cell]] = {}
    shared: dict[Cell, list[Result]] = {}
    claims = Counter[Result]()
    for cell in sorted(results, key=lambda cell: len(equations[cell].pivots)):
        result, own = results[cell], equations[cell]
        if own.pivots:
            there = [_on_boundary(leaf, own, named) for leaf in result.leaves]
            alike = [
                other
                for other in rows
                if other.outline == result.outline
                and [_on_boundary(leaf, own, named) for leaf in other.leaves] == there
            ]
            if len(alike) > 1:
                alike = [x for x in alike if any(_borders_on(cell, y) for y in rows[x])] or alike
            claims.update(alike)
            if len(alike) > 1:
                shared[cell] = alike
                continue
            result = next(iter(alike), result)
        rows.setdefault(result, []).append(cell)
    # A row that takes all the boundaries that it can is more likely to be one conjunction.
    for cell, alike in shared.items():
        rows[max(alike, key=claims.__getitem__)].append(cell)
    return rows
