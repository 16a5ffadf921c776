"""Proving the emitted theorems, and a researcher's conjectures, with Z3."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from tropical._algebra.protocol import Semifield
from tropical._display.progress import with_progress
from tropical._display.report import Line, Report, Reported, line
from tropical._errors import TropicalError
from tropical._numbers.exact import Exact
from tropical._numbers.real import Number, RealSemifield, require_builtin
from tropical._optimization.optimum import InfeasibleError
from tropical._proofs.claims import Claim, claims_of, subject_of
from tropical._proofs.conjectures import Conjecture, Conjectured, ConjectureReader, Hypotheses
from tropical._proofs.derivations import (
    claims_of_derivation,
    notes_on_families,
    subject_of_derivation,
)
from tropical._proofs.prover import Counterexample, Prover
from tropical._proofs.zeros import claims_at_zero, note_on_zeros
from tropical._semifields.builtin import max_plus
from tropical._symbolic.formula import (
    TOP,
    Formula,
    atoms,
)
from tropical._symbolic.numerals import ground_of, is_numeral, require_own_numbers
from tropical._symbolic.parsing.texts import Notation, warn_of_bare_one
from tropical._symbolic.reasoning.regions import as_relation
from tropical._symbolic.relations import NEVER, Relation
from tropical._theorems.derivation import Derivation
from tropical._theorems.theorem import Theorem

WHY_MAX_PLUS = (
    "Each claim is checked in max-plus for all real parameters. That settles min-plus, max-times "
    "and min-times too: x -> -x, x -> exp(x) and x -> exp(-x) carry max-plus onto them and keep "
    "⊕, ⊗, powers and the order."
)


_WITH_NUMBERS = (
    "The text has numbers, which mean something else in each semifield. So each claim is checked in "
    "{} only, for all values of the parameters. Name another semifield to check it there."
)


@dataclass(frozen=True)
class CheckedClaim:
    """One claim, and values that break it unless it is proved."""

    name: str
    counterexample: Mapping[str, Exact] | None

    @property
    def proved(self) -> bool:
        """Whether the claim holds for all parameters."""
        return self.counterexample is None

    def _line(self, semifield: str) -> Line:
        if self.counterexample is None:
            return line(f"proved: {self.name}")
        values = ", ".join(f"{name} = {value}" for name, value in self.counterexample.items())
        return line(
            f"REFUTED: {self.name}.", f" In {semifield} it fails at {values}" if values else ""
        )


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
    def counterexample(self) -> Mapping[str, Exact] | None:
        """That of the first refuted claim."""
        return next((claim.counterexample for claim in self.claims if not claim.proved), None)

    def __bool__(self) -> bool:
        return self.ok

    def report(self) -> Report:
        """A line for each claim, and then the notes. It is what the proof prints as."""
        return self._report()

    def _report(self) -> Report:
        claims = (claim._line(self.semifield.name) for claim in self.claims)
        return Report([*claims, *map(line, self.notes)])


def check(claims: Sequence[Claim], semifield: RealSemifield = max_plus) -> list[CheckedClaim]:
    """Ask Z3 for a counterexample to each implication."""
    prover, signature = Prover(semifield._exact), semifield._signature

    def refute(claim: Claim) -> Counterexample | None:
        for given, conclusion in claim.implications:
            if (found := prover.refute(given, conclusion)) is not None:
                for atom, value in claim.absent.items():
                    found[atom.name] = signature.top if value is TOP else signature.zero
                return dict(sorted(found.items()))
        return None

    def check_all() -> list[CheckedClaim]:
        found: dict[str, Counterexample | None] = {}
        for claim in with_progress(claims, "Proving"):
            if found.get(claim.name) is None:
                found[claim.name] = refute(claim)
        return [CheckedClaim(name, counterexample) for name, counterexample in found.items()]

    return prover.run(check_all)


def never_holds(condition: Relation, semifield: RealSemifield) -> bool:
    """Whether no values satisfy the condition, so that it would imply anything."""
    return check([Claim("it never holds", [(condition, NEVER)])], semifield)[0].proved


def _own_claims(theorem: Theorem | Derivation) -> tuple[list[Claim], list[str]]:
    """What a theorem says, and notes on what that covers."""
    form, wording = theorem._form, theorem._wording
    if isinstance(theorem, Derivation):
        return claims_of_derivation(theorem._forms, wording)
    regions = theorem._abstract_solution()._regions
    restated = {branch.number: as_relation(pieces) for branch, pieces in regions}
    parameters = (x for x in theorem._problem.parameters if not is_numeral(x))
    optional = theorem._ends_for(x for x in parameters if x not in theorem._nonzero)
    at_zero = claims_at_zero(form, optional, theorem._may_be_zero, wording)
    return [*claims_of(form, wording, restated), *at_zero], note_on_zeros(optional)


def _require_sound(conjecture: Conjecture, semifield: RealSemifield) -> None:
    if conjecture.has_bare_one:
        warn_of_bare_one(semifield)
    if never_holds(conjecture.given, semifield):
        raise TropicalError(
            "The conjecture's condition never holds: it contradicts itself or the problem's "
            "feasibility, so nothing would be proved. Weaken it."
        )


def _where_to_check(semifield: Semifield[Number] | None, roots: Sequence[Formula]) -> RealSemifield:
    """The semifield that was asked for, or that whose numbers the formulas have, or max-plus."""
    if semifield is None:
        ground = ground_of(*roots)
        return max_plus if ground is None else require_builtin(ground.semifield, "A proof")
    return require_builtin(semifield, "A proof")


def prove_theorem(
    problem: Theorem | Derivation,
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
    stated = problem._forms.problem if isinstance(problem, Derivation) else problem._problem
    roots, conjecture = stated.roots, None
    if minimum is not None or point is not None:
        subject = (
            subject_of_derivation(problem._forms)
            if isinstance(problem, Derivation)
            else subject_of(problem._form)
        )
        reader = ConjectureReader(subject, minimum, point, when)
        if notation == "problem":
            notation, conjecture = stated.notation, reader.read_as_the_problem(stated.notation)
        else:
            conjecture = reader.read(notation)
        if semifield is None and stated.ground is None and isinstance(notation, RealSemifield):
            semifield = notation
    elif not isinstance(when, Iterable) or list(when):
        raise TropicalError(
            "A condition needs a conjecture to go with it. Give a minimum or a point."
        )
    field = _where_to_check(semifield, roots)
    require_own_numbers(roots, field)
    if isinstance(problem, Derivation):
        try:
            folded = problem._in(field)
        except InfeasibleError as error:
            verdict = f"In {field.name} the problem is infeasible, so nothing is proved. {error}"
            return Proof((CheckedClaim("the problem is feasible", {}),), field, (verdict,))
        # What is checked is what theorem(semifield) prints.
        problem = problem if semifield is None else folded
    claims, notes = _own_claims(problem) if conjecture is None else (list(conjecture.claims()), [])
    conditions = (c for claim in claims for implication in claim.implications for c in implication)
    sides = [side for condition in conditions for side in condition.sides()]
    require_own_numbers(sides, field)
    if conjecture is not None:
        _require_sound(conjecture, field)
        notes = notes_on_families(problem._forms) if isinstance(problem, Derivation) else []
    has_numbers = any(map(is_numeral, atoms(*roots, *sides))) or ground_of(*roots, *sides)
    notes.append(_WITH_NUMBERS.format(field.name) if has_numbers else WHY_MAX_PLUS)
    if has_numbers and not field._signature.additive:
        notes.append("The logarithms of the numbers enter with 60 digits.")
    return Proof(tuple(check(claims, field)), field, tuple(notes))
