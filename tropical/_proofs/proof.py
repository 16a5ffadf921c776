"""Proving the emitted theorems, and a researcher's conjectures, with Z3."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

from tropical._algebra.protocol import Semifield
from tropical._cases.table import CaseTable
from tropical._derivation.forms import DerivedForms
from tropical._derivation.vectors.form import VectorForm
from tropical._display.report import Report, Reported, line
from tropical._errors import TropicalError
from tropical._numbers.real import Number, RealSemifield, require_builtin
from tropical._optimization.optimum import InfeasibleError
from tropical._proofs.checking import CheckedClaim, Entered, check, never_holds
from tropical._proofs.claims import Claim, claims_of, subject_of
from tropical._proofs.conjectures import (
    Conjecture,
    Conjectured,
    Hypotheses,
    Question,
    is_within,
    names_of,
    provable,
)
from tropical._proofs.derivations import (
    claims_of_derivation,
    notes_on_families,
    subject_of_derivation,
)
from tropical._proofs.samples import note_on_samples, refuted_by_trial, sample_claims
from tropical._proofs.tables import claims_of_table
from tropical._proofs.vector_conjectures import VectorConjecture
from tropical._proofs.vectors import SizedProblem, shown_sizes, sizes_to_check
from tropical._proofs.zeros import claims_at_zero, note_on_zeros
from tropical._semifields.builtin import max_plus
from tropical._statements.problem import ProblemStatement
from tropical._statements.reading import listed
from tropical._symbolic.expressions import Expression
from tropical._symbolic.families import parameter_name, weights_in
from tropical._symbolic.formula import Atom, Formula, atoms
from tropical._symbolic.numerals import ground_of, is_numeral, require_own_numbers
from tropical._symbolic.parsing.texts import Notation, Spelling, warn_of_bare_one
from tropical._symbolic.reasoning.regions import as_relation
from tropical._symbolic.relations import Relation
from tropical._symbolic.vectors.counts import SCALAR
from tropical._symbolic.vectors.tree import Letter, Node
from tropical._theorems.derivation import Derivation
from tropical._theorems.scalar_derivation import ScalarDerivation
from tropical._theorems.several.derivations import StagedDerivation
from tropical._theorems.theorem import Theorem
from tropical._theorems.vectors.derivation import MatrixExpression, VectorDerivation

WHY_MAX_PLUS = (
    "Each claim is checked in max-plus for all real parameters. That settles min-plus, max-times "
    "and min-times too: x -> -x, x -> exp(x) and x -> exp(-x) carry max-plus onto them and keep "
    "⊕, ⊗, powers and the order."
)


_WITH_NUMBERS = (
    "The text has numbers, which mean something else in each semifield. So each claim is checked in "
    "{} only, for all values of the parameters. Name another semifield to check it there."
)
_ON_SIZES = "Z3 checked the printed formulas for all entries other than 𝟘, on these sizes: {}."

_Choice: TypeAlias = Notation | Literal["problem"]


@dataclass(frozen=True, repr=False)
class Proof(Reported):
    """What ``prove`` found. It is true if every claim is proved.

    Attributes:
        claims: Each has a ``name``, whether it is ``proved``, and if not a ``counterexample``.
        semifield: Where they were checked, and where a counterexample's values lie.
        notes: What the verdict covers, and what it leaves out.
    """

    claims: tuple[CheckedClaim, ...]
    semifield: Semifield[Number] = max_plus
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether every claim is proved."""
        return all(claim.proved for claim in self.claims)

    @property
    def counterexample(self) -> Mapping[str, Entered] | None:
        """That of the first refuted claim, with a list for a family, a vector or a matrix."""
        return next((claim.counterexample for claim in self.claims if not claim.proved), None)

    def __bool__(self) -> bool:
        return self.ok

    def report(self) -> Report:
        """A line for each claim, and then the notes. It is what the proof prints as."""
        return self._report()

    def _report(self) -> Report:
        claims = (claim._line(self.semifield.name) for claim in self.claims)
        return Report([*claims, *map(line, self.notes)])


class _Task(NamedTuple):
    """What to check, and notes on what that covers. Something must meet one of the ``premises``."""

    claims: list[Claim]
    notes: list[str]
    premises: Sequence[Relation] = ()
    spelling: Spelling = Spelling()
    trial: Callable[[RealSemifield], tuple[str, CheckedClaim | None]] | None = None
    """On larger instances than Z3 takes: a note if nothing fails, and what does."""


