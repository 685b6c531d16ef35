"""The places that could be built on. A candidate is a site with all its sectors."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.networks.sites import (
    ModelMaker,
    NetworkSite,
    wanted_sites,
)
from rfcoverage.options.groups import built, options_of, record_of, stated
from rfcoverage.options.reading import check_complete
from rfcoverage.radio.emitter import emitter_from
from rfcoverage.settings.groups import Position, TerrainSettings, TransmitterSettings
from rfcoverage.settings.network import SiteList, SiteRow
from rfcoverage.settings.record import anchored
from rfcoverage.settings.siting import MOST_CANDIDATES, PEAKS, CandidateList
from rfcoverage.sites.lists import for_a_run, read_stations
from rfcoverage.sites.standing import standalone_row
from rfcoverage.sites.stations import Station, StationList, station_from
from rfcoverage.siting.peaks import find_peaks
from rfcoverage.siting.places import Area
from rfcoverage.terrain.source import TerrainSource

_USUAL_PEAK_COUNT = 100


class Candidate(NamedTuple):
    name: str
    sectors: Sequence[NetworkSite]
    cost: float | None  # none if the list has no costs
    is_existing: bool
    rows: Sequence[dict[str, Any]]  # as a site list has them


def _listed_row(station: Station, listed: StationList, terrain: TerrainSource, is_existing: bool) -> dict[str, Any]:
    given = {name: value for name, value in record_of(standalone_row(station, terrain)).items() if value is not None}
    options = anchored(given, options_of(SiteRow), Path())
    row: dict[str, Any] = {"name": station.site}
    if station.name != station.site:
        row["sector"] = station.sector
    row |= station.place._asdict()
    row |= {name: value for name, value in options.items() if name != "role" and (value or name != "delay_us")}
    if listed.has_column("cost"):
        row["cost"] = station.terms.cost
    if listed.has_column("existing"):
        row["existing"] = "yes" if is_existing else "no"
    return row


def _candidate(sites: Sequence[NetworkSite], listed: StationList, terrain: TerrainSource) -> Candidate:
    """The costs of its sectors add up."""
    first, terms = sites[0].station, [site.station.terms for site in sites]
    is_existing = any(one.existing for one in terms)
    costs = [one.cost for one in terms if one.cost is not None]
    with listed.faults_in(first):
        if listed.has_column("cost") and not costs and not is_existing:
            raise OptionError("cost", "a value is missing; write 0 if the site is free")
    rows = [_listed_row(site.station, listed, terrain, is_existing) for site in sites]
    sectors = [replace(site, sfn=None) for site in sites]  # each must reach by itself
    return Candidate(first.site, sectors, sum(costs) if listed.has_column("cost") else None, is_existing, rows)


def candidates_in(listed: StationList, terrain: TerrainSource, models_for: ModelMaker) -> list[Candidate]:
    by_site = defaultdict(list)
    for site in wanted_sites(listed, terrain, models_for):
        by_site[site.station.site].append(site)
    candidates = [_candidate(sectors, listed, terrain) for sectors in by_site.values()]
    listed.raise_faults()
    kept = {station.name for station in listed.stations}
    return [one for one in candidates if all(sector.name in kept for sector in one.sectors)]


def _check_radio(settings: CandidateList) -> None:
    """Peaks have no table whose rows could be at fault."""
    given = stated(settings.defaults) | stated(Position(lat=0.0, lon=0.0))
    check_complete(given, options_of(TransmitterSettings))
    emitter_from(built(TransmitterSettings, given))
    if not settings.defaults.radius_km:
        raise InputError(f"{mention('radius_km')} is required.")


def read_candidate_list(settings: CandidateList, terrain: TerrainSettings) -> StationList | None:
    """None if peaks are to be found."""
    if settings.candidates.lower() == PEAKS:
        return None
    if stray := [name for name in ("peak_count", "peak_spacing_km") if name in stated(settings)]:
        raise OptionError(stray[0], f"it is for {mention('candidates', PEAKS)}. Leave it out.")
    file = settings.candidates
    purpose = for_a_run(terrain, needs_radius=True)._replace(most=3 * MOST_CANDIDATES, has_terms=True)
    listed = read_stations(built(SiteList, stated(settings) | {"sites": file}), purpose)
    if (count := len({station.site for station in listed.wanted})) > MOST_CANDIDATES:
        raise InputError(f"{file}: it has {count:,} candidates, and the limit is {MOST_CANDIDATES:,}. Split it.")
    return listed


def peak_list(settings: CandidateList, area: Area | None, terrain: TerrainSource) -> StationList:
    if area is None:
        raise OptionError("area", "peaks are looked for inside it. Give its polygons.")
    _check_radio(settings)
    peaks = find_peaks(area, terrain, settings.peak_count or _USUAL_PEAK_COUNT, settings.peak_spacing_km)
    radio = stated(settings.defaults)
    stations = [station_from(f"Peak {number}", radio | peak._asdict()) for number, peak in enumerate(peaks, 1)]
    return StationList("The peaks", stations)
