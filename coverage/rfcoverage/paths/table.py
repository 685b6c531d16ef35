"""Predict a table of paths."""

from rfcoverage.formats.column_entries import note_columns, warn_of_unread_columns
from rfcoverage.formats.column_questions import column_option
from rfcoverage.formats.option_tables import cell_sources, read_option_table, reported_in_row, row_options
from rfcoverage.formats.positions import row_degrees
from rfcoverage.formats.rows import Row, Table
from rfcoverage.options.groups import built, options_of, stated, with_values
from rfcoverage.options.option import Option
from rfcoverage.paths.report import PathReport
from rfcoverage.paths.single import Method, Prediction, predict_path
from rfcoverage.runtime.reading import THE_RUN, Origin, Subject
from rfcoverage.settings.layouts import with_layout
from rfcoverage.settings.paths import LinkSettings, LinkTable
from rfcoverage.sites.row_powers import defaults_for, with_one_power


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


def predict_table(settings: LinkTable, defaults: LinkSettings, method: Method) -> list[Prediction]:
    """The defaults stand in for blank cells."""
    assert settings.links
    table, options = _read(settings, settings.links), options_of(LinkSettings)
    if table.questions:
        table.raise_faults()
    _note_table(table, defaults)
    predictions = []
    for row in table.rows:
        cells = row_options(row, options)
        its_defaults = built(LinkSettings, defaults_for(cells, stated(defaults)))
        link = with_values(its_defaults, with_one_power(row, cells) | _position_of(row))
        name = row.cells.get("name", "").replace("\u00a0", " ") or f"row {row.line}"
        with reported_in_row(row, table.headings):
            for found in predict_path(link, method, Subject(name, cell_sources(row, cells))) if row.sound else ():
                predictions.append(found._replace(report=PathReport(name=name, **found.report)))
    table.raise_faults()
    return predictions
