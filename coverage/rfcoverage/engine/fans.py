"""Give each pixel to a ray, and group neighbouring rays into fans that can be worked on independently.

The number of rays doubles each time the distance does. So a pixel's ray depends on the pixel alone, and its value
does not change with the radius of the map or with the other pixels in it.
"""

import math
from typing import NamedTuple

import numpy as np

from rfcoverage.engine.grid import Grid
from rfcoverage.engine.scratch import Scratch
from rfcoverage.errors import InputError, mention
from rfcoverage.models.vector_math import arctan, larger, next_power_of_two, smaller
from rfcoverage.runtime.compiled import (
    Array,
    arrays_are_distinct,
    entry_kernel,
    inline,
    kernel,
    one_at_a_time,
    unsigned,
)
from rfcoverage.terrain.plane import MESH_SPACING_KM, Bounds, Plane, bounds_from_site, smooth_mesh, x_period

MOST_RAYS = 2**22
MOST_STEPS = 200_000
SHORTEST_PATH_KM = 0.001  # a pixel centred on the mast still needs a path
_FEWEST_RAYS = 512.0
_WIDEST_GAP = math.sqrt(2)  # between rays, as a multiple of the nominal gap: they are between 1/√2 and √2 of it
_DENSE_RAYS = 8192.0  # up to this many, rays are twice as dense: the near field gains most, and costs least
_PIXELS_PER_FAN = 110_000
_BLOCK_SIDE = 16
# A pixel's values lie together until they are sorted, so that each is fetched from memory in one piece.
_FOUND = np.dtype([("index", "i8"), ("east_km", "f8"), ("north_km", "f8"), ("distance_km", "f8")])


class Pixels(NamedTuple):
    """Receivers, in order of ray and then of distance."""

    index: Array  # type: ignore[assignment]  # into the flattened grid
    east_km: Array
    north_km: Array
    distance_km: Array


class Fan(NamedTuple):
    pixels: Pixels
    ray_ends: Array  # ray r has the pixels from ray_ends[r] to ray_ends[r + 1]
    first_azimuth: float  # radians
    azimuth_step: float
    is_sparse: bool = False  # whether it holds only scattered pixels, each of which must not depend on the others


class _Layout(NamedTuple):
    mesh: Array  # east and north of the first pixel of each block, and of one more row and column of blocks
    block_side: int
    first_row: int  # of the first block: zero or less
    first_column: int
    width: int
    height: int
    radius_km: float
    gap_km: float
    step_km: float
    rays: int
    wanted: Array  # a flag for each pixel, or none if all are wanted


@inline
def intervals(distance_km: float, step_km: float) -> float:
    """How many equal intervals a path is cut into."""
    return larger(np.rint(distance_km / step_km), 4.0)


@inline
def _rays_at(distance_km: float, gap_km: float) -> float:
    wanted = 2 * math.pi / (gap_km * _WIDEST_GAP) * distance_km
    wanted = larger(larger(wanted, smaller(2 * wanted, _DENSE_RAYS - 1)), _FEWEST_RAYS - 1)
    return next_power_of_two(wanted)


@entry_kernel
def _ray_count(distance_km: float, gap_km: float) -> int:
    return int(_rays_at(distance_km, gap_km))


@kernel
def _place_block(layout: _Layout, block_row: int, block_column: int, block: Pixels, ray: Array) -> None:
    """The position and ray of each pixel of one block."""
    arrays_are_distinct()
    mesh, i, j, side = layout.mesh, block_row, block_column, layout.block_side
    shift = int(math.log2(side))
    for axis, out in enumerate((block.east_km, block.north_km)):
        corner = mesh[i, j, axis]
        across, down = mesh[i, j + 1, axis] - corner, mesh[i + 1, j, axis] - corner
        twist = mesh[i + 1, j + 1, axis] - corner - across - down
        for k in range(side * side):
            u, v = np.int32(k & (side - 1)) / side, np.int32(k >> shift) / side
            out[k] = corner + u * across + v * (down + u * twist)
    for k in range(side * side):
        east_km, north_km = block.east_km[k], block.north_km[k]
        distance_km = larger(math.sqrt(east_km**2 + north_km**2), SHORTEST_PATH_KM)
        from_meridian = arctan(east_km / larger(abs(north_km), 1e-12))
        turns = (from_meridian if north_km >= 0 else math.pi - from_meridian) / (2 * math.pi)
        rays = smaller(_rays_at(distance_km, layout.gap_km), float(layout.rays))
        nearest = np.rint(turns * rays)
        block.distance_km[k] = distance_km
        ray[k] = np.int32((nearest + rays if nearest < 0 else nearest) * (layout.rays / rays) + 0.5)


