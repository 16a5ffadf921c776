"""A result as users hold it, as it prints, and for SymPy."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING, TypeVar

from tropical._algebra.arrays import object_array
from tropical._algebra.protocol import Semifield
from tropical._cases.results import Leaf, Result, ResultOutline
from tropical._display.values import COMMA, Math, concatenated, escape_latex, joined, show_value
from tropical._matrices.matrix import Matrix
from tropical._matrices.tables import show_entries
from tropical._numbers.radical import Radical
from tropical._numbers.real import RealSemifield
from tropical._semifields.abstract import abstract
from tropical._symbolic.expressions import Expression
from tropical._symbolic.numerals import number, plain_numeral
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.normal_form import sum_formula

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")


def _shape(outline: ResultOutline) -> tuple[int, ...]:
    return tuple(size for size in outline.keys if isinstance(size, int))


def _quoted(constant: object) -> Math:
    """Text is in quotes, so that it cannot be taken for a symbol."""
    if isinstance(constant, str):
        return Math(repr(constant), rf"\text{{`{escape_latex(constant)}'}}")
    return show_value(str(constant) if isinstance(constant, bool) else constant)


def in_semifield(
    result: Result,
    semifield: Semifield[T],
    leaf: Callable[[Leaf], object],
    entry: Callable[[object], object],
) -> object:
    """The result as the function would return it. Each leaf of a matrix is then made an ``entry``."""

    def whole(outline: ResultOutline, parts: list[object]) -> object:
        if outline.kind == "matrix":
            return Matrix(semifield, object_array(list(map(entry, parts)), _shape(outline)))
        if outline.kind == "dict":
            return dict(zip(outline.keys, parts, strict=True))
        return tuple(parts) if outline.kind == "tuple" else parts

    return result.rebuilt(leaf, whole)


class ResultViews:
    def __init__(self, symbols: Sequence[str], named: RealSemifield | None) -> None:
        self._symbols, self._named = symbols, named

    def _expression(self, leaf: Leaf) -> Expression:
        return Expression(sum_formula([x.monomial(self._symbols) for x in leaf.terms or ()]))

    def held(self, result: Result) -> object:
        """With expressions for the values."""

        def entry(value: object) -> object:
            if isinstance(value, Expression) or self._named is None:
                return value
            return Expression(number(self._named._exact, value))

        return in_semifield(
            result,
            abstract,
            lambda x: x.constant if x.terms is None else self._expression(x),
            entry,
        )

    def shown(self, result: Result, printer: Printer) -> Math:
        def leaf(own: Leaf) -> Math:
            if own.terms is not None:
                return printer.formula(self._expression(own)._formula)
            if isinstance(own.constant, frozenset):
                members = joined(COMMA, sorted(map(_quoted, own.constant)))
                return concatenated(Math("{", r"\{"), members, Math("}", r"\}"))
            if isinstance(own.constant, Fraction) and self._named is not None:
                return show_value(plain_numeral(own.constant))
            return _quoted(own.constant)

        def whole(outline: ResultOutline, parts: list[Math]) -> Math:
            if outline.kind == "matrix":
                return show_entries(abstract, object_array(parts, _shape(outline)), ", ")
            if outline.kind == "dict":
                pairs = zip(outline.keys, parts, strict=True)
                parts = [concatenated(_quoted(key), ": ", part) for key, part in pairs]
                return concatenated(Math("{", r"\{"), joined(COMMA, parts), Math("}", r"\}"))
            opener, closer = "()" if outline.kind == "tuple" else "[]"
            if outline.kind == "tuple" and len(parts) == 1:
                closer = ",)"
            return concatenated(opener, joined(COMMA, parts), closer)

        return result.rebuilt(leaf, whole)

    def for_sympy(self, result: Result, semifield: Semifield[T]) -> sympy.Basic:
        import sympy
        from sympy.core.symbol import Str

        from tropical._symbolic.sympy_writer import exact_to_sympy

        def constant(value: object) -> sympy.Basic:
            if isinstance(value, tuple | frozenset):
                whole = sympy.Tuple if isinstance(value, tuple) else sympy.FiniteSet
                return whole(*map(constant, value))
            if isinstance(value, bool):
                return sympy.true if value else sympy.false
            if isinstance(value, int):
                return sympy.Integer(value)
            return exact_to_sympy(value) if isinstance(value, Real | Radical) else Str(str(value))

        def leaf(own: Leaf) -> sympy.Basic:
            if own.terms is None:
                return constant(own.constant)
            return self._expression(own).to_sympy(semifield)

        def whole(outline: ResultOutline, parts: list[sympy.Basic]) -> sympy.Basic:
            if outline.kind == "matrix":
                return sympy.ImmutableMatrix(*(*_shape(outline), 1)[:2], parts)
            if outline.kind == "dict":
                return sympy.Dict(dict(zip(map(constant, outline.keys), parts, strict=True)))
            return sympy.nan if outline.kind == "error" else sympy.Tuple(*parts)

        return result.rebuilt(leaf, whole)
