"""From the reference attenuation to its quantiles over time, locations and situations (section 5)."""

import math
from typing import NamedTuple

from rfcoverage.models.itm.parameters import Path, Radio, roughness_share, smooth_horizon_m
from rfcoverage.models.normal import location_deviations
from rfcoverage.models.vector_math import exp, power
from rfcoverage.runtime.compiled import inline

SINGLE_MESSAGE, ACCIDENTAL, MOBILE, BROADCAST = range(4)


class Curve(NamedTuple):
    """Against the effective distance (TN III.69 and III.70)."""

    far_db: float
    hump_db: float
    rise_km: float
    hump_km: float
    hump_width_km: float


# For each climate in turn: the median V_med, and the deviations of time below and above it.
_MEDIAN = (
    Curve(-9.67, 12.7, 144.9, 190.3, 133.8),
    Curve(-0.62, 9.19, 228.9, 205.2, 143.6),
    Curve(1.26, 15.5, 262.6, 185.2, 99.8),
    Curve(-9.21, 9.05, 84.1, 101.1, 98.6),
    Curve(-0.62, 9.19, 228.9, 205.2, 143.6),
    Curve(-0.39, 2.86, 141.7, 315.9, 167.4),
    Curve(3.15, 857.9, 2222.0, 164.8, 116.3),
)
_FADING = (
    Curve(2.13, 159.5, 762.2, 123.6, 94.5),
    Curve(2.66, 7.67, 100.4, 172.5, 136.4),
    Curve(6.11, 6.65, 138.2, 242.2, 178.6),
    Curve(1.98, 13.11, 139.1, 132.7, 193.5),
    Curve(2.68, 7.16, 93.7, 186.8, 133.5),
    Curve(6.86, 10.38, 187.8, 169.6, 108.9),
    Curve(8.51, 169.8, 609.8, 119.9, 106.6),
)
_ENHANCEMENT = (
    Curve(2.11, 102.3, 636.9, 134.8, 95.6),
    Curve(6.87, 15.53, 138.7, 143.7, 98.6),
    Curve(10.08, 9.6, 165.3, 225.7, 129.7),
    Curve(3.68, 159.3, 464.4, 93.1, 94.2),
    Curve(4.75, 8.12, 93.2, 135.9, 113.4),
    Curve(8.58, 13.97, 216.0, 152.0, 122.7),
    Curve(8.43, 8.19, 136.2, 188.5, 122.9),
)
# C_D and z_D (Table 5.1).
_DUCTING = ((1.224, 1.282), (0.801, 2.161), (1.38, 1.282), (1.0, 20.0), (1.224, 1.282), (1.518, 1.282), (1.518, 1.282))
# The factor g(f), for the climates that have one, by their places above.
_FADING_FACTOR = {4: (0.92, 0.25, 1.77)}
_ENHANCEMENT_FACTOR = {1: (0.93, 0.31, 2.0), 3: (0.93, 0.19, 1.79), 4: (0.93, 0.31, 2.0)}


class Deviates(NamedTuple):
    """Standard normal deviates. A positive one is a stronger field, exceeded more rarely."""

    time: float
    locations: float
    situations: float


class Variability(NamedTuple):
    mode: int
    has_locations: bool
    has_situations: bool
    deviates: Deviates
    median: Curve
    over_time: Curve  # σ_T on the side of the median that was asked for


def _time_curve(climate: int, deviate: float, wave_number: float) -> Curve:
    curves, factors = (_FADING, _FADING_FACTOR) if deviate < 0 else (_ENHANCEMENT, _ENHANCEMENT_FACTOR)
    level, hump, sharpness = factors.get(climate, (1.0, 0.0, 0.0))
    factor = level + hump / (1 + (sharpness * math.log(0.133 * wave_number)) ** 2)
    ducting, from_deviate = _DUCTING[climate]
    if deviate > from_deviate:
        factor *= ducting + (1 - ducting) * from_deviate / deviate
    curve = curves[climate]
    return curve._replace(far_db=factor * curve.far_db, hump_db=factor * curve.hump_db)


def variability_for(climate: int, mdvar: int, percents: tuple[float, float, float], wave_number: float) -> Variability:
    """`climate` counts from 0. The percentages are of time, locations and situations; some modes merge them."""
    left_out, mode = divmod(mdvar, 10)
    time, locations, situations = (-location_deviations(percent) for percent in percents)
    if mode == SINGLE_MESSAGE:
        time = situations
    if mode != BROADCAST:
        locations = time if mode == MOBILE else situations
    deviates = Deviates(time, locations, situations)
    over_time = _time_curve(climate, time, wave_number)
    return Variability(mode, left_out in (0, 2), left_out < 2, deviates, _MEDIAN[climate], over_time)


class Spreads(NamedTuple):
    median_shift_db: float  # V_med
    time_deviation_db: float  # σ_T
    location_deviation_db: float  # σ_L
    situation_deviation_db: float  # σ_S


@inline
def _on_curve_db(curve: Curve, distance_km: float) -> float:
    hump_db = curve.hump_db / (1 + ((distance_km - curve.hump_km) / curve.hump_width_km) ** 2)
    return (curve.far_db + hump_db) * distance_km**2 / (curve.rise_km**2 + distance_km**2)


@inline
def _effective_distance_km(path: Path, radio: Radio) -> float:
    """Equation 5.3."""
    reach_m = smooth_horizon_m(path.tx.effective_height_m, 9e6) + smooth_horizon_m(path.rx.effective_height_m, 9e6)
    reach_m += power(575.7e12 / radio.wave_number, 1 / 3)
    return 130 * path.distance_m / reach_m if path.distance_m < reach_m else 130 + (path.distance_m - reach_m) / 1000


@inline
def spreads_of(path: Path, radio: Radio, variability: Variability) -> Spreads:
    distance_km = _effective_distance_km(path, radio)
    roughness = radio.wave_number * path.delta_h_m * roughness_share(path.distance_m)
    locations_db = 10 * roughness / (roughness + 13) if variability.has_locations else 0.0  # 5.9
    situations_db = 5 + 3 * exp(-distance_km / 100) if variability.has_situations else 0.0  # 5.10
    return Spreads(
        _on_curve_db(variability.median, distance_km),
        _on_curve_db(variability.over_time, distance_km),
        locations_db,
        situations_db,
    )


@inline
def quantile_db(reference_db: float, spreads: Spreads, mode: int, deviates: Deviates) -> float:
    """The attenuation below free space."""
    time_db = spreads.time_deviation_db * deviates.time  # Y_T
    locations_db = spreads.location_deviation_db * deviates.locations  # Y_L
    square = deviates.situations**2
    variance = spreads.situation_deviation_db**2 + time_db**2 / (7.8 + square) + locations_db**2 / (24 + square)  # 5.11
    if mode == SINGLE_MESSAGE:
        gain_db = 0.0
        variance += spreads.time_deviation_db**2 + spreads.location_deviation_db**2
    elif mode == ACCIDENTAL:
        gain_db = time_db
        variance += spreads.location_deviation_db**2
    elif mode == MOBILE:
        gain_db = math.sqrt(spreads.time_deviation_db**2 + spreads.location_deviation_db**2) * deviates.time
    else:
        gain_db = time_db + locations_db
    raw_db = reference_db - spreads.median_shift_db - gain_db - math.sqrt(variance) * deviates.situations
    return raw_db if raw_db >= 0 else raw_db * (29 - raw_db) / (29 - 10 * raw_db)  # 5.2