@entry_kernel
def _gather(
    layout: _Layout, blocks: Array, first_ray: int, rays: int, block: Pixels, block_ray: Array, out: Array, keys: Array
) -> int:
    """Collect the pixels of these blocks that belong to these rays, with each one's count of intervals and ray."""
    count, side = 0, layout.block_side
    takes_all = len(layout.wanted) == 0
    for number in range(len(blocks)):
        top, left = layout.first_row + blocks[number, 0] * side, layout.first_column + blocks[number, 1] * side
        _place_block(layout, blocks[number, 0], blocks[number, 1], block, block_ray)
        for row in range(max(0, -top), min(side, layout.height - top)):
            for column in range(max(0, -left), min(side, layout.width - left)):
                k, at = unsigned(row * side + column), unsigned(count)
                ray, distance_km = block_ray[k] - first_ray, block.distance_km[k]
                index = (top + row) * layout.width + left + column
                is_wanted = takes_all or layout.wanted[unsigned(index)]
                if is_wanted & (ray >= 0) & (ray < rays) & (distance_km <= layout.radius_km):
                    found = out[at]
                    found.index, found.distance_km = index, distance_km
                    found.east_km, found.north_km = block.east_km[k], block.north_km[k]
                    keys[0, at], keys[1, at] = np.int32(intervals(distance_km, layout.step_km)), ray
                    count += 1
    return count


@entry_kernel
def _counting_sort(keys: Array, order: Array, ends: Array, out: Array) -> None:
    """Stably sort `order` by its keys. Key k then lies from ends[k] to ends[k + 1]; `ends` starts as zeros."""
    for i in range(len(order)):
        ends[unsigned(keys[i] + 2)] += 1
    for key in range(2, len(ends)):
        ends[key] += ends[key - 1]
    for i in range(len(order)):
        slot = unsigned(keys[unsigned(order[i])] + 1)
        out[unsigned(ends[slot])] = order[i]
        ends[slot] += 1


@entry_kernel
def _reorder(found: Array, order: Array, out: Pixels) -> None:
    for i in range(len(order)):
        pixel = found[one_at_a_time(order[i])]
        out.index[i], out.distance_km[i] = pixel.index, pixel.distance_km
        out.east_km[i], out.north_km[i] = pixel.east_km, pixel.north_km


def _new_pixels(scratch: Scratch, name: str, count: int) -> Pixels:
    return Pixels(*scratch.rows(f"{name} index", 1, count, np.int64), *scratch.rows(name, 3, count, np.float64))


