"""A numeral in text is an unknown until the semifield is known, and a number from then on."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from tropical._algebra.workspace import Workspace
from tropical._symbolic.conditions import Condition
from tropical._symbolic.expression import Atom, Expression, atoms, constant, substitution


def is_numeral(atom: Atom) -> bool:
    """Whether the unknown stands for a number in the text."""
    return isinstance(atom.meaning, Fraction)


def folding(roots: Sequence[Expression], ground: Workspace) -> Callable[[Expression], Expression]:
    """The map that makes the numerals in these formulas numbers, and combines them."""
    numerals = filter(is_numeral, atoms(*roots))
    values = {
        atom: constant(ground.lift(atom.meaning, "A number in the text")) for atom in numerals
    }
    return substitution(roots, values)


def folded(conditions: Sequence[Condition], ground: Workspace) -> list[Condition]:
    """The conditions with numbers for their numerals."""
    change = folding([side for condition in conditions for side in condition._sides()], ground)
    return [condition._mapped(change) for condition in conditions]
