"""`rfcoverage path`: single paths."""

import os
from pathlib import Path
from typing import Unpack

from rfcoverage.errors import OptionError, mention
from rfcoverage.export.staging import Destination, check_can_write, staged_together
from rfcoverage.export.tables import write_csv
from rfcoverage.options.groups import record_of, stated
from rfcoverage.paths.single import Method, Prediction, predict_path
from rfcoverage.paths.table import predict_table
from rfcoverage.records.paths import Paths
from rfcoverage.records.run import Answer
from rfcoverage.reports.paths import paths_figure
from rfcoverage.results.paths import PathReports
from rfcoverage.settings.groups import TerrainSettings
from rfcoverage.settings.keywords import PathKeywords
from rfcoverage.settings.paths import PathOutput, PathSettings
from rfcoverage.settings.preset_rules import warn_of_frequencies
from rfcoverage.settings.public import public
from rfcoverage.settings.scenario import Scenario, gather_settings
from rfcoverage.terrain.source import TerrainSource


def _check_files(output: PathOutput) -> None:
    if output.csv and output.plot and os.path.realpath(output.csv).lower() == os.path.realpath(output.plot).lower():
        raise OptionError("csv", f"{mention('plot')} names the same file. Give each its own.")
    for option, file in (("csv", output.csv), ("plot", output.plot)):
        if file:
            check_can_write(Destination.of_file(option, file, output.overwrite))


def _terrain(settings: TerrainSettings) -> TerrainSource | None:
    if settings.dem:
        return TerrainSource(settings)
    if stray := list(stated(settings)):
        raise OptionError(stray[0], f"it belongs to a DEM. Give {mention('dem')} too, or leave it out.")
    return None


def _predictions(settings: PathSettings, terrain: TerrainSource | None) -> list[Prediction]:
    method = Method(settings.model, terrain, settings.step_m, settings.calibration)
    table = settings.table
    if table.links:
        return predict_table(table, settings.link, method)
    return predict_path(settings.link, method)


def _write(paths: Paths, output: PathOutput) -> None:
    with staged_together() as staging:
        if output.plot:
            from rfcoverage.export.preview import picture_kind, save

            file = staging.place_for(Destination.of_file("plot", output.plot, output.overwrite))
            save(paths_figure(paths), file, picture_kind(Path(output.plot), "plot"))
        if output.csv:
            file = staging.place_for(Destination.of_file("csv", output.csv, output.overwrite))
            write_csv(file, paths.reports)


def run_path(settings: PathSettings) -> Answer[Paths]:
    _check_files(settings.output)
    terrain = _terrain(settings.terrain)
    predictions = _predictions(settings, terrain)
    frequencies_mhz = [found.report["frequency_mhz"] for found in predictions]
    warn_of_frequencies(settings.service.preset, settings.service.band_plan, frequencies_mhz)
    profile = None if settings.table.links else predictions[0].profile
    paths = Paths([found.report for found in predictions], profile, terrain.credits if terrain else ())
    _write(paths, settings.output)
    return Answer(paths, record_of(settings))


@public(PathSettings)
def path(scenario: Scenario = None, **options: Unpack[PathKeywords]) -> PathReports:
    """Predict single paths: over `dem` between two places, along a `profile`, over `distance_km`, or from `links`."""
    return PathReports(run_path(gather_settings("path", scenario, options, PathSettings)))
