"""The diffraction line: two knife edges, blended with a rounded earth of three radii."""

import math

from rfcoverage.models.itm.parameters import (
    Line,
    Path,
    Radio,
    Terminal,
    bend_rad,
    horizons_m,
    line_through,
    rms_roughness_m,
    roughness_share,
    smooth_horizons_m,
)
from rfcoverage.models.tn101.attenuation import distance_term_db, edge_loss_db
from rfcoverage.models.vector_math import exp, larger, ln, log10, power, smaller
from rfcoverage.runtime.compiled import inline

_STANDARD_RADIUS_M = 4 / 3 * 6370e3


@inline
def natural_length_m(path: Path, radio: Radio) -> float:
    """The scale of diffraction over this earth."""
    return power(path.radius_m**2 / radio.frequency_mhz, 1 / 3)


@inline
def _knife_edge_db(horizon_m: float, between_m: float, angle_rad: float, radio: Radio) -> float:
    """TN I.7."""
    reduced_m = horizon_m * between_m / (horizon_m + between_m)
    return edge_loss_db(angle_rad * math.sqrt(0.0795775 * radio.wave_number * reduced_m))


@inline
def _normalised(length_m: float, radius_m: float, radio: Radio) -> tuple[float, float]:
    """x and K of one arc."""
    flatness = power(_STANDARD_RADIUS_M / radius_m, 1 / 3)
    admittance = radio.admittance * flatness
    return (1.607 - admittance) * flatness**2 * radio.cube_root * length_m / 1000, admittance


@inline
def _height_term_db(x: float, admittance: float) -> float:
    """F(x, K)."""
    low_db = 17.372 * ln(larger(x, 1.0)) - 117
    if x < 200:
        log_admittance = ln(admittance)
        if admittance < 1e-5 or -x * log_admittance**3 > 5495:
            return low_db
        return 2.5e-5 * x * x / admittance + 8.686 * log_admittance - 15
    weight = 0.0134 * x * exp(-0.005 * x) if x < 2000 else 0.0
    return weight * low_db + (1 - weight) * (0.05751 * x - 4.343 * ln(x))


@inline
def _foreground(end: Terminal, radio: Radio) -> tuple[float, float]:
    """x and F of the arc from an antenna to its horizon."""
    x, admittance = _normalised(end.horizon_m, end.horizon_m**2 / (2 * end.effective_height_m), radio)
    return x, _height_term_db(x, admittance)


@inline
def _rounded_weight(path: Path, distance_m: float, radio: Radio) -> float:
    """w (ERL 3.23)."""
    masts_m2 = radio.masts.tx_m * radio.masts.rx_m
    raised_m2 = path.tx.effective_height_m * path.rx.effective_height_m - masts_m2
    heights_term = math.sqrt(1 + raised_m2 / (masts_m2 + (10.0 if path.is_from_profile else 0.0)))
    angles_term = (bend_rad(path, 0.0) * path.radius_m + horizons_m(path)) / distance_m
    roughness = smaller(radio.wave_number * path.delta_h_m * roughness_share(distance_m), 6283.2)
    return 25.1 / (25.1 + math.sqrt((heights_term + angles_term) * roughness))


@inline
def _blended_db(path: Path, distance_m: float, ends_x: float, ends_db: float, radio: Radio) -> float:
    """NaN where K passes 1.607 by so much that x is negative, as with near horizons over sea water at 20 MHz."""
    angle_rad, between_m = bend_rad(path, distance_m), distance_m - horizons_m(path)
    edges_db = _knife_edge_db(path.tx.horizon_m, between_m, angle_rad, radio)
    edges_db += _knife_edge_db(path.rx.horizon_m, between_m, angle_rad, radio)
    x = ends_x + _normalised(between_m, between_m / angle_rad, radio)[0]
    if x <= 0:
        return math.nan
    rounded_db = distance_term_db(x) - ends_db - 20  # 4.20
    return edges_db + _rounded_weight(path, distance_m, radio) * (rounded_db - edges_db)


@inline
def _clutter_db(path: Path, radio: Radio) -> float:
    """A_fo (ERL 3.38c)."""
    masts_m2 = radio.masts.tx_m * radio.masts.rx_m
    roughness_m = rms_roughness_m(path, smooth_horizons_m(path))
    return smaller(5 * log10(1 + 1e-5 * masts_m2 * radio.frequency_mhz * roughness_m), 15.0)


@inline
def diffraction_line(path: Path, radio: Radio) -> Line:
    """Through two distances well beyond the horizons."""
    unit_m = natural_length_m(path, radio)
    near_m = larger(smooth_horizons_m(path), horizons_m(path) + 5 * unit_m)  # d_3
    far_m = near_m + 10 * unit_m  # d_4
    tx_x, tx_db = _foreground(path.tx, radio)
    rx_x, rx_db = _foreground(path.rx, radio)
    near_db = _blended_db(path, near_m, tx_x + rx_x, tx_db + rx_db, radio)
    far_db = _blended_db(path, far_m, tx_x + rx_x, tx_db + rx_db, radio)
    clutter_db = _clutter_db(path, radio)
    return line_through(near_m, near_db + clutter_db, far_m, far_db + clutter_db)
