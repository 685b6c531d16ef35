"""The azimuthal equidistant plane of a site, in which geodesics from the site are straight lines of true length.

Kernels never call pyproj. They interpolate meshes that tie this plane to each raster.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyproj

from rfcoverage.runtime.compiled import Array

WGS84 = pyproj.Geod(ellps="WGS84")
MESH_SPACING_KM = 0.5  # bilinear interpolation is then good to a centimetre
FINEST_MESH_UP_TO_KM = 700.0  # across; a wider mesh has its nodes further apart
REFINEMENT = 8  # one node in so many goes through pyproj


class Bounds(NamedTuple):
    west_km: float
    south_km: float
    east_km: float
    north_km: float
    drawn_as_km: float = 0.0  # meshes and coastlines are as coarse as those of a box this wide, or coarser

    @property
    def side_km(self) -> float:
        return max(self.east_km - self.west_km, self.north_km - self.south_km, self.drawn_as_km)

    @classmethod
    def around(cls, east_km: Array, north_km: Array) -> "Bounds":
        return cls(float(east_km.min()), float(north_km.min()), float(east_km.max()), float(north_km.max()))

    def widened(self, by_km: float) -> "Bounds":
        edges_km = self.west_km - by_km, self.south_km - by_km, self.east_km + by_km, self.north_km + by_km
        return Bounds(*edges_km, self.drawn_as_km and self.drawn_as_km + 2 * by_km)

    def hold(self, east_km: Array, north_km: Array) -> Array:
        is_between_sides = (east_km > self.west_km) & (east_km < self.east_km)
        return is_between_sides & (north_km > self.south_km) & (north_km < self.north_km)


def bounds_from_site(east_km: Array, north_km: Array) -> Bounds:
    """The box that holds every path from the site to these points."""
    return Bounds(
        min(0.0, float(east_km.min())),
        min(0.0, float(north_km.min())),
        max(0.0, float(east_km.max())),
        max(0.0, float(north_km.max())),
    )


class Plane(NamedTuple):
    lat: float
    lon: float

    def to_lonlat(self, east_km: Array, north_km: Array) -> tuple[Array, Array]:
        azimuth_deg, distance_m = np.degrees(np.arctan2(east_km, north_km)), 1000 * np.hypot(east_km, north_km)
        origin = np.full(np.shape(distance_m), self.lon), np.full(np.shape(distance_m), self.lat)
        lon, lat, _ = WGS84.fwd(*origin, azimuth_deg, distance_m)
        return np.asarray(lon), np.asarray(lat)

    def from_lonlat(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        azimuth_deg, _, distance_m = WGS84.inv(
            np.full(np.shape(lon), self.lon), np.full(np.shape(lon), self.lat), lon, lat
        )
        azimuth, distance_km = np.radians(azimuth_deg), np.asarray(distance_m) / 1000
        return distance_km * np.sin(azimuth), distance_km * np.cos(azimuth)

    def to_crs(self, crs_wkt: str, east_km: Array, north_km: Array) -> tuple[Array, Array]:
        return self.lonlat_to_crs(crs_wkt, *self.to_lonlat(east_km, north_km))

    def lonlat_to_crs(self, crs_wkt: str, lon: Array, lat: Array) -> tuple[Array, Array]:
        """Map coordinates, continuous across the antimeridian."""
        project = transformer("EPSG:4326", crs_wkt).transform
        x, y = project(lon, lat)
        if period := x_period(crs_wkt):
            with np.errstate(invalid="ignore"):
                x = x - period * np.rint((x - project(self.lon, self.lat)[0]) / period)
        return x, y


@lru_cache(maxsize=64)
def transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(pyproj.CRS(source).to_2d(), pyproj.CRS(target).to_2d(), always_xy=True)


@lru_cache(maxsize=64)
def x_period(crs_wkt: str) -> float:
    """The change in x once round the earth, in a system that has an edge at a meridian. Otherwise 0."""
    crs = pyproj.CRS(crs_wkt).to_2d()
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    if crs.is_geographic:
        return round(2 * math.pi / crs.axis_info[0].unit_conversion_factor, 6)
    method = crs.coordinate_operation.method_name if crs.coordinate_operation else ""
    if method.startswith(("Mercator", "Popular Visualisation", "Equidistant Cylindrical", "Lambert Cylindrical")):
        x, _ = transformer("EPSG:4326", crs_wkt).transform([0, 1, 2, 3], [0, 0, 0, 0])
        return 360 * float(np.median(np.diff(x)))
    return 0.0


def _refine_rows(coarse: Array, factor: int, count: int) -> Array:
    """Cubic interpolation along the first axis, whose first and last two nodes lie outside the result."""
    cell, part = np.divmod(np.arange(count), factor)
    t = (part / factor).reshape(-1, 1, 1)
    fine = -t * (t - 1) * (t - 2) / 6 * coarse[cell]
    fine += (t + 1) * (t - 1) * (t - 2) / 2 * coarse[cell + 1]
    fine -= (t + 1) * t * (t - 2) / 2 * coarse[cell + 2]
    fine += (t + 1) * t * (t - 1) / 6 * coarse[cell + 3]
    return fine


def coarse_nodes(count: int, factor: int) -> Array:
    """Those from which so many nodes along one axis are refined."""
    return factor * np.arange(-1.0, (count - 1) // factor + 3)


@lru_cache(maxsize=256)
def refining_weights(count: int) -> Array:
    """The same interpolation as a matrix, with a row for each node and a column for each coarse one."""
    return _refine_rows(np.eye(len(coarse_nodes(count, REFINEMENT)))[..., None], REFINEMENT, count)[..., 0]


def smooth_mesh(
    mapping: Callable[[Array, Array], tuple[Array, Array]], columns: int, rows: int, factor: int = REFINEMENT
) -> Array:
    """A smooth mapping of (column, row) at each node, shaped (rows, columns, 2). Few nodes go through pyproj."""
    across, down = coarse_nodes(columns, factor), coarse_nodes(rows, factor)
    with np.errstate(invalid="ignore"):
        coarse = np.stack(mapping(*np.meshgrid(across, down)), axis=-1)
        wide = np.ascontiguousarray(_refine_rows(coarse.transpose(1, 0, 2), factor, columns).transpose(1, 0, 2))
        return _refine_rows(wide, factor, rows)


class Mesh(NamedTuple):
    """Evenly spaced nodes in the plane. They lie on fixed lines, so that a map's extent changes none of its values."""

    west_km: float
    south_km: float
    spacing_km: float
    columns: int
    rows: int

    @classmethod
    def over(cls, bounds: Bounds) -> "Mesh":
        spacing_km = MESH_SPACING_KM * 2 ** max(0, math.ceil(math.log2(bounds.side_km / FINEST_MESH_UP_TO_KM)))
        west, south = math.floor(bounds.west_km / spacing_km), math.floor(bounds.south_km / spacing_km)
        east, north = math.ceil(bounds.east_km / spacing_km), math.ceil(bounds.north_km / spacing_km)
        return cls(west * spacing_km, south * spacing_km, spacing_km, east - west + 1, north - south + 1)

    def mapped(self, mapping: Callable[[Array, Array], tuple[Array, Array]]) -> Array:
        """A mapping of (east_km, north_km) at each node."""
        return smooth_mesh(
            lambda column, row: mapping(self.west_km + column * self.spacing_km, self.south_km + row * self.spacing_km),
            self.columns,
            self.rows,
        )
