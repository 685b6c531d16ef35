"""The rule at a pixel: which site serves it, and with what margin over noise and interference."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rfcoverage.analysis.echoes import Echoes, outside_us
from rfcoverage.analysis.geocentric import clockwise_deg, ground_distance_km
from rfcoverage.analysis.log_normal import NO_TABLE, add_field, moment_table, probability_above_zero
from rfcoverage.formats.cuts import Cut
from rfcoverage.radio.rounding import STEP_DB, rounded_db
from rfcoverage.runtime.compiled import Array

_LIGHT_KM_PER_US = 0.299792458
_ROUNDING_DB = np.float32(0.001)
_LEAST_SHARE = 1e-15

Blanks = Counter[int]  # by site: how many of its paths cross missing terrain


class Field(NamedTuple):
    """Flat float32 arrays, over a tile or some of its pixels."""

    median_db: Array  # −∞ beyond the site's radius, and NaN where its path crosses missing terrain
    variance: Array  # over outdoor locations; zeros at 50 % of locations


# From a site and a floor for each pixel: some pixels and its field there. At the others it is under the floor.
Wanted = Callable[[int, Array], tuple[Array, Field]]


@dataclass(frozen=True)
class Rule:
    """Sites are numbered from 1, and each array has an entry for every site, after one for "none"."""

    threshold_db: (
        Array  # the field that each site must reach, in whole steps; one in dBm makes that depend on frequency
    )
    deviations: float  # how far the percentage of locations lies from the median
    channel: Array
    ratios_db: Array  # by the interferer's channel and the victim's; NaN where they do not meet
    position_km: Array
    vertical: Array
    station: Array  # numbered from 0; sectors share theirs
    sfn: Array  # 0 for none
    delay_us: Array
    building_variance: Array
    guard_interval_us: float
    cross_polarization_db: float
    rx_pattern: Cut | None
    echoes: Echoes | None = None  # with none, a signal outside the guard interval only interferes
    radius_km: Array | None = None

    @property
    def echo_reach_us(self) -> float:
        """Signals of an SFN that arrive further apart than this never both help."""
        return self.guard_interval_us + (self.echoes.most_outside_us if self.echoes else 0.0)

    def is_in_sfn_area(self, sfn: int, places_km: Array) -> Array:
        """Within the radius of any member."""
        assert self.radius_km is not None
        is_inside = np.zeros(len(places_km), bool)
        for member in np.flatnonzero((self.sfn == sfn) & (self.radius_km > 0)):
            is_inside |= ground_distance_km(places_km, self.position_km[member]) <= self.radius_km[member]
        return is_inside

    def reaches(self, site: int, field: Field) -> Array:
        """Whether a site's own field is usable against noise alone."""
        spread_db = np.sqrt(field.variance + self.building_variance[site]) if self.deviations else 0
        return np.asarray(rounded_db(field.median_db - self.deviations * spread_db) >= self.threshold_db[site])

    def least_reaching_db(self, site: int) -> np.float32:
        """No weaker median can."""
        return np.float32(self.threshold_db[site] - STEP_DB / 2 - _ROUNDING_DB if self.deviations >= 0 else -np.inf)

    def ratios_against(self, interferer: int) -> Array:
        """By victim."""
        ratios_db = self.ratios_db[self.channel[interferer]][self.channel]
        ratios_db[[0, interferer]] = np.nan
        return np.asarray(ratios_db)

    def arrival_us(self, site: Array | int, places_km: Array) -> Array:
        return np.asarray(
            ground_distance_km(places_km, self.position_km[site]) / _LIGHT_KM_PER_US + self.delay_us[site]
        )

    def discrimination_db(self, server: Array | int, site: Array | int, off_deg: Array | None) -> Array:
        """Against a site that lies so far clockwise from the server. The two kinds do not add: the greater counts."""
        relief_db = self.cross_polarization_db * (self.vertical[server] != self.vertical[site])
        if self.rx_pattern and off_deg is not None:
            relief_db = np.maximum(relief_db, self.rx_pattern.at(off_deg) - self.rx_pattern.toward(0))
        return np.asarray(relief_db)


class Verdict(NamedTuple):
    field_db: Array
    margin_db: Array
    probability: Array
    server: Array
    interferer: Array  # the dominant one, where a pixel is interfered; elsewhere 0


class Service(NamedTuple):
    """Who serves each pixel of a tile, before any interference."""

    server: Array
    wanted: Field
    first_us: Array  # arrivals of the signals that an SFN's receiver adds; empty if no SFN serves here
    last_us: Array


