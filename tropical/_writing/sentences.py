"""The sentences that theorems, proofs and worked solutions share."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tropical._display.report import Line, lead_in, line
from tropical._display.values import COMMA, EQUALS, Math, joined, show_name
from tropical._statements.closed_form import ends_of
from tropical._statements.problem import ProblemStatement
from tropical._symbolic.families import free_indices
from tropical._symbolic.formula import Atom, Definition, Formula
from tropical._symbolic.printing import Printer
from tropical._symbolic.relations import Junction, Relation, all_of

_SHORT = 60


class TheoremParts(NamedTuple):
    """What a derived theorem says after its hypotheses. The minimum and the coefficients are items."""

    feasibility: Sequence[Line]
    minimum: Sequence[Line]
    points: Sequence[Line]
    coefficients: Sequence[Line] = ()
    cases: Sequence[Line] = ()

    @property
    def opening(self) -> list[Line]:
        return [
            *([line("Let")] if self.coefficients else []),
            *self.coefficients,
            *self.feasibility,
        ]

    def lines(self, title: str = "The minimum") -> list[Line]:
        """All of them, for a problem with one objective."""
        return [*self.opening, lead_in(title, " is given by"), *self.minimum, *self.closing()]

    def closing(self, title: str = "The optimal points") -> list[Line]:
        verb = " are given by" if self.points[0].level else " are as follows."
        cases = [lead_in("The cases", " are these."), *self.cases] if self.cases else []
        return [lead_in(title, verb), *self.points, *cases]


def enumerated(shown: Sequence[Math]) -> list[str | Math]:
    """a, b and c."""
    return [joined(COMMA, shown[:-1]), " and ", shown[-1]] if len(shown) > 1 else [*shown]


def _listed(names: Sequence[Atom]) -> list[str | Math]:
    return enumerated([show_name(atom.name) for atom in names])


def hypotheses(nonzero: Sequence[Atom], weights: Sequence[Atom], printer: Printer) -> list[Line]:
    """What must not be 𝟘, and what must be positive."""
    parts: list[str | Math] = []
    names = _listed(sorted(nonzero, key=lambda atom: atom.name))
    if nonzero and printer.nonzero:
        parts += [" ", *names, " are " if len(nonzero) > 1 else " is ", printer.nonzero]
    elif nonzero:
        opening, verb = (" none of ", " is ") if len(nonzero) > 1 else (" ", " is not ")
        parts += [opening, *names, verb, printer.zero]
    if weights:
        verb = " are positive real numbers" if len(weights) > 1 else " is a positive real number"
        parts += [", and that " if nonzero else " ", *_listed(weights), verb]
    return [line("Assume that", *parts, ".")] if parts else []


def condition_lines(
    opening: Sequence[str | Math], condition: Relation, printer: Printer, stop: str = "."
) -> list[Line]:
    """A sentence that ends in a condition, with a line for each of its parts if it is long."""
    shown = printer.condition(condition)
    if (
        (len(shown.text) <= _SHORT and not free_indices(*condition.sides()))
        or not isinstance(condition, Junction)
        or not condition.conjunction
    ):
        return [line(*opening, " ", shown, stop)]
    return [line(*opening), *(line(part, level=1) for part in printer.statements(condition))]


def range_line(
    printer: Printer, variable: str, lower: Formula | None, upper: Formula | None
) -> Line:
    """lower ≤ x ≤ upper, without the sides that are None; or an equation."""
    name = show_name(variable)
    if lower is None and upper is None:
        return line(name, " is free", level=1)
    first, last = (None if side is None else printer.formula(side) for side in (lower, upper))
    if first is not None and first == last:
        return line(name, EQUALS, first, level=1)
    return line(joined(printer.at_most, [x for x in (first, name, last) if x is not None]), level=1)


def span_line(printer: Printer, variable: Atom, span: Formula) -> Line:
    """The range of a variable, or its value."""
    return range_line(printer, variable.name, *ends_of(span))


def definition_lines(printer: Printer, named: Iterable[Definition]) -> list[Line]:
    """name = formula, for each."""
    return [line(show_name(d.name), EQUALS, printer.formula(d.body), level=1) for d in named]


def problem_lines(
    problem: ProblemStatement, printer: Printer, others: Sequence[Formula] = (), joint: str = ""
) -> list[Line]:
    """'Minimise … over … subject to …'. The ``joint`` says how any other objectives go with the first."""
    over = joined(COMMA, [show_name(variable.name) for variable in problem.variables])
    objectives = enumerated([printer.formula(x) for x in (problem.objective, *others)])
    opening = f"{printer.minimise} ", *objectives, joint, " over ", over
    if not problem.constraints:
        return [line(*opening, ".")]
    return condition_lines((*opening, " subject to"), all_of(problem.constraints), printer)
