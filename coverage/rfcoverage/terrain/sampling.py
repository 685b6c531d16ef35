"""Compiled look-ups of ground, clutter and zones along straight lines in a site's plane."""

import math
from typing import NamedTuple

import numpy as np

from rfcoverage.compiled import Array, entry_kernel, inline, kernel, unsigned
from rfcoverage.models.paths import COASTAL_LAND, INLAND, SEA
from rfcoverage.models.vector_math import larger, smaller

NO_CLASS = 255
NEAR_SEA = 2  # a zone code of our own: coastal land if it is low enough, else inland
COASTAL_LIMIT_M = 100.0
LOWEST_LAND_M = -450.0  # the shore of the Dead Sea is above this
_STRAIGHT_KM = 0.25  # over this length a geodesic is straight in any raster, to a millimetre
_MOST_LINE_POINTS = 16


class Layers(NamedTuple):
    """Windows of rasters, in order of priority. Missing cells are NaN or NO_CLASS."""

    cells: Array  # every window, flattened
    windows: Array  # for each layer: offset into the cells, width, height
    meshes: Array  # for each layer and mesh node: column and row, with cell centres at whole numbers
    west_km: float
    south_km: float
    nodes_per_km: float


def no_layers(dtype: type) -> Layers:
    return Layers(np.empty(0, dtype), np.empty((0, 3), np.int64), np.empty((0, 2, 2, 2)), 0.0, 0.0, 1.0)


class Scene(NamedTuple):
    """All the terrain of one part of a site's plane."""

    ground: Layers
    classes: Layers  # of clutter
    class_height_m: Array
    cover: Layers  # clutter heights, or a surface model
    cover_is_surface: bool
    zones: Layers
    missing_is_sea: bool


class Lines(NamedTuple):
    """Where each line starts, and the step from one of its points to the next."""

    east_km: Array
    north_km: Array
    step_east_km: Array
    step_north_km: Array


class Layout(NamedTuple):
    """Point k of line i goes to index `first + i * line_stride + k * point_stride`."""

    lines: int
    points: int
    first: int
    line_stride: int
    point_stride: int


class Samples(NamedTuple):
    ground_m: Array  # NaN where there is no terrain
    clutter_m: Array
    zone: Array


def new_lines(count: int) -> Lines:
    return Lines(*np.zeros((4, count)))


def new_samples(count: int) -> Samples:
    """Room for `count` points and for the overshoot of a path's last line, set to bare inland ground."""
    count += _MOST_LINE_POINTS
    return Samples(np.zeros(count), np.zeros(count), np.full(count, INLAND, np.uint8))


@inline
def has_zones(scene: Scene) -> bool:
    return len(scene.zones.windows) > 0 or scene.missing_is_sea


@inline
def has_clutter(scene: Scene) -> bool:
    return len(scene.classes.windows) + len(scene.cover.windows) > 0


@inline
def _bilinear(near_left: float, near_right: float, far_left: float, far_right: float, u: float, v: float) -> float:
    near = near_left + u * (near_right - near_left)
    return near + v * (far_left + u * (far_right - far_left) - near)


@inline
def on_mesh(mesh: Array, x: float, y: float) -> tuple[float, float]:
    """Interpolate a mesh of pairs at a fractional node index. Outside the mesh this extrapolates."""
    left, near = int(smaller(larger(x, 0.0), mesh.shape[1] - 2.0)), int(smaller(larger(y, 0.0), mesh.shape[0] - 2.0))
    u, v = x - left, y - near
    i, j, i1, j1 = unsigned(near), unsigned(left), unsigned(near + 1), unsigned(left + 1)
    return (
        _bilinear(mesh[i, j, 0], mesh[i, j1, 0], mesh[i1, j, 0], mesh[i1, j1, 0], u, v),
        _bilinear(mesh[i, j, 1], mesh[i, j1, 1], mesh[i1, j, 1], mesh[i1, j1, 1], u, v),
    )


@inline
def _position(layers: Layers, layer: int, lines: Lines, line: int, point: int) -> tuple[float, float]:
    east_km = lines.east_km[line] + point * lines.step_east_km[line]
    north_km = lines.north_km[line] + point * lines.step_north_km[line]
    x, y = (east_km - layers.west_km) * layers.nodes_per_km, (north_km - layers.south_km) * layers.nodes_per_km
    return on_mesh(layers.meshes[unsigned(layer)], x, y)


class _Track(NamedTuple):
    """A line in the cells of one layer."""

    layer: int  # −1 if the first layer that the line touches does not hold all of it
    column: float
    row: float
    column_step: float
    row_step: float


