"""Numba kernels on the rows of a sparse matrix. Only ``compiled`` imports this module."""

import numpy as np
from numpy.typing import NDArray

from tropical._numbers.kernels import compiled, in_parallel
from tropical._numbers.signature import Signature
from tropical._numbers.vector_code import prefetch

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# An entry of a sparse matrix costs about as much as this many steps of a dense product.
_ENTRY_COST = 60
_SHORT_ROW = 64
# On large graphs the time goes on waiting for memory, so it is asked for this many steps ahead.
_AHEAD = 32
_CACHED_NODES = 30_000


@compiled
def _cycles(
    live: Indices, following: Indices, roots: Indices, order: Indices, stack: Indices
) -> int:
    """Each live node's root, the lowest of its cycle. ``order`` has the others after their successors."""
    for node in live:
        roots[node] = -1
    count = 0
    for start in range(len(live)):
        node, depth = live[start], 0
        if len(live) > _CACHED_NODES and start + _AHEAD < len(live):
            soon, sooner = following[live[start + _AHEAD]], following[live[start + _AHEAD // 2]]
            prefetch(roots, soon)
            prefetch(following, soon)
            prefetch(roots, following[sooner])
            prefetch(following, following[sooner])
        while roots[node] == -1:
            roots[node], stack[depth] = -2, node
            node, depth = following[node], depth + 1
        if roots[node] == -2:
            first = depth - 1
            while stack[first] != node:
                first -= 1
            lowest = first + np.argmin(stack[first:depth])
            root = roots[stack[lowest]] = stack[lowest]
            for step in range(1, depth - first):
                member = stack[first + (lowest - first - step) % (depth - first)]
                roots[member], order[count] = root, member
                count += 1
            depth = first
        root = roots[node]
        for place in range(depth - 1, -1, -1):
            roots[stack[place]], order[count] = root, stack[place]
            count += 1
    return count


def howard(
    starts: Indices,
    targets: Indices,
    weights: Floats,
    delays: Floats,
    labels: Indices,
    rounding: float,
) -> tuple[bool, Indices, Indices, Floats, Floats, Floats]:
    """Policy iteration in max-plus: whether it ended, and the fields of a ``Policy``.

    Empty ``delays`` are all 1. A node's new value counts at once, which saves most of the passes.

    Each cycle is noted and then cut at its root, where walks stop at the worth 0. So a better cycle
    leaves the other walks in place, where leading all nodes to it would start the search afresh.
    """
    # NumPy, unlike Numba, asks for large pages, in which scattered reads are faster.
    room = np.empty((6, len(labels)), dtype=np.intp), np.ones((4, len(labels)))
    return _howard(starts, targets, weights, delays, labels, rounding, *room)


@compiled
def _howard(
    starts: Indices,
    targets: Indices,
    weights: Floats,
    delays: Floats,
    labels: Indices,
    rounding: float,
    indices: Indices,
    floats: Floats,
) -> tuple[bool, Indices, Indices, Floats, Floats, Floats]:
    size, timed, far = len(labels), len(delays) > 0, len(labels) > _CACHED_NODES
    edges, following, roots = indices[0], indices[1], indices[2]
    order, stack, noted = indices[3], indices[4], indices[5]
    steps, times, biases, sizes = floats[0], floats[1], floats[2], floats[3]
    for node in range(size):
        edge = starts[node]
        for other in range(edge + 1, starts[node + 1]):
            if weights[other] > weights[edge]:
                edge = other
        edges[node], following[node], steps[node] = edge, targets[edge], weights[edge]
        times[node] = delays[edge] if timed else 1.0
    classes = labels.max() + 1
    best, means, spans = np.full(classes, -1), np.empty(classes), np.empty(classes)
    stops, busy = np.zeros(size, dtype=np.bool_), np.ones(classes, dtype=np.bool_)
    live: Indices = np.arange(size)
    for turn in range(1000):
        count = _cycles(live, following, roots, order, stack)
        for root in live:
            if roots[root] != root or stops[root]:
                continue
            weight, time, span, node = steps[root], times[root], abs(steps[root]), following[root]
            while node != root:
                weight, time, span = (
                    weight + steps[node],
                    time + times[node],
                    span + abs(steps[node]),
                )
                node = following[node]
            own = labels[root]
            if best[own] < 0 or weight / time > means[own]:
                best[own], means[own], spans[own] = root, weight / time, span
                noted[root], node = edges[root], following[root]
                while node != root:
                    noted[node], node = edges[node], following[node]
            stops[root], following[root] = True, root
        for node in live:
            if stops[node]:
                biases[node], sizes[node] = 0.0, spans[labels[node]]
        for place in range(count):
            if far and place + _AHEAD < count:
                soon, sooner = order[place + _AHEAD], following[order[place + _AHEAD // 2]]
                for values in (steps, biases, sizes):
                    prefetch(values, soon)
                prefetch(following, soon)
                prefetch(labels, soon)
                prefetch(biases, sooner)
                prefetch(sizes, sooner)
            node = order[place]
            due = means[labels[node]] * (times[node] if timed else 1.0)
            biases[node] = steps[node] - due + biases[following[node]]
            sizes[node] = abs(steps[node]) + abs(due) + sizes[following[node]]
        busy[:] = False
        ahead = _AHEAD if turn % 2 else -_AHEAD
        for place in range(len(live)):
            node = live[place if turn % 2 else len(live) - 1 - place]
            mean, top, chosen = means[labels[node]], biases[node], -1
            for edge in range(starts[node], starts[node + 1]):
                if far and 0 <= edge + ahead < len(targets):
                    prefetch(biases, targets[edge + ahead])
                offer = (
                    weights[edge] + biases[targets[edge]] - (mean * delays[edge] if timed else mean)
                )
                if offer > top:
                    top, chosen = offer, edge
            if chosen < 0:
                continue
            target, time = targets[chosen], delays[chosen] if timed else 1.0
            if top > biases[node] + rounding * (sizes[node] + sizes[target]):
                busy[labels[node]], stops[node] = True, False
                edges[node], following[node] = chosen, target
                steps[node], times[node], biases[node] = weights[chosen], time, top
                sizes[node] = abs(steps[node]) + abs(mean * time) + sizes[target]
        if not busy.any():
            for root in best[best >= 0]:
                edges[root], node = noted[root], targets[noted[root]]
                while node != root:
                    edges[node], node = noted[node], targets[noted[node]]
            return True, edges, best[labels], means[labels], biases, rounding * sizes
        # Only the classes in which a node has switched go on.
        kept = 0
        for node in live:
            live[kept] = node
            kept += busy[labels[node]]
        live = live[:kept]
    return False, edges, roots, means[labels], biases, sizes


@compiled
def pass_back(values: Indices, sources: Indices, targets: Indices) -> None:
    """Edge by edge, lower the source's value to the target's."""
    for edge in range(len(sources)):
        values[sources[edge]] = min(values[sources[edge]], values[targets[edge]])


@compiled
def _times_vector(
    maximum: bool,
    additive: bool,
    zero: float,
    starts: Indices,
    columns: Indices,
    values: Floats,
    x: Floats,
    out: Floats,
) -> None:
    for row in range(len(out)):
        best = zero
        for entry in range(np.uintp(starts[row]), np.uintp(starts[row + 1])):
            other = x[np.uintp(columns[entry])]
            value = values[entry] + other if additive else values[entry] * other
            best = max(best, value) if maximum else min(best, value)
        out[row] = best


def times_vector(
    signature: Signature, starts: Indices, columns: Indices, values: Floats, x: Floats
) -> Floats:
    """The product of a sparse matrix and a dense vector."""
    out, x = np.empty(len(starts) - 1), np.require(x, np.float64, ["C", "W"])
    kind = signature.maximum, signature.additive, signature.zero

    def job(start: int, stop: int) -> None:
        _times_vector(*kind, starts[start : stop + 1], columns, values, x, out[start:stop])

    in_parallel(job, len(out), _ENTRY_COST * len(values))
    return out


@compiled
def _times_rows(
    maximum: bool,
    additive: bool,
    left: tuple[Indices, Indices, Floats],
    right: tuple[Indices, Indices, Floats],
    width: int,
    lengths: Indices,
    columns: Indices,
    values: Floats,
) -> int:
    """Gustavson's product, with each row sorted. It returns the number of entries."""
    seen, sums, count = np.full(width, -1, dtype=np.int32), np.empty(width), 0
    short = np.empty(_SHORT_ROW, dtype=np.int32)
    for row in range(len(lengths)):
        first = count
        for entry in range(left[0][row], left[0][row + 1]):
            middle, factor = left[1][entry], left[2][entry]
            if entry + _AHEAD < len(left[1]):
                soon = right[0][left[1][entry + _AHEAD // 4]]
                prefetch(right[0], left[1][entry + _AHEAD])
                prefetch(right[1], soon)
                prefetch(right[2], soon)
            for other in range(right[0][middle], right[0][middle + 1]):
                column = right[1][other]
                value = factor + right[2][other] if additive else factor * right[2][other]
                if seen[column] != row:
                    seen[column], sums[column], columns[count] = row, value, column
                    count += 1
                else:
                    sums[column] = max(sums[column], value) if maximum else min(sums[column], value)
        length = count - first
        if length > _SHORT_ROW:
            columns[first:count].sort()
        else:
            # Counting the smaller columns needs no branches, which a sort would guess wrong.
            short[:] = width
            for place in range(length):
                short[place] = columns[first + place]
            for place in range(length):
                rank, own = np.int32(0), short[place]
                for other in range(_SHORT_ROW):
                    rank = np.int32(rank + (short[other] < own))
                columns[first + rank] = own
        for place in range(first, count):
            values[place] = sums[columns[place]]
        lengths[row] = count - first
    return count


def times_rows(
    signature: Signature,
    left: tuple[Indices, Indices, Floats],
    right: tuple[Indices, Indices, Floats],
    width: int,
    room: Indices,
) -> tuple[Indices, Indices, Floats]:
    """A product's row lengths, columns and values. Row k needs at most room[k + 1] − room[k]."""
    lengths = np.empty(len(room) - 1, dtype=np.intp)
    columns, values = np.empty(room[-1], dtype=np.intp), np.empty(room[-1])
    filled: dict[int, int] = {}

    def job(start: int, stop: int) -> None:
        rows, own = (left[0][start : stop + 1], *left[1:]), slice(room[start], room[stop])
        kind = signature.maximum, signature.additive
        filled[start] = _times_rows(
            *kind, rows, right, width, lengths[start:stop], columns[own], values[own]
        )

    in_parallel(job, len(lengths), _ENTRY_COST * int(room[-1]))
    end = 0
    # A job may have been done twice: once as a share, and once with all the others.
    for start, count in sorted(filled.items()) if filled[0] < lengths.sum() else [(0, filled[0])]:
        for array in (columns, values) if room[start] != end else ():
            array[end : end + count] = array[room[start] : room[start] + count]
        end += count
    return lengths, columns[:end], values[:end]
