"""The point-to-point mode: a path's parameters from evenly spaced heights."""

import math
from typing import NamedTuple

from rfcoverage.models.geometry import Ends, curvature, elevation_slope, obstruction_m
from rfcoverage.models.itm.fits import Fit, fit_points, points_round, whole
from rfcoverage.models.itm.irregularity import Room, irregularity_m
from rfcoverage.models.itm.parameters import Path, Radio, Terminal, effective_radius_m, typical_terminal
from rfcoverage.models.vector_math import LAST_PLACE, as_float, exp, greatest, larger, marked, place_of, smaller
from rfcoverage.runtime.compiled import Array, inline, kernel, summing_kernel, unsigned
from rfcoverage.runtime.single import double


class Horizons(NamedTuple):
    """In line of sight, each antenna is the other's horizon."""

    tx_intervals: float
    rx_intervals: float  # from the receiver
    tx_rad: float
    rx_rad: float


@inline
def left_out_of_mean(intervals: int) -> int:
    """A path's mean height is without its first and its last tenth."""
    return whole(0.1 * intervals)


@inline
def refractivity_at(mean_height_m: float, radio: Radio) -> float:
    return radio.n0 * exp(-mean_height_m / 9460)  # TN 4.3


@inline
def bend_for(refractivity: float) -> float:
    """The earth's curvature, in m per km²."""
    return curvature(effective_radius_m(refractivity) / 1000)


@summing_kernel
def _mean_height_m(heights_m: Array) -> float:
    left_out, total_m = left_out_of_mean(len(heights_m) - 1), 0.0
    for i in range(left_out, len(heights_m) - left_out):
        total_m += heights_m[unsigned(i)]
    return total_m / (len(heights_m) - 2 * left_out)


@kernel
def _find_horizons(heights_m: Array, spacing_km: float, antennas: Ends, bend: float) -> Horizons:
    """TN 6.15."""
    intervals = len(heights_m) - 1
    distance_km = intervals * spacing_km
    tx_slope = rx_slope = -1.0
    for i in range(1, intervals):
        at_km = as_float(i) * spacing_km
        above_ray_m = obstruction_m(at_km, heights_m[unsigned(i)], distance_km, antennas, bend)
        per_product = above_ray_m / (at_km * (distance_km - at_km))  # one division serves both ends
        tx_slope = greatest(tx_slope, marked(per_product * (distance_km - at_km), LAST_PLACE - i))
        rx_slope = greatest(rx_slope, marked(per_product * at_km, LAST_PLACE - i))
    if tx_slope < 1e-300:  # no point rises above the ray
        tx_intervals = rx_intervals = intervals
        seen = Ends(antennas.rx_m, antennas.tx_m)
    else:
        tx_intervals = LAST_PLACE - place_of(tx_slope)
        rx_intervals = intervals - (LAST_PLACE - place_of(rx_slope))
        seen = Ends(heights_m[tx_intervals], heights_m[intervals - rx_intervals])
    tx_mrad = elevation_slope(seen.tx_m - antennas.tx_m, tx_intervals * spacing_km, bend)
    rx_mrad = elevation_slope(seen.rx_m - antennas.rx_m, rx_intervals * spacing_km, bend)
    return Horizons(float(tx_intervals), float(rx_intervals), tx_mrad / 1000, rx_mrad / 1000)


@inline
def counted_stretch(intervals: int, spacing_m: float, seen: Horizons, masts: Ends) -> tuple[float, float]:
    """The stretch that gives Δh. The ground just under an antenna does not count."""
    start = smaller(15 * masts.tx_m / spacing_m, 0.1 * double(seen.tx_intervals))
    return start, intervals - smaller(15 * masts.rx_m / spacing_m, 0.1 * double(seen.rx_intervals))


@inline
def _is_in_sight(tx_horizon: float, rx_horizon: float, length: float) -> bool:
    return tx_horizon + rx_horizon > 1.5 * length


@inline
def fitted_points(intervals: int, start: float, stop: float, seen: Horizons) -> tuple[tuple[int, int], tuple[int, int]]:
    """For each end, the first and last points of the ground that its effective height is measured from."""
    is_in_sight = _is_in_sight(seen.tx_intervals, seen.rx_intervals, intervals)
    tx_stop = stop if is_in_sight else 0.9 * double(seen.tx_intervals)
    rx_start = start if is_in_sight else intervals - 0.9 * double(seen.rx_intervals)
    return points_round(start, tx_stop, intervals), points_round(rx_start, stop, intervals)


@inline
def effective_heights(ground: Ends, intervals: int, masts: Ends, tx_fit: Fit, rx_fit: Fit) -> Ends:
    """Over the fitted ground, but never less than the mast."""
    tx_rise_m = ground.tx_m - tx_fit.at_zero_m
    rx_rise_m = ground.rx_m - (rx_fit.at_zero_m + rx_fit.m_per_interval * intervals)
    return Ends(masts.tx_m + larger(tx_rise_m, 0.0), masts.rx_m + larger(rx_rise_m, 0.0))


@inline
def _terminals_in_sight(
    heights: Ends, distance_m: float, delta_h_m: float, radius_m: float
) -> tuple[Terminal, Terminal]:
    """Typical horizons, with the heights raised if those would not reach each other."""
    tx = typical_terminal(heights.tx_m, delta_h_m, radius_m)
    rx = typical_terminal(heights.rx_m, delta_h_m, radius_m)
    raised = (distance_m / (tx.horizon_m + rx.horizon_m)) ** 2
    if raised >= 1:
        tx = typical_terminal(raised * heights.tx_m, delta_h_m, radius_m)
        rx = typical_terminal(raised * heights.rx_m, delta_h_m, radius_m)
    return tx, rx


@inline
def path_of(
    distance_m: float, intervals: float, refractivity: float, delta_h_m: float, heights: Ends, seen: Horizons
) -> Path:
    """`heights` are the effective heights."""
    radius_m, spacing_m = effective_radius_m(refractivity), distance_m / intervals
    if _is_in_sight(seen.tx_intervals, seen.rx_intervals, intervals):
        tx, rx = _terminals_in_sight(heights, distance_m, delta_h_m, radius_m)
    else:
        tx = Terminal(heights.tx_m, seen.tx_intervals * spacing_m, seen.tx_rad)
        rx = Terminal(heights.rx_m, seen.rx_intervals * spacing_m, seen.rx_rad)
    return Path(distance_m, refractivity, radius_m, delta_h_m, tx, rx, True)


@kernel
def measured_path(heights_m: Array, distance_m: float, radio: Radio, room: Room) -> tuple[Path, Horizons]:
    intervals = len(heights_m) - 1
    spacing_m, masts = distance_m / intervals, radio.masts
    refractivity = refractivity_at(_mean_height_m(heights_m), radio)
    ground = Ends(heights_m[0], heights_m[intervals])
    antennas = Ends(ground.tx_m + masts.tx_m, ground.rx_m + masts.rx_m)
    seen = _find_horizons(heights_m, spacing_m / 1000, antennas, bend_for(refractivity))

    start, stop = counted_stretch(intervals, spacing_m, seen, masts)
    delta_h_m = radio.delta_h_m
    if math.isnan(delta_h_m):
        delta_h_m = irregularity_m(heights_m, spacing_m, start, stop, room)

    tx_points, rx_points = fitted_points(intervals, start, stop, seen)
    tx_fit, rx_fit = fit_points(heights_m, *tx_points), fit_points(heights_m, *rx_points)
    heights = effective_heights(ground, intervals, masts, tx_fit, rx_fit)
    return path_of(distance_m, intervals, refractivity, delta_h_m, heights, seen), seen
