"""Formulas as quotients of sums of monomials."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from tropical._errors import TropicalError
from tropical._symbolic.formula import (
    Atom,
    Constant,
    Definition,
    Formula,
    Named,
    Product,
    Span,
    Sum,
    Symbol,
    nodes,
    rebuilt,
    sum_of,
)
from tropical._symbolic.reasoning.feasibility import dominant
from tropical._symbolic.reasoning.monomials import Monomial, collected, single

MOST_TERMS = 2000
MOST_PRUNED = 300
_MOST_TIDIED = 64

Region = Sequence[Sequence[Monomial]]
"""A union of pieces, each of them a set of inequalities 'monomial ≤ 𝟙'."""

EVERYWHERE: Region = ((),)
_UNIT = (Monomial(),)


class NoNormalForm(TropicalError):
    """The formula is too large to expand, or has a symbolic exponent."""


def sum_formula(terms: Sequence[Monomial]) -> Formula:
    """The sum of monomials as a formula."""
    return sum_of(term.formula() for term in terms)


class Quotient(NamedTuple):
    """A denominator of one term is always moved into the numerator."""

    numerator: Sequence[Monomial]
    denominator: Sequence[Monomial] = _UNIT

    @property
    def is_polynomial(self) -> bool:
        return len(self.denominator) == 1

    def formula(self) -> Formula:
        return sum_formula(self.numerator) / sum_formula(self.denominator)


class Expander:
    """Expands formulas. Given a region, it drops the terms that never dominate there.

    The ``opaque`` definitions are treated as unknowns.
    """

    def __init__(
        self,
        region: Region | None = None,
        opaque: Collection[Definition] = (),
        limit: int | None = None,
    ) -> None:
        self._region = region
        self._opaque = opaque
        self._limit = limit or (MOST_TERMS if region is None else MOST_PRUNED)
        # The formula is stored too, so that its id is not reused.
        self._known: dict[int, tuple[Formula, Quotient]] = {}

    def _check_size(self, size: int, limit: int) -> None:
        if size > limit:
            raise NoNormalForm(
                f"The formula expands to more than {self._limit} terms, which is the limit. "
                "Replace a part of it with a symbol."
            )

    def _reduced(self, terms: Sequence[Monomial]) -> Sequence[Monomial]:
        terms = collected(terms)
        self._check_size(len(terms), self._limit)
        return terms if self._region is None else dominant(terms, self._region)

    def multiplied(self, left: Sequence[Monomial], right: Sequence[Monomial]) -> Sequence[Monomial]:
        """The product of two sums."""
        if left is _UNIT or right is _UNIT:
            return right if left is _UNIT else left
        self._check_size(len(left) * len(right), 10 * self._limit)
        terms = [x.times(y) for x in left for y in right]
        return terms if min(len(left), len(right)) < 2 else self._reduced(terms)

    def quotient(self, formula: Formula) -> Quotient:
        """The normal form."""
        if id(formula) not in self._known:
            for node in nodes(formula, skip=self._is_leaf):
                if id(node) not in self._known:
                    self._known[id(node)] = node, _cancelled(self._expand(node))
        return self._known[id(formula)][1]

    def _is_leaf(self, node: Formula) -> bool:
        return id(node) in self._known or (
            isinstance(node, Named) and node.definition in self._opaque
        )

    def _expand(self, formula: Formula) -> Quotient:
        match formula:
            case Symbol(atom):
                return Quotient([single(atom)])
            case Constant(term):
                return Quotient([Monomial((), term)])
            case Named(definition) if definition in self._opaque:
                return Quotient([single(Atom(definition.name, definition))])
            case Named(definition):
                return self.quotient(definition.body)
            case Sum(terms):
                return self._sum([self.quotient(term) for term in terms])
            case Product(factors):
                result = Quotient(_UNIT)
                for base, exponent in factors:
                    sides = self.quotient(base)
                    # In a linear order, (x ⊕ y)^r = x^r ⊕ y^r for r > 0.
                    top, bottom = (
                        side if side is _UNIT else [term.power(abs(exponent)) for term in side]
                        for side in (sides if exponent > 0 else sides[::-1])
                    )
                    result = Quotient(
                        self.multiplied(result.numerator, top),
                        self.multiplied(result.denominator, bottom),
                    )
                return result
        if isinstance(formula, Span):
            raise NoNormalForm(
                "The formula has α in an exponent. Take the point at a number α first."
            )
        raise NoNormalForm(
            "The formula has an index or a weight, so it cannot be multiplied out. Evaluate it on "
            "lists of symbols and on numbers for the weights first."
        )

    def _sum(self, parts: list[Quotient]) -> Quotient:
        terms: list[Monomial] = []
        denominator: Sequence[Monomial] = _UNIT
        for part in parts:
            if part.denominator == denominator:
                terms += part.numerator
            else:
                terms = [*self.multiplied(terms, part.denominator)]
                terms += self.multiplied(part.numerator, denominator)
                denominator = self.multiplied(denominator, part.denominator)
        return Quotient(self._reduced(terms), denominator)


def _cancelled(quotient: Quotient) -> Quotient:
    """The quotient without a denominator that is a monomial, or divides the numerator into one."""
    numerator, denominator = quotient
    if denominator is _UNIT or not numerator:
        return Quotient(numerator)
    if len(denominator) == 1:
        return Quotient([term.over(denominator[0]) for term in numerator])
    if len(numerator) == len(denominator):
        shapes = {term.powers: term for term in numerator}
        for term in numerator:
            ratio = term.over(denominator[0])
            if all(shapes.get(m.powers) == m for m in (d.times(ratio) for d in denominator)):
                return Quotient([ratio])
    return quotient


class Tidier:
    """Writes the small polynomial parts of formulas in normal form, and keeps the rest's shape."""

    def __init__(
        self,
        region: Region = EVERYWHERE,
        limit: int = _MOST_TIDIED,
        opaque: Collection[Definition] = (),
    ) -> None:
        self._expander = Expander(region, opaque, limit)
        self._opaque = opaque
        self._known: dict[int, tuple[Formula, Formula, bool]] = {}

    def __call__(self, formula: Formula) -> Formula:
        for node in nodes(formula, skip=self._is_leaf):
            self._tidy(node)
        return self._tidy(formula)[0]

    def _is_leaf(self, node: Formula) -> bool:
        return id(node) in self._known or (
            isinstance(node, Named) and node.definition in self._opaque
        )

    def _tidy(self, formula: Formula) -> tuple[Formula, bool]:
        """The tidy formula, and whether it is an expanded polynomial."""
        if isinstance(formula, Named) and formula.definition in self._opaque:
            return formula, True
        if id(formula) not in self._known:
            parts_expanded = [self._tidy(part)[1] for part in formula.parts()]
            try:
                expanded = all(parts_expanded) and self._expander.quotient(formula).is_polynomial
            except NoNormalForm:
                expanded = False
            tidy = (
                self._expander.quotient(formula).formula() if expanded else rebuilt(formula, self)
            )
            self._known[id(formula)] = formula, tidy, expanded
        return self._known[id(formula)][1:]
