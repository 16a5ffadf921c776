"""A problem with symbolic coefficients, solved for given values by the general solver."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from tropical._algebra.element import Element, is_zero, monomial
from tropical._algebra.protocol import Semifield
from tropical._algebra.rows import Row
from tropical._algebra.workspace import Workspace
from tropical._errors import TropicalError
from tropical._optimization.bounds import Interval, ValueRow, meet
from tropical._optimization.minimize import solve_tables
from tropical._optimization.optimum import InfeasibleError
from tropical._optimization.search import RowTable
from tropical._optimization.solution import Solution
from tropical._symbolic.formula import Atom
from tropical._theorems.problem import ProblemRow, ProblemStatement

T = TypeVar("T")


def _lifted(
    space: Workspace[T], problem: ProblemStatement, atom: Atom, value: object, none_is_zero: bool
) -> Element[T] | None:
    """The value of a parameter, or None for an absent upper bound."""
    uses = [(row, e) for row in problem.rows if (e := row.coefficient.exponent(atom))]
    divides, multiplies = any(e < 0 for _, e in uses), any(e > 0 for _, e in uses)
    if value is None:
        if not divides and (none_is_zero or space.semifield.zero is None):
            return space.zero
        if (divides and multiplies) or (not none_is_zero and any(row.level for row, _ in uses)):
            raise TropicalError(f"{atom.name} is None, but it is not just a bound. Give a value.")
        return None if divides else space.zero
    if not divides:
        return space.lift(value, atom.name)
    if not multiplies:
        return space._lift_upper(value, atom.name)
    return space._lift_nonzero(value, atom.name, "The problem divides by it.")


def _narrow(box: list[Interval[T]], row: ProblemRow, bases: list[Element[T]]) -> None:
    """Note a plain bound such as t ≤ g, which floats must then keep exactly."""
    moving = [(k, exponent) for k, exponent in enumerate(row.exponents) if exponent]
    if row.level or len(moving) != 1 or len(bases) != 1:
        return
    ((k, exponent),), (bound,) = moving, bases
    if row.coefficient.powers[0][1] != -exponent or bound._arithmetic.symbolic:
        return
    lower, upper = box[k]
    if exponent < 0:
        box[k] = Interval(lower + bound, upper)
    else:
        box[k] = Interval(lower, bound if upper is None else meet(bound, upper))


def solve_problem(
    problem: ProblemStatement,
    semifield: Semifield[T],
    values: Mapping[Atom, object],
    none_is_zero: bool = False,
) -> Solution[T]:
    """None drops the constraints in which a parameter occurs."""
    space = Workspace(semifield, values.values(), exact=True)
    lifted = {a: _lifted(space, problem, a, value, none_is_zero) for a, value in values.items()}
    present = {atom: x for atom, x in lifted.items() if x is not None}
    space._shape({atom.name: x for atom, x in present.items()})
    rows: list[ValueRow[T]] = []
    box: list[Interval[T]] = [Interval(space.zero, None) for _ in problem.variables]
    for row in problem.rows:
        powers = row.coefficient.powers
        bases = [present[atom] for atom, _ in powers if atom in present]
        if len(bases) < len(powers):
            continue
        coefficient = monomial(space.one, bases, [exponent for _, exponent in powers])
        if not np.all(is_zero(coefficient)):
            rows.append(Row(coefficient, row.exponents, row.level, row.label))
            _narrow(box, row, bases)
    tables = [RowTable.of([row for row in rows if row.level == k], k) for k in (1, 0)]
    try:
        return solve_tables(space, tables, box, [atom.name for atom in problem.variables])
    except InfeasibleError as error:
        if space._arithmetic.reversed_order:
            error.args = (f"{error} In {semifield.name} the order is reversed.",)
        raise
