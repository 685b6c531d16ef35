"""From a network's settings to the rule at a pixel."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from rfcoverage.analysis.echoes import Echoes
from rfcoverage.analysis.geocentric import position_km
from rfcoverage.analysis.interference import Rule
from rfcoverage.errors import OptionError, mention
from rfcoverage.formats.cuts import Cut
from rfcoverage.models.normal import location_deviations
from rfcoverage.networks.sites import NetworkSite
from rfcoverage.options.groups import stated
from rfcoverage.radio.antenna import USUAL_FRONT_TO_BACK_DB, sector
from rfcoverage.radio.channels import Channel, Protection
from rfcoverage.radio.patterns import read_pattern
from rfcoverage.radio.rounding import least_served_dbuv_m
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.reading import is_from_preset
from rfcoverage.settings.network import NetworkReceiver, RuleSettings


def _rx_pattern(site: NetworkSite, receiver: NetworkReceiver) -> Cut | None:
    if receiver.rx_beamwidth_deg:
        if receiver.rx_antenna:
            raise OptionError("rx_antenna", f"give either a file or {mention('rx_beamwidth_deg')}.")
        front_to_back_db = receiver.rx_front_to_back_db or USUAL_FRONT_TO_BACK_DB
        return sector(receiver.rx_beamwidth_deg, None, front_to_back_db).horizontal
    if receiver.rx_front_to_back_db:
        raise OptionError("rx_front_to_back_db", f"it needs {mention('rx_beamwidth_deg')} too.")
    if not receiver.rx_antenna:
        return None
    return read_pattern(receiver.rx_antenna, site.channel.frequency_mhz, site.transmitter.polarization).horizontal


def _ratios_db(sites: Sequence[NetworkSite], places: dict[Channel, int], settings: RuleSettings) -> Array:
    ratios_db = np.full((len(places), len(places)), np.nan, np.float32)
    if not settings.interference:
        return ratios_db
    protection = Protection(settings.protection_ratio_db, settings.protection_table)
    users = Counter(site.channel for site in sites)
    served = {site.channel for site in sites if site.radius_km}
    for interferer in places:
        for victim in served:
            if victim != interferer or users[victim] > 1:
                ratios_db[places[interferer], places[victim]] = protection.ratio_db(victim, interferer)
    return ratios_db


def _sfn_numbers(sites: Sequence[NetworkSite], settings: RuleSettings) -> list[int]:
    sfns = [name for name, members in Counter(site.sfn for site in sites).items() if name and members > 1]
    if sfns and not settings.guard_interval_us:
        raise OptionError("guard_interval_us", "the sites form an SFN, which needs it.")
    for option in ("guard_interval_us", "symbol_us", "equalization_us"):
        if not sfns and option in stated(settings) and not is_from_preset(option):
            raise OptionError(option, "no two sites share an `sfn`. Leave it out.")
    return [sfns.index(site.sfn) + 1 if site.sfn in sfns else 0 for site in sites]


def _echoes(settings: RuleSettings) -> Echoes | None:
    guard_us, symbol_us, spread_us = settings.guard_interval_us or 0.0, settings.symbol_us, settings.equalization_us
    if symbol_us is None:
        if spread_us:
            raise OptionError("equalization_us", f"it limits the weighting of echoes. Give {mention('symbol_us')} too.")
        return None
    if symbol_us < guard_us:
        raise OptionError("symbol_us", f"it is shorter than {mention('guard_interval_us', guard_us)}. Check both.")
    if spread_us is not None and spread_us < guard_us:
        raise OptionError("equalization_us", f"it includes the guard interval. Give at least {guard_us:g}.")
    return Echoes(symbol_us, min(symbol_us, (spread_us or math.inf) - guard_us))


def rule_for(sites: Sequence[NetworkSite], settings: RuleSettings, receiver: NetworkReceiver) -> Rule:
    padded = [sites[0], *sites]
    places = {channel: place for place, channel in enumerate(dict.fromkeys(site.channel for site in sites))}
    stations = {name: number for number, name in enumerate(dict.fromkeys(site.station.site for site in sites))}
    deviations = location_deviations(sites[0].wanted_model.location_percent or 50)
    frequencies_mhz = [site.channel.frequency_mhz for site in padded]
    thresholds_db = [least_served_dbuv_m(settings.threshold, one, receiver.receiver_gain_db) for one in frequencies_mhz]
    building_variances = [site.wanted_model.building_sigma_db**2 if deviations else 0 for site in sites]
    return Rule(
        threshold_db=np.array(thresholds_db, np.float32),
        deviations=deviations,
        channel=np.array([places[site.channel] for site in padded]),
        ratios_db=_ratios_db(sites, places, settings),
        position_km=np.array([position_km(site.transmitter.lon, site.transmitter.lat) for site in padded]),
        vertical=np.array([site.transmitter.polarization == "vertical" for site in padded]),
        station=np.array([stations[site.station.site] for site in padded]),
        sfn=np.array([0, *_sfn_numbers(sites, settings)]),
        delay_us=np.array([site.station.values.delay_us for site in padded]),
        building_variance=np.array([0, *building_variances], np.float32),
        guard_interval_us=settings.guard_interval_us or 0.0,
        echoes=_echoes(settings),
        radius_km=np.array([site.radius_km for site in padded]),
        cross_polarization_db=receiver.cross_polarization_db or 0.0,
        rx_pattern=_rx_pattern(next(site for site in sites if site.radius_km), receiver),
    )
