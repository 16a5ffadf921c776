"""What text about matrices has beyond that about scalars: x⁻, Aᵀ, A*, tr A and λ(A)."""

import re
from collections.abc import Sequence

from tropical._symbolic.parsing.grammar import Syntax, TextParser
from tropical._symbolic.parsing.tokens import Grammar

_MARKS = {"⁻": "conjugate", "-": "conjugate", "ᵀ": "transpose", "T": "transpose"}
_MARKS |= {"∗": "star", "*": "star"}
_TRACES = ("tr", "Tr")


class MatrixParser(TextParser):
    """The marks after a factor become nodes of the kinds conjugate, transpose and star."""

    _has_matrices = True

    def __init__(self, text: str, grammar: Grammar, names: Sequence[str]) -> None:
        super().__init__(text, grammar, [*names, *_TRACES], ())
        self.bold = {token.text for token in self._tokens if token.bold}
        self.thin = {x.text for x in self._tokens if x.kind == "name" and not x.bold}

    def _touches(self, place: int) -> bool:
        return self._tokens[place - 1].end == self._tokens[place].start

    def _is_bare_star(self) -> bool:
        """In the paper's notation, an asterisk is the star, and no ⊗."""
        is_asterisk = self._sees("*") and self._source[self._token.start] == "*"
        if not is_asterisk or self._plain:
            return False
        if not self._touches(self._index):
            raise self._error("for the star, leave out the space; for a product, leave out the *.")
        return True

    def _mark(self) -> str | None:
        if self._sees("⁻", "ᵀ", "∗") or self._is_bare_star():
            self._index += 1
            return _MARKS[self._tokens[self._index - 1].text]
        found = re.match(r"\^ (?:\( ([-ᵀT∗*]) \)|([-ᵀT∗*])(?!\w))", self._ahead(0))
        if found is None:
            return None
        is_exponent = re.match(r"\^ - (\d|\( \d\S* [/)]|frac)", self._ahead(0))
        if is_exponent and self._touches(self._index + 2):
            return None
        self._index += len(found[0].split())
        return _MARKS[found[1] or found[2]]

    def _starts_factor(self) -> bool:
        is_number = self._token.kind == "number" and not self._plain
        return super()._starts_factor() or (is_number and self._token.text in ("1", "11"))

    def _power(self) -> Syntax:
        start, base = self._token.start, self._primary()
        while True:
            if mark := self._mark():
                base = self._node(mark, start, [base])
            elif (power := self._raised(start, base)) is not base:
                base = power
            else:
                return base

    def _primary(self) -> Syntax:
        token = self._token
        if token.kind == "number" and re.match(r"11 (ᵀ|\^ (\( )?[Tᵀ])", self._ahead(0)):
            first = token._replace(text="1", end=token.start + 1)
            self._tokens[self._index : self._index + 1] = [
                first,
                token._replace(text="1", start=first.end),
            ]
        if token.kind == "name" and re.match(r"(λ|lambda) \(", self._ahead(0)):
            self._index += 1
            return self._node("λ", token.start, [self._bracketed(self._sum)])
        if token.kind != "name" or token.text not in _TRACES:
            return super()._primary()
        # tr^{1/k}(A) is the power of the trace.
        power = self._raised(token.start, name := self._name())
        inside = self._bracketed(self._sum) if self._sees("(") else self._nested("tr", self._power)
        if self._tokens[self._index - 1].text != ")" and self._starts_factor():
            raise self._error("the trace takes only the first factor. Bracket it, as in tr(AB).")
        trace = self._node(token.text, token.start, [inside])
        return trace if power is name else self._node("power", token.start, [trace, power.parts[1]])
