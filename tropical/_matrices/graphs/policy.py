"""Howard's policy iteration: the greatest cycle mean in each class of a graph.

A policy picks one edge out of each node, so every node is led into one cycle. Each pass lets the
nodes switch to edges that promise more, until none does.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Indices, Mask, object_array
from tropical._algebra.ties import rounding_error
from tropical._matrices.graphs.graph import GRAPH_KERNELS, Graph, run_starts
from tropical._numbers import compiled
from tropical._numbers.float_arrays import FloatArrays, Logarithms

# NumPy takes about as long for an edge, over all passes, as for this many steps of a dense product.
_EDGE_COST = 100
_FEW_LAYERS = 12


class Policy(NamedTuple):
    """For each node: its edge, the lowest node and mean of its cycle, and its worth beside that.

    In the end the cycle is the best of the node's class, and no edge leads to a greater worth. Only
    the edges on that cycle are sure to lead along it.
    """

    edges: Indices
    roots: Indices
    means: Array
    biases: Array
    errors: Array | None
    """How far rounding may have moved the bias, in an arithmetic that rounds."""


def cycles_reached(following: Indices) -> tuple[Indices, Indices]:
    """For each node, a node of the cycle that it is led to, and that cycle's lowest node."""
    lowest, stride = np.arange(len(following)), following
    for _ in range(len(following).bit_length()):
        lowest, stride = np.minimum(lowest, lowest[stride]), stride[stride]
    return stride, lowest[stride]


def _evaluated(ops: ArrayArithmetic, graph: Graph, edges: Indices) -> Policy:
    """All walks are followed at once, by doubling the stride."""
    nodes, following = np.arange(graph.size), graph.targets[edges]
    _, roots = cycles_reached(following)
    is_root, steps = roots == nodes, graph.weights[edges]
    times = np.ones_like(nodes) if graph.delays is None else graph.delays[edges]
    stride, length = np.where(is_root, nodes, following), np.where(is_root, 0, times)
    weight = ops.where(is_root, ops.one, steps)
    size = ops.magnitude(weight) if ops.rounds else weight
    while (stride != roots).any():
        size = ops.mul(size, size[stride]) if ops.rounds else size
        weight, length = ops.mul(weight, weight[stride]), length + length[stride]
        stride = stride[stride]
    second = following[is_root]
    totals = length[second] + times[is_root]
    shares = (
        1 / totals
        if isinstance(ops, FloatArrays)
        else object_array([1 / Fraction(x) for x in totals.tolist()])
    )
    cycle_means = ops.power_each(ops.mul(steps[is_root], weight[second]), shares)
    means = cycle_means[np.searchsorted(nodes[is_root], roots)]
    expected = ops.power_each(means, length)
    errors = None
    if ops.rounds:
        errors = ops.rounding([size, size[following[roots]], steps[roots], expected])
    return Policy(edges, roots, means, ops.div(weight, expected), errors)


def in_each_class(ops: ArrayArithmetic, values: Array, labels: Indices) -> Indices:
    """For each node, the node of its class with the greatest value."""
    if (labels == labels[0]).all():
        return np.full(len(labels), ops.greatest(values))
    order = np.argsort(labels, kind="stable")
    starts = run_starts(labels[order])
    return order[ops.leaders(values[order], starts)][np.searchsorted(labels[order[starts]], labels)]


def _led_to(graph: Graph, edges: Indices, arrived: Mask) -> Indices:
    """The policy, changed so that every node is led to one that has arrived."""
    edges, arrived = edges.copy(), arrived.copy()
    (waiting,) = np.nonzero(~arrived[graph.sources])
    for _ in range(_FEW_LAYERS):
        useful = waiting[arrived[graph.targets[waiting]]]
        edges[graph.sources[useful]] = useful
        arrived[graph.sources[useful]] = True
        if not len(waiting := waiting[~arrived[graph.sources[waiting]]]):
            return edges
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    # Deeper graphs are searched backwards from one more node, which stands for all that have arrived.
    ends = np.where(arrived[graph.targets[waiting]], graph.size, graph.targets[waiting])
    places = ends.astype(np.int32), graph.sources[waiting].astype(np.int32)
    backwards = csr_array((np.ones(len(ends)), places), shape=(graph.size + 1,) * 2)
    useful = waiting[breadth_first_order(backwards, graph.size)[1][graph.sources[waiting]] == ends]
    edges[graph.sources[useful]] = useful
    return edges


def due(ops: ArrayArithmetic, graph: Graph, policy: Policy) -> Array:
    """For each edge, its class's mean over the time that it takes."""
    means = policy.means[graph.sources]
    return means if graph.delays is None else ops.power_each(means, graph.delays)


def _by_kernel(ops: ArrayArithmetic, graph: Graph, labels: Indices) -> Policy | None:
    if not isinstance(ops, FloatArrays) or not ops.signature.additive:
        return None
    if not (kernels := compiled.kernels(_EDGE_COST * len(graph.sources), GRAPH_KERNELS)):
        return None
    sign = 1.0 if ops.signature.maximum else -1.0
    weights = np.require(
        graph.weights if sign > 0 else -ops.floats(graph.weights), np.float64, ["C", "W"]
    )
    delays = np.require([] if graph.delays is None else graph.delays, np.float64, ["C", "W"])
    with compiled.or_fall_back():
        targets = np.require(graph.targets, np.intp, ["C", "W"])
        ended, edges, roots, means, biases, errors = kernels.howard(
            graph.starts(), targets, weights, delays, labels, rounding_error(1)
        )
        if ended:
            errors = errors + (rounding_error(1) if isinstance(ops, Logarithms) else 0)
            return Policy(edges, roots, sign * means, sign * biases, sign * errors)
    return None


def best_policy(ops: ArrayArithmetic, graph: Graph, labels: Indices) -> Policy:
    """Every node must have an edge, and every edge must stay within a class."""
    if (compiled_policy := _by_kernel(ops, graph, labels)) is not None:
        return compiled_policy
    starts = graph.starts()[:-1]
    edges = ops.leaders(graph.weights, starts)
    seen: set[bytes] = set()
    while True:
        policy = _evaluated(ops, graph, edges)
        arrived = policy.roots == policy.roots[in_each_class(ops, policy.means, labels)]
        if not arrived.all():
            policy = _evaluated(ops, graph, _led_to(graph, edges, arrived))
        # Values that round unseen could otherwise lead round in a circle.
        if (key := policy.edges.tobytes()) in seen:
            return policy
        seen.add(key)
        offers = ops.mul(graph.weights, policy.biases[graph.targets])
        if graph.delays is not None:
            offers = ops.div(offers, due(ops, graph, policy))
        best = ops.leaders(offers, starts)
        present = offers[policy.edges]
        if policy.errors is not None:
            present = ops.mul(present, ops.add(policy.errors, policy.errors[graph.targets[best]]))
        better = ops.below(present, offers[best])
        if not better.any():
            return policy
        edges = np.where(better, best, policy.edges)
