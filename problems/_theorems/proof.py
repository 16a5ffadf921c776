"""Proving the emitted theorems, and a researcher's conjectures, with Z3."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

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
from tropical import Condition, Expression, Report, TropicalError
from tropical._display.report import Line, Reported, line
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
from tropical._symbolic.parsing import parse
from tropical._symbolic.z3_bridge import Encoder

WHY_MAX_PLUS = (
    "Each claim is checked in max-plus for all real parameters. That settles min-plus, max-times "
    "and min-times too: x -> -x, x -> exp(x) and x -> exp(-x) carry max-plus onto them and keep "
    "⊕, ⊗, powers and the order."
)


@dataclass(frozen=True)
class CheckedClaim:
    """One claim, and max-plus values that break it unless it is proved."""

    name: str
    counterexample: Mapping[str, Fraction] | None

    @property
    def proved(self) -> bool:
        """Whether the claim holds for all parameters."""
        return self.counterexample is None

    def _line(self) -> Line:
        if self.counterexample is None:
            return line(f"proved: {self.name}")
        values = ", ".join(f"{name} = {value}" for name, value in self.counterexample.items())
        return line(f"REFUTED: {self.name}. In max-plus it fails at {values}")


@dataclass(frozen=True, repr=False)
class Proof(Reported):
    """The claims that were checked. It is true if all are proved."""

    claims: tuple[CheckedClaim, ...]

    @property
    def ok(self) -> bool:
        """Whether every claim is proved."""
        return all(claim.proved for claim in self.claims)

    @property
    def counterexample(self) -> Mapping[str, Fraction] | None:
        """That of the first refuted claim."""
        return next((claim.counterexample for claim in self.claims if not claim.proved), None)

    def __bool__(self) -> bool:
        return self.ok

    def _report(self) -> Report:
        return Report([*(claim._line() for claim in self.claims), line(WHY_MAX_PLUS)])


def check(claim: Claim) -> CheckedClaim:
    """Ask Z3 for a counterexample to each implication."""
    for given, conclusion in claim.implications:
        encoder = Encoder()
        counterexample = encoder.refute(encoder.condition(given), encoder.condition(conclusion))
        if counterexample is not None:
            return CheckedClaim(claim.name, counterexample)
    return CheckedClaim(claim.name, None)


class _Conjecture:
    """A researcher's formulas, in the problem's parameters and in names such as u, v and μ."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._names: dict[str, Expression] = {"mu": subject.minimum, "μ": subject.minimum}
        self._names |= {d.name: Named(d) for d in definitions(subject.minimum)}
        known = atoms(subject.objective, *subject.constraints._sides())
        self._names |= {a.name: Symbol(a) for a in known if a.name not in subject.variables}

    def _resolved(self, part: Expression) -> Expression:
        if not isinstance(part, Symbol):
            return rebuilt(part, self._resolved)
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
        parsed, inequalities, _ = parse(
            [text for text in written if isinstance(text, str)],
            [text for text in conditions if isinstance(text, str)],
        )
        read = [
            parsed.pop(0) if isinstance(x, str) else as_expression(x, "A formula") for x in written
        ]
        read = list(map(self._resolved, read))
        stated = [c for c in conditions if not isinstance(c, str)] + [i for _, i in inequalities]
        given = subject.assumptions & all_of(stated)._mapped(self._resolved)
        if check(Claim("the condition never holds", [(given, any_of([]))])).proved:
            raise TropicalError(
                "The conjecture's condition never holds, so nothing would be proved."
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
) -> Proof:
    """Check a theorem with Z3: ``"interval"``, ``"rectangle"``, ``"location"`` or a derivation.

    With a conjectured ``minimum`` or ``point``, check that instead, for the parameters that
    satisfy ``when``. Needs the extra ``prove``.

    >>> prove("interval").ok
    True
    >>> prove("interval", minimum="sqrt(a*b) + a/g + c").ok
    False
    >>> prove("interval", point=["g"], when="mu <= a/g").ok
    True
    """
    if isinstance(problem, Derivation):
        subject = subject_of_derivation(problem)
        claims = claims_of_derivation(problem, cases=len(problem.terms) <= MOST_CASES_SHOWN)
    else:
        solution = abstract_solution(problem)
        subject, claims = subject_of_solution(solution), claims_of_solution(solution)
    if minimum is not None or point is not None:
        claims = _Conjecture(subject).claims(minimum, point, when)
    elif isinstance(when, Condition) or when:
        raise TropicalError(
            "A condition needs a conjecture to go with it. Give a minimum or a point."
        )
    return Proof(tuple(map(check, with_progress(list(claims), "Proving"))))
