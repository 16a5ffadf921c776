"""Minimising any polynomial."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TypeVar

from problems._general.optimum import infeasible, optimum
from problems._general.polyhedral import Factor, PolyhedralSolution
from problems._general.rows import Row, Rows, Table, bound_rows, listed
from problems._general.sweeping import SweepingSolution
from problems._solvers.bounds import Interval, Pair, lift_interval, read_pairs
from problems._solvers.solution import Solution
from tropical import Constraint, Polynomial, TropicalError
from tropical._algebra.rationals import rounded_exponents
from tropical._algebra.workspace import Workspace, workspace
from tropical._polynomials.polynomial import aligned
from tropical._polynomials.terms import TermList

T = TypeVar("T")

MOST_VARIABLES = 10
_WORTH_SCREENING = 16


def solve_tables(
    space: Workspace, tables: Sequence[Table], box: Sequence[Interval], names: Sequence[str]
) -> Solution[T]:
    """The solution by the route that suits the workspace. The rows must imply the box."""
    if space.batch or space.symbolic:
        rows = (table.row(index) for table in tables for index in range(table.size))
        return SweepingSolution(space, rows, box)
    problem = Rows(space, len(box), tables)
    factor = Factor(problem, optimum(problem), names)
    return PolyhedralSolution([factor], box, factor)


def _row(space: Workspace, terms: TermList, right: Row | None, index: int) -> Row:
    """A term of the objective, or a constraint's term divided by its right side."""
    exponents, value = terms.term(index)
    coefficient = space.lift(value, "A coefficient")
    if right is None:
        return Row(coefficient, exponents, True, f"term {index + 1} of the objective")
    shifted = tuple(e - s for e, s in zip(exponents, right.exponents, strict=True))
    return Row(coefficient / right.coefficient, shifted, False, right.label, right.coefficient)


def _table(space: Workspace, left: Polynomial[T], right: Polynomial[T] | None) -> Table:
    """The rows of the objective, or of the constraint left ≤ right."""
    terms, side = left._list, None
    if right is not None:
        label = f"the constraint {Constraint(left, right)}"
        side = _row(space, right._list, None, 0)._replace(label=label)
    divisor, shift = (space.one, (0,) * terms.width) if side is None else side[:2]
    table = Table(partial(_row, space, terms, side), len(terms), side is None)
    if len(terms) < _WORTH_SCREENING or space.batch or terms.exponent_table is None:
        return table
    logarithms = space.logarithms(terms.values if terms.numbers is None else terms.numbers)
    offset = space.arithmetic.logarithm(divisor.value)
    if logarithms is None or offset is None:
        return table
    exponents = terms.exponent_table - [[float(s)] for s in shift]
    return table._replace(logarithms=logarithms - offset, exponents=exponents)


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


def minimize(
    polynomial: Polynomial[T],
    bounds: Sequence[Pair[T] | None] | None = None,
    subject_to: Constraint[T] | Iterable[Constraint[T]] = (),
) -> Solution[T]:
    """Minimise a polynomial over non-zero values, within bounds and ``polynomial <= monomial``.

    ``bounds`` has a pair for each of the polynomial's ``variables``. The refusals
    ``InfeasibleError`` and ``NotAttainedError`` tell why a problem has no minimum.

    >>> from tropical import max_plus, variables
    >>> t, s = variables(max_plus, "t s")
    >>> minimize(17 / (t * s) + 4 * t / s, bounds=[(0, 4), (None, 9)], subject_to=[t * s <= 12])
    minimum: 5
    optimal set: the segment from (3, 9) to (4, 8)
    """
    if not isinstance(polynomial, Polynomial):
        raise TropicalError(
            f"The objective is {polynomial!r}. Build a Polynomial with tropical.variables, or use "
            "derive() for text."
        )
    constraints = _constraints(subject_to)
    objective, *sides = aligned([polynomial, *(s for c in constraints for s in (c.left, c.right))])
    names = objective.variables
    if len(names) > MOST_VARIABLES:
        raise TropicalError(
            f"The problem has {len(names)} variables, and the limit is {MOST_VARIABLES}. "
            "For quotients of many variables, use minimize_pseudoquadratic."
        )
    pairs = read_pairs(bounds, names)
    values = [value for part in (objective, *sides) for value in part._list.kinds]
    values += [end for pair in pairs for end in pair]
    space = workspace(objective.semifield, values, exact=True, degree=float("inf"), ties=True)
    tables_of_exponents = (part._list.exponent_table for part in (objective, *sides))
    if any(table is not None and rounded_exponents(table) for table in tables_of_exponents):
        space = space.with_ties(float("inf"))
    box = [lift_interval(space, pair, name) for pair, name in zip(pairs, names, strict=True)]
    tables = [_table(space, objective, None), listed(bound_rows(space, box, names))]
    for left, right in zip(sides[::2], sides[1::2], strict=True):
        if len(right._list):
            tables.append(_table(space, left, right))
        elif len(left._list):
            raise infeasible([f"the constraint {Constraint(left, right)}"])
    return solve_tables(space, tables, box, names)
