"""Where some rasters lie, and their cells in parts: all of them, or an even sample of a great many."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyproj

from rfcoverage.errors import InputError
from rfcoverage.runtime.compiled import Array
from rfcoverage.terrain.cells import Decoder, read_cells
from rfcoverage.terrain.tiles import Tile, apply_affine

MOST_CELLS_READ = 40_000_000  # more than this are sampled
_MOST_FILES_READ = 500
_CELLS_AT_ONCE = 2_000_000
_SAMPLES = 300
_SAMPLE_SHAPE = (32, 1024)  # few rows, since many files can only be unpacked a whole row at a time
_GOLDEN_SHARE = (math.sqrt(5) - 1) / 2  # its multiples spread evenly, and never fall into step with rows or tiles
_POINTS_ON_A_SIDE = 21
_EARTH = pyproj.Geod(ellps="WGS84")

Part = tuple[Tile, range, range]  # rows and columns


@dataclass(frozen=True)
class RasterFacts:
    """If `west_deg` is greater than `east_deg`, the extent crosses the antimeridian."""

    west_deg: float
    south_deg: float
    east_deg: float
    north_deg: float
    coordinate_systems: tuple[str, ...]
    cell_sizes_m: tuple[tuple[float, float], ...]  # across and down, of one file of each kind; the finest first
    cell_count: int
    file_count: int
    cells_read: int
    is_sample: bool

    def _layout_lines(self) -> list[str]:
        sizes = "; ".join(f"{across_m:g} by {down_m:g} m" for across_m, down_m in self.cell_sizes_m)
        files = "1 file" if self.file_count == 1 else f"{self.file_count:,} files"
        lines = [
            f"Extent: latitude {self.south_deg:.4f}° to {self.north_deg:.4f}°, "
            f"longitude {self.west_deg:.4f}° to {self.east_deg:.4f}°",
            f"Coordinate system: {'; '.join(self.coordinate_systems)}",
            f"Cells: {self.cell_count:,} in {files}, each {sizes}",
        ]
        if self.is_sample:
            lines.append(f"The figures below come from an even sample of {self.cells_read:,} cells.")
        return lines


def _system_name(crs_wkt: str) -> str:
    system = pyproj.CRS(crs_wkt)
    code = system.to_authority(min_confidence=90)
    return f"{system.name} ({':'.join(code)})" if code else system.name


def _outline_deg(tile: Tile, to_degrees: pyproj.Transformer) -> tuple[float, float, float, float]:
    """West, south, east and north, with east above west even if that takes it past 180°."""
    shares = np.linspace(0, 1, _POINTS_ON_A_SIDE)
    columns, rows = np.meshgrid(shares * tile.width, shares * tile.height)
    lon, lat = to_degrees.transform(*apply_affine(tile.transform, columns.ravel(), rows.ravel()))
    is_on_earth = np.isfinite(lon) & np.isfinite(lat)
    if not is_on_earth.any():
        raise InputError(f"{tile.path}: its coordinate system places it off the earth. Check that system.")
    lon, lat = lon[is_on_earth], lat[is_on_earth]
    if np.ptp(lon) > 180 > np.ptp(lon % 360):
        lon = lon % 360
    return float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())


def _west_and_east_deg(wests_deg: Array, easts_deg: Array) -> tuple[float, float]:
    """The narrower of the two ways to span them: across Greenwich or across the antimeridian."""
    spans = []
    for start_deg in (-180, 0):
        turns_deg = 360 * np.floor(((wests_deg + easts_deg) / 2 - start_deg) / 360)
        spans.append((float((wests_deg - turns_deg).min()), float((easts_deg - turns_deg).max())))
    west_deg, east_deg = min(spans, key=lambda span: round(span[1] - span[0], 6))
    if east_deg - west_deg >= 360:
        return -180.0, 180.0
    return (west_deg + 180) % 360 - 180, 180 - (180 - east_deg) % 360


def _cell_size_m(tile: Tile, to_degrees: pyproj.Transformer) -> tuple[float, float]:
    """On the ground, at its middle."""
    columns, rows = tile.width / 2 + np.array([0, 1, 0]), tile.height / 2 + np.array([0, 0, 1])
    lon, lat = to_degrees.transform(*apply_affine(tile.transform, columns, rows))
    across_m, down_m = (float(f"{_EARTH.inv(lon[0], lat[0], lon[end], lat[end])[2]:.3g}") for end in (1, 2))
    return across_m, down_m


def _cell_count(tiles: Sequence[Tile]) -> int:
    return sum(tile.width * tile.height for tile in tiles)


def _blocks(tile: Tile, shape: tuple[int, int]) -> tuple[int, int]:
    """How many there are down and across."""
    return math.ceil(tile.height / shape[0]), math.ceil(tile.width / shape[1])


def _block(tile: Tile, shape: tuple[int, int], place: int) -> Part:
    down, across = divmod(place, _blocks(tile, shape)[1])
    height, width = shape
    return tile, range(tile.height)[down * height :][:height], range(tile.width)[across * width :][:width]


def _parts(tiles: Sequence[Tile]) -> list[Part]:
    if _cell_count(tiles) <= MOST_CELLS_READ and len(tiles) <= _MOST_FILES_READ:
        shapes = [(max(1, _CELLS_AT_ONCE // tile.width), min(tile.width, _CELLS_AT_ONCE)) for tile in tiles]
        return [
            _block(tile, shape, place)
            for tile, shape in zip(tiles, shapes, strict=True)
            for place in range(math.prod(_blocks(tile, shape)))
        ]
    starts = np.cumsum([0, *(math.prod(_blocks(tile, _SAMPLE_SHAPE)) for tile in tiles)])
    turns = np.arange(_SAMPLES)
    places = np.unique(((turns + turns * _GOLDEN_SHARE % 1) / _SAMPLES * starts[-1]).astype(np.int64))
    owners = np.searchsorted(starts, places, side="right") - 1
    return [
        _block(tiles[owner], _SAMPLE_SHAPE, int(place - starts[owner]))
        for owner, place in zip(owners, places, strict=True)
    ]


def values_in_parts(tiles: Sequence[Tile], decode: Decoder) -> Iterator[Array]:
    """As floats, with NaN for no data."""
    return (read_cells(*part, decode, np.float32) for part in _parts(tiles))


def layout_of(tiles: Sequence[Tile]) -> RasterFacts:
    systems = dict.fromkeys(tile.crs_wkt for tile in tiles)
    to_degrees = {wkt: pyproj.Transformer.from_crs(wkt, "EPSG:4326", always_xy=True) for wkt in systems}
    wests, souths, easts, norths = np.array([_outline_deg(tile, to_degrees[tile.crs_wkt]) for tile in tiles]).T
    west_deg, east_deg = _west_and_east_deg(wests, easts)
    kinds = {(tile.crs_wkt, f"{tile.transform.a:.4g} {tile.transform.e:.4g}"): tile for tile in tiles}
    sizes_m = {_cell_size_m(tile, to_degrees[tile.crs_wkt]) for tile in kinds.values()}
    cells_read = sum(len(rows) * len(columns) for _, rows, columns in _parts(tiles))
    return RasterFacts(
        west_deg=round(west_deg, 6),
        south_deg=round(max(float(souths.min()), -90.0), 6),
        east_deg=round(east_deg, 6),
        north_deg=round(min(float(norths.max()), 90.0), 6),
        coordinate_systems=tuple(dict.fromkeys(map(_system_name, systems))),
        cell_sizes_m=tuple(sorted((size for size in sizes_m if math.isfinite(sum(size))), key=math.prod)),
        cell_count=_cell_count(tiles),
        file_count=len(tiles),
        cells_read=cells_read,
        is_sample=cells_read < _cell_count(tiles),
    )


@dataclass
class Tally:
    """Of the values that were read."""

    cells: int = 0
    voids: int = 0
    lowest: float = math.inf
    highest: float = -math.inf

    def add(self, values: Array) -> None:
        self.cells += values.size
        self.voids += int(np.isnan(values).sum())
        self.lowest = float(np.fmin.reduce(values, axis=None, initial=self.lowest))
        self.highest = float(np.fmax.reduce(values, axis=None, initial=self.highest))

    @property
    def span(self) -> tuple[float, float] | None:
        return (round(self.lowest, 2), round(self.highest, 2)) if self.voids < self.cells else None

    @property
    def void_percent(self) -> float:
        return 100 * self.voids / self.cells
