"""Expanding, simplifying and comparing formulas given as text, SymPy or abstract expressions."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias, Union, cast

from tropical._algebra.element import Element, Term
from tropical._algebra.protocol import Semifield
from tropical._errors import TropicalError
from tropical._numbers.kinds import is_sympy
from tropical._semifields.builtin import Number, max_plus, require_builtin
from tropical._symbolic.conditions import Condition, Inequality, all_of
from tropical._symbolic.expression import (
    Atom,
    Expression,
    Span,
    Symbol,
    atoms,
    constant,
    nodes,
    rebuilt,
    substitution,
)
from tropical._symbolic.parsing import parse, warn_of_bare_one
from tropical._symbolic.reasoning.feasibility import satisfiable, witness
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import MOST_PRUNED, Expander, Region, Tidier
from tropical._symbolic.reasoning.regions import cross_multiplied, region_of

if TYPE_CHECKING:
    import sympy

    from tropical._symbolic.sympy_bridge import SympyWorkspace

Formula: TypeAlias = Union[Expression, str, "sympy.Expr", Element[Expression], Element[Number]]
Assumptions: TypeAlias = Union[Condition, str, "sympy.Basic", Iterable[Condition | str]]


@dataclass(frozen=True)
class Verdict:
    """Whether a claim holds for all values. It is true or false accordingly.

    A ``counterexample`` gives exact values that break the claim. For SymPy formulas it is keyed by
    their symbols and lies in their semifield; otherwise it is keyed by name and lies in max-plus.
    """

    holds: bool
    counterexample: Mapping[object, Number] | None = None

    def __bool__(self) -> bool:
        return self.holds


class _Question:
    """The user's formulas and assumptions, all as abstract expressions."""

    def __init__(
        self, formulas: list[Formula], semifield: Semifield[Number] | None, assuming: Assumptions
    ) -> None:
        for formula in formulas:
            if isinstance(formula, Element) and not isinstance(formula.value, Expression):
                semifield = semifield or cast("Semifield[Number]", formula.semifield)
        self._field = None if semifield is None else require_builtin(semifield, "A SymPy formula")
        self.ground = (self._field or max_plus)._exact
        many = isinstance(assuming, Iterable) and not isinstance(assuming, str)
        assumptions = list(cast("Iterable[object]", assuming)) if many else [assuming]
        texts, inequalities, has_bare_one = parse(
            [formula for formula in formulas if isinstance(formula, str)],
            [assumption for assumption in assumptions if isinstance(assumption, str)],
        )
        if has_bare_one and self._field is not None:
            warn_of_bare_one(self._field)
        read = [texts.pop(0) if isinstance(f, str) else self._formula(f) for f in formulas]
        conditions: list[Condition] = [inequality for _, inequality in inequalities]
        conditions += [self._condition(a) for a in assumptions if not isinstance(a, str)]
        assumed = all_of(conditions)
        if self._field is not None:
            known = {a.name: a for a in atoms(*read, *assumed._sides()) if is_sympy(a.meaning)}
            grounded = self._grounding([*read, *assumed._sides()], known)
            read, assumed = list(map(grounded, read)), assumed._mapped(grounded)
        self.formulas = read
        self.unknowns = atoms(*read, *assumed._sides())
        weak: list[Monomial] = []
        self._strict: list[Monomial] = []
        if any(is_sympy(atom.meaning) for atom in self.unknowns):
            weak, self._strict = self._bridge(None).known_signs([*read, *assumed._sides()])
        pieces = ([*piece, *weak] for piece in region_of(assumed, weak))
        self.region: Region = [piece for piece in pieces if satisfiable(piece, self._strict)]
        if not self.region:
            others = "each other or the signs of the symbols" if weak else "each other"
            raise TropicalError(
                f"The assumptions {assumed.text(self._field)} contradict {others}. Drop one."
            )

    def _bridge(self, value: object) -> "SympyWorkspace":
        from tropical._symbolic.sympy_bridge import translator

        if self._field is None:
            raise TropicalError(
                f"{value!r} is not an abstract expression or text. For a SymPy formula, say which "
                "semifield it is written in, such as semifield=max_plus."
            )
        return translator(self._field)

    def _formula(self, value: object) -> Expression:
        plain = value.value if isinstance(value, Element) else value
        if isinstance(plain, Expression):
            return plain
        return cast("Expression", self._bridge(value).lift(value, "The formula").value)

    def _condition(self, value: object) -> Condition:
        return value if isinstance(value, Condition) else self._bridge(value).read_condition(value)

    def _grounding(
        self, formulas: list[Expression], known: dict[str, Atom]
    ) -> Callable[[Expression], Expression]:
        """In a semifield a numeral is a number, and a name is the SymPy symbol of that name."""
        values: dict[Atom, Expression] = {}
        for atom in atoms(*formulas):
            if isinstance(atom.meaning, Fraction):
                values[atom] = constant(self.ground.lift(atom.meaning, "A number"))
            elif atom.meaning is None and atom.name in known:
                values[atom] = Symbol(known[atom.name])
        return substitution(formulas, values)

    def answer(self, formula: Expression) -> "Expression | sympy.Expr":
        return formula if self._field is None else formula.to_sympy(self._field)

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

    def _step(self) -> Term:
        step = self.ground.lift(1 if self.ground.signature.additive else 2, "The step")
        return step**-1 if self.ground.reversed_order else step

    def _counterexample(self, values: dict[Atom, Term]) -> dict[object, Number]:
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
        found = {
            atom.meaning or atom.name: values.get(atom, self.ground.one).value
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
    formula: Formula, semifield: Semifield[Number] | None = None
) -> "Expression | sympy.Expr":
    """The formula as a sum of monomials, or as a quotient of two such sums.

    With a ``semifield``, the formula may be a SymPy expression, and the result is one.

    >>> expand("(a + b) * (c + a/b)")
    ac ⊕ a²b⁻¹ ⊕ bc ⊕ a
    """
    question = _Question([formula], semifield, ())
    expander = Expander()

    def expanded(part: Expression) -> Expression:
        return rebuilt(part, expanded) if _has_alpha(part) else expander.quotient(part).expression()

    return question.answer(expanded(question.formulas[0]))


