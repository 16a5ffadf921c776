"""Shapefile, GeoPackage, GPX and KML, through pyogrio.

GDAL picks a driver by a file's name and contents, and some drivers follow links. So it gets only a
local copy under a plain name, which no other driver would claim.
"""

import re
import shutil
import sqlite3
import warnings
from contextlib import ExitStack, closing
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from problems._files.cells import stored_text
from problems._files.readers.decoding import guess_encoding
from problems._files.readers.features import Feature, feature_table, items, member, no_layer
from problems._files.readers.kml import placemarks_of
from problems._files.readers.unpacking import JOURNALS, SHAPEFILE_PARTS, scratch_file
from problems._files.table import Options, Table
from problems.location.inputs.geometry import as_geojson
from problems.location.inputs.shapes import NEARLY_CLOSED, is_closed
from problems.location.inputs.systems import DEGREES, System, read_system
from tropical import TropicalError


class MapFormat(NamedTuple):
    name: str
    suffix: str
    drivers: tuple[str, ...]


_SHAPEFILE = MapFormat("a shapefile", ".shp", ("ESRI Shapefile",))
_GEOPACKAGE = MapFormat("a GeoPackage", ".gpkg", ("GPKG",))
_GPX, _KML = MapFormat("GPX", ".gpx", ("GPX",)), MapFormat("KML", ".kml", ("KML", "LIBKML"))
_GPX_LAYERS = ("waypoints", "track_points", "route_points")
_SNIFFED_BYTES = 10_000


def map_format(head: bytes) -> MapFormat | None:
    """Which of the four formats a file starts like."""
    if head.startswith(b"\x00\x00\x27\x0a"):
        return _SHAPEFILE
    if head.startswith(b"SQLite format 3\x00") and head[68:70] == b"GP":
        return _GEOPACKAGE
    text = head[:20_000].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    root = re.search(rb"<(?:\w+:)?(gpx|kml)[\s>]", text) if text.startswith(b"<") else None
    return None if root is None else _GPX if root[1] == b"gpx" else _KML


def _library(name: str, kind: MapFormat) -> ModuleType:
    try:
        return import_module(name)
    except ImportError:
        raise TropicalError(
            f"The file is {kind.name}, which needs the extra 'geo'. In your copy of tropical-algebra, "
            'run: pip install ".[geo]"'
        ) from None


