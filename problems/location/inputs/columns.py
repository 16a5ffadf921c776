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
    "lon": "lon long lng lons longs lngs lange laenge langengrad laengengrad lengtegraad längdgrad "
    "længdegrad lengdegrad pituusaste długość dlugosc délka hosszúság boylam bujur kinhđộ долгота "
    "довгота μήκος 经度 経度 經度 경도 देशांतर ลองจิจูด الطول طول אורך",
    "lat": "lat lats breite breitengrad breedtegraad breddgrad breddegrad leveysaste szerokość šířka "
    "szélesség enlem lintang vĩđộ широта πλάτος 纬度 緯度 위도 अक्षांश ละติจูด العرض عرض רוחב",
}
# The words of the Romance languages and their plurals, and abbreviations that run on into a unit.
_STEMS = re.compile(r"(lat|lon)(?:g?itud[a-z]{0,3}|g?(?=(?:deg|dd|dec|wgs|gps|coord)))(.*)")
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
_GROUPS = {
    "area",
    "feature",
    "group",
    "name",
    "part",
    "piece",
    "polygon",
    "region",
    "ring",
    "shape",
    "zone",
}
_OTHERS = """addend age altitude amount area attendance balance bed bedroom borough budget capacity case
census cost count county date day death demand density depth district duration elevation employee
enrollment enrolment fax fips floor frequency geoid grade h height hour household income inhabitant
month order passenger patient percent phone plz pop population postal postcode precinct price profit
qty quantity rainfall rank rate rating resident revenue room salary sale score seat size speed sqft staff
student temp temperature time timestamp timezone total tract value visit visitor volume vote w ward weight
year zip zipcode zone anzahl einwohner gewicht jahr preis población poids prix вес год население"""


class Choice(NamedTuple):
    """Positions of coordinate columns, and whether they are longitude and latitude."""

    positions: tuple[int, ...]
    geographic: bool


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=[0-9])", " ", name)
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", "".join(letters).casefold())


_ROLES = {"".join(_words(word)): role for role, words in _WORDS.items() for word in words.split()}
_OTHER_WORDS = {"".join(_words(word)) + ending for word in _OTHERS.split() for ending in ("", "s")}


def _split_role(word: str) -> tuple[str | None, str]:
    """The axis that one word speaks of, and what else is in it."""
    if word in _ROLES:
        return _ROLES[word], ""
    if found := _STEMS.fullmatch(word):
        return found[1], found[2]
    # Chinese and Japanese have no spaces, and in the US Census's INTPTLAT the words run together.
    if found := re.fullmatch(
        r"(.*?)([纬緯经経經]度)(.*)|(.{2,}?)(lat|lon|long)(?:itudes?)?()", word
    ):
        before, axis, after = (part for part in found.groups() if part is not None)
        return _ROLES[axis], before + after
    return None, word


def axes_in(name: str) -> list[str]:
    """The axes that a column of pairs is named after, in order: 'lon_lat' has the longitude first."""
    if _words(name)[:2] == ["geo", "point"]:  # Opendatasoft's name.
        return ["lat", "lon"]
    found = re.findall(r"lat|lon|lng|\bx\s?y\b", " ".join(_words(name)))
    axes = [_ROLES[word[:3] if word[0] == "l" else "x"] for word in found]
    return axes if len(axes) > 1 or axes == ["x"] else []


def role_of(name: str) -> tuple[str, tuple[str, ...]] | None:
    """The axis that a name speaks of, and its other words: 'pickup_lat' is ('lat', ('pickup',))."""
    words = _words(name)
    if "".join(words) in _ROLES:
        return _ROLES["".join(words)], ()
    if words in (["e"], ["n"]):
        return "easting" if words == ["e"] else "northing", ()
    parts = [(word, *_split_role(word)) for word in words]
    if len(words) > 1:
        parts = [
            (w, axis, rest) if not rest or not w.isascii() else (w, None, w)
            for w, axis, rest in parts
        ]
    # In 'X (longitude)' the longer word says more.
    _, role, _ = max(parts, key=lambda part: len(part[0]) if part[1] else 0, default=("", None, ""))
    others = tuple(rest for _, _, rest in parts if rest)
    return None if role is None or {"id", "objectid"} & set(others) else (role, others)


def is_identifier(name: str) -> bool:
    """Whether a column numbers the rows."""
    words = _words(name)
    return (
        not words
        or words[-1] in _IDENTIFIERS
        or words[0] in ("unnamed", "index")
        or name.endswith("ID")
    )


def is_grouping(name: str) -> bool:
    """Whether a column may say which of several shapes a row is a corner of."""
    return is_identifier(name) or not _GROUPS.isdisjoint(_words(name))


def is_other(name: str) -> bool:
    """Whether a column's name is plainly that of something else than a coordinate."""
    return not _OTHER_WORDS.isdisjoint(_words(name)) and role_of(name) is None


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
