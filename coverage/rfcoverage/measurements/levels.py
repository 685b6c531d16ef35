"""Which column of a log holds the level, and in which unit."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.formats.log_spellings import (
    DBM_ENDINGS,
    LEVEL_COLUMNS,
    NOT_MEASURED_WORDS,
    NOTE_COLUMNS,
    SNR_WORDS,
    VAGUE_LEVEL_COLUMNS,
)
from rfcoverage.formats.rows import Table
from rfcoverage.measurements.columns import note_of_log, own_key, words_of
from rfcoverage.measurements.level_cells import UNHEARD_NUMBER, own_unit
from rfcoverage.runtime.notes import warn
from rfcoverage.settings.measurements import LOSS_UNIT, UNSIGNED_UNIT, LogSettings
from rfcoverage.text.headings import CHOSEN, IN_ANOTHER_UNIT, key, stated_units
from rfcoverage.text.units import DB, DBM, DBUV_M, AmbiguousUnitError, Unit, find_unit, split_name

_LOUDEST_VAGUE_DBM = -40.0  # a field strength is never typically so low
_LEAST_PATH_LOSS_DB = 50.0
_CELLS_TRIED = 200
_LOSS_HEADING = re.compile("loss|attenuation|^pl(?!mn|a|o)")
_UNIT_OPTION = mention("level_unit", "UNIT")
_UNITS = f"dbm or dbuv-m, {UNSIGNED_UNIT} for dBm without their sign, or {LOSS_UNIT} for path losses"
_AS_LOSSES = (
    f"If they are path losses, give {mention('level_unit', LOSS_UNIT)}. If they are dBm without their sign, give "
    f"{mention('level_unit', UNSIGNED_UNIT)}. If they count up from some level, give it in "
    f"{mention('level_offset_db')}."
)


class LevelColumn(NamedTuple):
    place: int
    heading: str
    unit: Unit | None  # of a bare number; plain dB for losses

    @property
    def is_rsrp(self) -> bool:
        return "rsrp" in key(self.heading)


def _is_level(unit: Unit) -> bool:
    """A power in watts is the transmitter's."""
    return unit.kind == DBUV_M.kind or (unit.kind == DBM.kind and unit.is_decibels)


def _heading_unit(heading: str) -> Unit | None:
    for _, rest in stated_units(heading):
        with suppress(AmbiguousUnitError):
            if (unit := find_unit(rest)) and _is_level(unit):
                return unit
    return DBM if key(heading).endswith(DBM_ENDINGS) else None


def _numbers(table: Table, place: int) -> list[tuple[float, Unit | None]]:
    """Those of the column's first cells that could be readings."""
    found: list[tuple[float, Unit | None]] = []
    for row in table.rows:
        with suppress(ValueError):
            value, unit = table.style.read_level(row.cell(place))
            if value and abs(value) < -UNHEARD_NUMBER:
                found.append((value, unit))
        if len(found) == _CELLS_TRIED:
            break
    return found


def _cells_unit(table: Table, place: int) -> Unit | None:
    return next((unit for _, unit in _numbers(table, place) if unit and _is_level(unit)), None)


