"""Tokens as a tree. What its operations mean depends on the notation, and is decided later."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from tropical._errors import TropicalError
from tropical._symbolic.families import carries
from tropical._symbolic.parsing.ranges import NO_RANGE, WHOLE_LISTS, IndexRange, range_at_start
from tropical._symbolic.parsing.tokens import Grammar, Token, error_at, tokens_of

DEEPEST_NESTING = 40
_MOST_PLAIN_DIGITS, _MOST_DIGITS = 15, 200
_CLOSERS = {"(": ")", "[": "]"}
_RELATIONS = ("<=", ">=", "=")
_LONGEST_RANGE = 24
# These two are matched against tokens with spaces between them.
_COUNTING = r"[a-z](?: , [a-z])* (?:= [\w ,]{1,12}…|∈(?! [(\[](?! \w+ \])))"
_BARE_INDICES = r"[a-z](?: , [a-z](?= (?:[,;)\]]|and|or|$)))*(?!\w)"
_OPENERS = ("(", "[", "frac", "sqrt", "max", "min", "abs", "𝟘", "𝟙")


@dataclass(frozen=True, eq=False)
class Syntax:
    """An operation with its ``parts``, and the place in the ``source`` that it came from.

    A sum, a product and a chain of relations have in ``labels`` the sign before each part. A binder
    and 'for all' have their indices there, and their range as the ``scope``. A name and a number have
    their spelling.
    """

    kind: str
    source: str
    start: int
    end: int
    parts: tuple["Syntax", ...] = ()
    labels: tuple[str, ...] = ()
    number: Fraction = Fraction(0)
    scope: IndexRange = NO_RANGE

    @property
    def text(self) -> str:
        return self.source[self.start : self.end].strip()

    def error(self, message: str) -> TropicalError:
        return error_at(self.source, self.start, message)


def descendants(tree: Syntax) -> Iterator[Syntax]:
    """The tree and everything in it."""
    pending = [tree]
    while pending:
        yield (node := pending.pop())
        pending += node.parts


def unbound_members(tree: Syntax, index: str) -> list[Syntax]:
    """The names that have this index as a subscript, outside any part of the tree that binds it."""
    if tree.kind == "name":
        return [tree] if carries(tree.labels[0], index) else []
    if tree.kind.endswith(("over", "for all")) and index in tree.labels:
        return []
    return [name for part in tree.parts for name in unbound_members(part, index)]


def _covered(tree: Syntax, index: str, scope: IndexRange) -> Syntax:
    """The statements, with 'for all' round each one that has the index."""
    if tree.kind == "and":
        return replace(tree, parts=tuple(_covered(part, index, scope) for part in tree.parts))
    if not unbound_members(tree, index):
        return tree
    return replace(tree, kind="for all", parts=(tree,), labels=(index,), scope=scope)


def _joined(parts: Sequence[Syntax], signs: Sequence[str]) -> Syntax:
    """Each part has the sign before it. A comma binds most loosely, and 'and' most tightly."""
    for kind, loosest in (("and", (",", ";")), ("or", ("or",)), ("and", ("and",))):
        if cuts := [k for k in range(1, len(parts)) if signs[k] in loosest]:
            groups = (_joined(parts[i:j], signs[i:j]) for i, j in pairwise([0, *cuts, len(parts)]))
            labels = (loosest[0], *(signs[k] for k in cuts))
            return Syntax(
                kind, parts[0].source, parts[0].start, parts[-1].end, tuple(groups), labels
            )
    return parts[0]


class TextParser:
    """Reads one text. The ``names`` and the ``variables`` are read whole."""

    _has_matrices = False

    def __init__(
        self, text: str, grammar: Grammar, names: Sequence[str], variables: Sequence[str]
    ) -> None:
        self._source, self._grammar = text, grammar
        self._variables = variables
        self._plain = grammar is Grammar.PLAIN
        self._tokens = tokens_of(text, grammar, [*names, *variables], self._has_matrices)
        self._index = 0
        self._open: list[str] = []
        self._in_exponent = 0
        self._unbracketed: list[Syntax] = []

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
        kind, text, start, end, *_ = self._token
        if text == "-" and self._tropical:
            return self._error(
                "a semifield has no subtraction. The inverse of * is written with /."
            )
        if text in ("<", ">"):
            return self._error(f"strict inequalities are not supported. Write {text}=.")
        instead = "the text ends" if kind == "end" else f"found '{self._source[start:end]}'"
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
        tree = self._statements(",", ";", "or", "and")
        if self._token.kind != "end":
            raise self._unexpected("an operator such as + or *")
        if condition and not is_relation(tree):
            raise self._unexpected("an operator, <=, >= or =")
        return tree

    def _statements(self, *signs: str) -> Syntax:
        """A range after one of them covers all those before it that have its index."""
        parts, labels = [self._statement()], [""]
        while True:
            while scope := self._closing_range(parts):
                for index in scope.indices:
                    parts = [_covered(x, index, scope) for x in parts]
            if not (sign := self._take(*signs)):
                return _joined(parts, labels)
            parts.append(self._statement())
            labels.append(sign)

    def _statement(self) -> Syntax:
        if self._sees("∀", "for") or re.match(_COUNTING, self._ahead(0)):
            raise self._error(
                "a range goes after the constraints that it covers, in the same text and "
                "without brackets."
            )
        tree = self._series("chain", self._sum, *_RELATIONS)
        return self._in_interval(tree) if tree.kind != "chain" and self._take("∈") else tree

    def _in_interval(self, inside: Syntax) -> Syntax:
        """x ∈ [f, g] says f ≤ x and x ≤ g. An infinite end is no bound."""
        opener = self._take("[", "(")
        ends = self._series("list", self._sum, ",")
        closer = self._take("]", ")")
        if not opener or not closer or ends.kind != "list" or len(ends.parts) != 2:
            raise ends.error("expected a closed interval, as in x ∈ [f, g].")
        links = []
        for bracket, end, pair in (
            (opener, ends.parts[0], (ends.parts[0], inside)),
            (closer, ends.parts[1], (inside, ends.parts[1])),
        ):
            is_infinite = (end.parts[0] if end.labels in (("-",), ("+",)) else end).kind == "inf"
            if is_infinite and (end.labels == ("-",)) == (end is ends.parts[0]):
                continue
            if bracket in "()":
                raise end.error("expected a closed interval, as in x ∈ [f, g].")
            links.append(self._node("chain", inside.start, pair, ["<=", "<="]))
        return self._node("and", inside.start, links, ["and"] * len(links))

    def _ahead(self, skipped: int) -> str:
        first = self._index + skipped
        return " ".join(token.text for token in self._tokens[first : first + _LONGEST_RANGE])

    def _closing_range(self, before: Sequence[Syntax]) -> IndexRange | None:
        """'for all i', '∀i', 'i = 1, …, m', '1 ≤ i ≤ m' or 'i ∈ I', which is then passed over."""
        comma = int(self._sees(",", ";"))
        words = re.match(r"for all |for |∀ ", self._ahead(comma))
        if not comma and not words:
            return None
        skipped = comma + (len(words[0].split()) if words else 0)
        text = self._ahead(skipped)
        found = range_at_start(text)
        if words and not found and (letters := re.match(_BARE_INDICES, text)):
            found = IndexRange(tuple(letters[0].split(" , "))), letters[0]
        if found is None:
            between = re.match(r"\d+ <= ([ijk]) <=", text)
            is_index = between and any(unbound_members(x, between[1]) for x in before)
            if not (words or is_index or re.match(_COUNTING, text)):
                return None
            self._index += skipped
            raise self._error(WHOLE_LISTS)
        scope, spelling = found
        unused = [i for i in scope.indices if not any(unbound_members(x, i) for x in before)]
        is_constraint = unused or set(scope.indices) & set(self._variables)
        if is_constraint and not words and spelling.startswith("1"):
            return None
        self._index += skipped
        if unused:
            raise self._error(
                f"nothing here has the index {unused[0]}. Write members as r_{unused[0]}."
            )
        self._index += len(spelling.split())
        if self._token.kind != "end" and not self._sees(
            ",", ";", "and", "or", "for", "∀", ")", "]"
        ):
            raise self._error(WHOLE_LISTS)
        return scope

    def _sum(self) -> Syntax:
        signs = ("+", "⊕") if self._tropical else ("+", "-")
        tree = self._series("sum", self._product, *signs)
        if self._variables and tree.kind == "sum":
            self._require_clear_reach(tree.parts)
        return tree

    def _require_clear_reach(self, terms: Sequence[Syntax]) -> None:
        """Without brackets, a sum over an index ends with its term. A reader may expect more."""
        for k, term in enumerate(terms):
            binders = (x for x in self._unbracketed if term.start <= x.start and x.end == term.end)
            for index in (index for binder in binders for index in binder.labels):
                for name in (x for later in terms[k + 1 :] for x in unbound_members(later, index)):
                    if name.labels[0] not in self._variables:
                        raise name.error(
                            f"{name.text} is outside the range of {index}, which ends with its "
                            f"term. Put brackets round all that it covers, or rename {name.text}."
                        )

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
        return self._raised(self._token.start, self._primary())

    def _raised(self, start: int, base: Syntax) -> Syntax:
        if self._token.kind == "superscript":
            return self._node("power", start, [base, self._number()])
        if not self._take("^"):
            return base
        if self._ahead(0).startswith("( * "):
            del self._tokens[self._index + 1]  # x^{⊗2} is x².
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
        _, text, start, end, *_ = self._token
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
        return self._node("product", start, [self._argument(), self._argument()], ["*", "/"])

    def _argument(self) -> Syntax:
        """Without braces, a command of LaTeX takes one letter or one digit, as in \\frac12."""
        kind, text, start, *_ = token = self._token
        if kind == "name":
            return self._name()
        if kind != "number" or not text.isdigit():
            return self._bracketed(self._sum)
        if len(text) > 1:
            first = token._replace(text=text[0], end=start + 1)
            rest = token._replace(text=text[1:], start=start + 1)
            self._tokens[self._index : self._index + 1] = [first, rest]
        return self._number()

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
            return self._bracketed(
                self._sum if self._plain else lambda: self._statements("or", "and")
            )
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
        is_call = token.text != "⊕" and self._sees(*_CLOSERS)
        body = self._bracketed(self._sum) if is_call else self._nested("family", self._product)
        node = self._node(f"{token.text} over", token.start, [body], token.scope.indices)
        if not is_call:
            self._unbracketed.append(node)
        return replace(node, scope=token.scope)


def is_relation(tree: Syntax) -> bool:
    """Whether the tree is a statement, and no formula."""
    return tree.kind in ("chain", "and", "or", "for all", "always", "never")


def syntax_of(
    text: str, grammar: Grammar, names: Sequence[str], variables: Sequence[str], condition: bool
) -> Syntax:
    """The tree of a text, which must be a statement if it is a ``condition``.

    The ``names`` are read whole, and so are the ``variables``, which only a problem has.
    """
    try:
        return TextParser(text, grammar, names, variables).whole(condition)
    except RecursionError:
        raise TropicalError("The text nests too deeply. Give its inner parts names.") from None
