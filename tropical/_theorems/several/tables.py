"""Scalar problems with given values as the general solver's tables, with a row for each member."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from tropical._algebra.element import is_zero
from tropical._algebra.protocol import Semifield
from tropical._algebra.rows import Row
from tropical._derivation.expansion import contributions
from tropical._optimization.bounds import Interval, ValueRow
from tropical._optimization.frontier import require_single_values
from tropical._optimization.objectives import Objectives
from tropical._optimization.search import RowTable
from tropical._statements.problem import ProblemStatement
from tropical._theorems.member_lists import MemberLists

T = TypeVar("T")


def _table(lists: MemberLists[T], problem: ProblemStatement, level: int) -> RowTable[T]:
    """A member says that coefficient ⊗ xᵉ ≤ μ^share, so its row is that to the power 1/share."""
    rows: list[ValueRow[T]] = []
    for source in (x for x in contributions(problem) if x.mu_power == level):
        for coefficient, share in lists.members(source):
            exponents = tuple(Fraction(e) / share for e in source.exponents)
            if not is_zero(coefficient):
                rows.append(Row(coefficient ** (1 / share), exponents, level, source.label))
    return RowTable.of(rows, level)


def objectives_of(
    whole: ProblemStatement,
    problems: Sequence[ProblemStatement],
    semifield: Semifield[T],
    values: Mapping[str, object],
) -> Objectives[T]:
    """The ``whole`` problem has the parameters of all the others."""
    lists = MemberLists(whole, semifield, values)
    space, names = lists.space, [variable.name for variable in whole.variables]
    require_single_values(space.batch or space.symbolic)
    tables = [_table(lists, problem, 1) for problem in problems]
    constraints = _table(lists, whole, 0)
    return Objectives(
        space, tables, [constraints], [Interval(space.zero, None) for _ in names], names
    )
