"""What a tree means in the ordinary notation of a built-in semifield."""

import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from string import ascii_lowercase

from tropical._errors import TropicalError
from tropical._numbers.exact import ExactArithmetic
from tropical._symbolic.families import atom_in_scope, parameter_name
from tropical._symbolic.formula import ZERO, Formula, is_empty_sum, sum_of
from tropical._symbolic.numerals import number
from tropical._symbolic.parsing.grammar import Syntax, descendants
from tropical._symbolic.parsing.meaning import (
    Meaning,
    Raised,
    Scalar,
    is_rest_of_alpha,
)
from tropical._symbolic.relations import Inequality


class OrdinaryMeaning(Meaning):
    """Numbers are the semifield's own, and are combined. <= is the order of the numbers."""

    def __init__(
        self,
        ground: ExactArithmetic,
        variables: Collection[str],
        trees: Sequence[Syntax],
        weights: Collection[str],
    ) -> None:
        super().__init__(variables)
        products = (x for tree in trees for x in descendants(tree) if x.kind == "product")
        # In w*x - r*w, the first product shows which factor of the second is the weight.
        self._sure_weights = {
            x.text for whole in products if self._has_variable(whole) for x in whole.parts
        }
        members = (x for tree in trees for x in descendants(tree) if x.kind == "name")
        self._sure_weights |= {
            x.text
            for x in members
            if parameter_name(atom_in_scope(x.labels[0], ascii_lowercase)) in weights
        }
        self._ground, self._signature = ground, ground.signature
        self._sum = "max" if ground.signature.maximum else "min"

    def _at_most(self, left: Formula, right: Formula) -> Inequality:
        return Inequality(left, right) if self._signature.maximum else Inequality(right, left)

    def _number(self, node: Syntax, value: Fraction | float) -> Formula:
        if value == self._signature.top:
            raise node.error(f"{node.text} is outside {self._ground.semifield.name}. Leave it out.")
        try:
            return number(self._ground, value)
        except TropicalError as error:
            raise node.error(str(error)) from None

    def _extremum(self, name: str, parts: list[Formula]) -> Formula:
        if name == self._sum:
            return sum_of(parts)
        return ZERO if any(map(is_empty_sum, parts)) else sum_of(x**-1 for x in parts) ** -1

    def _value(self, node: Syntax) -> Formula:
        if (value := self._scalar(node, symbols=False)) is not None:
            return self._number(node, value)
        if node.kind == "inf":
            return self._number(node, float("inf"))
        if node.labels == ("-",) and node.parts[0].kind == "inf":
            return self._number(node, float("-inf"))
        if node.kind in ("max", "min"):
            return self._extremum(node.kind, list(map(self.formula, node.parts)))
        if node.kind == f"{self._sum} over":
            return self._family(node)
        if node.kind in ("max over", "min over"):
            return self._family(node, lambda x: x**-1)
        if node.kind.endswith("over"):
            raise node.error(f"a sum over an index is not supported. Use {self._sum}_i(…).")
        return self._in_plus(node) if self._signature.additive else self._in_times(node)

    def _in_times(self, node: Syntax) -> Formula:
        if node.kind in ("product", "power", "root", "sqrt"):
            return self._product_of_powers(node)
        raise node.error(
            f"{node.text} cannot be written in {self._ground.semifield.name}. Use max, min, "
            "products, quotients and powers."
        )

    def _in_plus(self, node: Syntax) -> Formula:
        if node.kind == "abs":
            inside = self.formula(node.parts[0])
            return self._extremum("max", [inside, inside**-1])
        if node.kind != "sum":
            return self._product([self._multiple(node)])
        shares = [self._share(part) for part in node.parts]
        is_span = any(share is not None and is_rest_of_alpha(share) for share in shares)
        multiples = (
            Raised(self.formula(part.parts[1]), share, part)
            if is_span and share
            else self._multiple(part)
            for part, share in zip(node.parts, shares, strict=True)
        )
        terms = zip(node.labels, multiples, strict=True)
        return self._product(
            [x._replace(exponent=-x.exponent) if sign == "-" else x for sign, x in terms]
        )

    def _share(self, node: Syntax) -> Scalar | None:
        """α or 1 − α, if the node is that times one value."""
        if node.labels == ("*", "*") and re.fullmatch(
            r"(1\s*-\s*)?\W*(α|alpha)\W*", node.parts[0].text
        ):
            return self._scalar(node.parts[0])
        return None

    def _not_linear(self, node: Syntax) -> TropicalError:
        return node.error(
            f"{node.text} is not linear, so it cannot be written in {self._ground.semifield.name}. "
            "Use max, min, abs, sums, and multiples by a number or a positive weight."
        )

    def _multiple(self, node: Syntax) -> Raised:
        """An ordinary product as one value times a scalar, which in the semifield is a power."""
        if node.kind in ("sqrt", "root", "power") and self._scalar(node, symbols=False) is None:
            raise self._not_linear(node)
        if node.kind != "product" or self._scalar(node, symbols=False) is not None:
            return Raised(self.formula(node), Fraction(1), node)
        scalars = [self._scalar(part, symbols=False) for part in node.parts]
        unknown = [k for k, scalar in enumerate(scalars) if scalar is None]
        if len(unknown) > 1 or node.labels[unknown[0]] == "/":
            scalars = [self._scalar(part) for part in node.parts]
        tops = [k for k, sign in enumerate(node.labels) if sign == "*"]
        if not tops:
            raise self._not_linear(node)
        # What can be no weight is the value. Failing that, the weights come first, as in w*r.
        chosen = max(
            tops,
            key=lambda k: (
                scalars[k] is None,
                _is_signed(scalars[k]),
                k in unknown,
                node.parts[k].text not in self._sure_weights,
                k,
            ),
        )
        weight: Scalar = Fraction(1)
        for k, (sign, scalar) in enumerate(zip(node.labels, scalars, strict=True)):
            if k == chosen:
                continue
            if scalar is None:
                raise self._not_linear(node)
            if sign == "/" and scalar == 0:
                raise node.parts[k].error("this divides by zero.")
            weight = self._of_modest_size(node, weight / scalar if sign == "/" else weight * scalar)
        return Raised(self.formula(node.parts[chosen]), weight, node)


def _is_signed(scalar: Scalar | None) -> bool:
    if scalar is None or isinstance(scalar, Fraction):
        return False
    return not (scalar.is_positive or scalar.is_negative)