def _read_xml(path: Path, kind: MapFormat) -> ElementTree.Element:
    """The document without its namespaces."""
    data = path.read_bytes()
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w.-]+)", data)
    try:
        # The XML parser knows no encoding with several bytes to a letter, such as GBK.
        encoding = declared[1].decode() if declared else guess_encoding(data[:_SNIFFED_BYTES])
        root = ElementTree.fromstring(data.decode(encoding, "replace").lstrip("\ufeff"))
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise TropicalError(
            f"The file is not valid {kind.name} ({error}). Export it again."
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if f".{root.tag}" != kind.suffix:
        raise TropicalError(
            f"The file is XML, but not {kind.name}. Export it as GPX, KML or GeoJSON."
        )
    return root


def _write_xml(root: ElementTree.Element, copy: Path) -> None:
    root.attrib, root.text = {"version": root.get("version", "1.1")[:3]}, " " * _SNIFFED_BYTES
    ElementTree.ElementTree(root).write(copy, "utf-8", xml_declaration=True)


def _copy_shapefile(path: Path, copy: Path) -> None:
    shutil.copyfile(path, copy)
    for suffix in SHAPEFILE_PARTS[1:]:
        found = [x for x in map(path.with_suffix, (suffix, suffix.upper())) if x.is_file()]
        if found:
            shutil.copyfile(found[0], copy.with_suffix(suffix))
        elif suffix == ".shx":
            raise TropicalError(
                "The shapefile has no .shx file beside it. Keep its files together, or zip them."
            )


def _copy_geopackage(path: Path, copy: Path) -> None:
    """As it was last committed. SQLite folds the journals into the copy, and leaves the original alone."""
    shutil.copyfile(path, copy)
    journals = [end for end in JOURNALS if Path(f"{path.resolve()}{end}").is_file()]
    for end in journals:
        shutil.copyfile(f"{path.resolve()}{end}", f"{copy}{end}")
    if journals:
        with closing(sqlite3.connect(copy)) as database:
            database.execute("pragma journal_mode=delete")


class _Layer(NamedTuple):
    features: list[Feature]
    system: System | None
    notes: list[str]


class _Reader:
    """One local copy."""

    def __init__(self, kind: MapFormat, options: Options, stack: ExitStack) -> None:
        self._pyogrio, self._kind, self._options = _library("pyogrio", kind), kind, options
        self.copy = scratch_file(stack).with_suffix(kind.suffix)

    def layer(self, name: str | int = 0) -> _Layer:
        import shapely

        if self._pyogrio.read_info(self.copy, layer=name)["driver"] not in self._kind.drivers:
            raise TropicalError(
                f"The file starts like {self._kind.name}, but is none. Export it again."
            )
        meta, _, shapes, fields = self._pyogrio.raw.read(
            self.copy,
            layer=name,
            force_2d=True,
            datetime_as_string=True,
            encoding=self._options.encoding if self._kind is _SHAPEFILE else None,
        )
        features = []
        for shape, *cells in zip(
            shapely.from_wkb(shapes, on_invalid="fix"), *(x.tolist() for x in fields), strict=True
        ):
            own = {str(key): stored_text(x) for key, x in zip(meta["fields"], cells, strict=True)}
            features.append(
                Feature(None if shape is None or shape.is_empty else as_geojson(shape), own)
            )
        return _Layer(features, read_system(meta["crs"]), [])

    def chosen_layer(self, outline: bool) -> _Layer:
        """The one that was asked for, or the only one with the right kind of geometry."""
        types = {
            str(name): str(shape) for name, shape in self._pyogrio.list_layers(self.copy) if shape
        }
        if (wanted := self._options.sheet) is not None:
            fitting = [name for name in types if name.casefold() == wanted.casefold()][:1]
            if not fitting:
                raise no_layer(wanted, types)
        else:
            # A layer of mixed geometry may hold either.
            kinds = ("Polygon" if outline else "Point", "Unknown", "GeometryCollection")
            fitting = [x for x, shape in types.items() if any(k in shape for k in kinds)] or list(
                types
            )
        if not fitting:
            raise TropicalError(
                "The file has no layer with geometry. Export one, or save it as CSV."
            )
        if len(fitting) > 1:
            raise TropicalError(
                f"Several layers could be meant: {', '.join(fitting)}. Choose one, as in "
                f"{self._options.choice(fitting[0])}."
            )
        notes = [f"Read the layer {fitting[0]}."] * (len(types) > 1)
        return self.layer(fitting[0])._replace(notes=notes)

    def kml(self, root: ElementTree.Element) -> _Layer:
        plain, fields, notes = placemarks_of(root, self._options.sheet)
        _write_xml(plain, self.copy)
        found = self.layer().features if len(plain[0]) else []
        shapes = {int(feature.properties["Name"]): feature.geometry for feature in found}
        return _Layer([Feature(shapes.get(k), own) for k, own in enumerate(fields)], DEGREES, notes)

    def gpx(self, root: ElementTree.Element, outline: bool) -> _Layer:
        """For an outline, a track or a route that closes wins over the points."""
        _write_xml(root, self.copy)
        if self._options.sheet is not None:
            return self.chosen_layer(outline)
        is_open = False
        for name in ("tracks", "routes") if outline else ():
            lines = self.layer(name)
            joined = [Feature(_as_one_line(x.geometry), x.properties) for x in lines.features]
            if any(_closes(feature.geometry) for feature in joined):
                return _Layer(joined, DEGREES, [f"Read the {name}."])
            is_open |= bool(joined)
        for name in _GPX_LAYERS:
            if (points := self.layer(name)).features:
                break
        notes = [f"Read the {name.replace('_', ' ')}."] * (outline or name != "waypoints")
        if is_open:
            fate = "it was left out" if name == "waypoints" else "its ends were joined"
            notes.append(f"The track or route does not end near its start, and {fate}.")
        return _Layer(points.features, DEGREES, notes)


def _as_one_line(track: object) -> object:
    """A receiver starts a new segment whenever it loses the signal."""
    if member(track, "type") != "MultiLineString":
        return track
    corners = [corner for part in items(member(track, "coordinates")) for corner in items(part)]
    return {"type": "LineString", "coordinates": corners}


def _closes(line: object) -> bool:
    corners = items(member(line, "coordinates"))
    return bool(corners) and is_closed(np.array(corners), NEARLY_CLOSED)


def read_map(
    path: Path, kind: MapFormat, options: Options, stack: ExitStack, outline: bool
) -> Table:
    """Each feature's geometry and fields."""
    import shapely

    reader = _Reader(kind, options, stack)
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about measures and heights.
            if kind is _KML:
                layer = reader.kml(_read_xml(path, kind))
            elif kind is _GPX:
                layer = reader.gpx(_read_xml(path, kind), outline)
            else:
                (_copy_shapefile if kind is _SHAPEFILE else _copy_geopackage)(path, reader.copy)
                layer = reader.chosen_layer(outline)
    except (RuntimeError, UnicodeError, sqlite3.Error, shapely.errors.ShapelyError) as error:
        cause = str(error).replace(str(reader.copy), "the file")
        raise TropicalError(
            f"The file cannot be read as {kind.name} ({cause}). Export it again."
        ) from None
    table = feature_table(layer.features, options, outline, layer.system, assumed=False)
    table.notes = layer.notes + table.notes
    return table
