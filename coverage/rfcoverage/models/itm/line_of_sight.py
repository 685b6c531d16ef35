"""Short of the smooth earth's horizon: a curve through two-ray values that meets the diffraction line."""

import math

from rfcoverage.models.itm.parameters import (
    Line,
    Path,
    Radio,
    horizons_m,
    on_line_db,
    rms_roughness_m,
    smooth_horizons_m,
)
from rfcoverage.models.itm.trigonometry import cosine_and_sine
from rfcoverage.models.vector_math import exp, larger, ln, log10, smaller
from rfcoverage.runtime.compiled import inline


@inline
def _reflection(path: Path, distance_m: float, radio: Radio) -> tuple[float, float]:
    """The real and imaginary parts of R_e."""
    heights_m = path.tx.effective_height_m + path.rx.effective_height_m
    sine = heights_m / math.sqrt(distance_m**2 + heights_m**2)  # 4.46
    scattered = exp(-smaller(radio.wave_number * rms_roughness_m(path, distance_m) * sine, 10.0))
    scale = scattered / ((sine + radio.resistance) ** 2 + radio.reactance**2)  # 4.47
    real = scale * (sine**2 - (radio.resistance**2 + radio.reactance**2))
    imaginary = scale * -2 * sine * radio.reactance
    reflected = real**2 + imaginary**2
    raised = math.sqrt(sine / reflected) if reflected < larger(0.25, sine) else 1.0  # 4.48
    return raised * real, raised * imaginary


@inline
def _two_rays_db(path: Path, distance_m: float, radio: Radio) -> float:
    real, imaginary = _reflection(path, distance_m, radio)
    phase_rad = 2 * radio.wave_number * path.tx.effective_height_m * path.rx.effective_height_m / distance_m  # 4.49
    if phase_rad > math.pi / 2:
        phase_rad = math.pi - (math.pi / 2) ** 2 / phase_rad  # 4.50
    cosine, sine = cosine_and_sine(phase_rad)
    return -10 * log10((cosine + real) ** 2 + (imaginary - sine) ** 2)


@inline
def _anchor_db(path: Path, distance_m: float, diffraction: Line, radio: Radio) -> float:
    """A_los: the rougher the ground, the nearer to the diffraction line."""
    weight = 1 / (1 + radio.frequency_mhz * path.delta_h_m / larger(smooth_horizons_m(path), 10e3))
    return weight * _two_rays_db(path, distance_m, radio) + (1 - weight) * on_line_db(diffraction, distance_m)


@inline
def _anchors_m(path: Path, diffraction: Line, radio: Radio) -> tuple[float, float]:
    """d_0 and d_1 (ERL 3.16)."""
    near_m = 0.04 * radio.frequency_mhz * path.tx.effective_height_m * path.rx.effective_height_m
    if diffraction.at_zero_db < 0:
        return near_m, larger(-diffraction.at_zero_db / diffraction.db_per_m, horizons_m(path) / 4)
    near_m = smaller(near_m, horizons_m(path) / 2)
    return near_m, near_m + (horizons_m(path) - near_m) / 4


@inline
def _coefficients(path: Path, diffraction: Line, radio: Radio) -> tuple[float, float]:
    """K_1, for each metre, and K_2, of the logarithm. Neither is negative."""
    near_m, middle_m = _anchors_m(path, diffraction, radio)
    far_m = smooth_horizons_m(path)
    middle_db, far_db = _anchor_db(path, middle_m, diffraction, radio), on_line_db(diffraction, far_m)
    if near_m < middle_m:
        near_db, span_m = _anchor_db(path, near_m, diffraction, radio), far_m - near_m
        rise_db, log_span = far_db - near_db, ln(far_m / near_m)
        share = (middle_m - near_m) / span_m
        bulge = ln(middle_m / near_m) - share * log_span
        log_db = larger((middle_db - near_db - share * rise_db) / bulge, 0.0)  # ERL 3.20
        if diffraction.at_zero_db > 0 or log_db > 0:
            db_per_m = (rise_db - log_db * log_span) / span_m  # ERL 3.21
            if db_per_m >= 0:
                return db_per_m, log_db
            return (0.0, rise_db / log_span) if rise_db > 0 else (diffraction.db_per_m, 0.0)
    return ((far_db - middle_db) / (far_m - middle_m) if far_db > middle_db else diffraction.db_per_m), 0.0


@inline
def line_of_sight_db(path: Path, diffraction: Line, radio: Radio) -> float:
    """ERL 3.19."""
    db_per_m, log_db = _coefficients(path, diffraction, radio)
    far_m = smooth_horizons_m(path)
    short_db = db_per_m * (far_m - path.distance_m) + log_db * ln(far_m / path.distance_m)
    return on_line_db(diffraction, far_m) - short_db
