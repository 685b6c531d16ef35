"""Stand stations on the terrain, which settles their heights, and open their antennas."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from rfcoverage.errors import InputError, OptionError
from rfcoverage.radio.emitter import Emitter, emitter_from
from rfcoverage.radio.entries import note_radio
from rfcoverage.radio.power import receiving_gain_db
from rfcoverage.runtime.progress import progress_bar
from rfcoverage.runtime.reading import Subject
from rfcoverage.settings.groups import Position, Radio, TransmitterSettings
from rfcoverage.settings.network import SiteRow
from rfcoverage.sites.height_notes import note_masts
from rfcoverage.sites.heights import above_ground_m, find_footings, footing_at, mount_of, on_the_ground
from rfcoverage.sites.stations import Station, StationList
from rfcoverage.terrain.plane import Plane
from rfcoverage.terrain.source import TerrainSource

Made = TypeVar("Made")
_MOST_WITHOUT_PROGRESS = 300


def _has_column_above_sea(station: Station) -> bool:
    return not station.values.tx_height_m


def _radio(station: Station) -> Radio:
    given = station.values
    height_m, base = given.tx_height_m or 0.0, given.tx_height_above
    if _has_column_above_sea(station):
        height_m, base = given.height_amsl_m or 0.0, "sea"
    frequency_mhz, polarization = given.frequency_mhz or 0.0, given.polarization
    return Radio(tx_height_m=height_m, tx_height_above=base, frequency_mhz=frequency_mhz, polarization=polarization)


def _subject(station: Station) -> Subject:
    sources = dict(station.sources)
    if _has_column_above_sea(station) and (source := sources.get("height_amsl_m")):
        sources |= {"tx_height_m": source, "tx_height_above": source}
    return Subject(station.name, sources)


def _listening_gain_db(station: Station, pattern_gain_dbi: float | None) -> float | None:
    """A row may state its gain beside a radiated power."""
    if station.values.link_gain_db is not None:
        return station.values.link_gain_db
    return receiving_gain_db(station.stated_power, pattern_gain_dbi)


def emitter_at(station: Station, terrain: TerrainSource) -> Emitter:
    given = station.values
    position = Position(lat=station.place.lat, lon=station.place.lon)
    settings = TransmitterSettings(position=position, radio=_radio(station), power=given.power, antenna=given.antenna)
    site = emitter_from(settings, station.name)
    gain_db = _listening_gain_db(station, site.antenna.pattern.gain_dbi if site.antenna else None)
    site = replace(site, receiving_gain_db=gain_db, subject=_subject(station))
    if _has_column_above_sea(station):
        return replace(site, height_m=_height_from_sea_column_m(station, terrain), height_above="ground")
    return on_the_ground(site, terrain)


def _height_from_sea_column_m(station: Station, terrain: TerrainSource) -> float:
    """Above the ground."""
    try:
        return above_ground_m("tx", station.values.height_amsl_m or 0.0, "sea", footing_at(terrain, station.place))
    except OptionError as error:
        heading = station.sources["height_amsl_m"].heading
        raise InputError(f"'{heading}' {error.cause.removeprefix('it ').removesuffix('.')}") from None


def standalone_row(station: Station, terrain: TerrainSource) -> SiteRow:
    """Its values as a row that means the same in any other list. No file that it names is opened."""
    row = replace(station.values, height_amsl_m=None)
    if station.stated_power != row.power:
        row = replace(row, link_gain_db=_listening_gain_db(station, None))
    if not _has_column_above_sea(station):
        return row
    height_m = _height_from_sea_column_m(station, terrain)
    return replace(row, tx_height_m=height_m, tx_height_above="ground" if row.tx_height_above else None)


def note_sites(sites: Sequence[Emitter], terrain: TerrainSource) -> None:
    """For the reading. They are on the ground."""
    find_footings(terrain, (Plane(site.lat, site.lon) for site in sites))
    note_masts([mount_of(site, terrain) for site in sites], terrain)
    for site in sites:
        note_radio(site)


def for_each_station(listed: StationList, make: Callable[[Station], Made]) -> list[Made]:
    """What `make` raises about a station is reported with the faults of the list's other rows."""
    made = []
    count = len(listed.stations)
    with progress_bar(count, "Placing the sites", "sites", shown=count > _MOST_WITHOUT_PROGRESS) as advance:
        for station in listed.stations:
            with listed.faults_in(station):
                made.append(make(station))
            advance(1)
    listed.raise_faults()
    return made
