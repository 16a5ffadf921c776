"""What a tree means in tropical notation, and what all notations share."""

import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import pairwise
from math import prod
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, Union

from tropical._algebra.rationals import HALF
from tropical._symbolic.families import Axis, atom_in_scope, carries, over, power
from tropical._symbolic.formula import (
    ONE,
    ZERO,
    Atom,
    Formula,
    Member,
    Span,
    Symbol,
    is_empty_sum,
    product_of,
    sum_of,
)
from tropical._symbolic.numerals import numeral
from tropical._symbolic.parsing.grammar import Syntax, descendants, is_relation, unbound_members
from tropical._symbolic.parsing.ranges import IndexRange
from tropical._symbolic.relations import ALWAYS, NEVER, Inequality, Relation, all_of, any_of

if TYPE_CHECKING:
    import sympy

Scalar: TypeAlias = Union[Fraction, "sympy.Expr"]
"""An ordinary real number, as an exponent is. In SymPy's form it has positive symbols in it."""

_LONGEST_BITS = 4000
_HIGHEST_POWER = 64
_MOST_WEIGHT_PARTS = 200


class Raised(NamedTuple):
    """One factor of a product, and the place of its exponent."""

    base: Formula
    exponent: Scalar
    place: Syntax


def is_rest_of_alpha(exponent: Scalar) -> bool:
    """Whether this is 1 − α."""
    return not isinstance(exponent, Fraction) and str(1 - exponent) in ("α", "alpha")


