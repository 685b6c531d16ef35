"""The one message that refuses a table: all that is missing, doubtful or bad, and a line of options to complete."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from rfcoverage.errors import InputError, mention
from rfcoverage.formats.spellings import WORDS_OF_INTEREST
from rfcoverage.text.lines import first_of

SKIP_BAD_ROWS = mention("skip_bad_rows", True)
_MOST_FAULTS_SHOWN = 200
_MOST_OF_ONE_COLUMN, _MOST_BESIDE_QUESTIONS = 8, 2
_MOST_ROWS_NAMED = 12
_LONG_TABLE_ROWS = 20
_MOST_COLUMNS_SHOWN = 24
_LONGEST_SHORT_SERIES = 4
_MOST_LETTERS_OF_HEADINGS = 900


class Question(NamedTuple):
    """Something that only the user can settle."""

    text: str
    options: Sequence[str]  # mentions, with capitals for what the file does not say


class Fault(NamedTuple):
    row: int
    cause: str
    column: str | None = None  # our name for it
    heading: str | None = None
    remedy: Sequence[str] = ()  # mentions that would mend it
    spares_others: bool = False  # its remedy changes no sound row

    def __str__(self) -> str:
        place = f", column '{self.heading}'" if self.heading else ""
        return f"row {self.row}{place}: {self.cause}"


class Unread(NamedTuple):
    """A column that serves for nothing."""

    place: int  # from 1
    heading: str  # with a guess, if it looks mistyped
    values: str
    is_numeric: bool
    gaps: int  # in a column of numbers: the cells that are none

    @property
    def may_matter(self) -> bool:
        return bool(re.search(WORDS_OF_INTEREST, self.heading, re.IGNORECASE)) or not self.heading


class Doubts(NamedTuple):
    path: str
    questions: Sequence[Question]
    remarks: Sequence[str]  # on what a run could do without
    faults: Sequence[Fault]
    sound_rows: int
    unread: Sequence[Unread]
    ways_round: Mapping[str, Sequence[str]]  # by column: the mentions that set it aside
    has_options: bool
    is_joined: bool
    skips_bad_rows: bool


def row_numbers(numbers: Iterable[int], most: int = _MOST_ROWS_NAMED) -> str:
    rows = sorted(set(numbers))
    words = [str(row) for row in rows[:most]]
    if len(rows) > most:
        words.append(f"{len(rows) - most:,} more")
    *first, last = words
    return f"rows {', '.join(first)} and {last}" if first else f"row {last}"


def fault_lines(faults: Sequence[Fault], most_of_one_column: int = _MOST_OF_ONE_COLUMN) -> list[str]:
    """In the order of the rows. Of many in one column, the first stand for the rest."""
    shown: list[str] = []
    counts = Counter[str | None]()
    others = defaultdict(list)
    for fault in sorted(faults, key=lambda one: one.row):
        counts[fault.heading] += 1
        if counts[fault.heading] <= most_of_one_column and len(shown) < _MOST_FAULTS_SHOWN:
            shown.append(str(fault))
        else:
            others[fault.heading].append(fault.row)
    for heading, rows in others.items():
        shown.append(f"and also {row_numbers(rows)}" + (f", in column '{heading}'" if heading else ""))
    return shown


def _remedy_of(fault: Fault, doubts: Doubts) -> tuple[str, ...]:
    return tuple(fault.remedy or doubts.ways_round.get(fault.column or "", ()))


def _wide_remedies(doubts: Doubts) -> list[tuple[str, ...]]:
    """Those that can do no harm, and those of faults that most rows have, which lie in how the table is read."""
    rows = defaultdict(set)
    for fault in doubts.faults:
        rows[_remedy_of(fault, doubts)].add(fault.row)
    row_count = doubts.sound_rows + len({fault.row for fault in doubts.faults})
    # These are specific, so they need only outweigh the sound rows.
    own = {tuple(fault.remedy) for fault in doubts.faults}
    least = {remedy: doubts.sound_rows if remedy in own else row_count / 2 for remedy in rows}
    least |= {tuple(fault.remedy): 0 for fault in doubts.faults if fault.spares_others}
    return [remedy for remedy in rows if remedy and len(rows[remedy]) > least[remedy]]


def options_to_complete(doubts: Doubts) -> list[str]:
    wide = _wide_remedies(doubts)
    options = [option for question in doubts.questions for option in question.options]
    options += [option for remedy in wide for option in remedy]
    has_other_faults = any(_remedy_of(fault, doubts) not in wide for fault in doubts.faults)
    # Rows cannot be checked in full while a question is open, and a long table seldom has no bad one.
    is_long = doubts.questions and doubts.sound_rows >= _LONG_TABLE_ROWS
    if (has_other_faults or is_long) and not doubts.skips_bad_rows:
        options.append(SKIP_BAD_ROWS)
    return [option for option in dict.fromkeys(options) if not (doubts.skips_bad_rows and option == SKIP_BAD_ROWS)]


def _fault_remedies(doubts: Doubts) -> list[str]:
    lines = []
    for column, heading in dict.fromkeys((one.column, one.heading) for one in doubts.faults if not one.remedy):
        if options := doubts.ways_round.get(column or ""):
            lines.append(f"To set the column '{heading}' aside, give {' '.join(options)}.")
    if not doubts.skips_bad_rows:
        lines.append(f"To leave the bad rows out, give {SKIP_BAD_ROWS}.")
    elif not doubts.sound_rows:
        lines.append("No row is sound, so the columns may not be the right ones. `rfcoverage inspect` shows them all.")
    return lines


def _unread_lines(unread: Sequence[Unread]) -> list[str]:
    """Of a wide table, only the likelier columns are shown with their values."""
    filled = [one for one in unread if one.values]
    stems = Counter(re.sub(r"\d", "", one.heading) for one in filled)  # a numbered series is seldom what is lacking

    def interest(one: Unread) -> tuple[bool, ...]:
        is_of_a_series = bool(one.heading) and stems[re.sub(r"\d", "", one.heading)] > _LONGEST_SHORT_SERIES
        return is_of_a_series, not one.may_matter, not one.is_numeric

    by_interest = sorted(filled, key=interest)
    shown, rest = sorted(by_interest[:_MOST_COLUMNS_SHOWN]), by_interest[_MOST_COLUMNS_SHOWN:]
    lines = []
    for one in shown:
        gaps = f" ({one.gaps:,} rows have no number)" if one.gaps and one.may_matter else ""
        lines.append(f"  {one.place:>2} {one.heading or '(no heading)'}: {one.values}{gaps}")
    if rest:
        lines.append(f"  Also: {first_of([one.heading or str(one.place) for one in rest], _MOST_LETTERS_OF_HEADINGS)}")
    if empty := [one.heading for one in unread if one.heading and not one.values]:
        lines.append(f"  Empty: {first_of(empty, _MOST_LETTERS_OF_HEADINGS // 3)}")
    return lines


def doubt_lines(doubts: Doubts) -> list[str]:
    """What is wrong, without the columns that went unread."""
    lines = [question.text for question in doubts.questions]
    most = _MOST_BESIDE_QUESTIONS if doubts.questions else _MOST_OF_ONE_COLUMN
    lines += fault_lines(doubts.faults, most if doubts.has_options else _MOST_FAULTS_SHOWN)
    if doubts.faults and doubts.has_options:
        lines += _fault_remedies(doubts)
    return lines


def _other_ways(doubts: Doubts) -> str:
    ways = [f"{mention('where', 'HEADING=VALUE')} to keep only some rows"]
    if not doubts.faults and not doubts.skips_bad_rows:
        ways.insert(0, f"{SKIP_BAD_ROWS} to leave out, and name, any rows that then turn out to be bad")
    if not doubts.is_joined:
        ways.append(f"{mention('second_table', 'FILE')} if some columns are in another table")
    return f"You can also add {'; '.join(ways)}."


def _message(doubts: Doubts, offer: Sequence[str], options: Sequence[str]) -> str:
    first, *lines = doubt_lines(doubts)
    opening = f"{doubts.path}: {first[0].lower()}{first[1:]}"
    if not doubts.questions:
        opening, lines = f"{doubts.path}: correct these and run again:", [first, *lines]
    if unread := _unread_lines(doubts.unread):
        places = " An option may name one by its heading or by its place." if doubts.has_options else ""
        lines += [f"These columns are not known, and were not read.{places}", *unread]
    if doubts.questions and doubts.has_options:
        lines += [*doubts.remarks, _other_ways(doubts)]
    lines += offer
    text = "\n  ".join([opening, *lines])
    if not options or not doubts.has_options:
        return text
    has_blanks = any(re.search(r"\b[A-Z]{3,}\b|_UNIT|\"[WN]\"", option) for option in options)
    closing = "Run it again with these added, after you fill in the capitals:" if has_blanks else "To go on, add this:"
    return f"{text}\n{closing}\n  {' '.join(options)}"


class UnsettledTableError(InputError):
    """`offer` tells of another way to read the table, and `options` are then those of that way."""

    def __init__(self, doubts: Doubts, offer: Sequence[str] = (), options: Sequence[str] = ()) -> None:
        super().__init__(_message(doubts, offer, options or options_to_complete(doubts)))
