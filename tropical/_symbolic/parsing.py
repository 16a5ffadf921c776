"""Formulas and inequalities from text. The text is parsed, never evaluated."""

import re
import unicodedata
import warnings
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, TypeVar

from tropical._algebra.protocol import Semiring
from tropical._errors import TropicalError
from tropical._symbolic.formula import ONE, Atom, Formula, Symbol, product_of, sum_of
from tropical._symbolic.relations import Inequality

T = TypeVar("T")

MOST_CHARACTERS = 20_000
DEEPEST_NESTING = 40
_MOST_DIGITS = 15

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_NAME = rf"[^\W\d{_SUPERSCRIPTS}½¼¾][^\W{_SUPERSCRIPTS}½¼¾𝟘𝟙]*"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{{1,2}}(?![0-9]))?)"
    rf"|(?P<name>{_NAME})|(?P<superscript>⁻?[{_SUPERSCRIPTS}]+)|(?P<sign>\*\*|<=|>=|==|\S)"
)
_SPELLINGS = {"⊕": "+", "⊗": "*", "·": "*", "**": "^", "−": "-", "{": "(", "}": ")", "==": "="}
_SPELLINGS |= {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "√": "sqrt"}
_FROM_SUPERSCRIPT = str.maketrans("⁻" + _SUPERSCRIPTS, "-0123456789")


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


def split_names(names: str | Iterable[str]) -> list[str]:
    """The names in ``"t s"``, ``"t, s"`` or a list."""
    parts = [names] if isinstance(names, str) else [str(name) for name in names]
    result = [name for part in parts for name in part.replace(",", " ").split()]
    for name in result:
        if not re.fullmatch(_NAME, name) or name == "sqrt":
            raise TropicalError(f"{name!r} cannot be a name. Use letters, digits and _, as in a_1.")
    # Python normalises keyword arguments in this way, and values are passed as such.
    result = [unicodedata.normalize("NFKC", name) for name in result]
    if not result or len(set(result)) < len(result):
        raise TropicalError(f"Expected one or more different names, but got {parts}.")
    return result


