"""Settle which columns give a table's positions, and ask where the file does not say."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from rfcoverage.errors import mention
from rfcoverage.formats.column_questions import column_option
from rfcoverage.formats.positions import AXES, Position, has_degrees, is_projected, one_cell_column, uses_grid
from rfcoverage.formats.rows import Table
from rfcoverage.formats.spellings import GRID_COLUMNS, ONE_CELL_POSITIONS, PLACE_COLUMNS
from rfcoverage.runtime.notes import warn
from rfcoverage.text.coordinates import (
    PACKED_FORMS,
    grid_reference,
    locator_centre,
    split_pair,
    unpacked_degrees,
    well_known_point,
)
from rfcoverage.text.headings import CHOSEN
from rfcoverage.text.lines import is_blank
from rfcoverage.text.numbers import is_number, read_degrees

POSITION = "position"  # among a table's `in_doubt`
_ROWS_TRIED = 200
_LEAST_SHARE = 0.8  # of the rows that were tried


def _first_cells(table: Table, place: int) -> list[str]:
    return list(islice((cell for cell in table.cells_at(place) if not is_blank(cell)), _ROWS_TRIED))


def _crs_option(table: Table) -> str:
    return mention(table.hints.crs_option if table.hints else "sites_crs", "CRS")


def _keep_one_form(table: Table) -> None:
    """A form that the user has named wins. Otherwise two columns win over one, which may be coarser."""
    chosen = [
        name for name in ONE_CELL_POSITIONS if name in table.meanings and table.meanings[name].closeness == CHOSEN
    ]
    has_two_columns = all(has_degrees(table, axis) or axis in table.in_doubt for axis in AXES) or uses_grid(table)
    kept = chosen[0] if chosen else None if has_two_columns else one_cell_column(table)
    for column in PLACE_COLUMNS if kept else ONE_CELL_POSITIONS:
        if column != kept and column in table.headings:
            table.forget(column)
    if kept == "locator":
        warn(f"{table.path}: each place is the middle of its locator, which with six characters may be 5 km off.")
    for column in GRID_COLUMNS if has_two_columns and not uses_grid(table) else ():
        table.forget(column)


def _one_cell_name(cell: str) -> str | None:
    """What to call a column of such cells, with its remark."""
    if well_known_point(cell):
        return "lon_lat"
    for name, read in (("os_grid", grid_reference), ("locator", locator_centre)):
        with suppress(ValueError):
            read(cell)
            return name
    with suppress(ValueError):
        parts = split_pair(cell)
        is_marked = all(re.search(r"\d[.,]\d\d|[°NSEW]", part) and re.search(r"\d", part) for part in parts)
        if is_marked and not is_number(cell) and all(_is_an_angle(part) for part in parts):
            return "ORDER"
    return None


def _is_an_angle(text: str) -> bool:
    for hemispheres in ("NS", "EW"):
        with suppress(ValueError):
            read_degrees(text, hemispheres)
            return True
    return False


def _one_cell_offers(table: Table) -> Iterator[tuple[str, str]]:
    """A sentence and its option, for each column that seems to hold whole positions."""
    for place in table.unused_places:
        names = [_one_cell_name(cell) for cell in _first_cells(table, place)[:10]]
        if names and names[0] and names.count(names[0]) >= _LEAST_SHARE * len(names):
            option = column_option(names[0], table.name_for(place))
            order = ", where ORDER is lat_lon or lon_lat" if names[0] == "ORDER" else ""
            yield f" If {table.shown(place)} holds the whole position, give {option}{order}.", option


def _ask_for_columns(table: Table, lacking: list[str]) -> None:
    blank = "HEADING" if table.has_headings else "PLACE"
    options = [column_option(axis, blank) for axis in lacking]
    text = f"There is no column for {', '.join(lacking)}"
    if table.hints is None:
        return table.ask(f"{text}. Add it.")
    text += "" if table.has_headings else ", since the table has no headings"
    text += f". Name {'it' if len(lacking) == 1 else 'them'} with {' '.join(options)}."
    offers = list(_one_cell_offers(table))
    text += "".join(sentence for sentence, _ in offers[:3])
    text += (
        f" For eastings and northings, add {_crs_option(table)}. For degrees that run on into their minutes, add "
        f"{mention('packed_degrees', 'ddmmss')}. Where west has no sign or letter, add "
        f"{mention('west_positive', True)}."
    )
    return table.ask(text, *([offers[0][1]] if offers else options))


def unpackings(table: Table) -> dict[str, Position]:
    """By each form that nearly all rows allow: what the first position would be."""
    cells = list(zip(*(_first_cells(table, table.places[axis]) for axis in AXES), strict=False))
    found = {}
    for form in PACKED_FORMS:
        positions = []
        for lat_text, lon_text in cells:
            with suppress(ValueError):
                positions.append((unpacked_degrees(lat_text, form), unpacked_degrees(lon_text, form)))
        positions = [(lat, lon) for lat, lon in positions if abs(lat) <= 90 and abs(lon) <= 360]
        if positions and len(positions) >= _LEAST_SHARE * len(cells):
            found[form] = next((one for one in positions if any(one)), positions[0])
    return found


def _is_beyond_degrees(table: Table, axis: str) -> bool:
    cells = _first_cells(table, table.places[axis]) if axis in table.places else []
    wholes = [match[1] for cell in cells if (match := re.fullmatch(r"[+-]?([0-9]+)(?:[.,][0-9]*)?", cell))]
    return sum(float(whole) > 540 for whole in wholes) > len(cells) / 2


def _ask_how_packed(table: Table) -> None:
    columns = " and ".join(table.shown(table.places[axis]) for axis in AXES)
    text, options = f"The numbers under {columns} are not degrees.", [_crs_option(table)]
    if forms := unpackings(table):
        options = [mention("packed_degrees", "FORM")]
        results = "; ".join(f"{form} gives {lat:.5f}, {lon:.5f}" for form, (lat, lon) in forms.items())
        text += f" If they are packed, give {options[0]}. For the first row, {results}."
    table.ask(
        f"{text} If they are northings and eastings, give their coordinate system with {_crs_option(table)}.", *options
    )


def _ask_if_in_doubt(table: Table) -> None:
    if one_cell_column(table) or uses_grid(table):
        return
    lacking = [axis for axis in AXES if not has_degrees(table, axis) and axis not in table.in_doubt]
    is_settled = table.hints is None or table.hints.packed_degrees or is_projected(table)
    if lacking and table.headings.keys() >= GRID_COLUMNS.keys():
        columns = " and ".join(table.shown(table.places[name]) for name in GRID_COLUMNS)
        text = f"The coordinate system of {columns} is not known."
        table.ask(f"{text} Give it with {_crs_option(table)}. For degrees, it is EPSG:4326.", _crs_option(table))
    elif lacking:
        _ask_for_columns(table, lacking)
    elif not is_settled and table.places.keys() >= set(AXES) and any(_is_beyond_degrees(table, axis) for axis in AXES):
        _ask_how_packed(table)


def settle_positions(table: Table) -> bool:
    """Whether they can be read. If not, the table has a question."""
    _keep_one_form(table)
    questions_before = len(table.questions)
    _ask_if_in_doubt(table)
    if len(table.questions) > questions_before or not table.in_doubt.isdisjoint(PLACE_COLUMNS):
        table.in_doubt.add(POSITION)
    return POSITION not in table.in_doubt
