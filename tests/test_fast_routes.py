"""The compiled kernels and blocked NumPy, each held against the plain route."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from fields import each_builtin
from scipy.sparse.csgraph import floyd_warshall

from problems import locate, summarize
from tropical import DivergenceError, Matrix, SparseMatrix, TropicalError, min_plus
from tropical._algebra.array_arithmetic import EntrywiseArrays
from tropical._numbers import compiled
from tropical._numbers.floats import FloatArithmetic


@pytest.fixture(params=["numba", "numpy"])
def route(request, monkeypatch):
    monkeypatch.setenv("TROPICAL_NO_NUMBA", "0" if request.param == "numba" else "1")
    monkeypatch.setattr(compiled, "_WORTH_LOADING", 1)
    monkeypatch.setattr(compiled, "_WORTH_CALLING", 1)
    assert (compiled.kernels(1) is not None) == (request.param == "numba")
    monkeypatch.setattr("tropical._numbers.kernels._WORK_PER_THREAD", 100_000)


def random_entries(field, shape, seed=0):
    generator = np.random.default_rng(seed)
    a = generator.random(shape) + 0.5
    return np.where(generator.random(shape) < 0.3, field.zero, a)


@each_builtin
@pytest.mark.parametrize(
    "shape", [(8, 8, 8), (9, 131, 33), (10, 9, 545), (37, 20, 1), (1, 20, 37), (32, 16, 64)]
)
def test_the_product(route, field, shape):
    a, b = random_entries(field, shape[:2]), random_entries(field, shape[:0:-1], seed=1).T
    expected = EntrywiseArrays(FloatArithmetic(field, field._signature)).product(
        a.astype(object), b.astype(object)
    )
    assert np.array_equal((Matrix(field, a) @ Matrix(field, b)).to_numpy(), expected.astype(float))


def test_a_product_on_several_threads(route):
    a = random_entries(min_plus, (203, 203))
    assert np.array_equal((Matrix(min_plus, a) ** 2).to_numpy(), (a[:, :, None] + a).min(axis=1))


@each_builtin
def test_sparse_products_on_several_threads(route, field):
    a = random_entries(field, (90, 90))
    dense = Matrix(field, np.where(np.random.default_rng(1).random(a.shape) < 0.3, a, field.zero))
    sparse = SparseMatrix(field, dense)
    assert np.array_equal((sparse @ sparse).to_numpy(), (dense @ dense).to_numpy())
    assert np.array_equal((sparse @ dense[:, 0]).to_numpy(), (dense @ dense[:, 0]).to_numpy())


@each_builtin
@pytest.mark.parametrize("size", [40, 64, 150])
def test_the_star(route, field, size):
    generator = np.random.default_rng(size)
    lengths = np.where(
        generator.random((size, size)) < 0.9, np.inf, generator.random((size, size)) + 0.01
    )

    def image(values):
        signed = -values if field._signature.maximum else values
        return signed if field._signature.additive else np.exp(signed)

    assert Matrix(field, image(lengths)).star().to_numpy() == pytest.approx(
        image(floyd_warshall(lengths))
    )
    lengths[3, size - 1] = lengths[size - 1, 3] = -50
    with pytest.raises(DivergenceError, match=f"3 → {size - 1} → 3"):
        Matrix(field, image(lengths)).star()


@pytest.mark.parametrize("with_addends", [False, True])
@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray, np.float32, np.int16])
def test_the_pass_over_points(route, with_addends, layout):
    generator = np.random.default_rng(5)
    points = layout(generator.uniform(-30000, 30000, size=(1_100_000, 2)))
    h = generator.random(len(points)) * 999 if with_addends else None
    x, y = points.T.astype(float)
    expected = [(s + (0 if h is None else h)).max() for s in (x + y, y - x, x - y, -x - y)]
    assert summarize(points, h).coefficients == pytest.approx(expected, rel=1e-14)
    assert points.flags.writeable


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("column", [0, 1])
def test_the_pass_notices_a_bad_coordinate(route, bad, column):
    points = np.ones((40_001, 2))
    points[[30_001, 40_000], column] = bad
    with pytest.raises(TropicalError, match=f"index 30001, coordinate {column}"):
        locate(points)


def test_small_inputs_load_nothing_heavy():
    program = """
import sys, tropical, problems
heavy = {"sympy", "matplotlib", "numba", "polars", "pandas", "scipy", "dask", "z3"}
A = tropical.Matrix(tropical.min_plus, [[1.0] * 50] * 50)
(A @ A).star(), problems.locate([(1, 2), (3, 5)]).explain(), problems.formulas("rectangle")
print(heavy & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


LARGE_WORK = """
import numpy as np, tropical, problems
def work():
    a = np.random.default_rng(0).random((320, 320))
    A = tropical.Matrix(tropical.min_plus, a)
    points = np.random.default_rng(0).random((9_000_000, 2))
    points[:2] = (-3, -3), (4, 4)
    product = np.array_equal((A @ A)[7].to_numpy(), (a[7, :, None] + a).min(axis=0))
    print(product, A.star()[0, 0], problems.locate(points).minimum)
"""
EXPECTED = "True 0.0 7.0\n"


def run_large_work(call="work()", **environment):
    command = [sys.executable, "-c", LARGE_WORK + call]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def test_numba_with_its_compiler_switched_off():
    assert run_large_work(NUMBA_DISABLE_JIT="1").stdout == EXPECTED


def test_numba_with_an_emptied_cache(tmp_path):
    assert run_large_work(NUMBA_CACHE_DIR=str(tmp_path)).stderr == ""
    for file in tmp_path.rglob("*.nb?"):
        file.write_bytes(b"")
    result = run_large_work(NUMBA_CACHE_DIR=str(tmp_path))
    assert result.stdout == EXPECTED
    assert result.stderr.count("NumPy is used instead") == 1


@pytest.mark.parametrize("before", ["", "work(); "], ids=["cold", "warm"])
def test_a_thread_that_outlives_the_main_one(before):
    late = "threading.Thread(target=lambda: (threading.main_thread().join(), work())).start()"
    result = run_large_work(f"import threading; {before}{late}")
    assert result.stdout == EXPECTED * (2 if before else 1)


def test_the_kernels_stay_within_their_arrays(tmp_path):
    """Numba checks no index unless asked, so the kernels' tests run once more with that on."""
    tests = ["tests/test_fast_routes.py", "tests/test_sparse.py", "-k", "numba and not test_numba"]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *tests],
        cwd=Path(__file__).parents[1],
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout[-3000:]
