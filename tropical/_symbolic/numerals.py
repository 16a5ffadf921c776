"""A numeral in text is an unknown until the semifield is known, and a number from then on."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from tropical._algebra.element import wrap
from tropical._algebra.operations import zero_has_no_inverse
from tropical._numbers.exact import ExactArithmetic
from tropical._symbolic.formula import TOP, Atom, Formula, atoms, constant, substitution
from tropical._symbolic.relations import Relation


def is_numeral(atom: Atom) -> bool:
    """Whether the unknown stands for a number in the text."""
    return isinstance(atom.meaning, Fraction)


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
