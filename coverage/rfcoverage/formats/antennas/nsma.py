"""The .adf files of NSMA Recommendation WG16.99.050 and TIA/EIA-804-B. Elevation is positive upward."""

import re
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.formats.antennas.offers import Band, Offer, PatternFile, band_of
from rfcoverage.formats.antennas.points import Points, cut_of, field_as_db, number_of, numbers_in, text_lines
from rfcoverage.formats.cuts import FLAT, Cut, beamwidth_deg, signed_deg
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import note_correction
from rfcoverage.text.units import DIPOLE_GAIN_DBI

_PLANES = {"H": "horizontal", "AZ": "horizontal", "V": "vertical", "EL": "vertical"}
_POLARIZATIONS = {"H": "horizontal", "V": "vertical"}
_STEP_DEG = 1e-3  # an envelope lists an angle twice where it steps
_WIDEST_DISH_DEG = 15.0
_MOST_OVAL = 1.5  # the ratio of a dish's two beamwidths
_MOST_SLOPE_DB = 6.0  # from the middle of a band to its edge; more than that is a placeholder


class _Key(NamedTuple):
    frequency_mhz: float
    polarization: str
    plane: str


@dataclass
class _Antenna:
    """All that comes before one ENDFIL."""

    path: Path
    fields: dict[str, str] = field(default_factory=dict)
    cuts: dict[_Key, Points] = field(default_factory=dict)

    def number(self, name: str) -> float | None:
        return number_of(self.fields.get(name))

    @property
    def band(self) -> Band | None:
        return band_of(self.number("LOWFRQ"), self.number("HGHFRQ"))

    @property
    def is_envelope(self) -> bool:
        return "ENVELOPE" in self.fields.get("PATTYP", "")

    @property
    def units(self) -> tuple[str, str]:
        """Of the gains, and of the cuts."""
        units = re.fullmatch(r"(DBI|DBD)\s*/\s*(DBI|DBD|DBR|LIN)", self.fields.get("GUNITS", ""))
        if not units or "ENDFIL" not in self.fields:
            raise InputError(f"{self.path}: it lacks ENDFIL, or GUNITS such as DBI/DBR. Get a whole copy of the file.")
        return units[1], units[2]

    def co_polar(self, plane: str) -> list[_Key]:
        keys = (key for key in self.cuts if _PLANES.get(key.plane) == plane)
        return [key for key in keys if len(set(key.polarization.split("/"))) == 1]


def _antennas(path: Path) -> list[_Antenna]:
    antennas = [_Antenna(path)]
    frequency_mhz = 0.0
    for number, line in text_lines(path):
        fields = antennas[-1].fields
        if match := re.fullmatch(r"([A-Z][A-Z0-9]{5})\s*(?:[:,;\t][\s,;]*(.*))?", line.upper()):
            name, text = match[1], (match[2] or "").partition("!")[0].strip(" ,;")
            if "ENDFIL" in fields and name != "ENDFIL":
                antennas.append(_Antenna(path))
            antennas[-1].fields[name] = text
            if name in ("PATFRE", "MDGAIN") and text and number_of(text) is None:
                numbers_in(path, number, text, 1)
            if name == "PATFRE":
                frequency_mhz = number_of(text) or 0.0
        elif fields.get("PATCUT"):
            words = re.split(r"[;\t]" if re.search(r"[;\t]", line) else r"\s*,\s*|\s+", line.partition("!")[0].strip())
            words = words if len(words) == 4 else words[:2]  # a third column is the phase
            angle_deg, value = numbers_in(path, number, " ".join(words), 2)
            key = _Key(frequency_mhz, fields.get("POLARI", "").replace(" ", ""), fields["PATCUT"])
            antennas[-1].cuts.setdefault(key, []).append((angle_deg, value))
    return [antennas[0], *(antenna for antenna in antennas[1:] if antenna.cuts)]


def _with_steps(points: Points) -> Points:
    stepped = points[:1]
    for (before_deg, _), (angle_deg, value) in pairwise(points):
        onward_deg = _STEP_DEG if points[-1][0] > points[0][0] else -_STEP_DEG
        stepped.append((angle_deg + onward_deg if angle_deg == before_deg else angle_deg, value))
    return stepped


