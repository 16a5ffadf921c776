"""What has to be true of a theorem, stated about the formulas that the code emits."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from tropical._errors import TropicalError
from tropical._symbolic.formula import Formula, Named, Span, Symbol, has_alpha
from tropical._symbolic.reasoning.regions import as_relation
from tropical._symbolic.relations import ALWAYS, Inequality, Relation, all_of, any_of, equation
from tropical._theorems.closed_form import Branch, ClosedForm
from tropical._theorems.theorem import Theorem


class Claim(NamedTuple):
    """In each pair, the first condition implies the second."""

    name: str
    implications: list[tuple[Relation, Relation]]


class Subject(NamedTuple):
    """A problem, and its minimum as the code emits it."""

    variables: Sequence[str]
    objective: Formula
    constraints: Relation
    assumptions: Relation
    minimum: Formula

    @property
    def symbol(self) -> str:
        """What the theorem calls its minimum."""
        return self.minimum.definition.name if isinstance(self.minimum, Named) else "μ"

    @property
    def optimal(self) -> Relation:
        return self.constraints & Inequality(self.objective, self.minimum)

    def necessity(self) -> Claim:
        return Claim(
            "the feasibility conditions are necessary", [(self.constraints, self.assumptions)]
        )

    def lower_bound(self) -> Claim:
        below = Inequality(self.minimum, self.objective)
        return Claim(f"{self.symbol} is a lower bound", [(self.constraints, below)])

    def same_set(self, given: Relation, described: Relation) -> list[tuple[Relation, Relation]]:
        given &= self.assumptions
        return [(given & described, self.optimal), (given & self.optimal, described)]

    def equivalent(self, first: Relation, second: Relation) -> list[tuple[Relation, Relation]]:
        return [(self.assumptions & first, second), (self.assumptions & second, first)]


def _between(x: Formula, span: Span) -> Relation:
    start, end = span.lower, span.upper_inverse**-1
    return (Inequality(start, x) & Inequality(x, end)) | (Inequality(end, x) & Inequality(x, start))


def _described(form: ClosedForm, point: Sequence[Formula]) -> Relation:
    """'The variables are this point for some α.'

    On a segment only the first span is free to choose α. A later one must have equal ends, or the
    claim would say less than the formula does. For a mere point, every span may choose its own.
    """
    parts: list[Relation] = []
    free = True
    for variable, formula in zip(form.variables, point, strict=True):
        x = Symbol(variable)
        if isinstance(formula, Span) and not has_alpha(*formula.parts()):
            ends = equation(x, formula.lower) & equation(x, formula.upper_inverse**-1)
            parts.append(_between(x, formula) if free else ends)
            free = not form.whole
        elif has_alpha(formula):
            raise TropicalError(
                f"The formula for {variable.name} has a span inside it, which cannot be proved. Make "
                "the span a variable's whole formula, and use that variable in the others."
            )
        else:
            parts.append(equation(x, formula))
    return all_of(parts)


def subject_of_theorem(theorem: Theorem) -> Subject:
    """A problem that a theorem solves."""
    form = theorem._form
    constraints = all_of(form.constraints)
    return Subject(theorem.variables, form.objective, constraints, form.feasibility, form.minimum)


def claims_of_theorem(theorem: Theorem) -> Iterator[Claim]:
    """Feasibility, the minimum, each case, the cover, and the compact form."""
    form, wording, subject = theorem._form, theorem._wording, subject_of_theorem(theorem)

    def is_right(given: Relation, point: Sequence[Formula]) -> list[tuple[Relation, Relation]]:
        both_ways = subject.same_set(given, _described(form, point))
        return both_ways if form.whole else both_ways[:1]

    def case_is_right(branch: Branch) -> list[tuple[Relation, Relation]]:
        value = subject.assumptions & branch.condition, equation(subject.minimum, branch.minimum)
        return [*is_right(branch.condition, branch.point), value]

    def cover(branches: Sequence[Branch]) -> tuple[Relation, Relation]:
        return subject.assumptions, any_of(branch.condition for branch in branches)

    if form.assumptions.sides():
        yield subject.necessity()
    yield subject.lower_bound()
    ends = []
    for alpha in (0, 1) if has_alpha(*form.point) else (0,):
        pairs = zip(form.variables, form.closed(form.point, Fraction(alpha)) or (), strict=False)
        there = all_of(equation(Symbol(variable), x) for variable, x in pairs)
        ends.append((subject.assumptions & there, subject.optimal))
    yield Claim(f"{subject.symbol} is attained", ends)
    regions = {branch.number: pieces for branch, pieces in theorem._abstract_solution()._regions}
    verdict = "describes exactly the optimal set" if form.whole else "gives an optimal point"
    for branch in form.cases:
        name = f"case {branch.number}"
        name = f"{wording.cases_title}, {name}," if wording.cases_title else name
        yield Claim(f"{name} {verdict}", case_is_right(branch))
        same = subject.equivalent(branch.condition, as_relation(regions.get(branch.number, [])))
        yield Claim(f"{name} holds just under its inequalities", same)
    if form.cases:
        yield Claim("the cases cover every input", [cover(form.cases)])
    general = is_right(ALWAYS, form.point)
    if form.compact_cases:
        general += [each for branch in form.compact_cases for each in case_is_right(branch)]
        name = wording.compact_title or "the compact form"
        yield Claim(
            f"{name} and the formula for all cases hold", [*general, cover(form.compact_cases)]
        )
    elif form.whole or has_alpha(*form.point):
        yield Claim(f"the formula for all cases {verdict}", general)
