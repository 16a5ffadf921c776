"""Parquet, a slice of rows at a time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

import numpy as np
import polars as pl

from problems._arrays import WHOLE_FLOATS
from problems._files.table import SAMPLE_ROWS, Batch, Options, Record, Table
from tropical import TropicalError

SLICE_ROWS = 1 << 20


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        cause = str(error).partition("\n")[0]
        raise TropicalError(f"The Parquet file cannot be read ({cause}). Write it again.") from None


def _as_records(frame: pl.DataFrame, first: int) -> list[Record]:
    # Widening a float32 first would show digits that its writer never meant.
    frame = frame.with_columns(pl.col(pl.Float32).cast(pl.String))
    rows = (["" if cell is None else str(cell) for cell in row] for row in frame.iter_rows())
    return [Record(number, cells) for number, cells in enumerate(rows, first + 1)]


class ParquetTable(Table):
    """Rows are numbered from 1."""

    unit = "row"

    def __init__(self, path: Path, options: Options) -> None:
        with _readable():
            self._scan = pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False)
            self._count: int = self._scan.select(pl.len()).collect().item()
            head = self._scan.head(SAMPLE_ROWS).collect()
        super().__init__(head.columns, _as_records(head, 0), options)
        self._types = head.dtypes

    def marks(self, positions: Sequence[int]) -> list[str | None]:
        written = super().marks([k for k in positions if not self._types[k].is_numeric()])
        return ["." if self._types[k].is_numeric() else written.pop(0) for k in positions]

    def batches(self, positions: Sequence[int], exact: bool) -> Iterator[Batch]:
        marks = self.marks(positions)
        fast = not exact and all(self._types[k].is_numeric() for k in positions)
        wanted = [pl.nth(k).cast(pl.Float64).alias(str(place)) for place, k in enumerate(positions)]
        for start in range(0, self._count, SLICE_ROWS):
            rows = self._scan.slice(start, SLICE_ROWS)
            with _readable():
                values = rows.select(wanted).collect().to_numpy() if fast else np.array([np.nan])
                # An empty cell arrives as NaN, and fails the comparisons.
                if not (values.min() > -WHOLE_FLOATS and values.max() < WHOLE_FLOATS):
                    parts = enumerate(rows.collect().iter_slices(SAMPLE_ROWS))
                    records = (_as_records(part, start + k * SAMPLE_ROWS) for k, part in parts)
                    values = np.concatenate(
                        [self.numbers(r, positions, marks, exact) for r in records]
                    )
            yield Batch(values, len(values) / self._count)

    def records(self, indices: Sequence[int]) -> list[Record]:
        found: dict[int, Record] = {}
        for _, group in groupby(sorted(indices), lambda index: index // SLICE_ROWS):
            wanted = list(group)
            with _readable():
                rows = self._scan.slice(wanted[0], wanted[-1] - wanted[0] + 1).collect()
            records = _as_records(rows[[index - wanted[0] for index in wanted]], 0)
            found |= {
                i: record._replace(number=i + 1) for i, record in zip(wanted, records, strict=True)
            }
        return [found[index] for index in indices]