class Meaning(ABC):
    """Reads trees. It keeps the indices in scope, and the text of each inequality."""

    _is_typeset = True
    """Whether the text may have been copied from print."""

    def __init__(self, variables: Collection[str] = (), weights: bool = True) -> None:
        self._variables, self._takes_weights = variables, weights
        self._binders: list[Syntax] = []
        self._weights: dict[str, Atom] = {}
        self.ranges: dict[Axis, IndexRange] = {}
        """The ranges that were typed."""
        self.labels: dict[Inequality, str] = {}

    @abstractmethod
    def _value(self, node: Syntax) -> Formula: ...

    @abstractmethod
    def _at_most(self, left: Formula, right: Formula) -> Inequality:
        """What <= says."""

    def formula(self, node: Syntax) -> Formula:
        if is_relation(node):
            raise node.error("expected a formula, but this is a condition or a list.")
        if node.kind == "name":
            return Symbol(self._atom(node))
        if node.kind in ("𝟙", "𝟘"):
            return ONE if node.kind == "𝟙" else ZERO
        return self._value(node)

    def relation(self, node: Syntax) -> Relation:
        if node.kind in ("and", "or"):
            if self._is_typeset and "," in node.labels:
                self._warn_of_shared_bounds(node)
            return (all_of if node.kind == "and" else any_of)(map(self.relation, node.parts))
        if node.kind in ("always", "never"):
            return ALWAYS if node.kind == "always" else NEVER
        if node.kind == "for all":
            with self._binding(node):
                return self.relation(node.parts[0])
        if node.kind != "chain":
            raise node.error("expected a condition with <=, >= or =, but this is a formula.")
        links: list[Relation] = []
        sides = [(part, self.formula(part)) for part in node.parts]
        for sign, ((first, left), (last, right)) in zip(
            node.labels[1:], pairwise(sides), strict=True
        ):
            own = [self._at_most(left, right)] if sign != ">=" else []
            own += [self._at_most(right, left)] if sign != "<=" else []
            text = node.text if len(sides) == 2 else node.source[first.start : last.end].strip()
            self.labels |= dict.fromkeys(own, text)
            links += own
        return all_of(links)

    def _atom(self, node: Syntax) -> Atom:
        (name,) = node.labels
        if name in self._indices:
            raise node.error(f"{name} is an index here. Use it in a subscript, as in r_{name}.")
        atom = atom_in_scope(name, self._indices)
        if atom.meaning is None and any(carries(name, index) for index in self._indices):
            raise node.error(
                f"only one index of {name} is bound here. Bind both, as in max_{{i,j}}(c_ij), or "
                "give the members one index."
            )
        if name in self._variables and atom.meaning is not None:
            raise node.error(f"{name} is a variable, so it cannot carry an index. Rename one.")
        return atom

    @contextmanager
    def _binding(self, node: Syntax) -> Iterator[None]:
        self._refuse_odd_members(node.parts[0], node.labels)
        for index in node.labels:
            if index in self._indices or index in self._variables or node.labels.count(index) > 1:
                raise node.error(f"the name {index} is in use here. Choose another index.")
            if not (members := unbound_members(node.parts[0], index)):
                raise node.error(f"nothing here has the index {index}. Write members as r_{index}.")
            self._require_one_extent(node, index, members)
        self._binders.append(node)
        for extent in (binder.scope.extent for binder in self._binders):
            if extent in self._indices or extent in self._variables:
                raise node.error(
                    f"a range ends at {extent}, which is an index or a variable, but an index runs "
                    "over all members of its lists. Compute such a sum first, and give it as a family."
                )
            if atom_in_scope(extent, self._indices).meaning is not None:
                raise node.error(
                    f"the range {extent} changes with an index, but an index runs over all members "
                    "of its lists. Compute such a sum first, and give it as a family."
                )
        yield
        self._binders.pop()

    @property
    def _indices(self) -> list[str]:
        """Those in scope."""
        return [index for binder in self._binders for index in binder.labels]

    def _refuse_odd_members(self, body: Syntax, indices: Sequence[str]) -> None:
        """r_i1 and a_ijk look like members, and would be read as plain names."""
        bound = "".join([*self._indices, *indices])
        for node in (x for x in descendants(body) if x.kind == "name"):
            (name,) = node.labels
            looks_indexed = re.fullmatch(rf".+_(?=.*[{bound}])[0-9ijk{bound}]{{2,3}}", name)
            is_member = re.fullmatch(r".+_[0-9]*[a-z]{1,2}", name)
            if looks_indexed and not is_member and name not in self._variables:
                raise node.error(
                    f"a member has one index or two, at the end of its name, and {name} has not. "
                    f"Write it like r_{bound[0]}, r_1{bound[0]} or c_ij."
                )

    def _require_one_extent(self, node: Syntax, index: str, members: Sequence[Syntax]) -> None:
        """A family is one list, so it cannot run to m here and to n there."""
        for name in (member.labels[0] for member in members if node.scope.extent):
            meaning = atom_in_scope(name, [*self._indices, *node.labels]).meaning
            if not isinstance(meaning, Member):
                continue
            axis = meaning.family, meaning.letters.index(index)
            if self.ranges.setdefault(axis, node.scope).extent != node.scope.extent:
                raise node.error(
                    f"{name} also runs over another range. Give each range its own family."
                )

    def _warn_of_shared_bounds(self, node: Syntax) -> None:
        for sign, (first, second) in zip(node.labels[1:], pairwise(node.parts), strict=True):
            if sign == "," and first.kind == second.kind == "chain":
                inner = first.parts[-1].text, second.parts[0].text
                outer = first.parts[0], second.parts[-1]
                plain = len(first.parts) == len(second.parts) == 2 and not any(
                    map(self._has_variable, outer)
                )
                if (
                    plain
                    and set(inner) <= set(self._variables)
                    and len(set(inner)) == 2
                    and first.labels[1] == second.labels[1] != "="
                ):
                    warnings.warn(
                        f"'{first.text}, {second.text}' is read as two constraints, each on one variable. "
                        "To silence this, join them with 'and'.",
                        stacklevel=7,
                    )

    def _family(self, node: Syntax, change: Callable[[Formula], Formula] = lambda x: x) -> Formula:
        with self._binding(node):
            return change(over(node.labels, change(self.formula(node.parts[0]))))

    def _has_variable(self, node: Syntax) -> bool:
        return any(x.kind == "name" and x.labels[0] in self._variables for x in descendants(node))

    def _scalar(self, node: Syntax, symbols: bool = True) -> Scalar | None:
        """The ordinary value of a number, or with ``symbols`` of weights. None if it is neither."""
        if node.kind == "number":
            return node.number
        if node.kind == "name" and symbols and node.labels[0] not in self._variables:
            import sympy

            atom = self._weights[node.labels[0]] = self._atom(node)
            return sympy.Symbol(atom.name, positive=True)
        if node.kind not in ("sum", "product", "power"):
            return None
        if symbols and sum(1 for _ in descendants(node)) > _MOST_WEIGHT_PARTS:
            return self._scalar(node, symbols=False)
        values = []
        for part in node.parts:
            if (value := self._scalar(part, symbols)) is None:
                return None
            values.append(value)
        return self._combined(node, values)

    def _combined(self, node: Syntax, values: list[Scalar]) -> Scalar | None:
        if node.kind == "power":
            base, exponent = values
            whole = isinstance(exponent, Fraction) and exponent.denominator == 1
            if not whole or abs(exponent) > _HIGHEST_POWER or (base == 0 and exponent < 0):
                return None
            result = base ** int(exponent)
        elif node.kind == "sum":
            signed = (-x if sign == "-" else x for sign, x in zip(node.labels, values, strict=True))
            result = sum(signed, Fraction(0))
        else:
            result = Fraction(1)
            for sign, part, value in zip(node.labels, node.parts, values, strict=True):
                if sign == "/" and value == 0:
                    raise part.error("this divides by zero.")
                result = self._of_modest_size(
                    node, result / value if sign == "/" else result * value
                )
        return self._of_modest_size(node, result)

    def _of_modest_size(self, node: Syntax, scalar: Scalar) -> Scalar:
        if isinstance(scalar, Fraction):
            numbers = [scalar]
        else:
            numbers = [Fraction(x.p, x.q) for x in scalar.atoms() if x.is_Rational]
        if any(prod(x.as_integer_ratio()).bit_length() > _LONGEST_BITS for x in numbers):
            raise node.error("this number is too long. Use a name for it.")
        return numbers[0] if isinstance(scalar, Fraction) or scalar.is_Rational else scalar

    def _raised(self, node: Syntax) -> Raised:
        """A power or a root as its base and its exponent; any other factor with the exponent 1."""
        if node.kind == "sqrt":
            return Raised(self.formula(node.parts[0]), HALF, node)
        if node.kind not in ("power", "root"):
            return Raised(self.formula(node), Fraction(1), node)
        base, place = node.parts
        if (exponent := self._scalar(place, self._takes_weights)) is None:
            if self._has_variable(place):
                raise place.error(
                    f"{node.text} has a variable in its exponent, which is not convex."
                )
            raise place.error("expected a number. An exponent is written like 2, -1 or (1/2).")
        if node.kind == "root" and not exponent:
            raise place.error("the exponent divides by zero.")
        return Raised(self.formula(base), 1 / exponent if node.kind == "root" else exponent, place)

    def _product_of_powers(self, node: Syntax) -> Formula:
        if node.kind != "product":
            return self._product([self._raised(node)])
        factors = zip(node.labels, map(self._raised, node.parts), strict=True)
        return self._product(
            [x._replace(exponent=-x.exponent) if sign == "/" else x for sign, x in factors]
        )

    def _product(self, factors: Sequence[Raised]) -> Formula:
        powers: list[tuple[Formula, Fraction]] = []
        pending = list(reversed(factors))
        while pending:
            base, exponent, place = pending.pop()
            if is_empty_sum(base) and isinstance(exponent, Fraction) and exponent < 0:
                raise place.error("this divides by the zero element.")
            if isinstance(exponent, Fraction):
                powers.append((base, exponent))
            elif (
                is_rest_of_alpha(exponent)
                and pending
                and pending[-1].exponent in (1 - exponent, exponent - 1)
            ):
                upper = pending.pop()
                inverse = upper.base if upper.exponent == exponent - 1 else upper.base**-1
                powers.append((Span(base, inverse), Fraction(1)))
            elif exponent.is_positive or exponent.is_negative:
                powers.append((power(base, exponent, self._weights.values()), Fraction(1)))
            else:
                raise place.error(
                    f"the sign of {place.text} is unknown. A weight is made of positive names "
                    "with +, * and /."
                )
        result = product_of(powers)
        for _, exponent in getattr(result, "factors", ()):
            self._of_modest_size(factors[0].place, exponent)
        return result


