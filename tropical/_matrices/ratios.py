"""The greatest cycle mean, or ratio, of each class of a graph, and the best that each node can reach."""

from functools import cmp_to_key

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Indices, Mask
from tropical._algebra.ties import decimal_places
from tropical._matrices.cycles import Mean, critical_part
from tropical._matrices.graph import Graph
from tropical._matrices.policy import best_policy, policy_cycle
from tropical._numbers.float_arrays import FloatArrays
from tropical._numbers.floats import out_of_range

# A mean of numbers that are not typed is taken from floats if it is this accurate.
_ACCURATE = 1e-11
_FEW_CLASSES = 16


def _whole(numbers: Array | None) -> tuple[Array | None, int] | None:
    """Typed decimals as whole numbers, with the factor that made them so."""
    if numbers is None:
        return None, 1
    floats = np.asarray(numbers, dtype=np.float64)
    if (places := decimal_places(floats)) is None:
        return None
    return (np.rint(floats * 10.0**places) if places else floats), 10**places


class ClassMeans:
    """One policy iteration serves all classes. Those in which floats leave a doubt are settled exactly."""

    def __init__(self, ops: ArrayArithmetic, graph: Graph, blur: Array | None) -> None:
        self._ops, self._graph, self._blur = ops, graph, blur
        self._cyclic, self._labels = graph.on_cycles()
        self._part, self._nodes = graph.subset(self._cyclic).compacted()
        self._settled: dict[int, Indices] = {}
        self.means = ops.zeros((0,))
        """One for each class that has a cycle."""
        self._roots = np.empty(0, dtype=np.intp)
        if not len(self._nodes):
            return
        for number in np.flatnonzero(self._estimate()).tolist():
            self._settle(number)
        few = len(self.means) <= _FEW_CLASSES
        for number in (range(len(self.means)) if few else [self.best]) if ops.rounds else ():
            self.means[number, ...] = self._mean(number)

    def _estimate(self) -> Mask:
        """Sets the means, and returns the classes that are in doubt."""
        ops, part = self._ops, self._part
        search, weights = ops.for_long_products(part.weights)
        typed = isinstance(search, FloatArrays) and search is ops and self._blur is None
        whole, times = (_whole(weights), _whole(part.delays)) if typed else (None, None)
        searched = part._replace(weights=weights)
        if whole and times and whole[0] is not None:
            searched = part._replace(weights=whole[0], delays=times[0])
        self._policy = policy = best_policy(search, searched, self._labels[self._nodes], ops.rounds)
        self._roots = np.flatnonzero(policy.roots == np.arange(part.size))
        self.means = policy.means[self._roots]
        if policy.errors is None:
            return np.zeros(len(self._roots), dtype=bool)
        if not isinstance(search, FloatArrays) or not isinstance(ops, FloatArrays):
            return np.ones(len(self._roots), dtype=bool)
        errors, means = np.zeros(part.size), search.floats(self.means)
        np.maximum.at(errors, policy.roots, np.abs(search.floats(policy.errors)))
        errors = errors[self._roots]
        if search is not ops:
            with np.errstate(over="ignore"):
                means = np.exp(means)
            if not ((means > 0) & (means < np.inf)).all():
                raise out_of_range()
            self.means = ops.stored(means)
            return errors > _ACCURATE
        if not whole or not times:
            return errors > _ACCURATE * np.abs(means)
        # Each gain is a multiple of one over the cycle's delay, so smaller errors hide none.
        steps = None if times[0] is None else np.asarray(times[0], np.float64)[policy.edges]
        longest = np.bincount(policy.roots, steps)[self._roots]
        self.means = means * times[1] / whole[1]
        if len(self._roots) > _FEW_CLASSES and whole[1] != times[1]:
            self.means = self._rounded_once(searched, times[1], whole[1])
        return np.asarray(4 * errors * longest >= 1)

    def _rounded_once(self, searched: Graph, top: int, bottom: int) -> Array:
        """So that classes which tie get one and the same float."""
        edges, nodes = self._policy.edges, self._roots
        following, on_cycle = searched.targets[edges], np.arange(searched.size)
        for _ in range(searched.size.bit_length()):
            on_cycle, following = following[on_cycle], following[following]
        on_cycle = np.unique(on_cycle)
        owners, own = self._policy.roots[on_cycle], edges[on_cycle]
        weight = np.bincount(owners, np.asarray(searched.weights, np.float64)[own])[nodes]
        delays = None if searched.delays is None else np.asarray(searched.delays, np.float64)[own]
        return np.asarray(weight * top / (np.bincount(owners, delays)[nodes] * float(bottom)))

    def _settle(self, number: int) -> None:
        part, labels = self._part, self._labels[self._nodes]
        (own,) = np.nonzero(labels[part.sources] == labels[self._roots[number]])
        critical = critical_part(self._ops, part.subset(own)._replace(numbers=own), self._blur)
        assert critical is not None and critical.cycle.numbers is not None
        self._settled[number] = critical.cycle.numbers
        self.means[number, ...] = self._mean(number)

    def _edges(self, number: int) -> Indices:
        if number in self._settled:
            return self._settled[number]
        return policy_cycle(self._part, self._policy, int(self._roots[number]))

    def _mean(self, number: int) -> Array:
        return Mean(self._ops, self._part.cycle(self._edges(number)), self._blur).value()

    @property
    def best(self) -> int:
        return self._ops.greatest(self.means)

    def greatest(self) -> Array:
        """The greatest mean of all, or 𝟘."""
        return self.means[self.best, ...] if len(self.means) else self._ops.zero

    def best_edges(self) -> Indices:
        """The graph's edges on one cycle of that mean, from its lowest node."""
        return (
            np.flatnonzero(self._cyclic)[self._edges(self.best)] if len(self.means) else self._roots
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
        ranks[labels[self._nodes[self._roots[order]]]] = np.arange(len(order))
        if len(between := np.flatnonzero(~self._cyclic)):
            ranks = _least_reached(
                ranks, labels[self._graph.sources[between]], labels[self._graph.targets[between]]
            )
        return np.concatenate([self.means[order], self._ops.zeros((1,))])[ranks[labels]]


def _least_reached(ranks: Indices, sources: Indices, targets: Indices) -> Indices:
    """Shortest paths from one more node, whose edges weigh the ranks, along reversed edges of no weight."""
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
