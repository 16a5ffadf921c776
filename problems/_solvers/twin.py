"""A theorem's formulas, obtained by running it on symbols."""

from collections.abc import Sequence
from typing import cast

from problems._solvers.bounds import Point
from problems._solvers.theorem import Claim, Statement, Theorem
from tropical import Expression, abstract
from tropical._algebra.element import Term, is_unbounded, is_zero, wrap
from tropical._algebra.workspace import workspace
from tropical._display.report import Line, line
from tropical._display.values import joined, show_name
from tropical._symbolic.conditions import Inequality, all_of, any_of
from tropical._symbolic.expression import (
    ALPHA,
    Atom,
    Named,
    Symbol,
    is_empty_sum,
)
from tropical._symbolic.printing import AND, Printer


def formula(term: Term) -> Expression:
    """The formula that a symbolic element holds; for a name, what it stands for."""
    value = cast("Expression", term.value)
    return value.definition.body if isinstance(value, Named) else value


def attains_symbolically(whole: Term, term: Term) -> Claim:
    """The condition whole = term."""
    left, right = cast("Expression", whole.value), cast("Expression", term.value)
    if is_empty_sum(right):
        return any_of([])
    return all_of([]) if left is right else Inequality(left, right, tight=True)


def coordinate(term: Term, name: str) -> Expression:
    """The formula of a point's coordinate, without the variable's own name around it."""
    value = cast("Expression", term.value)
    own = isinstance(value, Named) and value.definition.name == name
    return formula(term) if own else value


def unknowns_of(solved: Theorem) -> Point:
    """The variables of a theorem on symbols, as elements."""
    return tuple(wrap(solved.minimum._arithmetic, Symbol(Atom(name))) for name in solved.variables)


def problem_lines(solved: Theorem, printer: Printer) -> list[Line]:
    """'Minimise … subject to …' for a theorem on symbols."""
    unknowns = unknowns_of(solved)
    limits = []
    for name, (lower, upper) in zip(solved.variables, solved.box, strict=True):
        chain = [] if is_zero(lower) else [printer.formula(cast("Expression", lower.value))]
        chain.append(show_name(name))
        chain += [] if is_unbounded(upper) else [printer.formula(cast("Expression", upper.value))]
        limits += [joined(printer.at_most, chain)] * (len(chain) > 1)
    subject = (" subject to ", joined(AND, limits)) if limits else ()
    objective = printer.formula(formula(solved.objective(unknowns)))
    return [line(f"{printer.minimise} ", objective, *subject, ".")]


class Twin:
    """The theorem run on one symbol for each operand that is present."""

    def __init__(
        self, theorem: type[Theorem], variables: Sequence[str], like: Sequence[Term] | None = None
    ) -> None:
        space = workspace(abstract, [])
        self.names = theorem.coefficients + theorem.limits
        operands = [space.lift(Symbol(Atom(name)), name) for name in self.names]
        for index, model in enumerate(like or ()):
            if is_unbounded(model):
                operands[index] = space.unbounded
            elif is_zero(model) is True:
                operands[index] = space.zero
        self.solved = theorem(operands, variables)

    def statements(self, compact: bool = False) -> list[Statement]:
        """The statements as formulas."""
        listed = self.solved.compact_statements if compact else self.solved.statements
        return listed(attains_symbolically, ALPHA)