class TropicalMeaning(Meaning):
    """+ is ⊕. A numeral is an unknown whose value is that number, in whichever semifield."""

    def __init__(self, paper: bool, variables: Collection[str] = (), weights: bool = True) -> None:
        super().__init__(variables, weights)
        self._paper = self._is_typeset = paper
        self.ones: list[Syntax] = []
        """Each 1 that was read as 𝟙."""
        self.dividends: set[Syntax] = set()
        self.has_numerals = False

    def _at_most(self, left: Formula, right: Formula) -> Inequality:
        return Inequality(left, right)

    def _value(self, node: Syntax) -> Formula:
        if node.kind == "number":
            if node.labels == ("1",) and (node in self.dividends or not self._paper):
                self.ones.append(node)
                return ONE
            self.has_numerals = True
            return numeral(node.number)
        if node.kind == "sum":
            return sum_of(map(self.formula, node.parts))
        if node.kind in ("sum over", "⊕ over"):
            return self._family(node)
        if node.kind == "product" and node.labels[1] == "/":
            self.dividends.add(node.parts[0])
        if node.kind in ("product", "power", "root", "sqrt"):
            return self._product_of_powers(node)
        raise node.error(
            "this is ordinary notation. Write ⊕, or name a semifield, as in notation=max_plus."
        )
