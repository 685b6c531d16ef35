"""The .az and .el files of SPLAT!"""

import math
import re
from pathlib import Path

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.formats.antennas.offers import Offer, PatternFile, only
from rfcoverage.formats.antennas.points import MOST_FIELD, cut_of, field_as_db, numbers_in, text_lines
from rfcoverage.formats.cuts import FLAT, Cut
from rfcoverage.formats.decoding import read_text
from rfcoverage.text.numbers import is_number


def _splat_header(file: Path, lines: list[tuple[int, str]], name: str) -> list[float]:
    """The mounting, or nothing if the file starts with its points."""
    number, line = lines[0]
    if is_number(line) and ("," not in line or not any("," in other for _, other in lines[1:2] if is_number(other))):
        return numbers_in(file, number, line, 1)
    first = numbers_in(file, number, line, 2)
    if name == "horizontal":
        return []
    # A tilt and its azimuth are two numbers too, but they do not start the run of angles.
    angles_deg = [first[0], *(numbers_in(file, *other, 2)[0] for other in lines[1:3])]
    steps_deg = np.diff(angles_deg)
    starts_the_run = len(steps_deg) == 2 and math.isclose(*steps_deg, abs_tol=1e-6) and 0 < first[1] <= MOST_FIELD
    return [] if starts_the_run else first


def _read_splat_cut(path: Path, suffix: str, name: str) -> tuple[list[float], Cut]:
    pair = (other for other in path.parent.iterdir() if other.stem == path.stem and other.suffix.lower() == suffix)
    if (file := next(pair, None)) is None:
        return [], FLAT
    lines = [(number, re.sub(r"\s;.*[A-Za-z].*", "", line).strip()) for number, line in text_lines(file)] or [(1, "")]
    header = _splat_header(file, lines, name)
    points = []
    for number, line in lines[bool(header) :]:
        angle_deg, field = numbers_in(file, number, line, 2)
        if not 0 <= field <= MOST_FIELD:
            raise InputError(
                f"{file}, line {number}: {field:g} is not from 0 to 1. Give relative field, not per cent or decibels."
            )
        points.append((angle_deg, field_as_db(field)))
    return header, cut_of(file, points, name)


def read_splat(path: Path) -> list[Offer]:
    """A pair of files of relative field, either of which may be absent. Their first lines give the mounting."""
    read_text(path)  # the file that was named must exist
    rotation, horizontal = _read_splat_cut(path, ".az", "horizontal")
    tilt, vertical = _read_splat_cut(path, ".el", "vertical")
    azimuth_deg = rotation[0] if rotation else 0.0
    toward_deg = tilt[1] - azimuth_deg if len(tilt) > 1 else 0.0
    pattern = PatternFile(
        horizontal, vertical, azimuth_deg=azimuth_deg, tilt_deg=tilt[0] if tilt else 0, tilt_toward_deg=toward_deg
    )
    return only(pattern)
