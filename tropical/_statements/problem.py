"""A problem with symbolic coefficients."""

import unicodedata
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from tropical._algebra.protocol import Semifield
from tropical._errors import TropicalError
from tropical._numbers.exact import ExactArithmetic
from tropical._numbers.real import RealSemifield
from tropical._statements.rows import ProblemRow, polynomial_rows
from tropical._symbolic.families import (
    Axis,
    atoms_and_weights,
    axes_at,
    free_indices,
    indices_of,
    parameter_name,
)
from tropical._symbolic.formula import Atom, Formula, Over, nodes
from tropical._symbolic.numerals import folding, ground_of, is_numeral, require_own_numbers
from tropical._symbolic.parsing.ranges import IndexRange
from tropical._symbolic.parsing.texts import (
    Spelling,
    warn_of_bare_one,
)
from tropical._symbolic.program import assigned
from tropical._symbolic.relations import Inequality

T = TypeVar("T")


class Role(NamedTuple):
    """How the monomials of a problem use a parameter."""

    multiplies: bool
    divides: bool
    in_objective: bool


class ProblemStatement:
    """Minimise the objective over the variables, subject to constraints that each have a label."""

    def __init__(
        self,
        objective: Formula,
        variables: Sequence[Atom],
        labelled: Sequence[tuple[str, Inequality]],
        spelling: Spelling,
    ) -> None:
        self.objective, self.variables, self.labelled = objective, list(variables), list(labelled)
        self.spelling, self.notation = spelling, spelling.notation
        self.constraints = [inequality for _, inequality in labelled]
        self.roots = [objective, *(side for c in self.constraints for side in c.sides())]
        self.parameters = [x for x in atoms_and_weights(*self.roots) if x not in self.variables]
        self.names = list(
            dict.fromkeys(parameter_name(x) for x in self.parameters if not is_numeral(x))
        )
        self.ground = ground_of(*self.roots)

    @property
    def ordinary(self) -> RealSemifield | None:
        """The semifield in whose ordinary notation the problem was written, if it was."""
        return self.notation if isinstance(self.notation, RealSemifield) else None

    @property
    def has_numerals(self) -> bool:
        return any(map(is_numeral, self.parameters))

    @cached_property
    def scopes(self) -> list[list[Formula]]:
        """The formulas of each sum over an index, and of each constraint."""
        sums = [[node.body] for node in nodes(*self.roots) if isinstance(node, Over)]
        return sums + [constraint.sides() for constraint in self.constraints]

    @cached_property
    def families(self) -> dict[str, int]:
        """The number of indices of each."""
        return {parameter_name(x): len(indices_of(x)) for x in self.parameters if indices_of(x)}

    @cached_property
    def leading_axis(self) -> dict[Axis, Axis]:
        """For each list, and each side of a table, the first one that must be as long."""
        axes = [(family, k) for family, count in self.families.items() for k in range(count)]
        leading = dict(zip(axes, axes, strict=True))
        for roots in self.scopes:
            for index in free_indices(*roots):
                linked = {leading[axis] for axis in axes_at(index, *roots)}
                first = min(linked, key=axes.index)
                leading = {axis: first if x in linked else x for axis, x in leading.items()}
        return leading

    @cached_property
    def ranges(self) -> dict[Axis, IndexRange]:
        """The ranges that were typed, for every list that is as long as one of theirs."""
        leading = self.leading_axis
        typed = {leading[x]: scope for x, scope in self.spelling.ranges.items() if x in leading}
        return {axis: typed[first] for axis, first in leading.items() if first in typed}

    def given(self, semifield: Semifield[T], values: Mapping[str, object]) -> Mapping[str, object]:
        """The values that a user gave by name, once it is known that they fit the problem."""
        if values.keys() - self.names:
            values = {unicodedata.normalize("NFKC", name): value for name, value in values.items()}
            if unknown := sorted(values.keys() - self.names):
                raise TropicalError(
                    f"The problem has no parameter {unknown[0]}. Its parameters are: {', '.join(self.names)}."
                )
        if self.spelling.has_bare_one:
            warn_of_bare_one(semifield)
        if self.ground is not None:
            require_own_numbers(self.roots, semifield)
        return values

    def assigned(self, semifield: Semifield[T], values: Mapping[str, object]) -> dict[Atom, object]:
        """The plain value of each parameter."""
        return assigned(self.parameters, self.given(semifield, values))

    def with_numbers(self, ground: ExactArithmetic) -> "ProblemStatement":
        """The problem in one semifield, where its numerals are numbers."""
        change = folding(self.roots, ground)
        labelled = [
            (text, Inequality(change(c.left), change(c.right))) for text, c in self.labelled
        ]
        return ProblemStatement(change(self.objective), self.variables, labelled, self.spelling)

    @cached_property
    def rows(self) -> list[ProblemRow]:
        """One for each monomial, if the problem is a polynomial one in its parameters too."""
        return polynomial_rows(self.objective, self.labelled, self.variables)

    @cached_property
    def roles(self) -> dict[Atom, Role]:
        roles = {}
        for atom in self.parameters:
            uses = [(row.level, e) for row in self.rows if (e := row.coefficient.exponent(atom))]
            signs = [exponent > 0 for _, exponent in uses]
            roles[atom] = Role(any(signs), not all(signs), any(level for level, _ in uses))
        return roles
