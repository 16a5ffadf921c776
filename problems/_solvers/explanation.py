"""The worked solution: a theorem's formulas with a user's values put in."""

from typing import cast

from problems._solvers.bounds import widened
from problems._solvers.twin import Twin, coordinate, problem_lines
from tropical import Condition, Expression
from tropical._algebra.element import Term, is_unbounded, is_zero
from tropical._algebra.workspace import Workspace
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
from tropical._semifields.builtin import BuiltinSemifield
from tropical._symbolic.conditions import Junction
from tropical._symbolic.evaluation import evaluate
from tropical._symbolic.expression import (
    Atom,
    Span,
    Sum,
    Symbol,
    definitions,
    nodes,
    terms_of,
)
from tropical._symbolic.printing import AND, Printer


class _Worksheet:
    """Formulas with the user's values put in."""

    def __init__(self, space: Workspace, operands: dict[str, Term], slack: Term | None) -> None:
        self._space, self._slack = space, slack
        self._terms = {
            Atom(name): term for name, term in operands.items() if not is_unbounded(term)
        }
        self.plain = {atom.name: space.lower(term) for atom, term in self._terms.items()}

    def value(self, expression: Expression) -> Term:
        return evaluate(expression, self._space, self._terms)

    def steps(self, name: str, body: Expression) -> Math:
        """name = formula = formula with numbers = each term's value = value, without repeats."""
        builtin = isinstance(self._space.semifield, BuiltinSemifield)
        notation = self._space.semifield if builtin else None
        steps = [show_name(name), Printer().formula(body)]
        steps.append(Printer.of(notation, self.plain).formula(body))
        if not any(isinstance(node, Span) for node in nodes(body)):
            each = {str(k): self._space.lower(self.value(t)) for k, t in enumerate(terms_of(body))}
            if len(each) > 1:
                steps.append(
                    Printer.of(notation, each).formula(Sum(tuple(Symbol(Atom(k)) for k in each)))
                )
            self.plain[name] = self._space.lower(self.value(body))
            steps.append(show_value(self.plain[name]))
        return joined(EQUALS, list({step.text: step for step in steps}.values()))

    def winners(self, body: Expression) -> Line:
        whole = self.value(body)
        won = [t for t in terms_of(body) if whole <= widened(self.value(t), self._slack)]
        verb = "The winning term is " if len(won) == 1 else "These terms tie: "
        return line(verb, joined(COMMA, [Printer().formula(term) for term in won]), ".", level=2)

    def reasons(self, condition: Condition) -> list[Math]:
        """The equations that make a condition true, with their values; none if it is false."""
        if isinstance(condition, Junction):
            parts = [self.reasons(part) for part in condition.parts]
            if condition.conjunction:
                return [reason for part in parts for reason in part] if all(parts) else []
            return next(filter(None, parts), [])
        whole, term = condition._sides()
        if not (value := self.value(whole)) <= widened(self.value(term), self._slack):
            return []
        return [joined(EQUALS, [show_value(x) for x in (whole, term, self._space.lower(value))])]


def worked_solution(
    twin: Twin, space: Workspace, operands: list[Term], numbers: list[int], slack: Term | None
) -> list[Line]:
    """The steps from the data to the cases with these numbers."""
    solved = twin.solved
    named = dict(zip(twin.names, operands, strict=True))
    minimum = cast("Expression", solved.minimum.value)
    sheet = _Worksheet(space, named, slack)
    present = [name for name in sheet.plain if not is_zero(named[name])]
    data = [
        concatenated(show_name(name), EQUALS, show_value(sheet.plain[name])) for name in present
    ]
    lines = [
        heading(f"{solved.title} in {space.semifield.name}"),
        *problem_lines(solved, Printer()),
    ]
    lines.append(line("Here ", joined(COMMA, data), "."))
    if space.reversed_order:
        lines.append(line("The order is reversed: ⊕ picks the numerically smaller value."))
    lines.append(heading("The minimum"))
    if len(solved.variables) > 1:
        first, second = map(show_name, solved.variables)
        lines.append(line("Eliminating ", second, " leaves problem (5) in ", first, "."))
    for definition in definitions(minimum):
        lines.append(line(sheet.steps(definition.name, definition.body), level=1))
        lines += [sheet.winners(definition.body)] * isinstance(definition.body, Sum)
    for number, condition, _, point in twin.statements():
        if number in numbers:
            stated = cast("Condition", condition)
            reasons = joined(AND, sheet.reasons(stated) or [show_value(stated)])
            lines += [
                heading(f"Case {number} of {solved.sources[0]}"),
                line("It applies because ", reasons, "."),
            ]
            for name, x in zip(solved.variables, point, strict=True):
                lines.append(line(sheet.steps(name, coordinate(x, name)), level=1))
            for name in solved.variables:
                sheet.plain.pop(name, None)
    return [*lines, heading("Result"), line("minimum: ", show_value(sheet.plain["μ"]))]
