"""What a run would make of a table: each column, the first rows, and what is still missing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypedDict

import numpy as np

from rfcoverage.errors import Note
from rfcoverage.formats.column_entries import Use, uses_of
from rfcoverage.formats.refusals import doubt_lines, options_to_complete
from rfcoverage.formats.rows import Table
from rfcoverage.measurements.heights import with_heights
from rfcoverage.measurements.logs import Log, open_log, read_log
from rfcoverage.measurements.lora import without_noise
from rfcoverage.measurements.selection import warn_of_mixtures
from rfcoverage.options.groups import Values, built, stated
from rfcoverage.radio.power import erps_dbw
from rfcoverage.runtime.notes import worded
from rfcoverage.settings.groups import TableHints, TerrainSettings
from rfcoverage.settings.layouts import Kind, fitting_layout, offer_of_layout
from rfcoverage.settings.measurements import CompareSettings, LogSettings
from rfcoverage.settings.network import SiteList
from rfcoverage.sites.lists import Purpose, list_stations, table_of
from rfcoverage.sites.stations import Station
from rfcoverage.terrain.plane import Plane
from rfcoverage.terrain.source import TerrainSource
from rfcoverage.text.lines import first_values, in_columns
from rfcoverage.text.units import DBM

_ROWS_SHOWN = 5
_ALSO_SHOWN = ("azimuth_deg", "tilt_deg", "beamwidth_deg", "antenna", "polarization", "bandwidth_mhz", "radius_km")


class ColumnFacts(TypedDict):
    place: int  # from 1
    heading: str | None
    first_values: str
    taken_for: str | None  # in words
    column: str | None  # our name for it, if `--column` has one
    unit: str | None
    unit_is_assumed: bool


@dataclass(frozen=True)
class TableFacts:
    row_count: int
    usable_rows: int
    columns: list[ColumnFacts]
    first_rows: list[dict[str, Any]]
    missing: list[str]  # all that a run would refuse it for
    options_to_add: str  # to settle that, with capitals to fill in
    fitting_layout: str | None

    def lines(self) -> list[str]:
        lines = [f"{self.row_count:,} rows, of which {self.usable_rows:,} can be used as they are read now.", ""]
        cells = [[one["place"], one["heading"] or "", one["first_values"], _taken_for(one)] for one in self.columns]
        lines += in_columns([["Place", "Heading", "First values", "Taken for"], *cells])
        if self.first_rows:
            names = list(dict.fromkeys(name for row in self.first_rows for name in row))
            cells = [[row.get(name) for name in names] for row in self.first_rows]
            lines += ["", "The first rows, as they are understood:", *in_columns([names, *cells])]
        if not self.missing:
            left_out = self.row_count - self.usable_rows
            return [
                *lines,
                "",
                "Nothing is missing." + (f" But {left_out:,} of the rows are left out." if left_out else ""),
            ]
        lines += ["", "Still to settle:", *(f"  {line}" for line in self.missing)]
        if not self.options_to_add:
            return lines
        return [*lines, "Add these options, and fill in any capitals:", f"  {self.options_to_add}"]


def _taken_for(column: ColumnFacts) -> str:
    if not column["taken_for"]:
        return "not read"
    return Use(0, None, column["taken_for"], column["unit"], column["unit_is_assumed"]).phrase


def _columns(table: Table) -> list[ColumnFacts]:
    """A column that serves twice is listed twice."""
    uses = uses_of(table)
    used = {use.place for use in uses}
    uses += [Use(place, None, "") for place, heading in enumerate(table.header) if heading and place not in used]
    return [
        ColumnFacts(
            place=use.place + 1,
            heading=table.header[use.place] if table.has_headings else None,
            first_values=first_values(table.cells_at(use.place)),
            taken_for=use.words or None,
            column=use.column,
            unit=use.unit,
            unit_is_assumed=use.unit_is_assumed,
        )
        for use in sorted(uses, key=lambda use: use.place)
    ]


def _facts(
    table: Table,
    rows: list[dict[str, Any]],
    usable: int,
    settings: TableHints,
    kind: Kind,
    read: Callable[[Any], Table],
) -> TableFacts:
    row_count = len({row.line for row in table.rows} | {fault.row for fault in table.faults})
    columns, layout = _columns(table), fitting_layout(table, settings, kind)
    missing: Sequence[str] = []
    options: Sequence[str] = []
    if table.is_refused:
        missing, options = [*doubt_lines(table.doubts()), *table.remarks], options_to_complete(table.doubts())
        if offer := offer_of_layout(table, settings, kind, read):
            missing, options = [*missing, *offer.lines], offer.options
    else:
        table.raise_faults()  # it names the rows that are left out
    words = [worded(Note.of(line)) for line in (*missing, " ".join(options))]
    usable = 0 if table.questions else usable
    return TableFacts(row_count, usable, columns, rows, words[:-1], words[-1], layout.name if layout else None)


def _site_row(station: Station, line: int) -> dict[str, Any]:
    given = stated(station.values)
    row: dict[str, Any] = {"row": line, "name": station.name}
    row |= {"lat": round(station.place.lat, 7), "lon": round(station.place.lon, 7)}
    row |= {name: given[name] for name in ("tx_height_m", "tx_height_above", "height_amsl_m") if name in given}
    row["frequency_mhz"] = given.get("frequency_mhz")
    erp_dbw = next(iter(erps_dbw(station.values.power).values()), None)
    row["erp_dbw"] = None if erp_dbw is None else round(erp_dbw, 2)
    if erp_dbw is None and "tx_power_w" in given:
        row["tx_power_w"] = given["tx_power_w"]
    return row | {name: given[name] for name in _ALSO_SHOWN if name in given}


def describe_sites(path: str, given: Values, terrain: TerrainSettings | None) -> TableFacts:
    """With terrain, places that lie off it are named too."""
    settings = built(SiteList, {**given, "sites": path})
    purpose = Purpose(is_for_a_run=True, terrain=terrain, has_terms=True, tries_places=True)
    listed = list_stations(settings, purpose)
    assert listed.table
    sound = [station for station in listed.stations if listed.rows[station.name].sound]
    rows = [_site_row(station, listed.rows[station.name].line) for station in sound[:_ROWS_SHOWN]]
    return _facts(listed.table, rows, len(sound), settings, "sites", partial(table_of, purpose=purpose))


def _log_rows(log: Log) -> list[dict[str, Any]]:
    name = "loss_db" if log.is_loss else "level_dbm" if log.unit == DBM else "level_dbuv_m"
    rows = []
    for at, row in enumerate(log.rows[:_ROWS_SHOWN]):
        level_db = -log.level_db[at] if log.is_loss else log.level_db[at]
        values = {"lat": round(log.lat[at], 7), "lon": round(log.lon[at], 7), name: round(level_db, 2)}
        if log.height_m is not None:
            values["rx_height_m"] = log.height_m[at]
        rows.append({"row": row.line} | {name: None if np.isnan(one) else float(one) for name, one in values.items()})
    return rows


def _read(settings: LogSettings, given: Mapping[str, Any], terrain: TerrainSource | None) -> tuple[Table, Log | None]:
    table, settings = open_log(settings, shares_hints=False)
    log = read_log(table, settings, terrain)
    if log is None:
        return table, None
    warn_of_mixtures(table, log.rows, has_sites=False)
    log = without_noise(table, log, settings.snr_column, [given.get("frequency_mhz", np.nan)])
    if terrain or settings.rx_height_above != "sea":
        seen_from = Plane(float(np.median(log.lat)), float(np.median(log.lon))), np.arange(len(log.rows))
        log = with_heights(table, log, [seen_from], terrain, built(CompareSettings, stated(settings)))
    return table, log


def describe_log(path: str, given: Values, terrain: TerrainSettings | None) -> TableFacts:
    settings = built(LogSettings, {**given, "measurements": path, "radius_km": None})
    source = TerrainSource(terrain) if terrain else None
    table, log = _read(settings, given, source)
    rows, usable = (_log_rows(log), len(log.rows)) if log else ([], 0)
    return _facts(table, rows, usable, settings, "measurements", lambda other: _read(other, given, source)[0])
