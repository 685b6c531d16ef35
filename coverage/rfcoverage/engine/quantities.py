"""From a model's results to the quantities that are mapped."""

from collections.abc import Callable, Collection, Iterable

import numpy as np

from rfcoverage.engine.own_heights import UNDERGROUND
from rfcoverage.engine.predicted import Predicted
from rfcoverage.models.base import Model
from rfcoverage.radio.emitter import Emitter
from rfcoverage.radio.levels import field_strength_dbuv_m, received_power_dbm
from rfcoverage.radio.rounding import rounded_db, rounded_field_over_power_db
from rfcoverage.runtime.compiled import Array

FIELD_STRENGTH = "field-strength"
BASIC_LOSS = "basic-loss"
RECEIVED_POWER = "received-power"


def pattern_loss_db(site: Emitter, predicted: Predicted) -> Array | float:
    """How far below its main beam the antenna radiates toward each receiver, or toward the horizon that hides it."""
    if site.antenna is None:
        return 0.0
    azimuth_rad = np.arctan2(predicted.pixels.east_km, predicted.pixels.north_km)
    return site.antenna.attenuation_db(azimuth_rad, np.nan_to_num(predicted.results.elevation_mrad) / 1000)


def quantity_values(
    site: Emitter, model: Model, predicted: Predicted, quantities: Iterable[str], offset_db: Array | None = None
) -> dict[str, Array]:
    loss_db = model.basic_loss_db(predicted.results, predicted.rx_clutter_m, predicted.rx_zone)
    loss_db = loss_db if offset_db is None else loss_db - offset_db
    if model.rx_height_above == "sea":
        loss_db = np.where(predicted.rx_zone == UNDERGROUND, np.nan, loss_db)
    radiated_loss_db = loss_db + pattern_loss_db(site, predicted) if site.antenna else loss_db
    ways: dict[str, Callable[[], Array]] = {
        FIELD_STRENGTH: lambda: field_strength_dbuv_m(radiated_loss_db, site.frequency_mhz, site.erp_dbw),
        BASIC_LOSS: lambda: loss_db,
        RECEIVED_POWER: lambda: received_power_dbm(radiated_loss_db, site.erp_dbw),
        "line-of-sight": lambda: np.where(np.isnan(loss_db), np.nan, predicted.results.line_of_sight),
        "dominant-mechanism": lambda: np.where(np.isnan(loss_db), np.nan, predicted.results.mechanism),
    }
    return {name: ways[name]() for name in quantities}


def raster_values(
    site: Emitter,
    model: Model,
    predicted: Predicted,
    quantities: Collection[str],
    offset_db: Array | None,
    receiver_gain_db: float | None,
) -> dict[str, Array]:
    """As a map holds them: rounded, and with the receiver's gain in its power."""
    needed = {FIELD_STRENGTH if name == RECEIVED_POWER else name for name in quantities}
    values = quantity_values(site, model, predicted, needed, offset_db)
    for name in needed & {FIELD_STRENGTH, BASIC_LOSS}:
        values[name] = rounded_db(values[name])
    if RECEIVED_POWER in quantities:
        over_power_db = rounded_field_over_power_db(site.frequency_mhz, receiver_gain_db)
        values[RECEIVED_POWER] = values[FIELD_STRENGTH] - over_power_db
    return {name: values[name] for name in quantities}
