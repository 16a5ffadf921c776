"""Formulas in ⊕ and ⊗, kept in the shape in which they were written."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from operator import is_
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, Union

from tropical._algebra.element import Element, is_zero, wrap
from tropical._algebra.operations import zero_has_no_inverse
from tropical._numbers.exact import Exact

if TYPE_CHECKING:
    import sympy

Share: TypeAlias = Union[Fraction, "sympy.Expr"]
"""A value of α."""

_FIRST_POWER = Fraction(1)


class Formula:
    """A node of a formula's tree. Users see it as an ``Expression``, which wraps one."""

    @property
    def key(self) -> Hashable:
        """Equal keys mean equal formulas; the converse would need the normal form."""
        return id(self)

    def parts(self) -> "tuple[Formula, ...]":
        return ()

    def __add__(self, other: "Formula") -> "Formula":
        return sum_of([self, other])

    def __mul__(self, other: "Formula") -> "Formula":
        return product_of([(self, _FIRST_POWER), (other, _FIRST_POWER)])

    def __truediv__(self, other: "Formula") -> "Formula":
        return product_of([(self, _FIRST_POWER), (other, -_FIRST_POWER)])

    def __pow__(self, exponent: Fraction | int) -> "Formula":
        return product_of([(self, Fraction(exponent))])


class Member(NamedTuple):
    """What r_i means where i is bound: any one of the values r. A table's c_ij has two letters."""

    family: str
    letters: str


class Atom(NamedTuple):
    """An unknown. It may stand for a numeral, a SymPy expression, a definition or a ``Member``."""

    name: str
    meaning: Hashable = None


@dataclass(frozen=True, eq=False)
class Symbol(Formula):
    atom: Atom

    @property
    def key(self) -> Hashable:
        return self.atom


@dataclass(frozen=True, eq=False)
class Constant(Formula):
    """An exact number of a built-in semifield, other than 𝟘 and 𝟙."""

    term: Element[Exact]


@dataclass(frozen=True, eq=False)
class Sum(Formula):
    terms: tuple[Formula, ...]

    def parts(self) -> tuple[Formula, ...]:
        return self.terms


@dataclass(frozen=True, eq=False)
class Product(Formula):
    factors: tuple[tuple[Formula, Fraction], ...]

    @property
    def key(self) -> Hashable:
        return frozenset((base.key, exponent) for base, exponent in self.factors)

    def parts(self) -> tuple[Formula, ...]:
        return tuple(base for base, _ in self.factors)


@dataclass(frozen=True, eq=False)
class Definition:
    """A name for a formula. Unlike a formula, it is hashable."""

    name: str
    body: Formula


@dataclass(frozen=True, eq=False)
class Named(Formula):
    definition: Definition

    @property
    def key(self) -> Hashable:
        return self.definition

    def parts(self) -> tuple[Formula, ...]:
        return (self.definition.body,)


@dataclass(frozen=True, eq=False)
class Span(Formula):
    """lower^(1−α) upper_inverse^(−α), for an α that is free, or an expression of SymPy's."""

    lower: Formula
    upper_inverse: Formula
    alpha: "sympy.Expr | None" = None

    def parts(self) -> tuple[Formula, ...]:
        return (self.lower, self.upper_inverse)


@dataclass(frozen=True, eq=False)
class Over(Formula):
    """⊕ of the body over all values of the indices."""

    indices: tuple[str, ...]
    body: Formula

    def parts(self) -> tuple[Formula, ...]:
        return (self.body,)


@dataclass(frozen=True, eq=False)
class Power(Formula):
    """The base to a positive exponent, which is an ordinary expression in the ``weights``."""

    base: Formula
    weight: "sympy.Expr"
    weights: tuple[Atom, ...]

    def parts(self) -> tuple[Formula, ...]:
        return (self.base,)


ZERO = Sum(())
ONE = Product(())
TOP = Symbol(Atom("⊤", "top"))
"""An absent upper bound. It is only ever a whole result of ``substitution``."""


def is_empty_sum(formula: Formula) -> bool:
    """Whether the formula is 𝟘. Sums and products are built so that it then looks it."""
    return isinstance(formula, Sum) and not formula.terms


def constant(term: Element[Exact]) -> Formula:
    """The formula for an exact number."""
    if is_zero(term):
        return ZERO
    return ONE if term == unit_like(term) else Constant(term)


def unit_like(term: Element[Exact]) -> Element[Exact]:
    """𝟙 in the arithmetic of this element."""
    return wrap(term._arithmetic, term._arithmetic.one)


def named(name: str, body: Formula) -> Formula:
    """The formula under a name."""
    return body if is_empty_sum(body) else Named(Definition(name, body))


def sum_of(terms: Iterable[Formula]) -> Formula:
    """⊕ of formulas: flat, without repeats, and with the numbers combined."""
    distinct: dict[Hashable, Formula] = {}
    greatest = None
    for term in terms:
        for part in term.terms if isinstance(term, Sum) else (term,):
            if not isinstance(part, Constant):
                distinct.setdefault(part.key, part)
            elif greatest is None or part.term >= greatest:
                distinct[Constant], greatest = part, part.term
    parts = tuple(distinct.values())
    return parts[0] if len(parts) == 1 else Sum(parts) if parts else ZERO


