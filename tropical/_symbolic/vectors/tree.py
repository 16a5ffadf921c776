"""The nodes of a formula in matrices, and the ways to build one that simplify it as an author would."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Literal, TypeAlias

from tropical._errors import TropicalError
from tropical._publishing import Recipe
from tropical._symbolic.vectors.counts import SCALAR, SINGLE, Count, Shape

MOST_TERMS = 400

Operation: TypeAlias = Literal["conjugate", "transpose", "star", "tr", "Tr", "λ"]


@dataclass(frozen=True, eq=False)
class Node:
    """Nodes that are built alike are equal. Each keeps its hash, as formulas share their parts."""

    shape: Shape

    def __reduce__(self) -> Recipe:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def _hash(self) -> int:
        return hash(self.__reduce__())

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Node) or self._hash != other._hash:
            return False
        return self is other or self.__reduce__() == other.__reduce__()

    def parts(self) -> "tuple[Node, ...]":
        return ()


@dataclass(frozen=True, eq=False)
class Letter(Node):
    name: str


@dataclass(frozen=True, eq=False)
class Numeral(Node):
    value: Fraction


@dataclass(frozen=True, eq=False)
class Units(Node):
    """A column or a row of 𝟙."""


@dataclass(frozen=True, eq=False)
class Total(Node):
    """⊕ of the terms. Without any it is 𝟘."""

    terms: tuple[Node, ...] = ()

    def parts(self) -> tuple[Node, ...]:
        return self.terms


@dataclass(frozen=True, eq=False)
class Chain(Node):
    """Powers of scalars, which commute, times factors, which do not. Without any it is I, or 𝟙."""

    scalars: tuple[tuple[Node, Fraction], ...] = ()
    factors: tuple[Node, ...] = ()

    def parts(self) -> tuple[Node, ...]:
        return (*(base for base, _ in self.scalars), *self.factors)


@dataclass(frozen=True, eq=False)
class Wrapper(Node):
    """A node with one part."""

    body: Node

    def parts(self) -> tuple[Node, ...]:
        return (self.body,)


@dataclass(frozen=True, eq=False)
class Applied(Wrapper):
    operation: Operation


@dataclass(frozen=True, eq=False)
class Exponentiated(Wrapper):
    """The body to the power top/bottom. That of a matrix is whole."""

    top: Count
    bottom: Count = SINGLE


@dataclass(frozen=True, eq=False)
class Series(Wrapper):
    """⊕ of the body as the index runs, or its ``least`` value; only where ``present`` is not 𝟘."""

    index: str
    first: Count
    last: Count
    least: bool = False
    present: Node | None = None


@dataclass(frozen=True, eq=False)
class Entry(Wrapper):
    """The entry of a vector or a matrix at these indices, which count from 1."""

    indices: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Defined(Wrapper):
    """A name for the body. If the body has an ``index``, this is its value ``at`` one place."""

    name: str
    index: str = ""
    at: Count = SINGLE


@dataclass(frozen=True, eq=False)
class Blocks(Node):
    rows: tuple[tuple[Node, ...], ...]

    def parts(self) -> tuple[Node, ...]:
        return tuple(block for row in self.rows for block in row)


UNIT = Chain(SCALAR)


def identity(size: Count) -> Node:
    return Chain(Shape(size, size))


def vanishes(node: Node) -> bool:
    return isinstance(node, Total) and not node.terms


def is_identity(node: Node) -> bool:
    return isinstance(node, Chain) and not node.parts()


def is_applied(node: Node, operation: Operation) -> bool:
    return isinstance(node, Applied) and node.operation == operation


def summands(node: Node) -> tuple[Node, ...]:
    return node.terms if isinstance(node, Total) else (node,)


def total(terms: Iterable[Node], shape: Shape = SCALAR) -> Node:
    """⊕, flat and without repeats. The ``shape`` is that of an empty sum."""
    given = list(terms)
    flat = tuple(dict.fromkeys(part for term in given for part in summands(term)))
    return flat[0] if len(flat) == 1 else Total(given[0].shape if given else shape, flat)


def as_chain(node: Node) -> Chain:
    """Any node as its scalars and its other factors. A product such as q⁻A p counts as one scalar."""
    if isinstance(node, Chain) and not (node.shape == SCALAR and node.factors):
        return node
    if node.shape == SCALAR:
        return Chain(SCALAR, ((node, Fraction(1)),))
    return Chain(node.shape, (), (node,))


def _assembled(
    shape: Shape, scalars: Iterable[tuple[Node, Fraction]], rest: Sequence[Node]
) -> Node:
    merged: dict[Node, Fraction] = {}
    for base, exponent in scalars:
        merged[base] = merged.get(base, Fraction(0)) + exponent
    kept = tuple(pair for pair in merged.items() if pair[1])
    if shape == SCALAR and len(kept) == 1 and kept[0][1] == 1:
        return kept[0][0]
    return rest[0] if len(rest) == 1 and not kept else Chain(shape, kept, tuple(rest))


def times(*factors: Node) -> Node:
    """⊗ of factors whose shapes fit. Each run from a row to a column becomes a scalar."""
    scalars: list[tuple[Node, Fraction]] = []
    rest: list[Node] = []
    wide = [factor.shape for factor in factors if factor.shape != SCALAR] or [SCALAR]
    shape = Shape(wide[0].rows, wide[-1].columns)
    if any(map(vanishes, factors)):
        return Total(shape)
    for chain in map(as_chain, factors):
        scalars += chain.scalars
        for factor in chain.factors:
            if not (is_applied(factor, "star") and rest[-1:] == [factor]):
                rest.append(factor)
            starts = [k for k, earlier in enumerate(rest) if earlier.shape.rows == SINGLE]
            if starts and factor.shape.columns == SINGLE:
                rest, run = rest[: starts[-1]], tuple(rest[starts[-1] :])
                if not all(isinstance(x, Units) for x in run):
                    scalars.append((Chain(SCALAR, (), run), Fraction(1)))
    return _assembled(shape, scalars, rest)


def raised(scalar: Node, exponent: Fraction | int) -> Node:
    """A rational power of a scalar."""
    if vanishes(scalar) and exponent > 0:
        return scalar
    return _assembled(
        SCALAR, ((base, own * exponent) for base, own in as_chain(scalar).scalars), ()
    )


def exponentiated(body: Node, top: Count, bottom: Count = SINGLE) -> Node:
    """A power whose exponent may depend on an index."""
    if body.shape == SCALAR and not top.multiples and not bottom.multiples:
        return raised(body, top.constant / bottom.constant)
    if is_identity(body) or top == bottom:
        return body
    scale = top.denominator * bottom.denominator
    return Exponentiated(body.shape, body, top * scale, bottom * scale)


def transpose(node: Node) -> Node:
    shape = node.shape.turned
    if node.shape == SCALAR:
        return node
    if isinstance(node, Units):
        return Units(shape)
    if isinstance(node, Total):
        return total(map(transpose, node.terms), shape)
    if isinstance(node, Chain):
        return _assembled(shape, node.scalars, [transpose(x) for x in reversed(node.factors)])
    if isinstance(node, Applied) and node.operation == "transpose":
        return node.body
    return Applied(shape, node, "transpose")


def conjugate(node: Node) -> Node:
    """The transpose with every entry inverted, except 𝟘."""
    shape, chain = node.shape.turned, as_chain(node)
    if node.shape == SCALAR:
        return raised(node, -1)
    if isinstance(node, Units) or vanishes(node) or is_identity(node):
        return transpose(node)
    if isinstance(node, Blocks):
        return blocks([list(map(conjugate, column)) for column in zip(*node.rows, strict=True)])
    if chain.scalars:
        scalars, rest = (
            _assembled(SCALAR, chain.scalars, ()),
            _assembled(node.shape, (), chain.factors),
        )
        return times(raised(scalars, -1), conjugate(rest))
    if isinstance(node, Applied) and node.operation == "conjugate":
        return node.body
    if isinstance(node, Applied) and node.operation == "transpose":
        return transpose(conjugate(node.body))
    return Applied(shape, node, "conjugate")


def star(node: Node) -> Node:
    if vanishes(node) or is_identity(node):
        return identity(node.shape.rows)
    return node if is_applied(node, "star") else Applied(node.shape, node, "star")


def _has_no_cycle(node: Node) -> bool:
    """Whether it is made of blocks, which in some order are 𝟘 on and below the diagonal."""
    if isinstance(node, Defined):
        return _has_no_cycle(node.body)
    if not isinstance(node, Blocks):
        return False
    live = set(range(len(node.rows)))
    while ends := {i for i in live if all(vanishes(node.rows[i][j]) for j in live)}:
        live -= ends
    return not live


def around(operation: Literal["tr", "Tr", "λ"], node: Node) -> Node:
    """What the cycles of a square matrix weigh: tr A, Tr A = tr A ⊕ … ⊕ tr Aⁿ, or λ(A)."""
    chain = as_chain(node)
    if vanishes(node) or _has_no_cycle(node):
        return Total(SCALAR)
    if is_identity(node):
        return UNIT
    if operation == "Tr":
        return Applied(SCALAR, node, operation)
    scalars = _assembled(SCALAR, chain.scalars, ())
    for k, factor in enumerate(chain.factors):
        if factor.shape.rows == SINGLE:  # The matrix is a column times a row.
            return times(scalars, *chain.factors[k:], *chain.factors[:k])
    if chain.scalars:
        return times(scalars, around(operation, _assembled(node.shape, (), chain.factors)))
    return Applied(SCALAR, node, operation)


def blocks(rows: Sequence[Sequence[Node]]) -> Node:
    height = sum((row[0].shape.rows for row in rows), Count())
    shape = Shape(height, sum((block.shape.columns for block in rows[0]), Count()))
    if all(vanishes(block) for row in rows for block in row):
        return Total(shape)
    return rows[0][0] if shape == rows[0][0].shape else Blocks(shape, tuple(map(tuple, rows)))


def subformulas(*roots: Node) -> Iterator[Node]:
    """Every part of the formulas once, each after its own parts."""
    seen: set[Node] = set()

    def visit(node: Node) -> Iterator[Node]:
        if node not in seen:
            seen.add(node)
            for part in node.parts():
                yield from visit(part)
            yield node

    return (node for root in roots for node in visit(root))


def letters_in(*roots: Node) -> list[Letter]:
    return [node for node in subformulas(*roots) if isinstance(node, Letter)]


def star_conditions(*roots: Node) -> list[Node]:
    """The stars in the formulas exist just when these are at most 𝟙. Inner ones come first."""
    marked = (x for x in subformulas(*roots) if isinstance(x, Applied))
    return [around("Tr", x.body) for x in marked if x.operation == "star"]


def mentions(node: Node, letters: Collection[Node]) -> bool:
    return any(letter in letters for letter in letters_in(node))


def replaced(node: Node, change: Callable[[Node], Node | None]) -> Node:
    """The formula in which each outermost part that has a ``change`` is changed."""
    if (changed := change(node)) is not None:
        return changed
    parts = [replaced(part, change) for part in node.parts()]
    if tuple(parts) == node.parts():
        return node
    match node:
        case Total():
            return total(parts)
        case Chain(_, scalars, factors):
            powers = [raised(base, e) for base, (_, e) in zip(parts, scalars, strict=False)]
            return times(*powers, *(parts[len(scalars) :] if factors else [Chain(node.shape)]))
        case Applied(operation="conjugate" | "transpose" | "star" as operation):
            return {"conjugate": conjugate, "transpose": transpose, "star": star}[operation](*parts)
        case Applied(operation="tr" | "Tr" | "λ" as operation):
            return around(operation, *parts)
        case Blocks(_, rows):
            return blocks([[replaced(block, change) for block in row] for row in rows])
    assert isinstance(node, Wrapper)
    return replace(node, body=parts[0])


def multiplied_out(node: Node, letters: Collection[Node]) -> list[Node]:
    """The terms of the formula, once the sums that mention these letters are multiplied out."""
    if not mentions(node, letters):
        return [] if vanishes(node) else [node]
    if isinstance(node, Total):
        return [term for part in node.terms for term in multiplied_out(part, letters)]
    if isinstance(node, Applied) and node.operation == "tr":
        return [around("tr", term) for term in multiplied_out(node.body, letters)]
    if not isinstance(node, Chain):
        return [node]
    # In a linear order, (x ⊕ y)^r = x^r ⊕ y^r for r > 0.
    choices = [
        [raised(term, e) for term in (multiplied_out(base, letters) if e > 0 else [base])]
        for base, e in node.scalars
    ]
    choices += [multiplied_out(factor, letters) for factor in node.factors] or [[Chain(node.shape)]]
    terms = []
    for chosen in product(*choices):
        terms.append(times(*chosen))
        if len(terms) > MOST_TERMS:
            raise TropicalError(
                f"The problem multiplies out to more than {MOST_TERMS} terms, which is the limit. "
                "Use fewer sums of variables in one product."
            )
    return terms
