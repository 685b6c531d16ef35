"""Run a model over a grid, fan by fan, on threads."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from rfcoverage.engine.exact import predict_exactly
from rfcoverage.engine.fans import Fans
from rfcoverage.engine.grid import Grid
from rfcoverage.engine.predicted import Predicted
from rfcoverage.engine.scratch import Scratch
from rfcoverage.engine.sweep import sweep_fan
from rfcoverage.errors import InputError
from rfcoverage.models.base import Model
from rfcoverage.models.p1812.model import P1812
from rfcoverage.progress import progress_bar
from rfcoverage.terrain.checks import Survey, check_absent_tiles, check_site
from rfcoverage.terrain.plane import Bounds, Plane
from rfcoverage.terrain.sampling import Scene
from rfcoverage.terrain.source import TerrainSource

_TERRAIN_BUDGET_BYTES = 250_000_000  # with more, the terrain is read an eighth of the circle at a time
_SURVEY_POINTS = 20_000


@dataclass(frozen=True)
class Plan:
    plane: Plane
    grid: Grid
    radius_km: float
    step_m: float
    method: str


class _Gap(NamedTuple):
    """The pixels whose path crosses missing terrain, and the nearest of them."""

    distance_km: float = math.inf
    east_km: float = 0.0
    north_km: float = 0.0
    blank_pixels: int = 0
    pixels: int = 0

    def merged(self, other: "_Gap") -> "_Gap":
        return min(self, other)._replace(
            blank_pixels=self.blank_pixels + other.blank_pixels, pixels=self.pixels + other.pixels
        )

    def place(self, plane: Plane) -> str:
        lon, lat = plane.to_lonlat(np.array(self.east_km), np.array(self.north_km))
        return f"latitude {lat:.4f}, longitude {lon:.4f}, {self.distance_km:.1f} km from the site"


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def has_sweep(model: Model) -> bool:
    return isinstance(model, P1812)


def own_sample_count(step_m: float, finest_cell_m: float) -> int:
    """A step much longer than the inputs' cells leaves each sample to chance, so more must be the pixel's own."""
    coarseness = step_m / max(finest_cell_m, 30.0)
    return 8 if coarseness < 2 else 16 if coarseness < 4 else 64


def _gap_of(predicted: Predicted) -> _Gap:
    pixels, blank = predicted.pixels, np.flatnonzero(np.isnan(predicted.results.loss_db))
    if not len(blank):
        return _Gap(pixels=len(pixels.index))
    at = blank[pixels.distance_km[blank].argmin()]
    return _Gap(pixels.distance_km[at], pixels.east_km[at], pixels.north_km[at], len(blank), len(pixels.index))


def _parts(fans: Fans, terrain: TerrainSource, plane: Plane) -> list[tuple[range, Bounds]]:
    """Runs of fans, each with the terrain that it needs."""
    whole = fans.bounds(0, fans.count)
    if whole is None:
        return []
    if terrain.bytes_needed(plane, whole) <= _TERRAIN_BUDGET_BYTES:
        return [(range(fans.count), whole)]
    eighths = [range(start, start + fans.count // 8) for start in range(0, fans.count, fans.count // 8)]
    return [(part, bounds) for part in eighths if (bounds := fans.bounds(part.start, part.stop))]


def run(
    plan: Plan,
    terrain: TerrainSource,
    model: Model,
    consume: Callable[[Predicted, Scene], None],
    threads: int,
    show_progress: bool = True,
) -> list[str]:
    """Hand each fan's results to `consume`, on the thread that made them, and return what to warn the user of.

    The arrays are reused, so `consume` must copy what it keeps.
    """
    plane, step_km = plan.plane, plan.step_m / 1000
    fans, own_count = (
        Fans(plan.grid, plane, plan.radius_km, step_km),
        own_sample_count(plan.step_m, terrain.finest_cell_m(plane)),
    )

    scratch = Scratch()

    def work(scene: Scene, number: int) -> _Gap:
        fan = fans.fan(number, scratch)
        if not len(fan.pixels.index):
            return _Gap()
        if plan.method == "sweep" and isinstance(model, P1812):
            predicted = sweep_fan(scene, model.link, plane.lat, step_km, own_count, fan, scratch)
        else:
            predicted = predict_exactly(scene, plane, model, step_km, fan.pixels)
        consume(predicted, scene)
        return _gap_of(predicted)

    notes, gap, survey, pool = [], _Gap(), Survey(), ThreadPoolExecutor(threads)
    try:
        with progress_bar(fans.count, "Predicting", "sector", show_progress) as advance:
            for part, bounds in _parts(fans, terrain, plane):
                scene = terrain.scene(plane, bounds, threads)
                notes += check_site(terrain, plane, scene) + check_absent_tiles(terrain, plane, bounds, scene)
                survey.add(scene, *fans.sample_km(part.start, part.stop, _SURVEY_POINTS))
                if len(part) == fans.count:
                    survey.notes(terrain)  # it may refuse, and should do so before the long work
                for found in pool.map(partial(work, scene), part):
                    gap = gap.merged(found)
                    advance(1)
                    if gap.blank_pixels and terrain.settings["missing_terrain"] == "error":
                        raise InputError(
                            f"Terrain is missing at {gap.place(plane)}. Add tiles, lower --radius-km, or choose "
                            "another --missing-terrain."
                        )
                del scene
    finally:
        pool.shutdown(cancel_futures=True)
    if gap.blank_pixels:
        notes.append(
            f"{gap.blank_pixels:,} of {gap.pixels:,} pixels are no-data, because their path leaves the DEM or crosses "
            f"a void; the nearest is at {gap.place(plane)}. Add tiles, or see --missing-terrain."
        )
    return list(dict.fromkeys(notes + survey.notes(terrain)))
