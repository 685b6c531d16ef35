"""The job of `rfcoverage path`: single paths, with every intermediate value."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rfcoverage.errors import InputError, OptionError, warn
from rfcoverage.export.staging import check_can_write, staged_file
from rfcoverage.export.tables import write_csv
from rfcoverage.jobs.option_tables import SPELLINGS, reported_in_row, row_options
from rfcoverage.jobs.scenario import overridden
from rfcoverage.jobs.single_path import Prediction, predict_path
from rfcoverage.options import LINK, PATH, TERRAIN, Option, checked, pick
from rfcoverage.terrain.source import TerrainSource
from rfcoverage.text.tables import read_table


def _links(given: Mapping[str, Any], terrain: TerrainSource | None) -> list[Prediction]:
    """Options stand in for blank cells."""
    options, predictions = (Option("name", "text", ""), *LINK), []
    columns = {option.name: SPELLINGS.get(option.name, ()) for option in options}
    table = read_table(given["links"], columns, [], has_names=True)
    if not table.headings:
        raise InputError(f"{table.path}: it has no known columns. Give lat, lon, rx_lat and rx_lon, or distance_km.")
    for row in table.rows:
        cells = row_options(row, options, Path(table.path).parent)
        name = cells.pop("name", f"row {row.line}")
        with reported_in_row(row, table.headings):
            for found in predict_path(overridden(given, cells), terrain) if row.sound else ():
                predictions.append(found._replace(report={"name": name} | found.report))
    table.raise_faults()
    for note in table.unused_note():
        warn(note)
    return predictions


def path(**options: Any) -> list[dict[str, Any]]:
    """One dictionary for each path, case and model. The options are those of `rfcoverage path`."""
    given = checked(options, PATH)
    files = {name: Path(given[name]) for name in ("csv", "plot") if given[name]}
    for name, file in files.items():
        check_can_write(file.parent, [file.name], given["overwrite"], f"--{name}")
    if not given["dem"] and (stray := [name for name, value in pick(given, TERRAIN).items() if value]):
        raise OptionError(stray[0], "it belongs to a DEM. Give --dem too, or leave it out.")
    terrain = TerrainSource(pick(given, TERRAIN)) if given["dem"] else None
    predictions = _links(given, terrain) if given["links"] else predict_path(given, terrain)
    for note in dict.fromkeys(note for found in predictions for note in found.notes):
        warn(note)
    reports = [found.report for found in predictions]
    if "plot" in files:
        _plot(files["plot"], predictions, given)
    if "csv" in files:
        with staged_file(files["csv"], given["overwrite"], "--csv") as file:
            write_csv(file, reports)
    return reports


def _plot(file: Path, predictions: list[Prediction], given: Mapping[str, Any]) -> None:
    from rfcoverage.export.path_plot import path_figure
    from rfcoverage.export.preview import picture_kind, save

    profile, kind = predictions[0].profile, picture_kind(file, "plot")
    if profile is None or given["links"]:
        raise OptionError("plot", "it draws the terrain of one path. Give --profile, or two coordinates and --dem.")
    with staged_file(file, given["overwrite"], "--plot") as partial:
        save(path_figure(profile, [found.report for found in predictions]), partial, kind)
