"""Tables with headings: which column is which, and their cells as text or as numbers in our units."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from rfcoverage.errors import InputError, OptionError, mention, suggestion
from rfcoverage.formats.table_lines import table_lines
from rfcoverage.formats.vectors import is_vector_file
from rfcoverage.formats.workbooks import is_workbook
from rfcoverage.runtime.notes import warn
from rfcoverage.text.headings import CHOSEN, Headings, Meaning, Spellings, fits, key, stated_units
from rfcoverage.text.lines import Line
from rfcoverage.text.numbers import NumberStyle, is_number, read_degrees
from rfcoverage.text.units import DB, DBI, AmbiguousUnitError, Unit, find_unit, split_name, split_quantity

_BLANK = ("", "n/a", "#n/a", "na", "null", "nan", "-")
_MOST_FAULTS_SHOWN = 200
_LINES_SEARCHED = 50  # for the headings


class Hints(NamedTuple):
    """What the user says of a table, where a command has options for that."""

    columns: Sequence[str] = ()  # each is NAME=HEADING
    encoding: str | None = None
    crs: str | None = None
    are_shared: bool = False  # with another table, so that some of the columns may be meant for that one


@dataclass
class Table:
    """Rows by column name. Reading a bad cell records a fault, so that `raise_faults` can report them all at once."""

    path: str
    headings: dict[str, str]  # as the file spells them
    rows: list["Row"]
    unused_headings: list[str]
    style: NumberStyle
    faults: list[str] = field(default_factory=list)
    meanings: dict[str, Meaning] = field(default_factory=dict)
    hints: Hints | None = None
    case_is_kept: bool = True
    has_geometry: bool = False
    known_headings: Headings | None = None
    header: list[str] = field(default_factory=list)  # every heading, by place
    titles: list[Line] = field(default_factory=list)  # the lines above it

    @property
    def seen_headings(self) -> str:
        return ", ".join(filter(None, self.header))[:600]

    def place_of(self, heading: str, option: str) -> int:
        """Of a heading that an option names. Its unit may be left off."""
        whole = [place for place, one in enumerate(self.header) if one and key(one) == key(heading)]
        stems = [
            place for place, one in enumerate(self.header) if key(re.split(r"[(\[]", one)[0]) == key(heading) != ""
        ]
        exact = [place for place in whole if self.header[place] == heading.strip()]
        if len(places := exact or whole or stems) == 1:
            return places[0]
        cause = f"{self.path} has {'more than one' if places else 'no'} column '{heading}'"
        raise OptionError(option, f"{cause}. Its headings are: {self.seen_headings}.")

    def _with_guess(self, heading: str) -> str:
        column = self.known_headings.nearest_column(heading) if self.known_headings else None
        return f"{heading} (did you mean {column}?)" if column and column not in self.headings else heading

    def _unknown_headings(self) -> str:
        return ", ".join(map(self._with_guess, self.unused_headings))

    def warn_of_unused_columns(self) -> None:
        if unused := self._unknown_headings():
            remedy = f" To use one, give {mention('column', 'NAME=HEADING')}." if self.hints else ""
            warn(f"{self.path}: these columns are not known, and were not used: {unused}.{remedy}")

    def lacking(self, names: Sequence[str], other_remedy: str = "") -> InputError:
        """The error for columns that are not there."""
        seen = ", ".join([*self.headings.values(), *map(self._with_guess, self.unused_headings)])[:600] or "none"
        choose = f", or name its heading with {mention('column', f'{names[0]}=HEADING')}" if self.hints else ""
        return InputError(
            f"{self.path}: there is no column for {', '.join(names)}. The headings found are: {seen}. "
            f"Add it{choose}{other_remedy}."
        )

    def raise_faults(self, names_unknown_columns: bool = True) -> None:
        if self.faults:
            by_row = sorted(self.faults, key=lambda fault: int(re.findall(r"\d+", fault)[0]))
            shown, hidden = by_row[:_MOST_FAULTS_SHOWN], len(by_row) - _MOST_FAULTS_SHOWN
            more = [f"and {hidden} more"] if hidden > 0 else []
            if names_unknown_columns and self.unused_headings:
                more.append(f"These columns are not known: {self._unknown_headings()}.")
            raise InputError("\n  ".join([f"{self.path}: correct these and run again:", *shown, *more]))


@dataclass
class Row:
    table: Table
    line: int
    cells: dict[str, str]
    sound: bool = True
    by_place: Sequence[str] = ()  # every cell, whether its column is known or not

    def cell(self, place: int) -> str:
        return self.by_place[place] if place < len(self.by_place) else ""

    def fault(self, column: str | None, cause: str) -> None:
        self.sound = False
        place = f", column '{self.table.headings.get(column, column)}'" if column else ""
        self.table.faults.append(f"row {self.line}{place}: {cause}")

    def text(self, column: str) -> str | None:
        cell = self.cells.get(column, "")
        return None if cell.lower() in _BLANK else cell

    def read(self, column: str, required: bool, parse: Callable[[str], float]) -> Any:
        try:
            if (cell := self.text(column)) is not None:
                return parse(cell)
            if required:
                self.fault(column, "a value is missing")
        except ValueError as error:
            self.fault(column, str(error))
        return None

    def states_unit(self, column: str) -> bool:
        return bool(self.table.meanings[column].unit or split_quantity(self.cells[column])[1])

    def number(self, column: str, required: bool = True) -> Any:
        """A float in the unit that ends the column's name, or None if the cell is blank or bad."""
        table, own = self.table, split_name(column)[1]
        meaning = table.meanings.get(column, Meaning(column, CHOSEN))

        def parse(cell: str) -> float:
            if own and meaning.needs_unit and not self.states_unit(column):
                raise ValueError(f"'{cell}' has no unit: write one after it, or in the heading")
            return table.style.read_quantity(cell, own, meaning.unit, table.case_is_kept)

        return self.read(column, required, parse)

    def degrees(self, column: str, hemispheres: str) -> Any:
        return self.read(column, True, lambda cell: read_degrees(cell, hemispheres))