def _looks_like_dbm(table: Table, place: int) -> bool:
    values = sorted(value for value, _ in _numbers(table, place))
    return bool(values) and values[len(values) // 2] < _LOUDEST_VAGUE_DBM


def _known(table: Table) -> dict[int, LevelColumn]:
    """By place: those that the table has found, with the unit of any row of units."""
    found = {}
    for name in LEVEL_COLUMNS.keys() & table.headings.keys():
        meaning, place = table.meanings[name], table.places[name]
        if not (meaning.closeness == IN_ANOTHER_UNIT and meaning.unit and not _is_level(meaning.unit)):
            found[place] = LevelColumn(place, table.headings[name], meaning.unit or split_name(name)[1])
    return found


def _is_measured(heading: str) -> bool:
    name = key(heading).replace("power", "")  # "receiver power" holds "erp"
    return not any(word in name for word in NOT_MEASURED_WORDS)


def _as_candidate(table: Table, place: int) -> LevelColumn | None:
    heading = table.header[place]
    if not _is_measured(heading):
        return None
    if unit := _heading_unit(heading):
        return LevelColumn(place, heading, unit)
    if any(ending in key(heading) for ending in DBM_ENDINGS) or "dbm" in key(heading):
        return LevelColumn(place, heading, DBM) if _looks_like_dbm(table, place) else None
    is_vague = own_key(heading) in (*VAGUE_LEVEL_COLUMNS, *NOTE_COLUMNS)
    has_levels = is_vague and (_cells_unit(table, place) or _looks_like_dbm(table, place))
    return LevelColumn(place, heading, None) if has_levels else None


def _without_copies(table: Table, columns: Sequence[LevelColumn]) -> list[LevelColumn]:
    """There is nothing to choose between columns that are the same in every row."""
    kept: list[LevelColumn] = []
    for column in columns:
        alike = (one for one in kept if one.unit == column.unit)
        if not any(all(row.cell(one.place) == row.cell(column.place) for row in table.rows) for one in alike):
            kept.append(column)
    return kept


def _candidates(table: Table) -> list[LevelColumn]:
    """A point's name or note counts only if no column holds levels."""
    known = _known(table)
    chosen = [table.headings[name] for name in LEVEL_COLUMNS if name in table.meanings and _is_settled(table, name)]
    if len(chosen) == 1:
        return [column for column in known.values() if column.heading == chosen[0]]
    found = list(filter(None, (known.get(place) or _as_candidate(table, place) for place in range(len(table.header)))))
    filled = [column for column in found if _numbers(table, column.place)]
    proper = [column for column in filled if own_key(column.heading) not in NOTE_COLUMNS]
    return _without_copies(table, proper or filled or found)


def _loss_candidates(table: Table) -> list[LevelColumn]:
    headings = enumerate(table.header)
    return [
        LevelColumn(at, one, DB) for at, one in headings if _LOSS_HEADING.search(own_key(one)) and _is_measured(one)
    ]


def _is_settled(table: Table, name: str) -> bool:
    """By our own name for it, or by --column."""
    return table.meanings[name].closeness == CHOSEN or key(table.headings[name]) == key(name)


def may_hold_levels(table: Table) -> bool:
    """A site list may have a power in dBm or a cable's loss, but not the numbers of received levels or path losses."""
    has_levels = any(
        _looks_like_dbm(table, one.place) or own_unit(one.unit or DBM) != DBM for one in _candidates(table)
    )
    losses = (value for column in _loss_candidates(table) for value, _ in _numbers(table, column.place))
    return has_levels or max(losses, default=0) > _LEAST_PATH_LOSS_DB


def _ask_for_column(table: Table, has_unit: bool) -> None:
    option = mention("level_column", "HEADING" if table.has_headings else "PLACE")
    has_snr = any(not set(words_of(heading)).isdisjoint(SNR_WORDS) for heading in table.unused_headings)
    text = f"No column is known to hold levels{', and an SNR alone gives none' * has_snr}. Name one with {option}"
    if has_unit:
        return table.ask(f"{text}.", option)
    return table.ask(f"{text}, and its unit with {_UNIT_OPTION}: {_UNITS}.", option, _UNIT_OPTION)


def _ask_which(table: Table, columns: Sequence[LevelColumn]) -> None:
    has_rsrp = any(column.is_rsrp for column in columns)
    rsrp = " RSRP is the power in one resource element: with it, give the transmitter's power in one too." * has_rsrp
    headings = " or ".join(column.heading for column in columns) if len(columns) <= 3 else "any of these"
    values = "; ".join(table.shown(column.place) for column in columns)
    option = mention("level_column", table.name_for(columns[0].place) if len(columns) == 1 else "HEADING")
    table.ask(f"The levels may be {headings}: {values}. Say which with {option}.{rsrp}", option)


def _ask_for_unit(table: Table, column: LevelColumn) -> None:
    table.ask(f"Nothing shows the unit of {table.shown(column.place)}. Give {_UNIT_OPTION}: {_UNITS}.", _UNIT_OPTION)


def _contradicted_level_unit(column: LevelColumn, stated: Unit) -> OptionError:
    return OptionError("level_unit", f"'{column.heading}' says that it is in {stated.symbol}. Leave it out.")


def mostly_impossible(table: Table, column: LevelColumn, values: Sequence[float]) -> InputError:
    """`values` are the impossible ones."""
    remedy = f"Check {mention('level_column')} and {mention('level_unit')}, or give {mention('keep_impossible', True)}."
    may_be_losses = column.unit != DB and sorted(values)[len(values) // 2] > 0
    what = "loss" if column.unit == DB else f"level in {own_unit(column.unit or DBM).symbol}"
    return InputError(
        f"{table.path}: most rows hold no real {what}: {table.shown(column.place)}. "
        + (f"{_AS_LOSSES} If not, c{remedy[1:]}" if may_be_losses else remedy)
    )


def _only_candidate(table: Table, level_unit: str | None) -> LevelColumn | None:
    columns = (_loss_candidates(table) if level_unit == LOSS_UNIT else []) or _candidates(table)
    is_settled = any(_is_settled(table, name) for name in LEVEL_COLUMNS if name in table.meanings)
    if not columns:
        _ask_for_column(table, bool(level_unit))
    elif len(columns) > 1 or (columns[0].is_rsrp and not is_settled):
        _ask_which(table, columns)
    else:
        return columns[0]
    return None


def _unit_of(table: Table, column: LevelColumn, level_unit: str | None) -> Unit | None:
    stated = column.unit or _cells_unit(table, column.place)
    if level_unit == LOSS_UNIT:
        if stated and stated.kind == DBUV_M.kind:
            raise _contradicted_level_unit(column, stated)
        return DB  # data sets do head their losses dBm
    if level_unit:
        given = DBM if level_unit in ("dbm", UNSIGNED_UNIT) else DBUV_M
        if stated and stated.kind != given.kind and not key(column.heading).endswith(DBM_ENDINGS):
            raise _contradicted_level_unit(column, stated)
        return stated if stated and stated.kind == given.kind else given
    if stated:
        return stated
    if not _looks_like_dbm(table, column.place):
        _ask_for_unit(table, column)
        return None
    warn(f"{table.path}: '{column.heading}' has no unit, and was taken as dBm. If not, give {mention('level_unit')}.")
    return DBM


def _note_level(table: Table, column: LevelColumn, unit: Unit) -> None:
    heading = column.heading
    table.other_uses[column.place] = "the path loss, in dB" if unit == DB else f"the level, in {unit.symbol}"
    text = f"levels from '{heading}', in {unit.symbol}"
    if unit == DB:
        text = (
            f"losses from '{heading}', in dB, between isotropic antennas, so with neither antenna's peak gain inside "
            "them; each is shown as a level of minus that loss"
        )
    note_of_log(table, "level_column", text, heading, column=heading, unit=LOSS_UNIT if unit == DB else unit.symbol)


def _named_column(table: Table, name: str) -> LevelColumn:
    place = table.place_of(name, "level_column")
    heading = table.header[place]
    return (
        _known(table).get(place) or _as_candidate(table, place) or LevelColumn(place, heading, _heading_unit(heading))
    )


def level_column(table: Table, settings: LogSettings) -> LevelColumn | None:
    """With its unit. None if the table has a question about either."""
    named = settings.level_column
    column = _named_column(table, named) if named else _only_candidate(table, settings.level_unit)
    unit = _unit_of(table, column, settings.level_unit) if column else None
    for name in LEVEL_COLUMNS:
        table.forget(name)
    if column is None or unit is None:
        return None
    _note_level(table, column, unit)
    return column._replace(unit=unit)
