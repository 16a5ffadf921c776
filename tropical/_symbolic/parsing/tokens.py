"""Text as a list of tokens. LaTeX and Unicode spellings end here."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from tropical._display.alphabets import greek_letter
from tropical._display.values import ACCENTS, show_name
from tropical._errors import TropicalError
from tropical._symbolic.parsing.ranges import (
    NO_RANGE,
    WHOLE_LISTS,
    IndexRange,
    limits_under_sign,
    ranges_under_sign,
)

MOST_CHARACTERS = 20_000
MOST_TYPESET_CHARACTERS = 200_000


class Grammar(Enum):
    PLAIN = auto()
    """+ is ⊕ and * is ⊗."""
    PAPER = auto()
    """Single letters stand side by side for ⊗."""
    ORDINARY = auto()
    """max, min, sums and multiples."""


class Token(NamedTuple):
    """The ``kind`` is number, name, superscript, binder, sign or end. A binder has a ``scope``.

    A name that was taken for a declared one, which looks the same, keeps its own ``spelling``.
    """

    kind: str
    text: str
    start: int
    end: int
    scope: IndexRange = NO_RANGE
    spelling: str = ""
    bold: bool = False


def error_at(source: str, position: int, message: str) -> TropicalError:
    """A refusal that points at its place in the text."""
    start = max(0, position - 50)
    excerpt = "".join(c if c.isprintable() else " " for c in source[start : position + 30])
    return TropicalError(
        f"At column {position + 1}: {message}\n  {excerpt}\n  {' ' * (position - start)}^"
    )


_SUPERSCRIPTS, _SUBSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉ᵢⱼₖₗₘₙ"
_FROM_SUPERSCRIPT = str.maketrans("⁻" + _SUPERSCRIPTS, "-0123456789")
_NAME = rf"[^\W\d{_SUPERSCRIPTS}½¼¾ᵀ][^\W{_SUPERSCRIPTS}½¼¾𝟘𝟙ᵀ]*"
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_PLAIN = re.compile(
    rf"(?P<number>{_DECIMAL}(?:[eE][-+]?[0-9]{{1,2}}(?![0-9]))?)"
    r"|(?P<binder>sum_(?P<index>[a-z])(?=\s*\())"
    rf"|(?P<name>{_NAME})|(?P<superscript>⁻?[{_SUPERSCRIPTS}]+)|(?P<sign>\*\*|<=|>=|==|\.\.\.|\S)"
)
_SPELLINGS = {"⊗": "*", "·": "*", "**": "^", "−": "-", "{": "(", "}": ")", "==": "="}
_SPELLINGS |= {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "√": "sqrt", "...": "…"}
_SPELLINGS |= {"𝟏": "𝟙", "𝟎": "𝟘", "⊤": "ᵀ", "⋆": "∗"}
_TYPESET_SPELLINGS = _SPELLINGS | {"×": "*", "⋅": "*", "–": "-", "∞": "inf", "∧": "and", "∨": "or"}
_COMMANDS = {"oplus": "⊕", "otimes": "*", "cdot": "*", "times": "*", "infty": "inf", "forall": "∀"}
_COMMANDS |= dict.fromkeys(["le", "leq", "leqslant"], "<=") | {"land": "and", "lor": "or"}
_COMMANDS |= dict.fromkeys(["ge", "geq", "geqslant"], ">=") | {"{": "(", "}": ")"}
_COMMANDS |= dict.fromkeys(["frac", "dfrac", "tfrac"], "frac")
_COMMANDS |= dict.fromkeys(["lvert", "rvert", "vert"], "|")
_COMMANDS |= dict.fromkeys(["dots", "ldots", "cdots"], "…") | {"in": "∈"}
_COMMANDS |= {"top": "ᵀ", "intercal": "ᵀ", "ast": "∗", "star": "∗"}
_FUNCTIONS = ("max", "min", "abs", "sqrt")
_OTHER_FUNCTIONS = ("sin", "cos", "tan", "exp", "log", "ln", "floor", "ceil")
_JOINTS = ("and", "or", "for")
_WHOLE_WORDS = ("always", "never")
# Shorter ones, such as mu and pi, are products of letters.
_SHORTEST_GREEK_WORD = 4

_LETTER = rf"[^\W\d_{_SUPERSCRIPTS}{_SUBSCRIPTS}½¼¾ᵀ]"
_SKIPPED = re.compile(
    r"(?:[\s$&~]|\\[,;:! ()\[\]]"
    r"|\\(?:left|right|[bB]igg?[lr]?|allowbreak|q?quad|limits|nolimits|displaystyle|mathop)(?![a-zA-Z]))*"
)
_NUMBER = re.compile(
    rf"({_DECIMAL})(?:[eE]([-+]?[0-9]{{1,3}})(?![0-9])|\\cdot 10\^\{{(-?[0-9]{{1,3}})\}})?"
)
_UNIT = re.compile(r"\\(?:math(?:bf|bbm?|ds)|bm|boldsymbol)\s*(?:\{([01])\}|([01]))")
_ONE_LETTER = rf"(?:\\[a-zA-Z]+|{_LETTER})"
_ACCENT = r"\\(?:wide)?(?P<accent>bar|overline|underline|hat|tilde)(?![a-zA-Z])\s*"
_ACCENTED = re.compile(
    rf"{_ACCENT}(?P<brace>\{{)?(?P<letter>\{{\\[a-zA-Z]+\}}|{_ONE_LETTER})"
    r"(?(brace)(?P<subscript>_\w|_\{\w+\})?\})"
)
_BOLD = re.compile(
    rf"(?:(?P<brace>\{{\\bf\s+|\\(?:bm|mathbf|boldsymbol|vec)\s*\{{)|\\(?:bm|mathbf|boldsymbol|vec)\s+)"
    rf"(?P<letter>\{{\\[a-zA-Z]+\}}|{_ONE_LETTER})(?(brace)(?P<subscript>_\w|_\{{\w+\}})?\}})"
)
_BOLD_RUN = re.compile(r"\\(?:bm|mathbf|boldsymbol)\s*\{(?P<letters>[a-zA-Z]{2,9})\}")
_BOLD_LETTER = re.compile("[𝐀-𝐳𝑨-𝒛]")
_COORDINATE = re.compile(r"\^\{\(([0-9]+)\)\}")
_BINDER = re.compile(
    r"(?:\\?(?P<word>[Mm]ax|[Mm]in|sum|bigoplus|oplus)|[⊕⨁])(?:\\limits)?"
    r"(?:_(?:\{(?P<range>[^{}]{1,80})\}|(?P<letter>[a-z])(?![^\W_]))|(?P<low>[ᵢⱼₖₗₘₙ]))"
    r"(?:\^(?:(?P<last>[^\W_])|\{(?P<above>[^{}]{1,40})\}))?(?=\s*(?:[(\[{|\\⊕⨁]|[^\W_]))"
)
_INDEX_LIST = r"(?<![\w\\])[a-z](?:\s*,\s*[a-z]){0,9}(?!\w)"
_CLOSING_INDICES = re.compile(
    rf"(?:∀|all)[\s}}]{{0,3}}(?P<after_word>{_INDEX_LIST})"
    rf"|(?P<counted>{_INDEX_LIST})\s*(?:∈|\\in\b|=\s*1[\s,2]{{0,9}}(?:…|\.\.\.|\\[lc]?dots))"
    rf"|(?<!\w)1\s*(?:≤|<=|\\leq?)\s*(?P<between>{_INDEX_LIST})"
)
_WORDS = re.compile(
    r"\\(?:mathit|mathrm|mathsf|text|operatorname)\s*\{(?P<words>(?:[^{}]|\{\\[a-zA-Z]+\})*)\}"
    r"|\{\\(?P<greek>[a-zA-Z]+)\}|\\(?P<command>[a-zA-Z]+|[{}])"
)
_BRACED_SUBSCRIPT = re.compile(r"_\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}")
_LOW_SUBSCRIPT = re.compile(rf"[{_SUBSCRIPTS}]+")
_LETTERS = re.compile(rf"{_LETTER}{{1,40}}")
_IDENTIFIER = re.compile(rf"(?:{_LETTER}|_)(?:{_LETTER}|[0-9]|_(?!\{{))*")
_OTHER = re.compile(rf"(?P<superscript>⁻?[{_SUPERSCRIPTS}]+)|\*\*|<=|>=|==|\.\.\.|.", re.DOTALL)


def is_name(text: str) -> bool:
    """Whether a symbol may be called so."""
    return bool(re.fullmatch(_NAME, text)) and text != "sqrt"


def split_names(names: str | Iterable[str]) -> list[str]:
    """The names in ``"t s"``, ``"t, s"`` or a list."""
    parts = [names] if isinstance(names, str) else [str(name) for name in names]
    result = [name for part in parts for name in part.replace(",", " ").split()]
    for name in result:
        if not is_name(name):
            raise TropicalError(f"{name!r} cannot be a name. Use letters, digits and _, as in a_1.")
    # Python normalises keyword arguments in this way, and values are passed as such.
    result = [unicodedata.normalize("NFKC", name) for name in result]
    if not result or len(set(result)) < len(result):
        raise TropicalError(f"Expected one or more different names, but got {parts}.")
    return result


def _plain_tokens(text: str) -> Iterator[Token]:
    for found in _PLAIN.finditer(text):
        kind, word = str(found.lastgroup), _SPELLINGS.get(found[0], found[0])
        if kind == "binder":
            yield Token(kind, "sum", *found.span(), IndexRange((found["index"],)))
        elif word == "sqrt":
            yield Token("sign", word, *found.span())
        elif kind == "name":
            yield Token(kind, unicodedata.normalize("NFKC", word), *found.span())
        else:
            yield Token(kind, word.translate(_FROM_SUPERSCRIPT), *found.span())


def _with_greek(latex: str) -> str:
    """μ for \\mu. Any other command leaves a backslash, which no name has."""
    command = r"\{\\([a-zA-Z]+)\}|\\([a-zA-Z]+)"
    return re.sub(command, lambda found: greek_letter(found[1] or found[2]) or "\\", latex)


def _ranges_of(binder: re.Match[str], of_powers: bool = False) -> list[IndexRange]:
    below = binder["range"] or binder["letter"] or unicodedata.normalize("NFKC", binder["low"])
    above = binder["last"] or binder["above"] or ""
    return limits_under_sign(below, above) if of_powers else ranges_under_sign(below, above)


def has_bold(text: str) -> bool:
    """Whether a letter is bold, as vectors and matrices are in print."""
    return bool(_BOLD.search(text) or _BOLD_RUN.search(text) or _BOLD_LETTER.search(text))


def _bound_letters(text: str) -> set[str]:
    """The letters that are indices somewhere in the text."""
    ranges = [scope for found in _BINDER.finditer(text) for scope in _ranges_of(found)]
    letters = {index for scope in ranges for index in scope.indices}
    for found in _CLOSING_INDICES.finditer(text):
        letters.update(
            re.findall("[a-z]", found["after_word"] or found["counted"] or found["between"])
        )
    return letters


class _Lexer:
    """Reads the two notations that take LaTeX. ``names`` are read whole, however they are spelt."""

    def __init__(self, text: str, grammar: Grammar, names: Sequence[str], matrices: bool) -> None:
        self._text, self._paper, self._matrices = text, grammar is Grammar.PAPER, matrices
        self._names = names
        self._spelt = {show_name(name).latex: name for name in names}
        self._long = sorted((name for name in names if len(name) > 1), key=len, reverse=True)
        self._bound = "".join(sorted(_bound_letters(text)))
        index = f"[i{self._bound}]"
        # Without braces, a subscript in the paper's notation is as short as it is in LaTeX.
        self._short_subscript = re.compile(rf"_([0-9]+{index}?|{_LETTER})|([0-9]+)")
        self.tokens: list[Token] = []
        self._at = 0
        while True:
            self._match(_SKIPPED)
            self._start = self._at
            if self._at == len(text):
                break
            self._read()

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self._text, self._at)
        if found:
            self._at = found.end()
        return found

    def _emit(self, kind: str, text: str, scope: IndexRange = NO_RANGE) -> None:
        self.tokens.append(Token(kind, text, self._start, self._at, scope))

    def _error(self, message: str) -> TropicalError:
        return error_at(self._text, self._start, message)

    def _read(self) -> None:
        if found := self._match(_NUMBER):
            power = found[2] or found[3]
            self._emit("number", f"{found[1]}e{power}" if power else found[1])
        elif found := self._match(_UNIT):
            self._emit("sign", "𝟘𝟙"[int(found[1] or found[2])])
        elif found := self._match(_BOLD_RUN):
            for place, letter in enumerate(found["letters"], found.start("letters")):
                self.tokens.append(Token("name", letter, place, place + 1, bold=True))
            self.tokens[-1] = self.tokens[-1]._replace(end=self._at)
        elif found := self._match(_BOLD) or self._match(_ACCENTED):
            self._decorated(found)
        elif name := self._declared():
            self._emit("name", name)
        elif found := self._match(_BINDER):
            self._binder(found)
        elif found := self._match(_WORDS):
            self._latex(found)
        elif found := self._match(_LETTERS if self._paper else _IDENTIFIER):
            self._word(found[0])
        elif found := self._match(_OTHER):
            if found["superscript"]:
                self._emit("superscript", found[0].translate(_FROM_SUPERSCRIPT))
            else:
                self._emit("sign", _TYPESET_SPELLINGS.get(found[0], found[0]))

    def _declared(self) -> str | None:
        for name in self._long if self._paper else ():
            end = self._at + len(name)
            goes_on = re.match(rf"[0-9_{_SUBSCRIPTS}]", self._text[end : end + 1])
            if self._text.startswith(name, self._at) and not goes_on:
                self._at = end
                return name
        return None

    def _decorated(self, found: re.Match[str]) -> None:
        """A bold letter is that letter, and ā is called abar."""
        stem, command = _with_greek(found["letter"]), found.groupdict().get("accent")
        endings = {own: ending for ending, own in ACCENTS.items()} | {"overline": "bar"}
        stem += "" if command is None else endings[command]
        self._name(stem + re.sub("[{}]", "", found["subscript"] or ""))
        self.tokens[-1] = self.tokens[-1]._replace(bold=command is None)

    def _binder(self, found: re.Match[str]) -> None:
        if not (scopes := _ranges_of(found, self._matrices)):
            limits = "give the index both its limits, as in ⊕_{k=0}^{n-1}."
            raise self._error(limits if self._matrices else WHOLE_LISTS)
        word = (found["word"] or "⊕").lower()
        for scope in scopes:
            self._emit("binder", "⊕" if word.endswith("oplus") else word, scope)

    def _latex(self, found: re.Match[str]) -> None:
        if found["words"] is not None:
            words = _with_greek(found["words"].replace(r"\_", "_")).split()
            if len(words) == 1 and words[0] not in (*_JOINTS, *_WHOLE_WORDS, *_FUNCTIONS):
                self._name(words[0])
                return
            if words and words[0] not in (*_JOINTS, *_WHOLE_WORDS, *_FUNCTIONS):
                raise self._error("this text is no name. Leave it out.")
            for word in words:
                self._emit("name" if len(word) == 1 else "sign", word)
        elif letter := greek_letter(command := found["greek"] or found["command"]):
            self._name(letter)
        elif command in _COMMANDS or command in _FUNCTIONS:
            self._emit("sign", _COMMANDS.get(command, command))
        elif greek_letter(plain := command.removeprefix("var")):
            raise self._error(f"\\{command} is not supported. Write \\{plain}.")
        else:
            raise self._error(
                f"\\{command} is not supported. Use {', '.join(_FUNCTIONS)} and \\frac."
            )

    def _is_keyword(self, word: str) -> bool:
        last = self.tokens[-1] if self.tokens else None
        if word == "all":
            return last is not None and last[:2] == ("sign", "for")
        if word in _JOINTS:
            # A product such as o·r prints as the same letters, but never after a space.
            ended = last is not None and (last.kind != "sign" or last.text in "),|𝟘𝟙inf")
            return ended and self._text[self._start - 1].isspace()
        return word in _WHOLE_WORDS or (word in ("inf", "oo") and not self._paper)

    def _word(self, word: str) -> None:
        called = re.match(r"\s*(?:\\left)?[({\[]", self._text[self._at : self._at + 12])
        if called and word in _OTHER_FUNCTIONS:
            raise self._error(
                f"{word} is not supported. The functions are {', '.join(_FUNCTIONS)}."
            )
        if called and re.fullmatch(rf"(?:max|min)_{_LETTER}", word.lower()):
            raise self._error(WHOLE_LISTS)
        if called and word.lower() in _FUNCTIONS:
            self._emit("sign", word.lower())
        elif self._is_keyword(word):
            self._emit("sign", "inf" if word == "oo" else word)
        elif not self._paper and (member := self._leading_member(word)):
            self._at = self._start + len(member)
            self._name(member)
        elif not self._paper or (len(word) >= _SHORTEST_GREEK_WORD and greek_letter(word)):
            if called and "_" not in word and len(word.rstrip("0123456789")) > 1:
                raise self._error(f"there is no function {word}. Write a product with *.")
            self._name(word)
        else:
            self._at = self._start + 1
            self._name(word[0])

    def _leading_member(self, word: str) -> str | None:
        """As in LaTeX, a_ix and w_ih_i are products: i is an index, and a known name or a member follows."""
        if not self._bound or word in self._names:
            return None
        following = "|".join([*(f"{re.escape(name)}$" for name in self._names), f"{_LETTER}_"])
        whole = word + "_" if self._text.startswith("_", self._at) else word
        found = re.match(rf"[^_]+_[0-9]*[{self._bound}]{{1,2}}?(?={following})", whole)
        return found[0] if found else None

    def _name(self, stem: str) -> None:
        name, is_latex = stem, self._paper or self._text.startswith(("\\", "{"), self._start)
        if found := self._match(_BRACED_SUBSCRIPT):
            inside = _with_greek(re.sub(r"\\(?:mathit|mathrm|text)", "", found[1]))
            name += "_" + re.sub(r"[\s,{}]", "", inside)
        elif found := self._match(_LOW_SUBSCRIPT):
            name += "_" + found[0]
        elif is_latex and (found := self._match(self._short_subscript)):
            name += found[0]
        if found := self._match(_COORDINATE):
            # r_j^{(1)} and r^{(1)}_j are both r_1j.
            later = self._match(_BRACED_SUBSCRIPT) or self._match(self._short_subscript)
            stem, _, subscript = name.partition("_")
            name = f"{stem}_{found[1]}{subscript}{re.sub('[_{}, ]', '', later[0]) if later else ''}"
        if not is_name(name := unicodedata.normalize("NFKC", name)):
            raise self._error("this is no name. Use letters, and digits or letters as a subscript.")
        meant = name if name in self._names else self._spelt.get(show_name(name).latex, name)
        bold = bool(_BOLD_LETTER.match(self._text, self._start))
        self.tokens.append(Token("name", meant, self._start, self._at, spelling=name, bold=bold))


def tokens_of(
    text: str, grammar: Grammar, names: Sequence[str] = (), matrices: bool = False
) -> list[Token]:
    """The tokens, and then one for the end. With ``matrices``, an index counts powers."""
    most = MOST_CHARACTERS if grammar is Grammar.PLAIN else MOST_TYPESET_CHARACTERS
    if len(text) > most:
        raise TropicalError(
            f"The text has {len(text)} characters, and the limit is {most}. "
            "Build a large problem as a Polynomial instead."
        )
    if grammar is Grammar.PLAIN:
        found = list(_plain_tokens(text))
    else:
        found = _Lexer(text, grammar, names, matrices).tokens
    if len(found) > 1 and found[-1].kind == "sign" and found[-1].text in (",", ".", ";"):
        found.pop()  # In print, a formula is part of a sentence.
    return [*found, Token("end", "", len(text), len(text))]
