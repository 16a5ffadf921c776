"""What an xlsx file says beyond its values: formulas that were never computed, and hidden rows."""

import posixpath
import re
import zipfile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from openpyxl.utils.cell import range_boundaries


class Remarks(NamedTuple):
    """Ranges are (first column, first row, last column, last row), counted from 1."""

    uncomputed: list[tuple[int, int, int, int]]
    hidden_rows: set[int]


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """For each sheet's name, the member that holds it."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    return {
        sheet.get("name", ""): posixpath.normpath(targets[value]).lstrip("/")
        for sheet in sheets
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _range(reference: str) -> tuple[int, int, int, int]:
    left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference))
    return left, top, right, bottom


def remarks_on(path: Path, sheet: str) -> Remarks:
    """A program that cannot compute stores no value, or zeros and a request to compute on opening."""
    remarks, zeros, computed = Remarks([], set()), [], False
    with zipfile.ZipFile(path) as archive:
        asks = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        with archive.open(_parts(archive)[sheet]) as source:
            number = 0
            for _, row in ElementTree.iterparse(source):
                if not row.tag.endswith("}row"):
                    continue
                number = int(row.get("r", number + 1))
                if row.get("hidden") in ("1", "true"):
                    remarks.hidden_rows.add(number)
                for column, cell in enumerate(row, 1):
                    if (formula := cell.find("{*}f")) is None:
                        continue
                    reference = formula.get("ref") if formula.get("t") == "array" else cell.get("r")
                    place = _range(reference) if reference else (column, number, column, number)
                    value = cell.findtext("{*}v")
                    if not value and cell.get("t") not in ("str", "inlineStr"):
                        remarks.uncomputed.append(place)
                    elif value == "0":
                        zeros.append(place)
                    else:
                        computed = True
                row.clear()
    remarks.uncomputed.extend(zeros if asks and not computed else ())
    return remarks
