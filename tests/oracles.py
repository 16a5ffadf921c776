"""Independent answers: linear programming and brute force, in ordinary arithmetic."""

import itertools
import math

import numpy as np
from scipy.optimize import linprog


class Programme:
    """Minimise the greatest c + e·x over the terms, with c + e·x ≤ 0 for the constraints."""

    def __init__(self, terms, constraints=(), bounds=None):
        self.width = len(terms[0][1])
        self.bounds = [
            tuple(None if end is None else float(end) for end in pair)
            for pair in bounds or [(None, None)] * self.width
        ]
        rows = [(c, e, -1) for c, e in terms] + [(c, e, 0) for c, e in constraints]
        rows = [row for row in rows if row[0] != -math.inf]
        self.matrix = np.array([[*e, m] for _, e, m in rows], dtype=float)
        self.right = np.array([-c for c, _, _ in rows], dtype=float)
        if self._solve([0] * (self.width + 1), (None, None)).status == 2:
            self.status, self.minimum = "infeasible", None
            return
        result = self._solve([0] * self.width + [1], (None, None))
        self.status, self.minimum = "solved" if result.status == 0 else "unbounded", result.fun

    def _solve(self, cost, level):
        return linprog(cost, self.matrix, self.right, bounds=[*self.bounds, level])

    def reach(self, direction):
        """The greatest direction · x over the optimal set."""
        result = self._solve([*(-d for d in direction), 0], (None, self.minimum + 1e-10))
        return -result.fun if result.status == 0 else math.inf

    def is_optimal(self, point):
        inside = all(
            (low is None or x >= low - 1e-9) and (high is None or x <= high + 1e-9)
            for x, (low, high) in zip(point, self.bounds, strict=True)
        )
        return inside and bool((self.matrix @ [*point, self.minimum] <= self.right + 1e-7).all())

    def check_set(self, vertices):
        """The vertices are optimal, distinct and extreme, and their hull reaches as far as the set."""
        vertices = np.array(vertices, dtype=float)
        assert all(self.is_optimal(vertex) for vertex in vertices)
        generic = np.random.default_rng(0).normal(size=(self.width, self.width))
        for direction in [*generic, *-generic]:
            assert abs((vertices @ direction).max() - self.reach(direction)) < 1e-5
        for index, vertex in enumerate(vertices if len(vertices) > 1 else ()):
            others = np.delete(vertices, index, axis=0)
            hull = np.vstack([others.T, np.ones(len(others))])
            assert linprog(np.zeros(len(others)), A_eq=hull, b_eq=[*vertex, 1]).status == 2


def rectangle_programme(a, b, c, d, bounds):
    return Programme([(a, (-1, -1)), (b, (1, -1)), (c, (-1, 1)), (d, (1, 1))], bounds=bounds)


def location_programme(
    points,
    bounds=None,
    addends=None,
    weights=None,
    metric="manhattan",
    within=None,
    max_distance=None,
):
    points = np.array(points, dtype=float)
    count, width = points.shape
    signs = list(itertools.product((1, -1), repeat=width))
    signs = np.array(signs if metric == "manhattan" else [*np.eye(width), *-np.eye(width)])
    h = np.zeros(count) if addends is None else np.array(addends, dtype=float)
    w = np.ones(count) if weights is None else np.array(weights, dtype=float)
    terms = [(h[i] + w[i] * s @ points[i], -w[i] * s) for i in range(count) for s in signs]
    limits = np.broadcast_to(
        np.array(math.inf if max_distance is None else max_distance, dtype=float), count
    )
    constraints = [(s @ points[i] - limits[i], -s) for i in range(count) for s in signs]
    if within is not None:
        from scipy.spatial import ConvexHull

        constraints += [
            (side[2], side[:2]) for side in ConvexHull(np.array(within, dtype=float)).equations
        ]
    return Programme(terms, constraints, bounds)


def walk_weight(a, nodes):
    return sum(a[i][j] for i, j in itertools.pairwise(nodes))


def cycles(a):
    """Every simple cycle of a max-plus matrix, with its weight."""
    for length in range(1, len(a) + 1):
        for nodes in itertools.permutations(range(len(a)), length):
            if (
                nodes[0] == min(nodes)
                and (weight := walk_weight(a, [*nodes, nodes[0]])) > -math.inf
            ):
                yield nodes, weight


def best_path(a, i, j):
    """The best walk of at least one step that repeats no inner node."""
    others = [k for k in range(len(a)) if k not in (i, j)]
    routes = (r for length in range(len(a)) for r in itertools.permutations(others, length))
    return max(walk_weight(a, [i, *route, j]) for route in routes)


def product(a, b):
    return np.max(
        np.array(a, dtype=float)[:, :, None] + np.array(b, dtype=float), axis=1, initial=-np.inf
    )
