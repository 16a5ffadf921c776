"""The value of a polynomial at a point, and its coefficients as a polynomial of one matrix."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from tropical._algebra.element import Element, MatrixStructure, monomial, total
from tropical._algebra.protocol import Semifield
from tropical._algebra.workspace import SemiringSpace
from tropical._errors import TropicalError
from tropical._polynomials.terms import Exponents, show_terms

T = TypeVar("T")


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
