"""From the two cuts that a file holds to a pattern, with a warning for whatever had to be put right."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from rfcoverage.errors import mention
from rfcoverage.formats.antennas.files import read_pattern_file
from rfcoverage.formats.cuts import FLAT, Cut, strongest_deg
from rfcoverage.radio.antenna import AGREEMENT_DB, FilePattern, Pattern
from rfcoverage.runtime.notes import warn

_ROUNDING_DB = 0.1
_NEAR_THE_POLE_DEG = 20.0
_CLEARLY_OFF_THE_BEAM_DB = 3.0


def _horizon_deg(horizontal: Cut, vertical: Cut) -> float:
    """Where the forward horizon seems to lie. Cuts that count from the zenith have their beam at 90° or 270°."""
    peak_deg = vertical.angle_deg[vertical.attenuation_db.argmin()] % 360
    points_at_a_pole = abs(peak_deg % 180 - 90) <= _NEAR_THE_POLE_DEG
    disagreement_db = vertical.toward(0) - horizontal.toward(0)
    is_weak_all_round = min(vertical.toward(0), vertical.toward(180)) > vertical.peak_db + _CLEARLY_OFF_THE_BEAM_DB
    if not (points_at_a_pole and is_weak_all_round and disagreement_db > _CLEARLY_OFF_THE_BEAM_DB):
        return 0.0
    first_half_db = vertical.at(np.arange(180.0)).min()
    return 90.0 if first_half_db <= vertical.peak_db + _ROUNDING_DB else 270.0


def _from_the_horizon(vertical: Cut, horizon_deg: float) -> Cut:
    """A cut whose forward horizon is at 90° or 270° has the zenith at 0°."""
    down_deg = vertical.angle_deg - 90 if horizon_deg == 90 else 270 - vertical.angle_deg
    return Cut(down_deg % 360, vertical.attenuation_db)


def _with_level_beam(name: str, pattern: Pattern, horizon_deg: float | None) -> Pattern:
    if horizon_deg is None and (horizon_deg := _horizon_deg(pattern.horizontal, pattern.vertical)):
        warn(
            f"{name}: its vertical cut points straight up or down, so its angles were taken to start at the zenith, "
            f"with the horizon ahead at {horizon_deg:g}°. Settle it with {mention('antenna_horizon_deg')} 0, 90 or 270."
        )
    return replace(pattern, vertical=_from_the_horizon(pattern.vertical, horizon_deg)) if horizon_deg else pattern


def _below_the_beam(name: str, pattern: Pattern) -> Pattern:
    """Some files hold gains where they promise values relative to the main beam."""
    cuts = pattern.horizontal, pattern.vertical
    excess_db = -min(cut.peak_db for cut in cuts)
    if excess_db <= AGREEMENT_DB:
        return pattern
    warn(f"{name}: its values rise {excess_db:.1f} dB above the main beam, so they were all lowered by that much.")
    horizontal, vertical = (cut if cut is FLAT else cut.lowered(excess_db) for cut in cuts)
    return replace(pattern, horizontal=horizontal, vertical=vertical)


def _warn_of_levels(name: str, pattern: Pattern) -> None:
    horizontal, vertical = pattern.horizontal, pattern.vertical
    peaks_db = [cut.peak_db for cut in (horizontal, vertical) if cut is not FLAT]
    peaks = " and ".join(f"{peak_db:.2f}" for peak_db in peaks_db)
    crossing_db = vertical.toward(pattern.horizontal_cut_down_deg)
    disagreement_db = min(abs(crossing_db - level_db) for level_db in (horizontal.toward(0), horizontal.peak_db))
    if vertical is not FLAT and disagreement_db > AGREEMENT_DB:
        warn(
            f"{name}: its cuts peak {peaks} dB below the main beam, and differ by {disagreement_db:.1f} dB where they "
            "cross. The horizontal one was used as it is, and the vertical one was shifted to meet it."
        )
    elif min(peaks_db, default=0) > AGREEMENT_DB:
        warn(f"{name}: its cuts peak {peaks} dB below the main beam, whose power you give. They were used as they are.")


def _warn_of_a_beam_aside(name: str, pattern: Pattern) -> None:
    """A file that gives its own azimuth was drawn up for its site."""
    horizontal = pattern.horizontal
    weaker_db = horizontal.toward(0) - horizontal.peak_db
    if weaker_db > _CLEARLY_OFF_THE_BEAM_DB and pattern.azimuth_deg is None:
        warn(
            f"{name}: its beam lies {strongest_deg(horizontal) % 360:g}° clockwise from its 0°, where it is "
            f"{weaker_db:.1f} dB weaker. {mention('azimuth_deg')} aims the file's 0°, and not the beam."
        )


def _checked_pattern(name: str, pattern: Pattern, horizon_deg: float | None) -> Pattern:
    """`name` is the file's, for warnings."""
    pattern = _below_the_beam(name, pattern)
    pattern = _with_level_beam(name, pattern, horizon_deg)
    if pattern.horizontal is FLAT:
        pattern = replace(pattern, horizontal=FLAT.lowered(pattern.vertical.peak_db))
    _warn_of_levels(name, pattern)
    _warn_of_a_beam_aside(name, pattern)
    deepest_db = max(cut.attenuation_db.max() for cut in (pattern.horizontal, pattern.vertical))
    return replace(pattern, deepest_db=max(float(deepest_db), 0.0))


def read_pattern(
    file: str | Path, frequency_mhz: float | None, polarization: str, horizon_deg: float | None = None
) -> Pattern:
    """`horizon_deg` says where the vertical cut has the horizon ahead, if that is not to be worked out."""
    as_written, source = read_pattern_file(file, frequency_mhz, polarization)
    return _checked_pattern(source.file_name, FilePattern(**as_written._asdict(), source=source), horizon_deg)
