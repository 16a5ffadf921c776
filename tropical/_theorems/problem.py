"""A problem with symbolic coefficients, read from text or from abstract expressions."""

import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias, TypeVar

from tropical._algebra.protocol import Semifield
from tropical._algebra.rows import Row
from tropical._display.values import is_greek
from tropical._errors import TropicalError
from tropical._numbers.exact import ExactArithmetic
from tropical._optimization.optimum import InfeasibleError
from tropical._symbolic.expressions import Condition, Expression, relation_in
from tropical._symbolic.formula import Atom, atoms
from tropical._symbolic.numerals import folding, is_numeral
from tropical._symbolic.parsing import parse_texts, split_names, warn_of_bare_one
from tropical._symbolic.program import assigned
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import Expander, NoNormalForm
from tropical._symbolic.reasoning.regions import cross_multiplied
from tropical._symbolic.relations import Inequality, Relation, conjuncts

T = TypeVar("T")

MOST_MONOMIALS = 64
_MOST_FACTORS = 3


ProblemRow: TypeAlias = Row[Monomial, Fraction]


def inequalities_in(relation: Relation) -> list[Inequality]:
    """The parts of a conjunction."""
    parts = conjuncts(relation)
    inequalities = [part for part in parts if isinstance(part, Inequality)]
    if len(inequalities) < len(parts):
        raise TropicalError(
            f"The constraint {Condition(relation)} is not supported. Give inequalities such as "
            "'f <= t <= g'."
        )
    return inequalities


class ProblemStatement:
    """Minimise the objective over the variables, subject to the constraints."""

    def __init__(
        self,
        objective: str | Expression,
        over: str | Iterable[str | Expression],
        where: str | Condition | Iterable[str | Condition],
    ) -> None:
        if not isinstance(objective, str | Expression):
            raise TropicalError(
                f"The objective is {objective!r}. Give text such as 'a/t + b*t', or an abstract "
                "expression. For a Polynomial, use minimize()."
            )
        given = [where] if isinstance(where, str | Condition) else list(where)
        texts = [objective] if isinstance(objective, str) else []
        formulas, labelled, self.has_bare_one = parse_texts(
            texts, [part for part in given if isinstance(part, str)]
        )
        for part in given:
            if not isinstance(part, str):
                labelled += [(str(Condition(x)), x) for x in inequalities_in(relation_in(part))]
        self.objective = formulas[0] if isinstance(objective, str) else objective._formula
        self.constraints = [inequality for _, inequality in labelled]
        names = split_names(over if isinstance(over, str) else map(str, over))
        self.variables = [Atom(name) for name in names]
        mentioned = atoms(self.objective, *(side for c in self.constraints for side in c.sides()))
        self.parameters = [atom for atom in mentioned if atom not in self.variables]
        self._check_variables(mentioned)
        self._labels = [text for text, _ in labelled]
        if texts or len(labelled) > sum(not isinstance(part, str) for part in given):
            self._warn_of_products(mentioned)

    @property
    def has_numerals(self) -> bool:
        return any(map(is_numeral, self.parameters))

    def assigned(self, semifield: Semifield[T], values: Mapping[str, object]) -> dict[Atom, object]:
        """The plain value of each parameter, from those that a user gave by name."""
        names = [atom.name for atom in self.parameters if atom.meaning is None]
        if values.keys() - names:
            values = {unicodedata.normalize("NFKC", name): value for name, value in values.items()}
            if unknown := sorted(values.keys() - names):
                raise TropicalError(
                    f"The problem has no parameter {unknown[0]}. Its parameters are: {', '.join(names)}."
                )
        if self.has_bare_one:
            warn_of_bare_one(semifield)
        return assigned(self.parameters, values)

    def with_numbers(self, ground: ExactArithmetic) -> "ProblemStatement":
        """The problem in one semifield, where its numerals are numbers."""
        sides = [side for constraint in self.constraints for side in constraint.sides()]
        change = folding([self.objective, *sides], ground)
        problem = copy(self)
        problem.objective = change(self.objective)
        problem.constraints = [
            Inequality(change(c.left), change(c.right)) for c in self.constraints
        ]
        problem.parameters = [atom for atom in self.parameters if not is_numeral(atom)]
        vars(problem).pop("rows", None)
        return problem

    def _warn_of_products(self, mentioned: Sequence[Atom]) -> None:
        known = {atom.name for atom in mentioned}
        for name in (atom.name for atom in self.parameters if atom.meaning is None):
            factors = re.findall(r"[^\W\d_](?:_?\d+)?", name)
            strangers = [factor for factor in factors if factor not in known]
            if (
                "".join(factors) == name
                and 2 <= len(factors) <= _MOST_FACTORS
                and len(strangers) <= 1
                and any(Atom(factor) in self.variables for factor in factors)
                and not is_greek(name)
            ):
                warnings.warn(
                    f"{name} is read as the name of one parameter. For the product, write "
                    f"{'*'.join(factors)}; to silence this, choose another name.",
                    stacklevel=4,
                )

    def _check_variables(self, mentioned: Sequence[Atom]) -> None:
        for variable in self.variables:
            if variable not in mentioned:
                names = ", ".join(atom.name for atom in mentioned if atom.meaning is None)
                raise TropicalError(
                    f"The variable {variable.name} does not occur in the problem, whose names are: "
                    f"{names}. Check the spelling, and write products with *."
                )

    def _row(self, monomial: Monomial, level: int, label: str) -> ProblemRow:
        coefficient = Monomial(
            tuple(p for p in monomial.powers if p[0] not in self.variables), monomial.number
        )
        return Row(coefficient, tuple(map(monomial.exponent, self.variables)), level, label)

    @cached_property
    def rows(self) -> list[ProblemRow]:
        """One for each monomial. A problem that is not a polynomial one is refused."""
        labelled = list(zip(self._labels, self.constraints, strict=True))
        too_many = TropicalError(
            f"The problem expands to more than {MOST_MONOMIALS} monomials, which is the limit for "
            "a derivation. Replace a sum of parameters with one name, or use minimize() on numbers."
        )
        expander = Expander(limit=MOST_MONOMIALS)
        try:
            objective = expander.quotient(self.objective)
            sides = [cross_multiplied(inequality, expander) for _, inequality in labelled]
        except NoNormalForm:
            raise too_many from None
        if not objective.is_polynomial:
            raise TropicalError(
                f"The objective {Expression(self.objective)} divides by a sum, so it is not a polynomial. "
                "Divide by single monomials only."
            )
        rows = [
            self._row(term, 1, f"the term {Expression(term.formula())}")
            for term in objective.numerator
        ]
        for (text, _), (left, right) in zip(labelled, sides, strict=True):
            if not right:
                # Only 𝟘 is at most 𝟘, and no variable or parameter is 𝟘.
                if left:
                    raise InfeasibleError.of([text])
                continue
            if len(right) != 1:
                raise TropicalError(
                    f"The constraint {text} is not of the form polynomial <= monomial, so the "
                    "feasible set need not be convex. Derive once for each term of the greater side."
                )
            rows += [self._row(term.over(right[0]), 0, text) for term in left]
        rows = list({row[:3]: row for row in rows}.values())
        if len(rows) > MOST_MONOMIALS:
            raise too_many
        return rows
