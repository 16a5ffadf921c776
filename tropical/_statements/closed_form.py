"""A theorem's formulas, and the same formulas with values put in or bounds left out."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from tropical._symbolic.formula import (
    ONE,
    TOP,
    ZERO,
    Atom,
    Formula,
    Named,
    Share,
    Span,
    Symbol,
    atoms,
    is_empty_sum,
    named,
    rebuilt,
    substitution,
    sum_of,
    terms_of,
)
from tropical._symbolic.relations import (
    ALWAYS,
    NEVER,
    Inequality,
    Relation,
    all_of,
    conjuncts,
    is_never,
)


class Branch(NamedTuple):
    """If the condition holds, the minimum is this formula, attained at this point."""

    number: int
    condition: Relation
    minimum: Formula
    point: tuple[Formula, ...]


class Wording(NamedTuple):
    """What a theorem is called, and where its parts are published."""

    title: str
    cases_title: str = ""
    compact_title: str = ""
    remark: str = ""


def ends_of(coordinate: Formula) -> tuple[Formula | None, Formula | None]:
    """The lower and the upper end of a span, or None where it has none. A value is both its ends."""
    if not isinstance(coordinate, Span):
        return coordinate, coordinate
    lower, inverse = coordinate.lower, coordinate.upper_inverse
    return None if is_empty_sum(lower) else lower, None if is_empty_sum(inverse) else inverse**-1


def is_value(formula: Formula) -> bool:
    """Whether it is neither 𝟘 nor beyond all bounds."""
    return formula is not TOP and not is_empty_sum(formula)


@dataclass(frozen=True, eq=False)
class ClosedForm:
    """A problem with its solution. A coordinate of a point may use the variables before it.

    The spans of a point share one α. If ``whole``, they then run through all the optimal points. A
    derived form has ``ranges``: each of its variables may be anywhere in its own span, and that too
    gives all the optimal points.
    """

    variables: tuple[Atom, ...]
    objective: Formula
    constraints: tuple[Inequality, ...]
    feasibility: Relation
    minimum: Formula
    point: tuple[Formula, ...]
    whole: bool
    cases: tuple[Branch, ...]
    compact_cases: tuple[Branch, ...] = ()
    ranges: bool = False

    def roots(self) -> list[Formula]:
        """Every formula in it."""
        roots = [self.objective, self.minimum, *self.point, *self.feasibility.sides()]
        roots += all_of(self.constraints).sides()
        for branch in self.cases + self.compact_cases:
            roots += [*branch.condition.sides(), branch.minimum, *branch.point]
        return roots

    def substituted(
        self, values: Mapping[Atom, Formula], names: Mapping[str, str] | None = None
    ) -> "ClosedForm":
        """Constraints and cases that an absent bound or a 𝟘 settles are dropped."""
        change = substitution(self.roots(), values, names=names)

        def kept(branches: Sequence[Branch]) -> tuple[Branch, ...]:
            changed = (
                Branch(number, condition.mapped(change), change(minimum), tuple(map(change, point)))
                for number, condition, minimum, point in branches
            )
            return tuple(branch for branch in changed if not is_never(branch.condition))

        constraints = (constraint.mapped(change) for constraint in self.constraints)
        renamed = (values.get(variable, Symbol(variable)) for variable in self.variables)
        return ClosedForm(
            tuple(symbol.atom for symbol in renamed if isinstance(symbol, Symbol)),
            change(self.objective),
            tuple(constraint for constraint in constraints if isinstance(constraint, Inequality)),
            self.feasibility.mapped(change),
            change(self.minimum),
            tuple(map(change, self.point)),
            self.whole,
            kept(self.cases),
            kept(self.compact_cases),
            self.ranges,
        )

    def room_at(self, values: Mapping[Atom, Formula]) -> Relation:
        """'Never' if with these values a constraint asks for x ≤ 𝟘, and else 'always'."""
        constraints = all_of(self.constraints)
        changed = constraints.mapped(substitution(constraints.sides(), values))
        return NEVER if is_never(changed) else ALWAYS

    def with_minimum(self, minimum: Formula) -> "ClosedForm":
        """The form with another formula wherever it has μ."""
        key = self.minimum.key

        def change(part: Formula) -> Formula:
            if part.key == key:
                return minimum
            return part if isinstance(part, Named) else rebuilt(part, change)

        cases = tuple(
            branch._replace(
                condition=branch.condition.mapped(change), point=tuple(map(change, branch.point))
            )
            for branch in self.cases
        )
        return replace(self, minimum=minimum, point=tuple(map(change, self.point)), cases=cases)

    def with_open_ends(self) -> "ClosedForm":
        """Where a span has lost an end, the point takes the other one, and is no longer the whole set."""

        def end(x: Formula) -> Formula:
            lower, upper = ends_of(x)
            return x if lower and upper else lower or upper or ONE

        point = tuple(map(end, self.point))
        cases = tuple(branch._replace(point=tuple(map(end, branch.point))) for branch in self.cases)
        return replace(self, point=point, whole=self.whole and point == self.point, cases=cases)

    def _bounded(self, side: Formula, other: Formula) -> Atom | None:
        """The variable on one side of a constraint, if the other side is a bound on it."""
        if isinstance(side, Symbol) and side.atom in self.variables:
            return None if set(atoms(other)) & set(self.variables) else side.atom
        return None

    @cached_property
    def box(self) -> list[tuple[Formula, Formula | None]]:
        """For each variable its lower bound, which may be 𝟘, and its upper bound or None."""
        box: list[tuple[Formula, Formula | None]] = []
        for variable in self.variables:
            lower = [c.left for c in self.constraints if self._bounded(c.right, c.left) == variable]
            upper = [
                c.right for c in self.constraints if self._bounded(c.left, c.right) == variable
            ]
            if len(upper) > 1:
                upper = [sum_of(bound**-1 for bound in upper) ** -1]
            box.append((sum_of(lower) if lower else ZERO, upper[0] if upper else None))
        return box

    @cached_property
    def other_constraints(self) -> list[Inequality]:
        """Those that are no part of the box."""
        return [
            c
            for c in self.constraints
            if self._bounded(c.left, c.right) is None and self._bounded(c.right, c.left) is None
        ]

    def bounds_in_order(self) -> list[Inequality]:
        """Each variable's lower bound is at most its upper one."""
        return [Inequality(f, g) for f, g in self.box if g is not None and not is_empty_sum(f)]

    @cached_property
    def further_conditions(self) -> list[Relation]:
        """What feasibility asks beyond the bounds being in order."""

        def shape(condition: Inequality) -> Hashable:
            sides = condition.left, condition.right**-1
            return tuple(frozenset(term.key for term in terms_of(side)) for side in sides)

        ordered = set(map(shape, self.bounds_in_order()))
        return [
            part
            for part in conjuncts(self.feasibility)
            if not (isinstance(part, Inequality) and shape(part) in ordered)
        ]

    def is_point(self, point: Sequence[Formula]) -> bool:
        """Whether it has a value at both ends."""
        return all(self.closed(point, Fraction(alpha)) is not None for alpha in (0, 1))

    def closed(self, point: Sequence[Formula], alpha: Share | None) -> tuple[Formula, ...] | None:
        """The point at α in the parameters alone, or None if it runs off to 𝟘 or past all bounds."""
        earlier: dict[Atom, Formula] = {}
        result = []
        for variable, formula in zip(self.variables, point, strict=True):
            if not is_value(coordinate := substitution([formula], earlier, alpha)(formula)):
                return None
            earlier[variable] = named(variable.name, coordinate)
            result.append(coordinate)
        return tuple(result)
