"""Look at the terrain of a prediction for what would make it quietly wrong."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from enum import Enum

import numpy as np

from rfcoverage.errors import InputError, mention
from rfcoverage.runtime.compiled import Array
from rfcoverage.terrain.plane import Bounds, Plane
from rfcoverage.terrain.sampling import Scene, layer_values, sample_points
from rfcoverage.terrain.source import AT_THE_SITE, TerrainSource
from rfcoverage.terrain.zones import SEA_FLOOR_M

_ORIGIN = np.zeros(1), np.zeros(1)
_ZERO_IF_KNOWN = np.append(np.zeros(255), np.nan)  # by class
_MARITIME_SHARE = 0.03
_HIGH_SHORE_M = 100.0


def _on_the_dem(terrain: TerrainSource, plane: Plane) -> bool:
    return abs(plane.lat) <= 90 and not np.isnan(terrain.ground_m(plane, AT_THE_SITE, *_ORIGIN)[0])


class Mistake(Enum):
    """In a position. Each has the words for what would put it on the terrain."""

    SWAPPED = "if latitude and longitude were swapped"
    WEST = "with the other sign of longitude (west is negative)"
    SOUTH = "with the other sign of latitude (south is negative)"

    def mended(self, plane: Plane) -> Plane:
        lat, lon = plane
        return {Mistake.SWAPPED: Plane(lon, lat), Mistake.WEST: Plane(lat, -lon), Mistake.SOUTH: Plane(-lat, lon)}[self]


class MisplacedSiteError(InputError):
    """Keeps the mistake apart from the remedy, which is another for a table."""

    def __init__(self, place: str, plane: Plane, mistake: Mistake) -> None:
        super().__init__(f"{place} {_explained(plane, mistake)}")
        self.mistake = mistake
        self.cause = f"{place[0].lower()}{place[1:]} is off the DEM, but would fit {mistake.value}"


def mistake_in(terrain: TerrainSource, plane: Plane) -> Mistake | None:
    """Of a place that is off the DEM."""
    if terrain.dem.dataset or _on_the_dem(terrain, plane):
        return None
    return next((mistake for mistake in Mistake if _on_the_dem(terrain, mistake.mended(plane))), None)


def _explained(plane: Plane, mistake: Mistake) -> str:
    lat, lon = mistake.mended(plane)
    return f"is off the DEM, but would fit {mistake.value}: try {mention('lat', lat)} {mention('lon', lon)}."


def explain_missing_site(terrain: TerrainSource, plane: Plane) -> str | None:
    """Why a site has no height in the DEM, or None if it has one."""
    if _on_the_dem(terrain, plane):
        return None
    mistake = mistake_in(terrain, plane)
    return _explained(plane, mistake) if mistake else ""


def check_site(terrain: TerrainSource, plane: Plane, scene: Scene) -> list[str]:
    place = f"The site at latitude {plane.lat:g}, longitude {plane.lon:g}"
    if not np.isnan(layer_values(scene.ground, *_ORIGIN)[0]) or _on_the_dem(terrain, plane):
        return []
    if mistake := mistake_in(terrain, plane):
        raise MisplacedSiteError(place, plane, mistake)
    if not len(scene.ground.windows) or np.isnan(sample_points(scene, *_ORIGIN).ground_m[0]):
        raise InputError(
            f"{place} is off the DEM or in a void. Check its position, add tiles, or see {mention('missing_terrain')}."
        )
    return [f"{place} is not on the DEM, and was placed on the sea."]


def site_ground_m(terrain: TerrainSource, plane: Plane) -> float:
    """As a prediction takes it."""
    scene = terrain.scene(plane, AT_THE_SITE)
    check_site(terrain, plane, scene)
    return float(sample_points(scene, *_ORIGIN).ground_m[0])


def check_absent_tiles(terrain: TerrainSource, plane: Plane, bounds: Bounds, scene: Scene) -> list[str]:
    """Copernicus has no tiles for the ocean. A land tile that a mirror lacks shows itself by its high edges."""
    if not terrain.dem.dataset:
        return []
    _, from_fallback, absent = terrain.dem.dataset.cover(plane, bounds)
    notes = [
        f"Copernicus GLO-30 withholds the tile at latitude {south}, longitude {west}: GLO-90 was used there."
        for south, west in from_fallback
    ]
    if terrain.settings.missing_terrain != "sea":
        return notes
    along, outside = np.linspace(0, 1, 500), np.full(500, 0.003)
    for south, west in absent:
        lon = west + np.concatenate([along, along, -outside, 1 + outside])
        lat = south + np.concatenate([-outside, 1 + outside, along, along])
        edge_m = layer_values(scene.ground, *plane.from_lonlat(lon, lat))
        if np.count_nonzero(edge_m > _HIGH_SHORE_M) > max(3, np.count_nonzero(~np.isnan(edge_m)) / 4):
            raise InputError(
                f"Copernicus has no tile at latitude {south}, longitude {west}, and high ground borders it, so it is "
                f"not ocean. Use another DEM, or {mention('missing_terrain', 'nodata')}."
            )
    if absent:
        notes.append(f"Copernicus has no tiles for {len(absent)} square degrees here: they count as open sea.")
    return notes


def _count(are_true: Array) -> int:
    return int(np.count_nonzero(are_true))


@dataclass
class Survey:
    """Counts over a sample of the receivers."""

    on_terrain: int = 0
    sea_like: int = 0
    without_clutter: int = 0
    without_zone: int = 0
    below_sea: int = 0  # and not raised as sea floor

    @classmethod
    def total(cls, surveys: Iterable["Survey"]) -> "Survey":
        return cls(*map(sum, zip(*map(astuple, surveys), strict=True)))

    def add(self, scene: Scene, east_km: Array, north_km: Array) -> None:
        ground_m = layer_values(scene.ground, east_km, north_km)
        on_terrain = ~np.isnan(ground_m)
        if len(scene.cover.windows):
            clutter = layer_values(scene.cover, east_km, north_km)
        else:
            clutter = layer_values(scene.classes, east_km, north_km, _ZERO_IF_KNOWN)
        zones = layer_values(scene.zones, east_km, north_km, _ZERO_IF_KNOWN)
        self.on_terrain += _count(on_terrain)
        self.sea_like += _count((ground_m == 0) | (ground_m < SEA_FLOOR_M))
        self.below_sea += _count(ground_m < SEA_FLOOR_M)
        self.without_clutter += _count(on_terrain & np.isnan(clutter))
        self.without_zone += _count(on_terrain & np.isnan(zones))

    def _gap_notes(self, option: str, count: int, taken_as: str, may_be_empty: bool) -> list[str]:
        if not count:
            return []
        if count == self.on_terrain and not may_be_empty:
            raise InputError(f"{mention(option)}: it covers none of this map. Check its place and coordinate system.")
        return [f"{mention(option)} lacks about {self._share(count)} of the area, which counts as {taken_as}."]

    def notes(self, terrain: TerrainSource, takes_zones: bool = True) -> list[str]:
        settings = terrain.settings
        notes = []
        if terrain.has_clutter:
            name = "surface" if settings.surface else "clutter"
            notes += self._gap_notes(name, self.without_clutter, "open ground", settings.clutter == ("worldcover",))
        if settings.zones:
            notes += self._gap_notes("zones", self.without_zone, "inland", may_be_empty=False)
        has_depths = self.below_sea > _MARITIME_SHARE * self.on_terrain
        if takes_zones and not settings.zones and self.sea_like > _MARITIME_SHARE * self.on_terrain:
            notes.append(
                f"About {self._share(self.sea_like)} of the area is at or below sea level, but counts as inland. If it "
                f"is sea, give {mention('zones', 'depths' if has_depths else 'auto')} or a coastline: signals carry "
                "further over sea, above all at small percentages of time."
            )
        if not takes_zones and not settings.zones and has_depths:
            notes.append(
                f"About {self._share(self.below_sea)} of the area is well below sea level, and antennas there stand on "
                f"that ground. If it is sea floor, give {mention('zones', 'depths')} to put them on the water."
            )
        if terrain.derives_zones and has_depths:
            notes.append(
                f"About {self._share(self.below_sea)} of the area is well below sea level, and "
                f"{mention('zones', 'auto')} kept it as land. If it is sea floor, give {mention('zones', 'depths')}, "
                f"add land cover with {mention('clutter')}, or give {mention('zones')} a coastline."
            )
        return notes

    def _share(self, count: int) -> str:
        return f"{float(f'{100 * count / self.on_terrain:.2g}'):g} %"


def height_range_m(scene: Scene) -> list[float]:
    """The lowest and the highest ground. Empty if all of it is void."""
    extremes_m = [extreme.reduce(scene.ground.cells, initial=np.nan) for extreme in (np.fmin, np.fmax)]
    return [float(height_m) for height_m in extremes_m if not np.isnan(height_m)]
