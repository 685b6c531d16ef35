"""What a Python caller may give for each kind of option. None always means "not given".

Other libraries' objects are described by what they can do, so that none of those libraries is needed for a type check.
"""

import os
from collections.abc import Iterable, Sequence
from typing import Any, Protocol, runtime_checkable

from rfcoverage.options.option import Kind, Option


@runtime_checkable
class OpenRaster(Protocol):
    """An open rasterio dataset."""

    def read_masks(self) -> Any: ...


@runtime_checkable
class LabelledArray(Protocol):
    """An xarray DataArray, or a Dataset of one variable."""

    def isel(self) -> Any: ...


@runtime_checkable
class Frame(Protocol):
    """A pandas DataFrame or a GeoDataFrame."""

    def itertuples(self) -> Any: ...


class CoordinateSystem(Protocol):
    """A CRS of pyproj or rasterio."""

    def to_wkt(self) -> Any: ...


Number = float | str | None  # text may carry a unit, as "50 ft" does
Numbers = float | str | Iterable[float | str] | None
Count = int | None
Text = str | None
Texts = str | Iterable[str] | None
TextOrNumbers = str | Sequence[float] | None
Pair = Sequence[str] | None
Switch = bool | None
Crs = str | int | CoordinateSystem | None
File = str | os.PathLike[str] | None
Files = File | Iterable[str | os.PathLike[str]]
OneRaster = str | os.PathLike[str] | OpenRaster | LabelledArray
Raster = OneRaster | None
Rasters = OneRaster | Iterable[OneRaster] | None
Table = File | Frame
RasterOrShapes = Raster | Frame

_ONE: dict[Kind, Any] = {
    "count": Count,
    "text": Text,
    "text or numbers": TextOrNumbers,
    "encoding": Text,
    "crs": Crs,
    "pair": Pair,
    "switch": Switch,
    "path": File,
    "raster": Raster,
    "table": Table,
    "shapes": Table,
    "raster or shapes": RasterOrShapes,
}
_MANY = {Number: Numbers, Text: Texts, Raster: Rasters, File: Files}


def python_type(option: Option) -> Any:
    one = _ONE.get(option.kind, Number)
    return _MANY[one] if option.many else one
