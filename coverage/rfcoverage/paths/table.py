"""Predict a table of paths."""

from collections.abc import Iterator, Sequence

from rfcoverage.formats.column_entries import note_columns, warn_of_unread_columns
from rfcoverage.formats.column_questions import column_option
from rfcoverage.formats.option_tables import cell_sources, read_option_table, reported_in_row, row_options
from rfcoverage.formats.positions import row_degrees
from rfcoverage.formats.rows import Row, Table
from rfcoverage.options.groups import built, options_of, overridden, stated
from rfcoverage.options.option import Option
from rfcoverage.paths.report import PathReport
from rfcoverage.paths.request import Request, displacing_options, filled_in
from rfcoverage.paths.single import (
    CheckedPath,
    Method,
    Prediction,
    check_path,
    note_terrain_of,
    predict_checked,
    terrain_needs,
)
from rfcoverage.runtime.progress import progress_bar
from rfcoverage.runtime.reading import THE_RUN, Origin, Subject
from rfcoverage.settings.layouts import with_layout
from rfcoverage.settings.paths import LinkSettings, LinkTable
from rfcoverage.sites.row_powers import defaults_for, with_one_power
from rfcoverage.terrain.regions import Region, by_region

_MOST_WITHOUT_PROGRESS = 100


def _position_of(row: Row) -> dict[str, float]:
    """A path over a profile may have a latitude alone."""
    angles = {axis: row_degrees(row, axis, required=False) for axis in ("lat", "lon")}
    return {axis: degrees for axis, degrees in angles.items() if degrees is not None}


def _read(settings: LinkTable, path: str) -> Table:
    table = read_option_table(
        path, [Option("name", "text", ""), *options_of(LinkSettings)], with_layout(settings, "paths")[1]
    )
    if not table.headings and not table.questions:
        options = [column_option(name, "HEADING") for name in ("lat", "lon", "rx_lat", "rx_lon")]
        table.ask(
            f"There is no column for lat, lon, rx_lat, rx_lon. Name them with {' '.join(options)}, or name a column of "
            "distance_km.",
            *options,
        )
    return table


def _note_table(table: Table, defaults: LinkSettings) -> None:
    given = [name for name in stated(defaults) if THE_RUN.source_of(name).origin != Origin.DEFAULT]
    warn_of_unread_columns(table, [name for name in given if name not in table.headings])
    note_columns(table)


def _name_of(row: Row) -> str:
    return row.cells.get("name", "").replace("\u00a0", " ") or f"row {row.line}"


def _requests(table: Table, defaults: LinkSettings) -> list[tuple[Row, Request]]:
    """Of the rows whose cells are sound."""
    options = [one for one in options_of(LinkSettings) if one.name in table.headings or one.kind == "threshold"]
    blank, usual, requests = built(LinkSettings, {}), stated(defaults), []
    of_blank = stated(blank)
    for row in table.rows:
        cells = row_options(row, options)
        own = with_one_power(row, cells) | _position_of(row)
        if row.sound:
            values = of_blank | overridden(defaults_for(cells, usual), own, displacing_options())
            link = filled_in(blank, values)
            requests.append((row, Request(link, link, Subject(_name_of(row), cell_sources(row, cells)), values)))
    return requests


def _with_regions(links: Sequence[LinkSettings], method: Method) -> Iterator[tuple[int, Region | None]]:
    """The number of each link, with the terrain that it shares."""
    needs = terrain_needs(links) if method.terrain else {}
    yield from ((number, None) for number in range(len(links)) if number not in needs)
    if method.terrain:
        numbers = list(needs)
        yield from ((numbers[place], region) for place, region in by_region(method.terrain, list(needs.values())))


def _checked_rows(table: Table, defaults: LinkSettings, method: Method) -> list[tuple[Row, list[CheckedPath]]]:
    """Their terrain is checked too, so that one message has the faults of all."""
    requests, checked = _requests(table, defaults), {}
    with progress_bar(len(requests), "Checking the rows", "row", len(requests) > _MOST_WITHOUT_PROGRESS) as advance:
        for number, region in _with_regions([request.link for _, request in requests], method):
            row, request = requests[number]
            with reported_in_row(row, table.headings):
                checked[number] = row, check_path(request, method, region)
            advance(1)
    return [checked[number] for number in sorted(checked)]


def _raise_faults(table: Table) -> None:
    table.faults.sort(key=lambda fault: fault.row)
    table.raise_faults()


def predict_table(settings: LinkTable, defaults: LinkSettings, method: Method) -> list[Prediction]:
    """The defaults stand in for blank cells."""
    assert settings.links
    table = _read(settings, settings.links)
    if table.questions:
        table.raise_faults()
    _note_table(table, defaults)
    rows = _checked_rows(table, defaults, method)
    if table.is_refused:
        _raise_faults(table)
    note_terrain_of([path for _, paths in rows for path in paths], method)
    predictions = []
    with progress_bar(len(rows), "Predicting", "path", len(rows) > _MOST_WITHOUT_PROGRESS) as advance:
        for row, paths in rows:
            with reported_in_row(row, table.headings):
                found = [predict_checked(path, method).report for path in paths]
                predictions += [Prediction(PathReport(name=_name_of(row), **report), None) for report in found]
            advance(1)
    _raise_faults(table)
    return predictions
