"""Telling from their names which columns of a table hold coordinates and labels."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import count, takewhile
from typing import NamedTuple

from tropical import TropicalError

_WORDS = {
    "x": "x xcoord xcoordinate coordx xpos posx х",
    "y": "y ycoord ycoordinate coordy ypos posy у",
    "z": "z zcoord zcoordinate coordz zpos posz",
    "easting": "easting eastings east rechtswert",
    "northing": "northing northings north hochwert",
    "lon": "lon long lng longitude longitud lange laenge langengrad laengengrad долгота",
    "lat": "lat latitude latitud breite breitengrad широта",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
_PAIRS = (("x", "y"), ("easting", "northing"), ("lon", "lat"))
_IDENTIFIERS = {
    "id",
    "fid",
    "gid",
    "oid",
    "uid",
    "objectid",
    "index",
    "idx",
    "key",
    "no",
    "nr",
    "row",
}
_IDENTIFIERS |= {"node", "number", "num", "code", "unnamed", "point", "номер"}
_LABELS = ("name", "label", "title", "название", "имя", "nom", "nombre", "place", "city", "site")
_MEASURES = {
    "weight",
    "weights",
    "w",
    "addend",
    "addends",
    "h",
    "demand",
    "population",
    "pop",
    "cost",
}


class Choice(NamedTuple):
    """Positions of coordinate columns, and whether they are longitude and latitude."""

    positions: tuple[int, ...]
    geographic: bool


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=[0-9])", " ", name)
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", "".join(letters).casefold())


def role_of(name: str) -> tuple[str, tuple[str, ...]] | None:
    """The axis that a name speaks of, and its other words: 'pickup_lat' is ('lat', ('pickup',))."""
    words = _words(name)
    if "".join(words) in _ROLES:
        return _ROLES["".join(words)], ()
    if words in (["e"], ["n"]):
        return "easting" if words == ["e"] else "northing", ()
    # In the US Census's INTPTLAT and INTPTLONG the words run together.
    if len(words) == 1 and (
        joined := re.fullmatch(r"(.{2,}?)(lat|lon|long|latitude|longitude)", words[0])
    ):
        return _ROLES[joined[2]], (joined[1],)
    found = [word for word in words if word in _ROLES]
    # In 'X (longitude)' the longer word says more.
    word = max(found, key=len, default=None)
    rest = tuple(other for other in words if other not in found)
    return None if word is None or {"id", "objectid"} & set(rest) else (_ROLES[word], rest)


def is_identifier(name: str) -> bool:
    """Whether a column numbers the rows."""
    words = _words(name)
    return (
        not words
        or words[-1] in _IDENTIFIERS
        or words[0] in ("unnamed", "index")
        or name.endswith("ID")
    )


def is_measure(name: str) -> bool:
    """Whether a column's name suggests a weight or an addend."""
    return bool(_MEASURES & set(_words(name)))


def label_columns(names: Sequence[str]) -> list[int]:
    """The columns that are named like labels, the likeliest first."""
    whole = [k for word in _LABELS for k, name in enumerate(names) if _words(name) == [word]]
    return whole + [
        k for word in _LABELS[:2] for k, name in enumerate(names) if word in _words(name)
    ]


def named_choices(names: Sequence[str]) -> list[Choice]:
    """Every pair or triple of columns whose names mark them as the coordinates of a point."""
    numbered = {name.strip().lower().replace("_", ""): k for k, name in enumerate(names)}
    axes = list(takewhile(numbered.__contains__, (f"x{k}" for k in count(1))))
    if len(axes) > 1 and "y1" not in numbered:
        return [Choice(tuple(numbered[axis] for axis in axes), False)]
    roles = [role_of(name) for name in names]
    choices = []
    for first, second in _PAIRS:
        for i, role in enumerate(roles):
            if role is None or role[0] != first:
                continue
            heights = [
                k for k, other in enumerate(roles) if other == ("z", role[1]) and first == "x"
            ]
            for j in (j for j, other in enumerate(roles) if other == (second, role[1])):
                choices.append(Choice((i, j, *heights[:1]), first == "lon"))
    return choices


def as_chosen(names: Sequence[str], positions: Sequence[int]) -> Choice:
    """Columns that the user named. Latitude and longitude are put in the order east, north."""
    roles = [(role_of(names[k]) or ("",))[0] for k in positions]
    if roles == ["lat", "lon"]:
        return Choice(tuple(positions[::-1]), True)
    return Choice(tuple(positions), roles == ["lon", "lat"])


def find_column(names: Sequence[str], wanted: str, option: str) -> int:
    """The column of this name in any letter case, or of this number counted from 1."""
    for fold in (str, lambda text: unicodedata.normalize("NFKC", text).strip().casefold()):
        found = [k for k, name in enumerate(names) if fold(name) == fold(wanted)]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = " and ".join(str(k + 1) for k in found)
            raise TropicalError(
                f"Columns {numbers} are all named {wanted!r}. Give {option} a number."
            )
    if wanted.isascii() and wanted.isdigit() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    listed = ", ".join(name or f"({k + 1})" for k, name in enumerate(names[:40]))
    raise TropicalError(f"There is no column {wanted!r} for {option}. The columns are: {listed}.")
