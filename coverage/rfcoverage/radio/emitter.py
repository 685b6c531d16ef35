"""A transmitter as the jobs use it: checked, with its power worked out and its antenna mounted."""

from dataclasses import dataclass

import numpy as np

from rfcoverage.errors import OptionError, mention
from rfcoverage.radio.antenna import (
    USUAL_FRONT_TO_BACK_DB,
    ElectricallyTilted,
    MountedAntenna,
    Pattern,
    is_dish,
    sector,
)
from rfcoverage.radio.dishes import MountedEnvelope
from rfcoverage.radio.power import checked_erp_dbw, receiving_gain_db
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import THE_RUN, Subject, note_correction
from rfcoverage.settings.groups import Antenna, TransmitterSettings

_NOTABLE_TILT_DEG = 0.5


@dataclass(frozen=True, eq=False)
class Emitter:
    name: str
    lat: float
    lon: float
    height_m: float
    height_above: str  # the ground, once it stands on terrain
    frequency_mhz: float
    polarization: str
    erp_dbw: float
    antenna: MountedAntenna | None
    receiving_gain_db: float | None
    given: TransmitterSettings
    subject: Subject = THE_RUN


def pattern_of(given: Antenna, frequency_mhz: float | None, polarization: str) -> Pattern | None:
    if given.beamwidth_deg or given.vertical_beamwidth_deg:
        if given.antenna:
            raise OptionError("antenna", "give either a file or a sector's beamwidths.")
        front_to_back_db = given.front_to_back_db or USUAL_FRONT_TO_BACK_DB
        return sector(given.beamwidth_deg, given.vertical_beamwidth_deg, front_to_back_db)
    if given.front_to_back_db:
        raise OptionError("front_to_back_db", f"it belongs to a sector. Give {mention('beamwidth_deg')} too.")
    horizon_deg = given.antenna_horizon_deg
    if horizon_deg not in (None, 0, 90, 270):
        raise OptionError("antenna_horizon_deg", f"{horizon_deg:g} is not 0, 90 or 270. Give one of those.")
    if not given.antenna:
        return None
    from rfcoverage.radio.patterns import read_pattern  # it brings the reader of every format

    return read_pattern(given.antenna, frequency_mhz, polarization, horizon_deg)


def _electrically_tilted(pattern: Pattern | None, tilt_deg: float | None) -> Pattern | None:
    if not tilt_deg:
        return pattern
    if pattern is None or not np.ptp(pattern.vertical.attenuation_db):
        warn(
            f"An antenna has no vertical pattern, so its {mention('electrical_tilt_deg')} has no effect. Give "
            f"{mention('vertical_beamwidth_deg')} or a file."
        )
        return pattern
    if is_dish(pattern):
        raise OptionError("electrical_tilt_deg", f"a dish is tilted as a whole. Give {mention('tilt_deg')} instead.")
    note_correction("a site list's electrical tilt now counts")
    if pattern.beam_down_deg >= _NOTABLE_TILT_DEG:
        warn(
            f"An antenna's file already has its beam {pattern.beam_down_deg:g}° down, and "
            f"{mention('electrical_tilt_deg')} was added to that. If it is the same tilt, leave it out."
        )
    return ElectricallyTilted.of(pattern, tilt_deg)


def _mounted(given: Antenna, pattern: Pattern | None) -> MountedAntenna | None:
    if pattern is None:
        if given.azimuth_deg or given.tilt_deg:
            option = "azimuth_deg" if given.azimuth_deg else "tilt_deg"
            raise OptionError(option, "there is no antenna pattern to turn. Give an antenna file or beamwidths.")
        return None
    azimuth_deg = pattern.azimuth_deg if given.azimuth_deg is None else given.azimuth_deg
    if azimuth_deg is None and pattern.is_directional:
        raise OptionError("azimuth_deg", "the antenna is directional. Say where it points.")
    if azimuth_deg is None and given.tilt_deg:
        raise OptionError(
            "azimuth_deg",
            "a mechanical tilt leans the antenna one way. Say where it points or, to lower its beam all round, give "
            f"{mention('electrical_tilt_deg', given.tilt_deg)} in place of {mention('tilt_deg')}.",
        )
    mount = MountedEnvelope if is_dish(pattern) else MountedAntenna
    if given.tilt_deg is None:
        return mount(pattern, azimuth_deg or 0.0, pattern.tilt_deg, pattern.tilt_toward_deg)
    return mount(pattern, azimuth_deg or 0.0, given.tilt_deg, 0.0)


def emitter_from(given: TransmitterSettings, name: str = "") -> Emitter:
    polarization = given.radio.polarization or "vertical"
    pattern = pattern_of(given.antenna, given.radio.frequency_mhz, polarization)
    pattern_gain_dbi = pattern.gain_dbi if pattern else None
    return Emitter(
        name=name,
        lat=given.position.lat,
        lon=given.position.lon,
        height_m=given.radio.tx_height_m,
        height_above=given.radio.tx_height_above or "ground",
        frequency_mhz=given.radio.frequency_mhz,
        polarization=polarization,
        erp_dbw=checked_erp_dbw(given.power, pattern_gain_dbi),
        antenna=_mounted(given.antenna, _electrically_tilted(pattern, given.antenna.electrical_tilt_deg)),
        receiving_gain_db=receiving_gain_db(given.power, pattern_gain_dbi),
        given=given,
    )
