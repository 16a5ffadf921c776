"""Tokens as a tree. What its operations mean depends on the notation, and is decided later."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from tropical._errors import TropicalError
from tropical._symbolic.parsing.tokens import Grammar, Token, error_at, tokens_of

DEEPEST_NESTING = 40
_MOST_PLAIN_DIGITS, _MOST_DIGITS = 15, 200
_CLOSERS = {"(": ")", "[": "]"}
_RELATIONS = ("<=", ">=", "=")
_OPENERS = ("(", "[", "frac", "sqrt", "max", "min", "abs", "𝟘", "𝟙")


@dataclass(frozen=True, eq=False)
class Syntax:
    """An operation with its ``parts``, and the place in the ``source`` that it came from.

    A sum, a product and a chain of relations have in ``labels`` the sign before each part. A binder
    and 'for all' have their indices there. A name and a number have their spelling.
    """

    kind: str
    source: str
    start: int
    end: int
    parts: tuple["Syntax", ...] = ()
    labels: tuple[str, ...] = ()
    number: Fraction = Fraction(0)

    @property
    def text(self) -> str:
        return self.source[self.start : self.end].strip()

    def error(self, message: str) -> TropicalError:
        return error_at(self.source, self.start, message)


class _Parser:
    def __init__(self, text: str, grammar: Grammar, names: Sequence[str]) -> None:
        self._source, self._grammar = text, grammar
        self._plain = grammar is Grammar.PLAIN
        self._tokens = tokens_of(text, grammar, names)
        self._index = 0
        self._open: list[str] = []
        self._in_exponent = 0

    @property
    def _token(self) -> Token:
        return self._tokens[self._index]

    @property
    def _tropical(self) -> bool:
        """Whether + is ⊕ here. An exponent is an ordinary number in every notation."""
        return self._grammar is not Grammar.ORDINARY and not self._in_exponent

    def _error(self, message: str) -> TropicalError:
        return error_at(self._source, self._token.start, message)

    def _sees(self, *signs: str) -> bool:
        return self._token.kind == "sign" and self._token.text in signs

    def _take(self, *signs: str) -> str | None:
        if not self._sees(*signs):
            return None
        self._index += 1
        return self._tokens[self._index - 1].text

    def _unexpected(self, expected: str) -> TropicalError:
        kind, text, *_ = self._token
        if text == "-" and self._tropical:
            return self._error(
                "a semifield has no subtraction. The inverse of * is written with /."
            )
        if text in ("<", ">"):
            return self._error(f"strict inequalities are not supported. Write {text}=.")
        instead = "the text ends" if kind == "end" else f"found {text!r}"
        return self._error(f"expected {expected}, but {instead}.")

    def _node(
        self, kind: str, start: int, parts: Sequence[Syntax] = (), labels: Sequence[str] = ()
    ) -> Syntax:
        end = self._tokens[self._index - 1].end
        return Syntax(kind, self._source, start, end, tuple(parts), tuple(labels))

    def _series(self, kind: str, part: Callable[[], Syntax], *signs: str) -> Syntax:
        start, parts, labels = self._token.start, [part()], [signs[0]]
        while sign := self._take(*signs):
            parts.append(part())
            labels.append(sign)
        return parts[0] if len(parts) == 1 else self._node(kind, start, parts, labels)

    def _nested(self, opener: str, part: Callable[[], Syntax]) -> Syntax:
        self._open.append(opener)
        if len(self._open) > DEEPEST_NESTING:
            raise self._error(f"brackets nest deeper than the limit of {DEEPEST_NESTING}.")
        inside = part()
        self._open.pop()
        return inside

    def _bracketed(self, part: Callable[[], Syntax]) -> Syntax:
        if not (opener := self._take(*_CLOSERS)):
            raise self._unexpected("'('")
        inside = self._nested(opener, part)
        if not self._take(_CLOSERS[opener]):
            raise self._unexpected(f"an operator or '{_CLOSERS[opener]}'")
        return inside

    def whole(self, condition: bool) -> Syntax:
        tree = self._series("and", self._alternatives, ",", ";")
        if self._token.kind != "end":
            raise self._unexpected("an operator such as + or *")
        if condition and not is_relation(tree):
            raise self._unexpected("an operator, <=, >= or =")
        return tree

    def _alternatives(self) -> Syntax:
        return self._series("or", lambda: self._series("and", self._statement, "and"), "or")

    def _statement(self) -> Syntax:
        start = self._token.start
        chain = self._series("chain", self._sum, *_RELATIONS)
        indices = self._quantifier()
        return self._node("for all", start, [chain], indices) if indices else chain

    def _quantifier(self) -> list[str]:
        """'for all i', '∀i' or 'i = 1, …, m', with or without a comma before it."""
        index = self._index + self._sees(",")
        words = [token.text for token in self._tokens[index : index + 2]]
        opening = 2 if words == ["for", "all"] else 1 if words[0] in ("∀", "for") else 0
        letter, *rest = self._tokens[index + opening : index + opening + 7]
        written = "".join(token.text for token in rest[:5])
        ranged = next((r for r in ("=1,…,", "=1…") if written.startswith(r)), "")
        if not (opening or (ranged and index > self._index)):
            return []
        self._index = index + opening
        if letter.kind != "name" or not (len(letter.text) == 1 and letter.text.islower()):
            raise self._unexpected("an index such as i")
        self._index += 1 + len(ranged)
        if ranged:
            if self._token.kind != "name":
                raise self._unexpected("a letter for the number of members")
            self._index += 1
        return [letter.text]

    def _sum(self) -> Syntax:
        signs = ("+", "⊕") if self._tropical else ("+", "-")
        return self._series("sum", self._product, *signs)

    def _starts_factor(self) -> bool:
        if self._plain:
            return False
        if self._sees("|"):
            return not self._open or self._open[-1] != "|"
        return self._token.kind in ("name", "binder") or self._sees(*_OPENERS)

    def _product(self) -> Syntax:
        start, parts, labels = self._token.start, [self._signed()], ["*"]
        while (sign := self._take("*", "/")) or self._starts_factor():
            if sign is None and labels[-1] == "/":
                raise self._error("it is unclear what is divided by. Put brackets round it.")
            if sign is None and parts[-1].text.endswith("|"):
                raise self._error("the bars are ambiguous here. Write abs(…), or add *.")
            after_number = self._tokens[self._index - 2].kind == "number"
            if sign == "/" and self._tropical and after_number and self._token.kind == "number":
                raise self._error(
                    "this would divide in the semifield. Write a fraction as a decimal, and a "
                    "fractional exponent in brackets, as in t^(1/2)."
                )
            parts.append(self._signed())
            labels.append(sign or "*")
        return parts[0] if len(parts) == 1 else self._node("product", start, parts, labels)

    def _signed(self) -> Syntax:
        start = self._token.start
        if self._tropical or not (sign := self._take("-", "+")):
            return self._power()
        return self._node("sum", start, [self._nested("sign", self._signed)], [sign])

    def _power(self) -> Syntax:
        start, base = self._token.start, self._primary()
        if self._token.kind == "superscript":
            return self._node("power", start, [base, self._number()])
        if not self._take("^"):
            return base
        self._in_exponent += 1
        place, sign = self._token.start, self._take("-", "+")
        if self._token.kind not in ("number", "name") and not self._sees("(", "frac"):
            raise self._error("expected a number. An exponent is written like 2, -1 or (1/2).")
        exponent = self._name() if self._token.kind == "name" else self._primary()
        self._in_exponent -= 1
        if sign:
            exponent = self._node("sum", place, [exponent], [sign])
        return self._node("power", start, [base, exponent])

    def _number(self) -> Syntax:
        _, text, start, end, _ = self._token
        most = _MOST_PLAIN_DIGITS if self._plain else _MOST_DIGITS
        if sum(map(str.isdigit, text.lower().partition("e")[0])) > most:
            raise self._error(f"a number has at most {most} digits. Use a name for it.")
        self._index += 1
        return Syntax("number", self._source, start, end, (), (text,), Fraction(text))

    def _name(self) -> Syntax:
        self._index += 1
        token = self._tokens[self._index - 1]
        return self._node("name", token.start, labels=[token.text])

    def _numeral(self) -> Syntax:
        """In tropical notation, a sign and a fraction bar are parts of the number."""
        start, negative = self._token.start, self._take("-")
        number = self._fraction() if self._take("frac") else self._number()
        if not self._plain and self._sees("/") and self._tokens[self._index + 1].kind == "number":
            self._index += 1
            number = self._node("product", start, [number, self._number()], ["*", "/"])
        if [part.kind for part in number.parts] == ["number", "number"]:
            top, bottom = number.parts
            if not bottom.number:
                raise bottom.error("the fraction divides by zero.")
            value = top.number / bottom.number
        elif number.kind == "number":
            value = number.number
        elif negative:
            raise error_at(self._source, start, "a semifield has no subtraction. Use ^{-1}.")
        else:
            return number
        end = self._tokens[self._index - 1].end
        spelling = (self._source[start:end],)
        return Syntax(
            "number", self._source, start, end, (), spelling, -value if negative else value
        )

    def _fraction(self) -> Syntax:
        start = self._tokens[self._index - 1].start
        parts = [self._bracketed(self._sum), self._bracketed(self._sum)]
        return self._node("product", start, parts, ["*", "/"])

    def _primary(self) -> Syntax:
        token = self._token
        if token.kind == "name":
            name = self._name()
            if self._plain and self._sees("("):
                raise name.error(
                    "sqrt is the only function, beside sum_i. Write a product with *, or say which "
                    "notation this is, as in notation=max_plus."
                )
            return name
        following = self._tokens[self._index + self._sees("-")]
        if self._tropical and (following.kind == "number" or following[:2] == ("sign", "frac")):
            return self._numeral()
        if token.kind == "number":
            return self._number()
        if token.kind == "binder":
            return self._family()
        if self._take("frac"):
            return self._fraction()
        if self._sees("(") or (self._sees("[") and not self._plain):
            return self._bracketed(self._sum if self._plain else self._alternatives)
        if (
            sign := self._take("𝟙")
            if self._plain
            else self._take("𝟙", "𝟘", "inf", "always", "never")
        ):
            return self._node(sign, token.start)
        if self._sees("sqrt", "max", "min", "abs"):
            return self._function()
        if not self._plain and self._take("|"):
            inside = self._nested("|", self._sum)
            if not self._take("|"):
                raise self._unexpected("an operator or '|'")
            return self._node("abs", token.start, [inside])
        raise self._unexpected("a name, a number or '('")

    def _function(self) -> Syntax:
        _, name, start, *_ = self._token
        self._index += 1
        if name == "sqrt" and self._sees("[") and not self._plain:
            degree = self._bracketed(self._root_degree)
            return self._node("root", start, [self._bracketed(self._sum), degree])
        if not self._sees(*_CLOSERS):
            raise self._unexpected(f"'(' after {name}")
        if name in ("sqrt", "abs"):
            return self._node(name, start, [self._bracketed(self._sum)])
        listed = self._bracketed(lambda: self._series("list", self._sum, ","))
        return self._node(name, start, listed.parts if listed.kind == "list" else [listed])

    def _root_degree(self) -> Syntax:
        if self._token.kind != "number":
            raise self._unexpected("a number")
        return self._number()

    def _family(self) -> Syntax:
        """⊕ᵢ reaches to the end of its product, as in print. max_i(…) and sum_i(…) are calls."""
        token = self._token
        self._index += 1
        if token.text != "⊕" and self._sees(*_CLOSERS):
            body = self._bracketed(self._sum)
        else:
            body = self._nested("family", self._product)
        return self._node(f"{token.text} over", token.start, [body], token.indices)


def is_relation(tree: Syntax) -> bool:
    """Whether the tree is a statement, and no formula."""
    return tree.kind in ("chain", "and", "or", "for all", "always", "never")


def syntax_of(
    text: str, grammar: Grammar, names: Sequence[str] = (), condition: bool = False
) -> Syntax:
    """The tree of a text, which must be a statement if it is a ``condition``."""
    try:
        return _Parser(text, grammar, names).whole(condition)
    except RecursionError:
        raise TropicalError("The text nests too deeply. Give its inner parts names.") from None
