"""Opening a file as a table. Its contents tell the format, whatever its name."""

import re
from contextlib import ExitStack

from problems._files.readers.decoding import as_utf8, decoded, head_of, rereadable
from problems._files.readers.delimited import DelimitedTable
from problems._files.readers.geojson import read_geojson
from problems._files.readers.tsplib import is_tsplib, read_tsplib
from problems._files.table import Options, Table


def open_table(name: str, options: Options, stack: ExitStack, outline: bool = False) -> Table:
    """Temporary copies last as long as the ``stack``. An ``outline`` may be a GeoJSON polygon."""
    path = rereadable(name, stack)
    magic = head_of(path)[:4]
    if magic == b"PAR1":
        from problems._files.readers.parquet import ParquetTable

        return ParquetTable(path, options)
    if magic in (
        b"PK\x03\x04",
        b"\xd0\xcf\x11\xe0",
    ):  # The second is xls, which it refuses by name.
        from problems._files.readers.spreadsheet import read_spreadsheet

        return read_spreadsheet(path, options)
    path, encoding = as_utf8(path, options.encoding, stack)
    head = decoded(head_of(path))
    table: Table
    if re.match(r'\s*((```|//).*\s*)*([\[\x1e]?\s*\{\s*["}]|\[\s*\[)', head):
        table = read_geojson(decoded(path.read_bytes()), options, outline)
    elif is_tsplib(head[:5000]):
        table = read_tsplib(decoded(path.read_bytes()), options)
    else:
        table = DelimitedTable(path, options)
    if options.encoding is None and not encoding.startswith("utf"):
        table.note(f"Read the text as {encoding}; --encoding changes that.")
    return table
