"""Opening a file as a table. Its contents tell the format, whatever its name."""

import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from problems._files.readers.decoding import as_utf8, decoded
from problems._files.readers.delimited import DelimitedTable
from problems._files.readers.geojson import read_json
from problems._files.readers.maps import map_format, read_map
from problems._files.readers.solomon import is_solomon, read_solomon
from problems._files.readers.tsplib import is_tsplib, read_tsplib
from problems._files.readers.unpacking import head_of, rereadable
from problems._files.table import Options, Table


def _text_table(path: Path, options: Options, stack: ExitStack, outline: bool) -> Table:
    path, encoding = as_utf8(path, options.encoding, stack)
    head = decoded(head_of(path))
    table: Table
    if re.match(r'\s*((```|//).*\s*)*([\[\x1e]?\s*\{\s*["}]|\[\s*\[)', head):
        table = read_json(decoded(path.read_bytes()), options, outline)
    elif is_tsplib(head[:5000]):
        table = read_tsplib(decoded(path.read_bytes()), options)
    elif is_solomon(head[:5000]):
        table = read_solomon(decoded(path.read_bytes()), options)
    else:
        table = DelimitedTable(path, options)
    if options.encoding is None and not encoding.startswith("utf"):
        table.note(f"Read the text as {encoding}; --encoding changes that.")
    return table


def _table(path: Path, options: Options, stack: ExitStack, outline: bool) -> Table:
    head = head_of(path)
    if head.startswith(b"PAR1"):
        from problems._files.readers.parquet import ParquetTable

        return ParquetTable(path, options)
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from problems._files.readers.spreadsheet import read_spreadsheet

        return read_spreadsheet(path, options)
    if kind := map_format(head):
        return read_map(path, kind, options, stack, outline)
    return _text_table(path, options, stack, outline)


def open_table(name: str, options: Options, stack: ExitStack, outline: bool = False) -> Table:
    """Temporary copies last as long as the ``stack``. For an ``outline``, polygons are wanted."""
    path, member = rereadable(name, stack, options.sheet)
    if member and options.sheet is not None and options.sheet.lower() in member.lower():
        options = replace(options, sheet=None)
    table = _table(path, options, stack, outline)
    if member:
        table.note(f"Read {member} from the zip file.")
    return table
