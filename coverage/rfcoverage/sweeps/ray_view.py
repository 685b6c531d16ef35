"""What the samples of a ray add to a receiver's obstacles, at a cost that does not grow with the ray's length.

A view is the ray's heights y over one curved earth, measured from the tangent plane at the transmitting antenna, so
that every radio ray is a straight line. Receivers come in order of distance. The transmitter's horizon is then a
running maximum, and the receiver's horizon is a tangent to the upper convex hull of the samples so far.
"""

from typing import Any, NamedTuple

import numpy as np

from rfcoverage.models.batch import BATCH, new_table, row_reader, whole_vectors, write_row
from rfcoverage.models.diffraction import CLEAR_NU, nu_squared_per_intrusion
from rfcoverage.models.geometry import LOWEST, Ends, height_over_surface_m
from rfcoverage.models.obstacles import Obstacles
from rfcoverage.models.vector_math import as_float, larger, smaller
from rfcoverage.runtime.compiled import Array, arrays_are_distinct, inline, kernel, unsigned
from rfcoverage.runtime.single import double

LOOK_AHEAD = 4  # a ray is sampled this far beyond what its receivers use
_DOUBLINGS_BACK = 7
_PADDING = 2**_DOUBLINGS_BACK  # places before the first sample, which lie far below all others
_VERTEX = np.dtype([("x_km", "f8"), ("y_m", "f8"), ("slope", "f8"), ("sample", "i8")])  # slope of the edge into it
_STATE = np.dtype(
    [("bend", "f8"), ("tx_amsl_m", "f8"), ("step_km", "f8"), ("nu_tolerance", "f8")]
    + [(name, "i8") for name in ("pushed", "top", "tangent", "support", "greatest_nu")]
)
_CORNER_SLOPE = 1e-3  # m/km: a smaller change of slope is rounding on a plane
# The search passes over samples that cannot improve ν² by more than this factor. What it finds then depends a little on
# the receiver before, so where that is a matter of chance it passes over none.
_NU_TOLERANCE = 0.96

read_obstacles = row_reader(Obstacles)


class View(NamedTuple):
    padded_y_m: Array
    horizon_slopes: Array  # for each sample: the transmitter's horizon among the samples so far
    horizons: Array
    is_crest: Array
    crests: Array  # the samples that may lie on the hull
    corner: Array  # for a vertex's sample: the last vertex before it that is also a corner of the unbent terrain
    hull: Array
    state: Array
    obstacles: Array  # a table, for the batch of receivers in hand
    sights: Array  # another
    places: Array  # a table of the receivers' own, in double precision
    vertices: Array  # for each receiver: the samples of its tangent and of the hull's last vertex


class _Sights(NamedTuple):
    """What a receiver sees of the ray."""

    horizon_slope: float  # the transmitter's
    horizon_km: float
    tangent_km: float
    tangent_y_m: float
    highest_m: float


class _Place(NamedTuple):
    x_km: float
    y_m: float
    slope: float  # of the direct ray


class Receivers(NamedTuple):
    """A batch of receivers, as a view needs them."""

    count: int  # type: ignore[assignment]
    distance_km: Array
    amsl_m: Array
    last_sample: Array  # the ray's samples 1 to this are part of the receiver's profile


_read_sights, _read_place = row_reader(_Sights), row_reader(_Place)


def new_view(samples: int, is_sparse: bool) -> View:
    state = np.zeros(1, _STATE)
    state["nu_tolerance"] = 1.0 if is_sparse else _NU_TOLERANCE
    padded_y_m = np.full(_PADDING + samples + 1 + LOOK_AHEAD, LOWEST)
    arrays = (np.zeros(samples + 1, dtype) for dtype in (float, np.int64, np.uint8, np.int64, np.int64, _VERTEX))
    return View(
        padded_y_m,
        *arrays,
        state,
        new_table(Obstacles, np.float32),
        new_table(_Sights, np.float32),
        new_table(_Place),
        np.zeros((2, BATCH), np.int64),
    )  # type: ignore[call-arg]


@inline
def _is_crest(y_m: Array, at: int) -> bool:
    """Whether a sample lies above every chord between some samples behind it and some ahead."""
    here_m = y_m[at]
    ahead = larger(
        y_m[at + 1] - here_m, larger((y_m[at + 2] - here_m) / 2, (y_m[at + LOOK_AHEAD] - here_m) / LOOK_AHEAD)
    )
    behind = here_m - y_m[at - 1]
    for doubling in range(1, _DOUBLINGS_BACK + 1):
        behind = smaller(behind, (here_m - y_m[at - (1 << doubling)]) / (1 << doubling))
    return not ahead >= behind


