"""A problem multiplied out in its variables, whatever its coefficients are made of."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from tropical._errors import TropicalError
from tropical._statements.problem import ProblemStatement
from tropical._statements.rows import (
    MOST_MONOMIALS,
    NotPolynomial,
    monomials_of,
    too_many_monomials,
)
from tropical._symbolic.families import (
    Weight,
    free_indices,
    is_generalised,
    power,
    reindexed,
)
from tropical._symbolic.formula import (
    Atom,
    Formula,
    Over,
    Power,
    Product,
    Sum,
    Symbol,
    atoms,
    body_of,
    nodes,
    product_of,
    sum_of,
)
from tropical._symbolic.names import Names
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.relations import Inequality


class Contribution(NamedTuple):
    """coefficient ⊗ x^exponents ≤ μ^(mu_power/weight), for all values of the free indices."""

    coefficient: Formula
    exponents: tuple[Fraction, ...]
    mu_power: int
    label: str
    weight: Weight | None = None
    monomial: Monomial | None = None
    """The coefficient, if it is a plain product of the problem's parameters."""

    @property
    def roots(self) -> list[Formula]:
        """Formulas that hold all its unknowns."""
        return [self.coefficient, *map(Symbol, self.weight.known if self.weight else ())]


@dataclass(frozen=True, eq=False)
class _Hidden:
    """What an unknown of the expansion stands for: a formula to the power of a weight."""

    formula: Formula
    weight: Weight | None


class _NotConvex(Exception):
    """Its argument is the sum that stands where only a single term may."""


