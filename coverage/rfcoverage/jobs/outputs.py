"""Write the folder that a mapping command leaves."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from rfcoverage.analysis.areas import Areas
from rfcoverage.analysis.relief import hill_shade
from rfcoverage.compiled import Array
from rfcoverage.export.geojson import write_areas
from rfcoverage.export.geotiff import write_geotiff
from rfcoverage.export.layers import Raster, Site
from rfcoverage.export.staging import RUN_RECORD, check_can_write, staged
from rfcoverage.jobs.scenario import write_record
from rfcoverage.options import Option
from rfcoverage.terrain.source import TerrainSource

PREVIEW = "preview.png"


@dataclass
class Outputs:
    """All that a run has to show. The first raster is the one on top."""

    rasters: Sequence[Raster]
    sites: Sequence[Site]
    caption: str
    terrain: TerrainSource
    settings: Mapping[str, Any]
    warnings: Sequence[str]
    hatched: Raster | None
    areas: Mapping[str, Iterable[Areas]] = field(default_factory=dict)  # by file name, without its suffix
    summary: Mapping[str, Any] = field(default_factory=dict)
    other_files: dict[str, Callable[[Path], None]] = field(default_factory=dict)

    @cached_property
    def shade(self) -> Array:
        from rfcoverage.export.preview import PIXELS_ACROSS

        return hill_shade(self.terrain, self.rasters[0].grid.thinned(PIXELS_ACROSS)[0])

    def figure(self) -> Any:
        from rfcoverage.export.preview import map_figure

        return map_figure(self.rasters[0], self.shade, self.sites, self.caption, self.terrain.credits, self.hatched)


def conditions_caption(settings: Mapping[str, Any]) -> str:
    phrases = [settings["model_title"], f"receiver at {settings['rx_height_m']:g} m"]
    phrases += ["indoors"] * bool(settings.get("building_entry"))
    shares = (("time_percent", "time"), ("location_percent", "locations"))
    return ", ".join(phrases + [f"{settings[name]:g} % of {what}" for name, what in shares if settings.get(name)])


def check_folder(given: Mapping[str, Any], names: Iterable[str]) -> None:
    check_can_write(given["out"], [*names, RUN_RECORD, *[PREVIEW] * given["preview"]], given["overwrite"])


def write_outputs(outputs: Outputs, command: str, options: Sequence[Option], given: Mapping[str, Any]) -> None:
    with staged(given["out"], given["overwrite"]) as folder:
        for raster in outputs.rasters:
            write_geotiff(folder / f"{raster.name}.tif", raster, outputs.settings, outputs.settings["threads"])
        for name, parts in outputs.areas.items():
            write_areas(folder / f"{name}.geojson", parts)
        for name, write in outputs.other_files.items():
            write(folder / name)
        if given["preview"]:
            from rfcoverage.export.preview import save

            save(outputs.figure(), folder / PREVIEW)
        more = {"summary": outputs.summary, "warnings": outputs.warnings}
        write_record(folder / RUN_RECORD, command, options, given, outputs.settings, **more)
