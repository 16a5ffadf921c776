"""KML's placemarks in one folder. GDAL's two drivers differ on folders and fields, but not on geometry."""

from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from problems._files.readers.features import no_layer
from problems.location.inputs.shapes import counted
from tropical import TropicalError

_GEOMETRIES = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry")


class Placemarks(NamedTuple):
    """A document whose placemarks are named by their index, with each one's fields, and notes."""

    root: Element
    fields: list[dict[str, str]]
    notes: list[str]


def _fields(placemark: Element) -> dict[str, str]:
    fields = {"Name": placemark.findtext("name"), "description": placemark.findtext("description")}
    fields["id"] = placemark.get("id")
    for data in placemark.iter("Data"):
        fields[data.get("name", "")] = data.findtext("value")
    for data in placemark.iter("SimpleData"):
        fields[data.get("name", "")] = data.text
    return {name: (text or "").strip() for name, text in fields.items()}


def _chosen(root: Element, wanted: str | None) -> list[Element]:
    if wanted is None:
        return [root]
    folders = [x for x in root.iter() if x.tag in ("Folder", "Document")]
    names = [(folder.findtext("name") or "").strip() for folder in folders]
    found = [
        x for x, name in zip(folders, names, strict=True) if name.casefold() == wanted.casefold()
    ]
    if not found:
        raise no_layer(wanted, filter(None, names))
    return found


def _geometry(placemark: Element) -> Element | None:
    """A recorded track becomes a line."""
    if corners := [",".join((x.text or "").split()) for x in placemark.iter("coord")]:
        line = Element("LineString")
        SubElement(line, "coordinates").text = " ".join(corners)
        return line
    geometry = next((child for child in placemark if child.tag in _GEOMETRIES), None)
    if geometry is not None and geometry.tag == "LinearRing":
        geometry.tag = "LineString"
    for coordinates in () if geometry is None else geometry.iter("coordinates"):
        # One driver reads "10, 50" as a corner, and the other as two.
        coordinates.text = ",".join(map(str.strip, (coordinates.text or "").split(",")))
    return geometry


def placemarks_of(root: Element, wanted: str | None) -> Placemarks:
    """Those of the whole document in their order, or of the ``wanted`` folder and those inside it."""
    folders = _chosen(root, wanted)
    placemarks = list(dict.fromkeys(x for folder in folders for x in folder.iter("Placemark")))
    plain = Element("kml")
    document = SubElement(plain, "Document")
    for index, placemark in enumerate(placemarks):
        if (geometry := _geometry(placemark)) is not None:
            own = SubElement(document, "Placemark")
            SubElement(own, "name").text = str(index)
            own.append(geometry)
    links = sum(1 for folder in folders for _ in folder.iter("NetworkLink"))
    note = f"The file has {counted(links, 'link')} to other files. Links are not followed."
    if links and not placemarks:
        raise TropicalError(f"{note} Export the places themselves.")
    return Placemarks(plain, list(map(_fields, placemarks)), [note] if links else [])
