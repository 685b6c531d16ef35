"""Tables whose columns are options: sites and links."""

import math
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rfcoverage.errors import InputError, OptionError
from rfcoverage.formats.column_questions import column_option
from rfcoverage.formats.hints import Hints
from rfcoverage.formats.rows import Row, Table
from rfcoverage.formats.spellings import (
    LOOSE_OPTION_COLUMNS,
    OFFSET_COLUMNS,
    OPTION_COLUMNS,
    PLACE_COLUMNS,
    POSITION_COLUMNS,
)
from rfcoverage.formats.tables import read_table
from rfcoverage.options.option import Option
from rfcoverage.options.reading import read_value
from rfcoverage.runtime.inputs import note_inputs
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import Origin, Source
from rfcoverage.runtime.user_cache import INPUTS, cache_folder
from rfcoverage.text.headings import key
from rfcoverage.text.money import split_currency

_TOTAL = re.compile(r"(grand|sub)?(totals?|sum|summe|gesamt|totaal|totale|totaux|average|mean)(sites|links)?\d*")
_THRESHOLD_IN_DBM = "threshold_dbm"  # a column whose heading has the unit, and whose cells have none
_SWITCH_WORDS = dict.fromkeys(("yes", "y", "x", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)


def _folder_of(table: Table) -> Path:
    """Where its paths start. Those of a table that was given in memory start from the working folder."""
    folder = Path(table.path).parent
    return Path.cwd() if folder.name == INPUTS and folder == cache_folder(INPUTS) else folder.absolute()


def _named_file(table: Table, text: str) -> Path | None:
    return None if text.lower() in ("omni", "none") else _folder_of(table) / text.replace("\\", "/")


def _note_named_files(table: Table, options: Iterable[Option]) -> None:
    """Before any row is worked on, so that a clash with an output is refused at once."""
    texts = {row.text(option.name) for option in options if option.is_file for row in table.rows}
    note_inputs(*(file for text in texts if text and (file := _named_file(table, text))))


def _is_total(row: Row, others: Sequence[Row]) -> bool:
    """A site may be named Total too, but its latitude is then no blank, and no sum of the others."""
    first_cell = next(filter(None, row.by_place), "")
    if not any(_TOTAL.fullmatch(key(cell)) for cell in (first_cell, row.cells.get("name", ""))):
        return False
    column = next((name for name in ("lat", "lat_whole", "northing") if row.text(name)), None)
    if column is None:
        return True
    with suppress(ValueError):
        values = [row.table.style.read(other.cells.get(column, "")) for other in others]
        return len(values) > 1 and math.isclose(sum(values), row.table.style.read(row.cells[column]), rel_tol=1e-4)
    return False


def read_option_table(path: str, options: Sequence[Option], hints: Hints, has_grid: bool = False) -> Table:
    columns = PLACE_COLUMNS | OFFSET_COLUMNS if has_grid else dict(POSITION_COLUMNS)
    columns |= {option.name: OPTION_COLUMNS.get(option.name, ()) for option in options}
    if any(option.kind == "threshold" for option in options):
        columns[_THRESHOLD_IN_DBM] = OPTION_COLUMNS[_THRESHOLD_IN_DBM]
    table = read_table(path, columns, [], has_names=True, loose=LOOSE_OPTION_COLUMNS, hints=hints)
    rows, table.rows = table.rows, []
    for row in rows:
        if _is_total(row, table.rows):
            warn(f"{path}: row {row.line} is a total, and was left out.")
        else:
            table.rows.append(row)
    if not table.rows and not table.faults:
        raise InputError(f"{path}: there are no rows under the headings. Add at least one.")
    _note_named_files(table, options)
    optional = table.headings.keys() - PLACE_COLUMNS.keys()
    table.ways_round = {column: [column_option(column)] for column in optional}
    return table


def _cost(row: Row, cell: str) -> float:
    number, currency = split_currency(cell)
    currencies = (split_currency(other.cells.get("cost", ""))[1] for other in row.table.rows)
    if currency and (first := next(filter(None, currencies), currency)) != currency:
        raise ValueError(f"'{cell}' is not in {first}, as an earlier cost is: write all costs in one currency")
    return row.table.style.read(number)


def _cell(row: Row, option: Option) -> Any:
    if option.name == "cost":
        return row.read("cost", False, lambda cell: _cost(row, cell))
    if option.kind == "threshold" and not row.text(option.name):
        power_dbm = row.number(_THRESHOLD_IN_DBM, required=False)
        return None if power_dbm is None else f"{power_dbm} dBm"
    if option.kind in ("lat", "lon") and row.text(option.name):
        return row.degrees(option.name, "NS" if option.kind == "lat" else "EW")
    if option.kind in ("number", "positive", "count"):
        return row.number(option.name, required=False)
    text = row.cells.get("name") or None if option.name == "name" else row.text(option.name)  # "NA" may be a name
    if text is None:
        return None
    if option.kind == "switch":
        return _SWITCH_WORDS.get(text.lower(), text)
    if option.is_file:
        return _named_file(row.table, text)
    meant = [choice for choice in option.choices if choice[0] == text.lower()]
    return meant[0] if len(meant) == 1 else text.replace("\u00a0", " ")


def row_options(row: Row, options: Iterable[Option]) -> dict[str, Any]:
    """The cells that are filled in and sound, but for the row's position.

    Paths start from the table's folder, and a choice may be its first letter.
    """
    values = {}
    for option in options:
        try:
            if option.name not in ("lat", "lon") and (value := _cell(row, option)) is not None:
                values[option.name] = read_value(option, value)
        except ValueError as error:
            row.fault(option.name, str(error))
    return values


def cell_sources(row: Row, options: Iterable[str]) -> dict[str, Source]:
    """Of options that the row has given."""
    columns = {name: name if name in row.table.headings else _THRESHOLD_IN_DBM for name in options}
    return {
        name: Source(Origin.FILE, row.table.path, row.table.headings[column], row.states_unit(column))
        for name, column in columns.items()
    }


@contextmanager
def reported_in_row(row: Row, columns: Container[str]) -> Iterator[None]:
    """Turn bad input into a fault of this row. An option that is no column is wrong for all rows, and is raised."""
    try:
        yield
    except OptionError as error:
        if error.option not in columns:
            raise
        row.fault(error.option, error.cause)
    except InputError as error:
        row.fault(None, error.note.text)