class Receivers:
    """The receivers of one tile, each tuned to its server."""

    def __init__(self, rule: Rule, centres_km: Callable[[], Array], service: Service) -> None:
        self.rule = rule
        self.service = service
        self._centres_km = centres_km
        self._table = moment_table() if rule.deviations else NO_TABLE

    def arrival_us(self, site: int, at: Array) -> Array:
        return self.rule.arrival_us(site, self._centres_km()[at])

    def received_db(self, site: int, field_db: Array, at: Array) -> Array:
        """Through an antenna aimed at the server."""
        rule = self.rule
        if not rule.cross_polarization_db and not rule.rx_pattern:
            return field_db
        server = self.service.server[at]
        off_deg = None
        if rule.rx_pattern:
            off_deg = clockwise_deg(self._centres_km()[at], rule.position_km[server], rule.position_km[site])
        return (field_db - rule.discrimination_db(server, site, off_deg)).astype(np.float32)

    def add(self, total: Field, at: Array, field_db: Array, variance: Array) -> None:
        part = total.median_db[at], total.variance[at]
        add_field(self._table, *part, field_db, variance)
        total.median_db[at], total.variance[at] = part

    def add_sfn(self, fields: Mapping[int, Field]) -> None:
        """The receiver puts its guard interval where it holds the strongest signal and the most power."""
        service, members, guard_us = self.service, list(fields), self.rule.guard_interval_us
        at = np.flatnonzero(np.isin(service.server, members))
        levels_db = np.array([self.received_db(site, field.median_db[at], at) for site, field in fields.items()])
        times_us, powers = np.array([self.arrival_us(site, at) for site in members]), 10 ** (levels_db / 10)
        is_server = np.array(members)[:, None] == service.server[at]
        server_us, most = (times_us * is_server).sum(axis=0), np.zeros(len(at))
        first_us = server_us
        for start_us, power in zip(times_us, powers, strict=True):
            held = (powers * ((times_us >= start_us) & (times_us <= start_us + guard_us))).sum(axis=0)
            better = (held > most) & (power > 0) & (start_us <= server_us) & (server_us <= start_us + guard_us)
            most, first_us = np.where(better, held, most), np.where(better, start_us, first_us)
        inside = (times_us >= first_us) & (times_us <= first_us + guard_us) & (powers > 0)
        last_us = np.where(inside, times_us, first_us).max(axis=0)
        shares = inside.astype(np.float32)
        if echoes := self.rule.echoes:
            # The interval can slide while it holds the same signals. It goes to the end that gains more from the rest.
            starts_us = first_us, last_us - guard_us
            late, early = (echoes.useful_share(outside_us(times_us, start_us, guard_us)) for start_us in starts_us)
            is_early_better = (early * powers).sum(axis=0) > (late * powers).sum(axis=0)
            first_us = np.where(is_early_better, starts_us[1], first_us)
            last_us = first_us + guard_us
            shares = np.where(is_early_better, early, late).astype(np.float32) * (powers > 0)
        service.first_us[at], service.last_us[at] = first_us, last_us
        for field, level_db, share in zip(fields.values(), levels_db, shares * ~is_server, strict=True):
            adds = share > 0
            self.add(service.wanted, at[adds], level_db[adds] + 10 * np.log10(share[adds]), field.variance[at[adds]])

    def interfering_db(self, site: int, field_db: Array, at: Array) -> Array:
        """Without the share of a late echo that is useful."""
        rule, service = self.rule, self.service
        if not rule.echoes or not rule.sfn[site] or not len(service.first_us):
            return field_db
        useful = rule.echoes.useful_share(
            outside_us(self.arrival_us(site, at), service.first_us[at], rule.guard_interval_us)
        )
        useful *= rule.sfn[service.server[at]] == rule.sfn[site]
        return np.asarray(field_db + 10 * np.log10(np.maximum(1 - useful, _LEAST_SHARE)), np.float32)

    def on_its_channel(self, site: int) -> Array:
        """The pixels whose server it can disturb."""
        return np.flatnonzero((~np.isnan(self.rule.ratios_against(site))).take(self.service.server))

    def out_of_time(self, site: int, at: Array) -> Array:
        """Those of some pixels where it does not arrive within the guard interval of its own SFN."""
        rule, service = self.rule, self.service
        if not rule.sfn[site] or not len(service.first_us):
            return at
        arrival_us, guard_us = self.arrival_us(site, at), rule.guard_interval_us
        in_time = (arrival_us <= service.first_us[at] + guard_us) & (arrival_us + guard_us >= service.last_us[at])
        return np.asarray(at[~(in_time & (rule.sfn[service.server[at]] == rule.sfn[site]))])


