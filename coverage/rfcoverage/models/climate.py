"""Radio-climatic zones along a path, the incidence of ducting and the effective earth (P.1812, § 3.3 to 3.7)."""

from typing import NamedTuple

from rfcoverage.models.paths import EARTH_RADIUS_KM, INLAND, SEA, Coasts, Profile
from rfcoverage.models.vector_math import exp, exp10, larger, power, smaller
from rfcoverage.runtime.compiled import entry_kernel, inline, unsigned

BETA_RADIUS_KM = 3 * EARTH_RADIUS_KM  # equation 7b
NO_COAST_KM = 500.0


class Zones(NamedTuple):
    """The zones of a whole path."""

    sea_fraction: float  # ω
    longest_land_km: float  # d_tm
    longest_inland_km: float  # d_lm
    tx_coast_km: float  # d_ct
    rx_coast_km: float  # d_cr

    def with_coast(self, coast_km: Coasts) -> "Zones":
        given = zip(("tx_coast_km", "rx_coast_km"), coast_km, strict=True)
        return self._replace(**{name: float(value) for name, value in given if value is not None})


class ZoneRuns(NamedTuple):
    """Lengths so far, going out from the transmitter."""

    sea_km: float
    land_run_km: float
    inland_run_km: float
    longest_land_km: float
    longest_inland_km: float
    before_sea_km: float


NO_RUNS = ZoneRuns(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def _extend(runs: ZoneRuns, zone: int, length_km: float) -> ZoneRuns:
    sea_km = runs.sea_km + (length_km if zone == SEA else 0.0)
    land_km = 0.0 if zone == SEA else runs.land_run_km + length_km
    inland_km = runs.inland_run_km + length_km if zone == INLAND else 0.0
    before_sea_km = land_km if sea_km == 0 else runs.before_sea_km
    return ZoneRuns(
        sea_km,
        land_km,
        inland_km,
        larger(runs.longest_land_km, land_km),
        larger(runs.longest_inland_km, inland_km),
        before_sea_km,
    )


@inline
def cross_interval(runs: ZoneRuns, from_zone: int, to_zone: int, length_km: float) -> ZoneRuns:
    """Zones change midway between two points (§ 3.3)."""
    return _extend(_extend(runs, from_zone, length_km / 2), to_zone, length_km / 2)


@inline
def zones_of(runs: ZoneRuns, distance_km: float, scale: float) -> Zones:
    """The zones of a path that is `scale` times as long as the runs."""
    crosses_sea = runs.sea_km > 0
    tx_coast_km = runs.before_sea_km * scale if crosses_sea else NO_COAST_KM
    rx_coast_km = runs.land_run_km * scale if crosses_sea else NO_COAST_KM
    return Zones(
        smaller(runs.sea_km * scale / distance_km, 1.0),
        runs.longest_land_km * scale,
        runs.longest_inland_km * scale,
        tx_coast_km,
        rx_coast_km,
    )


@entry_kernel
def profile_zones(profile: Profile) -> Zones:
    d, zone, runs, changed_km = profile.distance_km, profile.zone, NO_RUNS, 0.0
    for i in range(1, len(d)):
        if zone[unsigned(i)] != zone[unsigned(i - 1)]:
            runs = cross_interval(
                _extend(runs, zone[i - 1], d[i - 1] - changed_km), zone[i - 1], zone[i], d[i] - d[i - 1]
            )
            changed_km = d[i]
    runs = _extend(runs, zone[-1], d[-1] - changed_km)
    return zones_of(runs, d[-1], 1.0)


@inline
def inland_weight(longest_inland_km: float) -> float:
    """τ (equation 3)."""
    return 1 - exp(-4.12e-4 * power(larger(longest_inland_km, 1e-9), 2.41))


@inline
def ducting_percent(longest_land_km: float, tau: float, lat_deg: float) -> float:
    """β0, the share of time for which ducting can be expected (equations 2, 4 and 5)."""
    mu1_fifth = smaller(exp10(-longest_land_km / (16 - 6.6 * tau)) + exp10(-5 * (0.496 + 0.354 * tau)), 1.0)
    lat = abs(lat_deg)
    mu4_exponent = -0.935 + 0.0176 * lat if lat <= 70 else 0.3
    mu1_mu4 = power(mu1_fifth, 0.2 * (1 + mu4_exponent))
    return (exp10(-0.015 * lat + 1.67) if lat <= 70 else 4.17) * mu1_mu4


def median_radius_km(delta_n: float) -> float:
    """a_e (equations 6 and 7a)."""
    return EARTH_RADIUS_KM * 157 / (157 - delta_n)
