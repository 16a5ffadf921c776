"""The greatest cycle mean, or ratio, of each class of a graph, and the best that each node can reach."""

from functools import cmp_to_key

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Indices
from tropical._matrices.graphs.cycles import critical_part, mean_of
from tropical._matrices.graphs.graph import GRAPH_KERNELS, Graph
from tropical._matrices.graphs.listing import listing_of
from tropical._matrices.graphs.search import CycleSearch
from tropical._numbers import compiled
from tropical._numbers.float_arrays import FloatArrays

_FEW_CLASSES = 16
# An edge costs SciPy about as much as this many steps of a dense product.
_DIJKSTRA_COST = 200


class ClassMeans:
    """One policy iteration serves all classes. Those in which floats leave a doubt are settled exactly."""

    def __init__(self, ops: ArrayArithmetic, graph: Graph) -> None:
        self._ops, self._graph = ops, graph
        self._cyclic, self._labels = graph.on_cycles()
        self._settled: dict[int, Indices] = {}
        self.means = ops.zeros((0,))
        """One for each class that has a cycle."""
        self._leaders = np.empty(0, dtype=np.intp)
        if not self._cyclic.any() or (ops.branches and self._list(graph.subset(self._cyclic))):
            return
        self._search = search = CycleSearch(ops, graph.subset(self._cyclic), self._labels)
        self.means, doubtful = search.means()
        self._leaders = search.nodes[search.roots]
        for number in np.flatnonzero(doubtful).tolist():
            self._settle(number)
        if ops.rounds:
            for number in (
                range(len(self.means)) if len(self.means) <= _FEW_CLASSES else [self.best]
            ):
                self._round_once(number)

    def _list(self, cyclic: Graph) -> bool:
        """Whether every class has so few cycles that they could be listed."""
        parts = cyclic._replace(numbers=np.arange(len(cyclic.sources))).cyclic_parts()
        settled, means = {}, self._ops.zeros((len(parts),))
        for number, part in enumerate(parts):
            if (listing := listing_of(self._ops, part)) is None:
                return False
            assert part.numbers is not None
            settled[number] = part.numbers[listing.cycles[listing.best]]
            means[number] = listing.means[listing.best]
        self._settled, self.means = settled, means
        self._leaders = np.array([part.sources[0] for part in parts])
        return True

    def _settle(self, number: int) -> None:
        part, labels = self._search.graph, self._search.labels
        (own,) = np.nonzero(labels[part.sources] == labels[self._search.roots[number]])
        critical = critical_part(self._ops, part.subset(own)._replace(numbers=own))
        assert critical is not None and critical.cycle.numbers is not None
        self._settled[number] = critical.cycle.numbers
        self._round_once(number)

    def _edges(self, number: int) -> Indices:
        if number in self._settled:
            return self._settled[number]
        return self._search.cycle(int(self._search.roots[number]))

    def _round_once(self, number: int) -> None:
        self.means[number, ...] = mean_of(self._ops, self._search.graph.cycle(self._edges(number)))

    @property
    def best(self) -> int:
        return self._ops.greatest(self.means)

    def greatest(self) -> Array:
        """The greatest mean of all, or 𝟘."""
        return self.means[self.best, ...] if len(self.means) else self._ops.zero

    def best_edges(self) -> Indices:
        """The graph's edges on one cycle of that mean, from its lowest node."""
        return (
            np.flatnonzero(self._cyclic)[self._edges(self.best)]
            if len(self.means)
            else self._leaders
        )

    def _descending(self) -> Indices:
        ops, means = self._ops, self.means
        if isinstance(ops, FloatArrays):
            return np.argsort(ops.floats(means) * (-1 if ops.signature.maximum else 1))

        def compare(first: int, second: int) -> int:
            return 1 if ops.at_most(means[first, ...], means[second, ...]) else -1

        return np.array(sorted(range(len(means)), key=cmp_to_key(compare)), dtype=np.intp)

    def reached(self) -> Array:
        """For each node, the greatest mean of a class that it reaches, or 𝟘."""
        order, labels = self._descending(), self._labels
        ranks = np.full(labels.max(initial=0) + 1, len(order))
        ranks[labels[self._leaders[order]]] = np.arange(len(order))
        if len(between := np.flatnonzero(~self._cyclic)):
            ranks = _least_reached(
                ranks, labels[self._graph.sources[between]], labels[self._graph.targets[between]]
            )
        return np.concatenate([self.means[order], self._ops.zeros((1,))])[ranks[labels]]


def _least_reached(ranks: Indices, sources: Indices, targets: Indices) -> Indices:
    """Shortest paths from one more node, whose edges weigh the ranks, along reversed edges of no weight."""
    kernels = compiled.kernels(_DIJKSTRA_COST * len(sources), GRAPH_KERNELS)
    # SciPy happens to number a class after those that it reaches, and then one pass is enough.
    if kernels and (targets < sources).all():
        with compiled.or_fall_back():
            order = np.argsort(sources)
            kernels.pass_back(ranks, sources[order], targets[order])
            return ranks
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    size = len(ranks)
    rows, columns = np.append(targets, np.full(size, size)), np.append(sources, np.arange(size))
    weights = np.append(np.zeros(len(sources)), ranks)
    backwards = csr_array(
        (weights.astype(np.float64), (rows.astype(np.int32), columns.astype(np.int32))),
        shape=(size + 1, size + 1),
    )
    return np.asarray(dijkstra(backwards, indices=[size])[0, :size], dtype=np.intp)
