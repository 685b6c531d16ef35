"""What each cell in a log's column of levels says."""

import math
from enum import Enum

import numpy as np

from rfcoverage.formats.rows import Row
from rfcoverage.runtime.compiled import Array
from rfcoverage.text.headings import key
from rfcoverage.text.units import DB, DBM, DBUV_M, Unit, convert

_PLAUSIBLE = {DBUV_M: (-80, 200), DBM: (-200, 30), DB: (-250, -1)}  # of losses, with their sign turned
_FAINTEST_DBM = -160.0  # the most sensitive receivers stop some dB above this
_TAIL_DB = 4.0


class Mark(Enum):
    """What stands in place of a level."""

    BLANK = "blank"
    UNHEARD = "unheard"
    UNREPORTED = "unreported"


_UNHEARD_WORDS = ("noservice", "nosignal", "outofservice", "nocoverage", "notheard", "lost", "timeout")
_UNREPORTED_WORDS = ("", "na", "null", "none", "nil", "unknown", "unavailable", "invalid", "nodata")
UNHEARD_NUMBER = -200
_UNREPORTED_NUMBERS = (
    99,
    127,
    255,
    999,
    9999,
    99999,
    32767,
    32768,
    65535,
    2**31 - 1,
    2**31,
    2**32 - 1,
)  # of either sign
_UNREPORTED_DBM = (0, -1)


def own_unit(unit: Unit) -> Unit:
    """Losses are held as the levels that 0 dBm would give."""
    return DBM if unit == DB or unit.kind == DBM.kind else DBUV_M


def _plausible(unit: Unit) -> tuple[int, int]:
    return _PLAUSIBLE[DB if unit == DB else own_unit(unit)]


def are_impossible(level_db: Array, unit: Unit) -> Array:
    """Phones write codes such as −164 dBm. Levels so faint are real only if the log's others run down to them."""
    least, most = _plausible(unit)
    is_outside = (level_db < least) | (level_db > most)
    if unit.kind != DBM.kind or (np.abs(level_db - _FAINTEST_DBM - _TAIL_DB / 2) <= _TAIL_DB / 2).any():
        return is_outside
    return is_outside | (level_db < _FAINTEST_DBM)


def _marked_by_word(cell: str, unit: Unit) -> Mark | None:
    if cell.lower() in ("", "nan"):
        return Mark.BLANK
    beyond, endless = (">", ("inf", "infinity")) if unit == DB else ("<", ("-inf", "-infinity"))
    if cell.startswith(beyond) or cell.lower() in endless or key(cell) in _UNHEARD_WORDS:
        return Mark.UNHEARD
    return Mark.UNREPORTED if key(cell) in _UNREPORTED_WORDS else None


def _value_and_unit(row: Row, cell: str, unit: Unit) -> tuple[float, Unit]:
    if unit == DB:
        return row.table.style.read_quantity(cell, DB), DB
    value, written = row.table.style.read_level(cell)
    if written and written.kind != unit.kind:
        raise ValueError(f"'{cell}' is not in {own_unit(unit).symbol}, as the others are")
    return value, written or unit


def _level_db(row: Row, cell: str, unit: Unit, lacks_sign: bool) -> float | Mark:
    value, unit = _value_and_unit(row, cell, unit)
    value = -abs(value) if lacks_sign else value
    if value == UNHEARD_NUMBER:
        return Mark.UNHEARD
    if value in _UNREPORTED_DBM and (unit in (DBM, DB) or not unit.is_decibels):
        return Mark.UNREPORTED
    level_db = -value if unit == DB else convert(value, unit, own_unit(unit))
    least, most = _plausible(unit)
    return Mark.UNREPORTED if not least <= level_db <= most and abs(value) in _UNREPORTED_NUMBERS else level_db


def read_level(row: Row, place: int, unit: Unit, lacks_sign: bool = False) -> float | Mark:
    """In dBm or dB(µV/m), or minus a loss. It may be impossible. A cell that is no number is a fault of the row."""
    cell = row.cell(place)
    try:
        return _level_db(row, cell, unit, lacks_sign)
    except ValueError as error:
        if mark := _marked_by_word(cell, unit):
            return mark
        row.fault(row.table.header[place], str(error))
        return math.nan
