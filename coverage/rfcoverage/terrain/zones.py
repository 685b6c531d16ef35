"""Radio-climatic zones (P.1812, Table 3), from a raster of codes or from a coastline."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from affine import Affine

from rfcoverage.errors import InputError, mention
from rfcoverage.formats.vectors import read_vector
from rfcoverage.models.paths import COASTAL_LAND, INLAND, SEA
from rfcoverage.runtime.compiled import Array
from rfcoverage.terrain.clutter import Scheme
from rfcoverage.terrain.plane import Bounds, Mesh, Plane, transformer, x_period
from rfcoverage.terrain.sampling import NEAR_SEA, NO_CLASS, Layers
from rfcoverage.terrain.tiles import Tile

COASTAL_REACH_KM = 50.0
SEA_FLOOR_M = -15.0  # polders lie above this
_REACH_CELL_KM = 0.25  # the 50 km limit is drawn to this accuracy
_COAST_CELL_KM = 0.025
_MOST_CELLS_ACROSS = 6000
FINEST_COAST_UP_TO_KM = _COAST_CELL_KM * _MOST_CELLS_ACROSS  # across
_CODES = Scheme("zones", dict.fromkeys((SEA, COASTAL_LAND, INLAND), 0.0))


def decode_zones(tile: Tile, stored: Array) -> Array:
    classes = _CODES.classes(tile, stored)
    if codes := _CODES.unknown_codes(tile, stored, classes):
        raise InputError(
            f"{tile.path}: {codes} is not a zone code. Use 1 for sea, 3 for coastal land and 4 for inland."
        )
    return _CODES.by_class(_CODES.heights_m, NO_CLASS).astype(np.uint8)[classes]


class Cells(NamedTuple):
    """A raster in a site's plane. Its rows run north."""

    west: int
    south: int
    columns: int
    rows: int
    side_km: float

    @classmethod
    def over(cls, bounds: Bounds, side_km: float, most_across: int = _MOST_CELLS_ACROSS) -> "Cells":
        across = bounds.side_km / side_km
        side_km *= 2 ** max(0, math.ceil(math.log2(across / most_across)))
        west, south, east, north = (math.floor(edge / side_km) for edge in bounds[:4])
        return cls(west - 1, south - 1, east - west + 3, north - south + 3, side_km)

    def centres_km(self) -> tuple[Array, Array]:
        east, north = self.west + 0.5 + np.arange(self.columns), self.south + 0.5 + np.arange(self.rows)
        return east * self.side_km, north * self.side_km

    def position(self, east_km: Array, north_km: Array) -> tuple[Array, Array]:
        """Column and row, with cell centres at whole numbers."""
        return east_km / self.side_km - self.west - 0.5, north_km / self.side_km - self.south - 0.5


def _within_reach(sea: Array, side_km: float) -> Array:
    """Spread the sea by a disc, as a convolution."""
    reach = math.ceil(COASTAL_REACH_KM / side_km)
    disc = np.hypot(*np.ogrid[-reach : reach + 1, -reach : reach + 1]) * side_km <= COASTAL_REACH_KM
    shape = [64 * math.ceil((size + 2 * reach) / 64) for size in sea.shape]
    spread = np.fft.irfft2(np.fft.rfft2(sea, shape) * np.fft.rfft2(disc, shape), shape)
    return spread[reach : reach + sea.shape[0], reach : reach + sea.shape[1]] > 0.5


def survey_bounds(bounds: Bounds) -> Bounds:
    """All the sea that can make land within `bounds` coastal lies within these."""
    return bounds.widened(COASTAL_REACH_KM)


def survey_cells(bounds: Bounds) -> Cells:
    return Cells.over(survey_bounds(bounds), _REACH_CELL_KM, 2000)


def derive_zones(
    bounds: Bounds,
    surveyed_sea: Array,
    find_sea: Callable[[Cells], Array] | None,
    coast_cell_km: float = _COAST_CELL_KM,
) -> Layers:
    """SEA, NEAR_SEA or INLAND, from the sea on the survey's cells.

    `find_sea` draws the coast on finer ones. Without it, the sea itself is left to the sampling kernel to find.
    """
    cells = coarse = survey_cells(bounds)
    codes = np.where(_within_reach(surveyed_sea, coarse.side_km), NEAR_SEA, INLAND).astype(np.uint8)
    if find_sea:
        cells = Cells.over(bounds, max(coast_cell_km, _COAST_CELL_KM))
        column, row = (np.rint(index).astype(int) for index in coarse.position(*cells.centres_km()))
        codes = np.ascontiguousarray(codes[row][:, column])
        codes[find_sea(cells)] = SEA
    mesh, window = Mesh.over(bounds), np.array([[0, cells.columns, cells.rows]], np.int64)
    return Layers(
        codes.ravel(), window, mesh.mapped(cells.position)[None], mesh.west_km, mesh.south_km, 1 / mesh.spacing_km
    )


class Coastline:
    """Polygons of land, or of sea."""

    def __init__(self, path: str) -> None:
        import shapely

        frame = read_vector(path)
        parts = shapely.get_parts(shapely.make_valid(frame.geometry.to_numpy()))
        parts = shapely.get_parts(parts[shapely.get_dimensions(parts) == 2])
        self.path, self._crs_wkt = path, frame.crs.to_wkt()
        self._polygons = parts[shapely.get_dimensions(parts) == 2]
        if not len(self._polygons):
            raise InputError(
                f"{path}: it has no polygons, and a line has no sea side. Give polygons of land or of sea."
            )

    def _in_plane(self, plane: Plane, cells: Cells) -> list[Any]:
        import shapely

        x, y = plane.to_crs(
            self._crs_wkt, *np.meshgrid(*(np.linspace(c[0] - 2, c[-1] + 2, 33) for c in cells.centres_km()))
        )
        x, y, period = x[np.isfinite(x)], y[np.isfinite(y)], x_period(self._crs_wkt)
        to_lonlat, shapes = transformer(self._crs_wkt, "EPSG:4326").transform, []
        for shift in (0, -period, period) if period else (0,):
            pieces = shapely.clip_by_rect(self._polygons, x.min() + shift, y.min(), x.max() + shift, y.max())
            pieces = shapely.segmentize(pieces[~shapely.is_empty(pieces)], np.ptp(y) / 200)
            shapes += list(
                shapely.transform(pieces, lambda x, y: plane.from_lonlat(*to_lonlat(x, y)), interleaved=False)
            )
        return shapes

    def inside(self, plane: Plane, cells: Cells) -> Array:
        from rasterio.features import rasterize

        shapes, side_km = self._in_plane(plane, cells), cells.side_km
        if not shapes:
            return np.zeros((cells.rows, cells.columns), bool)
        transform = Affine(side_km, 0, cells.west * side_km, 0, side_km, cells.south * side_km)
        return np.asarray(rasterize(shapes, (cells.rows, cells.columns), transform=transform, dtype="uint8").view(bool))

    def kind_from_heights(self, inside: Array, ground_m: Array) -> str:
        """Whether the polygons are land or sea. A DEM has the sea at or below zero, or leaves it out."""
        dry = ground_m > 0.5
        if dry.any() and abs((share := inside[dry].mean()) - 0.5) > 0.4:
            return "land" if share > 0.5 else "sea"
        raise InputError(
            f"{self.path}: the DEM does not show whether its polygons are land or sea. Say which with "
            f"{mention('zones_are')}."
        )
