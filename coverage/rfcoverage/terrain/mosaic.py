"""Read just the cells that part of a site's plane needs, from any number of tiles, without resampling."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from affine import Affine

from rfcoverage.errors import InputError, mention
from rfcoverage.runtime.compiled import Array
from rfcoverage.terrain.cells import KEPT_BLOCK, Decoder, KeptCells, Reader, read_cells
from rfcoverage.terrain.plane import Bounds, Mesh, Plane, x_period
from rfcoverage.terrain.sampling import NO_CLASS, Layers, no_layers
from rfcoverage.terrain.tiles import Tile, apply_affine

MOST_CELLS = 2_000_000_000
_CELLS_AT_ONCE = 2_000_000
_STRIP_ROWS = 256  # a multiple of the usual block heights, so that no block is decoded twice
_OFF_THE_MAP = -1e7


class _Placed(NamedTuple):
    """A tile, and the position of its first cell among the cells of its layer."""

    tile: Tile
    column: int
    row: int


class LayerPlan(NamedTuple):
    tiles: list[_Placed]
    width: int
    height: int
    mesh: Array
    to_cells: Affine  # from map coordinates to what the mesh holds


def _copies(tile: Tile) -> list[Affine]:
    """Where a tile lies. Longitudes from 0 to 360, and the antimeridian, call for copies a turn of the earth away."""
    a, b, c, d, e, f = tile.transform[:6]
    period = x_period(tile.crs_wkt)
    return [Affine(a, b, c + turn * period, d, e, f) for turn in ((0, -1, 1) if period else (0,))]


def _offset_in(lattice: Affine, transform: Affine, tile: Tile) -> tuple[int, int] | None:
    """Where a tile starts among another's cells, if their cells coincide."""
    corners = np.array([[0, tile.width, 0], [0, 0, tile.height]], float)
    shifts = np.array(apply_affine(~lattice, *apply_affine(transform, *corners))) - corners
    whole = np.rint(shifts[:, :1])
    return (int(whole[0, 0]), int(whole[1, 0])) if np.abs(shifts - whole).max() < 2e-3 else None


class TileIndex:
    """The box of each tile in its own coordinate system, so that those far from a site are never looked at."""

    def __init__(self, tiles: Sequence[Tile]) -> None:
        self.tiles = tiles
        numbers, boxes = defaultdict(list), defaultdict(list)
        for number, tile in enumerate(tiles):
            corners = np.array([-2, tile.width + 2] * 2), np.repeat([-2, tile.height + 2], 2)
            for transform in _copies(tile):
                x, y = apply_affine(transform, *corners)
                numbers[tile.crs_wkt].append(number)
                boxes[tile.crs_wkt].append((x.min(), x.max(), y.min(), y.max()))
        self.systems = {crs_wkt: (np.array(numbers[crs_wkt]), np.transpose(boxes[crs_wkt])) for crs_wkt in numbers}

    def near(self, crs_wkt: str, box: Sequence[float]) -> list[int]:
        numbers, (west, east, south, north) = self.systems[crs_wkt]
        return list(numbers[(west <= box[1]) & (east >= box[0]) & (south <= box[3]) & (north >= box[2])])


def plan_layers(tiles: Sequence[Tile] | TileIndex, plane: Plane, bounds: Bounds) -> list[LayerPlan]:
    """Successive tiles whose cells line up form one layer. Tiles outside the bounds are dropped."""
    index = tiles if isinstance(tiles, TileIndex) else TileIndex(tiles)
    mesh, mapped, near = Mesh.over(bounds), {}, set[int]()
    for crs_wkt in index.systems:
        nodes = mesh.mapped(partial(plane.to_crs, crs_wkt))
        x, y = (axis[np.isfinite(axis)] for axis in (nodes[..., 0], nodes[..., 1]))
        if x.size and y.size:
            mapped[crs_wkt] = nodes, (x.min(), x.max(), y.min(), y.max())
            near.update(index.near(crs_wkt, mapped[crs_wkt][1]))
    groups: list[tuple[Affine, list[_Placed]]] = []
    for tile in (index.tiles[number] for number in sorted(near)):
        box = mapped[tile.crs_wkt][1]
        for transform in _copies(tile):
            column, row = apply_affine(~transform, np.array(box[:2] * 2), np.repeat(box[2:], 2))
            if column.max() < -1 or row.max() < -1 or column.min() > tile.width + 1 or row.min() > tile.height + 1:
                continue
            same_system = groups and groups[-1][1][0].tile.crs_wkt == tile.crs_wkt
            if same_system and (offset := _offset_in(groups[-1][0], transform, tile)):
                groups[-1][1].append(_Placed(tile, *offset))
            else:
                groups.append((transform, [_Placed(tile, 0, 0)]))
    plans = (_window(lattice, placed, mapped[placed[0].tile.crs_wkt][0]) for lattice, placed in groups)
    return [plan for plan in plans if plan.width > 0 and plan.height > 0]


