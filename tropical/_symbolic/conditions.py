"""Inequalities between formulas, joined by 'and' and 'or'."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from tropical._algebra.protocol import Semifield
from tropical._display.values import Typeset
from tropical._errors import TropicalError
from tropical._symbolic.expression import Expression

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")


class Condition(Typeset):
    """A statement about abstract symbols, such as ``f <= g``. Join them with ``&`` and ``|``.

    As a truth value it is True if it always holds, False if it never does, and otherwise an error.
    """

    def _sides(self) -> list[Expression]:
        raise NotImplementedError

    def _mapped(self, change: Callable[[Expression], Expression]) -> "Condition":
        raise NotImplementedError

    def __and__(self, other: "Condition") -> "Condition":
        return all_of([self, other])

    def __or__(self, other: "Condition") -> "Condition":
        return any_of([self, other])

    def __bool__(self) -> bool:
        from tropical._symbolic.reasoning.regions import always_holds, region_of

        if not region_of(self):
            return False
        if always_holds(self):
            return True
        raise TropicalError(
            f"Whether {self} holds depends on the values. Ask is_at_most(left, right) for a "
            "counterexample, and write a chain as separate inequalities."
        )

    def text(self, semifield: Semifield[T] | None = None) -> str:
        """The condition in tropical notation, or in the ordinary one of a built-in semifield."""
        from tropical._symbolic.printing import Printer

        return Printer.of(semifield).condition(self).text

    def latex(self, semifield: Semifield[T] | None = None) -> str:
        """Like ``text``, as LaTeX."""
        from tropical._symbolic.printing import Printer

        return Printer.of(semifield).condition(self).latex

    def to_sympy(self, semifield: Semifield[T]) -> "sympy.Basic":
        """The condition in a built-in semifield, over plain SymPy symbols of the same names."""
        from tropical._symbolic.sympy_bridge import translator

        return translator(semifield).condition(self)

    def _as_math(self) -> tuple[str, str]:
        return self.text(), self.latex()


@dataclass(frozen=True, eq=False, repr=False)
class Inequality(Condition):
    """left ≤ right. It is ``tight`` if left ≥ right is known, and then reads as an equation."""

    left: Expression
    right: Expression
    tight: bool = False

    def _sides(self) -> list[Expression]:
        return [self.left, self.right]

    def _mapped(self, change: Callable[[Expression], Expression]) -> Condition:
        return Inequality(change(self.left), change(self.right), self.tight)


@dataclass(frozen=True, eq=False, repr=False)
class Junction(Condition):
    """All of the parts, or any of them."""

    parts: tuple[Condition, ...]
    conjunction: bool

    def _sides(self) -> list[Expression]:
        return [side for part in self.parts for side in part._sides()]

    def _mapped(self, change: Callable[[Expression], Expression]) -> Condition:
        return Junction(tuple(part._mapped(change) for part in self.parts), self.conjunction)


def _junction(conditions: Iterable[Condition], conjunction: bool) -> Condition:
    parts: list[Condition] = []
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


def all_of(conditions: Iterable[Condition]) -> Condition:
    """The conjunction, which is 'always' if there are no conditions."""
    return _junction(conditions, conjunction=True)


def any_of(conditions: Iterable[Condition]) -> Condition:
    """The disjunction, which is 'never' if there are no conditions."""
    return _junction(conditions, conjunction=False)
