"""Read a table of sites."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rfcoverage.errors import InputError
from rfcoverage.jobs.option_tables import SPELLINGS, reported_in_row, row_options
from rfcoverage.option_values import Option
from rfcoverage.options import RADIUS, TRANSMITTER
from rfcoverage.radio.channels import Channel
from rfcoverage.radio.transmitter import POWERS, Transmitter, transmitter_from
from rfcoverage.text.tables import Row, read_table

MOST_SITES = 20_000
_NETWORK_COLUMNS = (
    Option("name", "text", "", required=True),
    Option("role", "text", "", choices=("wanted", "interferer")),
    RADIUS._replace(required=False),
    Option("bandwidth_mhz", "positive", ""),
    Option("sfn", "text", ""),
    Option("delay_us", "number", ""),
)


@dataclass(frozen=True)
class NetworkSite:
    transmitter: Transmitter
    radius_km: float  # 0 for a site that only interferes
    channel: Channel
    sfn: str | None
    delay_us: float

    @property
    def name(self) -> str:
        return self.transmitter.name


def _site(row: Row, cells: Mapping[str, Any], settings: Mapping[str, Any]) -> NetworkSite:
    transmitter = transmitter_from(dict(cells), cells["name"])
    radius_km = 0.0 if cells.get("role") == "interferer" else cells.get("radius_km") or settings["radius_km"]
    if radius_km is None:
        row.fault("radius_km", "a wanted site needs a radius; give it here or with --radius-km")
    channel = Channel(transmitter.frequency_mhz, cells.get("bandwidth_mhz") or settings["bandwidth_mhz"] or 0.0)
    sfn = cells["sfn"].casefold() if "sfn" in cells else None
    return NetworkSite(transmitter, radius_km or 0.0, channel, sfn, cells.get("delay_us", 0.0))


def read_sites(
    settings: Mapping[str, Any], check: Callable[[NetworkSite], None]
) -> tuple[list[NetworkSite], list[str]]:
    """The sites, and what to warn of. What `check` raises about a site is reported with the faults of other rows."""
    path, options = settings["sites"], (*_NETWORK_COLUMNS, *TRANSMITTER)
    columns = {option.name: SPELLINGS.get(option.name, ()) for option in options}
    table = read_table(path, columns, [option.name for option in options if option.required], has_names=True)
    if not table.headings.keys() & POWERS:
        raise InputError(f"{path}: there is no column of power. Add erp_w, erp_dbw or eirp_dbm.")
    if len(table.rows) > MOST_SITES:
        raise InputError(f"{path}: it has {len(table.rows):,} sites, and the limit is {MOST_SITES:,}. Split it.")
    sites, first_line, sfn_mhz = [], dict[str, int](), dict[str, float]()
    for row in table.rows:
        cells = row_options(row, options, Path(path).parent)
        if "name" in cells and (line := first_line.setdefault(cells["name"], row.line)) != row.line:
            row.fault("name", f"row {line} has the same name; give each site its own")
        if not cells.keys() & POWERS and not any(map(row.text, POWERS)):
            row.fault(next(name for name in POWERS if name in table.headings), "a value is missing")
        if not row.sound:
            continue
        with reported_in_row(row, columns):
            sites.append(site := _site(row, cells, settings))
            if site.sfn and sfn_mhz.setdefault(site.sfn, site.channel.frequency_mhz) != site.channel.frequency_mhz:
                row.fault("sfn", f"this SFN is on {sfn_mhz[site.sfn]:g} MHz; leave it blank for a site outside it")
            check(site)
    table.raise_faults()
    if not any(site.radius_km for site in sites):
        raise InputError(f"{path}: every site is an interferer. Make at least one wanted.")
    notes = table.unused_note()
    if len({site.channel.frequency_mhz for site in sites}) > 1 and not all(site.channel[1] for site in sites):
        notes.append("Sites with no bandwidth overlap only at the very same frequency. Give --bandwidth-mhz.")
    return sites, notes
