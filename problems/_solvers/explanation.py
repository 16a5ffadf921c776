"""A theorem's formulas, obtained by running it on symbols, and filled in with a user's values."""

from collections.abc import Sequence
from typing import cast

from problems._solvers.bounds import Point, widened
from problems._solvers.theorem import Claim, Statement, Theorem
from tropical import Condition, Expression, abstract
from tropical._algebra.element import Term, is_unbounded, is_zero, wrap
from tropical._algebra.workspace import Workspace, workspace
from tropical._display.report import Line, heading, line
from tropical._display.values import COMMA, Math, concatenated, joined, show_name, show_value
from tropical._semifields.builtin import BuiltinSemifield
from tropical._symbolic.conditions import Inequality, Junction, all_of, any_of
from tropical._symbolic.evaluation import evaluate
from tropical._symbolic.expression import (
    ALPHA,
    Atom,
    Named,
    Span,
    Sum,
    Symbol,
    definitions,
    is_empty_sum,
    nodes,
    terms_of,
)
from tropical._symbolic.printing import AND, Printer

EQUALS = Math(" = ", " = ")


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
