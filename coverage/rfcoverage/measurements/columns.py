"""What the readers of a log's columns share: their words, their numbers, and how rows and columns are told of."""

import math
import re
from collections.abc import Sequence

import numpy as np

from rfcoverage.errors import Value
from rfcoverage.formats import refusals
from rfcoverage.formats.rows import Row, Table
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.reading import THE_RUN, Origin, Source, Topic
from rfcoverage.text.headings import key
from rfcoverage.text.units import Unit

NO_COLUMN = "none"  # as the value of an option that names one
_MOST_ROWS_NAMED = 5


def row_numbers(rows: Sequence[Row]) -> str:
    return refusals.row_numbers((row.line for row in rows), _MOST_ROWS_NAMED)


def own_key(heading: str) -> str:
    """Without the keys that it is nested under."""
    return key(heading.rpartition(".")[2]) or key(heading)


def words_of(heading: str) -> list[str]:
    """Both "rxSnr" and "RX_SNR" give rx and snr."""
    return re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower())


def numbers_in(rows: Sequence[Row], place: int, to: Unit, usual: Unit | None = None) -> Array:
    """In the unit `to`, with NaN for a cell that is no number."""

    def number(cell: str) -> float:
        try:
            return rows[0].table.style.read_quantity(cell, to, usual)
        except ValueError:
            return math.nan

    cells = [row.cell(place) for row in rows]
    numbers = {cell: number(cell) for cell in set(cells)}
    return np.array([numbers[cell] for cell in cells], float)


def note_of_log(table: Table, name: str, text: str, heading: str = "", **values: Value) -> None:
    """For the reading."""
    source = Source(Origin.FILE, table.path, heading)
    THE_RUN.note(Topic.MEASUREMENTS, name, text, source, text, **values)
