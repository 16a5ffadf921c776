"""Regions and zones from a file or a text: polygons, lines that close, or rows as the corners of one."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from itertools import accumulate, groupby, islice

import numpy as np

from problems._arrays import Array
from problems._files.cells import is_missing, read_number, stored_text
from problems._files.point_file import PointFile, Roles, printable
from problems._files.readers.features import items
from problems._files.readers.formats import open_table
from problems._files.table import Options, Record, Table
from problems.location.inputs.columns import is_grouping
from problems.location.inputs.geography import looks_like_degrees
from problems.location.inputs.geometry import (
    holds_polygon,
    is_other_shape,
    shape_in,
    spot_in,
    system_in,
)
from problems.location.inputs.shapes import (
    Gathering,
    Outline,
    Part,
    counted,
    read_ring,
    require_apart,
)
from problems.location.inputs.systems import ASSUMED_DEGREES, System
from tropical import TropicalError

_POINTS_ONLY = ("--delimiter", "--encoding", "--decimal", "--skip-missing", "--columns")


def _ring(corners: object, exact: bool) -> Array:
    if not exact:
        with suppress(ValueError, TypeError):  # The careful route names the fault.
            return read_ring(np.array(corners, dtype=np.float64), heights=True)
    cells = [
        [stored_text(x) for x in [*items(corner), None, None][:2]] for corner in items(corners)
    ]
    try:
        numbers = [[read_number(cell, ".", exact) for cell in pair] for pair in cells]
    except TropicalError as fault:
        raise TropicalError(f"A corner {fault}") from None
    return read_ring(np.array(numbers, dtype=object if exact else np.float64))


def _gathered(
    shapes: Iterable[tuple[object, str]], systems: list[System | None], exact: bool, source: str
) -> Outline:
    """Each shape comes with its place. A text is read here, and adds to the ``systems``."""
    gathering = Gathering(partial(_ring, exact=exact))
    for shape, place in shapes:
        try:
            if isinstance(shape, str):
                systems.append(system_in(shape))
                gathering.add(None if is_missing(shape) else shape_in(shape), place)
            else:
                gathering.add(shape, place)
        except TropicalError as error:
            raise TropicalError(f"At {place}: {error}" if place else str(error)) from None
    parts, words, left_out = gathering.result()
    # GeoJSON claims degrees by mere default, which its numbers may belie.
    in_range = all(looks_like_degrees(ring) for part in parts for ring in part.rings)
    kept = {id(x): x for x in systems if x is not None and (x is not ASSUMED_DEGREES or in_range)}
    return Outline(parts, "", list(kept.values()), [f"{words}{source}.", *left_out])


def text_outline(text: str, exact: bool = False) -> Outline:
    """From WKT, hexadecimal WKB or GeoJSON."""
    outline = _gathered([(text, "")], [], exact, "")
    return Outline(outline.parts, "", outline.systems, outline.notes[1:])


def _telling_rows(table: Table) -> list[Record]:
    """The first rows, and the first later one with a shape where those have only points or nothing."""
    rows = list(table.sample)
    if any(is_other_shape(cell) for row in rows for cell in row.cells):
        return rows
    possible = [
        k
        for k in range(len(table.names))
        if all(is_missing(row.cell(k)) or spot_in(row.cell(k)) for row in rows)
    ]
    later = table.every_record() if possible else ()
    return [
        *rows,
        *islice((x for x in later if any(is_other_shape(x.cell(k)) for k in possible)), 1),
    ]


def _shape_column(table: Table) -> int | None:
    """The format's own, or else the first with polygons, or else the first with lines."""
    rows = _telling_rows(table)
    for test in (holds_polygon, is_other_shape):
        found = sorted({k for row in rows for k, cell in enumerate(row.cells) if test(cell)})
        if table.geometry in found:
            return table.geometry
        if len(found) > 1:
            table.note(
                f"The column {printable(table.names[found[1]])} has shapes too, and was not read."
            )
        if found:
            return found[0]
    return None


