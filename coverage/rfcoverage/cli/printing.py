"""Printing that commands share."""

import json
import re
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

from rfcoverage.runtime.reading import current_reading
from rfcoverage.runtime.reading_lines import reading_lines
from rfcoverage.text.lines import in_columns

_WIDTH = 110
_KEPT_TOGETHER = re.compile(r"(\d|--[\w-]+) ")  # a number with its unit, and a flag with its value


def print_table(rows: Sequence[Sequence[object]]) -> None:
    for line in in_columns(rows):
        print(line)


def print_side_by_side(reports: Sequence[Mapping[str, object]]) -> None:
    """With a line for each value."""
    names = dict.fromkeys(name for report in reports for name in report)
    print_table([[name, *(report.get(name) for report in reports)] for name in names])


def print_rows(rows: Sequence[Mapping[str, object]], decimals: int) -> None:
    """Under one line of headings."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    cells = ([row.get(name) for name in names] for row in rows)
    print_table([names, *([f"{one:.{decimals}f}" if isinstance(one, float) else one for one in row] for row in cells)])


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))


def print_written(files: Sequence[Path]) -> None:
    print(f"Wrote to {files[0].parent}: {', '.join(file.name for file in files if file.suffix != '.qml')}")


def print_reading() -> None:
    lines = reading_lines(current_reading())
    if not lines:
        return
    print("\nWhat was read and assumed:")
    indent = 4 + max(map(len, lines))
    wrapper = textwrap.TextWrapper(
        _WIDTH, subsequent_indent=" " * indent, break_long_words=False, break_on_hyphens=False
    )
    for topic, text in lines.items():
        wrapper.initial_indent = f"  {topic}".ljust(indent)
        print(wrapper.fill(_KEPT_TOGETHER.sub("\\1\u00a0", text)).replace("\u00a0", " "))
