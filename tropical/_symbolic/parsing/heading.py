"""The 'minimise over x' with which a printed objective begins."""

import re
from collections.abc import Sequence

from tropical._display.values import show_name
from tropical._numbers.real import RealSemifield
from tropical._symbolic.parsing.texts import Notation, Written
from tropical._symbolic.parsing.tokens import Grammar, error_at, tokens_of

_HEADING = re.compile(
    r"[\s$]*(?:\\(?:text|mathrm)\{\s*(?P<boxed>m..)imi[sz]e\s*\}|(?P<word>[mM]in|[mM]ax)imi[sz]e\b"
    r"|\\?(?P<sign>min|max)(?:\\limits)?"
    r"(?:_(?P<below>\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}|\\[a-zA-Z]+|[^\W_])|(?=\s*\\[mq,; ])))"
)
_WHOLE_SPACE = r"(?:\\in|∈)\s*(?:\\mathbb\s*\{?[RX]\}?|ℝ)(?:\^\{?\w\}?)?"


def _is_over_variables(text: str, found: re.Match[str], variables: Sequence[str]) -> bool:
    """Whether what stands under the sign is variables, and not an index."""
    below = re.sub(_WHOLE_SPACE, "", found["below"])
    looks = {show_name(name).latex for name in variables}
    tokens = tokens_of(below, Grammar.PAPER, variables)[:-1]
    own = [show_name(token.text).latex in looks for token in tokens if token.text not in "(),"]
    if any(own) and not all(own):
        message = "only the variables may stand here. Give constraints in where=."
        raise error_at(text, found.start("below"), message)
    return any(own)


def without_heading(objective: Written, variables: Sequence[str], notation: Notation) -> Written:
    """The objective alone, with every character in its column."""
    if not isinstance(objective, str) or notation is None:
        return objective
    found = _HEADING.match(objective)
    if not found or (found["below"] and not _is_over_variables(objective, found, variables)):
        return objective
    maximises = isinstance(notation, RealSemifield) and not notation._signature.maximum
    if (found["boxed"] or found["word"] or found["sign"]).lower() != (
        "max" if maximises else "min"
    ):
        message = "the objective is minimised. Invert it, or use the notation of min-plus."
        if maximises:
            message = "in this semifield the objective is maximised. Use the notation of max-plus."
        raise error_at(objective, 0, message)
    return " " * found.end() + objective[found.end() :]
