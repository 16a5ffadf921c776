"""Minimising any polynomial."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from typing import Literal, TypeVar, overload

from tropical._algebra.element import total
from tropical._algebra.rows import Row
from tropical._algebra.structures.traits import linear_order, not_linear
from tropical._algebra.workspace import Workspace
from tropical._errors import TropicalError
from tropical._optimization.bounds import Box, Interval, Pair, ValueRow, read_bounds
from tropical._optimization.frontier import Frontier, Order, is_frontier
from tropical._optimization.objectives import Objectives
from tropical._optimization.optimum import InfeasibleError, Optimum, optimum
from tropical._optimization.polyhedral import PolyhedralSolution, Subproblem
from tropical._optimization.search import WORTH_SCREENING, Rows, RowTable, with_exponents
from tropical._optimization.solution import Solution
from tropical._optimization.sweeping import SweepingSolution
from tropical._polynomials.polynomial import Constraint, Polynomial, aligned
from tropical._polynomials.terms import TermList

T = TypeVar("T")

MOST_VARIABLES = 10


def solve_tables(
    space: Workspace[T],
    tables: Sequence[RowTable[T]],
    box: Sequence[Interval[T]],
    names: Sequence[str],
) -> Solution[T]:
    """The solution by the route that suits the workspace. The rows must imply the box."""
    space = with_exponents(space, tables)
    with linear_order(space.semifield, "The general solver"):
        if space.batch or space.symbolic:
            rows = (table.row(index) for table in tables for index in range(table.size))
            solution: Solution[T] = SweepingSolution(space, rows, box)
        else:
            problem = Rows(space, len(box), tables)
            whole = Subproblem(problem, optimum(problem), names)
            solution = PolyhedralSolution([whole], box, whole)
        if not space._arithmetic.is_linear:
            raise not_linear(space.semifield, "The general solver")
    return solution


def minimize_rows(box: Box[T], *groups: Sequence[RowTable[T]]) -> Solution[T]:
    """Minimise μ subject to rows, within a box. It is ``minimize`` for rows that you make on demand.

    Args:
        box: The bounds. Its workspace should be ``exact``, and holds the rows' coefficients.
        groups: One list of tables. If no row has more than one variable, there may instead be a
            list for each variable, with one exponent to a row. That keeps many variables cheap.

    >>> space = Workspace(max_plus, [1, 2], exact=True)
    >>> terms = [Row(space.lift(1, "a"), (-1,), level=1), Row(space.lift(2, "b"), (1,), level=1)]
    >>> minimize_rows(Box(space, [(0, None)], ["t"]), [RowTable.of(terms, level=1)])
    minimum: 2
    optimal set: the point 0
    """
    space, axes = box._space, range(len(box.names))
    if len(groups) == 1:
        tables = [*groups[0], RowTable.of(box._rows(axes))]
        return solve_tables(space, tables, box.intervals, box.names)
    if len(groups) != len(axes) or space.batch or space.symbolic:
        raise TropicalError(
            "Give one list of tables; or, for single numbers, one list for each variable."
        )
    space, parts = with_exponents(space, chain.from_iterable(groups)), []
    for axis, group in zip(axes, groups, strict=True):
        rows = Rows(space, 1, [*group, RowTable.of(box._rows([axis]))])
        parts.append(Subproblem(rows, optimum(rows), [box.names[axis]]))
    minimum = total((part.solved.minimum for part in parts), space.zero)
    proof = next(part for part in parts if part.solved.minimum == minimum)
    for index, part in enumerate(parts):
        if part.solved.minimum != minimum:
            parts[index] = part._replace(solved=Optimum(minimum, part.solved.point, {}))
    return PolyhedralSolution(parts, box.intervals, proof)


def _row(
    space: Workspace[T], terms: TermList[T], right: ValueRow[T] | None, index: int
) -> ValueRow[T]:
    """A term of the objective, or a constraint's term divided by its right side."""
    exponents, value = terms.term(index)
    coefficient = space.lift(value, "A coefficient")
    if right is None:
        return Row(coefficient, exponents, 1, f"term {index + 1} of the objective")
    shifted = tuple(e - s for e, s in zip(exponents, right.exponents, strict=True))
    return Row(coefficient / right.coefficient, shifted, 0, right.label, right.coefficient)


def _table(space: Workspace[T], left: Polynomial[T], right: Polynomial[T] | None) -> RowTable[T]:
    """The rows of the objective, or of the constraint left ≤ right."""
    terms, side = left._list, None
    if right is not None:
        label = f"the constraint {Constraint(left, right)}"
        side = _row(space, right._list, None, 0)._replace(label=label)
    divisor, shift = (space.one, (0,) * terms.width) if side is None else side[:2]
    table = RowTable(partial(_row, space, terms, side), len(terms), 1 if side is None else 0)
    if len(terms) < WORTH_SCREENING or space.batch or terms.exponent_table is None:
        return table
    logarithms = space._arithmetic.logarithms(
        terms.values if terms.numbers is None else terms.numbers
    )
    offset = space._arithmetic.logarithm(divisor._value)
    if logarithms is None or offset is None:
        return table
    exponents = terms.exponent_table - [[float(s)] for s in shift]
    return table._replace(logarithms=logarithms - offset, exponents=exponents)


