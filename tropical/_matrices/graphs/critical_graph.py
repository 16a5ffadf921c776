"""The nodes and edges on cycles of the greatest mean, and their picture."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from tropical._display.axes import ACCENT, MUTED, axes_or_new, literal
from tropical._display.values import show_value
from tropical._errors import TropicalError
from tropical._matrices.graphs.cycles import Critical
from tropical._matrices.graphs.graph import Graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DRAWN = 40
_MOST_LABELLED = 30


@dataclass(frozen=True)
class CriticalGraph:
    """The part of a matrix's graph that lies on cycles of the greatest mean.

    Attributes:
        nodes: Its nodes, in order.
        edges: An edge (i, j) stands for the entry in row i and column j.
        components: Its strong components. Each gives one eigenvector for the spectral radius.
    """

    nodes: tuple[int, ...]
    edges: tuple[tuple[int, int], ...]
    components: tuple[tuple[int, ...], ...]
    _whole: Graph = field(repr=False, compare=False)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the matrix's graph on a circle, with the critical part in colour.

        It draws on ``ax``, or on the axes of a new figure, and returns them.
        """
        size, sources, targets, entries, *_ = self._whole
        if size > _MOST_DRAWN:
            raise TropicalError(
                f"The graph has {size} nodes, and a plot shows at most {_MOST_DRAWN}. "
                "Plot the part of the matrix on the critical nodes."
            )
        ax = axes_or_new(ax)
        places = 1j * np.exp(-2j * math.pi * np.arange(size) / max(size, 1))
        labelled = len(sources) <= _MOST_LABELLED
        for i, j, value in zip(sources.tolist(), targets.tolist(), entries.tolist(), strict=True):
            critical = (i, j) in self.edges
            middle = _draw_edge(ax, places[i], places[j], critical)
            if labelled or critical:
                text = f"{value:.4g}" if isinstance(value, float) else show_value(value).text
                box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
                colour = ACCENT if critical else MUTED
                ax.text(
                    middle.real,
                    middle.imag,
                    literal(text),
                    color=colour,
                    bbox=box,
                    ha="center",
                    va="center",
                )
        colours = [ACCENT if node in self.nodes else MUTED for node in range(size)]
        ax.scatter(places.real, places.imag, s=400, c=colours, zorder=4)
        for node, place in enumerate(places):
            ax.text(
                place.real, place.imag, str(node), color="white", ha="center", va="center", zorder=5
            )
        ax.set(xlim=(-1.5, 1.5), ylim=(-1.5, 1.5), aspect="equal", title="Critical graph")
        ax.set_axis_off()
        return ax


def critical_graph_of(critical: Critical | None, whole: Graph) -> CriticalGraph:
    """The public form of a matrix's critical part. The ``whole`` graph has plain values."""
    if critical is None:
        return CriticalGraph((), (), (), whole)
    graph = critical.graph
    components = tuple(tuple(part.nodes().tolist()) for part in graph.cyclic_parts())
    edges = tuple(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
    return CriticalGraph(tuple(graph.nodes().tolist()), edges, components, whole)


def _draw_edge(ax: "Axes", start: complex, end: complex, critical: bool) -> complex:
    """Draw an arrow or a loop, and return the place for its label."""
    from matplotlib.patches import Circle, FancyArrowPatch

    colour, width = (ACCENT, 2.2) if critical else (MUTED, 0.8)
    if start == end:
        centre = 1.18 * start
        ax.add_patch(Circle((centre.real, centre.imag), 0.16, fill=False, color=colour, lw=width))
        return 1.34 * start
    bend = 0.15
    arrow = FancyArrowPatch(
        (start.real, start.imag),
        (end.real, end.imag),
        connectionstyle=f"arc3,rad={bend}",
        arrowstyle="-|>",
        mutation_scale=14,
        shrinkA=11,
        shrinkB=11,
        color=colour,
        lw=width,
    )
    ax.add_patch(arrow)
    # Two fifths of the way along the curve, where crossing edges do not meet.
    control = (start + end) / 2 - 1j * bend * (end - start)
    return 0.36 * start + 0.48 * control + 0.16 * end
