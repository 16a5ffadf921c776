"""Which monomials of a polynomial can dominate, and where one takes over from another."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import TypeVar, cast

from tropical._algebra.element import Element, total
from tropical._algebra.protocol import Semifield
from tropical._algebra.structures.traits import require_residuation
from tropical._algebra.workspace import FormalRootSpace, Workspace
from tropical._errors import TropicalError, needs_cases
from tropical._polynomials.terms import Exponents
from tropical._symbolic.formula import Atom
from tropical._symbolic.reasoning.feasibility import dominant
from tropical._symbolic.reasoning.monomials import Factor, Monomial
from tropical._symbolic.reasoning.normal_form import EVERYWHERE

T = TypeVar("T")

MOST_TERMS = 2000


def lifted_terms(
    semifield: Semifield[T], terms: Mapping[Exponents, T], call: str = "roots()"
) -> tuple[Workspace[T], dict[Exponents, Element[T]]]:
    require_residuation(semifield, call.partition(".")[0])
    space = FormalRootSpace(semifield, terms.values(), exact=True)
    if space.symbolic:
        quadratic = "Polynomial(a.semifield, {0: a, 1: b, 2: c})"
        raise needs_cases("Which monomials dominate", f"lambda a, b, c: {quadratic}.{call}")
    if space.batch:
        raise TropicalError(
            "Which monomials dominate depends on the coefficients, so each must be a single number."
        )
    return space, {key: space.lift(value, "A coefficient") for key, value in terms.items()}


def _crossing(terms: dict[Exponents, Element[T]], low: Exponents, high: Exponents) -> Element[T]:
    """Where the monomial of higher degree overtakes the other."""
    return (terms[low] / terms[high]) ** Fraction(1, high[0] - low[0])


def upper_hull(space: Workspace[T], terms: dict[Exponents, Element[T]]) -> list[Exponents]:
    hull: list[Exponents] = []
    for key in sorted(terms):
        while len(hull) > 1:
            takes_over, gives_way = _crossing(terms, *hull[-2:]), _crossing(terms, hull[-1], key)
            slack = space.slack(terms[hull[-2]], terms[hull[-1]], terms[key])
            # An error in a coefficient moves a crossing by that error over the gap in degree.
            gaps = Fraction(1, hull[-1][0] - hull[-2][0]) + Fraction(1, key[0] - hull[-1][0])
            if gives_way > takes_over * slack**gaps:
                break
            hull.pop()
        hull.append(key)
    return hull


def roots(semifield: Semifield[T], terms: Mapping[Exponents, T]) -> list[tuple[T, int | Fraction]]:
    """The roots in one variable, with their multiplicities."""
    space, lifted = lifted_terms(semifield, terms)
    return [
        (space.lower(_crossing(lifted, low, high)), high[0] - low[0])
        for low, high in pairwise(upper_hull(space, lifted))
    ]


def dominant_exponents(semifield: Semifield[T], terms: Mapping[Exponents, T]) -> set[Exponents]:
    """The monomials that exceed all others somewhere."""
    space, lifted = lifted_terms(semifield, terms, "simplify().terms")
    if all(len(key) == 1 for key in terms):
        return set(upper_hull(space, lifted))
    if len(terms) > MOST_TERMS:
        raise TropicalError(
            f"The polynomial has {len(terms)} terms, and in several variables simplify() takes at "
            f"most {MOST_TERMS}. minimize() does not need it simplified."
        )
    # The simplex only multiplies and compares its numbers, so those of any semifield will do.
    monomials = [
        Monomial(
            tuple((Atom(str(k)), Fraction(e)) for k, e in enumerate(key) if e),
            cast("Factor", number),
        )
        for key, number in lifted.items()
    ]
    largest = total((x + x**-1 for x in lifted.values()), space.one)
    margin = cast("Factor", space.slack(largest)) if space._forgives else None
    kept = {term.powers for term in dominant(monomials, EVERYWHERE, margin)}
    return {key for key, term in zip(lifted, monomials, strict=True) if term.powers in kept}