class Fans:
    """The fans of one site on one grid. Pixels further than the radius are in none, nor are those not wanted."""

    def __init__(
        self, grid: Grid, plane: Plane, radius_km: float, step_km: float, pixels: Array | None, ray_limit: int | None
    ) -> None:
        sides_m = grid.pixel_sides_m(plane)
        # Geodesics bend far less in a local projection than in degrees or Mercator.
        block_m = 1024 * MESH_SPACING_KM * (1 if x_period(grid.crs_wkt) else 4)
        side = 2 ** int(np.clip(math.log2(block_m / max(sides_m)), 0, math.log2(_BLOCK_SIDE)))
        # Blocks lie on fixed lines, so that a pixel's place does not depend on the grid's extent.
        top, left = (-(start % side) for start in grid.origin)
        mesh = smooth_mesh(
            lambda column, row: plane.from_lonlat(*grid.lonlat(left + column * side + 0.5, top + row * side + 0.5)),
            -((left - grid.width) // side) + 1,
            -((top - grid.height) // side) + 1,
            factor=8 if max(sides_m) < 2000 else 1,
        )
        # Each block lies in a circle about the middle of its diagonal.
        diagonal, other_diagonal = mesh[1:, 1:] - mesh[:-1, :-1], mesh[1:, :-1] - mesh[:-1, 1:]
        centre = mesh[:-1, :-1] + diagonal / 2
        reach_km = 0.51 * np.sqrt(np.maximum(_squared_length(diagonal), _squared_length(other_diagonal)))
        distance_km = np.sqrt(_squared_length(centre))
        wanted = distance_km - reach_km <= radius_km
        if pixels is not None:
            wanted &= _any_in_blocks(pixels, top, left, side)
        self._blocks = np.ascontiguousarray(np.argwhere(wanted))
        self._centres_km, self._reach_km, distance_km = centre[wanted], reach_km[wanted], distance_km[wanted]
        self.longest_km = min(radius_km, float((distance_km + self._reach_km).max(initial=SHORTEST_PATH_KM)))

        gap_km = min(float(f"{min(sides_m):.2g}") / 1000, step_km)
        rays = _ray_count(self.longest_km + SHORTEST_PATH_KM, gap_km)
        rays = min(rays, ray_limit or rays)
        if rays > MOST_RAYS or self.longest_km / step_km > MOST_STEPS:
            raise InputError(
                f"The map would need {rays:,} rays of {self.longest_km / step_km:,.0f} steps, and the limits are "
                f"{MOST_RAYS:,} and {MOST_STEPS:,}. Raise {mention('step_m')} and {mention('resolution_m')}, or lower "
                f"{mention('radius_km')}."
            )
        flags = np.empty(0, bool) if pixels is None else pixels.ravel()
        self._layout = _Layout(
            mesh, side, top, left, grid.width, grid.height, float(radius_km), gap_km, step_km, rays, flags
        )

        # A pixel's ray passes within a gap of it.
        self._turns = (np.arctan2(self._centres_km[:, 0], self._centres_km[:, 1]) / (2 * math.pi)).astype(np.float32)
        sine = (self._reach_km + gap_km) / np.maximum(distance_km, 1e-9)
        self._spread = np.where(sine < 1, np.arcsin(np.minimum(sine, 1)) / (2 * math.pi) + 1e-6, 1).astype(np.float32)
        self._spread += 1 / ray_limit if ray_limit else 0
        share_of_circle = min(1.0, np.count_nonzero(np.bincount((self._turns % 1 * 256).astype(int))) / 256 + 1e-9)
        fans = max(len(self._blocks) * side**2 / share_of_circle / _PIXELS_PER_FAN, 16)
        self.count = min(2 ** round(math.log2(fans)), rays // 8)

    def _blocks_of(self, first: int, stop: int) -> Array:
        """Which blocks may hold pixels of these fans."""
        off = self._turns - np.float32((first + stop) / 2 / self.count)
        off -= np.rint(off)
        return np.flatnonzero(np.abs(off) <= self._spread + np.float32((stop - first) / 2 / self.count))

    def bounds(self, first: int, stop: int) -> Bounds | None:
        """A box round every path of these fans, or None if they are empty."""
        blocks = self._blocks_of(first, stop)
        if not len(blocks):
            return None
        box = bounds_from_site(*self._centres_km[blocks].T)
        return box.widened(float(self._reach_km[blocks].max()) + 2 * self._layout.step_km)

    def sample_km(self, first: int, stop: int, most: int) -> tuple[Array, Array]:
        """East and north of at most this many places, spread over these fans."""
        blocks = self._blocks_of(first, stop)
        east_km, north_km = self._centres_km[blocks[:: 1 + len(blocks) * self.count // (stop - first) // most]].T
        inside = np.hypot(east_km, north_km) <= self._layout.radius_km
        return east_km[inside], north_km[inside]

    def fan(self, number: int, scratch: Scratch) -> Fan:
        layout, blocks = self._layout, self._blocks[self._blocks_of(number, number + 1)]
        rays, size = layout.rays // self.count, layout.block_side**2
        found, block = scratch.rows("found", 1, len(blocks) * size, _FOUND)[0], _new_pixels(scratch, "block", size)
        keys = scratch.rows("keys", 2, len(blocks) * size, np.int32)
        count = _gather(layout, blocks, number * rays, rays, block, np.empty(size, np.int32), found, keys)
        order, by_distance = np.arange(count, dtype=np.int32), scratch.rows("order", 1, count, np.int32)[0]
        _counting_sort(keys[0], order, np.zeros(int(self.longest_km / layout.step_km) + 8, np.int64), by_distance)
        _counting_sort(keys[1], by_distance, ends := np.zeros(rays + 2, np.int64), order)
        _reorder(found, order, pixels := _new_pixels(scratch, "pixels", count))
        azimuth_step = 2 * math.pi / layout.rays
        return Fan(pixels, ends[:-1], number * rays * azimuth_step, azimuth_step)


def _any_in_blocks(pixels: Array, top: int, left: int, side: int) -> Array:
    """The first block starts at `top` and `left`, which are zero or less."""
    bands = np.array([pixels[max(row, 0) : row + side].any(axis=0) for row in range(top, len(pixels), side)])
    return np.asarray(np.logical_or.reduceat(bands, np.arange(left, pixels.shape[1], side).clip(0), axis=1))


def _squared_length(vectors: Array) -> Array:
    return np.asarray(vectors[..., 0] ** 2 + vectors[..., 1] ** 2)
