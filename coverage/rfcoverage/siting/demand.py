"""What is to be covered, as a weight for each pixel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from rfcoverage.analysis.census import read_people
from rfcoverage.analysis.geocentric import pixel_areas_km2
from rfcoverage.engine.grid import Grid
from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.formats.archives import check_unpacked_size
from rfcoverage.formats.position_questions import settle_positions
from rfcoverage.formats.positions import row_position
from rfcoverage.formats.spellings import POSITION_COLUMNS, WEIGHT_COLUMNS
from rfcoverage.formats.tables import read_table
from rfcoverage.formats.vectors import is_vector_file, read_vector
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import warn
from rfcoverage.settings.siting import DemandSettings
from rfcoverage.siting.places import Area, in_degrees, on_grid
from rfcoverage.terrain.plane import WGS84
from rfcoverage.text.headings import key

_DEGREES_PER_M = 9e-6
_PIECES_PER_PIXEL = 4


class Items(NamedTuple):
    """Points, or short pieces of lines."""

    lonlat: Array  # of each point, or each piece's middle
    weight: Array
    ends: Array | None  # of each piece: its start and its end

    def take(self, chosen: Array) -> "Items":
        return Items(self.lonlat[chosen], self.weight[chosen], None if self.ends is None else self.ends[chosen])


class Demand(NamedTuple):
    weights: Array  # on the grid
    unit: str
    total: float | None  # none if it is whatever the candidates reach
    items: Items | None = None
    pixels: Array | None = None  # of each item, or −1 if it lies off the grid


def _warn_of_weights(path: str, heading: str | None, others: Sequence[str]) -> None:
    if heading and key(heading) != "weight":
        warn(f"{path}: '{heading}' was taken as the weight. If not, give {mention('demand_weight')}.")
    elif not heading and others:
        warn(f"{path}: it has no column of weights, so all count alike. To use one, give {mention('demand_weight')}.")


def _points(path: str, heading: str | None) -> tuple[Items, str]:
    table = read_table(path, POSITION_COLUMNS, [], has_names=True)
    if not settle_positions(table):
        table.raise_faults()
    if not heading:
        heading = next((one for name in WEIGHT_COLUMNS for one in table.header if key(one) == name), None)
        _warn_of_weights(path, heading, [one for one in table.unused_headings if key(one) != "name"])
    place = table.place_of(heading, "demand_weight") if heading else None
    rows = []
    for row in table.rows:
        try:
            weight = 1.0 if place is None else table.style.read(row.cell(place))
            if weight < 0:
                raise ValueError(f"{weight:g} is below zero")
        except ValueError as error:
            row.fault(heading, f"{error}; write 0 for a place that does not count")
            continue
        rows.append((*(row_position(row) or (0, 0)), weight))
    table.raise_faults(names_unknown_columns=False)
    lat, lon, weights = np.transpose(rows)
    return Items(np.column_stack([lon, lat]), weights, None), f"of '{heading}'" if heading else "points"


def _line_weights(path: str, frame: object, heading: str | None) -> tuple[Array | None, str]:
    import pandas

    table = pandas.DataFrame(frame).drop(columns="geometry")
    by_key = {key(str(name)): name for name in table.columns}
    if heading and key(heading) not in by_key:
        raise OptionError("demand_weight", f"{path} has no column '{heading}'. It has: {', '.join(table.columns)}.")
    if (column := by_key.get(key(heading or "weight"))) is None:
        return None, "km"
    weights = pandas.to_numeric(table[column], errors="coerce").to_numpy(float)
    if not (weights >= 0).all():
        raise InputError(
            f"{path}: feature {np.argmin(weights >= 0) + 1} has no weight of 0 or more. Correct '{column}'."
        )
    return weights, "weighted km"


def _pieces(shapes: Array, weights: Array | None, longest_m: float) -> Items:
    lines, feature = shapely.get_parts(shapely.segmentize(shapes, longest_m * _DEGREES_PER_M), return_index=True)
    vertices, line = shapely.get_coordinates(lines, return_index=True)
    first = np.flatnonzero(line[:-1] == line[1:])
    ends = np.stack([vertices[first], vertices[first + 1]], axis=1)
    length_km = WGS84.inv(*ends[:, 0].T, *ends[:, 1].T)[2] / 1000
    return Items(ends.mean(axis=1), length_km if weights is None else length_km * weights[feature[line[first]]], ends)


def _items(path: str, heading: str | None, pixel_m: float) -> tuple[Items, str]:
    check_unpacked_size(path)
    frame = read_vector(path) if is_vector_file(path) else None
    kinds = set() if frame is None else set(shapely.get_dimensions(frame.geometry.dropna().to_numpy()).tolist())
    if 2 in kinds:
        raise InputError(f"{path}: it has polygons. Give those with {mention('area')}, and only points or lines here.")
    if frame is None or 1 not in kinds:
        return _points(path, heading)
    if 0 in kinds:
        warn(f"{path}: only its lines were taken as the demand, and not its points.")
    frame = frame[shapely.get_dimensions(frame.geometry.to_numpy()) == 1]
    weights, unit = _line_weights(path, frame, heading)
    return _pieces(in_degrees(frame), weights, pixel_m / _PIECES_PER_PIXEL), unit


def _from_file(path: str, heading: str | None, area: Area | None, grid: Grid) -> Demand:
    items, unit = _items(path, heading, min(grid.pixel_sides_m(grid.centre)))
    if area:
        items = items.take(area.holds(*items.lonlat.T))
    if not items.weight.any():
        raise InputError(f"{path}: none of it has any weight{' inside the area' * bool(area)}. Check the file.")
    column, row = np.floor(on_grid(grid, *items.lonlat.T))
    is_on = (column >= 0) & (column < grid.width) & (row >= 0) & (row < grid.height)
    pixels = np.where(is_on, row * grid.width + column, -1).astype(np.int64)
    weights = np.bincount(pixels[is_on], items.weight[is_on], grid.width * grid.height).reshape(grid.shape)
    return Demand(weights, unit, float(items.weight.sum()), items, pixels)


def _areas_km2(grid: Grid) -> Array:
    areas_km2 = np.empty(grid.shape, np.float32)
    for tile in grid.tiles():
        areas_km2[grid.tile_slices(tile)] = pixel_areas_km2(grid.window(*grid.tile_slices(tile)))
    return areas_km2


def read_demand(settings: DemandSettings, area: Area | None, grid: Grid) -> Demand:
    if settings.demand:
        return _from_file(settings.demand, settings.demand_weight, area, grid)
    people = settings.population
    weights = read_people(people, grid, settings.population_unit) if people else _areas_km2(grid)
    unit = "people" if settings.population else "km²"
    if area is None:
        return Demand(weights, unit, None)
    weights *= area.mask(grid)
    return Demand(weights, unit, float(weights.sum(dtype=float)))
