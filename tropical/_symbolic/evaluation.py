"""The value of a formula, in any semifield."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeVar

from tropical._algebra.element import Term, between, monomial, total
from tropical._algebra.protocol import Semifield
from tropical._algebra.rationals import as_rational
from tropical._algebra.workspace import Workspace, require_invertible, workspace
from tropical._errors import TropicalError
from tropical._symbolic.expression import (
    Atom,
    Constant,
    Expression,
    Named,
    Product,
    Span,
    Sum,
    Symbol,
    atoms,
    nodes,
)

T = TypeVar("T")


def evaluate(
    expression: Expression,
    space: Workspace,
    values: Mapping[Atom, Term],
    alpha: Fraction | None = None,
) -> Term:
    """The formula's value in a workspace."""
    known: dict[int, Term] = {}
    for node in nodes(expression):
        parts = [known[id(part)] for part in node._parts()]
        match node:
            case Symbol(atom):
                known[id(node)] = values[atom]
            case Constant(term):
                known[id(node)] = space.lift(term.value, "A number in the formula")
            case Sum():
                known[id(node)] = total(parts, space.zero)
            case Product(factors):
                exponents = [exponent for _, exponent in factors]
                for part, exponent in zip(parts, exponents, strict=True):
                    if exponent < 0:
                        require_invertible(part)
                known[id(node)] = monomial(space.one, parts, exponents)
            case Named():
                known[id(node)] = parts[0]
            case Span():
                known[id(node)] = between(parts[0], parts[1], alpha)
    return known[id(expression)]


def assigned(unknowns: list[Atom], given: Mapping[str, object]) -> dict[Atom, object]:
    """The plain value of each unknown. A numeral is its own value."""
    numerals = {atom: atom.meaning for atom in unknowns if isinstance(atom.meaning, Fraction)}
    missing = [atom.name for atom in unknowns if atom not in numerals and atom.name not in given]
    if missing:
        raise TropicalError(f"No value is given for {', '.join(missing)}. Pass each as name=value.")
    values: dict[Atom, object] = {atom: given.get(atom.name) for atom in unknowns}
    # As a Fraction, a numeral would make a computation on floats exact.
    for atom, number in numerals.items():
        assert isinstance(number, Fraction)
        values[atom] = number.numerator if number.denominator == 1 else float(number)
    return values


def evaluate_in(
    semifield: Semifield[T], expression: Expression, given: Mapping[str, object]
) -> object:
    """See ``Expression.evaluate``."""
    values = assigned(atoms(expression), given)
    alpha = None
    if any(isinstance(node, Span) for node in nodes(expression)):
        alpha = as_rational(given.get("alpha"), "alpha")
    space = workspace(semifield, values.values(), exact=True, degree=float("inf"))
    lifted = {atom: space.lift(value, atom.name) for atom, value in values.items()}
    return space.lower(evaluate(expression, space, lifted, alpha))
