"""The points of a GPX or KML track, with whatever a logger wrote beside each.

GDAL gives a track as one line, and leaves its points' values as unparsed XML.
"""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from rfcoverage.errors import InputError
from rfcoverage.formats.vectors import xml_text
from rfcoverage.runtime.inputs import note_inputs
from rfcoverage.runtime.notes import warn

Point = dict[str, str]

NOT_WRITTEN = "-"  # a value that other points have, and this one lacks
_LABELLED = re.compile(r"([A-Za-z][\w .()/µ-]*?)\s*[:=]\s*(\S.*)")
_FREE_TEXT = ("name", "desc", "cmt", "description")


def is_track_file(path: str | Path) -> bool:
    return Path(path).suffix.lower() in (".gpx", ".kml", ".kmz")


def _document(path: str | Path) -> str | bytes:
    if Path(path).suffix.lower() != ".kmz":
        return xml_text(path)
    with zipfile.ZipFile(path) as archive:
        member = next(one for one in archive.infolist() if one.filename.lower().endswith(".kml"))
        return archive.read(member)


def _root(path: str | Path) -> Element:
    """With the namespaces taken off its tags."""
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file. Check the path.")
    note_inputs(path)
    try:
        root = ElementTree.fromstring(_document(path))
    except (ElementTree.ParseError, zipfile.BadZipFile, StopIteration):
        raise InputError(f"{path}: this is not a whole GPX or KML file. Export it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _text(element: Element) -> str:
    return "".join(element.itertext()).strip()


def _labelled_values(point: Point) -> Point:
    """Those of a note such as "RSSI: -85 dBm<br>SNR: 5", or of a table in HTML."""
    notes = "\n".join(point.get(name, "") for name in _FREE_TEXT)
    notes = re.sub(r":?\s*(?:</b>)?</t[dh]>\s*<td[^>]*>", ": ", notes)
    notes = re.sub(r"</?(?:b|i|strong|font)\b[^>]*>", "", notes)
    matches = (_LABELLED.fullmatch(part.strip()) for part in re.split(r"<[^<>]*>|[\n;|]|, ", notes))
    return {match[1]: match[2] for match in matches if match}


def _gpx_points(root: Element) -> Iterator[Point]:
    for element in root.iter():
        if element.tag in ("trkpt", "wpt", "rtept"):
            values = {leaf.tag: _text(leaf) for leaf in element.iterfind(".//*") if not len(leaf)}
            yield values | {"lon": element.get("lon", ""), "lat": element.get("lat", "")}


def _position(text: str) -> Point:
    lon, lat, *_ = *re.split(r"[\s,]+", text), ""
    return {"lon": lon, "lat": lat}


def _values_of(mark: Element) -> Point:
    values = {child.tag: _text(child) for child in mark if child.tag in _FREE_TEXT}
    values |= {data.get("name", ""): data.findtext("value", "").strip() for data in mark.iter("Data")}
    return values | {data.get("name", ""): _text(data) for data in mark.iter("SimpleData")}


def _kml_points(root: Element) -> Iterator[Point]:
    for mark in root.iter("Placemark"):
        values = _values_of(mark)
        for coordinates in mark.iterfind(".//Point/coordinates"):
            yield values | _position(_text(coordinates))
        for track in mark.iter("Track"):
            arrays = {array.get("name", ""): list(array) for array in track.iter("SimpleArrayData")}
            for number, place in enumerate(track.iter("coord")):
                along = {name: _text(array[number]) for name, array in arrays.items() if number < len(array)}
                yield along | _position(_text(place))


def _kml_steps(root: Element) -> Iterator[Point]:
    """Some loggers draw each reading as a step from the one before, and write no points."""
    for mark in root.iter("Placemark"):
        vertices = (mark.findtext(".//LineString/coordinates") or "").split()
        if len(vertices) == 2:
            yield _values_of(mark) | _position(vertices[1])


def track_points(path: str | Path) -> list[Point]:
    """Each has `lon` and `lat`."""
    root = _root(path)
    points = list(_gpx_points(root) if root.tag == "gpx" else _kml_points(root))
    if not points and (points := list(_kml_steps(root))):
        warn(f"{path}: it holds lines and no points, so each reading was placed at the end of its line.")
    if not points:
        raise InputError(f"{path}: it holds no points. Export the log with a level at each point, or as CSV.")
    return [_labelled_values(point) | point for point in points]