@inline
def _track(layers: Layers, lines: Lines, line: int, points: int) -> _Track:
    for layer in range(len(layers.windows)):
        width, height = layers.windows[layer, 1], layers.windows[layer, 2]
        column, row = _position(layers, layer, lines, line, 0)
        end_column, end_row = _position(layers, layer, lines, line, points - 1)
        left, right = smaller(column, end_column), larger(column, end_column)
        top, bottom = smaller(row, end_row), larger(row, end_row)
        if (left >= 0) & (top >= 0) & (right < width - 1.001) & (bottom < height - 1.001):
            per_step = 1 / max(points - 1, 1)
            return _Track(layer, column, row, (end_column - column) * per_step, (end_row - row) * per_step)
        if right > -1 and bottom > -1 and left < width and top < height:
            break
    return _Track(-1, 0.0, 0.0, 0.0, 0.0)


@inline
def _cell(layers: Layers, layer: int, column: float, row: float, missing: float) -> float:
    offset, width, height = layers.windows[layer, 0], layers.windows[layer, 1], layers.windows[layer, 2]
    if 0 <= column < width and 0 <= row < height:
        return layers.cells[offset + int(row) * width + int(column)]
    return missing


@kernel
def _interpolated_at_edge(layers: Layers, lines: Lines, line: int, point: int) -> float:
    """A height beside missing cells. Later layers make up the weight that earlier ones lack, so tiles join smoothly.

    A point that lies in no valid cell has no height.
    """
    total, wanted, in_valid_cell = 0.0, 1.0, False
    for layer in range(len(layers.windows)):
        column, row = _position(layers, layer, lines, line, point)
        left, top = np.floor(column), np.floor(row)
        weighted = weight = 0.0
        for corner in range(4):
            x, y = left + (corner & 1), top + (corner >> 1)
            value = _cell(layers, layer, x, y, math.nan)
            if not math.isnan(value):
                share = (1 - abs(column - x)) * (1 - abs(row - y))
                weighted, weight = weighted + share * value, weight + share
                in_valid_cell |= abs(column - x) <= 0.501 and abs(row - y) <= 0.501
        if weight > 0:
            taken = smaller(weight, wanted)
            total, wanted = total + taken * weighted / weight, wanted - taken
        if wanted < 1e-9:
            break
    return total / (1 - wanted) if in_valid_cell or wanted < 1e-9 else math.nan


@kernel
def _interpolate(layers: Layers, lines: Lines, layout: Layout, out: Array) -> None:
    """Bilinear interpolation in each raster's own grid."""
    cells = layers.cells
    for line in range(layout.lines):
        track, first = _track(layers, lines, line, layout.points), layout.first + line * layout.line_stride
        checksum = math.nan
        if track.layer >= 0:
            offset, width = layers.windows[unsigned(track.layer), 0], layers.windows[unsigned(track.layer), 1]
            column, row, checksum = track.column, track.row, 0.0
            for point in range(layout.points):
                left, top = int(column), int(row)
                near = offset + top * width + left
                value = _bilinear(
                    np.float64(cells[unsigned(near)]),  # type: ignore[arg-type]
                    cells[unsigned(near + 1)],
                    np.float64(cells[unsigned(near + width)]),  # type: ignore[arg-type]
                    cells[unsigned(near + width + 1)],
                    column - left,
                    row - top,
                )
                out[unsigned(first + point * layout.point_stride)] = value
                column, row, checksum = column + track.column_step, row + track.row_step, checksum + value
        if math.isnan(checksum):
            for point in range(layout.points):
                out[first + point * layout.point_stride] = _interpolated_at_edge(layers, lines, line, point)


@kernel
def _nearest_anywhere(layers: Layers, lines: Lines, line: int, point: int, missing: float) -> float:
    for layer in range(len(layers.windows)):
        column, row = _position(layers, layer, lines, line, point)
        value = _cell(layers, layer, column + 0.5, row + 0.5, missing)
        if value != missing and not math.isnan(value):
            return value
    return missing


@kernel
def _look_up(layers: Layers, lines: Lines, layout: Layout, meaning: Array, out: Array) -> None:
    """The meaning of the class of the nearest cell."""
    for line in range(layout.lines):
        track, first = _track(layers, lines, line, layout.points), layout.first + line * layout.line_stride
        highest = NO_CLASS
        if track.layer >= 0:
            offset, width = layers.windows[unsigned(track.layer), 0], layers.windows[unsigned(track.layer), 1]
            column, row, highest = track.column + 0.5, track.row + 0.5, 0
            for point in range(layout.points):
                code = layers.cells[unsigned(offset + int(row) * width + int(column))]
                out[unsigned(first + point * layout.point_stride)] = meaning[code]
                column, row, highest = column + track.column_step, row + track.row_step, max(highest, code)
        if highest == NO_CLASS:
            for point in range(layout.points):
                code = int(_nearest_anywhere(layers, lines, line, point, float(NO_CLASS)))
                out[first + point * layout.point_stride] = meaning[code]


