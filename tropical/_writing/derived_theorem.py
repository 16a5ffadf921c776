"""A derived theorem, whose solution is given as ranges, in words and formulas."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from tropical._derivation.forms import DerivedForms
from tropical._display.report import Line, as_theorem, line
from tropical._display.values import EQUALS, Math, concatenated, joined
from tropical._statements.closed_form import Branch, ClosedForm
from tropical._symbolic.families import free_indices, parameter_name, weights_in
from tropical._symbolic.formula import Atom, Formula, Named, Span, atoms, definitions
from tropical._symbolic.numerals import is_numeral
from tropical._symbolic.printing import Printer
from tropical._symbolic.relations import any_of
from tropical._writing.sentences import (
    TheoremParts,
    condition_lines,
    definition_lines,
    enumerated,
    hypotheses,
    problem_lines,
    span_line,
)


def scalar_hypotheses(
    every: Sequence[DerivedForms], printer: Printer, levels: Collection[str] = ()
) -> list[Line]:
    """What any of these theorems assumes, other than of the ``levels`` that link them."""
    nonzero: list[Atom] = []
    for forms in every:
        problem = forms.problem
        free = {*levels, *map(parameter_name, forms.may_be_zero(spelt_out=True))}
        values = (x for x in atoms(*problem.roots) if x not in problem.variables)
        nonzero += [x for x in values if not is_numeral(x) and parameter_name(x) not in free]
    weights = weights_in(*(root for forms in every for root in forms.problem.roots))
    lines = hypotheses(list(dict.fromkeys(nonzero)), weights, printer)
    grounds = [forms.problem.ground for forms in every if forms.problem.ground is not None]
    if grounds and type(printer) is Printer:
        lines.append(line(f"The numbers are those of {grounds[0].semifield.name}."))
    return lines


def _ranges(printer: Printer, form: ClosedForm, point: Sequence[Formula]) -> list[Line]:
    return [span_line(printer, *pair) for pair in zip(form.variables, point, strict=True)]


def _later_definitions(
    forms: DerivedForms, form: ClosedForm, known: Collection[str], printer: Printer
) -> list[Line]:
    """The names that μ does not need."""
    roots = [*form.point, *(x for case in form.cases for x in (case.minimum, *case.point))]
    used = definitions(*roots, skip=lambda x: isinstance(x, Named) and x.definition.name in known)
    later = {d.name: d for d in used if d.name not in known and not free_indices(d.body)}
    if not later:
        return []
    return [
        line(
            *(
                ("With this ", printer.formula(form.minimum), ", let")
                if forms.collection.is_weighted
                else ("Let also",)
            )
        ),
        *definition_lines(printer, forms.in_order(later.values())),
        line("Then a point is optimal just when"),
    ]


def _cases_by_their_terms(form: ClosedForm, printer: Printer) -> list[Line]:
    """Cases with one conclusion are joined."""
    alike: dict[tuple[str | Math, ...], list[Branch]] = {}
    for case in form.cases:
        pairs = zip(form.variables, case.point, strict=True)
        pinned = [span_line(printer, x, value) for x, value in pairs if not isinstance(value, Span)]
        then = enumerated([concatenated(*row.pieces) for row in pinned]) or [
            "the bounds above hold"
        ]
        alike.setdefault(tuple(then), []).append(case)
    lines = []
    if any(len({isinstance(x, Span) for x in case.point}) > 1 for case in form.cases):
        lines.append(line("A variable that a case does not fix ranges as above."))
    for conclusion, cases in alike.items():
        *others, last = (str(case.number) for case in cases)
        numbers = f"Cases {', '.join(others)} and {last}" if others else f"Case {last}"
        condition = printer.condition(any_of(case.condition for case in cases))
        lines.append(line(f"{numbers}: if ", condition, ", then ", *conclusion, level=1))
    return lines


def _case_in_full(form: ClosedForm, case: Branch, printer: Printer) -> list[Line]:
    value = joined(EQUALS, [printer.formula(form.minimum), printer.formula(case.minimum)])
    when = (" if ", printer.condition(case.condition)) if case.condition.sides() else ()
    return [
        line(f"Case {case.number}: ", value, *when, ". Then"),
        *_ranges(printer, form, case.point),
    ]


def scalar_parts(
    forms: DerivedForms, printer: Printer, expanded: bool, most_cases: float
) -> TheoremParts:
    """The nested form, or the ``expanded`` one, with its cases unless there are too many."""
    coefficients = forms.coefficients
    if expanded:
        flat = forms.flat(spelt_out=True)
        form = flat.closed_form(with_cases=len(flat.terms) <= most_cases)
        coefficients = [] if forms.collection.is_polynomial else coefficients
        cases = [row for case in form.cases for row in _case_in_full(form, case, printer)]
    else:
        form = forms.nested(spelt_out=True)
        form = form if 1 < len(form.cases) <= most_cases else replace(form, cases=())
        cases = _cases_by_their_terms(form, printer)
    feasibility = [line("It is always feasible.")]
    if form.feasibility.sides():
        feasibility = condition_lines(("It is feasible just when",), form.feasibility, printer)
    steps = forms.steps_to(form.minimum)
    known = {definition.name for definition in (*coefficients, *steps)}
    points = [*_later_definitions(forms, form, known, printer), *_ranges(printer, form, form.point)]
    minimum, named = definition_lines(printer, steps), definition_lines(printer, coefficients)
    return TheoremParts(feasibility, minimum, points, named, cases)


def derived_lines(
    forms: DerivedForms, printer: Printer, expanded: bool, most_cases: float
) -> list[Line]:
    """The whole theorem."""
    title = f"The {printer.minimum}"
    if expanded:
        count = len(forms.flat(spelt_out=True).terms)
        title += f" ({count} term{'s' * (count > 1)})"
    opening = [*problem_lines(forms.problem, printer), *scalar_hypotheses([forms], printer)]
    return as_theorem([*opening, *scalar_parts(forms, printer, expanded, most_cases).lines(title)])
