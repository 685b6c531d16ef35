"""What the terrain comes down to, and how it is estimated where there is no profile. Lengths are in metres."""

import math
from typing import NamedTuple

from rfcoverage.models.geometry import Ends
from rfcoverage.models.vector_math import exp, larger, smaller
from rfcoverage.runtime.compiled import entry_kernel, inline


class Radio(NamedTuple):
    """What all paths of a prediction share."""

    frequency_mhz: float
    cube_root: float  # of that
    wave_number: float  # k, per metre
    resistance: float  # the real part of Z_g
    reactance: float  # its imaginary part
    admittance: float  # K of the standard earth
    masts: Ends  # h_g
    n0: float
    delta_h_m: float  # NaN if it is to come from the profile


class Terminal(NamedTuple):
    effective_height_m: float  # h_e
    horizon_m: float  # d_L
    horizon_rad: float  # θ_e


class Path(NamedTuple):
    distance_m: float
    refractivity: float  # N_s
    radius_m: float  # 1 / γ_e
    delta_h_m: float
    tx: Terminal
    rx: Terminal
    is_from_profile: bool


@inline
def effective_radius_m(refractivity: float) -> float:
    """TN 4.4, as this model rounds it."""
    return 1 / (157e-9 * (1 - 0.04665 * exp(refractivity / 179.3)))


@inline
def roughness_share(distance_m: float) -> float:
    """Δh(d) / Δh (ERL 3)."""
    return 1 - 0.8 * exp(-distance_m / 50e3)


@inline
def smooth_horizon_m(height_m: float, radius_m: float) -> float:
    return math.sqrt(2 * height_m * radius_m)


@inline
def typical_terminal(height_m: float, delta_h_m: float, radius_m: float) -> Terminal:
    """From its effective height."""
    smooth_m = smooth_horizon_m(height_m, radius_m)
    horizon_m = smooth_m * exp(-0.07 * math.sqrt(delta_h_m / larger(height_m, 5.0)))  # 3.3
    horizon_rad = (0.65 * delta_h_m * (smooth_m / horizon_m - 1) - 2 * height_m) / smooth_m  # 3.4
    return Terminal(height_m, horizon_m, horizon_rad)


def sited_height_m(mast_m: float, siting: str, delta_h_m: float) -> float:
    """Equation 3.2."""
    if siting == "random":
        return mast_m
    gain_m = (4.0 if siting == "careful" else 9.0) * math.sin(math.pi / 2 * min(mast_m / 5, 1))
    return mast_m + (1 + gain_m) * math.exp(-min(2 * mast_m / max(delta_h_m, 1e-3), 20))


@entry_kernel
def typical_path(distance_m: float, effective_heights: Ends, radio: Radio) -> Path:
    """The area mode."""
    radius_m = effective_radius_m(radio.n0)
    tx = typical_terminal(effective_heights.tx_m, radio.delta_h_m, radius_m)
    rx = typical_terminal(effective_heights.rx_m, radio.delta_h_m, radius_m)
    return Path(distance_m, radio.n0, radius_m, radio.delta_h_m, tx, rx, False)


@inline
def horizons_m(path: Path) -> float:
    """d_L."""
    return path.tx.horizon_m + path.rx.horizon_m


@inline
def smooth_horizons_m(path: Path) -> float:
    """d_Ls."""
    tx_m = smooth_horizon_m(path.tx.effective_height_m, path.radius_m)
    return tx_m + smooth_horizon_m(path.rx.effective_height_m, path.radius_m)


@inline
def bend_rad(path: Path, distance_m: float) -> float:
    """θ, between the two horizon rays of a path of this length (equation 4.12)."""
    angles_rad = larger(path.tx.horizon_rad + path.rx.horizon_rad, -horizons_m(path) / path.radius_m)
    return angles_rad + distance_m / path.radius_m


@inline
def rms_roughness_m(path: Path, distance_m: float) -> float:
    """σ_h (ERL 3.6a)."""
    delta_h_m = path.delta_h_m * roughness_share(distance_m)
    return 0.78 * delta_h_m * exp(-0.5 * math.sqrt(math.sqrt(delta_h_m)))


@inline
def within(value: float, least: float, most: float) -> float:
    return smaller(larger(value, least), most)


class Line(NamedTuple):
    """Attenuation against distance."""

    at_zero_db: float
    db_per_m: float


@inline
def line_through(near_m: float, near_db: float, far_m: float, far_db: float) -> Line:
    db_per_m = (far_db - near_db) / (far_m - near_m)
    return Line(near_db - db_per_m * near_m, db_per_m)


@inline
def on_line_db(line: Line, distance_m: float) -> float:
    return line.at_zero_db + line.db_per_m * distance_m
