"""Standard input, pipes and compressed files as regular files, within a limit on their size."""

import gzip
import shutil
import sys
import tempfile
import zipfile
import zlib
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import IO

from problems._files.table import Options
from tropical import TropicalError

HEAD_BYTES = 1 << 18
FREE_BYTES = 64 << 20
"""A compressed file may always expand to this size, and beyond it to ``MOST_EXPANSION`` times its own."""
MOST_EXPANSION = 100

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
JOURNALS = ("-wal", "-journal")
"""Beside a GeoPackage that is being edited, these say what has been committed."""
_NOT_DATA = ("readme", "licen", "metadata", "thumbs.db")
_TABLES = (
    ".csv",
    ".tsv",
    ".geojson",
    ".json",
    ".xlsx",
    ".xls",
    ".ods",
    ".parquet",
    ".gpkg",
    ".gpx",
    ".kml",
)


def unread(name: str) -> TropicalError:
    """The refusal of a format that is known, and is not one of ours."""
    return TropicalError(
        f"The file is {name}, which is not read. Convert it to GeoJSON or a GeoPackage, for example "
        "with QGIS or ogr2ogr."
    )


def scratch_file(stack: ExitStack) -> Path:
    """A name in a folder that lasts as long as the stack."""
    return Path(stack.enter_context(tempfile.TemporaryDirectory())) / "points"


def head_of(path: Path) -> bytes:
    """The start of a file."""
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def require_modest(packed: Path, size: int) -> None:
    """Refuse a compressed file that expands too far."""
    if size > max(FREE_BYTES, MOST_EXPANSION * packed.stat().st_size):
        raise TropicalError(
            f"The file expands to more than {FREE_BYTES >> 20} MB and {MOST_EXPANSION} times its size, "
            "which is the limit. If that is right, unpack it, or save it as CSV."
        )


def _copied(source: IO[bytes], path: Path) -> Path:
    with path.open("wb") as target:
        shutil.copyfileobj(source, target)
    return path


def _gunzipped(packed: Path, path: Path) -> Path:
    try:
        with gzip.open(packed) as source, path.open("wb") as target:
            while block := source.read(1 << 20):
                require_modest(packed, target.tell() + len(block))
                target.write(block)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise TropicalError(f"The gzip file is damaged ({error}). Fetch it again.") from None
    return path


def is_workbook(names: list[str]) -> bool:
    """Whether a zip file with these members is an xlsx or ods workbook."""
    return "[Content_Types].xml" in names or "content.xml" in names


def _chosen_member(names: list[str], options: Options) -> str:
    wanted = options.sheet
    paths = {name: PurePosixPath(name.lower()) for name in names if not name.endswith("/")}
    visible = {
        n: p for n, p in paths.items() if not any(x.startswith((".", "__macosx")) for x in p.parts)
    }
    if wanted is not None and (
        named := [
            n
            for n, p in visible.items()
            if wanted.lower() in (str(p), p.name, p.stem) and p.suffix not in SHAPEFILE_PARTS[1:]
        ]
    ):
        return named[0]
    data = {name: path for name, path in visible.items() if not path.name.startswith(_NOT_DATA)}
    if any(path.suffix == ".gdbtable" for path in data.values()):
        raise unread("a file geodatabase")
    # A GTFS feed has its points in stops.txt.
    for chosen in (
        [name for name, path in data.items() if path.name == "stops.txt" or path.suffix == ".shp"],
        [name for name, path in data.items() if path.suffix in _TABLES],
        list(data),
    ):
        if len(chosen) == 1:
            return chosen[0]
        if chosen:
            raise TropicalError(
                f"The zip file has several tables: {', '.join(chosen[:10])}. Choose one, as in "
                f"{options.choice(chosen[0])}."
            )
    raise TropicalError("The zip file holds no table. Check it.")


def _unzipped(packed: Path, path: Path, options: Options) -> tuple[Path, str]:
    """Members are written under our own names, never under theirs."""
    try:
        with zipfile.ZipFile(packed) as archive:
            names = archive.namelist()
            if is_workbook(names):
                require_modest(packed, sum(member.file_size for member in archive.infolist()))
                return packed, ""
            chosen = _chosen_member(names, options)
            targets = {
                chosen + end: Path(f"{path}{end}")
                for end in ("", *JOURNALS)
                if chosen + end in names
            }
            if chosen.lower().endswith(".shp"):
                parts = {
                    chosen[:-4].lower() + suffix: path.with_suffix(suffix)
                    for suffix in SHAPEFILE_PARTS
                }
                targets = {name: parts[name.lower()] for name in names if name.lower() in parts}
            require_modest(packed, sum(archive.getinfo(name).file_size for name in targets))
            for name, target in targets.items():
                with archive.open(name) as source:
                    _copied(source, target)
            return targets[chosen], chosen
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError) as error:
        raise TropicalError(
            f"The file is not a readable workbook or zip file ({error}). Fetch it again."
        ) from None


def rereadable(name: str, stack: ExitStack, options: Options) -> tuple[Path, str]:
    """A regular file with the contents of a path, a pipe or '-'; and which member of a zip file it is."""
    path = _copied(sys.stdin.buffer, scratch_file(stack)) if name == "-" else Path(name)
    if path.is_dir() and path.suffix.lower() == ".gdb":
        raise unread("a file geodatabase")
    if not path.is_file():
        path = _copied(stack.enter_context(path.open("rb")), scratch_file(stack))
    packed, member = path, ""
    if head_of(path).startswith(b"\x1f\x8b"):
        path = _gunzipped(path, scratch_file(stack))
    if head_of(path).startswith(b"PK\x03\x04"):
        path, member = _unzipped(path, scratch_file(stack), options)
    if member and head_of(path).startswith(b"PK\x03\x04"):
        try:
            with zipfile.ZipFile(path) as inner:
                require_modest(packed, sum(each.file_size for each in inner.infolist()))
        except zipfile.BadZipFile as error:
            raise TropicalError(f"{member} is damaged ({error}). Fetch it again.") from None
    if path != packed:
        require_modest(packed, path.stat().st_size)
    return path, member
