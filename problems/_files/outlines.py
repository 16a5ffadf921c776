"""Regions and zones from a file: its polygons, or its rows as the corners of one."""

from contextlib import ExitStack

import numpy as np

from problems._arrays import Array
from problems._files.cells import read_number, stored_text
from problems._files.point_file import PointFile, Roles
from problems._files.readers.features import items
from problems._files.readers.formats import open_table
from problems._files.table import Options, Table
from problems.location.inputs.geometry import is_other_shape
from problems.location.inputs.shapes import Rings, polygons_in, read_ring
from problems.location.inputs.systems import System, named_system
from tropical import TropicalError


def shape_in(cell: str) -> object:
    """The geometry that WKT or hexadecimal WKB describes."""
    import shapely

    text = cell.strip().rpartition(";")[2]
    try:
        return shapely.from_wkt(text) if "(" in text else shapely.from_wkb(text)
    except shapely.errors.ShapelyError as error:
        raise TropicalError(
            f"The geometry {text[:40]!r} cannot be read ({error}). Correct it."
        ) from None


def _shapes(table: Table) -> list[object] | None:
    if table.shapes is not None or not table.sample:
        return table.shapes
    columns = [k for k, cell in enumerate(table.sample[0].cells) if is_other_shape(cell)]
    if not columns:
        return None
    declared, _, _ = table.sample[0].cell(columns[0]).rpartition(";")
    table.system = table.system or named_system(declared.upper().replace("SRID=", "EPSG:"))
    return [shape_in(record.cell(columns[0])) for record in table.every_record()]


def table_polygons(table: Table, exact: bool) -> list[Rings] | None:
    """None if the table holds corners instead."""

    def ring(corners: object) -> Array:
        cells = [
            [stored_text(x) for x in [*items(corner), None, None][:2]] for corner in items(corners)
        ]
        try:
            numbers = [[read_number(cell, ".", exact) for cell in pair] for pair in cells]
        except TropicalError as fault:
            raise TropicalError(f"A corner {fault}") from None
        return read_ring(np.array(numbers, dtype=object if exact else np.float64))

    shapes = _shapes(table)
    return (
        None
        if shapes is None
        else [polygon for shape in shapes for polygon in polygons_in(shape, ring)]
    )


def read_outlines(name: str, stack: ExitStack) -> tuple[list[Rings], System | None]:
    """The polygons of a file or of WKT, and the system that it declares."""
    if is_other_shape(name):
        return list(polygons_in(shape_in(name))), None
    try:
        table = open_table(name, Options(), stack, outline=True)
        polygons = table_polygons(table, exact=False)
        if polygons is None:
            polygons = [[read_ring(PointFile(table, Roles(), None, exact=False).coordinates())]]
    except OSError as error:
        raise TropicalError(f"{name} cannot be read: {error.strerror}. Check the path.") from None
    except TropicalError as error:
        raise TropicalError(f"In {name}: {error}") from None
    return polygons, table.system
