"""Computing with a polynomial's coefficients: their products, and its value at a point or a matrix."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from tropical._algebra.choice import Needs, arithmetic_for
from tropical._algebra.element import Element, MatrixStructure, monomial, total
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import SemiringSpace
from tropical._errors import TropicalError
from tropical._polynomials.terms import Exponents, show_terms

T = TypeVar("T")


def once_rounded(semifield: Semifield[T], x: T, y: T, divide: bool = False) -> T:
    """A product or a quotient, computed on the decimals, so that typed coefficients give typed ones."""
    chosen = arithmetic_for(semifield, [x, y], Needs(degree=2, exact=True))
    left, right = chosen.accept(x, "A coefficient"), chosen.accept(y, "A coefficient")
    chosen.common_shape({"the left side": left, "the right side": right})
    return chosen.release(chosen.div(left, right) if divide else chosen.mul(left, right))


def value_at(
    semifield: Semifield[T],
    terms: Mapping[Exponents, T],
    names: Sequence[str],
    given: Mapping[str, object],
    kinds: Iterable[object],
) -> T:
    """``kinds`` are enough of the coefficients to choose the arithmetic by."""
    degree = 1 + max((sum(max(e, -e) for e in key) for key in terms), default=0)
    space = SemiringSpace(semifield, [*given.values(), *kinds], degree=float(degree))
    bases = {name: space.lift(given[name], name) for name in names}
    shape = space._shape(bases)
    monomials = (
        monomial(space.lift(value, "A coefficient"), bases.values(), key)
        for key, value in terms.items()
    )
    return space.lower(total(monomials, space._broadcast(space.zero, shape)))


def coefficients_of(
    semifield: Semifield[T],
    terms: Mapping[Exponents, T],
    names: Sequence[str],
    name: str,
    given: Mapping[str, object],
) -> dict[int, Element[T]]:
    """That of each power of the variable that is a matrix, with the others' values put in."""
    place, others = names.index(name), {**given, name: semifield.one}
    if any(isinstance(x, MatrixStructure) for x in others.values()):
        raise TropicalError(
            "Matrices do not commute, so a polynomial takes only one. Write the products with @."
        )
    alike: dict[int, dict[Exponents, T]] = {0: {}}
    for key, value in terms.items():
        if key[place] < 0 or key[place] % 1:
            raise TropicalError(
                f"{show_terms(semifield, terms, names).text} has the power {key[place]} of {name}, but "
                "a matrix has only powers 0, 1, 2, … For the value at each entry, pass A.to_numpy()."
            )
        alike.setdefault(int(key[place]), {})[key] = value
    return {
        power: Element(semifield, value_at(semifield, own, names, others, own.values()))
        for power, own in alike.items()
    }