def _window(lattice: Affine, placed: list[_Placed], nodes: Array) -> LayerPlan:
    with np.errstate(invalid="ignore"):
        column, row = apply_affine(~lattice, nodes[..., 0], nodes[..., 1])
        column[~np.isfinite(column)], row[~np.isfinite(row)] = np.nan, np.nan
    left = max(math.floor(np.nanmin(column)) - 1, min(one.column for one in placed))
    top = max(math.floor(np.nanmin(row)) - 1, min(one.row for one in placed))
    right = min(math.ceil(np.nanmax(column)) + 1, max(one.column + one.tile.width for one in placed))
    bottom = min(math.ceil(np.nanmax(row)) + 1, max(one.row + one.tile.height for one in placed))
    mesh = np.stack([column - (left + 0.5), row - (top + 0.5)], axis=-1)
    mesh[np.isnan(mesh)] = _OFF_THE_MAP
    tiles = [_Placed(tile, x - left, y - top) for tile, x, y in placed]
    return LayerPlan(tiles, right - left, bottom - top, mesh, Affine.translation(-left - 0.5, -top - 0.5) * ~lattice)


def cell_count(plans: Sequence[LayerPlan]) -> int:
    return sum(plan.width * plan.height for plan in plans)


def layer_cells(layers: Layers, layer: int) -> Array:
    offset, width, height = layers.windows[layer]
    return layers.cells[offset : offset + width * height].reshape(height, width)


def _pieces(first: int, stop: int, size: int) -> list[range]:
    """Cut at multiples of the size."""
    return [range(max(edge, first), min(edge + size, stop)) for edge in range(first - first % size, stop, size)]


def _paint(placed: _Placed, read: Reader, cells: Array, over_others: bool, piece: tuple[range, range]) -> None:
    rows, columns = piece
    values = read(placed.tile, rows, columns)
    target = cells[placed.row + rows.start :, placed.column + columns.start :][: len(rows), : len(columns)]
    if over_others:
        np.copyto(target, values, where=values != NO_CLASS if cells.dtype == np.uint8 else ~np.isnan(values))
    else:
        target[:] = values


def _paint_layer(plan: LayerPlan, read: Reader, block: tuple[int, int] | None, cells: Array, pool: Executor) -> None:
    strip_rows = _STRIP_ROWS * max(1, _CELLS_AT_ONCE // plan.width // _STRIP_ROWS)
    for order, placed in enumerate(reversed(plan.tiles)):  # the first tile is painted last, and wins
        top, bottom = max(0, -placed.row), min(placed.tile.height, plan.height - placed.row)
        left, right = max(0, -placed.column), min(placed.tile.width, plan.width - placed.column)
        if top < bottom and left < right:
            if placed.tile.fetch:  # all at once, so that the blocks come side by side
                placed.tile.fetch(placed.tile, range(top, bottom), range(left, right))
            height, width = block or (strip_rows, placed.tile.width)
            pieces = itertools.product(_pieces(top, bottom, height), _pieces(left, right, width))
            list(pool.map(partial(_paint, placed, read, cells, order > 0), pieces))


def read_layers(
    plans: Sequence[LayerPlan], bounds: Bounds, dtype: type, decode: Decoder, pool: Executor, kept: KeptCells | None
) -> Layers:
    if not plans:
        return no_layers(dtype)
    if (total := cell_count(plans)) > MOST_CELLS:
        raise InputError(
            f"{plans[0].tiles[0].tile.path}: this map needs {total:,} of its cells at once, and the limit is "
            f"{MOST_CELLS:,}. Use a coarser copy of it, or lower {mention('radius_km')}."
        )
    starts = np.cumsum([0] + [plan.width * plan.height for plan in plans])
    windows = np.array([(start, plan.width, plan.height) for start, plan in zip(starts, plans, strict=False)], np.int64)
    mesh, meshes = Mesh.over(bounds), np.stack([plan.mesh for plan in plans])
    cells: Array = np.full(total, NO_CLASS if dtype == np.uint8 else np.nan, dtype)
    layers = Layers(cells, windows, meshes, mesh.west_km, mesh.south_km, 1 / mesh.spacing_km)
    read = partial(read_cells, decode=decode, dtype=dtype)
    for layer, plan in enumerate(plans):
        if kept:
            with suppress(InputError):  # a fault may lie beyond the window, in the rest of a block
                _paint_layer(plan, partial(kept.read, read), KEPT_BLOCK, layer_cells(layers, layer), pool)
                continue
        _paint_layer(plan, read, None, layer_cells(layers, layer), pool)
    return layers