def product_of(powers: Iterable[tuple[Formula, Fraction]]) -> Formula:
    """⊗ of powers: flat, with equal bases and the numbers combined."""
    merged: dict[Hashable, tuple[Formula, Fraction]] = {}
    number: Element[Exact] | None = None
    vanishes = False
    for factor, outer in powers:
        for base, inner in factor.factors if isinstance(factor, Product) else ((factor, 1),):
            exponent = inner * outer
            if isinstance(base, Constant):
                number = base.term**exponent if number is None else number * base.term**exponent
            elif not is_empty_sum(base):
                merged[base.key] = (base, merged.get(base.key, (base, 0))[1] + exponent)
            elif exponent < 0:
                raise zero_has_no_inverse("the semifield")
            elif exponent > 0:
                vanishes = True
    if vanishes:
        return ZERO
    factors = [power for power in merged.values() if power[1]]
    if number is not None and isinstance(leading := constant(number), Constant):
        factors.insert(0, (leading, Fraction(1)))
    if len(factors) == 1 and factors[0][1] == 1:
        return factors[0][0]
    return Product(tuple(factors)) if factors else ONE


def rebuilt(formula: Formula, change: Callable[[Formula], Formula]) -> Formula:
    """The formula with each of its direct parts changed. A name gives way to its body."""
    match formula:
        case Sum(terms):
            return sum_of(map(change, terms))
        case Product(factors):
            return product_of((change(base), exponent) for base, exponent in factors)
        case Named(definition):
            return change(definition.body)
        case Span(lower, upper_inverse, alpha):
            return Span(change(lower), change(upper_inverse), alpha)
        case Over(_, inner) | Power(inner, _, _):
            changed = change(inner)
            if changed is ONE or is_empty_sum(changed):
                return changed
            if isinstance(formula, Over):
                return Over(formula.indices, changed)
            return Power(changed, formula.weight, formula.weights)
    return formula


def nodes(*roots: Formula, skip: Callable[[Formula], bool] | None = None) -> Iterator[Formula]:
    """Every part of the formulas once, each after its own parts, unless it is to ``skip`` those."""
    seen: set[int] = set()
    # No recursion, because a formula can be as deep as the loop that built it is long.
    pending = [(root, False) for root in reversed(roots)]
    while pending:
        node, ready = pending.pop()
        if ready:
            yield node
        elif id(node) not in seen:
            seen.add(id(node))
            pending.append((node, True))
            if skip is None or not skip(node):
                pending += [(part, False) for part in reversed(node.parts())]


def _on_top(node: Formula, parts: list[Formula]) -> Formula | None:
    """The value of a node with an absent upper bound among its parts, or with 𝟘 in a divisor."""
    if isinstance(node, Product):
        powers = list(zip(parts, (exponent for _, exponent in node.factors), strict=True))
        if any(part is TOP if e < 0 else is_empty_sum(part) for part, e in powers):
            return ZERO
        if any(is_empty_sum(part) for part, _ in powers):
            return TOP
    return TOP if any(part is TOP for part in parts) else None


def _at(span: Span, alpha: Share | None) -> Formula:
    if not isinstance(alpha, Fraction):
        return Span(span.lower, span.upper_inverse, span.alpha if alpha is None else alpha)
    if alpha and is_empty_sum(span.upper_inverse):
        return TOP
    return product_of([(span.lower, 1 - alpha), (span.upper_inverse, -alpha)])


def substitution(
    roots: Iterable[Formula],
    values: Mapping[Atom, Formula],
    alpha: Share | None = None,
    names: Mapping[str, str] | None = None,
) -> Callable[[Formula], Formula]:
    """The map that puts values in for symbols and for α, in these formulas and their parts.

    Definitions stay, perhaps under new ``names``; an empty one gives way to its body. A value may
    be ``TOP``, and so is a result that would divide by 𝟘.
    """
    changed: dict[int, Formula] = {}
    renamed: dict[Definition, Formula] = {}
    always_rebuilt = (Span, Named) if names else (Span,)
    for node in nodes(*roots):
        parts = [changed[id(part)] for part in node.parts()]
        if isinstance(node, Symbol):
            result = values.get(node.atom, node)
        elif all(map(is_, parts, node.parts())) and not isinstance(node, always_rebuilt):
            result = node
        elif (extreme := _on_top(node, parts)) is not None:
            result = extreme
        elif isinstance(node, Named):
            name = (names or {}).get(node.definition.name, node.definition.name)
            result = renamed.setdefault(
                node.definition, named(name, parts[0]) if name else parts[0]
            )
        elif isinstance(node, Span):
            result = _at(Span(parts[0], parts[1], node.alpha), alpha)
        else:
            result = rebuilt(node, lambda part: changed[id(part)])
        changed[id(node)] = result

    return lambda formula: changed[id(formula)]


def atoms(*roots: Formula) -> list[Atom]:
    """The unknowns of the formulas, in order of appearance."""
    return list(dict.fromkeys(node.atom for node in nodes(*roots) if isinstance(node, Symbol)))


def definitions(*roots: Formula, skip: Callable[[Formula], bool] | None = None) -> list[Definition]:
    """The names in the formulas, each after those that it uses, unless it is to ``skip`` those."""
    found = (node.definition for node in nodes(*roots, skip=skip) if isinstance(node, Named))
    return list(dict.fromkeys(found))


def body_of(formula: Formula) -> Formula:
    """What a name stands for; any other formula as it is."""
    return formula.definition.body if isinstance(formula, Named) else formula


def has_alpha(*roots: Formula) -> bool:
    """Whether a formula runs along a segment."""
    return any(isinstance(node, Span) for node in nodes(*roots))


def terms_of(formula: Formula) -> tuple[Formula, ...]:
    """The terms of a sum; any other formula is its own single term."""
    return formula.terms if isinstance(formula, Sum) else (formula,)
