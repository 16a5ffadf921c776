"""The coordinate systems that inputs declare. None is converted: they have to agree."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from problems.location.inputs.geometry import is_degree_system
from tropical import TropicalError

_WEB_MERCATOR = ("900913", "102100", "102113", "3785")


class System(NamedTuple):
    """The ``name`` is a code such as EPSG:27700, if the system has one."""

    name: str
    degrees: bool


def named_system(text: str) -> System | None:
    """From any spelling of a code, such as urn:ogc:def:crs:EPSG::27700."""
    if not text:
        return None
    if found := re.search(r"(EPSG|ESRI)\b.*?([0-9]+)$", text, re.IGNORECASE):
        text = "EPSG:3857" if found[2] in _WEB_MERCATOR else f"{found[1].upper()}:{found[2]}"
    return System(text, is_degree_system(text))


def system_of(crs: object) -> System | None:
    """From a CRS of pyproj's. Anything else declares nothing."""
    if not hasattr(crs, "to_authority") or not hasattr(crs, "is_geographic"):
        return None
    flat = getattr(crs, "sub_crs_list", None) or [crs]
    code = flat[0].to_authority()
    named = named_system(":".join(code)) if code else None
    return System(named.name if named else str(getattr(crs, "name", crs)), bool(crs.is_geographic))


def require_one_system(systems: Iterable[System | None]) -> None:
    """Systems of degrees count as one, as a map's own distortion exceeds their differences."""
    kinds = {
        "degrees" if system.degrees else system.name: system.name for system in systems if system
    }
    if len(kinds) > 1:
        raise TropicalError(
            f"The inputs declare different coordinate systems: {' and '.join(kinds.values())}. "
            "Convert them to one first."
        )
