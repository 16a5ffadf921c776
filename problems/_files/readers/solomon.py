"""The customers of a routing problem in Solomon's format."""

import re
from dataclasses import replace

from problems._files.table import MemoryTable, Options, Record
from problems.location.inputs.columns import Choice
from tropical import TropicalError

_HEADER = re.compile(
    r"^\s*CUST\s*NO\.?\s+XCOORD\.?\s+YCOORD\.?\s+DEMAND\b.*", re.MULTILINE | re.IGNORECASE
)
_NAMES = ["CUST NO.", "XCOORD.", "YCOORD.", "DEMAND", "READY TIME", "DUE DATE", "SERVICE TIME"]


def is_solomon(head: str) -> bool:
    """Whether text has the header, whose names hold the spaces that also divide them."""
    return _HEADER.search(head) is not None


def read_solomon(text: str, options: Options) -> MemoryTable:
    """The depot is the first row."""
    lines = list(enumerate(text.split("\n"), 1))
    start = next(number for number, row in lines if _HEADER.match(row))
    rows = [Record(number, row.split()) for number, row in lines[start:] if row.strip("` \t\r\x1a")]
    for record in rows:
        if len(record.cells) != len(_NAMES):
            raise TropicalError(
                f"Line {record.number} does not hold just {', '.join(_NAMES)}. Correct it."
            )
    table = MemoryTable(_NAMES, rows, replace(options, decimal=options.decimal or "."), "line")
    table.preset = Choice((1, 2), False)
    return table
