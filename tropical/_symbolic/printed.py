"""The pieces that a printed formula is put together from."""

import re
from enum import IntEnum
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from tropical._algebra.element import Element
from tropical._display.values import Math, concatenated, joined, show_name, show_value
from tropical._numbers.exact import Exact
from tropical._symbolic.formula import Constant, Formula
from tropical._symbolic.numerals import plain_numeral
from tropical._symbolic.weights import Reading, interpreted

if TYPE_CHECKING:
    import sympy

TO_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Binding(IntEnum):
    """How tightly a printed formula holds together."""

    SUM = 0
    PRODUCT = 1
    ATOM = 2


class Printed(NamedTuple):
    math: Math
    binding: Binding
    factors: "Factors | None" = None
    """For a product, what it is made of; for a number, its inverse to the power −1."""
    meet: "Printed | None" = None
    """For a sum in ordinary notation, its inverse: min(…) for max(…)."""
    of_inverses: bool = False
    """Whether that is the shorter way to write the sum."""

    def inside(self, binding: Binding) -> Math:
        return self.math if self.binding >= binding else concatenated("(", self.math, ")")


Factors = list[tuple[Printed, Fraction]]


def printed_number(value: object) -> Printed:
    return printed_value(show_value(value))


def printed_value(math: Math) -> Printed:
    if re.fullmatch(r"[\w.]+|\([^()]*\)", math.text) and "e" not in math.text[1:]:
        return Printed(math, Binding.ATOM)
    return Printed(math, Binding.SUM)


def printed_exact(term: Element[Exact]) -> Printed:
    """A number that was typed as a decimal prints as one."""
    value = term.value
    return printed_number(plain_numeral(value) if isinstance(value, Fraction) else value)


def _weight_quotient(top: Printed, bottom: Printed) -> Printed:
    shown = concatenated(top.inside(Binding.PRODUCT), "/", bottom.inside(Binding.ATOM))
    return Printed(shown, Binding.PRODUCT)


def _weight_power(base: Printed, exponent: int) -> Printed:
    shown = concatenated(base.inside(Binding.ATOM), Math(f"^{exponent}", f"^{{{exponent}}}"))
    return Printed(shown, Binding.PRODUCT)


_AS_PRINTED: Reading[Printed] = Reading(
    lambda name: Printed(show_name(name), Binding.ATOM),
    printed_number,
    lambda terms: Printed(joined(" + ", [term.math for term in terms]), Binding.SUM),
    lambda factors: Printed(
        joined(Math("*", " "), [factor.inside(Binding.PRODUCT) for factor in factors]),
        Binding.PRODUCT,
    ),
    _weight_quotient,
    _weight_power,
)


def printed_weight(weight: "sympy.Expr") -> Printed:
    """An exponent, with its fractions in one line."""
    return interpreted(weight, _AS_PRINTED)


def braced(indices: str) -> str:
    return indices if len(indices) == 1 else f"{{{indices}}}"


def print_alike(first: Formula, second: Formula) -> bool:
    if isinstance(first, Constant) and isinstance(second, Constant):
        return bool(first.term == second.term)
    return first.key == second.key


def inverse_factors(printed: Printed) -> Factors:
    return [(base, -power) for base, power in printed.factors or [(printed, Fraction(1))]]


def by_denominator(factors: Factors) -> list[tuple[int, Factors]]:
    """Factors with one denominator share a root; their exponents become whole."""
    groups: dict[int, Factors] = {}
    for base, exponent in factors:
        groups.setdefault(exponent.denominator, []).append((base, Fraction(exponent.numerator)))
    return list(groups.items())


def superscript(exponent: Fraction) -> Math:
    """What follows a base: nothing for the first power."""
    if exponent == 1:
        return Math("", "")
    latex = f"^{{{exponent}}}"
    return Math(
        str(exponent).translate(TO_SUPERSCRIPT) if exponent.denominator == 1 else latex, latex
    )
