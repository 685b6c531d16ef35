"""Compiled look-ups of ground, clutter and zones along straight lines in a site's plane."""

import math
from typing import NamedTuple

import numpy as np

from rfcoverage.models.batch import LANES, aligned_ones, whole_vectors
from rfcoverage.models.paths import COASTAL_LAND, INLAND, SEA
from rfcoverage.models.vector_math import larger, smaller
from rfcoverage.runtime.compiled import (
    Array,
    arrays_are_distinct,
    entry_kernel,
    inline,
    kernel,
    one_at_a_time,
    unsigned,
)
from rfcoverage.runtime.single import truncated
from rfcoverage.terrain.cell_pairs import pair_at, unpaired

NO_CLASS = 255
NEAR_SEA = 2  # a zone code of our own: coastal land if it is low enough, else inland
COASTAL_LIMIT_M = 100.0
LOWEST_LAND_M = -450.0  # the shore of the Dead Sea is above this
_STRAIGHT_KM = 0.4  # over this length a geodesic keeps to its middle tangent in any raster, to a centimetre
_WAITING, _IN_HAND, _DONE, _AT_AN_EDGE = 0.0, 1.0, 2.0, 3.0  # the states of a line
_NODE_VALUES = 8
_MARGIN = 0.01  # in cells: more than rounding can move a line's last point
_WIDEST_GAP_CELLS = 1.01
MOST_LINE_POINTS = 16


class Layers(NamedTuple):
    """Windows of rasters, in order of priority. Missing cells are NaN or NO_CLASS."""

    cells: Array  # every window, flattened
    windows: Array  # for each layer: offset into the cells, width, height
    meshes: Array  # for each layer and mesh node: column and row, with cell centres at whole numbers
    west_km: float
    south_km: float
    nodes_per_km: float


class Placing(NamedTuple):
    """Layers without their cells, so that a kernel need not be compiled for each type of cell."""

    windows: Array
    meshes: Array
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


def empty_scene() -> Scene:
    heights, classes = no_layers(np.float32), no_layers(np.uint8)
    return Scene(heights, classes, np.zeros(256), heights, False, classes, False)


class Lines(NamedTuple):
    """Where each line starts, and the step from one of its points to the next."""

    east_km: Array
    north_km: Array
    step_east_km: Array
    step_north_km: Array
    # Scratch space: the line in the cells of one layer, and the cells round one of its points. The line's place counts
    # from the cell in which it starts, so that single precision is enough however large the raster is.
    column: Array
    row: Array
    column_step: Array
    row_step: Array
    state: Array
    values: Array
    near_pair: Array
    far_pair: Array
    cell: Array
    first_cell: Array
    nodes: Array  # the four of the mesh round each line, for its column and then its row


class Layout(NamedTuple):
    """Point k of line i goes to index `first + i * line_stride + k * point_stride`."""

    lines: int
    points: int
    first: int
    line_stride: int
    point_stride: int
    anchor: float  # the point at which a line touches its geodesic


class Samples(NamedTuple):
    ground_m: Array  # NaN where there is no terrain
    clutter_m: Array
    zone: Array


