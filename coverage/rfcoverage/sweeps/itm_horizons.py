"""Both horizons of a batch of receivers, for the Irregular Terrain Model.

The ray's hull tells where each horizon is. The model is sensitive to its exact height and distance, so the points round
that place are then sampled on the receiver's own path.
"""

import math
from typing import NamedTuple

import numpy as np

from rfcoverage.models.batch import BATCH, aligned_ones, new_table, whole_vectors, write_row
from rfcoverage.models.geometry import Ends, elevation_slope, obstruction_m
from rfcoverage.models.itm.profile_analysis import Horizons, bend_for
from rfcoverage.models.obstacles import NO_OBSTACLES, Obstacles, with_point
from rfcoverage.models.vector_math import larger, smaller
from rfcoverage.runtime.compiled import Array, arrays_are_distinct, inline, kernel, unsigned
from rfcoverage.runtime.single import double
from rfcoverage.sweeps.own_samples import OwnSamples, find_own_obstacles
from rfcoverage.sweeps.ray_view import Receivers, View, add_ray_obstacles, new_view, read_obstacles
from rfcoverage.terrain.sampling import Layout, Lines, Samples, Scene, new_lines, new_samples, sample_lines

_POINTS = 3  # sampled round each horizon
_HORIZON_PLACES = (Obstacles._fields.index("tx_at_km"), Obstacles._fields.index("rx_at_km"))


class _Found(NamedTuple):
    """For each receiver."""

    obstacles: Array  # a table, of the points on its own path
    bend: Array
    total_m: Array  # of the heights round its horizons, which is NaN if one is missing
    first_point: Array  # of those round one horizon


class HorizonSearch(NamedTuple):
    ray: View
    lines: Lines
    samples: Samples
    found: _Found


def new_horizon_search(samples: int) -> HorizonSearch:
    found = _Found(new_table(Obstacles, np.float32), *aligned_ones(3, BATCH, np.float32))
    lines, round_horizons = new_lines(BATCH, np.float32), new_samples(_POINTS * BATCH, np.float32)
    return HorizonSearch(new_view(samples, is_sparse=True), lines, round_horizons, found)


@kernel
def _begin(found: _Found, receivers: Receivers, refractivity: Array, ray_bend: float, ray_obstacles: Array) -> None:
    """Move the obstacles of the own samples from the hull's earth to that of each path."""
    arrays_are_distinct()
    for row in range(whole_vectors(receivers.count)):
        seen, bend = read_obstacles(found.obstacles, row), bend_for(refractivity[row])
        tx_slope = seen.tx_slope + (bend - ray_bend) * (receivers.distance_km[row] - seen.tx_at_km)
        rx_slope = seen.rx_slope + (bend - ray_bend) * seen.rx_at_km
        write_row(found.obstacles, row, Obstacles(tx_slope, seen.tx_at_km, rx_slope, seen.rx_at_km, *seen[4:]))
        write_row(ray_obstacles, row, NO_OBSTACLES)
        found.bend[row], found.total_m[row] = bend, 0.0


@kernel
def _aim_lines(own: OwnSamples, count: int, at_km: Array, first_point: Array, lines: Lines) -> None:
    arrays_are_distinct()
    for row in range(whole_vectors(count)):
        point = np.rint(at_km[row] / own.spacing_km[row] - (_POINTS - 1) / 2)
        first_point[row] = point = smaller(larger(point, 1.0), own.intervals[row] - _POINTS)
        step_east_km, step_north_km = -own.lines.step_east_km[row], -own.lines.step_north_km[row]
        lines.east_km[row], lines.step_east_km[row] = double(point) * step_east_km, step_east_km
        lines.north_km[row], lines.step_north_km[row] = double(point) * step_north_km, step_north_km


@kernel
def _add_points(found: _Found, ground_m: Array, spacing_km: Array, receivers: Receivers, tx_amsl_m: float) -> None:
    """Heights count from the transmitter's, or rounding would move the horizon over level ground that lies high."""
    arrays_are_distinct()
    for row in range(whole_vectors(receivers.count)):
        seen, total_m = read_obstacles(found.obstacles, row), found.total_m[row]
        distance_km, antennas = receivers.distance_km[row], Ends(0.0, receivers.amsl_m[row] - tx_amsl_m)
        for k in range(_POINTS):
            at_km, height_m = (found.first_point[row] + k) * spacing_km[row], ground_m[unsigned(k * BATCH + row)]
            above_ray_m = obstruction_m(at_km, height_m - tx_amsl_m, distance_km, antennas, found.bend[row])
            seen = with_point(seen, at_km, above_ray_m, 1 / at_km, 1 / (distance_km - at_km))
            total_m += height_m
        write_row(found.obstacles, row, seen)
        found.total_m[row] = total_m


@kernel
def _finish(found: _Found, spacing_km: Array, receivers: Receivers, tx_amsl_m: float, horizons: Array) -> None:
    """The obstacles' slopes count from the direct ray, and the horizons' angles from the horizontal."""
    arrays_are_distinct()
    for row in range(whole_vectors(receivers.count)):
        seen, bend = read_obstacles(found.obstacles, row), found.bend[row]
        distance_km, rise_m = receivers.distance_km[row], receivers.amsl_m[row] - tx_amsl_m
        is_clear = not seen.tx_slope > 0
        tx_km, rx_km = (distance_km, distance_km) if is_clear else (seen.tx_at_km, distance_km - seen.rx_at_km)
        tx_mrad = elevation_slope(rise_m, distance_km, bend) + larger(seen.tx_slope, 0.0)
        rx_mrad = elevation_slope(-rise_m, distance_km, bend) + larger(seen.rx_slope, 0.0)
        tx_mrad = math.nan if math.isnan(found.total_m[row]) else tx_mrad
        tx_intervals, rx_intervals = np.rint(tx_km / spacing_km[row]), np.rint(rx_km / spacing_km[row])
        write_row(horizons, row, Horizons(tx_intervals, rx_intervals, tx_mrad / 1000, rx_mrad / 1000))


@inline
def find_horizons(
    search: HorizonSearch, scene: Scene, own: OwnSamples, receivers: Receivers, refractivity: Array, horizons: Array
) -> None:
    """Fill a table of `Horizons`. The transmitter's angle is NaN where terrain is missing round a horizon."""
    view, found, count = search.ray, search.found, receivers.count
    tx_amsl_m, ray_bend = view.state[0].tx_amsl_m, view.state[0].bend
    find_own_obstacles(own, own.samples.ground_m, receivers, tx_amsl_m, ray_bend, found.obstacles)
    _begin(found, receivers, refractivity, ray_bend, view.obstacles)
    add_ray_obstacles(view, receivers, False)
    for field in _HORIZON_PLACES:
        _aim_lines(own, count, view.obstacles[field], found.first_point, search.lines)
        sample_lines(scene, search.lines, Layout(count, _POINTS, 0, 1, BATCH, (_POINTS - 1) / 2), search.samples)
        _add_points(found, search.samples.ground_m, own.spacing_km, receivers, tx_amsl_m)
    _finish(found, own.spacing_km, receivers, tx_amsl_m, horizons)