def simplify(
    formula: Formula, semifield: Semifield[Number] | None = None, *, assuming: Assumptions = ()
) -> "Expression | sympy.Expr":
    """Like ``expand``, without the terms that can never dominate under the assumptions.

    >>> simplify("x^2 + x*y + y^2")
    x² ⊕ y²
    >>> simplify("a/f + a/g", assuming="f <= g")
    af⁻¹
    """
    question = _Question([formula], semifield, assuming)
    (read,) = question.formulas
    if _has_alpha(read):
        return question.answer(Tidier(question.region, MOST_PRUNED)(read))
    return question.answer(Expander(question.region).quotient(read).expression())


def _has_alpha(formula: Expression) -> bool:
    return any(isinstance(node, Span) for node in nodes(formula))


def is_at_most(
    left: Formula,
    right: Formula,
    semifield: Semifield[Number] | None = None,
    *,
    assuming: Assumptions = (),
) -> Verdict:
    """Decide whether left ≤ right, in the semifield's order, for all non-zero values.

    >>> is_at_most("sqrt(x*y)", "x + y").holds
    True
    >>> is_at_most("x + y", "sqrt(x*y)").counterexample
    {'x': Fraction(1, 1), 'y': Fraction(0, 1)}
    """
    question = _Question([left, right], semifield, assuming)
    first, second = question.formulas
    return question.verdict(Inequality(first, second))


def is_equal(
    left: Formula,
    right: Formula,
    semifield: Semifield[Number] | None = None,
    *,
    assuming: Assumptions = (),
) -> Verdict:
    """Decide whether two formulas agree for all non-zero values.

    >>> from sympy import Max, symbols
    >>> x, y, z = symbols("x y z")
    >>> is_equal(x + Max(y, z), Max(x + y, x + z), max_plus).holds
    True
    """
    question = _Question([left, right], semifield, assuming)
    first, second = question.formulas
    return question.verdict(Inequality(first, second), Inequality(second, first))
