"""The profile analysis of P.1812 and P.452 for all the pixels of a ray at once.

The loss equations are those of the exact method. A pixel's profile is its ray's samples, except that the last few are
its own.
"""

import math
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from rfcoverage.engine.fans import Fan, Pixels, intervals
from rfcoverage.engine.predicted import Predicted, new_predicted
from rfcoverage.engine.scratch import Scratch
from rfcoverage.models.batch import BATCH, aligned_ones, new_table, whole_vectors, write_row
from rfcoverage.models.climate import BETA_RADIUS_KM, NO_RUNS, ZoneRuns, cross_interval, zones_of
from rfcoverage.models.diffraction import bullington_nu, smooth_obstacles
from rfcoverage.models.geometry import Ends, curvature, diffraction_surface, heights_above, not_above, smooth_surface
from rfcoverage.models.p1812.family import BullingtonModel
from rfcoverage.models.p1812.loss import LossTables, begin_losses, finish_losses, new_loss_tables
from rfcoverage.models.p1812.model import P1812
from rfcoverage.models.p1812.parameters import (
    DiffractionGeometry,
    Link,
    PathGeometry,
    bullington_antennas,
    path_geometry,
)
from rfcoverage.models.paths import EARTH_RADIUS_KM, INLAND
from rfcoverage.runtime.compiled import (
    Array,
    address_of,
    arrays_are_distinct,
    caller,
    entry_kernel,
    inline,
    is_compiled,
    kernel,
    types,
    unsigned,
)
from rfcoverage.runtime.first_run import compile_meanwhile, start_helper
from rfcoverage.runtime.single import as_single, double, truncated
from rfcoverage.sweeps.own_samples import (
    GROUP,
    OwnSamples,
    add_own_roughness,
    find_own_obstacles,
    new_own_samples,
    take_own_samples,
)
from rfcoverage.sweeps.ray_view import (
    LOOK_AHEAD,
    Receivers,
    View,
    add_ray_intrusion,
    add_ray_obstacles,
    begin_ray,
    find_ray_roughness,
    new_view,
    read_ends,
    read_obstacles,
)
from rfcoverage.terrain.sampling import (
    Lines,
    Samples,
    Scene,
    empty_scene,
    has_clutter,
    has_zones,
    new_lines,
    new_samples,
    sample_path,
)

_ROUGHNESS = PathGeometry._fields.index("roughness_m")  # filled in last, and only if it is needed
_LEAST_SPACING = 0.85  # of the step, on a path that is long enough to use its ray
_YES, _NO = np.True_, np.False_  # numba would compile a kernel once for each plain literal


class _Ray(NamedTuple):
    lines: Lines
    samples: Samples
    surface_m: Array
    height_sum_m: Array  # Σ h_i over samples 1 to j
    moment_sum_m: Array  # Σ i h_i
    zone_runs: Array


class _Views(NamedTuple):
    bare: View  # horizons and roughness; also diffraction, where there is no clutter
    flat: View  # the smooth surface for diffraction
    median: View  # diffraction over clutter
    beta: View  # the same for the larger earth


class _Batch(NamedTuple):
    last_sample: Array
    rx_amsl_m: Array
    rx_lifted_m: Array
    smooth: Array  # tables of Ends
    duct_surface: Array


class _Workspace(NamedTuple):
    ray: _Ray
    views: _Views
    own: OwnSamples
    batch: _Batch
    tables: LossTables


class _LossKernels(NamedTuple):
    """Their addresses. They are compiled beside the sweep, and not into it."""

    begin: int
    finish: int


_begin_at, _finish_at = caller(types.boolean), caller(types.none)


class _Origin(NamedTuple):
    """The transmitter's end of a ray."""

    ground_m: float
    amsl_m: float
    lifted_m: float
    lat_deg: float
    lat_per_km: float  # the latitude of a path's centre, as a series in the path's length
    lat_per_km2: float


def _new_workspace(samples: int, own_count: int, is_sparse: bool) -> _Workspace:
    """In single precision, but for the sums along a ray."""
    single = np.float32
    sums = np.zeros(samples), np.zeros(samples), np.zeros((samples, len(NO_RUNS)))
    ray = _Ray(new_lines(samples, single), new_samples(samples, single), np.zeros(samples, single), *sums)
    views = _Views(*(new_view(samples, is_sparse) for _ in _Views._fields))
    rx_amsl_m, rx_lifted_m = aligned_ones(2, BATCH, single)
    batch = _Batch(np.zeros(BATCH, np.int64), rx_amsl_m, rx_lifted_m, new_table(Ends, single), new_table(Ends, single))
    return _Workspace(ray, views, new_own_samples(own_count, single), batch, new_loss_tables(single))


