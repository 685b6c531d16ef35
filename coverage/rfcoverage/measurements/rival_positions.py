"""A log may hold two positions in each row, as of a device and of the gateway that heard it."""

from rfcoverage.formats.column_questions import column_option
from rfcoverage.formats.log_spellings import AXES, FIXED_END_WORDS
from rfcoverage.formats.position_questions import POSITION
from rfcoverage.formats.rows import Table
from rfcoverage.measurements.columns import words_of
from rfcoverage.runtime.notes import warn
from rfcoverage.text.headings import CHOSEN, NESTED
from rfcoverage.text.lines import is_blank


def _is_of_fixed_end(heading: str) -> bool:
    return not set(words_of(heading)).isdisjoint(FIXED_END_WORDS)


def _rival_place(table: Table, axis: str) -> int | None:
    """An unread column of this axis that says something else, and could be of the end that moves."""
    own_cells = list(table.cells_at(table.places[axis]))
    for place in table.unused_places:
        heading = table.header[place]
        if set(words_of(heading)).isdisjoint(AXES[axis]) or _is_of_fixed_end(heading):
            continue
        cells = list(table.cells_at(place))
        if cells != own_cells and len({cell for cell in cells if not is_blank(cell)}) > 1:
            return place
    return None


def check_for_other_positions(table: Table) -> None:
    """A plain heading such as "lat" is good enough to go on with. The last part of a nested key is not."""
    if not table.places.keys() >= AXES.keys() or table.meanings["lat"].closeness == CHOSEN:
        return
    lat_place, lon_place = (_rival_place(table, axis) for axis in AXES)
    if lat_place is None or lon_place is None:
        return
    if table.meanings["lat"].closeness != NESTED:
        options = f"{column_option('lat', table.name_for(lat_place))} {column_option('lon', table.name_for(lon_place))}"
        warn(f"{table.path}: the positions were not taken from '{table.header[lat_place]}'. To use it, give {options}.")
        return
    blanks = [column_option(axis, "HEADING") for axis in AXES]
    pairs = [(table.places["lat"], table.places["lon"]), (lat_place, lon_place)]
    first, second = (" and ".join(map(table.shown, pair)) for pair in pairs)
    table.in_doubt.add(POSITION)
    table.ask(
        f"There are two positions in each row: {first}; and {second}. Name that of the end that moves with "
        f"{' '.join(blanks)}.",
        *blanks,
    )
