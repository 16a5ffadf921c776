"""A problem at the level θ as arcs M v ≤ u between its vectors, and one more node that is fixed at 𝟙.

The scalar variables and θ stay in the weights M.
"""

from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import NamedTuple

from tropical._errors import TropicalError
from tropical._optimization.optimum import InfeasibleError
from tropical._statements.vector_problem import VectorProblem
from tropical._symbolic.names import Names
from tropical._symbolic.vectors.counts import SCALAR, SINGLE
from tropical._symbolic.vectors.meaning import Comparison
from tropical._symbolic.vectors.printing import shown
from tropical._symbolic.vectors.tree import (
    UNIT,
    Applied,
    Chain,
    Letter,
    Node,
    Total,
    as_chain,
    conjugate,
    identity,
    mentions,
    multiplied_out,
    raised,
    replaced,
    summands,
    times,
    total,
    transpose,
    vanishes,
)


class Arc(NamedTuple):
    """weight ⊗ source ≤ target. The fixed node is ``UNIT``."""

    target: Node
    weight: Node
    source: Node
    label: str


class Cover(NamedTuple):
    """scale ⊗ (matrix ⊗ variable)⁻ wanted ≤ 𝟙. It is not convex, but a greater variable only helps."""

    scale: Node
    matrix: Node
    variable: Node
    wanted: Node


class EarlyScalar(NamedTuple):
    """A scalar variable that went before the vectors. It needs lower ≤ variable ≤ limit⁻¹."""

    variable: Letter
    lower: Node
    limit: Node


class _Factor(NamedTuple):
    """A positive power of u⁻M v, or of (C x)⁻p."""

    link: Arc | Cover
    exponent: Fraction
    base: Node


def _product(factors: Sequence[Node], beside: Node) -> Node:
    return times(*factors) if factors else identity(beside.shape.rows)