@kernel
def _finish(scene: Scene, lines: Lines, layout: Layout, out: Samples) -> None:
    """What only some scenes need: the sea, coastal land, and clutter given as heights."""
    zoned, covered = has_zones(scene), len(scene.cover.windows) > 0
    for line in range(layout.lines):
        for point in range(layout.points):
            at = unsigned(layout.first + line * layout.line_stride + point * layout.point_stride)
            ground_m = out.ground_m[at]
            if zoned:
                zone = out.zone[at]
                if zone != SEA and not ground_m >= LOWEST_LAND_M:
                    ground_m, zone = (0.0, SEA) if scene.missing_is_sea else (math.nan, INLAND)
                if zone == SEA:
                    ground_m = larger(ground_m, 0.0)
                elif zone == NEAR_SEA:
                    zone = COASTAL_LAND if ground_m <= COASTAL_LIMIT_M else INLAND
                out.ground_m[at], out.zone[at] = ground_m, zone
            if scene.cover_is_surface:
                out.clutter_m[at] = larger(out.clutter_m[at] - ground_m, 0.0)
            elif covered:
                out.clutter_m[at] = larger(_nearest_anywhere(scene.cover, lines, line, point, math.nan), 0.0)


_ZONE_OF_CODE = np.array([code if code in (SEA, NEAR_SEA, COASTAL_LAND) else INLAND for code in range(256)], np.uint8)


@entry_kernel
def sample_lines(scene: Scene, lines: Lines, layout: Layout, out: Samples) -> None:
    """What the scene lacks (clutter, zones) is left as `new_samples` made it."""
    _interpolate(scene.ground, lines, layout, out.ground_m)
    if len(scene.classes.windows) > 0:
        _look_up(scene.classes, lines, layout, scene.class_height_m, out.clutter_m)
    if scene.cover_is_surface:
        _interpolate(scene.cover, lines, layout, out.clutter_m)
    if has_zones(scene):
        _look_up(scene.zones, lines, layout, _ZONE_OF_CODE, out.zone)
    if has_zones(scene) or len(scene.cover.windows) > 0:
        _finish(scene, lines, layout, out)


@kernel
def sample_path(
    scene: Scene, step_east_km: float, step_north_km: float, count: int, lines: Lines, out: Samples, first: int
) -> None:
    """`count` points from the site outward, stored from index `first` on. `lines` is scratch space."""
    points = max(1, int(smaller(_STRAIGHT_KM / math.hypot(step_east_km, step_north_km), float(_MOST_LINE_POINTS))))
    layout = Layout((count + points - 1) // points, points, first, points, 1)
    for line in range(layout.lines):
        lines.east_km[line], lines.north_km[line] = line * points * step_east_km, line * points * step_north_km
        lines.step_east_km[line], lines.step_north_km[line] = step_east_km, step_north_km
    sample_lines(scene, lines, layout, out)


def _single_points(east_km: Array, north_km: Array) -> tuple[Lines, Layout]:
    lines = new_lines(east_km.size)
    lines.east_km[:], lines.north_km[:] = east_km.ravel(), north_km.ravel()
    return lines, Layout(east_km.size, 1, 0, 1, 1)


def sample_points(scene: Scene, east_km: Array, north_km: Array) -> Samples:
    out = new_samples(east_km.size)
    sample_lines(scene, *_single_points(east_km, north_km), out)
    return Samples(*(values[: east_km.size].reshape(east_km.shape) for values in out))


def layer_values(layers: Layers, east_km: Array, north_km: Array, meaning: Array | None = None) -> Array:
    """Heights, or the meaning of classes, in one set of layers alone. NaN where they have none."""
    heights, classes = no_layers(np.float32), no_layers(np.uint8)
    if meaning is None:
        return sample_points(Scene(layers, classes, np.zeros(256), heights, False, classes, False), east_km, north_km)[
            0
        ]
    if not len(layers.windows):
        return np.full(east_km.shape, np.nan)
    return sample_points(Scene(heights, layers, meaning, heights, False, classes, False), east_km, north_km).clutter_m
