"""The cycles of greatest mean weight. Floats narrow the search, and fractions settle near ties."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Indices, Mask, entrywise
from tropical._algebra.rationals import as_exponent
from tropical._matrices.graph import Cycle, Graph
from tropical._matrices.policy import best_policy, due, in_each_class, policy_cycle
from tropical._matrices.precision import floats_settle, precisely, rounded


def cycle_through(a: Array, nodes: list[int]) -> Cycle:
    """The cycle, written from its lowest node."""
    first = nodes.index(min(nodes))
    nodes = nodes[first:] + nodes[:first]
    return Cycle(nodes, a[nodes, [*nodes[1:], nodes[0]]])


class Mean:
    """A cycle's mean, as precisely as its entries are known."""

    def __init__(self, ops: ArrayArithmetic, cycle: Cycle, blur: Array | None) -> None:
        self._home, self._length = ops, cycle.length
        self._ops, values, errors = precisely(ops, cycle.entries, blur)
        self._weight = self._lowest = self._highest = self._ops.product_of(values)
        if errors is not None:
            error = self._ops.product_of(np.broadcast_to(errors, values.shape))
            self._lowest = self._ops.div(self._weight, error)
            self._highest = self._ops.mul(self._weight, error)

    def _root(self, weight: Array) -> Array:
        return self._ops.pow(weight, 1 / self._length)

    def value(self) -> Array:
        """The mean, rounded once."""
        return rounded(self._home, self._root(self._weight))

    def exceeds_one(self) -> bool:
        return bool(self._ops.below(self._ops.one, self._lowest))

    def below_one(self) -> bool:
        return bool(self._ops.below(self._highest, self._ops.one))

    def exceeds(self, other: "Mean") -> bool:
        return bool(self._ops.below(other._root(other._highest), self._root(self._lowest)))


class _Search(NamedTuple):
    near: Mask
    """The edges that may lie on a cycle of the greatest mean."""
    cycle: Indices
    """The edges of one such cycle, from its lowest node."""
    error: Array
    """How far the weights of cycles of the near edges may differ."""


def _search(
    ops: ArrayArithmetic, graph: Graph, labels: Indices, rounds: bool, doubt: Array | None
) -> _Search:
    """``doubt`` is how uncertain an entry is, beyond what the arithmetic's own rounding covers."""
    graph, nodes = graph.compacted()
    labels = labels[nodes]
    policy = best_policy(ops, graph, labels, rounds)
    best = ops.greatest(policy.means)
    # A cycle's whole error can gather on one of its edges.
    errors = ops.add(ops.zeros((graph.size,)), ops.one if doubt is None else doubt)
    if policy.errors is not None:
        errors = ops.mul(errors, policy.errors[in_each_class(ops, policy.errors, labels)])
    if rounds or doubt is not None:
        errors = ops.power_each(errors, 2 * np.bincount(labels)[labels])
    contends = ops.at_most(
        ops.div(policy.means[best, ...], errors[best, ...]), ops.mul(policy.means, errors)
    )
    enough = ops.div(policy.biases, errors)
    offers = ops.mul(graph.weights, policy.biases[graph.targets])
    near = (
        ops.at_most(ops.mul(enough[graph.sources], due(ops, graph, policy)), offers)
        & contends[graph.sources]
    )
    cycle = policy_cycle(graph, policy, int(policy.roots[best]))
    near[cycle] = True
    error = ops.pow(ops.total(errors[contends]), Fraction(graph.size))
    return _Search(near, cycle, error)


class Critical(NamedTuple):
    """The edges on the cycles of greatest mean, and one such cycle."""

    graph: Graph
    cycle: Cycle


def critical_part(ops: ArrayArithmetic, graph: Graph, blur: Array | None) -> Critical | None:
    """None if there is no cycle."""
    cyclic, labels = graph.on_cycles()
    if not cyclic.any():
        return None
    graph = graph.subset(cyclic)
    while True:
        search, weights = ops.for_long_products(graph.weights)
        doubt = ops.rounding([blur]) if blur is not None and search is ops else None
        found = _search(search, graph._replace(weights=weights), labels, ops.rounds, doubt)
        critical, labels = _kept(graph, found)
        if len(critical.graph.sources) == len(critical.cycle.nodes):
            return critical
        # Without the other edges, which may be huge, the errors are smaller.
        if len(critical.graph.sources) == len(graph.sources) or not ops.rounds:
            break
        graph = critical.graph
    if not ops.rounds or (
        graph.delays is None and floats_settle(ops, graph.weights, blur, found.error)
    ):
        return critical
    exact, values, errors = precisely(ops, graph.weights, blur)
    doubt = None if errors is None else exact.total(errors)
    delays = None if graph.delays is None else entrywise(as_exponent, graph.delays)
    return _kept(
        graph, _search(exact, graph._replace(weights=values, delays=delays), labels, False, doubt)
    )[0]


def _kept(graph: Graph, found: _Search) -> tuple[Critical, Indices]:
    near = graph.subset(found.near)
    cyclic, labels = near.on_cycles()
    return Critical(near.subset(cyclic), graph.cycle(found.cycle)), labels
