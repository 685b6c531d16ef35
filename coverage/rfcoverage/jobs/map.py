"""The whole job of `rfcoverage map` and `rfcoverage demo`."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from rfcoverage.errors import OptionError
from rfcoverage.export.layers import Vector
from rfcoverage.jobs.coverage import FIELD_STRENGTH, Coverage, predict_coverage
from rfcoverage.jobs.outputs import check_folder, write_outputs
from rfcoverage.jobs.scenario import gather_settings
from rfcoverage.option_values import checked, pick
from rfcoverage.options import DEMO, MAP, POLYGONS, TERRAIN
from rfcoverage.radio.transmitter import transmitter_from
from rfcoverage.terrain.source import TerrainSource


def coverage_map(scenario: str | os.PathLike[str] | None = None, **options: Any) -> Coverage:
    """Map one site and write the outputs to the folder `out`. Options override those of a scenario file."""
    given = gather_settings("map", scenario, options, MAP)
    thresholds, shaping = given["threshold"], pick(given, POLYGONS)
    for name in shaping:
        if shaping[name] and not thresholds:
            raise OptionError(name, "there are no polygons to apply it to. Give --threshold.")
    check_folder(
        given,
        [f"{name.replace('-', '_')}.tif" for name in given["quantity"]] + ["service_area.geojson"] * bool(thresholds),
    )
    quantities = list(dict.fromkeys(given["quantity"] + [FIELD_STRENGTH] * bool(thresholds)))
    settings = given | {"quantity": quantities}
    coverage = predict_coverage(transmitter_from(given), TerrainSource(pick(given, TERRAIN)), settings)

    outputs = coverage._outputs(given["quantity"])
    if thresholds:
        with ThreadPoolExecutor(coverage.settings["threads"]) as pool:
            areas = list(pool.map(lambda level: coverage._service_areas(level, **shaping), sorted(thresholds)))
        outputs.vectors = [Vector("service_area", "Service area", areas, ["threshold"])]
        totals = [{**part.properties[1], "area_km2": part.total_km2()[1]} for part in areas]
        outputs.summary = {"service_areas": totals}
    write_outputs(outputs, "map", MAP, given)
    return coverage


def sample_folder() -> Path:
    """The sample data: inside the package when it is installed, and at the top of a checkout."""
    package = Path(__file__).resolve().parents[1]
    return next(folder for folder in (package / "data_samples", package.parents[1] / "data_samples") if folder.is_dir())


def demo(out: str | os.PathLike[str] | None = None, **options: Any) -> Coverage:
    """Map the sample terrain, offline."""
    return coverage_map(sample_folder() / "demo.toml", **checked({"out": out, **options}, DEMO))
