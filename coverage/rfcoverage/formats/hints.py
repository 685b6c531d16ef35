"""What the user says of a table, where a command has options for that."""

from collections.abc import Sequence
from typing import NamedTuple


class Hints(NamedTuple):
    """The fields have the names of their options."""

    column: Sequence[str] = ()  # each is NAME=HEADING or NAME=PLACE
    encoding: str | None = None
    sheet: str | None = None
    separator: str | None = None
    heading_row: float | None = None
    ignore_extra_cells: bool = False
    decimal_mark: str | None = None
    replace: Sequence[str] = ()  # each is HEADING:CELL=MEANING
    where: Sequence[str] = ()  # each is HEADING=CELL
    second_table: str | None = None
    join_on: str | None = None
    packed_degrees: str | None = None
    west_positive: bool = False
    south_positive: bool = False
    skip_bad_rows: bool = False
    crs: str | None = None
    crs_option: str = "sites_crs"
    layout_columns: Sequence[str] = ()  # as `column`, but they give way to it, and the table may lack some
    are_shared: bool = False  # with another table, so that some of the columns may be meant for that one