def _chosen(hints: Hints | None, headings: Headings, columns: Spellings) -> dict[str, list[Meaning]]:
    """What the user says that headings mean, by their keys. Under the empty key are columns to leave out."""
    chosen: dict[str, list[Meaning]] = {}
    for entry in hints.columns if hints else ():
        name, equals, heading = entry.partition("=")
        if not equals:
            raise OptionError("column", f"'{entry}' is not NAME=HEADING. Write it as in lat=Y_WGS.")
        try:
            meaning = headings.meaning(name.strip())
        except AmbiguousUnitError as error:
            raise OptionError("column", f"{error}.") from None
        if meaning is None and hints and hints.are_shared:
            continue
        if meaning is None:
            raise OptionError("column", f"'{name}' is not a column that is read. {suggestion(name, columns)}")
        chosen.setdefault(key(heading) or heading.strip(), []).append(meaning._replace(closeness=CHOSEN))
    return chosen


def _with_unit_of(heading: str, meaning: Meaning, case_is_kept: bool) -> Meaning:
    """A heading that the user has pointed to keeps the unit that it states."""
    for name, rest in stated_units(heading) if split_name(meaning.column)[1] else ():
        if not name[-1].isalnum() and (unit := find_unit(rest, case_is_kept)) and fits(unit, meaning.column):
            return meaning._replace(unit=unit, needs_unit=False)
    return meaning


def _unit_in(cell: str, column: str, case_is_kept: bool) -> Unit | None:
    unit = find_unit(cell, case_is_kept) if split_name(column)[1] else None
    return unit if unit and fits(unit, column) else None


def _cell(line: Line, place: int) -> str:
    return line.cells[place] if place < len(line.cells) else ""


class _Layout:
    """Works out the meaning of each place in a table's lines."""

    def __init__(self, path: str, headings: Headings, header: Line, body: list[Line]) -> None:
        self.path, self.headings, self.header, self.body = path, headings, header, body
        self.case_is_kept = any(cell != cell.upper() for line in (header, *body[:1]) for cell in line.cells)
        self.found: list[tuple[int, Meaning]] = []

    def read_headings(self, chosen: Mapping[str, list[Meaning]]) -> None:
        keys = [key(cell) or cell for cell in self.header.cells]
        for wanted in chosen.keys() - {"", *keys}:
            seen = ", ".join(filter(None, self.header.cells))
            raise OptionError("column", f"{self.path} has no heading like '{wanted}'. Its headings are: {seen}.")
        settled = {meaning.column for meanings in chosen.values() for meaning in meanings}
        for place, heading in enumerate(self.header.cells):
            if heading and keys[place] in chosen:
                self.found += [(place, _with_unit_of(heading, one, self.case_is_kept)) for one in chosen[keys[place]]]
            elif (meaning := self.headings.meaning(heading, self.case_is_kept)) and meaning.column not in settled:
                self.found.append((place, meaning))

    def prefer_geometry(self) -> None:
        """A point's geometry is its position, whatever its attributes say."""
        for place, meaning in self.found[2:]:
            if meaning.column.partition("_")[0] in ("lat", "lon"):
                self.found.remove((place, meaning))
                self.header.cells[place] = ""

    def read_row_of_units(self) -> None:
        cells = [_cell(self.body[0], place) if self.body else "" for place, _ in self.found]
        units = [
            _unit_in(cell, one.column, self.case_is_kept) for cell, (_, one) in zip(cells, self.found, strict=True)
        ]
        if not any(units) or any(is_number(split_quantity(cell)[0]) for cell in cells):
            return
        line = self.body.pop(0)
        for number, ((place, meaning), cell, unit) in enumerate(zip(self.found, cells, units, strict=True)):
            where = f"{self.path}, row {line.number}: '{cell}'"
            heading = self.header.cells[place]
            if not unit and cell.strip("()[]-–—/ ") and split_name(meaning.column)[1]:
                raise InputError(f"{where} is not a unit for the column '{heading}'. Correct it.")
            if unit and meaning.unit not in (None, unit):
                raise InputError(f"{where} is not the unit that the heading '{heading}' states. Keep one of them.")
            if unit:
                self.found[number] = place, meaning._replace(unit=unit, needs_unit=False)

    def _has_units_in_cells(self, place: int, column: str) -> bool:
        cells = (_cell(line, place) for line in self.body)
        return any(_unit_in(split_quantity(cell)[1], column, self.case_is_kept) for cell in cells)

    def closest(self) -> dict[str, tuple[int, Meaning]]:
        """By column. A heading such as "Power" is passed over unless something states its unit."""
        usable = [
            (place, meaning)
            for place, meaning in self.found
            if not meaning.needs_unit or meaning.closeness == CHOSEN or self._has_units_in_cells(place, meaning.column)
        ]
        best: dict[str, tuple[int, Meaning]] = {}
        for place, meaning in sorted(usable, key=lambda found: found[1].closeness):
            first, rival = best.setdefault(meaning.column, (place, meaning))
            if first != place and rival.closeness == meaning.closeness:
                twins = f"{self.header.cells[first]} and {self.header.cells[place]}"
                raise InputError(f"{self.path}: the columns {twins} both mean {meaning.column}. Keep one of them.")
        return dict(sorted(best.items(), key=lambda item: item[1][0]))