def _own_claims(theorem: Theorem | Derivation) -> _Task:
    """What a theorem says."""
    if isinstance(theorem, StagedDerivation):
        parts = {name: _own_claims(stage) for name, stage in theorem._stages.derived.items()}
        claims = [
            x._replace(name=f"for {name}, {x.name}")
            for name, own in parts.items()
            for x in own.claims
        ]
        return _Task(
            claims, [f"For {name}: {note}" for name, own in parts.items() for note in own.notes]
        )
    if isinstance(theorem, VectorDerivation):
        plans = sizes_to_check(theorem._vector_form)
        claims = [
            x for sizes in plans for x in SizedProblem(theorem._vector_form, sizes, {}).claims()
        ]
        return _Task(
            claims, [_ON_SIZES.format(shown_sizes(plans)) + " For every size, see explain()."]
        )
    form, wording = theorem._form, theorem._wording
    if isinstance(theorem, ScalarDerivation):
        return _Task(*claims_of_derivation(theorem._forms, wording))
    regions = theorem._abstract_solution()._regions
    restated = {branch.number: as_relation(pieces) for branch, pieces in regions}
    parameters = (x for x in theorem._problem.parameters if not is_numeral(x))
    optional = theorem._ends_for(x for x in parameters if x not in theorem._nonzero)
    at_zero = claims_at_zero(form, optional, theorem._may_be_zero, wording)
    return _Task([*claims_of(form, wording, restated), *at_zero], note_on_zeros(optional))


def _stated(theorem: Theorem | Derivation) -> ProblemStatement:
    return theorem._forms.problem if isinstance(theorem, ScalarDerivation) else theorem._problem


def _in_vectors(
    form: VectorForm, question: Question, notation: _Choice, earlier: Mapping[str, Expression]
) -> _Task:
    known: dict[Node, Node] = {
        Letter(SCALAR, name): x._node
        for name, x in earlier.items()
        if isinstance(x, MatrixExpression)
    }
    own = form.problem.spelling.notation if notation == "problem" else notation
    conjecture, plans = (
        VectorConjecture(form, question, own, known),
        sizes_to_check(form),
    )
    claims, premises = zip(
        *(pair for sizes in plans for pair in conjecture.claims(sizes)), strict=True
    )
    notes = [_ON_SIZES.format(shown_sizes(plans))]
    return _Task(list(claims), notes, premises, conjecture.spelling, conjecture.trial)


def _on_samples(
    forms: DerivedForms, conjecture: Conjecture, minima: Mapping[Atom, Formula]
) -> _Task:
    def trial(field: RealSemifield) -> tuple[str, CheckedClaim | None]:
        note = "The minimum also agrees on random instances with 4 and 5 members."
        return note, refuted_by_trial(sample_claims(forms, conjecture, minima, larger=True), field)

    claims, premises = zip(*sample_claims(forms, conjecture, minima, larger=False), strict=True)
    task = _Task(list(claims), note_on_samples(forms.problem), premises, conjecture.spelling)
    return task._replace(trial=trial) if forms.problem.families and conjecture.minimum else task


def _conjectured(theorem: Theorem | Derivation, question: Question, notation: _Choice) -> _Task:
    """With several objectives it is about the last stage, and may use the minima before that."""
    earlier: dict[str, Expression] = {}
    if isinstance(theorem, StagedDerivation):
        earlier = {
            name: theorem._stages.closed(name) for name in list(theorem._stages.derived)[:-1]
        }
        theorem = theorem._last
    if isinstance(theorem, VectorDerivation):
        return _in_vectors(theorem._vector_form, question, notation, earlier)
    stated, forms = (
        _stated(theorem),
        theorem._forms if isinstance(theorem, ScalarDerivation) else None,
    )
    subject = subject_of(theorem._form) if forms is None else subject_of_derivation(forms)
    names, weights = names_of(subject), list(map(parameter_name, weights_in(*stated.roots)))
    whole = [*names, *earlier, *(x for x in stated.names if x not in stated.families)]
    if notation == "problem":
        conjecture = question.read_as_the_problem(stated.notation, whole, weights)
    else:
        conjecture = question.read(notation, whole, weights)
    if forms and (earlier or (forms.collection.has_families and not is_within(conjecture, names))):
        minima = {Atom(name): x._formula for name, x in earlier.items()}
        return _on_samples(forms, conjecture, minima)
    conjecture, notes = provable(conjecture, names), notes_on_families(forms) if forms else []
    premise = subject.assumptions & conjecture.when
    return _Task(list(conjecture.claims(subject)), notes, [premise], conjecture.spelling)