@kernel
def _trace_ray(
    work: _Workspace, scene: Scene, link: Link, lat_deg: float, azimuth: float, count: int, step_km: float
) -> _Origin:
    ray, views, ground_m = work.ray, work.views, work.ray.samples.ground_m
    sample_path(scene, step_km * math.sin(azimuth), step_km * math.cos(azimuth), count, ray.lines, ray.samples, 0)
    bare_km = link.departures.bare_km
    height_sum_m = moment_sum_m = 0.0
    for j in range(1, count):
        at = unsigned(j)
        height_m = double(ground_m[at])
        height_sum_m, moment_sum_m = height_sum_m + height_m, moment_sum_m + j * height_m
        ray.height_sum_m[at], ray.moment_sum_m[at] = height_sum_m, moment_sum_m
        ray.surface_m[at] = ground_m[at] + (ray.samples.clutter_m[at] if j * step_km >= bare_km else 0.0)
    if has_zones(scene):
        runs = NO_RUNS
        for j in range(1, count):
            runs = cross_interval(runs, ray.samples.zone[j - 1], ray.samples.zone[j], step_km)
            for field in range(len(runs)):
                ray.zone_runs[j, field] = runs[field]

    site_m = double(ground_m[0])
    amsl_m, top_m = site_m + link.tx_height_m, site_m + double(ray.samples.clutter_m[0])
    lifted_m = bullington_antennas(Ends(amsl_m, 0.0), Ends(top_m, 0.0), link).tx_m
    begin_ray(views.bare, ground_m, count, step_km, amsl_m, curvature(link.radius_km))
    begin_ray(views.flat, ground_m, count, step_km, amsl_m, 0.0)
    if has_clutter(scene):
        begin_ray(views.median, ray.surface_m, count, step_km, lifted_m, curvature(link.radius_km))
    if link.time_percent < 50:
        begin_ray(views.beta, ray.surface_m, count, step_km, lifted_m, curvature(BETA_RADIUS_KM))
    per_km = 0.5 / EARTH_RADIUS_KM
    toward_equator = 0.5 * (per_km * math.sin(azimuth)) ** 2 * math.tan(math.radians(lat_deg))
    return _Origin(
        site_m, amsl_m, lifted_m, lat_deg, math.degrees(per_km * math.cos(azimuth)), -math.degrees(toward_equator)
    )


@kernel
def _fit_surfaces(work: _Workspace, origin: _Origin, link: Link, count: int) -> None:
    """The smooth earth of each path. Missing terrain anywhere on a path makes it NaN."""
    arrays_are_distinct()
    own, batch = work.own, work.batch
    for row in range(count):
        last = max(truncated(own.intervals[row]) - own.count - 1, 0)
        own.height_sum_m[row] += work.ray.height_sum_m[unsigned(last)]
        own.moment_sum_m[row] += work.ray.moment_sum_m[unsigned(last)]
        complete = not math.isnan(own.height_sum_m[row] + own.samples.ground_m[row] + origin.ground_m)
        batch.last_sample[row] = last if complete else 0
    for row in range(whole_vectors(count)):
        d, s, ground = own.distance_km[row], own.spacing_km[row], Ends(origin.ground_m, own.samples.ground_m[row])
        # The sums v1 and v2 for evenly spaced points.
        v1 = s * (2 * own.height_sum_m[row] + ground.tx_m + ground.rx_m)
        v2 = s * (s * (6 * own.moment_sum_m[row] + ground.tx_m) + (3 * d - s) * ground.rx_m)
        smooth = smooth_surface(v1, v2, d)
        write_row(batch.smooth, row, smooth)
        write_row(batch.duct_surface, row, not_above(smooth, ground))
    for row in range(whole_vectors(count)):
        ground_m = own.samples.ground_m[row]
        antennas, tops = Ends(0.0, ground_m + link.rx_height_m), Ends(0.0, ground_m + own.samples.clutter_m[row])
        batch.rx_amsl_m[row], batch.rx_lifted_m[row] = antennas.rx_m, bullington_antennas(antennas, tops, link).rx_m


