"""The product, the star and the spectral radius, in float64, from arrays to arrays."""

import tempfile
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np
import tropical_gemm
from measuring import Result, best_times, faster, numpy_alone, python, shown, under, within
from scipy.optimize import linear_sum_assignment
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
    yield faster(f"product, n = {size}", product, *gemm, at_least=4 if size == 1024 else 3)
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
    for size in (512, 1024):
        yield from _at_size(size)
    with tempfile.TemporaryDirectory() as cache:
        for occasion in ("ever (compiles)", "in a later process (loads the cache)"):
            seconds = float(python("-c", FIRST_CALL, NUMBA_CACHE_DIR=cache))
            yield Result(f"first large product {occasion}", shown(seconds))
    random = np.random.default_rng(0)
    for size in (64, 128, 255):
        a = random.random((size, size))
        A = Matrix(max_plus, a)
        gemm = partial(tropical_gemm.maxplus_matmul_2d_f64, a, a)
        yield faster(
            f"many products, n = {size}", partial(A.__matmul__, A), "tropical-gemm", gemm, 1
        )
    a = random.random((1000, 1000))
    scipy = "SciPy", lambda: linear_sum_assignment(a, maximize=True)
    yield within("determinant, n = 1000", Matrix(max_plus, a).determinant, *scipy, at_most=1.5)
    tops, bottoms = random.integers(1, [[[1000]], [[12]]], (2, 100, 100)).tolist()
    A = Matrix(max_plus, [list(map(Fraction, *row)) for row in zip(tops, bottoms, strict=True)])
    yield under("product of fractions, n = 100", lambda: A @ A, 0.027)