def _require_sound(task: _Task, semifield: RealSemifield) -> None:
    if task.spelling.has_bare_one:
        warn_of_bare_one(semifield)
    if task.premises and all(never_holds(premise, semifield) for premise in task.premises):
        raise TropicalError(
            "The conjecture's condition never holds: it contradicts itself or the problem's "
            "feasibility, so nothing would be proved. Weaken it."
        )


def _tried(proof: Proof, note: str, refuted: CheckedClaim | None) -> Proof:
    """The proof with what random instances of larger sizes show."""
    claims = proof.claims
    if refuted is not None:
        claims = tuple(refuted if x.name == refuted.name else x for x in claims)
        note = "It holds there. The counterexample is a larger, random instance."
    elif not note:
        return proof
    return replace(proof, claims=claims, notes=(*proof.notes[:-1], note, proof.notes[-1]))


def _where_to_check(semifield: Semifield[Number] | None, roots: Sequence[Formula]) -> RealSemifield:
    """The semifield that was asked for, or that whose numbers the formulas have, or max-plus."""
    if semifield is None:
        ground = ground_of(*roots)
        return max_plus if ground is None else require_builtin(ground.semifield, "A proof")
    return require_builtin(semifield, "A proof")


def _proved_table(table: CaseTable, semifield: Semifield[Number] | None) -> Proof:
    named = table._task.named
    field = require_builtin(semifield or named or max_plus, "A proof")
    table._require_own(field)
    notes = [
        "The results in the rows are those that the function gave, and are not checked again.",
        WHY_MAX_PLUS
        if named is None
        else f"Each claim is checked in {field.name}, for all values.",
    ]
    return Proof(tuple(check(list(claims_of_table(table)), field)), field, tuple(notes))


def prove_theorem(
    problem: Theorem | Derivation | CaseTable,
    *,
    minimum: Conjectured | None = None,
    point: Sequence[Conjectured] | None = None,
    when: Hypotheses = (),
    semifield: Semifield[Number] | None = None,
    notation: Notation | Literal["problem"] = "problem",
) -> Proof:
    """Check a theorem with Z3, or a conjecture about its problem. The arguments are those of ``prove``.

    >>> from problems.interval import INTERVAL
    >>> prove_theorem(INTERVAL).ok
    True
    """
    if isinstance(problem, CaseTable):
        if minimum is not None or point is not None or listed(when):
            raise TropicalError("A case table takes no conjecture. Leave out all but the table.")
        return _proved_table(problem, semifield)
    last = problem._last if isinstance(problem, StagedDerivation) else problem
    roots = [] if isinstance(last, VectorDerivation) else _stated(last).roots
    task = None
    if minimum is not None or point is not None:
        task = _conjectured(problem, Question.of(problem.variables, minimum, point, when), notation)
        own = _stated(last).notation if notation == "problem" and roots else notation
        if semifield is None and ground_of(*roots) is None and isinstance(own, RealSemifield):
            semifield = own
    elif not isinstance(when, Iterable) or list(when):
        raise TropicalError(
            "A condition needs a conjecture to go with it. Give a minimum or a point."
        )
    field = _where_to_check(semifield, roots)
    require_own_numbers(roots, field)
    if isinstance(problem, ScalarDerivation):
        try:
            folded = problem._in(field)
        except InfeasibleError as error:
            verdict = f"In {field.name} the problem is infeasible, so nothing is proved. {error}"
            return Proof((CheckedClaim("the problem is feasible", {}),), field, (verdict,))
        # What is checked is what theorem(semifield) prints.
        problem = problem if semifield is None else folded
    task = task or _own_claims(problem)
    conditions = (
        c for claim in task.claims for implication in claim.implications for c in implication
    )
    sides, notes = [side for condition in conditions for side in condition.sides()], task.notes
    require_own_numbers(sides, field)
    _require_sound(task, field)
    has_numbers = any(map(is_numeral, atoms(*roots, *sides))) or ground_of(*roots, *sides)
    notes.append(_WITH_NUMBERS.format(field.name) if has_numbers else WHY_MAX_PLUS)
    if has_numbers and not field._signature.additive:
        notes.append("The logarithms of the numbers enter with 60 digits.")
    proof = Proof(tuple(check(task.claims, field)), field, tuple(notes))
    return _tried(proof, *task.trial(field)) if task.trial and proof.ok else proof
