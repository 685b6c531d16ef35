"""Read a table with our names for its columns, whatever its format and its headings."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.formats.column_questions import ask_for_unit, ask_which
from rfcoverage.formats.columns import Choice, ColumnFinder, choices_in
from rfcoverage.formats.heading_rows import LINES_SEARCHED, Sheet, parted
from rfcoverage.formats.hints import Hints
from rfcoverage.formats.joins import joined
from rfcoverage.formats.json_records import MOST_COLUMNS
from rfcoverage.formats.row_selection import with_rows_where
from rfcoverage.formats.rows import Row, Table
from rfcoverage.formats.table_lines import table_lines
from rfcoverage.formats.vectors import is_vector_file
from rfcoverage.formats.workbooks import is_workbook
from rfcoverage.runtime.notes import warn
from rfcoverage.text.embedded import value_within
from rfcoverage.text.headings import CHOSEN, Headings, Spellings, key
from rfcoverage.text.lines import Line, cell_at, first_values
from rfcoverage.text.numbers import NumberStyle, is_number
from rfcoverage.text.units import DB, DBI, AmbiguousUnitError, split_name, split_quantity

ColumnOf = Callable[[str], str | None]  # from a heading


def _column_finder(headings: Headings, choices: Sequence[Choice]) -> ColumnOf:
    chosen = {
        key(one.heading): one.meaning.column for one in choices if key(one.heading) and not is_number(one.heading)
    }

    @cache
    def column_of(cell: str) -> str | None:
        if key(cell) in chosen:
            return chosen[key(cell)]
        with suppress(AmbiguousUnitError):
            meaning = headings.meaning(cell[:100])
            return meaning and meaning.column
        return cell

    return column_of


def _sheet(path: str | Path, column_of: ColumnOf, has_names: bool, is_log: bool, hints: Hints | None) -> Sheet:
    def known(line: Line) -> int:
        return len(set(map(column_of, line.cells)) - {None})

    def score(lines: list[Line]) -> int:
        return max(map(known, lines[:LINES_SEARCHED]), default=0)

    lines = table_lines(path, score, has_names, is_log, hints)
    if (width := max((len(line.cells) for line in lines[:LINES_SEARCHED]), default=0)) > MOST_COLUMNS:
        raise InputError(
            f"{path}: a line has {width:,} cells, and the limit is {MOST_COLUMNS:,}. If the file has lost its line "
            "breaks, get it again from its source."
        )
    return parted(str(path), lines, known, hints.heading_row if hints else None)


def _replacements(table: Table, entries: Sequence[str]) -> dict[tuple[int, str], str]:
    """By place and cell."""
    found = {}
    for entry in entries:
        before, equals, meant = entry.partition("=")
        heading, colon, cell = before.rpartition(":")
        if not (equals and colon):
            raise OptionError("replace", f"'{entry}' is not HEADING:CELL=MEANING. Write it as in Pol:1=vertical.")
        found[table.place_of(heading, "replace"), cell.strip().casefold()] = meant.strip()
    return found


def _fault_of_extra_cells(row: Row) -> None:
    table, remedy = row.table, mention("ignore_extra_cells", True)
    extra = first_values(row.by_place[len(table.header) :])
    cause = "it has more cells than there are headings; put quotes round a value that holds a separator"
    if table.hints is None:
        return row.fault(None, cause)
    return row.fault(
        None, f"{cause}, or if no cell has shifted and the last ({extra}) are not needed, give {remedy}", remedy
    )


def _add_rows(table: Table, body: Sequence[Line]) -> None:
    has_separators, width = not is_workbook(table.path), len(table.header)
    replacements = _replacements(table, table.hints.replace if table.hints else ())
    chosen = [column for column, meaning in table.meanings.items() if meaning.closeness == CHOSEN]
    may_run_on = bool(table.hints and table.hints.ignore_extra_cells)
    for line in body:
        cells = {column: line.cells[place] for column, place in table.places.items() if place < len(line.cells)}
        for column, place in table.places.items() if replacements else ():
            cell = cell_at(line, place)
            cells[column] = replacements.get((place, cell.casefold()), cell)
        cells |= {column: value_within(cells[column], column) for column in chosen if column in cells}
        row = Row(table, line.number, cells, by_place=line.cells)
        if has_separators and any(line.cells[width:]) and not may_run_on:
            _fault_of_extra_cells(row)
        else:
            table.rows.append(row)


def _table(finder: ColumnFinder, hints: Hints | None, is_log: bool) -> Table:
    sheet, closest = finder.sheet, finder.closest(prefers_moving=is_log)
    places = {column: place for column, (place, _) in closest.items()}
    numbers = (split_quantity(cell_at(line, place))[0] for line in sheet.body for place in set(places.values()))
    table = Table(
        path=sheet.path,
        headings={column: finder.header[place] for column, place in places.items()},
        rows=[],
        style=NumberStyle(numbers, hints.decimal_mark if hints else None),
        meanings={column: meaning for column, (_, meaning) in closest.items()},
        places=places,
        hints=hints,
        known_headings=finder.headings,
        case_is_kept=finder.case_is_kept,
        has_headings=sheet.has_headings,
        header=finder.header,
        titles=sheet.titles,
        passed_over={place: meaning for place, meaning in finder.found if place not in places.values()},
    )
    for column, meaning in table.meanings.items():
        if meaning.unit == DB and split_name(column)[1] == DBI:
            warn(f"{table.path}: '{table.headings[column]}' was taken as dBi. If it is dBd, say so in the heading.")
    _add_rows(table, sheet.body)
    for column, rivals in finder.twins.items():
        ask_which(table, column, rivals)
    for place, (column, cause) in finder.unit_doubts.items():
        ask_for_unit(table, column, place, cause)
    return table


def read_table(
    path: str | Path,
    columns: Spellings,
    required: Sequence[str],
    has_names: bool = False,
    loose: Spellings | None = None,
    hints: Hints | None = None,
    is_log: bool = False,
) -> Table:
    """`columns` gives each column's other spellings. With `hints`, what is in doubt waits in the table's questions."""
    headings, said = Headings(columns, loose or {}), hints or Hints()
    choices = choices_in(said, headings)
    column_of = _column_finder(headings, choices)
    sheet, join = _sheet(path, column_of, has_names, is_log, hints), None
    if said.second_table:
        second = _sheet(said.second_table, column_of, has_names, False, Hints(encoding=said.encoding, crs=said.crs))
        join = joined(sheet, second, said.join_on, column_of)
        sheet = join.sheet
    elif said.join_on and not said.layout_columns:
        raise OptionError("join_on", f"it is for use with {mention('second_table')}. Give that too, or leave it out.")
    finder, has_geometry = ColumnFinder(sheet, headings), is_vector_file(path)
    finder.read_headings(choices, said.are_shared)
    if has_geometry:
        finder.prefer_geometry()
    finder.read_row_of_units()
    finder.sheet = with_rows_where(finder.sheet, said.where)
    table = _table(finder, hints, is_log)
    table.has_geometry = has_geometry
    for place in (table.place_of(condition.partition("=")[0], "where") for condition in said.where):
        table.other_uses |= {} if place in table.places.values() else {place: "the choice of rows"}
    if join:
        table.faults += join.faults
        joining = {place for place in join.places if table.header[place]} - set(table.places.values())
        table.other_uses |= dict.fromkeys(joining, "the join")
    if hints is None and table.questions:
        table.raise_faults()
    if lacking := [name for name in required if name not in table.headings]:
        raise table.lacking(lacking)
    if not sheet.body and not table.faults:
        raise InputError(f"{path}: there are no rows under the headings. Add at least one.")
    return table
