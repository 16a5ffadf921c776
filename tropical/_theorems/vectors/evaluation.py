"""The value of a formula in matrices. Scalars are 1×1, so that they too know what has cancelled in them."""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from operator import add
from typing import Generic, TypeVar

from tropical._algebra.arrays import Mask
from tropical._algebra.element import Element
from tropical._algebra.operations import zero_has_no_inverse
from tropical._errors import TropicalError
from tropical._matrices.graphs.closure import DivergenceError
from tropical._matrices.matrix import Matrix
from tropical._matrices.precision.entries import Entries, scaled
from tropical._symbolic.numerals import plain_numeral
from tropical._symbolic.vectors.counts import SCALAR, SINGLE, Count
from tropical._symbolic.vectors.printing import shown
from tropical._symbolic.vectors.tree import (
    Applied,
    Blocks,
    Chain,
    Defined,
    Entry,
    Exponentiated,
    Letter,
    Node,
    Numeral,
    Series,
    Total,
    Units,
    subformulas,
)
from tropical._theorems.vectors.values import Values

T = TypeVar("T")

MOST_STEPS = 10_000


def zeros_in(matrix: Matrix[T]) -> Mask:
    return matrix._entries.ops.is_zero(matrix._entries.data)


def _scaled(matrix: Matrix[T], scalar: Matrix[T]) -> Matrix[T]:
    own, factor = matrix._beside(scalar)
    return matrix._with_entries(scaled(own, factor.part(factor.data[0, 0, ...]), "*"))


