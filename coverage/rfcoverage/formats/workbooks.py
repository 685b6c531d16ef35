"""The cells of an xlsx workbook. Empty rows and columns cost nothing, however far away a stray cell lies."""

import io
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from rfcoverage.errors import InputError
from rfcoverage.formats.archives import check_unpacked_size
from rfcoverage.formats.decoding import read_bytes
from rfcoverage.text.lines import Line, cell_text

_RUN_CELLS = 256
_EMPTY_RUN = (None,) * _RUN_CELLS
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, OSError, SyntaxError, TypeError, ValueError)


def is_workbook(path: str | Path) -> bool:
    return Path(path).suffix.lower() in (".xlsx", ".xlsm")


def _filled_cells(row: Sequence[Any]) -> Iterator[tuple[int, str]]:
    for start in range(0, len(row), _RUN_CELLS):
        if (run := row[start : start + _RUN_CELLS]) != _EMPTY_RUN:
            texts = ((place, cell_text(value)) for place, value in enumerate(run, start) if value is not None)
            yield from ((place, text) for place, text in texts if text)


def _lines_of(sheet: Any) -> list[Line]:
    """Without the columns that are empty throughout. Each line ends with its last value."""
    sheet.reset_dimensions()  # or every row is padded to the width that the file claims
    rows = {number: cells for number, row in enumerate(sheet.values, 1) if row and (cells := dict(_filled_cells(row)))}
    columns = sorted(set().union(*rows.values()))
    count_up_to = {column: count for count, column in enumerate(columns, 1)}
    return [
        Line(number, [cells.get(column, "") for column in columns[: count_up_to[max(cells)]]])
        for number, cells in rows.items()
    ]


def workbook_sheets(path: str | Path) -> dict[str, list[Line]]:
    """By their names."""
    import openpyxl

    check_unpacked_size(path)
    content = io.BytesIO(read_bytes(path))
    try:
        with (
            warnings.catch_warnings(action="ignore", category=UserWarning),  # of styles and the like
            closing(openpyxl.load_workbook(content, read_only=True, data_only=True)) as book,
        ):
            return {sheet.title: _lines_of(sheet) for sheet in book.worksheets}
    except _DAMAGE:
        raise InputError(f"{path}: this is not a whole xlsx workbook. Save it again as xlsx or CSV.") from None
