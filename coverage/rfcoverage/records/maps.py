"""The records of the jobs that map: one site's coverage, and the zone round a protected receiver."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, TypedDict

import numpy as np

from rfcoverage.analysis.areas import Areas, find_areas
from rfcoverage.engine.grid import Grid
from rfcoverage.engine.quantities import BASIC_LOSS, FIELD_STRENGTH, RECEIVED_POWER
from rfcoverage.errors import OptionError
from rfcoverage.export.layers import RAMP, Raster
from rfcoverage.models.base import Model
from rfcoverage.models.paths import MECHANISM_NAMES
from rfcoverage.options.level import Level
from rfcoverage.radio.emitter import Emitter
from rfcoverage.radio.rounding import least_served_dbuv_m
from rfcoverage.records.run import Run
from rfcoverage.runtime.compiled import Array
from rfcoverage.settings.groups import Shaping

THRESHOLD_COLUMNS = ("threshold", "threshold_unit")


class Quantity(NamedTuple):
    title: str
    unit: str = ""
    ramp: tuple[str, ...] = RAMP
    classes: Mapping[int, str] = {}

    def raster(self, name: str, values: Array, grid: Grid) -> Raster:
        raster = Raster(name.replace("-", "_"), self.title, self.unit, values, grid, self.classes, self.ramp)
        if self.classes:
            raster = replace(raster, values=np.empty(grid.shape, np.uint8))
            raster.values[:] = np.nan_to_num(values, nan=raster.nodata, copy=False)
        return raster


QUANTITIES = {
    FIELD_STRENGTH: Quantity("Field strength", "dB(µV/m)"),
    BASIC_LOSS: Quantity("Basic transmission loss", "dB", RAMP[::-1]),
    RECEIVED_POWER: Quantity("Received power", "dBm"),
    "line-of-sight": Quantity("Line of sight", classes={0: "Obstructed", 1: "Clear"}),
    "dominant-mechanism": Quantity(
        "Dominant mechanism", classes={code: name.capitalize() for code, name in MECHANISM_NAMES.items()}
    ),
}


@dataclass(frozen=True)
class Maps:
    """Rasters on one grid."""

    run: Run
    rasters: dict[str, Raster]  # by file name

    def raster(self, quantity: str | None = None) -> Raster:
        """Or else the first."""
        name = (quantity or next(iter(self.rasters))).replace("-", "_")
        if name not in self.rasters:
            raise OptionError("quantity", f"{quantity} was not predicted. There is {', '.join(self.rasters)}.")
        return self.rasters[name]

    @property
    def grid(self) -> Grid:
        return self.raster().grid

    def hatched(self) -> Raster | None:
        """The pixels that a picture marks as lost."""
        return None


class ServedArea(TypedDict):
    threshold: float
    threshold_unit: str
    area_km2: float


@dataclass(frozen=True)
class CoverageRecord(Maps):
    site: Emitter
    model: Model
    receiver_gain_db: float | None

    def threshold_dbuv_m(self, level: Level) -> float:
        return least_served_dbuv_m(level, self.site.frequency_mhz, self.receiver_gain_db)

    def service_areas(self, level: Level, shaping: Shaping) -> Areas:
        served = self.raster(FIELD_STRENGTH).values >= self.threshold_dbuv_m(level)
        return find_areas(served, self.grid, {1: level.properties}, shaping.simplify_m, shaping.min_patch_km2)


@dataclass(frozen=True)
class ProtectionRecord(Maps):
    limit_db: float
    time_percent: float

    def hatched(self) -> Raster:
        exceeded = self.raster().values > self.limit_db
        return Raster("exceeded", "Over the limit", "", exceeded.view("u1"), self.grid)

    def exclusion_area(self, shaping: Shaping) -> Areas:
        properties = {1: {"limit_db": self.limit_db}}
        return find_areas(self.hatched().values, self.grid, properties, shaping.simplify_m, shaping.min_patch_km2)
