"""The job of `rfcoverage path`: single paths, with every intermediate value."""

from typing import Any

from rfcoverage.models.climate import NO_COAST_KM
from rfcoverage.models.great_circle import azimuth_rad, latitude_along_deg
from rfcoverage.models.p1812.model import P1812
from rfcoverage.models.paths import SEA
from rfcoverage.options import LOCATIONS, PATH, checked, pick
from rfcoverage.radio.levels import field_strength_dbuv_m
from rfcoverage.terrain.profile_files import read_profile_file


def path(**options: Any) -> list[dict[str, Any]]:
    """One dictionary for each case of a profile file."""
    given = checked(options, PATH)
    file, reports = read_profile_file(given["profile"]), []
    ends = [file.settings.pop(name) for name in ("lat", "lon", "rx_lat", "rx_lon")]
    centre_lat_deg = latitude_along_deg(ends[0], azimuth_rad(*ends), file.profile.distance_km[-1] / 2)
    tx_coast_km, rx_coast_km = (0.0 if file.profile.zone[end] == SEA else NO_COAST_KM for end in (0, -1))
    for case in file.cases:
        erp_dbw = case.pop("erp_dbw", 30.0)
        model = P1812(**case, **file.settings, **pick(given, LOCATIONS))
        report = model.settings | model.explain(file.profile, centre_lat_deg, (tx_coast_km, rx_coast_km))
        report["field_strength_dbuv_m"] = field_strength_dbuv_m(report["basic_loss_db"], case["frequency_mhz"], erp_dbw)
        reports.append(report)
    return reports
