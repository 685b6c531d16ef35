"""The terrain of a prediction: elevation, clutter and zones, read as each part of a map needs them."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rfcoverage.errors import InputError, mention
from rfcoverage.formats.vectors import is_vector_file
from rfcoverage.models.paths import SEA
from rfcoverage.options.groups import built, options_of, stated, values_of
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.inputs import Stamps, first_changed, recording_inputs
from rfcoverage.runtime.threads import mapping_pool
from rfcoverage.settings.groups import TerrainSettings
from rfcoverage.settings.record import anchored
from rfcoverage.terrain import clutter as schemes
from rfcoverage.terrain.cells import KeptCells
from rfcoverage.terrain.conversion import is_converted
from rfcoverage.terrain.download import COPERNICUS, WORLDCOVER, Dataset
from rfcoverage.terrain.heights import check_holds_heights, decode_heights, with_voids_filled
from rfcoverage.terrain.inputs import EVERY_CELL, Input, Thinning, one_of_each_kind
from rfcoverage.terrain.mosaic import LayerPlan, cell_count, plan_layers, read_layers
from rfcoverage.terrain.plane import Bounds, Plane
from rfcoverage.terrain.sampling import Layers, Scene, layer_values, no_layers
from rfcoverage.terrain.sea_floor import raise_sea_floor
from rfcoverage.terrain.selection import open_heights
from rfcoverage.terrain.surface_checks import Heights, check_surface
from rfcoverage.terrain.tiles import Tile, cell_sides_m, open_tiles
from rfcoverage.terrain.zones import Cells, Coastline, decode_zones, derive_zones, survey_bounds, survey_cells

if TYPE_CHECKING:
    from rfcoverage.terrain.sea import Sampler

AT_THE_SITE = Bounds(-0.1, -0.1, 0.1, 0.1)
_COAST_SURVEY_KM = 30.0
_LOWEST_SURE_LAND_M = 2.0
_PICTURE_SURVEY_CELLS = 800


def _finest_of(tiles: Sequence[Tile], plane: Plane) -> float:
    kinds = one_of_each_kind(tiles)
    sides_m = (math.sqrt(math.prod(cell_sides_m(tile.crs_wkt, tile.transform, plane))) for tile in kinds)
    return min((side_m for side_m in sides_m if side_m > 0), default=math.inf)


def _is_dry(ground: Layers, bounds: Bounds) -> bool:
    """Whether there is ground all over, and none of it below sea level."""
    corners_km = np.meshgrid([bounds.west_km, bounds.east_km], [bounds.south_km, bounds.north_km])
    return bool((ground.cells >= 0).all() and (layer_values(ground, *corners_km) >= 0).all())


class TerrainSource:
    def __init__(self, given: TerrainSettings) -> None:
        self.settings_from_anywhere = built(
            TerrainSettings, anchored(values_of(given), options_of(type(given)), Path())
        )
        self._working_folder = Path.cwd()
        with recording_inputs() as inputs:
            self._open(given)
        self.inputs: Stamps = inputs

    def _open(self, given: TerrainSettings) -> None:
        heights = partial(open_heights, crs=given.dem_crs, units_are_given=bool(given.dem_units))
        clutter = partial(open_tiles, option="clutter", crs=given.clutter_crs, crs_option="clutter_crs")
        self.dem = Input(given.dem, partial(heights, option="dem"), COPERNICUS)
        self._clutter = Input(given.clutter, clutter, WORLDCOVER)
        self._surface_units = given.surface_units or given.dem_units
        surfaces = partial(open_heights, option="surface", crs=given.dem_crs, units_are_given=bool(self._surface_units))
        self._surface = Input(given.surface, surfaces)
        self._checked_surfaces: set[str] = set()
        self._finest_heights_m: dict[Plane, float] = {}
        zones = given.zones
        self.derives_zones = str(zones).lower() in ("auto", "depths")
        self._depths_are_sea = str(zones).lower() == "depths"
        self._coast = Coastline(zones) if zones and is_vector_file(zones) else None
        zone_rasters = [zones] if zones and not self._coast and not self.derives_zones else []
        self._zones = Input(zone_rasters, partial(open_tiles, option="zones"))
        if given.clutter_crs and not self._clutter:
            raise InputError(f"{mention('clutter_crs')} has no raster to describe. Give one with {mention('clutter')}.")
        for option in ("surface_units", "surface_offset_m"):
            if option in stated(given) and not self._surface:
                raise InputError(f"{mention(option)} has no raster to describe. Give one with {mention('surface')}.")
        if given.clutter_nodata and given.clutter_scheme != "heights":
            raise InputError(
                f"{mention('clutter_nodata')} is for {mention('clutter_scheme', 'heights')}. Leave it out."
            )
        if given.zones_are and not self._coast:
            raise InputError(
                f"{mention('zones_are')} describes a vector file of land or sea. Give one with {mention('zones')}."
            )
        if self._clutter and self._surface:
            raise InputError(f"{mention('surface')} already holds the clutter. Give either it or {mention('clutter')}.")
        self.settings = replace(
            given,
            missing_terrain=given.missing_terrain or ("sea" if self.dem.dataset else "nodata"),
            clutter_scheme=given.clutter_scheme or ("worldcover" if self._clutter.dataset else None),
        )
        self.scheme = self._load_scheme()
        notes = [note for tile in self.dem.files for note in check_holds_heights(tile, given.dem_units)]
        notes += [note for tile in self._surface.files for note in check_holds_heights(tile, self._surface_units)]
        if given.dem_offset_m is None and any(tile.is_above_ellipsoid for tile in self.dem.files):
            notes.append(
                "The DEM's heights are above the ellipsoid, which lies up to 100 m from sea level. That matters for "
                f"coasts and for heights above the sea. To correct them, give {mention('dem_offset_m')} minus the "
                "geoid's height there."
            )
        self.notes = list(dict.fromkeys(notes))
        if self.dem.dataset and self._clutter:
            self.notes.append(
                f"Copernicus is a surface model, which already holds trees and buildings: {mention('clutter')} counts "
                "them twice. Leave it out, or use a bare-earth DEM."
            )

    @property
    def is_outdated(self) -> bool:
        """Whether a file has changed since it was opened, or the folder that relative paths start from."""
        return Path.cwd() != self._working_folder or first_changed(self.inputs) is not None

    def opened_again(self) -> "TerrainSource":
        return TerrainSource(self.settings_from_anywhere)

    @property
    def are_all_files_known(self) -> bool:
        sources = self.dem, self._clutter, self._surface, self._zones
        return all(tile.are_all_files_known for source in sources for tile in source.files)

    @property
    def is_read_anew(self) -> bool:
        """Whether release 0.1.0 may have read other heights from the same files."""
        tiles = [*self.dem.files, *self._surface.files, *self._clutter.files]
        has_scale_and_unit = bool(self.settings.dem_units) and any(tile.scale != 1 for tile in tiles)
        has_joins = bool(self.dem.dataset) or len(self.dem.files) > 1 or len(self._surface.files) > 1
        is_text = any(is_converted(tile.path) for tile in tiles)
        return has_scale_and_unit or has_joins or is_text or any(tile.alpha_band or tile.scale < 0 for tile in tiles)

    @property
    def credits(self) -> list[str]:
        return self.dem.credits + self._clutter.credits

    @property
    def datasets(self) -> list[Dataset]:
        return [source.dataset for source in (self.dem, self._clutter) if source.dataset]

    def keep_cells(self, wanted: bool = True) -> None:
        """Spend memory so that neighbouring sites need not decode the same cells again."""
        for source in (self.dem, self._clutter, self._surface, self._zones):
            source.kept = KeptCells() if wanted else None

    def dem_plans(self, plane: Plane, bounds: Bounds) -> list[LayerPlan]:
        return self.dem.plans(plane, bounds, EVERY_CELL)

    def scene_plans(self, plane: Plane, bounds: Bounds) -> dict[str, list[LayerPlan]]:
        """Of the rasters in a scene, by its fields."""
        clutter = "classes" if self.scheme else "cover"
        sources = {"ground": self.dem, "zones": self._zones, clutter: self._clutter or self._surface}
        return {name: source.plans(plane, bounds, EVERY_CELL) for name, source in sources.items()}

    def _load_scheme(self) -> schemes.Scheme | None:
        name = self.settings.clutter_scheme
        if name and not self._clutter:
            raise InputError(
                f"{mention('clutter_scheme')} has no raster to describe. Give one with {mention('clutter')}."
            )
        for tile in self._clutter.files:
            if tile.is_picture:
                raise InputError(f"{tile.path}: it has colour bands, so it is a picture. Give a raster of class codes.")
            if not name:
                raise InputError(f"{tile.path}: {mention('clutter')} needs a scheme. {schemes.advice(tile)}")
        return schemes.load_scheme(name) if name and name.lower() != "heights" else None

    @property
    def has_clutter(self) -> bool:
        return bool(self._clutter or self._surface)

    @property
    def further_inputs(self) -> list[str]:
        """The options that were given, and that not every model has a use for. Zones put all of them on the sea."""
        given = self.settings
        inputs = {
            "clutter": given.clutter,
            "surface": given.surface,
            "refractivity_maps": given.refractivity_maps,
        }
        return [name for name, value in inputs.items() if value]

    @property
    def has_zones(self) -> bool:
        return bool(self.settings.zones or self.settings.missing_terrain == "sea")

    def _cell_sides_m(self, sources: tuple[Input, ...], plane: Plane) -> list[float]:
        tiles = [tile for source in sources if (tile := source.tile_like_those_at(plane, AT_THE_SITE))]
        sides = [math.sqrt(math.prod(cell_sides_m(tile.crs_wkt, tile.transform, plane))) for tile in tiles]
        return [side for side in sides if side > 0] or [30.0]

    def natural_step_m(self, plane: Plane) -> float:
        """The DEM's cell size at a site, in whole metres from 30 to 250."""
        return float(min(max(round(self.dem_cell_m(plane)), 30), 250))

    def dem_cell_m(self, plane: Plane) -> float:
        return self._cell_sides_m((self.dem,), plane)[0]

    def finest_heights_m(self, plane: Plane, reach_km: float | None = None) -> float:
        """The smallest cells of the terrain, the surface or clutter heights: within a reach, or else in any file."""
        sources = [self.dem, self._surface] if self.scheme else [self.dem, self._surface, self._clutter]
        if plane not in self._finest_heights_m:
            anywhere = [tile for source in sources for tile in source.kinds]
            self._finest_heights_m[plane] = min(self.dem_cell_m(plane), _finest_of(anywhere, plane))
        at_the_site_m = self.dem_cell_m(plane)
        if reach_km is None or self._finest_heights_m[plane] > 0.99 * at_the_site_m:
            return self._finest_heights_m[plane]
        bounds = Bounds(0, 0, 0, 0).widened(reach_km)
        near = [tile for source in sources if source.files for tile in source.tiles(plane, bounds)]
        return min(at_the_site_m, _finest_of(near, plane))

    def finest_cell_m(self, plane: Plane) -> float:
        return min(self._cell_sides_m((self.dem, self._clutter, self._surface), plane))

    def bytes_needed(self, plane: Plane, bounds: Bounds, thinning: Thinning) -> int:
        sizes = ((self.dem, 4), (self._surface, 4), (self._clutter, 1 if self.scheme else 4), (self._zones, 1))
        return sum(size * cell_count(source.plans(plane, bounds, thinning)) for source, size in sizes)

    def _decode_heights(self, tile: Tile, stored: Array) -> Array:
        heights_m = self._decode_dem(tile, stored, keep_depths=bool(self.settings.zones))
        return np.maximum(heights_m, 0) if self._depths_are_sea else heights_m

    def _decode_dem(self, tile: Tile, stored: Array, keep_depths: bool) -> Array:
        settings = self.settings
        heights_m = decode_heights(tile, stored, settings.dem_units, keep_depths, settings.dem_nodata)
        return heights_m + settings.dem_offset_m if settings.dem_offset_m else heights_m

    def _decode_surface(self, tile: Tile, stored: Array) -> Array:
        settings = self.settings
        heights_m = decode_heights(tile, stored, self._surface_units, bool(settings.zones), settings.dem_nodata)
        return heights_m + settings.surface_offset_m if settings.surface_offset_m else heights_m

    def _heights(self, source: Input, plane: Plane, bounds: Bounds, pool: Executor, thinning: Thinning) -> Layers:
        return source.read(plane, bounds, np.float32, self._decode_heights, pool, thinning)

    def _surface_heights(self, plane: Plane, bounds: Bounds, pool: Executor, thinning: Thinning) -> Layers:
        tiles = self._surface.tiles(plane, bounds)
        if unchecked := [tile for tile in tiles if tile.path not in self._checked_surfaces]:
            settings = self.settings
            dem = Heights(self.dem.tiles(plane, bounds), settings.dem_units, settings.dem_offset_m or 0.0)
            self.notes += check_surface(dem, Heights(unchecked, self._surface_units, settings.surface_offset_m or 0.0))
            self._checked_surfaces.update(tile.path for tile in unchecked)
        return self._surface.read(plane, bounds, np.float32, self._decode_surface, pool, thinning)

    def ground_m(self, plane: Plane, bounds: Bounds, east_km: Array, north_km: Array) -> Array:
        """The DEM as it is, with nothing filled."""
        with mapping_pool(1) as pool:
            return layer_values(self._heights(self.dem, plane, bounds, pool, EVERY_CELL), east_km, north_km)

    def surroundings_m(self, plane: Plane, reach_km: float) -> Array:
        """A sample of the heights round a site. They may lie beyond the map, so no tile is downloaded for them."""
        bounds = Bounds(0, 0, 0, 0).widened(reach_km)
        plans = plan_layers(self.dem.covering(plane, AT_THE_SITE), plane, bounds)
        with mapping_pool(1) as pool:
            layers = read_layers(plans, bounds, np.float32, self._decode_heights, pool, self.dem.kept)
        across_km = np.linspace(-reach_km, reach_km, 17)
        ground_m = layer_values(layers, *np.meshgrid(across_km, across_km))
        return np.asarray(ground_m[np.isfinite(ground_m)])

    def _kind_of(self, coast: Coastline, plane: Plane, bounds: Bounds, ground: Layers) -> str:
        """A small area could be one island that the polygons leave out, so it is widened first."""
        is_small = min(bounds.east_km - bounds.west_km, bounds.north_km - bounds.south_km) < _COAST_SURVEY_KM
        cells = Cells.over(bounds := bounds.widened(_COAST_SURVEY_KM / 2 * is_small), 0.1, 300)
        east_km, north_km = np.meshgrid(*cells.centres_km())
        heights_m = (
            self.ground_m(plane, bounds, east_km, north_km) if is_small else layer_values(ground, east_km, north_km)
        )
        return coast.kind_from_heights(coast.inside(plane, cells), heights_m)

    def _water_by_class(self) -> Array:
        if self.scheme and (codes := schemes.WATER_CODES.get(self.scheme.name)):
            return self.scheme.by_class((code in codes for code in self.scheme.heights_m), np.nan)
        return np.full(256, np.nan)

    def _depths(self, plane: Plane, bounds: Bounds, pool: Executor, thinning: Thinning) -> Layers:
        """The heights with any sea floor, whether there are zones or not."""
        decode = partial(self._decode_dem, keep_depths=True)
        return read_layers(self.dem.plans(plane, bounds, thinning), bounds, np.float32, decode, pool, None)

    def surface(
        self, plane: Plane, bounds: Bounds, east_km: Array, north_km: Array, pixel_m: float
    ) -> tuple[Array, Array]:
        """For a picture: the heights with any sea floor, and the land cover as 1 for water, 0 or NaN."""
        water = self._water_by_class()
        with mapping_pool(1) as pool:
            ground_m = layer_values(self._depths(plane, bounds, pool, Thinning(pixel_m / 2)), east_km, north_km)
            if np.isnan(water).all():
                return ground_m, np.full(ground_m.shape, np.nan)
            classes = self._classes(plane, bounds, pool, Thinning(pixel_m, uses_overviews=bool(self._clutter.dataset)))
        return ground_m, layer_values(classes, east_km, north_km, water)

    def may_hold_sea(self, ground_m: Array) -> bool:
        return bool(self.has_zones or (ground_m < _LOWEST_SURE_LAND_M).any())

    def sea_at(self, plane: Plane, east_km: Array, north_km: Array, ground_m: Array, water: Array) -> Array:
        """For a picture, from its `surface`: as the zones have it, or else as `--zones auto` would."""
        from rfcoverage.terrain.sea import Sea, Surface

        bounds = Bounds.around(east_km, north_km).widened(0.1)
        wide = bounds if self.dem.dataset else survey_bounds(bounds)  # a picture is no reason to download more
        survey = Cells.over(wide, 0.1, _PICTURE_SURVEY_CELLS)
        thinning = Thinning(500 * survey.side_km)
        with mapping_pool(1) as pool:
            if self._zones:
                zones = self._zones.read(plane, bounds, np.uint8, decode_zones, pool, thinning)
                return np.asarray(layer_values(zones, east_km, north_km, np.arange(256.0)) == SEA)
            ground = self._depths(plane, wide, pool, thinning)
            classes = self._classes(plane, wide, pool, thinning)
        if coast := self._coast:
            are_sea = (self.settings.zones_are or self._kind_of(coast, plane, bounds, ground)) == "sea"
            cells = Cells.over(bounds, bounds.side_km / max(east_km.shape))
            column, row = (np.rint(index).astype(int) for index in cells.position(east_km, north_km))
            return np.asarray(coast.inside(plane, cells)[row, column] == are_sea)
        if self._depths_are_sea:
            return np.asarray(ground_m <= 0)
        voids_are_sea = self.settings.missing_terrain == "sea"
        sea = Sea(survey, self._surface_sampler(ground, classes, bounds if voids_are_sea else None))
        return sea.at(east_km, north_km, lambda: Surface(ground_m, water)) | (np.isnan(ground_m) & voids_are_sea)

    def _surface_sampler(self, ground: Layers, classes: Layers, void_bounds: Bounds | None) -> "Sampler":
        """Within `void_bounds`, a place with no height is sea."""
        from rfcoverage.terrain.sea import Surface

        water = self._water_by_class()

        def sample(east_km: Array, north_km: Array) -> Surface:
            ground_m = layer_values(ground, east_km, north_km)
            if void_bounds:
                ground_m[np.isnan(ground_m) & void_bounds.hold(east_km, north_km)] = 0
            return Surface(ground_m, layer_values(classes, east_km, north_km, water))

        return sample

    def _classes(self, plane: Plane, bounds: Bounds, pool: Executor, thinning: Thinning) -> Layers:
        if not self.scheme:
            return no_layers(np.uint8)
        return self._clutter.read(plane, bounds, np.uint8, self.scheme.decode, pool, thinning)

    def _zones_from_the_dem(
        self, plane: Plane, bounds: Bounds, ground: Layers, classes: Layers, pool: Executor
    ) -> Layers:
        from rfcoverage.terrain.sea import Sea

        wide, survey = survey_bounds(bounds), survey_cells(bounds)
        thinning = Thinning(500 * survey.side_km)  # half a cell of the survey
        void_bounds = (wide if self.dem.dataset else bounds) if self.settings.missing_terrain == "sea" else None
        wide_ground = self._heights(self.dem, plane, wide, pool, thinning)
        wide_classes = self._classes(plane, wide, pool, thinning)
        sea = Sea(survey, self._surface_sampler(wide_ground, wide_classes, void_bounds))
        find_sea = partial(sea.on, sample=self._surface_sampler(ground, classes, void_bounds))
        return derive_zones(bounds, sea.surveyed, find_sea, self.natural_step_m(plane) / 2000)

    def _zone_layers(
        self, plane: Plane, bounds: Bounds, ground: Layers, classes: Layers, pool: Executor, thinning: Thinning
    ) -> Layers:
        if self.derives_zones:
            return self._zones_from_the_dem(plane, bounds, ground, classes, pool)
        if coast := self._coast:
            zones_are = self.settings.zones_are or self._kind_of(coast, plane, bounds, ground)
            self.settings = replace(self.settings, zones_are=zones_are)
            are_sea = zones_are == "sea"

            def find_sea(cells: Cells) -> Array:
                return np.asarray(coast.inside(plane, cells) == are_sea)

            return derive_zones(bounds, find_sea(survey_cells(bounds)), find_sea)
        if self._zones or not self.has_zones:
            return self._zones.read(plane, bounds, np.uint8, decode_zones, pool, thinning)
        east_km, north_km = np.meshgrid(*survey_cells(bounds).centres_km())
        is_void = bounds.hold(east_km, north_km) & np.isnan(layer_values(ground, east_km, north_km))
        return derive_zones(bounds, is_void, None)

    def scene(self, plane: Plane, bounds: Bounds, threads: int = 1, thinning: Thinning = EVERY_CELL) -> Scene:
        """One of `AT_THE_SITE` is for heights alone, and has zones only where they could change those."""
        cover, class_height_m = no_layers(np.float32), np.zeros(256)
        with mapping_pool(threads) as pool:
            ground = self._heights(self.dem, plane, bounds, pool, thinning)
            classes = self._classes(plane, bounds, pool, thinning)
            zones = no_layers(np.uint8)
            if self.has_zones and not (bounds == AT_THE_SITE and _is_dry(ground, bounds)):
                zones = self._zone_layers(plane, bounds, ground, classes, pool, thinning)
            if self.settings.zones:
                raise_sea_floor(ground, self.dem.plans(plane, bounds, thinning), plane, zones)
            if self.settings.missing_terrain == "fill" and len(ground.windows):
                ground = with_voids_filled(ground)
            if self.scheme:
                class_height_m = self.scheme.by_class(self.scheme.heights_m.values(), 0.0)
            elif self._clutter:
                decode = partial(schemes.decode_clutter_heights, nodata=self.settings.clutter_nodata)
                cover = self._clutter.read(plane, bounds, np.float32, decode, pool, thinning)
            elif self._surface:
                cover = self._surface_heights(plane, bounds, pool, thinning)
        is_surface = bool(self._surface) and len(cover.windows) > 0
        return Scene(ground, classes, class_height_m, cover, is_surface, zones, self.settings.missing_terrain == "sea")

    def files(self) -> dict[str, list[str]]:
        """The user's own rasters and shapes, in order of priority."""
        sources = {"dem": self.dem, "clutter": self._clutter, "surface": self._surface, "zones": self._zones}
        files = {name: [file for tile in source.files for file in tile.files] for name, source in sources.items()}
        if self._coast:  # a shapefile is several files
            path = Path(self._coast.path)
            files["zones"] = sorted(str(other) for other in path.parent.iterdir() if other.stem == path.stem)
        return files
