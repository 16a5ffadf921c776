"""The nodes and edges on cycles of the greatest mean, and their picture."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from tropical._matrices.graphs.cycles import Critical
from tropical._matrices.graphs.graph import Graph
from tropical._matrices.graphs.picture import draw_matrix_graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        labels: Iterable[object] | None = None,
        reverse: bool = False,
    ) -> "Axes":
        """Draw the matrix's graph on a circle, with the critical part in colour.

        It draws on ``ax``, or on the axes of a new figure, and returns them. ``labels`` and
        ``reverse`` are as for ``Matrix.plot_graph``.
        """
        ax = draw_matrix_graph(self._whole, None, ax, labels, reverse, set(self.edges))
        ax.set_title("Critical graph")
        return ax


def critical_graph_of(critical: Critical | None, whole: Graph) -> CriticalGraph:
    """The public form of a matrix's critical part. The ``whole`` graph has plain values."""
    if critical is None:
        return CriticalGraph((), (), (), whole)
    graph = critical.graph
    components = tuple(tuple(part.nodes().tolist()) for part in graph.cyclic_parts())
    edges = tuple(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
    return CriticalGraph(tuple(graph.nodes().tolist()), edges, components, whole)
