"""The position in a table's row, in any of the forms that tables have."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from rfcoverage.errors import mention
from rfcoverage.formats.hints import Hints
from rfcoverage.formats.rows import Row, Table
from rfcoverage.formats.spellings import GRID_COLUMNS, OFFSET_COLUMNS, ONE_CELL_POSITIONS
from rfcoverage.text.coordinates import grid_reference, locator_centre, split_pair, unpacked_degrees, well_known_point
from rfcoverage.text.numbers import checked_degrees, read_degrees

AXES = ("lat", "lon")
Position = tuple[float, float]  # latitude and longitude
_NO_HINTS = Hints()
_AREA_MARGIN_DEG = 1.0
_NEAR_ZERO_DEG, _FAR_FROM_ZERO_DEG = 1.0, 3.0  # there is no land within 4° of 0, 0


@lru_cache
def _to_lonlat(crs: str) -> Any:
    import pyproj

    return pyproj.Transformer.from_crs(crs, 4326, always_xy=True)


def crs_of(table: Table) -> str | None:
    """A vector file's points are in degrees by now."""
    return table.hints.crs if table.hints and not table.has_geometry else None


def is_projected(table: Table) -> bool:
    crs = crs_of(table)
    return bool(crs and _to_lonlat(crs).source_crs.is_projected)


def has_degrees(table: Table, axis: str) -> bool:
    return axis in table.headings or f"{axis}_whole" in table.headings


def uses_grid(table: Table) -> bool:
    if not crs_of(table) or not table.headings.keys() >= GRID_COLUMNS.keys():
        return False
    return is_projected(table) or not has_degrees(table, "lat")


def one_cell_column(table: Table) -> str | None:
    return next((column for column in ONE_CELL_POSITIONS if column in table.headings), None)


def degrees_in(text: str, axis: str, hints: Hints | None) -> float:
    """Raises ValueError with a phrase that says what is wrong."""
    hints = hints or _NO_HINTS
    if hints.packed_degrees:
        degrees = unpacked_degrees(text, hints.packed_degrees)
    else:
        degrees = read_degrees(text, "NS" if axis == "lat" else "EW")
    is_reversed = hints.south_positive if axis == "lat" else hints.west_positive
    if is_reversed and not re.search("[NSEW]", re.sub(r"\d[Ee][+-]\d", "", text.upper())):  # a letter says which way
        degrees = -degrees
    return checked_degrees(axis, degrees)


def row_degrees(row: Row, axis: str, required: bool) -> float | None:
    """The row's "lat" or "lon", or None if it is blank or bad."""
    column = axis if row.text(axis) or f"{axis}_whole" not in row.table.headings else f"{axis}_whole"
    minutes, seconds, hemisphere = (row.text(f"{axis}_{part}") for part in ("minutes", "seconds", "hemisphere"))

    def parse(cell: str) -> float:
        parts = [cell]
        if cell.lstrip("+-−").isdecimal() and (minutes or seconds):
            parts += [minutes or "0", seconds or ""]
        if hemisphere and not cell.startswith("-") and not cell[-1].isalpha():
            parts.append(hemisphere[0])
        return degrees_in(" ".join(parts), axis, row.table.hints)

    degrees: float | None = row.read(column, required, parse)
    return degrees


def _transformed(crs: str, x: float, y: float, hints: Hints | None) -> Position:
    """Raises ValueError with a phrase that says what is wrong."""
    lon, lat = _to_lonlat(crs).transform(x, y)
    if not math.isfinite(lon + lat) or abs(lat) > 90:
        raise ValueError(f"{x:g}, {y:g} lies outside {crs}; check {mention((hints or _NO_HINTS).crs_option)}")
    return lat, lon


def is_within_area(table: Table, x: float, y: float) -> bool:
    """Whether a place lies in or near the area that the table's coordinate system is meant for."""
    to_lonlat = _to_lonlat(crs_of(table))
    if not (area := to_lonlat.source_crs.area_of_use):
        return True
    lon, lat = to_lonlat.transform(x, y)
    width_deg = (area.east - area.west) % 360 or 360
    is_within_lon = (lon - area.west + _AREA_MARGIN_DEG) % 360 <= width_deg + 2 * _AREA_MARGIN_DEG
    return bool(is_within_lon and area.south - _AREA_MARGIN_DEG <= lat <= area.north + _AREA_MARGIN_DEG)


def _one_cell_position(table: Table, column: str, cell: str) -> Position:
    if column == "locator":
        return locator_centre(cell)
    if column == "os_grid":
        return _transformed(*grid_reference(cell), table.hints)
    point = well_known_point(cell)
    x_text, y_text = point or split_pair(cell)[:: 1 if column == "lon_lat" else -1]
    if is_projected(table):
        x, y = table.style.read(x_text), table.style.read(y_text)
    else:
        x, y = degrees_in(x_text, "lon", table.hints), degrees_in(y_text, "lat", table.hints)
    crs = crs_of(table)
    return _transformed(crs, x, y, table.hints) if crs else (y, x)


def _two_cell_position(row: Row, required: bool) -> Position | None:
    table, columns, faults_before = row.table, AXES, len(row.table.faults)
    if uses_grid(table):
        columns = ("northing", "easting")
        y, x = (row.read(name, required, table.style.read) for name in columns)
    elif is_projected(table):
        y, x = (row.read(name, required, table.style.read) for name in columns)
        if x is not None and y is not None and abs(x) <= 360 and abs(y) <= 90:
            row.fault("lat", f"these are degrees; leave out {mention((table.hints or _NO_HINTS).crs_option)}")
    else:
        y, x = (row_degrees(row, axis, required) for axis in columns)
    if (x is None) != (y is None) and len(table.faults) == faults_before:
        row.fault(columns[x is None], "a value is missing")
    if x is None or y is None or len(table.faults) > faults_before:
        return None
    try:
        return _transformed(crs, x, y, table.hints) if (crs := crs_of(table)) else (y, x)
    except ValueError as error:
        row.fault(columns[0], str(error))
        return None


def _with_offsets(row: Row, position: Position) -> Position:
    """An antenna may stand some metres from its site's point."""
    east_m, north_m = (row.number(column, required=False) or 0.0 for column in OFFSET_COLUMNS)
    if not (east_m or north_m):
        return position
    import pyproj

    azimuth_deg = math.degrees(math.atan2(east_m, north_m))
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(position[1], position[0], azimuth_deg, math.hypot(east_m, north_m))
    return lat, lon


def row_position(row: Row, required: bool = True) -> Position | None:
    """None if the cells are blank or bad."""
    table = row.table
    if column := one_cell_column(table):
        position: Position | None = row.read(column, required, lambda cell: _one_cell_position(table, column, cell))
    else:
        position = _two_cell_position(row, required)
    has_offsets = not table.headings.keys().isdisjoint(OFFSET_COLUMNS)
    return _with_offsets(row, position) if position and has_offsets else position


def stray_near_zero(positions: Sequence[Position | None]) -> list[int]:
    """Which of them stand for no position. That is often written as 0, 0, which rounding may move a little."""
    offsets_deg = [max(map(abs, one)) if one else math.nan for one in positions]
    if not any(offset_deg > _FAR_FROM_ZERO_DEG for offset_deg in offsets_deg):
        return []
    return [at for at, offset_deg in enumerate(offsets_deg) if offset_deg < _NEAR_ZERO_DEG]
