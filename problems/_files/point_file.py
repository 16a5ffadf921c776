"""A table read as points: whole, or reduced batch by batch to what the solver needs."""

import unicodedata
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from problems._arrays import Array, Mask
from problems._files.choice import choose_coordinates, choose_label
from problems._files.table import Record, Table
from problems.location.inputs.columns import find_column
from problems.location.inputs.points import Points
from problems.location.inputs.systems import ASSUMED_DEGREES, System, require_degrees
from tropical import TropicalError
from tropical.solving import as_floats

_LONELY_DEGREES = 2


class Roles(NamedTuple):
    """The names of the columns that the user gave a job."""

    addend: str | None = None
    weight: str | None = None
    limit: str | None = None
    label: str | None = None


class Source(NamedTuple):
    """Where in the file a point stands, and what the file calls it."""

    place: str
    label: str | None

    def __str__(self) -> str:
        return f"{self.label} ({self.place})" if self.label else self.place


def printable(text: str) -> str:
    """A file's text on one line, without anything that a terminal would obey."""
    spaced = "".join(" " if unicodedata.category(c) == "Cc" else c for c in text)
    return unicodedata.normalize("NFC", " ".join(spaced.split()))


class PointFile:
    """A table whose columns have been chosen."""

    def __init__(
        self,
        table: Table,
        roles: Roles,
        geographic: bool | None,
        exact: bool,
        option: str = "--columns",
    ) -> None:
        self.table, self._exact = table, exact
        flags = ("--addend", "--weight", "--max-distance", "--label")
        *self._extras, label = (
            None if name is None else find_column(table.names, name, flag)
            for name, flag in zip(roles, flags, strict=True)
        )
        taken = [k for k in (*self._extras, label) if k is not None]
        if not table.sample:
            raise TropicalError("The file has no points. Add at least one.")
        self.positions, self.geographic = choose_coordinates(table, taken, geographic, option)
        table.dimension = len(self.positions)
        if geographic is not False:
            require_degrees(table.system)
        self._skipped = np.empty(0, dtype=np.intp)
        self._label = choose_label(table, [*taken, *self.positions]) if label is None else label
        if self.geographic and exact:
            raise TropicalError(
                "The scale of longitude is irrational, so --exact does not apply to degrees. "
                "Drop it, or add --planar."
            )

    @property
    def system(self) -> System | None:
        """What the file declares, or else what its columns suggest."""
        return self.table.system or (ASSUMED_DEGREES if self.geographic else None)

    @property
    def columns(self) -> list[str]:
        """The names of the coordinates."""
        names = [printable(self.table.names[k]) for k in self.positions]
        return [f"{names[0]} x", f"{names[0]} y"] if self.table.packing else names

    def records(self, indices: Sequence[int]) -> list[Record]:
        """The rows of the points with these indices, which do not count the skipped rows."""
        before = self._skipped - np.arange(len(self._skipped))
        return self.table.records([k + int(np.searchsorted(before, k, "right")) for k in indices])

    def labels(self, indices: Sequence[int]) -> list[str]:
        """What a plot calls these points."""
        return [source.label or source.place for source in map(self.source, self.records(indices))]

    def _without_missing(self, values: Array, row: int) -> Array:
        if not (self.table.options.skip_missing or self.table.options.outlines):
            return values
        missing = np.asarray(values[:, 0] != values[:, 0], dtype=bool)
        self._skipped = np.concatenate([self._skipped, row + np.flatnonzero(missing)])
        return values[~missing] if missing.any() else values

    def _note_pass(self, count: int, at_origin: list[int], nearest: float) -> None:
        """What a whole pass showed. ``nearest`` is how close the other points come to 0, 0."""
        if skipped := len(self._skipped):
            (first,) = self.table.records([int(self._skipped[0])])
            lack = "a point" if self.table.options.outlines else "coordinates"
            rows = (
                f"{skipped} rows without {lack}, from" if skipped > 1 else f"1 row without {lack}:"
            )
            self.table.note(f"Skipped {rows} {self.source(first)}{' on' * (skipped > 1)}.")
        if not count:
            raise TropicalError("The file has no points with coordinates. Add at least one.")
        if at_origin and _LONELY_DEGREES < nearest < np.inf:
            first_named = self.source(self.records(at_origin[:1])[0])
            self.table.note(
                f"{first_named} lies at 0,0, far from the other points: a failed geocode is likely."
            )

    def source(self, record: Record) -> Source:
        """A row's place and label."""
        label = "" if self._label is None else printable(record.cell(self._label))
        return Source(f"{self.table.unit} {record.number}", label or None)

    def coordinates_of(self, records: Sequence[Record]) -> Array:
        """The coordinates of a few rows, as the file has them."""
        marks = self.table.marks(self._numeric)[: len(self.positions)]
        return self.table.numbers(records, self.positions, marks, self._exact)

    @property
    def _numeric(self) -> list[int]:
        return [*self.positions, *(k for k in self._extras if k is not None)]

    def _require(self, valid: Mask, offset: int, position: int, fault: str) -> None:
        if not valid.all():
            (record,) = self.records([offset + int(np.argmin(valid))])
            raise self.table.refusal(record, position, f"holds {record.cell(position)!r}, {fault}")

    def batches(self, limit: float | Fraction | None = None) -> Iterator[Points]:
        """The checked points, with a progress bar on a terminal. ``limit`` is for all distances."""
        from tqdm import tqdm

        size, offset = len(self.positions), 0
        self._skipped, at_origin, nearest = np.empty(0, dtype=np.intp), list[int](), np.inf
        positions = self._numeric
        shape = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        with tqdm(
            total=1.001, desc="Reading", bar_format=shape, leave=False, delay=0.5, disable=None
        ) as bar:
            for rows, share in self.table.batches(positions, self._exact):
                values = self._without_missing(rows, offset + len(self._skipped))
                columns = iter(values[:, size:].T)
                addends, weights, limits = (
                    None if k is None else next(columns) for k in self._extras
                )
                for position, column in zip(self._extras[1:], (weights, limits), strict=True):
                    if position is not None and column is not None:
                        self._require(
                            np.greater_equal(column, 0),
                            offset,
                            position,
                            "which is negative. Give zero or more.",
                        )
                if self.geographic:
                    east, north = as_floats(values[:, :2].T, "A coordinate")
                    remedy = "Correct it, or use --columns or --planar."
                    self._require(
                        (east >= -180) & (east <= 360),
                        offset,
                        positions[0],
                        f"which is no longitude. {remedy}",
                    )
                    self._require(
                        abs(north) <= 90, offset, positions[1], f"which is no latitude. {remedy}"
                    )
                    away = np.maximum(abs(east), abs(north))
                    at_origin += (offset + np.flatnonzero(away == 0)[:1]).tolist()
                    nearest = away.min(initial=nearest, where=away > 0)
                if limit is not None:
                    limits = np.broadcast_to(np.array(limit), len(values))
                if len(values):
                    yield Points(values[:, :size], addends, weights, limits)
                offset += len(values)
                bar.update(share)
        self._note_pass(offset, at_origin, nearest)

    def coordinates(self) -> Array:
        """All of them, in memory."""
        return np.concatenate([points.coordinates for points in self.batches()])
