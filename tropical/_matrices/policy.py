"""Howard's policy iteration: the greatest cycle mean in each class of a graph.

A policy picks one edge out of each node, so every node is led into one cycle. Each pass lets the
nodes switch to edges that promise more, until none does.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Indices, Mask, object_array
from tropical._matrices.graph import Graph, run_starts


class Policy(NamedTuple):
    """For each node: its edge, the lowest node and mean of its cycle, and its worth beside that."""

    edges: Indices
    roots: Indices
    means: Array
    biases: Array
    errors: Array | None
    """How far rounding may have moved the bias, in an arithmetic that rounds."""


def _evaluated(ops: ArrayArithmetic, graph: Graph, edges: Indices, rounds: bool) -> Policy:
    """All walks are followed at once, by doubling the stride."""
    nodes, following = np.arange(graph.size), graph.targets[edges]
    lowest, stride = nodes, following
    for _ in range(graph.size.bit_length()):
        lowest, stride = np.minimum(lowest, lowest[stride]), stride[stride]
    roots = lowest[stride]
    is_root, steps = roots == nodes, graph.weights[edges]
    stride, length = np.where(is_root, nodes, following), np.where(is_root, 0, 1)
    weight = ops.where(is_root, ops.one, steps)
    size = ops.magnitude(weight) if rounds else weight
    while (stride != roots).any():
        size = ops.mul(size, size[stride]) if rounds else size
        weight, length = ops.mul(weight, weight[stride]), length + length[stride]
        stride = stride[stride]
    second = following[is_root]
    shares = object_array([Fraction(1, count) for count in (length[second] + 1).tolist()])
    cycle_means = ops.power_each(ops.mul(steps[is_root], weight[second]), shares)
    means = cycle_means[np.searchsorted(nodes[is_root], roots)]
    expected = ops.power_each(means, length)
    errors = None
    if rounds:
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
    while len(waiting):
        useful = waiting[arrived[graph.targets[waiting]]]
        edges[graph.sources[useful]] = useful
        arrived[graph.sources[useful]] = True
        waiting = waiting[~arrived[graph.sources[waiting]]]
    return edges


def best_policy(ops: ArrayArithmetic, graph: Graph, labels: Indices, rounds: bool) -> Policy:
    """Every node must have an edge, and every edge must stay within a class."""
    starts = np.searchsorted(graph.sources, np.arange(graph.size))
    edges = ops.leaders(graph.weights, starts)
    seen: set[bytes] = set()
    while True:
        policy = _evaluated(ops, graph, edges, rounds)
        arrived = policy.roots == policy.roots[in_each_class(ops, policy.means, labels)]
        if not arrived.all():
            policy = _evaluated(ops, graph, _led_to(graph, edges, arrived), rounds)
        # Values that round unseen could otherwise lead round in a circle.
        if (key := policy.edges.tobytes()) in seen:
            return policy
        seen.add(key)
        offers = ops.mul(graph.weights, policy.biases[graph.targets])
        best = ops.leaders(offers, starts)
        present = offers[policy.edges]
        if policy.errors is not None:
            present = ops.mul(present, ops.add(policy.errors, policy.errors[graph.targets[best]]))
        better = ops.below(present, offers[best])
        if not better.any():
            return policy
        edges = np.where(better, best, policy.edges)
