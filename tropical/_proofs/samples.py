"""A conjecture in a problem's own families and weights, on lists of a few members."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product

import numpy as np

from tropical._algebra.arrays import Floats
from tropical._derivation.forms import DerivedForms
from tropical._errors import TropicalError
from tropical._numbers.real import RealSemifield
from tropical._proofs.checking import CheckedClaim, refuted
from tropical._proofs.claims import Claim, Subject, subject_of
from tropical._proofs.conjectures import ATTAINED, LOWER_BOUND, Conjecture, unknown_name
from tropical._proofs.prover import from_max_plus
from tropical._statements.problem import ProblemStatement
from tropical._symbolic.evaluation import evaluate_in
from tropical._symbolic.families import (
    atom_in_scope,
    atoms_and_weights,
    axes_at,
    free_indices,
    indices_of,
    parameter_name,
    reindexed,
    sample_weight,
    unrolled,
    weights_in,
)
from tropical._symbolic.formula import (
    Atom,
    Formula,
    Named,
    Over,
    Symbol,
    atoms,
    nodes,
    rebuilt,
    substitution,
)
from tropical._symbolic.numerals import is_numeral
from tropical._symbolic.relations import Inequality, Junction, Relation, all_of, any_of, decided

# Each has a weight for every member of a family.
_PROVED = ["2", "1/3", "2 1/3", "1/2 3", "2 1/3 5/4"]
_TRIED = ["1/2 3 1/5 4/3", "4 3/2 2/3 1/4", "1/4 2/3 1 3/2 5", "5 1/2 3 1/3 4/5"]
_INSTANCES = 2000
# The instances are whole numbers, so a wrong formula misses by far more than this.
_CLEARLY = 0.001


def unrolled_relation(relation: Relation, weights: Sequence[Fraction]) -> Relation:
    """As ``unrolled``, with an inequality for every value of the free indices."""
    if isinstance(relation, Junction):
        parts = (unrolled_relation(part, weights) for part in relation.parts)
        return all_of(parts) if relation.conjunction else any_of(parts)
    assert isinstance(relation, Inequality)
    indices = free_indices(*relation.sides())
    choices = product(range(len(weights)), repeat=len(indices))
    places = (dict(zip(indices, choice, strict=True)) for choice in choices)
    left, right = relation.sides()
    return all_of(
        Inequality(unrolled(left, weights, at), unrolled(right, weights, at), relation.tight)
        for at in places
    )


def spelt_out_names(forms: DerivedForms, earlier: Mapping[Atom, Formula]) -> dict[str, Formula]:
    """What the theorem defines, by name. One with an index is known by its family's."""
    minimum = forms.nested(spelt_out=True).minimum
    names: dict[str, Formula] = (
        {} if {"mu", "μ"} & {*forms.problem.names} else {"mu": minimum, "μ": minimum}
    )
    for definition in (*forms.coefficients, *forms.steps_to(minimum)):
        indices = free_indices(definition.body)
        names[parameter_name(atom_in_scope(definition.name, indices))] = Named(definition)
    return names | {atom.name: formula for atom, formula in earlier.items()}


def _checked(formula: Formula, problem: ProblemStatement, names: Mapping[str, Formula]) -> Formula:
    def resolved(part: Formula) -> Formula:
        if not isinstance(part, Symbol) or (name := parameter_name(part.atom)) not in names:
            return rebuilt(part, resolved)
        own, wanted = free_indices(names[name]), indices_of(part.atom)
        if len(own) != len(wanted):
            raise unknown_name(part.atom.name, [*problem.names, *names])
        return reindexed(names[name], own[0], wanted) if own else names[name]

    formula, weights = resolved(formula), set(map(parameter_name, weights_in(*problem.roots)))
    for atom in (x for x in atoms_and_weights(formula) if not is_numeral(x)):
        name = parameter_name(atom)
        if name not in problem.names or len(indices_of(atom)) != problem.families.get(name, 0):
            raise unknown_name(
                atom.name,
                dict.fromkeys([*(x.name for x in problem.parameters if not is_numeral(x)), *names]),
            )
        if (atom in weights_in(formula)) != (name in weights) or (
            name in weights and atom in atoms(formula)
        ):
            raise TropicalError(
                f"{atom.name} is a weight in only one of the problem and the conjecture. Write a weight "
                "as a factor of a whole term, or in the paper's notation as an exponent."
            )
    for over in (node for node in nodes(formula) if isinstance(node, Over)):
        for axes in (axes_at(index, over.body) for index in over.indices):
            if len({problem.leading_axis[axis] for axis in axes}) > 1:
                raise TropicalError(
                    f"The conjecture runs one index over {', '.join(name for name, _ in axes)}, whose "
                    "lengths may differ. Give each its own index."
                )
    return formula


