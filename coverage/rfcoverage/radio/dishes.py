"""Dishes, whose gain depends on the angle off their axis: the ITU's reference patterns, and makers' envelopes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rfcoverage.errors import OptionError, mention
from rfcoverage.formats.cuts import Floats
from rfcoverage.radio.antenna import MountedAntenna, Pattern

_LEAST_WAVELENGTHS = 3.0  # across; a smaller dish's main lobe would reach past its side lobes
_FAR_LOBES_DEG = 48.0


def _main_lobe_dbi(off_deg: Floats, wavelengths: float, peak_dbi: float) -> Floats:
    return peak_dbi - 2.5e-3 * (wavelengths * off_deg) ** 2


def _side_lobes_dbi(off_deg: Floats | float) -> Floats:
    return np.asarray(32 - 25 * np.log10(np.maximum(off_deg, 1e-9)))


def _first_side_lobe_deg(wavelengths: float) -> float:
    """φ_r of a large dish."""
    return float(15.85 * wavelengths**-0.6)


def _earth_station_dbi(off_deg: Floats, wavelengths: float, peak_dbi: float) -> Floats:
    """Recommendation ITU-R S.465-6, for receiving (its note 5), with the main lobe of Report ITU-R S.2196."""
    main_dbi = _main_lobe_dbi(off_deg, wavelengths, peak_dbi)
    side_dbi = np.where(off_deg < _FAR_LOBES_DEG, _side_lobes_dbi(off_deg), -10.0)
    if wavelengths > 54.5:
        first_deg = _first_side_lobe_deg(wavelengths)
        return np.where(off_deg < first_deg, np.maximum(main_dbi, _side_lobes_dbi(first_deg)), side_dbi)
    if wavelengths < 33.3:
        return np.where(off_deg < 2.5, main_dbi, side_dbi)
    edge_deg = 114 * wavelengths**-1.09
    least_deg = 100 / wavelengths if wavelengths >= 50 else max(2.0, edge_deg)  # φ_min
    between_dbi = np.maximum(main_dbi, side_dbi)
    return np.select([off_deg < 0.9 * edge_deg, off_deg < least_deg], [main_dbi, between_dbi], side_dbi)


def _fixed_link_dbi(off_deg: Floats, wavelengths: float, peak_dbi: float) -> Floats:
    """Recommendation ITU-R F.699-8, recommends 2.1.1 and 2.2.1."""
    is_large = wavelengths > 100
    first_deg = _first_side_lobe_deg(wavelengths) if is_large else 100 / wavelengths
    raised_db = 0.0 if is_large else 20 - 10 * math.log10(wavelengths)
    side_dbi = raised_db + np.where(off_deg < _FAR_LOBES_DEG, _side_lobes_dbi(off_deg), -10.0)
    near_dbi = np.maximum(_main_lobe_dbi(off_deg, wavelengths, peak_dbi), 2 + 15 * math.log10(wavelengths))
    return np.where(off_deg < first_deg, near_dbi, side_dbi)


class _Reference(NamedTuple):
    title: str
    gain_dbi: Callable[[Floats, float, float], Floats]
    lowest_mhz: float
    highest_mhz: float
    efficiency: float  # that the ITU assumes where the gain is not known


_REFERENCES = {
    "s465": _Reference("ITU-R S.465", _earth_station_dbi, 2000, 31_000, 0.7),
    "f699": _Reference("ITU-R F.699", _fixed_link_dbi, 1000, 70_000, 10**0.77 / math.pi**2),
}
_LEAST_EFFICIENCY = 0.2


@dataclass(frozen=True)
class MountedDish(MountedAntenna):
    reference: str
    wavelengths: float
    peak_dbi: float

    def toward_db(self, directions: Floats) -> Floats:
        off_deg = np.degrees(np.arccos(np.clip(self._axes[0] @ directions, -1, 1)))
        return self.peak_dbi - _REFERENCES[self.reference].gain_dbi(off_deg, self.wavelengths, self.peak_dbi)


@dataclass(frozen=True)
class MountedEnvelope(MountedAntenna):
    """Adding the two cuts, as for a panel, would count a dish's side lobes twice between its planes."""

    def toward_db(self, directions: Floats) -> Floats:
        forward, right, up = self._axes @ directions
        aside = np.hypot(right, up)
        off_deg = np.degrees(np.arctan2(aside, forward))
        horizontal_db = self.pattern.horizontal.at(np.copysign(off_deg, right))
        vertical_db = self.pattern.vertical.at(np.copysign(off_deg, -up))
        vertical_share = (up / np.maximum(aside, 1e-12)) ** 2
        return np.asarray(np.maximum(horizontal_db + vertical_share * (vertical_db - horizontal_db), 0.0))


class Dish(NamedTuple):
    reference: str
    diameter_m: float
    gain_dbi: float | None


def mounted_dish(dish: Dish, frequency_mhz: float, azimuth_deg: float, elevation_deg: float) -> MountedDish:
    reference = _REFERENCES[dish.reference]
    if not reference.lowest_mhz <= frequency_mhz <= reference.highest_mhz:
        span = f"{reference.lowest_mhz / 1000:g} to {reference.highest_mhz / 1000:g} GHz"
        raise OptionError(
            "dish_pattern", f"{reference.title} is given for {span}. Use {mention('antenna')} with a file."
        )
    wavelengths = dish.diameter_m * frequency_mhz / 299.792458
    if wavelengths < _LEAST_WAVELENGTHS:
        raise OptionError("dish_diameter_m", f"that is only {wavelengths:.1f} wavelengths. Check its unit.")
    ideal_dbi = 20 * math.log10(math.pi * wavelengths)
    peak_dbi = ideal_dbi + 10 * math.log10(reference.efficiency) if dish.gain_dbi is None else dish.gain_dbi
    if not (least_dbi := ideal_dbi + 10 * math.log10(_LEAST_EFFICIENCY)) <= peak_dbi <= ideal_dbi:
        raise OptionError(
            "victim_gain_dbi",
            f"on its axis, such a dish has {least_dbi:.1f} to {ideal_dbi:.1f} dBi. Give that gain, or leave it out.",
        )
    pattern = Pattern(gain_dbi=peak_dbi)
    return MountedDish(pattern, azimuth_deg, -elevation_deg, 0.0, dish.reference, wavelengths, peak_dbi)
