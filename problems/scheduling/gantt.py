"""The Gantt chart of a schedule."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from tropical.report import PALETTE, axes_or_new, literal
from tropical.solving import as_floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 40


def draw_gantt(table: Mapping[str, Sequence[object]], ax: "Axes | None") -> "Axes":
    """A bar for each task at its earliest, followed by its slack. A milestone is a diamond."""
    from matplotlib.collections import PolyCollection

    start, finish, slack = (
        as_floats(table[column], "A time")
        for column in ("earliest start", "earliest finish", "slack")
    )
    ax, rows, (blue, red, *_, grey) = axes_or_new(ax), np.arange(len(start)), PALETTE
    for label, colour, shown, left, right, half in (
        ("critical", red, slack == 0, start, finish, 0.35),
        ("has slack", blue, slack > 0, start, finish, 0.35),
        ("slack", grey, slack > 0, finish, finish + slack, 0.06),
    ):
        xs, ys = [left, right, right, left], [rows - half, rows - half, rows + half, rows + half]
        if shown.any():
            bars = np.transpose([xs, ys])[shown]
            ax.add_collection(PolyCollection(list(bars), color=colour, lw=0.3, label=label))
        if (instant := shown & (left == right)).any():
            ax.plot(left[instant], rows[instant], "D", color=colour, clip_on=False)
    if len(rows) <= _MOST_NAMED:
        ax.set_yticks(rows, [literal(str(name)) for name in table["task"]])
    ax.autoscale_view()
    ax.set(xlabel="time", ylim=(len(rows) - 0.4, -0.6))
    ax.legend(fontsize="small", loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    return ax
