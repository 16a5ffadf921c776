"""Expanding, simplifying and comparing formulas given as text, SymPy or abstract expressions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias, Union

from tropical._algebra.element import Element, MatrixStructure, Structure, wrap
from tropical._algebra.operations import unwrapped
from tropical._algebra.protocol import Semifield
from tropical._errors import TropicalError
from tropical._numbers.exact import Exact
from tropical._numbers.kinds import is_sympy
from tropical._numbers.real import Number, require_builtin
from tropical._semifields.builtin import BuiltinSemifield, max_plus
from tropical._symbolic.expressions import Condition, Expression
from tropical._symbolic.formula import (
    Atom,
    Formula,
    Symbol,
    atoms,
    has_alpha,
    rebuilt,
    substitution,
)
from tropical._symbolic.numerals import folding, ground_of, require_own_numbers
from tropical._symbolic.parsing.texts import parse_texts, warn_of_bare_one
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.feasibility import satisfiable, witness
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import MOST_PRUNED, Expander, Region, Tidier
from tropical._symbolic.reasoning.regions import cross_multiplied, region_of
from tropical._symbolic.relations import Inequality, Relation, all_of

if TYPE_CHECKING:
    import sympy

    from tropical._symbolic.sympy_bridge import SympyArithmetic

FormulaLike: TypeAlias = Union[Expression, str, "sympy.Expr", Element[Expression], Element[Number]]
Assumptions: TypeAlias = Union[Condition, str, "sympy.Basic", Iterable[Condition | str]]


@dataclass(frozen=True)
class Verdict:
    """The answer of ``is_at_most`` or ``is_equal``. It is true if the claim holds.

    Attributes:
        holds: Whether the claim holds for all values.
        counterexample: Exact values that break it. For SymPy formulas they are keyed by their
            symbols and lie in their semifield; otherwise they are keyed by name and lie in max-plus.
    """

    holds: bool
    counterexample: Mapping[object, Number] | None = None

    def __bool__(self) -> bool:
        return self.holds


def _no_formula(value: Structure) -> TropicalError:
    if isinstance(value, MatrixStructure):
        return TropicalError(
            "This is a matrix, and a single formula is needed. Compare matrices with == and <=, "
            "or pass one entry."
        )
    return TropicalError(
        f"{value} is a Polynomial, and a formula is needed. It has its own simplify(): two are the "
        "same function if p.simplify() == q.simplify(), and p is at most q if that holds of p + q and q."
    )


class _Question:
    """The user's formulas and assumptions, all as abstract expressions."""

    def __init__(
        self,
        formulas: list[FormulaLike],
        semifield: Semifield[Number] | None,
        assuming: Assumptions,
    ) -> None:
        self._field = None if semifield is None else require_builtin(semifield, "A SymPy formula")
        for formula in formulas:
            if isinstance(formula, Structure):
                raise _no_formula(formula)
            if isinstance(formula, Element) and not isinstance(formula.value, Expression):
                self._field = self._field or require_builtin(formula.semifield, "A SymPy formula")
        self.ground = (self._field or max_plus)._exact
        assumptions = [assuming]
        if isinstance(assuming, Iterable) and not isinstance(assuming, str):
            assumptions = list(assuming)
        texts, written, _, spelling = parse_texts(
            [formula for formula in formulas if isinstance(formula, str)],
            [assumption for assumption in assumptions if isinstance(assumption, str)],
        )
        if spelling.has_bare_one and self._field is not None:
            warn_of_bare_one(self._field)
        read = [texts.pop(0) if isinstance(f, str) else self._formula(f) for f in formulas]
        assumed = written & all_of(self._relation(a) for a in assumptions if not isinstance(a, str))
        require_own_numbers([*read, *assumed.sides()], self._field)
        self.ground = ground_of(*read, *assumed.sides()) or self.ground
        if self._field is not None:
            # In a semifield a name is the SymPy symbol of that name, and a numeral is a number.
            every = atoms(*read, *assumed.sides())
            known = {Atom(a.name): Symbol(a) for a in every if is_sympy(a.meaning)}
            change = substitution([*read, *assumed.sides()], known)
            read, assumed = list(map(change, read)), assumed.mapped(change)
        if self._field is not None or ground_of(*read, *assumed.sides()):
            change = folding([*read, *assumed.sides()], self.ground)
            read, assumed = list(map(change, read)), assumed.mapped(change)
        self.formulas = read
        self.unknowns = atoms(*read, *assumed.sides())
        weak: list[Monomial] = []
        self._strict: list[Monomial] = []
        if any(is_sympy(atom.meaning) for atom in self.unknowns):
            weak, self._strict = self._bridge(None).known_signs([*read, *assumed.sides()])
        pieces = ([*piece, *weak] for piece in region_of(assumed, weak))
        self.region: Region = [piece for piece in pieces if satisfiable(piece, self._strict)]
        if not self.region:
            stated = Printer.of(self._field).condition(assumed).text
            others = "each other or the signs of the symbols" if weak else "each other"
            raise TropicalError(f"The assumptions {stated} contradict {others}. Drop one.")

    def _bridge(self, value: object) -> SympyArithmetic:
        if not isinstance(self._field, BuiltinSemifield):
            raise TropicalError(
                f"{value!r} is not an abstract expression or text. For a SymPy formula, say which "
                "semifield it is written in, such as semifield=max_plus."
            )
        return self._field._symbolic

    def _formula(self, value: FormulaLike) -> Formula:
        plain = value.value if isinstance(value, Element) else value
        if isinstance(plain, Expression):
            return plain._formula
        bridge = self._bridge(value)
        return bridge.accept(unwrapped(bridge.semifield, value), "The formula")

    def _relation(self, value: Condition | sympy.Basic) -> Relation:
        if isinstance(value, Condition):
            return value._relation
        return self._bridge(value).read_condition(value)

    def answer(self, formula: Formula) -> Expression | sympy.Expr:
        expression = Expression(formula)
        return expression if self._field is None else expression.to_sympy(self._field)

    def verdict(self, *inequalities: Inequality) -> Verdict:
        expander = Expander(self.region)
        for inequality in inequalities:
            left, right = cross_multiplied(inequality, expander)
            for term in left:
                for piece in self.region if term not in right else ():
                    beaten = [rival.over(term) for rival in right]
                    values = witness(piece, [*beaten, *self._strict], self._step())
                    if values is not None:
                        return Verdict(False, self._counterexample(values))
        return Verdict(True)

    def _step(self) -> Element[Exact]:
        step = wrap(self.ground, Fraction(1 if self.ground.signature.additive else 2))
        return step**-1 if self.ground.reversed_order else step

    def _counterexample(self, values: dict[Atom, Element[Exact]]) -> dict[object, Number]:
        for atom in self.unknowns:
            # Treating these as unknowns can prove a claim, but cannot refute one.
            if isinstance(atom.meaning, Fraction):
                raise TropicalError(
                    f"The answer may depend on what {atom.name} means. Name the semifield, such "
                    "as semifield=max_plus."
                )
            if is_sympy(atom.meaning) and not getattr(atom.meaning, "is_Symbol", False):
                raise TropicalError(
                    f"The claim cannot be decided, because {atom.name} is not built from the "
                    "semifield's operations and exact numbers. Replace it with a symbol."
                )
        found: dict[object, Number] = {
            atom.meaning if is_sympy(atom.meaning) else atom.name: values[atom].value
            if atom in values
            else self.ground.one
            for atom in self.unknowns
        }
        for symbol, value in found.items():
            if is_sympy(symbol) and (
                broken := self._bridge(symbol).broken_assumption(symbol, value)
            ):
                raise TropicalError(
                    f"The claim fails at {symbol} = {value}, but {symbol} is declared {broken}, and "
                    "only signs are taken into account. Drop that assumption."
                )
        return found


