"""Building entry loss: Table 6 of P.1812, Recommendation ITU-R P.2109, or the user's own figures."""

import math
from typing import NamedTuple

import numpy as np

from rfcoverage.errors import OptionError
from rfcoverage.models.normal import location_deviations

_P2109_LOWEST_GHZ = 0.08


class BuildingEntry(NamedTuple):
    median_db: float  # L_be
    sigma_db: float  # σ_be


class _Building(NamedTuple):
    """The coefficients of P.2109."""

    r: float
    s: float
    t: float
    u: float
    v: float
    w: float
    m: float
    y: float
    n: float


_BUILDINGS = {
    "traditional": _Building(12.64, 3.72, 0.96, 9.6, 2.0, 9.1, -3.0, 4.5, -2.0),
    "efficient": _Building(28.19, -3.00, 8.48, 13.5, 3.8, 27.8, -2.9, 9.4, -2.1),
}


def p2109_loss_db(frequency_ghz: float, percent: float, building: str, elevation_deg: float = 0.0) -> float:
    """The loss that is not exceeded with this probability."""
    from statistics import NormalDist  # slow to import

    c, x, z = _BUILDINGS[building], math.log10(frequency_ghz), NormalDist().inv_cdf(percent / 100)
    a_db = c.r + c.s * x + c.t * x**2 + 0.212 * abs(elevation_deg) + z * (c.u + c.v * x)
    b_db = c.w + c.m * x + z * (c.y + c.n * x)
    return 10 * math.log10(10 ** (a_db / 10) + 10 ** (b_db / 10) + 10**-0.3)


def _p2109_as_log_normal(frequency_ghz: float, location_percent: float, building: str) -> BuildingEntry:
    """P.2109 is not log-normal, so take the deviation that gives its loss at the percentage asked for."""
    if frequency_ghz < _P2109_LOWEST_GHZ:
        raise OptionError("building_entry", "P.2109 covers 80 MHz to 100 GHz. Below that, use `table` or LOSS,SIGMA.")
    median_db = p2109_loss_db(frequency_ghz, 50, building)
    percent = location_percent if abs(location_percent - 50) > 0.01 else 51.0  # at the median, take the local slope
    return BuildingEntry(
        median_db, (p2109_loss_db(frequency_ghz, percent, building) - median_db) / location_deviations(percent)
    )


def building_entry(choice: str, frequency_ghz: float, location_percent: float) -> BuildingEntry:
    if choice.lower() == "table":
        return BuildingEntry(*(float(np.interp(frequency_ghz, (0.2, 0.6), ends)) for ends in ((9, 11), (3, 6))))
    if choice.lower() in _BUILDINGS:
        return _p2109_as_log_normal(frequency_ghz, location_percent, choice.lower())
    try:
        median_db, sigma_db = map(float, choice.split(","))
        if 0 <= median_db <= 100 and 0 <= sigma_db <= 50:
            return BuildingEntry(median_db, sigma_db)
    except ValueError:
        pass
    raise OptionError(
        "building_entry",
        f"'{choice}' is not known. Give table, traditional, efficient, or LOSS,SIGMA such as 11,6 (to 100 and 50 dB).",
    )
