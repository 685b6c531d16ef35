"""The margin in each direction between sites, at their own heights and through their own antennas."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rfcoverage.engine.calibration import read_calibration
from rfcoverage.engine.planning import ModelRequest, model_for, plane_of
from rfcoverage.engine.points import Batch, PathsOfBatch, PointFindings, need_of, predict_points
from rfcoverage.engine.quantities import FIELD_STRENGTH, pattern_loss_db
from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.networks.sites import NetworkSite
from rfcoverage.options.groups import Conditions
from rfcoverage.options.level import Level
from rfcoverage.radio.link_rule import UNHEARD_DB, Signal, link_margin_db, warn_of_crossed_polarizations
from rfcoverage.radio.verdicts import works
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.progress import progress_bar
from rfcoverage.runtime.reading import note_correction
from rfcoverage.siting.hearers import hearer_of, note_hearers
from rfcoverage.siting.pairs import LinkEnd, later_peers
from rfcoverage.terrain.regions import Need, Region, by_region
from rfcoverage.terrain.source import TerrainSource


class LinkRule(NamedTuple):
    model: str
    conditions: Conditions
    threshold: Level | None  # of a site that has none of its own
    usual_gain_db: float | None  # of a site whose own is not known
    cross_polarization_db: float | None
    calibration: str | None
    radius_km: float | None  # in place of the sites' own
    step_m: float | None


class Link(NamedTuple):
    """Between two stations, by the sectors that do best. A margin is NaN where terrain is missing."""

    a: NetworkSite
    b: NetworkSite
    distance_km: float
    a_to_b_db: float
    b_to_a_db: float

    @property
    def margin_db(self) -> float:
        return float(np.minimum(self.a_to_b_db, self.b_to_a_db))

    @property
    def works(self) -> bool:
        return works(self.margin_db)


class _Sent(NamedTuple):
    """From one site toward another."""

    distance_km: float
    field_db: float
    pattern_loss_db: float


def _peers(sites: Sequence[NetworkSite], radius_km: float | None) -> list[Array]:
    """For each site, those of other stations within the radius of either."""
    ends = [LinkEnd(site.station.site, plane_of(site.transmitter), site.radius_km) for site in sites]
    later = later_peers(ends, radius_km)
    peers = [its.tolist() for its in later]
    for number, its in enumerate(later):
        for peer in its:
            peers[peer].append(number)
    return [np.array(its, int) for its in peers]


class _Predictor:
    def __init__(self, sites: Sequence[NetworkSite], terrain: TerrainSource, rule: LinkRule) -> None:
        self._sites, self._terrain, self._rule = sites, terrain, rule
        self._lat, self._lon = np.transpose([plane_of(site.transmitter) for site in sites])
        self._heights_m = np.array([site.transmitter.height_m for site in sites])
        self._hearers = [hearer_of(site, rule.threshold, rule.usual_gain_db) for site in sites]
        self.findings = PointFindings(terrain, plane_of(sites[0].transmitter), sites[0].wanted_model)
        self.sent: dict[tuple[int, int], _Sent] = {}

    def _correction_db(self, paths: PathsOfBatch) -> Array | None:
        if self._rule.calibration is None:
            return None
        correction = read_calibration(self._rule.calibration, [(paths.model, paths.step_m)], self._terrain)
        return correction.at(paths.traits(self._terrain))

    def need(self, number: int, peers: Array) -> Need:
        plane = plane_of(self._sites[number].transmitter)
        return need_of(plane, *plane.from_lonlat(self._lon[peers], self._lat[peers]))

    def predict(self, number: int, peers: Array, region: Region | None) -> None:
        site, rule = self._sites[number].transmitter, self._rule
        plane = plane_of(site)
        east_km, north_km = plane.from_lonlat(self._lon[peers], self._lat[peers])
        distance_km = np.hypot(east_km, north_km)
        batches = []
        for height_m in np.unique(self._heights_m[peers]).tolist():
            model = model_for(site, self._terrain, ModelRequest(rule.model, height_m, rule.conditions), in_network=True)
            batches.append(Batch(model, rule.step_m, self._heights_m[peers] == height_m))
        option = "link_radius_km" if rule.radius_km else "radius_km"
        at_points = predict_points(
            self._terrain, plane, east_km, north_km, batches, option, least_reach_km=1.0, region=region
        )
        self.findings.add(at_points)
        if self._terrain.settings.missing_terrain == "error":
            self.findings.refuse_missing_terrain()
        for (_, _, at), paths in zip(batches, at_points.batches, strict=True):
            field_db = paths.levels(site, FIELD_STRENGTH, self._correction_db(paths))
            pattern_db = pattern_loss_db(site, paths.predicted)
            columns = np.column_stack(np.broadcast_arrays(distance_km[at], field_db, pattern_db))
            self.sent |= {(number, peer): _Sent(*row) for peer, row in zip(peers[at], columns.tolist(), strict=True)}

    def margin_db(self, sender: int, hearer: int) -> float:
        """An antenna hears as it sends."""
        site = self._sites[sender]
        signal = Signal(self.sent[sender, hearer].field_db, site.channel, site.transmitter.polarization)
        listening = self._hearers[hearer]._replace(off_beam_db=self.sent[hearer, sender].pattern_loss_db)
        return link_margin_db(signal, listening, self._rule.cross_polarization_db)


def _warn_of_doubts(links: Sequence[Link], rule: LinkRule) -> None:
    if apart := [link for link in links if link.margin_db == UNHEARD_DB]:
        note_correction("radios whose channels do not overlap now have no link")
        warn(
            f"{len(apart):,} of the pairs are on different frequencies, such as {apart[0].a.name} and "
            f"{apart[0].b.name}, so they have no link. If their channels overlap, give {mention('bandwidth_mhz')}."
        )
    in_tune = [link for link in links if link.margin_db != UNHEARD_DB]
    if crossed := [link for link in in_tune if link.a.transmitter.polarization != link.b.transmitter.polarization]:
        which = f"In {len(crossed):,} of the pairs, such as {crossed[0].a.name} and {crossed[0].b.name}"
        warn_of_crossed_polarizations(which, rule.cross_polarization_db)
    if unknown := [link for link in links if np.isnan(link.margin_db)]:
        warn(
            f"{len(unknown):,} of the paths leave the DEM or cross a void, such as {unknown[0].a.name} to "
            f"{unknown[0].b.name}. They count as no link. Add tiles, or see {mention('missing_terrain')}."
        )


def find_links(sites: Sequence[NetworkSite], terrain: TerrainSource, rule: LinkRule) -> list[Link]:
    """One for each pair of stations within the radius, in the order of the list."""
    predictor = _Predictor(sites, terrain, rule)
    senders = [(number, peers) for number, peers in enumerate(_peers(sites, rule.radius_km)) if len(peers)]
    with progress_bar(len(senders), "Links", "site") as advance:
        for place, region in by_region(terrain, [predictor.need(*sender) for sender in senders]):
            number, peers = senders[place]
            try:
                predictor.predict(number, peers, region)
            except OptionError as error:
                if error.option != "rx_height_m":
                    raise
                raise InputError(f"A mast that {sites[number].name} links to cannot receive: {error.cause}") from None
            advance(1)
    order = {station: place for place, station in enumerate(dict.fromkeys(site.station.site for site in sites))}
    by_pair = defaultdict(list)
    for (a, b), sent in sorted(predictor.sent.items(), key=lambda item: item[0][0]):  # in the order of the list
        if (pair := (order[sites[a].station.site], order[sites[b].station.site]))[0] < pair[1]:
            margins_db = predictor.margin_db(a, b), predictor.margin_db(b, a)
            by_pair[pair].append(Link(sites[a], sites[b], sent.distance_km, *margins_db))
    links = [max(by_pair[pair], key=lambda link: link.margin_db) for pair in sorted(by_pair)]
    if links:
        predictor.findings.warn(None)
        predictor.findings.note()
    note_hearers(sites, rule.threshold, rule.usual_gain_db)
    _warn_of_doubts(links, rule)
    return links
