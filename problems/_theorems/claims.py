"""What has to be true of a theorem, stated about the formulas that the code emits."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, cast

from problems._solvers.symbolic import SymbolicSolution
from problems._solvers.theorem import Statement
from problems._solvers.twin import attains_symbolically, coordinate, formula, unknowns_of
from problems._theorems.derivation import Bound, Derivation
from tropical import Condition, Expression
from tropical._symbolic.conditions import Inequality, all_of, any_of
from tropical._symbolic.expression import ALPHA, Atom, Named, Span, Symbol, rebuilt
from tropical._symbolic.reasoning.regions import as_condition


class Claim(NamedTuple):
    """In each pair, the first condition implies the second."""

    name: str
    implications: list[tuple[Condition, Condition]]


class Subject(NamedTuple):
    """A problem, and its minimum as the code emits it."""

    variables: Sequence[str]
    objective: Expression
    constraints: Condition
    assumptions: Condition
    minimum: Expression

    @property
    def optimal(self) -> Condition:
        return self.constraints & Inequality(self.objective, self.minimum)

    def lower_bound(self) -> Claim:
        below = Inequality(self.minimum, self.objective)
        return Claim("μ is a lower bound", [(self.constraints, below)])

    def same_set(self, given: Condition, described: Condition) -> list[tuple[Condition, Condition]]:
        given &= self.assumptions
        return [(given & described, self.optimal), (given & self.optimal, described)]

    def equivalent(self, first: Condition, second: Condition) -> list[tuple[Condition, Condition]]:
        return [(self.assumptions & first, second), (self.assumptions & second, first)]


def equal(left: Expression, right: Expression) -> Condition:
    """left = right."""
    return Inequality(left, right, tight=True)


def _variable(name: str) -> Expression:
    return Symbol(Atom(name))


def _described(variables: Sequence[str], point: Sequence[Expression]) -> Condition:
    """'The variables are this point for some α.'

    Only the first coordinate is free to choose α. A later span must have equal ends, or the claim
    would say less than the formula does.
    """

    def freed(part: Expression) -> Expression:
        if isinstance(part, Named) and part.definition.name in variables:
            return _variable(part.definition.name)
        return part if isinstance(part, Named) else rebuilt(part, freed)

    parts = []
    for index, (name, written) in enumerate(zip(variables, point, strict=True)):
        x, value = _variable(name), freed(written)
        if not isinstance(value, Span):
            parts.append(equal(x, value))
            continue
        start, end = value.lower, value.upper_inverse**-1
        between = ((start <= x) & (x <= end)) | ((end <= x) & (x <= start))
        parts.append(equal(x, start) & equal(x, end) if index else between)
    return all_of(parts)


def subject_of_solution(solution: SymbolicSolution[Expression]) -> Subject:
    """Problem (5) or (7)."""
    solved = solution._solved
    constraints = [
        cast("Condition", lower <= x) & cast("Condition", x <= upper)
        for x, (lower, upper) in zip(unknowns_of(solved), solved.box, strict=True)
    ]
    return Subject(
        solved.variables,
        formula(solved.objective(unknowns_of(solved))),
        all_of(constraints),
        all_of(cast("Condition", lower <= upper) for lower, upper in solved.box),
        cast("Expression", solved.minimum.value),
    )


def _at(subject: Subject, point: Sequence[Expression]) -> Condition:
    pairs = zip(subject.variables, point, strict=True)
    return all_of(equal(_variable(name), x) for name, x in pairs)


def claims_of_solution(solution: SymbolicSolution[Expression]) -> Iterator[Claim]:
    """The minimum, each case, the cover, and the compact form."""
    solved, subject = solution._solved, subject_of_solution(solution)

    def exactness(statement: Statement) -> list[tuple[Condition, Condition]]:
        condition = cast("Condition", statement.condition)
        point = list(map(coordinate, statement.point, solved.variables))
        value = equal(subject.minimum, cast("Expression", statement.minimum.value))
        same = subject.same_set(condition, _described(solved.variables, point))
        return [*same, (subject.assumptions & condition, value)]

    def cover(statements: Sequence[Statement]) -> tuple[Condition, Condition]:
        return subject.assumptions, any_of(cast("Condition", s.condition) for s in statements)

    yield subject.lower_bound()
    ends = [(subject.assumptions & _at(subject, end), subject.optimal) for end in solution.vertices]
    yield Claim("μ is attained", ends)
    for statement, pieces in solution._regions:
        name = f"{solved.sources[0]}, case {statement.number}"
        yield Claim(f"{name}, describes exactly the optimal set", exactness(statement))
        inequalities = subject.equivalent(
            cast("Condition", statement.condition), as_condition(pieces)
        )
        yield Claim(f"{name}, holds just under its inequalities", inequalities)
    yield Claim("the cases cover every input", [cover([s for s, _ in solution._regions])])
    compact = solved.compact_statements(attains_symbolically, ALPHA)
    implications = [implication for statement in compact for implication in exactness(statement)]
    yield Claim(f"{solved.sources[1]} holds", [*implications, cover(compact)])


def subject_of_derivation(derivation: Derivation) -> Subject:
    """A derived problem."""
    problem = derivation._problem
    constraints = all_of(problem.constraints)
    return Subject(
        derivation.variables,
        problem.objective,
        constraints,
        derivation.feasibility,
        derivation.minimum,
    )


def _within(bounds: Sequence[Bound]) -> Condition:
    lower = [Inequality(b.lower, _variable(b.variable)) for b in bounds if b.lower is not None]
    upper = [Inequality(_variable(b.variable), b.upper) for b in bounds if b.upper is not None]
    return all_of(lower + upper)


def claims_of_derivation(derivation: Derivation, cases: bool) -> Iterator[Claim]:
    """Feasibility, the minimum, the solution, and each case."""
    subject, bounds = subject_of_derivation(derivation), derivation.solution
    yield Claim(
        "the feasibility conditions are necessary", [(subject.constraints, subject.assumptions)]
    )
    yield subject.lower_bound()
    yield Claim(
        "the bounds describe exactly the optimal set", subject.same_set(all_of([]), _within(bounds))
    )
    room = [
        (subject.assumptions & _within(bounds[:k]), Inequality(bound.lower, bound.upper))
        for k, bound in enumerate(bounds)
        if bound.lower is not None and bound.upper is not None
    ]
    yield Claim(
        "the bounds always leave room, so μ is attained",
        cast("list[tuple[Condition, Condition]]", room),
    )
    for number, term in enumerate(derivation.terms if cases else (), 1):
        wins = subject.equivalent(term.condition, equal(subject.minimum, term.expression))
        exact = subject._replace(minimum=term.expression).same_set(
            term.condition, _within(term.solution)
        )
        yield Claim(f"case {number} has the right condition and optimal set", wins + exact)
