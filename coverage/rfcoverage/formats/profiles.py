"""Terrain profiles: in the data-bank format of ITU-R Study Group 3, or as a plain table."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.formats.decoding import read_text
from rfcoverage.formats.grids import split_lines
from rfcoverage.formats.rows import Row, Table
from rfcoverage.formats.tables import read_table
from rfcoverage.formats.workbooks import is_workbook
from rfcoverage.models.clutter_heights import HEIGHT_M_BY_CODE, TALLEST_M
from rfcoverage.models.paths import COASTAL_LAND, INLAND, SEA, Profile
from rfcoverage.models.vector_math import LAST_PLACE
from rfcoverage.text.headings import key
from rfcoverage.text.lines import Line
from rfcoverage.text.numbers import NumberStyle, is_number

_POINT_COLUMNS = ("distance_km", "height_m", "coverage_code", "clutter_m", "zone")
_PLAIN_COLUMNS = {
    "distance_km": ("d_km", "km"),
    "height_m": ("height", "ground_m", "elevation_m", "elevation", "terrain_m", "h_m"),
    "clutter_m": ("clutter_height_m", "ground_cover_height_m"),
    "zone": ("zone_code", "zone: A1=Coastal Land/A2=Inland/B=Sea"),
    "p452_zone": ("zone: 1=Coastal Land/2=Inland/3=Sea",),
}
_ZONE_LETTERS = {"A1": COASTAL_LAND, "A2": INLAND, "B": SEA}
_P452_ZONES = {1: COASTAL_LAND, 2: INLAND, 3: SEA}  # as the heading spells out; these are not P.1812's numbers
_CASE_COLUMNS = {
    0: "frequency_mhz",
    1: "tx_height_m",
    3: "rx_height_m",
    4: "polarization",
    12: "erp_dbw",
    14: "time_percent",
}
_HEADER_FIELDS = {
    "txlat": "lat",
    "txlon": "lon",
    "rxlat": "rx_lat",
    "rxlon": "rx_lon",
    "averageannualvaluesdn": "delta_n",
    "averageannualsealevel": "n0",
}


@dataclass
class ProfileFile:
    profile: Profile
    settings: dict[str, Any] = field(default_factory=dict)  # what the file says of every case
    cases: list[dict[str, Any]] = field(default_factory=list)


def _zone(row: Row) -> int:
    zone = _ZONE_LETTERS.get((row.text("zone") or "").upper()) or row.number("zone", required=False)
    if zone not in (None, SEA, COASTAL_LAND, INLAND):
        row.fault("zone", f"{zone:g} is not 1 or B (sea), 3 or A1 (coastal land), or 4 or A2 (inland)")
    if (number := row.number("p452_zone", required=False)) is None:
        return int(zone or INLAND)
    if number not in _P452_ZONES:
        row.fault("p452_zone", f"{number:g} is not 1, 2 or 3")
    elif zone not in (None, _P452_ZONES[number]):
        row.fault("p452_zone", "the other column of zones says something else; make the two agree")
    return _P452_ZONES.get(number, INLAND)


def _points(table: Table) -> Profile:
    points: list[tuple[float, float, float, int]] = []
    for row in table.rows:
        distance_km, height_m = row.number("distance_km"), row.number("height_m")
        code, clutter_m = (row.number(column, required=False) for column in _POINT_COLUMNS[2:4])
        if clutter_m is None and (clutter_m := HEIGHT_M_BY_CODE.get(code or 2)) is None:
            row.fault("coverage_code", f"{code:g} is not 1 to 5; give the clutter's height")
        zone = _zone(row)
        if row.sound and points and distance_km <= points[-1][0]:
            row.fault("distance_km", "distances must rise from one point to the next")
        if row.sound and not (-500 <= height_m <= 9000 and 0 <= clutter_m <= TALLEST_M):
            row.fault(None, f"ground at {height_m:g} m with {clutter_m:g} m of clutter is not real terrain")
        if row.sound:
            points.append((distance_km, height_m, clutter_m, zone))
    table.raise_faults()
    if len(points) > LAST_PLACE:
        raise InputError(f"{table.path}: it has {len(points):,} points, and the limit is {LAST_PLACE:,}. Thin it.")
    if len(points) < 3:
        raise InputError(
            f"{table.path}: a profile needs a point between its ends, and this has {len(points)} in all. Add more."
        )
    distance_km, height_m, clutter_m, zones = np.array(points).T.copy()
    return Profile(distance_km - distance_km[0], height_m, clutter_m, zones.astype(np.uint8))


def _reversed(profile: Profile) -> Profile:
    distance_km = profile.distance_km[-1] - profile.distance_km
    return Profile(*(values[::-1].copy() for values in (distance_km, *profile[1:])))


def _section(path: str, lines: list[Line], name: str, columns: dict[int, str], style: NumberStyle) -> Table:
    marks = [key("".join(line.cells)) for line in lines]
    if f"beginof{name}" not in marks or f"endof{name}" not in marks:
        raise InputError(f"{path}: its {name} block is missing or cut short. Get a whole copy of the file.")
    table = Table(path, {}, [], style)
    for line in lines[marks.index(f"beginof{name}") + 1 : marks.index(f"endof{name}")]:
        counts_rows = key(line.cells[0]).startswith("numberof") or (
            is_number(line.cells[0]) and not any(line.cells[1:]) and not table.rows
        )
        if not counts_rows and not line.cells[0].startswith("#"):
            cells = {column: line.cells[place] for place, column in columns.items() if place < len(line.cells)}
            table.rows.append(Row(table, line.number, cells))
    return table


def _cases(table: Table) -> list[dict[str, Any]]:
    cases = []
    for row in table.rows:
        case = {name: row.number(name, required=place < 4) for place, name in _CASE_COLUMNS.items()}
        if case["polarization"] not in (None, 1, 2):
            row.fault("polarization", "give 1 for horizontal or 2 for vertical")
        case["polarization"] = {1: "horizontal", 2: "vertical"}.get(case["polarization"])
        cases.append({name: value for name, value in case.items() if value is not None})
    table.raise_faults()
    return cases


def read_profile_file(path: str) -> ProfileFile:
    if is_workbook(path) or not re.search("(beginof|endof)(profile|meteo)", key(text := read_text(path))):
        table = read_table(path, _PLAIN_COLUMNS, _POINT_COLUMNS[:2])
        table.warn_of_unused_columns()
        return ProfileFile(_points(table))
    lines = split_lines(text, path, lambda lines: sum(sum(map(is_number, line.cells)) > 1 for line in lines))
    style = NumberStyle(cell for line in lines for cell in line.cells)
    profile = _points(_section(path, lines, "profile", dict(enumerate(_POINT_COLUMNS)), style))
    header, settings = Table(path, {}, [], style), {}
    for line in (line for line in lines if len(line.cells) > 1):
        label = key(line.cells[0])
        if label == "firstpointtxorrx" and line.cells[1].upper().startswith("R"):
            profile = _reversed(profile)
        elif label == "numberofpoints" and line.cells[1].isdecimal() and int(line.cells[1]) != len(profile.zone):
            raise InputError(
                f"{path}: it announces {line.cells[1]} points but has {len(profile.zone)}. Correct one or the other."
            )
        for start, name in _HEADER_FIELDS.items():
            if label.startswith(start):
                settings[name] = Row(header, line.number, {name: line.cells[1]}).number(name, required=False)
    header.raise_faults()
    cases = _cases(_section(path, lines, "measurements", _CASE_COLUMNS, style))
    return ProfileFile(profile, {name: value for name, value in settings.items() if value is not None}, cases)
