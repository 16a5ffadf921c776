"""The node coordinates of a TSPLIB file."""

import re
from dataclasses import replace
from fractions import Fraction

from problems._files.cells import plain_form
from problems._files.table import MemoryTable, Options, Record
from problems.location.inputs.columns import Choice
from tropical import TropicalError

_SECTIONS = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")
_METRICS = {"MAN": "Manhattan", "MAX": "Chebyshev", "EUC": "Euclidean", "CEIL": "Euclidean"}
_METRICS |= {"ATT": "pseudo-Euclidean", "GEO": "great-circle"}
_KEYWORD = re.compile(r"[A-Z_]+_SECTION|EOF|```")


def is_tsplib(head: str) -> bool:
    """Whether text starts like a TSPLIB file."""
    return bool(
        re.search(
            r"^\s*(NODE_COORD_SECTION|EDGE_WEIGHT_TYPE\s*:)", head, re.MULTILINE | re.IGNORECASE
        )
    )


def _degrees(cell: str) -> str:
    """GEO coordinates are degrees and minutes: 38.24 is 38° 24′."""
    plain = plain_form(cell, ".")
    if plain is None:
        return cell
    whole = int(Fraction(plain))
    return str(whole + (Fraction(plain) - whole) * Fraction(5, 3))


def _section(lines: list[str], name: str) -> list[Record]:
    start = next(k for k, row in enumerate(lines, 1) if row.startswith(name))
    rows = []
    for number, row in enumerate(lines[start:], start + 1):
        if _KEYWORD.match(row):
            break
        rows += [Record(number, row.split())] * bool(row)
    return rows


def read_tsplib(text: str, options: Options) -> MemoryTable:
    """Each node's number and coordinates, and in CVRPLIB its demand."""
    lines = [row.strip() for row in text.upper().split("\n")]
    settings = {
        key.strip(): value.strip() for key, _, value in (row.partition(":") for row in lines)
    }
    section = next((name for name in _SECTIONS if name in settings), None)
    if section is None:
        raise TropicalError(
            "The TSPLIB file gives distances but no coordinates. Use one that has them."
        )
    rows = _section(lines, section)
    kind = settings.get("EDGE_WEIGHT_TYPE", "")
    names = [
        "node",
        *"xyz"[: 3 if "3D" in kind or "THREED" in settings.get("NODE_COORD_TYPE", "") else 2],
    ]
    for record in rows:
        if len(record.cells) != len(names):
            raise TropicalError(
                f"Line {record.number} does not hold just {', '.join(names)}. Correct it."
            )
    if settings.get("DIMENSION", str(len(rows))).lstrip("0") != str(len(rows)):
        raise TropicalError(
            f"DIMENSION is {settings['DIMENSION']}, but {len(rows)} nodes are listed. "
            "Check that the file is complete."
        )
    choice = Choice(tuple(range(1, len(names))), False)
    if kind in ("GEO", "GEOM"):
        names, choice = ["node", "latitude", "longitude"], Choice((2, 1), True)
    if kind == "GEO":
        rows = [Record(number, [cells[0], *map(_degrees, cells[1:])]) for number, cells in rows]
    if "DEMAND_SECTION" in settings:
        demands = {record.cell(0): record.cell(1) for record in _section(lines, "DEMAND_SECTION")}
        names = [*names, "demand"]
        rows = [Record(number, [*cells, demands.get(cells[0], "")]) for number, cells in rows]
    table = MemoryTable(names, rows, replace(options, decimal=options.decimal or "."), "line")
    table.preset = choice
    table.metric = next((name for start, name in _METRICS.items() if kind.startswith(start)), "")
    if section == "DISPLAY_DATA_SECTION":
        table.note("The coordinates are for display only, and need not match the file's distances.")
    return table
