"""Measured levels beside what a model predicts at the same places."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rfcoverage.engine.correction import Traits
from rfcoverage.engine.planning import plane_of, threads_for
from rfcoverage.engine.points import Batch, PointFindings, predict_points
from rfcoverage.errors import OptionError
from rfcoverage.measurements.logs import Log
from rfcoverage.models.advice import set_up_model
from rfcoverage.models.base import Model
from rfcoverage.radio.emitter import Emitter
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import without_warnings
from rfcoverage.settings.groups import Stepping
from rfcoverage.terrain.plane import Plane
from rfcoverage.terrain.source import TerrainSource


class Samples(NamedTuple):
    reading: Array  # its place in the log; of an average, the first one's
    site: Array
    lat: Array
    lon: Array
    distance_km: Array
    clutter_code: Array
    log_distance: Array
    excess_db: Array
    measured_db: Array  # NaN where nothing was heard
    predicted_db: Array

    @property
    def traits(self) -> Traits:
        return Traits(self.clutter_code, self.log_distance, self.excess_db)

    def take(self, chosen: Array) -> "Samples":
        return Samples(*(values[chosen] for values in self))


class Server(NamedTuple):
    site: Emitter
    readings: Array  # the places in the log of those that may be its own


def within(servers: Sequence[Server], log: Log, radius_km: float | None) -> list[Server]:
    near = []
    for site, readings in servers:
        distance_km = np.hypot(*plane_of(site).from_lonlat(log.lon[readings], log.lat[readings]))
        near.append(Server(site, readings[distance_km <= (radius_km or np.inf)]))
    if not any(len(server.readings) for server in near):
        raise OptionError("radius_km", "no measurement is that near. Raise it, or check the positions.")
    return near


def _strongest(samples: Samples) -> Samples:
    """One for each reading, from the strongest of the sites that it may be from. That must be known for them all."""
    order = np.lexsort((-np.nan_to_num(samples.predicted_db, nan=np.inf), samples.reading))
    samples = samples.take(order[np.unique(samples.reading[order], return_index=True)[1]])
    return samples.take(~np.isnan(samples.predicted_db))


def _batches(model: Model, log: Log, readings: Array, step_m: float | None) -> list[Batch]:
    """One for each height of the receiver. The readings are in order of that."""
    if log.height_m is None:
        return [Batch(model, step_m)]
    heights_m, starts = np.unique(log.height_m[readings], return_index=True)
    batches = []
    for height_m, points in zip(heights_m.tolist(), np.split(np.arange(len(readings)), starts[1:]), strict=True):
        with without_warnings():
            its_model = set_up_model(type(model), **model.request | {"rx_height_m": height_m})
        its_model.rx_height_above = model.rx_height_above
        batches.append(Batch(its_model, step_m, points))
    return batches


def _by_height(log: Log, readings: Array) -> Array:
    """Without those whose height is not known."""
    if log.height_m is None:
        return readings
    readings = readings[~np.isnan(log.height_m[readings])]
    return np.asarray(readings[np.argsort(log.height_m[readings], kind="stable")])


def predict_samples(
    log: Log, servers: Sequence[Server], models: Sequence[Model], terrain: TerrainSource, stepping: Stepping
) -> Samples:
    """Those whose path crosses missing terrain are left out."""
    parts, findings = [], PointFindings(terrain, plane_of(servers[0].site), models[0])
    for number, ((site, readings), model) in enumerate(zip(servers, models, strict=True)):
        if not len(readings := _by_height(log, readings)):
            continue
        plane, lat, lon = plane_of(site), log.lat[readings], log.lon[readings]
        east_km, north_km = plane.from_lonlat(lon, lat)
        batches = _batches(model, log, readings, stepping.step_m)
        at_points = predict_points(
            terrain, plane, east_km, north_km, batches, "measurements", threads=threads_for(stepping)
        )
        findings.add(at_points)
        level_db = np.concatenate([paths.levels(site, log.quantity) for paths in at_points.batches]).astype(float)
        of_batches = (paths.traits(terrain) for paths in at_points.batches)
        traits = Traits(*map(np.concatenate, zip(*of_batches, strict=True)))
        place = readings, np.full(len(readings), number), lat, lon, np.hypot(east_km, north_km)
        parts.append(Samples(*place, *traits, log.level_db[readings], level_db))

    if not parts:
        raise OptionError("height_column", "no reading that is near enough has a height. Give none, or another column.")
    samples = _strongest(Samples(*map(np.concatenate, zip(*parts, strict=True))))
    if terrain.settings.missing_terrain == "error" or not len(samples.reading):
        findings.refuse_missing_terrain()
    findings.warn("measurements are left out")
    findings.note()
    return samples


def averaged(samples: Samples, plane: Plane, side_m: float) -> Samples:
    """One for each site and square. Levels are averaged in dB; where some were not heard, the median stands."""
    import pandas

    east_km, north_km = plane.from_lonlat(samples.lon, samples.lat)
    frame = pandas.DataFrame(samples._asdict() | {"lon": plane.lon + (samples.lon - plane.lon + 180) % 360 - 180})
    frame["measured_db"] = frame["measured_db"].fillna(-np.inf)
    squares = frame.groupby([samples.site, np.floor(1000 * east_km / side_m), np.floor(1000 * north_km / side_m)])
    means, levels = squares.mean(), ["measured_db", "predicted_db"]
    has_unheard = ~np.isfinite(means["measured_db"])
    means.loc[has_unheard, levels] = squares[levels].median()[has_unheard]
    means["measured_db"] = means["measured_db"].where(np.isfinite(means["measured_db"]))
    labels = ["reading", "site", "clutter_code"]
    means[labels] = squares[labels].first()
    return Samples(*(means.sort_values("reading")[name].to_numpy() for name in Samples._fields))
