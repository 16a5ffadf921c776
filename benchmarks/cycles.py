"""Cycle times beside LEMON, and sparse products beside GraphBLAS.

CIRCUIT names a further graph to time: a file with a line "a from to weight …" for each edge.
"""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import Result, best_times, faster, numpy_alone, once, peak_megabytes, shown

from tropical import Matrix, SparseMatrix, min_plus

HERE = Path(__file__).parent


def random_graph(size: int) -> SparseMatrix:
    random = np.random.default_rng(0)
    places = tuple(random.integers(size, size=(2, 5 * size)))
    return SparseMatrix(min_plus, (random.random(5 * size), places), (size, size))


def _compiled_driver(folder: str) -> Path | None:
    program = Path(folder, "howard")
    command = ["c++", "-O3", "-march=native", HERE / "howard.cpp", "-llemon", "-o", program]
    try:
        subprocess.run(command, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return program


def _beside_lemon(task, driver, A, call, at_least) -> Result:
    (own,) = best_times(call)
    if driver is None:
        return Result(task, shown(own), "skipped: LEMON needs liblemon-dev and a C++ compiler")
    weights, (rows, columns) = SparseMatrix(min_plus, A).to_triplets()
    edges = zip(rows.tolist(), columns.tolist(), weights.tolist(), strict=True)
    text = f"{len(A)} {len(rows)}\n" + "\n".join(f"{i} {j} {w!r}" for i, j, w in edges)
    mean, other = map(float, subprocess.check_output([driver], input=text, text=True).split())
    assert np.isclose(mean, A.spectral_radius())
    ratio, target = f"{other / own:.1f}× as fast", f"≥ {at_least:g}×"
    return Result(
        task, shown(own), f"LEMON: {shown(other)}", ratio, target, other >= at_least * own
    )


def cycles() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        driver = _compiled_driver(folder)
        for size, name in ((10**5, "10⁵"), (10**6, "10⁶")):
            A = random_graph(size)
            yield _beside_lemon(f"cycle times, {name} nodes", driver, A, A.cycle_times, 2)
        script = f"import sys; sys.path[:0] = [{str(HERE)!r}]; import cycles as c; "
        peak = peak_megabytes("-c", script + "c.random_graph(10**6).cycle_times()")
        yield Result("the same: peak memory", f"{peak:.0f} MB", "", "", "< 1000 MB", peak < 1000)
        if path := os.environ.get("CIRCUIT"):
            lines = [x.split()[1:4] for x in Path(path).read_text().splitlines() if x[:1] == "a"]
            rows, columns, weights = np.array(lines, dtype=int).T
            A = SparseMatrix(
                min_plus, (weights * 1.0, (rows, columns)), [np.max([rows, columns]) + 1] * 2
            )
            yield _beside_lemon(f"cycle times, {Path(path).stem}", driver, A, A.cycle_times, 1)
        A = Matrix(min_plus, np.random.default_rng(0).random((1000, 1000)))
        yield _beside_lemon("dense spectral radius, n = 1000", driver, A, A.spectral_radius, 1.5)
    with numpy_alone():
        yield Result("the same, NumPy alone", shown(once(A.spectral_radius)))
        yield Result(
            "cycle times, 10⁵ nodes, NumPy alone", shown(once(random_graph(10**5).cycle_times))
        )


def sparse() -> Iterator[Result]:
    import graphblas

    A, x = random_graph(10**5), np.random.default_rng(1).random(10**5)
    values, (rows, columns) = A.to_triplets()
    B = graphblas.Matrix.from_coo(rows, columns, values, nrows=len(A), ncols=len(A))
    v, w, ring = Matrix(min_plus, x), graphblas.Vector.from_dense(x), graphblas.semiring.min_plus
    products = {
        "sparse × vector, 10⁵ nodes": (lambda: A @ v, lambda: B.mxv(w, ring).new().wait()),
        "sparse × sparse, 10⁵ nodes": (lambda: A @ A, lambda: B.mxm(B, ring).new().wait()),
    }
    assert np.array_equal((A @ A).to_triplets()[0], B.mxm(B, ring).new().to_coo()[2])
    for task, (ours, peer) in products.items():
        yield faster(task, ours, "GraphBLAS", peer, at_least=1)
        with numpy_alone():
            yield faster("the same, NumPy alone", ours, "GraphBLAS", peer)
