"""Shapefile, GeoPackage, GPX and KML, through pyogrio.

GDAL picks a driver by a file's name and contents, and some drivers follow links. So it gets only a
local copy under a plain name, which no other driver would claim.
"""

import re
import shutil
import warnings
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple
from xml.etree import ElementTree

from problems._files.cells import stored_text
from problems._files.readers.decoding import guess_encoding
from problems._files.readers.features import Feature, feature_table
from problems._files.readers.unpacking import SHAPEFILE_PARTS, scratch_file
from problems._files.table import Options, Table
from problems.location.inputs.systems import System, require_one_system, system_of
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


def _plain_xml(path: Path, kind: MapFormat, copy: Path) -> None:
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
        if element.tag in ("NetworkLink", "styleUrl"):
            element.clear()
    if f".{root.tag}" != kind.suffix:
        raise TropicalError(
            f"The file is XML, but not {kind.name}. Export it as GPX, KML or GeoJSON."
        )
    root.attrib, root.text = {"version": root.get("version", "1.1")[:3]}, " " * _SNIFFED_BYTES
    ElementTree.ElementTree(root).write(copy, "utf-8", xml_declaration=True)


def _local_copy(path: Path, kind: MapFormat, stack: ExitStack) -> Path:
    copy = scratch_file(stack).with_suffix(kind.suffix)
    if kind in (_GPX, _KML):
        _plain_xml(path, kind, copy)
        return copy
    shutil.copyfile(path, copy)
    for suffix in SHAPEFILE_PARTS[1:] if kind is _SHAPEFILE else ():
        found = [x for x in map(path.with_suffix, (suffix, suffix.upper())) if x.is_file()]
        if found:
            shutil.copyfile(found[0], copy.with_suffix(suffix))
        elif suffix == ".shx":
            raise TropicalError(
                "The shapefile has no .shx file beside it. Keep its files together, or zip them."
            )
    return copy


def _layers(
    pyogrio: ModuleType, path: Path, kind: MapFormat, wanted: str | None, outline: bool
) -> list[str]:
    types = {str(name): str(shape) for name, shape in pyogrio.list_layers(path) if shape}
    if wanted is not None:
        if matching := [name for name in types if name.casefold() == wanted.casefold()]:
            return matching[:1]
        raise TropicalError(f"There is no layer {wanted!r}. The layers are: {', '.join(types)}.")
    if kind is _GPX:
        filled = (
            x
            for x in _GPX_LAYERS
            if pyogrio.read_info(path, layer=x, force_feature_count=True)["features"]
        )
        return [next(filled, _GPX_LAYERS[0])]
    fitting = [
        name for name, shape in types.items() if ("Polygon" if outline else "Point") in shape
    ] or list(types)
    # The layers of KML are folders of one document.
    if len(fitting) > 1 and kind is not _KML:
        raise TropicalError(
            f"Several layers could be meant: {', '.join(fitting)}. Choose with --sheet, or export one."
        )
    return fitting


def read_map(
    path: Path, kind: MapFormat, options: Options, stack: ExitStack, outline: bool
) -> Table:
    """Each feature's geometry and fields."""
    pyogrio, pyproj = _library("pyogrio", kind), _library("pyproj", kind)
    import shapely

    copy = _local_copy(path, kind, stack)
    features: list[Feature] = []
    systems: list[System | None] = []
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about measures and heights.
            layers = _layers(pyogrio, copy, kind, options.sheet, outline)
            for layer in layers:
                info = pyogrio.read_info(copy, layer=layer)
                if info["driver"] not in kind.drivers:
                    raise TropicalError(
                        f"The file starts like {kind.name}, but is none. Export it again."
                    )
                meta, _, shapes, fields = pyogrio.raw.read(
                    copy,
                    layer=layer,
                    force_2d=True,
                    datetime_as_string=True,
                    encoding=options.encoding if kind is _SHAPEFILE else None,
                )
                systems.append(system_of(pyproj.CRS(meta["crs"])) if meta["crs"] else None)
                for shape, *cells in zip(
                    shapely.from_wkb(shapes), *(x.tolist() for x in fields), strict=True
                ):
                    own = {
                        str(name): stored_text(x)
                        for name, x in zip(meta["fields"], cells, strict=True)
                    }
                    empty = shape is None or shape.is_empty
                    features.append(Feature(None if empty else shape.__geo_interface__, own))
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        cause = str(error).replace(str(copy), "the file")
        raise TropicalError(
            f"The file cannot be read as {kind.name} ({cause}). Export it again."
        ) from None
    require_one_system(systems)
    table = feature_table(
        features, options, outline, next(filter(None, systems), None), assumed=False
    )
    if kind is _GPX and layers != ["waypoints"]:
        table.note(f"Read the {layers[0].replace('_', ' ')}.")
    return table
