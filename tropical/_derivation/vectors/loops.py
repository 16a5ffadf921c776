"""A loop that depends on θ. Its star is a sum of powers of θ⁻¹, so each condition solves for θ.

The same holds with any other product of scalar variables in the place of θ⁻¹. That is the loop's unit.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from tropical._derivation.vectors.arcs import by_powers, power_of
from tropical._errors import TropicalError
from tropical._symbolic.names import Names
from tropical._symbolic.vectors.counts import SCALAR, SINGLE, Count
from tropical._symbolic.vectors.printing import shown
from tropical._symbolic.vectors.tree import (
    UNIT,
    Applied,
    Defined,
    Node,
    Series,
    Total,
    around,
    as_chain,
    blocks,
    conjugate,
    exponentiated,
    identity,
    raised,
    replaced,
    star,
    subformulas,
    times,
    total,
    vanishes,
)

MOST_DELAYS = 12


def defined(node: Node, names: Names) -> Node:
    """The formula under a new name. A row is named by its conjugate, so that all vectors are columns."""
    if node.shape.rows == SINGLE and node.shape != SCALAR:
        # A scalar factor stays inside, as it may be 𝟘.
        marked = Applied(node.shape.turned, node, "conjugate")
        return conjugate(defined(marked if as_chain(node).scalars else conjugate(node), names))
    letters = "abcdefw" if node.shape.columns == SINGLE else "DEFGHKMNPQRUVW"
    return Defined(node.shape, node, names.letter(letters))


def no_closed_form(part: Node) -> TropicalError:
    return TropicalError(
        f"The problem is convex, but {shown(part).text} ties the powers of a matrix to more than one "
        "unknown scalar, and the method has no closed form for that. Make one of those scalars, or "
        "one factor of a product, a parameter."
    )


class GradedLoop:
    """L = B ⊕ u A₁ ⊕ u²A₂ ⊕ …, for a ``unit`` u. Its star is ⊕ uᵏ Sₖ, for k up to the ``last``.

    Attributes:
        fixed: B.
        cycles: The matrix whose spectral radius, times u, must be at most 𝟙.
    """

    def __init__(self, matrix: Node, symbols: Collection[Node], names: Names, index: str) -> None:
        groups, shape = by_powers(matrix, symbols), matrix.shape
        self.star, self.fixed = star(matrix), total(groups.pop(UNIT, ()), shape)
        self.unit = _common_root(list(groups), matrix)
        layers = {power_of(monomial, self.unit): total(terms) for monomial, terms in groups.items()}
        delays = max(int(power or 0) for power in layers)
        if delays > MOST_DELAYS:
            raise TropicalError(
                f"The powers in {shown(matrix).text} need a matrix of {delays}×{delays} blocks, and "
                f"the limit is {MOST_DELAYS}. Give the terms exponents in a simpler ratio."
            )
        closure, nothing, same = star(self.fixed), Total(shape), identity(shape.rows)
        first = [times(closure, layers.get(Fraction(k + 1), nothing)) for k in range(delays)]
        # Each further block holds the variable one factor u later.
        shifts = [[same if j == i else nothing for j in range(delays)] for i in range(delays)]
        self.cycles = first[0] if delays == 1 else defined(blocks([first, *shifts[:-1]]), names)
        self.last = self.cycles.shape.rows + -1
        power = exponentiated(self.cycles, Count.of(index))
        self._term = times(blocks(shifts[:1]), power, blocks([[x] for x in shifts[0]]), closure)
        if delays > 1 or not vanishes(self.fixed):
            self._term = Defined(shape, self._term, names.stem("STUVW"), index)

    def term(self, at: Count) -> Node:
        """Sₖ."""
        if at == Count():
            return star(self.fixed)
        if isinstance(self._term, Defined):
            return replace(self._term, at=at)
        return exponentiated(self.cycles, at)

    @property
    def conditions(self) -> list[Node]:
        """The star exists just when these are at most 𝟙."""
        return [around("Tr", self.fixed), times(self.unit, around("λ", self.cycles))]


def _common_root(monomials: Sequence[Node], matrix: Node) -> Node:
    """The greatest monomial of which all are whole powers."""
    powers = [power_of(monomial, monomials[0]) for monomial in monomials]
    found = [power for power in powers if power is not None]
    if len(found) < len(powers):
        raise no_closed_form(matrix)
    denominator = math.lcm(*(power.denominator for power in found))
    return raised(
        monomials[0], Fraction(math.gcd(*(int(x * denominator) for x in found)), denominator)
    )


class _Range(NamedTuple):
    letter: str
    first: int
    last: Count


class _Power(NamedTuple):
    """coefficient ⊗ unit^exponent, for all values of the indices."""

    ranges: tuple[_Range, ...]
    exponent: Count
    coefficient: Node


def loop_in(node: Node, loops: Sequence[GradedLoop]) -> GradedLoop | None:
    parts = set(subformulas(node))
    return next((loop for loop in loops if loop.star in parts), None)


def _without_stars(
    term: _Power, unit: Node, loops: Sequence[GradedLoop], indices: Sequence[str]
) -> Iterator[_Power]:
    """Each star gives way to its sum. A term whose exponent is 0 is split off from the others."""
    ranges, exponent, coefficient = term
    starred = ((x, e, loop_in(x, loops)) for x, e in as_chain(coefficient).scalars)
    base, power, loop = next((found for found in starred if found[2]), (UNIT, Fraction(0), None))
    if loop is None:
        yield term
        return
    if (step := power_of(loop.unit, unit)) is None:
        raise no_closed_form(coefficient)

    def at(place: Count) -> Node:
        changed = replaced(base, {loop.star: loop.term(place)}.get)
        return times(coefficient, raised(base, -power), raised(changed, power))

    index, first = indices[len(ranges)], int(exponent == Count())
    if first:
        yield from _without_stars(_Power(ranges, exponent, at(Count())), unit, loops, indices)
    rising = exponent + Count.of(index) * (power * step)
    rest = _Power((*ranges, _Range(index, first, loop.last)), rising, at(Count.of(index)))
    yield from _without_stars(rest, unit, loops, indices)


def solved(
    left: Node,
    unit: Node,
    symbols: Collection[Node],
    loops: Sequence[GradedLoop],
    indices: Sequence[str],
) -> tuple[Node, list[Node]]:
    """left ≤ 𝟙 says that the first result times the unit is at most 𝟙, and so is each of the others."""
    alike: dict[tuple[tuple[_Range, ...], Count], list[Node]] = {}
    for monomial, coefficients in by_powers(left, symbols).items():
        if (power := power_of(monomial, unit)) is None:
            raise no_closed_form(times(monomial, coefficients[0]))
        for coefficient in coefficients:
            for term in _without_stars(
                _Power((), Count.of(power), coefficient), unit, loops, indices
            ):
                alike.setdefault((term.ranges, term.exponent), []).append(term.coefficient)
    conditions, bounds = alike.pop(((), Count()), []), []
    for (ranges, exponent), terms in alike.items():
        bound = exponentiated(total(terms), SINGLE, exponent)
        for index, first, last in reversed(ranges):
            bound = Series(SCALAR, bound, index, Count.of(first), last)
        bounds.append(bound)
    return total(bounds), conditions
