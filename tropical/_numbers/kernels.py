"""Numba kernels for the four built-in semifields. Only ``compiled`` imports this module.

The kernels release the interpreter lock and run on plain threads. Numba's own thread pool is not
used, because it can abort a process that forks or that calls it from two threads, as Dask does.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import ParamSpec, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from tropical._numbers.signature import Signature
from tropical._numbers.vector_code import COLUMNS, ROWS, update_tile

P = ParamSpec("P")
R = TypeVar("R")
Floats = NDArray[np.float64]

# A packed block of the right factor, _DEPTH by _WIDTH, stays in the second-level cache.
_DEPTH, _WIDTH = 128, 512
# About a millisecond: for less, waking another core costs more than it saves.
_WORK_PER_THREAD = 15_000_000


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """The function compiled on its first call, and cached on disk."""
    kernel: Callable[P, R] = numba.njit(cache=True, nogil=True)(function)
    return kernel


def in_parallel(job: Callable[[int, int], None], count: int, work: int) -> None:
    """Run job(start, stop) on shares of range(count)."""
    threads = min(numba.config.NUMBA_NUM_THREADS, count, work // _WORK_PER_THREAD)
    if threads < 2:
        job(0, count)
        return
    first, *others = pairwise(count * k // threads for k in range(threads + 1))
    with ThreadPoolExecutor(len(others)) as pool:
        try:
            running = [pool.submit(job, *share) for share in others]
        except RuntimeError:  # The main thread has ended. A job may safely be done twice.
            pool.shutdown()
            first, running = (0, count), []
        job(*first)
        for future in running:
            future.result()


@compiled
def _accumulate(maximum: bool, additive: bool, target: Floats, left: Floats, right: Floats) -> None:
    rows, inner = left.shape
    columns = right.shape[1]
    storage = np.empty(_DEPTH * _WIDTH + 8)
    # Vector loads that straddle cache lines are slow, so the block starts on a line.
    packed = storage[(-storage.ctypes.data // 8) % 8 :]
    edge, short = np.ones((ROWS, COLUMNS)), np.ones((ROWS, _DEPTH))
    for j0 in range(0, columns, _WIDTH):
        j1 = min(j0 + _WIDTH, columns)
        for k0 in range(0, inner, _DEPTH):
            depth = min(_DEPTH, inner - k0)
            for k in range(depth):
                for j in range(j0, j1, COLUMNS):
                    source = right[k0 + k, j : min(j + COLUMNS, j1)]
                    place = packed[(j - j0) * depth + k * COLUMNS :]
                    for c in range(len(source)):
                        place[c] = source[c]
                    for c in range(len(source), COLUMNS):
                        place[c] = 1.0
            for i in range(0, rows, ROWS):
                height = min(ROWS, rows - i)
                factor, start = left, i * inner + k0
                if height < ROWS:
                    for r in range(height):
                        for k in range(depth):
                            short[r, k] = left[i + r, k0 + k]
                    factor, start = short, 0
                for j in range(j0, j1, COLUMNS):
                    width = min(COLUMNS, j1 - j)
                    whole = height == ROWS and width == COLUMNS
                    tile, corner = (target, i * columns + j) if whole else (edge, 0)
                    for r in range(0 if whole else height):
                        for c in range(width):
                            edge[r, c] = target[i + r, j + c]
                    panel = (j - j0) * depth
                    update_tile(
                        maximum, additive, tile, corner, factor, start, packed, panel, depth
                    )
                    for r in range(0 if whole else height):
                        for c in range(width):
                            target[i + r, j + c] = edge[r, c]


def _plain(array: Floats) -> Floats:
    """One array type, so that each kernel is compiled once."""
    return np.require(array, np.float64, ["C", "A", "W"])


def accumulate(signature: Signature, target: Floats, left: Floats, right: Floats) -> None:
    """target ← target ⊕ left ⊗ right."""
    result, left, right = _plain(target), _plain(left), _plain(right)

    def job(start: int, stop: int) -> None:
        rows = slice(start * ROWS, stop * ROWS)
        _accumulate(signature.maximum, signature.additive, result[rows], left[rows], right)

    in_parallel(job, -(-len(left) // ROWS), left.size * right.shape[1])
    if result is not target:
        target[...] = result


@compiled
def _eliminate(maximum: bool, additive: bool, one: float, square: Floats, strict: bool) -> bool:
    size = len(square)
    for k in range(size):
        if strict and not (square[k, k] <= one if maximum else square[k, k] >= one):
            return False
        pivot_row = square[k].copy()
        for i in range(size):
            factor, row = square[i, k], square[i]
            for j in range(size):
                value = factor + pivot_row[j] if additive else factor * pivot_row[j]
                row[j] = value if (value > row[j] if maximum else value < row[j]) else row[j]
    return True


def eliminate(signature: Signature, square: Floats, strict: bool) -> bool:
    """Floyd–Warshall in place, on a block that fits the first-level cache."""
    result = _plain(square)
    finished = _eliminate(signature.maximum, signature.additive, signature.one, result, strict)
    square[...] = result
    return finished