def _require_same_ranges(problem: ProblemStatement, conjecture: Conjecture) -> None:
    for axis, scope in conjecture.spelling.ranges.items():
        if axis in problem.ranges and (own := problem.ranges[axis].extent) != scope.extent:
            raise TropicalError(
                f"An index of {axis[0]} runs to {own} in the problem, but to {scope.extent} in the "
                "conjecture. Give it the same range."
            )


def _entries(problem: ProblemStatement, weights: Sequence[Fraction]) -> dict[str, Fraction | None]:
    """The parameters' entries by name, with the value of each that is a weight."""
    exponents, entries = set(map(parameter_name, weights_in(*problem.roots))), {}
    for name in problem.names:
        for places in product(range(len(weights)), repeat=problem.families.get(name, 0)):
            value = sample_weight(weights, name, places) if name in exponents else None
            entries[name + (str(list(places)) if places else "")] = value
    return entries


def sample_claims(
    forms: DerivedForms, conjecture: Conjecture, earlier: Mapping[Atom, Formula], larger: bool
) -> Iterator[tuple[Claim, Relation]]:
    """Each claim, with what it assumes. The ``earlier`` minima stand for their names.

    The ``larger`` samples have too many members for Z3.
    """
    problem, names = forms.problem, spelt_out_names(forms, earlier)
    whole = subject_of(forms.nested(spelt_out=True))
    stated = conjecture.mapped(lambda formula: _checked(formula, problem, names))
    if free := free_indices(*stated.minimum, *stated.point):
        raise TropicalError(f"The conjecture has the free index {free[0]}. Take the sum over it.")

    def fixed(formula: Formula) -> Formula:
        return substitution([formula], earlier)(formula)

    _require_same_ranges(problem, conjecture)
    samples = _TRIED if larger else _PROVED if problem.families else _PROVED + _TRIED
    if not weights_in(*problem.roots):
        samples = list({len(row.split()): row for row in samples}.values())
    for weights in ([Fraction(x) for x in row.split()] for row in samples):

        def instance(formula: Formula, weights: Sequence[Fraction] = weights) -> Formula:
            return unrolled(fixed(formula), weights, {})

        constraints, assumptions, when = (
            unrolled_relation(x.mapped(fixed), weights)
            for x in (whole.constraints, whole.assumptions, stated.when)
        )
        subject = Subject(
            whole.variables,
            instance(whole.objective),
            constraints,
            assumptions,
            instance(whole.minimum),
        )
        own = stated._replace(when=all_of([])).mapped(instance)._replace(when=when)
        entries = {k: x for k, x in _entries(problem, weights).items() if Atom(k) not in earlier}
        yield from (
            (claim._replace(entries=entries), assumptions & when) for claim in own.claims(subject)
        )


def refuted_by_trial(
    claims: Iterable[tuple[Claim, Relation]], field: RealSemifield
) -> CheckedClaim | None:
    """The first of many random instances at which a conjectured minimum is wrong."""
    chance, signature = np.random.default_rng(0), field._signature
    plane = signature.plane
    for claim, given in (pair for pair in claims if pair[0].name == LOWER_BOUND):
        drawn = {}
        for name in (name for name, weight in claim.entries.items() if weight is None):
            # A family's members move together, so that constraints often hold.
            if not name.endswith("]") or name.endswith(("[0]", "[0, 0]")):
                shift = chance.choice([0, 0, -6, 6], _INSTANCES)
            drawn[name] = shift + chance.integers(-3, 4, _INSTANCES)
        values = {name: plane.outward(x.astype(np.float64)) for name, x in drawn.items()}

        def image(formula: Formula, values: Mapping[str, Floats] = values) -> Floats:
            with np.errstate(divide="ignore"):
                return plane.inward(np.asarray(evaluate_in(field, formula, values), np.float64))

        holds = decided(given, lambda x: image(x.left) <= image(x.right))
        true, own = map(image, claim.shown.values())
        for k in np.flatnonzero(holds & (abs(true - own) > _CLEARLY))[:1]:
            found = {
                name: from_max_plus(signature, Fraction(int(x[k]))) for name, x in drawn.items()
            }
            too_high = np.broadcast_to(own > true, _INSTANCES)[k]
            return refuted(
                claim._replace(name=LOWER_BOUND if too_high else ATTAINED), dict(found), field
            )
    return None


def note_on_samples(problem: ProblemStatement) -> list[str]:
    """What ``sample_claims`` leave out."""
    parts = ["with 1, 2 and 3 members in each family"] if problem.families else []
    parts += ["at a few fixed weights from 1/5 to 5"] if weights_in(*problem.roots) else []
    if not parts:
        return []
    return [f"Z3 checked the conjecture {', and '.join(parts)}, for all other values."]
