"""What every format is read as: named columns, and rows that know where they came from."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from problems._arrays import Array
from problems._files.cells import evident_mark, plain_form, read_number
from problems.location.inputs.columns import Choice
from tropical import TropicalError

SAMPLE_ROWS = 1000


@dataclass(frozen=True)
class Options:
    """What the user has said about a file. None is left to be found out."""

    columns: Sequence[str] | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None


class Record(NamedTuple):
    """A row's cells, and its number as an editor or a spreadsheet shows it."""

    number: int
    cells: Sequence[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


class Batch(NamedTuple):
    """Numbers from consecutive rows, and the share of the file that they took."""

    values: Array
    share: float


class Table(ABC):
    """A file that can be read more than once."""

    unit = "line"
    """What a record's number counts."""
    named = True
    """Whether the names come from the file."""
    preset: Choice | None = None
    """The coordinates, if the format says which they are."""
    projection = ""
    """The planar coordinate system that the file declares."""
    usual_mark: str | None = None
    """The decimal mark to expect where no cell shows it."""

    def __init__(self, names: Sequence[str], sample: Sequence[Record], options: Options) -> None:
        self.names, self.sample, self.options = names, sample, options
        self.notes: list[str] = []
        """What was skipped or assumed, for the user to see."""

    @abstractmethod
    def batches(self, positions: Sequence[int], exact: bool) -> Iterator[Batch]:
        """These columns of every row: floats, or fractions if ``exact``."""

    @abstractmethod
    def records(self, indices: Sequence[int]) -> list[Record]:
        """Rows that ``batches`` has delivered, by their index from 0."""

    def note(self, text: str) -> None:
        self.notes += [text] * (text not in self.notes)

    def refusal(self, record: Record, position: int, fault: str) -> TropicalError:
        """The error for one cell."""
        name = self.names[position] if self.named and self.names[position] else position + 1
        return TropicalError(f"{self.unit.capitalize()} {record.number}, column {name} {fault}")

    def marks(self, positions: Sequence[int]) -> list[str | None]:
        """Each column's decimal mark, from its own cells or its fellows'; None if none shows it."""
        columns = [[record.cell(k) for record in self.sample] for k in positions]
        shared = evident_mark(cell for column in columns for cell in column)
        return [self.options.decimal or evident_mark(column) or shared for column in columns]

    def _own_mark(self, cell: str) -> str:
        """The mark for a cell of an undecided column: as the cell shows it, else by custom."""
        if "," not in cell and not (self.usual_mark and "." in cell):
            return "." if cell.count(".") < 2 else ","
        if mark := evident_mark([cell]):
            return mark
        readings = {mark: plain_form(cell, mark) for mark in ".,"}
        if None in readings.values():
            return "."
        if self.usual_mark is None:
            raise TropicalError(
                f"holds {cell!r}, which is {readings[',']} with --decimal comma and {readings['.']} "
                "with --decimal point. Say which."
            )
        mark = "." if "." in cell else ","
        self.note(f"Read numbers like 1{mark}234 as decimals; --decimal changes that.")
        return mark

    def numbers(
        self,
        records: Sequence[Record],
        positions: Sequence[int],
        marks: Sequence[str | None],
        exact: bool,
    ) -> Array:
        """The careful route: cell by cell, so that a fault has a place."""
        values: list[float | Fraction] = []
        for record in records:
            for position, mark in zip(positions, marks, strict=True):
                try:
                    cell = record.cell(position)
                    values.append(read_number(cell, mark or self._own_mark(cell), exact))
                except TropicalError as fault:
                    raise self.refusal(record, position, str(fault)) from None
        return np.array(values, dtype=object if exact else np.float64).reshape(-1, len(positions))


class MemoryTable(Table):
    """A table of a format that has to be loaded whole."""

    def __init__(
        self, names: Sequence[str], rows: Sequence[Record], options: Options, unit: str
    ) -> None:
        super().__init__(names, rows[:SAMPLE_ROWS], options)
        self._rows, self.unit = rows, unit

    def batches(self, positions: Sequence[int], exact: bool) -> Iterator[Batch]:
        yield Batch(self.numbers(self._rows, positions, self.marks(positions), exact), 1.0)

    def records(self, indices: Sequence[int]) -> list[Record]:
        return [self._rows[index] for index in indices]
