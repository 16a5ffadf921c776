"""A theorem in words and formulas."""

from collections.abc import Callable, Sequence

from tropical._display.report import Line, heading, line
from tropical._display.values import COMMA, EQUALS, Math, joined, show_name
from tropical._symbolic.families import free_indices
from tropical._symbolic.formula import (
    Atom,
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
from tropical._symbolic.reasoning.regions import Piece, as_relation
from tropical._symbolic.relations import Junction, Relation
from tropical._theorems.closed_form import Branch, ClosedForm, Wording

_SHORT = 60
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


def _listed(names: Sequence[Atom]) -> list[str | Math]:
    shown = [show_name(atom.name) for atom in names]
    return [joined(COMMA, shown[:-1]), " and ", shown[-1]] if len(shown) > 1 else [*shown]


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
    opening: Sequence[str | Math], condition: Relation, printer: Printer
) -> list[Line]:
    """A sentence that ends in a condition, with a line for each of its parts if it is long."""
    shown = printer.condition(condition)
    if (
        (len(shown.text) <= _SHORT and not free_indices(*condition.sides()))
        or not isinstance(condition, Junction)
        or not condition.conjunction
    ):
        return [line(*opening, " ", shown, ".")]
    return [line(*opening), *(line(part, level=1) for part in printer.statements(condition))]


def _without_borders(pieces: list[Piece], given: Sequence[Monomial]) -> list[Piece]:
    """A piece with no inside lies on the border of other pieces, which then hold as well."""
    return [piece for piece in pieces if satisfiable([], [*piece, *given])] or pieces


def _title(words: str, source: str, points: Sequence[Formula]) -> Line:
    source = f" ({source})" if source else ""
    return heading(words, source, *(_ALPHA if has_alpha(*points) else ()))


def theorem_lines(
    form: ClosedForm,
    wording: Wording,
    regions: Sequence[tuple[Branch, list[Piece]]],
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
