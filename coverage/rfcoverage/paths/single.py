"""Predict one path with one or more models, from a profile file, two places on a DEM, or a distance."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rfcoverage.engine.calibration import read_calibration
from rfcoverage.engine.entries import note_model, note_terrain
from rfcoverage.engine.planning import check_terrain_is_used
from rfcoverage.engine.points import Batch, PathsOfBatch, need_of, predict_points
from rfcoverage.engine.steps import note_steps
from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.formats.profiles import ProfileFile, read_profile_file
from rfcoverage.formats.refractivity import refractivity_at
from rfcoverage.formats.splat import read_site
from rfcoverage.models.advice import check_distance, check_latitude, check_needs_no_terrain, set_up_model
from rfcoverage.models.base import Model
from rfcoverage.models.climate import NO_COAST_KM
from rfcoverage.models.great_circle import azimuth_rad, latitude_along_deg
from rfcoverage.models.paths import SEA, Profile
from rfcoverage.models.registry import model_class
from rfcoverage.options.groups import Values
from rfcoverage.paths.ends import Ends, ends_for, footing_on, note_ends, note_profile, provisos_of_verdict
from rfcoverage.paths.repeats import RepeatedEntries
from rfcoverage.paths.report import PathReport, ends_of, path_report, transmitter_of
from rfcoverage.paths.request import Request, lacking_error
from rfcoverage.radio.emitter import Emitter
from rfcoverage.radio.entries import note_channel
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import THE_RUN, Subject
from rfcoverage.settings.paths import LinkSettings
from rfcoverage.sites.height_notes import note_height
from rfcoverage.sites.heights import End, Footing, footing_at, footing_in
from rfcoverage.terrain.plane import WGS84, Plane
from rfcoverage.terrain.regions import Need, Region
from rfcoverage.terrain.source import TerrainSource

_COASTS = ("tx_coast_km", "rx_coast_km")


class Prediction(NamedTuple):
    report: PathReport
    profile: Profile | None


class Seen(NamedTuple):
    """The terrain of one path, for the reading."""

    plane: Plane
    step_m: float
    heights_m: tuple[float, float]  # the lowest and the highest


class CheckedPath(NamedTuple):
    """One path and one model, with all that could be wrong in its input behind it."""

    request: Request
    ends: Ends
    model: Model
    site: Emitter
    profile: Profile | None
    explain: Callable[[], Values]
    seen: Seen | None = None


@dataclass(frozen=True)
class Method:
    """What all the paths of a job share."""

    models: Sequence[str]
    terrain: TerrainSource | None = None
    step_m: float | None = None
    calibration: str | None = None
    is_for_loss_alone: bool = False  # the caller has its own radios, and tells of them
    entries: RepeatedEntries = field(default_factory=RepeatedEntries)
    _files: dict[str, ProfileFile] = field(default_factory=dict)
    _models: dict[tuple[object, ...], Model] = field(default_factory=dict)

    def model(self, name: str, radio: tuple[float, float, float], conditions: Values) -> Model:
        """Set up once, however many rows of a table ask for it."""
        key = name, radio, *conditions.items()
        if key not in self._models:
            self._models[key] = set_up_model(self.kinds[name], *radio, **conditions)
        return self._models[key]

    @cached_property
    def kinds(self) -> dict[str, type[Model]]:
        return {name: model_class(name) for name in self.models}

    def profile_file(self, path: str) -> ProfileFile:
        """Read once, however many rows of a table name it."""
        if path not in self._files:
            self._files[path] = read_profile_file(path)
        return self._files[path]


def _conditions(link: LinkSettings) -> Values:
    polarization = link.transmitter.polarization
    return link.conditions.stated | ({"polarization": polarization} if polarization else {})


def _models(request: Request, ends: Ends, method: Method) -> list[Model]:
    """Each model takes the conditions that it can. What was typed must suit one at least; a file's values need not."""
    typed, link, names = request.typed, request.link, method.models
    radio = link.transmitter.frequency_mhz or 0.0, ends.tx.height_m, ends.rx.height_m
    kinds = [method.kinds[name] for name in names]
    for name in _COASTS:
        if getattr(typed, name) is not None and not any("zones" in kind.terrain_inputs for kind in kinds):
            raise OptionError(name, f"the model {names[0]} knows no coast. Leave it out.")
    orphans = [name for name, value in _conditions(typed).items() if not any(one.takes(name, value) for one in kinds)]
    models = []
    for model_name, kind in zip(names, kinds, strict=True):
        taken = {name: value for name, value in _conditions(link).items() if kind.takes(name, value) or name in orphans}
        models.append(method.model(model_name, radio, taken))
    return models


