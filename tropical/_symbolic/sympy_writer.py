"""Formulas and relations as SymPy's, in one built-in semifield."""

import math
from fractions import Fraction

import sympy

from tropical._errors import TropicalError
from tropical._numbers.signature import Signature
from tropical._symbolic.formula import (
    Atom,
    Constant,
    Formula,
    Member,
    Named,
    Over,
    Power,
    Product,
    Span,
    Sum,
    Symbol,
    nodes,
)
from tropical._symbolic.relations import Inequality, Junction, Relation


class SympyWriter:
    """Writes in ordinary notation, term for term."""

    def __init__(self, signature: Signature) -> None:
        self._signature = signature
        self._sum = sympy.Max if signature.maximum else sympy.Min

    def formula(self, formula: Formula) -> sympy.Expr:
        """The formula in ordinary notation, term for term."""
        known: dict[int, sympy.Expr] = {}
        for node in nodes(formula):
            known[id(node)] = self._write(node, [known[id(part)] for part in node.parts()])
        return known[id(formula)]

    def _write(self, node: Formula, parts: list[sympy.Expr]) -> sympy.Expr:
        match node:
            case Symbol(Atom(name, None | Member())):
                return sympy.Symbol(name)
            case Over():
                raise TropicalError(
                    "SymPy has no maximum over an index. Use evaluate() with a list of symbols "
                    "for each family."
                )
            case Power(_, weight, _):
                plain = {symbol: sympy.Symbol(symbol.name) for symbol in weight.free_symbols}
                return self._product(parts, [weight.xreplace(plain)])
            case Symbol(Atom(_, meaning)):
                return exact_to_sympy(meaning)
            case Constant(term):
                return exact_to_sympy(term.value)
            case Named():
                return parts[0]
            case Sum() if not parts:
                return exact_to_sympy(self._signature.zero)
            case Sum():
                # SymPy's own evaluation compares all pairs of terms, which takes seconds.
                return self._sum(*parts, evaluate=all(part.is_number for part in parts))
            case Product(factors):
                return self._product(parts, [exact_to_sympy(power) for _, power in factors])
        assert isinstance(node, Span)
        alpha = sympy.Symbol("alpha") if node.alpha is None else node.alpha
        point = self._product(parts, [1 - alpha, -alpha])
        return sympy.expand_mul(point) if all(part.is_number for part in parts) else point

    def _product(self, bases: list[sympy.Expr], exponents: list[sympy.Expr]) -> sympy.Expr:
        pairs = zip(bases, exponents, strict=True)
        if self._signature.additive:
            return sympy.Add(*(exponent * base for base, exponent in pairs))
        return sympy.Mul(*(base**exponent for base, exponent in pairs))

    def relation(self, condition: Relation) -> sympy.Basic:
        """The condition as SymPy relations in the numeric order."""
        if isinstance(condition, Junction):
            join = sympy.And if condition.conjunction else sympy.Or
            return join(*map(self.relation, condition.parts))
        assert isinstance(condition, Inequality)
        left, right = self.formula(condition.left), self.formula(condition.right)
        relation = sympy.LessThan if self._signature.maximum else sympy.GreaterThan
        if condition.strict:
            relation = sympy.StrictLessThan if self._signature.maximum else sympy.StrictGreaterThan
        if left.is_number and not right.is_number:
            return relation(left, right, evaluate=False).reversed
        return relation(left, right, evaluate=left.is_number)


def exact_to_sympy(value: object) -> sympy.Expr:
    """Only numbers and SymPy's own objects come here, never text."""
    if isinstance(value, float) and math.isinf(value):
        return sympy.oo if value > 0 else -sympy.oo
    if isinstance(value, Fraction | float):
        return sympy.Rational(*value.as_integer_ratio())
    return value._sympy_() if hasattr(value, "_sympy_") else value
