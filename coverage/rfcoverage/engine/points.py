"""Predict exactly at any places, instead of on a grid. Borders, measurements, links and paths all come here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rfcoverage.engine.correction import Traits, traits_of
from rfcoverage.engine.entries import note_terrain
from rfcoverage.engine.exact import extract_profiles, predict_exactly, receivers_at
from rfcoverage.engine.fans import Pixels
from rfcoverage.engine.findings import Cautions, Findings, Gap
from rfcoverage.engine.planning import check_reach
from rfcoverage.engine.predicted import Predicted, with_terminal_losses
from rfcoverage.engine.quantities import quantity_values
from rfcoverage.engine.runner import checked_scene
from rfcoverage.engine.scratch import Scratch
from rfcoverage.engine.steps import note_steps, step_for
from rfcoverage.models.base import Model
from rfcoverage.models.paths import PathResults, Profile
from rfcoverage.radio.emitter import Emitter
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.progress import progress_bar
from rfcoverage.runtime.threads import mapping_pool
from rfcoverage.terrain.checks import check_site
from rfcoverage.terrain.plane import Plane, bounds_from_site
from rfcoverage.terrain.regions import Need, Region
from rfcoverage.terrain.sampling import Scene
from rfcoverage.terrain.source import TerrainSource

_POINTS_AT_ONCE = 2000


class Batch(NamedTuple):
    """Points that share a model, and so a receiver's height."""

    model: Model
    step_m: float | None  # as the user gave it
    points: Array | slice = slice(None)


@dataclass(frozen=True)
class PathsOfBatch:
    """The arithmetic waits until it is asked for, since a caller wants either all results or one path's details."""

    model: Model
    step_m: float
    plane: Plane
    scene: Scene
    receivers: Pixels
    threads: int

    def _predict_part(self, start: int) -> tuple[Array, ...]:
        part = slice(start, start + _POINTS_AT_ONCE)
        receivers = receivers_at(self.receivers.east_km[part], self.receivers.north_km[part])
        done = predict_exactly(self.scene, self.plane, self.model, self.step_m / 1000, receivers, Scratch())
        return *done.results, done.rx_clutter_m, done.rx_zone

    @cached_property
    def predicted(self) -> Predicted:
        count, parts = len(self.receivers.index), []
        is_long = count > _POINTS_AT_ONCE
        with mapping_pool(self.threads) as pool, progress_bar(count, "Predicting", "point", is_long) as advance:
            for part in pool.map(self._predict_part, range(0, count, _POINTS_AT_ONCE)):
                parts.append(part)
                advance(len(part[0]))
        *results, rx_clutter_m, rx_zone = map(np.concatenate, zip(*parts, strict=True))
        predicted = Predicted(self.receivers, PathResults(*results), rx_clutter_m, rx_zone)
        return with_terminal_losses(predicted, self.scene, self.model)

    def levels(self, site: Emitter, quantity: str, offset_db: Array | None = None) -> Array:
        """NaN where a path crosses missing terrain."""
        return quantity_values(site, self.model, self.predicted, [quantity], offset_db)[quantity]

    def traits(self, terrain: TerrainSource) -> Traits:
        return traits_of(self.predicted, self.scene, terrain, self.model)

    def profile(self, number: int) -> tuple[Profile, float]:
        """The terrain of one path, and the latitude of its centre."""
        receiver = Pixels(*(values[number : number + 1] for values in self.receivers))
        found = extract_profiles(self.scene, self.plane, self.model, self.step_m / 1000, receiver, Scratch())
        return Profile(*(values[: found.last[0] + 1] for values in found.points)), found.centre_lat_deg[0]


class AtPoints(NamedTuple):
    batches: list[PathsOfBatch]
    findings: Findings  # of the terrain that they share


def need_of(plane: Plane, east_km: Array, north_km: Array) -> Need:
    return Need(plane, bounds_from_site(east_km, north_km).widened(0.5))


def _scene(terrain: TerrainSource, need: Need, region: Region | None, findings: Findings) -> Scene:
    if region is None or (scene := region.scene_for(need)) is None:
        return checked_scene(terrain, need.plane, need.bounds, 1, findings)
    if region.has_voids:
        findings.notes += check_site(terrain, need.plane, scene)
    findings.notes += region.notes
    findings.heights_m += region.heights_m
    return scene


def predict_points(
    terrain: TerrainSource,
    plane: Plane,
    east_km: Array,
    north_km: Array,
    batches: Sequence[Batch],
    reach_option: str,
    *,
    threads: int = 1,
    least_reach_km: float = 0.0,
    region: Region | None = None,
) -> AtPoints:
    """From one site. `reach_option` is blamed if the furthest point is out of a model's range.

    With `least_reach_km`, points that are all nearer than that are never refused as too near. A `region` that holds the
    points' `need_of` spares reading the terrain.
    """
    distance_km = np.hypot(east_km, north_km)
    for model, _, points in batches:
        check_reach(model, plane, max(float(distance_km[points].max()), least_reach_km), reach_option)
    steps_m = [step_for(batch.model, terrain, plane, batch.step_m) for batch in batches]
    findings = Findings()
    scene = _scene(terrain, need_of(plane, east_km, north_km), region, findings)
    findings.survey.add(scene, east_km, north_km)
    found = [
        PathsOfBatch(model, step_m, plane, scene, receivers_at(east_km[points], north_km[points]), threads)
        for (model, _, points), step_m in zip(batches, steps_m, strict=True)
    ]
    return AtPoints(found, findings)


class PointFindings:
    """What the predictions from one or more sites have found, for the user to be told once."""

    def __init__(self, terrain: TerrainSource, plane: Plane, model: Model) -> None:
        self._terrain = terrain
        self._findings = Findings()
        self._cautions = Cautions(model)
        self._steps_m: set[float] = set()
        self._gap_plane = plane  # of the site whose missing terrain is nearest

    def add(self, at_points: AtPoints) -> None:
        self._findings.add(at_points.findings)
        for batch in at_points.batches:
            self._steps_m.add(batch.step_m)
            gap = Gap.of(batch.predicted)
            if gap < self._findings.gap:
                self._gap_plane = batch.plane
            self._findings.gap = self._findings.gap.merged(gap)
            self._cautions.add(Cautions.of(batch.predicted, batch.model))

    def refuse_missing_terrain(self) -> None:
        self._findings.gap.refuse(self._gap_plane)

    def note(self, map_reach_km: float | None = None) -> None:
        """For the reading."""
        note_terrain(self._terrain, self._gap_plane, self._findings.heights_m or [0.0])
        note_steps(self._steps_m, self._cautions.model, self._terrain, self._gap_plane, map_reach_km)

    def warn(self, outcome_of_gaps: str | None) -> None:
        """`outcome_of_gaps` says what became of points behind missing terrain. With None, the caller tells of those."""
        findings = self._findings if outcome_of_gaps else replace(self._findings, gap=Gap())
        notes = findings.warnings(self._terrain, self._gap_plane, self._cautions.model, outcome_of_gaps or "")
        for note in notes + self._cautions.notes():
            warn(note)
