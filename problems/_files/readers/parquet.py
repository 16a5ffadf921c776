"""Parquet, a slice of rows at a time."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

import numpy as np
import polars as pl

from problems._arrays import WHOLE_FLOATS, Floats
from problems._files.readers.features import member
from problems._files.table import SAMPLE_ROWS, Batch, Options, Record, Table, require_few_columns
from problems.location.inputs.geometry import as_cell, plain_coordinates
from problems.location.inputs.systems import DEGREES, System, read_system
from tropical import TropicalError

SLICE_ROWS = 1 << 20


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        cause = str(error).partition("\n")[0]
        raise TropicalError(f"The Parquet file cannot be read ({cause}). Write it again.") from None


def _texts(column: pl.Series) -> list[str]:
    if column.dtype.is_temporal():
        # A date is never a coordinate, and Python cannot hold all that a file can.
        return ["" if absent else "(a date)" for absent in column.is_null()]
    if isinstance(column.dtype, pl.Struct) and {"x", "y"} <= set(column.struct.fields):
        return [
            "" if row is None else f"POINT ({row['x']} {row['y']})"
            for row in column.struct.unnest().select("x", "y").to_struct()
        ]
    if column.dtype.is_nested():
        return ["(nested)"] * len(column)
    # Widening a float32 first would show digits that its writer never meant.
    return list(map(as_cell, column.cast(pl.String) if column.dtype == pl.Float32 else column))


def _as_records(frame: pl.DataFrame, first: int) -> list[Record]:
    rows = zip(*map(_texts, frame.iter_columns()), strict=True)
    return [Record(number, cells) for number, cells in enumerate(rows, first + 1)]


def _declared(path: Path) -> tuple[str, System | None]:
    """GeoParquet's column of geometry, and its system, which by default is degrees."""
    try:
        described = json.loads(pl.read_parquet_metadata(path.absolute()).get("geo", "{}"))
    except ValueError:
        return "", None
    name = str(member(described, "primary_column") or "")
    column = member(member(described, "columns"), name)
    if not isinstance(column, dict) or "crs" not in column:
        return name, DEGREES if name else None
    return name, read_system(column["crs"])


class ParquetTable(Table):
    """Rows are numbered from 1."""

    unit = "row"

    def __init__(self, path: Path, options: Options) -> None:
        with _readable():
            self._scan = pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False)
            schema = self._scan.collect_schema()
            require_few_columns(len(schema))
            extended = (name for name, dtype in schema.items() if hasattr(dtype, "ext_storage"))
            self._scan = self._scan.with_columns(
                pl.nth(schema.names().index(x)).ext.storage() for x in extended
            )
            geometry, self.system = _declared(path)
            self._count: int = self._scan.select(pl.len()).collect().item()
            head = self._scan.head(SAMPLE_ROWS).collect()
        super().__init__(head.columns, _as_records(head, 0), options)
        self._types = head.dtypes
        self.geometry = head.columns.index(geometry) if geometry in head.columns else None

    def marks(self, positions: Sequence[int]) -> list[str | None]:
        plain = [
            self._types[k].is_numeric() or (self.packing and k == positions[0]) for k in positions
        ]
        texts = [k for k, known in zip(positions, plain, strict=True) if not known]
        written = (
            super().marks([*positions[:2], *texts])[2:] if self.packing else super().marks(texts)
        )
        return ["." if known else written.pop(0) for known in plain]

    def _numbers(self, rows: pl.LazyFrame, positions: Sequence[int]) -> Floats:
        """The fast route. It gives NaN where the careful one has to look."""
        points = self.packing is not None and self._types[positions[0]] == pl.Binary
        others = positions[2:] if points else positions
        is_swapped = self.packing is not None and self.packing.swapped
        if is_swapped or not all(self._types[k].is_numeric() for k in others):
            return np.array([np.nan])
        wanted = [pl.nth(k).cast(pl.Float64).alias(str(place)) for place, k in enumerate(others)]
        if not points:
            return rows.select(wanted).collect().to_numpy()
        import shapely

        frame = rows.select(pl.nth(positions[0]).alias("points"), *wanted).collect()
        shapes = shapely.from_wkb(frame["points"].to_numpy(), on_invalid="ignore")
        if (coordinates := plain_coordinates(shapes)) is None:
            return np.array([np.nan])
        return np.column_stack([coordinates, *frame.drop("points").iter_columns()])

    def batches(self, positions: Sequence[int], exact: bool) -> Iterator[Batch]:
        marks = self.marks(positions)
        for start in range(0, self._count, SLICE_ROWS):
            rows = self._scan.slice(start, SLICE_ROWS)
            with _readable():
                values = np.array([np.nan]) if exact else self._numbers(rows, positions)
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

    def every_record(self) -> Iterator[Record]:
        with _readable():
            return iter(_as_records(self._scan.collect(), 0))
