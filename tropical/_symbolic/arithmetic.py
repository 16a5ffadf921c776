"""Formulas as a kind of number: the operations are recorded instead of done."""

from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias, TypeVar, Union, cast

from tropical._algebra.element import Element, wrap
from tropical._algebra.operations import Arithmetic, Truth
from tropical._algebra.protocol import Semiring
from tropical._algebra.workspace import Workspace
from tropical._errors import no_strict_order
from tropical._symbolic.expressions import Condition, Expression, formula_in
from tropical._symbolic.formula import ONE, ZERO, Formula, is_empty_sum, named
from tropical._symbolic.reasoning.equality import agree
from tropical._symbolic.reasoning.feasibility import satisfiable
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import Tidier
from tropical._symbolic.reasoning.regions import region_of
from tropical._symbolic.relations import Inequality, Relation

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")

Holds: TypeAlias = Union[Truth, Condition, "sympy.Basic"]
"""A truth value, a mask over a batch, or with symbols the condition for it."""


class FormulaArithmetic(Arithmetic[Formula]):
    """Abstract expressions in, abstract expressions out."""

    symbolic = True

    def __init__(self, semifield: Semiring[T]) -> None:
        super().__init__(semifield, ZERO, ONE)

    def read(self, value: object, label: str, upper: bool) -> Formula:
        return formula_in(value, label)

    def write(self, value: Formula) -> object:
        return Expression(value)

    def write_tidy(self, value: Formula, tidier: Tidier) -> object:
        """``write``, with the polynomial parts in normal form."""
        return Expression(tidier(value))

    def condition(self, relation: Relation) -> Holds:
        """The relation as the user gets it."""
        return Condition(relation)

    def add(self, x: Formula, y: Formula, /) -> Formula:
        return x + y

    def mul(self, x: Formula, y: Formula, /) -> Formula:
        return x * y

    def div(self, x: Formula, y: Formula, /) -> Formula:
        return x / y

    def pow(self, x: Formula, r: Fraction, /) -> Formula:
        return x**r

    def meet(self, x: Formula, y: Formula) -> Formula:
        return ZERO if is_empty_sum(x) or is_empty_sum(y) else (x**-1 + y**-1) ** -1

    def equal(self, x: Formula, y: Formula, /) -> bool:
        return agree(x, y)

    def at_most(self, x: Formula, y: Formula, /) -> Truth:
        return cast("Truth", self.condition(Inequality(x, y)))

    def below(self, x: Formula, y: Formula, /) -> Truth:
        raise no_strict_order()

    def is_zero(self, x: Formula) -> bool:
        return is_empty_sum(x)

    def define(self, name: str, x: Formula) -> Formula:
        return named(name, x)

    def known_signs(self, formulas: list[Formula]) -> tuple[list[Monomial], list[Monomial]]:
        """What is declared of the symbols: monomials that are ≤ 𝟙, and those of them that are < 𝟙."""
        return [], []

    def rules_out(self, relation: Relation) -> bool:
        """Whether the relation can be seen never to hold."""
        weak, strict = self.known_signs(relation.sides())
        return not any(satisfiable([*piece, *weak], strict) for piece in region_of(relation, weak))


def formula_arithmetic(space: Workspace[T]) -> FormulaArithmetic:
    """The arithmetic of a workspace on single symbols."""
    assert isinstance(space._arithmetic, FormulaArithmetic)
    return space._arithmetic


def held_formula(x: Element[T]) -> Formula:
    """The formula that an element of such a workspace holds."""
    assert isinstance(x._value, Formula)
    return x._value


def formula_element(space: Workspace[T], formula: Formula) -> Element[T]:
    """The element of such a workspace that holds a formula."""
    return wrap(space._arithmetic, cast("T", formula))


def lower_formula(space: Workspace[T], formula: Formula, tidier: Tidier | None) -> T:
    """The plain value of a formula: tidied, or else as the workspace writes it."""
    formulas = formula_arithmetic(space)
    plain = formulas.write(formula) if tidier is None else formulas.write_tidy(formula, tidier)
    return space._arithmetic.outward(plain)
