"""Plain tables of angles and values, with headings or without."""

import re
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.formats.antennas.lone_cuts import is_named_as_one_of_a_pair, read_lone_cuts, vertical_alone
from rfcoverage.formats.antennas.offers import Offer, PatternFile, only
from rfcoverage.formats.antennas.points import (
    MOST_FIELD,
    Points,
    cut_of,
    numbers_in,
    numbers_of,
    text_lines,
    unsigned,
)
from rfcoverage.formats.antennas.scales import DECIBELS, LINEAR, NEAR_ZERO_DB, SCALES, below_the_beam, settled_scale
from rfcoverage.formats.antennas.spheres import is_grid, read_grid
from rfcoverage.formats.cuts import FLAT, Floats
from rfcoverage.formats.rows import Table
from rfcoverage.formats.tables import read_table
from rfcoverage.formats.workbooks import is_workbook

_COLUMNS = {
    "angle_deg": ("angle", "azimuth", "azimuth_deg", "degrees"),
    "horizontal_db": ("horizontal", "h_db"),
    "vertical_db": ("vertical", "v_db"),
    "plane": ("cut",),
    "attenuation_db": ("attenuation", "loss_db", "relative_db", "relative_gain_db", "gain_db"),
    "gain_dbi": (),
}
_VALUE_COLUMNS = ("horizontal_db", "vertical_db", "attenuation_db", "gain_dbi")
_ANGLE_HEADING = re.compile(r"angle|azimuth|degrees", re.IGNORECASE)
# What the words of a heading allow its values to be. The first that fits counts, and the best column comes first.
_SCALES_BY_WORD = {
    r"dbi": ("dbi",),
    r"dbd": ("dbd",),
    r"atten|loss": ("attenuation",),
    r"dbm|dbw|db[uµμ]v": ("level",),
    r"db|decibel": DECIBELS,
    r"volt|field|e ?/ ?e ?max": ("voltage", "level"),
    r"power": ("power", "level"),
    r"linear|%": LINEAR,
    r"level|gain|value|amplitude|magnitude|relative": tuple(SCALES),
}
_MOST_TITLES = 50
_FEWEST_ROWS = 4
_LEAST_PEAK_FIELD = 0.99

Cuts = dict[str, Points]  # by plane, as the file has them


class Numbers(NamedTuple):
    titles: list[str]  # the lines above them, in lower case
    rows: Floats


def _scales_of(heading: str) -> tuple[int, tuple[str, ...]]:
    """With its rank."""
    ranked = enumerate(_SCALES_BY_WORD.items())
    found = ((rank, scales) for rank, (words, scales) in ranked if re.search(words, heading.lower()))
    return next(found, (len(_SCALES_BY_WORD), ()))


def _scaled(path: Path, cuts: Cuts, choice: str, possible: tuple[str, ...]) -> tuple[Cuts, float | None]:
    """As attenuation, with any gain in dBi."""
    values = np.array([value for points in cuts.values() for _, value in points])
    if possible[0] in LINEAR and values.min() >= 0 and values.max() <= MOST_FIELD:
        possible = tuple(scale for scale in possible if scale in LINEAR)
    attenuation_db, gain_dbi = below_the_beam(path, values, settled_scale(path, values, choice, possible))
    in_turn = iter(attenuation_db.tolist())
    return {plane: [(angle, next(in_turn)) for angle, _ in points] for plane, points in cuts.items()}, gain_dbi


def _pattern(path: Path, cuts: Cuts, gain_dbi: float | None = None) -> PatternFile:
    vertical = cut_of(path, cuts["vertical"], "vertical") if cuts["vertical"] else FLAT
    return PatternFile(cut_of(path, cuts["horizontal"], "horizontal"), vertical, gain_dbi)


def _cuts_in(table: Table) -> Cuts:
    """Either a column for each plane, or one column of values and an optional column that names the plane."""
    cuts: Cuts = {"horizontal": [], "vertical": []}
    for row in table.rows:
        angle_deg, plane = row.number("angle_deg"), (row.text("plane") or "h").lower()
        named = "horizontal" if plane.startswith(("h", "az")) else "vertical"
        if not plane.startswith(("h", "az", "v")):
            row.fault("plane", f"'{plane}' is not horizontal or vertical")
        planes = {"horizontal_db": "horizontal", "vertical_db": "vertical"}
        for column in (*_VALUE_COLUMNS, "value"):
            if (value := row.number(column, required=False)) is not None and row.sound:
                cuts[planes.get(column, named)].append((angle_deg, value))
    table.raise_faults()
    return cuts


def _doubts_of(table: Table, cuts: Cuts) -> tuple[str, ...]:
    """What else the values of our own columns could be, if they do not look like what their headings suggest."""
    headings = " ".join(table.headings.get(column, "") for column in _VALUE_COLUMNS).lower()
    values = np.array([value for points in cuts.values() for _, value in points])
    if "db" not in headings and values.min() >= 0 and _LEAST_PEAK_FIELD <= values.max() <= MOST_FIELD:
        return () if "atten" in headings else ("attenuation", *LINEAR)
    is_named_gain = "gain" in headings and "gain_dbi" not in table.headings
    return DECIBELS if is_named_gain and values.min() > NEAR_ZERO_DB else ()


