"""A sheet of an xlsx workbook."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import openpyxl

from problems._files.cells import Stored
from problems._files.layout import find_layout, is_blank, is_total, numeric_columns, total_note
from problems._files.table import SAMPLE_ROWS, MemoryTable, Options, Record
from problems.location.inputs.columns import named_choices
from tropical import TropicalError

Sheets = dict[str, list[Record]]


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    return "" if value is None else str(value)


def _rows(path: Path, computed: bool) -> Iterator[tuple[str, list[list[str]]]]:
    with (
        path.open("rb") as file,
        closing(openpyxl.load_workbook(file, read_only=True, data_only=computed)) as workbook,
    ):
        for sheet in workbook.worksheets:
            # The stated size of a sheet is often wrong, and would cut rows off.
            getattr(sheet, "reset_dimensions", lambda: None)()
            yield sheet.title, [list(map(_text, row)) for row in sheet.iter_rows(values_only=True)]


def _sheets(path: Path) -> Sheets:
    """A formula whose value was never stored stays a formula, so that its row is not taken for blank."""
    values = dict(_rows(path, computed=True))
    if any(row and is_blank(row) for rows in values.values() for row in rows):
        for name, rows in _rows(path, computed=False):
            pairs = zip(values[name], rows, strict=True)
            values[name] = [written if _uncomputed(own, written) else own for own, written in pairs]
    return {
        name: [Record(number, row) for number, row in enumerate(rows, 1) if not is_blank(row)]
        for name, rows in values.items()
    }


def _uncomputed(values: list[str], written: list[str]) -> bool:
    # A formula that is filled down past the data shows "" on purpose.
    return is_blank(values) and any(cell.startswith("=") and '""' not in cell for cell in written)


def _chosen_sheet(sheets: Sheets, wanted: str | None) -> str:
    if wanted is not None:
        matching = [name for name in sheets if name.casefold() == wanted.casefold()]
        if not matching:
            raise TropicalError(
                f"There is no sheet {wanted!r}. The sheets are: {', '.join(sheets)}."
            )
        return matching[0]
    numeric = [name for name, records in sheets.items() if numeric_columns(records)] or [*sheets][
        :1
    ]
    named = [n for n in numeric if any(named_choices(r.cells) for r in sheets[n][:100])] or numeric
    if len(named) != 1:
        raise TropicalError(
            f"Several sheets could hold the points: {', '.join(named)}. Choose with --sheet."
        )
    return named[0]


def read_spreadsheet(path: Path, options: Options) -> MemoryTable:
    """The sheet that was asked for, or the only one with points."""
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles, not values.
            sheets = _sheets(path)
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, TypeError, ValueError) as error:
        raise TropicalError(
            f"The file is not a readable workbook ({error}). Save it as xlsx or CSV."
        ) from None
    name = _chosen_sheet(sheets, options.sheet)
    records = sheets[name]
    totals = [total_note(records.pop().cells)] if records and is_total(records[-1].cells) else []
    layout = find_layout(records[:SAMPLE_ROWS], options, "row")
    table = MemoryTable(layout.names, records[layout.start :], options, "row")
    table.named = layout.named
    table.notes = [f"Read the sheet {name}."] * (len(sheets) > 1) + layout.notes + totals
    return table