def _best_servers(rule: Rule, size: int, servers: Sequence[int], wanted: Wanted) -> tuple[Array, Field, Blanks]:
    """The server is the site that lies furthest above its threshold; in a tie, the first in the list of sites."""
    server = np.zeros(size, np.uint16)
    best = _no_field(size)
    best_level_db = best.median_db.copy()
    blanks = Blanks()
    for site in servers:
        offset_db = rule.threshold_db[site] - rule.threshold_db[0]
        at, field = wanted(site, best_level_db + (offset_db - _ROUNDING_DB))
        level_db, so_far_db = field.median_db - offset_db, best_level_db[at]
        stronger = np.flatnonzero((level_db > so_far_db) | ((level_db == so_far_db) & (site < server[at])))
        server[at[stronger]] = site
        best.median_db[at[stronger]] = field.median_db[stronger]
        best.variance[at[stronger]] = field.variance[stronger]
        best_level_db[at] = np.maximum(so_far_db, level_db)  # keeps NaN
        blanks[site] += int(np.count_nonzero(np.isnan(level_db)))
    server[np.isnan(best_level_db)] = 0
    best.median_db[server == 0] = np.nan
    return server, best, blanks


def _no_field(size: int) -> Field:
    return Field(np.full(size, -np.inf, np.float32), np.zeros(size, np.float32))


def _everywhere(site: int, size: int, wanted: Wanted) -> Field:
    whole = _no_field(size)
    at, field = wanted(site, whole.median_db)
    whole.median_db[at], whole.variance[at] = field
    return whole


def find_service(
    rule: Rule, size: int, centres_km: Callable[[], Array], servers: Sequence[int], wanted: Wanted
) -> tuple[Service, Blanks]:
    """The order of the servers changes only the time that this takes: it is least with the strongest first."""
    server, best, blanks = _best_servers(rule, size, servers, wanted)
    sfns = np.setdiff1d(rule.sfn[np.flatnonzero(np.bincount(server)[1:]) + 1], [0])
    service = Service(server, best, *np.zeros((2, size if len(sfns) else 0)))
    for sfn in sfns:
        members = {site: _everywhere(site, size, wanted) for site in sorted(servers) if rule.sfn[site] == sfn}
        Receivers(rule, centres_km, service).add_sfn(members)
    return service, blanks


def judge(
    receivers: Receivers, unwanted: Iterable[tuple[int, Array, Field]], rest_db: Array | None
) -> tuple[Verdict, Blanks]:
    """`unwanted` yields each interferer, the pixels that it disturbs, and its field at those.

    `rest_db` is what all other interferers add to the usable field of each pixel.
    """
    rule, server = receivers.rule, receivers.service.server
    # A building weakens wanted and unwanted signals alike, so its spread counts against the noise alone.
    building_variance = rule.building_variance[server]
    threshold_db = rule.threshold_db[server]
    usable = Field(threshold_db.copy(), building_variance.copy())
    strongest_db = np.full(len(server), -np.inf, np.float32)
    interferer = np.zeros_like(server)
    blanks = Blanks()
    for site, at, field in unwanted:
        disturbing_db = receivers.interfering_db(site, field.median_db, at)
        nuisance_db = receivers.received_db(site, disturbing_db, at) + rule.ratios_against(site).take(server[at])
        blanks[site] += int(np.count_nonzero(np.isnan(nuisance_db)))
        receivers.add(usable, at, nuisance_db, field.variance)
        stronger = np.flatnonzero(nuisance_db > strongest_db[at])
        strongest_db[at[stronger]] = nuisance_db[stronger]
        interferer[at[stronger]] = site
    if rest_db is not None:
        usable.median_db[:] += rest_db * (interferer > 0)

    median_db, variance = receivers.service.wanted
    over_noise = median_db - threshold_db, np.sqrt(variance + building_variance)
    over_usable = median_db - usable.median_db, np.sqrt(variance + usable.variance)
    field_db = rounded_db(median_db - rule.deviations * over_noise[1])
    noise_margin_db = field_db - threshold_db
    usable_margin_db = rounded_db(over_usable[0] - rule.deviations * over_usable[1])
    # The sum is an approximation, which must not let interference improve on noise alone.
    margin_db = np.minimum(usable_margin_db, noise_margin_db)
    # With no interferer the two are one quantity, whose last bits could round apart.
    np.copyto(margin_db, noise_margin_db, where=(interferer == 0) & ~np.isnan(margin_db))
    probability = margin_db
    if rule.deviations:
        probability = np.minimum(probability_above_zero(*over_usable), probability_above_zero(*over_noise))
    interferer[~((noise_margin_db >= 0) & (margin_db < 0))] = 0
    return Verdict(field_db, margin_db, probability, server, interferer), blanks
