"""Count the land and the people of each class of pixels, over a whole grid or by region."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from rasterio.enums import Resampling
from rasterio.windows import Window

from rfcoverage.analysis.geocentric import pixel_areas_km2
from rfcoverage.engine.grid import Grid
from rfcoverage.errors import InputError, mention, suggestion
from rfcoverage.formats.vectors import read_vector
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.progress import progress_bar
from rfcoverage.runtime.reading import THE_RUN, Origin, Source, Topic, note_correction
from rfcoverage.terrain.heights import missing_cells
from rfcoverage.terrain.plane import transformer, x_period
from rfcoverage.terrain.tiles import Tile, apply_affine, hidden_cells, open_tile, open_tiles
from rfcoverage.text.headings import key

_NAME_FIELDS = ("name", "region", "district")
_PIECE = 512
_PART_CELLS = 256  # each way. GDAL may place cells along straight lines, which stray less in a small part
_PARTS_READ_AT_ONCE = 64  # side by side, since a file in strips is decoded a whole row at a time
_MOST_WITHOUT_PROGRESS = 4
_UNITS_IN_A_KM2 = {"per-km2": 1, "per-ha": 100}


class Region(NamedTuple):
    name: str
    shape: Any


class Count(NamedTuple):
    """By class."""

    area_km2: Array
    people: Array


def _outline(grid: Grid, crs_wkt: str) -> tuple[Array, Array]:
    """Points all over a grid, in another system, without a jump at the antimeridian."""
    lon, lat = grid.lonlat(*np.meshgrid(np.linspace(0, grid.width, 41), np.linspace(0, grid.height, 41)))
    x, y = transformer("EPSG:4326", crs_wkt).transform(lon.ravel(), lat.ravel())
    x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
    return (x - period * np.rint((x - x[0]) / period) if (period := x_period(crs_wkt)) and len(x) else x), y


def _shifts(crs_wkt: str) -> tuple[float, ...]:
    return (0, -period, period) if (period := x_period(crs_wkt)) else (0,)


def _counts(dataset: Any, source: Tile, cells: Grid, window: Window, unit: str) -> Array:
    stored = dataset.read(1, window=window)
    counts = np.where(missing_cells(source, stored) | (stored < 0), 0, stored * source.scale + source.offset)
    if (hidden := hidden_cells(dataset, source, window=window)) is not None:
        counts[hidden] = 0
    if unit in _UNITS_IN_A_KM2:
        counts = counts * pixel_areas_km2(cells) * _UNITS_IN_A_KM2[unit]
    return counts.astype(np.float32)


def _pixels_under(cells: Grid, grid: Grid) -> tuple[slice, slice]:
    """The rows and columns of a grid that some cells may overlap."""
    lon, lat = cells.lonlat(*np.meshgrid(np.linspace(0, cells.width, 17), np.linspace(0, cells.height, 17)))
    with np.errstate(invalid="ignore"):
        column, row = grid.position(grid.centre, *grid.centre.from_lonlat(lon, lat))
    if not np.isfinite(column + row).all():
        return slice(0, grid.height), slice(0, grid.width)
    spare = 2 + 0.01 * max(np.ptp(column), np.ptp(row))  # an edge may bulge between those points
    return _span(row, spare, grid.height), _span(column, spare, grid.width)


def _span(places: Array, spare: float, size: int) -> slice:
    return slice(max(math.floor(places.min() - spare), 0), min(math.ceil(places.max() + spare), size))


def _share_out(counts: Array, cells: Grid, grid: Grid, people: Array) -> None:
    from rasterio.warp import reproject

    rows, columns = _pixels_under(cells, grid)
    if rows.start >= rows.stop or columns.start >= columns.stop:
        return
    pixels = grid.window(rows, columns)
    part = np.zeros(pixels.shape, np.float32)
    reproject(
        np.ascontiguousarray(counts),
        part,
        src_transform=cells.transform,
        src_crs=cells.crs_wkt,
        src_nodata=0,  # empty cells are then passed over
        dst_transform=pixels.transform,
        dst_crs=pixels.crs_wkt,
        resampling=Resampling.sum,
        tolerance=0,
    )
    people[rows, columns] += part


def _bands(rows: slice, columns: slice) -> Iterator[Window]:
    width = _PARTS_READ_AT_ONCE * _PART_CELLS
    for top in range(rows.start, rows.stop, _PART_CELLS):
        for left in range(columns.start, columns.stop, width):
            yield Window(left, top, min(width, columns.stop - left), min(_PART_CELLS, rows.stop - top))


def _add_band(counts: Array, cells: Grid, grid: Grid, people: Array) -> None:
    for left in range(0, cells.width, _PART_CELLS):
        part = slice(0, cells.height), slice(left, min(left + _PART_CELLS, cells.width))
        if counts[part].any():
            _share_out(counts[part], cells.window(*part), grid, people)


def people_per_pixel(source: Tile, grid: Grid, unit: str = "per-cell") -> tuple[Array, list[str]]:
    """Each cell's count is shared among the pixels that it overlaps, by area. Also returns what to warn of."""
    people, (x, y) = np.zeros(grid.shape, np.float32), _outline(grid, source.crs_wkt)
    covered, windows = np.zeros(len(x), bool), list[Window]()
    for shift in _shifts(source.crs_wkt) if len(x) else ():
        column, row = apply_affine(~source.transform, x + shift, y)
        covered |= (column >= 0) & (row >= 0) & (column <= source.width) & (row <= source.height)
        windows += _bands(_span(row, 2, source.height), _span(column, 2, source.width))
    bar = progress_bar(len(windows), "Reading the population", "part", len(windows) > _MOST_WITHOUT_PROGRESS)
    with open_tile(source) as dataset, bar as advance:
        for window in windows:
            cells = Grid(source.crs_wkt, dataset.window_transform(window), window.width, window.height)
            _add_band(_counts(dataset, source, cells, window, unit), cells, grid, people)
            advance(1)
    if not covered.any() and not people.any():
        raise InputError(f"{source.path}: it covers none of this map. Check its place and coordinate system.")
    return people, [] if covered.all() else [
        f"{source.path} does not cover the whole map. Nobody is counted beyond it."
    ]


