"""Spherical trigonometry, on the earth of radius 6371 km that the specifications use."""

from typing import Any

import numpy as np

from rfcoverage.models.paths import EARTH_RADIUS_KM


def _toward(lat_deg: Any, lon_deg: Any, to_lat_deg: Any, to_lon_deg: Any) -> tuple[Any, Any, Any]:
    """The unit vector to the second place, as east, north and up at the first."""
    lat, to_lat, apart = np.radians(lat_deg), np.radians(to_lat_deg), np.radians(to_lon_deg - lon_deg)
    level = np.cos(to_lat) * np.cos(apart)
    return (
        np.cos(to_lat) * np.sin(apart),
        np.cos(lat) * np.sin(to_lat) - np.sin(lat) * level,
        np.sin(lat) * np.sin(to_lat) + np.cos(lat) * level,
    )


def azimuth_rad(lat_deg: Any, lon_deg: Any, to_lat_deg: Any, to_lon_deg: Any) -> Any:
    east, north, _ = _toward(lat_deg, lon_deg, to_lat_deg, to_lon_deg)
    return np.arctan2(east, north)


def great_circle_km(lat_deg: Any, lon_deg: Any, to_lat_deg: Any, to_lon_deg: Any) -> Any:
    """HCM Annex 10, equation 9, in a form that stays accurate on short paths."""
    east, north, up = _toward(lat_deg, lon_deg, to_lat_deg, to_lon_deg)
    return EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up)


def latitude_along_deg(lat_deg: Any, azimuth: Any, distance_km: Any) -> Any:
    lat, arc = np.radians(lat_deg), distance_km / EARTH_RADIUS_KM
    return np.degrees(np.arcsin(np.sin(lat) * np.cos(arc) + np.cos(lat) * np.sin(arc) * np.cos(azimuth)))
