"""What has to be true of a closed form, stated about the formulas that the code emits."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from tropical._errors import TropicalError
from tropical._statements.closed_form import Branch, ClosedForm, Wording, ends_of
from tropical._symbolic.formula import Atom, Formula, Named, Span, Symbol, has_alpha
from tropical._symbolic.relations import (
    ALWAYS,
    NEVER,
    Inequality,
    Relation,
    all_of,
    any_of,
    equation,
)

Implication: TypeAlias = tuple[Relation, Relation]
"""The first condition implies the second."""


class Claim(NamedTuple):
    """Claims of one name are parts of one.

    It may be about one ``case``, and about some parameters being ``absent``: 𝟘, or as upper bounds ⊤.
    A counterexample comes with the values of the formulas that are ``shown``. If there are ``entries``,
    such as r[0], it consists of those, and the ones that have a value keep it.
    """

    name: str
    implications: list[Implication]
    case: int | None = None
    absent: Mapping[Atom, Formula] = MappingProxyType({})
    shown: Mapping[str, Formula] = MappingProxyType({})
    entries: Mapping[str, Fraction | None] = MappingProxyType({})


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

    def same_set(self, given: Relation, described: Relation) -> list[Implication]:
        given &= self.assumptions
        return [(given & described, self.optimal), (given & self.optimal, described)]

    def equivalent(self, first: Relation, second: Relation) -> list[Implication]:
        return [(self.assumptions & first, second), (self.assumptions & second, first)]


def _between(x: Formula, span: Span) -> Relation:
    start, end = span.lower, span.upper_inverse**-1
    return (Inequality(start, x) & Inequality(x, end)) | (Inequality(end, x) & Inequality(x, start))


def _within(variables: Sequence[Atom], point: Sequence[Formula]) -> Relation:
    """'Each of the first variables is in its range.'"""
    parts = []
    for variable, (lower, upper) in zip(variables, map(ends_of, point), strict=False):
        parts += [Inequality(lower, Symbol(variable))] if lower else []
        parts += [Inequality(Symbol(variable), upper)] if upper else []
    return all_of(parts)


def _on_segment(form: ClosedForm, point: Sequence[Formula]) -> Relation:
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


def subject_of(form: ClosedForm) -> Subject:
    """The problem that a closed form solves."""
    names, constraints = [variable.name for variable in form.variables], all_of(form.constraints)
    return Subject(names, form.objective, constraints, form.feasibility, form.minimum)


def attainment(form: ClosedForm) -> str:
    """The name of the claim that the minimum is attained."""
    return f"{subject_of(form).symbol} is attained"


def _has_room(form: ClosedForm, subject: Subject) -> list[Implication]:
    """Wherever the earlier variables are in their ranges, the next one's is not empty."""
    return [
        (subject.assumptions & _within(form.variables, form.point[:k]), Inequality(lower, upper))
        for k, (lower, upper) in enumerate(map(ends_of, form.point))
        if lower and upper
    ]


def _ends_are_optimal(form: ClosedForm, subject: Subject) -> list[Implication]:
    implications = []
    for alpha in (0, 1) if has_alpha(*form.point) else (0,):
        if (point := form.closed(form.point, Fraction(alpha))) is not None:
            there = all_of(map(equation, map(Symbol, form.variables), point))
            implications.append((subject.assumptions & there, subject.optimal))
    return implications


def claims_of(
    form: ClosedForm, wording: Wording, restated: Mapping[int, Relation] | None = None
) -> Iterator[Claim]:
    """Feasibility, the minimum, each case, the cover, and the compact form.

    ``restated`` has for each case another condition that is printed for it, and must say the same.
    """
    is_whole = form.whole or form.ranges
    verdict = "describes exactly the optimal set" if is_whole else "gives an optimal point"
    subject, form = subject_of(form), form if form.ranges else form.with_open_ends()

    def is_right(
        given: Relation, point: Sequence[Formula], known: Subject = subject
    ) -> list[Implication]:
        if form.ranges:
            return known.same_set(given, _within(form.variables, point))
        both_ways = known.same_set(given, _on_segment(form, point)) if form.is_point(point) else []
        return both_ways if form.whole else both_ways[:1]

    def case_is_right(branch: Branch) -> list[Implication]:
        value = subject.assumptions & branch.condition, equation(subject.minimum, branch.minimum)
        # Given that, the case's own term stands for μ, which is far less work for Z3.
        return [
            *is_right(branch.condition, branch.point, subject._replace(minimum=branch.minimum)),
            value,
        ]

    def cover(branches: Sequence[Branch]) -> Implication:
        return subject.assumptions, any_of(branch.condition for branch in branches)

    if form.further_conditions:
        yield subject.necessity()
    yield subject.lower_bound()
    yield Claim(attainment(form), (_has_room if form.ranges else _ends_are_optimal)(form, subject))
    for branch in form.cases:
        name = f"case {branch.number}"
        name = f"{wording.cases_title}, {name}," if wording.cases_title else name
        yield Claim(f"{name} {verdict}", case_is_right(branch), branch.number)
        if restated is not None:
            same = subject.equivalent(branch.condition, restated.get(branch.number, NEVER))
            yield Claim(f"{name} holds just under its inequalities", same, branch.number)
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
