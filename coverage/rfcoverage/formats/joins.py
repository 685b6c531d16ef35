"""Join two tables on a column, as sites are joined with their transmitters."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from rfcoverage.errors import OptionError, mention
from rfcoverage.formats.heading_rows import Sheet, place_named
from rfcoverage.formats.refusals import Fault, row_numbers
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import THE_RUN, Origin, Source, Topic
from rfcoverage.text.headings import key
from rfcoverage.text.lines import Line, cell_at, label

_MOST_PAIRS_OFFERED = 4
Pair = tuple[int, int]  # a place in each table


class Joined(NamedTuple):
    sheet: Sheet  # with the first table's columns, and then the second's
    faults: list[Fault]
    places: Pair  # of the two columns that were matched


def _labels(sheet: Sheet, place: int) -> list[str]:
    return [label(cell_at(line, place)) for line in sheet.body]


def _is_unique(labels: Sequence[str]) -> bool:
    filled = list(filter(None, labels))
    return len(set(filled)) == len(filled) > 0


class _Columns:
    """The labels in one table's columns."""

    def __init__(self, sheet: Sheet) -> None:
        labels = [_labels(sheet, place) for place in range(len(sheet.header.cells))]
        self.distinct = [set(one) - {""} for one in labels]
        self.is_unique = list(map(_is_unique, labels))


def _possible_pairs(first: Sheet, second: Sheet) -> list[Pair]:
    """Those whose values meet, and name one row of either table. The best matched come first."""
    ones, others = _Columns(first), _Columns(second)
    matches = {
        (one, other): len(labels & others.distinct[other])
        for one, labels in enumerate(ones.distinct)
        for other in range(len(others.distinct))
        if ones.is_unique[one] or others.is_unique[other]
    }
    return sorted((pair for pair in matches if matches[pair]), key=lambda pair: -matches[pair])


def _shared_pair(first: Sheet, second: Sheet, column_of: Callable[[str], str | None]) -> Pair:
    def headings(pair: Pair) -> tuple[str, str]:
        return first.header.cells[pair[0]], second.header.cells[pair[1]]

    def is_alike(pair: Pair) -> bool:
        one, other = headings(pair)
        return key(one) == key(other) != "" or column_of(one) == column_of(other) == "name"

    possible = _possible_pairs(first, second)
    alike = list(filter(is_alike, possible)) if first.has_headings and second.has_headings else []
    if len(alike) == 1:
        return alike[0]
    cause = "share several columns" if alike else "share no column"
    offered = ", ".join("=".join(headings(pair)) for pair in (alike or possible)[:_MOST_PAIRS_OFFERED])
    values = f"The values meet in: {offered}." if offered else "No column of one names the rows of the other."
    raise OptionError(
        "second_table",
        f"{first.path} and {second.path} {cause} to join them on. {values} Name the two columns with "
        f"{mention('join_on', 'HEADING=SECOND_HEADING')}.",
    )


def _named_pair(first: Sheet, second: Sheet, join_on: str) -> Pair:
    one, _, other = join_on.partition("=")
    place = place_named(one, first.header.cells, first.path, "join_on")
    return place, place_named(other or one, second.header.cells, second.path, "join_on")


def _filled(line: Line, sheet: Sheet) -> list[str]:
    return [cell_at(line, place) for place in range(len(sheet.header.cells))]


def _overlong_rows(sheet: Sheet) -> list[int]:
    return [line.number for line in sheet.body if any(line.cells[len(sheet.header.cells) :])]


def joined(first: Sheet, second: Sheet, join_on: str | None, column_of: Callable[[str], str | None]) -> Joined:
    """It has a row for each row of the table that repeats the shared values, or else of the first."""
    places = _named_pair(first, second, join_on) if join_on else _shared_pair(first, second, column_of)
    sheets, labels = (first, second), (_labels(first, places[0]), _labels(second, places[1]))
    headings = first.header.cells[places[0]], second.header.cells[places[1]]
    if not any(map(_is_unique, labels)):
        cause = f"values repeat under '{headings[0]}' in {first.path}, and under '{headings[1]}' in {second.path}"
        raise OptionError("join_on", f"{cause}. Name a column in which one of the tables has each value once.")
    many, single = (0, 1) if _is_unique(labels[1]) else (1, 0)
    broken = [set(_overlong_rows(sheet)) for sheet in sheets]
    partners = dict(zip(labels[single], sheets[single].body, strict=True))
    body, faults = [], []
    for line, its_label in zip(sheets[many].body, labels[many], strict=True):
        partner = partners.get(its_label) if its_label else None
        if partner is None:
            cause = f"no row of {sheets[single].path} has '{cell_at(line, places[many])}' under '{headings[single]}'"
            faults.append(Fault(line.number, cause, heading=headings[many]))
        elif line.number in broken[many] or partner.number in broken[single]:
            faults.append(Fault(line.number, "it, or its row in the other table, has more cells than headings"))
        else:
            ours, theirs = (line, partner) if many == 0 else (partner, line)
            body.append(Line(line.number, _filled(ours, first) + _filled(theirs, second)))
    used = set(labels[many])
    if alone := [line.number for its_label, line in partners.items() if its_label not in used]:
        warn(
            f"{sheets[single].path}: no row of {sheets[many].path} matches {row_numbers(alone, 5)}, so that was left "
            "out."
        )
    source, other = Source(Origin.FILE, sheets[many].path), Source(Origin.FILE, sheets[single].path)
    text = f"'{headings[many]}' to join it with '{headings[single]}' of {other.short_name}"
    THE_RUN.note(Topic.COLUMNS, "join", text, source)
    header = Line(0, first.header.cells + second.header.cells)
    if key(headings[0]) == key(headings[1]):  # so that the heading names one column
        header.cells[len(first.header.cells) + places[1]] = ""
    if not (first.has_headings and second.has_headings):
        header = Line(0, [cell if not cell.isdecimal() else str(at + 1) for at, cell in enumerate(header.cells)])
    sheet = Sheet(sheets[many].path, header, body, first.titles, first.has_headings or second.has_headings)
    return Joined(sheet, faults, (places[0], len(first.header.cells) + places[1]))
