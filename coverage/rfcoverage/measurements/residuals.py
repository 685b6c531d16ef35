"""Statistics of measured minus predicted levels, where some readings say only that the signal was under a limit.

Dropping those would leave just the lucky readings of weak signals, and keeping them would count noise as signal.
They are censored instead.
"""

import math
from itertools import pairwise
from typing import TypedDict

import numpy as np

from rfcoverage.measurements.censored import Residuals, mean_and_deviation
from rfcoverage.measurements.samples import Samples
from rfcoverage.runtime.compiled import Array

CLEAR_OF_FLOOR_DB = 10.0  # from here up, noise adds under 0.5 dB to a reading
_DISTANCE_EDGES_KM = (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 3000)
_OUTLIER_DEVIATIONS, _LEAST_OUTLIER_DB = 4.0, 20.0
_DEVIATIONS_PER_MEDIAN = 1.4826  # of the distances from the middle of a normal distribution


class Statistics(TypedDict):
    """Of one group of samples. The figures are None if too little was heard to tell."""

    by: str
    group: str
    samples: int
    near_noise_floor: int
    bias_db: float | None
    deviation_db: float | None
    rmse_db: float | None
    model: str


def statistics(by: str, group: str, residuals: Residuals, model: str) -> Statistics:
    is_known = not np.isnan(residuals.value_db).any()
    bias_db, deviation_db = mean_and_deviation(residuals) if is_known else (math.nan, math.nan)
    is_known = not math.isnan(bias_db)
    return Statistics(
        by=by,
        group=group,
        samples=len(residuals.censored),
        near_noise_floor=int(residuals.censored.sum()),
        bias_db=bias_db if is_known else None,
        deviation_db=deviation_db if is_known else None,
        rmse_db=math.hypot(bias_db, deviation_db) if is_known else None,
        model=model,
    )


def grouped_statistics(samples: Samples, residuals: Residuals, model: str, site_names: list[str]) -> list[Statistics]:
    """`site_names` is empty for the log of one transmitter."""
    codes, distance_km = samples.clutter_code, samples.distance_km
    groups = [("all", "all", np.ones(len(codes), bool))]
    groups += [("site", site_names[site], samples.site == site) for site in np.unique(samples.site) if site_names]
    for near, far in pairwise(_DISTANCE_EDGES_KM):
        groups.append(("distance", f"{near} to {far} km", (distance_km >= near) & (distance_km < far)))
    for code in np.unique(codes) if (codes >= 0).any() else ():
        groups.append(("clutter", f"class {code}" if code >= 0 else "no class", codes == code))
    return [statistics(by, name, residuals.take(at), model) for by, name, at in groups if at.any()]


def apparent_floor(levels_db: Array) -> float | None:
    """Signals thin out toward the weak end. Readings that pile up there are the receiver's own."""
    least, low = levels_db.min(), np.percentile(levels_db, 1)
    if max(5, 0.02 * len(levels_db)) <= np.count_nonzero(levels_db == least):
        return float(least)
    bottom, above = levels_db[levels_db < low + 5], np.count_nonzero((levels_db >= low + 5) & (levels_db < low + 10))
    piled = len(bottom) >= max(10, 0.03 * len(levels_db), above + 2 * math.sqrt(above))
    # Chance makes a slight pile in a short log. That counts only if it also stands out from an even spread.
    is_slight = len(bottom) < above + 2 * math.sqrt(len(bottom) + above)
    if_even = len(levels_db) * 5 / max(np.ptp(levels_db), 5)
    is_chance = is_slight and len(bottom) < if_even + 2 * math.sqrt(if_even)
    return float(np.median(bottom)) if piled and not is_chance else None


def residuals_of(samples: Samples, clear_db: float) -> Residuals:
    """A level under `clear_db` counts as at most that."""
    censored = ~(samples.measured_db > clear_db)
    return Residuals(np.where(censored, clear_db, samples.measured_db) - samples.predicted_db, censored)


def gross_outliers(residuals: Residuals) -> Array:
    """By the median, which they cannot sway. A silent place is one too, if it should have been loud."""
    heard_db = residuals.value_db[~residuals.censored]
    middle_db = np.median(heard_db)
    deviation_db = _DEVIATIONS_PER_MEDIAN * np.median(np.abs(heard_db - middle_db))
    limit_db = max(_OUTLIER_DEVIATIONS * deviation_db, _LEAST_OUTLIER_DB)
    above_db = residuals.value_db - middle_db
    return np.asarray((above_db < -limit_db) | (above_db > limit_db) & ~residuals.censored)
