"""A researcher's own formula for a problem's minimum or point, as claims."""

import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from tropical._errors import TropicalError
from tropical._proofs.claims import Claim, Subject
from tropical._statements.reading import listed
from tropical._symbolic.expressions import Condition, Expression, formula_in, relation_in
from tropical._symbolic.families import is_generalised
from tropical._symbolic.formula import Atom, Formula, Named, Symbol, atoms, definitions, rebuilt
from tropical._symbolic.numerals import is_numeral
from tropical._symbolic.parsing.texts import Notation, Spelling, Written, is_written, parse_texts
from tropical._symbolic.printing import Printer
from tropical._symbolic.relations import Inequality, Relation, all_of, equation

Conjectured: TypeAlias = Written | Expression
Hypotheses: TypeAlias = Written | Condition | Iterable[Written | Condition]

_NAME_OF_MINIMUM = re.compile(r"^[\s$]*(?:\\?(?:mu|theta|Delta)|[μθΔ])\s*=")


class Question(NamedTuple):
    """What a user asks, as it was given."""

    minimum: list[Conjectured]
    """One formula, or none."""
    point: list[Conjectured]
    when: list[Written | Condition]

    @staticmethod
    def of(
        variables: Sequence[str],
        minimum: Conjectured | None,
        point: Conjectured | Sequence[Conjectured] | None,
        when: Hypotheses,
    ) -> "Question":
        coordinates = [] if point is None else listed(point)
        if point is not None and len(coordinates) != len(variables):
            raise TropicalError(f"The point needs a formula for each of {', '.join(variables)}.")
        if isinstance(minimum, str):
            minimum = _NAME_OF_MINIMUM.sub(lambda found: " " * len(found[0]), minimum)
        return Question([] if minimum is None else [minimum], coordinates, listed(when))

    def read(
        self, notation: Notation, names: Sequence[str], weights: Collection[str]
    ) -> "Conjecture":
        """With its text read in this notation."""
        given = self.minimum + self.point
        texts, conditions = (list(filter(is_written, part)) for part in (given, self.when))
        parsed = parse_texts(texts, conditions, notation, names=names, weights=weights)
        read = iter(parsed.formulas)
        formulas = [next(read) if is_written(x) else formula_in(x, "A formula") for x in given]
        when = all_of([*(relation_in(x) for x in self.when if not is_written(x)), parsed.relation])
        count = len(self.minimum)
        return Conjecture(formulas[:count], formulas[count:], when, parsed.spelling)

    def read_as_the_problem(
        self, notation: Notation, names: Sequence[str], weights: Collection[str]
    ) -> "Conjecture":
        """In the problem's notation. Text that only the default one can read is read so, with a warning."""
        try:
            return self.read(notation, names, weights)
        except TropicalError as refusal:
            try:
                conjecture = self.read(None, names, weights)
            except TropicalError:
                raise refusal from None
            warnings.warn(
                "The conjecture is not in the problem's notation, so + is read as ⊕ and * as ⊗. "
                f"If that is meant, pass notation=None. Otherwise: {refusal}",
                stacklevel=5,
            )
            return conjecture


class Conjecture(NamedTuple):
    """Under the condition ``when``, this is the minimum, and this point is optimal."""

    minimum: Sequence[Formula]
    point: Sequence[Formula]
    when: Relation
    spelling: Spelling

    @property
    def roots(self) -> list[Formula]:
        return [*self.minimum, *self.point, *self.when.sides()]

    def mapped(self, change: Callable[[Formula], Formula]) -> "Conjecture":
        minimum, point = (list(map(change, part)) for part in (self.minimum, self.point))
        return Conjecture(minimum, point, self.when.mapped(change), self.spelling)

    def claims(self, subject: Subject) -> Iterator[Claim]:
        given = subject.assumptions & self.when
        for minimum in self.minimum:
            shown = {"the minimum": subject.minimum, "the conjecture": minimum}
            below = given & subject.constraints, Inequality(minimum, subject.objective)
            yield Claim(LOWER_BOUND, [below], shown=shown)
            yield Claim(ATTAINED, [(given, Inequality(subject.minimum, minimum))], shown=shown)
        if self.point:
            pairs = zip(subject.variables, self.point, strict=True)
            there = all_of(equation(Symbol(Atom(variable)), x) for variable, x in pairs)
            shown = {"the minimum": subject.minimum, "the objective": subject.objective}
            yield Claim(
                "the conjectured point is optimal", [(given & there, subject.optimal)], shown=shown
            )


LOWER_BOUND, ATTAINED = (
    "the conjectured minimum is a lower bound",
    "the conjectured minimum is attained",
)


def names_of(subject: Subject) -> dict[str, Formula]:
    """What a conjecture may use: the problem's parameters, and names such as u, v and μ."""
    known = [x for x in atoms(subject.objective, *subject.constraints.sides()) if not is_numeral(x)]
    names: dict[str, Formula] = {}
    if {"mu", "μ"}.isdisjoint(atom.name for atom in known):
        names = {"mu": subject.minimum, "μ": subject.minimum}
    names |= {d.name: Named(d) for d in definitions(subject.minimum)}
    return names | {x.name: Symbol(x) for x in known if x.name not in subject.variables}


def unknown_name(name: str, names: Iterable[str]) -> TropicalError:
    return TropicalError(
        f"The conjecture uses {name}, which is no parameter of the problem as it is proved. "
        f"Use: {', '.join(names)}."
    )


def resolved(part: Formula, names: Mapping[str, Formula]) -> Formula:
    """The formula with what each name stands for. Members of families are left as they are."""
    # A collected coefficient stands for the problem's parameter of the same name.
    known = names.get(part.definition.name) if isinstance(part, Named) else None
    if isinstance(known, Symbol) and is_generalised(part):
        return known
    if not isinstance(part, Symbol):
        return rebuilt(part, lambda inner: resolved(inner, names))
    return part if part.atom.meaning is not None else names.get(part.atom.name, part)


def is_within(conjecture: Conjecture, names: Mapping[str, Formula]) -> bool:
    """Whether it has only these names, and no index or weight."""
    roots = [resolved(root, names) for root in conjecture.roots]
    return not is_generalised(*roots) and all(
        is_numeral(x) or x.name in names for x in atoms(*roots)
    )


def provable(conjecture: Conjecture, names: Mapping[str, Formula]) -> Conjecture:
    """The conjecture in the problem's own parameters."""
    notation = conjecture.spelling.notation
    for root in conjecture.roots:
        own = resolved(root, names)
        if strangers := [x.name for x in atoms(own) if not is_numeral(x) and x.name not in names]:
            raise unknown_name(strangers[0], names)
        if is_generalised(own):
            shown = Printer.of(None if isinstance(notation, str) else notation).formula(root)
            raise TropicalError(
                f"{shown.text} has a weight, which cannot be proved. Write a number in its place."
            )
    return conjecture.mapped(lambda root: resolved(root, names))