@kernel
def _look(own: OwnSamples, view: View, own_heights_m: Array, receivers: Receivers, find_highest: np.bool_) -> None:
    find_own_obstacles(own, own_heights_m, receivers, view.state[0].tx_amsl_m, view.state[0].bend, view.obstacles)
    add_ray_obstacles(view, receivers, bool(find_highest))


@kernel
def _fill_geometry(work: _Workspace, origin: _Origin, link: Link, count: int) -> None:
    """In line of sight the highest-looking point stands in for that of greatest ν: only ducting uses it there, with a
    weight under 1 % (equation 57)."""
    arrays_are_distinct()
    for row in range(whole_vectors(count)):
        d, antennas = work.own.distance_km[row], Ends(origin.amsl_m, work.batch.rx_amsl_m[row])
        bare = read_obstacles(work.views.bare.obstacles, row)
        heights = heights_above(antennas, read_ends(work.batch.duct_surface, row))
        lat_deg = origin.lat_deg + d * (origin.lat_per_km + d * origin.lat_per_km2)
        geometry = path_geometry(d, antennas, bare, bare.tx_at_km, heights, 0.0, lat_deg, link)
        write_row(work.tables.geometry, row, geometry)


@kernel
def _fill_diffraction(
    work: _Workspace, origin: _Origin, obstacles: Array, radius_km: float, wavelength_m: float, count: int, out: Array
) -> None:
    arrays_are_distinct()
    for row in range(whole_vectors(count)):
        d, flat = work.own.distance_km[row], read_obstacles(work.views.flat.obstacles, row)
        ground, smooth = Ends(origin.ground_m, work.own.samples.ground_m[row]), read_ends(work.batch.smooth, row)
        surface = diffraction_surface(smooth, ground, flat.highest_m, flat.tx_slope, flat.rx_slope)
        heights = heights_above(Ends(origin.amsl_m, work.batch.rx_amsl_m[row]), surface)
        nu = bullington_nu(read_obstacles(obstacles, row), d, wavelength_m)
        smooth_nu = bullington_nu(smooth_obstacles(d, work.own.spacing_km[row], heights, radius_km), d, wavelength_m)
        write_row(out, row, DiffractionGeometry(heights.tx_m, heights.rx_m, nu, smooth_nu))


@inline
def _runs_to(ray: _Ray, j: int) -> ZoneRuns:
    kept = ray.zone_runs[j]
    return ZoneRuns(kept[0], kept[1], kept[2], kept[3], kept[4], kept[5])


@kernel
def _fill_zones(work: _Workspace, zoned: bool, count: int, step_km: float) -> None:
    own = work.own
    if not zoned:
        for row in range(whole_vectors(count)):
            d = own.distance_km[row]
            write_row(work.tables.zones, row, zones_of(cross_interval(NO_RUNS, INLAND, INLAND, d), d, 1.0))
        return
    for row in range(count):
        last = work.batch.last_sample[row]
        runs, zone = (_runs_to(work.ray, last) if last else NO_RUNS), work.ray.samples.zone[last]
        for k in range(min(own.count, truncated(own.intervals[row]) - 1), -1, -1):
            runs = cross_interval(runs, zone, own.samples.zone[k * BATCH + row], step_km)
            zone = own.samples.zone[k * BATCH + row]
        write_row(work.tables.zones, row, zones_of(runs, own.distance_km[row], own.spacing_km[row] / step_km))


@kernel
def _analyse_batch(work: _Workspace, scene: Scene, origin: _Origin, link: Link, count: int, step_km: float) -> None:
    """Fill the loss tables for the receivers whose own samples have been taken."""
    own, batch, views, wavelength_m = work.own, work.batch, work.views, link.wave.wavelength_m
    receivers = Receivers(count, own.distance_km, batch.rx_amsl_m, batch.last_sample)
    lifted = Receivers(count, own.distance_km, batch.rx_lifted_m, batch.last_sample)
    _fit_surfaces(work, origin, link, count)
    _look(own, views.flat, own.samples.ground_m, receivers, _YES)
    _look(own, views.bare, own.samples.ground_m, receivers, _NO)
    _fill_geometry(work, origin, link, count)
    _fill_zones(work, has_zones(scene), count, step_km)
    median = views.median if has_clutter(scene) else views.bare
    if has_clutter(scene):
        _look(own, median, own.surface_m, lifted, _NO)
    add_ray_intrusion(median, lifted, wavelength_m)
    _fill_diffraction(work, origin, median.obstacles, link.radius_km, wavelength_m, count, work.tables.median)
    if link.time_percent < 50:
        _look(own, views.beta, own.surface_m, lifted, _NO)
        add_ray_intrusion(views.beta, lifted, wavelength_m)
        _fill_diffraction(work, origin, views.beta.obstacles, BETA_RADIUS_KM, wavelength_m, count, work.tables.beta)


