"""What a run would make of an antenna: its gain, its beam, and the other patterns in its file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rfcoverage.errors import OptionError
from rfcoverage.formats.antennas.choice import UnsettledError, file_and_choice
from rfcoverage.formats.antennas.files import format_of
from rfcoverage.formats.antennas.recognition import is_pattern_file
from rfcoverage.formats.cuts import FLAT, beamwidth_deg, strongest_deg
from rfcoverage.radio.antenna import Pattern, source_of
from rfcoverage.radio.emitter import pattern_of
from rfcoverage.settings.groups import Antenna
from rfcoverage.text.units import DIPOLE_GAIN_DBI

_IDEAL = "an ideal sector"


@dataclass(frozen=True)
class AntennaFacts:
    """A figure is None if the file does not give it. If the file leaves a choice open, only the choices are given."""

    file: str | None
    format: str
    name: str | None = None
    chosen: str | None = None  # what follows the # to choose this pattern, in a file of several
    band_mhz: tuple[float, float] | None = None
    gain_dbi: float | None = None
    horizontal_beamwidth_deg: float | None = None  # None if the cut never falls by 3 dB
    vertical_beamwidth_deg: float | None = None
    has_vertical_cut: bool = False
    beam_azimuth_deg: float | None = None  # clockwise from the file's 0°
    tilt_deg: float | None = None  # of the beam in the pattern itself; down is positive
    mounted_azimuth_deg: float | None = None  # as the file says that it is mounted
    mounted_tilt_deg: float = 0.0
    front_to_back_db: float | None = None
    other_patterns: tuple[str, ...] = ()
    missing: str | None = None  # what the user must settle before a run can use it

    def _beam_lines(self) -> list[str]:
        across, down = self.horizontal_beamwidth_deg, self.vertical_beamwidth_deg
        lines = [f"Horizontal beamwidth: {f'{across:g}°' if across else 'all round, within 3 dB'}"]
        if self.beam_azimuth_deg:
            lines.append(f"Strongest at: {self.beam_azimuth_deg:g}° clockwise from the file's 0°")
        if self.has_vertical_cut:
            lines.append(f"Vertical beamwidth: {f'{down:g}°' if down else 'all round, within 3 dB'}")
            lines.append(f"Tilt: {_tilt_text(self.tilt_deg or 0.0)}")
        else:
            lines.append("Vertical cut: none, so the gain is the same at every elevation")
        lines.append(f"Front-to-back ratio: {self.front_to_back_db:g} dB")
        if self.mounted_azimuth_deg or self.mounted_tilt_deg:
            tilt = _tilt_text(self.mounted_tilt_deg)
            lines.append(f"Mounting in the file: aimed at {self.mounted_azimuth_deg or 0:g}°, tilt {tilt}")
        return lines

    def lines(self) -> list[str]:
        lines = [f"Format: {self.format}"]
        others = [f"  {other}" for other in self.other_patterns]
        if self.missing:
            return [*lines, f"Still to settle: {self.missing}", *others]
        if self.name:
            lines.append(f"Name: {self.name}")
        if self.chosen:
            lines.append(f"Chosen: {self.file}#{self.chosen}")
        band = " to ".join(f"{edge_mhz:g}" for edge_mhz in dict.fromkeys(self.band_mhz or ()))
        lines.append(f"Band: {band} MHz" if band else "Band: not stated")
        if self.gain_dbi is None:
            lines.append("Gain: not stated")
        else:
            lines.append(f"Gain: {self.gain_dbi:.2f} dBi, or {self.gain_dbi - DIPOLE_GAIN_DBI:.2f} dBd")
        lines += self._beam_lines()
        if others:
            lines += ["Other patterns in the file:", *others]
        return lines


def _tilt_text(down_deg: float) -> str:
    return f"{abs(down_deg):g}° {'down' if down_deg > 0 else 'up'}" if down_deg else "none"


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 2) + 0.0


def looks_like_antenna(path: str | Path) -> bool:
    """By its suffix, or else by the top of the file. The path may end in #NAME."""
    return is_pattern_file(file_and_choice(path)[0])


def _pattern(antenna: Antenna, frequency_mhz: float | None, polarization: str) -> Pattern:
    if (pattern := pattern_of(antenna, frequency_mhz, polarization)) is None:
        raise OptionError("antenna", "there is no pattern to describe. Give a file or beamwidths.")
    return pattern


def _facts_of(pattern: Pattern) -> AntennaFacts:
    source, horizontal = source_of(pattern), pattern.horizontal
    beam_deg = strongest_deg(horizontal)
    has_vertical_cut = pattern.vertical is not FLAT and bool(np.ptp(pattern.vertical.attenuation_db))
    return AntennaFacts(
        file=source.file_name if source else None,
        format=source.format if source else _IDEAL,
        name=source.name or None if source else None,
        chosen=source.label or None if source else None,
        band_mhz=(source.band.low_mhz, source.band.high_mhz) if source and source.band else None,
        gain_dbi=_rounded(pattern.gain_dbi),
        horizontal_beamwidth_deg=_rounded(beamwidth_deg(horizontal)),
        vertical_beamwidth_deg=_rounded(beamwidth_deg(pattern.vertical, pattern.beam_down_deg)),
        has_vertical_cut=has_vertical_cut,
        beam_azimuth_deg=_rounded(beam_deg % 360) if pattern.is_directional else None,
        tilt_deg=_rounded(pattern.beam_down_deg) if has_vertical_cut else None,
        mounted_azimuth_deg=pattern.azimuth_deg,
        mounted_tilt_deg=pattern.tilt_deg,
        front_to_back_db=_rounded(horizontal.toward(beam_deg + 180) - horizontal.toward(beam_deg)),
        other_patterns=source.others if source else (),
    )


def describe_antenna(antenna: Antenna, frequency_mhz: float | None, polarization: str = "vertical") -> AntennaFacts:
    """The figures are measured on the cuts, before the run's own azimuth and tilts. Warnings are given as in a run."""
    try:
        return _facts_of(_pattern(antenna, frequency_mhz, polarization))
    except UnsettledError as doubt:
        path, _ = file_and_choice(antenna.antenna or "")
        choices = tuple(doubt.choices)
        return AntennaFacts(path.name, format_of(path).value, other_patterns=choices, missing=doubt.question)


def plot_antenna(
    antenna: Antenna, frequency_mhz: float | None, path: str | Path, polarization: str = "vertical"
) -> None:
    """Draw both cuts to a PNG."""
    from rfcoverage.inspection.pattern_plot import save_pattern_plot

    pattern = _pattern(antenna, frequency_mhz, polarization)
    facts = _facts_of(pattern)
    title = facts.format if facts.file is None else "#".join(filter(None, (facts.file, facts.chosen)))
    gain = "" if facts.gain_dbi is None else f", {facts.gain_dbi:.1f} dBi"
    save_pattern_plot(pattern, title + gain, Path(path))
