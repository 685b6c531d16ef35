"""`rfcoverage compare`: predictions against measurements."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np

from rfcoverage.engine.calibration import calibration_record
from rfcoverage.engine.entries import note_model_over, note_receivers, note_terrain
from rfcoverage.engine.planning import plane_of, threads_for
from rfcoverage.engine.steps import note_steps, step_for
from rfcoverage.errors import OptionError, mention
from rfcoverage.export.layers import Site
from rfcoverage.formats.column_entries import note_columns
from rfcoverage.formats.rows import Table
from rfcoverage.measurements.columns import row_numbers
from rfcoverage.measurements.facts import with_facts
from rfcoverage.measurements.heights import with_heights
from rfcoverage.measurements.logs import Log, open_log, read_log
from rfcoverage.measurements.lora import without_noise
from rfcoverage.measurements.losses import at_nominal_power, forget_powers, with_nominal_power
from rfcoverage.measurements.residuals import gross_outliers
from rfcoverage.measurements.samples import Server, within
from rfcoverage.measurements.selection import warn_of_mixtures
from rfcoverage.measurements.servers import find_servers
from rfcoverage.measurements.trials import Trial, noise_floor_db, try_models
from rfcoverage.options.groups import Values, built, options_of, stated, with_values
from rfcoverage.options.reading import check_complete
from rfcoverage.radio.emitter import emitter_from
from rfcoverage.radio.entries import note_receiver_gain
from rfcoverage.radio.power import POWERS
from rfcoverage.records.comparison import ComparisonRecord, ranking_of, sample_columns
from rfcoverage.records.maps import QUANTITIES
from rfcoverage.records.run import Finished, Run, conditions_caption, values_used
from rfcoverage.reports.comparison import comparison_outputs
from rfcoverage.reports.folder import check_folder, write_outputs
from rfcoverage.results.comparison import Comparison
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import THE_RUN
from rfcoverage.settings.groups import Receiver, TableHints, TransmitterSettings
from rfcoverage.settings.keywords import CompareKeywords
from rfcoverage.settings.layouts import note_unused_layout, refusal_of
from rfcoverage.settings.measurements import LOSS_UNIT, CompareSettings, LogSettings
from rfcoverage.settings.network import SiteList
from rfcoverage.settings.public import public
from rfcoverage.settings.scenario import Scenario, gather_settings
from rfcoverage.sites.heights import footing_at, on_the_ground
from rfcoverage.sites.lists import for_a_run, read_stations
from rfcoverage.sites.standing import emitter_at, for_each_station, note_sites
from rfcoverage.terrain.source import TerrainSource

_SHARED_HINTS = ("column", "layout", "encoding", "skip_bad_rows")  # of the log and the sites


def _check(settings: CompareSettings) -> None:
    given = stated(settings)
    for name in ("lat", "lon") if settings.sites else ("server_column", "sites_crs", "rename_repeats"):
        if given.get(name, False) is not False:
            raise OptionError(
                name, f"it is for use {'without' if settings.sites else 'with'} {mention('sites')}. Leave it out."
            )
    names = ["residuals.geojson", "statistics.csv"]
    if settings.fit:
        names.append("calibration.json")
    if len(settings.model) > 1:
        names.append("ranking.csv")
    check_folder(settings.output, names)


def _site_list(given: Values) -> SiteList:
    """The other reading options are the log's. A layout can give them for the sites."""
    of_the_log = {option.name for option in options_of(TableHints)} - set(_SHARED_HINTS)
    return built(SiteList, {name: value for name, value in given.items() if name not in of_the_log})


def _ask_for_transmitter(table: Table, settings: CompareSettings) -> None:
    """For a log that is refused anyway."""
    given = stated(settings)
    blanks = {"lat": "DEGREES", "lon": "DEGREES", "tx_height_m": "METRES", "frequency_mhz": "MHZ"}
    if given.keys().isdisjoint(POWERS) and settings.log.level_unit != LOSS_UNIT:
        blanks["erp_w"] = "WATTS"
    options = [mention(name, blank) for name, blank in blanks.items() if name not in given]
    if options and not settings.sites:
        table.ask(f"The transmitter is not fully described. Give {' '.join(options)}.", *options)


def _tried_log(
    log_settings: LogSettings, settings: CompareSettings, terrain: TerrainSource
) -> tuple[Table, Log | None, CompareSettings]:
    """With the settings that its layout and its top complete."""
    table, log_settings = open_log(log_settings, shares_hints=bool(settings.sites))
    completed = built(CompareSettings, with_facts(stated(replace(settings, log=log_settings)), table))
    log = read_log(table, completed.log, terrain)
    if log is None:
        _ask_for_transmitter(table, completed)
    return table, log, completed


def _servers(table: Table, log: Log, terrain: TerrainSource, settings: CompareSettings) -> list[Server]:
    given = with_nominal_power(stated(settings)) if log.is_loss else stated(settings)
    if settings.sites:
        listed = read_stations(_site_list(given), for_a_run(settings.terrain)._replace(shares_hints=True))
        sites = for_each_station(listed, partial(emitter_at, terrain=terrain))
        sites = list(map(at_nominal_power, sites)) if log.is_loss else sites
        names = [{"": station.name, **station.other_names} for station in listed.stations]  # the main name first
        return find_servers(table, log, sites, names, settings.server_column)
    check_complete(given, options_of(TransmitterSettings))
    site = on_the_ground(emitter_from(built(TransmitterSettings, given)), terrain)
    return [Server(site, np.arange(len(log.rows)))]


