"""Theorems in vectors, and Pareto frontiers, beside linear programming."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from measuring import Result, faster, under
from scipy import sparse
from scipy.optimize import linprog

from problems import derive
from tropical import max_plus

BOX = ["Bx ≤ x", "g ≤ x ≤ h"]
PUBLISHED = [
    ("x⁻Ax ⊕ x⁻p ⊕ q⁻x ⊕ r", "x", BOX, "x p q g h", "A B"),
    ("x⁻p ⊕ q⁻x", "x", BOX, "x p q g h", "B"),
    ("(q⁻x)(x⁻p)", "x", BOX, "x p q g h", "B"),
    ("x⁻Ay ⊕ y⁻A⁻x", "x y", [], "x y", "A"),
    ("(Cx)⁻p ⊕ q⁻Cx", "x", "Bx ≤ x", "x p q", "B C"),
    ("(q⁻Dx)((Cx)⁻p)", "x", "Bx ≤ x", "x p q", "B C D"),
]


def derived(objective, over, where, vectors, matrices):
    return derive(objective, over, where, notation="paper", vectors=vectors, matrices=matrices)


def differences(size):
    """A row with xⱼ − xᵢ for each entry (i, j) of a matrix."""
    unit, ones = sparse.identity(size), np.ones((size, 1))
    return sparse.kron(ones, unit) - sparse.kron(unit, ones)


def general_problem(rng, n) -> Result:
    a, b = rng.normal(size=(n, n)), -rng.uniform(1, 9, size=(n, n))
    p, q, g, h = rng.normal(size=n), rng.normal(size=n), -rng.uniform(0, 3, n), rng.uniform(0, 3, n)
    rows = sparse.vstack([differences(n), -sparse.identity(n), sparse.identity(n), differences(n)])
    levels = np.concatenate([-np.ones(n * n + 2 * n), np.zeros(n * n)])
    matrix = sparse.hstack([rows, levels[:, None]]).tocsr()
    right, bounds = (
        np.concatenate([-a.ravel(), -p, q, -b.ravel()]),
        [*zip(g, h, strict=True), (0, None)],
    )
    derivation = derived(*PUBLISHED[0])

    def ours():
        solution = derivation.solve(max_plus, A=a, B=b, p=p, q=q, r=0, g=g, h=h)
        return solution.minimum, solution.point

    def peer():
        return linprog([0] * n + [1], matrix, right, bounds=bounds).fun

    assert np.isclose(ours()[0], peer())
    return faster(f"the first of them: `solve` and `point`, n = {n}", ours, "HiGHS", peer, 20)


def corners_by_highs(matrix, right):
    """Between two known pairs, minimise along their normal. That takes about two programmes a corner."""

    def lowest(weights):
        cost = np.concatenate([np.zeros(matrix.shape[1] - 2), weights])
        return linprog(cost, matrix, right, bounds=(None, None)).x[-2:]

    def between(left, right):
        normal = np.array([left[1] - right[1], right[0] - left[0]])
        found = lowest(normal := normal / normal.sum())
        if normal @ found > normal @ left - 1e-9:
            return []
        return [*between(left, found), found, *between(found, right)]

    first, last = lowest([1, 1e-5]), lowest([1e-5, 1])
    return [first, *between(first, last), last]


def frontier(rng, n) -> Result:
    a, c = rng.normal(size=(2, n, n))
    levels = sparse.kron(-sparse.identity(2), np.ones((n * n, 1)))
    matrix = sparse.hstack([sparse.vstack([differences(n)] * 2), levels]).tocsr()
    peer = partial(corners_by_highs, matrix, -np.concatenate([a.ravel(), c.ravel()]))
    derivation = derived(["x⁻Ax", "x⁻Cx"], "x", [], "x", "A C")

    def ours():
        return derivation.solve(max_plus, A=a, C=c).corners

    assert np.allclose(ours(), peer(), atol=1e-6)
    return faster(f"a frontier with {len(ours())} corners, n = {n}", ours, "HiGHS", peer, 10)


def vectors() -> Iterator[Result]:
    def theorems():
        return [derived(*problem).theorem() for problem in PUBLISHED]

    rng = np.random.default_rng(0)
    yield under("`derive` and `theorem`, six published problems in vectors", theorems, 1)
    yield general_problem(rng, 300)
    yield frontier(rng, 100)
