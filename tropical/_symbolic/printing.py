"""Formulas in tropical notation, or in the ordinary notation of a built-in semifield."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from copy import copy
from fractions import Fraction
from itertools import groupby
from typing import TYPE_CHECKING, TypeVar

from tropical._algebra.protocol import Semiring
from tropical._display.values import COMMA, Math, concatenated, joined, show_name, show_value
from tropical._errors import TropicalError
from tropical._numbers.real import require_builtin
from tropical._numbers.signature import Signature
from tropical._symbolic.families import Axis, axes_at, free_indices
from tropical._symbolic.formula import (
    ONE,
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
from tropical._symbolic.numerals import plain_numeral
from tropical._symbolic.parsing.ranges import IndexRange
from tropical._symbolic.printed import (
    Binding,
    Factors,
    Printed,
    braced,
    by_denominator,
    inverse_factors,
    print_alike,
    printed_exact,
    printed_number,
    printed_value,
    printed_weight,
    superscript,
)
from tropical._symbolic.relations import Inequality, Junction, Relation
from tropical._symbolic.weights import as_quotient

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")

MOST_PRINTED = 10_000_000

AT_MOST, AT_LEAST = Math(" ≤ ", r" \le "), Math(" ≥ ", r" \ge ")
_MAX, _MIN = Math("max", r"\max"), Math("min", r"\min")
OPLUS = Math(" ⊕ ", r" \oplus\allowbreak ")
AND = Math(" and ", r" \text{ and }\allowbreak ")
OR = Math(" or ", r" \text{ or }\allowbreak ")


def _times(factor: Printed) -> Math:
    """A factor after another. LaTeX needs a dot only before a digit."""
    shown = factor.inside(Binding.ATOM)
    return concatenated(Math("*", r" \cdot " if shown.text[0].isdigit() else r"\,"), shown)


def _is_converse(first: Inequality, second: Inequality) -> bool:
    if first.strict or second.strict:
        return False
    return print_alike(first.left, second.right) and print_alike(first.right, second.left)


class Printer:
    """Tropical notation. ``values`` are printed in place of the symbols and names that they key."""

    minimise, minimum, at_most = "Minimise", "minimum", AT_MOST
    zero, one = Math("𝟘", r"\mathbf{0}"), Math("𝟙", r"\mathbf{1}")
    nonzero = ""
    """The ordinary word for a value other than 𝟘."""

    def __init__(self, values: Mapping[str, Math] | None = None) -> None:
        self._values = values or {}
        self._ranges: Mapping[Axis, IndexRange] = {}

    @staticmethod
    def of(semifield: Semiring[T] | None, values: Mapping[str, Math] | None = None) -> "Printer":
        """The printer for a built-in semifield, or the tropical one for None and ``abstract``."""
        if semifield is None or getattr(semifield, "name", None) == "abstract":
            return Printer(values)
        signature = require_builtin(semifield, "Ordinary notation")._signature
        return (_PlusPrinter if signature.additive else _TimesPrinter)(signature, values)

    def showing(self, values: Mapping[str, Math]) -> "Printer":
        """This printer, with these ``values``."""
        printer = copy(self)
        printer._values = values
        return printer

    def keeping(self, ranges: Mapping[Axis, IndexRange]) -> "Printer":
        """This printer, with the ranges that were typed for the indices."""
        printer = copy(self)
        printer._ranges = ranges
        return printer

    def _range(self, index: str, *roots: Formula) -> IndexRange | None:
        typed = (self._ranges[axis] for axis in axes_at(index, *roots) if axis in self._ranges)
        return next((scope._replace(indices=()) for scope in typed), None) if self._ranges else None

    def _signs(self, sign: Math, over: Over) -> Math:
        """The sign with its indices below it; several signs if their ranges differ."""
        signs = []
        for scope, run in groupby(over.indices, lambda index: self._range(index, over.body)):
            letters = ",".join(indices := list(run))
            if scope is None:
                below = Math(f"_{braced(letters)}", f"_{{{letters}}}")
            elif scope.style == "limits":
                below = concatenated(f"_{{{letters}=1}}^{{", show_name(scope.extent), "}")
            else:
                below = concatenated("_{", scope.shown(indices), "}")
            signs.append(concatenated(sign, below))
        return joined(" ", signs)

    def formula(self, formula: Formula) -> Math:
        """The formula, with definitions by their names."""
        printed: dict[int, Printed] = {}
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
            return self._chain([condition])
        assert isinstance(condition, Junction)
        if not condition.parts:
            word = "always" if condition.conjunction else "never"
            return Math(word, rf"\text{{{word}}}")
        return joined(AND if condition.conjunction else OR, self.statements(condition))

    def statements(self, junction: Junction) -> list[Math]:
        """The parts. In a conjunction, neighbours that share a side form a chain or an equation."""
        runs: list[list[Inequality] | Junction] = []
        for part in junction.parts:
            last = runs[-1] if runs and junction.conjunction else None
            if not isinstance(part, Inequality):
                assert isinstance(part, Junction)
                runs.append(part)
            elif not isinstance(last, list) or part.tight or last[-1].tight:
                runs.append([part])
            elif _is_converse(part, last[-1]):
                last[-1] = Inequality(part.right, part.left, tight=True)
            elif print_alike(last[-1].right, part.left):
                last.append(part)
            elif print_alike(last[0].left, part.right):
                last.insert(0, part)
            else:
                runs.append([part])
        return [
            self._chain(run)
            if isinstance(run, list)
            else concatenated("(", self.condition(run), ")")
            for run in runs
        ]

    def _sign(self, link: Inequality) -> Math | str:
        if link.strict:
            return " < " if self.at_most == AT_MOST else " > "
        return " = " if link.tight else self.at_most

    def _chain(self, links: list[Inequality]) -> Math:
        parts: list[Math | str] = [self.formula(links[0].left)]
        for link in links:
            parts += [self._sign(link), self.formula(link.right)]
        sides = [side for link in links for side in link.sides()]
        for index in free_indices(*sides):
            scope = self._range(index, *sides)
            parts += [
                Math(" for all ", r" \text{ for all } "),
                scope.shown(index) if scope else index,
            ]
        return concatenated(*parts)

    def _name(self, name: str) -> Printed:
        if name in self._values:
            return printed_value(self._values[name])
        return Printed(show_name(name), Binding.ATOM)

    def _print(self, formula: Formula, part: Callable[[Formula], Printed]) -> Printed:
        match formula:
            case Symbol(atom) if isinstance(atom.meaning, Fraction):
                return printed_number(plain_numeral(atom.meaning))
            case Symbol(Atom(name, None | Member())):
                return self._name(name)
            case Symbol(atom):
                return printed_number(atom.meaning)
            case Named(definition):
                return self._name(definition.name)
            case Constant(term):
                inverse = [(printed_exact(term**-1), Fraction(-1))]
                return printed_exact(term)._replace(factors=inverse)
            case Sum(terms) if terms:
                return self._sum(formula, list(map(part, terms)))
            case Product(factors) if factors:
                printed = [self._factor(base, power, part) for base, power in factors]
                if isinstance(factors[0][0], Constant):
                    printed = self._with_number(printed[0][0], printed[1:])
                return self._product(printed)._replace(factors=printed)
            case Over(_, body):
                return self._over(formula, part(body))
            case Power(base, weight, _):
                return self._power(part(base), weight)
            case Span(lower, upper_inverse, alpha):
                named_alpha = alpha is None or str(alpha) == "alpha"
                shown = (
                    show_name("α") if named_alpha else printed_number(alpha).inside(Binding.ATOM)
                )
                return self._span(part(lower), part(upper_inverse), shown)
        if isinstance(formula, Sum):
            return Printed(self.zero, Binding.ATOM)
        one = Printed(self.one, Binding.ATOM)
        return one._replace(factors=[(one, Fraction(-1))])

    def _sum(self, formula: Sum, terms: list[Printed]) -> Printed:
        # Without brackets, a sum over an index would seem to reach over the terms after it.
        shown = [
            term.inside(Binding.ATOM) if isinstance(own, Over) else term.math
            for own, term in zip(formula.terms[:-1], terms, strict=False)
        ]
        return Printed(joined(OPLUS, [*shown, terms[-1].math]), Binding.SUM)

    def _factor(
        self, base: Formula, exponent: Fraction, part: Callable[[Formula], Printed]
    ) -> tuple[Printed, Fraction]:
        if type(self) is not Printer or not isinstance(base, Power) or exponent == 1:
            return part(base), exponent
        size = printed_weight(abs(exponent) * base.weight).inside(Binding.PRODUCT)
        shown = concatenated(
            part(base.base).inside(Binding.ATOM), "^{", "-" if exponent < 0 else "", size, "}"
        )
        return Printed(shown, Binding.PRODUCT), Fraction(1)

    def _with_number(self, number: Printed, others: Factors) -> Factors:
        return [(number, Fraction(1)), *others]

    def _over(self, over: Over, body: Printed) -> Printed:
        sign = self._signs(Math("⨁", r"\bigoplus"), over)
        return Printed(concatenated(sign, " ", body.inside(Binding.PRODUCT)), Binding.SUM)

    def _power(self, base: Printed, weight: "sympy.Expr") -> Printed:
        shown = concatenated(base.inside(Binding.ATOM), "^{", printed_weight(weight).math, "}")
        return Printed(shown, Binding.PRODUCT)

    def _product(self, factors: Factors) -> Printed:
        parts = []
        for base, exponent in factors:
            shown = base.inside(Binding.PRODUCT if exponent == 1 else Binding.ATOM)
            parts.append(concatenated(shown, superscript(exponent)))
        bases = [
            part.text if base.binding < Binding.ATOM else base.math.text
            for part, (base, _) in zip(parts, factors, strict=True)
        ]
        if any(re.match(r"\(?[-\d.]", base) for base in bases[1:]):
            separator = Math(" ⊗ ", r" \otimes ")
        elif any(len(base) > 1 and base[0].isalpha() for base in bases):
            separator = Math(" ", r"\,")
        else:
            separator = Math("", " ")
        return Printed(joined(separator, parts), Binding.PRODUCT)

    def _span(self, lower: Printed, upper_inverse: Printed, alpha: Math) -> Printed:
        parts = (lower.inside(Binding.ATOM), "^{1-", alpha, "}", Math("", r"\allowbreak "))
        rest = (upper_inverse.inside(Binding.ATOM), "^{-", alpha, "}")
        return Printed(concatenated(*parts, *rest), Binding.PRODUCT)


class _OrdinaryPrinter(Printer, ABC):
    def __init__(self, signature: Signature, values: Mapping[str, Math] | None) -> None:
        super().__init__(values)
        self._maximum = signature.maximum
        self.nonzero = "finite" if signature.additive else "positive and finite"
        self._extremum, self._opposite = (_MAX, _MIN) if signature.maximum else (_MIN, _MAX)
        self.zero, self.one = show_value(signature.zero), show_value(signature.one)
        if not signature.maximum:
            self.minimise, self.minimum, self.at_most = "Maximise", "maximum", AT_LEAST

    def _call(self, function: Math, terms: list[Printed]) -> Printed:
        listed = joined(COMMA, [term.math for term in terms])
        return Printed(concatenated(function, "(", listed, ")"), Binding.ATOM)

    def _with_meet(self, name: Math, opposite: Math, terms: list[Printed]) -> Printed:
        inverses = [self._product(inverse_factors(term)) for term in terms]
        meet, join = self._call(opposite, inverses), self._call(name, terms)
        shorter = len(meet.math.text) < len(join.math.text)
        return join._replace(meet=meet, of_inverses=shorter)

    def _sum(self, formula: Sum, terms: list[Printed]) -> Printed:
        return self._with_meet(self._extremum, self._opposite, terms)

    def _over(self, over: Over, body: Printed) -> Printed:
        name, opposite = self._signs(self._extremum, over), self._signs(self._opposite, over)
        return self._with_meet(name, opposite, [body])

    @abstractmethod
    def _whole_powers(self, factors: Factors) -> Printed: ...

    @abstractmethod
    def _root(self, inside: Printed, degree: int) -> Printed: ...

    def _product(self, factors: Factors) -> Printed:
        outer: Factors = []
        only_divides = all(power < 0 for _, power in factors)
        factors = [
            (base.meet, -power)
            if base.meet and (base.of_inverses or (only_divides and power < 0))
            else (base, power)
            for base, power in factors
        ]
        for degree, group in by_denominator(factors):
            if degree == 1:
                outer += group
                continue
            sign = -1 if all(power < 0 for _, power in group) else 1
            inside = self._whole_powers([(base, sign * power) for base, power in group])
            outer.append((self._root(inside, degree), Fraction(sign)))
        return self._whole_powers(outer)


class _PlusPrinter(_OrdinaryPrinter):
    def _sum(self, formula: Sum, terms: list[Printed]) -> Printed:
        first, second, *others = formula.terms
        if others or not self._maximum or (first * second) is not ONE or "|" in terms[0].math.text:
            return super()._sum(formula, terms)
        inside = next((x.math for x in terms if not x.math.text.startswith("-")), terms[0].math)
        bars = Math(f"|{inside.text}|", rf"\lvert {inside.latex}\rvert ")
        return Printed(bars, Binding.ATOM)

    def _with_number(self, number: Printed, others: Factors) -> Factors:
        if number.math.text.startswith("-") and number.factors:
            return [*others, *number.factors]
        return [*others, (number._replace(binding=Binding.PRODUCT), Fraction(1))]

    def _power(self, base: Printed, weight: "sympy.Expr") -> Printed:
        top, bottom = as_quotient(weight)
        shown = base.inside(Binding.ATOM)
        if top != 1:
            shown = concatenated(printed_weight(top).inside(Binding.PRODUCT), _times(base))
        if bottom != 1:
            shown = concatenated(shown, "/", printed_weight(bottom).inside(Binding.ATOM))
        return Printed(shown, Binding.PRODUCT)

    def _whole_powers(self, factors: Factors) -> Printed:
        """Whole multiples, those with a plus sign first."""
        parts: list[Math | str] = []
        for base, multiple in sorted(factors, key=lambda factor: factor[1] < 0):
            signs = (" + ", " - ") if parts else ("", "-")
            bare = not parts and multiple == 1
            shown = base.math if bare else base.inside(Binding.PRODUCT)
            dot = r" \cdot " if shown.text[0].isdigit() else " "
            scale = Math(f"{abs(multiple)}*", f"{abs(multiple)}{dot}")
            parts += [signs[multiple < 0], "" if abs(multiple) == 1 else scale, shown]
        alone = len(factors) == 1 and factors[0][1] == 1
        return factors[0][0] if alone else Printed(concatenated(*parts), Binding.SUM)

    def _root(self, inside: Printed, degree: int) -> Printed:
        return Printed(concatenated(inside.inside(Binding.ATOM), f"/{degree}"), Binding.PRODUCT)

    def _span(self, lower: Printed, upper_inverse: Printed, alpha: Math) -> Printed:
        first = concatenated("(1 - ", alpha, ")", _times(lower))
        second = concatenated(alpha, _times(self._product(inverse_factors(upper_inverse))))
        return Printed(concatenated(first, " + ", second), Binding.SUM)


class _TimesPrinter(_OrdinaryPrinter):
    def _whole_powers(self, factors: Factors) -> Printed:
        """Whole powers, the negative ones as a denominator."""

        def side(belongs: Callable[[Fraction], bool]) -> Printed:
            chosen = [(base, abs(power)) for base, power in factors if belongs(power)]
            if len(chosen) == 1 and chosen[0][1] == 1:
                return chosen[0][0]
            parts = [
                base.inside(Binding.PRODUCT)
                if n == 1
                else concatenated(base.inside(Binding.ATOM), Math(f"^{n}", f"^{{{n}}}"))
                for base, n in chosen
            ]
            digits = any(part.text[0].isdigit() for part in parts[1:])
            product = joined(Math("*", r" \cdot " if digits else " "), parts or [self.one])
            return Printed(product, Binding.PRODUCT if parts else Binding.ATOM)

        top = side(lambda power: power > 0)
        if all(power > 0 for _, power in factors):
            return top
        bottom = side(lambda power: power < 0).inside(Binding.ATOM)
        return Printed(concatenated(top.inside(Binding.PRODUCT), "/", bottom), Binding.PRODUCT)

    def _root(self, inside: Printed, degree: int) -> Printed:
        text, latex = inside.math
        if degree == 2:
            return Printed(Math(f"sqrt({text})", rf"\sqrt{{{latex}}}"), Binding.ATOM)
        root = Math(f"({text})^(1/{degree})", rf"\sqrt[{degree}]{{{latex}}}")
        return Printed(root, Binding.PRODUCT)

    def _span(self, lower: Printed, upper_inverse: Printed, alpha: Math) -> Printed:
        first = concatenated(
            lower.inside(Binding.ATOM), Math(f"^(1 - {alpha.text})", f"^{{1-{alpha.latex}}}")
        )
        second = _times(self._product(inverse_factors(upper_inverse)))
        return Printed(
            concatenated(first, second, Math(f"^{alpha.text}", f"^{{{alpha.latex}}}")),
            Binding.PRODUCT,
        )

    def _power(self, base: Printed, weight: "sympy.Expr") -> Printed:
        (text, latex), exponent = base.inside(Binding.ATOM), printed_weight(weight)
        shown = Math(
            f"{text}^{exponent.inside(Binding.ATOM).text}", f"{latex}^{{{exponent.math.latex}}}"
        )
        return Printed(shown, Binding.PRODUCT)
