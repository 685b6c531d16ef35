"""Read a log of measured levels."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from rfcoverage.engine.quantities import FIELD_STRENGTH, RECEIVED_POWER
from rfcoverage.errors import InputError, mention
from rfcoverage.formats.log_spellings import AXES, FIX_COLUMNS, LEVEL_COLUMNS, RECEIVERS_POSITION
from rfcoverage.formats.position_questions import POSITION, settle_positions
from rfcoverage.formats.positions import row_position, stray_near_zero, uses_grid
from rfcoverage.formats.rows import Row, Table
from rfcoverage.formats.spellings import (
    GRID_COLUMNS,
    LOOSE_POSITIONS,
    ONE_CELL_POSITIONS,
    PLACE_COLUMNS,
)
from rfcoverage.formats.tables import read_table
from rfcoverage.measurements.columns import note_of_log, row_numbers
from rfcoverage.measurements.level_cells import Mark, are_impossible, own_unit, read_level
from rfcoverage.measurements.levels import LevelColumn, level_column, mostly_impossible
from rfcoverage.measurements.relays import direct_rows
from rfcoverage.measurements.rival_positions import check_for_other_positions
from rfcoverage.measurements.selection import places_of
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import warn
from rfcoverage.settings.layouts import with_layout
from rfcoverage.settings.measurements import UNSIGNED_UNIT, LogSettings
from rfcoverage.sites.misplaced import ask_about_packed_signs, remedy_for
from rfcoverage.terrain.checks import mistake_in
from rfcoverage.terrain.plane import Plane
from rfcoverage.terrain.source import TerrainSource
from rfcoverage.text.headings import key
from rfcoverage.text.numbers import read_degrees
from rfcoverage.text.units import DB, DBM, Unit

_NO_FIX_WORDS = ("0", "no", "none", "nofix", "false", "v", "void", "invalid")
_NO_COORDINATES = ("999", "9999", "2147483647", "2147483648")  # of either sign
_STILL_DEG = 0.001  # about 100 m

Position = tuple[float, float] | None


class Log(NamedTuple):
    """The readings that can be used."""

    rows: list[Row]
    lat: Array
    lon: Array
    level_db: Array  # NaN where nothing was heard
    unit: Unit
    heading: str = ""  # of the levels
    is_loss: bool = False  # then each level is minus a loss
    is_of_sender: bool = False  # the positions are the sender's
    height_m: Array | None = None  # of the receiver, if the log gives it; NaN for a reading that is left out
    height_above: str = "ground"

    @property
    def quantity(self) -> str:
        return RECEIVED_POWER if self.unit == DBM else FIELD_STRENGTH


def open_log(given: LogSettings, shares_hints: bool) -> tuple[Table, LogSettings]:
    """With the settings as any layout completes them."""
    settings, hints = with_layout(given, "measurements", shares_hints)
    loose = {name: (*LOOSE_POSITIONS[name], *RECEIVERS_POSITION.get(name, ())) for name in LOOSE_POSITIONS}
    table = read_table(settings.measurements, PLACE_COLUMNS | LEVEL_COLUMNS, [], loose=loose, hints=hints, is_log=True)
    if settle_positions(table):
        check_for_other_positions(table)
    return table, settings


def _fix(row: Row, fix_places: Sequence[int]) -> Position:
    if any(key(row.cell(place)) in _NO_FIX_WORDS for place in fix_places):
        return None
    cells = [row.text(axis) or row.text(f"{axis}_whole") for axis in AXES]
    if row.table.headings.keys().isdisjoint(("lat", "lat_whole")) or uses_grid(row.table):
        cells = [row.text(column) for column in (*GRID_COLUMNS, *ONE_CELL_POSITIONS) if column in row.table.headings]
    if any(cell is None or cell.lstrip("-").partition(".")[0] in _NO_COORDINATES for cell in cells):
        return None
    position = row_position(row)
    return None if position in ((0, 0), (-1, -1)) else position


def _without_fixes_near_zero(table: Table, rows: Sequence[Row], positions: list[Position]) -> list[Position]:
    if not (strays := set(stray_near_zero(positions))):
        return positions
    near = [rows[at] for at in sorted(strays)]
    text = f"{len(near):,} left out for a fix near 0, 0: {row_numbers(near)}"
    note_of_log(table, "fixes_near_zero", text, rows=len(near))
    return [None if at in strays else position for at, position in enumerate(positions)]


def _sender_places(table: Table) -> list[int]:
    """Of the two columns in which a range test gives the sender's position, if it does."""
    return [place for names in AXES.values() for place in places_of(table, [f"sender{name}" for name in names])]


def _sender_fix(row: Row, places: Sequence[int]) -> Position:
    try:
        lat, lon = read_degrees(row.cell(places[0]), "NS"), read_degrees(row.cell(places[1]), "EW")
    except ValueError:
        return None
    return (lat, lon) if (lat or lon) and abs(lat) <= 90 else None


def _moves(positions: Sequence[Position]) -> bool:
    known = [position for position in positions if position]
    return bool(known) and np.ptp(known, axis=0).max() > _STILL_DEG


