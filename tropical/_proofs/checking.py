"""Claims put to Z3, and the numbers that refute one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import TypeAlias

from tropical._display.progress import with_progress
from tropical._display.report import Line, line
from tropical._display.values import show_value
from tropical._numbers.exact import Exact
from tropical._numbers.real import Number, RealSemifield
from tropical._proofs.claims import Claim
from tropical._proofs.prover import Counterexample, Prover
from tropical._semifields.builtin import max_plus
from tropical._symbolic.evaluation import evaluate_in
from tropical._symbolic.formula import TOP, atoms
from tropical._symbolic.numerals import is_numeral
from tropical._symbolic.relations import NEVER, Relation

Entered: TypeAlias = "Exact | list[Entered]"
"""A parameter's value as ``solve`` takes it."""


def _written(value: Entered) -> str:
    return f"[{', '.join(map(_written, value))}]" if isinstance(value, list) else str(value)


@dataclass(frozen=True)
class CheckedClaim:
    """One claim, and values that break it unless it is proved. ``outcome`` is what they lead to."""

    name: str
    counterexample: Mapping[str, Entered] | None
    outcome: Mapping[str, Number] = field(default_factory=dict)

    @property
    def proved(self) -> bool:
        """Whether the claim holds for all parameters."""
        return self.counterexample is None

    def _line(self, semifield: str) -> Line:
        if self.counterexample is None:
            return line(f"proved: {self.name}")
        values = ", ".join(f"{name} = {_written(x)}" for name, x in self.counterexample.items())
        results = ", and ".join(
            f"{name} is {show_value(x).text}" for name, x in self.outcome.items()
        )
        return line(
            f"REFUTED: {self.name}.",
            f" In {semifield} it fails at {values}" if values else "",
            f". There {results}." if results else "",
        )


def gathered(entries: Mapping[str, Exact]) -> dict[str, Entered]:
    """Entries such as r[0] and A[0, 1], which come row by row, as lists."""
    found: dict[str, Entered] = {}
    for name, run in groupby(entries, lambda key: key.partition("[")[0]):
        keys = list(run)
        if keys == [name]:
            found[name] = entries[name]
        elif "," in keys[0]:
            rows = groupby(keys, lambda key: key.partition(",")[0])
            found[name] = [[entries[key] for key in row] for _, row in rows]
        else:
            found[name] = [entries[key] for key in keys]
    return found


def refuted(claim: Claim, found: Counterexample, semifield: RealSemifield) -> CheckedClaim:
    """What Z3 left open does not matter, and is 𝟙."""
    signature = semifield._signature
    for atom, value in claim.absent.items():
        found[atom.name] = signature.top if value is TOP else signature.zero
    names = [*(x.name for x in atoms(*claim.shown.values()) if not is_numeral(x)), *claim.entries]
    found = dict.fromkeys(names, Fraction(signature.one)) | found
    outcome = {name: evaluate_in(semifield, x, found) for name, x in claim.shown.items()}
    if not claim.entries:
        return CheckedClaim(claim.name, dict(sorted(found.items())), outcome)
    own = {name: found[name] if fixed is None else fixed for name, fixed in claim.entries.items()}
    return CheckedClaim(claim.name, gathered(own), outcome)


def check(claims: Sequence[Claim], semifield: RealSemifield = max_plus) -> list[CheckedClaim]:
    """Ask Z3 for a counterexample to each implication."""
    prover = Prover(semifield._exact)

    def checked(claim: Claim) -> CheckedClaim:
        for given, conclusion in claim.implications:
            if (found := prover.refute(given, conclusion)) is not None:
                return refuted(claim, found, semifield)
        return CheckedClaim(claim.name, None)

    def check_all() -> list[CheckedClaim]:
        results: dict[str, CheckedClaim] = {}
        for claim in with_progress(claims, "Proving"):
            if claim.name not in results or results[claim.name].proved:
                results[claim.name] = checked(claim)
        return list(results.values())

    return prover.run(check_all)


def never_holds(condition: Relation, semifield: RealSemifield) -> bool:
    """Whether no values satisfy the condition, so that it would imply anything."""
    return check([Claim("it never holds", [(condition, NEVER)])], semifield)[0].proved
