"""How a text file's lines divide into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from problems._files.cells import is_number
from problems._files.layout import is_blank
from problems._files.table import Record
from problems.location.inputs.columns import role_of
from tropical import TropicalError

SPACES = " "
GAPS = "  "
_ONE_COLUMN = "\x1f"
_CELLS = {
    SPACES: re.compile(r'"([^"]*)"|([^ \t]+)'),
    GAPS: re.compile(r'"([^"]*)"|([^ \t]+(?: [^ \t]+)*)'),
}
_LINES_COMPARED = 100


class Dialect(NamedTuple):
    """SPACES stands for any run of spaces and tabs, and GAPS for one wider than a single space."""

    delimiter: str
    quote: str = '"'
    escape: str | None = None

    @property
    def spaced(self) -> bool:
        return self.delimiter in _CELLS

    def records(self, text: str, first_line: int = 1, strict: bool = True) -> Iterator[Record]:
        """Every row that is not blank."""
        lines = io.StringIO(text.replace("\0", ""), newline="")
        if self.spaced:
            for number, row in enumerate(lines, first_line):
                cells = [
                    quoted or bare for quoted, bare in _CELLS[self.delimiter].findall(row.strip())
                ]
                if not is_blank(cells):
                    yield Record(number, cells[cells[0] == "#" :])
            return
        reader = csv.reader(
            lines,
            delimiter=self.delimiter,
            quotechar=self.quote,
            escapechar=self.escape,
            skipinitialspace=True,
            strict=strict,
        )
        number = first_line
        try:
            for cells in reader:
                if not is_blank(cells):
                    yield Record(number, cells)
                number = first_line + reader.line_num
        except csv.Error as error:
            if strict:
                raise TropicalError(
                    f"Line {number} has a quotation mark that is not closed properly ({error}). "
                    "Close it, and double any quotation mark inside a cell."
                ) from None


def _fit(dialect: Dialect, text: str) -> tuple[bool, bool, float]:
    """Whether the rows are equally wide, whether two cells are numbers, and the digits in numbers."""
    rows = [r.cells for r in dialect.records(text, strict=False) if any(map(is_number, r.cells))]
    widths = Counter(map(len, rows)).most_common(1)
    if not widths or widths[0][0] < 2:
        return False, False, 0.0
    numbers = [cell for cells in rows for cell in cells if is_number(cell)]
    digits = sum(map(str.isdigit, "".join(numbers))) / max(1, sum(map(str.isdigit, text)))
    return widths[0][1] > len(rows) / 2, len(numbers) > 1.5 * len(rows), digits


def _is_even(text: str) -> bool:
    """Whether wide gaps divide every line alike, and leave no two numbers in one cell."""
    rows = [record.cells for record in Dialect(GAPS).records(text)]
    merged = any(" " in cell and all(map(is_number, cell.split())) for row in rows for cell in row)
    return len(set(map(len, rows))) == 1 and not merged


def _sniffed(text: str) -> list[Dialect]:
    import clevercsv

    try:
        found = clevercsv.Detector().detect(text[:10_000])
    except clevercsv.Error:
        return []
    if (
        found is None
        or found.delimiter in ("", ".", "-", "+", "/", SPACES)
        or found.delimiter.isalnum()
    ):
        return []
    return [Dialect(found.delimiter, found.quotechar or '"', found.escapechar or None)]


def find_dialect(head: str) -> Dialect:
    """The division that yields the most numbers.

    CleverCSV proposes unusual delimiters and quotes. It does not decide alone, as it takes the
    commas in '1,5;2,5' for delimiters as readily as for decimal marks.
    """
    lines = head.splitlines(keepends=True)[:_LINES_COMPARED]
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0] if lines else "", re.IGNORECASE):
        return Dialect(declared[1])
    filled = [row.strip() for row in lines if row.strip()]
    if filled and filled[0].isalpha() and role_of(filled[0]) and all(map(is_number, filled[1:])):
        return Dialect(_ONE_COLUMN)
    text = "".join(lines)
    fits = {dialect: _fit(dialect, text) for dialect in map(Dialect, "\t;,|")}
    if not any(even and numeric and digits > 0.95 for even, numeric, digits in fits.values()):
        # Spaces also occur inside cells, so they count only where no true delimiter works.
        spaced = _fit(Dialect(SPACES), text)
        if spaced[2] > 0.95 or not any(even and numeric for even, numeric, _ in fits.values()):
            aligned = _fit(Dialect(GAPS), text)
            # Where both divide the lines evenly, the single spaces lie inside names.
            fits[Dialect(GAPS if aligned[:2] == (True, True) and _is_even(text) else SPACES)] = (
                spaced
            )
        fits |= {dialect: _fit(dialect, text) for dialect in _sniffed(text)}
    best = max(fits, key=fits.__getitem__)
    return best if fits[best][2] else Dialect(_ONE_COLUMN if re.search(r"\d", text) else ",")
