"""Proving the emitted theorems, and a researcher's conjectures, with Z3."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from problems._general.optimum import InfeasibleError
from problems._theorems.claims import (
    Claim,
    Subject,
    claims_of_derivation,
    claims_of_solution,
    equal,
    subject_of_derivation,
    subject_of_solution,
)
from problems._theorems.derivation import MOST_CASES_SHOWN, Derivation
from problems._theorems.eliminated import with_progress
from problems._theorems.formulas import abstract_solution
from tropical import Condition, Expression, Radical, Report, Semifield, TropicalError, max_plus
from tropical._display.report import Line, Reported, line
from tropical._semifields.builtin import BuiltinSemifield, Number, require_builtin
from tropical._symbolic.conditions import all_of, any_of
from tropical._symbolic.expression import (
    Atom,
    Named,
    Symbol,
    as_expression,
    atoms,
    definitions,
    rebuilt,
)
from tropical._symbolic.numerals import is_numeral
from tropical._symbolic.parsing import parse, warn_of_bare_one
from tropical._symbolic.z3_bridge import Prover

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
    """The claims that were checked. It is true if all are proved."""

    claims: tuple[CheckedClaim, ...]
    semifield: Semifield[Number] = max_plus
    """Where they were checked, and where a counterexample's values lie."""
    notes: tuple[str, ...] = ()
    """What the verdict covers, and what it leaves out."""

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

    def _report(self) -> Report:
        claims = (claim._line(self.semifield.name) for claim in self.claims)
        return Report([*claims, *map(line, self.notes)])


def check(claims: Sequence[Claim], semifield: BuiltinSemifield = max_plus) -> list[CheckedClaim]:
    """Ask Z3 for a counterexample to each implication."""
    prover = Prover(semifield._exact)

    def checked(claim: Claim) -> CheckedClaim:
        for given, conclusion in claim.implications:
            if (counterexample := prover.refute(given, conclusion)) is not None:
                return CheckedClaim(claim.name, counterexample)
        return CheckedClaim(claim.name, None)

    return prover.run(lambda: list(map(checked, with_progress(claims, "Proving"))))


def never_holds(condition: Condition, semifield: BuiltinSemifield) -> bool:
    """Whether no values satisfy the condition, so that it would imply anything."""
    return check([Claim("it never holds", [(condition, any_of([]))])], semifield)[0].proved


class _Conjecture:
    """A researcher's formulas, in the problem's parameters and in names such as u, v and μ."""

    def __init__(self, subject: Subject, semifield: BuiltinSemifield) -> None:
        self._subject, self._semifield = subject, semifield
        self._names: dict[str, Expression] = {"mu": subject.minimum, "μ": subject.minimum}
        self._names |= {d.name: Named(d) for d in definitions(subject.minimum)}
        known = atoms(subject.objective, *subject.constraints._sides())
        self._names |= {
            a.name: Symbol(a)
            for a in known
            if a.name not in subject.variables and not is_numeral(a)
        }

    def _resolved(self, part: Expression) -> Expression:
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
        parsed, inequalities, has_bare_one = parse(
            [text for text in written if isinstance(text, str)],
            [text for text in conditions if isinstance(text, str)],
        )
        if has_bare_one:
            warn_of_bare_one(self._semifield)
        read = [
            parsed.pop(0) if isinstance(x, str) else as_expression(x, "A formula") for x in written
        ]
        read = list(map(self._resolved, read))
        stated = [c for c in conditions if not isinstance(c, str)] + [i for _, i in inequalities]
        given = subject.assumptions & all_of(stated)._mapped(self._resolved)
        if never_holds(given, self._semifield):
            raise TropicalError(
                "The conjecture's condition never holds: it contradicts itself or the problem's "
                "feasibility, so nothing would be proved. Weaken it."
            )
        if minimum is not None:
            below = [(given & subject.constraints, read[-1] <= subject.objective)]
            yield Claim("the conjectured minimum is a lower bound", [*below])
            yield Claim(
                "the conjectured minimum is attained", [(given, subject.minimum <= read[-1])]
            )
        if point is not None:
            there = (
                equal(Symbol(Atom(v)), x) for v, x in zip(subject.variables, read, strict=False)
            )
            yield Claim(
                "the conjectured point is optimal", [(given & all_of(there), subject.optimal)]
            )


def prove(
    problem: str | Derivation,
    *,
    minimum: str | Expression | None = None,
    point: Sequence[str | Expression] | None = None,
    when: str | Condition | Iterable[str | Condition] = (),
    semifield: Semifield[Number] | None = None,
) -> Proof:
    """Check a theorem with Z3: ``"interval"``, ``"rectangle"``, ``"location"`` or a derivation.

    With a conjectured ``minimum`` or ``point``, check that instead, for the parameters that
    satisfy ``when``. Needs the extra ``prove``.

    If the text has numbers, the verdict holds in one built-in ``semifield``, by default max-plus.

    >>> prove("interval").ok
    True
    >>> prove("interval", minimum="sqrt(a*b) + a/g + c").ok
    False
    >>> prove("interval", point=["g"], when="mu <= a/g").ok
    True
    """
    field = max_plus if semifield is None else require_builtin(semifield, "A proof")
    notes, has_numbers = [], False
    if isinstance(problem, Derivation):
        has_numbers = problem._problem.has_numerals
        try:
            folded = problem._in(field)
        except InfeasibleError as error:
            verdict = f"In {field.name} the problem is infeasible, so nothing is proved. {error}"
            return Proof((CheckedClaim("the problem is feasible", {}),), field, (verdict,))
        subject = subject_of_derivation(problem)
        # What is checked is what theorem(semifield) prints.
        printed = problem if semifield is None else folded
        few = len(printed.terms) <= MOST_CASES_SHOWN
        claims = claims_of_derivation(printed, cases=few)
        if not few and minimum is None and point is None:
            notes.append(
                f"The {len(printed.terms)} cases were not checked: the limit is {MOST_CASES_SHOWN}."
            )
    else:
        solution = abstract_solution(problem)
        subject, claims = subject_of_solution(solution), claims_of_solution(solution)
    if minimum is not None or point is not None:
        claims = _Conjecture(subject, field).claims(minimum, point, when)
    elif isinstance(when, Condition) or when:
        raise TropicalError(
            "A condition needs a conjecture to go with it. Give a minimum or a point."
        )
    listed = list(claims)
    conditions = (c for claim in listed for implication in claim.implications for c in implication)
    has_numbers |= any(map(is_numeral, atoms(*(side for c in conditions for side in c._sides()))))
    notes.append(_WITH_NUMBERS.format(field.name) if has_numbers else WHY_MAX_PLUS)
    return Proof(tuple(check(listed, field)), field, tuple(notes))
