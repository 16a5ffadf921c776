"""Formulas in tropical notation, or in the ordinary notation of a built-in semifield."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from copy import copy
from enum import IntEnum
from fractions import Fraction
from itertools import chain, count
from typing import NamedTuple, TypeVar

from tropical._algebra.protocol import Semiring
from tropical._display.values import COMMA, Math, concatenated, joined, show_name, show_value
from tropical._errors import TropicalError
from tropical._numbers.real import require_builtin
from tropical._numbers.signature import Signature
from tropical._symbolic.formula import (
    Constant,
    Formula,
    Named,
    Product,
    Span,
    Sum,
    Symbol,
    nodes,
)
from tropical._symbolic.relations import Inequality, Junction, Relation

T = TypeVar("T")

MOST_PRINTED = 10_000_000

_TO_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
AT_MOST, AT_LEAST = Math(" ≤ ", r" \le "), Math(" ≥ ", r" \ge ")
OPLUS = Math(" ⊕ ", r" \oplus\allowbreak ")
AND = Math(" and ", r" \text{ and }\allowbreak ")
OR = Math(" or ", r" \text{ or }\allowbreak ")


def unused_name(name: str, taken: Collection[str]) -> str:
    """The name, with a subscript if it is taken."""
    return next(x for x in chain([name], (f"{name}_{k}" for k in count())) if x not in taken)


class _Binding(IntEnum):
    """How tightly a printed formula holds together."""

    SUM = 0
    PRODUCT = 1
    ATOM = 2


class _Printed(NamedTuple):
    math: Math
    binding: _Binding

    def inside(self, binding: _Binding) -> Math:
        return self.math if self.binding >= binding else concatenated("(", self.math, ")")


_Factors = list[tuple[_Printed, Fraction]]


def _number(value: object) -> _Printed:
    return _shown(show_value(value))


def _shown(math: Math) -> _Printed:
    if re.fullmatch(r"[\w.]+|\([^()]*\)", math.text) and "e" not in math.text[1:]:
        return _Printed(math, _Binding.ATOM)
    return _Printed(math, _Binding.SUM)


def _by_denominator(factors: _Factors) -> list[tuple[int, _Factors]]:
    """Factors with one denominator share a root; their exponents become whole."""
    groups: dict[int, _Factors] = {}
    for base, exponent in factors:
        groups.setdefault(exponent.denominator, []).append((base, Fraction(exponent.numerator)))
    return list(groups.items())


class Printer:
    """Tropical notation. ``values`` are printed in place of the symbols and names that they key."""

    minimise, minimum, at_most = "Minimise", "minimum", AT_MOST
    zero, one = Math("𝟘", r"\mathbf{0}"), Math("𝟙", r"\mathbf{1}")

    def __init__(self, values: Mapping[str, Math] | None = None) -> None:
        self._values = values or {}
        self._taken: Collection[str] = ()

    @staticmethod
    def of(semifield: Semiring[T] | None, values: Mapping[str, Math] | None = None) -> "Printer":
        """The printer for a built-in semifield, or the tropical one for None and ``abstract``."""
        if semifield is None or getattr(semifield, "name", None) == "abstract":
            return Printer(values)
        signature = require_builtin(semifield, "Ordinary notation")._signature
        return (_PlusPrinter if signature.additive else _TimesPrinter)(signature, values)

    def avoiding(self, taken: Collection[str]) -> "Printer":
        """This printer, with another name for any definition whose own is taken."""
        printer = copy(self)
        printer._taken = taken
        return printer

    def formula(self, formula: Formula) -> Math:
        """The formula, with definitions by their names."""
        printed: dict[int, _Printed] = {}
        for node in nodes(formula, skip=lambda part: isinstance(part, Named)):
            printed[id(node)] = shown = self._print(node, lambda part: printed[id(part)])
            if len(shown.math.text) > MOST_PRINTED:
                raise TropicalError(
                    f"Written out, the formula has more than {MOST_PRINTED} characters, which is "
                    "the limit. Simplify it, or evaluate it."
                )
        return printed[id(formula)].math

    def condition(self, condition: Relation) -> Math:
        """The condition, with brackets wherever 'and' meets 'or'."""
        if isinstance(condition, Inequality):
            relation = " = " if condition.tight else self.at_most
            return concatenated(
                self.formula(condition.left), relation, self.formula(condition.right)
            )
        assert isinstance(condition, Junction)
        if not condition.parts:
            word = "always" if condition.conjunction else "never"
            return Math(word, rf"\text{{{word}}}")
        parts = [
            concatenated("(", self.condition(part), ")")
            if isinstance(part, Junction)
            else self.condition(part)
            for part in condition.parts
        ]
        return joined(AND if condition.conjunction else OR, parts)

    def _name(self, name: str) -> _Printed:
        if name in self._values:
            return _shown(self._values[name])
        return _Printed(show_name(name), _Binding.ATOM)

    def _print(self, formula: Formula, part: Callable[[Formula], _Printed]) -> _Printed:
        match formula:
            case Symbol(atom) if isinstance(atom.meaning, Fraction):
                whole = atom.meaning.denominator == 1
                return _number(atom.meaning if whole else float(atom.meaning))
            case Symbol(atom):
                return self._name(atom.name) if atom.meaning is None else _number(atom.meaning)
            case Named(definition):
                return self._name(unused_name(definition.name, self._taken))
            case Constant(term):
                return _number(term.value)
            case Sum(terms) if terms:
                return self._sum([part(term).math for term in terms])
            case Product(factors) if factors:
                return self._product([(part(base), power) for base, power in factors])
            case Span(lower, upper_inverse, alpha):
                named_alpha = alpha is None or str(alpha) == "alpha"
                shown = show_name("α") if named_alpha else _number(alpha).inside(_Binding.ATOM)
                return self._span(part(lower), part(upper_inverse), shown)
        return _Printed(self.zero if isinstance(formula, Sum) else self.one, _Binding.ATOM)

    def _sum(self, terms: list[Math]) -> _Printed:
        return _Printed(joined(OPLUS, terms), _Binding.SUM)

    def _product(self, factors: _Factors) -> _Printed:
        parts = []
        for base, exponent in factors:
            whole = exponent.denominator == 1
            text = str(exponent).translate(_TO_SUPERSCRIPT) if whole else f"^{{{exponent}}}"
            power = Math("", "") if exponent == 1 else Math(text, f"^{{{exponent}}}")
            parts.append(concatenated(base.inside(_Binding.ATOM), power))
        bases = [base.inside(_Binding.ATOM).text for base, _ in factors]
        if any(re.match(r"\(?[-\d.]", base) for base in bases[1:]):
            separator = Math(" ⊗ ", r" \otimes ")
        elif any(len(base) > 1 and base[0].isalpha() for base in bases):
            separator = Math(" ", r"\,")
        else:
            separator = Math("", " ")
        return _Printed(joined(separator, parts), _Binding.PRODUCT)

    def _span(self, lower: _Printed, upper_inverse: _Printed, alpha: Math) -> _Printed:
        parts = (lower.inside(_Binding.ATOM), "^{1-", alpha, "}", Math("", r"\allowbreak "))
        rest = (upper_inverse.inside(_Binding.ATOM), "^{-", alpha, "}")
        return _Printed(concatenated(*parts, *rest), _Binding.PRODUCT)


class _OrdinaryPrinter(Printer, ABC):
    def __init__(self, signature: Signature, values: Mapping[str, Math] | None) -> None:
        super().__init__(values)
        self._extremum = Math("max", r"\max") if signature.maximum else Math("min", r"\min")
        self.zero, self.one = show_value(signature.zero), show_value(signature.one)
        if not signature.maximum:
            self.minimise, self.minimum, self.at_most = "Maximise", "maximum", AT_LEAST

    def _sum(self, terms: list[Math]) -> _Printed:
        return _Printed(concatenated(self._extremum, "(", joined(COMMA, terms), ")"), _Binding.ATOM)

    @abstractmethod
    def _whole_powers(self, factors: _Factors) -> _Printed: ...

    @abstractmethod
    def _root(self, inside: _Printed, degree: int) -> _Printed: ...

    def _product(self, factors: _Factors) -> _Printed:
        outer: _Factors = []
        for degree, group in _by_denominator(factors):
            if degree == 1:
                outer += group
                continue
            sign = -1 if all(power < 0 for _, power in group) else 1
            inside = self._whole_powers([(base, sign * power) for base, power in group])
            outer.append((self._root(inside, degree), Fraction(sign)))
        return self._whole_powers(outer)


class _PlusPrinter(_OrdinaryPrinter):
    def _whole_powers(self, factors: _Factors) -> _Printed:
        """Whole multiples, those with a plus sign first."""
        parts: list[Math | str] = []
        for base, multiple in sorted(factors, key=lambda factor: factor[1] < 0):
            signs = (" + ", " - ") if parts else ("", "-")
            bare = not parts and multiple == 1
            shown = base.math if bare else base.inside(_Binding.PRODUCT)
            dot = r" \cdot " if shown.text[0].isdigit() else " "
            scale = Math(f"{abs(multiple)}*", f"{abs(multiple)}{dot}")
            parts += [signs[multiple < 0], "" if abs(multiple) == 1 else scale, shown]
        alone = len(factors) == 1 and factors[0][1] == 1
        return factors[0][0] if alone else _Printed(concatenated(*parts), _Binding.SUM)

    def _root(self, inside: _Printed, degree: int) -> _Printed:
        return _Printed(concatenated(inside.inside(_Binding.ATOM), f"/{degree}"), _Binding.PRODUCT)

    def _span(self, lower: _Printed, upper_inverse: _Printed, alpha: Math) -> _Printed:
        times = Math("*", " ")
        first = concatenated("(1 - ", alpha, ")", times, lower.inside(_Binding.ATOM))
        second = concatenated(alpha, times, upper_inverse.inside(_Binding.ATOM))
        return _Printed(concatenated(first, " - ", second), _Binding.SUM)


class _TimesPrinter(_OrdinaryPrinter):
    def _whole_powers(self, factors: _Factors) -> _Printed:
        """Whole powers, the negative ones as a denominator."""

        def side(belongs: Callable[[Fraction], bool]) -> _Printed:
            chosen = [(base, abs(power)) for base, power in factors if belongs(power)]
            if len(chosen) == 1 and chosen[0][1] == 1:
                return chosen[0][0]
            parts = [
                concatenated(
                    base.inside(_Binding.ATOM), "" if n == 1 else Math(f"^{n}", f"^{{{n}}}")
                )
                for base, n in chosen
            ]
            digits = any(part.text[0].isdigit() for part in parts[1:])
            product = joined(Math("*", r" \cdot " if digits else " "), parts or [self.one])
            return _Printed(product, _Binding.PRODUCT if len(parts) > 1 else _Binding.ATOM)

        top = side(lambda power: power > 0)
        if all(power > 0 for _, power in factors):
            return top
        bottom = side(lambda power: power < 0).inside(_Binding.ATOM)
        return _Printed(concatenated(top.inside(_Binding.PRODUCT), "/", bottom), _Binding.PRODUCT)

    def _root(self, inside: _Printed, degree: int) -> _Printed:
        text, latex = inside.math
        if degree == 2:
            return _Printed(Math(f"sqrt({text})", rf"\sqrt{{{latex}}}"), _Binding.ATOM)
        root = Math(f"({text})^(1/{degree})", rf"\sqrt[{degree}]{{{latex}}}")
        return _Printed(root, _Binding.ATOM)

    def _span(self, lower: _Printed, upper_inverse: _Printed, alpha: Math) -> _Printed:
        first, second = lower.inside(_Binding.ATOM), upper_inverse.inside(_Binding.ATOM)
        text = f"{first.text}^(1 - {alpha.text})/{second.text}^{alpha.text}"
        latex = super()._span(lower, upper_inverse, alpha).math.latex
        return _Printed(Math(text, latex), _Binding.PRODUCT)