def expand(
    formula: FormulaLike, semifield: Semifield[Number] | None = None
) -> Expression | sympy.Expr:
    """The formula as a sum of monomials, or as a quotient of two such sums.

    Args:
        formula: An abstract expression, text, or with a ``semifield`` a SymPy expression.
        semifield: A built-in semifield. With one, numerals are numbers, and the result is SymPy's.

    >>> expand("(a + b) * (c + a/b)")
    ac ⊕ a²b⁻¹ ⊕ bc ⊕ a
    """
    question = _Question([formula], semifield, ())
    expander = Expander()

    def expanded(part: Formula) -> Formula:
        return rebuilt(part, expanded) if has_alpha(part) else expander.quotient(part).formula()

    return question.answer(expanded(question.formulas[0]))


def simplify(
    formula: FormulaLike, semifield: Semifield[Number] | None = None, *, assuming: Assumptions = ()
) -> Expression | sympy.Expr:
    """Like ``expand``, without the terms that can never dominate under the assumptions.

    ``assuming`` takes conditions, text or SymPy relations; the latter are in the numeric order.

    >>> simplify("x^2 + x*y + y^2")
    x² ⊕ y²
    >>> simplify("a/f + a/g", assuming="f <= g")
    af⁻¹
    """
    question = _Question([formula], semifield, assuming)
    (read,) = question.formulas
    if has_alpha(read):
        return question.answer(Tidier(question.region, MOST_PRUNED)(read))
    return question.answer(Expander(question.region).quotient(read).formula())


def is_at_most(
    left: FormulaLike,
    right: FormulaLike,
    semifield: Semifield[Number] | None = None,
    *,
    assuming: Assumptions = (),
) -> Verdict:
    """Decide whether ``left`` ≤ ``right``, in the semifield's order, for all non-zero values.

    The formulas and ``semifield`` are as for ``expand``, and ``assuming`` as for ``simplify``.

    Returns:
        A ``Verdict``, which is true or false. A false one has a ``counterexample``.

    >>> is_at_most("sqrt(x*y)", "x + y").holds
    True
    >>> is_at_most("x + y", "sqrt(x*y)").counterexample
    {'x': Fraction(1, 1), 'y': Fraction(0, 1)}
    """
    question = _Question([left, right], semifield, assuming)
    first, second = question.formulas
    return question.verdict(Inequality(first, second))


def is_equal(
    left: FormulaLike,
    right: FormulaLike,
    semifield: Semifield[Number] | None = None,
    *,
    assuming: Assumptions = (),
) -> Verdict:
    """Decide whether the formulas ``left`` and ``right`` agree for all non-zero values.

    The formulas and ``semifield`` are as for ``expand``, and ``assuming`` as for ``simplify``.

    Returns:
        A ``Verdict``, which is true or false. A false one has a ``counterexample``.

    >>> from sympy import Max, symbols
    >>> x, y, z = symbols("x y z")
    >>> is_equal(x + Max(y, z), Max(x + y, x + z), max_plus).holds
    True
    """
    question = _Question([left, right], semifield, assuming)
    first, second = question.formulas
    return question.verdict(Inequality(first, second), Inequality(second, first))
