"""The settings of `compare`."""

from rfcoverage.models.registry import model_options
from rfcoverage.options.groups import Conditions, Group, conditions_from
from rfcoverage.options.level import Level
from rfcoverage.options.option import option, same_as
from rfcoverage.settings.groups import (
    ModelChoice,
    Output,
    PartialTransmitter,
    Position,
    Receiver,
    Stepping,
    TableHints,
    TerrainSettings,
)
from rfcoverage.settings.network import SiteList

LOSS_UNIT = "loss-db"
UNSIGNED_UNIT = "minus-dbm"
_NETWORK = "The log of a whole network"
_PLACE = ("lat", "lon")


class LogSettings(TableHints):
    topic = "Measurements"
    measurements: str = option("table", "the log: CSV, xlsx, JSON, NMEA, GPX, KML or GeoPackage", required=True)
    level_column: str | None = option("text", "the heading or place of the levels, if there is any doubt")
    level_unit: str | None = option(
        "text",
        "its unit, if its heading does not show it; loss-db for path losses, minus-dbm for dBm without their sign",
        choices=("dbuv-m", "dbm", LOSS_UNIT, UNSIGNED_UNIT),
    )
    level_offset_db: float | None = option("number", "add this to every level, as -110 turns RxLev into dBm")
    measurements_crs: str | None = option(
        "crs", "coordinate system of the log's eastings and northings", topic=TableHints.topic
    )
    noise_floor: Level | None = option("level", "what the receiver reads with no signal, in the same unit")
    blank_level: str | None = option(
        "text",
        "what a blank means (default: unheard with a noise floor, else unreported)",
        choices=("unheard", "unreported"),
    )
    average_m: float | None = option("positive", "average the readings over squares of this side")
    measurement_gain_db: float | None = option(
        "number", "the measuring antenna's gain in dBi, less cable loss (default: 0)", unit_symbol="dBi"
    )
    rx_height_m: float | None = same_as(
        Receiver, "rx_height_m", default=None, help="the measuring antenna's height above the ground (default: 1.5)"
    )
    rx_height_above: str | None = same_as(Receiver, "rx_height_above")
    height_column: str | None = option("text", "the column of that height, or none (default: as the log shows)")
    height_unit: str | None = option("text", "its unit, if its heading does not show it", choices=("m", "ft"))
    snr_column: str | None = option(
        "text", "the SNR that takes the noise out of an RSSI, or none (default: that of a LoRa log)"
    )
    keep_relayed: bool = option("switch", "keep the packets that a mesh relayed", False)
    keep_impossible: bool = option("switch", "keep impossible levels, and fixes near 0, 0", False)
    radius_km: float | None = option("positive", "use only the measurements that are this near (default: all)")


class CompareSettings(Group):
    """The top of a log, or a list of sites, may stand in for the transmitter's options."""

    topic = "Fitting"
    model: tuple[str, ...] = same_as(
        ModelChoice, "model", default=("p1812",), many=True, help="propagation model; repeat it to rank several"
    )
    log: LogSettings
    fit: bool = option("switch", "fit a correction by clutter class, distance and excess loss", False)
    block_km: float = option("positive", "side of the blocks that are held out to judge the fit", 2.0)
    terrain: TerrainSettings
    lat: float | None = same_as(Position, "lat", required=False, topic="Transmitter")
    lon: float | None = same_as(Position, "lon", required=False, topic="Transmitter")
    transmitter: PartialTransmitter
    sites: str | None = same_as(
        SiteList, "sites", required=False, topic=_NETWORK, help="its sites, as `network` takes them", displaces=_PLACE
    )
    sites_crs: str | None = same_as(SiteList, "sites_crs", topic=_NETWORK)
    rename_repeats: bool = same_as(SiteList, "rename_repeats", topic=_NETWORK)
    server_column: str | None = option("text", "the log's column that names each reading's site", topic=_NETWORK)
    stepping: Stepping
    output: Output
    conditions: Conditions = conditions_from(lambda: model_options("time", "buildings"))
