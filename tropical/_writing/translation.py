"""Formulas as the expressions of a programming language, on doubles."""

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import TYPE_CHECKING

from tropical._errors import TropicalError
from tropical._numbers.exact import Exact
from tropical._numbers.real import RealSemifield
from tropical._symbolic.families import axes_at, free_indices
from tropical._symbolic.formula import (
    Atom,
    Constant,
    Formula,
    Member,
    Named,
    Over,
    Power,
    Product,
    Sum,
    Symbol,
    nodes,
)
from tropical._symbolic.printed import Binding
from tropical._symbolic.weights import Reading, as_quotient, interpreted
from tropical._writing.languages import Code, Extremum, Language, Loop

if TYPE_CHECKING:
    import sympy

# Longer numerators and denominators are written as one decimal, as they need not fit an integer type.
_LONGEST_WHOLE = 10**6
_STEEPEST_POWER = 3


def literal(number: Exact) -> Code:
    """A number as a double."""
    try:
        double = float(number)
    except OverflowError:
        double = math.inf
    if math.isinf(double) or (number != 0 and abs(double) < sys.float_info.min):
        raise TropicalError(
            "A number in the solution is beyond the range of a double. Rescale the problem, or "
            "use solve() with fractions."
        )
    return Code(repr(double), Binding.SUM if double < 0 else Binding.ATOM)


def is_steeper(roots: Sequence[Formula], slope: int) -> bool:
    """Whether there is a weight, or an exponent of more than this size."""
    for node in nodes(*roots):
        if isinstance(node, Power):
            return True
        if isinstance(node, Product) and any(abs(e) > slope for _, e in node.factors):
            return True
    return False


def may_overflow(roots: Sequence[Formula]) -> bool:
    """Whether, where ⊗ multiplies, a step can leave the range of doubles although the result does not."""
    return is_steeper(roots, _STEEPEST_POWER)


def _quotient(top: Code, bottom: Code) -> Code:
    return Code(f"{top.inside(Binding.PRODUCT)}/{bottom.inside(Binding.ATOM)}", Binding.PRODUCT)


def _times(*factors: Code) -> Code:
    return Code("*".join(x.inside(Binding.ATOM) for x in factors), Binding.PRODUCT)


