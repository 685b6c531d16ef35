"""Terrain that many sites share. Its cells are read and its coast is drawn once. Each site adds its own mesh."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.runtime.compiled import Array
from rfcoverage.terrain.checks import height_range_m
from rfcoverage.terrain.doubts import scene_notes
from rfcoverage.terrain.inputs import EVERY_CELL
from rfcoverage.terrain.mosaic import LayerPlan
from rfcoverage.terrain.plane import REFINEMENT, Bounds, Mesh, Plane, coarse_nodes, refining_weights
from rfcoverage.terrain.sampling import Layers, Scene, layer_values
from rfcoverage.terrain.source import TerrainSource
from rfcoverage.terrain.tiles import apply_affine
from rfcoverage.terrain.zones import FINEST_COAST_UP_TO_KM, Cells

_FEWEST_SITES = 8
_MOST_BYTES = 250_000_000
_BYTES_WORTH_A_SCENE = 2_000_000  # reading so many takes about as long as setting up one site's own scene
_SPARE_KM = 1.0  # a site's mesh ends on fixed lines, a little beyond its bounds
_VOID_SURVEY_KM, _VOID_SURVEY_CELLS = 0.25, 1000

Locator = Callable[[Array, Array], tuple[Array, Array]]  # from longitude and latitude to a layer's column and row


class Need(NamedTuple):
    """The terrain that one site needs."""

    plane: Plane
    bounds: Bounds


def _in_raster(plane: Plane, plan: LayerPlan, lon: Array, lat: Array) -> tuple[Array, Array]:
    return apply_affine(plan.to_cells, *plane.lonlat_to_crs(plan.tiles[0].tile.crs_wkt, lon, lat))


def _in_drawing(plane: Plane, drawn: Layers, lon: Array, lat: Array) -> tuple[Array, Array]:
    """Zones that were drawn in a plane have their rows and columns along its axes."""
    east_km, north_km = plane.from_lonlat(lon, lat)
    mesh = drawn.meshes[0]
    first_column, first_row = mesh[0, 0]
    cells_per_km = (mesh[0, 1, 0] - first_column) * drawn.nodes_per_km
    return first_column + (east_km - drawn.west_km) * cells_per_km, first_row + (
        north_km - drawn.south_km
    ) * cells_per_km


@lru_cache(maxsize=1024)
def _coarse_offsets(columns: int, rows: int) -> Array:
    return np.array(np.meshgrid(coarse_nodes(columns, REFINEMENT), coarse_nodes(rows, REFINEMENT)))


class Region:
    def __init__(self, terrain: TerrainSource, plane: Plane, bounds: Bounds) -> None:
        self.plane, self.bounds = plane, bounds
        self.scene = terrain.scene(plane, bounds)
        self.notes = scene_notes(terrain, plane, bounds, self.scene)
        self.heights_m = height_range_m(self.scene)
        self._locators: dict[str, list[Locator]] = {}
        for name, plans in terrain.scene_plans(plane, bounds).items():
            layers: Layers = getattr(self.scene, name)
            if plans:
                self._locators[name] = [partial(_in_raster, plane, plan) for plan in plans]
            elif len(layers.windows):
                self._locators[name] = [partial(_in_drawing, plane, layers)]

    @cached_property
    def has_voids(self) -> bool:
        ground = self.scene.ground
        cells = Cells.over(self.bounds, _VOID_SURVEY_KM, _VOID_SURVEY_CELLS)
        heights_m = layer_values(ground, *np.meshgrid(*cells.centres_km()))
        return bool(np.isnan(ground.cells).any() or np.isnan(heights_m).any())

    def scene_for(self, need: Need) -> Scene | None:
        """In the site's own plane. None where a raster's coordinate system ends within the bounds."""
        mesh = Mesh.over(need.bounds)
        across, down = _coarse_offsets(mesh.columns, mesh.rows) * mesh.spacing_km
        lon, lat = need.plane.to_lonlat(mesh.west_km + across, mesh.south_km + down)
        placed: dict[str, Any] = {}
        for name, locators in self._locators.items():
            coarse = np.array([locate(lon, lat) for locate in locators])
            if not np.isfinite(coarse).all():
                return None
            fine = refining_weights(mesh.rows) @ coarse @ refining_weights(mesh.columns).T
            meshes = np.ascontiguousarray(fine.transpose(0, 2, 3, 1))
            layers: Layers = getattr(self.scene, name)
            windows = layers.windows[: len(meshes)]  # without the filled copies, since a region has no void to fill
            placed[name] = Layers(layers.cells, windows, meshes, mesh.west_km, mesh.south_km, 1 / mesh.spacing_km)
        return self.scene._replace(**placed)


class _Needs:
    """Those of a whole job, as arrays."""

    def __init__(self, needs: Sequence[Need]) -> None:
        self._lat, self._lon = np.transpose([need.plane for need in needs])
        self._edges_km = np.array([need.bounds[:4] for need in needs])
        self.sides_km = self._edges_km[:, 2:] - self._edges_km[:, :2]

    def placed(self, members: Array) -> tuple[Plane, Bounds, Array]:
        """A plane in their midst, the bounds that hold them all, and each one's east and north."""
        lat, lon = self._lat[members], self._lon[members]
        mean_lon = np.angle(np.exp(1j * np.radians(lon)).sum(), deg=True)
        plane = Plane(float(lat.min() + lat.max()) / 2, float(mean_lon))
        sites_km = np.array(plane.from_lonlat(lon, lat))
        # Each site's north is turned against the plane's, by the convergence of the meridians.
        turn_rad = np.radians((lon - plane.lon + 180) % 360 - 180) * np.sin(np.radians((lat + plane.lat) / 2))
        west, south, east, north = self._edges_km[members].T
        corners_km = np.array([west, west, east, east]) + 1j * np.array([south, north, south, north])
        corners_km = sites_km[0] + 1j * sites_km[1] + corners_km * np.exp(1j * turn_rad)
        bounds = Bounds.around(corners_km.real, corners_km.imag)
        return plane, bounds.widened(_SPARE_KM + 0.005 * bounds.side_km), sites_km


