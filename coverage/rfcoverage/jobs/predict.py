"""Predict one site's coverage, with no files."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Unpack

import numpy as np

from rfcoverage.analysis.edges import note_edges, on_circle
from rfcoverage.engine.calibration import read_calibration
from rfcoverage.engine.correction import traits_of
from rfcoverage.engine.entries import note_model_over, note_receivers, note_terrain
from rfcoverage.engine.planning import (
    ModelRequest,
    check_reach,
    grid_for,
    method_for,
    model_for,
    plane_of,
    threads_for,
    warn_if_bare,
)
from rfcoverage.engine.predicted import Predicted
from rfcoverage.engine.quantities import FIELD_STRENGTH, pattern_loss_db, raster_values
from rfcoverage.engine.runner import Plan
from rfcoverage.engine.steps import note_steps, step_for
from rfcoverage.export.layers import Site
from rfcoverage.models.base import Model
from rfcoverage.options.groups import stated
from rfcoverage.options.level import Level
from rfcoverage.options.python_types import Rasters
from rfcoverage.options.reading import read_group
from rfcoverage.radio.emitter import Emitter
from rfcoverage.radio.entries import note_radio, note_receiver_gain, note_threshold
from rfcoverage.radio.transmitter import Transmitter, emitter_of
from rfcoverage.records.maps import QUANTITIES, CoverageRecord
from rfcoverage.records.run import Run, conditions_caption, values_used
from rfcoverage.results.coverage import Coverage
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import notes_so_far, warn
from rfcoverage.runtime.reading import THE_RUN
from rfcoverage.settings.groups import TerrainSettings
from rfcoverage.settings.keywords import PredictKeywords, TerrainKeywords
from rfcoverage.settings.maps import PredictionSettings
from rfcoverage.settings.public import public
from rfcoverage.sites.height_notes import note_masts
from rfcoverage.sites.heights import mount_of, on_the_ground
from rfcoverage.sweeps.methods import predict_grid
from rfcoverage.terrain.kept import KeptTerrain
from rfcoverage.terrain.sampling import Scene
from rfcoverage.terrain.source import TerrainSource

_WIDEST_GRID_KM = 5000  # a larger radius is refused by the model, with a better message than the grid's


class Terrain:
    """Elevation, and optionally clutter and radio-climatic zones. Cells are read only when a prediction needs them."""

    @public(TerrainSettings)
    def __init__(self, dem: Rasters, **options: Unpack[TerrainKeywords]) -> None:
        """A raster is a path, an open rasterio dataset or an xarray array."""
        self._kept = KeptTerrain(read_group(TerrainSettings, {"dem": dem, **options}))

    @property
    def _source(self) -> TerrainSource:
        return self._kept.current()

    def __repr__(self) -> str:
        return (
            f"Terrain({', '.join(f'{name}={value!r}' for name, value in stated(self._kept.latest.settings).items())})"
        )


def _blank_rasters(shape: tuple[int, int], names: Sequence[str]) -> Future[dict[str, Array]]:
    """Fresh memory is slow to touch, so they are filled while the terrain is read."""
    beside = ThreadPoolExecutor(1)
    blank = beside.submit(lambda: {name: np.full(shape, np.nan, np.float32) for name in names})
    beside.shutdown(wait=False)
    return blank


def _mapped(
    site: Emitter,
    terrain: TerrainSource,
    model: Model,
    plan: Plan,
    settings: PredictionSettings,
    peak_gain_dbi: float | None,
) -> dict[str, Array]:
    blank = _blank_rasters(plan.grid.shape, settings.quantity)
    correction = (
        read_calibration(settings.calibration, [(model, plan.step_m)], terrain) if settings.calibration else None
    )
    gain_db = settings.receiver.receiver_gain_db

    def store(predicted: Predicted, scene: Scene) -> None:
        pixels = predicted.pixels
        if peak_gain_dbi is not None and model.takes_path_gains:
            model.apply_tx_gains(predicted.results, peak_gain_dbi - pattern_loss_db(site, predicted))
        offset_db = correction.at(traits_of(predicted, scene, terrain, model)) if correction else None
        for name, values in raster_values(site, model, predicted, settings.quantity, offset_db, gain_db).items():
            blank.result()[name].ravel()[pixels.index] = values

    findings = predict_grid(plan, terrain, model, store, threads_for(settings.grid))
    arrays = blank.result()
    for note in findings.warnings(terrain, plan.plane, model):
        warn(note)
    warn_if_bare(terrain, model)
    note_terrain(terrain, plan.plane, findings.heights_m or [0.0])
    note_steps([plan.step_m], model, terrain, plan.plane, plan.radius_km)
    return arrays


def _caption(site: Emitter, model: Model, is_calibrated: bool) -> str:
    radio = f"{site.frequency_mhz:g} MHz, {site.erp_dbw:.1f} dBW ERP at {site.height_m:g} m"
    return f"{radio}\n{conditions_caption(model, is_calibrated)}"


def predict_outward(
    site: Emitter, terrain: TerrainSource, settings: PredictionSettings, peak_gain_dbi: float | None = None
) -> CoverageRecord:
    """From a site on the ground. With its peak gain, a model that can use its gain toward each horizon does."""
    plane = plane_of(site)
    model = model_for(site, terrain, ModelRequest.of(settings.model, settings.receiver, settings.conditions))
    grid, chosen = grid_for([(plane, min(settings.radius_km, _WIDEST_GRID_KM))], plane, terrain, settings.grid)
    check_reach(model, plane, settings.radius_km)
    step_m = step_for(model, terrain, plane, settings.grid.step_m, settings.radius_km)
    plan = Plan(plane, grid, settings.radius_km, step_m, method_for(model, settings.grid.method))
    arrays = _mapped(site, terrain, model, plan, settings, peak_gain_dbi)

    threads = threads_for(settings.grid)
    chosen = replace(chosen, step_m=step_m, method=plan.method, threads=threads)
    used = values_used(terrain, model, settings, site.given, chosen) | {"erp_dbw": site.erp_dbw}
    if site.given.radio.tx_height_above:  # the model has it above the ground
        used["tx_height_m"] = site.given.radio.tx_height_m
    marker = Site(site.name or "Transmitter", site.lat, site.lon)
    finished = Run(used, terrain, [marker], _caption(site, model, bool(settings.calibration)), threads)
    rasters = [QUANTITIES[name].raster(name, values, grid) for name, values in arrays.items()]
    by_name = {raster.name: raster for raster in rasters}
    return CoverageRecord(finished, by_name, site, model, settings.receiver.receiver_gain_db)


def predict_coverage(site: Emitter, terrain: TerrainSource, settings: PredictionSettings) -> CoverageRecord:
    site = on_the_ground(site, terrain)
    coverage = predict_outward(site, terrain, settings)
    note_masts([mount_of(site, terrain)], terrain)
    note_radio(site)
    note_receivers(settings.receiver, terrain)
    gain_db = settings.receiver.receiver_gain_db
    note_receiver_gain(gain_db, THE_RUN.source_of("receiver_gain_db", gain_db))
    note_model_over(terrain, coverage.model)
    return replace(coverage, run=replace(coverage.run, notes=notes_so_far()))


def note_thresholds(coverage: CoverageRecord, levels: Sequence[Level]) -> None:
    """For the reading, with whether the lowest one's service is cut off by the radius."""
    site, source = coverage.site, THE_RUN.source_of("threshold", tuple(levels))
    for number, level in enumerate(levels, 1):
        name = f"threshold {number}" if number > 1 else "threshold"
        note_threshold(level, site.frequency_mhz, coverage.receiver_gain_db, source, name=name)
    if levels:
        radius_km = coverage.run.used["radius_km"]
        (field_dbuv_m,) = on_circle(
            [coverage.raster(FIELD_STRENGTH).values], coverage.grid, plane_of(site), radius_km, -1
        )
        note_edges({"": float(np.mean(field_dbuv_m >= min(map(coverage.threshold_dbuv_m, levels))))})


@public(PredictionSettings, tx_height_m="height_m")
def predict(
    site: Transmitter, terrain: Terrain, radius_km: float | str, **options: Unpack[PredictKeywords]
) -> Coverage:
    """Map a site's coverage."""
    settings = read_group(PredictionSettings, {"radius_km": radius_km, **options})
    return Coverage(predict_coverage(emitter_of(site), terrain._source, settings), site)
