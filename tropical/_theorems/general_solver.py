"""A problem with symbolic coefficients, solved for given values by the general solver."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from tropical._algebra.element import Element, is_zero, monomial
from tropical._algebra.rows import Row
from tropical._algebra.workspace import Workspace
from tropical._errors import TropicalError
from tropical._optimization.bounds import Interval, ValueRow, meet
from tropical._optimization.minimize import solve_tables
from tropical._optimization.optimum import InfeasibleError
from tropical._optimization.search import RowTable
from tropical._optimization.solution import Solution
from tropical._statements.problem import ProblemStatement, Role
from tropical._statements.rows import ProblemRow
from tropical._symbolic.formula import Atom

T = TypeVar("T")


def _lifted(space: Workspace[T], role: Role, atom: Atom, value: object) -> Element[T] | None:
    """The value of a parameter, or None for an absent bound."""
    if value is None:
        none_is_zero = not role.divides and space.semifield.zero is None
        if not none_is_zero and (role.in_objective or (role.divides and role.multiplies)):
            raise TropicalError(f"{atom.name} is None, but it is not just a bound. Give a value.")
        return None
    if not role.divides:
        return space.lift(value, atom.name)
    if not role.multiplies:
        return space._lift_upper(value, atom.name)
    return space._lift_nonzero(value, atom.name, "The problem divides by it.")


def lift_parameters(
    space: Workspace[T], problem: ProblemStatement, values: Mapping[Atom, object]
) -> dict[Atom, Element[T]]:
    """The elements of the parameters that are present."""
    lifted = ((atom, _lifted(space, problem.roles[atom], atom, x)) for atom, x in values.items())
    return {atom: x for atom, x in lifted if x is not None}


def row_coefficient(
    space: Workspace[T], row: ProblemRow, present: Mapping[Atom, Element[T]]
) -> Element[T]:
    """𝟘 if the row has an absent parameter."""
    powers, number = row.coefficient
    if any(atom not in present for atom, _ in powers):
        return space.zero
    first = space.one if number is None else space.lift(number.value, "A number in a formula")
    return monomial(first, [present[atom] for atom, _ in powers], [e for _, e in powers])


def _narrow(box: list[Interval[T]], row: ProblemRow, bases: list[Element[T]]) -> None:
    """Note a plain bound such as t ≤ g, which floats must then keep exactly."""
    moving = [(k, exponent) for k, exponent in enumerate(row.exponents) if exponent]
    if row.level or len(moving) != 1 or len(bases) != 1 or row.coefficient.number is not None:
        return
    ((k, exponent),), (bound,) = moving, bases
    if row.coefficient.powers[0][1] != -exponent or bound._arithmetic.symbolic:
        return
    lower, upper = box[k]
    if exponent < 0:
        box[k] = Interval(lower + bound, upper)
    else:
        box[k] = Interval(lower, bound if upper is None else meet(bound, upper))


def solve_lifted(
    space: Workspace[T], problem: ProblemStatement, present: Mapping[Atom, Element[T]]
) -> Solution[T]:
    """An absent parameter drops the rows in which it occurs."""
    if not (space._is_exact or space.batch or space.symbolic):
        plain = {atom: space.lower(x) for atom, x in present.items()}
        space = Workspace(space.semifield, plain.values(), exact=True)
        present = {atom: space.lift(value, atom.name) for atom, value in plain.items()}
    space._shape({atom.name: x for atom, x in present.items()})
    rows: list[ValueRow[T]] = []
    box: list[Interval[T]] = [Interval(space.zero, None) for _ in problem.variables]
    for row in problem.rows:
        coefficient = row_coefficient(space, row, present)
        if not np.all(is_zero(coefficient)):
            rows.append(Row(coefficient, row.exponents, row.level, row.label))
            _narrow(box, row, [present[atom] for atom, _ in row.coefficient.powers])
    tables = [RowTable.of([row for row in rows if row.level == k], k) for k in (1, 0)]
    try:
        return solve_tables(space, tables, box, [atom.name for atom in problem.variables])
    except InfeasibleError as error:
        if space._arithmetic.reversed_order:
            error.args = (f"{error} In {space.semifield.name} the order is reversed.",)
        raise
