"""Find and open raster files, without reading their cells."""

import glob
import math
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import rasterio
from affine import Affine
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.runtime.file_system import check_gdal_can_name
from rfcoverage.runtime.inputs import Stamps, check_unchanged, note_inputs, stamps_of
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.shell import shell_command
from rfcoverage.terrain.conversion import converted
from rfcoverage.terrain.plane import Plane
from rfcoverage.terrain.raster_files import RasterFiles, raster_files

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
_SUFFIXES = (
    ".tif",
    ".tiff",
    ".hgt",
    ".zip",
    ".hgt.gz",
    ".asc",
    ".bil",
    ".flt",
    ".img",
    ".dem",
    ".nc",
    ".dt0",
    ".dt1",
    ".dt2",
    *(".xyz", ".xyz.gz", ".sdf", ".sdf.gz", ".sdf.bz2"),
)
_SITE_EAST_AND_NORTH_KM = np.array([0, 0.1, 0]), np.array([0, 0, 0.1])


@dataclass(frozen=True)
class Tile:
    path: str
    crs_wkt: str
    transform: Affine
    width: int
    height: int
    dtype: str
    nodata: float | None
    masked: bool
    scale: float
    offset: float
    unit: str
    is_picture: bool
    files: tuple[str, ...]
    are_all_files_known: bool
    stamps: Stamps = field(compare=False)  # of those files, when it was described
    alpha_band: int | None = None
    is_above_ellipsoid: bool = False
    # For a download that is held in part: fetches some rows and columns, as thinned, before they are read.
    fetch: Callable[["Tile", range, range], None] | None = field(default=None, compare=False)
    every: int = 1  # only one cell in so many each way is read
    uses_overviews: bool = True  # for that, if it has them; they are quick, but may hold averages

    def thinned(self, every: int, uses_overviews: bool) -> "Tile":
        a, b, c, d, e, f = self.transform[:6]
        every = min(every, self.width, self.height)
        transform = Affine(a * every, b * every, c, d * every, e * every, f)
        width, height = self.width // every, self.height // every
        return replace(
            self, transform=transform, width=width, height=height, every=every, uses_overviews=uses_overviews
        )


class Found(NamedTuple):
    path: str  # as GDAL opens it
    archive: str | None
    is_named: bool  # by itself, and not as part of a folder, a pattern or an archive


def apply_affine(transform: Affine, x: Any, y: Any) -> tuple[Any, Any]:
    return transform.a * x + transform.b * y + transform.c, transform.d * x + transform.e * y + transform.f


def cell_sides_m(crs_wkt: str, transform: Affine, plane: Plane) -> tuple[float, float]:
    """The ground size of a raster's cells at a site. NaN if its coordinate system does not reach there."""
    return _cell_sides_m(crs_wkt, transform.a, transform.b, transform.d, transform.e, plane)


@lru_cache(maxsize=256)  # the tiles of a set, and the steps of one prediction, all ask the same
def _cell_sides_m(crs_wkt: str, a: float, b: float, d: float, e: float, plane: Plane) -> tuple[float, float]:
    x, y = (axis.tolist() for axis in plane.to_crs(crs_wkt, *_SITE_EAST_AND_NORTH_KM))
    to_cells = ~Affine(a, b, 0, d, e, 0)
    columns, rows = zip(*(apply_affine(to_cells, x[at] - x[0], y[at] - y[0]) for at in (1, 2)), strict=True)
    across, down = math.hypot(*columns), math.hypot(*rows)
    return (100 / across, 100 / down) if math.isfinite(across + down) else (math.nan, math.nan)


def _is_of_a_known_format(path: str) -> bool:
    """By its name. GDAL does not recognise such a file if it has lost its start, or an .hgt if it has lost its end."""
    return path.lower().endswith((".tif", ".tiff", ".hgt", ".hgt.gz", ".img", ".nc", ".dt0", ".dt1", ".dt2"))


@contextmanager
def open_raster(path: str, **options: str) -> Iterator[Any]:
    check_gdal_can_name(path)
    try:
        with rasterio.Env(GDAL_CACHEMAX=32_000_000), rasterio.open(path, **options) as dataset:
            yield dataset
    except RasterioError as error:
        cause = str(error.__cause__ or error).strip().rstrip(".")
        if "not recognized as" in cause and not _is_of_a_known_format(path):
            raise InputError(
                f"{path}: it is not a raster in any format that we can read. If it is one, export it as a GeoTIFF."
            ) from None
        raise InputError(f"{path}: it is damaged, cut short or not a raster ({cause}). Get a whole copy.") from None


