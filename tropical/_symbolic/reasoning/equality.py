"""What ``==`` means for formulas, whatever numbers and unknowns they hold."""

from fractions import Fraction

from tropical._errors import TropicalError
from tropical._symbolic.families import free_indices, unrolled
from tropical._symbolic.formula import (
    Atom,
    Formula,
    Over,
    Power,
    Span,
    Symbol,
    is_empty_sum,
    nodes,
    rebuilt,
    substitution,
)
from tropical._symbolic.numerals import folding, ground_of
from tropical._symbolic.reasoning.monomials import sign
from tropical._symbolic.reasoning.normal_form import EVERYWHERE, Expander
from tropical._symbolic.reasoning.regions import cross_multiplied
from tropical._symbolic.relations import Inequality

_SAMPLE_WEIGHTS = Fraction(2), Fraction(1, 3)


def _same_terms(left: Formula, right: Formula) -> bool:
    if is_empty_sum(left) or is_empty_sum(right):
        return is_empty_sum(left) and is_empty_sum(right)
    first, second = cross_multiplied(Inequality(left, right), Expander(EVERYWHERE))
    # Sums without dominated terms are equal as functions just when they have the same terms.
    return len(first) == len(second) and all(
        any(term.powers == other.powers and not sign(term.over(other).number) for other in second)
        for term in first
    )


def _shape(node: Formula) -> object:
    """What tells apart two nodes without a normal form, beside their parts. None for other nodes."""
    match node:
        case Span(_, _, alpha):
            return Span, alpha
        case Over(indices, _):
            return Over, set(indices)
        case Power(_, weight, _):
            return Power, weight
    return None


def _as_unknowns(formula: Formula, seen: list[tuple[object, list[Formula]]]) -> Formula:
    """Each node without a normal form becomes an unknown, which it shares with equal ones."""
    if (shape := _shape(formula)) is None:
        return rebuilt(formula, lambda part: _as_unknowns(part, seen))
    parts = [_as_unknowns(part, seen) for part in formula.parts()]
    for number, (other, other_parts) in enumerate(seen):
        if other == shape and all(map(_same_terms, parts, other_parts)):
            return Symbol(Atom(f"#{number}"))
    seen.append((shape, parts))
    return Symbol(Atom(f"#{len(seen) - 1}"))


def _instance(formula: Formula) -> Formula:
    formula = substitution([formula], {}, _SAMPLE_WEIGHTS[1])(formula)
    return unrolled(formula, _SAMPLE_WEIGHTS, dict.fromkeys(free_indices(formula), 0))


def agree(left: Formula, right: Formula) -> bool:
    """Whether the formulas are equal for all values."""
    if left is right:
        return True
    if ground := ground_of(left, right):
        left, right = map(folding([left, right], ground), (left, right))
    if not any(map(_shape, nodes(left, right))):
        return _same_terms(left, right)
    seen: list[tuple[object, list[Formula]]] = []
    if _same_terms(_as_unknowns(left, seen), _as_unknowns(right, seen)):
        return True
    if not _same_terms(_instance(left), _instance(right)):
        return False
    raise TropicalError(
        "The formulas have α, an index or a weight in different places, so their equality cannot be "
        "decided. Evaluate them on symbols, and compare the results."
    )