class Translation:
    """Keeps the identifier of each name. ``in_logarithms`` computes on those of the inputs."""

    def __init__(self, language: Language, field: RealSemifield, in_logarithms: bool) -> None:
        self._language, self._field, self._in_logarithms = language, field, in_logarithms
        self._additive = field._signature.additive or in_logarithms
        self.greater: Extremum = "max" if field._signature.maximum else "min"
        self._lesser: Extremum = "min" if field._signature.maximum else "max"
        self._identifiers: dict[str, str] = {}
        self._counters: dict[str, str] = {}
        self._hoisted: dict[Formula, Code] = {}

    def declare(self, name: str, spelling: str | None = None) -> str:
        """The identifier of a result that the code computes."""
        self._identifiers[name] = self._language.identifiers.like(spelling or name)
        return self._identifiers[name]

    def is_declared(self, name: str) -> bool:
        return name in self._identifiers

    def assign(self, name: str, formula: Formula) -> None:
        """Compute a formula under a name."""
        if isinstance(formula, Over):
            self._assign_over(self.declare(name), formula)
        else:
            value = self.formula(formula).text
            self._language.assign(self.declare(name), value)

    def result(self, name: str) -> str:
        """A named result as the caller gets it."""
        identifier = self._identifiers[name]
        return self._language.exp(identifier).text if self._in_logarithms else identifier

    def loop(self, index: str, *roots: Formula) -> Loop:
        """The loop over an index that is free in these formulas."""
        if index not in self._counters:
            self._counters[index] = self._language.identifiers.like(index)
        return Loop(self._counters[index], axes_at(index, *roots)[0])

    @contextmanager
    def at_member(self, index: str, place: str) -> Iterator[None]:
        """Meanwhile the index stands for the member whose place has this identifier."""
        outer, self._counters = self._counters, self._counters | {index: place}
        yield
        self._counters = outer

    def hoist(self, body: Formula) -> None:
        """Before a loop, compute the sums in its body that are the same for every member."""
        for node in nodes(body, skip=self._is_computed):
            if isinstance(node, Over) and node not in self._hoisted and not free_indices(node):
                self._assign_over(name := self._language.identifiers.like("whole"), node)
                self._hoisted[node] = Code(name)

    def _is_computed(self, node: Formula) -> bool:
        return isinstance(node, Named) and self.is_declared(node.definition.name)

    def _loops(self, over: Over) -> list[Loop]:
        self.hoist(over.body)
        return [self.loop(index, over.body) for index in over.indices]

    def _assign_over(self, identifier: str, over: Over) -> None:
        self._language.assign_over(
            identifier, self.greater, self._loops(over), lambda: self.formula(over.body).text
        )

    def number(self, atom: Atom) -> str:
        """An input or a result as an ordinary number."""
        if isinstance(atom.meaning, Member):
            counters = [self._counters[index] for index in atom.meaning.letters]
            return self._language.member(atom.meaning.family, counters)
        # A variable may have the name of a family, as in |x - x_i|.
        return self._identifiers.get(atom.name) or self._language.identifiers.parameters[atom.name]

    def weight(self, weight: "sympy.Expr", known: Sequence[Atom]) -> Code:
        """An exponent whose symbols are among the ``known`` atoms."""
        atoms = {atom.name: atom for atom in known}
        reading: Reading[Code] = Reading(
            lambda name: Code(self.number(atoms[name])),
            lambda whole: literal(Fraction(whole)),
            lambda terms: Code(" + ".join(x.inside(Binding.PRODUCT) for x in terms), Binding.SUM),
            lambda factors: _times(*factors),
            _quotient,
            lambda base, exponent: self._language.power(base, literal(Fraction(exponent))),
        )
        return interpreted(weight, reading)

    def formula(self, formula: Formula) -> Code:
        """A definition is taken to be computed, unless it has an index: no list is ever stored."""
        match formula:
            case Symbol(atom) if self._in_logarithms and not self.is_declared(atom.name):
                return self._language.log(self.number(atom))
            case Symbol(atom):
                return Code(self.number(atom))
            case Constant(term) if self._in_logarithms:
                image = self._field._exact.logarithm(term.value)
                assert image is not None
                return literal(image if self.greater == "max" else -image)
            case Constant(term):
                return literal(term.value)
            case Named(definition) if self.is_declared(definition.name):
                return Code(self._identifiers[definition.name])
            case Named(definition):
                return self.formula(definition.body)
            case Sum(terms):
                return self._language.extremum(self.greater, [self.formula(x).text for x in terms])
            case Product(((Sum(terms), Fraction(numerator=-1, denominator=1)),)):
                inverses = [self.formula(term**-1).text for term in terms]
                return self._language.extremum(self._lesser, inverses)
            case Product(factors):
                powers = sorted(factors, key=lambda factor: factor[1] < 0)
                parts = [(self.formula(base), exponent) for base, exponent in powers]
                return self._multiples(parts) if self._additive else self._powers(parts)
            case Over(_, body):
                return self._hoisted.get(formula) or self._language.over(
                    self.greater, self._loops(formula), lambda: self.formula(body).text
                )
        # Weights are computed in logarithms where ⊗ multiplies, so here they are factors.
        assert isinstance(formula, Power)
        value, (top, bottom) = self.formula(formula.base), as_quotient(formula.weight)
        if top != 1:
            value = _times(self.weight(top, formula.weights), value)
        return value if bottom == 1 else _quotient(value, self.weight(bottom, formula.weights))

    def _multiples(self, parts: Sequence[tuple[Code, Fraction]]) -> Code:
        """Their sum, over a common denominator if that is short."""
        if not parts:
            return literal(Fraction(0))
        common = math.lcm(*(multiple.denominator for _, multiple in parts))
        if common > _LONGEST_WHOLE:
            common = 1
        text = ""
        for part, multiple in parts:
            size = abs(multiple * common)
            is_short = size.denominator == 1 and size <= _LONGEST_WHOLE
            scaled = (
                part if size == 1 else _times(Code(str(size)) if is_short else literal(size), part)
            )
            signs = (" + ", " - ") if text else ("", "-")
            text += signs[multiple < 0] + scaled.inside(Binding.PRODUCT)
        whole = Code(text, Binding.SUM)
        return whole if common == 1 else _quotient(whole, Code(str(common)))

    def _powers(self, parts: Sequence[tuple[Code, Fraction]]) -> Code:
        """Their product."""
        result: Code | None = None
        for base, exponent in parts:
            power = (
                base if abs(exponent) == 1 else self._language.power(base, literal(abs(exponent)))
            )
            if exponent < 0:
                result = _quotient(result or literal(Fraction(1)), power)
            else:
                result = power if result is None else _times(result, power)
        return result or literal(Fraction(1))

    def middle(self, lower: Formula, upper: Formula) -> Code:
        """Halfway between two bounds."""
        first, last = self.formula(lower), self.formula(upper)
        if self._additive:
            return Code(f"({first.text} + {last.inside(Binding.PRODUCT)})/2", Binding.PRODUCT)
        return self._language.power(_times(first, last), Code("0.5"))
