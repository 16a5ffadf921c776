"""Eigenvalues, eigenvectors and the critical graph, for reducible matrices too."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cmp_to_key

import numpy as np

from tropical._algebra.arrays import Array, ArrayArithmetic, Mask
from tropical._algebra.workspace import Workspace
from tropical._matrices.closure import bounded_closure, with_diagonal
from tropical._matrices.cycles import Cycle, critical_cycle, cycle_through
from tropical._numbers.screening import Indices


def strong_components(edges: Mask) -> list[Indices]:
    """The classes of nodes that lie on cycles together, by their lowest node."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    if not len(edges):
        return []
    count, labels = connected_components(csr_array(edges).astype(np.int8), connection="strong")
    classes = (np.flatnonzero(labels == label) for label in range(count))
    return sorted((c for c in classes if len(c) > 1 or edges[c[0], c[0]]), key=lambda c: int(c[0]))


def _upstream(edges: Mask, nodes: Indices) -> Mask:
    """The nodes from which these can be reached."""
    reached = np.zeros(len(edges), dtype=bool)
    while len(nodes):
        reached[nodes] = True
        nodes = np.flatnonzero(edges[:, nodes].any(axis=1) & ~reached)
    return reached


def normalised(space: Workspace, a: Array, cycle: Cycle) -> tuple[Array, Mask]:
    """(A/λ)* for the mean λ of a heaviest cycle, and the edges on cycles of that mean."""
    ops = space.arrays
    scaled, size = ops.div(a, cycle.mean(ops)), cycle.size(ops)
    closure, allowances = bounded_closure(space, scaled, size)
    star = with_diagonal(closure, ops.one)
    round_trips = ops.mul(scaled, star.T)
    if space.rounds:
        errors = ops.rounding([ops.where(ops.is_zero(round_trips), ops.one, scaled), size])
        round_trips = ops.mul(round_trips, ops.pow(errors, Fraction(len(a) * (1 + 2 * allowances))))
    critical = ops.at_most(ops.one, round_trips)
    critical[cycle.nodes, [*cycle.nodes[1:], cycle.nodes[0]]] = True
    return star, critical


def _exceeds(space: Workspace, first: Cycle, second: Cycle) -> bool:
    ops = space.arrays
    allowed = second.mean(ops)
    if space.rounds:
        allowed = ops.mul(allowed, ops.rounding([first.size(ops), second.size(ops)]))
    return not ops.at_most(first.mean(ops), allowed)


def _class_cycles(ops: ArrayArithmetic, a: Array, edges: Mask) -> Iterator[tuple[Indices, Cycle]]:
    for nodes in strong_components(edges):
        local = critical_cycle(ops, a[np.ix_(nodes, nodes)])
        assert local is not None
        yield nodes, cycle_through(a, nodes[local.nodes].tolist())


def eigenpairs(space: Workspace, a: Array) -> list[tuple[Array, Array]]:
    """A basis of each eigenspace, the greatest eigenvalue first.

    A class's greatest cycle mean is an eigenvalue unless a class that leads to it has a greater
    one. Each strong component of its critical graph gives one column of (A/λ)*.
    """
    ops = space.arrays
    edges = ~ops.is_zero(a)
    classes = list(_class_cycles(ops, a, edges))

    def descending(first: tuple[Indices, Cycle], second: tuple[Indices, Cycle]) -> int:
        return _exceeds(space, second[1], first[1]) - _exceeds(space, first[1], second[1])

    classes.sort(key=cmp_to_key(descending))
    pairs: list[tuple[Array, Array]] = []
    leader: Cycle | None = None
    for position, (nodes, cycle) in enumerate(classes):
        # Classes that tie up to rounding report one and the same eigenvalue.
        leader = cycle if leader is None or _exceeds(space, leader, cycle) else leader
        reached = _upstream(edges, nodes)
        if any(reached[c.nodes[0]] and _exceeds(space, c, cycle) for _, c in classes[:position]):
            continue
        (kept,) = np.nonzero(reached)
        part = a[np.ix_(kept, kept)]
        local = cycle_through(part, np.searchsorted(kept, cycle.nodes).tolist())
        star, critical = normalised(space, part, local)
        for component in strong_components(critical):
            if kept[component[0]] in nodes:
                vector = ops.zeros((len(a),))
                vector[kept] = star[:, component[0]]
                pairs.append((leader.mean(ops), vector))
    identity = ops.identity(len(a))
    return pairs + [(ops.zero, identity[j]) for j in np.flatnonzero(~edges.any(axis=0))]