def _points(antenna: _Antenna, key: _Key) -> Points:
    """As attenuation, clockwise or downward."""
    sign = -1 if _PLANES[key.plane] == "vertical" else 1
    is_field = antenna.units[1] == "LIN"
    points = [(sign * angle, field_as_db(value) if is_field else -value) for angle, value in antenna.cuts[key]]
    return _with_steps(points)


def _cut(antenna: _Antenna, key: _Key) -> Cut:
    """An envelope lists only its corners, so one that reaches all round may have long gaps."""
    points, plane = _points(antenna, key), _PLANES[key.plane]
    angles_deg = [angle for angle, _ in points]
    if antenna.is_envelope and plane == "horizontal" and (min(angles_deg), max(angles_deg)) == (0, 180):
        points += [(-angle, value) for angle, value in points]  # one side stands for both
    reaches_all_round = np.ptp([angle for angle, _ in points]) >= 359
    return cut_of(antenna.path, points, plane, may_have_gaps=bool(reaches_all_round))


def _gain_dbi(antenna: _Antenna, frequency_mhz: float | None) -> float | None:
    """Along straight lines through the gains at the band's low edge, its middle and its high edge."""
    middle_db, band = antenna.number("MDGAIN"), antenna.band
    if middle_db is None:
        return None
    gain_db = middle_db
    if band and band.low_mhz < band.high_mhz and frequency_mhz:
        edges_db = (antenna.number(name) for name in ("LWGAIN", "HGGAIN"))
        low_db, high_db = (db if db and abs(db - middle_db) <= _MOST_SLOPE_DB else middle_db for db in edges_db)
        known_mhz = band.low_mhz, band.middle_mhz, band.high_mhz
        gain_db = round(float(np.interp(frequency_mhz, known_mhz, (low_db, middle_db, high_db))), 4)
    if gain_db != middle_db:
        note_correction("an .adf's gain now follows the frequency across its band")
    return gain_db + (DIPOLE_GAIN_DBI if antenna.units[0] == "DBD" else 0)


def _is_one_degree_off(fields: dict[str, str], vertical: Cut) -> bool:
    """CloudRF's msi2adf lists the values from −180° under angles from −179°, so an untilted beam peaks 1° up."""
    is_converted = "CLOUDRF" in fields.get("DESCR2", "") and fields.get("FSTLST") == "-179,180"
    return is_converted and fields.get("ELTILT") == "0" and vertical.toward(-1) == vertical.peak_db < vertical.toward(0)


def _is_dish(antenna: _Antenna, horizontal: Cut, vertical: Cut) -> bool:
    """Its beam is narrow and about round, and the file gives an envelope or just one plane."""
    across_deg = beamwidth_deg(horizontal)
    if not across_deg or across_deg > _WIDEST_DISH_DEG or not (antenna.is_envelope or vertical is FLAT):
        return False
    stated_deg = antenna.number("AZWIDT"), antenna.number("ELWIDT")
    if stated_deg[0] and stated_deg[1]:
        ratio = stated_deg[1] / stated_deg[0]
    else:
        ratio = 1.0 if vertical is FLAT else (beamwidth_deg(vertical) or 360) / across_deg
    return 1 / _MOST_OVAL <= ratio <= _MOST_OVAL


def _vertical_of_a_dish(horizontal: Cut, own: Points) -> Cut:
    """Makers give elevation for a few degrees, or not at all. Beyond that, a dish is as it is in azimuth."""
    own = [(float(signed_deg(np.array(angle))), value) for angle, value in own]
    first_deg, last_deg = (min(own)[0], max(own)[0]) if own else (np.inf, np.inf)
    around = zip(signed_deg(horizontal.angle_deg), horizontal.attenuation_db, strict=True)
    beyond = [(angle, value) for angle, value in around if not first_deg <= angle <= last_deg]
    if -180 < first_deg < np.inf:
        beyond += [(edge, horizontal.toward(edge)) for edge in (first_deg - _STEP_DEG, last_deg + _STEP_DEG)]
    elif own:
        beyond = []
    by_angle = dict(sorted((angle % 360, value) for angle, value in [*own, *beyond]))
    return Cut(np.array(list(by_angle)), np.array(list(by_angle.values())))


