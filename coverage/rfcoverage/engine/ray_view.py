"""What the samples of a ray add to a receiver's obstacles, at a cost that does not grow with the ray's length.

A view is the ray's heights y over one curved earth, measured from the tangent plane at the transmitting antenna, so
that every radio ray is a straight line. Receivers come in order of distance. The transmitter's horizon is then a
running maximum, and the receiver's horizon is a tangent to the upper convex hull of the samples so far.
"""

from typing import Any, NamedTuple

import numpy as np

from rfcoverage.compiled import Array, inline, kernel, unsigned
from rfcoverage.models.batch import row_reader, write_row
from rfcoverage.models.diffraction import CLEAR_NU, nu_squared_per_intrusion
from rfcoverage.models.geometry import LOWEST, Ends, height_over_surface_m
from rfcoverage.models.obstacles import Obstacles
from rfcoverage.models.vector_math import larger, smaller

_SAMPLE = np.dtype([("y_m", "f8"), ("horizon_slope", "f8"), ("horizon", "i8")])  # the horizon among samples so far
_VERTEX = np.dtype([("x_km", "f8"), ("y_m", "f8"), ("slope", "f8"), ("corner", "i8")])  # slope of the edge into it
_STATE = np.dtype(
    [("bend", "f8"), ("tx_amsl_m", "f8"), ("step_km", "f8")]
    + [(name, "i8") for name in ("reached", "top", "tangent", "support", "greatest_nu")]
)
_CORNER_SLOPE = 1e-3  # m/km: a smaller change of slope is rounding on a plane
_NU_TOLERANCE = 0.96  # the search passes over samples that cannot improve ν² by more than this factor

read_obstacles = row_reader(Obstacles)


class View(NamedTuple):
    samples: Array
    hull: Array
    state: Array
    obstacles: Array  # a table, for the batch of receivers in hand


class Receivers(NamedTuple):
    """A batch of receivers, as a view needs them."""

    count: int  # type: ignore[assignment]
    distance_km: Array
    amsl_m: Array
    last_sample: Array  # the ray's samples 1 to this are part of the receiver's profile


class Wanted(NamedTuple):
    """Each of these costs time, and only some views need it."""

    highest: bool
    nu_wavelength_m: float  # 0 if ν in line of sight is not wanted
    roughness: bool


def new_view(samples: int, obstacles: Array) -> View:
    return View(np.zeros(samples, _SAMPLE), np.zeros(samples + 1, _VERTEX), np.zeros(1, _STATE), obstacles)


@kernel
def begin_ray(view: View, heights_m: Array, count: int, step_km: float, tx_amsl_m: float, bend: float) -> None:
    state = view.state[0]
    state.bend, state.tx_amsl_m, state.step_km = bend, tx_amsl_m, step_km
    state.reached, state.top, state.tangent, state.support, state.greatest_nu = 0, -1, 0, 0, 1
    horizon_slope, horizon = LOWEST, 1
    for j in range(1, count):
        x_km, sample = j * step_km, view.samples[unsigned(j)]
        y_m = heights_m[unsigned(j)] - tx_amsl_m - bend * x_km * x_km
        slope = y_m / x_km
        horizon = j if slope > horizon_slope else horizon
        horizon_slope = larger(slope, horizon_slope)
        sample.y_m, sample.horizon_slope, sample.horizon = y_m, horizon_slope, horizon


@inline
def _is_above_edge(vertex: Any, x_km: float, y_m: float) -> bool:
    """Whether a point lies above the line of the edge into this vertex."""
    return y_m - vertex.y_m > vertex.slope * (x_km - vertex.x_km)


@inline
def _push(hull: Array, top: int, x_km: float, y_m: float, bend: float) -> int:
    """Add a sample to the hull, and return the new top.

    Each vertex links to the last one before it that is also a corner of the unbent terrain.
    """
    slope, corner = -LOWEST, -1
    if top >= 0:
        while _is_above_edge(hull[unsigned(top)], x_km, y_m):
            top -= 1
        last = hull[unsigned(top)]
        slope = (y_m - last.y_m) / (x_km - last.x_km)
        turn = last.slope - slope - bend * (x_km - hull[unsigned(max(top - 1, 0))].x_km)
        corner = top if turn > _CORNER_SLOPE else last.corner
    new = hull[unsigned(top + 1)]
    new.x_km, new.y_m, new.slope, new.corner = x_km, y_m, slope, corner
    return top + 1


@inline
def _walk_to_tangent(hull: Array, top: int, start: int, x_km: float, y_m: float) -> int:
    """The vertex that is the horizon of a point beyond the hull. It is rarely far from the last one."""
    at = min(start, top)
    while at < top and not _is_above_edge(hull[unsigned(at + 1)], x_km, y_m):
        at += 1
    while _is_above_edge(hull[unsigned(at)], x_km, y_m):
        at -= 1
    return at


@inline
def _walk_to_support(hull: Array, top: int, start: int, slope: float) -> int:
    """The vertex that rises highest above a line of this slope."""
    at = min(start, top)
    while at < top and hull[unsigned(at + 1)].slope >= slope:
        at += 1
    while hull[unsigned(at)].slope < slope:
        at -= 1
    return at


