"""The power sum of independent log-normal fields, two at a time.

S. C. Schwartz and Y. S. Yeh, "On the distribution function and moments of power sums with log-normal components",
Bell System Technical Journal 61(7), 1982. With w the weaker field minus the stronger, the sum is the stronger plus
g(w) = 10 log(1 + 10^(w/10)), and the moments of g are tabulated by quadrature.
"""

import math
from functools import cache

import numpy as np

from rfcoverage.models.vector_math import exp10, larger, log10, smaller
from rfcoverage.runtime.compiled import Array, entry_kernel, inline

_STEP_DB = 0.25
_WIDEST_GAP_DB = 120.0
_MOST_SIGMA_DB = 80.0


@cache
def moment_table() -> Array:
    """By the gap between the means and the deviation of w: the mean of g, its variance, and the mean of its slope."""
    gap_db, sigma_db = (np.arange(0, most + 2 * _STEP_DB, _STEP_DB) for most in (_WIDEST_GAP_DB, _MOST_SIGMA_DB))
    deviations = np.linspace(-6, 6, 97)
    weights = np.exp(-(deviations**2) / 2)
    weights /= weights.sum()
    table = np.empty((len(gap_db), len(sigma_db), 3))
    for row, gap in zip(table, gap_db, strict=True):
        ratio = np.exp((sigma_db[:, None] * deviations - gap) * (math.log(10) / 10))
        rise_db = 10 * np.log10(1 + ratio)
        row[:, 0] = rise_db @ weights
        row[:, 1] = rise_db**2 @ weights - row[:, 0] ** 2
        row[:, 2] = ratio / (1 + ratio) @ weights
    return table


NO_TABLE = np.empty((0, 0, 3))  # will do while nothing varies


@inline
def _moment(table: Array, gap_db: float, sigma_db: float, which: int) -> float:
    x, y = smaller(gap_db, _WIDEST_GAP_DB) / _STEP_DB, smaller(sigma_db, _MOST_SIGMA_DB) / _STEP_DB
    i, j = int(x), int(y)
    near = table[i, j, which] + (y - j) * (table[i, j + 1, which] - table[i, j, which])
    far = table[i + 1, j, which] + (y - j) * (table[i + 1, j + 1, which] - table[i + 1, j, which])
    return near + (x - i) * (far - near)


@inline
def power_sum(table: Array, a_db: float, a_variance: float, b_db: float, b_variance: float) -> tuple[float, float]:
    """The mean and variance of the sum, in dB."""
    stronger_db, gap_db = larger(a_db, b_db), abs(a_db - b_db)
    if a_variance + b_variance == 0:
        return stronger_db + 10 * log10(1 + exp10(-gap_db / 10)), 0.0
    sigma_db, variance = math.sqrt(a_variance + b_variance), a_variance if a_db > b_db else b_variance
    variance += _moment(table, gap_db, sigma_db, 1) - 2 * variance * _moment(table, gap_db, sigma_db, 2)
    return stronger_db + _moment(table, gap_db, sigma_db, 0), larger(variance, 0.0)


@entry_kernel
def add_field(table: Array, sum_db: Array, sum_variance: Array, field_db: Array, variance: Array) -> None:
    """In place, over flat arrays. A field of −∞ adds nothing, and one of NaN makes the sum unknown."""
    for i in range(len(sum_db)):
        if math.isnan(field_db[i] + sum_db[i]):
            sum_db[i] = math.nan
        elif field_db[i] > -math.inf:
            sum_db[i], sum_variance[i] = power_sum(table, sum_db[i], sum_variance[i], field_db[i], variance[i])


@entry_kernel
def _probabilities(excess_db: Array, sigma_db: Array, out: Array) -> None:
    for i in range(len(out)):
        spread_db = larger(np.float64(sigma_db[i]), 1e-9)  # erfc has no version in single precision
        out[i] = math.erfc(-excess_db[i] / (math.sqrt(2) * spread_db)) / 2


def probability_above_zero(excess_db: Array, sigma_db: Array) -> Array:
    _probabilities(excess_db, sigma_db, out := np.empty_like(excess_db))
    return out
