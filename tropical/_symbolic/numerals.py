"""A numeral in text is an unknown until the semifield is known, and a number from then on."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeVar

from tropical._algebra.element import wrap
from tropical._algebra.operations import zero_has_no_inverse
from tropical._algebra.protocol import Semiring
from tropical._algebra.rationals import rational_of
from tropical._errors import TropicalError
from tropical._numbers.exact import ExactArithmetic
from tropical._symbolic.formula import (
    TOP,
    Atom,
    Constant,
    Formula,
    Symbol,
    atoms,
    constant,
    nodes,
    substitution,
)
from tropical._symbolic.relations import Relation

T = TypeVar("T")


def is_numeral(atom: Atom) -> bool:
    """Whether the unknown stands for a number in the text."""
    return isinstance(atom.meaning, Fraction)


def plain_numeral(value: Fraction) -> int | float | Fraction:
    """A float if that loses nothing, as a Fraction would make a computation on floats exact."""
    if value.denominator == 1:
        return value.numerator
    return (
        float(value)
        if 1e-300 < abs(value) < 1e300 and rational_of(float(value)) == value
        else value
    )


def numeral(value: Fraction) -> Formula:
    """The unknown that stands for a number in the text."""
    return Symbol(Atom(str(plain_numeral(value)), value))


def ground_of(*roots: Formula) -> ExactArithmetic | None:
    """The arithmetic of the numbers in the formulas, if they have any."""
    grounds = (node.term._arithmetic for node in nodes(*roots) if isinstance(node, Constant))
    return next((ground for ground in grounds if isinstance(ground, ExactArithmetic)), None)


def require_own_numbers(roots: Sequence[Formula], semifield: Semiring[T] | None) -> None:
    """Refuse to read the numbers of one semifield in another."""
    if semifield is None or semifield.name == "abstract":
        return
    for node in nodes(*roots):
        if isinstance(node, Constant) and (own := node.term.semifield.name) != semifield.name:
            raise TropicalError(
                f"The formula has numbers of {own}, which mean something else in "
                f"{semifield.name}. Use {own}, or write names in their place."
            )


def number(ground: ExactArithmetic, value: object) -> Formula:
    """The formula for a plain number of a built-in semifield."""
    return constant(wrap(ground, ground.accept(value, "A number in a formula")))


def folding(roots: Sequence[Formula], ground: ExactArithmetic) -> Callable[[Formula], Formula]:
    """The map that makes the numerals in these formulas numbers, and combines them."""
    values = {atom: number(ground, atom.meaning) for atom in filter(is_numeral, atoms(*roots))}
    if not values:
        return lambda formula: formula
    change = substitution(roots, values)
    if any(change(root) is TOP for root in roots):
        raise zero_has_no_inverse(ground.semifield.name)
    return change


def folded(conditions: Sequence[Relation], ground: ExactArithmetic) -> list[Relation]:
    """The conditions with numbers for their numerals."""
    change = folding([side for condition in conditions for side in condition.sides()], ground)
    return [condition.mapped(change) for condition in conditions]