@kernel
def begin_ray(view: View, heights_m: Array, count: int, step_km: float, tx_amsl_m: float, bend: float) -> None:
    """A sample under a chord between two others is not on the hull. Dropping those here, in a vector loop, spares most
    of the unpredictable branches of building it."""
    arrays_are_distinct()
    state, padded_m = view.state[0], view.padded_y_m
    state.bend, state.tx_amsl_m, state.step_km = bend, tx_amsl_m, step_km
    state.pushed, state.top, state.tangent, state.support, state.greatest_nu = 0, -1, 0, 0, 1
    for i in range(count - 1):
        x_km = as_float(i + 1) * step_km
        padded_m[_PADDING + i + 1] = y_m = double(heights_m[i + 1]) - tx_amsl_m - bend * x_km**2
        view.horizon_slopes[i + 1] = y_m / x_km
    for j in range(count):
        view.is_crest[j] = (j <= LOOK_AHEAD) | (j >= count - LOOK_AHEAD) | _is_crest(padded_m, _PADDING + j)
    horizon_slope, horizon, crests = LOWEST, 1, 0
    for j in range(1, count):
        slope = view.horizon_slopes[unsigned(j)]
        view.horizons[unsigned(j)] = horizon = j if slope > horizon_slope else horizon
        view.horizon_slopes[unsigned(j)] = horizon_slope = larger(slope, horizon_slope)
        view.crests[unsigned(crests)] = j
        crests += view.is_crest[unsigned(j)]
    view.crests[crests] = count


@inline
def _sample_y_m(view: View, sample: int) -> float:
    return view.padded_y_m[unsigned(_PADDING + sample)]


@inline
def _is_above_edge(vertex: Any, x_km: float, y_m: float) -> bool:
    """Whether a point lies above the line of the edge into this vertex."""
    return y_m - vertex.y_m > vertex.slope * (x_km - vertex.x_km)


@inline
def _push(view: View, top: int, sample: int, step_km: float, bend: float) -> int:
    """Add a sample to the hull, and return the new top."""
    hull, x_km, y_m, slope, corner = view.hull, sample * step_km, _sample_y_m(view, sample), -LOWEST, 0
    if top >= 0:
        while _is_above_edge(hull[unsigned(top)], x_km, y_m):
            top -= 1
        last = hull[unsigned(top)]
        slope = (y_m - last.y_m) / (x_km - last.x_km)
        turn = last.slope - slope - bend * (x_km - hull[unsigned(max(top - 1, 0))].x_km)
        corner = last.sample if turn > _CORNER_SLOPE else view.corner[unsigned(last.sample)]
    new = hull[unsigned(top + 1)]
    new.x_km, new.y_m, new.slope, new.sample = x_km, y_m, slope, sample
    view.corner[unsigned(sample)] = corner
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
def _clearance(view: View, j: int, direct_slope: float, distance_steps: float) -> float:
    """Minus the intrusion of the horizon among samples 1 to j."""
    horizon = view.horizons[unsigned(j)]
    return (direct_slope - view.horizon_slopes[unsigned(j)]) ** 2 * horizon / (distance_steps - horizon)


@inline
def _least_clearance(
    view: View, last: int, start: int, direct_slope: float, distance_steps: float, least: float, tolerance: float
) -> tuple[float, int]:
    """Search a clear path for its greatest ν, which need not lie on the hull.

    A sample that an earlier one hides from the transmitter has the smaller ν, so only horizons count. Going back, the
    horizon only falls, which bounds how far back a better sample must be.
    """
    best = min(start, last)
    here = _clearance(view, best, direct_slope, distance_steps)
    for direction in (1, -1):
        while 1 <= best + direction <= last:
            there = _clearance(view, best + direction, direct_slope, distance_steps)
            if not there < here:
                break
            best, here = best + direction, there
    least, j = smaller(least, here), last
    while j >= 1:
        here = _clearance(view, j, direct_slope, distance_steps)
        if here < least:
            least, best = here, j
        target, gap = least * tolerance, direct_slope - view.horizon_slopes[unsigned(j)]
        j = min(view.horizons[unsigned(j)] - 1, int(distance_steps * target / (target + gap**2)))
    return least, best


@inline
def _y_m(view: View, distance_km: float, amsl_m: float) -> float:
    return amsl_m - view.state[0].tx_amsl_m - view.state[0].bend * distance_km**2


@inline
def _place_receivers(view: View, receivers: Receivers) -> None:
    """Ahead of the walk, so that none of its branches waits for this arithmetic."""
    for row in range(whole_vectors(receivers.count)):
        distance_km = double(receivers.distance_km[row])
        y_m = _y_m(view, distance_km, double(receivers.amsl_m[row]))
        write_row(view.places, row, _Place(distance_km, y_m, y_m / distance_km))


