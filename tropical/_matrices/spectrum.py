"""Eigenvalues and eigenvectors, for reducible matrices too."""

from functools import cmp_to_key
from typing import NamedTuple

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Indices
from tropical._matrices.closure import bounded_closure, with_diagonal
from tropical._matrices.cycles import Critical, Cycle, Mean, critical_part
from tropical._matrices.graph import graph_of


class _Class(NamedTuple):
    nodes: Indices
    critical: Critical
    mean: Mean


def _normalised_star(ops: ArrayArithmetic, a: Array, cycle: Cycle) -> Array:
    """(A/λ)* for the mean λ of a heaviest cycle."""
    # Taking out one entry first is exact where the entries are close, and leaves little to round.
    first = cycle.entries[0, ...]
    rest = Cycle(cycle.nodes, ops.div(cycle.entries, first))
    scaled = ops.div(ops.div(a, first), rest.mean(ops))
    return with_diagonal(bounded_closure(ops, scaled, cycle.size(ops), ops.one), ops.one)


def eigenpairs(ops: ArrayArithmetic, a: Array, blur: Array | None) -> list[tuple[Array, Array]]:
    """A basis of each eigenspace, the greatest eigenvalue first.

    A class's greatest cycle mean is an eigenvalue unless a class that leads to it has a greater
    one. Each strong component of its critical graph gives one column of (A/λ)*.
    """
    graph, classes = graph_of(ops, a), []
    for part in graph.cyclic_parts():
        critical = critical_part(ops, part, blur)
        assert critical is not None
        classes.append(_Class(part.nodes(), critical, Mean(ops, critical.cycle, blur)))

    def descending(first: _Class, second: _Class) -> int:
        return second.mean.exceeds(first.mean) - first.mean.exceeds(second.mean)

    classes.sort(key=cmp_to_key(descending))
    pairs: list[tuple[Array, Array]] = []
    leader: Mean | None = None
    for position, (nodes, critical, mean) in enumerate(classes):
        # Classes that tie report one and the same eigenvalue.
        if leader is None or leader.exceeds(mean):
            leader = mean
        reached = graph.upstream(nodes)
        if any(reached[c.nodes[0]] and c.mean.exceeds(mean) for c in classes[:position]):
            continue
        (kept,) = np.nonzero(reached)
        star = _normalised_star(ops, a[np.ix_(kept, kept)], critical.cycle)
        for component in critical.graph.cyclic_parts():
            vector = ops.zeros((len(a),))
            vector[kept] = star[:, np.searchsorted(kept, component.sources[0])]
            pairs.append((leader.value(), vector))
    identity = ops.identity(len(a))
    return pairs + [(ops.zero, identity[j]) for j in np.setdiff1d(range(len(a)), graph.targets)]