def new_lines(count: int, dtype: type = np.float64) -> Lines:
    """`dtype` is that of the samples that they will fill."""
    size = (count // LANES + 1) * LANES
    kinds = ((4, np.float64), (6, dtype), (2, np.uint64), (2, np.uint32))
    arrays = [row for rows, kind in kinds for row in aligned_ones(rows, size, kind)]
    for array in arrays:
        array[:] = 0
    return Lines(*arrays, aligned_ones(_NODE_VALUES, size, np.float64))  # type: ignore[call-arg]


def new_samples(count: int, dtype: type = np.float64) -> Samples:
    """Room for `count` points and for the overshoot of a path's last line, set to bare inland ground."""
    count += MOST_LINE_POINTS
    ground_m, clutter_m = (aligned_ones(1, count, dtype)[0] for _ in range(2))
    ground_m[:] = clutter_m[:] = 0
    return Samples(ground_m, clutter_m, np.full(count, INLAND, np.uint8))


@inline
def has_zones(scene: Scene) -> bool:
    return len(scene.zones.windows) > 0 or scene.missing_is_sea


@inline
def has_clutter(scene: Scene) -> bool:
    return len(scene.classes.windows) + len(scene.cover.windows) > 0


@inline
def _place(layout: Layout, line: int, point: int) -> int:
    return unsigned(layout.first + line * layout.line_stride + point * layout.point_stride)


@inline
def _bilinear(near_left: float, near_right: float, far_left: float, far_right: float, u: float, v: float) -> float:
    near = near_left + u * (near_right - near_left)
    return near + v * (far_left + u * (far_right - far_left) - near)


@inline
def _mesh_square(mesh: Array, x: float, y: float) -> tuple[int, float, float]:
    """The flat index of the square that is nearest to a fractional node index, and the place within that square."""
    left = np.floor(smaller(larger(x, 0.0), mesh.shape[1] - 2.0))
    near = np.floor(smaller(larger(y, 0.0), mesh.shape[0] - 2.0))
    return truncated(2 * (near * mesh.shape[1] + left)), x - left, y - near


@inline
def _node_values(mesh: Array, at: int) -> tuple[float, float, float, float]:
    far = at + unsigned(2 * mesh.shape[1])
    return mesh.flat[at], mesh.flat[at + unsigned(2)], mesh.flat[far], mesh.flat[far + unsigned(2)]


@inline
def _plane(corner: float, right: float, far: float, far_right: float, u: float, v: float) -> tuple[float, float, float]:
    twist = far_right - far - right + corner
    along_x, along_y = right - corner + v * twist, far - corner + u * twist
    return corner + v * (far - corner) + u * along_x, along_x, along_y


@inline
def _mesh_plane(mesh: Array, x: float, y: float, axis: int) -> tuple[float, float, float]:
    """One axis of a mesh of pairs at a fractional node index, and its two gradients. Outside, this extrapolates."""
    at, u, v = _mesh_square(mesh, x, y)
    return _plane(*_node_values(mesh, unsigned(at + axis)), u, v)


@inline
def on_mesh(mesh: Array, x: float, y: float) -> tuple[float, float]:
    return _mesh_plane(mesh, x, y, 0)[0], _mesh_plane(mesh, x, y, 1)[0]


@inline
def _placing(layers: Layers) -> Placing:
    return Placing(layers.windows, layers.meshes, layers.west_km, layers.south_km, layers.nodes_per_km)


@inline
def _node_index(layers: Placing, east_km: float, north_km: float) -> tuple[float, float]:
    return (east_km - layers.west_km) * layers.nodes_per_km, (north_km - layers.south_km) * layers.nodes_per_km


@inline
def _position(layers: Placing, layer: int, lines: Lines, line: int, point: int) -> tuple[float, float]:
    east_km = lines.east_km[line] + point * lines.step_east_km[line]
    x, y = _node_index(layers, east_km, lines.north_km[line] + point * lines.step_north_km[line])
    return on_mesh(layers.meshes[layer], x, y)


@inline
def _anchor_on_mesh(layers: Placing, lines: Lines, line: int, anchor: float) -> tuple[float, float]:
    east_km = lines.east_km[line] + anchor * lines.step_east_km[line]
    return _node_index(layers, east_km, lines.north_km[line] + anchor * lines.step_north_km[line])


@kernel
def _fetch_nodes(layers: Placing, mesh: Array, lines: Lines, layout: Layout) -> None:
    arrays_are_distinct()
    nodes = lines.nodes
    for line in range(whole_vectors(layout.lines)):
        lines.cell[line] = _mesh_square(mesh, *_anchor_on_mesh(layers, lines, line, layout.anchor))[0]
    for line in range(whole_vectors(layout.lines)):
        at = one_at_a_time(lines.cell[line])
        nodes[0, line], nodes[1, line], nodes[2, line], nodes[3, line] = _node_values(mesh, at)
        nodes[4, line], nodes[5, line], nodes[6, line], nodes[7, line] = _node_values(mesh, at + unsigned(1))


@kernel
def _take_up(layers: Placing, layer: int, lines: Lines, layout: Layout) -> int:
    """Put in hand the waiting lines that lie wholly in this layer, and count them. Others rest on its first cell."""
    arrays_are_distinct()
    mesh, width, height = layers.meshes[layer], layers.windows[layer, 1], layers.windows[layer, 2]
    last, taken, nodes = layout.points - 1, 0, lines.nodes
    _fetch_nodes(layers, mesh, lines, layout)
    for line in range(whole_vectors(layout.lines)):
        step_x, step_y = lines.step_east_km[line] * layers.nodes_per_km, lines.step_north_km[line] * layers.nodes_per_km
        _, u, v = _mesh_square(mesh, *_anchor_on_mesh(layers, lines, line, layout.anchor))
        column, column_x, column_y = _plane(nodes[0, line], nodes[1, line], nodes[2, line], nodes[3, line], u, v)
        row, row_x, row_y = _plane(nodes[4, line], nodes[5, line], nodes[6, line], nodes[7, line], u, v)
        column_step, row_step = column_x * step_x + column_y * step_y, row_x * step_x + row_y * step_y
        column, row = column - layout.anchor * column_step, row - layout.anchor * row_step
        left, right = column + smaller(last * column_step, 0.0), column + larger(last * column_step, 0.0)
        top, bottom = row + smaller(last * row_step, 0.0), row + larger(last * row_step, 0.0)
        waiting = ((layer == 0) | (lines.state[line] == _WAITING)) & (line < layout.lines)
        inside = waiting & (smaller(left, top) > _MARGIN) & (larger(right - width, bottom - height) < -1 - _MARGIN)
        touches = (right > -1) & (bottom > -1) & (left < width) & (top < height)
        state = _AT_AN_EDGE if touches else _WAITING
        lines.state[line] = _IN_HAND if inside else state if waiting else lines.state[line]
        first_column, first_row = np.floor(column), np.floor(row)
        lines.first_cell[line] = truncated(first_row * width + first_column if inside else 0.0)
        lines.column[line], lines.column_step[line] = (column - first_column, column_step) if inside else (0.0, 0.0)
        lines.row[line], lines.row_step[line] = (row - first_row, row_step) if inside else (0.0, 0.0)
        taken += inside
    return taken


@inline
def _cell(layers: Layers, layer: int, column: float, row: float, missing: float) -> float:
    offset, width, height = layers.windows[layer, 0], layers.windows[layer, 1], layers.windows[layer, 2]
    if 0 <= column < width and 0 <= row < height:
        return layers.cells[offset + int(row) * width + int(column)]
    return missing


@inline
def _nearest_valid(layers: Layers, layer: int, column: float, row: float) -> tuple[float, float, float]:
    """Of the cells that end within one cell of a point: the nearest one's height, and the way to its edge in cells."""
    nearest, across, down = math.nan, math.inf, math.inf
    for neighbour in range(9):
        x, y = np.rint(column) + neighbour % 3 - 1, np.rint(row) + neighbour // 3 - 1
        value = _cell(layers, layer, x, y, math.nan)
        to_x = smaller(larger(column, x - 0.5), x + 0.5) - column
        to_y = smaller(larger(row, y - 0.5), y + 0.5) - row
        if not math.isnan(value) and to_x**2 + to_y**2 < across**2 + down**2:
            nearest, across, down = value, to_x, to_y
    return nearest, across, down


@kernel
def _across_a_gap(layers: Layers, lines: Lines, line: int, point: int) -> float:
    """The height between two layers that lie at most one cell of the coarser apart. Elsewhere it is NaN."""
    east_km = lines.east_km[line] + point * lines.step_east_km[line]
    x, y = _node_index(_placing(layers), east_km, lines.north_km[line] + point * lines.step_north_km[line])
    for layer in range(len(layers.windows)):
        column, column_x, column_y = _mesh_plane(layers.meshes[layer], x, y, 0)
        row, row_x, row_y = _mesh_plane(layers.meshes[layer], x, y, 1)
        near, across, down = _nearest_valid(layers, layer, column, row)
        gap = math.hypot(across, down)
        if math.isnan(near) or not 0 < gap < _WIDEST_GAP_CELLS:
            continue
        back = 1 - _WIDEST_GAP_CELLS / gap  # the far side lies straight away from this edge
        if not math.isnan(_cell(layers, layer, column + back * across + 0.5, row + back * down + 0.5, math.nan)):
            continue  # a void in this layer, and not its edge
        scale = back / (column_x * row_y - column_y * row_x)
        far_x, far_y = x + scale * (row_y * across - column_y * down), y + scale * (column_x * down - row_x * across)
        for other in range(len(layers.windows)):
            far_column, far_row = on_mesh(layers.meshes[other], far_x, far_y)
            far = _cell(layers, other, far_column + 0.5, far_row + 0.5, math.nan)
            if not math.isnan(far):
                return near + (far - near) * gap / _WIDEST_GAP_CELLS
    return math.nan


@kernel
def _interpolated_at_edge(layers: Layers, lines: Lines, line: int, point: int) -> float:
    """A height beside missing cells. Later layers make up the weight that earlier ones lack, so tiles join smoothly.

    A point that lies in no valid cell has no height, unless it is in a narrow gap between two layers.
    """
    total, wanted, in_valid_cell = 0.0, 1.0, False
    for layer in range(len(layers.windows)):
        column, row = _position(_placing(layers), layer, lines, line, point)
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
    if in_valid_cell or wanted < 1e-9:
        return total / (1 - wanted)
    return _across_a_gap(layers, lines, line, point) if len(layers.windows) > 1 else math.nan


@inline
def _point_in_hand(lines: Lines, line: int, point: int) -> tuple[float, float]:
    return lines.column[line] + point * lines.column_step[line], lines.row[line] + point * lines.row_step[line]


@inline
def _find_cells(lines: Lines, count: int, point: int, width: int, shift: float) -> None:
    for line in range(count):
        column, row = _point_in_hand(lines, line, point)
        offset = truncated(np.floor(row + shift)) * width + truncated(np.floor(column + shift))
        lines.cell[line] = lines.first_cell[line] + offset


@kernel
def _interpolate_in_hand(cells: Array, width: int, lines: Lines, layout: Layout, every: bool, out: Array) -> None:
    """The arithmetic runs in vector loops, and the look-ups in a plain one between them: vector gathers are slower."""
    arrays_are_distinct()
    count, far = whole_vectors(layout.lines), cells[width:]
    values, gaps = lines.values, False
    for point in range(layout.points):
        _find_cells(lines, count, point, width, 0.0)
        for line in range(count):
            cell = one_at_a_time(lines.cell[line])
            lines.near_pair[line], lines.far_pair[line] = pair_at(cells, cell), pair_at(far, cell)
        for line in range(count):
            column, row = _point_in_hand(lines, line, point)
            corners = unpaired(lines.near_pair[line], column) + unpaired(lines.far_pair[line], column)
            values[line] = _bilinear(*corners, column - np.floor(column), row - np.floor(row))
            gaps |= math.isnan(values[line])
        if every and not gaps:
            for line in range(layout.lines):
                out[_place(layout, line, point)] = values[line]
            continue
        for line in range(layout.lines):
            if lines.state[line] == _IN_HAND:
                out[_place(layout, line, point)] = values[line]
                lines.state[line] = _AT_AN_EDGE if math.isnan(values[line]) else _IN_HAND
    _put_down(lines, layout)


@inline
def _put_down(lines: Lines, layout: Layout) -> None:
    for line in range(whole_vectors(layout.lines)):
        lines.state[line] = _DONE if lines.state[line] == _IN_HAND else lines.state[line]


@inline
def _are_all_done(lines: Lines, layout: Layout) -> bool:
    undone = 0
    for line in range(layout.lines):
        undone += lines.state[line] != _DONE
    return undone == 0


@kernel
def _interpolate(layers: Layers, lines: Lines, layout: Layout, out: Array) -> None:
    """Bilinear interpolation in each raster's own grid."""
    for layer in range(len(layers.windows)):
        taken = _take_up(_placing(layers), layer, lines, layout)
        if taken:
            offset, width = layers.windows[layer, 0], layers.windows[layer, 1]
            _interpolate_in_hand(layers.cells[offset:], width, lines, layout, taken == layout.lines, out)
    if len(layers.windows) > 0 and _are_all_done(lines, layout):
        return
    for line in range(layout.lines):
        if lines.state[line] != _DONE or len(layers.windows) == 0:
            for point in range(layout.points):
                out[_place(layout, line, point)] = _interpolated_at_edge(layers, lines, line, point)


@kernel
def _nearest_anywhere(layers: Layers, lines: Lines, line: int, point: int, missing: float) -> float:
    for layer in range(len(layers.windows)):
        column, row = _position(_placing(layers), layer, lines, line, point)
        value = _cell(layers, layer, column + 0.5, row + 0.5, missing)
        if value != missing and not math.isnan(value):
            return value
    return missing


@kernel
def _look_up_in_hand(
    cells: Array, width: int, lines: Lines, layout: Layout, every: bool, meaning: Array, out: Array
) -> None:
    arrays_are_distinct()
    for point in range(layout.points):
        _find_cells(lines, whole_vectors(layout.lines), point, width, 0.5)
        carried = 0  # passes 255 once a code is NO_CLASS
        if every:
            for line in range(layout.lines):
                code = cells[one_at_a_time(lines.cell[line])]
                out[_place(layout, line, point)], carried = meaning[code], carried | (code + 1)
        if carried > NO_CLASS or not every:
            for line in range(layout.lines):
                if lines.state[line] == _IN_HAND:
                    code = cells[lines.cell[line]]
                    out[_place(layout, line, point)] = meaning[code]
                    lines.state[line] = _AT_AN_EDGE if code == NO_CLASS else _IN_HAND
    _put_down(lines, layout)


@kernel
def _look_up(layers: Layers, lines: Lines, layout: Layout, meaning: Array, out: Array) -> None:
    """The meaning of the class of the nearest cell."""
    for layer in range(len(layers.windows)):
        taken = _take_up(_placing(layers), layer, lines, layout)
        if taken:
            offset, width = layers.windows[layer, 0], layers.windows[layer, 1]
            _look_up_in_hand(layers.cells[offset:], width, lines, layout, taken == layout.lines, meaning, out)
    if len(layers.windows) > 0 and _are_all_done(lines, layout):
        return
    for line in range(layout.lines):
        if lines.state[line] != _DONE or len(layers.windows) == 0:
            for point in range(layout.points):
                out[_place(layout, line, point)] = meaning[
                    int(_nearest_anywhere(layers, lines, line, point, float(NO_CLASS)))
                ]


@kernel
def _finish(scene: Scene, lines: Lines, layout: Layout, out: Samples) -> None:
    """What only some scenes need: the sea, coastal land, and clutter given as heights."""
    zoned, covered = has_zones(scene), len(scene.cover.windows) > 0
    for line in range(layout.lines):
        for point in range(layout.points):
            at = _place(layout, line, point)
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


@kernel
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
    points = int(smaller(1 + _STRAIGHT_KM / math.hypot(step_east_km, step_north_km), float(MOST_LINE_POINTS)))
    layout = Layout((count + points - 1) // points, points, first, points, 1, (points - 1) / 2)
    for line in range(layout.lines):
        lines.east_km[line], lines.north_km[line] = line * points * step_east_km, line * points * step_north_km
        lines.step_east_km[line], lines.step_north_km[line] = step_east_km, step_north_km
    sample_lines(scene, lines, layout, out)


def _single_points(east_km: Array, north_km: Array) -> tuple[Lines, Layout]:
    lines = new_lines(east_km.size)
    lines.east_km[: east_km.size], lines.north_km[: east_km.size] = east_km.ravel(), north_km.ravel()
    return lines, Layout(east_km.size, 1, 0, 1, 1, 0.0)


@entry_kernel
def _sample_lines_for_python(scene: Scene, lines: Lines, layout: Layout, out: Samples) -> None:
    sample_lines(scene, lines, layout, out)


def sample_points(scene: Scene, east_km: Array, north_km: Array) -> Samples:
    out = new_samples(east_km.size)
    _sample_lines_for_python(scene, *_single_points(east_km, north_km), out)
    return Samples(*(values[: east_km.size].reshape(east_km.shape) for values in out))


def layer_values(layers: Layers, east_km: Array, north_km: Array, meaning: Array | None = None) -> Array:
    """Heights, or the meaning of classes, in one set of layers alone. NaN where they have none."""
    if meaning is None:
        return sample_points(empty_scene()._replace(ground=layers), east_km, north_km).ground_m
    if not len(layers.windows):
        return np.full(east_km.shape, np.nan)
    return sample_points(empty_scene()._replace(classes=layers, class_height_m=meaning), east_km, north_km).clutter_m
