"""Vector files: GeoJSON, GeoPackage, shapefiles and whatever else GDAL reads."""

import io
from pathlib import Path
from typing import Any

from rfcoverage.errors import InputError, warn
from rfcoverage.text.decoding import read_text


def read_vector(path: str | Path) -> Any:
    """The file's only layer, as a GeoDataFrame with a coordinate system."""
    import geopandas
    import pyogrio

    if not Path(path).exists():
        raise InputError(f"{path}: there is no such file. Check the path.")
    source: Any = path
    try:
        if Path(path).suffix.lower() in (".geojson", ".json"):
            source = io.BytesIO(read_text(path, has_names=True).encode())
        elif len(layers := [name for name, kind in pyogrio.list_layers(path) if kind]) > 1:
            raise InputError(
                f"{path}: it has the layers {', '.join(layers)}. Save the one you mean in a file of its own."
            )
        frame = geopandas.read_file(source)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError):
        raise InputError(f"{path}: this is not a whole vector file. Save it as GeoPackage or GeoJSON.") from None
    if not isinstance(frame, geopandas.GeoDataFrame) or frame.geometry.isna().all():
        raise InputError(f"{path}: it holds no shapes. Check the file in a GIS.")
    if frame.crs is None:
        raise InputError(f"{path}: it has no coordinate system. Assign one (a shapefile needs its .prj file).")
    if frame.crs.is_geographic and abs(frame.total_bounds).max() > 400:
        raise InputError(f"{path}: its coordinates are not degrees, though it says so. Save it again in EPSG:4326.")
    if shapeless := int(frame.geometry.isna().sum()):
        warn(f"{path}: {shapeless} of its {len(frame)} features have no shape, or a damaged one. Check it in a GIS.")
    return frame