def _outliers(trial: Trial, log: Log, path: str) -> Array:
    is_outlier = gross_outliers(trial.residuals)
    if rows := [log.rows[reading] for reading in trial.samples.reading[is_outlier]]:
        warn(
            f"{path}: {len(rows):,} of the samples lie very far from the rest, and are marked on the map: "
            f"{row_numbers(rows)}. They count in the statistics. If they are faults, take them out of the log."
        )
    return is_outlier


def _warn_if_no_better(trial: Trial) -> None:
    if trial.correction and trial.rmse_db >= (trial.statistics[0]["rmse_db"] or 0):
        warn("The fit does not lower the error on held-out blocks, so there is no case for using it.")


def _step_m(trial: Trial, servers: Sequence[Server], settings: CompareSettings) -> float:
    return step_for(trial.model, trial.terrain, plane_of(servers[0].site), settings.stepping.step_m)


def _note_trials(
    trials: Sequence[Trial], log: Log, servers: Sequence[Server], terrain: TerrainSource, settings: CompareSettings
) -> None:
    given, best = settings.log, trials[0]
    note_sites([server.site for server in servers], terrain)
    if log.is_loss:
        forget_powers()
    if log.height_m is None:
        note_receivers(Receiver(rx_height_m=best.model.rx_height_m, rx_height_above=given.rx_height_above), terrain)
    note_receiver_gain(given.measurement_gain_db, THE_RUN.source_of("measurement_gain_db", given.measurement_gain_db))
    for trial in trials:
        note_model_over(trial.terrain, trial.model, is_among_others=len(trials) > 1)
    plane = plane_of(servers[0].site)
    note_terrain(best.terrain, plane, [footing_at(terrain, plane).ground_m])
    note_steps([_step_m(best, servers, settings)], best.model, best.terrain, plane)


def _described(
    best: Trial, log: Log, servers: Sequence[Server], floor_db: float | None, settings: CompareSettings
) -> Run:
    model, threads = best.model, threads_for(settings.stepping)
    used = values_used(best.terrain, model, settings)
    used |= {"model": model.name, "threads": threads, "noise_floor": floor_db, "unit": QUANTITIES[log.quantity].unit}
    used["step_m"] = _step_m(best, servers, settings)
    used |= {"unit": "dB"} if log.is_loss else {}
    caption = conditions_caption(model)
    if log.height_m is not None:
        used |= {"rx_height_m": None, "rx_height_above": settings.log.rx_height_above}
        caption = caption.replace("receiver at", "receiver at a median of")
    sites = [servers[number].site for number in np.unique(best.samples.site)]
    markers = [Site(site.name or "Transmitter", site.lat, site.lon) for site in sites]
    return Run(used, best.terrain, markers, caption, threads)


def compare_with_log(settings: CompareSettings) -> ComparisonRecord:
    terrain = TerrainSource(settings.terrain)
    table, log, completed = _tried_log(settings.log, settings, terrain)
    if log is None:
        raise refusal_of(table, settings.log, "measurements", lambda other: _tried_log(other, settings, terrain)[0])
    note_unused_layout(table, settings.log, "measurements")
    typed, settings = settings.log, completed
    warn_of_mixtures(table, log.rows, has_sites=bool(settings.sites))
    with_typed_hints = with_values(settings, {name: getattr(typed, name) for name in _SHARED_HINTS})
    servers = within(_servers(table, log, terrain, with_typed_hints), log, settings.log.radius_km)
    log = without_noise(table, log, settings.log.snr_column, [server.site.frequency_mhz for server in servers])
    log = with_heights(table, log, [(plane_of(site), readings) for site, readings in servers], terrain, settings)
    note_columns(table)
    floor_db = noise_floor_db(log, servers, settings.log.noise_floor)
    trials = try_models(log, servers, floor_db, terrain, settings)

    best = trials[0]
    _warn_if_no_better(best)
    columns = sample_columns(best, log, _outliers(best, log, table.path), servers if settings.sites else ())
    _note_trials(trials, log, servers, terrain, settings)
    step_m = _step_m(best, servers, settings)
    calibration = calibration_record(best.correction, best.model, best.terrain, step_m) if best.correction else None
    statistics = [row for trial in trials for row in trial.statistics]
    run = _described(best, log, servers, floor_db, settings)
    return ComparisonRecord(run, statistics, calibration, columns, ranking_of(trials))


def run_compare(settings: CompareSettings) -> Finished[ComparisonRecord, None]:
    _check(settings)
    record = compare_with_log(settings)
    if not settings.output.out:
        return Finished(record, None, [])
    return Finished(record, None, write_outputs(comparison_outputs(record), "compare", settings, settings.output))


@public(CompareSettings)
def compare(scenario: Scenario = None, **options: Unpack[CompareKeywords]) -> Comparison:
    """Check predictions against measurements. Without `out`, nothing is written."""
    return Comparison(run_compare(gather_settings("compare", scenario, options, CompareSettings)).record)
