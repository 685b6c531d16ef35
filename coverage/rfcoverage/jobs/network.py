"""`rfcoverage network`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Unpack

from rfcoverage.analysis.census import Region, read_people, read_regions
from rfcoverage.engine.planning import check_receiver_gain, threads_for, warn_if_bare
from rfcoverage.errors import mention
from rfcoverage.export.layers import Site
from rfcoverage.networks.computing import mast_finder, report_findings, workers_for
from rfcoverage.networks.conditions import interference_percent, model_maker
from rfcoverage.networks.entries import note_listed_sites, note_rule, note_service_at_edges
from rfcoverage.networks.extent import grid_around_sites
from rfcoverage.networks.masts import MastFinder
from rfcoverage.networks.sites import (
    NetworkSite,
    network_sites,
    warn_of_absent_bandwidths,
)
from rfcoverage.networks.stages import Computed, compute_network
from rfcoverage.options.groups import record_of
from rfcoverage.records.network import NetworkRecord, SiteTotals, network_rasters
from rfcoverage.records.run import Finished, Run, conditions_caption, values_used
from rfcoverage.reports.folder import check_folder, write_outputs
from rfcoverage.reports.network import network_outputs
from rfcoverage.results.network import Network
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import warn
from rfcoverage.settings.keywords import NetworkKeywords
from rfcoverage.settings.network import NetworkSettings
from rfcoverage.settings.public import public
from rfcoverage.settings.scenario import Scenario, gather_settings
from rfcoverage.sites.lists import for_a_run, read_stations
from rfcoverage.sites.stations import StationList
from rfcoverage.terrain.source import TerrainSource

_OUTPUT_NAMES = (
    *("field_strength.tif", "best_server.tif", "margin.tif", "server_count.tif"),
    *("service_area.geojson", "summary.csv"),
)


class Counted(NamedTuple):
    """What the summary counts beside the area."""

    people: Array | None
    regions: Sequence[Region]


def check_network(settings: NetworkSettings, more_names: Sequence[str] = ()) -> None:
    is_in_dbm = settings.rule.threshold.is_power
    check_receiver_gain(settings.receiver.receiver_gain_db, is_in_dbm)
    names = [*_OUTPUT_NAMES, *more_names]
    if is_in_dbm:
        names.append("received_power.tif")
    if settings.conditions.stated.get("location_percent", 50) != 50:
        names.append("coverage_probability.tif")
    if settings.summary.regions:
        names.append("regions.csv")
    check_folder(settings.output, names, settings.grid.like)


def _described(
    sites: Sequence[NetworkSite], computed: Computed, terrain: TerrainSource, settings: NetworkSettings
) -> Run:
    model = sites[0].wanted_model
    threads = threads_for(settings.grid)
    used = values_used(terrain, model, settings)
    given = record_of(settings)
    for name, value in model.settings.items():
        if any(site.wanted_model.settings[name] != value for site in sites):
            used[name] = given.get(name)
    used["method"] = computed.wanted[0].plan.method
    used["step_m"] = sorted({mast.plan.step_m for mast in (*computed.wanted, *computed.unwanted)})
    used |= {"threads": threads, "interference_time_percent": interference_percent(settings)}
    used["interferers"] = "probed" if computed.is_probed else "all"
    used |= {"tiles_predicted": computed.tiles_predicted, "paths_predicted": computed.paths_predicted}
    markers = [
        Site(site.name, site.transmitter.lat, site.transmitter.lon, "wanted" if site.radius_km else "interferer")
        for site in sites
    ]
    conditions = conditions_caption(model, bool(settings.calibration))
    ignored = "" if settings.rule.interference else ", interference ignored"
    caption = f"{len(sites)} sites, threshold {settings.rule.threshold}{ignored}\n{conditions}"
    return Run(used, terrain, markers, caption, threads)


def network_of(finder: MastFinder, computed: Computed, settings: NetworkSettings, counted: Counted) -> NetworkRecord:
    """`settings` has the grid as it was chosen."""
    sites, terrain = finder.sites, finder.terrain
    warn_if_bare(terrain, sites[0].wanted_model)
    note_rule(finder, settings)
    note_service_at_edges(finder, computed.verdict)
    run = _described(sites, computed, terrain, settings)
    rasters = network_rasters(computed, finder.rule, sites, finder.grid, settings)
    return NetworkRecord(run, rasters, sites, settings.rule.threshold, computed.verdict.interferer, *counted)


def plan_network(listed: StationList, settings: NetworkSettings) -> NetworkRecord:
    terrain = TerrainSource(settings.terrain)
    sites = network_sites(listed, terrain, model_maker(settings, terrain))
    if settings.rule.interference:
        warn_of_absent_bandwidths(sites)
    grid, chosen = grid_around_sites(sites, terrain, settings.grid)
    finder = mast_finder(sites, grid, terrain, settings)
    note_listed_sites(sites, terrain, settings.service)
    summary = settings.summary
    regions = read_regions(summary.regions, summary.region_field, grid) if summary.regions else []
    people = read_people(summary.population, grid, summary.population_unit) if summary.population else None
    with workers_for(finder, settings.computing) as workers:
        computed = compute_network(finder, workers, may_probe=settings.rule.interferers != "all")
    report_findings(computed.findings, computed.blanks, finder)
    return network_of(finder, computed, replace(settings, grid=chosen), Counted(people, regions))


def run_network(settings: NetworkSettings) -> Finished[NetworkRecord, list[SiteTotals]]:
    check_network(settings, ["interference_area.geojson"])
    listed = read_stations(settings.sites, for_a_run(settings.terrain, needs_radius=True))
    if any(station.values.link_threshold for station in listed.stations):
        warn(
            f"{listed.label}: the sites' own thresholds are for links between them. This map uses "
            f"{mention('threshold')}."
        )
    record = plan_network(listed, settings)
    if not settings.output.out:
        return Finished(record, [], [])
    totals = record.site_totals()
    files = write_outputs(network_outputs(record, totals, settings.shaping), "network", settings, settings.output)
    return Finished(record, totals, files)


@public(NetworkSettings)
def network(scenario: Scenario = None, **options: Unpack[NetworkKeywords]) -> Network:
    """Plan a network. Options override those of a scenario file. Without `out`, nothing is written."""
    return Network(run_network(gather_settings("network", scenario, options, NetworkSettings)).record)
