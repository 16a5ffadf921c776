"""Proving the emitted theorems, and a researcher's conjectures, with Z3."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from tropical._algebra.protocol import Semifield
from tropical._display.report import Line, Report, Reported, line
from tropical._errors import TropicalError
from tropical._numbers.radical import Radical
from tropical._numbers.real import Number, RealSemifield, require_builtin
from tropical._optimization.optimum import InfeasibleError
from tropical._semifields.builtin import max_plus
from tropical._symbolic.expressions import Condition, Expression, formula_in, relation_in
from tropical._symbolic.families import is_generalised
from tropical._symbolic.formula import Atom, Formula, Named, Symbol, atoms, definitions, rebuilt
from tropical._symbolic.numerals import ground_of, is_numeral, require_own_numbers
from tropical._symbolic.parsing.texts import parse_texts, warn_of_bare_one
from tropical._symbolic.relations import NEVER, Inequality, Relation, all_of, equation
from tropical._symbolic.z3_bridge import Prover
from tropical._theorems.claims import (
    Claim,
    Subject,
    claims_of_theorem,
    subject_of_theorem,
)
from tropical._theorems.derivation import Derivation
from tropical._theorems.derived_claims import claims_of_derivation, subject_of_derivation
from tropical._theorems.eliminated import with_progress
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
    counterexample: Mapping[str, Fraction | Radical] | None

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
    def counterexample(self) -> Mapping[str, Fraction | Radical] | None:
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
    prover = Prover(semifield._exact)

    def checked(claim: Claim) -> CheckedClaim:
        for given, conclusion in claim.implications:
            if (counterexample := prover.refute(given, conclusion)) is not None:
                return CheckedClaim(claim.name, counterexample)
        return CheckedClaim(claim.name, None)

    return prover.run(lambda: list(map(checked, with_progress(claims, "Proving"))))


def never_holds(condition: Relation, semifield: RealSemifield) -> bool:
    """Whether no values satisfy the condition, so that it would imply anything."""
    return check([Claim("it never holds", [(condition, NEVER)])], semifield)[0].proved


class _Conjecture:
    """A researcher's formulas, in the problem's parameters and in names such as u, v and μ."""

    def __init__(self, subject: Subject, semifield: RealSemifield) -> None:
        self._subject, self._semifield = subject, semifield
        self._names: dict[str, Formula] = {"mu": subject.minimum, "μ": subject.minimum}
        self._names |= {d.name: Named(d) for d in definitions(subject.minimum)}
        known = atoms(subject.objective, *subject.constraints.sides())
        self._names |= {
            a.name: Symbol(a)
            for a in known
            if a.name not in subject.variables and not is_numeral(a)
        }

    def _resolved(self, part: Formula) -> Formula:
        # A collected coefficient stands for the problem's parameter of the same name.
        known = self._names.get(part.definition.name) if isinstance(part, Named) else None
        if isinstance(known, Symbol) and is_generalised(part):
            return known
        if not isinstance(part, Symbol):
            return rebuilt(part, self._resolved)
        if is_numeral(part.atom):
            return part
        if part.atom.name not in self._names:
            raise TropicalError(
                f"The conjecture uses {part.atom.name}, which is no parameter of the problem. "
                f"Use: {', '.join(self._names)}."
            )
        return self._names[part.atom.name]

    def claims(
        self,
        minimum: str | Expression | None,
        point: Sequence[str | Expression] | None,
        when: str | Condition | Iterable[str | Condition],
    ) -> Iterator[Claim]:
        subject = self._subject
        coordinates = [point] if isinstance(point, str | Expression) else list(point or ())
        if point is not None and len(coordinates) != len(subject.variables):
            raise TropicalError(
                f"The point needs a formula for each of {', '.join(subject.variables)}."
            )
        written = coordinates + ([] if minimum is None else [minimum])
        conditions = [when] if isinstance(when, str | Condition) else list(when)
        parsed, relation, _, has_bare_one = parse_texts(
            [text for text in written if isinstance(text, str)],
            [text for text in conditions if isinstance(text, str)],
        )
        if has_bare_one:
            warn_of_bare_one(self._semifield)
        read = [
            parsed.pop(0) if isinstance(x, str) else formula_in(x, "A formula") for x in written
        ]
        read = list(map(self._resolved, read))
        stated = [relation_in(c) for c in conditions if not isinstance(c, str)]
        stated.append(relation)
        given = subject.assumptions & all_of(stated).mapped(self._resolved)
        if never_holds(given, self._semifield):
            raise TropicalError(
                "The conjecture's condition never holds: it contradicts itself or the problem's "
                "feasibility, so nothing would be proved. Weaken it."
            )
        if minimum is not None:
            below = [(given & subject.constraints, Inequality(read[-1], subject.objective))]
            yield Claim("the conjectured minimum is a lower bound", [*below])
            yield Claim(
                "the conjectured minimum is attained",
                [(given, Inequality(subject.minimum, read[-1]))],
            )
        if point is not None:
            there = (
                equation(Symbol(Atom(v)), x) for v, x in zip(subject.variables, read, strict=False)
            )
            yield Claim(
                "the conjectured point is optimal", [(given & all_of(there), subject.optimal)]
            )


def prove_theorem(
    problem: Theorem,
    *,
    minimum: str | Expression | None = None,
    point: Sequence[str | Expression] | None = None,
    when: str | Condition | Iterable[str | Condition] = (),
    semifield: Semifield[Number] | None = None,
) -> Proof:
    """Check a theorem with Z3, or a conjecture about its problem. The arguments are those of ``prove``.

    >>> from problems.interval import INTERVAL
    >>> prove_theorem(INTERVAL).ok
    True
    """
    stated = problem._stated if isinstance(problem, Derivation) else problem._problem
    field: RealSemifield = max_plus
    if semifield is not None:
        field = require_builtin(semifield, "A proof")
    elif stated.ground is not None:
        field = require_builtin(stated.ground.semifield, "A proof")
    require_own_numbers(stated.roots, field)
    notes: list[str] = []
    claims: Iterable[Claim] = ()
    has_numbers = stated.has_numerals or stated.ground is not None
    if isinstance(problem, Derivation):
        try:
            folded = problem._in(field)
        except InfeasibleError as error:
            verdict = f"In {field.name} the problem is infeasible, so nothing is proved. {error}"
            return Proof((CheckedClaim("the problem is feasible", {}),), field, (verdict,))
        subject = subject_of_derivation(problem._outcome)
        if minimum is None and point is None:
            # What is checked is what theorem(semifield) prints.
            claims, notes = claims_of_derivation(
                (problem if semifield is None else folded)._outcome
            )
    else:
        subject, claims = subject_of_theorem(problem), claims_of_theorem(problem)
    if minimum is not None or point is not None:
        claims = _Conjecture(subject, field).claims(minimum, point, when)
    elif isinstance(when, Condition) or when:
        raise TropicalError(
            "A condition needs a conjecture to go with it. Give a minimum or a point."
        )
    listed = list(claims)
    conditions = (c for claim in listed for implication in claim.implications for c in implication)
    sides = [side for condition in conditions for side in condition.sides()]
    require_own_numbers(sides, field)
    has_numbers |= any(map(is_numeral, atoms(*sides))) or ground_of(*sides) is not None
    notes.append(_WITH_NUMBERS.format(field.name) if has_numbers else WHY_MAX_PLUS)
    return Proof(tuple(check(listed, field)), field, tuple(notes))
