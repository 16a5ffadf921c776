"""The best cycle by listing them all. Where each comparison splits a case, Howard's method asks too much."""

from typing import NamedTuple

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic
from tropical._algebra.arrays import Array, Indices, Mask, object_array
from tropical._matrices.graphs.graph import Graph

_MOST_PATHS = 1000


class Listing(NamedTuple):
    """Each cycle's edges from its lowest node, its mean, and the number of the first best one."""

    cycles: list[Indices]
    means: Array
    best: int

    def critical(self, ops: ArrayArithmetic, edges: int) -> Mask:
        """The edges of the cycles that tie with the best."""
        mask = np.zeros(edges, dtype=bool)
        for number in np.flatnonzero(ops.at_most(self.means[self.best, ...], self.means)):
            mask[self.cycles[number]] = True
        return mask


def listing_of(ops: ArrayArithmetic, graph: Graph) -> Listing | None:
    """For a graph with a cycle. None unless the arithmetic branches and the paths are few."""
    if not ops.branches:
        return None
    sources, targets, starts = graph.sources.tolist(), graph.targets.tolist(), graph.starts()
    paths, cycles = [[edge] for edge in range(len(sources))], []
    for path in paths:
        first, last = sources[path[0]], targets[path[-1]]
        if last == first:
            cycles.append(np.array(path))
        elif last > first and all(sources[edge] != last for edge in path):
            paths += [[*path, edge] for edge in range(starts[last], starts[last + 1])]
        if len(paths) > _MOST_PATHS:
            return None
    means = object_array([graph.cycle(edges).mean(ops).item() for edges in cycles])
    return Listing(cycles, means, ops.greatest(means))
