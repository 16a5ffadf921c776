"""The least solution of A x ⊕ b ≤ x on a graph, without the star.

It is Bellman and Ford's method. Only nodes whose value has risen are visited, in an order that most
edges respect, so that a network without cycles takes one sweep.
"""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from typing import TypeVar

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic, EntrywiseArrays
from tropical._algebra.arrays import Array, object_array
from tropical._algebra.protocol import is_semifield
from tropical._matrices.graphs.closure import divergence
from tropical._matrices.graphs.cycles import Mean, critical_part
from tropical._matrices.graphs.graph import Graph
from tropical._matrices.precision.exactness import typed_as_whole
from tropical._numbers.float_arrays import FloatArrays
from tropical._numbers.floats import out_of_range

T = TypeVar("T")


def _loop_among(parents: list[int]) -> list[int]:
    """A cycle of the pointers, of which -1 is none."""
    jumps = np.array([*parents, -1])
    for _ in range(len(parents).bit_length()):
        jumps = jumps[jumps]
    if (start := int(jumps.max())) < 0:
        return []
    loop = [start]
    while parents[loop[-1]] != start:
        loop.append(parents[loop[-1]])
    return loop


class _Sweeps:
    """The nodes are numbered in the order of a sweep, and each has its incoming edges."""

    def __init__(self, ops: ArrayArithmetic, graph: Graph) -> None:
        # SciPy numbers a class after those that it reaches. Only the speed depends on that.
        rising = graph.subset(ops.at_most(ops.one, graph.weights))
        labels = graph.classes()
        self.nodes = np.lexsort((rising.classes(), labels))
        self._classes = labels[self.nodes].tolist()
        self.places = np.empty_like(self.nodes)
        self.places[self.nodes] = np.arange(graph.size)
        self.edges = np.argsort(targets := self.places[graph.targets], kind="stable")
        self._starts = np.searchsorted(targets[self.edges], np.arange(graph.size + 1)).tolist()
        self._sources = self.places[graph.sources[self.edges]].tolist()

    def run(
        self,
        weights: Sequence[T],
        x: list[T],
        waiting: list[int],
        mul: Callable[[T, T], T],
        exceeds: Callable[[T, T], object],
        add: Callable[[T, T], T] | None = None,
    ) -> list[int]:
        """Raises x in place. It returns the nodes of a cycle that keeps rising, if there is one.

        Only an order that is not linear needs ``add``.
        """
        starts, sources, parents = self._starts, self._sources, [-1] * len(x)
        queued, visits, next_check, sweeps = [False] * len(x), 0, 2 * len(x), 0
        for node in waiting:
            queued[node] = True
        while waiting:
            later: list[int] = []
            # A class settles before those after it are visited.
            while waiting and not (later and self._classes[waiting[0]] > self._classes[later[0]]):
                node = heappop(waiting)
                queued[node], value, visits = False, x[node], visits + 1
                first, last = starts[node], starts[node + 1]
                for source, weight in zip(sources[first:last], weights[first:last], strict=True):
                    if exceeds(offer := mul(weight, value), x[source]):
                        x[source], parents[source] = (
                            offer if add is None else add(x[source], offer),
                            node,
                        )
                        if not queued[source]:
                            queued[source] = True
                            heappush(waiting if source > node else later, source)
            for node in later:
                heappush(waiting, node)
            sweeps += 1
            if waiting and (visits >= next_check if add is None else sweeps > len(x)):
                next_check = 2 * visits
                if loop := _loop_among(parents):
                    return [int(node) for node in self.nodes[loop]]
        return []


def _solved(
    ops: ArrayArithmetic, sweeps: _Sweeps, weights: Array, b: Array
) -> tuple[Array, list[int]]:
    weights, b = weights[sweeps.edges], b[sweeps.nodes]
    waiting = np.flatnonzero(~ops.is_zero(b)).tolist()
    if isinstance(ops, FloatArrays):
        x, signature = ops.floats(b).tolist(), ops.signature
        mul = operator.add if signature.additive else operator.mul
        loop = sweeps.run(
            ops.floats(weights).tolist(),
            x,
            waiting,
            mul,
            operator.gt if signature.maximum else operator.lt,
        )
        return ops.stored(np.array(x, dtype=np.float64)[sweeps.places]), loop
    linear = is_semifield(ops.semifield)
    if isinstance(ops, EntrywiseArrays):
        one, x = ops.scalar, b.tolist()
        loop = sweeps.run(
            weights.tolist(),
            x,
            waiting,
            one.mul,
            lambda p, q: not one.at_most(p, q),
            None if linear else one.add,
        )
        return object_array(x)[sweeps.places], loop
    boxes = [b[k, ...] for k in range(len(b))]
    each = [weights[k, ...] for k in range(len(weights))]
    loop = sweeps.run(
        each,
        boxes,
        waiting,
        ops.mul,
        lambda p, q: not ops.at_most(p, q),
        None if linear else ops.add,
    )
    return np.array(boxes, dtype=b.dtype)[sweeps.places], loop


def require_star(ops: ArrayArithmetic, graph: Graph) -> None:
    """Refuse a graph with a cycle above 𝟙, and name it."""
    if not is_semifield(ops.semifield):
        least_solution(ops, graph, ops.add(ops.zeros((graph.size,)), ops.one), checked=True)
    elif not ops.at_most(graph.weights, ops.one).all():
        critical = critical_part(ops, graph)
        if critical is not None and Mean(ops, critical.cycle).exceeds_one():
            raise divergence(ops, critical.cycle)


def least_solution(ops: ArrayArithmetic, graph: Graph, b: Array, checked: bool = False) -> Array:
    """A* b. Unless it is ``checked`` already, a cycle above 𝟙 is refused, wherever it is."""
    weights = graph.weights
    whole = typed_as_whole(ops, [weights, b], 1 + len(weights), repeats=False)
    if whole is not None:
        weights, b = whole.arrays
    exact = whole is not None or not ops.rounds
    # Exact sweeps from every node would meet such a cycle themselves.
    if not checked and (not exact or ops.holds_zero(b)):
        require_star(ops, graph)
    sweeps, share = _Sweeps(ops, graph), Fraction(1, 16)
    x, loop = _solved(ops, sweeps, weights, b)
    if loop and (exact or not is_semifield(ops.semifield)):
        if is_semifield(ops.semifield):
            require_star(ops, graph)
        raise divergence(ops, graph.cycle_along(loop))
    # A cycle that is above 𝟙 by rounding alone is lowered by a few rounding errors.
    while loop:
        sizes = [
            ops.magnitude(weights),
            ops.magnitude(x[graph.targets]),
            ops.one if ops.blur is None else ops.blur,
        ]
        x, loop = _solved(ops, sweeps, ops.div(weights, ops.pow(ops.rounding(sizes), share)), b)
        share *= 4
    if isinstance(ops, FloatArrays) and not ops.signature.additive:
        lost = ~ops.is_zero(x[graph.targets]) & ops.is_zero(x[graph.sources])
        if lost.any() or (ops.floats(x) == ops.signature.top).any():
            raise out_of_range()
    return x if whole is None else np.asarray(x, np.float64) / whole.scale
