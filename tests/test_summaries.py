import os
import pickle

import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster
from fields import PAPER
from hypothesis import given
from hypothesis import strategies as st

from problems import locate, summarize
from tropical import TropicalError

clouds = st.lists(st.tuples(*[st.integers(-5, 5)] * 2), min_size=1, max_size=5)


@given(st.lists(clouds, min_size=1, max_size=4), st.sampled_from(["manhattan", "chebyshev"]))
def test_merged_summaries_equal_the_whole(parts, metric):
    points = [point for part in parts for point in part]
    merged = pickle.loads(pickle.dumps(sum(summarize(part, metric=metric) for part in parts)))
    solution, expected = (
        locate(merged, [(0, 2), None]),
        locate(points, [(0, 2), None], metric=metric),
    )
    assert (merged.count, solution.vertices, solution.farthest) == (
        len(points),
        expected.vertices,
        expected.farthest,
    )


def test_an_array_of_regions():
    summary = summarize(PAPER)
    assert summary.coefficients == (17, 4, 7, -8)
    f, g, p, q = np.array([(4, 10, 3, 9), (2, 12, 1, 5.5), (2, 5, 1, 11), (2, 12, 8, 11)]).T
    assert locate(summary, [(f, g), (p, q)]).minimum.tolist() == [5.5, 5.5, 7, 7.5]
    space = summarize(np.random.default_rng(0).random((9, 3)))
    singles = [locate(space, [(low, None), None, None]).minimum for low in f]
    assert locate(space, [(f, None), None, None]).minimum == pytest.approx(singles)


def test_dask_reduces_on_its_workers():
    generator, here = np.random.default_rng(0), os.getpid()
    points, addends = generator.random((20_000, 2)), generator.random(20_000)

    def away_from_here(block):
        assert os.getpid() != here
        return block

    spread = da.from_array(points, chunks=(1500, 1)).map_blocks(away_from_here, meta=points[:0])
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster):
        solution = locate(spread, addends=da.from_array(addends, chunks=7000))
    expected = locate(points, addends=addends)
    assert (solution.minimum, solution.vertices, solution.farthest) == (
        expected.minimum,
        expected.vertices,
        expected.farthest,
    )


def test_dask_with_unknown_and_empty_chunks():
    points = da.from_array(np.array(PAPER, dtype=float), chunks=2)
    assert locate(points[points[:, 0] > 6]).minimum == locate(PAPER[5:]).minimum
    with pytest.raises(TropicalError, match="index 9, coordinate 0, is NaN"):
        locate(da.where(points == 10, np.nan, points))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: summarize(PAPER) + summarize(PAPER, metric="chebyshev"), "cannot be merged"),
        (lambda: locate(summarize(PAPER), weights=2), "do not reduce"),
        (lambda: locate(summarize(PAPER), addends=2), "built in"),
        (lambda: locate(summarize(PAPER), metric="chebyshev"), "built in"),
        (lambda: locate(summarize(PAPER, 1), max_distance=9), "without addends"),
        (lambda: locate(PAPER, [([1, 2], None), None]).farthest, "one region"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(TropicalError, match=message):
        call()
