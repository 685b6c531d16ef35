"""The last samples of each receiver's profile, which lie on its own path instead of on the ray.

Diffraction loss is most sensitive to the ground just in front of a low antenna. Sample k is k intervals back from the
receiver, and is stored at `k * BATCH + row`, so that every loop here runs across receivers and vectorises.
"""

from typing import NamedTuple

import numpy as np

from rfcoverage.engine.fans import Pixels, intervals
from rfcoverage.models.batch import BATCH, aligned_ones, whole_vectors, write_row
from rfcoverage.models.geometry import Ends, height_over_surface_m, obstruction_m
from rfcoverage.models.obstacles import NO_OBSTACLES, horizon_points_km, with_point
from rfcoverage.models.vector_math import larger, smaller
from rfcoverage.runtime.compiled import Array, arrays_are_distinct, kernel, unsigned
from rfcoverage.sweeps.ray_view import Receivers, read_ends, read_obstacles
from rfcoverage.terrain.sampling import Layout, Lines, Samples, Scene, new_lines, new_samples, sample_lines

GROUP = 4  # own samples come in groups of this many, which the compiler unrolls
_FAR_BELOW_M = -1e12  # stands for a sample that a short path does not have


class OwnSamples(NamedTuple):
    count: int  # type: ignore[assignment]  # for each receiver, not counting its own position
    lines: Lines
    samples: Samples
    surface_m: Array  # ground plus clutter
    per_tx_km: Array
    distance_km: Array
    intervals: Array
    spacing_km: Array
    height_sum_m: Array  # Σ h_i over these samples
    moment_sum_m: Array  # Σ i h_i


def new_own_samples(count: int, dtype: type = np.float64) -> OwnSamples:
    size = (count + 1) * BATCH
    arrays = *aligned_ones(2, size, dtype), *aligned_ones(5, BATCH, dtype)
    return OwnSamples(count, new_lines(BATCH, dtype), new_samples(size, dtype), *arrays)


@kernel
def _lay_lines(own: OwnSamples, pixels: Pixels, first: int, count: int, step_km: float) -> None:
    arrays_are_distinct()
    for row in range(count):
        pixel = unsigned(first + row)
        distance_km, east_km, north_km = pixels.distance_km[pixel], pixels.east_km[pixel], pixels.north_km[pixel]
        steps = intervals(distance_km, step_km)
        per_step = 1 / steps
        own.distance_km[row], own.intervals[row], own.spacing_km[row] = distance_km, steps, distance_km * per_step
        own.lines.east_km[row], own.lines.step_east_km[row] = east_km, -east_km * per_step
        own.lines.north_km[row], own.lines.step_north_km[row] = north_km, -north_km * per_step


@kernel
def take_own_samples(
    own: OwnSamples, scene: Scene, pixels: Pixels, first: int, count: int, step_km: float, bare_km: float
) -> None:
    """Clutter within `bare_km` of either end is left out of the surface."""
    _lay_lines(own, pixels, first, count, step_km)
    sample_lines(scene, own.lines, Layout(count, own.count + 1, 0, 1, BATCH, 0.0), own.samples)
    _prepare(own, count, bare_km)


@kernel
def _prepare(own: OwnSamples, count: int, bare_km: float) -> None:
    arrays_are_distinct()
    for row in range(BATCH):
        own.height_sum_m[row] = own.moment_sum_m[row] = 0.0
    for k in range(1, own.count + 1):
        for row in range(whole_vectors(count)):
            at, i = unsigned(k * BATCH + row), own.intervals[row] - k
            ground_m = own.samples.ground_m[at]
            own.height_sum_m[row] += ground_m if i >= 1 else 0.0
            own.moment_sum_m[row] += i * ground_m if i >= 1 else 0.0
            own.samples.ground_m[at] = ground_m = ground_m if i >= 1 else _FAR_BELOW_M
            is_bare = smaller(i, float(k)) * own.spacing_km[row] < bare_km
            own.surface_m[at] = ground_m + (0.0 if is_bare else own.samples.clutter_m[at])
            own.per_tx_km[at] = 1 / (larger(i, 1.0) * own.spacing_km[row])


@kernel
def find_own_obstacles(
    own: OwnSamples, heights_m: Array, receivers: Receivers, tx_amsl_m: float, bend: float, table: Array
) -> None:
    arrays_are_distinct()
    for row in range(whole_vectors(receivers.count)):
        write_row(table, row, NO_OBSTACLES)
    for furthest in range(own.count, 0, -GROUP):
        for row in range(whole_vectors(receivers.count)):
            distance_km, spacing_km = own.distance_km[row], own.spacing_km[row]
            antennas, seen = Ends(tx_amsl_m, receivers.amsl_m[row]), read_obstacles(table, row)
            per_spacing = 1 / spacing_km
            for member in range(GROUP):
                k = furthest - member
                at, at_km = unsigned(k * BATCH + row), distance_km - k * spacing_km
                above_ray_m = obstruction_m(at_km, heights_m[at], distance_km, antennas, bend)
                seen = with_point(seen, at_km, above_ray_m, own.per_tx_km[at], per_spacing * (1 / k))
            write_row(table, row, seen)


@kernel
def add_own_roughness(own: OwnSamples, count: int, bare_table: Array, surfaces: Array, roughness_m: Array) -> None:
    """Equation 96 over the own samples that lie between the horizons."""
    arrays_are_distinct()
    for furthest in range(own.count, 0, -GROUP):
        for row in range(whole_vectors(count)):
            distance_km, spacing_km, bare = own.distance_km[row], own.spacing_km[row], read_obstacles(bare_table, row)
            from_km, to_km = horizon_points_km(bare, bare.tx_at_km)
            highest_m, surface = roughness_m[row], read_ends(surfaces, row)
            for member in range(GROUP):
                k = furthest - member
                at_km, ground_m = distance_km - k * spacing_km, own.samples.ground_m[unsigned(k * BATCH + row)]
                over_m = height_over_surface_m(at_km, ground_m, distance_km, surface)
                between = (at_km > from_km - 0.1 * spacing_km) & (at_km < to_km + 0.1 * spacing_km)
                highest_m = larger(highest_m, over_m) if between else highest_m
            roughness_m[row] = highest_m