def _outline_of_shapes(table: Table, exact: bool) -> Outline | None:
    is_assumed = table.system is None and table.preset is not None and table.preset.geographic
    systems = [ASSUMED_DEGREES if is_assumed else table.system]
    if table.shapes is not None:
        numbered = ((shape, f"feature {k}") for k, shape in enumerate(table.shapes, 1))
        return _gathered(numbered, systems, exact, f" from {counted(len(table.shapes), 'feature')}")
    if (column := _shape_column(table)) is None:
        return None
    cells: Iterator[tuple[object, str]] = (
        (row.cell(column), f"{table.unit} {row.number}") for row in table.every_record()
    )
    source = f" from the column {printable(table.names[column])}" if table.named else ""
    return _gathered(cells, systems, exact, source)


def _starts_of_runs(table: Table, taken: Collection[int]) -> dict[int, list[int]]:
    """For each column that parts the rows into runs of three or more, where the later runs start."""
    possible = [
        k
        for k in range(len(table.names))
        if k not in taken and len({x.cell(k).strip() for x in table.sample[:3]}) == 1
    ]
    rows = (
        [[row.cell(k).strip() for k in possible] for row in table.every_record()]
        if possible
        else []
    )
    found = {}
    for k, cells in zip(possible, zip(*rows, strict=True), strict=True):
        sizes = [len(list(run)) for _, run in groupby(cells)]
        if len(sizes) > 1 and min(sizes) > 2:
            found[k] = list(accumulate(sizes[:-1]))
    return found


def _grouped(table: Table, ring: Array, taken: Collection[int]) -> tuple[list[Part], list[str]]:
    """The polygons, and the names of the columns that say which one a corner is of."""
    runs = _starts_of_runs(table, taken)
    names = {k: printable(table.names[k]) for k in runs}
    used = [k for k in runs if table.named and is_grouping(names[k])]
    if not used:
        for name in list(names.values())[:1]:
            table.note(f"If the column {name} tells several polygons apart, name it id.")
        return [Part([ring])], []
    rings = np.split(ring, sorted({start for k in used for start in runs[k]}))
    parts = [Part([own], f"polygon {k}") for k, own in enumerate(rings, 1)]
    if min(map(len, rings)) < 3:
        raise TropicalError(
            f"The columns {', '.join(names[k] for k in used)} group the corners in different ways. "
            "Keep only the one that tells the polygons apart."
        )
    require_apart(parts)
    return parts, [names[k] for k in used]


def _outline_of_corners(table: Table, as_points: Callable[[Table], PointFile]) -> Outline:
    try:
        corners = as_points(table)
        ring = read_ring(corners.coordinates())
    except TropicalError as error:
        raise TropicalError(
            f"No polygons were found, so the rows were taken for corners. {error}"
        ) from None
    parts, keys = _grouped(table, ring, corners.positions)
    grouping = f", grouped by {' and '.join(keys)}" if keys else ""
    note = (
        f"{counted(len(parts), 'polygon')}, whose corners are the {counted(len(ring), table.unit)} "
        f"of the columns {', '.join(corners.columns)}{grouping}."
    )
    return Outline(parts, "", list(filter(None, [corners.system])), [note])


def _plain_points(table: Table) -> PointFile:
    return PointFile(table, Roles(), None, exact=False)


def file_outline(
    name: str,
    stack: ExitStack,
    exact: bool = False,
    as_points: Callable[[Table], PointFile] = _plain_points,
    swap_axes: bool = False,
) -> Outline:
    """``as_points`` chooses the columns of a table that holds corners. ``swap_axes`` is for shapes."""
    try:
        table = open_table(name, Options(is_companion=True), stack, outline=True)
        outline = _outline_of_shapes(table, exact)
        if outline is None:
            outline = _outline_of_corners(table, as_points)
        elif swap_axes:
            outline = outline.mapped(np.fliplr)
    except OSError as error:
        raise TropicalError(f"{name} cannot be read: {error.strerror}. Check the path.") from None
    except TropicalError as error:
        remedy = ""
        if any(flag in str(error) for flag in _POINTS_ONLY):
            remedy = (
                " Such flags are for the file of points, so mend this one: give it polygons, or "
                "corners under the names x and y, or lon and lat."
            )
        raise TropicalError(f"In {name}: {error}{remedy}") from None
    return Outline(outline.parts, name, outline.systems, [*outline.notes, *table.notes])