class _Expansion:
    """Hides from the normal form what it cannot multiply out, and puts that back afterwards."""

    def __init__(
        self, variables: Sequence[Atom], roots: Sequence[Formula], printer: Printer
    ) -> None:
        self._variables, self._roots, self._printer = variables, roots, printer
        self._names = Names.beside(*roots)
        self._atoms: dict[Hashable, Atom] = {}
        self.bound: set[str] = set()
        """The indices that the inequality at hand has used."""
        self._first_names: dict[str, str] = {}

    def _unknown(self, formula: Formula, weight: Weight | None) -> Formula:
        key = formula.key, weight and weight.value
        name = formula.atom.name if isinstance(formula, Symbol) else f"~{len(self._atoms)}"
        return Symbol(self._atoms.setdefault(key, Atom(name, _Hidden(formula, weight))))

    def hidden(self, formula: Formula, rising: bool, weight: Weight | None = None) -> Formula:
        """``rising`` says that a greater value of this part makes the whole greater."""
        formula = body_of(formula)
        moves = not set(atoms(formula)).isdisjoint(self._variables)
        if isinstance(formula, Product):
            return product_of(
                (self.hidden(x, rising == (e > 0), weight), e) for x, e in formula.factors
            )
        if isinstance(formula, Sum) and (rising or not formula.terms):
            return sum_of(self.hidden(term, rising, weight) for term in formula.terms)
        if not moves or isinstance(formula, Symbol):
            plain = weight is None and not formula.parts() and not is_generalised(formula)
            return formula if plain else self._unknown(formula, weight)
        if isinstance(formula, Power):
            outer, known = weight or (1, ())
            return self.hidden(
                formula.base, rising, Weight(outer * formula.weight, (*known, *formula.weights))
            )
        if not rising or not isinstance(formula, Over):
            raise _NotConvex(formula)
        body = formula.body
        for index in formula.indices:
            # Two sums that are multiplied run through their members independently.
            own = self._names.index(self.bound) if index in self.bound else index
            self.bound.add(own)
            self._first_names[own], body = index, reindexed(body, index, own)
        return self.hidden(body, rising, weight)

    def side(self, formula: Formula, rising: bool, label: str) -> Formula:
        """``hidden``, with a refusal that names the part which is not convex."""
        try:
            return self.hidden(formula, rising)
        except _NotConvex as error:
            raise self._not_convex(error.args[0], formula, rising, label) from None

    def _not_convex(self, part: Formula, side: Formula, rising: bool, label: str) -> TropicalError:
        names = ", ".join(x.name for x in atoms(part) if x in self._variables)
        ordinary = type(self._printer) is not Printer
        shown = self._printer.formula(
            part**-1 if ordinary and (rising or part is not side) else part
        ).text
        if ordinary:
            whole = f"The constraint {label}" if label else "The objective"
            verdict = (
                "convex"
                if label or self._printer.minimum == "minimum"
                else "concave (it is maximised)"
            )
            return TropicalError(
                f"{whole} is not {verdict} in {names}, because of its part {shown}. Derive once for "
                "each term of that part, and take the best result."
            )
        if label:
            return TropicalError(
                f"The constraint {label} is not of the form polynomial <= monomial in {names}, because "
                f"of {shown}, so the feasible set need not be convex. Derive once for each of its terms."
            )
        return TropicalError(
            f"The objective divides by a sum with {names} in it, {shown}, so it is not convex. "
            "Derive once for each term of that sum, and take the best result."
        )

    def _weight_of(self, term: Monomial) -> tuple[Weight | None, list[Fraction]]:
        """The weight that the variables share, and their exponents under it."""
        exponents = dict.fromkeys(self._variables, Fraction(0))
        weights: dict[Hashable, Weight | None] = {}
        for atom, exponent in term.powers:
            base, weight = _shown(atom)
            if isinstance(base, Symbol) and base.atom in exponents:
                exponents[base.atom] += exponent
                weights[weight and weight.value] = weight
        if len(weights) > 1:
            whole = product_of((_restored(atom), exponent) for atom, exponent in term.powers)
            raise TropicalError(
                f"In the term {self._printer.formula(whole).text}, the variables have different weights, "
                "so the cases would depend on their ratio. Use one weight for a term, or numbers."
            )
        return next(iter(weights.values()), None), list(exponents.values())

    def source(self, term: Monomial, mu_power: int, label: str) -> Contribution:
        weight, exponents = self._weight_of(term)
        inside: list[tuple[Formula, Fraction]] = []
        outside = [(Monomial((), term.number).formula(), Fraction(1))]
        for atom, exponent in term.powers:
            base, own = _shown(atom)
            if isinstance(base, Symbol) and base.atom in self._variables:
                continue
            if weight and own and own.value == weight.value:
                inside.append((base, exponent))
            elif weight and isinstance(restored := _restored(atom), Power):
                inside.append((power(restored, 1 / weight.value, weight.known), exponent))
            else:
                outside.append((_restored(atom), exponent))
        coefficient = product_of(outside)
        if weight:
            coefficient = product_of(inside) * power(coefficient, 1 / weight.value, weight.known)
        monomial = None
        if weight is None and not any(isinstance(x.meaning, _Hidden) for x, _ in term.powers):
            monomial = Monomial(
                tuple(p for p in term.powers if p[0] not in self._variables), term.number
            )
        label = label or "a term of the objective"
        source = Contribution(
            coefficient, tuple(exponents), mu_power, label, weight if mu_power else None, monomial
        )
        indices = free_indices(*source.roots)
        if source.weight and len(indices) > 1:
            raise TropicalError("A weighted term has two indices. Number its members with one.")
        if any(isinstance(node, Over) for node in nodes(coefficient)):
            # A sum of parameters alone now stands in the scope of the others' indices.
            names = Names.beside(*self._roots, *source.roots)
            return source._replace(coefficient=names.rebound(coefficient, indices))
        if len(indices) != 1:
            return source
        old, new = indices[0], self._first_names.get(indices[0], indices[0])
        weight = source.weight and source.weight.reindexed(old, new)
        return source._replace(coefficient=reindexed(coefficient, old, new), weight=weight)


def _shown(atom: Atom) -> tuple[Formula, Weight | None]:
    if isinstance(atom.meaning, _Hidden):
        return atom.meaning.formula, atom.meaning.weight
    return Symbol(atom), None


def _restored(atom: Atom) -> Formula:
    base, weight = _shown(atom)
    return base if weight is None else power(base, *weight)


def contributions(problem: ProblemStatement) -> list[Contribution]:
    """One for each monomial in the variables. A problem that is not convex is refused."""
    try:
        rows = problem.rows
    except NotPolynomial:
        return _of_any_coefficients(problem)
    return [
        Contribution(
            row.coefficient.formula(),
            tuple(row.exponents),
            row.level,
            row.label,
            None,
            row.coefficient,
        )
        for row in rows
    ]


def _of_any_coefficients(problem: ProblemStatement) -> list[Contribution]:
    expansion = _Expansion(problem.variables, problem.roots, Printer.of(problem.ordinary))
    hidden = []
    for label, constraint in problem.labelled:
        expansion.bound = set(free_indices(*constraint.sides()))
        left, right = (
            expansion.side(constraint.left, True, label),
            expansion.side(constraint.right, False, label),
        )
        hidden.append((label, Inequality(left, right)))
    expansion.bound = set()
    terms = list(monomials_of(expansion.side(problem.objective, True, ""), hidden))
    if len(terms) > MOST_MONOMIALS:
        raise too_many_monomials()
    return [expansion.source(*term) for term in terms]
