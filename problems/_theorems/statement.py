"""A problem with symbolic coefficients, read from text or from abstract expressions."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tropical import Condition, Expression, TropicalError
from tropical._polynomials.terms import Exponents
from tropical._symbolic.conditions import Inequality, Junction
from tropical._symbolic.expression import Atom, atoms
from tropical._symbolic.parsing import parse, split_names
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import Expander, NoNormalForm
from tropical._symbolic.reasoning.regions import cross_multiplied

MOST_VARIABLES = 6
MOST_MONOMIALS = 64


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
        self.rows = self._rows(labelled)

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
        coefficient = Monomial(tuple(p for p in monomial.powers if p[0] not in self.variables))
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
