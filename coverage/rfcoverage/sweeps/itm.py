"""The point-to-point mode for all the pixels of a ray at once.

A pixel's profile is its ray's samples, except that the last few, and those round its horizons, are its own. The loss
equations are those of the exact method.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from rfcoverage.engine.fans import Fan, Pixels, intervals
from rfcoverage.engine.predicted import Predicted, new_predicted
from rfcoverage.engine.scratch import Scratch
from rfcoverage.models.batch import BATCH, aligned_ones, whole_vectors, write_row
from rfcoverage.models.geometry import Ends
from rfcoverage.models.itm.batch_loss import LossTables, batch_losses, new_loss_tables, read_horizons
from rfcoverage.models.itm.model import IrregularTerrain
from rfcoverage.models.itm.parameters import Radio
from rfcoverage.models.itm.profile_analysis import (
    bend_for,
    counted_stretch,
    effective_heights,
    fitted_points,
    refractivity_at,
)
from rfcoverage.models.itm.variability import Variability
from rfcoverage.runtime.compiled import (
    Array,
    address_of,
    arrays_are_distinct,
    caller,
    entry_kernel,
    is_compiled,
    kernel,
    types,
    unsigned,
)
from rfcoverage.runtime.first_run import compile_meanwhile, start_helper
from rfcoverage.runtime.single import as_single, double
from rfcoverage.sweeps.itm_horizons import HorizonSearch, find_horizons, new_horizon_search
from rfcoverage.sweeps.itm_irregularity import Irregularity, delta_h_m, forget_ray, new_irregularity
from rfcoverage.sweeps.itm_sums import (
    RunningSums,
    fit_between,
    is_whole,
    mean_height_m,
    new_running_sums,
    ray_mean_height_m,
    receiver_in,
    sum_own_samples,
    sum_ray,
)
from rfcoverage.sweeps.own_samples import OwnSamples, new_own_samples, take_own_samples
from rfcoverage.sweeps.ray_view import LOOK_AHEAD, Receivers, begin_ray
from rfcoverage.terrain.sampling import Lines, Samples, Scene, empty_scene, new_lines, new_samples, sample_path

_FEWEST_OWN = 16
_BEYOND = 3  # a ray has this many more samples than its longest path has intervals
_SHORTEST_STAGE = 32  # in steps
_BULGE_TOLERANCE_M = 1.0


class _Batch(NamedTuple):
    last_sample: Array
    rx_amsl_m: Array
    is_whole: Array  # whether the path misses no terrain


class _Workspace(NamedTuple):
    lines: Lines
    ray: Samples
    own: OwnSamples
    sums: RunningSums
    search: HorizonSearch
    irregularity: Irregularity
    batch: _Batch
    tables: LossTables


_losses_at = caller(types.none)


def _new_workspace(samples: int, own_count: int) -> _Workspace:
    """In single precision, but for the sums and the hull."""
    ray = new_samples(samples, np.float32)
    return _Workspace(
        new_lines(samples, np.float32),
        ray,
        new_own_samples(own_count, np.float32),
        new_running_sums(samples, own_count),
        new_horizon_search(samples),
        new_irregularity(ray.ground_m),
        _Batch(np.zeros(BATCH, np.int64), aligned_ones(1, BATCH, np.float32)[0], np.ones(BATCH, bool)),
        new_loss_tables(),
    )


@kernel
def _next_stage(
    sums: RunningSums, radio: Radio, step_km: float, start: int, bend: float, last: int
) -> tuple[int, float]:
    """The count of steps at which a hull over this earth stops serving, and the bend for the next.

    The earth's curvature follows each path's mean height, while a hull needs one earth. It is built anew where the two
    bulges have drifted apart. That is tested at fixed places, so that it depends on the ray alone.
    """
    while True:
        start += start // 4
        if start > last:
            return start, bend
        new_bend = bend_for(refractivity_at(ray_mean_height_m(sums, start), radio))
        if abs(new_bend - bend) * (start * step_km / 2) ** 2 > _BULGE_TOLERANCE_M:
            return start, new_bend


@kernel
def _begin_batch(
    own: OwnSamples, sums: RunningSums, count: int, radio: Radio, step_km: float, batch: _Batch, tables: LossTables
) -> None:
    arrays_are_distinct()
    means_m = tables.refractivity
    for row in range(count):
        receiver = receiver_in(own, row, step_km)
        means_m[row], batch.is_whole[row] = mean_height_m(sums, receiver), is_whole(sums, receiver)
        batch.last_sample[row] = receiver.first_own - 1 if batch.is_whole[row] else 0
    for row in range(whole_vectors(count)):
        tables.refractivity[row] = refractivity_at(means_m[row], radio)
        tables.distance_m[row], tables.intervals[row] = 1000 * own.distance_km[row], own.intervals[row]
        batch.rx_amsl_m[row] = own.samples.ground_m[row] + radio.masts.rx_m


@kernel
def _measure_ground(
    own: OwnSamples,
    sums: RunningSums,
    irregularity: Irregularity,
    count: int,
    radio: Radio,
    step_km: float,
    batch: _Batch,
    tables: LossTables,
) -> None:
    """The effective heights and Δh, which depend on the horizons."""
    own_m = own.samples.ground_m
    for row in range(count):
        seen = read_horizons(tables.horizons, row)
        batch.is_whole[row] &= not math.isnan(seen.tx_rad)
        if not batch.is_whole[row]:
            continue
        receiver, spacing_m = receiver_in(own, row, step_km), 1000 * double(own.spacing_km[row])
        start, stop = counted_stretch(receiver.intervals, spacing_m, seen, radio.masts)
        tx_points, rx_points = fitted_points(receiver.intervals, start, stop, seen)
        tx_fit, rx_fit = fit_between(sums, receiver, *tx_points), fit_between(sums, receiver, *rx_points)
        ground = Ends(sums.ray[0].height_m, double(own_m[row]))
        heights = effective_heights(ground, receiver.intervals, radio.masts, tx_fit, rx_fit)
        write_row(tables.effective_heights, row, heights)
        if math.isnan(radio.delta_h_m):
            tables.delta_h_m[row] = delta_h_m(irregularity, sums, own_m, receiver, start, stop, 1000 * step_km)
        else:
            tables.delta_h_m[row] = radio.delta_h_m


@kernel
def _report_receivers(batch: _Batch, zones: Array, count: int, out: Predicted, first: int) -> None:
    arrays_are_distinct()
    for row in range(count):
        pixel = unsigned(first + row)
        out.rx_clutter_m[pixel], out.rx_zone[pixel] = 0.0, zones[row]
        out.results.loss_db[pixel] = out.results.loss_db[pixel] if batch.is_whole[row] else math.nan


@kernel
def _first_beyond(distance_km: Array, first: int, stop: int, step_km: float, steps: int) -> int:
    """The first of these pixels whose path has at least so many intervals."""
    while first < stop:
        middle = (first + stop) // 2
        first, stop = (middle + 1, stop) if intervals(distance_km[middle], step_km) < steps else (first, middle)
    return first


@entry_kernel
def _sweep(
    scene: Scene,
    radio: Radio,
    variability: Variability,
    step_km: float,
    fan: Fan,
    given: _Workspace,
    losses_address: int,
    out: Predicted,
) -> None:
    work = as_single(given)
    own, sums, batch, tables, ground_m = work.own, work.sums, work.batch, work.tables, work.ray.ground_m
    for ray in range(len(fan.ray_ends) - 1):
        first, stop = fan.ray_ends[ray], fan.ray_ends[ray + 1]
        if first == stop:
            continue
        azimuth = fan.first_azimuth + ray * fan.azimuth_step
        last = int(intervals(fan.pixels.distance_km[stop - 1], step_km))
        step_east_km, step_north_km = step_km * math.sin(azimuth), step_km * math.cos(azimuth)
        sample_path(scene, step_east_km, step_north_km, last + _BEYOND, work.lines, work.ray, 0)
        sum_ray(sums, ground_m, last + _BEYOND)
        forget_ray(work.irregularity)
        tx_ground_m = double(ground_m[0])
        tx_amsl_m = tx_ground_m + radio.masts.tx_m
        next_bend = bend_for(refractivity_at(tx_ground_m, radio))
        stage_end, stage_stop = int(np.int64(_SHORTEST_STAGE)), first  # in steps, and as a pixel
        while first < stop:
            while first == stage_stop:
                bend = next_bend
                stage_end, next_bend = _next_stage(sums, radio, step_km, stage_end, bend, last)
                stage_stop = _first_beyond(fan.pixels.distance_km, first, stop, step_km, stage_end)
                if stage_stop > first:
                    samples = max(min(stage_end, last) - own.count, 1) + LOOK_AHEAD
                    begin_ray(work.search.ray, ground_m, samples, step_km, tx_amsl_m, bend)
            count = min(BATCH, stage_stop - first)
            take_own_samples(own, scene, fan.pixels, first, count, step_km, 0.0)
            sum_own_samples(sums, own, count, tx_ground_m)
            _begin_batch(own, sums, count, radio, step_km, batch, tables)
            receivers = Receivers(count, own.distance_km, batch.rx_amsl_m, batch.last_sample)
            find_horizons(work.search, scene, own, receivers, tables.refractivity, tables.horizons)
            _measure_ground(own, sums, work.irregularity, count, radio, step_km, batch, tables)
            _losses_at(losses_address, (given.tables, count, radio, variability, out.results, first))
            _report_receivers(batch, own.samples.zone, count, out, first)
            first += count


def _no_results() -> Predicted:
    return new_predicted(Pixels(np.empty(0, np.int64), *np.empty((3, 0))), Scratch())


def _losses_address(model: IrregularTerrain, tables: LossTables, out: Predicted) -> int:
    """The equations are compiled beside the sweep, and not into it."""
    return address_of(batch_losses, tables, 0, model.radio, model.variability, out.results, 0)


def sweep_fan(
    scene: Scene, model: IrregularTerrain, lat_deg: float, step_km: float, own_count: int, fan: Fan, scratch: Scratch
) -> Predicted:
    out = new_predicted(fan.pixels, scratch)
    samples = int(fan.pixels.distance_km.max() / step_km) + 8 + LOOK_AHEAD
    work = scratch.workspace(_new_workspace, samples, max(own_count, _FEWEST_OWN))
    _sweep(scene, model.radio, model.variability, step_km, fan, work, _losses_address(model, work.tables, out), out)
    return out


def compile_sweep() -> None:
    model, out = IrregularTerrain(600, 10, 10), _no_results()
    fan = Fan(out.pixels, np.zeros(1, np.int64), 0.0, 0.0)
    _sweep(empty_scene(), model.radio, model.variability, 1.0, fan, _new_workspace(1, 0), 0, out)


def prepare() -> None:
    """On a first run, a helper compiles the sweep while this process compiles all else."""
    if not is_compiled(_sweep):
        start_helper(f"{__name__}:{compile_sweep.__name__}")
        compile_meanwhile(partial(_losses_address, IrregularTerrain(600, 10, 10), new_loss_tables(), _no_results()))
