"""A network's rasters, areas and totals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NotRequired, TypedDict

import numpy as np

from rfcoverage.analysis.census import Region, count_classes
from rfcoverage.analysis.interference import Rule
from rfcoverage.engine.grid import Grid
from rfcoverage.engine.quantities import FIELD_STRENGTH, RECEIVED_POWER
from rfcoverage.export.layers import DIVERGING_RAMP, RAMP, Raster
from rfcoverage.networks.sites import NetworkSite
from rfcoverage.networks.stages import NO_COUNT, Computed
from rfcoverage.options.level import Level
from rfcoverage.radio.rounding import rounded_field_over_power_db
from rfcoverage.records.maps import QUANTITIES, Maps
from rfcoverage.records.network_areas import NetworkAreas
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.disk_arrays import new_raster, strips, window_of
from rfcoverage.settings.groups import Shaping
from rfcoverage.settings.network import NetworkSettings


class SiteTotals(TypedDict):
    region: NotRequired[str]
    site: str
    served_km2: float
    lost_km2: float
    served_people: NotRequired[float]
    lost_people: NotRequired[float]


def _server_count(count: Array, grid: Grid) -> Raster:
    most = max(int(count[rows].max(initial=1, where=count[rows] != NO_COUNT)) for rows in strips(count))
    colours = {number: RAMP[round(number * (len(RAMP) - 1) / most)] for number in range(most + 1)}
    return Raster(
        "server_count", "Sites in reach", "", count, grid, {one: str(one) for one in colours}, colours=colours
    )


def network_rasters(
    computed: Computed, rule: Rule, sites: Sequence[NetworkSite], grid: Grid, settings: NetworkSettings
) -> dict[str, Raster]:
    verdict = computed.verdict
    names = {number: site.name for number, site in enumerate(sites, 1) if site.radius_km}
    rasters = [
        QUANTITIES[FIELD_STRENGTH].raster(FIELD_STRENGTH, verdict.field_db, grid),
        Raster("best_server", "Best server", "", verdict.server, grid, names),
        Raster("margin", "Margin", "dB", verdict.margin_db, grid, ramp=DIVERGING_RAMP),
        _server_count(computed.server_count, grid),
    ]
    if settings.rule.threshold.is_power:
        gain_db = settings.receiver.receiver_gain_db
        offsets_db = [rounded_field_over_power_db(site.channel.frequency_mhz, gain_db) for site in sites]
        power_dbm = new_raster(grid.shape, np.nan, np.float32)
        for rows in strips(power_dbm, verdict.field_db, verdict.server):
            power_dbm[rows] = verdict.field_db[rows] - np.array([0, *offsets_db], np.float32)[verdict.server[rows]]
        rasters.append(QUANTITIES[RECEIVED_POWER].raster(RECEIVED_POWER, power_dbm, grid))
    if rule.deviations:
        for rows in strips(verdict.probability):
            verdict.probability[rows] *= 100
        rasters.append(Raster("coverage_probability", "Locations covered", "%", verdict.probability, grid))
    return {raster.name: raster for raster in rasters}


@dataclass(frozen=True)
class NetworkRecord(Maps):
    sites: Sequence[NetworkSite]
    threshold: Level
    interferer: Array  # the dominant one, where a pixel is interfered; elsewhere 0
    people: Array | None
    regions: Sequence[Region]

    @property
    def _verdict_rasters(self) -> tuple[Array, Array, Array]:
        return self.raster("best-server").values, self.raster("margin").values, self.interferer

    def hatched(self) -> Raster:
        return Raster("interfered", "Interfered", "", self.interferer, self.grid)

    def areas(self, shaping: Shaping) -> NetworkAreas:
        return NetworkAreas(self.sites, self.grid, *self._verdict_rasters, self.threshold.properties, shaping)

    def _outcomes(self, rows: slice, columns: slice) -> Array:
        """The server's number where a pixel is served, and that plus the number of codes where it is lost."""
        rasters = self._verdict_rasters
        server, margin_db, interferer = (window_of(raster, rows, columns) for raster in rasters)
        lost: Array = (server + len(self.sites) + 1) * (interferer > 0)
        return np.asarray(lost + server * (margin_db >= 0))

    def _totals_in(self, region: Region | None) -> list[SiteTotals]:
        count = len(self.sites) + 1
        area_km2, people = count_classes(self._outcomes, 2 * count, self.grid, self.people, region)
        rows = []
        for code, site in enumerate(self.sites, 1):
            row = SiteTotals(site=site.name, served_km2=float(area_km2[code]), lost_km2=float(area_km2[count + code]))
            if self.people is not None:
                row["served_people"] = float(people[code])
                row["lost_people"] = float(people[count + code])
            rows.append(row)
        return rows

    def site_totals(self) -> list[SiteTotals]:
        rows = self._totals_in(None)
        return [row for row, site in zip(rows, self.sites, strict=True) if site.radius_km]

    def region_totals(self) -> list[SiteTotals]:
        found: list[SiteTotals] = []
        for region in self.regions:
            rows = self._totals_in(region)
            reached = [row for row in rows if row["served_km2"] or row["lost_km2"]]
            unreached: SiteTotals = {**rows[0], "site": ""}  # such a region still has its line
            found += [{"region": region.name, **row} for row in reached or [unreached]]
        return found
