"""Formulas and relations as users hold them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, TypeVar

from tropical._algebra.element import Element, Structure
from tropical._algebra.foreign import Tropical
from tropical._algebra.protocol import Semifield
from tropical._algebra.rationals import as_exponent
from tropical._display.values import Math, Typeset
from tropical._errors import TropicalError, no_strict_order, no_subtraction
from tropical._numbers.real import require_builtin
from tropical._publishing import Recipe
from tropical._symbolic.evaluation import evaluate_in
from tropical._symbolic.formula import ZERO, Formula
from tropical._symbolic.numerals import require_own_numbers
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.equality import agree
from tropical._symbolic.reasoning.regions import always_holds, region_of
from tropical._symbolic.relations import Inequality, Relation, is_strict
from tropical._symbolic.storage import StoredNode, from_stored_nodes, stored_nodes

if TYPE_CHECKING:
    import sympy

    from tropical._symbolic.sympy_writer import SympyWriter

T = TypeVar("T")


def _printer(roots: list[Formula], semifield: Semifield[T] | None) -> Printer:
    printer = Printer.of(semifield)
    require_own_numbers(roots, semifield)
    return printer


def _writer(roots: list[Formula], semifield: Semifield[T]) -> "SympyWriter":
    from tropical._symbolic.sympy_writer import SympyWriter

    require_own_numbers(roots, semifield)
    return SympyWriter(require_builtin(semifield, "Translation to SymPy")._signature)


class Expression(Tropical, Typeset):
    """A value of the ``abstract`` semifield: a formula that is valid in every semifield.

    ``+`` is ⊕ and ``*`` is ⊗. ``==`` decides whether two formulas agree for all non-zero values of
    their symbols. ``<=`` states an inequality, as a ``Condition``.

    >>> x, y = abstract.symbols("x y")
    >>> (x + y) ** 2 == x**2 + y**2
    True
    """

    def __init__(self, formula: Formula = ZERO, /) -> None:
        self._formula = formula

    def __add__(self, other: "Expression") -> "Expression":
        if isinstance(other, Element | Structure):
            return NotImplemented
        return Expression(self._formula + formula_in(other))

    def __mul__(self, other: "Expression") -> "Expression":
        if isinstance(other, Element | Structure):
            return NotImplemented
        return Expression(self._formula * formula_in(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: "Expression") -> "Expression":
        if isinstance(other, Element | Structure):
            return NotImplemented
        return Expression(self._formula / formula_in(other))

    def __rtruediv__(self, other: "Expression") -> "Expression":
        return Expression(formula_in(other) / self._formula)

    def __pow__(self, exponent: float | Fraction) -> "Expression":
        return Expression(self._formula ** as_exponent(exponent))

    def __sub__(self, other: "Expression") -> "Expression":
        raise no_subtraction()

    __rsub__ = __sub__

    def __neg__(self) -> "Expression":
        raise no_subtraction()

    def __le__(self, other: "Expression") -> "Condition":
        return Condition(Inequality(self._formula, formula_in(other)))

    def __ge__(self, other: "Expression") -> "Condition":
        return Condition(Inequality(formula_in(other), self._formula))

    def __lt__(self, other: "Expression") -> "Condition":
        raise no_strict_order()

    __gt__ = __lt__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Expression):
            return NotImplemented
        return agree(self._formula, other._formula)

    __hash__ = None  # type: ignore[assignment]

    def __reduce__(self) -> Recipe:
        return Expression, (), stored_nodes(self._formula)

    def __setstate__(self, stored: list[StoredNode]) -> None:
        self._formula = from_stored_nodes(stored)

    def text(self, semifield: Semifield[T] | None = None) -> str:
        """The formula in tropical notation, or in the ordinary one of a built-in ``semifield``.

        >>> a, b = abstract.symbols("a b")
        >>> (sqrt(a * b) + a).text(max_plus)
        'max((a + b)/2, a)'
        """
        return _printer([self._formula], semifield).formula(self._formula).text

    def latex(self, semifield: Semifield[T] | None = None) -> str:
        r"""Like ``text``, as LaTeX without dollar signs.

        >>> a, b = abstract.symbols("a b")
        >>> print(sqrt(a * b).latex(max_times))
        \sqrt{a b}
        """
        return _printer([self._formula], semifield).formula(self._formula).latex

    def to_sympy(self, semifield: Semifield[T]) -> "sympy.Expr":
        """The formula in a built-in ``semifield``, over plain SymPy symbols of the same names.

        >>> a, b = abstract.symbols("a b")
        >>> (a / b + b).to_sympy(min_plus)
        Min(b, a - b)
        """
        return _writer([self._formula], semifield).formula(self._formula)

    def evaluate(self, semifield: Semifield[T], /, **values: T | Element[T] | Sequence[T]) -> T:
        """The value in any ``semifield``. In ``values``, a family takes a list, and α is ``alpha``.

        >>> a, b = abstract.symbols("a b")
        >>> (a / b + b).evaluate(max_plus, a=7, b=2)
        5.0
        """
        return evaluate_in(semifield, self._formula, values)

    def _as_math(self) -> Math:
        return Printer().formula(self._formula)


class Condition(Typeset):
    """A statement about abstract symbols, such as ``f <= g``. Join them with ``&`` and ``|``.

    As a truth value it is True if it always holds, False if it never does, and otherwise an error.

    >>> f, g = abstract.symbols("f g")
    >>> f <= g, bool((f <= g) | (g <= f))
    (f ≤ g, True)
    """

    def __init__(self, relation: Relation, /) -> None:
        self._relation = relation

    def __and__(self, other: "Condition") -> "Condition":
        return Condition(self._relation & relation_in(other, strict=True))

    def __or__(self, other: "Condition") -> "Condition":
        return Condition(self._relation | relation_in(other, strict=True))

    def __bool__(self) -> bool:
        if not region_of(self._relation):
            return False
        if not is_strict(self._relation) and always_holds(self._relation):
            return True
        raise TropicalError(
            f"Whether {self} holds depends on the values. Ask is_at_most(left, right) for a "
            "counterexample, and write a chain as separate inequalities."
        )

    def text(self, semifield: Semifield[T] | None = None) -> str:
        """The condition in tropical notation, or in the ordinary one of a built-in ``semifield``.

        >>> a, g = abstract.symbols("a g")
        >>> (a <= g * g).text(min_plus)
        'a ≥ 2*g'
        """
        return _printer(self._relation.sides(), semifield).condition(self._relation).text

    def latex(self, semifield: Semifield[T] | None = None) -> str:
        """Like ``text``, as LaTeX without dollar signs."""
        return _printer(self._relation.sides(), semifield).condition(self._relation).latex

    def to_sympy(self, semifield: Semifield[T]) -> "sympy.Basic":
        """The condition in a built-in ``semifield``, as SymPy relations in the numeric order.

        >>> f, g = abstract.symbols("f g")
        >>> (f <= g).to_sympy(min_plus)
        f >= g
        """
        return _writer(self._relation.sides(), semifield).relation(self._relation)

    def _as_math(self) -> Math:
        return Printer().condition(self._relation)


def formula_in(value: object, label: str = "The value") -> Formula:
    """The formula that an expression wraps. A number is refused."""
    if isinstance(value, Expression):
        return value._formula
    raise TropicalError(
        f"{label} is {value!r}, which has no meaning in the abstract semifield. Use "
        "abstract.symbols(...), abstract.zero and abstract.one, or SymPy symbols in a built-in "
        "semifield."
    )


def relation_in(value: object, strict: bool = False) -> Relation:
    """The relation that a condition wraps. Few callers can take ``strict`` inequalities."""
    if isinstance(value, Condition):
        if not strict and is_strict(value._relation):
            raise no_strict_order()
        return value._relation
    raise TropicalError(
        f"{value!r} is no condition. Compare abstract expressions with <= or >=; "
        "== decides at once, so write an equation as two inequalities."
    )
