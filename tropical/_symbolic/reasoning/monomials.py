"""The terms of the normal form: products of powers of named unknowns. As a fact, one is ≤ 𝟙."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from tropical._algebra.element import Element
from tropical._numbers.exact import Exact
from tropical._symbolic.formula import (
    Atom,
    Definition,
    Formula,
    Named,
    Symbol,
    constant,
    product_of,
    unit_like,
)
from tropical._symbolic.relations import Inequality

Powers: TypeAlias = tuple[tuple[Atom, Fraction], ...]
Factor: TypeAlias = Element[Exact] | None
"""A monomial's number. None is 𝟙 of whichever semifield is in use."""


def times(first: Factor, second: Factor) -> Factor:
    """The product of numeric factors."""
    return first if second is None else second if first is None else first * second


def raised(number: Factor, exponent: Fraction | int) -> Factor:
    """A power of a numeric factor."""
    return None if number is None else number if exponent == 1 else number**exponent


def sign(number: Factor) -> int:
    """1, 0 or -1 as a numeric factor is above, at or below 𝟙."""
    if number is None or number == (one := unit_like(number)):
        return 0
    return 1 if number >= one else -1


def compared(first: Factor, second: Factor) -> int:
    """1, 0 or -1 as the first numeric factor is above, at or below the second."""
    return sign(times(first, raised(second, -1)))


@lru_cache(maxsize=4096)
def _alphabetical(name: str) -> tuple[str | int, ...]:
    """a2 comes before a10, and numerals before names."""
    parts = re.split(r"([0-9]+)", name)
    return tuple(int(part) if index % 2 else part for index, part in enumerate(parts))


def _formula_of(atom: Atom) -> Formula:
    return Named(atom.meaning) if isinstance(atom.meaning, Definition) else Symbol(atom)


class Monomial(NamedTuple):
    """number ⊗ atom₁^exponent₁ ⊗ …, with the atoms in alphabetical order."""

    powers: Powers = ()
    number: Factor = None

    def times(self, other: "Monomial") -> "Monomial":
        return product([(self, 1), (other, 1)])

    def over(self, other: "Monomial") -> "Monomial":
        return product([(self, 1), (other, -1)])

    def power(self, exponent: Fraction | int) -> "Monomial":
        powers = tuple((atom, own * exponent) for atom, own in self.powers)
        return Monomial(powers, raised(self.number, exponent))

    def exponent(self, atom: Atom) -> Fraction:
        return dict(self.powers).get(atom, Fraction(0))

    def replaced(self, atom: Atom, value: "Monomial") -> "Monomial":
        """The monomial with another one put in for an atom."""
        exponent = self.exponent(atom)
        return product([(self, 1), (single(atom), -exponent), (value, exponent)])

    def formula(self) -> Formula:
        factors = [(_formula_of(atom), exponent) for atom, exponent in self.powers]
        if self.number is not None:
            factors.append((constant(self.number), Fraction(1)))
        return product_of(factors)

    def inequality(self) -> Inequality:
        """'self ≤ 𝟙' with whole exponents, and every atom on the side where it has no inverse."""
        exponents = [exponent for _, exponent in self.powers] or [Fraction(1)]
        denominator = math.lcm(*(exponent.denominator for exponent in exponents))
        whole = self.power(Fraction(denominator, math.gcd(*(e.numerator for e in exponents))))
        left = Monomial(tuple((atom, e) for atom, e in whole.powers if e > 0))
        right = Monomial(tuple((atom, -e) for atom, e in whole.powers if e < 0))
        if left.powers:
            right = Monomial(right.powers, raised(whole.number, -1))
        else:
            left = Monomial((), whole.number)
        return Inequality(left.formula(), right.formula())


def single(atom: Atom) -> Monomial:
    """The atom itself."""
    return Monomial(((atom, Fraction(1)),))


def product(powers: Iterable[tuple[Monomial, Fraction | int]]) -> Monomial:
    """⊗ of powers of monomials."""
    exponents: dict[Atom, Fraction] = {}
    number = None
    for base, outer in powers:
        number = times(number, raised(base.number, outer))
        for atom, inner in base.powers:
            scaled = inner if outer == 1 else inner * outer
            exponents[atom] = exponents[atom] + scaled if atom in exponents else scaled
    kept = [power for power in exponents.items() if power[1]]
    kept.sort(key=lambda power: (_alphabetical(power[0].name), hash(power[0])))
    return Monomial(tuple(kept), number)


def collected(terms: Iterable[Monomial]) -> list[Monomial]:
    """The terms of a sum, with only the greatest of those that have the same powers."""
    greatest: dict[Powers, Monomial] = {}
    for term in terms:
        rival = greatest.get(term.powers)
        if rival is None or compared(term.number, rival.number) > 0:
            greatest[term.powers] = term
    return list(greatest.values())
