"""The settings of `inspect`: the options with which the other commands read their inputs."""

from rfcoverage.options.groups import Group, part
from rfcoverage.options.option import option, same_as
from rfcoverage.settings.groups import OptionalTerrain, Output, TableHints
from rfcoverage.settings.measurements import LogSettings
from rfcoverage.settings.network import SiteDefaults, SiteList

KINDS = ("sites", "measurements", "antenna", "terrain", "clutter")


class TableReading(TableHints):
    topic = "Reading a site list or a log"
    sites_crs: str | None = same_as(SiteList, "sites_crs")
    rename_repeats: bool = same_as(SiteList, "rename_repeats", topic="")
    measurements_crs: str | None = same_as(LogSettings, "measurements_crs", topic="")
    level_column: str | None = same_as(LogSettings, "level_column")
    level_unit: str | None = same_as(LogSettings, "level_unit")
    level_offset_db: float | None = same_as(LogSettings, "level_offset_db")
    blank_level: str | None = same_as(LogSettings, "blank_level")
    height_column: str | None = same_as(
        LogSettings, "height_column", help="the column of the receiver's height, or none"
    )
    height_unit: str | None = same_as(LogSettings, "height_unit")
    rx_height_above: str | None = same_as(LogSettings, "rx_height_above")
    snr_column: str | None = same_as(LogSettings, "snr_column")
    keep_relayed: bool = same_as(LogSettings, "keep_relayed")
    keep_impossible: bool = same_as(LogSettings, "keep_impossible")


class InspectSettings(Group):
    topic = "Output"
    as_: str | None = option("text", "what the file is (default: as it looks)", choices=KINDS)
    reading: TableReading
    defaults: SiteDefaults = part(topic="For absent columns, and for an antenna's file")
    terrain: OptionalTerrain
    save_layout: str | None = option("path", "write the reading options to this TOML file", is_written=True)
    plot: str | None = option("path", "draw an antenna's pattern in this picture", is_written=True)
    overwrite: bool = same_as(Output, "overwrite")
