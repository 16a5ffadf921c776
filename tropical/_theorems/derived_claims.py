"""What has to be true of a derivation: of its nested form, its flat one, and its families."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

from tropical._symbolic.families import free_indices, is_generalised, unrolled, weights_in
from tropical._symbolic.formula import (
    ZERO,
    Atom,
    Formula,
    Span,
    Symbol,
    is_empty_sum,
    substitution,
    terms_of,
)
from tropical._symbolic.relations import (
    ALWAYS,
    Inequality,
    Relation,
    all_of,
    any_of,
    conjuncts,
    equation,
)
from tropical._theorems.claims import Claim, Subject
from tropical._theorems.closed_form import ClosedForm
from tropical._theorems.derivation import MOST_CASES_SHOWN
from tropical._theorems.outcome import Outcome, may_be_zero
from tropical._theorems.terms import Bound, Flat
from tropical._theorems.weighted import at_level
from tropical._theorems.zeros import claims_at_zero, note_on_zeros

MOST_FLAT_TERMS = 300
_SAMPLE_WEIGHTS = Fraction(2), Fraction(1, 3)

_Range = tuple[Formula | None, Formula, Formula | None]
"""A variable between its bounds."""


def _ranges(variables: Sequence[Atom], point: Sequence[Formula]) -> list[_Range]:
    ranges: list[_Range] = []
    for variable, x in zip(variables, point, strict=True):
        lower, upper_inverse = x.parts() if isinstance(x, Span) else (x, x**-1)
        upper = None if is_empty_sum(upper_inverse) else upper_inverse**-1
        ranges.append((None if is_empty_sum(lower) else lower, Symbol(variable), upper))
    return ranges


def _flat_ranges(bounds: Sequence[Bound]) -> list[_Range]:
    return [
        (
            None if lower is None else lower._formula,
            Symbol(Atom(name)),
            None if upper is None else upper._formula,
        )
        for name, lower, upper in bounds
    ]


def _within(ranges: Sequence[_Range]) -> Relation:
    lower = [Inequality(f, x) for f, x, _ in ranges if f is not None]
    return all_of(lower + [Inequality(x, g) for _, x, g in ranges if g is not None])


def _main_claims(subject: Subject, ranges: Sequence[_Range]) -> list[Claim]:
    room: list[tuple[Relation, Relation]] = [
        (subject.assumptions & _within(ranges[:k]), Inequality(lower, upper))
        for k, (lower, _, upper) in enumerate(ranges)
        if lower is not None and upper is not None
    ]
    return [
        subject.necessity(),
        subject.lower_bound(),
        Claim(
            "the bounds describe exactly the optimal set", subject.same_set(ALWAYS, _within(ranges))
        ),
        Claim(f"the bounds always leave room, so {subject.symbol} is attained", room),
    ]


def _subject(form: ClosedForm) -> Subject:
    names = [variable.name for variable in form.variables]
    return Subject(names, form.objective, all_of(form.constraints), form.assumptions, form.minimum)


def _has_families(outcome: Outcome) -> bool:
    return is_generalised(*outcome.problem.roots)


def _checked_form(outcome: Outcome) -> ClosedForm:
    """Z3 knows no families, so their collected coefficients are parameters to it."""
    return outcome.inner if _has_families(outcome) else outcome.stated


def subject_of_derivation(outcome: Outcome) -> Subject:
    """The problem about which conjectures are made."""
    return _subject(_checked_form(outcome))


def _nested_claims(form: ClosedForm) -> Iterator[Claim]:
    subject = _subject(form)
    yield from _main_claims(subject, _ranges(form.variables, form.point))
    for number, condition, _, point in form.cases:
        exact = subject.same_set(condition, _within(_ranges(form.variables, point)))
        yield Claim(f"case {number} describes exactly the optimal set", exact)
    yield Claim(
        "the cases cover every input",
        [(subject.assumptions, any_of(x.condition for x in form.cases))],
    )


def _flat_claims(nested: Subject, flat: Flat) -> Iterator[Claim]:
    subject = nested._replace(assumptions=flat.feasibility, minimum=flat.minimum)
    claims = _main_claims(subject, _flat_ranges(flat.solution))
    each = [implication for claim in claims for implication in claim.implications]
    yield Claim(
        f"multiplied out, the feasibility conditions, {nested.symbol} and the bounds are right",
        each,
    )
    for number, term in enumerate(flat.terms if len(flat.terms) <= MOST_CASES_SHOWN else (), 1):
        condition, value = term.condition._relation, term.expression._formula
        wins = subject.equivalent(condition, equation(subject.minimum, value))
        exact = subject._replace(minimum=value).same_set(
            condition, _within(_flat_ranges(term.solution))
        )
        yield Claim(
            f"multiplied out, case {number} has the right condition and optimal set", wins + exact
        )


def _instance(formula: Formula) -> Formula:
    return unrolled(formula, _SAMPLE_WEIGHTS, {})


def _instance_claims(outcome: Outcome) -> Iterator[Claim]:
    """The steps before and after the elimination, with two members in each family, at any level."""
    problem, collection = outcome.problem, outcome.collection
    level = Symbol(Atom(outcome.eliminated.mu.name))
    meanings = collection.definitions | at_level(collection, level)

    def stated(formula: Formula) -> Formula:
        return _instance(substitution([formula], meanings)(formula))

    def both_ways(first: Relation, second: Relation) -> list[tuple[Relation, Relation]]:
        return [(x, part) for x, y in ((first, second), (second, first)) for part in conjuncts(y)]

    typed = [Inequality(_instance(problem.objective), level)]
    for constraint in problem.constraints:
        indices = free_indices(*constraint.sides())
        for places in product(range(len(_SAMPLE_WEIGHTS)), repeat=len(indices)):
            at = dict(zip(indices, places, strict=True))
            left, right = (unrolled(side, _SAMPLE_WEIGHTS, at) for side in constraint.sides())
            typed.append(Inequality(left, right))
    inner = collection.inner
    collected = all_of(inner.constraints).mapped(stated)
    collected &= all_of(Inequality(stated(term), level) for term in terms_of(inner.objective))
    yield Claim("on a sample, collecting keeps the problem", both_ways(all_of(typed), collected))
    if collection.is_weighted:
        eliminated = outcome.eliminated
        plain = (eliminated.monomial(eliminated.plan.coefficient(x)) for x in eliminated.plan.terms)
        fixed = all_of(Inequality(stated(term.formula()), level) for term in plain)
        solved = all_of(
            Inequality(term, level) for term in terms_of(_instance(outcome.stated.minimum))
        )
        yield Claim(
            "on a sample, the weighted minimum is the least level that is reached",
            both_ways(fixed, solved),
        )


def _scope(outcome: Outcome) -> str:
    names = ", ".join(atom.name for atom in outcome.collection.sources)
    general = f"Claims that are not on a sample take {names} as free parameters, and so hold for any members"
    if outcome.collection.is_weighted:
        general += (
            " and weights, at a fixed level. Solving for the level rests on monotonicity, which Z3 "
            "does not check in general"
        )
    sample = "two members in each family"
    if weights_in(*outcome.problem.roots):
        sample += " and weights of 2 and 1/3"
    return f"{general}. The sample has {sample}, with any values."


def notes_on_families(outcome: Outcome) -> list[str]:
    """What a conjecture's proof leaves out, if the problem has families or weights."""
    if not _has_families(outcome):
        return []
    names = ", ".join(atom.name for atom in outcome.collection.sources)
    level = ", at a fixed level" if outcome.collection.is_weighted else ""
    return [f"The claims take the collected coefficients {names} as free parameters{level}."]


def claims_of_derivation(outcome: Outcome) -> tuple[list[Claim], list[str]]:
    """The claims, and notes on what they leave out."""
    form, notes = _checked_form(outcome), []
    problem = outcome.collection.inner if _has_families(outcome) else outcome.problem
    optional = dict.fromkeys(may_be_zero(problem, form), ZERO)
    claims = [*_nested_claims(form), *claims_at_zero(form, optional, optional, _nested_claims)]
    notes += note_on_zeros(optional)
    flat = (
        Flat(outcome.eliminated, lambda formula: formula)
        if _has_families(outcome)
        else outcome.flat
    )
    if (count := len(flat.eliminated.plan.terms)) > MOST_FLAT_TERMS:
        notes.append(
            f"The form multiplied out, of {count} terms, was not checked: the limit is {MOST_FLAT_TERMS}."
        )
    else:
        claims += _flat_claims(_subject(form), flat)
        if len(flat.terms) > MOST_CASES_SHOWN:
            notes.append(
                f"Multiplied out, the {len(flat.terms)} cases were not checked: "
                f"the limit is {MOST_CASES_SHOWN}."
            )
    if _has_families(outcome):
        claims += _instance_claims(outcome)
        notes.append(_scope(outcome))
    return claims, notes