def _objective(given: Polynomial[T] | Sequence[Polynomial[T]]) -> Polynomial[T]:
    if not isinstance(given, Polynomial):
        raise TropicalError(
            f"The objective is {given!r}. Build a Polynomial with tropical.variables, or use "
            "derive() for text."
        )
    return given


def _constraints(subject_to: Constraint[T] | Iterable[Constraint[T]]) -> list[Constraint[T]]:
    given = list(subject_to) if isinstance(subject_to, Iterable) else [subject_to]
    for constraint in given:
        if not isinstance(constraint, Constraint):
            raise TropicalError(
                f"subject_to holds {constraint!r}, which is no constraint. Compare polynomials, as "
                "in t * s <= 12, and write an equation as two inequalities."
            )
        if len(constraint.right._list) > 1:
            raise TropicalError(
                f"The greater side of {constraint} has several terms, so the feasible set need not "
                "be convex. Solve once for each of those terms, and take the best."
            )
    return given


@overload
def minimize(
    polynomial: Polynomial[T],
    bounds: Sequence[Pair[T] | None] | None = None,
    subject_to: Constraint[T] | Iterable[Constraint[T]] = (),
) -> Solution[T]: ...
@overload
def minimize(
    polynomial: Sequence[Polynomial[T]],
    bounds: Sequence[Pair[T] | None] | None = None,
    subject_to: Constraint[T] | Iterable[Constraint[T]] = (),
    *,
    order: Literal["pareto"] = "pareto",
) -> Frontier[T]: ...
@overload
def minimize(
    polynomial: Sequence[Polynomial[T]],
    bounds: Sequence[Pair[T] | None] | None = None,
    subject_to: Constraint[T] | Iterable[Constraint[T]] = (),
    *,
    order: Literal["lexicographic"],
) -> Solution[T]: ...
def minimize(
    polynomial: Polynomial[T] | Sequence[Polynomial[T]],
    bounds: Sequence[Pair[T] | None] | None = None,
    subject_to: Constraint[T] | Iterable[Constraint[T]] = (),
    *,
    order: Order = "pareto",
) -> Solution[T] | Frontier[T]:
    """Minimise a polynomial over non-zero values, within bounds and ``polynomial <= monomial``.

    Args:
        polynomial: The objective, or a list of them.
        bounds: A pair (lower, upper) for each of its ``variables``. None is no bound.
        subject_to: Constraints, made with ``<=`` and ``>=``.
        order: For a list: ``"pareto"`` weighs two objectives against each other, and
            ``"lexicographic"`` minimises any number in turn.

    Returns:
        The ``minimum``, one optimal ``point``, and the whole optimal set; or a Pareto ``Frontier``.

    Raises:
        InfeasibleError: The bounds and constraints leave no point.
        NotAttainedError: The polynomial approaches its infimum and never takes it.

    >>> t, s = variables(max_plus, "t s")
    >>> minimize(17 / (t * s) + 4 * t / s, bounds=[(0, 4), (None, 9)], subject_to=[t * s <= 12])
    minimum: 5
    optimal set: the segment from (3, 9) to (4, 8)
    """
    given = list(polynomial) if isinstance(polynomial, list | tuple) else [polynomial]
    as_frontier, constraints = is_frontier(len(given), order), _constraints(subject_to)
    compared = (side for c in constraints for side in (c.left, c.right))
    every = aligned([*map(_objective, given), *compared])
    objectives, sides, names = every[: len(given)], every[len(given) :], every[0].variables
    if len(names) > MOST_VARIABLES:
        raise TropicalError(
            f"The problem has {len(names)} variables, and the limit is {MOST_VARIABLES}. "
            "For quotients of many variables, use minimize_pseudoquadratic."
        )
    pairs = read_bounds(bounds, names)
    values = [value for part in every for value in part._list.kinds]
    ends = [end for pair in pairs for end in pair]
    space = Workspace(every[0].semifield, [*values, *ends], exact=True)
    box = Box(space, pairs, names)
    goals = [_table(space, objective, None) for objective in objectives]
    tables = [RowTable.of(box._rows(range(len(names))))]
    for left, right in zip(sides[::2], sides[1::2], strict=True):
        if len(right._list):
            tables.append(_table(space, left, right))
        elif len(left._list):
            raise InfeasibleError.of([f"the constraint {Constraint(left, right)}"])
    if len(goals) == 1:
        return solve_tables(space, [*goals, *tables], box.intervals, names)
    several = Objectives(space, goals, tables, box.intervals, names)
    with linear_order(space.semifield, "minimize()"):
        return several.frontier() if as_frontier else several.in_turn()
