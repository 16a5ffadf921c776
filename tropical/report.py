"""For authors of solvers: reports that print as text, Markdown and LaTeX, and the plots' style."""

from tropical._display.axes import PALETTE, axes_or_new, literal
from tropical._display.report import Line, heading, line
from tropical._display.values import Math, joined, show_name, show_value
from tropical._publishing import publish

__all__ = [
    "PALETTE",
    "Line",
    "Math",
    "axes_or_new",
    "heading",
    "joined",
    "line",
    "literal",
    "show_name",
    "show_value",
]

publish(__name__, __all__)