@contextmanager
def open_tile(tile: Tile) -> Iterator[Any]:
    """For its cells. If its files are no longer those that were described, what was read is refused."""
    options = {} if tile.uses_overviews else {"OVERVIEW_LEVEL": "NONE"}
    try:
        with open_raster(tile.path, **options) as dataset:
            yield dataset
    finally:
        check_unchanged(tile.stamps)


def hidden_cells(dataset: Any, tile: Tile, **part: Any) -> Any:
    """By the file's mask or alpha band, or None if it has neither. GDAL makes a mask only of a whole-numbered alpha."""
    if tile.alpha_band:
        return ~(dataset.read(tile.alpha_band, **part) > 0)
    return dataset.read_masks(1, **part) == 0 if tile.masked else None


def as_list(paths: Paths) -> list[str]:
    return [os.fspath(paths)] if isinstance(paths, str | os.PathLike) else [os.fspath(path) for path in paths]


def _is_raster(name: str) -> bool:
    return name.lower().endswith(_SUFFIXES) and not Path(name).name.startswith(".")


def _matches(pattern: Path) -> list[str]:
    """Folders that exist are taken as they are spelt, even with brackets in their names."""
    folder = next((parent for parent in pattern.parents if parent.is_dir()), None)
    if folder is None:
        return []
    rest = str(pattern.relative_to(folder))
    return sorted(str(folder / name) for name in glob.glob(rest, root_dir=folder, recursive=True))  # noqa: PTH207


def _files(given: str, option: str) -> list[str]:
    path = Path(given).expanduser()
    if path.is_dir() and not (path / "hdr.adf").exists():
        for pattern in ("*", "**/*"):
            if found := sorted(
                str(child) for child in path.glob(pattern) if _is_raster(child.name) and child.is_file()
            ):
                return found
        raise OptionError(option, f"the folder {given} holds no rasters. Name the files themselves.")
    if path.exists():
        return [str(path)]
    if found := _matches(path):
        return [name for name in found if _is_raster(name)] or found
    raise OptionError(option, f"there is no file {given}. Check the path.")


def _unpacked(path: str) -> list[str]:
    """GDAL's names for the rasters in a file."""
    if plain := converted(path):
        return [plain]
    if path.lower().endswith(".gz"):
        return [f"/vsigzip/{Path(path).resolve()}"]
    if not path.lower().endswith(".zip"):
        return [path]
    try:
        with zipfile.ZipFile(path) as archive:
            members = sorted(filter(_is_raster, archive.namelist()))
    except zipfile.BadZipFile:
        raise InputError(f"{path}: the archive is damaged or cut short. Get a whole copy.") from None
    if not members:
        raise InputError(
            f"{path}: the archive holds no raster or shapes that we know by name. Unpack it, and name the file."
        )
    return [converted(path, member) or f"/vsizip/{{{Path(path).resolve()}}}/{member}" for member in members]


def _crs_wkt(path: str, data: Any, crs: str | None, crs_option: str | None) -> str:
    """The file's own system, or else `crs`."""
    if data.transform.is_identity:
        raise InputError(
            f"{path}: it is not placed on the earth. Keep its world file (such as .tfw) beside it, or export it again "
            "as a GeoTIFF."
        )
    could_be_degrees = max(abs(data.bounds.top), abs(data.bounds.bottom)) <= 100 and abs(data.bounds.left) <= 400
    if data.crs and data.crs.is_geographic and not could_be_degrees:
        fault = (
            f"{path}: it says that it is in degrees, but it lies at {data.bounds.left:,.0f}, {data.bounds.top:,.0f}."
        )
        if crs is None:
            remedy = (
                mention(crs_option, "EPSG:CODE") if crs_option else "`gdal_translate -a_srs EPSG:CODE FILE new.tif`"
            )
            raise InputError(f"{fault} Say which system it is really in, as with {remedy}.")
        warn(f"{fault} That is impossible, so {crs} was used.")
    elif data.crs and (data.crs.is_geographic or data.crs.is_projected):
        declared = data.crs.to_wkt(version="WKT2_2019")
        if crs and crs_option and not pyproj.CRS(declared).to_2d().equals(crs, ignore_axis_order=True):
            warn(f"{mention(crs_option)} was not applied to files that declare a coordinate system of their own.")
        return str(declared)
    if crs is None:
        system = "EPSG:4326" if could_be_degrees else "EPSG:CODE"
        remedy = mention(crs_option, system) if crs_option else f"`gdal_translate -a_srs {system} FILE new.tif`"
        raise InputError(f"{path}: it has no coordinate system. Say which it is in, as with {remedy}.")
    if crs_option and pyproj.CRS(crs).is_geographic and not could_be_degrees:
        raise InputError(
            f"{path}: its coordinates are not degrees. Give {mention(crs_option)} the projected system it is in."
        )
    return pyproj.CRS(crs).to_wkt()