class _Parser:
    def __init__(self, text: str) -> None:
        if len(text) > MOST_CHARACTERS:
            raise TropicalError(
                f"The text has {len(text)} characters, and the limit is {MOST_CHARACTERS}. "
                "Build a large problem as a Polynomial instead."
            )
        self.source = text
        self.tokens = [
            _Token(str(found.lastgroup), _SPELLINGS.get(found[0], found[0]), found.start())
            for found in _TOKEN.finditer(text)
        ] + [_Token("end", "", len(text))]
        self.index = 0
        self.depth = 0
        self.ones: list[_Token] = []
        self.has_numerals = False

    @property
    def token(self) -> _Token:
        return self.tokens[self.index]

    def error(self, message: str, token: _Token | None = None) -> TropicalError:
        position = (token or self.token).position
        start = max(0, position - 50)
        excerpt = "".join(c if c.isprintable() else " " for c in self.source[start : position + 30])
        return TropicalError(
            f"At column {position + 1}: {message}\n  {excerpt}\n  {' ' * (position - start)}^"
        )

    def take(self, *texts: str) -> str | None:
        text = self.token.text
        if text not in texts:
            return None
        self.index += 1
        return text

    def unexpected(self, expected: str) -> TropicalError:
        kind, text, _ = self.token
        if text == "-":
            return self.error("a semifield has no subtraction. The inverse of * is written with /.")
        if text in ("<", ">"):
            return self.error(f"strict inequalities are not supported. Write {text}=.")
        instead = "the text ends" if kind == "end" else f"found {text!r}"
        return self.error(f"expected {expected}, but {instead}.")

    def close(self) -> None:
        if not self.take(")"):
            raise self.unexpected("an operator or ')'")

    def finish(self) -> None:
        if self.token.kind != "end":
            raise self.unexpected("an operator such as + or *")

    def sum(self) -> Formula:
        terms = [self.product()]
        while self.take("+"):
            terms.append(self.product())
        return sum_of(terms)

    def product(self) -> Formula:
        factors = [(self.power(), Fraction(1))]
        while operator := self.take("*", "/"):
            after_number = self.tokens[self.index - 2].kind == "number"
            if operator == "/" and after_number and self.token.kind == "number":
                raise self.error(
                    "this would divide in the semifield. Write a fraction as a decimal, and a "
                    "fractional exponent in brackets, as in t^(1/2)."
                )
            factors.append((self.power(), Fraction(1 if operator == "*" else -1)))
        return product_of(factors)

    def power(self) -> Formula:
        base = self.primary()
        if self.token.kind == "superscript":
            return base ** self.number()
        if not self.take("^"):
            return base
        bracketed = self.take("(")
        exponent = (-1 if self.take("-", "+") == "-" else 1) * self.number()
        if bracketed:
            if self.take("/"):
                if not (denominator := self.number()):
                    raise self.error("the exponent divides by zero.", self.tokens[self.index - 1])
                exponent /= denominator
            self.close()
        return base**exponent

    def number(self) -> Fraction:
        if self.token.kind not in ("number", "superscript"):
            raise self.error("expected a number. An exponent is written like 2, -1 or (1/2).")
        text = self.token.text.translate(_FROM_SUPERSCRIPT)
        if sum(map(str.isdigit, text.lower().partition("e")[0])) > _MOST_DIGITS:
            raise self.error(f"a number has at most {_MOST_DIGITS} digits. Use a name for it.")
        self.index += 1
        return Fraction(text)

    def primary(self) -> Formula:
        token = self.token
        if root := self.take("sqrt", "("):
            if root == "sqrt" and not self.take("("):
                raise self.unexpected("'(' after sqrt")
            self.depth += 1
            if self.depth > DEEPEST_NESTING:
                raise self.error(f"brackets nest deeper than the limit of {DEEPEST_NESTING}.")
            inside = self.sum()
            self.close()
            self.depth -= 1
            return inside ** Fraction(1, 2) if root == "sqrt" else inside
        if token.kind == "name":
            self.index += 1
            if self.token.text == "(":
                raise self.error("sqrt is the only function. Write a product with *.", token)
            return Symbol(Atom(unicodedata.normalize("NFKC", token.text)))
        if self.take("1", "𝟙"):
            if token.text == "1":
                self.ones.append(token)
            return ONE
        negative = token.text == "-" and self.tokens[self.index + 1].kind == "number"
        if token.kind != "number" and not negative:
            raise self.unexpected("a name, a number or '('")
        if negative:
            self.index += 1
        value = self.number() * (-1 if negative else 1)
        self.has_numerals = True
        return Symbol(Atom(str(value) if value.denominator == 1 else repr(float(value)), value))

    def inequalities(self) -> list[tuple[str, Inequality]]:
        """Each link of each chain, with the text that it came from."""
        result: list[tuple[str, Inequality]] = []
        while not result or self.take(",", ";"):
            sides, relations = [self._side()], []
            while relation := self.take("<=", ">=", "="):
                relations.append(relation)
                sides.append(self._side())
            if not relations:
                raise self.unexpected("an operator, <=, >= or =")
            for relation, (left, right) in zip(relations, pairwise(sides), strict=True):
                text = self.source[left[1] : right[2]].strip()
                if relation != ">=":
                    result.append((text, Inequality(left[0], right[0])))
                if relation != "<=":
                    result.append((text, Inequality(right[0], left[0])))
        return result

    def _side(self) -> tuple[Formula, int, int]:
        start = self.token.position
        return self.sum(), start, self.token.position


class Parsed(NamedTuple):
    """What one problem's texts say."""

    formulas: list[Formula]
    inequalities: list[tuple[str, Inequality]]
    has_bare_one: bool
    """Whether a 1 occurs other than as in 1/t, and so might have been meant as a number."""


def warn_of_bare_one(semifield: Semiring[T]) -> None:
    """Say what the 1 became, where that is not the number 1."""
    if isinstance(semifield.one, float | int) and semifield.one != 1:
        warnings.warn(
            f"The 1 in the text stands for the unit, which in {semifield.name} is {semifield.one}. "
            "Write 1.0 for the number one, or 𝟙 for the unit.",
            stacklevel=4,
        )


def parse_texts(formulas: Sequence[str], conditions: Sequence[str] = ()) -> Parsed:
    """The formulas and inequalities of one problem.

    A numeral is an unknown whose value is that number. Only '1' is 𝟙, and beside other numerals
    it is refused, because the number 1 is not the 𝟙 of max-plus.
    """
    parsers = [_Parser(text) for text in (*formulas, *conditions)]
    expressions, inequalities = [], []
    for index, parser in enumerate(parsers):
        if index < len(formulas):
            expressions.append(parser.sum())
        else:
            inequalities += parser.inequalities()
        parser.finish()
    if any(parser.has_numerals for parser in parsers):
        for parser in parsers:
            if parser.ones:
                raise parser.error(
                    "beside other numbers, 1 is ambiguous. Write 1.0 for the number one, and 𝟙 "
                    "or a power such as t^-1 for the unit of the semifield.",
                    parser.ones[0],
                )
    pairs = (
        pair for parser in parsers for pair in pairwise(parser.tokens) if pair[0] in parser.ones
    )
    return Parsed(expressions, inequalities, any(following.text != "/" for _, following in pairs))
