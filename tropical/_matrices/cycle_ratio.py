"""The greatest ratio of weight to delay over the cycles of a graph."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, object_array
from tropical._algebra.choice import arrays_for
from tropical._algebra.protocol import Semifield
from tropical._algebra.rationals import as_exponent
from tropical._algebra.structures.traits import linear_order, require_residuation
from tropical._errors import RangeError, TropicalError, needs_cases
from tropical._matrices.compressed import MOST_ENTRIES
from tropical._matrices.graphs.graph import Graph
from tropical._matrices.graphs.ratios import ClassMeans
from tropical._matrices.matrix import Matrix
from tropical._matrices.precision.entries import Entries, operands_of
from tropical._matrices.triplets import listed, read_indices, read_values
from tropical._numbers.float_arrays import FloatArrays, as_floats
from tropical._numbers.floats import LARGEST
from tropical._numbers.kinds import Kind, as_array, is_whole, kind_of
from tropical._numbers.real import RealSemifield

V = TypeVar("V")


class DeadlockError(TropicalError):
    """A cycle has no delay, so each of its events waits for itself.

    Attributes:
        cycle: Its nodes, in order.
    """

    cycle: tuple[int, ...] = ()


@dataclass(frozen=True)
class CycleRatio(Generic[V]):
    """What ``cycle_ratio`` found.

    Attributes:
        value: The greatest ratio, or 𝟘 if there is no cycle.
        cycle: The nodes of one cycle with that ratio, from its lowest.
        edges: That cycle's edges, by their places in the input.
        ratios: For each node, the greatest ratio of a cycle that it reaches, or 𝟘.
    """

    value: V
    cycle: tuple[int, ...]
    edges: tuple[int, ...]
    ratios: Matrix[V]


def _require_delay(graph: Graph, idle: Graph) -> None:
    cyclic = idle.subset(idle.on_cycles()[0])
    if not len(cyclic.sources):
        return
    following = dict(zip(cyclic.sources.tolist(), cyclic.targets.tolist(), strict=True))
    seen: dict[int, int] = {}
    node = int(cyclic.sources[0])
    while node not in seen:
        seen[node], node = len(seen), following[node]
    cycle = graph.cycle_along(list(seen)[seen[node] :])
    error = DeadlockError(
        f"The cycle {cycle} has no delay, so it is a deadlock. Give one of its edges a delay."
    )
    error.cycle = tuple(cycle.nodes)
    raise error


def _require_range(ops: ArrayArithmetic, graph: Graph) -> None:
    """Where ⊗ adds floats, a weight over a delay must stay within their limit."""
    if isinstance(ops, FloatArrays) and ops.signature.additive and graph.delays is not None:
        delays = np.asarray(graph.delays, np.float64)
        shortest = delays.min(initial=1, where=delays > 0)
        if np.abs(ops.floats(graph.weights)).max(initial=0) > LARGEST * shortest:
            raise RangeError(
                f"A weight over a delay is beyond the range of ±{LARGEST} that floats are held to. "
                "Rescale them, or pass fractions."
            )


def cycle_ratio(
    semifield: Semifield[V],
    sources: Iterable[int],
    targets: Iterable[int],
    weights: Iterable[V] | Array,
    delays: Iterable[float | Fraction] | Array,
    *,
    size: int | None = None,
) -> CycleRatio[V]:
    """⊕ over all cycles of weight^(1/delay): in max-plus, the greatest total weight per total delay.

    It takes a few passes over the edges, by Howard's method.

    Args:
        semifield: Any semifield. ``min_plus`` gives the least ratio.
        sources: Each edge's first node, from 0. Edges may be parallel.
        targets: Each edge's second node.
        weights: Values of the semifield. 𝟘 is no edge.
        delays: Ordinary numbers, zero or more.
        size: The number of nodes, if the last have no edges.

    Returns:
        The ``value``, with a ``cycle`` that attains it. Without a cycle the value is 𝟘.

    Raises:
        DeadlockError: A cycle has no delay.

    >>> found = cycle_ratio(max_plus, [0, 1, 1], [1, 0, 1], [7, 2, 2], [1, 2, 1])
    >>> found.value, found.cycle
    (3.0, (0, 1))
    """
    require_residuation(semifield, "cycle_ratio")
    if size is not None and not (is_whole(size) and 0 <= size <= MOST_ENTRIES):
        raise TropicalError(f"The size is {size!r}. Give a whole number from 0 to {MOST_ENTRIES}.")
    first, second = read_indices(sources, "source", size), read_indices(targets, "target", size)
    times, plain = (
        as_array(listed(delays), "The list of delays"),
        read_values(semifield, weights, len(first)),
    )
    if second.shape != first.shape or times.shape != first.shape:
        raise TropicalError(
            "The sources, targets and delays differ in length. Give one of each for an edge."
        )
    floats = as_floats(times, "The delay")
    if (bad := ~(np.isfinite(floats) & (floats >= 0))).any():
        raise TropicalError(
            f"The delay at index {bad.argmax()} is {floats[bad][0]}. Give a finite number, zero or more."
        )
    exact = isinstance(semifield, RealSemifield) and kind_of(times) == Kind.EXACT
    home = arrays_for(semifield, [plain, Fraction(1)] if exact else [plain])
    entries = Entries(home, home.accept(plain, "The weight"))
    if home.symbolic:
        call = "cycle_ratio(a.semifield, [0, 0], [0, 0], [a, b], [1, 2])"
        raise needs_cases("cycle_ratio", f"lambda a, b: {call}.value")
    count = (
        int(max(first.max(initial=-1), second.max(initial=-1))) + 1 if size is None else int(size)
    )
    ops, (values,) = operands = operands_of([entries], 4 * count + 1).with_roots()
    times = (
        floats
        if isinstance(ops, FloatArrays)
        else object_array(list(map(as_exponent, times.tolist())))
    )
    (order,) = np.nonzero(~ops.is_zero(values))
    order = order[np.argsort(first[order], kind="stable")]
    graph = Graph(count, first[order], second[order], values[order], times[order])
    _require_delay(graph, graph.subset(floats[order] == 0))
    _require_range(ops, graph)
    with linear_order(semifield, "cycle_ratio"):
        means, vector = ClassMeans(ops, graph), Matrix._holding(semifield, entries)
        edges = order[means.best_edges()]
        value = vector._value(operands.back(means.greatest()))
        ratios = vector._unrounded(operands.back(means.reached()))
    return CycleRatio(value, tuple(first[edges].tolist()), tuple(edges.tolist()), ratios)