def _declared_unit(source: Tile) -> str | None:
    words = key(source.unit.replace("²", "2"))
    if re.search(r"km2|sqkm|squarekilomet", words):
        return "per-km2"
    return "per-ha" if re.search(r"ha1?$|hectare", words) else None


def read_people(path: str, grid: Grid, unit: str | None = None) -> Array:
    source = open_tiles(path, "population")[0]
    declared = None if unit else _declared_unit(source)
    origin = Source(Origin.FILE, path) if declared else THE_RUN.source_of("population_unit", unit)
    unit = unit or declared or "per-cell"
    text = f"the population counts people {unit.replace('-', ' ').replace('km2', 'km²')}"
    THE_RUN.note(Topic.TERRAIN, "population_unit", text, origin, unit=unit)
    if declared:
        note_correction("a population that declares a density is now turned into counts")
    people, notes = people_per_pixel(source, grid, unit)
    for note in notes:
        warn(note)
    return people


def read_regions(path: str, field: str | None, grid: Grid) -> list[Region]:
    """In the grid's columns and rows. Shapes of one name make one region."""
    import shapely

    frame = read_vector(path)
    fields = [name for name in frame.columns if name != frame.geometry.name]
    field = field or next((name for name in fields if key(name) in _NAME_FIELDS or len(fields) == 1), None)
    if field not in fields:
        advice = suggestion(field or "", fields) if fields else "Add a column of names."
        raise InputError(f"{path}: say with {mention('region_field')} which column names the regions. {advice}")
    crs_wkt, shapes = frame.crs.to_wkt(), shapely.make_valid(frame.geometry.to_numpy())
    if not (shapely.get_dimensions(shapes) == 2).any():
        raise InputError(f"{path}: it has no polygons. Give the regions' areas.")
    (x, y), plane = _outline(grid, crs_wkt), grid.centre

    def on_grid(x: Array, y: Array) -> tuple[Array, Array]:
        return grid.position(plane, *plane.from_lonlat(*transformer(crs_wkt, "EPSG:4326").transform(x, y)))

    regions: dict[str, list[Any]] = {str(name): [] for name in frame[field]}
    spare = np.ptp(y) / 20
    for shift in _shifts(crs_wkt):
        box = shapely.box(x.min() + shift - spare, y.min() - spare, x.max() + shift + spare, y.max() + spare)
        for name, piece in zip(frame[field], shapely.intersection(shapes, box), strict=True):
            if piece is not None and piece.area > 0:
                regions[str(name)].append(shapely.transform(piece.segmentize(spare / 10), on_grid, interleaved=False))
    if not any(regions.values()):
        raise InputError(f"{path}: no region lies on this map. Check its place and coordinate system.")
    return [Region(name, shapely.GeometryCollection(parts)) for name, parts in regions.items()]


def count_classes(
    classes: Callable[[slice, slice], Array], count: int, grid: Grid, people: Array | None, region: Region | None = None
) -> Count:
    """`classes` gives those of some rows and columns. A pixel belongs to a region if its centre does."""
    import shapely

    total = Count(np.zeros(count), np.zeros(count))
    if region and region.shape.is_empty:
        return total
    left, top, right, bottom = region.shape.bounds if region else (0, 0, grid.width, grid.height)
    bottom, right = min(math.ceil(bottom), grid.height), min(math.ceil(right), grid.width)
    for row in range(max(int(top), 0), bottom, _PIECE):
        for column in range(max(int(left), 0), right, _PIECE):
            piece = slice(row, min(row + _PIECE, bottom)), slice(column, min(column + _PIECE, right))
            inside = np.ones(grid.window(*piece).shape, bool)
            if region:
                rows, columns = np.mgrid[piece] + 0.5
                # The nudge gives a centre that lies on a common border to just one side.
                hits = [shapely.contains_xy(part, columns + 1e-6, rows + 2e-6) for part in region.shape.geoms]
                inside = np.any(hits, axis=0)
            codes = classes(*piece)[inside]
            total.area_km2[:] += np.bincount(codes, pixel_areas_km2(grid.window(*piece))[inside], count)
            if people is not None:
                total.people[:] += np.bincount(codes, people[piece][inside], count)
    return total
