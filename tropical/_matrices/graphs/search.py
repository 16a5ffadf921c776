"""One run of Howard's method on a graph's classes, and what can be read off it in spite of rounding."""

from fractions import Fraction

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Floats, Indices, Mask
from tropical._algebra.ties import floats_suffice, is_accurate, sample_of
from tropical._matrices.graphs.graph import Graph
from tropical._matrices.graphs.policy import best_policy, cycles_reached, due, in_each_class
from tropical._matrices.precision.exactness import typed_as_whole
from tropical._numbers.common_unit import whole_numbers
from tropical._numbers.float_arrays import FloatArrays
from tropical._numbers.floats import out_of_range


class CycleSearch:
    """Every edge of the graph must lie within a class, and ``labels`` has each node's.

    Products are searched as logarithms, and typed decimals as whole numbers. The ``doubt`` is how
    uncertain an entry is, beyond the arithmetic's own rounding and its blur.

    Attributes:
        graph: The given one on its own nodes, with the edges in the same order.
        nodes: What those nodes were called.
        roots: The lowest node of each class's best cycle.
    """

    def __init__(
        self, ops: ArrayArithmetic, graph: Graph, labels: Indices, doubt: Array | None = None
    ) -> None:
        self.graph, self.nodes = graph.compacted()
        self._given, self.labels = ops, labels[self.nodes]
        self._ops, weights = ops.for_long_products(graph.weights)
        self._doubt = doubt
        if ops.blur is not None and self._ops is ops and ops.rounds:
            self._doubt = ops.rounding([ops.blur])
        self._searched, self._scales = self._in_whole_numbers(self.graph._replace(weights=weights))
        self._policy = best_policy(self._ops, self._searched, self.labels)
        self.roots = np.flatnonzero(self._policy.roots == np.arange(self.graph.size))

    def _in_whole_numbers(self, graph: Graph) -> tuple[Graph, tuple[int, int] | None]:
        """The graph, and if it was typed the factors that made its weights and its delays whole."""
        weights = typed_as_whole(self._given, [graph.weights], terms=0)
        if weights is None:
            return graph, None
        if graph.delays is None:
            return graph._replace(weights=weights.arrays[0]), (weights.scale, 1)
        if (delays := whole_numbers([graph.delays], terms=0)) is None:
            return graph, None
        whole = graph._replace(weights=weights.arrays[0], delays=delays.arrays[0])
        return whole, (weights.scale, delays.scale)

    def cycle(self, root: int) -> Indices:
        """The edges of the policy's cycle, from this node on it."""
        chosen, targets = self._policy.edges, self.graph.targets
        edges = [int(chosen[root])]
        while targets[edges[-1]] != root:
            edges.append(int(chosen[targets[edges[-1]]]))
        return np.array(edges)

    def means(self) -> tuple[Array, Mask]:
        """That of each root's cycle, and whether rounding may have hidden a better cycle of its class."""
        ops, given, policy = self._ops, self._given, self._policy
        means = policy.means[self.roots]
        if policy.errors is None or not isinstance(ops, FloatArrays):
            return means, np.full(len(means), policy.errors is not None)
        assert isinstance(given, FloatArrays)
        errors, floats = np.zeros(self.graph.size), ops.floats(means)
        np.maximum.at(errors, policy.roots, np.abs(ops.floats(policy.errors)))
        errors = errors[self.roots]
        if ops is not given:
            is_coarse = floats_suffice(sample_of(given.floats(self.graph.weights)), additive=False)
            return given.stored(_exponentials(floats)), ~(is_accurate(errors, 1.0) & is_coarse)
        if self._scales is None:
            return means, ~is_accurate(errors, np.abs(floats))
        # Each gain is a multiple of one over the cycle's delay, so smaller errors hide none.
        delays = self._searched.delays
        steps = None if delays is None else np.asarray(delays, np.float64)[policy.edges]
        longest = np.bincount(policy.roots, steps)[self.roots]
        return self._unscaled(floats, *self._scales), np.asarray(4 * errors * longest >= 1)

    def _unscaled(self, means: Floats, weight_scale: int, delay_scale: int) -> Floats:
        """Each is rounded once, so that classes which tie get one and the same float."""
        if weight_scale == delay_scale:
            return means
        if len(means) == 1:
            return means * delay_scale / weight_scale
        graph, edges = self._searched, self._policy.edges
        reached, lowest = cycles_reached(graph.targets[edges])
        on_cycle = np.unique(reached[lowest == self._policy.roots])
        owners, own = self._policy.roots[on_cycle], edges[on_cycle]
        weights = np.bincount(owners, np.asarray(graph.weights, np.float64)[own])[self.roots]
        steps = None if graph.delays is None else np.asarray(graph.delays, np.float64)[own]
        delays = np.bincount(owners, steps)[self.roots]
        return np.asarray(weights * delay_scale / (delays * float(weight_scale)))

    def near_best(self) -> tuple[Mask, Indices, Array]:
        """The edges that may lie on a cycle of the greatest mean of all, and those of one such cycle.

        The third result is how far the weights of cycles of the near edges may differ.
        """
        ops, graph, policy, labels = self._ops, self._searched, self._policy, self.labels
        best = ops.greatest(policy.means)
        # A cycle's whole error can gather on one of its edges.
        errors = ops.add(ops.zeros((graph.size,)), ops.one if self._doubt is None else self._doubt)
        if policy.errors is not None:
            errors = ops.mul(errors, policy.errors[in_each_class(ops, policy.errors, labels)])
        if ops.rounds or self._doubt is not None:
            errors = ops.power_each(errors, 2 * np.bincount(labels)[labels])
        contends = ops.at_most(
            ops.div(policy.means[best, ...], errors[best, ...]), ops.mul(policy.means, errors)
        )
        enough = ops.mul(ops.div(policy.biases, errors)[graph.sources], due(ops, graph, policy))
        offers = ops.mul(graph.weights, policy.biases[graph.targets])
        near = ops.at_most(enough, offers) & contends[graph.sources]
        cycle = self.cycle(int(policy.roots[best]))
        near[cycle] = True
        scale = 1 if self._scales is None else self._scales[0]
        return near, cycle, ops.pow(ops.total(errors[contends]), Fraction(graph.size, scale))


def _exponentials(logarithms: Floats) -> Floats:
    with np.errstate(over="ignore"):
        values = np.exp(logarithms)
    if not ((values > 0) & (values < np.inf)).all():
        raise out_of_range()
    return values
