"""What a tree means as a formula in matrices, and which of its sizes must be equal."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from tropical._algebra.rationals import HALF
from tropical._errors import TropicalError
from tropical._symbolic.parsing.grammar import Syntax, is_relation
from tropical._symbolic.vectors.counts import SCALAR, SINGLE, Count, Shape
from tropical._symbolic.vectors.tree import (
    UNIT,
    Defined,
    Letter,
    Node,
    Numeral,
    Series,
    Total,
    Units,
    around,
    conjugate,
    exponentiated,
    identity,
    raised,
    star,
    times,
    total,
    transpose,
    vanishes,
)

MOST_MATRIX_POWER = 1000


class Comparison(NamedTuple):
    """left ≤ right, or an ``equation``, as it was written."""

    left: Node
    right: Node
    label: str
    equation: bool = False


class Sizes:
    """Each side of each letter starts with a size of its own. Those that must be equal are joined."""

    def __init__(self) -> None:
        self._own: dict[Hashable, Count] = {}
        self._joined: dict[Count, Count] = {}

    def _root(self, size: Count) -> Count:
        while size in self._joined:
            size = self._joined[size]
        return size

    def of(self, key: Hashable) -> Count:
        return self._root(self._own.setdefault(key, Count.of(f"#{len(self._own)}")))

    def join(self, first: Count, second: Count) -> bool:
        """Whether they can be equal. Only a size without a name gives way."""
        named, unnamed = sorted(map(self._root, (first, second)), key=_is_unnamed)
        if named != unnamed and _is_unnamed(unnamed) and named != SINGLE:
            self._joined[unnamed] = named
        return self._root(first) == self._root(second)

    def unnamed(self) -> list[Count]:
        return list(dict.fromkeys(filter(_is_unnamed, map(self._root, self._own.values()))))


def _is_unnamed(size: Count) -> bool:
    return str(size).startswith("#")


def _is_unit(tree: Syntax) -> bool:
    return tree.kind == "𝟙" or (tree.kind == "number" and tree.labels == ("1",))


def _count_in(text: str, place: Syntax) -> Count:
    """A limit of an index, such as n-1."""
    terms = re.findall(r"([-+]?)(\d{0,3})([a-z]?)", text)[:-1]
    if "".join(map("".join, terms)) != text or not all(digits or x for _, digits, x in terms):
        raise place.error(f"{text} cannot be read as a limit. Write it like 0, n or n-1.")
    parts = (Count.of(letter or 1) * int(sign + (digits or "1")) for sign, digits, letter in terms)
    return sum(parts, Count())


class MatrixMeaning:
    """Reads trees twice: first to join the sizes, and once those have names, for the formulas.

    Args:
        vectors: The names of the columns.
        matrices: The names of the matrices.
        known: Formulas that have names already.
        sizes: The letters of their sizes.
    """

    def __init__(
        self,
        vectors: list[str],
        matrices: list[str],
        known: Mapping[str, Node],
        sizes: Sequence[str] = (),
    ) -> None:
        self._vectors, self._matrices, self._known = vectors, matrices, known
        self.sizes = Sizes()
        self.has_bare_one = False
        self._counters = list(sizes)

    def letter(self, name: str) -> Letter:
        rows = self.sizes.of((name, 0)) if name in (*self._vectors, *self._matrices) else SINGLE
        columns = self.sizes.of((name, 1)) if name in self._matrices else SINGLE
        return Letter(Shape(rows, columns), name)

    def _name(self, tree: Syntax) -> Node:
        (name,) = tree.labels
        stem, _, subscript = name.partition("_")
        if name in self._known:
            return self._known[name]
        if isinstance(family := self._known.get(stem), Defined) and family.index and subscript:
            return replace(family, at=self._checked(_count_in(subscript, tree), tree))
        if name == "I" and name not in (*self._vectors, *self._matrices):
            return identity(self.sizes.of(tree))
        if name in self._counters or (subscript and subscript in self._counters):
            raise tree.error("an index counts powers here, so it belongs in an exponent.")
        whole = stem if subscript else name.rstrip("0123456789")
        declared = (*self._vectors, *self._matrices)
        if whole in declared and name not in declared:
            raise tree.error(
                f"{name} would be a new scalar, and no entry of {whole}. Pick an entry out with a "
                f"vector, as in e⁻{whole}, or rename the scalar."
            )
        return self.letter(name)

    def _units(self, tree: Syntax) -> Node:
        return Units(Shape(self.sizes.of(tree), SINGLE))

    def _alike(self, trees: tuple[Syntax, ...], verb: str) -> list[Node]:
        """Formulas of one shape. Beside a column, 1 is the vector of units."""
        fixed = [(x, self.formula(x)) for x in trees if not _is_unit(x) and x.kind != "𝟘"]
        for (first, left), (second, right) in pairwise(fixed):
            if not all(map(self.sizes.join, left.shape, right.shape)):
                remedy = "Check which names are vectors, and write t1 for the vector full of t."
                raise self._mismatch(first, left, second, right, verb, remedy)
        shape, read = (fixed[0][1].shape if fixed else SCALAR), dict(fixed)
        for tree in (x for x in trees if x not in read):
            if tree.kind == "𝟘":
                read[tree] = Total(shape)
            elif shape != SCALAR and SINGLE not in shape:
                raise tree.error("1 is a scalar or a vector. For the identity matrix, write I.")
            else:
                read[tree] = self.formula(tree) if shape == SCALAR else Units(shape)
        return [read[tree] for tree in trees]

    def _mismatch(
        self, first: Syntax, left: Node, second: Syntax, right: Node, verb: str, remedy: str
    ) -> TropicalError:
        sizes = " of another size" if left.shape.noun == right.shape.noun else ""
        return second.error(
            f"{first.text} is {left.shape.noun} and {second.text} is {right.shape.noun}{sizes}, so "
            f"they cannot be {verb}. {remedy}"
        )

    def _product(self, tree: Syntax) -> Node:
        result: Node = UNIT
        last = tree.parts[0]
        for sign, part, after in zip(tree.labels, tree.parts, (*tree.labels[1:], "*"), strict=True):
            if _is_unit(part) and "/" not in (sign, after):
                factor = self._units(part)
            else:
                factor = UNIT if _is_unit(part) and after == "/" else self.formula(part)
            if sign == "/":
                factor = self._scalar_power(part, factor, Fraction(-1))
            is_scaling = SCALAR in (result.shape, factor.shape)
            if not is_scaling and not self.sizes.join(result.shape.columns, factor.shape.rows):
                before = replace(tree, end=last.end)
                remedy = "Check the order, and write x⁻ or xᵀ for a row."
                raise self._mismatch(before, result, part, factor, "multiplied", remedy)
            result, last = times(result, factor), part
        return result

    def _scalar_power(self, tree: Syntax, base: Node, exponent: Fraction) -> Node:
        if base.shape != SCALAR:
            raise tree.error(
                f"{tree.text} is {base.shape.noun}, so it has no inverse and no root. Write its "
                "conjugate as x⁻ or x^{-}."
            )
        if vanishes(base) and exponent < 0:
            raise tree.error("this divides by the zero element.")
        return raised(base, exponent)

    def _square(self, tree: Syntax, purpose: str) -> Node:
        node = self.formula(tree)
        if SINGLE in node.shape or not self.sizes.join(*node.shape):
            remedy = " For a product, leave the * out." if purpose == "the star" else ""
            raise tree.error(
                f"{purpose} needs a square matrix, but {tree.text} is {node.shape.noun}"
                f"{'' if SINGLE in node.shape else ' that need not be square'}.{remedy}"
            )
        return node

    def _checked(self, count: Count, tree: Syntax) -> Count:
        if strangers := [letter for letter in count.letters if letter not in self._counters]:
            raise tree.error(f"{strangers[0]} is no index and no size here. Write a number.")
        return count

    def _count(self, tree: Syntax) -> tuple[Count, Count]:
        """An exponent, as a quotient."""
        if tree.kind in ("number", "name"):
            value = tree.number if tree.kind == "number" else tree.labels[0]
            return self._checked(Count.of(value), tree), SINGLE
        parts = list(map(self._count, tree.parts))
        signed = list(zip(tree.labels, parts, strict=False))
        if tree.kind == "sum" and all(bottom == SINGLE for _, bottom in parts):
            return sum((top * (-1 if x == "-" else 1) for x, (top, _) in signed), Count()), SINGLE
        sides = list(zip(*(pair[::-1] if x == "/" else pair for x, pair in signed), strict=True))
        if tree.kind != "product" or any(sum(bool(x.letters) for x in side) > 1 for side in sides):
            raise tree.error("an exponent is written like 2, (1/2), k-1 or 1/(k+2).")
        top, bottom = (
            reduce(lambda x, y: x * y.constant, sorted(side, key=lambda x: not x.letters))
            for side in sides
        )
        if bottom == Count():
            raise tree.error("this divides by zero.")
        return (top, bottom) if bottom.letters else (top * (1 / bottom.constant), SINGLE)

    def _power(self, tree: Syntax) -> Node:
        base, place = tree.parts
        (top, bottom), node = self._count(place), self.formula(base)
        if not top.letters and not bottom.letters:
            whole = top.denominator == 1 and top.constant >= 0
            if SINGLE in node.shape or not whole:
                return self._scalar_power(base, node, top.constant)
            if top.constant > MOST_MATRIX_POWER:
                raise place.error(f"the limit on a power of a matrix is {MOST_MATRIX_POWER}.")
        return exponentiated(
            node if node.shape == SCALAR else self._square(base, "a power"), top, bottom
        )

    def _series(self, tree: Syntax) -> Node:
        (index,) = tree.labels
        if not tree.scope.extent or not self._known:
            raise tree.error(
                "a problem in vectors takes no sum over an index. Write it with vectors, as in 1ᵀx."
            )
        if index in self._counters or index in self._known:
            raise tree.error(f"the name {index} is in use here. Choose another index.")
        limits = (_count_in(text, tree) for text in (tree.scope.first, tree.scope.extent))
        first, last = (self._checked(limit, tree) for limit in limits)
        self._counters.append(index)
        body = self.formula(tree.parts[0])
        self._counters.pop()
        return Series(body.shape, body, index, first, last)

    def formula(self, tree: Syntax) -> Node:
        if is_relation(tree):
            raise tree.error("expected a formula, but this is a condition or a list.")
        match tree.kind:
            case "name":
                return self._name(tree)
            case "number" if not _is_unit(tree):
                return Numeral(SCALAR, tree.number)
            case "number" | "𝟙":
                self.has_bare_one |= tree.kind == "number"
                return UNIT
            case "𝟘":
                return Total(SCALAR)
            case "sum":
                return total(self._alike(tree.parts, "added"))
            case "product":
                return self._product(tree)
            case "power":
                return self._power(tree)
            case "sqrt":
                return self._scalar_power(tree.parts[0], self.formula(tree.parts[0]), HALF)
            case "root" if tree.parts[1].number:
                inside, degree = tree.parts
                return self._scalar_power(inside, self.formula(inside), 1 / degree.number)
            case "conjugate" | "transpose":
                (inside,) = tree.parts
                node = self._units(inside) if _is_unit(inside) else self.formula(inside)
                return conjugate(node) if tree.kind == "conjugate" else transpose(node)
            case "star":
                return star(self._square(tree.parts[0], "the star"))
            case "tr" | "Tr" | "λ" as operation:
                return around(operation, self._square(tree.parts[0], operation))
            case "⊕ over" | "sum over":
                return self._series(tree)
        raise tree.error("this is ordinary notation. A problem in vectors is written with ⊕.")

    def shaped(self, tree: Syntax, shape: Shape) -> Node:
        node = self._units(tree) if _is_unit(tree) and shape != SCALAR else self.formula(tree)
        if not all(map(self.sizes.join, node.shape, shape)):
            raise tree.error(
                f"expected {shape.noun} of the problem's size, but this is {node.shape.noun}."
            )
        return node

    def comparisons(self, tree: Syntax) -> list[Comparison]:
        if tree.kind == "and":
            return [each for part in tree.parts for each in self.comparisons(part)]
        if tree.kind != "chain":
            raise tree.error("expected a constraint such as Bx ≤ x, without 'or' and 'for all'.")
        found = []
        for sign, pair in zip(tree.labels[1:], pairwise(tree.parts), strict=True):
            left, right = self._alike(pair, "compared")[:: -1 if sign == ">=" else 1]
            whole = (
                tree
                if len(tree.parts) == 2
                else replace(tree, start=pair[0].start, end=pair[1].end)
            )
            found.append(Comparison(left, right, whole.text, sign == "="))
        return found
