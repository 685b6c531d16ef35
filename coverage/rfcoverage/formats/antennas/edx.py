"""EDX's .pat files: a horizontal cut, the mark 999, and then vertical slices with elevation positive upward."""

import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.formats.antennas.lone_cuts import read_lone_cuts
from rfcoverage.formats.antennas.offers import Offer, PatternFile, only
from rfcoverage.formats.antennas.points import Lines, Points, cut_of, cut_short, numbers_in, text_lines
from rfcoverage.formats.antennas.scales import NEAR_ZERO_DB, below_the_beam, settled_scale
from rfcoverage.formats.cuts import FLAT, Cut, signed_deg
from rfcoverage.runtime.notes import warn

# The name in single quotes, the gain in dBi, and 1 for relative field or 2 for dB. Spreadsheets drop the first quote.
HEADER = re.compile(r"['‘’]?(.*)['’][\s,;]*([+-]?\d*[.,]?\d+\.?)[\s,;]+([12])")
_END_OF_HORIZONTAL = re.compile(r"999(\.0*)?([\s,;]+0(\.0*)?)?")


class _File(NamedTuple):
    name: str
    gain_dbi: float | None
    is_field: bool
    horizontal: Lines
    slices: Lines | None  # None if it has no 999


def _parts(path: Path) -> _File:
    lines = text_lines(path)
    start, header = next(((at, m) for at, (_, line) in enumerate(lines, 1) if (m := HEADER.fullmatch(line))), (0, None))
    if header is None:
        raise InputError(f"{path}: it does not start as an EDX file does, with a line such as 'Name', 15.0, 1.")
    body = lines[start:]
    end = next((place for place, (_, line) in enumerate(body) if _END_OF_HORIZONTAL.fullmatch(line)), None)
    gain_dbi = float(header[2].replace(",", ".")) or None  # EDX ignores the gain, so many files leave it at 0
    return _File(header[1].strip(), gain_dbi, header[3] == "1", body[:end], None if end is None else body[end + 1 :])


def _points(path: Path, lines: Lines, is_field: bool, choice: str) -> Points:
    """EDX scales each cut to its own peak."""
    if not lines:
        raise cut_short(path, "its pattern")
    angles_deg, values = np.array([numbers_in(path, number, line, 2) for number, line in lines]).T
    possible = ["voltage"] if is_field else ["level"]
    if is_field and values.min() < -NEAR_ZERO_DB and values.max() <= NEAR_ZERO_DB:
        warn(f"{path.name}: it says that it holds relative field, but its values are negative. They were read as dB.")
        possible = ["level"]
    elif not is_field and 0 <= values.min() <= NEAR_ZERO_DB < values.max():
        possible = ["attenuation", "level"]
    attenuation_db, _ = below_the_beam(path, values, settled_scale(path, values, choice, possible))
    return list(zip(angles_deg.tolist(), attenuation_db.tolist(), strict=True))


def _slices(path: Path, lines: Lines, is_field: bool, choice: str) -> dict[float, Points]:
    """By azimuth, with their angles downward."""
    count, length = map(int, numbers_in(path, *lines[0], 2)) if lines else (0, 0)
    if count <= 0 or length <= 0:
        return {}
    if len(lines) - 1 != count * (length + 1):
        raise InputError(
            f"{path}, line {lines[0][0]}: it promises {count} vertical slices of {length} points, but "
            f"{len(lines) - 1} lines follow. Get a whole copy of the file."
        )
    slices = {}
    for start in range(1, len(lines), length + 1):
        points = _points(path, lines[start + 1 : start + 1 + length], is_field, choice)
        slices[numbers_in(path, *lines[start], 1)[0] % 360] = [(-angle, value) for angle, value in points]
    return slices


def _with_upper_half(path: Path, points: Points) -> Points:
    """Broadcasters often tabulate only what lies below the horizon."""
    top_deg = min(points)[0]
    if top_deg < 0 or max(points)[0] > 90:
        return points
    warn(f"{path.name}: it has no points above the horizon. There, the beam was taken to mirror its lower side.")
    beam_deg, _ = min(points, key=lambda point: (point[1], point[0]))
    images = [(2 * beam_deg - angle, value) for angle, value in points]
    return points + [(angle, value) for angle, value in images if -90 <= angle < top_deg]


def _vertical(path: Path, slices: dict[float, Points], horizontal: Cut) -> Cut:
    """From the slices ahead and behind, or else from the one that is nearest to the beam."""
    if not slices:
        return FLAT
    strongest_deg = min(slices, key=lambda azimuth: (horizontal.toward(azimuth), abs(signed_deg(np.array(azimuth)))))
    used_deg = [0.0, 180.0] if {0.0, 180.0} <= slices.keys() and strongest_deg in (0, 180) else [strongest_deg]
    if any(points not in [slices[azimuth] for azimuth in used_deg] for points in slices.values()):
        used = " and ".join(f"{azimuth:g}°" for azimuth in used_deg)
        warn(f"{path.name}: of its {len(slices)} vertical slices, only {used} could be used.")
    front, *back = (_with_upper_half(path, slices[azimuth]) for azimuth in used_deg)
    if not back or back[0] == front:
        return cut_of(path, front, "vertical")
    behind_db = horizontal.toward(180) - horizontal.toward(0)
    behind = [(180 - angle, value + max(behind_db, 0)) for angle, value in back[0] if abs(angle) < 90]
    deepest_db = max(horizontal.attenuation_db.max(), *(value for _, value in front + back[0]))
    behind = [(angle, min(value, deepest_db)) for angle, value in behind]
    return cut_of(path, front + behind, "vertical", may_have_gaps=True)


def _lone_cut(path: Path, choice: str) -> tuple[Points, float | None]:
    file = _parts(path)
    return _points(path, file.horizontal, file.is_field, choice), file.gain_dbi


def read_edx(path: Path, choice: str) -> list[Offer]:
    file = _parts(path)
    slices = _slices(path, file.slices or [], file.is_field, choice)
    if not slices:
        return only(read_lone_cuts(path, partial(_lone_cut, choice=choice)), file.name)
    horizontal = cut_of(path, _points(path, file.horizontal, file.is_field, choice), "horizontal")
    return only(PatternFile(horizontal, _vertical(path, slices, horizontal), file.gain_dbi), file.name)
