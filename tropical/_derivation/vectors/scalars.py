"""Eliminating the scalar variables that are left, by the plan that ``minimize`` uses on numbers."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from tropical._algebra.rows import Row
from tropical._algebra.workspace import Workspace
from tropical._derivation.collection import scale_of
from tropical._derivation.vectors.arcs import by_powers
from tropical._errors import TropicalError
from tropical._optimization.elimination import Derived, Elimination
from tropical._semifields.abstract import abstract
from tropical._symbolic.vectors.tree import Node, as_chain, raised, times, total


class Bounded(NamedTuple):
    """left ≤ 𝟙. If it belongs to the ``cover`` of this number, it need hold only for some j."""

    left: Node
    cover: int | None = None


class ScalarElimination:
    """The last variable goes first. Inequalities with equal exponents are collected into one."""

    def __init__(self, inequalities: Sequence[Bounded], variables: Sequence[Node]) -> None:
        groups: dict[tuple[tuple[Fraction, ...], int | None], list[Node]] = {}
        for left, cover in inequalities:
            for monomial, terms in by_powers(left, variables).items():
                powers = dict(as_chain(monomial).scalars)
                exponents = [powers.get(x, Fraction(0)) for x in variables]
                share = 1 / scale_of(exponents, 0)
                key = tuple(e * share for e in exponents), cover
                groups.setdefault(key, []).extend(raised(term, share) for term in terms)
        self._variables = variables
        self._rows = [Bounded(total(terms), cover) for (_, cover), terms in groups.items()]
        # The plan depends on the exponents alone.
        one = Workspace(abstract, []).one
        self._plan = Elimination([Row(one, exponents) for exponents, _ in groups], len(variables))
        self.left = [self._product(combination, 1) for combination in self._plan.conditions]

    def _product(self, combination: Derived, root: int) -> Bounded:
        powers = combination.coefficient.powers.items()
        covers = [self._rows[k].cover for k, _ in powers if self._rows[k].cover is not None]
        if len(covers) > 1:
            raise TropicalError(
                "Terms such as (Cx)⁻p pull a scalar both ways here, so no one point serves them all. "
                "Make that scalar a parameter, or give x a single upper bound."
            )
        factors = (raised(self._rows[k].left, Fraction(count, root)) for k, count in powers)
        return Bounded(times(*factors), covers[0] if covers else None)

    def limits(self, k: int, sign: int) -> list[Bounded]:
        """A variable's lower bounds for the sign −1, and for 1 the inverses of its upper bounds."""
        found = []
        for combination in (c for c in self._plan.bounds[k] if sign * c.exponents[k] > 0):
            root = abs(combination.exponents[k])
            earlier = zip(self._variables[:k], combination.exponents, strict=False)
            left, cover = self._product(combination, root)
            powers = (raised(x, Fraction(exponent, root)) for x, exponent in earlier)
            found.append(Bounded(times(left, *powers), cover))
        return found
