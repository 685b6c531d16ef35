"""Which line of a table holds its headings, if any does, and which column an option means."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from statistics import median_low, multimode
from typing import NamedTuple

from rfcoverage.errors import OptionError
from rfcoverage.text.headings import key
from rfcoverage.text.lines import Line, cell_at
from rfcoverage.text.numbers import is_number

LINES_SEARCHED = 50


class Sheet(NamedTuple):
    """A table's lines by their parts."""

    path: str
    header: Line
    body: list[Line]
    titles: list[Line]
    has_headings: bool = True


def places_named(name: str, header: Sequence[str]) -> list[int]:
    """By a heading, whose unit may be left off, or else by a place counted from 1."""
    name = name.strip()
    exact = [place for place, one in enumerate(header) if one and one == name]
    whole = [place for place, one in enumerate(header) if key(one) == key(name) != ""]
    stems = [place for place, one in enumerate(header) if key(re.split(r"[(\[]", one)[0]) == key(name) != ""]
    counted = [int(name) - 1] if re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= len(header) else []
    return exact or counted or whole or stems


def place_named(name: str, header: Sequence[str], path: str, option: str) -> int:
    places = places_named(name, header)
    if len(places) == 1:
        return places[0]
    if places:
        numbers = " or ".join(str(place + 1) for place in places)
        raise OptionError(option, f"{path} has more than one column '{name}'. Name it by its place: {numbers}.")
    seen = ", ".join(filter(None, header))[:600]
    raise OptionError(option, f"{path} has no column '{name}'. Its headings are: {seen}.")


def _counts_up(line: Line) -> bool:
    """Headings may be numbers too: they then count up in steps, as places and azimuths do."""
    numbers = [cell for cell in line.cells if is_number(cell)]
    wholes = [int(cell) for cell in numbers if re.fullmatch("[0-9]{1,4}", cell)]
    steps = {second - first for first, second in pairwise(wholes)}
    return len(wholes) == len(numbers) > 2 and wholes[0] <= 10 and len(steps) == 1 and min(steps) > 0


def _looks_like_values(line: Line) -> bool:
    return sum(map(is_number, line.cells)) >= 2 and not _counts_up(line)


def _is_like_the_rows(line: Line, rows: Sequence[Line]) -> bool:
    """Whether it has digits, and next to no letters, in two or more of the places in which the rows have."""

    def is_numeric(cell: str) -> bool:
        return sum(map(str.isdigit, cell)) > 2 * sum(map(str.isalpha, cell))

    places = [place for place, cell in enumerate(line.cells) if is_numeric(cell)]
    shared = [place for place in places if sum(is_numeric(cell_at(row, place)) for row in rows) > len(rows) / 2]
    is_one_column = all(len(one.cells) == 1 for one in (line, *rows))
    return len(shared) >= (1 if is_one_column else 2) and not _counts_up(line)


def _has_digit(cell: str) -> bool:
    return bool(re.search(r"(?<![A-Za-z_])[0-9]", cell))


def _first_of_the_table(lines: Sequence[Line]) -> Line:
    """Titles above it have fewer cells."""
    counts = [sum(map(bool, line.cells)) for line in lines]
    usual = median_low(multimode(counts))
    first = next(at for at, count in enumerate(counts) if count > 0.6 * usual)
    if first + 2 < len(lines):
        upper, lower, row = lines[first : first + 3]
        if len(upper.cells) < len(lower.cells) == len(row.cells) and not any(map(_has_digit, lower.cells)):
            return lower
    return lines[first]


def _heading_line(lines: Sequence[Line], known: Callable[[Line], int]) -> Line | None:
    """None if the table starts with its values."""
    best = max(lines, key=known)
    if lines[0].number == 0:  # its format has no other place for them
        return lines[0]
    if known(best) >= 2:
        return best
    first = _first_of_the_table(lines)
    is_wide_enough = sum(map(bool, best.cells)) > 0.6 * sum(map(bool, first.cells))
    above_values = next((line.number for line in lines if _looks_like_values(line)), best.number + 1) > best.number
    if known(best) and is_wide_enough and above_values:
        return best
    following = [line for line in lines if line.number > first.number]
    return None if _looks_like_values(first) or _is_like_the_rows(first, following) else first


def _without_rules_and_comments(lines: list[Line]) -> list[Line]:
    lines = [line for line in lines if not (line.cells[0].startswith("#") and not any(line.cells[2:]))]
    return [line for line in lines if "".join(line.cells).strip("-–—=")]


def _without_headings(path: str, lines: list[Line]) -> Sheet:
    top = lines[:LINES_SEARCHED]
    starts = (at for at, line in enumerate(top) if _looks_like_values(line) or _is_like_the_rows(line, top[at + 1 :]))
    start = next(starts, 0)
    body = _without_rules_and_comments(lines[start:])
    width = max((len(line.cells) for line in body), default=0)
    return Sheet(path, Line(0, [str(place + 1) for place in range(width)]), body, lines[:start], has_headings=False)


def parted(path: str, lines: list[Line], known: Callable[[Line], int], heading_row: float | None) -> Sheet:
    """`known` counts the headings that a line has. A `heading_row` of 0 says that there are none."""
    if not lines:
        return Sheet(path, Line(0, []), [], [])
    header = None
    if heading_row is None:
        header = _heading_line(lines[:LINES_SEARCHED], known)
    elif heading_row and not (header := next((line for line in lines if line.number == heading_row), None)):
        raise OptionError("heading_row", f"row {heading_row:g} of {path} is blank or not there. Count from 1.")
    if header is None:
        return _without_headings(path, lines)
    body = [line for line in lines if line.number > header.number and line.cells != header.cells]
    titles = [line for line in lines[:LINES_SEARCHED] if line.number < header.number]
    return Sheet(path, header, _without_rules_and_comments(body), titles)
