"""A matrix's graph, drawn on a circle."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from tropical._display.axes import ACCENT, MAIN, MUTED, axes_or_new, literal
from tropical._display.values import show_value
from tropical._errors import TropicalError
from tropical._matrices.graphs.graph import Graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.patches import Patch

MOST_DRAWN = 40
_MOST_LABELLED = 30


def _read_names(labels: Iterable[object] | None, size: int) -> list[str]:
    if isinstance(labels, str) and " " in labels:
        labels = labels.replace(",", " ").split()
    elif isinstance(labels, Mapping):
        labels = [labels.get(node, node) for node in range(size)]
    names = list(map(str, range(size) if labels is None else labels))
    if len(names) != size:
        raise TropicalError(f"There are {len(names)} labels for {size} nodes. Give one for each.")
    return names


def _draw_node(ax: "Axes", place: complex, name: str, colour: str) -> "Patch | None":
    """The name in a box that fits it, and that box."""
    style = "circle,pad=0.35" if len(name) <= 2 else "round,pad=0.4"
    box = {"boxstyle": style, "facecolor": colour, "edgecolor": "none"}
    text = ax.text(
        place.real,
        place.imag,
        literal(name),
        color="white",
        bbox=box,
        zorder=2,
        ha="center",
        va="center",
    )
    return text.get_bbox_patch()


def _draw_edge(
    ax: "Axes", places: tuple[complex, complex], ends: "list[Patch | None]", marked: bool
) -> complex:
    """Draw an arrow or a loop, and return the place for its label."""
    from matplotlib.patches import Circle, FancyArrowPatch

    (start, end), bend = places, 0.15
    colour, width = (ACCENT, 2.2) if marked else (MUTED, 0.9)
    if start == end:
        # At the side of the picture a long name would cover it, so it leans upwards or downwards.
        way = np.exp(1j * np.angle(complex(start.real / 2, math.copysign(1, start.imag + 0.01))))
        centre = start + 0.18 * way
        ax.add_patch(Circle((centre.real, centre.imag), 0.16, fill=False, color=colour, lw=width))
        return complex(start + 0.34 * way)
    # It is drawn after the boxes, whose size is known only then, and stops at their edges.
    arrow = FancyArrowPatch(
        (start.real, start.imag),
        (end.real, end.imag),
        connectionstyle=f"arc3,rad={bend}",
        arrowstyle="-|>",
        mutation_scale=14,
        patchA=ends[0],
        patchB=ends[1],
        color=colour,
        lw=width,
        zorder=2.5,
    )
    ax.add_patch(arrow)
    # A third of the way along the curve, where crossing edges do not meet.
    control = (start + end) / 2 - 1j * bend * (end - start)
    return (4 * start + 4 * control + end) / 9


def draw_matrix_graph(
    graph: Graph,
    semifield: object,
    ax: "Axes | None",
    labels: Iterable[object] | None,
    reverse: bool,
    marked: Collection[tuple[int, int]] | None = None,
) -> "Axes":
    """The graph has plain values. The ``marked`` entries are in colour, if there are any to mark."""
    size, sources, targets, entries, *_ = graph
    if size > MOST_DRAWN:
        raise TropicalError(
            f"The graph has {size} nodes, and a plot shows at most {MOST_DRAWN}. "
            "Plot a part of the matrix, such as one class or the critical nodes."
        )
    names, ax = _read_names(labels, size), axes_or_new(ax)
    places = 1j * np.exp(-2j * math.pi * np.arange(size) / max(size, 1))
    on_marked = {node for node, _ in marked or ()}
    others = MAIN if marked is None else MUTED
    boxes = [
        _draw_node(ax, places[node], name, ACCENT if node in on_marked else others)
        for node, name in enumerate(names)
    ]
    for i, j, value in zip(sources.tolist(), targets.tolist(), entries.tolist(), strict=True):
        is_marked, (start, end) = (i, j) in (marked or ()), (j, i) if reverse else (i, j)
        middle = _draw_edge(ax, (places[start], places[end]), [boxes[start], boxes[end]], is_marked)
        if len(sources) <= _MOST_LABELLED or is_marked:
            is_plain = isinstance(value, float) and not hasattr(semifield, "text")
            text = f"{value:.4g}" if is_plain else show_value(value, semifield).text
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            colour = ACCENT if is_marked else "#444444"
            ax.text(
                middle.real,
                middle.imag,
                literal(text),
                color=colour,
                bbox=box,
                ha="center",
                va="center",
            )
    ax.set(xlim=(-1.5, 1.5), ylim=(-1.5, 1.5), aspect="equal")
    ax.set_axis_off()
    return ax
