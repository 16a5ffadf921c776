"""The cycle of greatest mean weight, by Karp's algorithm."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tropical._algebra.arrays import Array, ArrayArithmetic


class Cycle(NamedTuple):
    """The entries a[i, j] for i → j along the nodes and back to the first."""

    nodes: list[int]
    entries: Array

    def mean(self, ops: ArrayArithmetic) -> Array:
        return ops.pow(self.weight(ops), Fraction(1, len(self.nodes)))

    def weight(self, ops: ArrayArithmetic) -> Array:
        return ops.product_of(self.entries)

    def size(self, ops: ArrayArithmetic) -> Array:
        """The entry farthest from 𝟙, or its inverse: the scale of rounding errors on the cycle."""
        return ops.total(ops.add(self.entries, ops.inv(self.entries)))

    def __str__(self) -> str:
        return " → ".join(map(str, [*self.nodes, self.nodes[0]]))


def cycle_through(a: Array, nodes: list[int]) -> Cycle:
    """The cycle, written from its lowest node."""
    first = nodes.index(min(nodes))
    nodes = nodes[first:] + nodes[:first]
    return Cycle(nodes, a[nodes, [*nodes[1:], nodes[0]]])


def _best_start(ops: ArrayArithmetic, walks: Array) -> int | None:
    """Karp's theorem: λ = max over i of min over k of (walks[n, i] / walks[k, i])^(1/(n − k))."""
    size = len(walks) - 1
    (starts,) = np.nonzero(~ops.is_zero(walks[size]))
    if not len(starts):
        return None
    # The least of the means is the inverse of ⊕ of their inverses.
    inverses = ops.zeros(starts.shape)
    for k in range(size):
        ratio = ops.div(walks[k, starts], walks[size, starts])
        inverses = ops.add(inverses, ops.pow(ratio, Fraction(1, size - k)))
    return int(starts[ops.greatest(ops.inv(inverses))])


def critical_cycle(ops: ArrayArithmetic, a: Array) -> Cycle | None:
    """A cycle of the greatest mean, or None if there is no cycle."""
    search, weights = ops.for_long_products(a)
    size = len(a)
    # walks[k, i] is the best walk of k steps from i.
    walks = search.zeros((size + 1, size))
    walks[0] = search.one
    for k in range(size):
        search.accumulate(walks[k + 1, :, None], weights, walks[k, :, None])
    node = _best_start(search, walks)
    if node is None:
        return None
    # Every cycle on that start's best walk of n steps has the greatest mean.
    visited: dict[int, int] = {}
    while node not in visited:
        visited[node] = len(visited)
        node = search.greatest(search.mul(weights[node], walks[size - len(visited)]))
    return cycle_through(a, list(visited)[visited[node] :])
