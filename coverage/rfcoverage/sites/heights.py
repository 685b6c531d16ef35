"""An antenna's height: what it is measured from, and what the antenna stands on."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from rfcoverage.errors import OptionError, mention
from rfcoverage.radio.emitter import Emitter
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import Subject
from rfcoverage.terrain.checks import check_site
from rfcoverage.terrain.plane import Plane
from rfcoverage.terrain.regions import Need, by_region
from rfcoverage.terrain.sampling import Scene, layer_values, sample_points
from rfcoverage.terrain.source import AT_THE_SITE, TerrainSource

End = Literal["tx", "rx"]
BASE_WORDS = {"ground": "the ground", "surface": "the surface", "sea": "sea level"}
NOTABLE_DEPTH_M = 0.5
_RING_KM, _RING_POINTS = 0.03, 16
_RING_RAD = np.linspace(0, 2 * np.pi, _RING_POINTS, endpoint=False)
_EAST_KM, _NORTH_KM = (np.append(0.0, _RING_KM * along(_RING_RAD)) for along in (np.sin, np.cos))  # the site is first
_AROUND_KM = np.meshgrid(*[np.linspace(AT_THE_SITE.west_km, AT_THE_SITE.east_km, 7)] * 2)
_ENCLOSING_PERCENTILE = 25  # clutter encloses an antenna if it stands on three of its four sides
_LEAST_HEIGHT_M = 1.0
_FEWEST_FOUND_TOGETHER = 200


class Footing(NamedTuple):
    ground_m: float  # above the sea
    clutter_m: float  # at the antenna's own place
    around_m: float = 0.0  # the clutter that encloses that place


class Mount(NamedTuple):
    """One antenna, as it was given and as it stands."""

    end: End
    subject: Subject
    given_m: float
    base: str | None
    height_m: float  # above the ground
    footing: Footing | None  # none without terrain, and for a receiver that may be anywhere

    @property
    def depth_m(self) -> float:
        """Under the clutter."""
        return max(self.footing.clutter_m, self.footing.around_m) - self.height_m if self.footing else 0.0


_footings: WeakKeyDictionary[TerrainSource, dict[Plane, Footing]] = WeakKeyDictionary()


def footing_in(scene: Scene) -> Footing:
    """Of the site at its origin."""
    ground_m, clutter_m, _ = sample_points(scene, _EAST_KM, _NORTH_KM)
    if not clutter_m.any():
        return Footing(float(ground_m[0]), 0.0)
    standing_over_m = np.fmin(clutter_m[1:], clutter_m[1:] + ground_m[1:] - ground_m[0])  # less, if it is downhill
    around_m = np.percentile(np.nan_to_num(standing_over_m), _ENCLOSING_PERCENTILE)
    return Footing(float(ground_m[0]), float(np.nan_to_num(clutter_m[0])), float(around_m))


def footing_at(terrain: TerrainSource, plane: Plane) -> Footing:
    """Refuses a site that is off the terrain."""
    known = _footings.setdefault(terrain, {})
    if plane not in known:
        scene = terrain.scene(plane, AT_THE_SITE)
        check_site(terrain, plane, scene)
        known[plane] = footing_in(scene)
    return known[plane]


def find_footings(terrain: TerrainSource, planes: Iterable[Plane]) -> None:
    """Make `footing_at` quick for a long list, by reading the terrain once for many sites."""
    known = _footings.setdefault(terrain, {})
    needs = [Need(plane, AT_THE_SITE) for plane in dict.fromkeys(planes) if plane not in known]
    if len(needs) < _FEWEST_FOUND_TOGETHER:
        return
    for number, region in by_region(terrain, needs):
        scene = region.scene_for(needs[number]) if region else None
        # A site by a void or by the water is left to its own scene, which may refuse it or draw its shore.
        if scene and (layer_values(scene.ground, *_AROUND_KM) > 0).all():
            known[needs[number].plane] = footing_in(scene)


def warn_if_no_surface(end: End, base: str | None, has_clutter: bool) -> None:
    if base == "surface" and not has_clutter:
        warn(
            f"There is no {mention('surface')} or {mention('clutter')}, so {mention(f'{end}_height_above', base)} "
            "means above the DEM. That is a roof only if the DEM holds the buildings."
        )


def above_ground_m(end: End, height_m: float, base: str | None, footing: Footing) -> float:
    if base == "surface":
        return round(height_m + footing.clutter_m, 2)
    if base != "sea":
        return height_m
    if height_m < footing.ground_m + _LEAST_HEIGHT_M:
        raise OptionError(
            f"{end}_height_m",
            f"it is {height_m:g} m, and the ground there is {footing.ground_m:.0f} m above the sea. Give the antenna's "
            "height, not the ground's.",
        )
    return round(height_m - footing.ground_m, 2)


def on_the_ground(site: Emitter, terrain: TerrainSource, end: End = "tx") -> Emitter:
    """With its height measured from the ground."""
    if site.height_above == "ground":
        return site
    warn_if_no_surface(end, site.height_above, terrain.has_clutter)
    footing = footing_at(terrain, Plane(site.lat, site.lon))
    return replace(site, height_m=above_ground_m(end, site.height_m, site.height_above, footing), height_above="ground")


def mount_of(site: Emitter, terrain: TerrainSource, end: End = "tx") -> Mount:
    """Of a site that is on the ground."""
    radio = site.given.radio
    given_m = site.height_m if radio.tx_height_above in (None, "ground") else radio.tx_height_m
    footing = footing_at(terrain, Plane(site.lat, site.lon))
    return Mount(end, site.subject, given_m, radio.tx_height_above, site.height_m, footing)
