"""SymPy expressions to tropical formulas and back, in one built-in semifield."""

from fractions import Fraction
from typing import cast

import sympy

from tropical._algebra.arithmetic import UNBOUNDED
from tropical._algebra.element import wrap
from tropical._errors import TropicalError
from tropical._numbers.exact import ExactWorkspace
from tropical._numbers.kinds import Kind, kind_of
from tropical._semifields.builtin import require_builtin
from tropical._symbolic.abstract import FormulaWorkspace
from tropical._symbolic.conditions import Condition, Inequality, Junction, all_of, any_of
from tropical._symbolic.expression import (
    ALPHA,
    Atom,
    Constant,
    Expression,
    Named,
    Product,
    Span,
    Sum,
    Symbol,
    atoms,
    constant,
    nodes,
    product_of,
    sum_of,
)
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import Tidier


class SympyWorkspace(FormulaWorkspace):
    """SymPy in and out; between them, formulas with exact numbers in them."""

    def __init__(self, exact: ExactWorkspace) -> None:
        super().__init__(exact.semifield)
        self.exact = exact
        self.reversed_order = exact.reversed_order
        self._additive = exact.signature.additive
        self._sum, self._meet = (sympy.Max, sympy.Min)[:: 1 if exact.signature.maximum else -1]

    def accept(self, value: object, label: str, upper: bool = False) -> object:
        if kind_of(value) != Kind.SYMBOLIC:
            number = self.exact.accept(value, label, upper)
            return number if number is UNBOUNDED else constant(wrap(self.exact.arithmetic, number))
        if (
            not isinstance(value, sympy.Expr)
            or value.has(sympy.nan, sympy.zoo)
            or value.is_extended_real is False
            or (not self._additive and value.is_positive is False)
        ):
            raise self.exact.signature.outside(label, value)
        return self._read(value)

    def _read(self, value: sympy.Expr) -> Expression:
        """Whatever is not built from the semifield's operations becomes one unknown."""
        if value.is_Number:
            return cast("Expression", self.accept(value, "A number in a formula"))
        if isinstance(value, self._sum) and self._in_carrier(*value.args):
            return sum_of(map(self._read, value.args))
        if isinstance(value, self._meet) and self._in_carrier(*value.args):
            return sum_of(self._read(part) ** -1 for part in value.args) ** -1
        if (value.is_Add if self._additive else value.is_Mul) and self._in_carrier(*value.args):
            return product_of((self._read(part), Fraction(1)) for part in value.args)
        base, exponent = value.as_coeff_Mul()[::-1] if self._additive else value.as_base_exp()
        if exponent.is_Number and exponent.is_finite and exponent != 1 and self._in_carrier(base):
            read = Fraction(exponent.p, exponent.q) if exponent.is_Rational else float(exponent)
            if base.is_Rational and not self._additive:
                return constant(self.exact.lift(base, "A number in a formula") ** read)
            return self._read(base) ** read
        return Symbol(Atom(str(value), value))

    def _in_carrier(self, *parts: sympy.Expr) -> bool:
        """A symbol without assumptions stands for a value of the semifield."""
        if self._additive:
            return True
        plain = {s for part in parts for s in part.free_symbols if s.is_real is None}
        positive = {symbol: sympy.Dummy(positive=True) for symbol in plain}
        return all(self._positive(part, positive) for part in parts)

    def _positive(self, part: sympy.Expr, symbols: dict[sympy.Symbol, sympy.Dummy]) -> bool:
        # Rebuilding a Max with other symbols would set off SymPy's slow comparisons.
        if part.is_Mul or isinstance(part, sympy.Max | sympy.Min):
            return all(self._positive(argument, symbols) for argument in part.args)
        if part.is_Pow and part.exp.is_Rational:
            return self._positive(part.base, symbols)
        return bool(part.xreplace(symbols).is_positive)

    def read_condition(self, relation: object) -> Condition:
        """A SymPy relation, which is in the numeric order, as a condition in the semifield's."""
        if isinstance(relation, bool | sympy.logic.boolalg.BooleanAtom):
            return all_of([]) if relation else any_of([])
        if isinstance(relation, sympy.And | sympy.Or):
            join = all_of if isinstance(relation, sympy.And) else any_of
            return join(map(self.read_condition, relation.args))
        if isinstance(relation, sympy.Eq):
            left, right = (self._read(side) for side in relation.args)
            return Inequality(left, right) & Inequality(right, left)
        if isinstance(relation, sympy.LessThan | sympy.GreaterThan):
            sides = [self._read(relation.lts), self._read(relation.gts)]
            left, right = sides[::-1] if self.reversed_order else sides
            return Inequality(left, right)
        raise TropicalError(f"The assumption {relation} is not supported. Use <=, >= or Eq.")

    def release(self, value: object) -> object:
        return self.release_tidy(cast("Expression", value), Tidier())

    def release_tidy(self, value: Expression, tidier: Tidier) -> object:
        return self.formula(tidier(value))

    def rules_out(self, condition: Condition) -> bool:
        # To the normal form, π or log(2) is an unknown. SymPy can compare it.
        return super().rules_out(condition) or self.condition(condition) is sympy.false

    def known_signs(self, formulas: list[Expression]) -> tuple[list[Monomial], list[Monomial]]:
        weak: list[Monomial] = []
        strict: list[Monomial] = []
        # Where ⊗ multiplies, every value is positive, and a sign says nothing.
        for atom in atoms(*formulas) if self._additive else ():
            value = atom.meaning
            if not isinstance(value, sympy.Expr):
                continue
            for sign, at_most_zero, below_zero in (
                (1, value.is_nonpositive, value.is_negative),
                (-1, value.is_nonnegative, value.is_positive),
            ):
                margin = self.exact.lift(1, "1") if below_zero and value.is_integer else None
                fact = Monomial(((atom, Fraction(sign)),), margin)
                fact = fact.power(-1) if self.reversed_order else fact
                if at_most_zero:
                    weak.append(fact)
                if below_zero and margin is None:
                    strict.append(fact)
        return weak, strict

    def broken_assumption(self, symbol: sympy.Symbol, value: object) -> str | None:
        """What the symbol is declared to be, and this value is not."""
        number = _exact_to_sympy(value)
        for name, declared in sorted(symbol.assumptions0.items()):
            if declared and getattr(number, f"is_{name}", None) is False:
                return str(name)
        return None

    def release_truth(self, truth: object) -> object:
        return self.condition(truth) if isinstance(truth, Condition) else truth

    def formula(self, expression: Expression) -> sympy.Expr:
        """The formula in ordinary notation, term for term."""
        known: dict[int, sympy.Expr] = {}
        for node in nodes(expression):
            known[id(node)] = self._write(node, [known[id(part)] for part in node._parts()])
        return known[id(expression)]

    def _write(self, node: Expression, parts: list[sympy.Expr]) -> sympy.Expr:
        match node:
            case Symbol(Atom(name, None)):
                return sympy.Symbol(name)
            case Symbol(Atom(_, number)) | Constant(number):
                return _exact_to_sympy(getattr(number, "value", number))
            case Named():
                return parts[0]
            case Sum() if not parts:
                return _exact_to_sympy(self.exact.zero.value)
            case Sum():
                # SymPy's own evaluation compares all pairs of terms, which takes seconds.
                return self._sum(*parts, evaluate=all(part.is_number for part in parts))
            case Product(factors):
                return self._product(parts, [_exact_to_sympy(power) for _, power in factors])
        assert isinstance(node, Span)
        alpha = sympy.Symbol("alpha") if node.alpha is ALPHA else node.alpha
        point = self._product(parts, [1 - alpha, -alpha])  # type: ignore[operator]
        return sympy.expand_mul(point) if all(part.is_number for part in parts) else point

    def _product(self, bases: list[sympy.Expr], exponents: list[sympy.Expr]) -> sympy.Expr:
        pairs = zip(bases, exponents, strict=True)
        if self._additive:
            return sympy.Add(*(exponent * base for base, exponent in pairs))
        return sympy.Mul(*(base**exponent for base, exponent in pairs))

    def condition(self, condition: Condition) -> sympy.Basic:
        """The condition as SymPy relations in the numeric order."""
        if isinstance(condition, Junction):
            join = sympy.And if condition.conjunction else sympy.Or
            return join(*map(self.condition, condition.parts))
        assert isinstance(condition, Inequality)
        left, right = self.formula(condition.left), self.formula(condition.right)
        relation = sympy.GreaterThan if self.reversed_order else sympy.LessThan
        if left.is_number and not right.is_number:
            return relation(left, right, evaluate=False).reversed
        return relation(left, right, evaluate=left.is_number)


def _exact_to_sympy(value: object) -> sympy.Expr:
    """Only numbers come here, never text."""
    if isinstance(value, Fraction):
        return sympy.Rational(value.numerator, value.denominator)
    if isinstance(value, float):
        return sympy.oo if value > 0 else -sympy.oo
    return value._sympy_() if hasattr(value, "_sympy_") else value


def translator(semifield: object) -> SympyWorkspace:
    """The bridge for a built-in semifield."""
    return cast("SympyWorkspace", require_builtin(semifield, "Translation to SymPy")._symbolic)
