"""Eigenvalues and eigenvectors, for reducible matrices too."""

from functools import cmp_to_key
from typing import NamedTuple

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Indices, Mask
from tropical._matrices.compressed import require_holdable
from tropical._matrices.graphs.closure import bounded_closure, with_diagonal
from tropical._matrices.graphs.cycles import Critical, Mean, critical_part, mean_of
from tropical._matrices.graphs.graph import Cycle, Graph
from tropical._matrices.graphs.paths import least_solution
from tropical._numbers.float_arrays import FloatArrays

_DENSE = 16


class Eigenpair(NamedTuple):
    """The ``blur`` is what has cancelled in the vector: the entries of a critical cycle."""

    value: Array
    vector: Array
    blur: Array | None = None


def _cancelled(ops: ArrayArithmetic, cycle: Cycle) -> Array | None:
    if not ops.rounds:
        return None
    if isinstance(ops, FloatArrays) and not ops.signature.additive:
        return ops.one  # Errors are relative here, whatever the size.
    size = (
        cycle.size(ops) if ops.blur is None else ops.add(cycle.size(ops), ops.magnitude(ops.blur))
    )
    return ops.pow(size, cycle.length) if isinstance(ops, FloatArrays) else size


class _Class(NamedTuple):
    nodes: Indices
    critical: Critical
    mean: Mean


def _normalised(ops: ArrayArithmetic, entries: Array, cycle: Cycle) -> Array:
    """A/λ for the mean λ of a heaviest cycle."""
    # Taking out one entry first is exact where the entries are close, and leaves little to round.
    first = cycle.entries[0, ...]
    rest = Cycle(cycle.nodes, ops.div(cycle.entries, first))
    return ops.div(ops.div(entries, first), rest.mean(ops))


def _star_columns(
    ops: ArrayArithmetic, graph: Graph, reached: Mask, cycle: Cycle, nodes: list[int]
) -> list[Array]:
    """Columns of (A/λ)* on the nodes that reach the cycle. Few edges go by paths, and many by the star."""
    part, (kept,) = graph.subset(reached[graph.targets]), np.nonzero(reached)
    places = np.cumsum(reached) - 1
    part = Graph(
        len(kept), places[part.sources], places[part.targets], _normalised(ops, part.weights, cycle)
    )
    vectors = [ops.zeros((graph.size,)) for _ in nodes]
    if part.size**2 <= _DENSE * len(part.sources):
        a = ops.zeros((part.size, part.size))
        a[part.sources, part.targets] = part.weights
        star = with_diagonal(bounded_closure(ops, a, cycle.size(ops), ops.one), ops.one)
        for vector, node in zip(vectors, nodes, strict=True):
            vector[kept] = star[:, places[node]]
        return vectors
    ops = ops.carrying(cycle.size(ops) if ops.rounds else None)
    for vector, node in zip(vectors, nodes, strict=True):
        vector[node, ...] = ops.one
        # No walk gains by passing through its end.
        onward = part.subset(part.sources != places[node])
        vector[kept] = least_solution(ops, onward, vector[kept], checked=True)
    return vectors


def eigenpairs(ops: ArrayArithmetic, graph: Graph) -> list[Eigenpair]:
    """A basis of each eigenspace, the greatest eigenvalue first.

    A class's greatest cycle mean is an eigenvalue unless a class that leads to it has a greater
    one. Each strong component of its critical graph gives one column of (A/λ)*.
    """
    parts, classes = graph.cyclic_parts(), []
    unused = np.flatnonzero(np.bincount(graph.targets, minlength=graph.size) == 0)
    require_holdable((len(parts) + len(unused)) * graph.size, "The eigenvectors")
    for part in parts:
        critical = critical_part(ops, part)
        assert critical is not None
        classes.append(_Class(part.nodes(), critical, Mean(ops, critical.cycle)))

    def descending(first: _Class, second: _Class) -> int:
        return second.mean.exceeds(first.mean) - first.mean.exceeds(second.mean)

    classes.sort(key=cmp_to_key(descending))
    pairs: list[Eigenpair] = []
    leader: _Class | None = None
    for position, (nodes, critical, mean) in enumerate(classes):
        # Classes that tie report one and the same eigenvalue.
        if leader is None or leader.mean.exceeds(mean):
            leader = classes[position]
        reached = graph.upstream(int(nodes[0]))
        if any(reached[c.nodes[0]] and c.mean.exceeds(mean) for c in classes[:position]):
            continue
        ends = [int(component.sources[0]) for component in critical.graph.cyclic_parts()]
        require_holdable((len(pairs) + len(ends)) * graph.size, "The eigenvectors")
        value, cancelled = mean_of(ops, leader.critical.cycle), _cancelled(ops, critical.cycle)
        columns = _star_columns(ops, graph, reached, critical.cycle, ends)
        pairs += [Eigenpair(value, column, cancelled) for column in columns]
    for column in unused.tolist():
        pairs.append(Eigenpair(ops.zero, vector := ops.zeros((graph.size,))))
        vector[column, ...] = ops.one
    return pairs