@inline
def _fill_roughness(work: _Workspace, count: int) -> None:
    own, batch, bare, roughness_m = work.own, work.batch, work.views.bare, work.tables.geometry[_ROUGHNESS]
    receivers = Receivers(count, own.distance_km, batch.rx_amsl_m, batch.last_sample)
    find_ray_roughness(bare, receivers, batch.duct_surface, roughness_m)
    add_own_roughness(own, count, bare.obstacles, batch.duct_surface, roughness_m)


@kernel
def _report_receivers(work: _Workspace, count: int, out: Predicted, first: int) -> None:
    arrays_are_distinct()
    for row in range(count):
        pixel, complete = unsigned(first + row), not math.isnan(read_ends(work.batch.smooth, row).tx_m)
        out.rx_clutter_m[pixel], out.rx_zone[pixel] = work.own.samples.clutter_m[row], work.own.samples.zone[row]
        out.results.loss_db[pixel] = out.results.loss_db[pixel] if complete else math.nan


@entry_kernel
def _sweep(
    scene: Scene,
    link: Link,
    lat_deg: float,
    step_km: float,
    fan: Fan,
    given: _Workspace,
    losses: _LossKernels,
    out: Predicted,
) -> None:
    work = as_single(given)
    for ray in range(len(fan.ray_ends) - 1):
        start, stop = fan.ray_ends[ray], fan.ray_ends[ray + 1]
        if start == stop:
            continue
        samples = max(int(intervals(fan.pixels.distance_km[stop - 1], step_km)) - work.own.count, 1) + LOOK_AHEAD
        origin = _trace_ray(work, scene, link, lat_deg, fan.first_azimuth + ray * fan.azimuth_step, samples, step_km)
        for first in range(start, stop, BATCH):
            count = min(BATCH, stop - first)
            take_own_samples(work.own, scene, fan.pixels, first, count, step_km, link.departures.bare_km)
            _analyse_batch(work, scene, origin, link, count, step_km)
            ducting = _begin_at(losses.begin, (given.tables, count, link))
            if ducting:
                _fill_roughness(work, count)
            _finish_at(losses.finish, (given.tables, count, link, ducting, out.results, first))
            _report_receivers(work, count, as_single(out), first)


@lru_cache(maxsize=16)
def _loss_kernels(link: Link) -> _LossKernels:
    tables, results = new_loss_tables(np.float32), new_predicted(_no_pixels(), Scratch()).results
    begin = address_of(begin_losses, tables, 0, link)
    return _LossKernels(begin, address_of(finish_losses, tables, 0, link, False, results, 0))


def sweep_fan(
    scene: Scene, model: BullingtonModel, lat_deg: float, step_km: float, own_count: int, fan: Fan, scratch: Scratch
) -> Predicted:
    out = new_predicted(fan.pixels, scratch)
    samples = int(fan.pixels.distance_km.max() / step_km) + 8 + LOOK_AHEAD
    bare_count = GROUP * math.ceil(model.link.departures.bare_km / (_LEAST_SPACING * step_km) / GROUP)
    work = scratch.workspace(_new_workspace, samples, max(own_count, bare_count), fan.is_sparse)
    _sweep(scene, model.link, lat_deg, step_km, fan, work, _loss_kernels(model.link), out)
    return out


def _no_pixels() -> Pixels:
    return Pixels(np.empty(0, np.int64), *np.empty((3, 0)))


def compile_sweep() -> None:
    fan = Fan(_no_pixels(), np.zeros(1, np.int64), 0.0, 0.0)
    out = new_predicted(fan.pixels, Scratch())
    _sweep(empty_scene(), P1812(600, 10, 10).link, 0.0, 1.0, fan, _new_workspace(1, 0, False), _LossKernels(0, 0), out)


def prepare() -> None:
    """On a first run, a helper compiles the sweep while this process compiles all else."""
    if not is_compiled(_sweep):
        start_helper(f"{__name__}:{compile_sweep.__name__}")
        compile_meanwhile(partial(_loss_kernels, P1812(600, 10, 10).link))
