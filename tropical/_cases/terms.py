"""Monomials in the symbols, and the conditions on them. They are dense, as the simplex wants them."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from tropical._algebra.rows import Row
from tropical._symbolic.formula import Atom
from tropical._symbolic.reasoning.feasibility import rows_satisfiable
from tropical._symbolic.reasoning.monomials import Factor, Monomial, compared, raised, sign, times

Sign: TypeAlias = Literal["<", "≤", "="]


class Term(NamedTuple):
    """number ⊗ the root of the symbols to their exponents. Equal monomials are equal tuples."""

    exponents: tuple[int, ...]
    root: int = 1
    number: Factor = None

    @staticmethod
    def of(exponents: Sequence[int], root: int, number: Factor) -> "Term":
        if (divisor := math.gcd(root, *exponents)) > 1:
            exponents, root = [e // divisor for e in exponents], root // divisor
        return Term(tuple(exponents), root, number if sign(number) else None)

    def times(self, other: "Term") -> "Term":
        own, theirs = self.root, other.root
        pairs = zip(self.exponents, other.exponents, strict=True)
        exponents = [x * theirs + y * own for x, y in pairs]
        return Term.of(exponents, own * theirs, times(self.number, other.number))

    def power(self, exponent: Fraction | int) -> "Term":
        top, bottom = exponent.as_integer_ratio()
        exponents = [e * top for e in self.exponents]
        return Term.of(exponents, self.root * bottom, raised(self.number, exponent))

    def over(self, other: "Term") -> "Term":
        return self.times(other.power(-1))

    def monomial(self, symbols: Sequence[str]) -> Monomial:
        pairs = zip(symbols, self.exponents, strict=True)
        return Monomial(
            tuple((Atom(x), Fraction(e, self.root)) for x, e in pairs if e), self.number
        )


Terms: TypeAlias = tuple[Term, ...]
"""A sum. Without a term it is 𝟘."""


def summed(terms: Iterable[Term]) -> Terms:
    """With only the greatest of the terms that differ in their numbers alone."""
    greatest: dict[tuple[tuple[int, ...], int], Term] = {}
    for term in terms:
        rival = greatest.setdefault(term[:2], term)
        if rival is not term and compared(term.number, rival.number) > 0:
            greatest[term[:2]] = term
    return tuple(greatest.values())


class Limit(NamedTuple):
    """Says how a term compares with 𝟙. Its exponents are whole, and have no common divisor."""

    term: Term
    sign: Sign

    @staticmethod
    def of(term: Term, sign: Sign) -> "Limit":
        return Limit(term.power(Fraction(term.root, math.gcd(*term.exponents) or 1)), sign)

    def opposites(self, ties: bool) -> "list[Limit]":
        """The ways to break it. Without ``ties``, a boundary counts for nothing."""
        above = Limit(self.term.power(-1), "≤" if ties and self.sign == "<" else "<")
        return [above, Limit(self.term, "<")] if self.sign == "=" else [above]


def tightest(limits: Iterable[Limit]) -> list[Limit]:
    """Of the inequalities that differ in their numbers alone, the one that implies the others."""
    kept: dict[tuple[int, ...], Limit] = {}
    for limit in limits:
        rival = kept.setdefault(limit.term.exponents, limit)
        if rival is not limit:
            excess = compared(limit.term.number, rival.term.number)
            if excess > 0 or (not excess and limit.sign == "<"):
                kept[limit.term.exponents] = limit
    return list(kept.values())


def feasible(limits: Iterable[Limit]) -> bool:
    weak: list[Row[Factor, int]] = []
    strict: list[Row[Factor, int]] = []
    for term, relation in dict.fromkeys(limits):
        for own in (term, term.power(-1)) if relation == "=" else (term,):
            (strict if relation == "<" else weak).append(Row(own.number, own.exponents))
    return rows_satisfiable(weak, strict)


def follows(limit: Limit, given: Sequence[Limit]) -> bool:
    return limit in given or not any(feasible([*given, x]) for x in limit.opposites(ties=True))


def equations_in(limits: Sequence[Limit]) -> list[Term]:
    """The terms that these limits hold at 𝟙."""
    weak = [limit.term for limit in limits if limit.sign == "≤"]
    if not weak or feasible(Limit(term, "<") for term, _ in limits):
        return []
    return [term for term in weak if not feasible([*limits, Limit(term, "<")])]


class Substitution:
    """Each independent equation takes its last symbol out of a term."""

    def __init__(self, equations: Iterable[Term]) -> None:
        self.pivots: dict[int, Term] = {}
        for term in map(self, equations):
            if places := [k for k, e in enumerate(term.exponents) if e]:
                self.pivots[places[-1]] = term.power(
                    Fraction(term.root, term.exponents[places[-1]])
                )

    def __call__(self, term: Term) -> Term:
        for place, pivot in self.pivots.items():
            if exponent := term.exponents[place]:
                term = term.times(pivot.power(Fraction(-exponent, term.root)))
        return term
