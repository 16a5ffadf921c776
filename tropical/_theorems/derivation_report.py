"""A derived theorem in words and formulas."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from tropical._algebra.element import Element
from tropical._algebra.workspace import Workspace
from tropical._display.report import Line, heading, line
from tropical._display.values import COMMA, EQUALS, joined, show_name, show_value
from tropical._numbers.real import RealSemifield
from tropical._symbolic.families import parameter_name, weights_in
from tropical._symbolic.formula import (
    Atom,
    Definition,
    Formula,
    Span,
    Symbol,
    atoms,
    body_of,
    definitions,
    is_empty_sum,
)
from tropical._symbolic.numerals import is_numeral
from tropical._symbolic.printing import Printer
from tropical._symbolic.relations import Relation, all_of
from tropical._theorems.eliminated import with_progress
from tropical._theorems.outcome import Outcome, may_be_zero
from tropical._theorems.problem import ProblemStatement
from tropical._theorems.terms import Bound
from tropical._theorems.theorem_report import condition_lines, hypotheses

T = TypeVar("T")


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
    if not isinstance(span, Span):
        return range_line(printer, variable.name, span, span)
    lower = None if is_empty_sum(span.lower) else span.lower
    upper = None if is_empty_sum(span.upper_inverse) else span.upper_inverse**-1
    return range_line(printer, variable.name, lower, upper)


def _bound_lines(printer: Printer, bounds: Iterable[Bound]) -> list[Line]:
    return [
        range_line(printer, name, *(None if x is None else x._formula for x in sides))
        for name, *sides in bounds
    ]


def definition_lines(printer: Printer, named: Iterable[Definition]) -> list[Line]:
    return [line(show_name(d.name), EQUALS, printer.formula(d.body), level=1) for d in named]


def problem_lines(problem: ProblemStatement, printer: Printer) -> list[Line]:
    """'Minimise … over … subject to …'"""
    over = joined(COMMA, [show_name(variable.name) for variable in problem.variables])
    opening = f"{printer.minimise} ", printer.formula(problem.objective), " over ", over
    if not problem.constraints:
        return [line(*opening, ".")]
    return condition_lines((*opening, " subject to"), all_of(problem.constraints), printer)


def _hypotheses(outcome: Outcome, printer: Printer) -> list[Line]:
    problem = outcome.problem
    values = [x for x in atoms(*problem.roots) if x not in problem.variables and not is_numeral(x)]
    optional = set(map(parameter_name, may_be_zero(problem, outcome.stated)))
    values = [x for x in values if parameter_name(x) not in optional]
    lines = hypotheses(values, weights_in(*problem.roots), printer)
    if problem.ground is not None and type(printer) is Printer:
        lines.append(line(f"The numbers are those of {problem.ground.semifield.name}."))
    return lines


def _opening(
    outcome: Outcome, printer: Printer, named: Sequence[Definition], feasible: Relation
) -> list[Line]:
    lines = [*problem_lines(outcome.problem, printer), *_hypotheses(outcome, printer)]
    if named:
        lines += [line("Let"), *definition_lines(printer, named)]
    if not feasible.sides():
        return [*lines, line("It is always feasible.")]
    return lines + condition_lines(("It is feasible just when",), feasible, printer)


def collected_definitions(outcome: Outcome) -> list[Definition]:
    return outcome.definitions[: len(outcome.collection.definitions)]


def _later_definitions(outcome: Outcome, printer: Printer, roots: Sequence[Formula]) -> list[Line]:
    """The names that μ does not need."""
    known = {d.name for d in (*outcome.definitions, *definitions(outcome.stated.minimum))}
    later = outcome.in_order(
        {d.name: d for d in definitions(*roots) if d.name not in known}.values()
    )
    return (
        [
            line("With this μ, let" if outcome.collection.is_weighted else "Let also"),
            *definition_lines(printer, later),
        ]
        if later
        else []
    )


def nested_lines(outcome: Outcome, printer: Printer, most_cases: float) -> list[Line]:
    """The theorem in terms of its named results."""
    form, first = outcome.stated, collected_definitions(outcome)
    lines = _opening(outcome, printer, first, form.assumptions)
    lines += [
        heading(f"The {printer.minimum}"),
        *definition_lines(printer, outcome.definitions[len(first) :]),
    ]
    shows_cases = 1 < len(form.cases) <= most_cases
    terms = [branch.minimum for branch in form.cases if shows_cases]
    lines += [
        heading("The optimal points"),
        *_later_definitions(outcome, printer, [*form.point, *terms]),
    ]
    if lines[-1].level > 0:
        lines.append(line("Then a point is optimal just when"))
    lines += [span_line(printer, *pair) for pair in zip(form.variables, form.point, strict=True)]
    if shows_cases:
        lines.append(heading("The cases"))
        if len(form.variables) > 1:
            lines.append(line("Each case fixes one variable. The others range as above."))
    for number, condition, _, point in form.cases if shows_cases else ():
        pinned = [
            (x, value)
            for x, value in zip(form.variables, point, strict=True)
            if not isinstance(value, Span)
        ]
        then = span_line(printer, *pinned[0]).pieces if pinned else ("the bounds above hold",)
        lines.append(
            line(f"Case {number}: if ", printer.condition(condition), ", then ", *then, level=1)
        )
    return lines


def flat_lines(outcome: Outcome, printer: Printer, most_cases: float) -> list[Line]:
    """The theorem multiplied out, with the cases in the parameters alone."""
    flat, count = outcome.flat, len(outcome.flat.terms)
    first = [] if outcome.collection.is_polynomial else collected_definitions(outcome)
    mu = show_name(flat.eliminated.mu.name)
    bounds = [side._formula for _, *sides in flat.solution for side in sides if side is not None]
    at_level = [
        d
        for d in definitions(*bounds)
        if Atom(d.name) in outcome.collection.sources and d not in first
    ]
    lines = [
        *_opening(outcome, printer, first, flat.feasibility),
        heading(f"The {printer.minimum} ({count} term{'s' * (count > 1)})"),
        line(mu, EQUALS, printer.formula(flat.minimum), level=1),
        heading("The optimal points"),
    ]
    if at_level:
        unique = {d.name: d for d in at_level}
        lines += [
            line("With this μ, let"),
            *definition_lines(printer, map(unique.__getitem__, sorted(unique))),
            line("Then a point is optimal just when"),
        ]
    lines += _bound_lines(printer, flat.solution)
    if count > most_cases:
        return lines
    lines.append(heading("The cases"))
    for number, term in enumerate(with_progress(flat.terms, "Cases"), 1):
        value = joined(EQUALS, [mu, printer.formula(term.expression._formula)])
        condition = term.condition._relation
        when = (" if ", printer.condition(condition)) if condition.sides() else ()
        lines += [
            line(f"Case {number}: ", value, *when, ". Then"),
            *_bound_lines(printer, term.solution),
        ]
    return lines


def collected_lines(
    outcome: Outcome,
    space: Workspace[T],
    operands: Mapping[Atom, Element[T]],
    level: Element[T] | None,
) -> list[Line]:
    """For a worked solution: how the lists gave the collected problem's parameters."""
    field = space.semifield
    printer = Printer.of(field if isinstance(field, RealSemifield) else None)

    def worked(formula: Formula, value: Element[T]) -> Line:
        steps = [
            printer.formula(formula),
            printer.formula(body_of(formula)),
            show_value(space.lower(value), field),
        ]
        return line(joined(EQUALS, steps), level=1)

    collection = outcome.collection
    weighted = [atom for atom, sources in collection.sources.items() if sources[0].weight]
    lines = [heading("The coefficients"), *problem_lines(outcome.problem, printer)]
    for atom, formula in collection.definitions.items():
        if atom in weighted:
            lines += definition_lines(printer, definitions(formula)[-1:])
        elif atom in operands:
            lines.append(worked(formula, operands[atom]))
    if level is not None:
        lines += [
            line(
                "The theorem's ",
                printer.formula(outcome.stated.minimum),
                " is then ",
                show_value(space.lower(level), field),
                ". At that level, the problem has the optimal points of one without weights, with",
            ),
            *(worked(outcome.shown(Symbol(atom)), operands[atom]) for atom in weighted),
        ]
    return lines
