"""SymPy's expressions as a kind of number of the built-in semifields."""

from fractions import Fraction

import sympy

from tropical._algebra.element import wrap
from tropical._algebra.operations import Truth
from tropical._algebra.rationals import as_exponent
from tropical._errors import TropicalError
from tropical._numbers.exact import ExactArithmetic
from tropical._numbers.kinds import Kind, kind_of
from tropical._symbolic.arithmetic import FormulaArithmetic
from tropical._symbolic.formula import Atom, Formula, Symbol, atoms, constant, product_of, sum_of
from tropical._symbolic.numerals import number
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import Tidier
from tropical._symbolic.relations import ALWAYS, NEVER, Inequality, Relation, all_of, any_of
from tropical._symbolic.sympy_writer import SympyWriter, exact_to_sympy


class SympyArithmetic(FormulaArithmetic):
    """SymPy in and out; between them, formulas with exact numbers in them."""

    def __init__(self, exact: ExactArithmetic) -> None:
        super().__init__(exact.semifield)
        self.exact, self._writer = exact, SympyWriter(exact.signature)
        self.reversed_order = exact.reversed_order
        self._additive = exact.signature.additive
        self._sum, self._meet = (sympy.Max, sympy.Min)[:: 1 if exact.signature.maximum else -1]

    def read(self, value: object, label: str, upper: bool) -> Formula:
        if kind_of(value) != Kind.SYMBOLIC:
            return constant(wrap(self.exact, self.exact.accept(value, label)))
        if (
            not isinstance(value, sympy.Expr)
            or value.has(sympy.nan, sympy.zoo)
            or value.is_extended_real is False
            or (not self._additive and value.is_positive is False)
        ):
            raise self.exact.signature.outside(label, value)
        return self._read(value)

    def is_top(self, value: object) -> bool:
        return self.exact.is_top(value)

    def _read(self, value: sympy.Expr) -> Formula:
        """Whatever is not built from the semifield's operations becomes one unknown."""
        if value.is_Number:
            return number(self.exact, value)
        if isinstance(value, self._sum) and self._in_carrier(*value.args):
            return sum_of(map(self._read, value.args))
        if isinstance(value, self._meet) and self._in_carrier(*value.args):
            return sum_of(self._read(part) ** -1 for part in value.args) ** -1
        if (value.is_Add if self._additive else value.is_Mul) and self._in_carrier(*value.args):
            return product_of((self._read(part), Fraction(1)) for part in value.args)
        base, exponent = value.as_coeff_Mul()[::-1] if self._additive else value.as_base_exp()
        if exponent.is_Number and exponent.is_finite and exponent != 1 and self._in_carrier(base):
            read = (
                Fraction(exponent.p, exponent.q)
                if exponent.is_Rational
                else as_exponent(float(exponent))
            )
            if base.is_Rational and not self._additive:
                return number(self.exact, base) ** read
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

    def read_condition(self, relation: object) -> Relation:
        """A SymPy relation, which is in the numeric order, as a condition in the semifield's."""
        if isinstance(relation, bool | sympy.logic.boolalg.BooleanAtom):
            return ALWAYS if relation else NEVER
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

    def write(self, value: Formula) -> object:
        return self.write_tidy(value, Tidier())

    def write_tidy(self, value: Formula, tidier: Tidier) -> object:
        return self._writer.formula(tidier(value))

    def settled(self, x: Formula) -> Formula:
        return Tidier()(x)

    def below(self, x: Formula, y: Formula, /) -> Truth:
        strict: Truth = sympy.Not(self.at_most(y, x))
        return strict

    def rules_out(self, condition: Relation) -> bool:
        # To the normal form, π or log(2) is an unknown. SymPy can compare it.
        return super().rules_out(condition) or self.condition(condition) is sympy.false

    def known_signs(self, formulas: list[Formula]) -> tuple[list[Monomial], list[Monomial]]:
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
                margin = wrap(self.exact, Fraction(1)) if below_zero and value.is_integer else None
                fact = Monomial(((atom, Fraction(sign)),), margin)
                fact = fact.power(-1) if self.reversed_order else fact
                if at_most_zero:
                    weak.append(fact)
                if below_zero and margin is None:
                    strict.append(fact)
        return weak, strict

    def broken_assumption(self, symbol: sympy.Symbol, value: object) -> str | None:
        """What the symbol is declared to be, and this value is not."""
        plain = exact_to_sympy(value)
        for name, declared in sorted(symbol.assumptions0.items()):
            if declared and getattr(plain, f"is_{name}", None) is False:
                return str(name)
        return None

    def condition(self, relation: Relation) -> sympy.Basic:
        return self._writer.relation(relation)
