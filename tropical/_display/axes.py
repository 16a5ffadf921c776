"""What all plots share."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From the Okabe–Ito palette, which colour-blind readers can tell apart.
MAIN, ACCENT, SECOND, THIRD, MUTED = "#0072B2", "#D55E00", "#E69F00", "#009E73", "#777777"


def axes_or_new(ax: "Axes | None") -> "Axes":
    """The given axes, or those of a new figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def literal(text: str) -> str:
    """Text that Matplotlib prints as it is, and does not read as a formula."""
    return text.replace("$", r"\$")