def _from_our_columns(path: Path, table: Table, cuts: Cuts, choice: str) -> PatternFile:
    table.warn_of_unused_columns()
    possible = _doubts_of(table, cuts) or (("dbi",) if "gain_dbi" in table.headings else ())
    if possible or choice:
        return _pattern(path, *_scaled(path, cuts, choice, possible or tuple(SCALES)))
    pattern = _pattern(path, cuts)
    return PatternFile(unsigned(path, pattern.horizontal), unsigned(path, pattern.vertical))


def _table_of(path: Path) -> Table | None:
    """None if no heading names an angle. A column of other values, such as levels, gets the name `value`."""
    top = "" if is_workbook(path) else " ".join(line for _, line in text_lines(path)[:_MOST_TITLES])
    if not (is_workbook(path) or _ANGLE_HEADING.search(top)):
        return None
    table = read_table(path, _COLUMNS, [])
    if "angle_deg" not in table.headings:
        return None
    others = [heading for heading in table.unused_headings if _scales_of(heading)[1]]
    if table.headings.keys() & _VALUE_COLUMNS or not others:
        return table
    best_rank = min(_scales_of(heading)[0] for heading in others)
    best = [heading for heading in others if _scales_of(heading)[0] == best_rank]
    if len(best) > 1:
        raise InputError(
            f"{path}: the columns {' and '.join(best)} could each hold the pattern. Head the ones to use "
            "`horizontal` and `vertical`."
        )
    table.headings["value"] = best[0]
    for row in table.rows:
        row.cells["value"] = row.cell(table.header.index(best[0]))
    return table


def numbers_under_titles(path: Path) -> Numbers | None:
    """None unless the file is rows of two or three numbers, under any titles."""
    lines = text_lines(path)
    counts = [len(numbers_of(line)) for _, line in lines[: _MOST_TITLES + _FEWEST_ROWS]]
    starts = (at for at, count in enumerate(counts) if counts[at : at + _FEWEST_ROWS] == [count] * _FEWEST_ROWS)
    start = next((at for at in starts if counts[at] in (2, 3)), None)
    if start is None:
        return None
    rows = [numbers_in(path, number, line, counts[start]) for number, line in lines[start:]]
    return Numbers([line.lower() for _, line in lines[:start]], np.array(rows))


def _is_one_cut(numbers: Numbers) -> bool:
    """A file that says `voltage` has the phase in a third column."""
    angles_deg = numbers.rows[:, 0]
    steps_deg = np.diff(angles_deg)
    are_angles = np.abs(angles_deg).max() <= 360 and max((steps_deg > 0).mean(), (steps_deg < 0).mean()) > 0.7
    has_one_value = numbers.rows.shape[1] == 2 or "voltage" in numbers.titles
    return bool(are_angles and has_one_value and np.ptp(angles_deg) >= 90 and np.abs(steps_deg).sum() < 4 * 360)


def _lone_cut(path: Path, choice: str) -> tuple[Points, float | None]:
    table = _table_of(path)
    if table and "value" in table.headings and (points := _cuts_in(table)["horizontal"]):
        possible = _scales_of(table.headings["value"])[1]
    elif (numbers := numbers_under_titles(path)) and _is_one_cut(numbers):
        points = [(angle, value) for angle, value, *_ in numbers.rows.tolist()]
        last_title = "".join(numbers.titles[-1:])
        possible = ("voltage",) if "voltage" in numbers.titles else _scales_of(last_title)[1] or tuple(SCALES)
    else:
        raise InputError(f"{path}: it is not a table of angles and values, as the other file of its pair is.")
    cuts, gain_dbi = _scaled(path, {"only": points}, choice, possible)
    return cuts["only"], gain_dbi


def _read_headed(path: Path, table: Table, choice: str) -> PatternFile | None:
    if not any(row.text(column) for row in table.rows for column in (*_VALUE_COLUMNS, "value")):
        return None  # as when a heading of several words was split at its spaces
    cuts = _cuts_in(table)
    if "value" not in table.headings:
        return _from_our_columns(path, table, cuts, choice)
    if cuts["vertical"]:
        return _pattern(path, *_scaled(path, cuts, choice, _scales_of(table.headings["value"])[1]))
    return read_lone_cuts(path, partial(_lone_cut, choice=choice))


def read_plain(path: Path, choice: str) -> list[Offer]:
    """Empty if the file is no such table."""
    numbers = None
    with suppress(InputError):  # a table with headings reports its own faults better
        numbers = None if is_workbook(path) else numbers_under_titles(path)
    if numbers and is_grid(numbers.rows):
        return only(read_grid(path, numbers.rows, " ".join(numbers.titles), choice))
    if (table := _table_of(path)) and (pattern := _read_headed(path, table, choice)):
        return only(pattern)
    if is_workbook(path) or not (numbers := numbers_under_titles(path)) or not _is_one_cut(numbers):
        return []
    is_titled_vertical = re.search(r"elevation|vertical (pattern|plane|cut)", " ".join(numbers.titles))
    if is_titled_vertical and not is_named_as_one_of_a_pair(path):
        raise vertical_alone(path)
    return only(read_lone_cuts(path, partial(_lone_cut, choice=choice)))