def _table(layout: _Layout, hints: Hints | None) -> Table:
    header, places = layout.header, layout.closest()
    used = {place for place, _ in places.values()}
    numbers = (split_quantity(_cell(line, place))[0] for line in layout.body for place in used)
    table = Table(
        path=layout.path,
        headings={column: header.cells[place] for column, (place, _) in places.items()},
        rows=[],
        unused_headings=[cell for place, cell in enumerate(header.cells) if cell and place not in used],
        style=NumberStyle(numbers),
        meanings={column: meaning for column, (_, meaning) in places.items()},
        hints=hints,
        known_headings=layout.headings,
        case_is_kept=layout.case_is_kept,
        header=header.cells,
    )
    for column, meaning in table.meanings.items():
        if meaning.unit == DB and split_name(column)[1] == DBI:
            warn(f"{table.path}: '{table.headings[column]}' was taken as dBi. If it is dBd, say so in the heading.")
    has_separators = not is_workbook(layout.path)
    for line in layout.body:
        cells = {column: line.cells[place] for column, (place, _) in places.items() if place < len(line.cells)}
        row = Row(table, line.number, cells, by_place=line.cells)
        if has_separators and any(line.cells[len(header.cells) :]):
            row.fault(
                None, "it has more cells than there are headings; put quotes round a value that holds a separator"
            )
        else:
            table.rows.append(row)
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
    """`columns` gives each column's other spellings. Title rows above the headings are passed over."""
    headings = Headings(columns, loose or {})
    chosen = _chosen(hints, headings, columns)

    @cache
    def column_of(cell: str) -> str | None:
        if key(cell) and key(cell) in chosen:
            return chosen[key(cell)][0].column
        with suppress(AmbiguousUnitError):
            meaning = headings.meaning(cell[:100])
            return meaning and meaning.column
        return cell

    def known(line: Line) -> int:
        return len(set(map(column_of, line.cells)) - {None})

    def score(lines: list[Line]) -> int:
        return max(map(known, lines[:_LINES_SEARCHED]), default=0)

    said = hints or Hints()
    lines = table_lines(path, score, has_names, is_log, said.encoding, said.crs, offers_encoding=bool(hints))
    header = max(lines[:_LINES_SEARCHED], key=known, default=Line(0, []))
    body = [line for line in lines if line.number > header.number and line.cells != header.cells]
    body = [line for line in body if not (line.cells[0].startswith("#") and not any(line.cells[2:]))]
    body = [line for line in body if "".join(line.cells).strip("-–—=")]  # a rule under the headings
    if hints and hints.are_shared:
        present = {"", *(key(cell) or cell for cell in header.cells)}
        chosen = {heading: meanings for heading, meanings in chosen.items() if heading in present}
    layout = _Layout(str(path), headings, header, body)
    try:
        layout.read_headings(chosen)
        if is_vector_file(path):
            layout.prefer_geometry()
        layout.read_row_of_units()
        table = _table(layout, hints)
    except AmbiguousUnitError as error:
        raise InputError(f"{path}: {error}.") from None
    table.has_geometry = is_vector_file(path)
    table.titles = [line for line in lines[:_LINES_SEARCHED] if line.number < header.number]
    if lacking := [name for name in required if name not in table.headings]:
        raise table.lacking(lacking)
    if not layout.body:
        raise InputError(f"{path}: there are no rows under the headings. Add at least one.")
    return table
