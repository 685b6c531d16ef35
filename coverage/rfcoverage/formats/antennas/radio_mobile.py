"""Radio Mobile's .ant files."""

from pathlib import Path

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.formats.antennas.offers import Offer, PatternFile, only
from rfcoverage.formats.antennas.points import as_attenuation, cut_of, numbers_in, text_lines
from rfcoverage.formats.cuts import FLAT, Cut


def read_radio_mobile(path: Path) -> list[Offer]:
    """360 horizontal values, then any vertical ones from the zenith forward and down."""
    values_db = [numbers_in(path, number, line, 1)[0] for number, line in text_lines(path)]
    if len(values_db) not in (360, 540, 541, 720):
        raise InputError(f"{path}: it has {len(values_db)} values, not 360, 541 or 720. Get a whole copy of the file.")
    attenuation_db = as_attenuation(path, np.array(values_db))
    vertical = [(place - 90.0, value) for place, value in enumerate(attenuation_db[360:])]
    pattern = PatternFile(
        Cut(np.arange(360.0), attenuation_db[:360]), cut_of(path, vertical, "vertical") if vertical else FLAT
    )
    return only(pattern)
