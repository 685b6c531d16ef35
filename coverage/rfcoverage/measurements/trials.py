"""Try models on a log: their statistics, their fits and their ranks."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from rfcoverage.engine.correction import Correction
from rfcoverage.engine.planning import ModelRequest, check_terrain_is_used, model_for, plane_of
from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.measurements.censored import Residuals
from rfcoverage.measurements.fitting import (
    FOLDS,
    Evidence,
    best_fit,
    blocks_of,
    held_out,
    offsets_by_class,
    one_offset,
)
from rfcoverage.measurements.logs import Log
from rfcoverage.measurements.residuals import (
    CLEAR_OF_FLOOR_DB,
    Statistics,
    apparent_floor,
    grouped_statistics,
    residuals_of,
    statistics,
)
from rfcoverage.measurements.samples import Samples, Server, averaged, predict_samples
from rfcoverage.models.base import Model
from rfcoverage.models.registry import model_class
from rfcoverage.options.groups import Conditions
from rfcoverage.options.level import Level
from rfcoverage.radio.levels import with_receiver_gain
from rfcoverage.runtime.notes import warn
from rfcoverage.settings.groups import USUAL_RX_HEIGHT_M
from rfcoverage.settings.measurements import CompareSettings, LogSettings
from rfcoverage.terrain.plane import Plane
from rfcoverage.terrain.source import TerrainSource

_FITS = {"one offset": one_offset, "offsets by class": offsets_by_class, "the fit": best_fit}
# What goes with each input that a model may have no use for.
_LEFT_OUT: dict[str, dict[str, object]] = {
    "clutter": {"clutter": (), "clutter_scheme": None, "clutter_crs": None, "clutter_nodata": ()},
    "surface": {"surface": (), "surface_units": None, "surface_offset_m": None},
    "refractivity_maps": {"refractivity_maps": None},
}


class Trial(NamedTuple):
    """Of one model."""

    model: Model  # of the site with the most samples
    terrain: TerrainSource
    samples: Samples
    residuals: Residuals
    statistics: list[Statistics]
    correction: Correction | None

    @property
    def rmse_db(self) -> float:
        """Of the fit on held-out blocks, if there is one."""
        rmse_db = self.statistics[-1 if self.correction else 0]["rmse_db"]
        return math.inf if rmse_db is None else rmse_db


def noise_floor_db(log: Log, servers: Sequence[Server], given: Level | None) -> float | None:
    if given is None:
        levels_db = log.level_db[np.unique(np.concatenate([server.readings for server in servers]))]
        heard_db = levels_db[~np.isnan(levels_db)]
        if len(heard_db) and (floor_db := apparent_floor(heard_db)) is not None:
            warn(
                f"Readings pile up at {floor_db:.1f}, which was taken as the noise floor. Set it with "
                f"{mention('noise_floor')}."
            )
            return floor_db
        return None
    if log.is_loss:
        if given.stated_unit:
            raise OptionError("noise_floor", "the log holds losses. Give the loss at the floor, as a bare number.")
        return -abs(given.value)
    floor = Level(given.value, given.stated_unit or log.unit)
    if floor.unit.kind != log.unit.kind:
        raise OptionError("noise_floor", f"the measurements are in {log.unit.symbol}. Give it in that too.")
    return floor.decibels


def _clear_db(log: Log, floor_db: float | None) -> float:
    """With no floor, what was not heard is under the weakest that was."""
    if floor_db is None:
        return float(np.nanmin(log.level_db)) - 1e-6
    return floor_db + CLEAR_OF_FLOOR_DB


def _terrain_for(kind: type[Model], terrain: TerrainSource) -> TerrainSource:
    unused = [name for name in terrain.further_inputs if name not in kind.terrain_inputs]
    if not unused:
        return terrain
    warn(f"The model {kind.name} was tried without {' or '.join(map(mention, unused))}, for which it has no use.")
    changes = {option: value for name in unused for option, value in _LEFT_OUT[name].items()}
    return TerrainSource(replace(terrain.settings, **changes))  # type: ignore[arg-type]


def _receiver_height(log: Log, settings: LogSettings) -> tuple[float, str | None]:
    """And its base. Of a log's own heights, the median stands for them all."""
    if log.height_m is None:
        return settings.rx_height_m or USUAL_RX_HEIGHT_M, settings.rx_height_above
    return round(float(np.nanmedian(log.height_m)), 1), log.height_above


def _models(
    name: str, log: Log, servers: Sequence[Server], terrain: TerrainSource, settings: CompareSettings
) -> list[Model]:
    """One for each site. Of several models, each takes the options that it can."""
    kinds = list(map(model_class, settings.model))
    conditions = {
        option: value
        for option, value in settings.conditions.stated.items()
        if model_class(name).takes(option, value) or not any(kind.takes(option, value) for kind in kinds)
    }
    height_m, base = _receiver_height(log, settings.log)
    request = ModelRequest(name, height_m, Conditions(conditions), base)
    may_spare_polarization = bool(settings.sites) or len(kinds) > 1
    return [model_for(server.site, terrain, request, may_spare_polarization) for server in servers]


def _evidence(samples: Samples, residuals: Residuals, plane: Plane, block_km: float) -> Evidence:
    evidence = Evidence(residuals, samples.traits, blocks_of(*plane.from_lonlat(samples.lon, samples.lat), block_km))
    if evidence.clear_blocks < FOLDS:
        raise OptionError(
            "block_km", f"a fit needs clear samples in {FOLDS} blocks or more. Lower it, or measure more."
        )
    return evidence


def _prepared(samples: Samples, plane: Plane, settings: CompareSettings) -> Samples:
    samples = samples._replace(predicted_db=with_receiver_gain(samples.predicted_db, settings.log.measurement_gain_db))
    return averaged(samples, plane, settings.log.average_m) if settings.log.average_m else samples


def try_models(
    log: Log, servers: Sequence[Server], floor_db: float | None, terrain: TerrainSource, settings: CompareSettings
) -> list[Trial]:
    """The best first. All are judged on the same readings."""
    check_terrain_is_used(terrain, list(map(model_class, settings.model)))
    terrains = {name: _terrain_for(model_class(name), terrain) for name in settings.model}
    models = {name: _models(name, log, servers, terrains[name], settings) for name in settings.model}
    predicted = {
        name: predict_samples(log, servers, models[name], terrains[name], settings.stepping) for name in models
    }
    common = reduce(np.intersect1d, (samples.reading for samples in predicted.values()))
    plane = plane_of(servers[0].site)
    site_names = [server.site.name for server in servers] if settings.sites else []

    trials = []
    for name, samples in predicted.items():
        samples = _prepared(samples.take(np.isin(samples.reading, common)), plane, settings)
        residuals = residuals_of(samples, _clear_db(log, floor_db))
        rows = grouped_statistics(samples, residuals, name, site_names)
        if rows[0]["bias_db"] is None:
            raise InputError(
                f"{settings.log.measurements}: too few readings are 10 dB clear of the noise floor. "
                f"Check {mention('noise_floor')}."
            )
        correction = None
        if settings.fit:
            evidence = _evidence(samples, residuals, plane, settings.block_km)
            rows += [statistics("held out", way, held_out(evidence, fit), name) for way, fit in _FITS.items()]
            correction = best_fit(evidence)
        usual_model = models[name][np.bincount(samples.site).argmax()]
        trials.append(Trial(usual_model, terrains[name], samples, residuals, rows, correction))
    return sorted(trials, key=lambda trial: trial.rmse_db)