def _cuts(antenna: _Antenna, key: _Key) -> PatternFile:
    """The horizontal cut that `key` names, and the vertical one that goes best with it."""

    def unlikeness(other: _Key) -> tuple[float, bool]:
        return abs(other.frequency_mhz - key.frequency_mhz), other.polarization != key.polarization

    name = antenna.path.name
    partner = min(antenna.co_polar("vertical"), key=unlikeness, default=None)
    horizontal, vertical = _cut(antenna, key), _cut(antenna, partner) if partner else FLAT
    if _is_one_degree_off(antenna.fields, vertical):
        warn(f"{name}: the converter that made it adds 1° to every angle. That was taken off again.")
        horizontal = horizontal._replace(angle_deg=horizontal.angle_deg - 1)
        vertical = vertical._replace(angle_deg=vertical.angle_deg + 1)
    if is_dish := _is_dish(antenna, horizontal, vertical):
        note_correction("a dish's envelope now goes by the angle off its axis")
        vertical = _vertical_of_a_dish(horizontal, _points(antenna, partner) if partner else [])
    if not partner:
        taken = "a dish, whose pattern is the same all round its axis" if is_dish else "the same at every elevation"
        warn(f"{name}: it has no vertical cut, so it was taken to be {taken}.")
    return PatternFile(horizontal, vertical, is_dish=is_dish)


def _pattern(antenna: _Antenna, key: _Key, frequency_mhz: float | None) -> PatternFile:
    pattern = _cuts(antenna, key)._replace(gain_dbi=_gain_dbi(antenna, frequency_mhz))
    if antenna.units[1] in ("DBR", "LIN"):
        return pattern
    to_dbi = DIPOLE_GAIN_DBI if antenna.units[1] == "DBD" else 0
    cuts = pattern.horizontal, pattern.vertical
    measured_dbi = _gain_dbi(antenna, key.frequency_mhz)
    if measured_dbi is None:
        measured_dbi = to_dbi - min(cut.peak_db for cut in cuts if cut is not FLAT)
        pattern = pattern._replace(gain_dbi=measured_dbi)
    horizontal, vertical = (cut if cut is FLAT else cut.lowered(measured_dbi - to_dbi) for cut in cuts)
    return pattern._replace(horizontal=horizontal, vertical=vertical)


def _offers(antenna: _Antenna, number: int, frequency_mhz: float | None) -> list[Offer]:
    _ = antenna.units  # a file that was cut short is called that first
    keys: dict[tuple[float, str], _Key] = {}
    for key in antenna.co_polar("horizontal"):
        keys.setdefault((key.frequency_mhz, key.polarization), key)
    if not keys:
        raise InputError(f"{antenna.path}: it has no co-polar horizontal cut. Get a file that has one.")
    model = antenna.fields.get("MODNUM", "")
    offers = []
    for key in keys.values():
        parts = model, f"{key.frequency_mhz:g}", key.polarization.partition("/")[0]
        offer = Offer(
            read=partial(_pattern, antenna, key, frequency_mhz),
            name="_".join(filter(None, parts)) if len(keys) > 1 else model,
            band=antenna.band or band_of(key.frequency_mhz),
            measured_mhz=key.frequency_mhz,
            polarization=_POLARIZATIONS.get(key.polarization[:1], ""),
            variant=(number,),
            has_equals=True,
        )
        offers.append(offer)
    return offers


def read_nsma(path: Path, frequency_mhz: float | None) -> list[Offer]:
    """The co-polar patterns, by frequency and polarization. The gain is that at `frequency_mhz`."""
    antennas = enumerate(_antennas(path))
    return [offer for number, antenna in antennas for offer in _offers(antenna, number, frequency_mhz)]
