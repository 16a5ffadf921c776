"""The worked solution: a theorem's formulas with a user's values put in."""

from collections.abc import Mapping, Sequence
from typing import Generic, TypeVar

from tropical._algebra.element import Element, precedes, wrap
from tropical._algebra.workspace import Workspace
from tropical._derivation.forms import DerivedForms
from tropical._display.report import Line, heading, line
from tropical._display.values import (
    COMMA,
    EQUALS,
    Math,
    concatenated,
    joined,
    show_name,
    show_value,
)
from tropical._numbers.real import RealSemifield
from tropical._statements.closed_form import ClosedForm, Wording
from tropical._symbolic.formula import (
    Atom,
    Formula,
    Named,
    Sum,
    Symbol,
    atoms,
    body_of,
    definitions,
    has_alpha,
    terms_of,
)
from tropical._symbolic.printing import AND, Printer
from tropical._symbolic.program import Program
from tropical._symbolic.relations import Inequality, Junction, Relation
from tropical._writing.sentences import definition_lines, problem_lines
from tropical._writing.theorem import problem_line

T = TypeVar("T")


class _Worksheet(Generic[T]):
    """Formulas with the user's values put in."""

    def __init__(
        self, space: Workspace[T], operands: Mapping[Atom, Element[T]], slack: Element[T]
    ) -> None:
        self._space, self._slack, self._known = space, slack, dict(operands)
        self.shown = {atom.name: self.show(x) for atom, x in operands.items()}

    def show(self, x: Element[T]) -> Math:
        return show_value(self._space.lower(x), self._space.semifield)

    def value(self, formula: Formula) -> Element[T]:
        arithmetic, inputs = self._space._arithmetic, [x._value for x in self._known.values()]
        return wrap(arithmetic, Program([formula], list(self._known)).run(arithmetic, inputs)[0])

    def steps(self, name: str, body: Formula) -> Math:
        """name = formula = formula with numbers = each term's value = value, without repeats."""
        field = self._space.semifield
        notation = field if isinstance(field, RealSemifield) else None
        steps = [show_name(name), Printer().formula(body)]
        steps.append(Printer.of(notation, self.shown).formula(body))
        if not has_alpha(body) and all(atom in self._known for atom in atoms(body)):
            each = {str(k): self.show(self.value(term)) for k, term in enumerate(terms_of(body))}
            if len(each) > 1:
                values = Sum(tuple(Symbol(Atom(k)) for k in each))
                steps.append(Printer.of(notation, each).formula(values))
            self.shown[name] = self.show(self.value(body))
            steps.append(self.shown[name])
        return joined(EQUALS, list({step.text: step for step in steps}.values()))

    def point(self, variables: Sequence[Atom], point: Sequence[Formula]) -> list[Line]:
        """Each coordinate in turn. One that does not depend on α is known to those after it."""
        known, shown = dict(self._known), dict(self.shown)
        lines = self.named_results(point)
        for variable, formula in zip(variables, point, strict=True):
            lines.append(line(self.steps(variable.name, formula), level=1))
            if variable.name in self.shown:
                self._known[variable] = self.value(formula)
        self._known, self.shown = known, shown
        return lines

    def named_results(self, formulas: Sequence[Formula]) -> list[Line]:
        """The names in the formulas that have not been worked out yet."""
        lines = []
        for definition in definitions(*formulas):
            if definition.name not in self.shown:
                lines.append(line(self.steps(definition.name, definition.body), level=1))
                if isinstance(definition.body, Sum) and definition.name in self.shown:
                    lines.append(self._winners(definition.body))
        return lines

    def _winners(self, body: Formula) -> Line:
        whole = self.value(body)
        won = [term for term in terms_of(body) if precedes(whole, self.value(term) * self._slack)]
        if not won:
            return line("The order is not linear, and no single term wins.", level=2)
        verb = "The winning term is " if len(won) == 1 else "These terms tie: "
        return line(verb, joined(COMMA, [Printer().formula(term) for term in won]), ".", level=2)

    def reasons(self, relation: Relation) -> list[Math]:
        """The comparisons that make a condition true, with their values; none if it is false."""
        if isinstance(relation, Junction):
            parts = [self.reasons(part) for part in relation.parts]
            if relation.conjunction:
                return [reason for part in parts for reason in part] if all(parts) else []
            return next(filter(None, parts), [])
        assert isinstance(relation, Inequality)
        left, right = map(self.value, relation.sides())
        if not precedes(left, right * self._slack):
            return []
        stated = Printer().condition(relation)
        if relation.tight:
            return [joined(EQUALS, [stated, self.show(left)])]
        return [concatenated(stated, " (", self.show(left), Printer.at_most, self.show(right), ")")]


def worked_solution(
    space: Workspace[T],
    wording: Wording,
    form: ClosedForm,
    operands: Mapping[Atom, Element[T]],
    numbers: list[int],
    slack: Element[T],
) -> list[Line]:
    """The steps from the data to the cases with these numbers."""
    sheet = _Worksheet(space, operands, slack)
    data = [
        concatenated(show_name(name), EQUALS, value) for name, value in sorted(sheet.shown.items())
    ]
    lines = [heading(f"{wording.title} in {space.semifield.name}"), problem_line(form, Printer())]
    lines.append(line("Here ", joined(COMMA, data), "."))
    if space._arithmetic.reversed_order:
        lines.append(line("The order is reversed: ⊕ picks the numerically smaller value."))
    lines.append(heading("The minimum"))
    if wording.remark:
        lines.append(line(wording.remark))
    assert isinstance(form.minimum, Named)
    lines += sheet.named_results([form.minimum])
    source = f" of {wording.cases_title}" if wording.cases_title else ""
    for number, condition, _, point in (
        branch for branch in form.cases if branch.number in numbers
    ):
        reasons = sheet.reasons(condition) or [Printer().condition(condition)]
        lines += [heading(f"Case {number}{source}"), *sheet.named_results(condition.sides())]
        lines += [line("It applies because ", joined(AND, reasons), ".")]
        lines += sheet.point(form.variables, point)
    if not numbers and form.closed(form.point, None) is not None:
        title = (
            "The optimal points"
            if form.whole and space._arithmetic.is_linear
            else "An optimal point"
        )
        lines += [heading(title), *sheet.point(form.variables, form.point)]
    return [*lines, heading("Result"), line("minimum: ", sheet.show(sheet.value(form.minimum)))]


def collected_lines(
    forms: DerivedForms,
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

    collection = forms.collection
    weighted = [atom for atom, sources in collection.sources.items() if sources[0].weight]
    lines = [heading("The coefficients"), *problem_lines(forms.problem, printer)]
    for atom, formula in collection.definitions.items():
        if atom in weighted:
            lines += definition_lines(printer, definitions(formula)[-1:])
        elif atom in operands:
            lines.append(worked(formula, operands[atom]))
    if level is not None:
        lines += [
            line(
                "The theorem's ",
                printer.formula(forms.nested(spelt_out=True).minimum),
                " is then ",
                show_value(space.lower(level), field),
                ". At that level, the problem has the optimal points of one without weights, with",
            ),
            *(worked(forms.spelt_out(Symbol(atom)), operands[atom]) for atom in weighted),
        ]
    return lines