@inline
def _clearance(samples: Array, j: int, direct_slope: float, distance_steps: float) -> float:
    """Minus the intrusion of the horizon among samples 1 to j."""
    sample = samples[unsigned(j)]
    return (direct_slope - sample.horizon_slope) ** 2 * sample.horizon / (distance_steps - sample.horizon)


@inline
def _least_clearance(
    samples: Array, last: int, start: int, direct_slope: float, distance_steps: float, least: float
) -> tuple[float, int]:
    """Search a clear path for its greatest ν, which need not lie on the hull.

    A sample that an earlier one hides from the transmitter has the smaller ν, so only horizons count. Going back, the
    horizon only falls, which bounds how far back a better sample must be.
    """
    best = min(start, last)
    here = _clearance(samples, best, direct_slope, distance_steps)
    for direction in (1, -1):
        while 1 <= best + direction <= last:
            there = _clearance(samples, best + direction, direct_slope, distance_steps)
            if not there < here:
                break
            best, here = best + direction, there
    least, j = smaller(least, here), last
    while j >= 1:
        here = _clearance(samples, j, direct_slope, distance_steps)
        if here < least:
            least, best = here, j
        sample, target = samples[unsigned(j)], least * _NU_TOLERANCE
        j = min(
            sample.horizon - 1, int(distance_steps * target / (target + (direct_slope - sample.horizon_slope) ** 2))
        )
    return least, best


@inline
def _roughness_m(view: View, start: int, seen: Obstacles, distance_km: float, surface: Ends) -> float:
    """Equation 96 over the hull from vertex `start` back to the transmitter's horizon.

    Both horizons are vertices, so the maximum between them is one of them or a corner.
    """
    state, highest_m, at = view.state[0], LOWEST, start
    while at >= 0 and view.hull[unsigned(at)].x_km > seen.tx_at_km:
        vertex = view.hull[unsigned(at)]
        height_m = vertex.y_m + state.tx_amsl_m + state.bend * vertex.x_km**2
        highest_m = larger(highest_m, height_over_surface_m(vertex.x_km, height_m, distance_km, surface))
        at = vertex.corner
    return highest_m


read_ends = row_reader(Ends)


@kernel
def add_ray_obstacles(view: View, receivers: Receivers, wanted: Wanted, surfaces: Array, roughness_m: Array) -> None:
    """Merge the ray's samples into the view's table, which holds the obstacles of each receiver's own samples."""
    state, hull, samples = view.state[0], view.hull, view.samples
    bend, tx_amsl_m, step_km = state.bend, state.tx_amsl_m, state.step_km
    reached, top, tangent, support = state.reached, state.top, state.tangent, state.support
    for row in range(receivers.count):
        last = receivers.last_sample[row]
        if wanted.roughness:
            roughness_m[row] = LOWEST
        if last < 1:
            continue
        while reached < last:
            reached += 1
            top = _push(hull, top, reached * step_km, samples[unsigned(reached)].y_m, bend)
        distance_km, own = receivers.distance_km[row], read_obstacles(view.obstacles, row)
        y_m = receivers.amsl_m[row] - tx_amsl_m - bend * distance_km**2
        direct_slope = y_m / distance_km

        horizon = samples[unsigned(last)]
        tx_slope = horizon.horizon_slope - direct_slope
        tangent = _walk_to_tangent(hull, top, tangent, distance_km, y_m)
        vertex = hull[unsigned(tangent)]
        rx_slope = (vertex.y_m - direct_slope * vertex.x_km) / (distance_km - vertex.x_km)

        highest_m, intrusion, obstructed = own.highest_m, own.intrusion, larger(tx_slope, own.tx_slope) >= 0
        if wanted.highest:
            support = _walk_to_support(hull, top, support, direct_slope)
            highest_m = larger(highest_m, hull[unsigned(support)].y_m - direct_slope * hull[unsigned(support)].x_km)
        if wanted.nu_wavelength_m > 0 and not obstructed:
            harmless = 1.01 * CLEAR_NU**2 / nu_squared_per_intrusion(distance_km, wanted.nu_wavelength_m)
            least, state.greatest_nu = _least_clearance(
                samples, last, state.greatest_nu, direct_slope, distance_km / step_km, smaller(-intrusion, harmless)
            )
            intrusion = -least
        seen = Obstacles(
            larger(tx_slope, own.tx_slope),
            horizon.horizon * step_km if tx_slope >= own.tx_slope else own.tx_at_km,
            larger(rx_slope, own.rx_slope),
            vertex.x_km if rx_slope > own.rx_slope else own.rx_at_km,
            highest_m,
            intrusion,
        )
        write_row(view.obstacles, row, seen)

        if wanted.roughness and tx_slope >= own.tx_slope:
            surface = read_ends(surfaces, row)
            height_m = samples[unsigned(horizon.horizon)].y_m + tx_amsl_m + bend * seen.tx_at_km**2
            roughness_m[row] = height_over_surface_m(seen.tx_at_km, height_m, distance_km, surface)
            if obstructed:
                between_m = _roughness_m(view, tangent if rx_slope > own.rx_slope else top, seen, distance_km, surface)
                roughness_m[row] = larger(roughness_m[row], between_m)
    state.reached, state.top, state.tangent, state.support = reached, top, tangent, support
