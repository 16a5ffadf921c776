"""A researcher's own formula for a problem's minimum or point, as claims."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from tropical._errors import TropicalError
from tropical._numbers.kinds import is_sympy
from tropical._proofs.claims import Claim, Subject
from tropical._symbolic.expressions import Condition, Expression, formula_in, relation_in
from tropical._symbolic.families import is_generalised
from tropical._symbolic.formula import Atom, Formula, Named, Symbol, atoms, definitions, rebuilt
from tropical._symbolic.numerals import is_numeral
from tropical._symbolic.parsing.texts import Notation, Written, parse_texts
from tropical._symbolic.printing import Printer
from tropical._symbolic.relations import Inequality, Relation, all_of, equation

Conjectured: TypeAlias = Written | Expression
Hypotheses: TypeAlias = Written | Condition | Iterable[Written | Condition]


class Conjecture(NamedTuple):
    """For the parameters that are ``given``, this is the minimum, and this point is optimal."""

    subject: Subject
    minimum: Formula | None
    point: Sequence[Formula]
    given: Relation
    has_bare_one: bool

    def claims(self) -> Iterator[Claim]:
        subject, given = self.subject, self.given
        if self.minimum is not None:
            below = given & subject.constraints, Inequality(self.minimum, subject.objective)
            yield Claim("the conjectured minimum is a lower bound", [below])
            reached = given, Inequality(subject.minimum, self.minimum)
            yield Claim("the conjectured minimum is attained", [reached])
        if self.point:
            pairs = zip(subject.variables, self.point, strict=True)
            there = all_of(equation(Symbol(Atom(variable)), x) for variable, x in pairs)
            yield Claim("the conjectured point is optimal", [(given & there, subject.optimal)])


def _is_written(value: object) -> bool:
    return isinstance(value, str) or is_sympy(value)


class ConjectureReader:
    """The formulas are in the problem's parameters, and in names such as u, v and μ."""

    def __init__(
        self,
        subject: Subject,
        minimum: Conjectured | None,
        point: Conjectured | Sequence[Conjectured] | None,
        when: Hypotheses,
    ) -> None:
        self._subject, self._minimum = subject, minimum
        self._point: list[Conjectured] = []
        if point is not None:
            self._point = (
                list(point) if isinstance(point, Iterable) and not _is_written(point) else [point]
            )
            if len(self._point) != len(subject.variables):
                raise TropicalError(
                    f"The point needs a formula for each of {', '.join(subject.variables)}."
                )
        self._when = list(when) if isinstance(when, Iterable) and not _is_written(when) else [when]
        known = [
            x for x in atoms(subject.objective, *subject.constraints.sides()) if not is_numeral(x)
        ]
        self._names: dict[str, Formula] = {}
        if {"mu", "μ"}.isdisjoint(atom.name for atom in known):
            self._names = {"mu": subject.minimum, "μ": subject.minimum}
        self._names |= {d.name: Named(d) for d in definitions(subject.minimum)}
        self._names |= {x.name: Symbol(x) for x in known if x.name not in subject.variables}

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
                f"The conjecture uses {part.atom.name}, which is no parameter of the problem "
                f"as it is proved. Use: {', '.join(self._names)}."
            )
        return self._names[part.atom.name]

    def _provable(self, formula: Formula, notation: Notation) -> Formula:
        if is_generalised(resolved := self._resolved(formula)):
            shown = Printer.of(None if isinstance(notation, str) else notation).formula(formula)
            raise TropicalError(
                f"{shown.text} has a weight, which cannot be proved. Write a number in its place."
            )
        return resolved

    def read(self, notation: Notation) -> Conjecture:
        """The conjecture, with its text read in this notation."""
        written = self._point + ([] if self._minimum is None else [self._minimum])
        parsed = parse_texts(
            list(filter(_is_written, written)),
            list(filter(_is_written, self._when)),
            notation,
            names=list(self._names),
        )
        texts = iter(parsed.formulas)
        formulas = [next(texts) if _is_written(x) else formula_in(x, "A formula") for x in written]
        formulas = [self._provable(formula, notation) for formula in formulas]
        stated = all_of(
            [*(relation_in(x) for x in self._when if not _is_written(x)), parsed.relation]
        )
        return Conjecture(
            self._subject,
            None if self._minimum is None else formulas[-1],
            formulas[: len(self._point)],
            self._subject.assumptions & stated.mapped(lambda x: self._provable(x, notation)),
            parsed.has_bare_one,
        )

    def read_as_the_problem(self, notation: Notation) -> Conjecture:
        """In the problem's notation. Text that only the default one can read is read so, with a warning."""
        try:
            return self.read(notation)
        except TropicalError as refusal:
            try:
                conjecture = self.read(None)
            except TropicalError:
                raise refusal from None
            warnings.warn(
                "The conjecture is not in the problem's notation, so + is read as ⊕ and * as ⊗. "
                f"If that is meant, pass notation=None. Otherwise: {refusal}",
                stacklevel=4,
            )
            return conjecture
