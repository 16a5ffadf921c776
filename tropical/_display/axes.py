"""What all plots share."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PALETTE = MAIN, ACCENT, SECOND, THIRD, MUTED = "#0072B2", "#D55E00", "#E69F00", "#009E73", "#777777"
"""Blue, red, orange, green and grey. All but grey are Okabe and Ito's, for colour-blind readers."""


def axes_or_new(ax: "Axes | None") -> "Axes":
    """The axes ``ax``, or if that is None those of a new figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def next_colour(ax: "Axes", mark: str) -> str:
    """For one more of the things whose lines have this ``gid``."""
    colours = MAIN, ACCENT, THIRD, SECOND, "#CC79A7", "#56B4E9"
    return colours[sum(line.get_gid() == mark for line in ax.lines) % len(colours)]


def literal(text: str) -> str:
    """Text that Matplotlib prints as it is, and does not read as a formula.

    >>> print(literal("$5 to $6"))
    \\$5 to \\$6
    """
    return text.replace("$", r"\$")
