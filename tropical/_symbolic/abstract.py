"""The abstract semifield, whose values are formulas."""

from fractions import Fraction
from typing import cast

from tropical._algebra.arithmetic import Arithmetic, Truth
from tropical._algebra.family import Family
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import EntrywiseWorkspace, Workspace
from tropical._symbolic.conditions import Condition
from tropical._symbolic.expression import (
    ONE,
    ZERO,
    Atom,
    Expression,
    Span,
    Symbol,
    as_expression,
    is_empty_sum,
    named,
)
from tropical._symbolic.parsing import split_names
from tropical._symbolic.reasoning.feasibility import satisfiable
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import Tidier
from tropical._symbolic.reasoning.regions import region_of


class FormulaArithmetic(Arithmetic[Expression]):
    """Records the operations instead of doing them."""

    symbolic = True

    def __init__(self, name: str) -> None:
        self.semifield = self
        self.name, self.zero, self.one = name, ZERO, ONE

    def add(self, x: Expression, y: Expression, /) -> Expression:
        return x + y

    def mul(self, x: Expression, y: Expression, /) -> Expression:
        return x * y

    def inv(self, x: Expression, /) -> Expression:
        return x**-1

    def pow(self, x: Expression, r: Fraction, /) -> Expression:
        return x**r

    def at_most(self, x: Expression, y: Expression) -> Truth:
        return cast("Truth", x <= y)

    def is_zero(self, x: Expression) -> bool:
        return is_empty_sum(x)

    def define(self, name: str, x: Expression) -> Expression:
        return named(name, x)

    def span(self, lower: Expression, upper_inverse: Expression, alpha: object) -> Expression:
        if isinstance(alpha, Fraction):
            return super().span(lower, upper_inverse, alpha)
        return Span(lower, upper_inverse, alpha)


class FormulaWorkspace(Workspace):
    """Abstract formulas in, abstract formulas out."""

    def __init__(self, semifield: Semifield[object]) -> None:
        arithmetic = cast("Arithmetic[object]", FormulaArithmetic(semifield.name))
        super().__init__(semifield, arithmetic)

    def accept(self, value: object, label: str, upper: bool = False) -> object:
        return as_expression(value, label)

    def rules_out(self, condition: Condition) -> bool:
        """Whether the condition can be seen never to hold."""
        weak, strict = self.known_signs(condition._sides())
        return not any(satisfiable([*piece, *weak], strict) for piece in region_of(condition, weak))

    def known_signs(self, formulas: list[Expression]) -> tuple[list[Monomial], list[Monomial]]:
        """What is declared of the symbols: monomials that are ≤ 𝟙, and those of them that are < 𝟙."""
        return [], []

    def release_tidy(self, value: Expression, tidier: Tidier) -> object:
        """The plain value of a formula, with its polynomial parts in normal form."""
        return tidier(value)


class AbstractSemifield(Family[Expression]):
    """Results computed here hold in every semifield.

    >>> from tropical import abstract, max_plus
    >>> a, c, q = abstract.symbols("a c q")
    >>> u = (a * c) ** 0.5 + a / q
    >>> u
    a^{1/2}c^{1/2} ⊕ aq⁻¹
    >>> u.text(max_plus)
    'max((a + c)/2, a - q)'
    """

    def __init__(self) -> None:
        # Pickle looks for the name of an instance in this module.
        self.__module__ = "tropical"
        super().__init__("abstract", ZERO, ONE)
        self._single = FormulaWorkspace(cast("Semifield[object]", self))

    def __reduce__(self) -> str:
        return "abstract"

    def _workspace(
        self, values: list[object], exact: bool, batch: bool, degree: float, ties: bool
    ) -> Workspace:
        return EntrywiseWorkspace(self._single) if batch else self._single

    def symbols(self, names: str) -> tuple[Expression, ...]:
        """One unknown non-zero value for each name in a list such as ``"a b c"``."""
        return tuple(Symbol(Atom(name)) for name in split_names(names))


abstract = AbstractSemifield()