def _of_files_only(stamps: Stamps) -> Stamps:
    """An ArcInfo grid is a folder, which changes whenever a program leaves a note in it."""
    return {path: stamp for path, stamp in stamps.items() if not Path(path).is_dir()}


def _check_type_is_understood(path: str, data: Any) -> None:
    """GDAL ignores the `datatype` of a .hdr file, and would read floats as whole numbers."""
    headers = [name for name in data.files if name.lower().endswith(".hdr") and Path(name).is_file()]
    for header in headers if data.driver == "EHdr" and data.dtypes[0] in ("int32", "uint32") else ():
        if re.search(rb"datatype\s+R32", Path(header).read_bytes(), re.IGNORECASE):
            raise InputError(
                f"{path}: {header} says `datatype R32`, which GDAL ignores. Add the line `pixeltype float` to it."
            )


def _vertical_axis(crs_wkt: str) -> tuple[str, str]:
    """Its direction and its name, or blanks."""
    axes = (axis for axis in _system(crs_wkt).axis_info if axis.direction in ("up", "down"))
    return next(((axis.direction, axis.name.lower()) for axis in axes), ("", ""))


@lru_cache(maxsize=64)
def _system(crs_wkt: str) -> pyproj.CRS:
    return pyproj.CRS(crs_wkt)


def describe(path: str, archive: str | None = None, crs: str | None = None, crs_option: str | None = None) -> Tile:
    """`crs` is for a file that declares none, and `crs_option` is the option that gives it."""
    before_opening = stamps_of([archive or path])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        with open_raster(path) as data:
            if not data.count:
                extract = shell_command(["gdal_translate", next(iter(data.subdatasets), "NAME"), "new.tif"])
                raise InputError(f"{path}: it holds several datasets. Extract the one you mean, as with `{extract}`.")
            files, are_all_files_known = RasterFiles((archive,), True) if archive else raster_files(data)
            note_inputs(*filter(os.path.isfile, files))
            _check_type_is_understood(path, data)
            crs_wkt = _crs_wkt(path, data, crs, crs_option)
            direction, vertical_name = _vertical_axis(crs_wkt)
            sign = -1 if direction == "down" else 1
            alphas = [band for band, kind in enumerate(data.colorinterp, 1) if kind == ColorInterp.alpha and band > 1]
            return Tile(
                path=path,
                crs_wkt=crs_wkt,
                transform=data.transform,
                width=data.width,
                height=data.height,
                dtype=data.dtypes[0],
                nodata=data.nodata,
                masked=MaskFlags.per_dataset in data.mask_flag_enums[0],
                scale=sign * data.scales[0],
                offset=sign * data.offsets[0],
                unit=data.units[0] or "",
                is_picture=data.count >= 3,
                files=files,
                are_all_files_known=are_all_files_known,
                stamps=_of_files_only({**stamps_of(files), **before_opening}),
                alpha_band=next(iter(alphas), None),
                is_above_ellipsoid="ellipsoid" in vertical_name,
            )


def find_rasters(paths: Paths, option: str) -> list[Found]:
    """In files, folders or glob patterns, in the order given."""
    found = []
    for given in as_list(paths):
        for file in _files(given, option):
            note_inputs(*filter(os.path.isfile, [file]))
            names = _unpacked(file)
            is_named = len(names) == 1 and Path(file) == Path(given).expanduser()
            found += [Found(name, None if name == file else file, is_named) for name in names]
    if not found:
        raise OptionError(option, "no file is named. Give at least one.")
    return found


def open_tiles(paths: Paths, option: str, crs: str | None = None, crs_option: str | None = None) -> list[Tile]:
    return [describe(found.path, found.archive, crs, crs_option) for found in find_rasters(paths, option)]