def _checked(
    request: Request, ends: Ends, model: Model, profile: Profile | None, explain: Callable[[], Values]
) -> CheckedPath:
    return CheckedPath(request, ends, model, transmitter_of(model, request.link), profile, explain)


def predict_checked(path: CheckedPath, method: Method) -> Prediction:
    request, ends, model, site, profile, explain, _ = path
    link = request.link
    report = path_report(model, site, link, explain(), profile)
    if profile:
        tx = ends.tx._replace(footing=ends.tx.footing or footing_on(profile, "tx"))
        ends = Ends(tx, ends.rx._replace(footing=footing_on(profile, "rx")))
    rx_clutter_m = float(profile.clutter_m[-1]) if profile else 0.0
    note_its_model = partial(note_model, model, rx_clutter_m, request.subject, len(method.models) > 1)
    if method.is_for_loss_alone:
        note_its_model()
        note_height(ends.rx)
        note_channel(request.subject, model.frequency_mhz, link.transmitter.polarization)
    else:
        method.entries.note(request.subject, (model, rx_clutter_m), note_its_model)
        note_ends(ends, site, link, method.terrain, method.entries)
    report.has_other_base = any(mount.base in ("surface", "sea") for mount in ends)
    if link.threshold:
        report.provisos = provisos_of_verdict(ends, method.terrain)
    return Prediction(report, profile)


def _centre_lat_deg(model: Model, link: LinkSettings, length_km: float) -> float:
    if "lat" in model.ranges and link.lat is None:
        raise lacking_error(link, ["lat"], f"the climate of {model.name} depends on latitude")
    lat = link.lat or 0.0
    check_latitude(model, lat)
    ends = ends_of(link)
    return float(latitude_along_deg(lat, azimuth_rad(*ends), length_km / 2)) if ends else lat


def _from_file(asked: Request, path: str, method: Method) -> Iterator[CheckedPath]:
    file = method.profile_file(path)
    profile = file.profile
    note_profile(profile, path, asked.subject)
    coasts = {}
    if file.cases:  # Study Group 3 takes a terminal on land as far from any coast
        at_ends = zip(_COASTS, profile.zone[[0, -1]], strict=True)
        coasts = {name: 0.0 if zone == SEA else NO_COAST_KM for name, zone in at_ends}
    for number, case in enumerate(file.cases or [{}], 1):
        request = asked.with_file(coasts | file.settings | case, path).completed()
        if len(file.cases) > 1:
            name = f"{request.subject.name} case {number}".strip()
            request = request._replace(subject=request.subject._replace(name=name))
        link = request.link
        ends = ends_for(link, request.subject, partial(footing_on, profile), bool(profile.clutter_m.any()))
        for model in _models(request, ends, method):
            centre_lat_deg = _centre_lat_deg(model, link, profile.distance_km[-1])
            yield _checked(
                request, ends, model, profile, partial(model.explain, profile, centre_lat_deg, link.coast_km)
            )


def _check_is_whole(profile: Profile) -> None:
    if (missing := np.isnan(profile.ground_m)).any():
        raise InputError(
            f"Terrain is missing {profile.distance_km[missing][0]:.1f} km along the path. Check the receiver's "
            f"position, add tiles, or see {mention('missing_terrain')}."
        )


def _calibration_db(paths: PathsOfBatch, terrain: TerrainSource, file: str | None) -> float | None:
    if file is None:
        return None
    correction = read_calibration(file, [(paths.model, paths.step_m)], terrain)
    return float(correction.at(paths.traits(terrain))[0])


def _terms_over_terrain(explain: Callable[[], Values], step_m: float, added_db: float | None) -> Values:
    terms = {"step_m": step_m, **explain()}
    if added_db is None:
        return terms
    return {**terms, "calibration_db": added_db, "basic_loss_db": terms["basic_loss_db"] - added_db}


def terrain_needs(links: Sequence[LinkSettings]) -> dict[int, Need]:
    """By the number of each link that states both its ends."""
    places = {number: ends for number, link in enumerate(links) if (ends := ends_of(link))}
    lat, lon, rx_lat, rx_lon = np.reshape(list(places.values()), (-1, 4)).T
    azimuth_deg, _, distance_m = WGS84.inv(lon, lat, rx_lon, rx_lat)
    east_km, north_km = (
        distance_m[:, None] / 1000 * along(np.radians(azimuth_deg[:, None])) for along in (np.sin, np.cos)
    )
    receivers_km = zip(places.items(), east_km, north_km, strict=True)
    return {number: need_of(Plane(*ends[:2]), east, north) for (number, ends), east, north in receivers_km}


