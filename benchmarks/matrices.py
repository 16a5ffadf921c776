"""The product, the star and the spectral radius, in float64, from arrays to arrays."""

import tempfile
from collections.abc import Iterator

import numpy as np
import tropical_gemm
from measuring import Result, best_times, faster, numpy_alone, python, shown, under
from scipy.sparse.csgraph import floyd_warshall

from tropical import Matrix, max_plus, min_plus

FIRST_CALL = """
import time, numpy, tropical
A = tropical.Matrix(tropical.max_plus, numpy.ones((512, 512)))
start = time.perf_counter()
A @ A
print(time.perf_counter() - start)
"""


def _at_size(size: int) -> Iterator[Result]:
    a, b = np.random.default_rng(0).random((2, size, size)) + 0.01

    def product():
        return (Matrix(max_plus, a) @ Matrix(max_plus, b)).to_numpy()

    def star():
        return Matrix(min_plus, a).star().to_numpy()

    gemm = "tropical-gemm", lambda: tropical_gemm.maxplus_matmul_2d_f64(a, b)
    scipy = "SciPy", lambda: floyd_warshall(a)
    assert np.array_equal(product(), gemm[1]()) and np.allclose(star(), scipy[1]())
    yield faster(f"product, n = {size}", product, *gemm, at_least=3)
    # BLAS's threads spin for a while after a call, so these two do not take turns.
    (own,), (blas,) = best_times(product), best_times(lambda: a @ b)
    yield Result(
        "the same",
        shown(own),
        f"BLAS, ordinary product: {shown(blas)}",
        f"{blas / own:.0%} of its speed",
    )
    yield faster(f"star, n = {size}", star, *scipy, at_least=10)
    with numpy_alone():
        yield faster(f"product, n = {size}, NumPy alone", product, *gemm)
        yield faster(f"star, n = {size}, NumPy alone", star, *scipy)


def matrices() -> Iterator[Result]:
    for size in (512, 1000, 1024):
        yield from _at_size(size)
    with tempfile.TemporaryDirectory() as cache:
        for occasion in ("ever (compiles)", "in a later process (loads the cache)"):
            seconds = float(python("-c", FIRST_CALL, NUMBA_CACHE_DIR=cache))
            yield Result(f"first large product {occasion}", shown(seconds))
    A = Matrix(max_plus, np.random.default_rng(0).random((1000, 1000)))
    yield under("spectral radius, n = 1000", A.spectral_radius)
    yield under("determinant, n = 100", A[:100, :100].determinant)
