"""What a run would make of rasters of terrain or clutter."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from rasterio.enums import ColorInterp

from rfcoverage.errors import InputError, Note, OptionError, mention
from rfcoverage.inspection.raster_survey import RasterFacts, Tally, layout_of, values_in_parts
from rfcoverage.models.clutter_heights import DENSE_URBAN_M, SUBURBAN_M, URBAN_OR_FOREST_M
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import warn, worded
from rfcoverage.settings.groups import TerrainSettings
from rfcoverage.terrain import clutter
from rfcoverage.terrain.clutter_advice import advice_for, scheme_pointed_to
from rfcoverage.terrain.download import WORLDCOVER
from rfcoverage.terrain.heights import declared_unit_m, decode_heights, missing_cells, name_of_unit
from rfcoverage.terrain.source import TerrainSource
from rfcoverage.terrain.tiles import Paths, Tile, as_list, find_rasters, open_raster, open_tiles

_MOST_CODES = 256  # a raster with more values holds no classes
_CLASS_BY_HEIGHT_M = {
    0.0: "open",
    SUBURBAN_M: "suburban",
    URBAN_OR_FOREST_M: "urban or forest",
    DENSE_URBAN_M: "dense urban",
}
_NO_DATA = "no data"
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".json", ".geojson", ".kml", ".kmz", ".gpx", ".xml")
_RASTER_SUFFIXES = (".tif", ".tiff", ".hgt", ".img", ".vrt", ".asc", ".bil", ".flt", ".dem", ".xyz", ".sdf")
_GLANCE_CELLS = 500  # each way


def _voids_text(percent: float) -> str:
    return "none" if not percent else f"{percent:.3g} % of the cells"


def _heights_text(range_m: tuple[float, float] | None) -> str:
    return f"{range_m[0]:,g} to {range_m[1]:,g} m" if range_m else "none, since every cell that was read is void"


@dataclass(frozen=True)
class TerrainFacts(RasterFacts):
    height_units: tuple[tuple[str, str], ...]  # each unit, and whether it was given, declared or assumed
    height_range_m: tuple[float, float] | None
    void_percent: float

    def lines(self) -> list[str]:
        origins = {
            "given": "as given",
            "declared": "as the file declares",
            "assumed": "assumed, since none is declared",
        }
        units = "; ".join(f"{unit}, {origins[origin]}" for unit, origin in self.height_units)
        return [
            *self._layout_lines(),
            f"Unit of heights: {units}",
            f"Heights: {_heights_text(self.height_range_m)}",
            f"Voids: {_voids_text(self.void_percent)}",
        ]


@dataclass(frozen=True)
class ClutterCode:
    code: int
    percent: float  # of all cells
    clutter_class: str | None  # of ITU-R P.1812, under a built-in scheme
    height_m: float | None  # None if no scheme gives one

    def line(self, has_scheme: bool) -> str:
        height = "" if self.height_m is None else f"{self.height_m:g} m"
        meaning = ", ".join(filter(None, (height, self.clutter_class))) or ("not in the scheme" if has_scheme else "")
        return f"  {self.code:>5}  {self.percent:6.2f} %  {meaning}".rstrip()


@dataclass(frozen=True)
class ClutterFacts(RasterFacts):
    scheme: str | None
    codes: tuple[ClutterCode, ...]  # empty if it holds heights
    value_range: tuple[float, float] | None  # in metres under the scheme `heights`, and otherwise as stored
    void_percent: float
    fitting_schemes: tuple[str, ...]  # the built-in ones that have all of its codes
    missing: str | None  # what the user must settle before a run can use it

    def lines(self) -> list[str]:
        lines = [*self._layout_lines(), f"Scheme: {self.scheme or 'none given'}"]
        if self.codes:
            lines += ["Codes:", *(code.line(bool(self.scheme)) for code in self.codes)]
        elif self.scheme == "heights":
            lines.append(f"Clutter heights: {_heights_text(self.value_range)}")
        elif self.value_range:
            lines.append(f"Values: {self.value_range[0]:,g} to {self.value_range[1]:,g}, which are not class codes")
        lines.append(f"Voids: {_voids_text(self.void_percent)}")
        if self.missing and self.fitting_schemes:
            lines.append(f"Schemes that have all of its codes: {', '.join(self.fitting_schemes)}")
        if self.missing:
            lines.append(f"Still to settle: {self.missing}")
        return lines


def _nothing_to_inspect(option: str, name: str) -> OptionError:
    return OptionError(option, f"{name} is downloaded for each map, so it has no file to inspect. Name a file.")


def _height_unit(tile: Tile, given: str | None) -> tuple[str, str]:
    if given:
        return given, "given"
    unit_m = declared_unit_m(tile)
    return (name_of_unit(unit_m), "declared") if unit_m else ("m", "assumed")


def describe_terrain(settings: TerrainSettings) -> TerrainFacts:
    """The heights of `dem`, before any void is filled. What a run would refuse or warn of, this does too."""
    source = TerrainSource(settings)
    if source.dem.dataset:
        raise _nothing_to_inspect("dem", source.dem.dataset.name)
    for note in source.notes:
        warn(note)
    tiles, tally = source.dem.files, Tally()
    decode = partial(
        decode_heights, units=settings.dem_units, keep_depths=bool(settings.zones), nodata=settings.dem_nodata
    )
    for heights_m in values_in_parts(tiles, decode):
        tally.add(heights_m + (settings.dem_offset_m or 0.0))
    return TerrainFacts(
        **vars(layout_of(tiles)),
        height_units=tuple(dict.fromkeys(_height_unit(tile, settings.dem_units) for tile in tiles)),
        height_range_m=tally.span,
        void_percent=tally.void_percent,
    )


def _as_stored(tile: Tile, stored: Array) -> Array:
    return np.where(missing_cells(tile, stored), np.nan, stored).astype(np.float32)


def _count_codes(tiles: Sequence[Tile], tally: Tally) -> Counter[int]:
    """Empty if the values are too many to be codes, or not whole."""
    counts: Counter[int] = Counter()
    are_codes = True
    for values in values_in_parts(tiles, _as_stored):
        tally.add(values)
        if are_codes:
            codes, cells = np.unique(values[~np.isnan(values)], return_counts=True)
            counts.update(dict(zip(codes.astype(int).tolist(), cells.tolist(), strict=True)))
            are_codes = len(counts) <= _MOST_CODES and bool((codes == np.floor(codes)).all())
    return counts if are_codes else Counter()


def _class_of(code: int, scheme: clutter.Scheme | None) -> str | None:
    if scheme is None or scheme.name not in clutter.SCHEMES:
        return None
    if code not in scheme.heights_m:
        return _NO_DATA if code in scheme.no_data_codes else None
    return "water" if code in clutter.WATER_CODES[scheme.name] else _CLASS_BY_HEIGHT_M.get(scheme.heights_m[code])


def _lacking(scheme: clutter.Scheme, codes: Counter[int]) -> list[int]:
    return sorted(codes.keys() - {*scheme.heights_m, *scheme.no_data_codes})


def _pointed_to(codes: set[float]) -> str | None:
    schemes = {name: (set(one.heights_m), set(one.no_data_codes)) for name, one in clutter.SCHEMES.items()}
    return scheme_pointed_to(codes, schemes)


def _missing(scheme: clutter.Scheme | None, counts: Counter[int], tally: Tally) -> str | None:
    if scheme is None:
        fault = f"{mention('clutter')} needs a scheme."
    elif lacking := _lacking(scheme, counts):
        fault = f"The scheme {scheme.name} has no code {', '.join(map(str, lacking))}."
    elif tally.span and not counts:
        fault = f"The scheme {scheme.name} is for codes."
    else:
        return None
    return worded(Note.of(f"{fault} {advice_for(_pointed_to(set(counts)))}"))


def _clutter_tiles(paths: Paths, crs: str | None) -> list[Tile]:
    if as_list(paths) == [WORLDCOVER.name]:
        raise _nothing_to_inspect("clutter", WORLDCOVER.name)
    tiles = open_tiles(paths, "clutter", crs, "clutter_crs")
    if picture := next((tile for tile in tiles if tile.is_picture), None):
        raise InputError(f"{picture.path}: it has colour bands, so it is a picture. Give a raster of class codes.")
    return tiles


def describe_clutter(paths: Paths, scheme: str | None, crs: str | None, nodata: Sequence[float] = ()) -> ClutterFacts:
    """The arguments are the options `clutter`, `clutter_scheme`, `clutter_crs` and `clutter_nodata`."""
    tiles, tally = _clutter_tiles(paths, crs), Tally()
    layout = vars(layout_of(tiles))
    if scheme and scheme.lower() == "heights":
        for heights_m in values_in_parts(tiles, partial(clutter.decode_clutter_heights, nodata=nodata)):
            tally.add(heights_m)
        return ClutterFacts(
            **layout,
            value_range=tally.span,
            void_percent=tally.void_percent,
            scheme="heights",
            codes=(),
            fitting_schemes=(),
            missing=None,
        )
    loaded = clutter.load_scheme(scheme) if scheme else None
    counts = _count_codes(tiles, tally)
    heights_m_by_code = loaded.heights_m if loaded else {}
    codes = [
        ClutterCode(code, 100 * cells / tally.cells, _class_of(code, loaded), heights_m_by_code.get(code))
        for code, cells in sorted(counts.items())
    ]
    return ClutterFacts(
        **layout,
        scheme=loaded.name if loaded else None,
        codes=tuple(codes),
        value_range=tally.span,
        void_percent=tally.void_percent + sum(code.percent for code in codes if code.clutter_class == _NO_DATA),
        fitting_schemes=tuple(name for name, one in clutter.SCHEMES.items() if counts and not _lacking(one, counts)),
        missing=_missing(loaded, counts, tally),
    )


def _kind_of(name: str) -> str | None:
    with warnings.catch_warnings(action="ignore"), open_raster(name) as raster:  # it need not be placed on the earth
        if raster.driver == "XYZ" and ".xyz" not in name.lower():  # GDAL takes many a table for a grid
            return None
        if not raster.count or raster.count >= 3 or raster.scales[0] != 1 or raster.units[0]:
            return "terrain"
        if raster.dtypes[0] in ("uint8", "int8") or raster.colorinterp[0] == ColorInterp.palette:
            return "clutter"
        top, left = (max(0, size - _GLANCE_CELLS) // 2 for size in (raster.height, raster.width))
        middle = raster.read(1, window=((top, top + _GLANCE_CELLS), (left, left + _GLANCE_CELLS)), masked=True)
    return "clutter" if _pointed_to(set(np.unique(middle.compressed()).tolist())) else "terrain"


def raster_kind(path: str | Path) -> str | None:
    """What a file, a folder or a pattern most likely holds: "terrain", "clutter", or None if it is no raster.

    Bytes, a palette and the codes of a built-in scheme mean clutter. A raster that is damaged counts as terrain, whose
    reader then says what is wrong with it.
    """
    name = str(path).lower()
    if name.endswith(_TABLE_SUFFIXES):
        return None
    try:
        return _kind_of(find_rasters([path], "dem")[0].path)
    except InputError:
        return "terrain" if name.endswith(_RASTER_SUFFIXES) and Path(path).is_file() else None
