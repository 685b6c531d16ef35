"""Cloud-optimised GeoTIFFs."""

import json
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from rfcoverage.export.gdal_failures import failures_as_os_errors
from rfcoverage.export.layers import Raster
from rfcoverage.runtime.disk_arrays import is_on_disk, window_of
from rfcoverage.runtime.file_system import printable
from rfcoverage.runtime.version import __version__

_BLOCK = 512
_GDAL_TYPES = {"float32": "Float32", "uint8": "Byte", "uint16": "UInt16"}


def _describe(dataset: Any, raster: Raster, settings: Mapping[str, Any]) -> None:
    dataset.crs, dataset.transform, dataset.nodata = raster.grid.crs_wkt, raster.grid.transform, raster.nodata
    dataset.set_band_description(1, raster.title)
    dataset.set_band_unit(1, raster.unit)
    tags = {name: printable(value) if isinstance(value, str) else json.dumps(value) for name, value in settings.items()}
    dataset.update_tags(TIFFTAG_SOFTWARE=f"rfcoverage {__version__}", **{k: v for k, v in tags.items() if v != "null"})
    if raster.classes:
        dataset.update_tags(1, **{f"class_{code}": name for code, name in raster.classes.items()})
        dataset.write_colormap(1, {code: (*bytes.fromhex(raster.colour_of(code)[1:]), 255) for code in raster.classes})


def _check_whole(path: Path) -> None:
    """GDAL does not report every failed write. The last block of the full image is the end of the file."""
    with rasterio.open(path, GEOREF_SOURCES="NONE") as written:  # looking its coordinate system up would take longer
        written.read(1, window=((written.height - 1, written.height), (written.width - 1, written.width)))
        last = f"{(written.width - 1) // _BLOCK}_{(written.height - 1) // _BLOCK}"
        if not written.get_tag_item(f"BLOCK_OFFSET_{last}", "TIFF", 1):
            raise RasterioError("the file is incomplete")


@contextmanager
def _as_dataset(raster: Raster, beside: Path) -> Iterator[Any]:
    """GDAL reads an array where it lies. One that is mapped from disk goes by strips, or it would all be paged in."""
    values = raster.values
    height, width = values.shape
    if not is_on_disk(values):
        values = np.ascontiguousarray(values)
        layout = f"PIXELS={width},LINES={height},DATATYPE={_GDAL_TYPES[values.dtype.name]}"
        with rasterio.open(f"MEM:::DATAPOINTER={values.ctypes.data:#x},{layout}", "r+") as dataset:
            yield dataset
        return
    plain = beside.with_name(f"{beside.name}.plain")
    blocks = {"tiled": True, "blockxsize": _BLOCK, "blockysize": _BLOCK, "bigtiff": "IF_SAFER"}
    with rasterio.open(plain, "w", "GTiff", width, height, 1, dtype=values.dtype, **blocks) as dataset:
        for rows, columns in (window.toslices() for _, window in dataset.block_windows(1)):
            dataset.write(window_of(values, rows, columns), 1, window=Window.from_slices(rows, columns))
    with rasterio.open(plain, "r+") as dataset:
        yield dataset
    plain.unlink()


def write_geotiff(path: Path, raster: Raster, settings: Mapping[str, Any], threads: int) -> None:
    with (
        failures_as_os_errors(path),
        warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
        rasterio.Env(GDAL_MEM_ENABLE_OPEN="YES", GDAL_CACHEMAX=64_000_000, COG_TMP_COMPRESSION="NONE"),
    ):
        with _as_dataset(raster, path) as source:
            _describe(source, raster, settings)
            rasterio.shutil.copy(
                source,
                path,
                driver="COG",
                blocksize=_BLOCK,
                compress="DEFLATE",
                level=1,
                predictor="NO" if raster.classes else "YES",
                resampling="NEAREST",
                num_threads=threads,
                bigtiff="IF_SAFER",
            )
        _check_whole(path)
