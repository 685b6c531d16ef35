"""`rfcoverage links`: which sites hear each other."""

from collections.abc import Sequence
from typing import Unpack

from rfcoverage.engine.planning import ModelRequest, check_receiver_gain, model_for, plane_of, threads_for
from rfcoverage.errors import InputError, mention
from rfcoverage.export.layers import Site
from rfcoverage.networks.entries import note_listed_sites
from rfcoverage.networks.sites import (
    Models,
    NetworkSite,
    wanted_sites,
)
from rfcoverage.radio.emitter import Emitter
from rfcoverage.records.mesh import MeshRecord
from rfcoverage.records.run import Finished, Run, values_used
from rfcoverage.reports.folder import check_folder, write_outputs
from rfcoverage.reports.mesh import mesh_outputs
from rfcoverage.results.mesh import Mesh
from rfcoverage.runtime.notes import warn
from rfcoverage.settings.groups import USUAL_RX_HEIGHT_M
from rfcoverage.settings.keywords import LinksKeywords
from rfcoverage.settings.public import public
from rfcoverage.settings.scenario import Scenario, gather_settings
from rfcoverage.settings.siting import LinksSettings
from rfcoverage.sites.heights import footing_at
from rfcoverage.sites.lists import for_a_run, read_stations
from rfcoverage.sites.stations import StationList
from rfcoverage.siting.graph import graph_of, islands_of
from rfcoverage.siting.links import LinkRule, find_links
from rfcoverage.siting.pairs import check_pair_count
from rfcoverage.siting.untried import note_untried, untried_by_site
from rfcoverage.terrain.source import TerrainSource


def _sites(listed: StationList, settings: LinksSettings, terrain: TerrainSource) -> list[NetworkSite]:
    request = ModelRequest(settings.model, USUAL_RX_HEIGHT_M, settings.conditions)

    def models_for(site: Emitter, _radius_km: float) -> Models:
        footing_at(terrain, plane_of(site))
        model = model_for(site, terrain, request, in_network=True)
        return Models(model, model)

    return wanted_sites(listed, terrain, models_for, needs_radius=not settings.link_radius_km)


def _described(sites: Sequence[NetworkSite], terrain: TerrainSource, settings: LinksSettings, untried: int) -> Run:
    model = sites[0].wanted_model
    used = values_used(terrain, model, settings)
    used = {name: value for name, value in used.items() if name not in ("tx_height_m", "rx_height_m", "frequency_mhz")}
    markers = {site.station.site: Site(site.station.site, site.transmitter.lat, site.transmitter.lon) for site in sites}
    conditions = f"{model.title}, {model.time_percent or 50:g} % of time"
    conditions += ", calibrated" if settings.calibration else ""
    conditions += f"; longer pairs not tried: {untried:,}" if untried else ""
    has_own = any(site.station.values.link_threshold for site in sites)
    threshold = "their own thresholds" if has_own else f"threshold {settings.threshold}"
    caption = f"Links of {len(markers)} sites, {threshold}\n{conditions}"
    return Run(used, terrain, list(markers.values()), caption, threads_for(settings.stepping))


def _rule(settings: LinksSettings) -> LinkRule:
    return LinkRule(
        model=settings.model,
        conditions=settings.conditions,
        threshold=settings.threshold,
        usual_gain_db=settings.receiver_gain_db,
        cross_polarization_db=settings.linking.cross_polarization_db,
        calibration=settings.calibration,
        radius_km=settings.link_radius_km,
        step_m=settings.stepping.step_m,
    )


def find_mesh(listed: StationList, settings: LinksSettings) -> MeshRecord:
    check_pair_count(listed, settings.link_radius_km)
    terrain = TerrainSource(settings.terrain)
    terrain.keep_cells()
    sites = _sites(listed, settings, terrain)
    stations = dict.fromkeys(site.station.site for site in sites)
    if len(stations) < 2:
        raise InputError(f"{listed.label}: a link needs two sites. Add another.")
    note_listed_sites(sites, terrain, settings.service)
    found = find_links(sites, terrain, _rule(settings))
    terrain.keep_cells(False)
    graph, untried = graph_of(stations, found), untried_by_site(sites, found)
    of_untried = note_untried(sites, found)
    if not found:
        warn(f"No two sites lie within their radius of each other. Raise {mention('radius_km')}.")
    elif of_untried and len(islands_of(graph)) > 1:
        warn(f"A longer link may join the islands: {of_untried}")
    return MeshRecord(_described(sites, terrain, settings, sum(untried.values()) // 2), found, graph, untried)


def run_links(settings: LinksSettings) -> Finished[MeshRecord, list[str]]:
    check_receiver_gain(settings.receiver_gain_db, settings.threshold is None or settings.threshold.is_power)
    check_folder(settings.output, ["links.csv", "links.geojson", "nodes.csv", "nodes.geojson"])
    mesh = find_mesh(read_stations(settings.sites, for_a_run(settings.terrain)), settings)
    return Finished(mesh, mesh.sentences(), write_outputs(mesh_outputs(mesh), "links", settings, settings.output))


@public(LinksSettings)
def links(scenario: Scenario = None, **options: Unpack[LinksKeywords]) -> Mesh:
    """Predict every pair of sites within the radius, both ways. Without `out`, nothing is written."""
    return Mesh(run_links(gather_settings("links", scenario, options, LinksSettings)).record)
