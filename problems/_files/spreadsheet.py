"""A sheet of an xlsx, xls or ods workbook."""

from collections.abc import Sequence
from pathlib import Path

import fastexcel

from problems._files.cells import plain_form
from problems._files.layout import SKIPPED_TOTAL, find_layout, is_blank, is_total, numeric_columns
from problems._files.table import SAMPLE_ROWS, MemoryTable, Options, Record
from problems._location.columns import named_choices
from tropical import TropicalError

_KINDS: "Sequence[fastexcel.DType]" = ("string", "float")


def _records(workbook: fastexcel.ExcelReader, name: str) -> list[Record]:
    """Cells as text. Numbers are read a second time, as fastexcel's text has only nine decimals."""
    texts, numbers = (
        workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind).to_polars().iter_rows()
        for kind in _KINDS
    )

    def cell(text: str | None, number: float | None) -> str:
        if text is None or number is None or "/" in text or plain_form(text, ".") != text:
            return text or ""
        return text if float(text) == number else repr(number)

    rows = (list(map(cell, *pair)) for pair in zip(texts, numbers, strict=True))
    return [Record(number, cells) for number, cells in enumerate(rows, 1) if not is_blank(cells)]


def _chosen_sheet(workbook: fastexcel.ExcelReader, wanted: str | None) -> tuple[str, list[Record]]:
    names = workbook.sheet_names
    if wanted is not None:
        matching = [name for name in names if name.casefold() == wanted.casefold()]
        if not matching:
            raise TropicalError(
                f"There is no sheet {wanted!r}. The sheets are: {', '.join(names)}."
            )
        return matching[0], _records(workbook, matching[0])
    sheets = [(name, _records(workbook, name)) for name in names]
    numeric = [sheet for sheet in sheets if numeric_columns(sheet[1])] or sheets[:1]
    named = [s for s in numeric if any(named_choices(r.cells) for r in s[1][:100])] or numeric
    if len(named) > 1:
        listed = ", ".join(name for name, _ in named)
        raise TropicalError(f"Several sheets could hold the points: {listed}. Choose with --sheet.")
    return named[0]


def read_spreadsheet(path: Path, options: Options) -> MemoryTable:
    """The sheet that was asked for, or the only one with points."""
    try:
        workbook = fastexcel.read_excel(path.read_bytes())
        name, records = _chosen_sheet(workbook, options.sheet)
    except fastexcel.FastExcelError as error:
        cause = str(error).partition("\n")[0]
        raise TropicalError(
            f"The file is not a readable workbook ({cause}). Save it as xlsx or CSV."
        ) from None
    total = bool(records) and is_total(records[-1].cells)
    records = records[: len(records) - total]
    layout = find_layout(records[:SAMPLE_ROWS], options, "row")
    table = MemoryTable(layout.names, records[layout.start :], options, "row")
    table.named = layout.named
    table.notes = [f"Read the sheet {name}."] * (len(workbook.sheet_names) > 1) + layout.notes
    table.notes += [SKIPPED_TOTAL] * total
    return table
