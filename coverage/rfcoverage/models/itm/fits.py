"""Straight lines through evenly spaced heights. Places are counted in intervals from the transmitter."""

from typing import NamedTuple

from rfcoverage.models.vector_math import as_float, larger
from rfcoverage.runtime.compiled import Array, inline, summing_kernel, unsigned


class Fit(NamedTuple):
    at_zero_m: float
    m_per_interval: float


@inline
def whole(place: float) -> int:
    """Round down. The model's stretches often end on a point, and rounding must not decide on which side."""
    return int(place + 1e-9)


@inline
def points_round(start: float, stop: float, intervals: int) -> tuple[int, int]:
    """The first and last points of a stretch that is widened to whole points."""
    first = whole(larger(start, 0.0))
    last = intervals - whole(larger(intervals - stop, 0.0))
    if last <= first:
        first, last = max(first - 1, 0), min(last + 1, intervals)
    return first, last


@inline
def fit_of_sums(total_m: float, moment_m: float, first: int, last: int) -> Fit:
    """Least squares, from Σ h and Σ h (i − middle). Both sums give half weight to the two ends."""
    length, middle = last - first, (first + last) / 2
    m_per_interval = 12 * moment_m / ((length * length + 2) * length)
    return Fit(total_m / length - m_per_interval * middle, m_per_interval)


@summing_kernel
def fit_points(heights_m: Array, first: int, last: int) -> Fit:
    length, middle = last - first, (first + last) / 2
    total_m = (heights_m[first] + heights_m[last]) / 2
    moment_m = (heights_m[last] - heights_m[first]) * length / 4
    for i in range(first + 1, last):
        total_m += heights_m[unsigned(i)]
        moment_m += heights_m[unsigned(i)] * (as_float(i) - middle)
    return fit_of_sums(total_m, moment_m, first, last)
