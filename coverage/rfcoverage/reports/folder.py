"""Write the folder that a mapping command leaves."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rfcoverage.engine.grid import Grid
from rfcoverage.errors import OptionError, mention
from rfcoverage.export.backdrop import SHADE, WATER, Backdrop, backdrop_on
from rfcoverage.export.geojson import write_vector
from rfcoverage.export.geotiff import write_geotiff
from rfcoverage.export.layers import PIXELS_ACROSS, Raster, Vector
from rfcoverage.export.qgis_project import PROJECT, Layer, write_project
from rfcoverage.export.qgis_styles import raster_style, shade_style, vector_style
from rfcoverage.export.staging import Destination, check_can_write, staged
from rfcoverage.options.groups import Group
from rfcoverage.records.run import Run
from rfcoverage.runtime.file_system import check_gdal_can_name
from rfcoverage.runtime.notes import worded
from rfcoverage.runtime.threads import mapping_pool
from rfcoverage.settings.groups import MapOutput, Output
from rfcoverage.settings.record import RUN_RECORD, write_record
from rfcoverage.terrain.tiles import open_tiles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PREVIEW = "preview.png"
_LEAST_SHARED_PIXELS = 250_000  # a smaller map is written sooner than a new thread opens PROJ's database


@dataclass
class Outputs:
    """All that a run has to show. The first raster is the one on top, and so is the first vector layer."""

    run: Run
    grid: Grid
    rasters: Sequence[Raster] = ()
    hatched: Raster | None = None
    vectors: list[Vector] = field(default_factory=list)
    summary: Mapping[str, object] = field(default_factory=dict)
    other_files: dict[str, Callable[[Path], None]] = field(default_factory=dict)
    picture: "Callable[[], Figure] | None" = None  # in place of the map

    @cached_property
    def backdrop(self) -> Backdrop:
        terrain = self.run.terrain
        if terrain.is_outdated:  # a result may be drawn long after it was made
            terrain = terrain.opened_again()
        return backdrop_on(terrain, self.grid.thinned(PIXELS_ACROSS)[0])

    def figure(self) -> "Figure":
        from rfcoverage.export.preview import map_figure

        if self.picture:
            return self.picture()
        run, drawn = self.run, [vector for vector in self.vectors if vector.colours]
        top = self.rasters[0] if self.rasters else Raster("", "", "", np.full(self.grid.shape, np.nan), self.grid)
        return map_figure(top, self.backdrop, run.sites, run.caption, run.terrain.credits, self.hatched, drawn)


def _exports(output: Output) -> Sequence[str]:
    return output.export if isinstance(output, MapOutput) else ()


def check_folder(output: Output, layers: Iterable[str], like: str | None = None) -> None:
    """Refuse before the work what could not be written after it."""
    if not output.out:
        return
    names = [*layers, f"{SHADE}.tif", f"{WATER}.tif", "sites.geojson"]
    names += [str(Path(name).with_suffix(".qml")) for name in names if name.endswith((".tif", ".geojson"))]
    names += [RUN_RECORD, PROJECT, *(f"coverage.{kind}" for kind in _exports(output))]
    names += [PREVIEW] if output.preview else []
    check_gdal_can_name(output.out)
    check_can_write(Destination("out", Path(output.out), output.overwrite), names)
    if "gpkg" in _exports(output) and like:
        transform = open_tiles(like, "like")[0].transform
        if transform.b or transform.d or transform.e > 0:
            raise OptionError("export", f"a GeoPackage holds only north-up rasters. Choose another {mention('like')}.")


def _write_exports(folder: Path, kinds: Sequence[str], outputs: Outputs, vectors: Sequence[Vector]) -> None:
    if "gpkg" in kinds:
        from rfcoverage.export.geopackage import write_geopackage

        write_geopackage(folder / "coverage.gpkg", outputs.rasters, vectors, outputs.run.terrain.credits)
    if "kmz" in kinds:
        from rfcoverage.export.kmz import write_kmz

        write_kmz(folder / "coverage.kmz", outputs.rasters, vectors, outputs.run.caption, outputs.run.terrain.credits)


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
    shade, water = outputs.backdrop
    if water:
        layers.append(Layer(f"{WATER}.tif", water.title, raster_style(water, opacity=1)))
    return [*layers, Layer(f"{SHADE}.tif", shade.title, shade_style())]


def _write_rasters(folder: Path, outputs: Outputs) -> None:
    run = outputs.run
    is_small = math.prod(outputs.grid.shape) < _LEAST_SHARED_PIXELS
    with mapping_pool(1 if is_small else 2) as beside:
        backdrops = beside.map(attrgetter("backdrop"), [outputs])  # GDAL leaves a core idle for much of each file
        for raster in outputs.rasters:
            write_geotiff(folder / f"{raster.name}.tif", raster, run.used, run.threads)
        for raster in next(backdrops).rasters:
            write_geotiff(folder / f"{raster.name}.tif", raster, {"credits": run.terrain.credits or None}, run.threads)


def _write_preview(folder: Path, outputs: Outputs) -> None:
    from rfcoverage.export.preview import save

    save(outputs.figure(), folder / PREVIEW)


def _for_the_record(outputs: Outputs) -> dict[str, object]:
    rasters = [
        {"name": one.name, **({"classes": one.classes, "colours": one.colours} if one.classes else {"ramp": one.ramp})}
        for one in outputs.rasters
    ]
    run = outputs.run
    said = {"warnings": list(map(worded, run.notes)), "reading": run.reading.as_records(worded)}
    return {"caption": run.caption, "summary": outputs.summary, **said, "rasters": rasters}


def write_outputs(outputs: Outputs, command: str, settings: Group, output: Output) -> list[Path]:
    """Returns the files, which are none if no folder was asked for."""
    if not output.out:
        return []
    run = outputs.run
    vectors = [Vector("sites", "Sites", points=[site._asdict() for site in run.sites]), *outputs.vectors]
    with staged(Destination("out", Path(output.out), output.overwrite)) as folder:
        _write_rasters(folder, outputs)
        for vector in vectors:
            write_vector(folder / f"{vector.name}.geojson", vector, run.terrain.credits)
        write_project(folder, _project_layers(outputs, vectors), outputs.grid, run.caption, run.terrain.credits)
        _write_exports(folder, _exports(output), outputs, vectors)
        for name, write in outputs.other_files.items():
            write(folder / name)
        if output.preview:
            _write_preview(folder, outputs)
        write_record(folder / RUN_RECORD, command, settings, run.used, _for_the_record(outputs))
        return sorted(Path(output.out, file.name) for file in folder.iterdir())
