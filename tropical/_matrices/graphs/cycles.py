"""The cycles of greatest mean weight. Floats narrow the search, and fractions settle near ties."""

from typing import NamedTuple

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Indices, Mask, entrywise
from tropical._algebra.rationals import as_exponent
from tropical._matrices.graphs.graph import Cycle, Graph
from tropical._matrices.graphs.listing import listing_of
from tropical._matrices.graphs.search import CycleSearch
from tropical._matrices.precision.exactness import floats_settle, precisely, root_of_product


def cycle_through(a: Array, nodes: list[int]) -> Cycle:
    """The cycle, written from its lowest node."""
    first = nodes.index(min(nodes))
    nodes = nodes[first:] + nodes[:first]
    return Cycle(nodes, a[nodes, [*nodes[1:], nodes[0]]])


def mean_of(ops: ArrayArithmetic, cycle: Cycle) -> Array:
    """A cycle's mean, rounded once."""
    return root_of_product(ops, cycle.entries, cycle.length)


class Mean:
    """A cycle's mean, to compare as precisely as its entries are known."""

    def __init__(self, ops: ArrayArithmetic, cycle: Cycle) -> None:
        self._length = cycle.length
        self._ops, values, errors = precisely(ops, cycle.entries)
        self._lowest = self._highest = weight = self._ops.product_of(values)
        if errors is not None:
            error = self._ops.product_of(np.broadcast_to(errors, values.shape))
            self._lowest, self._highest = self._ops.div(weight, error), self._ops.mul(weight, error)

    def _root(self, weight: Array) -> Array:
        return self._ops.pow(weight, 1 / self._length)

    def exceeds_one(self) -> bool:
        return bool(self._ops.below(self._ops.one, self._lowest))

    def below_one(self) -> bool:
        return bool(self._ops.below(self._highest, self._ops.one))

    def exceeds(self, other: "Mean") -> bool:
        return bool(self._ops.below(other._root(other._highest), self._root(self._lowest)))


class Critical(NamedTuple):
    """The edges on the cycles of greatest mean, and one such cycle."""

    graph: Graph
    cycle: Cycle


def critical_part(ops: ArrayArithmetic, graph: Graph) -> Critical | None:
    """None if there is no cycle."""
    cyclic, labels = graph.on_cycles()
    if not cyclic.any():
        return None
    graph = graph.subset(cyclic)
    if (listing := listing_of(ops, graph)) is not None:
        near = listing.critical(ops, len(graph.sources))
        return _kept(graph, near, listing.cycles[listing.best])[0]
    while True:
        near, cycle, error = CycleSearch(ops, graph, labels).near_best()
        critical, labels = _kept(graph, near, cycle)
        if len(critical.graph.sources) == len(critical.cycle.nodes):
            return critical
        # Without the other edges, which may be huge, the errors are smaller.
        if len(critical.graph.sources) == len(graph.sources) or not ops.rounds:
            break
        graph = critical.graph
    if not ops.rounds or (graph.delays is None and floats_settle(ops, graph.weights, error)):
        return critical
    exact, values, errors = precisely(ops, graph.weights)
    doubt = None if errors is None else exact.total(errors)
    delays = None if graph.delays is None else entrywise(as_exponent, graph.delays)
    search = CycleSearch(exact, graph._replace(weights=values, delays=delays), labels, doubt)
    return _kept(graph, *search.near_best()[:2])[0]


def _kept(graph: Graph, near: Mask, cycle: Indices) -> tuple[Critical, Indices]:
    """Those of the near edges that lie on cycles, and each node's class among them."""
    part = graph.subset(near)
    cyclic, labels = part.on_cycles()
    return Critical(part.subset(cyclic), graph.cycle(cycle)), labels
