"""The settings of `network`, and of one row of its site list."""

from rfcoverage.errors import mention
from rfcoverage.models.registry import model_options
from rfcoverage.options.groups import Conditions, Group, conditions_from, part
from rfcoverage.options.level import Level
from rfcoverage.options.option import option, same_as
from rfcoverage.settings.groups import (
    Calibrated,
    GridSettings,
    MapOutput,
    ModelChoice,
    PartialTransmitter,
    Receiver,
    Service,
    Shaping,
    TableHints,
    TerrainSettings,
)


class SiteDefaults(PartialTransmitter):
    radius_km: float | None = option("positive", "how far a wanted site serves")
    bandwidth_mhz: float | None = option("positive", "of its channel")


class SiteRow(SiteDefaults):
    """All but the name and the position."""

    role: str = option("text", "whether it serves, or only interferes", "wanted", choices=("wanted", "interferer"))
    sfn: str | None = option("text", "the name of its single-frequency network")
    delay_us: float = option("number", "its delay within that network", 0.0)
    height_amsl_m: float | None = option("number", "its antenna's height above sea level")
    link_threshold: Level | None = option("threshold", "its own receiver's threshold, for links between sites")
    link_gain_db: float | None = option(
        "number", "its gain less feeder loss when it listens, if it has only a radiated power", unit_symbol="dBi"
    )


class CandidateRow(Group):
    """Columns that only `choose` uses."""

    cost: float | None = option("number", "of building it", least=0)
    existing: bool = option("switch", "whether it is built already", False)


class SiteList(TableHints):
    topic = "Sites"
    sites: str = option(
        "table",
        "the sites: CSV, xlsx, JSON, KML, GPX, GeoJSON, GeoPackage, a shapefile, or a folder of .qth files",
        required=True,
    )
    sites_crs: str | None = option("crs", "coordinate system of the sites' eastings and northings")
    rename_repeats: bool = option(
        "switch",
        "keep rows that repeat a name elsewhere, or repeat a radio, and number them",
        False,
        topic=TableHints.topic,
    )
    defaults: SiteDefaults = part(topic="For absent columns and blank cells")


class RuleSettings(Group):
    topic = "Noise and interference"
    threshold: Level = option("threshold", "least usable level against noise: dB(µV/m), or as -125dBm", required=True)
    interference: bool = option("switch", "count it; not for radios that take turns on one channel", True)
    protection_ratio_db: float | None = option(
        "number", "how far the wanted field must exceed one on an overlapping channel"
    )
    protection_table: str | None = option("table", "CSV of offset_mhz and protection_ratio_db, for adjacent channels")
    interference_time_percent: float | None = option("number", "share of time for unwanted fields (default: 1)")
    guard_interval_us: float | None = option("positive", "of the single-frequency networks")
    symbol_us: float | None = option(
        "positive", "their useful symbol time, with which a late echo is partly useful (default: it only interferes)"
    )
    equalization_us: float | None = option(
        "positive", "for DVB-T and T2: the longest spread of echoes that the receiver's equalizer can use"
    )
    interferers: str = option(
        "text",
        "compute in full those that probes show to matter, or all, for a filing",
        "probed",
        choices=("probed", "all"),
    )


class NetworkReceiver(Receiver):
    rx_antenna: str | None = option(
        "table",
        "pattern of a receiving antenna that is aimed at the wanted site",
        displaces=("rx_beamwidth_deg", "rx_front_to_back_db"),
    )
    rx_beamwidth_deg: float | None = option("positive", "the same as a half-power beamwidth")
    rx_front_to_back_db: float | None = option("positive", f"with {mention('rx_beamwidth_deg')} (default: 30)")
    cross_polarization_db: float | None = option(
        "number", "discrimination against the other polarization (default: none)", least=0
    )


class SummarySettings(Group):
    topic = "Summary"
    population: str | None = option("raster", "a raster of people")
    population_unit: str | None = option(
        "text", "what its values count (default: as declared, else per-cell)", choices=("per-cell", "per-km2", "per-ha")
    )
    regions: str | None = option("shapes", "polygons to break the summary down by")
    region_field: str | None = option("text", "the column that names them (default: name)")


class Computing(Group):
    topic = "Cache and cluster"
    scheduler: str | None = option("text", "address of a Dask scheduler (default: local threads)")
    cache: str | None = option("path", "folder for the sites' losses (default: in the user's cache)", is_written=True)
    cache_limit_gb: float = option(
        "positive", "the cache's size: after a run, the losses used least lately are removed down to this", 20.0
    )


class CacheSettings(Group):
    topic = "Pruning"
    cache: str | None = same_as(Computing, "cache")
    older_than_days: float | None = option(
        "number", "remove losses not used for so long, and other releases' kernels as old", least=0
    )
    max_size_gb: float | None = option("number", "remove the losses used least lately, down to this size", least=0)


class NetworkSettings(Calibrated, ModelChoice):
    sites: SiteList
    terrain: TerrainSettings
    rule: RuleSettings
    receiver: NetworkReceiver
    service: Service
    summary: SummarySettings
    grid: GridSettings
    shaping: Shaping
    computing: Computing
    output: MapOutput
    conditions: Conditions = conditions_from(lambda: model_options("locations", "buildings"))
