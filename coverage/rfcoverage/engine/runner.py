"""Run a model over a grid, fan by fan, on threads."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from rfcoverage.engine.exact import predict_exactly
from rfcoverage.engine.fans import Fan, Fans
from rfcoverage.engine.findings import Cautions, Findings, Gap
from rfcoverage.engine.grid import Grid
from rfcoverage.engine.own_counts import own_count
from rfcoverage.engine.predicted import Predicted, with_terminal_losses
from rfcoverage.engine.scratch import Scratch
from rfcoverage.models.base import Model
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.first_run import wait_for_helpers
from rfcoverage.runtime.progress import progress_bar
from rfcoverage.runtime.threads import mapping_pool
from rfcoverage.terrain.checks import check_site
from rfcoverage.terrain.doubts import scene_notes
from rfcoverage.terrain.inputs import Thinning
from rfcoverage.terrain.plane import Bounds, Plane
from rfcoverage.terrain.sampling import Scene
from rfcoverage.terrain.source import TerrainSource

ENGINE_VERSION = 2  # raise it with any change to the values of pixels, so that cached losses are made again
_TERRAIN_BUDGET_BYTES = 250_000_000  # with more, the terrain is read an eighth of the circle at a time
_LEAST_SHARED_BYTES = 2_000_000  # less terrain is read sooner than a new thread opens PROJ's database
_SURVEY_POINTS = 20_000
# A rough prediction shares few rays among scattered pixels, so more of each profile must be the pixel's own.
_ROUGH_RAYS = 512
_ROUGH_OWN_COUNT = 32
_ROUGH_CELL_STEPS = 1.25  # finer inputs are thinned to at most this many steps

# From the scene, the model, the site's latitude, the step in km and the number of each pixel's own samples.
Sweep = Callable[[Scene, Any, float, float, int, Fan, Scratch], Predicted]


@dataclass(frozen=True)
class Plan:
    plane: Plane
    grid: Grid
    radius_km: float
    step_m: float
    method: str
    pixels: Array | None = None  # those wanted, if this is only a part of a job, which then judges the findings itself
    drawn_as_km: float = 0.0  # see `Bounds`
    is_sparse: bool = False  # see `Fan`
    is_rough: bool = False  # right on average, but not at each pixel

    @property
    def thinning(self) -> Thinning:
        return Thinning(_ROUGH_CELL_STEPS * self.step_m, uses_overviews=False) if self.is_rough else Thinning()


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _parts(fans: Fans, terrain: TerrainSource, plan: Plan) -> list[tuple[range, Bounds]]:
    """Runs of fans, each with the terrain that it needs."""

    def with_bounds(parts: list[range]) -> list[tuple[range, Bounds]]:
        boxes = [(part, fans.bounds(part.start, part.stop)) for part in parts]
        return [(part, box._replace(drawn_as_km=plan.drawn_as_km)) for part, box in boxes if box]

    whole = with_bounds([range(fans.count)])
    if all(terrain.bytes_needed(plan.plane, bounds, plan.thinning) <= _TERRAIN_BUDGET_BYTES for _, bounds in whole):
        return whole
    return with_bounds([range(start, start + fans.count // 8) for start in range(0, fans.count, fans.count // 8)])


def checked_scene(terrain: TerrainSource, plane: Plane, bounds: Bounds, threads: int, findings: Findings) -> Scene:
    scene = terrain.scene(plane, bounds, threads)
    findings.notes += check_site(terrain, plane, scene) + scene_notes(terrain, plane, bounds, scene)
    findings.add_heights(scene)
    return scene


Consumer = Callable[[Predicted, Scene], None]


def run(
    plan: Plan, terrain: TerrainSource, model: Model, sweep: Sweep | None, consume: Consumer, threads: int
) -> Findings:
    """Hand each fan's results to `consume`, on the thread that made them. It must copy what it keeps.

    With no sweep, each pixel has a profile of its own.
    """
    plane = plan.plane
    step_km = plan.step_m / 1000
    is_whole_job = plan.pixels is None
    fans = Fans(plan.grid, plane, plan.radius_km, step_km, plan.pixels, _ROUGH_RAYS if plan.is_rough else None)
    scratch = Scratch()
    own = _ROUGH_OWN_COUNT if plan.is_rough else own_count(terrain, plane, plan.step_m, model.frequency_mhz)

    def work(scene: Scene, number: int) -> tuple[Gap, Cautions]:
        fan = fans.fan(number, scratch)._replace(is_sparse=plan.is_sparse)
        if not len(fan.pixels.index):
            return Gap(), Cautions(model)
        if sweep:
            predicted = sweep(scene, model, plane.lat, step_km, own, fan, scratch)
        else:
            predicted = predict_exactly(scene, plane, model, step_km, fan.pixels, scratch)
        consume(with_terminal_losses(predicted, scene, model), scene)
        return Gap.of(predicted), Cautions.of(predicted, model)

    findings = Findings(list(model.caveats))
    cautions = Cautions(model)
    with mapping_pool(threads) as pool, progress_bar(fans.count, "Predicting", "sector", is_whole_job) as advance:
        for part, bounds in _parts(fans, terrain, plan):
            if plan.is_rough:
                scene = terrain.scene(plane, bounds, threads, plan.thinning)
            else:
                is_small = terrain.bytes_needed(plane, bounds, plan.thinning) < _LEAST_SHARED_BYTES
                scene = checked_scene(terrain, plane, bounds, 1 if is_small else threads, findings)
                findings.survey.add(scene, *fans.sample_km(part.start, part.stop, _SURVEY_POINTS))
            if is_whole_job and len(part) == fans.count:
                findings.survey.notes(terrain)  # it may refuse, and should do so before the long work
            wait_for_helpers(meanwhile=partial(fans.fan, part.start, scratch))
            for gap, its_cautions in pool.map(partial(work, scene), part):
                findings.gap = findings.gap.merged(gap)
                cautions.add(its_cautions)
                advance(1)
                if is_whole_job and terrain.settings.missing_terrain == "error":
                    findings.gap.refuse(plane)
            del scene
    findings.notes += [] if plan.is_rough else cautions.notes(is_whole_job)
    return findings
