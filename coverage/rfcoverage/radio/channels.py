"""Which channels disturb each other, and by what protection ratio."""

from typing import NamedTuple

import numpy as np

from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.formats.protection_ratios import read_protection_ratios_db

_SAME_MHZ = 1e-6

_NARROW_CHANNELS_KHZ = (6.25, 8.33, 12.5)
_WIDEST_USUAL_SHARE = 0.05  # of the frequency; television in Band III takes 0.046


class Channel(NamedTuple):
    frequency_mhz: float
    bandwidth_mhz: float  # 0 if it is not known

    def overlaps(self, other: "Channel") -> bool:
        reach_mhz = (self.bandwidth_mhz + other.bandwidth_mhz) / 2
        return abs(other.frequency_mhz - self.frequency_mhz) < max(reach_mhz - _SAME_MHZ, _SAME_MHZ)


class Protection:
    """One ratio for channels that overlap, and a table by offset (interferer minus wanted) for the rest."""

    def __init__(self, ratio_db: float | None, table: str | None) -> None:
        self._ratios_db = read_protection_ratios_db(table) if table else {}
        self._overlap_db = self._ratios_db.get(0.0, ratio_db)
        if ratio_db is not None and ratio_db != self._overlap_db:
            raise InputError(
                f"{table}: it gives {self._overlap_db:g} dB at no offset, and "
                f"{mention('protection_ratio_db', ratio_db)}. Keep one."
            )

    def ratio_db(self, wanted: Channel, interferer: Channel) -> float:
        """NaN if the two do not disturb each other."""
        offset_mhz = interferer.frequency_mhz - wanted.frequency_mhz
        apart_mhz = abs(offset_mhz)
        overlap = wanted.overlaps(interferer)
        side = sorted((abs(at), ratio_db) for at, ratio_db in self._ratios_db.items() if at * offset_mhz >= 0)
        if side and _SAME_MHZ <= apart_mhz <= side[-1][0] + _SAME_MHZ and not (overlap and apart_mhz < side[0][0]):
            return float(np.interp(apart_mhz, *np.transpose(side)))
        if overlap and self._overlap_db is None:
            raise OptionError(
                "protection_ratio_db",
                f"sites share the channel at {wanted.frequency_mhz:g} MHz. Give its ratio or, if they take turns on "
                f"it, {mention('interference', False)}.",
            )
        return self._overlap_db if overlap and self._overlap_db is not None else np.nan


def looks_like_kilohertz(channel: Channel) -> bool:
    """Whether its bandwidth is likelier to have been meant in kHz."""
    frequency_mhz, bandwidth = channel
    is_narrow_channel = bandwidth in _NARROW_CHANNELS_KHZ or (bandwidth == 25 and frequency_mhz < 1000)
    return is_narrow_channel or bandwidth > _WIDEST_USUAL_SHARE * frequency_mhz
