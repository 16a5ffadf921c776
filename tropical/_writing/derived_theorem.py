"""A derived theorem, whose solution is given as ranges, in words and formulas."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from tropical._derivation.forms import DerivedForms
from tropical._display.report import Line, heading, line
from tropical._display.values import EQUALS, joined
from tropical._statements.closed_form import Branch, ClosedForm
from tropical._symbolic.families import free_indices, parameter_name, weights_in
from tropical._symbolic.formula import Formula, Named, Span, atoms, definitions
from tropical._symbolic.numerals import is_numeral
from tropical._symbolic.printing import Printer
from tropical._writing.sentences import (
    condition_lines,
    definition_lines,
    hypotheses,
    problem_lines,
    span_line,
)


def _hypotheses(forms: DerivedForms, printer: Printer) -> list[Line]:
    problem = forms.problem
    optional = set(map(parameter_name, forms.may_be_zero(spelt_out=True)))
    values = [x for x in atoms(*problem.roots) if x not in problem.variables and not is_numeral(x)]
    nonzero = [x for x in values if parameter_name(x) not in optional]
    lines = hypotheses(nonzero, weights_in(*problem.roots), printer)
    if problem.ground is not None and type(printer) is Printer:
        lines.append(line(f"The numbers are those of {problem.ground.semifield.name}."))
    return lines


def _ranges(printer: Printer, form: ClosedForm, point: Sequence[Formula]) -> list[Line]:
    return [span_line(printer, *pair) for pair in zip(form.variables, point, strict=True)]


def _later_definitions(
    forms: DerivedForms, form: ClosedForm, known: Collection[str], printer: Printer
) -> list[Line]:
    """The names that μ does not need."""
    roots = [*form.point, *(case.minimum for case in form.cases)]
    used = definitions(*roots, skip=lambda x: isinstance(x, Named) and x.definition.name in known)
    later = {d.name: d for d in used if d.name not in known and not free_indices(d.body)}
    if not later:
        return []
    return [
        line("With this μ, let" if forms.collection.is_weighted else "Let also"),
        *definition_lines(printer, forms.in_order(later.values())),
        line("Then a point is optimal just when"),
    ]


def _case_by_its_term(form: ClosedForm, case: Branch, printer: Printer) -> list[Line]:
    pairs = zip(form.variables, case.point, strict=True)
    pinned = [span_line(printer, x, value) for x, value in pairs if not isinstance(value, Span)]
    then = pinned[0].pieces if pinned else ("the bounds above hold",)
    opening = f"Case {case.number}: if ", printer.condition(case.condition)
    return [line(*opening, ", then ", *then, level=1)]


def _case_in_full(form: ClosedForm, case: Branch, printer: Printer) -> list[Line]:
    value = joined(EQUALS, [printer.formula(form.minimum), printer.formula(case.minimum)])
    when = (" if ", printer.condition(case.condition)) if case.condition.sides() else ()
    return [
        line(f"Case {case.number}: ", value, *when, ". Then"),
        *_ranges(printer, form, case.point),
    ]


def derived_lines(
    forms: DerivedForms, printer: Printer, expanded: bool, most_cases: float
) -> list[Line]:
    """The nested form, or the ``expanded`` one, with its cases unless there are too many."""
    title, coefficients = f"The {printer.minimum}", forms.coefficients
    if expanded:
        count = len((flat := forms.flat(spelt_out=True)).terms)
        form = flat.closed_form(with_cases=count <= most_cases)
        title += f" ({count} term{'s' * (count > 1)})"
        coefficients = [] if forms.collection.is_polynomial else coefficients
    else:
        form = forms.nested(spelt_out=True)
        form = form if 1 < len(form.cases) <= most_cases else replace(form, cases=())
    lines = [*problem_lines(forms.problem, printer), *_hypotheses(forms, printer)]
    if coefficients:
        lines += [line("Let"), *definition_lines(printer, coefficients)]
    if form.feasibility.sides():
        lines += condition_lines(("It is feasible just when",), form.feasibility, printer)
    else:
        lines.append(line("It is always feasible."))
    steps = forms.steps_to(form.minimum)
    known = {definition.name for definition in (*coefficients, *steps)}
    lines += [heading(title), *definition_lines(printer, steps), heading("The optimal points")]
    lines += [*_later_definitions(forms, form, known, printer), *_ranges(printer, form, form.point)]
    if form.cases:
        lines.append(heading("The cases"))
    if form.cases and not expanded and len(form.variables) > 1:
        lines.append(line("Each case fixes one variable. The others range as above."))
    case_lines = _case_in_full if expanded else _case_by_its_term
    return lines + [row for case in form.cases for row in case_lines(form, case, printer)]