class Arcs:
    """The arcs that say: the constraints hold, and the objective is at most the ``level``.

    Args:
        problem: The problem.
        level: θ.
        names: Gives a name to each factor of a product that needs a bound of its own.
        outer: Whether (q⁻v)(u⁻p) in the objective becomes u⁻(p q⁻)v, and needs no such bound.

    Attributes:
        stated: The arcs before any variable is eliminated.
        arcs: Those after the ``early`` scalars are.
        equations: The variables that were put in, with what they stand for.
        bounds: The new scalar variables, by the factors that they bound.
        regular: What must have no row of 𝟘. For a column or a scalar, that is no 𝟘 at all.
    """

    def __init__(self, problem: VectorProblem, level: Node, names: Names, outer: bool) -> None:
        self._names, self._outer = names, outer
        self.variables = list(problem.variables)
        self.arcs: list[Arc] = []
        self.covers: list[Cover] = []
        self.equations: dict[Node, Node] = {}
        self.bounds: dict[Node, Letter] = {}
        self.regular: list[Node] = []
        inequalities = [x for x in problem.constraints if not self._is_put_in(x)]
        for term in multiplied_out(self._put_in(problem.objective), self.variables):
            self._add(term, level, shown(term).text)
        for left, right, label, equation in inequalities:
            sides = self._put_in(left), self._put_in(right)
            for lesser, greater in (sides, sides[::-1]) if equation else (sides,):
                self._add_inequality(lesser, greater, label)
        self.stated, self.early = self.arcs, list[EarlyScalar]()
        for scalar in reversed(self.scalars):
            self._eliminate_early(scalar)

    @property
    def vectors(self) -> list[Letter]:
        return [x for x in self.variables if x.shape != SCALAR]

    @property
    def scalars(self) -> list[Letter]:
        """Those that the ``arcs`` have."""
        gone = [*self.vectors, *(x.variable for x in self.early)]
        return [x for x in (*self.variables, *self.bounds.values()) if x not in gone]

    def _eliminate_early(self, scalar: Letter) -> None:
        """It would get into a star. So if no vector bounds it on one side, it takes that bound."""
        between = [x.weight for x in self.arcs if UNIT not in (x.target, x.source)]
        scales = [cover.scale for cover in self.covers]
        if not any(mentions(x, [scalar]) for x in between) or mentions(times(*scales), [scalar]):
            return
        powers = [dict(as_chain(arc.weight).scalars).get(scalar, Fraction(0)) for arc in self.arcs]
        each = list(zip(self.arcs, powers, strict=True))

        def side(sign: int) -> Node:
            lefts = (
                (times(conjugate(arc.target), arc.weight, arc.source, raised(scalar, -e)), e * sign)
                for arc, e in each
            )
            return total(raised(left, 1 / e) for left, e in lefts if e > 0)

        for sign in (1, -1):
            if not mentions(bound := side(sign), self.vectors):
                self.early.append(EarlyScalar(scalar, side(-1), side(1)))
                self.arcs = [arc for arc, e in each if not e] + [
                    arc._replace(weight=times(arc.weight, raised(scalar, -e), raised(x, abs(e))))
                    for arc, e in each
                    for x in summands(bound)
                    if e * sign < 0
                ]
                return

    def _put_in(self, node: Node) -> Node:
        return replaced(node, self.equations.get)

    def _is_put_in(self, constraint: Comparison) -> bool:
        """An equation with a vector alone on one side says what that vector is."""
        sides = self._put_in(constraint.left), self._put_in(constraint.right)
        for own, other in (sides, sides[::-1]) if constraint.equation else ():
            if isinstance(own, Letter) and own in self.vectors and not mentions(other, [own]):
                self.equations[own] = other
                self.equations = {x: self._put_in(value) for x, value in self.equations.items()}
                self.variables.remove(own)
                self.regular.append(other)
                return True
        return False

    def _add_inequality(self, left: Node, right: Node, label: str) -> None:
        """x ≤ y says that y⁻x ≤ 𝟙, if y has no 𝟘."""
        if SINGLE not in left.shape:
            raise TropicalError(
                f"The constraint {label} compares matrices. Compare vectors or scalars, as in Bx ≤ x."
            )
        if vanishes(right):
            if not vanishes(left):
                raise InfeasibleError.of([f"the constraint {label}"])
            return
        if left.shape.rows == SINGLE:
            left, right = transpose(left), transpose(right)
        if not mentions(right, self.vectors):
            self.regular.append(right)
        for term in multiplied_out(times(conjugate(right), left), self.variables):
            self._add(term, UNIT, label)

    def _refusal(self, part: Node, level: Node, label: str, convex: bool = False) -> TropicalError:
        whole = f"The constraint {label}" if level == UNIT else f"The term {label}"
        if convex:
            return TropicalError(
                f"{whole} cannot be eliminated, because of its part {shown(part).text}. A variable "
                "may stand at the ends of a product, as in x⁻Ay, q⁻y and x⁻p."
            )
        return TropicalError(
            f"{whole} is not convex, because of its part {shown(part).text}. Only the objective may "
            "have such terms, and only like (Cx)⁻p, with one variable. Write the problem for one "
            "choice of the entries that decide that part."
        )

    def _link(self, factors: Sequence[Node], inverted: bool) -> Arc | Cover | None:
        first, last, vectors = factors[0], factors[-1], self.vectors
        target = conjugate(first) if conjugate(first) in vectors else UNIT
        source = last if last in vectors else UNIT
        middle = factors[int(target != UNIT) : len(factors) - int(source != UNIT)]
        if not any(mentions(factor, vectors) for factor in middle):
            if not inverted:
                return Arc(target, _product(middle, last), source, "")
            return Cover(UNIT, times(*middle), source, UNIT) if target == UNIT else None
        if isinstance(first, Applied) and first.operation == "conjugate" and not inverted:
            *matrix, variable = as_chain(first.body).factors
            others = [*matrix, *factors[1:]]
            if variable in vectors and not any(mentions(x, vectors) for x in others):
                return Cover(UNIT, times(*matrix), variable, times(*factors[1:]))
        return None

    def _factor(self, base: Node, exponent: Fraction, level: Node, label: str) -> _Factor:
        factors = base.factors if isinstance(base, Chain) else ()
        scalars = [x for x in self.variables if x.shape == SCALAR]
        if factors and not mentions(base, scalars):
            for order in (factors, [transpose(factor) for factor in reversed(factors)]):
                link = self._link(order, exponent < 0)
                if isinstance(link, Arc) or (link is not None and level != UNIT):
                    return _Factor(link, abs(exponent), raised(base, 1 if exponent > 0 else -1))
        inverses = (x for x in factors if isinstance(x, Applied) and x.operation == "conjugate")
        of_sums = [
            x for x in inverses if isinstance(x.body, Chain | Total) and mentions(x, self.variables)
        ]
        convex = exponent > 0 and not of_sums
        raise self._refusal(raised(base, exponent), level, label, convex)

    def _joined(self, first: _Factor, second: _Factor) -> _Factor | None:
        """(q⁻v)(u⁻p) is u⁻(p q⁻)v."""
        for row, column in ((first.link, second.link), (second.link, first.link)):
            if (
                isinstance(row, Arc)
                and isinstance(column, Arc)
                and row.target == column.source == UNIT
            ):
                arc = Arc(column.target, times(column.weight, row.weight), row.source, "")
                whole = _Factor(arc, first.exponent, times(first.base, second.base))
                return whole if first.exponent == second.exponent else None
        return None

    def _add(self, term: Node, level: Node, label: str) -> None:
        """term ≤ level. Every factor with a vector in it but the last gets a scalar as its bound."""
        scale, factors = raised(level, -1), []
        for base, exponent in as_chain(term).scalars:
            if base not in self.variables and mentions(base, self.variables):
                factors.append(self._factor(base, exponent, level, label))
                continue
            scale = times(scale, raised(base, exponent))
            if exponent < 0 and base not in self.variables:
                self.regular.append(base)
        if len(factors) == 2 and (self._outer or level == UNIT):
            factors = [whole] if (whole := self._joined(*factors)) else factors
        factors.sort(key=_difficulty)
        for link, exponent, base in factors[:-1]:
            if base not in self.bounds:
                self.bounds[base] = Letter(SCALAR, self._names.letter("stvwab"))
                self._bound(link, raised(self.bounds[base], -1), shown(base).text)
            scale = times(scale, raised(self.bounds[base], exponent))
        last = factors[-1] if factors else _Factor(Arc(UNIT, UNIT, UNIT, ""), Fraction(1), UNIT)
        self._bound(last.link, raised(scale, 1 / last.exponent), label)

    def _bound(self, link: Arc | Cover, scale: Node, label: str) -> None:
        if isinstance(link, Arc):
            self.arcs.append(link._replace(weight=times(scale, link.weight), label=label))
        else:
            self.covers.append(link._replace(scale=scale))
            self.regular.append(link.matrix)


def _difficulty(factor: _Factor) -> tuple[bool, bool, bool]:
    link = factor.link
    if isinstance(link, Cover):
        return True, True, True
    return False, UNIT not in (link.source, link.target), link.source == UNIT


def by_powers(node: Node, symbols: Collection[Node]) -> dict[Node, list[Node]]:
    """For each product of powers of the symbols, the terms that it multiplies in the formula."""
    groups: dict[Node, list[Node]] = {}
    for term in multiplied_out(node, symbols):
        exponents = dict(as_chain(term).scalars)
        monomial = times(*(raised(symbol, exponents.get(symbol, 0)) for symbol in symbols))
        groups.setdefault(monomial, []).append(times(raised(monomial, -1), term))
    return groups


def power_of(monomial: Node, unit: Node) -> Fraction | None:
    """The r ≥ 0 for which the monomial is the unit to the power r, if there is one."""
    own, units = dict(as_chain(monomial).scalars), dict(as_chain(unit).scalars)
    ratios = {own.get(base, Fraction(0)) / exponent for base, exponent in units.items()}
    fits = len(ratios) == 1 and own.keys() <= units.keys() and min(ratios) >= 0
    return ratios.pop() if fits else None
