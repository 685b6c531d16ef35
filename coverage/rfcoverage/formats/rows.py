"""A table that has been read: its columns, and its rows' cells as text or as numbers in our units."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from rfcoverage.errors import InputError, mention
from rfcoverage.formats.heading_rows import place_named
from rfcoverage.formats.hints import Hints
from rfcoverage.formats.refusals import Doubts, Fault, Question, Unread, UnsettledTableError, fault_lines, row_numbers
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import THE_RUN, Origin, Source, Topic
from rfcoverage.text.headings import CHOSEN, Headings, Meaning
from rfcoverage.text.lines import Line, first_of, first_values, is_blank
from rfcoverage.text.numbers import AmbiguousNumberError, NumberStyle, is_number, read_degrees
from rfcoverage.text.units import split_name, split_quantity

_ROWS_SURVEYED = 5000
_CAUSES_IN_A_WARNING = 3


class _NoUnitError(ValueError):
    """Of a bare number in a column whose other cells state their units."""


@dataclass
class Table:
    """Rows by column name. Doubts and bad cells wait in it, so that `raise_faults` can report them all at once."""

    path: str
    headings: dict[str, str]  # as the file spells them
    rows: list["Row"]
    style: NumberStyle
    faults: list[Fault] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # to go with the questions, if there are any
    meanings: dict[str, Meaning] = field(default_factory=dict)
    places: dict[str, int] = field(default_factory=dict)  # by column, from 0
    hints: Hints | None = None
    case_is_kept: bool = True
    has_geometry: bool = False
    has_headings: bool = True  # without them, each column goes by its place
    known_headings: Headings | None = None
    header: list[str] = field(default_factory=list)  # every heading, by place
    titles: list[Line] = field(default_factory=list)  # the lines above it
    passed_over: dict[int, Meaning] = field(default_factory=dict)  # by place: known, but in doubt or second best
    in_doubt: set[str] = field(default_factory=set)  # the columns that a question is about
    other_uses: dict[int, str] = field(default_factory=dict)  # by place: what a column outside `headings` serves for
    ways_round: dict[str, Sequence[str]] = field(default_factory=dict)  # by column: the mentions that set it aside

    @property
    def seen_headings(self) -> str:
        return ", ".join(filter(None, self.header))[:600]

    @property
    def unused_places(self) -> list[int]:
        used = {*self.places.values(), *self.other_uses}
        return [place for place, heading in enumerate(self.header) if heading and place not in used]

    @property
    def unused_headings(self) -> list[str]:
        return [self.header[place] for place in self.unused_places]

    def place_of(self, heading: str, option: str) -> int:
        """Of a column that an option names, by its heading or by its place. Its unit may be left off."""
        return place_named(heading, self.header, self.path, option)

    def name_for(self, place: int) -> str:
        """What an option can call this column."""
        heading = self.header[place]
        is_plain = re.fullmatch(r"[^\"$`!%\\\n]+", heading) and self.header.count(heading) == 1  # safe in any shell
        return heading if is_plain else str(place + 1)

    def cells_at(self, place: int) -> Iterator[str]:
        return (row.cell(place) for row in self.rows)

    def shown(self, place: int) -> str:
        """A column with its first values, for a message."""
        name = f"'{self.header[place]}'" if self.has_headings else f"column {place + 1}"
        if self.header.count(self.header[place]) > 1:
            name += f" in place {place + 1}"
        return f"{name} ({first_values(self.cells_at(place)) or 'empty'})"

    def forget(self, column: str) -> None:
        """The column goes unread after all."""
        if column in self.places:
            self.passed_over[self.places[column]] = self.meanings[column]
        for by_column in (self.headings, self.meanings, self.places):
            by_column.pop(column, None)
        for row in self.rows:
            row.cells.pop(column, None)

    def ask(self, text: str, *options: str) -> None:
        if (question := Question(text, options)) not in self.questions:
            self.questions.append(question)

    def _with_guess(self, heading: str) -> str:
        spelling = self.known_headings.nearest_spelling(heading, self.headings) if self.known_headings else None
        return f"{heading} (did you mean {spelling}?)" if spelling else heading

    def _unread(self, place: int) -> Unread:
        cells = [row.cell(place) for row in self.rows[:_ROWS_SURVEYED]]
        numbers = sum(is_number(split_quantity(cell)[0]) for cell in cells)
        is_numeric = numbers > sum(not is_blank(cell) for cell in cells) / 2
        heading = self._with_guess(self.header[place]) if self.has_headings else ""
        return Unread(place + 1, heading, first_values(cells), is_numeric, len(cells) - numbers if is_numeric else 0)

    def unread(self) -> list[Unread]:
        return list(map(self._unread, self.unused_places))

    def unknown_headings(self) -> str:
        return first_of(list(map(self._with_guess, self.unused_headings)), 600)

    def warn_of_unused_columns(self) -> None:
        if unused := self.unknown_headings():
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

    def doubts(self, names_unknown_columns: bool = True) -> Doubts:
        sound_rows = sum(row.sound for row in self.rows)
        unread = self.unread() if names_unknown_columns or self.questions else []
        hints = self.hints or Hints()
        ways = self.ways_round, bool(self.hints), bool(hints.second_table), hints.skip_bad_rows
        return Doubts(self.path, self.questions, self.remarks, self.faults, sound_rows, unread, *ways)

    @property
    def is_refused(self) -> bool:
        may_skip = bool(self.hints and self.hints.skip_bad_rows) and any(row.sound for row in self.rows)
        return bool(self.questions or (self.faults and not may_skip))

    def _leave_out_bad_rows(self) -> None:
        rows = {fault.row for fault in self.faults}
        causes = "; ".join(line.rstrip(".") for line in fault_lines(self.faults, _CAUSES_IN_A_WARNING))
        self.rows = [row for row in self.rows if row.sound]
        self.faults = []
        warn(f"{self.path}: {len(rows):,} bad {'row was' if len(rows) == 1 else 'rows were'} left out: {causes}.")
        text, numbers = f"left out as bad: {row_numbers(rows, 5)}", " ".join(map(str, sorted(rows)))
        name = f"bad_rows of {self.source.short_name} from {min(rows)}"
        THE_RUN.note(Topic.COLUMNS, name, text, self.source, count=len(rows), rows=numbers)

    @property
    def source(self) -> Source:
        return Source(Origin.FILE, self.path)

    def raise_faults(self, names_unknown_columns: bool = True) -> None:
        """If the user allows it, bad rows are left out instead. The caller must then drop what it made of them."""
        if self.is_refused:
            raise UnsettledTableError(self.doubts(names_unknown_columns))
        if self.faults:
            self._leave_out_bad_rows()


@dataclass
class Row:
    table: Table
    line: int
    cells: dict[str, str]
    sound: bool = True
    by_place: Sequence[str] = ()  # every cell, whether its column is known or not

    def cell(self, place: int) -> str:
        return self.by_place[place] if place < len(self.by_place) else ""

    def fault(self, column: str | None, cause: str, *remedy: str, spares_others: bool = False) -> None:
        """`remedy` has the mentions that would mend it."""
        self.sound = False
        heading = self.table.headings.get(column, column) if column else None
        self.table.faults.append(Fault(self.line, cause, column, heading, remedy, spares_others))

    def text(self, column: str) -> str | None:
        cell = self.cells.get(column, "")
        return None if is_blank(cell) else cell

    def read(self, column: str, required: bool, parse: Callable[[str], Any]) -> Any:
        try:
            if (cell := self.text(column)) is not None:
                return parse(cell)
            if required:
                self.fault(column, "a value is missing")
        except AmbiguousNumberError as error:
            remedy = mention("decimal_mark", "MARK")
            other = f", or give {remedy}, which is point or comma" if self.table.hints else ""
            self.fault(column, f"{error}{other}", remedy, spares_others=True)
        except _NoUnitError as error:
            remedy = mention("column", f"{split_name(column)[0]}_UNIT={self.table.name_for(self.table.places[column])}")
            other = f", or give the unit of the bare numbers with {remedy}" if self.table.hints else ""
            self.fault(column, f"{error}{other}", remedy, spares_others=True)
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
                raise _NoUnitError(f"'{cell}' has no unit: write one after it, or in the heading")
            return table.style.read_quantity(cell, own, meaning.unit, table.case_is_kept)

        return self.read(column, required, parse)

    def degrees(self, column: str, hemispheres: str) -> Any:
        return self.read(column, True, lambda cell: read_degrees(cell, hemispheres))
