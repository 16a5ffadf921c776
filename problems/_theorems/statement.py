"""A problem with symbolic coefficients, read from text or from abstract expressions."""

import re
import warnings
from collections.abc import Iterable, Sequence
from copy import copy
from typing import NamedTuple

from problems._general.optimum import infeasible
from tropical import Condition, Expression, TropicalError
from tropical._algebra.workspace import Workspace
from tropical._display.values import is_greek
from tropical._polynomials.terms import Exponents
from tropical._symbolic.conditions import Inequality, Junction
from tropical._symbolic.expression import Atom, atoms
from tropical._symbolic.numerals import folding, is_numeral
from tropical._symbolic.parsing import parse, split_names
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import Expander, NoNormalForm
from tropical._symbolic.reasoning.regions import cross_multiplied

MOST_VARIABLES = 6
MOST_MONOMIALS = 64
_MOST_FACTORS = 3


class SymbolicRow(NamedTuple):
    """coefficient ⊗ x^exponents ≤ μ, or ≤ 𝟙 for a constraint."""

    coefficient: Monomial
    exponents: Exponents
    objective: bool
    label: str


def inequalities_in(condition: Condition) -> list[Inequality]:
    """The parts of a conjunction."""
    if isinstance(condition, Inequality):
        return [condition]
    if isinstance(condition, Junction) and condition.conjunction:
        return [inequality for part in condition.parts for inequality in inequalities_in(part)]
    raise TropicalError(
        f"The constraint {condition!r} is not supported. Give inequalities such as 'f <= t <= g'."
    )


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
        formulas, labelled, self.has_bare_one = parse(
            texts, [part for part in given if isinstance(part, str)]
        )
        for part in given:
            if not isinstance(part, str):
                labelled += [(str(inequality), inequality) for inequality in inequalities_in(part)]
        self.objective = formulas[0] if isinstance(objective, str) else objective
        self.constraints = [inequality for _, inequality in labelled]
        names = split_names(over if isinstance(over, str) else map(str, over))
        self.variables = [Atom(name) for name in names]
        mentioned = atoms(self.objective, *(side for c in self.constraints for side in c._sides()))
        self.parameters = [atom for atom in mentioned if atom not in self.variables]
        self._check_variables(mentioned)
        self._labels = [text for text, _ in labelled]
        self.rows = self._rows(labelled)
        if texts or len(labelled) > sum(not isinstance(part, str) for part in given):
            self._warn_of_products(mentioned)

    @property
    def has_numerals(self) -> bool:
        return any(map(is_numeral, self.parameters))

    def with_numbers(self, ground: Workspace) -> "ProblemStatement":
        """The problem in one semifield, where its numerals are numbers."""
        sides = [side for constraint in self.constraints for side in constraint._sides()]
        change = folding([self.objective, *sides], ground)
        problem = copy(self)
        problem.objective = change(self.objective)
        problem.constraints = [
            Inequality(change(c.left), change(c.right)) for c in self.constraints
        ]
        problem.parameters = [atom for atom in self.parameters if not is_numeral(atom)]
        problem.rows = problem._rows(list(zip(self._labels, problem.constraints, strict=True)))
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
        if len(self.variables) > MOST_VARIABLES:
            raise TropicalError(
                f"The problem has {len(self.variables)} variables, and a derivation takes at most "
                f"{MOST_VARIABLES}. For numbers, minimize() takes more."
            )
        for variable in self.variables:
            if variable not in mentioned:
                names = ", ".join(atom.name for atom in mentioned if atom.meaning is None)
                raise TropicalError(
                    f"The variable {variable.name} does not occur in the problem, whose names are: "
                    f"{names}. Check the spelling, and write products with *."
                )

    def _row(self, monomial: Monomial, objective: bool, label: str) -> SymbolicRow:
        coefficient = Monomial(
            tuple(p for p in monomial.powers if p[0] not in self.variables), monomial.number
        )
        return SymbolicRow(
            coefficient, tuple(map(monomial.exponent, self.variables)), objective, label
        )

    def _rows(self, labelled: list[tuple[str, Inequality]]) -> list[SymbolicRow]:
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
                f"The objective {self.objective} divides by a sum, so it is not a polynomial. "
                "Divide by single monomials only."
            )
        rows = [
            self._row(term, True, f"the term {term.expression()}") for term in objective.numerator
        ]
        for (text, _), (left, right) in zip(labelled, sides, strict=True):
            if not right:
                # Only 𝟘 is at most 𝟘, and no variable or parameter is 𝟘.
                if left:
                    raise infeasible([text])
                continue
            if len(right) != 1:
                raise TropicalError(
                    f"The constraint {text} is not of the form polynomial <= monomial, so the "
                    "feasible set need not be convex. Derive once for each term of the greater side."
                )
            rows += [self._row(term.over(right[0]), False, text) for term in left]
        rows = list({row[:3]: row for row in rows}.values())
        if len(rows) > MOST_MONOMIALS:
            raise too_many
        return rows
