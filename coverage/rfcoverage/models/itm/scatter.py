"""The troposcatter line, and the distance at which it takes over from diffraction."""

import math

import numpy as np

from rfcoverage.models.itm.diffraction import natural_length_m
from rfcoverage.models.itm.parameters import (
    Line,
    Path,
    Radio,
    bend_rad,
    horizons_m,
    line_through,
    smooth_horizons_m,
    within,
)
from rfcoverage.models.tn101.attenuation import Radio as ScatterRadio
from rfcoverage.models.tn101.attenuation import scatter_without_height_gain_db
from rfcoverage.models.vector_math import exp, larger, ln, log10, smaller
from rfcoverage.runtime.compiled import inline
from rfcoverage.runtime.single import like

# Of equation 6.13, for a scattering efficiency of 1 to 5.
_OF_FOURTH_POWER = (25.0, 80.0, 177.0, 395.0, 705.0)
_OF_SQUARE = (24.0, 45.0, 68.0, 80.0, 105.0)
_LARGE_GAIN_DB = 15.0


@inline
def _of_curve(values: tuple[float, ...], curve: float) -> float:
    """Chosen by comparing, since a vector loop is slow to look a value up."""
    value = like(curve, values[0])
    for later in range(1, len(values)):
        value = values[later] if curve >= later else value
    return value


@inline
def _gain_curve_db(size: float, curve: float) -> float:
    """H_01 (equation 6.13)."""
    per_square = 1 / size**2
    return 10 * log10(1 + (_of_curve(_OF_FOURTH_POWER, curve) * per_square + _of_curve(_OF_SQUARE, curve)) * per_square)


@inline
def _one_end_gain_db(size: float, efficiency: float) -> float:
    place = within(efficiency, 1.0, 5.0) - 1
    below = smaller(np.floor(place), 3.0)
    below_db = _gain_curve_db(size, below)
    return below_db + (place - below) * (_gain_curve_db(size, below + 1) - below_db)


@inline
def _efficiency(crossing_m: float, refractivity: float) -> float:
    """η_s (equation 4.67)."""
    climate = 0.031 - 2.32e-3 * refractivity + 5.67e-6 * refractivity**2
    return crossing_m / 1755.6 * (1 + climate * exp(-(smaller(crossing_m / 8000, 1.7) ** 6)))


@inline
def _frequency_gain_db(path: Path, distance_m: float, radio: Radio) -> float:
    """H_0. NaN where both antennas are too low for it."""
    longer, shorter = (path.tx, path.rx) if path.tx.horizon_m >= path.rx.horizon_m else (path.rx, path.tx)
    angle_rad = longer.horizon_rad + shorter.horizon_rad + distance_m / path.radius_m
    r1 = 2 * radio.wave_number * angle_rad * longer.effective_height_m  # TN 9.4a
    r2 = 2 * radio.wave_number * angle_rad * shorter.effective_height_m
    if r1 < 0.2 and r2 < 0.2:
        return math.nan
    offset_m = longer.horizon_m - shorter.horizon_m
    asymmetry = (distance_m - offset_m) / (distance_m + offset_m)
    crossing_m = (distance_m**2 - offset_m**2) * angle_rad / (4 * distance_m)  # 4.66
    efficiency = _efficiency(crossing_m, path.refractivity)

    mean_db = (_one_end_gain_db(r1, efficiency) + _one_end_gain_db(r2, efficiency)) / 2  # TN 9.5
    skew = log10(larger(asymmetry, 0.1)) * log10(within(r2 / (r1 * asymmetry), 0.1, 10.0))
    skew_db = 6 * (0.6 - log10(larger(efficiency, 1.0))) * skew
    gain_db = larger(mean_db + smaller(skew_db, mean_db), 0.0)
    if efficiency >= 1:
        return gain_db
    root = math.sqrt(2)
    at_zero_db = 10 * log10(((1 + root / r1) * (1 + root / r2)) ** 2 * (r1 + r2) / (r1 + r2 + 2 * root))
    return at_zero_db + efficiency * (gain_db - at_zero_db)


@inline
def _scatter_db(path: Path, distance_m: float, gain_db: float, radio: Radio) -> float:
    """Equations 4.63, 6.8 and 6.9, which are those of Technical Note 101."""
    air = ScatterRadio(radio.frequency_mhz, path.refractivity, path.radius_m / 1000, 0.0)
    return gain_db + scatter_without_height_gain_db(distance_m / 1000, bend_rad(path, distance_m), air)


@inline
def least_scatter_distance_m(path: Path, radio: Radio) -> float:
    """Short of this, scatter never takes over."""
    beyond_m = 1.088 * natural_length_m(path, radio) * ln(radio.frequency_mhz)
    return larger(smooth_horizons_m(path), horizons_m(path) + beyond_m)


@inline
def scatter_line(path: Path, diffraction: Line, radio: Radio) -> tuple[Line, float]:
    """The line starts from the diffraction line, at d_x. That is infinite if there is no scatter."""
    near_m, far_m = horizons_m(path) + 200e3, horizons_m(path) + 400e3  # d_5 and d_6
    near_gain_db = far_gain_db = _frequency_gain_db(path, far_m, radio)
    if far_gain_db <= _LARGE_GAIN_DB:
        near_gain_db = _frequency_gain_db(path, near_m, radio)
        near_gain_db = far_gain_db if near_gain_db > _LARGE_GAIN_DB else near_gain_db
    if math.isnan(near_gain_db):
        return diffraction, math.inf
    near_db, far_db = _scatter_db(path, near_m, near_gain_db, radio), _scatter_db(path, far_m, far_gain_db, radio)
    line = line_through(near_m, near_db, far_m, far_db)
    steeper_db_per_m = diffraction.db_per_m - line.db_per_m
    crossing_m = (line.at_zero_db - diffraction.at_zero_db) / steeper_db_per_m
    from_m = larger(least_scatter_distance_m(path, radio), crossing_m)
    return Line(diffraction.at_zero_db + steeper_db_per_m * from_m, line.db_per_m), from_m
