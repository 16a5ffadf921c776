"""Inequalities between formulas, joined by 'and' and 'or'."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from tropical._algebra.operations import Truth
from tropical._symbolic.formula import TOP, Formula, is_empty_sum


class Relation(ABC):
    """A statement about formulas. Users see it as a ``Condition``, which wraps one."""

    @abstractmethod
    def sides(self) -> list[Formula]:
        """The formulas that it compares."""

    @abstractmethod
    def mapped(self, change: Callable[[Formula], Formula]) -> "Relation":
        """The statement about the changed formulas. An inequality that 𝟘 or ⊤ settles is dropped."""

    def __and__(self, other: "Relation") -> "Relation":
        return all_of([self, other])

    def __or__(self, other: "Relation") -> "Relation":
        return any_of([self, other])


@dataclass(frozen=True, eq=False)
class Inequality(Relation):
    """left ≤ right. It is ``tight`` if left ≥ right is known, and then reads as an equation.

    Only the rows of a case table have ``strict`` ones.
    """

    left: Formula
    right: Formula
    tight: bool = False
    strict: bool = False

    def sides(self) -> list[Formula]:
        return [self.left, self.right]

    def mapped(self, change: Callable[[Formula], Formula]) -> Relation:
        left, right = change(self.left), change(self.right)
        if self.tight and is_empty_sum(left) != is_empty_sum(right):
            return NEVER
        if right is TOP or is_empty_sum(left):
            return ALWAYS
        if left is TOP or is_empty_sum(right):
            return NEVER
        return Inequality(left, right, self.tight, self.strict)


@dataclass(frozen=True, eq=False)
class Junction(Relation):
    """All of the parts, or any of them."""

    parts: tuple[Relation, ...]
    conjunction: bool

    def sides(self) -> list[Formula]:
        return [side for part in self.parts for side in part.sides()]

    def mapped(self, change: Callable[[Formula], Formula]) -> Relation:
        return _junction((part.mapped(change) for part in self.parts), self.conjunction)


ALWAYS, NEVER = Junction((), conjunction=True), Junction((), conjunction=False)


def _junction(conditions: Iterable[Relation], conjunction: bool) -> Relation:
    parts: list[Relation] = []
    for condition in conditions:
        if not isinstance(condition, Junction):
            parts.append(condition)
        elif condition.conjunction == conjunction:
            parts += condition.parts
        elif condition.parts:
            parts.append(condition)
        else:
            return condition  # 'Never' in a conjunction, or 'always' in a disjunction.
    return parts[0] if len(parts) == 1 else Junction(tuple(parts), conjunction)


def all_of(conditions: Iterable[Relation]) -> Relation:
    """The conjunction, which is 'always' if there are no conditions."""
    return _junction(conditions, conjunction=True)


def any_of(conditions: Iterable[Relation]) -> Relation:
    """The disjunction, which is 'never' if there are no conditions."""
    return _junction(conditions, conjunction=False)


def equation(left: Formula, right: Formula) -> Relation:
    """left = right, where left ≥ right is known or is to be proved with it."""
    return Inequality(left, right, tight=True)


def is_never(relation: Relation) -> bool:
    """Whether it is a disjunction of nothing."""
    return isinstance(relation, Junction) and not relation.conjunction and not relation.parts


def decided(relation: Relation, holds: Callable[[Inequality], Truth]) -> Truth:
    """The truth of a relation, or its mask, from those of its inequalities."""
    if isinstance(relation, Inequality):
        return holds(relation)
    assert isinstance(relation, Junction)
    result: Truth = relation.conjunction
    for part in relation.parts:
        truth = decided(part, holds)
        result = result & truth if relation.conjunction else result | truth
    return result


def conjuncts(relation: Relation) -> list[Relation]:
    """The parts that must all hold."""
    if isinstance(relation, Junction) and relation.conjunction:
        return [inner for part in relation.parts for inner in conjuncts(part)]
    return [relation]


def is_strict(relation: Relation) -> bool:
    """Whether it has a strict inequality."""
    if isinstance(relation, Junction):
        return any(map(is_strict, relation.parts))
    return isinstance(relation, Inequality) and relation.strict
