"""From lines of numbers to cuts: what the readers of all formats share."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.formats.cuts import FLAT, Cut, Floats, mirrored
from rfcoverage.formats.decoding import read_text

WIDEST_GAP_DEG = 90.0
MOST_FIELD = 1.05  # a peak that was smoothed or rounded may pass 1
_MOST_STEPS_IN_A_GAP = 4
_NULL_FIELD = 1e-5  # a field of zero counts as 100 dB down
_COMMENT = re.compile(r"#(?!DIV/0!|N/A|VALUE!|REF!|NUM!|NAME\?)")  # a spreadsheet's error is no comment

Points = list[tuple[float, float]]
Lines = list[tuple[int, str]]  # with their numbers


def text_lines(path: Path) -> list[tuple[int, str]]:
    stripped = (line.replace('"', "").strip(" \t\u00a0;,") for line in read_text(path).split("\n"))
    return [(number, line) for number, line in enumerate(stripped, 1) if line and not _COMMENT.match(line)]


def numbers_of(line: str, may_be_one: bool = False) -> list[float]:
    """Empty if it holds anything else. These formats have no thousands, so a comma inside a word is a decimal mark."""
    words = [word.strip(",") for word in re.split(r"[\s;]+", line.strip().replace("−", "-").replace("‐", "-"))]
    words = words[0].split(",") if len(words) == 1 and not may_be_one else words
    try:
        values = [float(word.replace(",", ".")) for word in words]
    except ValueError:
        return []
    return values if all(map(math.isfinite, values)) else []


def number_of(text: str | None) -> float | None:
    values = numbers_of(text or "", may_be_one=True)
    return values[0] if len(values) == 1 else None


def numbers_in(path: Path, number: int, line: str, count: int) -> list[float]:
    values = numbers_of(line, may_be_one=count == 1)
    if len(values) != count or not all(abs(value) < 1e4 for value in values):
        wanted = {1: "one number", 2: "two numbers"}.get(count, f"{count} numbers")
        raise InputError(f"{path}, line {number}: '{line[:60]}' is not {wanted}. Correct it, or get the file again.")
    return values


def cut_short(path: Path, part: str) -> InputError:
    return InputError(f"{path}: {part} is missing or cut short. Get a whole copy of the file.")


def gaps_deg(angle_deg: Floats) -> Floats:
    """After each of some rising angles, round the circle."""
    return np.diff(angle_deg, append=angle_deg[0] + 360)


def check_goes_all_round(path: Path, angle_deg: Floats) -> None:
    """For a file that does not mark its end, so that only its even steps can show that it was cut short."""
    steps_deg = np.sort(gaps_deg(np.unique(angle_deg % 360)))
    if len(steps_deg) > 1 and steps_deg[-1] > _MOST_STEPS_IN_A_GAP * steps_deg[-2]:
        raise InputError(f"{path}: its pattern has no points for {steps_deg[-1]:g}°. Get a whole copy of the file.")


def cut_of(path: Path, points: Iterable[tuple[float, float]], name: str, may_have_gaps: bool = False) -> Cut:
    """A vertical cut may cover the front alone. A horizontal one must go all round."""
    by_angle = dict(sorted((angle % 360, value) for angle, value in points))
    if not by_angle:
        raise InputError(f"{path}: its {name} pattern has no points. Get a whole copy of the file.")
    cut = Cut(np.array(list(by_angle)), np.array(list(by_angle.values())))
    if name == "vertical" and not ((cut.angle_deg > 90) & (cut.angle_deg < 270)).any():
        return mirrored(cut)
    steps_deg = gaps_deg(cut.angle_deg)
    if steps_deg.max() > WIDEST_GAP_DEG and np.ptp(cut.attenuation_db) > 0 and not may_have_gaps:
        after_deg = cut.angle_deg[steps_deg.argmax()]
        raise InputError(
            f"{path}: its {name} pattern has no points for {steps_deg.max():g}° after {after_deg:g}°. Add them."
        )
    return cut


def as_attenuation(path: Path, values_db: Floats) -> Floats:
    """Vendors write the same pattern with either sign."""
    if values_db.min() < -0.5 and values_db.max() > 0.5:
        raise InputError(f"{path}: its values have both signs. Give them relative to the main beam, which is 0 dB.")
    return -values_db if values_db.sum() < 0 else values_db


def unsigned(path: Path, cut: Cut) -> Cut:
    return cut if cut is FLAT else cut._replace(attenuation_db=as_attenuation(path, cut.attenuation_db))


def field_as_db(field: float) -> float:
    return -20 * math.log10(max(field, _NULL_FIELD))
