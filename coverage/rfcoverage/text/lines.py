"""A line of cells, whatever kind of file it came from."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " ", "colon": ":"}
_BLANK = ("", "n/a", "#n/a", "na", "null", "nan", "-")
_NO_LABEL = ("", "-", "--", "n/a", "null", "nan", "-1", "2147483647")
_MOST_COUNTS_SHOWN = 6
_VALUES_SHOWN, _LONGEST_SHOWN = 3, 32


class Line(NamedTuple):
    number: int
    cells: list[str]


Score = Callable[[list[Line]], int]  # how well one way to read a file suits its reader


def cell_text(value: Any) -> str:
    """A typed cell, written so that no decimal mark in it could be taken for a thousands separator."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else re.sub(r"\.\d{3}$", r"\g<0>0", repr(float(value)))
    return "" if value is None else str(value).strip()


def cell_at(line: Line, place: int) -> str:
    return line.cells[place] if place < len(line.cells) else ""


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANK


def first_values(cells: Iterable[str]) -> str:
    """The first few that differ, for a message."""
    values: dict[str, None] = {}
    for cell in cells:
        if not is_blank(cell):
            text = " ".join(cell.split())
            values[text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 1]}…"] = None
        if len(values) == _VALUES_SHOWN:
            break
    return ("; " if any("," in value for value in values) else ", ").join(values)


def label(cell: str) -> str:
    """Without what a spreadsheet may change: letter case, leading zeros and a decimal point. Empty for none."""
    text = cell.strip().casefold().replace("\u00a0", " ")
    if number := re.fullmatch(r"0*(\d+?)(?:[.,]0*|[.,](\d*?)0*)?", text):
        text = f"{number[1]}.{number[2]}" if number[2] else number[1]
    return "" if text in _NO_LABEL else text


def listed(counts: Counter[str]) -> str:
    shown = ", ".join(f"{name or 'blank'} ({count:,})" for name, count in counts.most_common(_MOST_COUNTS_SHOWN))
    return shown + " and more" * (len(counts) > _MOST_COUNTS_SHOWN)


def shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else f"{value:.9g}" if isinstance(value, float) else str(value)


def in_columns(rows: Sequence[Sequence[object]]) -> list[str]:
    """A line for each row, with its cells lined up."""
    cells = [[shown(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in cells]


def first_of(names: Sequence[str], most_letters: int) -> str:
    """As many whole names as fit, and the count of the rest."""
    ends = accumulate(len(name) + 2 for name in names)
    fitting = [
        name[:most_letters]
        for at, (name, end) in enumerate(zip(names, ends, strict=True))
        if end <= most_letters or not at
    ]
    return ", ".join(fitting) + (f" and {len(names) - len(fitting):,} more" if len(fitting) < len(names) else "")
