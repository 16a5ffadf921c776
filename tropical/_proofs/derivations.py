"""What is checked of a derivation: its two forms, and on a sample its families.

Z3 knows no families, so it takes their collected coefficients as free parameters.
"""

from collections.abc import Iterator
from fractions import Fraction

from tropical._derivation.flat import Flattening
from tropical._derivation.forms import DerivedForms
from tropical._derivation.weighted import at_level
from tropical._proofs.claims import Claim, Subject, claims_of, subject_of
from tropical._proofs.samples import unrolled_relation
from tropical._proofs.zeros import claims_at_zero, note_on_zeros
from tropical._statements.closed_form import Wording
from tropical._symbolic.families import unrolled, weights_in
from tropical._symbolic.formula import (
    ZERO,
    Atom,
    Formula,
    Symbol,
    substitution,
    terms_of,
)
from tropical._symbolic.relations import (
    Inequality,
    Relation,
    all_of,
    conjuncts,
    equation,
)

MOST_FLAT_TERMS = 300
MOST_CASES_CHECKED = 64
_SAMPLE_WEIGHTS = Fraction(2), Fraction(1, 3)


def subject_of_derivation(forms: DerivedForms) -> Subject:
    """The problem about which conjectures are made."""
    return subject_of(forms.nested(spelt_out=not forms.collection.has_families))


def _flat_claims(flat: Flattening, wording: Wording) -> Iterator[Claim]:
    """They come under one name, and one for each case."""
    form = flat.closed_form(with_cases=len(flat.terms) <= MOST_CASES_CHECKED)
    restated = {case.number: equation(form.minimum, case.minimum) for case in form.cases}
    for claim in claims_of(form, wording, restated):
        about = f"the feasibility conditions, {subject_of(form).symbol} and the bounds are right"
        if claim.case is not None:
            about = f"case {claim.case} has the right condition and optimal set"
        yield claim._replace(name=f"multiplied out, {about}")


def _instance(formula: Formula) -> Formula:
    return unrolled(formula, _SAMPLE_WEIGHTS, {})


def _instance_claims(forms: DerivedForms) -> Iterator[Claim]:
    """The steps before and after the elimination, with two members in each family, at any level."""
    problem, collection = forms.problem, forms.collection
    level = Symbol(Atom(forms.elimination.mu.name))
    meanings = collection.definitions | at_level(collection, level, level)

    def stated(formula: Formula) -> Formula:
        return _instance(substitution([formula], meanings)(formula))

    def both_ways(first: Relation, second: Relation) -> list[tuple[Relation, Relation]]:
        return [(x, part) for x, y in ((first, second), (second, first)) for part in conjuncts(y)]

    typed = unrolled_relation(
        all_of([Inequality(problem.objective, level), *problem.constraints]), _SAMPLE_WEIGHTS
    )
    in_coefficients = collection.collected
    collected = all_of(in_coefficients.constraints).mapped(stated)
    collected &= all_of(
        Inequality(stated(term), level) for term in terms_of(in_coefficients.objective)
    )
    yield Claim("on a sample, collecting keeps the problem", both_ways(typed, collected))
    if collection.is_weighted:
        elimination = forms.elimination
        plain = (
            elimination.monomial(elimination.steps.coefficient(x)) for x in elimination.steps.terms
        )
        fixed = all_of(Inequality(stated(term.formula()), level) for term in plain)
        solved = all_of(
            Inequality(term, level)
            for term in terms_of(_instance(forms.nested(spelt_out=True).minimum))
        )
        yield Claim(
            "on a sample, the weighted minimum is the least level that is reached",
            both_ways(fixed, solved),
        )


def _scope(forms: DerivedForms) -> str:
    names = ", ".join(atom.name for atom in forms.collection.sources)
    general = f"Claims that are not on a sample take {names} as free parameters, and so hold for any members"
    if forms.collection.is_weighted:
        general += (
            " and weights, at a fixed level. Solving for the level rests on monotonicity, which Z3 "
            "does not check in general"
        )
    sample = "two members in each family"
    if weights_in(*forms.problem.roots):
        sample += " and weights of 2 and 1/3"
    return f"{general}. The sample has {sample}, with any values."


def notes_on_families(forms: DerivedForms) -> list[str]:
    """What a conjecture's proof leaves out, if the problem has families or weights."""
    if not forms.collection.has_families:
        return []
    names = ", ".join(atom.name for atom in forms.collection.sources)
    level = ", at a fixed level" if forms.collection.is_weighted else ""
    return [f"The claims take the collected coefficients {names} as free parameters{level}."]


def claims_of_derivation(forms: DerivedForms, wording: Wording) -> tuple[list[Claim], list[str]]:
    """The claims, and notes on what they leave out."""
    spelt_out = not forms.collection.has_families
    nested, flat = forms.nested(spelt_out=spelt_out), forms.flat(spelt_out=spelt_out)
    optional = dict.fromkeys(forms.may_be_zero(spelt_out=spelt_out), ZERO)
    claims = [*claims_of(nested, wording), *claims_at_zero(nested, optional, optional, wording)]
    notes = note_on_zeros(optional)
    if (count := len(flat.elimination.steps.terms)) > MOST_FLAT_TERMS:
        notes.append(
            f"The form multiplied out, of {count} terms, was not checked: the limit is {MOST_FLAT_TERMS}."
        )
    else:
        claims += _flat_claims(flat, wording)
        if len(flat.terms) > MOST_CASES_CHECKED:
            notes.append(
                f"Multiplied out, the {len(flat.terms)} cases were not checked: "
                f"the limit is {MOST_CASES_CHECKED}."
            )
    if not spelt_out:
        claims += _instance_claims(forms)
        notes.append(_scope(forms))
    return claims, notes
