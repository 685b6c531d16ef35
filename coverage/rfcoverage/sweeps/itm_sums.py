"""The mean height and the fitted line of any stretch of a receiver's profile, from running sums.

A profile's points do not fall on its ray's samples, because each path is cut into equal intervals of its own. So the
ray's sums are integrals of the straight lines between its samples, which can be read at any place. They are kept in
double precision, since a stretch is the small difference between two of them.
"""

import math
from typing import NamedTuple

import numpy as np

from rfcoverage.models.batch import BATCH, aligned_ones, whole_vectors
from rfcoverage.models.itm.fits import Fit, fit_of_sums
from rfcoverage.models.itm.profile_analysis import left_out_of_mean
from rfcoverage.runtime.compiled import Array, arrays_are_distinct, inline, kernel, unsigned
from rfcoverage.runtime.single import double, truncated
from rfcoverage.sweeps.own_samples import OwnSamples

_SAMPLE = np.dtype([("height_m", "f8"), ("rise_m", "f8"), ("total_m", "f8"), ("moment_m", "f8")])


class RunningSums(NamedTuple):
    ray: Array  # for each sample: its height, the rise to the next, and ∫ h dx and ∫ x h dx from the transmitter
    own_total_m: Array  # for each own sample: Σ h from the furthest of them, with half weight at the two ends
    own_moment_m: Array  # the same of i h


class Receiver(NamedTuple):
    row: int
    intervals: int
    first_own: int  # the first point of its profile that is its own
    samples_per_interval: float


@inline
def receiver_in(own: OwnSamples, row: int, step_km: float) -> Receiver:
    intervals = int(truncated(own.intervals[row]))
    return Receiver(row, intervals, max(intervals - own.count, 0), double(own.spacing_km[row]) / step_km)


def new_running_sums(samples: int, own_count: int) -> RunningSums:
    own = aligned_ones(2, (own_count + 1) * BATCH, np.float64)
    own[:] = 0
    return RunningSums(np.zeros(samples, _SAMPLE), *own)


@inline
def _integrals(height_m: float, rise_m: float, start: int, length: float) -> tuple[float, float]:
    """∫ h dx and ∫ x h dx along a straight piece of ground."""
    total_m = length * (height_m + rise_m * length / 2)
    return total_m, start * total_m + length**2 * (height_m / 2 + rise_m * length / 3)


@kernel
def sum_ray(sums: RunningSums, ground_m: Array, count: int) -> None:
    arrays_are_distinct()
    total_m = moment_m = 0.0
    for j in range(count - 1):
        sample, height_m = sums.ray[unsigned(j)], double(ground_m[unsigned(j)])
        rise_m = double(ground_m[unsigned(j + 1)]) - height_m
        sample.height_m, sample.total_m, sample.moment_m = height_m, total_m, moment_m
        sample.rise_m = 0.0 if math.isnan(rise_m) else rise_m  # a gap spoils only the paths that reach it
        more_total_m, more_moment_m = _integrals(height_m, rise_m, j, 1.0)
        total_m, moment_m = total_m + more_total_m, moment_m + more_moment_m


@kernel
def sum_own_samples(sums: RunningSums, own: OwnSamples, count: int, tx_ground_m: float) -> None:
    arrays_are_distinct()
    total_m, moment_m, ground_m = sums.own_total_m, sums.own_moment_m, own.samples.ground_m
    for k in range(own.count - 1, -1, -1):
        for row in range(whole_vectors(count)):
            here, before, i = unsigned(k * BATCH + row), unsigned((k + 1) * BATCH + row), double(own.intervals[row]) - k
            here_m, before_m = double(ground_m[here]), double(ground_m[before])
            before_m = before_m if i > 1 else tx_ground_m
            total_so_far_m = total_m[before] + (before_m + here_m) / 2
            moment_so_far_m = moment_m[before] + ((i - 1) * before_m + i * here_m) / 2
            total_m[here], moment_m[here] = (total_so_far_m, moment_so_far_m) if i > 0 else (0.0, 0.0)


@inline
def ray_height_m(sums: RunningSums, place: float) -> float:
    sample = sums.ray[unsigned(int(place))]
    return double(sample.height_m + (place - int(place)) * sample.rise_m)


@inline
def _ray_sums(sums: RunningSums, place: float) -> tuple[float, float]:
    j = int(place)
    sample = sums.ray[unsigned(j)]
    total_m, moment_m = _integrals(sample.height_m, sample.rise_m, j, place - j)
    return sample.total_m + total_m, sample.moment_m + moment_m


@inline
def _sums_to(sums: RunningSums, receiver: Receiver, point: int) -> tuple[float, float]:
    """Σ h and Σ i h from the transmitter to a point of a profile. The second is off by a constant."""
    place = min(point, receiver.first_own) * receiver.samples_per_interval
    intervals_per_sample = 1 / receiver.samples_per_interval
    total_m, moment_m = _ray_sums(sums, place)
    # Over straight pieces, the sum of i h exceeds its integral by a sixth of the whole rise.
    moment_m = moment_m * intervals_per_sample**2 + ray_height_m(sums, place) / 6
    own = unsigned((receiver.intervals - max(point, receiver.first_own)) * BATCH + receiver.row)
    return total_m * intervals_per_sample + sums.own_total_m[own], moment_m + sums.own_moment_m[own]


@inline
def fit_between(sums: RunningSums, receiver: Receiver, first: int, last: int) -> Fit:
    before, after = _sums_to(sums, receiver, first), _sums_to(sums, receiver, last)
    total_m = after[0] - before[0]
    return fit_of_sums(total_m, after[1] - before[1] - total_m * (first + last) / 2, first, last)


@inline
def mean_height_m(sums: RunningSums, receiver: Receiver) -> float:
    """The two ends have half the weight that the model gives them, which moves the earth's radius very little."""
    first = left_out_of_mean(receiver.intervals)
    last = receiver.intervals - first
    return (_sums_to(sums, receiver, last)[0] - _sums_to(sums, receiver, first)[0]) / (last - first)


@inline
def ray_mean_height_m(sums: RunningSums, samples: int) -> float:
    """The same for a path that ends on one of the ray's samples."""
    first = left_out_of_mean(samples)
    return double(sums.ray[samples - first].total_m - sums.ray[first].total_m) / (samples - 2 * first)


@inline
def is_whole(sums: RunningSums, receiver: Receiver) -> bool:
    """Whether its profile misses no terrain."""
    return not math.isnan(_sums_to(sums, receiver, receiver.intervals)[0])