def _positions(table: Table, rows: Sequence[Row]) -> tuple[list[Position], bool]:
    """Those of the end that moved, and whether that is the sender. The loss is the same both ways."""
    fix_places, sender_places = places_of(table, FIX_COLUMNS), _sender_places(table)
    receivers = [_fix(row, fix_places) for row in rows]
    if len(sender_places) != 2 or _moves(receivers):
        return receivers, False
    senders = [_sender_fix(row, sender_places) for row in rows]
    if not _moves(senders):
        return receivers, False
    table.other_uses |= dict(zip(sender_places, ("the latitude", "the longitude"), strict=True))
    for axis in AXES:
        table.forget(axis)
    warn(
        f"{table.path}: the sender moves and the receiver does not, so the sender's positions were used. Give the "
        "place, height and antenna of the fixed end as the transmitter's."
    )
    return senders, True


def _warn_of_marks(path: str, marked: dict[Mark | None, list[Row]], blanks_mean: Mark) -> None:
    """Under None are the rows with no fix."""
    outcomes = {Mark.UNHEARD: "count as too weak to hear", Mark.UNREPORTED: "were left out"}
    other = Mark.UNHEARD if blanks_mean == Mark.UNREPORTED else Mark.UNREPORTED
    phrases = {
        None: "with no position fix were left out",
        Mark.UNREPORTED: f"with no level reported {outcomes[Mark.UNREPORTED]}",
        Mark.UNHEARD: f"in which nothing was heard {outcomes[Mark.UNHEARD]}",
        Mark.BLANK: f"with a blank level {outcomes[blanks_mean]}",
    }
    for mark, rows in marked.items():
        remedy = f" If that is wrong, give {mention('blank_level', other.value)}." * (mark == Mark.BLANK)
        warn(f"{path}: {len(rows):,} of the readings {phrases[mark]}: {row_numbers(rows)}.{remedy}")


def _possible(table: Table, rows: Sequence[Row], level_db: Array, column: LevelColumn) -> Array:
    """Which of the readings have a level that a receiver could report."""
    assert column.unit
    is_impossible = are_impossible(level_db, column.unit)
    if not (bad := list(compress(rows, is_impossible))):
        return ~is_impossible
    if len(bad) > np.count_nonzero(~np.isnan(level_db)) / 2:
        raise mostly_impossible(table, column, level_db[is_impossible].tolist())
    example, remedy = bad[0].cell(column.place), f"If they are real, give {mention('keep_impossible', True)}."
    if column.unit == DBM and np.nanmin(level_db) >= 0:
        raise mostly_impossible(table, column, level_db[is_impossible].tolist())
    warn(
        f"{table.path}: {len(bad):,} of the readings have an impossible level, such as {example}, and were left out: "
        f"{row_numbers(bad)}. {remedy}"
    )
    text = f"{len(bad):,} left out for an impossible level: {row_numbers(bad)}"
    note_of_log(table, "impossible_levels", text, column.heading, rows=len(bad))
    return ~is_impossible


def _ask_if_misplaced(table: Table, positions: Sequence[Position], terrain: TerrainSource) -> None:
    if known := [position for position in positions if position]:
        mistake = mistake_in(terrain, Plane(*np.median(known, axis=0).tolist()))
        if mistake and (remedy := remedy_for(mistake, table)):
            table.ask(f"The readings are on the terrain only {mistake.value}. If so, give {' '.join(remedy)}.", *remedy)


def read_log(table: Table, settings: LogSettings, terrain: TerrainSource | None) -> Log | None:
    """None if the table must be refused. It then holds all its questions and faults."""
    rows = table.rows = direct_rows(table, table.rows, settings.keep_relayed)
    column = level_column(table, settings)
    if POSITION in table.in_doubt:
        if terrain:
            ask_about_packed_signs(table, terrain)
        return None
    positions, is_of_sender = _positions(table, rows)
    if terrain:
        _ask_if_misplaced(table, positions, terrain)
    if column is None:
        return None
    place, heading, unit = column
    assert unit
    blanks_mean = Mark(settings.blank_level or ("unreported" if settings.noise_floor is None else "unheard"))
    if not settings.keep_impossible:
        positions = _without_fixes_near_zero(table, rows, positions)
    kept, readings = [], []
    marked: dict[Mark | None, list[Row]] = defaultdict(list)
    for row, position in zip(rows, positions, strict=True):
        level = None if position is None else read_level(row, place, unit, settings.level_unit == UNSIGNED_UNIT)
        if not row.sound:
            continue
        if level is None or isinstance(level, Mark):
            marked[level].append(row)
        if position is None or (blanks_mean if level == Mark.BLANK else level) == Mark.UNREPORTED:
            continue
        kept.append(row)
        readings.append((*position, np.nan if isinstance(level, Mark) else level))
    if table.is_refused:
        return None
    table.raise_faults()
    numbers = np.array(readings).reshape(-1, 3)
    if offset_db := settings.level_offset_db:
        numbers[:, 2] += -offset_db if unit == DB else offset_db
        note_of_log(table, "level_offset_db", f"{offset_db:+g} dB added to each", heading, offset_db=offset_db)
    if not settings.keep_impossible:
        is_possible = _possible(table, kept, numbers[:, 2], column)
        kept, numbers = list(compress(kept, is_possible)), numbers[is_possible]
    _warn_of_marks(table.path, marked, blanks_mean)
    lat, lon, level_db = numbers.T.copy()
    if np.isnan(level_db).all():
        raise InputError(f"{table.path}: no row has both a position and a level under '{heading}'. Check the log.")
    return Log(kept, lat, lon, level_db, own_unit(unit), heading, is_loss=unit == DB, is_of_sender=is_of_sender)
