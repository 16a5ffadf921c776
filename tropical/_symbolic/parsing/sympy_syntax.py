"""A SymPy expression as the tree that its text in ordinary notation would give."""

import unicodedata
import warnings
from collections.abc import Iterable
from fractions import Fraction

import sympy

from tropical._algebra.rationals import as_exponent
from tropical._errors import TropicalError
from tropical._symbolic.parsing.grammar import DEEPEST_NESTING, Syntax
from tropical._symbolic.parsing.tokens import is_name

_KINDS = {sympy.Max: "max", sympy.Min: "min", sympy.Abs: "abs", sympy.Pow: "power"}
_KINDS |= {sympy.And: "and", sympy.Or: "or"}
_RELATIONS = {sympy.LessThan: "<=", sympy.GreaterThan: ">=", sympy.Eq: "="}


def _name_of(symbol: sympy.Symbol) -> str:
    """Python normalises keyword arguments in this way, and values are passed as such."""
    return unicodedata.normalize("NFKC", symbol.name)


def require_distinct_names(values: Iterable[sympy.Basic]) -> None:
    """Symbols are known by their names, so two of one name would become one."""
    known: dict[str, sympy.Symbol] = {}
    for symbol in (symbol for value in values for symbol in value.atoms(sympy.Symbol)):
        if known.setdefault(name := _name_of(symbol), symbol) != symbol:
            raise TropicalError(
                f"Two different SymPy symbols are called {name}, as happens when their assumptions "
                "differ. Use one of them throughout, or rename one."
            )


def warn_of_assumptions(variable: sympy.Basic, additive: bool) -> None:
    """A variable ranges over all values, whatever it is declared to be."""
    usual = sympy.Symbol("x", real=True) if additive else sympy.Symbol("x", positive=True)
    declared = {name for name, holds in variable.assumptions0.items() if holds}
    if more := sorted(name for name in declared if not usual.assumptions0.get(name)):
        plainest = next((x for x in ("integer", "positive", "negative") if x in more), more[-1])
        warnings.warn(
            f"The variable {variable} is declared {plainest}, which is not taken as a constraint. "
            "Drop the assumption, and state bounds in where=.",
            stacklevel=5,
        )


def syntax_of_sympy(value: sympy.Basic, depth: int = 0) -> Syntax:
    """Each part quotes itself in a refusal."""
    if depth > 2 * DEEPEST_NESTING:
        raise TropicalError(
            "The expression nests too deeply. Replace its inner parts with symbols."
        )
    text = str(value)

    def node(kind: str, parts: list[sympy.Basic], labels: list[str]) -> Syntax:
        trees = tuple(syntax_of_sympy(part, depth + 1) for part in parts)
        return Syntax(kind, text, 0, len(text), trees, tuple(labels))

    if value.is_Rational or value.is_Float:
        number = Fraction(value.p, value.q) if value.is_Rational else as_exponent(float(value))
        return Syntax("number", text, 0, len(text), (), (text,), number)
    if isinstance(value, sympy.Symbol) and is_name(value.name):
        return node("name", [], [_name_of(value)])
    if value is sympy.oo:
        return node("inf", [], [])
    if value is sympy.S.NegativeInfinity:
        return node("sum", [sympy.oo], ["-"])
    if isinstance(value, sympy.logic.boolalg.BooleanAtom):
        return node("always" if value else "never", [], [])
    if value.is_Add:
        return node("sum", value.as_ordered_terms(), ["+"] * len(value.args))
    if value.is_Mul:
        divides = [factor.is_Pow and factor.exp == -1 for factor in value.args]
        parts = [x.base if d else x for x, d in zip(value.args, divides, strict=True)]
        return node("product", parts, ["/" if d else "*" for d in divides])
    if type(value) in _KINDS:
        parts = value.args if value.is_Pow else list(sympy.ordered(value.args))
        return node(_KINDS[type(value)], parts, [])
    if type(value) in _RELATIONS:
        return node("chain", value.args, [_RELATIONS[type(value)]] * 2)
    raise TropicalError(
        f"The part {text} is not supported. Use Max, Min, Abs, sums, products and powers of plain "
        "symbols and rational numbers, and <=, >= or Eq between them."
    )
