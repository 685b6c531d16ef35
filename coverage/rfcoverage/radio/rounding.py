"""The steps in which rasters hold decibels. Whole steps compress well, and their sums are exact in float32."""

import math
from typing import Any

import numpy as np

from rfcoverage.options.level import Level
from rfcoverage.radio.thresholds import field_over_power_db

STEP_DB = 1 / 128


def rounded_db(level_db: Any) -> Any:
    """To the nearest step. Halves go up, so it is all one whether whole steps are added before or after."""
    return np.floor(level_db / STEP_DB + 0.5) * STEP_DB


def rounded_field_over_power_db(frequency_mhz: float, receiver_gain_db: float | None) -> float:
    """A raster of received power is that of field strength less this, so that the two give one verdict."""
    return float(rounded_db(field_over_power_db(frequency_mhz, receiver_gain_db)))


def least_served_dbuv_m(level: Level, frequency_mhz: float, receiver_gain_db: float | None) -> float:
    """The weakest rounded field at which the raster in the threshold's own unit reaches that threshold."""
    least_db = math.ceil(np.float32(level.decibels) / STEP_DB) * STEP_DB
    return least_db + rounded_field_over_power_db(frequency_mhz, receiver_gain_db) if level.is_power else least_db
