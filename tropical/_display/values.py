"""Values and names as text and as LaTeX. Users' text always stays text."""

import math
import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tropical._display.alphabets import greek_name, is_greek

_ESCAPES = {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\n": " ",
} | {character: "\\" + character for character in "&%$#_{}"}

ACCENTS = {"bar": "bar", "hat": "hat", "tilde": "tilde", "under": "underline"}
"""As in SymPy, the name abar prints as ā. The values are LaTeX's commands."""


class Math(NamedTuple):
    """A formula in both of its spellings.

    Attributes:
        text: As a console shows it.
        latex: As LaTeX, without dollar signs.
    """

    text: str
    latex: str


class Typeset(ABC):
    """An object that prints, and renders in a notebook, as one formula."""

    __slots__ = ()

    @abstractmethod
    def _as_math(self) -> Math: ...

    def __repr__(self) -> str:
        return self._as_math().text

    def _repr_latex_(self) -> str:
        return f"${self._as_math().latex}$"


def joined(separator: Math | str, parts: Sequence[Math]) -> Math:
    """The parts with a separator between them.

    >>> joined(", ", [show_value(1), show_value(2)]).text
    '1, 2'
    """
    if isinstance(separator, str):
        separator = COMMA if separator == COMMA.text else Math(separator, separator)
    return Math(
        separator.text.join(part.text for part in parts),
        separator.latex.join(part.latex for part in parts),
    )


def concatenated(*parts: Math | str) -> Math:
    """The parts side by side. A string is spelt the same in text and in LaTeX."""
    return joined(Math("", ""), [Math(p, p) if isinstance(p, str) else p for p in parts])


EQUALS = Math(" = ", " = ")
COMMA = Math(", ", r",\allowbreak\ ")


def escape_latex(text: str) -> str:
    """Text that LaTeX prints and does not obey."""
    return "".join(_ESCAPES.get(character, character) for character in text)


def _latex_word(word: str) -> str:
    if is_greek(word):
        return "{\\" + (greek_name(word) or word) + "}"
    if word.isascii() and (word.isdigit() or (len(word) == 1 and word.isalpha())):
        return word
    if word[1:] in ACCENTS and word[0].isalpha():
        return f"{{\\{ACCENTS[word[1:]]}{{{_latex_word(word[0])}}}}}"
    if word.isascii() and word.isalnum():
        return rf"\mathit{{{word}}}"
    if not word.isascii() and all(is_greek(x) or (x.isascii() and x.isalnum()) for x in word):
        return rf"\mathit{{{''.join(map(_latex_word, word))}}}"
    return rf"\text{{{escape_latex(word)}}}"


def show_name(name: str) -> Math:
    """A variable's name, with ``a_1`` and ``a1`` as subscripts.

    >>> show_name("x_1").latex
    'x_{1}'
    """
    parts = re.fullmatch(r"([^\W\d_]+)(?:_([^\W_]+)|(\d+))", name)
    if parts is None:
        return Math(name, _latex_word(name))
    subscript = parts[2] or parts[3]
    if not re.fullmatch(r"[0-9]+[a-z]{1,2}|[i-n]{2}", subscript):
        subscript = _latex_word(subscript)
    return Math(name, f"{_latex_word(parts[1])}_{{{subscript}}}")


def _show_float(number: float) -> Math:
    if math.isinf(number):
        return Math("inf", r"\infty") if number > 0 else Math("-inf", r"-\infty")
    text = f"{number + 0.0:.15g}"
    mantissa, _, exponent = text.partition("e")
    return Math(text, rf"{mantissa}\cdot 10^{{{int(exponent)}}}" if exponent else text)


def _as_offered(value: object, semifield: object) -> Math | None:
    """The value as its semifield prints it, if that offers ``text``."""
    text, latex = getattr(semifield, "text", None), getattr(semifield, "latex", None)
    is_point = type(value) is tuple and not isinstance(getattr(semifield, "one", None), tuple)
    is_absent = value is None and getattr(semifield, "zero", None) is not None
    if (
        not callable(text)
        or is_point
        or is_absent
        or isinstance(value, np.ndarray | Math | Typeset)
    ):
        return None
    words = str(text(value))
    return Math(words, str(latex(value)) if callable(latex) else rf"\text{{{escape_latex(words)}}}")


def show_point(point: Sequence[object], semifield: object = None) -> Math:
    """Coordinates in brackets.

    >>> show_point((0.5, Fraction(1, 3))).text
    '(0.5, 1/3)'
    """
    return concatenated("(", joined(COMMA, [show_value(x, semifield) for x in point]), ")")


def show_value(value: object, semifield: object = None) -> Math:
    """Any value, formula, condition or matrix. Give the ``semifield`` if it prints its own values.

    >>> show_value(Fraction(1, 3))
    Math(text='1/3', latex='\\\\frac{1}{3}')
    """
    if (offered := _as_offered(value, semifield)) is not None:
        return offered
    if isinstance(value, Math):
        return value
    if isinstance(value, float):
        return _show_float(value)
    if isinstance(value, Fraction | int):
        if value.denominator == 1:
            return Math(str(value), str(value))
        sign = "-" if value < 0 else ""
        return Math(str(value), rf"{sign}\frac{{{abs(value.numerator)}}}{{{value.denominator}}}")
    if type(value) is tuple:
        return show_point(value, semifield)
    if isinstance(value, Typeset):
        return value._as_math()
    sympy = sys.modules.get("sympy")
    if sympy is not None and isinstance(value, sympy.Basic):
        names = {symbol: show_name(str(symbol)).latex for symbol in value.free_symbols}
        return Math(str(value), sympy.latex(value, symbol_names=names))
    text = np.array2string(value, threshold=8) if isinstance(value, np.ndarray) else str(value)
    return Math(text, rf"\text{{{escape_latex(text)}}}")


def value_repr(value: object, semifield: object = None) -> str:
    """``repr``, without the '.0' of a whole float; or the semifield's own text."""
    if (offered := _as_offered(value, semifield)) is not None:
        return offered.text
    text = repr(value)
    return text.removesuffix(".0") if isinstance(value, float) else text
