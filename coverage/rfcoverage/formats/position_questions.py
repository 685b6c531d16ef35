"""Settle which columns give a table's positions, and ask where the file does not say."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from statistics import median

from rfcoverage.errors import mention
from rfcoverage.formats.column_questions import column_option
from rfcoverage.formats.positions import (
    AXES,
    Position,
    crs_of,
    has_degrees,
    is_projected,
    is_within_area,
    one_cell_column,
    uses_grid,
)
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
from rfcoverage.text.headings import CHOSEN, key
from rfcoverage.text.lines import is_blank
from rfcoverage.text.numbers import read_degrees

POSITION = "position"  # among a table's `in_doubt`
_MOST_DEGREES = 540  # a web map's longitude may have gone once round the earth
_GRID_WORDS = r"(?<![a-z])[xyen](?![a-z])|east|north|utm|rechts|hoch"
_FEWEST_TO_JUDGE_BY = 3
_DATUM_HEADING = "datum|^crs$|^srs$|referencia|geodet|coordsys|coordinatesystem"
_OLDER_DATUMS = r"nad27|^27$|psad|sad69|ed50|osgb|agd|tokyo|pulkovo|bessel|ntf|dhdn|potsdam|cape|arc19|nzgd49|gcj|bd09"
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
    if kept == "locator" and not chosen:  # it is coarse, and the table may have better
        kept = None
    for column in PLACE_COLUMNS if kept else ONE_CELL_POSITIONS:
        if column != kept and column in table.headings:
            table.forget(column)
    if kept == "locator":
        warn(f"{table.path}: each place is the middle of its locator. One of six characters may be 5 km off.")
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
        if is_marked and all(_is_an_angle(part) for part in parts):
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


def _numbers(table: Table, place: int) -> list[float]:
    """Empty unless nearly all of its first cells are numbers."""
    cells = _first_cells(table, place) if place < len(table.header) else []
    numbers = [float(cell.replace(",", ".")) for cell in cells if re.fullmatch(r"[+-]?[0-9]+([.,][0-9]+)?", cell)]
    return numbers if len(numbers) >= _LEAST_SHARE * len(cells) else []


def _holds_whole_degrees(table: Table, place: int) -> bool:
    """With what could be their minutes and seconds in the next two columns."""
    degrees, minutes, seconds = (_numbers(table, place + step) for step in range(3))
    is_whole = all(number.is_integer() for number in degrees + minutes)
    are_parts = all(0 <= number <= 60 for number in minutes + seconds) and len(set(minutes + seconds)) > 1
    return bool(degrees and minutes and seconds) and is_whole and are_parts and max(map(abs, degrees)) <= 180


def _options_for_parts(names: Sequence[Sequence[str]]) -> list[str]:
    """`names` has the three columns of each axis."""
    parts = ("deg", "min", "sec")
    return [
        column_option(f"{axis}_{part}", name)
        for axis, its in zip(AXES, names, strict=True)
        for part, name in zip(parts, its, strict=True)
    ]


def _ask_about_parts(table: Table) -> None:
    """Whole degrees would put a site tens of kilometres off."""
    places = [table.places[axis] for axis in AXES]
    options = _options_for_parts([[table.name_for(place + step) for step in range(3)] for place in places])
    columns = " and ".join(map(table.shown, places))
    table.ask(
        f"{columns} hold whole degrees, and their minutes and seconds seem to follow. If so, name all the parts in "
        "place of lat and lon. If not, name these two as lat_deg and lon_deg.",
        *options,
    )


def _holds_lettered_degrees(table: Table, place: int) -> bool:
    cells = _first_cells(table, place)[:10]
    return bool(cells) and all("°" in cell and _is_an_angle(cell) for cell in cells)


def _likeliest_options(table: Table, lacking: Sequence[str], blank: str) -> list[str]:
    """Those of the form that the unread columns suggest. Which column is which is left to the user."""
    unused = table.unused_places
    numbers = [_numbers(table, place) for place in unused]
    degree_columns = sum(
        bool(its) and max(map(abs, its)) <= 360 and any(round(one, 2) != one for one in its) for its in numbers
    )
    degree_columns += sum(_holds_lettered_degrees(table, place) for place in unused)
    is_large = [bool(its) and min(map(abs, its)) > 1000 for its in numbers]
    named = [not table.has_headings or re.search(_GRID_WORDS, table.header[place], re.IGNORECASE) for place in unused]
    offers = [option for _, option in _one_cell_offers(table)] if len(lacking) == len(AXES) else []
    if points := [option for option in offers if "lon_lat=" in option]:  # well-known text can be nothing else
        return points[:1]
    is_grid = sum(bool(large and name) for large, name in zip(is_large, named, strict=True)) >= len(AXES)
    grid = [column_option("easting", blank), column_option("northing", blank), _crs_option(table)]
    names_degrees = any(re.search("lat|lon", table.header[place], re.IGNORECASE) for place in unused)
    if is_grid and table.has_headings and len(lacking) == len(AXES) and not names_degrees and not offers:
        return grid
    if degree_columns < len(lacking) == len(AXES):
        if offers:
            return offers[:1]
        if is_grid:
            return grid
        if sum(_holds_whole_degrees(table, place) for place in unused) >= len(AXES):
            return _options_for_parts([[blank] * 3] * 2)
    return [column_option(axis, blank) for axis in lacking]


def _ask_for_columns(table: Table, lacking: list[str], cause: str = "") -> None:
    blank = "HEADING" if table.has_headings else "PLACE"
    options = " ".join(column_option(axis, blank) for axis in lacking)
    text = cause or f"There is no column for {', '.join(lacking)}"
    if table.hints is None:
        return table.ask(f"{text}. Add it.")
    text += "" if table.has_headings else ", since the table has no headings"
    text += f". Name the right {'one' if len(lacking) == 1 else 'ones'} with {options}."
    text += "".join(sentence for sentence, _ in islice(_one_cell_offers(table), 3))
    text += (
        " For parts in separate columns, name lat_deg, lat_min, lat_sec and lat_dir, and the same for lon. For a grid, "
        f"name easting and northing, and add {_crs_option(table)}. For packed degrees, add "
        f"{mention('packed_degrees', 'FORM')}: ddmmss as in 371912, ddmm as in 3719.2, or e7 as in 373200000. Where "
        f"west has no sign or letter, add {mention('west_positive', True)}."
    )
    return table.ask(text, *_likeliest_options(table, lacking, blank))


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


def _is_mostly_over(table: Table, axis: str, limit: float) -> bool:
    cells = _first_cells(table, table.places[axis])
    wholes = [match[1] for cell in cells if (match := re.fullmatch(r"[+-]?([0-9]+)(?:[.,][0-9]*)?", cell))]
    return sum(float(whole) > limit for whole in wholes) > len(cells) / 2


def _ask_if_swapped(table: Table) -> None:
    lat, lon = (table.places[axis] for axis in AXES)
    options = column_option("lat", table.name_for(lon)), column_option("lon", table.name_for(lat))
    text = f"The numbers under {table.shown(lat)} are no latitudes."
    table.ask(f"{text} If latitude and longitude are swapped, give {' '.join(options)}.", *options)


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


def _is_unreadable(table: Table, axis: str) -> bool:
    """A few such cells are only faults of their rows."""
    cells = list(islice(filter(None, (row.text(axis) for row in table.rows)), _ROWS_TRIED))
    return len(cells) >= _FEWEST_TO_JUDGE_BY and not any(map(_is_an_angle, cells))


def _may_lack_parts(table: Table) -> bool:
    places = [table.places[axis] for axis in AXES]
    following = {place + step for place in places for step in (1, 2)}
    return following <= set(table.unused_places) and all(_holds_whole_degrees(table, place) for place in places)


def _has_bare_axes(table: Table) -> bool:
    return table.meanings["easting"].closeness != CHOSEN and key(table.headings["easting"]).startswith("x")


def _swapped_grid_options(table: Table) -> list[str]:
    easting, northing = (table.name_for(table.places[column]) for column in ("easting", "northing"))
    return [column_option("easting", northing), column_option("northing", easting)]


def _ask_if_grid_is_swapped(table: Table) -> None:
    """Surveyors of Gauss-Krüger grids call the northing x."""
    eastings, northings = (_numbers(table, table.places[column]) for column in ("easting", "northing"))
    if not (_has_bare_axes(table) and eastings and northings):
        return
    x, y = median(eastings), median(northings)
    if is_within_area(table, y, x) and not is_within_area(table, x, y):
        options = _swapped_grid_options(table)
        text = f"The places lie in the area of {crs_of(table)} only if '{table.headings['easting']}' is the northing."
        otherwise = column_option("easting", table.name_for(table.places["easting"]))
        table.ask(f"{text} If it is, give {' '.join(options)}. If not, give {otherwise}.", *options)


def _ask_if_in_doubt(table: Table) -> None:
    if one_cell_column(table):
        return None
    if uses_grid(table):
        return _ask_if_grid_is_swapped(table)
    lacking = [axis for axis in AXES if not has_degrees(table, axis) and axis not in table.in_doubt]
    is_settled = table.hints is None or table.hints.packed_degrees or is_projected(table)
    if lacking and table.headings.keys() >= GRID_COLUMNS.keys():
        columns = " and ".join(table.shown(table.places[name]) for name in GRID_COLUMNS)
        text = f"The coordinate system of {columns} is not known."
        text += f" Give it with {_crs_option(table)}. For degrees, it is EPSG:4326."
        if _has_bare_axes(table):
            text += f" In some grids x runs north. If so here, add {' '.join(_swapped_grid_options(table))}."
        table.ask(text, _crs_option(table))
    elif lacking:
        _ask_for_columns(table, lacking)
    elif not is_settled and table.places.keys() >= set(AXES):
        if any(_is_mostly_over(table, axis, _MOST_DEGREES) for axis in AXES):
            _ask_how_packed(table)
        elif _is_mostly_over(table, "lat", 90) and not _is_mostly_over(table, "lon", 90):
            _ask_if_swapped(table)
        elif unreadable := [axis for axis in AXES if _is_unreadable(table, axis)]:
            columns = " and ".join(table.shown(table.places[axis]) for axis in unreadable)
            for axis in unreadable:
                table.forget(axis)
            _ask_for_columns(table, unreadable, f"The cells under {columns} are in no form of degrees that is known")
        elif _may_lack_parts(table):
            _ask_about_parts(table)
    return None


def _ask_about_datum(table: Table) -> None:
    """Degrees are taken on WGS 84. An older datum may lie hundreds of metres from it."""
    if table.hints is None or table.hints.crs or table.has_geometry or not has_degrees(table, "lat"):
        return
    for place in (one for one in table.unused_places if re.search(_DATUM_HEADING, key(table.header[one]))):
        names = {cell for cell in table.cells_at(place) if not is_blank(cell)}
        if not any(re.search(_OLDER_DATUMS, key(name)) for name in names):
            continue
        options = [_crs_option(table)]
        text = f"{table.shown(place)} names a datum other than WGS 84. Give its EPSG code with {options[0]}"
        if len(names) > 1:
            options.append(mention("where", f"{table.name_for(place)}=DATUM"))
            text += f", and keep the rows of one datum at a time with {options[1]}"
        table.ask(f"{text}. To take all as WGS 84 even so, give EPSG:4326.", *options)


def settle_positions(table: Table) -> bool:
    """Whether they can be read. If not, the table has a question."""
    _keep_one_form(table)
    questions_before = len(table.questions)
    _ask_if_in_doubt(table)
    if len(table.questions) > questions_before or not table.in_doubt.isdisjoint(PLACE_COLUMNS):
        table.in_doubt.add(POSITION)
    _ask_about_datum(table)
    return POSITION not in table.in_doubt
