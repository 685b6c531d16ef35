"""The sites of a network: stations that stand on the terrain, each with its channel and its models."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.models.base import Model
from rfcoverage.radio.channels import Channel, looks_like_kilohertz
from rfcoverage.radio.emitter import Emitter
from rfcoverage.runtime.notes import warn
from rfcoverage.sites.heights import find_footings
from rfcoverage.sites.standing import emitter_at, for_each_station
from rfcoverage.sites.stations import Station, StationList
from rfcoverage.terrain.source import TerrainSource


class Models(NamedTuple):
    wanted: Model
    unwanted: Model


ModelMaker = Callable[[Emitter, float], Models]  # from a site and its radius in km


@dataclass(frozen=True)
class NetworkSite:
    station: Station
    transmitter: Emitter
    radius_km: float  # 0 for a site that only interferes
    channel: Channel
    sfn: str | None
    wanted_model: Model
    unwanted_model: Model

    @property
    def name(self) -> str:
        return self.station.name


def _warn_if_kilohertz(station: Station, channel: Channel) -> None:
    _, bandwidth = channel
    source = station.sources.get("bandwidth_mhz")
    if looks_like_kilohertz(channel) and source and not source.states_unit:
        warn(
            f"{source.name}: '{source.heading}' has no unit, and {bandwidth:g} was taken as MHz, though kHz is "
            f"likelier. Put the unit in the heading, or give {mention('column', f'bandwidth_khz={source.heading}')}."
        )


def _site(station: Station, terrain: TerrainSource, models_for: ModelMaker, needs_radius: bool) -> NetworkSite:
    given, transmitter = station.values, emitter_at(station, terrain)
    if station.is_wanted and needs_radius and not given.radius_km:
        raise OptionError("radius_km", f"a wanted site needs a radius; give it here or with {mention('radius_km')}")
    radius_km = (given.radius_km or 0.0) if station.is_wanted else 0.0
    channel = Channel(transmitter.frequency_mhz, given.bandwidth_mhz or 0.0)
    _warn_if_kilohertz(station, channel)
    sfn = given.sfn.casefold() if given.sfn else None
    return NetworkSite(station, transmitter, radius_km, channel, sfn, *models_for(transmitter, radius_km))


def network_sites(
    listed: StationList, terrain: TerrainSource, models_for: ModelMaker, needs_radius: bool = True
) -> list[NetworkSite]:
    sfn_mhz: dict[str, float] = {}

    def checked_site(station: Station) -> NetworkSite:
        site = _site(station, terrain, models_for, needs_radius)
        if site.sfn and sfn_mhz.setdefault(site.sfn, site.channel.frequency_mhz) != site.channel.frequency_mhz:
            raise OptionError("sfn", f"this SFN is on {sfn_mhz[site.sfn]:g} MHz; leave it blank for a site outside it")
        return site

    find_footings(terrain, (station.place for station in listed.stations))
    sites = for_each_station(listed, checked_site)
    if not listed.wanted:
        raise InputError(f"{listed.label}: every site is an interferer. Make at least one wanted.")
    return sites


def wanted_sites(
    listed: StationList, terrain: TerrainSource, models_for: ModelMaker, needs_radius: bool = True
) -> list[NetworkSite]:
    """For work that ignores interference."""
    sites = network_sites(listed, terrain, models_for, needs_radius)
    listed.warn_of_interferers()
    return [site for site in sites if site.station.is_wanted]


def warn_of_absent_bandwidths(sites: Sequence[NetworkSite]) -> None:
    has_many_frequencies = len({site.channel.frequency_mhz for site in sites}) > 1
    if has_many_frequencies and not all(site.channel.bandwidth_mhz for site in sites):
        warn(f"Sites with no bandwidth overlap only at the very same frequency. Give {mention('bandwidth_mhz')}.")
