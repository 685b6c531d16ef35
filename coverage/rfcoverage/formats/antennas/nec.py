"""The printed output of NEC-2 and NEC-4: a table of gains in dBi for each frequency."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.formats.antennas.offers import Offer, PatternFile, band_of
from rfcoverage.formats.antennas.points import text_lines
from rfcoverage.formats.antennas.scales import below_the_beam
from rfcoverage.formats.antennas.spheres import cuts_through_the_beam, directions_of

_FREQUENCY = re.compile(r"FREQUENCY\s*[=:]\s*(\d+\.\d+(?:E[+-]?\d+)?)\s*MHZ")
# Theta, phi, the gains of two polarizations, and the total gain. Wide numbers may touch.
_ROW = re.compile(r"\s*".join([r"(-?\d*\.\d+)"] * 5) + r"\s+\S")

Rows = list[tuple[float, float, float]]


def _pattern(path: Path, rows: Rows) -> PatternFile:
    theta_deg, phi_deg, gains_dbi = np.array(rows).T
    return cuts_through_the_beam(path, directions_of(phi_deg, theta_deg), *below_the_beam(path, gains_dbi, "dbi"))


def read_nec(path: Path) -> list[Offer]:
    """The tables that follow one frequency make one pattern, as when each cut has an RP card of its own."""
    runs: list[tuple[float, Rows]] = [(0.0, [])]
    is_in_table = has_rows = False
    for _, line in text_lines(path):
        line = line.upper()
        if frequency := _FREQUENCY.search(line):
            runs.append((float(frequency[1]), []))
            is_in_table = False
        elif "RADIATION PATTERNS" in line:
            is_in_table, has_rows = True, False
        elif is_in_table and (row := _ROW.match(line)):
            runs[-1][1].append((float(row[1]), float(row[2]), float(row[5])))
            has_rows = True
        elif has_rows:
            is_in_table = False
    offers = [Offer(partial(_pattern, path, rows), f"{mhz:g}MHz", band_of(mhz)) for mhz, rows in runs if rows]
    if not offers:
        raise InputError(f"{path}: this output of NEC has no radiation pattern. Add an RP card, and run NEC again.")
    return offers