class Evaluation(Generic[T]):
    """Each part is computed once. ``known`` takes the values of θ and the variables as they are found.

    On symbols nothing can be compared, so the star, Tr and λ are their sums over powers.
    """

    def __init__(self, values: Values[T]) -> None:
        self.values = values
        self.known: dict[Node, Matrix[T]] = {**values.tables}
        self.stars_exist = False
        """Whether the theorem says so, and a cycle above 𝟙 can only be rounding."""
        self._results: dict[Hashable, Matrix[T]] = {}
        self._powers: dict[Hashable, list[Matrix[T]]] = {}
        self._seen: dict[int, tuple[Node, int, list[str]]] = {}
        self._numbers: dict[Node, int] = {}

    def _key(self, node: Node, at: Mapping[str, int]) -> Hashable:
        """Equal for equal formulas at equal values of their indices, and quick to hash."""
        if id(node) not in self._seen:
            indices = [index for part in subformulas(node) for index in _own_indices(part)]
            number = self._numbers.setdefault(node, len(self._numbers))
            self._seen[id(node)] = node, number, list(dict.fromkeys(indices))
        _, number, indices = self._seen[id(node)]
        return number, *map(at.get, indices)

    def value(self, node: Node, at: Mapping[str, int] | None = None) -> Matrix[T]:
        at = at or self.values.sizes
        if isinstance(node, Letter | Numeral) and node in self.known:
            return self.known[node]
        if (key := self._key(node, at)) not in self._results:
            self._results[key] = self._computed(node, at)
        return self._results[key]

    def assign(self, members: Sequence[Node], stacked: Matrix[T]) -> None:
        """Give these variables their parts of one column."""
        start = 0
        for member in members:
            end = start + self.values.length(member.shape.rows)
            self.known[member], start = stacked[start:end], end

    def _whole(self, count: Count, at: Mapping[str, int], node: Node, least: int = 0) -> int:
        for size in (letter for letter in count.letters if letter not in at):
            self.values.length(Count.of(size))
        if (value := count.value(at)).denominator != 1 or not least <= value <= MOST_STEPS:
            raise TropicalError(
                f"In {shown(node).text}, {count} comes to {value}. It must be a whole number from "
                f"{least} to {MOST_STEPS}: check the limits of the sum."
            )
        return int(value)

    def _inside(self, node: Defined, at: Mapping[str, int]) -> Mapping[str, int]:
        return {**at, node.index: self._whole(node.at, at, node)} if node.index else at

    def _onto(self, node: Node, right: Matrix[T], at: Mapping[str, int]) -> Matrix[T]:
        """node ⊗ right. Onto a vector, all the powers of a matrix together cost one matrix product."""
        if isinstance(node, Defined) and node.index:
            return self._onto(node.body, right, self._inside(node, at))
        if isinstance(node, Chain) and not node.scalars and _has_power(node):
            return reduce(
                lambda x, factor: self._onto(factor, x, at), reversed(node.factors), right
            )
        if isinstance(node, Exponentiated):
            powers = self._powers.setdefault((self._key(node.body, at), id(right)), [right])
            exponent = self._whole(Count.of(node.top.value(at) / node.bottom.value(at)), at, node)
            while len(powers) <= exponent:
                powers.append(self.value(node.body, at) @ powers[-1])
            return powers[exponent]
        # The right factor is kept by the result that it came from, so its id stays its own.
        if (key := (self._key(node, at), id(right), "onto")) not in self._results:
            self._results[key] = self.value(node, at) @ right
        return self._results[key]

    def _raised(self, base: Node, exponent: Fraction, at: Mapping[str, int]) -> Matrix[T]:
        scalar = self.value(base, at)
        if exponent < 0:
            if zeros_in(scalar).any() and base not in self.values.uppers:
                raise zero_has_no_inverse(
                    self.values.semifield.name, f", but {shown(base).text} is 𝟘"
                )
            scalar = scalar.conjugate()
        if abs(exponent) == 1:
            return scalar
        power = self.values.scalar(Element(self.values.semifield, scalar[0, 0]) ** abs(exponent))
        own = power._entries
        return power._with_entries(
            Entries(own.ops, own.data, own.scale.blurred(scalar._entries.blur))
        )

    def _chain(self, node: Chain, at: Mapping[str, int]) -> Matrix[T]:
        scalars = [self._raised(base, exponent, at) for base, exponent in node.scalars]
        if not node.factors and node.shape == SCALAR and scalars:
            return reduce(lambda x, y: x @ y, scalars)
        result = (
            self.value(node.factors[-1], at)
            if node.factors
            else self.values.identity(node.shape.rows)
        )
        for factor in reversed(node.factors[:-1]):
            result = self._onto(factor, result, at)
        return reduce(_scaled, scalars, result)

    def _all_powers(self, body: Node, at: Mapping[str, int]) -> list[Matrix[T]]:
        """From I to Aⁿ."""
        exponents = range(self.values.length(body.shape.rows) + 1)
        return [self.value(Exponentiated(body.shape, body, Count.of(k)), at) for k in exponents]

    def _star(self, body: Node, at: Mapping[str, int]) -> Matrix[T]:
        if self.values.symbolic:
            return reduce(add, self._all_powers(body, at)[:-1])
        matrix = self.value(body, at)
        if self.stars_exist and matrix._entries.ops.rounds and not matrix.star_exists():
            matrix = matrix / matrix.spectral_radius()
        try:
            return matrix.star()
        except DivergenceError as error:
            error.args = (f"{shown(body).text} has no star. {error}",)
            raise

    def _applied(self, node: Applied, at: Mapping[str, int]) -> Matrix[T]:
        body, values = self.value(node.body, at), self.values
        if node.operation in ("conjugate", "transpose"):
            return body.conjugate() if node.operation == "conjugate" else body.T
        if node.operation == "star":
            return self._star(node.body, at)
        if node.operation == "tr":
            return values.scalar(body.trace())
        if node.operation == "λ" and not values.symbolic:
            return values.scalar(body.spectral_radius())
        traces = enumerate((x.trace() for x in self._all_powers(node.body, at)[1:]), 1)
        roots = ((x, Fraction(1, k if node.operation == "λ" else 1)) for k, x in traces)
        return reduce(
            add, (values.scalar(Element(values.semifield, x) ** root) for x, root in roots)
        )

    def _series(self, node: Series, at: Mapping[str, int]) -> Matrix[T]:
        first, last = (self._whole(end, at, node, -MOST_STEPS) for end in (node.first, node.last))
        places = [{**at, node.index: k} for k in range(first, last + 1)]
        if node.present is not None:
            places = [
                place for place in places if not zeros_in(self.value(node.present, place)).any()
            ]
        terms = [self.value(node.body, place) for place in places] or [
            self.values.zeros(node.shape)
        ]
        return reduce(Matrix.meet if node.least else add, terms)

    def _computed(self, node: Node, at: Mapping[str, int]) -> Matrix[T]:
        match node:
            case Letter(shape):  # An absent bound.
                return self.values.zeros(shape)
            case Numeral(_, value):
                return self.values.scalar(plain_numeral(value))
            case Units(shape):
                return self.values.units(shape)
            case Total(shape, terms):
                return reduce(add, [self.value(x, at) for x in terms] or [self.values.zeros(shape)])
            case Chain():
                return self._chain(node, at)
            case Applied():
                return self._applied(node, at)
            case Exponentiated(shape, body, top, bottom):
                if not bottom.value(at):
                    raise TropicalError(
                        f"In {shown(node).text}, {bottom} comes to 0. Check the limits."
                    )
                if shape == SCALAR:
                    return self._raised(body, top.value(at) / bottom.value(at), at)
                return self._onto(node, self.value(Chain(shape), at), at)
            case Series():
                return self._series(node, at)
            case Entry(shape, body, indices):
                places = iter(at[index] - 1 for index in indices)
                i, j = (0 if size == SINGLE else next(places) for size in body.shape)
                return self.value(body, at)[i : i + 1, j : j + 1]
            case Defined():
                return self.value(node.body, self._inside(node, at))
        assert isinstance(node, Blocks)
        return Matrix.block([[self.value(block, at) for block in row] for row in node.rows])

    def is_at_most_one(self, node: Node) -> bool:
        """By the rule for ties. Tr A ≤ 𝟙 says that A has a star, which is quicker to find out."""
        if isinstance(node, Applied) and node.operation == "Tr":
            return bool(self.value(node.body).star_exists())
        return bool(self.value(node) <= self.values.units(SCALAR))


def _own_indices(node: Node) -> list[str]:
    if isinstance(node, Exponentiated):
        return node.top.letters + node.bottom.letters
    if isinstance(node, Series):
        return node.first.letters + node.last.letters
    if isinstance(node, Defined):
        return node.at.letters
    return list(node.indices) if isinstance(node, Entry) else []


def _has_power(node: Chain) -> bool:
    return any(isinstance(factor, Exponentiated) for factor in node.factors)
