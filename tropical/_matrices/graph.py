"""A matrix as the list of its edges, and which nodes reach which."""

from typing import NamedTuple

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Indices, Mask

# Up to here, squaring a table of who reaches whom costs less than handing the graph to SciPy.
_FEW_NODES = 32


def run_starts(ordered: Indices) -> Indices:
    """Where each run of equal numbers begins."""
    begins = np.ones(len(ordered), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=begins[1:])
    return begins.nonzero()[0]


class Graph(NamedTuple):
    """The entries other than 𝟘, row by row. Entry (i, j) is the edge i → j."""

    size: int
    sources: Indices
    targets: Indices
    weights: Array

    def subset(self, edges: Mask | Indices) -> "Graph":
        """The same nodes with only these edges."""
        return Graph(self.size, self.sources[edges], self.targets[edges], self.weights[edges])

    def classes(self) -> Indices:
        """For each node a label, which it shares with the nodes that it reaches and that reach it."""
        if len(self.sources) == self.size**2:
            return np.zeros(self.size, dtype=np.intp)
        if self.size <= _FEW_NODES:
            reaches = np.eye(self.size, dtype=bool)
            reaches[self.sources, self.targets] = True
            for _ in range((self.size - 1).bit_length()):
                reaches = reaches @ reaches
            first: Indices = (reaches & reaches.T).argmax(axis=1)
            return first

        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        starts = np.searchsorted(self.sources, np.arange(self.size + 1)).astype(np.int32)
        parts = np.ones(len(self.targets)), self.targets.astype(np.int32), starts
        pattern = csr_array(parts, shape=(self.size, self.size))
        return connected_components(pattern, connection="strong")[1].astype(np.intp)

    def on_cycles(self) -> tuple[Mask, Indices]:
        """The edges that lie on a cycle, and each node's class."""
        labels = self.classes()
        return labels[self.sources] == labels[self.targets], labels

    def cyclic_parts(self) -> "list[Graph]":
        """The edges within each class that has a cycle, in the order of the classes' lowest nodes."""
        cyclic, labels = self.on_cycles()
        (edges,) = np.nonzero(cyclic)
        edges = edges[np.argsort(labels[self.sources[edges]], kind="stable")]
        cuts = run_starts(labels[self.sources[edges]])[1:]
        parts = [self.subset(part) for part in np.split(edges, cuts) if len(part)]
        return sorted(parts, key=lambda part: int(part.sources[0]))

    def nodes(self) -> Indices:
        """The nodes that an edge leaves."""
        return self.sources[run_starts(self.sources)]

    def upstream(self, nodes: Indices) -> Mask:
        """The nodes from which these can be reached."""
        reached = np.zeros(self.size, dtype=bool)
        while len(nodes):
            reached[nodes] = True
            nodes = self.sources[reached[self.targets] & ~reached[self.sources]]
        return reached


def graph_of(ops: ArrayArithmetic, a: Array) -> Graph:
    """The graph of a square array."""
    present = ~ops.is_zero(a)
    sources, targets = np.nonzero(present)
    return Graph(len(a), sources, targets, a[present])
