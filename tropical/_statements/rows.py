"""A polynomial problem multiplied out, with a row for each monomial."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

from tropical._algebra.rows import Row
from tropical._errors import TropicalError
from tropical._optimization.optimum import InfeasibleError
from tropical._symbolic.families import is_generalised
from tropical._symbolic.formula import Atom, Formula
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.monomials import Monomial
from tropical._symbolic.reasoning.normal_form import Expander, NoNormalForm
from tropical._symbolic.reasoning.regions import cross_multiplied
from tropical._symbolic.relations import Inequality

MOST_MONOMIALS = 64

ProblemRow: TypeAlias = Row[Monomial, Fraction]


class NotPolynomial(TropicalError):
    """The problem divides by a sum, or has one on the greater side of a constraint."""


def too_many_monomials() -> TropicalError:
    return TropicalError(
        f"The problem expands to more than {MOST_MONOMIALS} monomials, which is the limit for "
        "a derivation. Replace a sum of parameters with one name, or use minimize() on numbers."
    )


def monomials_of(
    objective: Formula, constraints: Sequence[tuple[str, Inequality]]
) -> Iterator[tuple[Monomial, int, str]]:
    """Each monomial with its level, and for a constraint the label."""
    expander = Expander(limit=MOST_MONOMIALS)
    try:
        quotient = expander.quotient(objective)
        sides = [cross_multiplied(inequality, expander) for _, inequality in constraints]
    except NoNormalForm:
        raise too_many_monomials() from None
    if not quotient.is_polynomial or any(len(right) > 1 for _, right in sides):
        raise NotPolynomial("The problem is not a polynomial one. Use derive() for it.")
    yield from ((term, 1, "") for term in quotient.numerator)
    for (text, _), (left, right) in zip(constraints, sides, strict=True):
        # Only 𝟘 is at most 𝟘, and no variable or parameter is 𝟘.
        if left and not right:
            raise InfeasibleError.of([text])
        yield from ((term.over(right[0]), 0, text) for term in left)


def polynomial_rows(
    objective: Formula, constraints: Sequence[tuple[str, Inequality]], variables: Sequence[Atom]
) -> list[ProblemRow]:
    """One row for each monomial of a problem that is a polynomial one in its parameters too."""
    if is_generalised(objective, *(side for _, c in constraints for side in c.sides())):
        raise NotPolynomial("The problem has an index or a weight. Use derive() for it.")
    rows = []
    for term, level, label in monomials_of(objective, constraints):
        coefficient = Monomial(tuple(p for p in term.powers if p[0] not in variables), term.number)
        label = label or f"the term {Printer().formula(term.formula()).text}"
        rows.append(Row(coefficient, tuple(map(term.exponent, variables)), level, label))
    rows = list({row[:3]: row for row in rows}.values())
    if len(rows) > MOST_MONOMIALS:
        raise too_many_monomials()
    return rows