def _is_worth_sharing(terrain: TerrainSource, plane: Plane, bounds: Bounds, sides_km: Array) -> bool:
    if bounds.side_km > max(FINEST_COAST_UP_TO_KM, 1.5 * sides_km.max()):
        return False
    area_km2 = (bounds.east_km - bounds.west_km) * (bounds.north_km - bounds.south_km)
    times_read = sides_km.prod(axis=1).sum() / area_km2  # of each cell on average, if each site read its own
    if terrain.datasets and times_read < 1:  # it would download what no site needs
        return False
    size = terrain.bytes_needed(plane, bounds, EVERY_CELL)
    return bool(size <= min(_MOST_BYTES, times_read * size + len(sides_km) * _BYTES_WORTH_A_SCENE))


def _region(terrain: TerrainSource, plane: Plane, bounds: Bounds) -> Region | None:
    """What becomes of a void depends on the cells that are read with it, so such ground is not shared."""
    region = Region(terrain, plane, bounds)
    return None if terrain.settings.missing_terrain in ("fill", "sea") and region.has_voids else region


def _shared(terrain: TerrainSource, needs: _Needs, members: Array) -> Iterator[tuple[Region | None, list[int]]]:
    if len(members) < _FEWEST_SITES:
        yield None, members.tolist()
        return
    plane, bounds, sites_km = needs.placed(members)
    try:
        is_shared = _is_worth_sharing(terrain, plane, bounds, needs.sides_km[members])
        region = _region(terrain, plane, bounds) if is_shared else None
    except InputError:  # the fault may lie between the paths. If it does not, their own scenes will meet it
        is_shared, region = True, None
    if is_shared:
        yield region, members.tolist()
        return
    along_km = sites_km[np.ptp(sites_km, axis=1).argmax()]
    is_first = along_km < (along_km.min() + along_km.max()) / 2
    if np.ptp(along_km) < bounds.side_km / 8:  # the sites are close together, and it is their reach that is too much
        yield None, members.tolist()
        return
    yield from _shared(terrain, needs, members[is_first])
    yield from _shared(terrain, needs, members[~is_first])


def by_region(terrain: TerrainSource, needs: Sequence[Need]) -> Iterator[tuple[int, Region | None]]:
    """The number of each need, with the region that holds it, if any. Regions are read one after another."""
    if not needs:
        return
    as_arrays = _Needs(needs)
    # A long path among short ones would coarsen their coast, so each length has its own regions.
    lengths = np.maximum(np.ceil(np.log2(as_arrays.sides_km.max(axis=1) / FINEST_COAST_UP_TO_KM)), 0)
    for length in np.unique(lengths):
        for region, numbers in _shared(terrain, as_arrays, np.flatnonzero(lengths == length)):
            for number in numbers:
                yield number, region