@kernel
def _walk_hull(view: View, receivers: Receivers, find_highest: bool) -> None:
    """The part that cannot run in a vector loop, kept as short as it can be."""
    arrays_are_distinct()
    state, hull = view.state[0], view.hull
    pushed, top, tangent, support = state.pushed, state.top, state.tangent, state.support
    for row in range(receivers.count):
        last = receivers.last_sample[row]
        if last < 1:
            write_row(view.sights, row, _Sights(LOWEST, 0.0, 0.0, LOWEST, LOWEST))
            continue
        while view.crests[unsigned(pushed)] <= last:
            top, pushed = _push(view, top, view.crests[unsigned(pushed)], state.step_km, state.bend), pushed + 1
        (distance_km, y_m, slope), highest_m = _read_place(view.places, row), LOWEST
        tangent = _walk_to_tangent(hull, top, tangent, distance_km, y_m)
        if find_highest:
            support = _walk_to_support(hull, top, support, slope)
            highest_m = hull[unsigned(support)].y_m - slope * hull[unsigned(support)].x_km
        horizon_slope, horizon_km = view.horizon_slopes[unsigned(last)], view.horizons[unsigned(last)] * state.step_km
        vertex = hull[unsigned(tangent)]
        write_row(view.sights, row, _Sights(horizon_slope, horizon_km, vertex.x_km, vertex.y_m, highest_m))
        view.vertices[0, row], view.vertices[1, row] = vertex.sample, hull[unsigned(top)].sample
    state.pushed, state.top, state.tangent, state.support = pushed, top, tangent, support


@kernel
def add_ray_obstacles(view: View, receivers: Receivers, find_highest: bool) -> None:
    """Merge the ray's samples into the view's table, which holds the obstacles of each receiver's own samples."""
    arrays_are_distinct()
    _place_receivers(view, receivers)
    _walk_hull(view, receivers, find_highest)
    for row in range(whole_vectors(receivers.count)):
        distance_km, own, ray = (
            receivers.distance_km[row],
            read_obstacles(view.obstacles, row),
            _read_sights(view.sights, row),
        )
        direct_slope = _y_m(view, distance_km, receivers.amsl_m[row]) / distance_km
        tx_slope = ray.horizon_slope - direct_slope
        rx_slope = (ray.tangent_y_m - direct_slope * ray.tangent_km) / (distance_km - ray.tangent_km)
        merged = Obstacles(
            larger(tx_slope, own.tx_slope),
            ray.horizon_km if tx_slope >= own.tx_slope else own.tx_at_km,
            larger(rx_slope, own.rx_slope),
            ray.tangent_km if rx_slope > own.rx_slope else own.rx_at_km,
            larger(ray.highest_m, own.highest_m),
            own.intrusion,
        )
        write_row(view.obstacles, row, merged)


@kernel
def add_ray_intrusion(view: View, receivers: Receivers, wavelength_m: float) -> None:
    """Complete the greatest ν of the paths that are clear."""
    state = view.state[0]
    for row in range(receivers.count):
        seen, last = read_obstacles(view.obstacles, row), receivers.last_sample[row]
        if seen.tx_slope < 0 and last >= 1:
            distance_km, _, direct_slope = _read_place(view.places, row)
            harmless = 1.01 * CLEAR_NU**2 / nu_squared_per_intrusion(distance_km, wavelength_m)
            steps = distance_km / state.step_km
            least = smaller(-double(seen.intrusion), harmless)
            least, state.greatest_nu = _least_clearance(
                view, last, state.greatest_nu, direct_slope, steps, least, state.nu_tolerance
            )
            write_row(view.obstacles, row, Obstacles(*seen[:-1], -least))


read_ends = row_reader(Ends)


@kernel
def find_ray_roughness(view: View, receivers: Receivers, surfaces: Array, roughness_m: Array) -> None:
    """Equation 96 over the ray's samples. The horizons are vertices, so the maximum is one of them or a corner."""
    arrays_are_distinct()
    state = view.state[0]
    for row in range(receivers.count):
        seen, ray, highest_m = read_obstacles(view.obstacles, row), _read_sights(view.sights, row), LOWEST
        if seen.tx_at_km == ray.horizon_km:
            first = view.horizons[unsigned(receivers.last_sample[row])]
            j = view.vertices[int(seen.rx_at_km != ray.tangent_km), row] if seen.tx_slope > 0 else first
            while True:
                at_km = max(j, first) * state.step_km
                height_m = _sample_y_m(view, max(j, first)) + state.tx_amsl_m + state.bend * at_km**2
                over_m = height_over_surface_m(at_km, height_m, receivers.distance_km[row], read_ends(surfaces, row))
                highest_m = larger(highest_m, over_m)
                if j <= first:
                    break
                j = view.corner[unsigned(j)]
        roughness_m[row] = highest_m
