"""Vector files: GeoJSON, GeoPackage, shapefiles, KML, GPX, any of them zipped, and whatever else GDAL reads."""

import io
import json
import re
import zipfile
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.formats.archives import check_unpacked_size
from rfcoverage.formats.decoding import read_text
from rfcoverage.formats.linked_files import vector_files
from rfcoverage.runtime.file_system import check_gdal_can_name
from rfcoverage.runtime.inputs import note_inputs
from rfcoverage.runtime.notes import warn

_SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".fgb", ".gml", ".kml", ".kmz", ".gpx")
_WITH_MIXED_SHAPES = (".kml", ".kmz", ".gpx")  # their layers are only folders, or kinds of shape
_REPEATED_LAYERS = ("route_points", "track_points")  # of GPX: the vertices of its lines
_DRAWING_FIELDS = ("id", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon", "sym")
_GEOJSON_TYPES = "FeatureCollection|Feature|Topology|GeometryCollection|(?:Multi)?(?:Point|LineString|Polygon)"
_QUOTED_POINT = re.compile(r'("coordinates"\s*:\s*)(\[(?:\s*"\s*-?[0-9]+\.?[0-9]*\s*"\s*,?){2,3}\s*\])')
_SHAPE_KEYS = ("features", "geometry", "geometries", "coordinates", "objects")
_SIGN_OF_SHAPES = re.compile(rf'"type"\s*:\s*"(?:{_GEOJSON_TYPES})"|"features"\s*:', re.IGNORECASE)
_KML_COORDINATES = re.compile(r"<coordinates>[^<]*")
_OPENS_AS_GEOJSON = re.compile(r'\s*\{[^{\[]*"type"\s*:\s*"FeatureCollection"')


class Layer(NamedTuple):
    """Of a reader that has an option to name one."""

    name: str | None


def _members(path: str | Path) -> list[str]:
    """The vector files in an archive. A .json beside others is their metadata."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = [PurePosixPath(name) for name in archive.namelist()]
    except (zipfile.BadZipFile, OSError):
        return []
    names = [name for name in names if name.suffix.lower() in _SUFFIXES and not name.name.startswith(".")]
    return [str(name) for name in names if name.suffix.lower() != ".json"]


def _json_holds_shapes(path: str | Path) -> bool:
    """As GeoJSON, TopoJSON and Esri's JSON do. Other JSON is a table of records."""
    try:
        text = read_text(path)
        if _OPENS_AS_GEOJSON.match(text):
            return True
        if not _SIGN_OF_SHAPES.search(text):
            return False
        top = json.JSONDecoder(strict=False).raw_decode(text.lstrip("\x1e \t\n"))[0]
    except (InputError, ValueError, RecursionError):
        return True  # GDAL is more lenient, and `read_vector` says what is wrong
    if not isinstance(top, dict):
        return False
    if re.fullmatch(_GEOJSON_TYPES, str(top.get("type")), re.IGNORECASE):
        return any(name in top for name in _SHAPE_KEYS)
    features = top.get("features")
    return isinstance(features, list) and any(isinstance(one, dict) and "geometry" in one for one in features)


def is_vector_file(path: str | Path) -> bool:
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        return _json_holds_shapes(path)
    return suffix in _SUFFIXES or (suffix == ".zip" and bool(_members(path)))


def holds_mixed_shapes(path: str | Path) -> bool:
    names = _members(path) if Path(path).suffix.lower() == ".zip" else [str(path)]
    return any(name.lower().endswith(_WITH_MIXED_SHAPES) for name in names)


def _is_packed_text(path: str | Path) -> bool:
    """A zipped shapefile or GeoPackage may be as large as a plain one."""
    names = _members(path) if Path(path).suffix.lower() == ".zip" else [str(path)]
    return any(name.lower().endswith((".geojson", ".gml", *_WITH_MIXED_SHAPES)) for name in names)


def _with_numbers_unquoted(geojson: str) -> str:
    """Some programs write a point's coordinates as text, and GDAL then drops the point."""
    return _QUOTED_POINT.sub(lambda point: point[1] + point[2].replace('"', ""), geojson)


def _as_strict_kml(text: str) -> str:
    """Google Earth also opens a file that has no <kml> round it, or has spaces within a coordinate."""
    text = _KML_COORDINATES.sub(lambda match: re.sub(r"(?<!\s)\s*,\s*", ",", match[0]), text)
    is_bare = re.match(r"\s*<(?:Document|Folder|Placemark)\b", text)
    return f'<kml xmlns="http://www.opengis.net/kml/2.2">{text}</kml>' if is_bare else text


def _source(path: str | Path) -> Any:
    """What to hand to GDAL."""
    suffix = Path(path).suffix.lower()
    if suffix in (".geojson", ".json"):
        return io.BytesIO(_with_numbers_unquoted(read_text(path, has_names=True)).encode())
    if suffix == ".kml":
        return io.BytesIO(_as_strict_kml(xml_text(path)).encode())
    if suffix == ".gpx":
        return io.BytesIO(xml_text(path).encode())
    if suffix != ".zip" or not (members := _members(path)):
        return path
    if len(members) > 1:
        raise InputError(f"{path}: it holds {', '.join(members)}. Unpack it, and name the one you mean.")
    return f"/vsizip/{{{Path(path).resolve()}}}/{members[0]}"


def xml_text(path: str | Path) -> str:
    """Without its declaration, whose encoding no longer holds."""
    text = read_text(path, has_names=True, encoding=_declared_encoding(path)).lstrip()
    return re.sub(r"^<\?xml.*?\?>", "", text)


def _declared_encoding(path: str | Path) -> str | None:
    """An XML file's own word, unless that is Unicode, which shows by itself."""
    with Path(path).open("rb") as file:
        match = re.match(rb"\s*<\?xml[^>]*encoding=.((?:iso-8859|windows)-\d+)", file.read(200), re.IGNORECASE)
    return match[1].decode() if match else None


def _all_layers(source: Any) -> Any:
    import pandas
    import pyogrio

    layers = [place for place, (name, _) in enumerate(pyogrio.list_layers(source)) if name not in _REPEATED_LAYERS]
    frames = [pyogrio.read_dataframe(source, layer=place) for place in layers]
    frames = [frame.dropna(axis="columns", how="all") for frame in frames if frame.geometry.notna().any()]
    if not frames:
        return None
    frame = pandas.concat(frames, ignore_index=True)
    return frame.drop(columns=list(_DRAWING_FIELDS), errors="ignore")


def _only_layer(path: str | Path, source: Any, encoding: str | None, layer: Layer | None) -> Any:
    import pyogrio

    layers = {place: name for place, (name, kind) in enumerate(pyogrio.list_layers(source)) if kind}
    names = ", ".join(layers.values())
    if layer and layer.name:
        layers = {place: name for place, name in layers.items() if name.casefold() == layer.name.casefold()}
        if not layers:
            raise OptionError("sheet", f"{path} has no such layer. Give one of: {names}.")
    if len(layers) > 1:
        remedy = (
            f"Name the one you mean with {mention('sheet')}" if layer else "Save the one you mean in a file of its own"
        )
        raise InputError(f"{path}: it has the layers {names}. {remedy}.")
    is_shapefile = str(source).lower().endswith(".shp")
    return pyogrio.read_dataframe(source, layer=min(layers, default=0), encoding=encoding if is_shapefile else None)


def read_vector(
    path: str | Path,
    crs: str | None = None,
    encoding: str | None = None,
    keeps_stray_shapes: bool = False,
    layer: Layer | None = None,
) -> Any:
    """The file's shapes, as a GeoDataFrame with a coordinate system. `crs` is for a file that declares none.

    With `keeps_stray_shapes`, the caller deals with a few shapes whose numbers are not degrees.
    """
    import geopandas
    import pyogrio

    if not Path(path).exists():
        raise InputError(f"{path}: there is no such file. Check the path.")
    note_inputs(*vector_files(path))
    if _is_packed_text(path):
        check_unpacked_size(path)
    try:
        source = _source(path)
        check_gdal_can_name(source if isinstance(source, str | Path) else "")
        frame = _all_layers(source) if holds_mixed_shapes(path) else _only_layer(path, source, encoding, layer)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, OSError):
        raise InputError(f"{path}: this is not a whole vector file. Save it as GeoPackage or GeoJSON.") from None
    if not isinstance(frame, geopandas.GeoDataFrame) or frame.geometry.isna().all():
        raise InputError(f"{path}: it holds no shapes. Check the file in a GIS.")
    if frame.crs is None and crs is None:
        raise InputError(f"{path}: it has no coordinate system. Assign one (a shapefile needs its .prj file).")
    # GeoJSON counts as degrees unless it says otherwise, whatever its numbers are.
    if crs and (frame.crs is None or _is_beyond_degrees(frame, keeps_stray_shapes)):
        frame = frame.set_crs(crs, allow_override=True)
    if _is_beyond_degrees(frame, keeps_stray_shapes):
        raise InputError(f"{path}: its coordinates are not degrees, though it says so. Save it again in EPSG:4326.")
    if shapeless := int(frame.geometry.isna().sum()):
        warn(f"{path}: {shapeless} of its {len(frame)} features have no shape, or a damaged one. Check it in a GIS.")
    return frame.set_geometry(frame.geometry.force_2d())


def _is_beyond_degrees(frame: Any, mostly: bool) -> bool:
    if not frame.crs.is_geographic:
        return False
    is_beyond = frame.geometry.bounds.dropna().abs().max(axis="columns") > 540
    return bool(is_beyond.mean() > 0.5 if mostly else is_beyond.any())