def _from_terrain(
    request: Request, terrain: TerrainSource, method: Method, region: Region | None
) -> Iterator[CheckedPath]:
    if (places := ends_of(request.link)) is None:
        raise lacking_error(request.link, ("lat", "lon", "rx_lat", "rx_lon"), "a path over a DEM needs both its ends")
    plane, far = Plane(*places[:2]), Plane(*places[2:])
    check_terrain_is_used(terrain, list(method.kinds.values()))
    east_km, north_km = plane.from_lonlat(np.array([far.lon]), np.array([far.lat]))
    if folder := terrain.settings.refractivity_maps:
        centre_lon, centre_lat = plane.to_lonlat(east_km / 2, north_km / 2)
        request = request.with_file(refractivity_at(folder, centre_lat[0], centre_lon[0]), folder)
    request = request.completed()

    def footing_of(end: End) -> Footing:
        return footing_at(terrain, plane if end == "tx" else far)

    ends = ends_for(request.link, request.subject, footing_of, terrain.has_clutter)
    models = _models(request, ends, method)
    for model in models:
        check_latitude(model, plane.lat)
    is_among_others = len(models) > 1  # a model that fixes its step then keeps it
    batches = [Batch(model, None if model.step_m and is_among_others else method.step_m) for model in models]
    at_points = predict_points(terrain, plane, east_km, north_km, batches, "rx_lat", region=region)
    ends = ends._replace(tx=ends.tx._replace(footing=footing_in(at_points.batches[0].scene)))
    for model, paths in zip(models, at_points.batches, strict=True):
        profile, centre_lat_deg = paths.profile(0)
        _check_is_whole(profile)
        for note in at_points.findings.warnings(terrain, plane, model):
            warn(note)
        own_terms = partial(model.explain, profile, centre_lat_deg, request.link.coast_km)
        added_db = _calibration_db(paths, terrain, method.calibration)
        explain = partial(_terms_over_terrain, own_terms, paths.step_m, added_db)
        seen = Seen(plane, paths.step_m, (float(profile.ground_m.min()), float(profile.ground_m.max())))
        yield _checked(request, ends, model, profile, explain)._replace(seen=seen)


def note_terrain_of(paths: Sequence[CheckedPath], method: Method) -> None:
    seen = [path.seen for path in paths if path.seen]
    if method.terrain and seen:
        note_terrain(method.terrain, seen[-1].plane, [height_m for one in seen for height_m in one.heights_m])
        note_steps({one.step_m for one in seen}, paths[0].model, method.terrain, seen[-1].plane)


def _from_distance(request: Request, distance_km: float, method: Method) -> Iterator[CheckedPath]:
    antenna = request.link.transmitter.antenna
    if antenna.antenna or antenna.beamwidth_deg or antenna.vertical_beamwidth_deg:
        raise OptionError("distance_km", "a bare distance has no direction for an antenna pattern. Leave one out.")
    request = request.completed()
    ends = ends_for(request.link, request.subject, None, has_clutter=False)
    for model in _models(request, ends, method):
        check_needs_no_terrain(model)
        check_distance(model, distance_km)
        yield _checked(request, ends, model, None, partial(model.explain_distance, distance_km))


def _with_receiver_file(request: Request) -> Request:
    if not (file := request.link.rx_qth):
        return request
    site = read_site(Path(file))
    return request.with_file({"rx_lat": site.lat, "rx_lon": site.lon, "rx_height_m": site.height_m}, file)


def check_path(request: Request, method: Method, region: Region | None = None) -> list[CheckedPath]:
    """One for each model, and for each case of a profile's file."""
    request, link = _with_receiver_file(request), request.link
    if sum(map(bool, (link.profile, link.distance_km, method.terrain))) != 1:
        raise InputError(
            f"Give just one kind of path: {mention('profile')}, {mention('dem')} with two coordinates, or "
            f"{mention('distance_km')}."
        )
    if method.terrain:
        return list(_from_terrain(request, method.terrain, method, region))
    if method.step_m or method.calibration:
        raise OptionError("step_m" if method.step_m else "calibration", "it belongs to a DEM. Leave it out.")
    if link.profile:
        return list(_from_file(request, link.profile, method))
    return list(_from_distance(request, link.distance_km or 0.0, method))


def predict_path(link: LinkSettings, method: Method, subject: Subject = THE_RUN) -> list[Prediction]:
    paths = check_path(Request.of(link, subject), method)
    note_terrain_of(paths, method)
    return [predict_checked(path, method) for path in paths]
