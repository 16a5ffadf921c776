"""The command on large files, which are written to a temporary folder (about 2 GB)."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from measuring import Result, peak_megabytes, python, within


def files() -> Iterator[Result]:
    frame = pl.DataFrame(np.random.default_rng(0).random((10**7, 2)) * 1000, schema=["x", "y"])
    with tempfile.TemporaryDirectory() as folder:
        text, parquet = Path(folder, "points.csv"), Path(folder, "points.parquet")
        frame.write_csv(text)
        pl.concat([frame.lazy()] * 10).sink_parquet(parquet)
        command = "-m", "problems", "locate"
        reader = "-c", "import sys, polars; polars.read_csv(sys.argv[1])", text
        yield within(
            "`tropical locate`, CSV of 10⁷ rows",
            lambda: python(*command, text),
            "`polars.read_csv`",
            lambda: python(*reader),
            2,
        )
        for task, path in (("the same", text), ("Parquet of 10⁸ rows", parquet)):
            peak = peak_megabytes(*command, path)
            yield Result(
                f"{task}: peak memory", f"{peak:.0f} MB", target="< 500 MB", met=peak < 500
            )
