"""Write the folder that a mapping command leaves."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from rfcoverage.analysis.relief import hill_shade
from rfcoverage.engine.grid import Grid
from rfcoverage.errors import OptionError
from rfcoverage.export.geojson import write_vector
from rfcoverage.export.geotiff import write_geotiff
from rfcoverage.export.layers import PIXELS_ACROSS, SHADE, Raster, Site, Vector
from rfcoverage.export.qgis_project import PROJECT, Layer, write_project
from rfcoverage.export.qgis_styles import raster_style, shade_style, vector_style
from rfcoverage.export.staging import RUN_RECORD, check_can_write, staged
from rfcoverage.jobs.scenario import write_record
from rfcoverage.option_values import Option
from rfcoverage.terrain.source import TerrainSource
from rfcoverage.terrain.tiles import open_tiles

PREVIEW = "preview.png"


@dataclass
class Outputs:
    """All that a run has to show. The first raster is the one on top, and so is the first vector layer."""

    grid: Grid
    rasters: Sequence[Raster]
    sites: Sequence[Site]
    caption: str
    terrain: TerrainSource
    settings: Mapping[str, Any]
    warnings: Sequence[str]
    hatched: Raster | None = None
    vectors: list[Vector] = field(default_factory=list)
    summary: Mapping[str, Any] = field(default_factory=dict)
    other_files: dict[str, Callable[[Path], None]] = field(default_factory=dict)
    picture: Callable[[], Any] | None = None  # in place of the map

    @cached_property
    def shade(self) -> Raster:
        grid = self.grid.thinned(PIXELS_ACROSS)[0]
        return Raster(SHADE, "Hill shading", "", hill_shade(self.terrain, grid), grid)

    def figure(self) -> Any:
        from rfcoverage.export.preview import map_figure

        if self.picture:
            return self.picture()
        return map_figure(
            self.rasters[0], self.shade.values, self.sites, self.caption, self.terrain.credits, self.hatched
        )


def conditions_caption(settings: Mapping[str, Any]) -> str:
    title = settings["model_title"]
    phrases = [title[0].upper() + title[1:], f"receiver at {settings['rx_height_m']:g} m"]
    phrases += ["indoors"] * bool(settings.get("building_entry")) + ["calibrated"] * bool(settings.get("calibration"))
    shares = (("time_percent", "time"), ("location_percent", "locations"))
    return ", ".join(phrases + [f"{settings[name]:g} % of {what}" for name, what in shares if settings.get(name)])


def check_folder(given: Mapping[str, Any], layers: Iterable[str]) -> None:
    """Refuse before the work what could not be written after it."""
    names = [*layers, f"{SHADE}.tif", "sites.geojson"]
    names += [str(Path(name).with_suffix(".qml")) for name in names if name.endswith((".tif", ".geojson"))]
    names += [
        RUN_RECORD,
        PROJECT,
        *[PREVIEW] * given["preview"],
        *(f"coverage.{kind}" for kind in given.get("export", ())),
    ]
    check_can_write(given["out"], names, given["overwrite"])
    if "gpkg" in given.get("export", ()) and given["like"]:
        transform = open_tiles(given["like"], "--like")[0].transform
        if transform.b or transform.d or transform.e > 0:
            raise OptionError("export", "a GeoPackage holds only north-up rasters. Choose another --like.")


def _write_exports(folder: Path, kinds: Sequence[str], outputs: Outputs, vectors: Sequence[Vector]) -> None:
    if "gpkg" in kinds:
        from rfcoverage.export.geopackage import write_geopackage

        write_geopackage(folder / "coverage.gpkg", outputs.rasters, vectors)
    if "kmz" in kinds:
        from rfcoverage.export.kmz import write_kmz

        write_kmz(folder / "coverage.kmz", outputs.rasters, vectors, outputs.caption, outputs.terrain.credits)


def _project_layers(outputs: Outputs, vectors: Sequence[Vector]) -> list[Layer]:
    """A network opens on its service areas by site, and any other run on its top raster."""
    by_site = any("site" in one.columns for one in vectors)
    layers = [
        Layer(f"{one.name}.geojson", one.title, vector_style(one), by_site or one.name != "service_area", one.geometry)
        for one in vectors
    ]
    layers += [
        Layer(f"{one.name}.tif", one.label, raster_style(one), one is outputs.rasters[0] and not by_site)
        for one in outputs.rasters
    ]
    return [*layers, Layer(f"{SHADE}.tif", outputs.shade.title, shade_style())]


def write_outputs(outputs: Outputs, command: str, options: Sequence[Option], given: Mapping[str, Any]) -> None:
    vectors, threads = (
        [Vector("sites", "Sites", points=[site._asdict() for site in outputs.sites]), *outputs.vectors],
        outputs.settings["threads"],
    )
    with staged(given["out"], given["overwrite"]) as folder, ThreadPoolExecutor(1) as beside:
        shade = beside.submit(lambda: outputs.shade)  # GDAL leaves a core idle for much of each file
        for raster in outputs.rasters:
            write_geotiff(folder / f"{raster.name}.tif", raster, outputs.settings, threads)
        write_geotiff(folder / f"{SHADE}.tif", shade.result(), {"credits": outputs.settings["credits"]}, threads)
        for vector in vectors:
            write_vector(folder / f"{vector.name}.geojson", vector)
        write_project(folder, _project_layers(outputs, vectors), outputs.grid, outputs.caption)
        _write_exports(folder, given.get("export", ()), outputs, vectors)
        for name, write in outputs.other_files.items():
            write(folder / name)
        if given["preview"]:
            from rfcoverage.export.preview import save

            save(outputs.figure(), folder / PREVIEW)
        rasters = [
            {"name": one.name, **({"classes": one.classes} if one.classes else {"ramp": one.ramp})}
            for one in outputs.rasters
        ]
        more = {
            "caption": outputs.caption,
            "summary": outputs.summary,
            "warnings": outputs.warnings,
            "rasters": rasters,
        }
        write_record(folder / RUN_RECORD, command, options, given, outputs.settings, **more)
