"""A theorem whose solution is given as points, in words and formulas."""

from collections.abc import Callable, Sequence

from tropical._display.report import Line, heading, line
from tropical._display.values import EQUALS, Math, joined, show_name
from tropical._statements.closed_form import Branch, ClosedForm, Wording
from tropical._symbolic.formula import (
    Definition,
    Formula,
    Named,
    definitions,
    has_alpha,
    is_empty_sum,
)
from tropical._symbolic.printing import AND, Printer
from tropical._symbolic.reasoning.feasibility import satisfiable
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.regions import Polyhedron, as_relation

_ALPHA = ", for ", Math("0 ≤ α ≤ 1", r"0 \le \alpha \le 1")


def problem_line(form: ClosedForm, printer: Printer) -> Line:
    """'Minimise … subject to …'"""
    limits = []
    for variable, (lower, upper) in zip(form.variables, form.box, strict=True):
        chain = [show_name(variable.name)]
        if not is_empty_sum(lower):
            chain.insert(0, printer.formula(lower))
        if upper is not None:
            chain.append(printer.formula(upper))
        if len(chain) > 1:
            limits.append(joined(printer.at_most, chain))
    limits += map(printer.condition, form.other_constraints)
    subject = (" subject to ", joined(AND, limits)) if limits else ()
    return line(f"{printer.minimise} ", printer.formula(form.objective), *subject, ".")


def _without_borders(pieces: list[Polyhedron], given: Sequence[Monomial]) -> list[Polyhedron]:
    """A piece with no inside lies on the border of other pieces, which then hold as well."""
    return [piece for piece in pieces if satisfiable([], [*piece, *given])] or pieces


def _title(words: str, source: str, points: Sequence[Formula]) -> Line:
    source = f" ({source})" if source else ""
    return heading(words, source, *(_ALPHA if has_alpha(*points) else ()))


def theorem_lines(
    form: ClosedForm,
    wording: Wording,
    regions: Sequence[tuple[Branch, list[Polyhedron]]],
    given: Sequence[Monomial],
    printer: Printer,
    expansion: tuple[Callable[[Formula], Formula], Sequence[Definition]] | None = None,
) -> list[Line]:
    """The result as its author states it; or multiplied out by a map, but for some definitions."""

    def shown(formula: Formula) -> Math:
        return printer.formula(formula if expansion is None else expansion[0](formula))

    def equations(point: Sequence[Formula]) -> list[Line]:
        pairs = zip(form.variables, point, strict=True)
        return [line(show_name(variable.name), EQUALS, shown(x), level=1) for variable, x in pairs]

    def defined(named: Sequence[Definition]) -> list[Line]:
        if expansion is not None:
            named = [d for d in named if d in expansion[1] or Named(d).key == form.minimum.key]
        return [line(printer.formula(Named(d)), EQUALS, shown(d.body), level=1) for d in named]

    lines = [problem_line(form, printer)]
    if form.feasibility.sides():
        lines.append(line("It is feasible just when ", printer.condition(form.feasibility), "."))
    first = definitions(form.minimum)
    lines += [
        line(f"The {printer.minimum} is ", printer.formula(form.minimum), ", where"),
        *defined(first),
    ]
    if later := defined([d for d in definitions(*form.roots()) if d not in first]):
        lines += [line("Let also"), *later]
    words = "The optimal points" if form.whole else "An optimal point"
    if regions:
        lines.append(_title(words, wording.cases_title, [x for b, _ in regions for x in b.point]))
    for (number, condition, _, point), _ in regions:
        if expansion is None:
            lines.append(line(f"Case {number}: if ", printer.condition(condition), ", then"))
        else:
            lines.append(line(f"Case {number}:"))
        lines += equations(point)
    if not form.compact_cases and form.closed(form.point, None) is not None:
        lines += [
            _title("In every case" if regions else words, "", form.point),
            *equations(form.point),
        ]
    if form.compact_cases and expansion is None:
        lines.append(_title("In compact form", wording.compact_title, ()))
        for _, condition, _, point in form.compact_cases:
            if condition.sides():
                lines.append(line("If ", printer.condition(condition), ", then"))
            lines += equations(point)
    if regions:
        lines.append(heading("The conditions in the parameters alone"))
    for branch, pieces in regions:
        opening, *others = (
            printer.condition(as_relation([x])) for x in _without_borders(pieces, given)
        )
        lines.append(line(f"Case {branch.number}: ", opening))
        lines += [line("or ", other, level=1) for other in others]
    return lines
