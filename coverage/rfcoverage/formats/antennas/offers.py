"""What a pattern file holds: one pattern or several."""

from collections.abc import Callable
from typing import NamedTuple

from rfcoverage.formats.cuts import FLAT, Cut

_BEYOND_A_BAND = 0.02  # as a share of the frequency
_BESIDE_ONE_FREQUENCY = 0.12  # a pattern that was measured at one frequency serves the band round it


class Band(NamedTuple):
    low_mhz: float
    high_mhz: float

    def holds(self, frequency_mhz: float) -> bool:
        margin = _BESIDE_ONE_FREQUENCY if self.low_mhz == self.high_mhz else _BEYOND_A_BAND
        return self.low_mhz * (1 - margin) <= frequency_mhz <= self.high_mhz * (1 + margin)

    @property
    def middle_mhz(self) -> float:
        return (self.low_mhz + self.high_mhz) / 2

    def __str__(self) -> str:
        if self.low_mhz == self.high_mhz:
            return f"{self.low_mhz:g} MHz"
        return f"{self.low_mhz:g} to {self.high_mhz:g} MHz"


def band_of(*frequencies_mhz: float | None) -> Band | None:
    """Files write 0 for a frequency that is not known."""
    known_mhz = [one for one in frequencies_mhz if one and one > 0]
    return Band(min(known_mhz), max(known_mhz)) if known_mhz else None


class PatternFile(NamedTuple):
    horizontal: Cut = FLAT
    vertical: Cut = FLAT
    gain_dbi: float | None = None
    azimuth_deg: float | None = None  # how the file says that the antenna is mounted
    tilt_deg: float = 0.0
    tilt_toward_deg: float = 0.0  # clockwise from the azimuth
    is_dish: bool = False  # its pattern depends on the angle off its axis


class Offer(NamedTuple):
    """One of them. Its cuts are read only if it is chosen, so a fault in another does no harm."""

    read: Callable[[], PatternFile]
    name: str = ""
    band: Band | None = None
    measured_mhz: float | None = None  # if that is not the middle of the band
    polarization: str = ""  # in lower case
    variant: tuple[object, ...] = ()  # what sets it apart besides frequency, such as its tilt or port
    remark: str = ""  # helps the user to choose
    is_cross_polar: bool = False
    has_equals: bool = False  # others of its variant and frequency would serve as well, as two slants of one panel do


def only(pattern: PatternFile, name: str = "", band: Band | None = None) -> list[Offer]:
    return [Offer(lambda: pattern, name, band)]


class Source(NamedTuple):
    """Where a pattern came from."""

    file_name: str
    format: str
    name: str
    band: Band | None
    label: str  # what follows the # to choose it; empty if the file holds no other
    others: tuple[str, ...]  # the file's other patterns, as labels and what they stand for
